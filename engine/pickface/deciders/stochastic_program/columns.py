"""Choosing one of a few ready-made plans for each face, within each node's labour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from pickface.arrays import Flags, Floats, Ints, offsets_of
from pickface.deadline import Deadline
from pickface.scenarios.tree import ScenarioTree
from pickface.warehouse import Shift


class Columns(NamedTuple):
    """One face's plans, the cheapest first."""

    cost: Floats
    restocks: Flags  # A row a plan, a column a node.


class Picked(NamedTuple):
    places: Ints  # Of each face's plan among its own.
    objective: float
    proven: bool


def pick_one_each(
    columns: Sequence[Columns], tree: ScenarioTree, shifts: Sequence[Shift], gap: float, deadline: Deadline
) -> Picked | None:
    """The MILP's variables are the plans, then each node's flex workers. None if no choice was found in time."""
    slots, most_flex = np.array([(shift.staff_slots, shift.max_flex) for shift in shifts])[tree.node_day].T
    wages, first = (
        sum(shift.employment() for shift in shifts),
        offsets_of(np.array([len(each.cost) for each in columns])),
    )
    costs = np.concatenate([*(each.cost for each in columns), shifts[0].flex_cost * tree.node_probability])
    if np.all(np.sum([each.restocks[0] for each in columns], axis=0) <= slots):
        return Picked(0 * first[:-1], float(costs[first[:-1]].sum()) + wages, True)
    one_each = sparse.csr_array((np.ones(first[-1]), np.arange(first[-1]), first))
    used = sparse.csr_array(np.concatenate([each.restocks for each in columns]).T)
    hired = -min(shifts[0].restocks_per_worker, len(columns)) * sparse.eye_array(len(slots))
    rows = optimize.LinearConstraint(
        sparse.block_array([[one_each, None], [used, hired]], dtype=float),
        np.concatenate([np.ones(len(columns)), np.full(len(slots), -np.inf)]),
        np.concatenate([np.ones(len(columns)), slots]),
    )
    bounds, scale = optimize.Bounds(0, np.concatenate([np.ones(first[-1]), most_flex])), max(costs.max() / 1e6, 1)
    options = {"time_limit": max(deadline.remaining, 0.01), "mip_rel_gap": gap}
    found = optimize.milp(costs / scale, constraints=rows, integrality=1, bounds=bounds, options=options)
    if found.x is None:
        return None
    return Picked(np.flatnonzero(found.x[: first[-1]] > 0.5) - first[:-1], found.fun * scale + wages, found.status == 0)
