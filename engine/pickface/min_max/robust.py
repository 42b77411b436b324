"""The method `robust`: each face's levels with the least worst-case cost over the horizon, from this period's stock."""

import numpy as np

from pickface.deciders.robust import worst_case
from pickface.deciders.robust.sets import Box, Uncertainty, box_of, enough_stock, face_set
from pickface.deciders.robust.worst_case import refill_of
from pickface.min_max.heuristic import heuristic_reorder_below
from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Ints, spaced
from pickface.runtime.cores import on_all_cores
from pickface.runtime.deadline import Deadline
from pickface.site.situation import Situation
from pickface.tuning import levels as tuning
from pickface.tuning import solvers

MOST_PIECES = 1_000


def _face_levels(
    uncertainty: Uncertainty, now: Situation, box: Box, face: int, usual: int, deadline: Deadline
) -> tuple[int, int] | None:
    """Among equals, the highest fill_to and then the reorder level nearest the usual one. None if time runs out."""
    if deadline.passed:
        return None
    faces, most = now.faces, enough_stock(now, face, box)
    top, level = min(int(faces.fill_to[face]), most), min(int(now.stock.level[face]), most)
    pays_to_fill_less = faces.rates.holding[face] + faces.rates.handling[face] > 0
    fills = (
        spaced(min(faces.pack_size[face], top), top, tuning.MOST_FILL_LEVELS)[::-1]
        if pays_to_fill_less
        else np.array([top])
    )
    effort = solvers.ROBUST_EFFORT / (len(faces) * len(fills) * tuning.MOST_REORDER_LEVELS * uncertainty.horizon)
    problem = face_set(now, face, box, uncertainty, max(top, level), effort)
    workable = now.crew.may_restock(range(uncertainty.horizon)) & (faces.capacity[face] > 0)
    found = []
    for fill in fills.tolist():
        if deadline.passed:
            return None
        highest = max((fill - faces.pack_size[face] + 1) // problem.step + problem.zero, 0)
        near = min(problem.zero + 2 * int(box.high[:, face].max()) // problem.step + 1, highest)
        cells = np.union1d(
            spaced(min(problem.zero, highest), near, tuning.MOST_REORDER_LEVELS - 8), spaced(0, highest, 8)
        )
        costs = worst_case.of_levels(problem, refill_of(now, face, fill), cells, workable, level)
        reorders = np.maximum((cells - problem.zero) * problem.step, -limits.UNITS).tolist()
        found += [
            (round(cost, 9), -fill, abs(each - usual), each)
            for cost, each in zip(costs.tolist(), reorders, strict=True)
        ]
    _, negated_fill, _, reorder_below = min(found)
    return reorder_below, int(faces.fill_to[face]) if -negated_fill == top else -negated_fill


def robust_levels(uncertainty: Uncertainty, now: Situation, deadline: Deadline) -> tuple[Ints, Ints, Flags]:
    """reorder_below, fill_to, and the faces that time ran out for, which get the heuristic's levels.

    Scarce labour is left to the policy's selection.
    """
    box, usual = box_of(now, uncertainty), heuristic_reorder_below(now)
    reorder_below, fill_to, late = usual.copy(), now.faces.fill_to.copy(), np.ones(len(usual), dtype=bool)

    def solve(faces: Ints) -> None:
        for face in faces.tolist():
            if (found := _face_levels(uncertainty, now, box, face, int(usual[face]), deadline)) is None:
                return
            (reorder_below[face], fill_to[face]), late[face] = found, False

    busiest_first = np.argsort(-box.centre.sum(axis=0), kind="stable")
    on_all_cores(solve, np.array_split(busiest_first, min(len(usual), MOST_PIECES)))
    return reorder_below, fill_to, late
