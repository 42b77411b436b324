"""The labour at each node of a tree. In a later wave, a node has the flex workers that its day's first wave hired."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from pickface.demand.trees.tree import ScenarioTree
from pickface.runtime.arrays import Floats, Ints, sum_by
from pickface.site.allocator import Room, room_of
from pickface.site.labour import Shift, shifts_at, wages_of


class NodeLabour:
    """Arrays are by node, and costs and prices are weighted by its probability."""

    def __init__(self, tree: ScenarioTree, shifts: Sequence[Shift]) -> None:
        self.shift, self.wages = shifts_at(shifts, tree.node_period), wages_of(shifts)
        self.probability, self.hirer = tree.node_probability, np.arange(len(tree.node_period))
        for period in (place for place, shift in enumerate(shifts) if place and not shift.hires):
            nodes = slice(*tree.first_node[period : period + 2])
            self.hirer[nodes] = self.hirer[tree.node_parent[nodes]]
        self.flex_cost = self.shift.flex_cost * self.probability
        self.shared = bool(np.any(~self.shift.hires & (self.shift.max_flex > 0)))
        # With `work_per_worker` for each flex worker, this is never less than a node has.
        self.staff_work = self.shift.staff_work + self.shift.rounded_off

    def _in_group(self, column: Floats) -> Floats:
        """The sum over the nodes with the same flex workers."""
        return sum_by(self.hirer, column, len(column))[self.hirer]

    def flex_for(self, work: Floats) -> Ints:
        """The fewest flex workers that each node hires for this work."""
        flex = np.zeros(len(work), dtype=np.int64)
        np.maximum.at(flex, self.hirer, self.shift.flex_for(work))
        return flex

    def spare_beside(self, work: Floats) -> Floats:
        return self.shift.spare_beside(work, self.flex_for(work)[self.hirer])

    def by_hirer(self, work_per_worker: Floats) -> sparse.coo_array:
        """The work that each node gets from a worker whom each node hires."""
        return sparse.coo_array((work_per_worker, (np.arange(len(self.hirer)), self.hirer)), (len(self.hirer),) * 2)

    def _wage_by(self, weight: Floats) -> Floats:
        if not self.shared:
            return self.flex_cost
        return self.flex_cost[self.hirer] * (weight / self._in_group(weight))

    def wage_shares(self) -> Floats:
        """A flex worker's wage, shared among the nodes by the work expected there."""
        return self._wage_by(self.probability * self.shift.work_per_worker + 1e-300)

    def flex_price(self, price: Floats) -> Floats:
        """Of a unit of flex work. Any sharing of a wage gives a valid bound, and that by these prices the highest."""
        pace = self.shift.work_per_worker
        return self._wage_by(price * pace + 1e-300) / pace

    def flex_work_for(self, lacking: Floats) -> Floats:
        """What each node gets from the flex workers who would on average make up for this, if they could be split."""
        pace = self.shift.work_per_worker
        if self.shared:
            weight = self.probability + 1e-200
            lacking = pace * self._in_group(weight * lacking) / self._in_group(weight * pace)
        return np.clip(lacking, 0, self.shift.flex_work)

    def rooms(self) -> Room:
        """For a plan that is made node by node."""
        return room_of(self.shift)._replace(flex_cost=self.wage_shares())
