"""What a period's restocks are expected to come to, over the levels that faces may have and restocks that are late."""

import numpy as np

from pickface.demand.distribution import Distribution
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.site import costs, rules
from pickface.site.costs import PickCosts
from pickface.site.faces import Faces, Stock
from pickface.timeline import DailyCharges

# A face is at risk, whatever the decider, once its chance of running short today reaches this.
AT_RISK = 0.05


def at_risk(chance: Floats) -> Flags:
    """A chance of exactly one in twenty counts, however it was rounded."""
    return chance >= AT_RISK - 1e-12


class Projection:
    """It lists the cases of these faces, which may repeat. Its figures have a row for each of those faces."""

    def __init__(self, faces: Faces, stock: Stock, quantity: Ints, rows: Ints | None = None) -> None:
        if rows is not None:
            faces, stock, quantity = faces.take(rows), stock.take(rows), quantity[rows]
        self.possible_levels, self.backlog = stock.possible_levels, faces.backlog
        row, self.level = self.possible_levels.face, self.possible_levels.level
        self.face, self.rates = row if rows is None else rows[row], costs.rates_of(faces.rates, row)
        self.on_face = self.level + np.broadcast_to(stock.allocated, len(faces))[row]
        self.moved = (
            rules.moved_at(self.possible_levels, faces, stock, quantity)
            if stock.uncertainty
            else faces.at_once(quantity)
        )
        self.restocked, self.late = quantity[row] > 0, faces.late[row] * (self.moved > 0)

    def _either(self, on_time: Floats, late: Floats) -> Floats:
        return self.possible_levels.mean_of(on_time + self.late * (late - on_time))

    def filled(self) -> Ints:
        """The level to expect once the restock is there."""
        return np.rint(self.possible_levels.mean_of(self.level + self.moved)).astype(np.int64)

    def restocking(self) -> Floats:
        return self.possible_levels.mean_of(
            costs.restocking(self.rates, self.on_face, self.on_face + self.moved) * self.restocked
        )

    def picking(self, demand: Distribution, charges: DailyCharges) -> PickCosts:
        def of(cases: Ints | slice, served: Ints) -> PickCosts:
            faces, rates = self.face[cases], costs.rates_of(self.rates, cases)
            return costs.picking(
                rates, served, demand.mean[faces], demand.excess(faces, np.maximum(served, 0)), charges
            )

        found = of(slice(None), self.level + self.moved)
        if len(cases := np.flatnonzero(self.late)):
            on_time, rates = PickCosts(*(part[cases] for part in found)), costs.rates_of(self.rates, cases)
            late = costs.late_picking(
                rates, of(cases, self.level[cases]), on_time, self.moved[cases], charges, self.backlog
            )
            for part, own in zip(found, late, strict=True):
                part[cases] += self.late[cases] * (own - part[cases])
        return PickCosts(*map(self.possible_levels.mean_of, found))

    def shortage_chance(self, demand: Distribution, on_time: bool = False) -> Floats:
        within = demand.cdf(self.face, self.level + self.moved)
        late = demand.cdf(self.face, self.level) if self.late.any() and not on_time else within
        return np.clip(self._either(1 - within, 1 - late), 0, 1)

    def units_short(self, demand: Distribution) -> Floats:
        """With those that are already owed."""
        served = self.level + self.moved, self.level
        return self._either(*(demand.excess(self.face, np.maximum(each, 0)) + np.maximum(-each, 0) for each in served))
