"""Continuous distributions, rounded to the nearest whole number with everything below zero counted as zero."""

from abc import abstractmethod

import numpy as np
from scipy import special

from pickface.demand.counts import counts_where
from pickface.demand.distribution import TAIL, Family
from pickface.runtime.arrays import Array, Floats, Ints

NARROW_SPAN = 48
WIDEST_NORMAL = 0.1
TINY = 1e-12


def to_units(amounts: Array) -> Ints:
    return np.maximum(np.ceil(amounts - 0.5), 0).astype(np.int64)


class Rounded(Family):
    @abstractmethod
    def below(self, rows: Ints, amounts: Array) -> Floats:
        """The continuous cdf."""

    @abstractmethod
    def beyond(self, rows: Ints, amounts: Array) -> Floats:
        """The continuous E[max(X - amount, 0)]."""

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        return np.where(values >= 0, self.below(rows, np.maximum(values, 0) + 0.5), 0.0)

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        """Summed where the distribution is narrow; else a few terms, then the integral with its midpoint correction."""
        start = np.maximum(levels, self.floor[rows])
        span = self.ceiling[rows] - start
        wide = span > NARROW_SPAN
        excess = (start - levels) + self.sum_survival(rows, start, np.where(wide, 4, span))
        rows, rest = rows[wide], start[wide] + 4.0
        density = self.below(rows, rest + 0.5) - self.below(rows, rest - 0.5)
        excess[wide] += np.maximum(self.beyond(rows, rest) - density / 24, 0)
        return excess


class RoundedNormal(Rounded):
    def __init__(self, centre: Floats, sd: Floats) -> None:
        self.centre, self.sd = centre, np.maximum(sd, TINY)
        self.floor, self.ceiling = (to_units(centre + side * np.sqrt(2 * TAIL) * self.sd) for side in (-1, 1))

    @property
    def variance(self) -> Floats:
        """Of the part above zero, before rounding."""
        score = np.clip(self.centre / self.sd, -10, 10)
        above, density = special.ndtr(score), np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        return self.sd**2 * ((score**2 + 1) * above + score * density - (score * above + density) ** 2)

    def below(self, rows: Ints, amounts: Array) -> Floats:
        return special.ndtr((amounts - self.centre[rows]) / self.sd[rows])

    def beyond(self, rows: Ints, amounts: Array) -> Floats:
        score = (amounts - self.centre[rows]) / self.sd[rows]
        return self.sd[rows] * (np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi) - score * special.ndtr(-score))

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        return to_units(self.centre[rows] + self.sd[rows] * special.ndtri(np.clip(shares, TINY, 1 - TINY)))

    def sample(self, rng: np.random.Generator) -> Ints:
        return to_units(self.centre + self.sd * rng.standard_normal(len(self.sd)))

    def scaled(self, factors: Floats) -> Family:
        return RoundedNormal(self.centre * factors, self.sd * np.sqrt(factors))

    def widened(self, factor_variance: Floats, rise: Floats) -> Family:
        """A normal that is too wide for its mean would gain from what lies below zero."""
        added = factor_variance * self.centre**2
        wider = RoundedNormal(self.centre, np.where(factor_variance > 0, np.sqrt(self.sd**2 + added), self.sd))
        return counts_where(factor_variance > WIDEST_NORMAL, self, factor_variance, wider)


class RoundedGamma(Rounded):
    def __init__(self, shape: Floats, scale: Floats) -> None:
        self.shape, self.scale = np.maximum(shape, 1e-100), scale
        spread = np.sqrt(2 * TAIL * shape)
        self.floor = to_units(scale * (shape - spread))
        self.ceiling = np.where(shape > 0, to_units(scale * (shape + spread + TAIL)), 0)

    @property
    def variance(self) -> Floats:
        """Before rounding."""
        return self.shape * self.scale**2

    def below(self, rows: Ints, amounts: Array) -> Floats:
        return special.gammainc(self.shape[rows], amounts / self.scale[rows])

    def beyond(self, rows: Ints, amounts: Array) -> Floats:
        shape, scale = self.shape[rows], self.scale[rows]
        above = special.gammaincc(shape, amounts / scale)
        return shape * scale * special.gammaincc(shape + 1, amounts / scale) - amounts * above

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        return to_units(self.scale[rows] * special.gammaincinv(self.shape[rows], np.minimum(shares, 1 - TINY)))

    def sample(self, rng: np.random.Generator) -> Ints:
        return to_units(rng.gamma(self.shape, self.scale))

    def scaled(self, factors: Floats) -> Family:
        return RoundedGamma(self.shape * factors, self.scale)

    def widened(self, factor_variance: Floats, rise: Floats) -> Family:
        return RoundedGamma(
            self.shape / (1 + factor_variance * self.shape), self.scale * (1 + factor_variance * self.shape)
        )
