"""What the site's items have in common. Each item's own estimates start from it."""

from typing import NamedTuple, Self

import numpy as np

from pickface.demand.history.levels import Followed
from pickface.runtime.arrays import Floats, Ints
from pickface.tuning import forecast as tuning


def _pooled(figures: Floats, weights: Floats, prior: float) -> float:
    """A mean over the items, whose weights are at most 1. The prior keeps a few items from having all the say."""
    return float((figures @ weights + prior * tuning.PRIOR_ITEMS) / (weights.sum() + tuning.PRIOR_ITEMS))


class Pooled(NamedTuple):
    speeds: Floats  # By item and speed: its share in the level.
    level: Floats | float  # By item, the mean of a gamma prior on its level,
    shape: float  # and its shape.
    lumpiness: float  # Variance over mean, less one, at a level of 1.
    large_share: float  # Of the days, those with a large order,
    excess: float  # and how far that goes beyond being large, as a share.

    def spread_at(self, level: Floats) -> Floats:
        """The usual variance over mean."""
        return 1 + self.lumpiness * level**tuning.SPREAD_POWER

    @classmethod
    def of(cls, followed: Followed, steps: Ints | int) -> Self:
        """Levels are compared in whole units, each of which is so many of an item's `steps`."""
        own, known = followed.level, np.minimum(followed.evidence, 28) / 28
        level = max(float(np.average(own / steps, weights=known + 1e-12)), 1e-9)
        between = float(np.average((own / steps - level) ** 2, weights=known + 1e-12))
        shape = _pooled(np.full(len(own), np.clip(level**2 / max(between, 1e-18), 0.2, 3)), known, 1.0)
        telling = np.minimum(followed.judged_days / 50, 1)
        lumpiness = np.maximum(followed.spread - 1, 0) / np.maximum(own, 0.5) ** tuning.SPREAD_POWER
        large_days, days = followed.large_days, np.maximum(followed.days, 1)
        return cls(
            speeds=_speed_shares(followed),
            level=level * steps,
            shape=shape,
            lumpiness=_pooled(np.minimum(lumpiness, tuning.MOST_LUMPINESS) * (own > 0.5), telling * (own > 0), 0.2),
            large_share=_pooled(large_days / days, telling, 0.0),
            excess=_pooled(followed.excess / np.maximum(large_days, 1e-9), np.minimum(large_days / 2, 1), 1.0),
        )


def _speed_shares(followed: Followed) -> Floats:
    """The posterior of each speed, under a prior that is up to half what the site's items show."""
    errors = followed.errors + 1e-9
    likelihood = (errors.min(axis=1, keepdims=True) / errors) ** (tuning.TEMPERING * followed.judged_days[:, None])
    prior = usual = np.array(tuning.SPEED_PRIOR)
    for _ in range(3):
        shares = likelihood * prior
        shares /= shares.sum(axis=1, keepdims=True)
        prior = ((shares.sum(axis=0) + usual * tuning.PRIOR_ITEMS) / (len(shares) + tuning.PRIOR_ITEMS) + usual) / 2
    return shares
