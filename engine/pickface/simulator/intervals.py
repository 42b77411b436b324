"""95% intervals of a mean."""

import numpy as np
from scipy import special

from pickface.runtime.arrays import Floats
from pickface.timeline import DAYS_IN_A_WEEK

FEWEST_BLOCKS = 4


def interval_of(samples: Floats) -> tuple[float, float]:
    """Student's interval, from at least two independent samples."""
    half = special.stdtrit(len(samples) - 1, 0.975) * samples.std(ddof=1) / np.sqrt(len(samples))
    return float(samples.mean() - half), float(samples.mean() + half)


def interval_of_total(totals: Floats, by_day: Floats, independent: bool) -> tuple[float, float] | None:
    """Without independent runs the weeks stand in for them, since a week is long enough to forget most of the last.

    Fewer than four weeks are cut into shorter blocks, and a single day has no interval.
    """
    if independent:
        return interval_of(totals)
    length = int(np.clip(len(by_day) // FEWEST_BLOCKS, 1, DAYS_IN_A_WEEK))
    if (blocks := len(by_day) // length) < 2:
        return None
    low, high = interval_of(by_day[-length * blocks :].reshape(blocks, length).mean(axis=1) * len(by_day))
    return float(totals.mean() - (high - low) / 2), float(totals.mean() + (high - low) / 2)
