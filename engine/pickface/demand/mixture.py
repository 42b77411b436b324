"""Demand that is ordinary in most periods, and in the others either nothing or a large order."""

from collections.abc import Sequence

import numpy as np

from pickface.demand.distribution import Distribution, Family, Listing
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.tuning import forecast as tuning


class Mixture(Distribution):
    """The chance that is left after `ordinary_share` and `large_share` is that of no demand."""

    def __init__(
        self, ordinary: Distribution, ordinary_share: Floats, large: Distribution, large_share: Floats
    ) -> None:
        self.parts: Sequence[tuple[Distribution, Floats]] = (ordinary, ordinary_share), (large, large_share)
        self.ceiling = np.maximum(ordinary.ceiling, large.ceiling * (large_share > 0))
        self.floor = np.zeros_like(self.ceiling)

    def cdf(self, rows: Ints, values: Ints) -> Floats:
        ordinary, large = (share[rows] * (1 - part.cdf(rows, values)) for part, share in self.parts)
        return np.where(values >= 0, 1 - ordinary - large, 0.0)

    def excess(self, rows: Ints, levels: Ints) -> Floats:
        ordinary, large = (share[rows] * part.excess(rows, levels) for part, share in self.parts)
        return ordinary + large

    def add_chances(self, listing: Listing, chances: Floats) -> None:
        idle = np.ones(len(listing.rows))
        for part, share in self.parts:
            part.add_chances(listing._replace(weight=listing.weight * share[listing.rows]), chances)
            idle -= share[listing.rows]
        chances[listing.first] += listing.weight * np.maximum(idle, 0)

    @cached_property
    def mean(self) -> Floats:
        ordinary, large = (share * part.mean for part, share in self.parts)
        return ordinary + large

    def reach(self, tail: float) -> Ints:
        shares = [(part, np.maximum(1 - tail / 2 / np.maximum(share, 1e-300), 0)) for part, share in self.parts]
        return np.maximum(*(part.quantile(self.rows, share) * (share > 0) for part, share in shares))

    def sample(self, rng: np.random.Generator) -> Ints:
        (ordinary, ordinary_share), (large, large_share) = self.parts
        which = rng.random(len(self.rows))
        return np.where(which < ordinary_share, ordinary.sample(rng), large.sample(rng) * (which >= 1 - large_share))


class Lumpy(Mixture, Family):
    """A mixture of two families."""

    parts: Sequence[tuple[Family, Floats]]

    @property
    def variance(self) -> Floats:
        ordinary, large = (share * (part.variance + part.mean**2) for part, share in self.parts)
        return ordinary + large - self.mean**2

    def scaled(self, factors: Floats) -> Family:
        (ordinary, ordinary_share), (large, large_share) = self.parts
        return Lumpy(ordinary.scaled(factors), ordinary_share, large.scaled(factors), large_share)

    def widened(self, factor_variance: Floats, rise: Floats) -> Family:
        """A rise brings more buyers, and so fewer empty days. What they buy varies more, by Taylor's law."""
        (ordinary, share), (large, large_share) = self.parts
        rise, room = np.maximum(rise, 1), 1 - large_share
        more = np.where(rise > 1, room * (1 - np.clip(1 - share / room, 0, 1) ** rise), share)
        ordinary = ordinary.scaled(np.divide(share, more, out=np.ones(len(more)), where=more > 0))
        beyond_counts = np.maximum(ordinary.variance - ordinary.mean, 0) / np.maximum(ordinary.mean**2, 1e-12)
        lumpier = beyond_counts * (rise**tuning.RISE_POWER - 1)
        return Lumpy(
            ordinary.widened(factor_variance + lumpier, rise), more, large.widened(factor_variance, rise), large_share
        )

    def take(self, rows: Ints) -> Family:
        (ordinary, ordinary_share), (large, large_share) = self.parts
        return Lumpy(ordinary.take(rows), ordinary_share[rows], large.take(rows), large_share[rows])
