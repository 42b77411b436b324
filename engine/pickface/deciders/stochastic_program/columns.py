"""Choosing one of a few ready-made plans for each face, within each node's labour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from highspy import HighsModelStatus
from scipy import sparse

from pickface.deciders.stochastic_program import highs
from pickface.deciders.stochastic_program.node_labour import NodeLabour
from pickface.demand.trees.tree import ScenarioTree
from pickface.runtime.arrays import Array, Floats, Ints, offsets_of
from pickface.runtime.deadline import Deadline
from pickface.site.labour import Shift


class Columns(NamedTuple):
    """One face's plans, the cheapest first."""

    cost: Floats
    restocks: Array  # A row a plan, a column a node: flags, or where restocks differ, multiples of the face's work.


class Picked(NamedTuple):
    places: Ints  # Of each face's plan among its own.
    objective: float
    proven: bool


def pick_one_each(
    columns: Sequence[Columns],
    work: Floats,
    tree: ScenarioTree,
    shifts: Sequence[Shift],
    gap: float,
    deadline: Deadline,
) -> Picked | None:
    """The variables are the plans, then each node's flex workers. None if no choice fits, or none is found in time."""
    labour = NodeLabour(tree, shifts)
    shift, wages = labour.shift, labour.wages
    first = offsets_of(np.array([len(each.cost) for each in columns]))
    costs = np.concatenate([*(each.cost for each in columns), labour.flex_cost])
    if not shift.flex_for(work @ np.array([each.restocks[0] for each in columns])).any():
        return Picked(0 * first[:-1], float(costs[first[:-1]].sum()) + wages, True)
    one_each = sparse.csr_array((np.ones(first[-1]), np.arange(first[-1]), first))
    used = sparse.csr_array(np.concatenate([each.restocks for each in columns]).T) * np.repeat(work, np.diff(first))
    hired = -labour.by_hirer(
        np.minimum(shift.work_per_worker, work @ [max(each.restocks.max(), 1) for each in columns])
    )
    scale = max(costs.max() / 1e6, 1)
    model = highs.model_of(
        costs / scale,
        sparse.block_array([[one_each, None], [used, hired]], format="csc", dtype=float),
        (
            np.concatenate([np.ones(len(columns)), np.full(len(shift.staff), -np.inf)]),
            np.concatenate([np.ones(len(columns)), labour.staff_work]),
        ),
        np.concatenate([np.ones(first[-1]), shift.max_flex]),
        np.ones(len(costs), dtype=bool),
    )
    solver = highs.solver_with(highs.highs_options(gap, max(deadline.remaining, 0.01)))
    highs.check(solver.passModel(model), "the model")
    proven, solution = highs.run(solver, HighsModelStatus.kInfeasible), solver.getSolution()
    if not solution.value_valid:
        return None
    places = np.flatnonzero(np.array(solution.col_value[: first[-1]]) > 0.5) - first[:-1]
    used_work = work @ np.array([each.restocks[place] for each, place in zip(columns, places, strict=True)])
    if np.any(shift.flex_for(used_work) > shift.max_flex):  # HiGHS lets a row be exceeded by its tolerance.
        return None
    return Picked(places, solver.getInfo().objective_function_value * scale + wages, proven)
