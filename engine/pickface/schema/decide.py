"""The morning's question and its answer."""

import datetime
from typing import Literal, Self

from pydantic import model_validator

from pickface.choices import Termination
from pickface.runtime.errors import raise_any, refuse
from pickface.runtime.notices import NOTICES, WARNINGS, Notice, WithNotices
from pickface.schema.deciders import Auto, DeciderSpec
from pickface.schema.fields import Figure, Model, Seed, Share, Switch, Tally, Units, about
from pickface.schema.travel import Located, Start
from pickface.schema.warehouse import SiteRequest

Cause = Literal[
    "no_labour",
    "pack_does_not_fit",
    "no_bulk_stock",
    "face_too_small",
    "not_worth_it",
    "not_due",
    "may_be_late",
    "max_today",
    "lead_time",
]
Advice = Literal["hurry", "cancel", "keep"]
EXAMPLE_COSTS = {"employment": 960, "restock": 6, "direct_pick": 0, "bulk_pick": 0.1, "holding": 0, "total": 966.1}


class DecideRequest(SiteRequest):
    """Which faces to restock this morning or in this wave, and how many flex workers to hire."""

    decider: DeciderSpec = about("How to decide. `auto` if left out.", {"kind": "auto"}, Auto(kind="auto"))
    seed: Seed = about("Fixes every random draw, so that the same request gets the same answer.", 0, 0)
    explain: Switch = about("Also say for every face without a task why it has none.", True, False)

    @model_validator(mode="after")
    def _check_decider(self) -> Self:
        if self.decider.staff is not None:
            raise refuse("decider.staff", "This belongs to a simulation. Set warehouse.labour.staff")
        if self.decider.staff_by_crew is not None:
            raise refuse("decider.staff_by_crew", "This belongs to a simulation. Set staff in warehouse.crews")
        raise_any(self.decider.problems("decider", self.warehouse))
        return self


class FaceReference(Model):
    sku: str = about("The item's code.", "A-100")
    location: str | None = about("Where its face is. What concerns all of an item's faces names the first.", "01-02-03")
    zone: str | None = about("Its part of the warehouse.", "chilled", None)
    pick_sequence: Tally | None = about("Its place along the walk.", 120, None)


class Fetch(Model):
    """What a task takes from one source."""

    location: str | None = about("Where it is.", "B-04-2")
    lot: str | None = about("Its lot.", "L2611")
    quantity: Units = about("Units to take.", 36)


class Restock(FaceReference):
    """One task. A restock that is spread over an item's faces has a line for each, with the saving of the whole."""

    packs: Tally = about("Packs to move.", 3)
    quantity: Units = about(
        "Units to move. Where the level is unsure, those expected to fit: bring what really does.", 36
    )
    priority: Tally = about("1 is the restock to do first.", 1)
    expected_saving: float = about(
        "Cost saved by this restock against leaving the face for later. It counts the days ahead and the price of "
        "their labour, so where labour is scarce it can exceed today's shortage. Under a rule it is today's saving "
        "alone, and negative where the restock does not pay today. Today's travel is not taken off.",
        4.1,
    )
    reason: str = about("Why, in a shift leader's words.", "21% chance of running short today: 14 left")
    crew: str | None = about("The id of its crew, where the warehouse has crews.", "cold", None)
    minutes: Figure | None = about(
        "The time that it takes, where minutes are given. A restock's lines share its restock_minutes evenly.",
        7.5,
        None,
    )
    unit: str | None = about("What the quantity is counted in, where the item says.", "kg", None)
    lead_time: Tally = about("The days until it lands.", 2, 0)
    arrives: datetime.date | None = about(
        "The day before whose picks it lands. Null if the request has no date.", "2026-03-04", None
    )
    sources: list[Fetch] = about("Where to fetch it, if the item has sources.", [], [])
    route: Tally | None = about("With travel, the number of its route. Null without, like the next three.", 1, None)
    worker: Tally | None = about("Who makes that route.", 1, None)
    stop: Tally | None = about("Its place among that route's restocks, from 1.", 4, None)
    travel_minutes: Figure | None = about("That route's travel, shared evenly among its tasks.", 1.5, None)


