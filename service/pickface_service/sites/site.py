"""One stored site, for the length of a transaction."""

import contextlib
import datetime
import functools
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sql
from sqlalchemy import Connection, Table

from pickface.runtime.caching import cached_property
from pickface.runtime.errors import refuse
from pickface.schema.waves import Wave, in_minutes
from pickface.timeline import DAY_MINUTES, DAYS_IN_A_WEEK, WHOLE_DAY, wave_at
from pickface_service.documents import Document
from pickface_service.settings import Retention
from pickface_service.sites.catalog import Catalog
from pickface_service.sites.errors import UnknownError
from pickface_service.sites.storage.database import Database
from pickface_service.sites.storage.packing import pack, pack_document, unpack, unpack_document
from pickface_service.sites.storage.tables import DEFINITIONS, PLANS, SITES

DAY_SECONDS = 60 * DAY_MINUTES
# The seconds of what has no time: before all that has one, and after it. A day's last wave may end on the next.
MORNING, EVENING = -1, 2 * DAY_SECONDS

date_of = datetime.date.fromordinal


def clock_time(seconds: float) -> datetime.datetime:
    return datetime.datetime.fromtimestamp(int(seconds), datetime.UTC)


@functools.cache
def second_of(time_of_day: str) -> int:
    return sum(int(part) * seconds for part, seconds in zip(time_of_day.split(":"), (3600, 60, 1), strict=False))


