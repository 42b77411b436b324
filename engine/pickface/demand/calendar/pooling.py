"""Pooling what the runs sold over occasions and names, and judging how much of that to believe."""

from typing import NamedTuple

import numpy as np

from pickface.demand.calendar.record import Seen
from pickface.demand.calendar.runs import Grouped
from pickface.runtime.arrays import Floats, Ints, sum_by
from pickface.tuning import calendar as tuning

TINY = 1e-12
LEAST_FACTOR, MOST_FACTOR = 1e-3, 1_000.0


class Measured(NamedTuple):
    """By name: sold over expected, and its variance. That is infinite for a name that was never seen."""

    ratio: Floats
    chance_variance: Floats  # If the name has no effect.
    variance: Floats  # With that among its occasions.
    occasions: Ints


def beyond_noise(difference: Floats, variance: Floats, sure: Floats | float) -> Floats:
    """How much of a difference to believe: none up to `sure` squared standard errors, and soon all past that."""
    return 1 - np.minimum(sure * variance / np.maximum(difference**2, TINY**2), 1) ** 2


def trust_in(ratio: Floats, variance: Floats, prior_variance: Floats | float, sure: Floats | float) -> Floats:
    """For a ratio whose prior is 1. Its root has about the same noise at any size."""
    by_prior = prior_variance / (prior_variance + variance + TINY)
    return np.maximum(by_prior, beyond_noise(2 * (np.sqrt(ratio) - 1), variance, sure))


class Pool:
    """`ratio` is sold over expected by run, and `of_occasion` by occasion. The rest is by occasion too."""

    def __init__(self, grouped: Grouped, seen: Seen, today: int, swing: float) -> None:
        self.grouped, self.seen, occasion = grouped, seen, grouped.occasion
        self.ratio = seen.sold / np.maximum(seen.expected, TINY)
        self.recency = 0.5 ** (np.maximum(today - grouped.first_of_occasion, 0) / tuning.HALF_LIFE_DAYS)
        weight, occasions = seen.worth / (1 + seen.worth * tuning.LEAST_VARIANCE), len(self.recency)
        total = sum_by(occasion, weight, occasions)
        self.happened, total = total > 0, np.maximum(total, TINY)
        days = np.maximum(sum_by(occasion, weight * seen.days, occasions) / total, 1)
        self.swing = swing * (1 + (days - 1) * tuning.SHARED_SWING) / days
        self.of_occasion = sum_by(occasion, weight * self._without_outliers(weight), occasions) / total
        noise = sum_by(occasion, weight / (1 + seen.worth * tuning.LEAST_VARIANCE), occasions) / total**2
        self.variance = noise + self.swing

    def _without_outliers(self, weight: Floats) -> Floats:
        """A slow mover's ratio may be large by a few chance sales, and is left as it is."""
        name, ratio, by_chance = self.grouped.name, self.ratio, tuning.LARGEST_RUN / np.maximum(self.seen.worth, TINY)
        total = np.maximum(sum_by(name, weight, self.grouped.names), TINY)
        for _ in range(2):
            usual = np.maximum(sum_by(name, weight * ratio, self.grouped.names) / total, 1)
            ratio = np.minimum(ratio, tuning.LARGEST_RUN * usual[name] + by_chance)
        return ratio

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
