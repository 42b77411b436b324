"""A simulation's question and its answer."""

import datetime
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from pickface.runtime import limits
from pickface.runtime.errors import Problem, raise_any, refuse
from pickface.runtime.notices import NOTICES, WARNINGS, Notice, WithNotices
from pickface.schema.decide import EXAMPLE_COSTS, Costs
from pickface.schema.deciders import AllKnowing, DeciderBase, SimulatedSpec
from pickface.schema.demand import (
    EXAMPLE_CUSTOMER,
    Customer,
    DemandSpec,
    Replayed,
    first_fraction,
    follows_weekdays,
)
from pickface.schema.fields import Days, Figure, Interval, Model, Name, Seed, Switch, Tally, Whole, about, repeats
from pickface.schema.items import NEEDS_A_STEP
from pickface.schema.rewinding import last_days, rewinding_problems, rewound
from pickface.schema.warehouse import ACCEPTED, SiteRequest

DEFAULT_DAYS = 28
DEFAULT_RUNS = 10


class SimulationRequest(SiteRequest):
    """Deciders side by side, on the same demand."""

    days: Days | None = about("Days in a run. If left out, those of the replay, or else 28.", 56, None)
    runs: Annotated[int, Whole(1, limits.RUNS)] | None = about(
        "Runs, each with its own demand. If left out 10, or 1 for a replay.", 20, None
    )
    seed: Seed = about("Fixes every random draw.", 0, 0)
    deciders: list[SimulatedSpec] = about(
        "The deciders. All are compared with the first.",
        [{"name": "today", "kind": "days_of_cover", "days": 2}, {"name": "new", "kind": "auto"}],
        min_length=1,
        max_length=limits.DECIDERS,
    )
    random_start: Switch = about("Start each run with every face at a random level from 0 to fill_to.", True, False)
    truth: dict[Name, DemandSpec] | None = about(
        "By sku, the demand that really occurs, where it is not what the deciders believe.",
        {"A-100": {"kind": "poisson", "mean": 12}},
        None,
    )
    true_customers: Annotated[list[Customer], Field(max_length=limits.CUSTOMERS)] | None = about(
        "The customers who really come, in place of the warehouse's.", [EXAMPLE_CUSTOMER], None
    )
    replay: dict[Name, Replayed] | None = about(
        "For every sku, the recorded units picked on each day from the request's date on. Null is unknown: a day "
        "that is so for every sku is left out, and else one of that sku's known days is drawn for it. "
        "With waves, each day is a list with a quantity for each wave.",
        {"A-100": [7, 12, 9]},
        None,
    )
    replay_days: Days | None = about(
        "Replay the last so many days of the items' histories, with the request of this morning as it is. The run "
        "starts that long before the date, from today's stock without what is in motion or blocked, and deciders know "
        "only the days before. With waves, their units are drawn into the waves, unless `replay` has them.",
        28,
        None,
    )
    lower_bound: Switch | None = about(
        "Whether to work out the lower bound. If left out: where it is quick, or a lookahead is simulated.", True, None
    )

    _whole_days: bool = PrivateAttr(False)

    @property
    def replays_whole_days(self) -> bool:
        """Whether the replay was cut from the histories, which have no waves."""
        return self._whole_days

    @property
    def unknown_days(self) -> list[int]:
        """Those of a replay on which no sku's demand is known."""
        records = (self.replay or {}).values()
        return [day for day in range(self.day_count) if records and all(days[day] is None for days in records)]

    @property
    def day_count(self) -> int:
        return self.days or (max(map(len, self.replay.values())) if self.replay else DEFAULT_DAYS)

    @property
    def period_count(self) -> int:
        """At most."""
        return self.day_count * self.warehouse.waves_in_a_day

    @property
    def run_count(self) -> int:
        return self.runs or (1 if self.replay else DEFAULT_RUNS)

    @property
    def names(self) -> list[str]:
        """A decider without a name goes by its kind, and its place if there are several of that kind."""
        kinds = [spec.kind for spec in self.deciders]
        return [
            spec.name or (spec.kind if kinds.count(spec.kind) == 1 else f"{spec.kind} {place}")
            for place, spec in enumerate(self.deciders, start=1)
        ]

    @model_validator(mode="after")
    def _check_whole(self, info: ValidationInfo) -> Self:
        if self.replay_days:
            self._rewind(self.replay_days)
        raise_any([*self._size_problems(), *self._stray_fractions()])
        raise_any(dict.fromkeys([*self._decider_problems(), *self._truth_problems(), *self._replay_problems()]))
        if len(self.unknown_days) == self.day_count and info.context != ACCEPTED:
            raise refuse("replay", f"Nothing is known of any of the {self.day_count:,} days. Replay earlier ones too")
        return self

    def _rewind(self, days: int) -> None:
        """It becomes the request with a `replay` that says the same."""
        raise_any(rewinding_problems(self.warehouse, days))
        if self.truth is not None or self.true_customers is not None:
            raise refuse("replay_days", "Give either this or a truth, not both")
        assert self.date
        if self.replay is None:
            self.replay, self._whole_days = last_days(self.warehouse, days), True
        self.date -= datetime.timedelta(days * self.timeline.stride)
        self.warehouse = rewound(self.warehouse, days)
        self.time = self.replay_days = None

    def _stray_fractions(self) -> Iterator[Problem]:
        measured = {item.sku for item in self.warehouse.items if item.step}
        for name in ("replay", "truth"):
            for sku, demand in (getattr(self, name) or {}).items():
                if sku not in measured and (path := first_fraction(demand)):
                    yield Problem(f"{name}.{sku}{path}", NEEDS_A_STEP, sku)

    def _size_problems(self) -> Iterator[Problem]:
        items, days = len(self.warehouse.items), self.period_count
        span = "days x waves" if self.warehouse.waves else "days"
        if (size := items * days * self.run_count * len(self.deciders)) > limits.SIMULATION_SIZE:
            message = f"items x {span} x runs x deciders is {size:,}, and may be {limits.SIMULATION_SIZE:,}"
            yield Problem("runs", f"The simulation is too big: {message}")
        if (size := days * self.run_count * len(self.deciders)) > limits.SIMULATED_MORNINGS:
            message = f"{span} x runs x deciders is {size:,}, and may be {limits.SIMULATED_MORNINGS:,}"
            yield Problem("runs", f"The simulation is too big: {message}")
        if self.day_count * len(self.deciders) > limits.DAILY_RECORDS:
            yield Problem("days", f"Days times deciders may be at most {limits.DAILY_RECORDS:,}")
        if any(isinstance(spec, AllKnowing) for spec in self.deciders) and items * days**2 // 2 > limits.TREE_SIZE:
            yield Problem("days", f"With all_knowing, items x {span} x {span} / 2 may be at most {limits.TREE_SIZE:,}")

    def _decider_problems(self) -> Iterator[Problem]:
        for place, _ in repeats(self.names):
            yield Problem(f"deciders[{place}].name", "Another decider has this name")
        for place, spec in enumerate(self.deciders):
            yield from self._staff_problems(f"deciders[{place}]", spec)
            if getattr(spec, "tree", None):
                yield Problem(f"deciders[{place}].tree", "A tree describes one morning, so it cannot be simulated")
            yield from spec.problems(f"deciders[{place}]", self.warehouse)

    def _staff_problems(self, path: str, spec: DeciderBase) -> Iterator[Problem]:
        crews, ids = len(self.warehouse.labours), [crew.id for crew in self.warehouse.crews or []]
        if spec.staff is not None and (crews != 1 or spec.staff_by_crew):
            message = "With crews, give staff_by_crew in place of this" if crews else "This needs warehouse.labour"
            yield Problem(f"{path}.staff", message)
        for name in (each for each in spec.staff_by_crew or {} if each not in ids):
            yield Problem(f"{path}.staff_by_crew", f"The warehouse has no crew with the id {name!r}")

    def _truth_problems(self) -> Iterator[Problem]:
        yield from self.warehouse.unknown_skus("truth", self.truth or {})
        yield from self.warehouse.customer_problems("true_customers", self.true_customers or [])
        orders = [order for customer in self.true_customers or [] for order in customer.orders.values()]
        if self.date is None and any(map(follows_weekdays, [*(self.truth or {}).values(), *orders])):
            yield Problem("date", "This field is required, because weekdays matter to the truth")

    def _replay_problems(self) -> Iterator[Problem]:
        if self.replay is None:
            return
        if self.truth is not None or self.true_customers is not None:
            yield Problem("replay", "Give either a replay or a truth, not both")
        yield from self.warehouse.unknown_skus("replay", self.replay)
        for item in self.warehouse.items:
            if len(self.replay.get(item.sku, [])) < (days := max(self.day_count, 1)):
                yield Problem("replay", f"Give this sku's quantities for all {days} days", item.sku)
        if self.timeline.days_on:
            yield Problem("time", "A replay starts on the request's date. Give a time within that day's own waves")
        if not self._whole_days:
            yield from self._wave_count_problems(self.replay)

    def _wave_count_problems(self, replay: dict[str, list[Any]]) -> Iterator[Problem]:
        """The first day of each sku that has not a figure for each wave. Without waves, a day is one figure."""
        waves = len(self.warehouse.waves or ())
        advice = (
            f"Give a list with a quantity for each of the {waves} waves" if waves else "A list needs warehouse.waves"
        )
        for sku, days in replay.items():
            if waves > 1 or list in set(map(type, days)):
                fits = (len(day) == waves > 0 if type(day) is list else day is None or waves <= 1 for day in days)
                if (day := next((day for day, fit in enumerate(fits) if not fit), None)) is not None:
                    yield Problem(f"replay.{sku}[{day}]", advice, sku)


