"""What happened on each day, from the books."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.deadline import checkpoint
from pickface_service.sites.books import Books
from pickface_service.sites.report.span import Span
from pickface_service.sites.site import Site
from pickface_service.sites.storage.tables import DEMAND, LEDGER

# Stated stock that lies this share of the capacity above the books has had a restock. Less is a return or a correction.
RISE = 0.1
DAYS_TO_THE_NEXT_EXPORT = 31  # At most. That one shows what was restocked on the day before it.


class Happened(NamedTuple):
    """In one period, by item."""

    left: Floats  # NaN for an item that had not been counted yet.
    short: Floats
    restocks: Floats
    restocked: Floats
    handled: Floats
    picked_first: Floats
    counts: Floats
    squared_errors: Floats
    inferred: Floats  # Of its restocks.


def _days_backward(site: Site, span: Span) -> Iterator[tuple[int, Happened]]:
    """A restock that only an export shows is put on the last day with picks before it, and spares every shortage since
    the export before.
    """
    within = LEDGER.c.day.between(span.first, span.end + DAYS_TO_THE_NEXT_EXPORT)
    with_picks = set(site.days(DEMAND, DEMAND.c.has_picks, DEMAND.c.day >= span.first))
    least = RISE * site.catalog.by_item(site.catalog.capacity)
    rise, spared = np.zeros(len(least)), np.zeros(len(least), dtype=bool)
    for day in reversed(site.days(LEDGER, within, LEDGER.c.books.is_not(None))):
        checkpoint()
        books = books_on(site, day)
        inferred = (rise > 0) & (books.restocks == 0) & (day in with_picks)
        units, spared = (rise + books.short * (not site.backlog)) * inferred, spared | inferred
        opening, left = (_of_items(site, level) for level in (books.opening, books.level))
        handled = np.nan_to_num(np.maximum(opening, 0) + np.maximum(opening + units, 0)) * inferred
        work = books.restocks + inferred, books.restocked + units, books.handled + handled
        yield (
            day,
            Happened(
                left + rise * inferred,
                books.short * ~spared,
                *work,
                books.picked_first,
                books.counts,
                books.squared_errors,
                inferred * 1.0,
            ),
        )
        stated = ~np.isnan(books.surplus)
        rise = np.where(stated, books.surplus * (books.surplus >= least), rise * (day not in with_picks))
        spared &= ~stated


def _of_items(site: Site, level: Floats) -> Floats:
    catalog = site.catalog
    return np.where(catalog.by_item(~np.isnan(level) * 1.0), catalog.by_item(np.nan_to_num(level)), np.nan)


def books_on(site: Site, day: int) -> Books:
    """Or those of the first day after it that has any."""
    query = site.select(LEDGER, LEDGER.c.books).where(LEDGER.c.day >= day, LEDGER.c.books.is_not(None))
    return Books.unpacked(site.one(query.order_by(LEDGER.c.day)), site.catalog)


def _landed_backward(site: Site, span: Span) -> Iterator[tuple[int, Happened | None]]:
    days = ((day, found) for day, found in _days_backward(site, span) if day < span.end)
    day, found = next(days, (0, None))
    for period in reversed(range(span.count)):
        total = None
        while found is not None and day >= span.day(period):
            total = found if total is None else Happened(total.left, *map(np.add, total[1:], found[1:]))
            day, found = next(days, (0, None))
        yield period, total


def periods_backward(site: Site, span: Span, lead_times: Ints, idle: Flags) -> Iterator[tuple[int, Happened | None]]:
    """Each of them, the last first. None is one without any entry.

    A restock counts when it was sent, as in a plan: its item's lead time before it landed, and not in an `idle` period.
    """
    sent = defaultdict[int, Floats](lambda: np.zeros((3, len(lead_times))))
    distinct = np.unique(lead_times[lead_times > 0]).tolist()
    for period, found in _landed_backward(site, replace(span, count=span.count + max(distinct, default=0))):
        if found and distinct:
            work = np.array([found.restocks, found.restocked, found.handled])
            for lead_time in distinct:
                sent[period - lead_time] += work * (lead_times == lead_time)
            if period < span.count and idle[period]:
                found = None
            else:
                restocks, restocked, handled = work * (lead_times == 0) + sent.pop(period, 0)
                found = found._replace(restocks=restocks, restocked=restocked, handled=handled)
        if period < span.count:
            if idle[period] and period in sent:
                sent[period - 1] += sent.pop(period)
            yield period, found
