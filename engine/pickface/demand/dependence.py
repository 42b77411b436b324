"""Demand that depends on that of a day before. A wave follows the same wave, so whole days keep their correlation."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from pickface.demand.distribution import ROWS_AT_ONCE, SUMMED_TERMS, Distribution, Rows, stack
from pickface.demand.rounded import RoundedNormal
from pickface.demand.thinning import by_moments
from pickface.demand.weekly import Weekly
from pickface.runtime.arrays import Array, Floats, Ints
from pickface.runtime.caching import cached_property

UNKNOWN = -1
NONE, UNIFORM_NOISE, EQUALITY, NORMAL = range(4)
NARROWEST = 1e-9


@dataclass(frozen=True)
class Copula:
    """This period's share of its distribution, given that the last one's was from `low` to `high`. A row each.

    Both kinds come down to an interval and a weight. With equality the share is in the interval with the weight's
    chance, and else anywhere. With uniform noise it is the weighted sum of a share in the interval and a fresh one.
    """

    noisy: Array
    weight: Floats
    low: Floats
    width: Floats

    @classmethod
    def given(cls, kind: Ints, correlation: Floats, low: Floats, high: Floats) -> Self:
        width = np.maximum(high - low, NARROWEST)
        start = np.minimum(np.where(correlation < 0, 1 - high, low), 1 - width)
        return cls(kind == UNIFORM_NOISE, np.abs(correlation), start, width)

    def _trapezoid(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """The sum of two uniforms: where it starts, and their widths, the narrower first."""
        one, other = self.weight[rows] * self.width[rows], 1 - self.weight[rows]
        return self.weight[rows] * self.low[rows], np.minimum(one, other) + 1e-300, np.maximum(one, other)

    def cdf(self, rows: Ints, shares: Floats) -> Floats:
        weight = self.weight[rows]
        mixed = weight * np.clip((shares - self.low[rows]) / self.width[rows], 0, 1) + (1 - weight) * shares
        start, narrow, wide = self._trapezoid(rows)
        past = shares - start
        rising, falling = np.clip(past, 0, narrow), np.clip(past - wide, 0, narrow)
        area = (rising * (rising / narrow) - falling * (falling / narrow)) / 2 + np.clip(past - narrow, 0, wide)
        return np.clip(np.where(self.noisy[rows], area / wide, mixed), 0, 1)

    def quantile(self, rows: Ints, chances: Floats) -> Floats:
        weight, low, width = self.weight[rows], self.low[rows], self.width[rows]
        fresh = np.maximum(1 - weight, 1e-15)
        inside = (chances + weight * low / width) / (fresh + weight / width)
        mixed = np.clip(inside, (chances - weight) / fresh, chances / fresh)
        start, narrow, wide = self._trapezoid(rows)
        nearer = np.minimum(chances, 1 - chances) * wide
        from_end = np.where(nearer < narrow / 2, np.sqrt(2 * nearer * narrow), nearer + narrow / 2)
        summed = start + np.where(chances < 0.5, from_end, narrow + wide - from_end)
        return np.clip(np.where(self.noisy[rows], summed, mixed), 0, 1)


class Coupled(Distribution):
    """Rows of a distribution, seen through a copula."""

    def __init__(self, base: Distribution, members: Ints, copula: Copula) -> None:
        self.plain, self.copula = Rows(base, members), copula
        self.floor, self.ceiling = self.plain.floor, self.plain.ceiling

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        shares = self.copula.cdf(rows, self.plain.cdf(rows, values))
        return np.where(values >= self.ceiling[rows], 1.0, shares)

    def quantile(self, rows: Ints, shares: Floats) -> Ints:
        return self.plain.quantile(rows, self.copula.quantile(rows, shares))

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        start = np.maximum(levels, self.floor[rows])
        far = (left := self.ceiling[rows] - start) > SUMMED_TERMS
        found = (start - levels) + self.sum_survival(rows, start, np.where(far, 0, left))
        places = np.flatnonzero(far)
        for first in range(0, len(places), ROWS_AT_ONCE):
            some = places[first : first + ROWS_AT_ONCE]
            found[some] += self._excess_on_a_grid(rows[some], start[some])
        return found

    def _excess_on_a_grid(self, rows: Ints, levels: Ints) -> Floats:
        """By the midpoint rule. A row's levels share one grid, as a lattice asks for thousands of them."""
        own, place = np.unique(rows, return_inverse=True)
        floor, stride = self.floor[own, None], -(-(self.ceiling - self.floor)[own, None] // SUMMED_TERMS) | 1
        middles = floor + np.arange(SUMMED_TERMS + 1) * stride + stride // 2
        survival = 1 - self.cdf(own.repeat(SUMMED_TERMS + 1), middles.ravel()).reshape(middles.shape)
        beyond = np.cumsum(survival[:, ::-1], axis=1)[:, ::-1] * stride
        cell, gone = np.divmod(levels - floor[place, 0], stride[place, 0])
        rest = stride[place, 0] - gone
        return beyond[place, cell + 1] + rest * (1 - self.cdf(rows, levels + (rest - 1) // 2))


@dataclass(frozen=True)
class Dependence:
    """By item. The centre and the sd are those of normal demand."""

    kind: Ints
    last_demand: Ints
    correlation: Floats
    centre: Floats
    sd: Floats

    @cached_property
    def present(self) -> bool:
        return bool(self.kind.any())

    def take(self, rows: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def step(self, own: Weekly, period: int, items: Ints, demand: Ints) -> tuple[Floats, Floats]:
        """The shares between which a period's demand lies in its distribution; 0 and 1 where it is unknown."""
        distribution, known = own.on(period), demand != UNKNOWN
        low, high = (distribution.cdf(items, values) for values in (demand - 1, demand))
        certain = distribution.floor[items] == distribution.ceiling[items]
        return np.where(known & ~certain, low, 0.0), np.where(known & ~certain, high, 1.0)

    def given(self, own: Weekly, period: int, items: Ints, last_demand: Ints) -> Distribution:
        """A row for each of these items, which may repeat, given its demand a day before."""
        kind, current = self.kind[items], own.on(period)
        plain, normal = np.flatnonzero(kind == NONE), np.flatnonzero(kind == NORMAL)
        coupled = np.flatnonzero((kind != NONE) & (kind != NORMAL))
        step = self.step(own, period - own.timeline.periods_in(1), items[coupled], last_demand[coupled])
        copula = Copula.given(kind[coupled], self.correlation[items[coupled]], *step)
        return stack(
            [
                (plain, Rows(current, items[plain])),
                (coupled, Coupled(current, items[coupled], copula)),
                (normal, self._normal(own, period, items[normal], last_demand[normal])),
            ]
        )

    def _normal(self, own: Weekly, period: int, items: Ints, last_demand: Ints) -> Distribution:
        if own.timeline.splits_days:
            return self._normal_in_a_wave(own, period, items, last_demand)
        before, factor = own.factors_on(period - 1)[items], own.factors_on(period)[items]
        centre, sd = self.centre[items], self.sd[items]
        known = (last_demand != UNKNOWN) & (before > 0) & (sd > 0)
        correlation = np.where(known, self.correlation[items], 0.0)
        surprise = (last_demand - centre * before) * np.sqrt(factor / np.where(known, before, 1))
        by_doubt = centre * factor * np.sqrt(own.factor_variance_on(period)[items])
        by_chance = sd * np.sqrt(factor * (1 - correlation**2))
        return RoundedNormal(centre * factor + correlation * surprise, np.hypot(by_chance, by_doubt))

    def _normal_in_a_wave(self, own: Weekly, period: int, items: Ints, last_demand: Ints) -> Distribution:
        """The same autoregression in mean and variance. A wave's normal would lie too often below zero."""
        timeline, earlier = own.timeline, period - own.timeline.periods_in(1)
        (begin, end), day, before = timeline.demand_span(period), own.whole_day(period), own.whole_day(earlier)
        share, variance = np.ptp(timeline.demand_span(earlier)), before.variance[items]
        known = (last_demand != UNKNOWN) & (variance * share > NARROWEST)
        correlation = np.where(known, self.correlation[items], 0.0)
        surprise = (last_demand - own.on(earlier).mean[items]) / max(share, NARROWEST)
        mean = day.mean[items] + correlation * surprise * np.sqrt(day.variance[items] / np.where(known, variance, 1))
        return by_moments(np.maximum(mean, 0), day.variance[items] * (1 - correlation**2), begin, end)
