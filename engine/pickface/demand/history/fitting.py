"""From histories to a distribution for each item. Every estimate starts from what the other items show."""

import array
import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from pickface.demand.counts import Counts
from pickface.demand.distribution import Family, stack
from pickface.demand.history.levels import Explained, Followed, follow
from pickface.demand.history.weekdays import shut_days, weekday_factors
from pickface.demand.mixture import Lumpy
from pickface.demand.rounded import RoundedNormal
from pickface.runtime.arrays import Array, Floats
from pickface.timeline import Timeline
from pickface.tuning import calendar
from pickface.tuning import forecast as tuning

FITTED_DAYS = 364


def days_read(items: int) -> int:
    """The level is fitted to the last FITTED_DAYS. Earlier ones teach only the calendar."""
    return max(min(calendar.LEARNED_DAYS, calendar.MOST_CELLS // max(items, 1)), FITTED_DAYS)


def history_matrix(histories: Sequence[Sequence[int | None]]) -> Array:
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


def fit(history: Array, timeline: Timeline, today: int, explained: Explained | None = None) -> tuple[Family, Floats]:
    """The distribution of an average open day on which the calendar has nothing, and each weekday's factors."""
    history = np.ascontiguousarray(history[:, -FITTED_DAYS:])
    days = np.arange(today - history.shape[1], today)
    weekdays = timeline.weekday(days)
    shut, never = shut_days(history, weekdays)
    shut |= timeline.are_closed(days)
    factors = weekday_factors(history if explained is None else _as_ordinary(history, explained), weekdays, shut, never)
    first = follow(history, factors, weekdays, shut, explained, np.tile(tuning.SPEED_PRIOR, (len(history), 1)))
    return _distribution(follow(history, factors, weekdays, shut, explained, _speed_shares(first))), factors


def _as_ordinary(history: Array, explained: Explained) -> Array:
    """Without the calendar's effects. A day on which they left next to nothing is unknown."""
    return history / np.where(explained.factor < 0.2, np.float32(np.nan), explained.factor)


def _speed_shares(followed: Followed) -> Floats:
    """The posterior of each speed, under a prior that is half what the site's items show."""
    errors = followed.errors + 1e-9
    likelihood = (errors.min(axis=1, keepdims=True) / errors) ** (tuning.TEMPERING * followed.judged_days[:, None])
    prior = np.array(tuning.SPEED_PRIOR)
    for _ in range(3):
        shares = likelihood * prior
        shares /= shares.sum(axis=1, keepdims=True)
        prior = (shares.mean(axis=0) + tuning.SPEED_PRIOR) / 2
    return shares


def _moments(followed: Followed) -> tuple[Floats, Floats]:
    """The mean and the variance over mean of ordinary demand. The level has a gamma prior fitted to all items."""
    own, evidence, judged = followed.level, followed.evidence, followed.judged_days
    known = np.minimum(evidence, 28) + 1e-12
    usual = max(float(np.average(own, weights=known)), 1e-9)
    between = float(np.average((own - usual) ** 2, weights=known))
    others = max(int(np.count_nonzero(evidence)) - 1, 0)
    shape = (others * np.clip(usual**2 / max(between, 1e-18), 0.2, 3) + 0.5) / (others + 1)

    spread = followed.squared_error / np.maximum(followed.expected, 1e-9)
    telling = judged * (own > 0)
    scale = np.average(
        np.maximum(spread - 1, 0) / np.maximum(own, 1e-9) ** tuning.SPREAD_POWER * (own > 0.5), weights=telling + 1e-12
    )
    scale = (scale * telling.sum() + 0.2 * tuning.POOLED_DAYS_FOR_SPREAD) / (
        telling.sum() + tuning.POOLED_DAYS_FOR_SPREAD
    )
    pooled = 1 + scale * np.where(evidence > 0, own, usual) ** tuning.SPREAD_POWER
    spread = (spread * telling + pooled * tuning.POOLED_DAYS_FOR_SPREAD) / (telling + tuning.POOLED_DAYS_FOR_SPREAD)

    prior_units = shape * np.maximum(spread, 1)
    exposure = evidence + prior_units / np.maximum(usual, own / 3)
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


def _distribution(followed: Followed) -> Family:
    mean, spread = _moments(followed)
    days = followed.days
    empty = _share_of_extra_zeros(mean, spread, followed.zeros / (days + 3))
    size = mean / (1 - empty)
    steady = (spread < tuning.STEADY) & (days >= tuning.LEAST_DAYS_FOR_STEADY) & (mean >= 3)
    counts = Counts(size[~steady], np.maximum(spread - 1 - size * empty, 0)[~steady])
    normal = RoundedNormal(mean[steady], np.sqrt(mean * spread)[steady])
    ordinary = stack([(np.flatnonzero(~steady), counts), (np.flatnonzero(steady), normal)])

    pooled_share = followed.large_days.sum() / max(days.sum(), 1)
    large_share = (followed.large_days + tuning.POOLED_DAYS_FOR_LARGE * pooled_share * (1 - empty)) / (
        days + tuning.POOLED_DAYS_FOR_LARGE
    )
    # One order is no pattern: the site's largest, and then each item's, is taken to have been of the usual size.
    top = followed.largest_excess.argmax()
    others = (
        followed.excess.sum() - followed.largest_excess[top],
        followed.large_days.sum() - followed.largest_weight[top],
    )
    pooled_excess = (others[0] + 1) / (others[1] + 1)
    threshold = np.minimum(np.where(followed.threshold > 0, followed.threshold, 3 * mean), 30 * size)
    own_excess = np.maximum(followed.excess - followed.largest_excess, 0) + followed.largest_weight * pooled_excess
    excess = threshold * (own_excess + 3 * pooled_excess) / (followed.large_days + 3)
    # The ordinary part was fitted with large orders cut off, not left out, so its own tail stands for half of them.
    large_share = large_share / 2
    large, selling = Counts(mean + 2 * excess, (mean + 2 * excess) / 1.5), _still_selling(followed)
    return Lumpy(ordinary, selling * (1 - empty) * (1 - large_share), large, selling * large_share)
