"""The MILP of a scenario tree, as one sparse matrix.

A modelling library would take longer to build a large one than HiGHS takes to solve it.
"""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from pickface.deciders.stochastic_program import highs
from pickface.deciders.stochastic_program.flows import Flows, OnOutcome, Outcome
from pickface.runtime.arrays import Array, Flags
from pickface.runtime.deadline import Deadline


def _ones(rows: Array, columns: Array, shape: tuple[int, int]) -> sparse.coo_array:
    return sparse.coo_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def build_matrix(flows: Flows) -> highspy.HighsLp:
    """The columns are the flows, the binaries and the flex workers. The objective is their costs, and the wages."""
    arcs, program = flows.arcs, flows.program
    states, arc_count, choices, nodes = len(arcs.node), len(arcs.cost), len(flows.choice_node), program.nodes
    leaving = _ones(arcs.state, np.arange(arc_count), (states, arc_count))
    arriving = _ones(arcs.next_state, arcs.link_arc, (states, arc_count))
    restocking = _ones(flows.choice_of_arc, np.flatnonzero(arcs.restocks), (choices, arc_count))
    at_node = sparse.coo_array((flows.choice_work, (flows.choice_node, np.arange(choices))), shape=(nodes, choices))
    hired = -program.labour.by_hirer(program.useful_work_per_worker)
    moving = np.flatnonzero(work := arcs.added_work)
    added = sparse.coo_array((work[moving], (arcs.node[arcs.state[moving]], moving)), shape=(nodes, arc_count))
    blocks = [
        # A face leaves a state as often as it arrives there: flow out - flow in = 0, or 1 at the root.
        [leaving - arriving, None, None],
        # At a node it is restocked wholly or not at all: the flow on its restocking arcs - its binary = 0.
        [restocking, -sparse.eye_array(choices), None],
        # At a node, the work of the packs + that of the restocks - that of the day's flex workers <= the staff's.
        [added, at_node, hired],
    ]
    model = highs.model_of(
        np.concatenate([arcs.cost, np.zeros(choices), program.flex_cost]) / flows.scale,
        sparse.block_array(blocks, format="csc"),
        (
            np.concatenate([arcs.node == 0, np.zeros(choices), np.full(nodes, -np.inf)]),
            np.concatenate([arcs.node == 0, np.zeros(choices), program.labour.staff_work]),
        ),
        np.concatenate([np.ones(arc_count + choices), program.shift.max_flex]),
        np.arange(arc_count + choices + nodes) >= arc_count,
    )
    model.offset_ = program.wages / flows.scale
    return model


def solve_milp(flows: Flows, start: Flags, gap: float, deadline: Deadline, on_outcome: OnOutcome) -> None:
    model = build_matrix(flows)
    solver = highs.solver_with(highs.highs_options(gap, deadline.remaining))
    highs.check(solver.passModel(model), "the model")
    first = highspy.HighsSolution()
    first.col_value = np.concatenate(flows.values_of(start))
    highs.check(solver.setSolution(first), "the plan to start from")

    def plan_of(values: Any) -> Flags:
        return flows.plan_of(np.asarray(values)[len(flows.arcs.cost) : -flows.program.nodes])

    solver.cbMipImprovingSolution.subscribe(
        lambda event: on_outcome(
            Outcome(plan_of(event.data_out.mip_solution), event.data_out.mip_dual_bound * flows.scale)
        )
    )
    proven, solution = highs.run(solver), solver.getSolution()
    restocks = plan_of(solution.col_value) if solution.value_valid else None
    on_outcome(Outcome(restocks, solver.getInfo().mip_dual_bound * flows.scale, proven))
