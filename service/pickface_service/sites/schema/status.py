"""How a site stands, for whoever shows it to a team."""

import datetime
from typing import Any, Literal

from pickface.runtime.notices import NOTICES, WARNINGS, WithNotices
from pickface.schema.decide import WaveInHand
from pickface.schema.fields import Model, Tally, Units, about
from pickface_service.imports.results import FileNotice, ImportPreview, OddRow
from pickface_service.sites.schema.definitions import SiteSummary
from pickface_service.sites.schema.plans import PLAN_ID, TASK_ID, Status


class Export(Model):
    """The files of one import."""

    files: list[str] = about("Their names, where they had any.", ["stock.csv", "picks.csv"])
    imported_at: datetime.datetime = about("When they were taken in.", "2026-03-02T05:40:12Z")


class LastImport(Model, WithNotices):
    """What was found in the site's latest export."""

    export: Export | None = about("Null if the site has had none.", None, None)
    estimated_capacities: list[str] = about("The skus whose capacity was estimated, and has not been given since.", [])
    odd_rows: list[OddRow] = about("As for /imports.", [], [])
    notices: list[FileNotice] = NOTICES
    warnings: list[str] = WARNINGS


class SitePreview(ImportPreview):
    """How the files' columns are understood, with what the site remembers."""

    columns: str = about("The option that they are read with.", "sku=Art")


class LastPlan(Model):
    """A site's latest plan, and what it was made from."""

    plan_id: str = about("The plan's id.", PLAN_ID)
    date: datetime.date = about("The day that it is for.", "2026-03-02")
    made_at: datetime.datetime = about("When it was made.", "2026-03-02T05:41:07Z")
    wave: WaveInHand | None = about("As in the plan.", None, None)
    ends: str | None = about("When its day, week or wave is over, on the site's clock.", "2026-03-03T00:00", None)
    version: str | None = about(
        "The site's then. Unless it still has this one, the plan is stale.", "9f2c41d07be3", None
    )
    export: Export | None = about("The latest that the site then had.", None, None)
    picks_until: datetime.date | None = about("The last day whose picks it knew.", "2026-03-01", None)


class Step(Model):
    """How far a task has got."""

    status: Status = about("As in the task.", "done")
    moved: Units | None = about("Once it is done, the units that it brought.", 36)


class SiteStatus(SiteSummary):
    """All that changes during a day. It is small enough to ask for every few seconds."""

    period: Literal["day", "week"] = about("The warehouse's.", "day")
    holds: Literal["stock", "waste"] = about("The warehouse's.", "stock")
    history_days: Tally = about("The days, or weeks, from its first picks until its date.", 182)
    plan: LastPlan | None = about("Null before the first.", None)
    steps: dict[str, Step] = about(
        "By id, every started task, and those of that plan's day which are done or have failed.",
        {TASK_ID: {"status": "done", "moved": 36}},
    )


class SiteItem(Model):
    """One item as the site's request has it."""

    date: datetime.date = about("The day that it is of.", "2026-03-02")
    item: dict[str, Any] = about("With its stock and its history.", {"sku": "A-100", "on_hand": 14, "capacity": 60})
    events: list[dict[str, Any]] = about("Those that it has a part in, without their skus.", [])
