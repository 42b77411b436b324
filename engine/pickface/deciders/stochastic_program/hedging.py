"""Progressive hedging (Rockafellar and Wets, 1991), with labour priced so that a scenario needs no solver.

Each scenario is planned alone, and multipliers and a growing penalty pull together the plans that share a node. A
restock is 0 or 1, so the quadratic penalty is linear in it. With a price on each node's labour, moved along with the
multipliers, a scenario is then a shortest path for each face through the arcs of the flow form.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pickface.deciders.stochastic_program import passes
from pickface.deciders.stochastic_program.arcs import Arcs
from pickface.deciders.stochastic_program.pricing import within
from pickface.deciders.stochastic_program.program import Program, Solution
from pickface.demand.trees.tree import ScenarioTree
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of
from pickface.runtime.compiling import kernel
from pickface.runtime.cores import on_all_cores
from pickface.runtime.deadline import Deadline, Report
from pickface.site.allocator import allocate_in_order
from pickface.site.labour import Shift
from pickface.tuning import solvers as tuning

SCENARIOS_IN_A_PIECE = 64


class Paths(NamedTuple):
    """A row a scenario, a column a period. The last period's outcomes are already averaged into the arcs."""

    node: Ints
    branch: Ints  # Which child of the node comes next.
    first_state: Ints  # By node.
    node_probability: Floats


class Plans(NamedTuple):
    """By scenario."""

    restocks: Flags  # By period and face too.
    work: Floats  # By period too.
    cost: Floats


def _paths(tree: ScenarioTree, arcs: Arcs) -> Paths:
    place = np.arange(tree.first_node[-1] - tree.first_node[-2])
    nodes, branches = [place + tree.first_node[-2]], [0 * place]
    for period in range(len(tree.layers) - 2, -1, -1):
        parent = tree.layers[period].parent
        branches.append(place - offsets_of(np.bincount(parent))[parent[place]])
        place = parent[place]
        nodes.append(place + tree.first_node[period])
    first_state = np.searchsorted(arcs.node, np.arange(tree.first_node[-1] + 1))
    return Paths(np.column_stack(nodes[::-1]), np.column_stack(branches[::-1]), first_state, tree.node_probability)


@kernel
def _plan_scenarios(rows: Ints, arcs: Arcs, paths: Paths, price: Floats, charge: Floats, plans: Plans) -> None:
    """Each scenario's best plan, with each node's work priced and a restock charged by scenario, period and face."""
    value, best_arc = np.empty(len(arcs.node)), np.empty(len(arcs.node), dtype=np.int64)
    periods, faces = charge.shape[1], charge.shape[2]
    for scenario in rows:
        for period in range(periods - 1, -1, -1):
            node = paths.node[scenario, period]
            weight = 1 / max(paths.node_probability[node], 1e-300)
            for state in range(paths.first_state[node], paths.first_state[node + 1]):
                value[state], face = np.inf, arcs.face[state]
                for arc in range(arcs.first_arc[state], arcs.first_arc[state + 1]):
                    total = weight * arcs.cost[arc] + arcs.restocks[arc] * charge[scenario, period, face]
                    total += price[node] * passes.work_of(arcs, face, arc)
                    if period < periods - 1:
                        total += value[arcs.next_state[arcs.first_link[arc] + paths.branch[scenario, period]]]
                    if total < value[state]:
                        value[state], best_arc[state] = total, arc
        for face in range(faces):
            state = face
            plans.cost[scenario] += value[state]
            for period in range(periods):
                plans.restocks[scenario, period, face] = arcs.restocks[best_arc[state]]
                plans.work[scenario, period] += passes.work_of(arcs, face, best_arc[state])
                if period < periods - 1:
                    state = arcs.next_state[arcs.first_link[best_arc[state]] + paths.branch[scenario, period]]