class Comparison(Model):
    """A decider against the first, run by run."""

    difference: float = about("Its mean total cost less the first's. Negative is a saving.", -120.5)
    interval: Interval | None = about("The paired 95% interval of that difference in cost.", [-140.2, -100.8])
    relative: float | None = about("The difference as a share of the first's cost. Null if that is 0.", -0.12)


class SimulatedDay(Model):
    """One day, as a mean over the runs."""

    day: Tally = about("Days since the start.", 0)
    date: datetime.date | None = about("The calendar day, if the request has a date.", "2026-03-02")
    cost: Figure = about("Total cost.", 966.1)
    restocks: Figure = about("Faces restocked.", 31.5)
    bulk_picks: Figure = about("Units short.", 4.2)
    flex_workers: Figure = about("Flex workers hired.", 0.1)


class SimulatedDecider(Model):
    """How one decider did. Figures are a run's totals, as a mean over the runs."""

    name: str = about("Its name.", "today")
    cost: Costs = about("A run's costs.", EXAMPLE_COSTS)
    interval: Interval | None = about(
        "The 95% interval of the total cost. A single run's comes from its weeks, or from shorter blocks if it has "
        "under four. Null for a single day.",
        [950.0, 982.2],
    )
    versus_first: Comparison = about("The saving or loss.", {"difference": 0, "interval": [0, 0], "relative": 0})
    restocks: Figure = about("Faces restocked.", 412.5)
    bulk_picks: Figure = about("Units short. Under a backlog, a unit counts on each day that it is owed.", 37.2)
    flex_worker_days: Figure = about("Flex workers hired, added over the days.", 1.5)
    false_positives: Figure = about("Restocks without which the face would not have run short that day or wave.", 300.1)
    false_negatives: Figure = about("Faces that ran short unrestocked where a restock would have helped.", 9.4)
    seconds: Figure = about("Seconds spent deciding.", 0.4)
    daily: list[SimulatedDay] = about("Each day's figures.", [])


class SimulationResult(Model, WithNotices):
    """The deciders, in the request's order."""

    deciders: list[SimulatedDecider] = about("How each did.", [])
    lower_bound: float | None = about(
        "A proven floor under the expected total cost of any decider that cannot see the future and keeps to the "
        "warehouse's crew and fill_to. At faces without a `holding_cost` it takes a restock to fill up, so a policy "
        "that stops short can cost less if there is a `handling_cost`, if packs take minutes, or if a direct pick "
        "costs more than a bulk pick. "
        "Where counts are uncertain, it is the floor for a site that knows its levels. "
        "Null for a replay, with travel, where the demand model admits none, or if not asked for.",
        940.3,
    )
    days: Tally = about("Days in a run.", 56)
    runs: Tally = about("Runs.", 20)
    notices: list[Notice] = NOTICES
    warnings: list[str] = WARNINGS
