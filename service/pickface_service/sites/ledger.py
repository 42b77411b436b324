"""A site's counts, restocks and picks by day. After a late entry, the books of all later days are made anew."""

import datetime
import time
from collections.abc import Iterable

import numpy as np
import sqlalchemy as sql

from pickface.runtime import limits
from pickface.runtime.arrays import Floats
from pickface_service.sites import history, retention
from pickface_service.sites.books import Books, Entries, Kind, booked
from pickface_service.sites.site import EVENING, MORNING, Site
from pickface_service.sites.storage.packing import pack, unpack
from pickface_service.sites.storage.tables import DEMAND, LEDGER


def entries_on(site: Site, day: int) -> Entries:
    packed = site.one(site.select(LEDGER, LEDGER.c.entries).where(LEDGER.c.day == day))
    return Entries(**unpack(packed)) if packed else Entries.of()


def _picked(site: Site, entries: Entries) -> Floats | None:
    """By item. None without any pick. Nothing is known of an item that has been removed."""
    if not (picks := entries.kind == Kind.PICK).any():
        return None
    units = np.bincount(site.catalog.item[entries.face[picks]], entries.quantity[picks], len(site.catalog.skus))
    return np.where((units == 0) & (site.catalog.row_of < 0), np.nan, np.minimum(units.round(6), limits.UNITS))


def open_days(site: Site) -> range:
    """Those that take entries. A day that lies over a year ahead is taken for a typing error."""
    return range(site.row.sealed_day + 1, max(history.next_day(site) or 0, datetime.date.today().toordinal()) + 367)


def why_not(site: Site, day: int) -> str:
    """For a day that is not open."""
    return retention.sealed(site) if day <= site.row.sealed_day else "This lies over a year ahead. Check its year"


def enter(site: Site, day: int, new: Entries, gone: Entries | None = None) -> None:
    """Call `settle` after the last."""
    entries = entries_on(site, day)
    entries = (entries if gone is None else entries.less(gone)).plus(new)
    has_restocks = bool(np.any(entries.kind == Kind.RESTOCK))
    site.keep(LEDGER, {"day": day}, changed_at=time.time(), has_restocks=has_restocks, entries=pack(entries._asdict()))
    if any(each is not None and np.any(each.kind == Kind.PICK) for each in (new, gone)):
        history.keep_recorded(site, day, _picked(site, entries))
    if np.any(new.kind <= Kind.COUNT) and day < (site.row.first_count_day or np.inf):
        site.set(first_count_day=day)


def after_the_last_entry(site: Site) -> tuple[int, int]:
    """A day and a second. Before anything else, that is the first day of the calendar."""
    day = site.one(site.select(LEDGER, sql.func.max(LEDGER.c.day))) or 1
    if day <= site.row.sealed_day:
        return site.row.sealed_day + 1, MORNING
    last = int(entries_on(site, day).second.max(initial=MORNING))
    return (day + 1, MORNING) if last >= EVENING or history.stated_on(site, day) is not None else (day, last + 1)


def books_before(site: Site, day: int) -> Books | None:
    query = site.select(LEDGER, LEDGER.c.books).where(LEDGER.c.day < day, LEDGER.c.books.is_not(None))
    packed = site.one(query.order_by(LEDGER.c.day.desc()))
    return packed and Books.unpacked(packed, site.catalog)


def _with_stated_picks(site: Site, day: int, entries: Entries) -> Entries:
    """What was stated beyond the records is picked in the evening.

    Stock that was stated again later that day has lost some of those picks already, and is left out.
    """
    if (stated := history.stated_on(site, day)) is None:
        return entries
    recorded = _picked(site, entries)
    items = np.flatnonzero((beyond := stated - (0 if recorded is None else np.nan_to_num(recorded))) > 1e-6)
    statements = np.flatnonzero(entries.kind == Kind.STATED)
    again = np.delete(statements, np.unique(entries.face[statements], return_index=True)[1])
    again = again[np.isin(site.catalog.item[entries.face[again]], items)]
    kept = entries.take(np.delete(np.arange(len(entries.face)), again))
    return kept.plus(Entries.of(EVENING, Kind.PICK, True, site.catalog.first_face[items], beyond[items]))


def settle(site: Site, changed_days: Iterable[int | None]) -> None:
    """Book the first of these days again, and all after it."""
    if not (changed := list(filter(None, changed_days))):
        return
    first = max(min(changed), site.row.first_count_day, site.row.sealed_day + 1)
    queries = (site.select(table, table.c.day).where(table.c.day >= first) for table in (LEDGER, DEMAND))
    books = books_before(site, first)
    for day in sorted(site.connection.scalars(sql.union(*queries))):
        books = booked(site.catalog, books, day, _with_stated_picks(site, day, entries_on(site, day)), site.backlog)
        site.keep(LEDGER, {"day": day}, {"changed_at": time.time(), "has_restocks": False}, books=books.packed())


def books_at(site: Site, day: int, second: int | None) -> tuple[Books, Entries]:
    """With that day's entries so far. Without a second, they are all its counts and restocks, and none of its picks."""
    entries = entries_on(site, day)
    if second is None:
        entries = entries.take(entries.kind != Kind.PICK)
    else:
        entries = entries.take((entries.second < second + 60) | (entries.second >= EVENING))
    return booked(site.catalog, books_before(site, day), day, entries, site.backlog), entries
