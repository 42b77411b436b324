"""Each day's demand, by item.

It has two sources: totals that were stated, in a history or an export, and the pick records. They tell of the same
picks, so where a day has both, the larger counts.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import sqlalchemy as sql

from pickface.demand.history.fitting import days_read
from pickface.runtime import limits
from pickface.runtime.arrays import Array, Floats, Ints
from pickface.schema.calendar import public_holidays
from pickface.timeline import DAYS_IN_A_WEEK
from pickface_service.sites.site import Site, date_of
from pickface_service.sites.storage.packing import pack, unpack, widened
from pickface_service.sites.storage.tables import DEMAND

UNKNOWN = -1.0  # A stated null. NaN is a figure that was not stated at all.
# A weekday is off if it had no pick in these last weeks that had any. From so many on, one pick is an exception.
WEEKS_LOOKED_AT, WEEKS_FOR_AN_EXCEPTION = 8, 4
UNKNOWN_DAYS_TOLD = 28
LAST_DAYS_OF_A_WEEK = 3  # A week counts as over once it has a pick in these.
WEEKEND = {6, 0}  # As the remainders of their ordinals.


def _packed(units: Array) -> bytes:
    """In the narrowest type that holds them exactly, which is the quickest to read."""
    with np.errstate(invalid="ignore"):
        narrow = (units.astype(kind) for kind in (np.int8, np.int16, np.float32, np.float64))
        return pack({"units": next(each for each in narrow if np.array_equal(each, units, equal_nan=True))})


def units_in(packed: bytes | None, items: int, filler: float = np.nan) -> Array | None:
    if packed is None:
        return None
    units = unpack(packed)["units"]
    return widened(units.astype(np.result_type(units, np.float32), copy=False), items, filler)


def _keep(site: Site, row: Any, day: int, **units: Array | None) -> None:
    """One source's figures. `row` is the day as it was."""
    (other,) = {"stated", "recorded"} - set(units)
    both = [*units.values(), units_in(getattr(row, other, None), len(site.catalog.skus))]
    if all(each is None for each in both):
        site.remove(DEMAND, DEMAND.c.day == day)
        return
    has_picks = any(each is not None and bool(np.any(each > 0)) for each in both)
    packed = {name: None if each is None else _packed(each) for name, each in units.items()}
    site.keep(DEMAND, {"day": day}, has_picks=has_picks, **packed)


def _row(site: Site, day: int) -> Any:
    return site.first(site.select(DEMAND).where(DEMAND.c.day == day))


def keep_recorded(site: Site, day: int, units: Floats | None) -> None:
    _keep(site, _row(site, day), day, recorded=units)


def stated_on(site: Site, day: int) -> Array | None:
    return units_in(site.one(site.select(DEMAND, DEMAND.c.stated).where(DEMAND.c.day == day)), len(site.catalog.skus))


def state(site: Site, items: Ints, totals: Floats, end: int) -> int | None:
    """These items' totals of the days or weeks before `end`. Gives the first day that is no longer as it was.

    A week's total stands on its first day, and replaces whatever its other days had.
    """
    count, stride, changed = len(site.catalog.skus), site.stride, []
    first = end - totals.shape[1] * stride
    held = set(site.days(DEMAND, DEMAND.c.day.between(first, end)))
    for day in range(first, end):
        column, days_in = divmod(day - first, stride)
        told = ~np.isnan(totals[:, column])
        if not told.any() or (days_in and day not in held):
            continue
        row = _row(site, day) if day in held else None
        old = units_in(row and row.stated, count)
        new = np.full(count, np.nan) if old is None else old.astype(float)
        new[items[told]] = np.nan if days_in else totals[told, column]
        if old is None or not np.array_equal(old, new, equal_nan=True):
            _keep(site, row, day, stated=None if np.isnan(new).all() else new)
            changed.append(day)
    return min(changed, default=None)


def unstate(site: Site, first: int) -> None:
    """Forget what was stated for this day and all after it."""
    for row in site.all(site.select(DEMAND).where(DEMAND.c.day >= first, DEMAND.c.stated.is_not(None))):
        _keep(site, row, row.day, stated=None)


