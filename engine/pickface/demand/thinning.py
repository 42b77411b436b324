"""A day's demand in a part of the day. The orders are fewer there, and no smaller.

The parts of a day are independent. Poisson and negative binomial demand then adds up to the day's exactly, and so does
a constant. Any other keeps its mean and its large orders, and the rest of it keeps about its variance.
"""

import numpy as np

from pickface.demand.counts import Counts
from pickface.demand.distribution import Distribution, Family, FamilyRows, FamilyStack, Rows, stack
from pickface.demand.mixture import Lumpy, Mixture
from pickface.demand.tables import Table
from pickface.runtime.arrays import Floats, Ints, sum_by
from pickface.runtime.caching import cached_property

# A table's value is one large order from this many times its mean.
LARGE = 2
SLACK = 1e-9


class Steady(Distribution):
    """So many units for certain, and a count beside them."""

    def __init__(self, units: Ints, counts: Counts) -> None:
        self.units, self.counts = units, counts
        self.floor, self.ceiling = counts.floor + units, counts.ceiling + units

    @cached_property
    def mean(self) -> Floats:
        return self.counts.mean + self.units

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        return self.counts.cdf(rows, values - self.units[rows])

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        return self.counts.quantile(rows, shares) + self.units[rows]

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        beyond = levels - self.units[rows]
        return self.counts.excess(rows, np.maximum(beyond, 0)) + np.maximum(-beyond, 0)

    def sample(self, rng: np.random.Generator) -> Ints:
        return self.counts.sample(rng) + self.units


def thinned(day: Family, begin: float, end: float) -> Distribution:
    """The demand that comes between these shares of the day's."""
    if (begin, end) == (0, 1):
        return day
    match day:
        case Counts():
            return day.scaled(np.full(len(day.rows), end - begin))
        case FamilyStack():
            return stack([(members, thinned(part, begin, end)) for members, part in day.parts])
        case FamilyRows():
            return Rows(thinned(day.base, begin, end), day.members)
        case Lumpy():
            (ordinary, share), (large, large_share) = day.parts
            moments = share * ordinary.mean, share * (ordinary.variance + ordinary.mean**2)
            return _with_large_orders(*moments, large, large_share, begin, end)
        case Table():
            return _of_table(day, begin, end)
    return by_moments(day.mean, day.variance, begin, end)


def units_between(units: Ints | Floats, begin: float, end: float) -> Ints:
    """Of a day's units that come at an even pace. The parts add up to them."""
    return (np.floor(units * end + 0.5 + SLACK) - np.floor(units * begin + 0.5 + SLACK)).astype(np.int64)


def by_moments(mean: Floats, variance: Floats, begin: float, end: float) -> Distribution:
    """Of a day with this mean and variance. What makes it steadier than Poisson's comes at an even pace."""
    steady = np.floor(np.maximum(mean - np.maximum(variance, 0), 0) + SLACK)
    rest = np.where(mean - steady > SLACK * steady, mean - steady, 0.0)
    counts = Counts(rest * (end - begin), np.maximum(variance / np.where(rest > 0, rest, np.inf) - 1, 0))
    return Steady(units_between(steady, begin, end), counts) if steady.any() else counts


def _with_large_orders(
    mean: Floats, square: Floats, large: Distribution, large_share: Floats, begin: float, end: float
) -> Distribution:
    """`mean` and `square` are the moments of a day's demand, with the days of a large order counted as 0."""
    here, ordinary_days = large_share * (end - begin), np.maximum(1 - large_share, SLACK)
    variance = square / ordinary_days - (mean / ordinary_days) ** 2
    return Mixture(by_moments(mean / (1 - here), variance, begin, end), 1 - here, large, here)


def _of_table(day: Table, begin: float, end: float) -> Distribution:
    is_large, rows = (day.values >= LARGE * day.mean[day.owner] - SLACK) & (day.values > 0), len(day.rows)
    if not is_large.any():
        return by_moments(day.mean, day.variance, begin, end)
    large_share = sum_by(day.owner, day.chances * is_large, rows)
    mean, square = (sum_by(day.owner, day.chances * ~is_large * (1.0 * day.values) ** power, rows) for power in (1, 2))
    large = Table(day.owner, day.values, np.where(large_share[day.owner] > 0, day.chances * is_large, day.chances))
    return _with_large_orders(mean, square, large, large_share, begin, end)