class Stop(Located):
    """One call on a route."""

    action: Literal["fetch", "restock"] = about("What is done there. A route's fetches all come first.", "restock")
    sku: str = about("The item's code.", "A-100")
    location: str | None = about("That of the face, or of the source.", "01-02-03")
    lot: str | None = about("The lot to fetch.", None, None)
    quantity: Units = about("Units to take, or to put in the face.", 36)
    minute: Figure = about("When it is reached, in minutes since the route began.", 4.5)


class Route(Model):
    """One trip from the start and back to it."""

    number: Tally = about("Its place in the list, from 1. A worker's routes are listed in order.", 1)
    crew: str | None = about("The id of its crew, where the warehouse has crews.", "cold")
    worker: Tally = about("Which of the crew's workers makes it, from 1. Flex workers come after the staff.", 1)
    start: Start = about("Where it begins and ends.", {"position": [0, 0]})
    stops: list[Stop] = about("In order.", [])
    minutes: Figure = about("Its travel, and its tasks' minutes.", 42.5)
    travel_minutes: Figure = about("Its travel alone.", 12.5)
    load: Figure = about("The volume that it carries.", 380)


class Unmet(FaceReference):
    """A face that the plan leaves at risk, with a task or without, or that a rule calls for in vain."""

    cause: Cause = about(
        "What stands in the way. `face_too_small`: it holds all that it can. `not_worth_it`: a restock, or a larger "
        "one, costs more than it saves. `not_due`: the rule does not call for one. `may_be_late`: its restock "
        "would do if it were on time. `max_today`: that field allows no more. `lead_time`: no restock can "
        "land today.",
        "no_labour",
    )
    # Results that an earlier release stored lack these three.
    shortage_chance: Share | None = about("The chance that it runs short today, after the plan's tasks.", 0.57, None)
    units_short: Figure | None = about("The units expected short today, after the plan's tasks.", 3.2, None)
    reason: str | None = about("The same in words.", "Already 4 short; there is no crew today", None)


class OpenTask(FaceReference):
    """A face with `incoming` stock."""

    advice: Advice = about(
        "`hurry` if the face is at risk without it; else `cancel` if it does not fit; else `keep`.", "hurry"
    )
    reason: str = about("Why.", "These 48 do not fit: there is room for 5")


class Skipped(FaceReference):
    """A face that gets no restock today."""

    shortage_chance: Share = about("The chance that it runs short today.", 0.01)
    reason: str = about("Why it gets none.", "40 left, expected to run out in about 4 days; a restock can wait")


class Coming(Model):
    """The work that the plan expects at some time."""

    day: Tally = about("Days from the request's date, or with waves from the day of the wave in hand.", 1)
    wanted: Figure | None = about(
        "Restocks that the faces would be worth if labour were ample from today on. Above the slots, it is overload.",
        52.7,
        None,
    )
    staff_slots: Tally | None = about(
        "Restocks that the staff can do beside what is committed; with minutes, restocks of that day's mean length. "
        "Null without labour.",
        40,
    )
    flex_slots: Tally = about("Restocks that flex workers could add.", 20)
    minutes: Figure | None = about(
        "The restocks' minutes. Null, like the next three, unless the crew has minutes_per_worker.", 305, None
    )
    wanted_minutes: Figure | None = about("The minutes of the restocks wanted.", 420, None)
    staff_minutes: Figure | None = about("The staff's minutes, less those committed.", 320, None)
    flex_minutes: Figure | None = about("The minutes that flex workers could add.", 160, None)


class ComingDay(Coming):
    """The work that the plan expects on one day. With waves, today's is that of those still to come."""

    restocks: Figure = about("Restocks expected. Never more than the slots.", 38.2)


class ComingWave(Coming):
    """The work that the plan expects in one wave."""

    start: str = about("When the wave begins.", "09:00")
    end: str = about("When it ends.", "12:00")
    demand: Figure = about("The units expected to be picked in it.", 1250)
    restocks: Figure | None = about("Restocks expected. Null in a later wave, unless the decider foresees them.", 38.2)


class WaveInHand(Model):
    """The wave that the tasks are for."""

    number: Tally = about("Its place in the day, from 1.", 2)
    date: datetime.date | None = about("The day on which that day's first wave begins.", "2026-03-02")
    start: str = about("When it begins.", "09:00")
    end: str = about("When it ends.", "12:00")
    gone: Share = about("The part of it that has gone.", 0.25)


