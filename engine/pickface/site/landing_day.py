"""A rough view of the day on which a restock lands, for the rules. The lookahead has a finer one."""

from collections.abc import Sequence

import numpy as np

from pickface.demand.thinning import by_moments
from pickface.runtime.arrays import Floats, Ints
from pickface.site import costs
from pickface.site.faces import Faces
from pickface.timeline import DAILY


def demand_until(periods: Ints, means: Sequence[Floats]) -> Floats:
    """By face, what is expected in so many of these periods."""
    return sum((mean * (periods > ahead) for ahead, mean in enumerate(means)), np.zeros(len(periods)))


def picks_spared(
    faces: Faces, position: Ints, quantity: Ints, before: Floats, through: Floats, spread: Floats
) -> Floats:
    """What a restock saves on that day's picks, if all that is on order lands first.

    `before` and `through` are the mean demand until that day begins and ends, and `spread` its variance over mean.
    """
    rows, (earlier, whole) = (
        np.arange(len(faces)),
        (by_moments(mean, mean * spread, 0, 1) for mean in (before, through)),
    )

    def picking(stock: Ints) -> Floats:
        lacking, short = (each.excess(rows, np.maximum(stock, 0)) + np.maximum(-stock, 0) for each in (earlier, whole))
        picks = costs.picking(faces.rates, stock - before + lacking, through - before, short - lacking, DAILY)
        return costs.total(picks) + faces.rates.bulk_pick * lacking * faces.backlog

    # What goes short before the restock lands takes nothing from it.
    lost = 0 if faces.backlog else np.rint(earlier.excess(rows, position)).astype(np.int64)
    return picking(position) - picking(position + (quantity + lost) * (quantity > 0))