class Site:
    def __init__(self, connection: Connection, row: sql.Row[Any], retention: Retention) -> None:
        self.connection, self.row, self.retention = connection, row, retention

    def select(self, table: Table, *columns: Any) -> sql.Select[Any]:
        """Of this site's rows."""
        return sql.select(*columns or [table]).select_from(table).where(table.c.site == self.row.number)

    def all(self, query: Any) -> list[Any]:
        return list(self.connection.execute(query))

    def first(self, query: sql.Select[Any]) -> Any:
        return self.connection.execute(query.limit(1)).first()

    def one(self, query: sql.Select[Any]) -> Any:
        """The first row's first column, or None."""
        return self.connection.scalar(query.limit(1))

    def days(self, table: Table, *conditions: Any) -> list[int]:
        """Those on which it has such a row, in order."""
        return list(self.connection.scalars(self.select(table, table.c.day).where(*conditions).order_by(table.c.day)))

    def change(self, table: Table, *conditions: Any, **values: Any) -> int:
        """Gives the number of rows."""
        query = table.update().where(table.c.site == self.row.number, *conditions)
        return self.connection.execute(query.values(**values)).rowcount

    def keep(self, table: Table, key: Document, fresh: Document | None = None, /, **values: Any) -> None:
        """Change the row with this key, or add it. Only a new one gets the `fresh` values too."""
        if not self.change(table, *(table.c[name] == value for name, value in key.items()), **values):
            self.connection.execute(table.insert(), {"site": self.row.number, **key, **(fresh or {}), **values})

    def remove(self, table: Table, *conditions: Any) -> None:
        self.connection.execute(table.delete().where(table.c.site == self.row.number, *conditions))

    def set(self, **values: Any) -> None:
        """Its own row's."""
        query = SITES.update().where(SITES.c.number == self.row.number).values(**values)
        self.row = self.connection.execute(query.returning(SITES)).one()

    def changed(self) -> None:
        self.set(revision=self.row.revision + 1, changed_at=time.time())

    def _packed(self, part: str) -> bytes | None:
        return self.one(self.select(DEFINITIONS, DEFINITIONS.c.packed).where(DEFINITIONS.c.part == part))

    def part(self, name: str) -> Any:
        """A fresh copy of a stored document, such as its `settings` or its `items`. None if it has none."""
        return (packed := self._packed(name)) and unpack_document(packed)

    def keep_parts(self, **parts: Any) -> None:
        for name, document in parts.items():
            self.keep(DEFINITIONS, {"part": name}, packed=pack_document(document))
        for name in ("warehouse", "waves"):
            vars(self).pop(name, None)

    def definition(self) -> Document:
        """A request for /decide as it was last stated, but without a date or the histories' quantities."""
        document = self.part("settings")
        document["warehouse"]["items"] = self.part("items")
        return document

    @cached_property
    def catalog(self) -> Catalog:
        numbers = self._packed("numbers")
        return Catalog(**self.part("names") | unpack(numbers)) if numbers else Catalog.empty()

    def keep_catalog(self, catalog: Catalog) -> None:
        self.keep_parts(names={"skus": catalog.skus, "locations": catalog.locations})
        self.keep(DEFINITIONS, {"part": "numbers"}, packed=pack(catalog.arrays))
        vars(self)["catalog"] = catalog

    @cached_property
    def warehouse(self) -> Document:
        """Without its items, and for reading only."""
        return (self.part("settings") or {}).get("warehouse", {})

    @property
    def stride(self) -> int:
        return DAYS_IN_A_WEEK if self.warehouse.get("period") == "week" else 1

    @property
    def backlog(self) -> bool:
        return self.warehouse.get("shortage") == "backlog"

    @cached_property
    def waves(self) -> tuple[Any, ...]:
        waves = self.warehouse.get("waves")
        return in_minutes([Wave(**wave) for wave in waves]) if waves else WHOLE_DAY

    def check_weekday(self, date: datetime.date | None) -> None:
        """Weeks that began on another weekday would cut through the stored ones."""
        if date and (days := (date.toordinal() - (self.row.stated_day or date.toordinal())) % self.stride):
            first = date - datetime.timedelta(days)
            raise refuse("date", f"This site is planned by the week. Give a week's first day, such as {first}")

    def moment(self, date: datetime.date, time_of_day: str | None, untimed: int = MORNING) -> tuple[int, int]:
        """The working day and the second in it. A wave that runs past midnight belongs to the day before."""
        if time_of_day is None:
            return date.toordinal(), untimed
        second = second_of(time_of_day)
        days_back = int(second + DAY_SECONDS < 60 * self.waves[-1].end)
        return date.toordinal() - days_back, second + days_back * DAY_SECONDS

    def period(self, day: int, second: int) -> tuple[int, int, float]:
        """The wave in hand at this moment: its day, its place in that day, and the part of it that has gone."""
        if second == MORNING or not self.warehouse.get("waves"):
            return day, 0, 0.0
        days, minute = divmod(min(second, EVENING - 1) // 60, DAY_MINUTES)
        days_on, wave, gone = wave_at(self.waves, minute)
        return day + days + days_on, wave, gone

    def last_plan(self) -> Any:
        columns = (column for column in PLANS.c if column.name not in ("expected", "answer"))
        return self.first(self.select(PLANS, *columns).order_by(PLANS.c.number.desc()))

    def latest_day(self) -> int:
        """That of its definition or of its last plan, whichever is later. 0 if it has neither."""
        return max(self.row.stated_day or 0, plan.day if (plan := self.last_plan()) else 0)


def _unknown(id: str) -> UnknownError:
    return UnknownError(f"There is no site {id!r}")


@dataclass(frozen=True)
class Sites:
    """All the sites of one database."""

    database: Database
    retention: Retention

    def _found(self, connection: Connection, id: str) -> Site:
        if not (row := connection.execute(SITES.select().where(SITES.c.id == id)).first()):
            raise _unknown(id)
        return Site(connection, row, self.retention)

    @contextlib.contextmanager
    def reading(self, id: str) -> Iterator[Site]:
        if not self.database.exists:
            raise _unknown(id)
        with self.database.reading() as connection:
            yield self._found(connection, id)

    @contextlib.contextmanager
    def writing(self, id: str, or_new: bool = False) -> Iterator[Site]:
        """A new site has no version yet."""
        if not (or_new or self.database.exists):
            raise _unknown(id)
        with self.database.writing(id) as connection:
            if or_new and not connection.scalar(sql.select(SITES.c.number).where(SITES.c.id == id)):
                blank = dict.fromkeys(("revision", "changed_at", "item_count", "sealed_day"), 0)
                connection.execute(SITES.insert().values(id=id, version="", made_at=time.time(), **blank))
            yield self._found(connection, id)

    def each(self) -> Iterator[Site]:
        if not self.database.exists:
            return
        with self.database.reading() as connection:
            for row in list(connection.execute(SITES.select().order_by(SITES.c.id))):
                yield Site(connection, row, self.retention)
