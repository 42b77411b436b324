"""What a period's restocks are expected to come to, over the levels that faces may have and restocks that are late."""

from dataclasses import replace

import numpy as np

from pickface.demand.distribution import Distribution
from pickface.runtime.arrays import Array, Floats, Ints, sum_by
from pickface.site import costs, rules
from pickface.site.costs import PickCosts
from pickface.site.faces import Faces, Stock
from pickface.timeline import Dues


class Prospect:
    """It lists the cases of these faces, which may repeat. Its figures have a row for each of those faces."""

    chance: Floats

    def __init__(self, faces: Faces, stock: Stock, quantity: Ints, rows: Ints | None = None) -> None:
        self.face = np.arange(len(faces)) if rows is None else rows
        if rows is not None:
            faces, stock, quantity = faces.take(rows), stock.take(rows), quantity[rows]
        self.size, self.row, self.chance, self.moved = len(faces), np.arange(len(faces)), np.ones(len(faces)), quantity
        self.backlog = faces.backlog
        self.rates, self.level, self.held = faces.rates, stock.level, stock.level + stock.allocated
        if stock.doubt:
            likely, row = stock.doubt.likely, stock.doubt.likely.face
            self.row, self.face, self.chance, self.level = row, self.face[row], likely.chance, likely.level
            self.rates, self.held = costs.rates_of(faces.rates, row), self.level + (self.held - stock.level)[row]
            self.moved = np.zeros_like(row)
            if len(cases := np.flatnonzero(quantity[row])):
                own, expected = row[cases], rules.restock_quantity(faces, stock)
                true = replace(replace(stock, doubt=None).take(own), level=self.level[cases])
                self.moved[cases] = rules.really_moved(faces.take(own), true, quantity[own], expected[own])
        self.restocked, self.late = quantity[self.row] > 0, faces.late[self.row] * (self.moved > 0)

    def _mean(self, figure: Array) -> Floats:
        return sum_by(self.row, self.chance * figure, self.size)

    def _either(self, on_time: Floats, late: Floats) -> Floats:
        return self._mean(on_time + self.late * (late - on_time))

    def restocking(self) -> Floats:
        return self._mean(costs.restocking(self.rates, self.held, self.held + self.moved) * self.restocked)

    def picking(self, demand: Distribution, dues: Dues) -> PickCosts:
        def of(served: Ints) -> PickCosts:
            return costs.picking(
                self.rates, served, demand.mean[self.face], demand.excess(self.face, np.maximum(served, 0)), dues
            )

        late = on_time = of(self.level + self.moved)
        if self.late.any():
            late = costs.late_picking(self.rates, of(self.level), on_time, self.moved, dues, self.backlog)
        return PickCosts(*map(self._either, on_time, late))

    def shortage_chance(self, demand: Distribution, on_time: bool = False) -> Floats:
        within = demand.cdf(self.face, self.level + self.moved)
        late = demand.cdf(self.face, self.level) if self.late.any() and not on_time else within
        return np.clip(self._either(1 - within, 1 - late), 0, 1)

    def units_short(self, demand: Distribution) -> Floats:
        """With those that are already owed."""
        served = self.level + self.moved, self.level
        return self._either(*(demand.excess(self.face, np.maximum(each, 0)) + np.maximum(-each, 0) for each in served))