class Hedging:
    def __init__(self, program: Program, tree: ScenarioTree) -> None:
        self.program, self.paths = program, _paths(tree, program.arcs)
        node, self.chance = self.paths.node, tree.node_probability[self.paths.node[:, -1]]
        weights = np.repeat(self.chance + 1e-300, node.shape[1])
        weights /= np.bincount(node.ravel(), weights)[node.ravel()]
        self.averaging = sparse.csr_array((weights, (node.ravel(), np.arange(node.size))))
        self.multipliers, self.price = np.zeros((*node.shape, program.faces)), np.zeros(program.nodes)
        self.staff_work, self.work = program.labour.staff_work, program.longest
        # Workers who serve several waves are of use until each of those could restock every face.
        self.flex_work = np.minimum(program.shift.flex_work, np.inf if program.labour.shared else self.work.sum())

    @property
    def flex_price(self) -> Floats:
        reach = np.maximum(self.program.probability, 1e-300)
        return self.program.labour.flex_price(self.price * reach) / reach

    def plan(self, penalty: Floats | float = 0.0) -> tuple[Plans, float]:
        """The scenarios' plans and, if there is no penalty, a bound: multipliers average to zero at every node."""
        charge = self.multipliers + penalty
        plans = Plans(np.empty(charge.shape, dtype=bool), np.zeros(charge.shape[:2]), np.zeros(len(charge)))
        pieces = np.array_split(np.arange(len(charge)), -(-len(charge) // SCENARIOS_IN_A_PIECE))
        on_all_cores(
            lambda rows: _plan_scenarios(rows, self.program.arcs, self.paths, self.price, charge, plans), pieces
        )
        labour = self.price * self.staff_work + np.maximum(self.price - self.flex_price, 0) * self.flex_work
        return plans, float(self.chance @ plans.cost - self.program.probability @ labour + self.program.wages)

    def pull_together(self, plans: Plans, strength: float) -> Floats:
        """Move the multipliers and the prices, and return by node and face the share of scenarios that restock."""
        agreed = self.averaging @ plans.restocks.reshape(-1, self.program.faces)
        self.multipliers += strength * (plans.restocks - agreed[self.paths.node])
        staff_work, slot = np.minimum(self.staff_work, self.work.sum()), self.work.mean()
        pace = strength / slot**2 / np.sqrt((staff_work + np.minimum(self.flex_work, self.work.sum())) / slot + 1)
        without_flex = np.maximum(self.price + pace * (self.averaging @ plans.work.ravel() - staff_work), 0)
        self.price = without_flex
        self.price = np.minimum(without_flex, np.maximum(without_flex - pace * self.flex_work, self.flex_price))
        return agreed

    def feasible_plan(self, agreed: Floats) -> tuple[Flags, float]:
        """The consensus, if it is feasible and no dearer than its root completed node by node at the prices."""
        program, rounded = self.program, agreed > 0.5
        price = self.price * program.probability
        root, shift = np.zeros(program.faces, dtype=bool), Shift(*(each[0] for each in program.shift))
        last_arc = program.arcs.first_arc[1 : program.faces + 1] - 1
        work = program.arcs.work + program.arcs.unit_work * np.maximum(program.arcs.quantity[last_arc], 1)
        root[allocate_in_order(shift, work, np.arange(len(root)), -agreed[0])] = True
        completed = program.greedy_plan(passes.backward(program.arcs, price)[1], price, root & (agreed[0] > 0.3))
        return min(completed, (rounded, program.cost(rounded)), key=lambda plan: plan[1])


def hedge(
    whole: Program, tree: ScenarioTree, gap: float, deadline: Deadline, report: Report[Solution], first_root: Flags
) -> None:
    program = whole.without_useless_restocks()
    hedging = Hedging(program, tree)
    plans, bound = hedging.plan()
    best = Solution(*hedging.feasible_plan(np.tile(first_root * 1.0, (program.nodes, 1))), bound)
    # The penalty starts at a share of what a restock costs, or of what scarce labour adds to it.
    restocks = max(program.probability @ best.restocks.sum(axis=1), 1)
    strength = tuning.FIRST_PENALTY * max(best.objective - program.wages, 1e-9) / restocks
    for number in range(tuning.HEDGING_ROUNDS):
        agreed = hedging.pull_together(plans, strength)
        if number % tuning.CHECK_EVERY == 0:
            plan, cost = hedging.feasible_plan(agreed)
            if cost < best.objective:
                best = replace(best, restocks=plan, objective=cost)
            bound = min(max(best.bound, hedging.plan()[1]), best.objective)
            report(best := replace(best, bound=bound, proven=within(gap, best.objective, bound)))
        if best.proven or deadline.passed:
            return
        plans, _ = hedging.plan(strength * (0.5 - agreed[hedging.paths.node]))
        strength *= tuning.PENALTY_GROWTH
