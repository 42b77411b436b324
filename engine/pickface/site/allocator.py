"""Which restocks get one period's labour: a knapsack, which flex workers enlarge.

A decider that weighs costs gives each face's saving, and a rule gives its own order. The search counts the savings
that are forgone, added from the smallest up, so that a small one is not lost beside a very large one.
"""

from typing import Any, NamedTuple

import numpy as np

from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.site import labour
from pickface.site.labour import Shift
from pickface.tuning import solvers as tuning

BETTER = 1 - 1e-12


class Room(NamedTuple):
    """A shift, as the kernels take it. A tree has an array in each field, by node."""

    staff_work: Any
    work_per_worker: Any
    flex_cost: Any
    max_flex: Any
    rounded: Any
    rounded_off: Any


class Ranked(NamedTuple):
    """The tasks that save anything, by what they save for their work."""

    saving: Floats
    work: Floats
    used: Floats  # The work of the tasks before each, and last, of all.
    forgone: Floats  # The savings of each task and those after it, and last, 0.
    alike: bool  # Whether all take the same work.


def room_of(shift: Shift) -> Room:
    terms = shift.work_per_worker, shift.flex_cost, shift.max_flex
    return Room(shift.staff_work, *terms, shift.rounded, shift.rounded_off)


def allocate(shift: Shift, work: Floats, saving: Floats) -> Flags:
    """The faces whose savings, less the cost of the flex workers that they need, add up to the most."""
    return choose(room_of(shift), work, saving, tuning.KNAPSACK_STEPS)


def allocate_in_order(shift: Shift, work: Floats, rows: Ints, slack: Array) -> Ints:
    """Of these rows, the least slack first, each that still fits once all flex workers are hired."""
    room = shift.most_work * (1 + labour.ROUNDING / 2)
    if len(rows) and (least := work.min()) == work.max() and 0 < (most := int(room / least)) < len(rows) // 2:
        kept = slack <= np.partition(slack, most - 1)[most - 1]  # The others need no sorting.
        rows, slack = rows[kept], slack[kept]
    order = rows[np.argsort(slack, kind="stable")]
    return order[_fitting(work[order], room)]


@kernel
def _fitting(work: Floats, room: float) -> Flags:
    taken = np.zeros(len(work), dtype=np.bool_)
    for task in range(len(work)):
        if work[task] <= room:
            taken[task], room = True, room - work[task]
    return taken


@kernel
def choose(room: Room, work: Floats, saving: Floats, steps: int) -> Flags:
    """Start from the flex workers that would be best if tasks could be split, and try others while they could win.

    The result is the best there is, unless improving on the first choice takes more than this many steps.
    """
    rows = np.flatnonzero((saving > 0) & (work <= _space(room, room.max_flex)))
    rows = rows[np.argsort(-saving[rows] / work[rows], kind="mergesort")]
    ranked, chosen = _ranked(saving[rows], work[rows]), np.zeros(len(saving), dtype=np.bool_)
    first, last = 0, room.max_flex
    while first < last:  # Each further worker saves less than the one before.
        middle = (first + last) // 2
        pays = _floor(ranked, room, middle) - _floor(ranked, room, middle + 1) > room.flex_cost
        first, last = (middle + 1, last) if pays else (first, middle)
    best = _fitting(ranked.work, _space(room, first))
    least = ranked.saving[~best].sum() + first * room.flex_cost
    for side in (-1, 1):
        flex = first + (side > 0)
        while 0 <= flex <= room.max_flex and steps > 0:
            wages = flex * room.flex_cost
            if _floor(ranked, room, flex) + wages >= least * BETTER:  # The floor is convex, so it only rises from here.
                break
            least, steps = _search(ranked, _space(room, flex), wages, least, steps, best)
            flex += side
    chosen[rows[best]] = True
    return chosen


@kernel
def _ranked(saving: Floats, work: Floats) -> Ranked:
    used, forgone, alike = np.zeros(len(work) + 1), np.zeros(len(work) + 1), True
    for task in range(len(work)):
        used[task + 1] = used[task] + work[task]
        forgone[-2 - task] = forgone[-1 - task] + saving[-1 - task]
        alike &= work[task] == work[0]
    return Ranked(saving, work, used, forgone, alike)


@kernel
def _space(room: Room, flex: int) -> float:
    added = flex * room.work_per_worker
    if room.rounded and flex:
        added = np.floor((room.rounded_off + added) * (1 + labour.ROUNDING / 2))
    return (room.staff_work + added) * (1 + labour.ROUNDING / 2)


@kernel
def _floor(ranked: Ranked, room: Room, flex: int) -> float:
    return _least_forgone(ranked, 0, room.staff_work + room.rounded_off + flex * room.work_per_worker)


@kernel
def _least_forgone(ranked: Ranked, first: int, space: float) -> float:
    """Of the tasks from this one on, if the one that fits only partly could be split (Dantzig's bound)."""
    end = ranked.used[first] + space
    split = np.searchsorted(ranked.used, end, side="right") - 1
    if split == len(ranked.work):
        return 0.0
    return ranked.forgone[split + 1] + ranked.saving[split] * (ranked.used[split + 1] - end) / ranked.work[split]


@kernel
def _search(ranked: Ranked, space: float, wages: float, least: float, steps: int, best: Flags) -> tuple[float, int]:
    """Branch and bound, depth first. A choice that costs less than `least` replaces `best`."""
    tasks = len(ranked.work)
    taken, left, cost = np.zeros(tasks, dtype=np.bool_), np.full(tasks + 1, space), np.full(tasks + 1, wages)
    task, allowed, steps = 0, steps, steps + tasks  # The first dive is free.
    while steps > 0:
        while task < tasks and cost[task] + _least_forgone(ranked, task, left[task]) < least * BETTER:
            taken[task] = ranked.work[task] <= left[task]
            left[task + 1] = left[task] - ranked.work[task] * taken[task]
            cost[task + 1] = cost[task] + ranked.saving[task] * (not taken[task])
            task, steps = task + 1, steps - 1
        if task == tasks and cost[task] < least * BETTER:
            least = cost[task]
            for each in range(tasks):
                best[each] = taken[each]
        while task > 0 and not taken[task - 1]:
            task -= 1
        if task == 0 or ranked.alike:
            break
        taken[task - 1], left[task], cost[task] = False, left[task - 1], cost[task - 1] + ranked.saving[task - 1]
        steps -= 1
    return least, min(steps, allowed - 1)
