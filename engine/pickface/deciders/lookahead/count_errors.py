"""What a count's error does to the units short. A face's cells are then those of its booked level."""

import numpy as np
from scipy import special

from pickface.mdp.tables import Draws
from pickface.runtime.arrays import Floats

FAR_OFF = 5  # No count is wrong by more sds.


def true_shortfall(booked: Floats, count_sd: Floats) -> Floats:
    """The units that truly lack, if so many do by the books. A count's error is normal, in whole units."""
    if not count_sd.any():
        return np.maximum(booked, 0.0)
    sd = np.maximum(count_sd, 1e-6)
    lacking, score = np.maximum(booked, 0.0), np.abs(booked / sd)
    near = score < FAR_OFF
    sd, score = np.broadcast_to(sd, near.shape)[near], score[near]
    density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi) * np.maximum(1 - 1 / (24 * sd**2), 0)  # Less, for rounding.
    lacking[near] += sd * np.maximum(density - score * special.ndtr(-score), 0)
    return lacking


def found_at_zero(draws: Draws, left: Floats) -> Floats:
    """By face and kind: the demand that a count's error would cover at a booked level of zero.

    But books that stay at zero while demand goes on mean an empty face. `left` is the true stock to expect at each
    position up to zero.
    """
    face, found = np.arange(len(left))[:, None, None], left[:, -1, None, None] * np.ones(draws.length.shape)
    for draw in range(min(np.count_nonzero(left.max(axis=0) > 1e-6), left.shape[1] - 1)):
        chance = draws.chances[draws.first + np.minimum(draw, draws.length - 1)] * (draw < draws.length)
        found -= chance * left[face, -1 - draw]
    return found.mean(axis=2)
