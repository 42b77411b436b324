"""Distributions with ends: tables of values, and ranges too wide to list."""

import numpy as np

from pickface.demand.counts import counts_where
from pickface.demand.distribution import Family
from pickface.runtime.arrays import Array, Floats, Ints, distinct_pairs, offsets_of, sum_by
from pickface.runtime.caching import cached_property
from pickface.runtime.compiling import kernel

ROUNDING_SLACK = 1e-12


def _stretch(factors: Floats, mean: Floats, lowest: Ints) -> Floats:
    """How far to stretch about the mean to keep variance over mean; less where that would reach below zero."""
    return np.minimum(np.sqrt(factors), factors * mean / np.maximum(mean - lowest, 1e-12))


class Bounded(Family):
    def widened(self, factor_variance: Floats, rise: Floats) -> Family:
        """A row keeps its ends unless the factor adds more variance than the row has, and than a count would."""
        return counts_where(
            factor_variance * self.mean**2 > np.maximum(self.variance, self.mean), self, factor_variance, self
        )


class Table(Bounded):
    """Each row lists its values and their chances."""

    def __init__(self, owner: Ints, values: Ints, chances: Floats) -> None:
        possible = chances > 0
        self.owner, self.values, position = distinct_pairs(owner[possible], values[possible])
        self.offsets = offsets_of(np.bincount(self.owner))
        chances = sum_by(position, chances[possible], len(self.owner))
        self.chances = chances / sum_by(self.owner, chances, len(self.offsets) - 1)[self.owner]
        self.floor, self.ceiling = self.values[self.offsets[:-1]], self.values[self.offsets[1:] - 1]
        self.cumulative = _running_sums(self.offsets, self.chances)
        self.cumulative[self.offsets[1:] - 1] = 1.0

    @property
    def variance(self) -> Floats:
        return sum_by(self.owner, self.chances * (self.values - self.mean[self.owner]) ** 2, len(self.rows))

    def _through(self, running: Floats, rows: Ints, values: Ints) -> Floats:
        """A running sum, read at the last listed value that is not above each value."""
        after = _search(self.offsets, self.values.astype(np.float64), rows, values + 0.5)
        return np.where(after > self.offsets[rows], running[after - 1], 0.0)

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        return self._through(self.cumulative, rows, values)

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        return self.values[_search(self.offsets, self.cumulative, rows, shares - ROUNDING_SLACK)]

    @cached_property
    def _partial_means(self) -> Floats:
        return _running_sums(self.offsets, self.chances * self.values)

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        beyond = self._partial_means[self.offsets[rows + 1] - 1] - self._through(self._partial_means, rows, levels)
        return np.maximum(beyond - levels * (1 - self.cdf(rows, levels)), 0)

    def scaled(self, factors: Floats) -> Family:
        """A value that lands between two whole numbers is shared between them, which keeps the mean exact."""
        mean, stretch = self.mean[self.owner], _stretch(factors, self.mean, self.floor)[self.owner]
        moved = factors[self.owner] * mean + stretch * (self.values - mean)
        moved = np.where(factors[self.owner] == 1, self.values, np.maximum(moved, 0).round(9))
        lower = moved.astype(np.int64)
        upper_share = moved - lower
        chances = np.concatenate([self.chances * (1 - upper_share), self.chances * upper_share])
        return Table(np.tile(self.owner, 2), np.concatenate([lower, lower + 1]), chances)


class Range(Bounded):
    """Every whole number from floor to ceiling is equally likely."""

    def __init__(self, low: Ints, high: Ints) -> None:
        self.floor, self.ceiling, self.width = low, high, high - low + 1

    @property
    def variance(self) -> Floats:
        return (self.width.astype(np.float64) ** 2 - 1) / 12

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        return np.clip((values - self.floor[rows] + 1) / self.width[rows], 0, 1)

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        place = np.ceil((shares - ROUNDING_SLACK) * self.width[rows]).astype(np.int64) - 1
        return self.floor[rows] + np.maximum(place, 0)

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        start = np.maximum(levels, self.floor[rows])
        above = np.maximum(self.ceiling[rows] - start, 0).astype(np.float64)
        return (start - levels) + above * (above + 1) / 2 / self.width[rows]

    def scaled(self, factors: Floats) -> Family:
        reach = _stretch(factors, self.mean, self.floor) * (self.width - 1) / 2
        low = np.maximum(np.floor(factors * self.mean - reach + 1e-6), 0).astype(np.int64)
        return Range(low, np.maximum(np.rint(2 * factors * self.mean).astype(np.int64) - low, low))


@kernel
def _running_sums(offsets: Ints, terms: Floats) -> Floats:
    sums = np.empty(len(terms))
    for row in range(len(offsets) - 1):
        total = 0.0
        for index in range(offsets[row], offsets[row + 1]):
            total += terms[index]
            sums[index] = total
    return sums


@kernel
def _search(offsets: Ints, rising: Array, rows: Ints, targets: Floats) -> Ints:
    """The first position in each row's run whose entry reaches the target."""
    positions = np.empty(len(rows), dtype=np.int64)
    for index in range(len(rows)):
        low, high = offsets[rows[index]], offsets[rows[index] + 1]
        while low < high:
            middle = (low + high) // 2
            if rising[middle] < targets[index]:
                low = middle + 1
            else:
                high = middle
        positions[index] = low
    return positions
