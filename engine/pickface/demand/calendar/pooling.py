"""From what each run sold to its effect: the name's, times the item's, the occasion's and the run's own.

Each of these is drawn toward the one before it by credibility weights (Bühlmann and Straub), with variances that are
estimated from the runs. One that noise cannot explain is believed whatever those variances are.
"""

from typing import NamedTuple

import numpy as np

from pickface.demand.calendar.record import Seen
from pickface.demand.calendar.runs import Grouped
from pickface.runtime.arrays import Floats, Ints, sum_by
from pickface.tuning import calendar as tuning

TINY = 1e-12
LEAST_FACTOR, MOST_FACTOR = 1e-3, 100.0
# How many runs' worth of evidence the prior on a variance is, and the shares that it gives to items and to occasions.
PRIOR_RUNS, ITEMS_SHARE, OCCASIONS_SHARE = 8.0, 0.4, 0.2


class Measured(NamedTuple):
    """By name: sold over expected, and its variance. That is infinite for a name that was never seen."""

    ratio: Floats
    chance_variance: Floats  # If the name has no effect.
    variance: Floats  # With that among its occasions.
    occasions: Ints


class Pooled(NamedTuple):
    """By run. A doubt is a variance relative to the factor's square."""

    factor: Floats
    doubt: Floats  # Before its own days are counted, and without that about its name.
    evidence: Floats  # One over the relative variance of what those days show.
    weight: Floats  # What its days still say about the ordinary level.
    unevenness: Floats  # By name: the relative variance among its runs.


def beyond_noise(difference: Floats, variance: Floats, sure: Floats | float) -> Floats:
    """How much of a difference to believe: none up to `sure` squared standard errors, and soon all past that."""
    return 1 - np.minimum(sure * variance / np.maximum(difference**2, TINY**2), 1) ** 2


def trust_in(ratio: Floats, variance: Floats, prior_variance: Floats | float, sure: Floats | float) -> Floats:
    """For a ratio whose prior is 1. Its root has about the same noise at any size."""
    by_prior = prior_variance / (prior_variance + variance + TINY)
    return np.maximum(by_prior, beyond_noise(2 * (np.sqrt(ratio) - 1), variance, sure))


def _sure(uneven: Floats) -> Floats:
    return np.where(uneven > 1e-4, tuning.SURE_OF_ONE, tuning.SURE_OF_ODD)


