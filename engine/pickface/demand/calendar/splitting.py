"""From a name's effect to each run's: that times its item's part, its occasion's and its own.

Each part is drawn toward 1 by credibility weights (Bühlmann and Straub), with variances that are estimated from the
runs. One that noise cannot explain is believed whatever those variances are.
"""

from typing import NamedTuple

import numpy as np

from pickface.demand.calendar.pooling import LEAST_FACTOR, MOST_FACTOR, TINY, Pool, beyond_noise, trust_in
from pickface.runtime.arrays import Floats, Ints, sum_by
from pickface.tuning import calendar as tuning


class ByRun(NamedTuple):
    """A factor's variance is relative to its square."""

    factor: Floats
    factor_variance: Floats  # Before its own days are counted, and without that about its name.
    evidence: Floats  # One over the relative variance of what those days show.
    weight: Floats  # What its days still say about the ordinary level.
    unevenness: Floats  # By name: the relative variance among its runs.


def by_run(pool: Pool, effect: Floats, item: Ints | None = None) -> ByRun:
    """`effect` is by name. With each run's `item`, an item also has a part that all names share."""
    grouped, name, size = pool.grouped, pool.grouped.name, np.log(np.maximum(effect, LEAST_FACTOR))
    parts = _Parts(pool, np.maximum(effect, LEAST_FACTOR)[name])
    if item is not None:
        everything = np.zeros(item.max() + 1, dtype=np.int64)
        uneven = parts.unevenness(everything[item], np.sqrt(np.mean(size**2, keepdims=True)))
        parts.take_out(item, everything, uneven, uneven, tuning.ITEMS_SHARE)
    uneven = parts.unevenness(name, size)
    left = parts.take_out(grouped.pair, grouped.name_of_pair, uneven, uneven, tuning.ITEMS_SHARE)
    left = parts.take_out(grouped.occasion, grouped.name_of_occasion, uneven, left, tuning.OCCASIONS_SHARE, pool.swing)
    (ratio, worth), own = parts.residuals(), np.maximum(left, uneven / 10)[name]
    trust = trust_in(ratio, 1 / worth, own, _sure(uneven)[name])
    factor = np.clip(parts.factor * (1 + trust * (ratio - 1)), LEAST_FACTOR, MOST_FACTOR)
    unsure = np.maximum(uneven[name], (tuning.UNEVEN * np.log(factor)) ** 2)
    weight = np.maximum(1 / (1 + unsure * pool.seen.worth), tuning.LEAST_WEIGHT)
    return ByRun(factor, parts.factor_variance + own, worth, weight, uneven)


def _sure(uneven: Floats) -> Floats:
    """By name, the squared standard errors past which one of its parts is believed."""
    return np.where(uneven > 1e-4, tuning.SURE_OF_ONE, tuning.SURE_OF_ODD)


class _Parts:
    """By run, the product of the parts that were taken out so far, and the sum of their variances."""

    def __init__(self, pool: Pool, factor: Floats) -> None:
        self.pool, self.factor, self.factor_variance = pool, factor, np.zeros(len(factor))
        self._recent = pool.recency[pool.grouped.occasion]

    def residuals(self) -> tuple[Floats, Floats]:
        """Each run's ratio to its factor so far, and one over the variance of that."""
        return self.pool.ratio / self.factor, np.maximum(self.pool.seen.worth * self.factor, TINY)

    def unevenness(self, name: Ints, size: Floats) -> Floats:
        """By name, the variance among its runs beyond their noise."""
        ratio, worth = self.residuals()
        prior, names = (tuning.UNEVEN * np.clip(size, -2, 2)) ** 2, len(size)
        weight = (worth / (1 + worth * (tuning.LEAST_VARIANCE + prior[name]))) ** 2 * self._recent
        excess = weight * ((ratio - 1) ** 2 - 1 / worth - self.pool.swing[self.pool.grouped.occasion] - prior[name])
        total = np.maximum(sum_by(name, weight, names), 1e-100)
        found, variance = sum_by(name, excess, names) / total, sum_by(name, excess**2, names) / total**2
        noise = sum_by(name, weight / worth, names) / total  # A lasting swing in an item's level looks the same.
        variance += (tuning.BEYOND_WANDERING * noise) ** 2 / tuning.SURE_OF_NAME
        return np.clip(prior + found * beyond_noise(found, variance, tuning.SURE_OF_NAME), prior / 10, 4)

    def take_out(
        self, group: Ints, name: Ints, uneven: Floats, left: Floats, share: float, swing: Floats | float = 0.0
    ) -> Floats:
        """Gives each group's part to its runs' factors, and returns the variance that is then left, by name.

        `name` is by group. The variance among groups is the covariance of two runs in one.
        """
        (ratio, worth), groups, names = self.residuals(), len(name), len(left)
        weight = self._recent * worth / (1 + worth * (left * (1 - share) + tuning.LEAST_VARIANCE / 10)[name][group])
        terms = weight * (ratio - 1)
        total, squares, summed, squared, crossed = (
            sum_by(group, each, groups) for each in (weight, weight**2, terms, terms**2, terms * weight)
        )
        total = np.maximum(total, TINY)
        couples = np.maximum(total**2 - squares, 0)
        # Large groups count as one, so that their runs are not taken for so many independent couples.
        say = 1 / (1 + total * left[name]) ** 2
        seen = np.maximum(np.bincount(name[total > TINY], minlength=names), 1)
        prior = tuning.PRIOR_RUNS * sum_by(name, say * squares, names) / seen + 1e-100
        covariance = sum_by(name, say * (summed**2 - squared - couples * swing), names)
        among = np.clip((covariance + prior * share * uneven) / (sum_by(name, say * couples, names) + prior), 0, left)
        mean = summed / total
        scatter = (squared - 2 * mean * crossed + mean**2 * squares) / np.maximum(couples, total**2 / 10)
        variance = np.maximum(1 / total, scatter / np.maximum(1 + mean, 1)) + swing
        trust = trust_in(np.maximum(1 + mean, 0), variance, among[name], _sure(uneven)[name])
        self.factor = np.maximum(self.factor * (1 + trust * mean)[group], LEAST_FACTOR)
        self.factor_variance += (among[name] * variance / (among[name] + variance))[group]
        return left - among
