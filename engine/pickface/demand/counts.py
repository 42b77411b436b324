"""Poisson and negative binomial demand."""

import numpy as np
from scipy import special

from pickface.demand.distribution import TAIL, Family, Listing, stack
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.runtime.compiling import kernel

# Adding up probabilities from zero beats the special functions for this many terms, if the first does not underflow.
MOST_TERMS = 1_500
LEAST_LOG_CHANCE = -600.0
POISSON_DISPERSION = 1e-9
INVERSES = 1 / np.arange(1, MOST_TERMS + 1)


class Counts(Family):
    """`dispersion` is variance over mean, less one; 0 is Poisson."""

    def __init__(self, mean: Floats, dispersion: Floats) -> None:
        self.average = mean
        self.dispersion = np.where(dispersion > POISSON_DISPERSION, dispersion, 0.0)
        spread = np.sqrt(2 * TAIL * mean * (1 + dispersion))  # Bernstein's inequality for a sub-gamma variable.
        self.floor = np.maximum(mean - spread, 0).astype(np.int64)
        self.ceiling = np.where(mean > 0, np.ceil(mean + spread + TAIL * (dispersion + 0.5)), 0).astype(np.int64)

    @cached_property
    def mean(self) -> Floats:
        return self.average

    @property
    def variance(self) -> Floats:
        return self.average * (1 + self.dispersion)

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        shares = _add_up_to(self.average, self.dispersion, rows, values, False)
        if len(hard := np.flatnonzero(shares < 0)):
            mean, dispersion, count = self.average[rows[hard]], self.dispersion[rows[hard]], values[hard] + 1.0
            poisson, mixed = dispersion == 0, dispersion > 0
            shares[hard[poisson]] = special.gammaincc(count[poisson], mean[poisson])
            mean, dispersion, count = mean[mixed], dispersion[mixed], count[mixed]
            shares[hard[mixed]] = special.betainc(mean / dispersion, count, 1 / (1 + dispersion))
        return shares

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        values = np.minimum(_count_up_to(self.average, self.dispersion, rows, shares), self.ceiling[rows])
        hard = values < 0
        values[hard] = super().quantile(rows[hard], shares[hard])
        return values

    def add_chances(self, listing: Listing, chances: Floats) -> None:
        hard = _add_chances(self.average, self.dispersion, listing, chances)
        super().add_chances(listing.take(hard), chances)

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        excess = _add_up_to(self.average, self.dispersion, rows, levels, True)
        if len(hard := np.flatnonzero(excess < 0)):
            excess[hard] = self._excess_by_cdf(rows[hard], levels[hard])
        return np.where(levels < self.ceiling[rows], excess, 0.0)

    def _excess_by_cdf(self, rows: Ints, levels: Ints) -> Floats:
        """E[D; D > u] is the mean times P(D' >= u), where D' has the same dispersion and one more success to go."""
        beyond = self.average[rows] * (1 - self._size_biased.cdf(rows, levels - 1))
        return np.maximum(beyond - levels * (1 - self.cdf(rows, levels)), 0)

    @cached_property
    def _size_biased(self) -> "Counts":
        return Counts(self.average + self.dispersion, self.dispersion)

    def sample(self, rng: np.random.Generator) -> Ints:
        rate, mixed = self.average.copy(), self.dispersion > 0
        rate[mixed] = rng.gamma(rate[mixed] / self.dispersion[mixed], self.dispersion[mixed])
        return rng.poisson(rate)

    def scaled(self, factors: Floats) -> Family:
        return Counts(self.average * factors, self.dispersion)

    def widened(self, factor_variance: Floats, rise: Floats) -> Family:
        return Counts(self.average, self.dispersion + factor_variance * self.average)

    def take(self, rows: Ints) -> Family:
        return Counts(self.average[rows], self.dispersion[rows])


