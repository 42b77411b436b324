"""From histories to a distribution for each item. Every estimate starts from what the other items show."""

import array
import contextlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pickface.demand.counts import Counts
from pickface.demand.distribution import Family, stack
from pickface.demand.history.levels import NOTHING_EXPLAINED, Explained, Followed, follow
from pickface.demand.history.pooling import Pooled
from pickface.demand.history.screening import peaks_in, without_stock_outs
from pickface.demand.history.weekdays import shut_days, weekday_factors
from pickface.demand.mixture import Lumpy
from pickface.demand.rounded import RoundedNormal
from pickface.runtime.arrays import Array, Flags, Floats, Ints, spaced
from pickface.timeline import DAYS_IN_A_WEEK, Timeline
from pickface.tuning import calendar
from pickface.tuning import forecast as tuning

FITTED_DAYS = 364


def days_read(items: int) -> int:
    """The level is fitted to the last FITTED_DAYS. Earlier ones teach only the calendar."""
    return max(min(calendar.LEARNED_DAYS, calendar.MOST_CELLS // max(items, 1)), FITTED_DAYS)


def history_matrix(histories: Sequence[Sequence[float | None]]) -> Array:
    """A row an item and a column a day, ending yesterday. NaN is unknown."""
    days = min(max(map(len, histories), default=0), days_read(len(histories)))
    matrix = np.full((len(histories), days), np.nan, dtype=np.float32)
    for row, quantities in enumerate(histories):
        if quantities:
            matrix[row, -len(quantities) :] = _packed(quantities[-days:] if len(quantities) > days else quantities)
    return matrix


def _packed(quantities: Sequence[Any]) -> Sequence[Any]:
    """`bytearray` unboxes small whole numbers ten times as fast as numpy, and `array` any three times as fast."""
    with contextlib.suppress(TypeError, ValueError):
        return bytearray(quantities)
    with contextlib.suppress(TypeError):  # Neither takes None.
        return array.array("L", quantities)
    return quantities


def with_one_more_day(history: Array, demand: Floats) -> Array:
    return np.column_stack([history[:, 1 - days_read(len(history)) :], demand.astype(np.float32)])


class Oddities(NamedTuple):
    """What a planner may want to look at, by item. Days count back from today: yesterday is 1, and 0 is none."""

    one_off_days: Ints  # Since an order that was left out,
    one_off_units: Floats  # and its size.
    shift_days: Ints  # Since the level last shifted,
    level_before: Floats  # what it was until then,
    level: Floats  # and what it is now.
    silent_days: Ints  # Since the last sale, where that is too long for chance,
    out_of_stock: Flags  # and whether those days were a stock-out.

    def left_out_of(self, history: Array) -> Flags:
        """By item and day: the one-off order, and the stock-out that lasts until today."""
        back = np.arange(history.shape[1], 0, -1)
        return (back == self.one_off_days[:, None]) | (back <= (self.silent_days * self.out_of_stock)[:, None])


class Fitted(NamedTuple):
    family: Family  # The distribution of an average open day on which the calendar has nothing.
    factors: Floats  # By weekday and item.
    oddities: Oddities


def fit(
    history: Array,
    timeline: Timeline,
    today: int,
    explained: Explained | None = None,
    out_of_stock: Flags | None = None,
    steps: Ints | int = 1,
) -> Fitted:
    """What the items share is learned with each one's largest sale cut back, so that no order reaches another item."""
    history, rows = history[:, -FITTED_DAYS:], np.arange(len(history))
    history = history if history.shape[1] else np.full((len(rows), 1), np.nan, dtype=np.float32)
    days = np.arange(today - history.shape[1], today)
    weekdays = timeline.weekday(days)
    shut, never = shut_days(history, weekdays)
    shut |= timeline.are_closed(days)
    rise = (explained or NOTHING_EXPLAINED).factor
    out_of_stock = rows < 0 if out_of_stock is None else out_of_stock
    longest = tuning.LONGEST_STOCK_OUT // timeline.stride
    history, silent_days = without_stock_outs(history, rise, shut, out_of_stock, longest)
    peaks = peaks_in(history, rise)
    one_off, peak = peaks.one_off, history[rows, peaks.day]

    cut_to = np.where(one_off, peaks.typical, np.minimum(peaks.largest, tuning.POOLED_PEAK * peaks.second))
    history[rows, peaks.day] = peak * cut_to / np.maximum(peaks.largest, 1e-9)
    ordinary = history if explained is None else _as_ordinary(history, explained)
    factors = weekday_factors(ordinary, weekdays, shut, never)
    skipped = shut | (today - days > tuning.POOLED_DAYS)
    first = follow(history, factors, weekdays, skipped, explained, np.tile(tuning.SPEED_PRIOR, (len(rows), 1)))
    _undo_recent_shifts(factors, ordinary, first.shift_days, weekdays, shut, never)
    pooled = Pooled.of(first, steps)
    history[rows[~one_off], peaks.day[~one_off]] = peak[~one_off]
    followed = follow(history, factors, weekdays, shut, explained, pooled.speeds)
    one_off_days, shift_days = (len(days) - peaks.day) * one_off, followed.shift_days.astype(np.int64)
    out_of_stock = out_of_stock & (silent_days > 0) & (silent_days <= longest)
    oddities = Oddities(
        one_off_days, peak, shift_days, followed.level_before, followed.level, silent_days, out_of_stock
    )
    return Fitted(_distribution(followed, pooled), factors, oddities)


def _undo_recent_shifts(
    factors: Floats, history: Array, shift_days: Floats, weekdays: Ints, shut: Flags, never: Flags
) -> None:
    """The weekdays since a shift look busier than the others. Such an item's are found again, from the days before."""
    recent = shift_days * (shift_days < min(tuning.RECENT_WEEKS * DAYS_IN_A_WEEK, len(weekdays) / 2))
    if len(shifted := np.flatnonzero(recent)):
        some = np.concatenate([shifted, np.setdiff1d(spaced(0, len(history) - 1, tuning.ITEMS_FOR_A_WEEK), shifted)])
        before = np.where(np.arange(len(weekdays), 0, -1) > recent[some, None], history[some], np.float32(np.nan))
        factors[:, shifted] = weekday_factors(before, weekdays, shut, never)[:, : len(shifted)]


def _as_ordinary(history: Array, explained: Explained) -> Array:
    """Without the calendar's effects. A day on which they left next to nothing is unknown."""
    return history / np.where(explained.factor < 0.2, np.float32(np.nan), explained.factor)


def _moments(followed: Followed, pooled: Pooled) -> tuple[Floats, Floats]:
    """The mean and the variance over mean of ordinary demand."""
    own, evidence = followed.level, followed.evidence
    usual = pooled.spread_at(np.where(evidence > 0, own, pooled.level))
    telling, others = followed.judged_days * (own > 0), tuning.POOLED_DAYS_FOR_SPREAD
    # An item that has long been far steadier than the others is not one of their kind.
    usual = np.where(telling >= tuning.DAYS_TO_JUDGE, np.minimum(usual, 1 + tuning.UNLIKE * followed.spread), usual)
    spread = (followed.spread * telling + usual * others) / (telling + others)

    prior_units = pooled.shape * np.maximum(spread, 1)
    exposure = evidence + prior_units / np.maximum(pooled.level, own / 3)
    mean = (own * evidence + prior_units) / exposure
    return mean, spread + np.maximum(spread, 1) / exposure


def _share_of_extra_zeros(mean: Floats, spread: Floats, zeros: Floats) -> Floats:
    """The share of empty days that, with a negative binomial on the others, gives these moments and this many zeros."""
    low, high = np.zeros(len(mean)), np.maximum(spread - 1, 0) / (np.maximum(spread - 1, 0) + mean + 1e-12)
    for _ in range(12):
        share = (low + high) / 2
        rest = mean / (1 - share)
        dispersion = np.maximum(spread - 1 - rest * share, 1e-9)
        too_many = share + (1 - share) * np.exp(-rest * np.log1p(dispersion) / dispersion) > zeros
        low, high = np.where(too_many, low, share), np.where(too_many, share, high)
    return low


def _still_selling(followed: Followed) -> Floats:
    """The chance that an item has not stopped, given how long it has been silent and how often it sold before.

    Its rate of days with a sale has a gamma posterior, under which a silence has the chance `by_chance`.
    """
    sales, days, silence = (
        tuning.RUNS * followed.sale_days + 1,
        tuning.RUNS * followed.days_before + 1,
        followed.silence,
    )
    by_chance = (days / (days + silence)) ** sales
    stopped = np.where(followed.sale_days > 0, tuning.STOPPING * days / sales, tuning.NEVER_SELLING) * (1 - by_chance)
    return by_chance / (by_chance + stopped)


def _large_orders(followed: Followed, pooled: Pooled, mean: Floats, spread: Floats) -> tuple[Floats, Floats, Floats]:
    """Their share of the days, the size from which an order is large, and their mean size."""
    empty = _share_of_extra_zeros(mean, spread, followed.zero_share)
    # The site's share holds less for an item that seldom sells, or that is steadier than the others.
    usual = pooled.large_share * (1 - empty) * np.sqrt(np.minimum(spread / pooled.spread_at(mean), 1))
    share = (followed.large_days + tuning.POOLED_DAYS_FOR_LARGE * usual) / (
        followed.days + tuning.POOLED_DAYS_FOR_LARGE
    )
    threshold = np.minimum(np.where(followed.threshold > 0, followed.threshold, 3 * mean), 30 * mean / (1 - empty))
    return share, threshold, threshold * (1 + (followed.excess + 3 * pooled.excess) / (followed.large_days + 3))


def _distribution(followed: Followed, pooled: Pooled) -> Family:
    mean, spread = _moments(followed, pooled)
    large_share, threshold, large_size = _large_orders(followed, pooled, mean, spread)
    mean = np.maximum((mean - tuning.COUNTED_TWICE * large_share * threshold) / (1 - large_share), mean / 2)
    empty = _share_of_extra_zeros(mean, spread, followed.zero_share)
    size = mean / (1 - empty)
    steady = (spread < tuning.STEADY) & (followed.days >= tuning.LEAST_DAYS_FOR_STEADY) & (mean >= 3)
    counts = Counts(size[~steady], np.maximum(spread - 1 - size * empty, 0)[~steady])
    normal = RoundedNormal(mean[steady], np.sqrt(mean * spread)[steady])
    ordinary = stack([(np.flatnonzero(~steady), counts), (np.flatnonzero(steady), normal)])
    large, selling = Counts(large_size, large_size / tuning.LARGE_SHAPE), _still_selling(followed)
    return Lumpy(ordinary, selling * (1 - empty) * (1 - large_share), large, selling * large_share)
