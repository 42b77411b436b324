"""A stored site's plans and tasks."""

import datetime
from typing import Literal, Self

from pydantic import model_validator

from pickface.runtime.errors import refuse
from pickface.schema.decide import DecideResult, Restock, Route
from pickface.schema.fields import Day, Figure, Model, Quantity, Switch, Tally, Units, about
from pickface.schema.waves import Time
from pickface_service.sites.schema.records import ExactTime

Status = Literal["proposed", "started", "done", "failed", "lapsed"]
PLAN_ID, TASK_ID = "5f0c9a1e7b3d", "5f0c9a1e7b3d-1"


class Moment(Model):
    """When a stored site is looked at."""

    date: Day | None = about("The site's calendar day. If left out, the site's `date`.", "2026-03-02", None)
    time: Time | None = about(
        "As HH:MM. The stock is then that after the day's records so far, and with waves this says which is planned. "
        "If left out, the day's counts and restocks count, and its picks do not.",
        "09:30",
        None,
    )

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if self.time and not self.date:
            raise refuse("date", "This field is required with a time")
        return self


class PlanQuestion(Moment):
    """Which day or wave to plan."""

    explain: Switch | None = about("As for /decide. If left out, as the site was stored.", True, None)


class PlannedRestock(Restock):
    """One task of a stored site's plan."""

    id: str = about("The task's id.", TASK_ID)


class SitePlan(DecideResult):
    """The answer of /decide, as it is kept."""

    plan_id: str = about("The plan's id.", PLAN_ID)
    date: datetime.date = about("The day that it is for.", "2026-03-02")
    made_at: datetime.datetime = about("When it was made.", "2026-03-02T05:41:07Z")
    restocks: list[PlannedRestock] = about("The tasks, by priority.", [])  # type: ignore[assignment]


class PlanSummary(Model):
    """A plan that is kept."""

    plan_id: str = about("The plan's id.", PLAN_ID)
    date: datetime.date = about("The day that it is for.", "2026-03-02")
    wave: Tally = about("Its wave's place in the day, from 1.", 1)
    made_at: datetime.datetime = about("When it was made.", "2026-03-02T05:41:07Z")
    task_count: Tally = about("Its tasks.", 38)
    expected_cost: Figure = about("The total that it expects in its day or wave.", 966.1)


class PlanPage(Model):
    """Plans, newest first."""

    plans: list[PlanSummary] = about("Those on this page.", [])
    total: Tally = about("Plans on all pages.", 120)
    next_offset: Tally | None = about("The offset of the next page. Null on the last.", 50)


class SiteTask(PlannedRestock):
    """A task as it stands."""

    plan_id: str = about("The plan that proposed it.", PLAN_ID)
    date: datetime.date = about("The day that it is for.", "2026-03-02")
    status: Status = about("One that is still proposed when the next plan is made has then lapsed.", "started")
    moved: Units | None = about("Once it is done, the units that it brought.", 36)


class TaskPage(Model):
    """Tasks: the newest plan's first, and by priority."""

    tasks: list[SiteTask] = about("Those on this page.", [])
    total: Tally = about("Tasks on all pages.", 120)
    next_offset: Tally | None = about("The offset of the next page. Null on the last.", 50)


class TaskList(Model):
    """The tasks in hand."""

    tasks: list[SiteTask] = about("By crew, and then in walking order.", [])
    routes: list[Route] = about("Those of the last plan.", [], [])


class TaskChange(Model):
    """A task's next step."""

    status: Literal["started", "done", "failed", "proposed"] = about(
        "A started task is on its way and uses labour. `done` books its restock. `proposed` takes a step back.", "done"
    )
    quantity: Quantity | None = about("With `done`, the units that it brought. Those planned if left out.", 24, None)
    date: Day | None = about(
        "With `done`, the day that they landed. If left out, the day they were due, or a later plan's.",
        "2026-03-02",
        None,
    )
    time: ExactTime | None = about(
        "With `done`, the time that they landed. Without it, before the picks.", "07:15", None
    )

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        for name in ("quantity", "date", "time") if self.status != "done" else ():
            if getattr(self, name) is not None:
                raise refuse(name, "This goes with the status done")
        return self