def counts_where(replaced: Flags, family: Family, factor_variance: Floats, others: Family) -> Family:
    """`others`, but in these rows counts with the family's mean and its widened variance."""
    rows, kept, mean = np.flatnonzero(replaced), np.flatnonzero(~replaced), family.mean[replaced]
    if not len(rows):
        return others
    dispersion = np.maximum(family.variance[rows] / np.maximum(mean, 1e-12) + factor_variance[rows] * mean - 1, 0)
    return stack([(kept, others.take(kept)), (rows, Counts(mean, dispersion))])


@kernel
def _recurrence(mean: float, dispersion: float) -> tuple[float, float, float]:
    """log P(0), and the a and b of P(k + 1) = P(k) * (a + b * k) / (k + 1)."""
    log_zero = -mean * np.log1p(dispersion) / dispersion if dispersion > 0 else -mean
    return log_zero, mean / (1 + dispersion), dispersion / (1 + dispersion)


@kernel
def _add_up_to(mean: Floats, dispersion: Floats, rows: Ints, values: Ints, excess: bool) -> Floats:
    """The cdf or the `excess`, or -1 where summing is too slow. Rising values of one row carry on from each other.

    Adding up the recurrence gives E[D; D > u] = mean P(D > u) + (mean + dispersion u) P(u).
    """
    shares = np.empty(len(rows))
    row, reached, chance, total, log_zero, base, slope = -1, 0, 0.0, 0.0, 0.0, 0.0, 0.0
    for index in range(len(rows)):
        value = values[index]
        if value < 0 or mean[rows[index]] == 0:
            shares[index] = (mean[rows[index]] - min(value, 0)) if excess else 0.0 if value < 0 else 1.0
            continue
        if rows[index] != row or value < reached:
            row, reached = rows[index], 0
            log_zero, base, slope = _recurrence(mean[row], dispersion[row])
            chance = total = np.exp(log_zero)
        if log_zero < LEAST_LOG_CHANCE or value - reached > MOST_TERMS:
            shares[index] = -1.0
            continue
        while reached < value:
            chance *= (base + slope * reached) / (reached + 1)
            total += chance
            reached += 1
            if chance < 1e-290:  # Far in the tail, and arithmetic on subnormal numbers is slow.
                chance = 0.0
        if excess:
            above = (mean[row] - value) * max(1 - total, 0.0) + (mean[row] + dispersion[row] * value) * chance
            shares[index] = max(above, 0.0)
        else:
            shares[index] = min(total, 1.0)
    return shares


@kernel
def _count_up_to(mean: Floats, dispersion: Floats, rows: Ints, shares: Floats) -> Ints:
    """The quantile, or -1 where summing is too slow."""
    values = np.full(len(rows), -1)
    for index in range(len(rows)):
        log_zero, base, slope = _recurrence(mean[rows[index]], dispersion[rows[index]])
        if log_zero < LEAST_LOG_CHANCE:
            continue
        chance = total = np.exp(log_zero)
        for value in range(MOST_TERMS):
            if total >= shares[index]:
                values[index] = value
                break
            chance *= (base + slope * value) * INVERSES[value]
            total += chance
    return values


@kernel
def _add_chances(mean: Floats, dispersion: Floats, listing: Listing, chances: Floats) -> Flags:
    """Returns where summing is too slow, and nothing was added."""
    hard = np.zeros(len(listing.rows), dtype=np.bool_)
    for index in range(len(listing.rows)):
        log_zero, base, slope = _recurrence(mean[listing.rows[index]], dispersion[listing.rows[index]])
        step, first, last = listing.step[index], listing.first[index], listing.lengths[index] - 1
        hard[index] = log_zero < LEAST_LOG_CHANCE or step * last > MOST_TERMS
        if hard[index]:
            continue
        left, place, filled = listing.weight[index], np.uint64(first), 0
        chance = left * np.exp(log_zero)
        for value in range(step * last):
            chances[place] += chance
            left, filled = left - chance, filled + 1
            if filled == step:
                place, filled = place + np.uint64(1), 0
            if chance < 1e-290:
                break
            chance *= (base + slope * value) * INVERSES[value]
        chances[first + last] += max(left, 0.0)
    return hard