class Pool:
    def __init__(self, grouped: Grouped, seen: Seen, today: int, swing: float) -> None:
        self.grouped, self.seen, occasion = grouped, seen, grouped.occasion
        self.ratio = seen.sold / np.maximum(seen.expected, TINY)
        self.recency = 0.5 ** (np.maximum(today - grouped.first_of_occasion, 0) / tuning.HALF_LIFE_DAYS)
        weight, occasions = seen.worth / (1 + seen.worth * tuning.LEAST_VARIANCE), len(self.recency)
        total = sum_by(occasion, weight, occasions)
        self.happened, total = total > 0, np.maximum(total, TINY)
        days = np.maximum(sum_by(occasion, weight * seen.days, occasions) / total, 1)
        self.swing = swing * (1 + (days - 1) * tuning.SHARED_SWING) / days
        self.of_occasion = sum_by(occasion, weight * self.ratio, occasions) / total
        noise = sum_by(occasion, weight / (1 + seen.worth * tuning.LEAST_VARIANCE), occasions) / total**2
        self.variance = noise + self.swing

    def measured(self, name: Ints, names: int) -> Measured:
        """`name` is by occasion."""
        weight = self.happened * self.recency / (self.variance + tuning.LEAST_VARIANCE / 5)
        total, count = sum_by(name, weight, names), np.bincount(name[self.happened], minlength=names)
        share = weight / np.maximum(total, 1e-300)[name]
        ratio = np.where(count > 0, sum_by(name, share * self.of_occasion, names), 1.0)
        freak = tuning.FREAK_SWINGS * sum_by(name, share**2 * self.swing, names) / np.maximum(count, 1) ** 2
        by_chance = sum_by(name, share**2 * self.variance, names) + freak
        scatter = (
            sum_by(name, (share * (self.of_occasion - ratio[name])) ** 2, names) * count / np.maximum(count - 1, 1)
        )
        variance = np.maximum((by_chance - freak) * ratio, scatter)
        return Measured(ratio, np.where(count > 0, by_chance, np.inf), np.where(count > 0, variance, np.inf), count)

    def around(self, effect: Floats, size: Floats, item: Ints | None = None) -> Pooled:
        """By name its `effect`, and its `size` as a logarithm. With `item`, each item has a part that names share."""
        grouped, seen = self.grouped, self.seen
        name, self._factor = grouped.name, np.maximum(effect, LEAST_FACTOR)[grouped.name]
        self._doubt, self._recent = np.zeros(len(name)), self.recency[grouped.occasion]
        if item is not None:
            everything = np.zeros(item.max() + 1, dtype=np.int64)
            uneven = self._unevenness(everything[item], np.sqrt(np.mean(size**2, keepdims=True)))
            self._take_out(item, everything, uneven, uneven, ITEMS_SHARE)
        uneven = self._unevenness(name, size)
        left = self._take_out(grouped.pair, grouped.name_of_pair, uneven, uneven, ITEMS_SHARE)
        left = self._take_out(grouped.occasion, grouped.name_of_occasion, uneven, left, OCCASIONS_SHARE, self.swing)
        ratio, worth = self._residuals()
        own = np.maximum(left, uneven / 10)[name]
        trust = trust_in(ratio, 1 / worth, own, _sure(uneven)[name])
        factor = np.clip(self._factor * (1 + trust * (ratio - 1)), LEAST_FACTOR, MOST_FACTOR)
        unsure = np.maximum(uneven[name], (tuning.UNEVEN * np.log(factor)) ** 2)
        weight = np.maximum(1 / (1 + unsure * seen.worth), tuning.LEAST_WEIGHT)
        return Pooled(factor, self._doubt + own, worth, weight, uneven)

    def _residuals(self) -> tuple[Floats, Floats]:
        """Each run's ratio to its factor so far, and one over the variance of that."""
        return self.ratio / self._factor, np.maximum(self.seen.worth * self._factor, TINY)

    def _unevenness(self, name: Ints, size: Floats) -> Floats:
        """By name, the variance among its runs beyond their noise."""
        ratio, worth = self._residuals()
        prior, names = (tuning.UNEVEN * np.clip(size, -2, 2)) ** 2, len(size)
        weight = (worth / (1 + worth * (tuning.LEAST_VARIANCE + prior[name]))) ** 2 * self._recent
        excess = weight * ((ratio - 1) ** 2 - 1 / worth - self.swing[self.grouped.occasion] - prior[name])
        total = np.maximum(sum_by(name, weight, names), 1e-100)
        found, variance = sum_by(name, excess, names) / total, sum_by(name, excess**2, names) / total**2
        noise = sum_by(name, weight / worth, names) / total  # A lasting swing in an item's level looks the same.
        variance += (tuning.BEYOND_WANDERING * noise) ** 2 / tuning.SURE_OF_NAME
        return np.clip(prior + found * beyond_noise(found, variance, tuning.SURE_OF_NAME), prior / 10, 4)

    def _take_out(
        self, group: Ints, name: Ints, uneven: Floats, left: Floats, share: float, swing: Floats | float = 0.0
    ) -> Floats:
        """Gives each group's part to its runs' factors, and returns the variance that is then left, by name.

        `name` is by group. The variance among groups is the covariance of two runs in one.
        """
        (ratio, worth), groups, names = self._residuals(), len(name), len(left)
        weight = self._recent * worth / (1 + worth * (left * (1 - share) + tuning.LEAST_VARIANCE / 10)[name][group])
        terms = weight * (ratio - 1)
        total, squares, summed, squared, crossed = (
            sum_by(group, each, groups) for each in (weight, weight**2, terms, terms**2, terms * weight)
        )
        total = np.maximum(total, TINY)
        couples = np.maximum(total**2 - squares, 0)
        # Large groups count as one, so that their runs are not taken for so many independent couples.
        say = 1 / (1 + total * left[name]) ** 2
        prior = (
            PRIOR_RUNS
            * sum_by(name, say * squares, names)
            / np.maximum(np.bincount(name[total > TINY], minlength=names), 1)
            + 1e-100
        )
        covariance = sum_by(name, say * (summed**2 - squared - couples * swing), names)
        among = np.clip((covariance + prior * share * uneven) / (sum_by(name, say * couples, names) + prior), 0, left)
        mean = summed / total
        scatter = (squared - 2 * mean * crossed + mean**2 * squares) / np.maximum(couples, total**2 / 10)
        variance = np.maximum(1 / total, scatter) + swing
        trust = trust_in(np.maximum(1 + mean, 0), variance, among[name], _sure(uneven)[name])
        self._factor = np.maximum(self._factor * (1 + trust * mean)[group], LEAST_FACTOR)
        self._doubt += (among[name] * variance / (among[name] + variance))[group]
        return left - among
