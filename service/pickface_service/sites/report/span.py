"""The days that a report covers."""

import datetime
from dataclasses import dataclass
from typing import Self

import sqlalchemy as sql

from pickface.runtime import limits
from pickface.runtime.errors import refuse
from pickface_service.sites.site import Site, date_of
from pickface_service.sites.storage.tables import DEMAND, LEDGER, PLANS


@dataclass(frozen=True)
class Span:
    """So many periods from a day on. A period is a day, or at a site that is planned by the week, a week."""

    first: int
    count: int
    stride: int

    @classmethod
    def of(cls, site: Site, start: datetime.date | None, end: datetime.date | None) -> Self | None:
        """From the first day with a pick, a restock or a plan to the last. None if there is no such day."""
        if start and end and end < start:
            raise refuse("end", "This lies before the start")
        kept = site.one(site.select(LEDGER, sql.func.min(LEDGER.c.day)).where(LEDGER.c.books.is_not(None)))
        low, high = max(kept, start.toordinal() if start else 0), (end or datetime.date.max).toordinal()
        days = [
            day
            for table, happened in ((DEMAND, DEMAND.c.has_picks), (LEDGER, LEDGER.c.has_restocks), (PLANS, sql.true()))
            for day in site.first(
                site.select(table, sql.func.min(table.c.day), sql.func.max(table.c.day)).where(
                    happened, table.c.day.between(low, high)
                )
            )
            if day
        ]
        if not days:
            return None
        # Weeks begin on the weekday that the site is planned on.
        first = min(days) - (min(days) - (site.row.stated_day or min(days))) % site.stride
        if (count := (max(days) - first) // site.stride + 1) > limits.DAYS:
            raise refuse(
                "end", f"A report covers at most {limits.DAYS:,} days, and the site's last is {date_of(max(days))}"
            )
        return cls(first, count, site.stride)

    @property
    def end(self) -> int:
        """The day after its last."""
        return self.day(self.count)

    def day(self, period: int) -> int:
        return self.first + period * self.stride

    def period(self, day: int) -> int:
        return (day - self.first) // self.stride
