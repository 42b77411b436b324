"""The tables of faces whose levels are not seen. All there is to know of one is when it was last restocked.

That is its line: line 0 has had no restock yet, and line n had its last in period n - 1. A restock leads to the top
cell and each period draws 1, so with T periods, line n is in cell T - t + n in period t.
"""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.end_value import EndValue, cost_at
from pickface.deciders.lookahead.outlook import Problem
from pickface.deciders.lookahead.unseen.ages import Ages
from pickface.mdp.tables import (
    IMPOSSIBLE,
    LOWEST,
    Draws,
    Moves,
    Outcomes,
    Start,
    Tables,
    plain_tables,
    width_for,
)
from pickface.runtime.arrays import Floats, Ints, expand, offsets_of
from pickface.site import costs
from pickface.site.faces import Faces, Slots
from pickface.timeline import DailyCharges


class Lines(NamedTuple):
    table: Ints  # By line. Lines that meet the same demand share one.
    left: Floats  # By table, periods since the line began, and face: the stock to expect.
    level: Floats  # By table and face, at its beginning. Unlike the stock it can be negative.
    demand: Floats  # By period and face: the mean of all before it.
    charges: Floats  # By period.


class UnseenBatch:
    def __init__(
        self, rows: Ints, faces: Faces, slots: Slots, lines: Lines, ages: Ages, quantity: Ints, first_cost: Floats
    ) -> None:
        """`quantity` and `first_cost` are those of a restock in the first period."""
        self.rows, self.ages, self.slots, self.quantity = rows, ages, slots, quantity
        self.count = count = len(lines.charges)
        self.width = width = width_for(np.array(count + 2))
        self.faces = own = faces.take(rows)
        self.first_slots = own.work_of(quantity) * (slots.full / own.full_work)
        left, level, demand = lines.left[:, :, rows], lines.level[:, rows], lines.demand[:, rows]
        began = np.maximum(np.arange(count + 1) - 1, 0)
        self.left_at_end = left[lines.table, count - began].T
        self.level_at_end = (level[lines.table] - demand[-1] + demand[began]).T

        # All that follows has a column for each face, and a row for each period's lines. The last of those is `fresh`
        # from a restock in that period.
        period, line = expand(np.arange(count) + 2)
        table, began, fresh = lines.table[line], began[line], offsets_of(np.arange(count) + 2)[period + 1] - 1
        self.places, charges = (
            period * width + count - period + line,
            DailyCharges(*lines.charges[period].T[:, :, None]),
        )
        stock, left = left[table, period - began], left[table, period - began + 1]
        level = np.minimum(level[table] - demand[period] + demand[began], stock) if own.backlog else stock
        owed, picked = stock - level, stock - left
        short = np.maximum(np.diff(demand, axis=0)[period] - picked, 0)
        picking = costs.total(costs.of_units(own.rates, picked, short + charges.backlog * owed, charges.holding * left))
        self.cost = costs.restocking(own.rates, stock, level[fresh])
        self.cost[0] = first_cost
        self.lost = own.late * (short - short[fresh])  # The units that a late restock is expected to miss.
        if own.late.any():
            self.cost += costs.lateness(own.rates, self.lost, own.late * (owed - owed[fresh]), charges, own.backlog)
        self.cost[line > period] = IMPOSSIBLE
        self.cost[:, (own.capacity == 0) | ((own.fill_to < own.pack_size) & (not own.backlog))] = IMPOSSIBLE
        use = slots.fixed + slots.per_unit * np.maximum(level[fresh] - level, 0)
        self.tables = _tables(self._by_cell(picking, 0.0), self._by_cell(use, 0.0), slots.full)

    def _by_cell(self, by_line: Floats, elsewhere: float) -> Floats:
        """As a table by face, period and cell."""
        table = np.full((by_line.shape[1], self.count * self.width), elsewhere)
        table[:, self.places] = by_line.T
        return table.reshape(-1, self.count, self.width)

    def problem(self, end: EndValue, end_price: float) -> Problem:
        bulk_pick, backlog, rows = self.faces.rates.bulk_pick, self.faces.backlog, len(self.rows)
        by_age, cost_of_a_period = self.ages.values(end_price, bulk_pick, backlog)
        # What a late restock misses is picked from bulk, and stays on the face for later.
        unit = np.minimum(cost_of_a_period / np.maximum(self.ages.demand, 1e-100), bulk_pick) * (not backlog)
        cost = self._by_cell(self.cost - unit * self.lost, IMPOSSIBLE)
        one, place, quantity = np.ones(rows), np.full(rows, float(self.count)), self.quantity[:, None]
        option = (
            np.ones((rows, 1)),
            np.where(quantity > 0, cost[:, :1, self.count], IMPOSSIBLE),
            self.first_slots.reshape(rows, 1),
        )
        start = Start(np.ones((rows, 1)), place, *option, np.arange(rows + 1), one, place, one)
        tables = self.tables._replace(moves=self.tables.moves._replace(cost=cost))
        return Problem(
            tables,
            self._final(end.take(self.rows[:, None]), by_age).reshape(rows, 1, -1),
            start,
            quantity,
            first_picks=True,
        )

    def _final(self, end: EndValue, by_age: Floats) -> Floats:
        """Each line's value after the last period: that of the age at which a face has had as much demand."""
        ages, face = self.ages, np.arange(len(by_age))[:, None]
        gone = ages.level[:, :1] - self.level_at_end
        age = np.minimum(gone / np.maximum(ages.demand * ages.stride, 1e-100)[:, None], by_age.shape[1] - 1)
        lower = np.clip(age, 0, by_age.shape[1] - 2).astype(np.int64)
        value = by_age[face, lower] + (age - lower) * (by_age[face, lower + 1] - by_age[face, lower])
        no_cycle = (end.ceiling < np.inf) | (end.slope == 0)  # It sells too little, or cannot be restocked.
        return np.pad(
            np.where(no_cycle, cost_at(end, self.left_at_end), value), ((0, 0), (0, self.width - self.count - 1))
        )


def _tables(picking: Floats, use: Floats, full_slots: Floats) -> Tables:
    """The moves' cost is still to be put in."""
    rows, periods, width = use.shape
    first, cells = np.zeros((rows, 1, 1), dtype=np.int64), np.full(rows, periods + 2)
    draws, nowhere = (
        Draws(np.array([0.0, 1.0]), first, first + 2, np.zeros(first.shape)),
        np.zeros((rows, 0), np.uint32),
    )
    outcomes = Outcomes(2, picking[:, :, None], np.zeros((rows, 2 + width)), np.zeros(picking.shape), LOWEST, nowhere)
    moves = Moves(np.full((rows, width), periods + 1, dtype=np.uint32), np.zeros((rows, width)), use, use)
    return plain_tables(cells, draws, outcomes)._replace(noise_scale=full_slots, moves=moves)
