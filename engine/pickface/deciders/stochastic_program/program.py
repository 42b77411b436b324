"""The arcs of a tree together with the labour at each of its nodes."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pickface.deciders.stochastic_program import passes
from pickface.deciders.stochastic_program.arcs import Arcs
from pickface.deciders.stochastic_program.node_labour import NodeLabour
from pickface.demand.trees.tree import ScenarioTree
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.notices import Notice
from pickface.site.labour import Shift
from pickface.tuning import solvers as tuning


@dataclass(frozen=True)
class Solution:
    restocks: Flags  # A row a node, a column a face.
    objective: float
    bound: float
    proven: bool = False
    notices: tuple[Notice, ...] = ()


class Program:
    def __init__(self, arcs: Arcs, tree: ScenarioTree, shifts: Sequence[Shift]) -> None:
        self.arcs, self.probability, self.labour = arcs, tree.node_probability, NodeLabour(tree, shifts)
        self.nodes, self.faces, self.wages = len(self.probability), len(arcs.work), self.labour.wages
        self.shift, self.flex_cost = self.labour.shift, self.labour.flex_cost
        self.work_varies, most_moved = bool(arcs.unit_work.any()), np.zeros(self.faces, dtype=np.int64)
        if self.work_varies:
            np.maximum.at(most_moved, arcs.face[arcs.state], arcs.quantity)
        self.longest = arcs.work + arcs.unit_work * np.maximum(most_moved, 1)  # By face, its largest restock's work.
        # More than a restock of every face is of no use, and would only weaken a MILP's relaxation.
        self.useful_work_per_worker = np.minimum(self.shift.work_per_worker, self.longest.sum())

    def without_useless_restocks(self) -> Self:
        """Drop a restock where, even with free labour afterwards, it is no cheaper than never restocking again."""
        arcs, pruned = self.arcs, copy.copy(self)
        _, with_free_labour = passes.backward(arcs, np.zeros(self.nodes))
        never_again, _ = passes.backward(arcs, np.full(self.nodes, passes.NEVER))
        useless = arcs.restocks & (with_free_labour >= never_again[arcs.state])
        pruned.arcs = arcs.only(passes.regrets(arcs, np.zeros(len(arcs.node)), useless * passes.NEVER) < passes.NEVER)
        return pruned

    def work(self, restocks: Flags) -> Floats:
        """A plan's, by node."""
        if not self.work_varies:
            return restocks @ self.arcs.work
        moved = self.quantities(restocks)
        return (moved > 0) @ self.arcs.work + moved @ self.arcs.unit_work

    def flex(self, restocks: Flags) -> Ints:
        return self.labour.flex_for(self.work(restocks))

    def cost(self, restocks: Flags) -> float:
        """The expected cost of a plan, or infinity where it asks for more labour than there is."""
        flex = self.flex(restocks)
        if np.any(flex > self.shift.max_flex):
            return np.inf
        return float(self.arcs.cost[passes.follow(self.arcs, restocks)].sum() + flex @ self.flex_cost + self.wages)

    def greedy_plan(self, arc_value: Floats, price: Floats, root: Flags | None = None) -> tuple[Flags, float]:
        rooms, root = self.labour.rooms(), np.zeros(0, dtype=bool) if root is None else root
        plan, cost = passes.allocate_by_node(self.arcs, arc_value, price, rooms, root, tuning.KNAPSACK_STEPS_AT_A_NODE)
        return plan, float(cost + self.flex(plan) @ self.flex_cost + self.wages)

    def quantities(self, restocks: Flags) -> Ints:
        """What a plan moves, by node and face."""
        used, moved = passes.follow(self.arcs, restocks), np.zeros(restocks.shape, dtype=np.int64)
        state = self.arcs.state[used]
        moved[self.arcs.node[state], self.arcs.face[state]] = self.arcs.quantity[used]
        return moved

    def root_saving(self, restocks: Flags) -> Floats:
        """What a restock saves each face at the root, if later it may use its own labour in this plan and any spare."""
        spare = self.labour.spare_beside(self.work(restocks))[:, None] >= self.longest
        orders = np.where(restocks | spare, passes.FREE, passes.WAIT).astype(np.int8)
        _, arc_value = passes.backward_within(self.arcs, orders)
        first_arc = self.arcs.first_arc[: self.faces + 1]
        return arc_value[first_arc[:-1]] - arc_value[first_arc[1:] - 1]
