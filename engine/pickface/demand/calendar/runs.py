"""Events as runs: one item's unbroken days under one name."""

from typing import NamedTuple

import numpy as np

from pickface.runtime.arrays import Array, Flags, Floats, Ints, expand
from pickface.runtime.caching import cached_property
from pickface.runtime.deadline import checkpoint
from pickface.timeline import CALENDAR_DAYS, DAYS_IN_A_WEEK
from pickface.tuning import calendar as tuning

ALL_ITEMS = -1
SPAN = 2 * CALENDAR_DAYS + 1


class Runs(NamedTuple):
    """Days are counted from the timeline's day 0."""

    name: Ints
    item: Ints
    first: Ints
    stop: Ints  # The day after the last.
    stated: Floats  # The factor, or NaN where it is to be learned.

    def take(self, places: Ints | Flags) -> "Runs":
        checkpoint()
        return Runs(self.name[places], self.item[places], self.first[places], self.stop[places], self.stated[places])

    def covers(self, day: int) -> Flags:
        return (self.first <= day) & (day < self.stop)


def runs_of(listed: Runs, items: int) -> Runs:
    """From events that may overlap, touch, or be of ALL_ITEMS. They come in order of name and item."""
    first, stop = (np.clip(days, -CALENDAR_DAYS, CALENDAR_DAYS) for days in (listed.first, listed.stop))
    runs = _joined(listed._replace(first=first, stop=stop).take(first < stop))
    if (everywhere := runs.item == ALL_ITEMS).any():
        source, place = expand(np.where(everywhere, items, 1))
        runs = runs.take(source)._replace(item=np.where(everywhere[source], place, runs.item[source]))
        runs = _joined(_overruled(runs, ~np.isnan(runs.stated) & ~everywhere[source]))
    return _overruled(runs, ~np.isnan(runs.stated))


def _overruled(runs: Runs, ruling: Flags) -> Runs:
    """The days of these runs are cut out of that item's other runs of the same name."""
    if not ruling.any():
        return runs
    apart = (runs.name * (runs.item.max() + 1) + runs.item) * SPAN
    first, stop = runs.first + apart, runs.stop + apart
    order = np.argsort(first[ruling])
    free_from = np.append(-SPAN, np.maximum.accumulate(stop[ruling][order]))
    free_until = np.append(first[ruling][order], stop.max())
    low, high = np.searchsorted(free_until, first, "right"), np.searchsorted(free_from, stop)
    source, place = expand(np.where(ruling, 1, np.maximum(high - low, 0)))
    gap, whole = np.minimum(low[source] + place, len(free_from) - 1), ruling[source]
    first = np.where(whole, first[source], np.maximum(first[source], free_from[gap]))
    stop = np.where(whole, stop[source], np.minimum(stop[source], free_until[gap]))
    order = np.argsort(first, kind="stable")
    pieces = runs.take(source)._replace(first=first - apart[source], stop=stop - apart[source])
    return pieces.take(order[(first < stop)[order]])


def _joined(runs: Runs) -> Runs:
    factors, layer = np.unique(runs.stated, return_inverse=True)
    group = (runs.name * (runs.item.max(initial=0) + 2) + runs.item + 1) * len(factors) + layer
    order = np.lexsort((runs.first, group))
    runs, apart = runs.take(order), numbered(group[order]) * SPAN  # Groups then follow each other on one line of days.
    reached = np.maximum.accumulate(runs.stop + apart)
    starts = np.flatnonzero(runs.first + apart > np.append(-SPAN, reached[:-1]))
    return runs.take(starts)._replace(stop=reached[np.append(starts, len(reached))[1:] - 1] - apart[starts])


def numbered(*sorted_keys: Array) -> Ints:
    """Each entry's group, counted from 0, where the entries of a group lie together."""
    new = np.zeros(len(sorted_keys[0]), dtype=bool)
    for keys in sorted_keys:
        new[1:] |= keys[1:] != keys[:-1]
    return np.cumsum(new)


def dips_after(runs: Runs) -> Runs:
    """The days after each run whose effect is learned, until that item's next run of the name."""
    pair = numbered(runs.name, runs.item)
    next_first = np.where(np.append(pair[1:], -1) == pair, np.roll(runs.first, -1), CALENDAR_DAYS)
    dips = runs._replace(first=runs.stop, stop=np.minimum(runs.stop + tuning.DIP_DAYS, next_first))
    return dips.take(np.isnan(runs.stated) & (dips.first < dips.stop))


class Grouped:
    """Runs in order of name and item, with the groups that share an effect. Each is numbered from 0."""

    def __init__(self, runs: Runs, occasion: Ints | None = None) -> None:
        self.runs, self.name, self.pair = runs, numbered(runs.name), numbered(runs.name, runs.item)
        if occasion is None:  # A name's runs that begin together.
            occasion = np.unique(self.name * SPAN + runs.first, return_inverse=True)[1]
        self.occasion, self.names = occasion, int(self.name[-1]) + 1

    def _by(self, group: Ints, column: Ints) -> Ints:
        found = np.zeros(group.max() + 1, dtype=np.int64)
        found[group] = column
        return found

    @cached_property
    def name_of_occasion(self) -> Ints:
        return self._by(self.occasion, self.name)

    @cached_property
    def name_of_pair(self) -> Ints:
        return self._by(self.pair, self.name)

    @cached_property
    def first_of_occasion(self) -> Ints:
        return self._by(self.occasion, self.runs.first)

    @cached_property
    def given_name(self) -> Ints:
        """By name as it is numbered here, its number in the runs."""
        return self._by(self.name, self.runs.name)


def in_turns(runs: Runs) -> list[Grouped]:
    """Each name joins the turn that has least in its weeks, since two in one turn would both claim a shared rise."""
    name, busy = numbered(runs.name), np.zeros((tuning.TURNS, SPAN // DAYS_IN_A_WEEK + 1))
    first, last = ((days + CALENDAR_DAYS) // DAYS_IN_A_WEEK for days in (runs.first, runs.stop - 1))
    spans = np.unique((name * SPAN + first) * SPAN + last)
    of_span, turns = spans // SPAN**2, []
    for own in np.split(spans, np.flatnonzero(np.diff(of_span)) + 1) if len(spans) else ():
        span, place = expand(own % SPAN - (begin := own // SPAN % SPAN) + 1)
        turns.append(turn := busy[:, weeks := begin[span] + place].sum(axis=1).argmin())
        busy[turn, weeks] += 1
    of_run = np.array(turns, dtype=np.int64)[name]
    return [Grouped(runs.take(of_run == each)) for each in sorted(set(turns))]
