"""What the stock that is left after the horizon is worth."""

from typing import NamedTuple

import numpy as np

from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.compiling import formula, outer_kernel
from pickface.site import costs
from pickface.site.costs import Amount
from pickface.site.situation import Situation
from pickface.timeline import Timeline
from pickface.tuning import lookahead as tuning


class EndValue(NamedTuple):
    """By face: the terms of `cost_at`."""

    slope: Amount
    curve: Amount
    ceiling: Amount

    def take(self, rows: Ints) -> "EndValue":
        return EndValue(*(term[rows] for term in self))

    def by_cell(self, step: Ints, below: Ints, width: int) -> Floats:
        """By face, one state and cell."""
        _write_costs(self, step, below, found := np.empty((len(step), 1, width)))
        return found


@formula
def cost_at(end: EndValue, level: Amount) -> Amount:
    stock = np.maximum(level, 0)
    return end.curve * stock * stock - np.minimum(end.slope * stock, end.ceiling)


@outer_kernel
def _write_costs(end: EndValue, step: Ints, below: Ints, found: Floats) -> None:
    for face in range(len(step)):
        own = EndValue(end.slope[face], end.curve[face], end.ceiling[face])
        for cell in range(found.shape[2]):
            found[face, 0, cell] = cost_at(own, float((cell - below[face]) * step[face]))


def worthless(faces: int) -> EndValue:
    return EndValue(np.zeros(faces), np.zeros(faces), np.zeros(faces))


def earned_back(spared: Floats, usual: Floats, timeline: Timeline) -> Floats:
    """The shortage that a full face spares in the payback time."""
    return np.maximum(spared, 0) * usual * timeline.periods_in(tuning.PAYBACK_DAYS // timeline.stride)


def end_value(now: Situation, partly: Flags, usual: Floats, price: Floats) -> EndValue:
    """A unit is worth its share of a restocking cycle's cost, and is held till it goes.

    At a face that sells too little for any restock to pay, there is no cycle. Its stock is worth the shortage that it
    spares in the payback time, and no more.
    """
    faces, rates = now.faces, now.faces.rates
    usable = np.maximum(faces.full_restock - (faces.pack_size - 1) / 2 - usual / 2, faces.full_restock / 2 + 0.5)
    curve = rates.holding * now.timeline.mean_charges.holding / (2 * np.maximum(usual, 1e-3))
    economic = np.sqrt((rates.restock + price) / np.maximum(curve, 1e-100))
    usable = np.where(partly, np.minimum(usable, np.maximum(economic, np.maximum(faces.least, usual))), usable)
    cycle = costs.restocking(rates, 0, np.where(partly, usable, faces.fill_to)) + price
    # A unit that is owed costs a period's shortage and calls for a restock; it cannot be left short instead.
    owed = faces.backlog & (rates.bulk_pick > 0)
    spared = np.where(owed, rates.bulk_pick + cycle, rates.bulk_pick - rates.direct_pick)
    slope = np.minimum(cycle / usable + curve * usable, np.where(owed, np.inf, spared))
    earned = earned_back(spared, usual, now.timeline)
    dead = earned < cycle
    restockable = (faces.fill_to >= faces.least) | (faces.backlog & (faces.capacity > 0))
    return EndValue(np.where(dead, spared, slope) * restockable, curve * restockable, np.where(dead, earned, np.inf))