class CrewPlan(Model):
    """One crew's part of the plan."""

    id: str | None = about("The crew's id. Null for warehouse.labour.", "cold")
    flex_workers: Tally = about("Flex workers to hire for it today, beside those on duty.", 1)
    used: Figure = about("What its tasks take. Minutes include their travel.", 472.5)
    available: Figure = about("What its staff and those flex workers can do, less what is committed.", 480)
    unit: Literal["restocks", "minutes"] = about("What these two count.", "minutes")
    workload: list[ComingDay] = about("Its own coming days, where the decider foresees them.", [], [])
    waves: list[ComingWave] = about("Its own part of the wave in hand and of the day's later ones.", [], [])


class Costs(Model):
    """Costs by kind, in the request's unit."""

    employment: Figure = about("Cost of staff and flex workers.", 960)
    restock: Figure = about("Cost of restocks, handling included.", 6)
    direct_pick: Figure = about("Cost of picks from the faces.", 0)
    bulk_pick: Figure = about("Cost of the units short.", 0.1)
    holding: Figure = about("Cost of the stock left at the end of the day.", 0)
    travel: Figure = about("Cost of the routes' travel.", 0, 0)
    total: Figure = about("The sum of these costs.", 966.1)


class DeciderReport(Model):
    """How the plan was found."""

    kind: str = about("The decider that made the plan.", "stochastic_program")
    termination: Termination = about("Why it stopped. At a time limit the plan is still feasible.", "optimal")
    objective: float | None = about(
        "The plan's cost over the decider's horizon, wages included. On a sampled tree it includes the end values: "
        "the cost still to come from the stock at the leaves, unless `end_value` is `none`.",
        2931.4,
    )
    bound: float | None = about(
        "A proven floor under the expected cost over that horizon, wages included, of any plan whose restocks fill "
        "up to `fill_to`. The lookahead's also holds for smaller restocks of faces with a `holding_cost`. A tree's "
        "holds on that tree, and includes the end values as its objective does. Null where a level is unsure, "
        "and with travel.",
        2931.2,
    )
    horizon: Tally | None = about("The days that the objective and the bound cover, rounded up.", 14, None)
    horizon_waves: Tally | None = about("With waves, how many they cover, from the one in hand.", 40, None)
    seconds: Figure = about("Seconds spent deciding.", 0.02)


class DecideResult(Model, WithNotices):
    """This morning's plan. With waves it is that of the wave in hand, which "today" then means in its fields."""

    wave: WaveInHand | None = about("The wave that is planned. Null without waves.", None, None)
    restocks: list[Restock] = about("The tasks, by priority.", [])
    routes: list[Route] = about("With travel, the trips. Each task is on one.", [], [])
    flex_workers: Tally = about(
        "Flex workers to hire today for all crews together, beside those on duty. Only a first wave hires.", 0
    )
    crews: list[CrewPlan] = about("Each crew's labour today. Empty where labour is unlimited.", [], [])
    unmet: list[Unmet] = about(
        "Faces with at least a 5% chance of running short today after the tasks, and those that a rule calls for and "
        "cannot have. The likeliest come first.",
        [],
    )
    open_tasks: list[OpenTask] = about("Advice on each open task.", [], [])
    expected_cost: Costs = about("Today's expected costs under this plan.", EXAMPLE_COSTS)
    decider: DeciderReport = about(
        "Which decider made the plan, and how far it got.",
        {"kind": "stochastic_program", "termination": "optimal", "objective": 9.5, "bound": 9.5, "seconds": 0.02},
    )
    workload: list[ComingDay] = about("The coming days' restocks, where the decider foresees them.", [], [])
    waves: list[ComingWave] = about("The wave in hand, and the day's later ones.", [], [])
    period: Literal["day", "week"] = about(
        "The warehouse's. With `week`, each day in the answer is a week.", "day", "day"
    )
    holds: Literal["stock", "waste"] = about("As in the request. The reasons have its words.", "stock", "stock")
    skipped: list[Skipped] | None = about("With `explain`, each face without a task.", None, None)
    notices: list[Notice] = NOTICES
    warnings: list[str] = WARNINGS