def _periods(site: Site, first: int, count: int) -> Iterator[tuple[int, Array]]:
    """Those of so many days or weeks that have any figure: the place of each, and its demand by item."""
    catalog, stride, rows = site.catalog, site.stride, defaultdict(list)
    query = site.select(DEMAND).where(DEMAND.c.day >= first, DEMAND.c.day < first + count * stride)
    for row in site.connection.execute(query):
        rows[(row.day - first) // stride].append(row)
    items, newest = len(catalog.skus), catalog.since.max()
    for place, days in sorted(rows.items()):
        stated = recorded = None
        for row in days:
            if (units := units_in(row.stated, items)) is not None:
                stated = units if stated is None else np.fmax(stated, units)
            if (units := units_in(row.recorded, items, 0)) is not None:
                recorded = units if recorded is None else np.minimum(recorded + units.astype(float), limits.UNITS)
        if recorded is not None and newest >= (after := first + (place + 1) * stride):
            recorded[(recorded == 0) & (catalog.since >= after)] = np.nan
        if recorded is not None and stated is not None and np.any(stated >= 0):
            recorded = np.where((stated == UNKNOWN) & ~(recorded > 0), UNKNOWN, np.fmax(stated, recorded))
        demand = stated if recorded is None else recorded
        assert demand is not None
        demand[demand == UNKNOWN] = np.nan
        yield place, demand


def read(site: Site, items: Ints, first: int, count: int, quiet: frozenset[int] = frozenset()) -> Array:
    """By item and day or week. NaN is unknown. On the `quiet` days, no word of any pick means that there was none."""
    by_day, told = np.full((count, len(items)), np.nan, dtype=np.float32), set()
    everything = np.array_equal(items, np.arange(len(site.catalog.skus)))
    for place, demand in _periods(site, first, count):
        by_day = by_day.astype(np.result_type(by_day, demand), copy=False)
        by_day[place] = demand if everything else demand[items]
        told.add(place)
    if silent := {day - first for day in quiet} - told:
        begun = np.zeros(len(items), dtype=bool)
        for place, demand in enumerate(by_day):
            if place in silent:
                demand[begun] = 0
            begun |= demand >= 0
    by_item, whole = np.empty(by_day.shape[::-1], dtype=by_day.dtype), ~site.catalog.measured[items]
    for start in range(0, len(items), 256):  # In strips, which stay in the processor's cache.
        by_item[start : start + 256] = by_day[:, start : start + 256].T
    np.rint(by_item, out=by_item, where=whole[:, None])
    return by_item


def before(site: Site, items: Ints, day: int) -> Array:
    """As much of the histories as a forecast reads."""
    oldest = site.one(site.select(DEMAND, sql.func.min(DEMAND.c.day))) or day
    count = min(max(-((oldest - day) // site.stride), 0), days_read(len(items))) if len(items) else 0
    first = day - count * site.stride
    past = read(site, items, first, count, quiet_days(site, first, day))
    known = (place for place in range(count) if not np.isnan(past[:, place]).all())
    return np.ascontiguousarray(past[:, next(known, count) :])


def weekdays_off(site: Site, day: int) -> set[int]:
    """Those on which the site has lately not picked, as the remainders of their ordinals."""
    query = site.select(DEMAND, DEMAND.c.day).where(DEMAND.c.has_picks, DEMAND.c.day < day)
    recent = query.order_by(DEMAND.c.day.desc()).limit(WEEKS_LOOKED_AT * DAYS_IN_A_WEEK)
    if site.stride > 1 or not (picked := set(site.connection.scalars(recent))):
        return set()
    # A week without any pick is a gap in the records, and says nothing of the weekdays.
    weeks = sorted({(max(picked) - each) // DAYS_IN_A_WEEK for each in picked})[:WEEKS_LOOKED_AT]
    off = set()
    for back in range(DAYS_IN_A_WEEK):
        days = [each for week in weeks if (each := max(picked) - back - week * DAYS_IN_A_WEEK) >= min(picked)]
        weekday = (max(picked) - back) % DAYS_IN_A_WEEK
        exceptions = len(days) >= WEEKS_FOR_AN_EXCEPTION and days[0] not in picked
        # A working day that was seen only once may have been a gap too.
        if len(days) >= (1 if weekday in WEEKEND else 2) and len(picked.intersection(days)) <= exceptions:
            off.add(weekday)
    return off


def _listed(site: Site, name: str) -> set[int]:
    return {datetime.date.fromisoformat(date).toordinal() for date in site.warehouse.get(name, ())}


def quiet_days(site: Site, first: int, end: int) -> frozenset[int]:
    """Those from `first` until `end` on which the site is not expected to pick."""
    if site.stride > 1 or first >= end:
        return frozenset()

    off = weekdays_off(site, end)
    days = {day for day in range(first, end) if day % DAYS_IN_A_WEEK in off} | _listed(site, "closed_dates")
    if region := site.warehouse.get("holidays"):
        years = date_of(first).year, date_of(end).year
        days |= {date.toordinal() for date, _ in public_holidays(region["country"], region.get("subdivision"), *years)}
    return frozenset(day for day in days - _listed(site, "open_dates") if first <= day < end)


def unknown_days(site: Site, first: int, end: int) -> list[str]:
    """The dates of the last days or weeks from `first` until `end` that should have picks, and have no figure."""
    first = max(first, end - UNKNOWN_DAYS_TOLD * site.stride)
    told = set(site.days(DEMAND, DEMAND.c.day >= first))
    told |= quiet_days(site, first, end)
    starts = reversed(range(end - site.stride, first - 1, -site.stride))
    return [str(date_of(day)) for day in starts if told.isdisjoint(range(day, day + site.stride))]


def next_working_day(site: Site, day: int) -> int:
    """This one, or the first after it that is neither closed nor a weekday off."""
    off, closed, opened = weekdays_off(site, day), _listed(site, "closed_dates"), _listed(site, "open_dates")
    days = (each for each in range(day, day + (len(closed) + 1) * DAYS_IN_A_WEEK) if each not in closed)
    return next((each for each in days if each in opened or each % DAYS_IN_A_WEEK not in off), day)


def next_day(site: Site) -> int | None:
    """The day to plan: the latest of the definition's, the last plan's and the working day after the last picks."""
    day = site.latest_day()
    picked = site.one(site.select(DEMAND, DEMAND.c.day).where(DEMAND.c.day >= day).order_by(DEMAND.c.day.desc()))
    if picked and site.stride > 1:
        return day + (picked - day + LAST_DAYS_OF_A_WEEK) // site.stride * site.stride
    return next_working_day(site, picked + 1) if picked else day or None
