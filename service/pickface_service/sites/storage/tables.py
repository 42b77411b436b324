"""The tables. A day is a date's ordinal, and a clock time is in seconds since 1970.

What has a figure for every item is one packed value a day, because a row for each would make a morning read tens of
millions. Users' text lies only in JSON, since PostgreSQL's text cannot hold every character.
"""

from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    text,
)

METADATA = MetaData()
_NAMES_A_TASK = text("task IS NOT NULL")
Key = String().with_variant(String(collation="C"), "postgresql")


def _of_a_site() -> Column[int]:
    return Column("site", Integer, ForeignKey("sites.number", ondelete="CASCADE"), primary_key=True)


def _needed(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


SITES = Table(
    "sites",
    METADATA,
    Column("number", Integer, primary_key=True),
    Column("id", Key, nullable=False, unique=True),
    _needed("version", Key),  # New with each change to its definition.
    _needed("revision", Integer),  # Counts every change but a plan.
    _needed("made_at", Double),
    _needed("changed_at", Double),
    _needed("item_count", Integer),
    Column("stated_day", Integer),  # The date that its definition is written for.
    Column("passing_day", Integer),  # The period that its open orders and the like hold for. Null is the next plan's.
    Column("passing_wave", Integer),
    Column("terms_day", Integer),  # Since when its costs, crews, capacities and own levels have been as they are.
    Column("first_count_day", Integer),  # No stock is known before it.
    _needed("sealed_day", Integer),  # The records up to this day have been dropped.
)

DEFINITIONS = Table(
    "definitions",
    METADATA,
    _of_a_site(),
    Column("part", Key, primary_key=True),
    _needed("packed", LargeBinary),
)

DEMAND = Table(
    "demand",
    METADATA,
    _of_a_site(),
    Column("day", Integer, primary_key=True),
    _needed("has_picks", Boolean),
    Column("stated", LargeBinary),  # By item, from histories and exports.
    Column("recorded", LargeBinary),  # By item, from the pick records.
)

LEDGER = Table(
    "ledger",
    METADATA,
    _of_a_site(),
    Column("day", Integer, primary_key=True),
    _needed("changed_at", Double),
    _needed("has_restocks", Boolean),
    Column("books", LargeBinary),  # What the entries come to.
    Column("entries", LargeBinary),
)

RECORDS = Table(
    "records",
    METADATA,
    _of_a_site(),
    Column("id", Key, primary_key=True),
    _needed("sent", Text),  # Its other fields. The columns after it are its entry in the ledger.
    _needed("day", Integer),
    _needed("second", Integer),
    _needed("kind", Integer),
    _needed("any_face", Boolean),
    _needed("face", Integer),
    _needed("quantity", Double),
    Column("task", Key),  # The one that it names, or that it ended.
    Index("records_by_day", "site", "day", "kind"),
    Index("records_by_task", "site", "task", sqlite_where=_NAMES_A_TASK, postgresql_where=_NAMES_A_TASK),
)

PLANS = Table(
    "plans",
    METADATA,
    _of_a_site(),
    Column("number", Integer, primary_key=True),
    _needed("id", Key),
    _needed("made_at", Double),
    _needed("day", Integer),
    _needed("wave", Integer),
    _needed("second", Integer),  # Up to when it knew that day's records.
    _needed("revision", Integer),
    _needed("question", Key),  # A digest of what was asked,
    Column("retry_key", Key),  # and of its Idempotency-Key.
    _needed("task_count", Integer),
    _needed("flex_workers", Text),  # By crew.
    _needed("cost", Double),
    _needed("expected", LargeBinary),
    _needed("answer", LargeBinary),
    Index("plans_by_day", "site", "day"),
)

TASKS = Table(
    "tasks",
    METADATA,
    _of_a_site(),
    Column("id", Key, primary_key=True),
    _needed("plan", Integer),
    _needed("priority", Integer),
    _needed("status", Key),
    _needed("day", Integer),
    _needed("wave", Integer),
    _needed("face", Integer),
    _needed("quantity", Double),
    _needed("due_day", Integer),
    Column("due_second", Integer),  # The end of its wave.
    Column("landed_day", Integer),
    Column("landed_second", Integer),
    Column("moved", Double),
    _needed("booked", Boolean),  # Whether its restock is in the ledger without a record.
    _needed("line", Text),  # As the plan has it.
    Index("tasks_by_status", "site", "status", "landed_day"),
    Index("tasks_by_plan", "site", "plan"),
)
