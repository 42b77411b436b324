"""Which restocks get one period's labour: a knapsack, which flex workers enlarge.

A decider that weighs costs gives each face's saving, and a rule gives its own order. The search counts the savings
that are forgone, added from the smallest up, so that a small one is not lost beside a very large one.
"""

from typing import Any, NamedTuple

import numpy as np

from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import formula, inner_kernel, outer_kernel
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


class Branch(NamedTuple):
    """The choice that a search has in hand: whether each task is taken, and before each, the work left and the cost."""

    taken: Flags
    left: Floats
    cost: Floats


def room_of(shift: Shift) -> Room:
    terms = shift.work_per_worker, shift.flex_cost, shift.max_flex
    return Room(shift.staff_work, *terms, shift.rounded, shift.rounded_off)


def allocate(shift: Shift, work: Floats, saving: Floats) -> Flags:
    """The faces whose savings, less the cost of the flex workers that they need, add up to the most."""
    room, chosen = room_of(shift), np.zeros(len(saving), dtype=bool)
    rows = ranking(room, work, saving)
    chosen[rows] = choose(room, work[rows], saving[rows], tuning.KNAPSACK_STEPS)
    return chosen


@formula
def ranking(room: Room, work: Floats, saving: Floats) -> Ints:
    """The tasks that save anything and can be done, by what they save for their work."""
    rows = np.flatnonzero((saving > 0) & (work <= _space(room, room.max_flex)))
    return rows[np.argsort(-saving[rows] / work[rows], kind="mergesort")]


def allocate_in_order(shift: Shift, work: Floats, rows: Ints, slack: Array) -> Ints:
    """Of these rows, the least slack first, each that still fits once all flex workers are hired."""
    room = shift.most_work * (1 + labour.ROUNDING / 2)
    if len(rows) and (least := work.min()) == work.max() and 0 < (most := int(room / least)) < len(rows) // 2:
        kept = slack <= np.partition(slack, most - 1)[most - 1]  # The others need no sorting.
        rows, slack = rows[kept], slack[kept]
    order = rows[np.argsort(slack, kind="stable")]
    _take_fitting(work[order], room, taken := np.empty(len(order), dtype=bool))
    return order[taken]


@outer_kernel
def _take_fitting(work: Floats, room: float, taken: Flags) -> None:
    for task in range(len(work)):
        taken[task] = work[task] <= room
        room -= work[task] * taken[task]


@formula
def choose(room: Room, work: Floats, saving: Floats, steps: int) -> Flags:
    """Of the tasks of a `ranking`. The result is the best there is, unless finding that takes more than these steps."""
    sums, taken = np.zeros((4, len(work) + 1)), np.zeros((2, len(work)), dtype=np.bool_)
    _choose(room, work, saving, steps, sums, taken)
    return taken[0]


@outer_kernel
def _choose(room: Room, work: Floats, saving: Floats, steps: int, sums: Floats, taken: Flags) -> None:
    """Start from the flex workers that would be best if tasks could be split, and try others while they could win."""
    used, forgone, best, alike = sums[0], sums[1], taken[0], True
    for task in range(len(work)):
        used[task + 1] = used[task] + work[task]
        forgone[-2 - task] = forgone[-1 - task] + saving[-1 - task]
        alike &= work[task] == work[0]
    ranked, branch = Ranked(saving, work, used, forgone, alike), Branch(taken[1], sums[2], sums[3])
    first, last = 0, room.max_flex
    while first < last:  # Each further worker saves less than the one before.
        middle = (first + last) // 2
        pays = _floor(ranked, room, middle) - _floor(ranked, room, middle + 1) > room.flex_cost
        first, last = (middle + 1, last) if pays else (first, middle)
    _take_fitting(work, _space(room, first), best)
    least = 0.0
    for task in range(len(work) - 1, -1, -1):
        least += saving[task] * (not best[task])
    least += first * room.flex_cost
    for side in (-1, 1):
        flex = first + (side > 0)
        while 0 <= flex <= room.max_flex and steps > 0:
            wages = flex * room.flex_cost
            if _floor(ranked, room, flex) + wages >= least * BETTER:  # The floor is convex, so it only rises from here.
                break
            least, steps = _search(ranked, _space(room, flex), wages, least, steps, branch, best)
            flex += side


@formula
def _space(room: Room, flex: int) -> float:
    added = flex * room.work_per_worker
    if room.rounded and flex:
        added = np.floor((room.rounded_off + added) * (1 + labour.ROUNDING / 2))
    return (room.staff_work + added) * (1 + labour.ROUNDING / 2)


@inner_kernel
def _floor(ranked: Ranked, room: Room, flex: int) -> float:
    return _least_forgone(ranked, 0, room.staff_work + room.rounded_off + flex * room.work_per_worker)


@inner_kernel
def _least_forgone(ranked: Ranked, first: int, space: float) -> float:
    """Of the tasks from this one on, if the one that fits only partly could be split (Dantzig's bound)."""
    end = ranked.used[first] + space
    split, beyond = 0, len(ranked.used)
    while beyond - split > 1:
        middle = (split + beyond) // 2
        split, beyond = (middle, beyond) if ranked.used[middle] <= end else (split, middle)
    if split == len(ranked.work):
        return 0.0
    return ranked.forgone[split + 1] + ranked.saving[split] * (ranked.used[split + 1] - end) / ranked.work[split]


@inner_kernel
def _search(
    ranked: Ranked, space: float, wages: float, least: float, steps: int, branch: Branch, best: Flags
) -> tuple[float, int]:
    """Branch and bound, depth first. A choice that costs less than `least` replaces `best`."""
    tasks, (taken, left, cost) = len(ranked.work), branch
    left[0], cost[0] = space, wages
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
