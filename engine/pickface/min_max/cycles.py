"""The long-run cost of min/max levels at one face, from the cycles between its restocks. Levels are grid cells.

A cycle starts at the level after a restock and ends below `reorder`. Its cost and length follow from the renewal
function of demand. With packs the starting level varies, and follows a small Markov chain of its own.
"""

from typing import NamedTuple

import numpy as np

from pickface.runtime import lanes
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import inner_kernel, kernel
from pickface.site import costs
from pickface.site.faces import Slots
from pickface.timeline import DailyCharges

EXACT, DESCENT, GIVEN = range(3)
NEVER = -1
# The chain of starting levels is restarted this rarely, which settles its long run where it has several.
RESTART = 1e-10
TIE = 1 - 1e-11
ONE = np.uint64(1)  # An unsigned index spares a kernel the test for a negative one.


class Lattice(NamedTuple):
    """By face. Demand's chances lie end to end, and so do the figures by cell."""

    step: Ints
    below: Ints
    cells: Ints
    pack: Ints
    first_chance: Ints
    chances: Floats
    mean: Floats
    rates: costs.Rates
    slots: Slots
    late: Floats  # `late.py` allows for this.
    first_cell: Ints  # With late restocks under a backlog, these begin as far below cell 0 as a demand can reach.
    picking: Floats  # By cell: the cost of a period's picks,
    picked: Floats  # and the units picked. These are left at 0 where nothing depends on them.
    charges: DailyCharges
    backlog: bool


class Cycles(NamedTuple):
    cost: Floats  # By reorder cell and starting cell, the restock included.
    slots: float  # The labour of any restock.
    added_slots: Floats  # Like the cost: what the cycle's units add to that. Empty where they add nothing.
    periods: Floats  # By the distance between those two cells.
    overshoot: Floats  # By that distance, the chance of ending 1, 2, ... cells below the reorder cell.
    pack: int
    zero: int  # The cell of an empty face.
    backlog: bool
    scratch: Floats  # For the chain of starting levels: its matrix, and in the last row its shares.


class Found(NamedTuple):
    """By price and face. `reorder` is NEVER where it is best not to restock at all."""

    reorder: Ints
    fill: Ints
    cost: Floats  # A period, without the price.
    slots: Floats  # A period.


@kernel
def _over_cycles(once: Floats, each_period: Floats, visits: Floats) -> Floats:
    """By reorder cell and starting cell: a figure of that start, and the expected sum of one over the periods."""
    cells = len(once)
    total = np.empty((cells + 1, cells + lanes.WIDTH))
    total[:, cells:] = 0.0
    for cell in range(cells):
        total[cells, cell] = once[cell]
    for reorder in range(cells - 1, -1, -1):
        own, higher = total[reorder], total[reorder + 1]
        higher[reorder] = once[reorder]  # No cycle starts there, below its reorder cell.
        for cell in range(reorder, cells, lanes.WIDTH):
            more = lanes.load(visits, cell - reorder) * each_period[reorder]
            lanes.store(own, cell, lanes.load(higher, cell) + more)
    return total


@inner_kernel
def _slots(cycles: Cycles, reorder: int, start: int) -> float:
    return cycles.slots + (cycles.added_slots[reorder, start] if len(cycles.added_slots) else 0.0)


@kernel
def cycles_of(lattice: Lattice, face: int) -> Cycles:
    step, zero, cells, pack = lattice.step[face], lattice.below[face], lattice.cells[face], lattice.pack[face]
    chances = lattice.chances[lattice.first_chance[face] : lattice.first_chance[face + 1]]
    visits, rates, mean = np.zeros(cells + lanes.WIDTH), costs.rates_of(lattice.rates, face), lattice.mean[face]
    visits[0], staying, larger = 1.0, 1 / (1 - chances[0]), chances[1:]
    for drop in range(cells):
        visits[drop] *= staying
        later, here = visits[drop + 1 : cells], visits[drop]
        for demand in range(min(len(later), len(larger))):
            later[demand] += larger[demand] * here
    # Over a cycle, the old stock that a restock handles is the stock after the last one less what was picked.
    own_cells = slice(lattice.first_cell[face + 1] - cells, lattice.first_cell[face + 1])
    period_cost, picked = lattice.picking[own_cells].copy(), lattice.picked[own_cells]
    period_slots, per_unit = np.empty(cells), lattice.slots.per_unit[face]
    for cell in range(cells):
        period_cost[cell] -= costs.handling(rates, picked[cell])
        period_slots[cell] = per_unit * (mean if lattice.backlog else picked[cell])  # What goes out has to come back.
    restocking = np.empty(cells)
    for cell in range(cells):
        restocking[cell] = costs.restocking(rates, (cell - zero) * step, (cell - zero) * step)
    cost = _over_cycles(restocking, period_cost, visits)
    added = _over_cycles(np.zeros(cells), period_slots, visits) if per_unit else np.zeros((0, 0))
    overshoot = np.zeros((cells if pack > 1 else 0, len(chances)))
    for distance in range(len(overshoot)):
        own, earlier, larger = overshoot[distance], overshoot[max(distance - 1, 0), 1:], chances[1:]
        for depth in range(len(larger)):
            own[depth] = earlier[depth] + visits[distance] * larger[depth]
    slots, scratch = lattice.slots.fixed[face], np.empty((pack + 1, pack + lanes.WIDTH))
    return Cycles(cost, slots, added, np.cumsum(visits[:cells]), overshoot, pack, zero, lattice.backlog, scratch)


@inner_kernel
def evaluate(cycles: Cycles, reorder: int, fill: int) -> tuple[float, float]:
    """Cost and slots a period. A restock ends `shy` cells below `fill`, which is less than a pack."""
    pack = cycles.pack
    if pack == 1:
        length = cycles.periods[fill - reorder]
        return cycles.cost[reorder, fill] / length, _slots(cycles, reorder, fill) / length
    matrix, share, from_empty = cycles.scratch, cycles.scratch[pack], (fill - cycles.zero) % pack
    for row in range(pack + 1):
        for column in range(0, pack, lanes.WIDTH):
            lanes.store(matrix[np.uint64(row)], column, 0.0)
    first_after = (fill - reorder + 1) % pack
    depths = cycles.overshoot.shape[1] if cycles.backlog else min(cycles.overshoot.shape[1], reorder - 1)
    for shy in range(np.uint64(pack)):
        after, rest, chances = np.uint64(first_after), 1.0, cycles.overshoot[np.uint64(fill - reorder) - shy]
        for depth in range(depths):
            matrix[after, shy] -= chances[depth] * (1 - RESTART)
            after, rest = after + ONE if after + ONE < np.uint64(pack) else np.uint64(0), rest - chances[depth]
        matrix[np.uint64(from_empty), shy] -= max(rest, 0.0) * (1 - RESTART)
        matrix[shy, shy] += 1.0
    share[from_empty] = RESTART
    for pivot in range(np.uint64(pack)):  # The columns are diagonally dominant, so there is no need to exchange rows.
        inverse, first = 1 / matrix[pivot, pivot], np.int64(pivot) // lanes.WIDTH * lanes.WIDTH
        for row in range(pivot + ONE, np.uint64(pack)):
            factor = matrix[row, pivot] * inverse
            for column in range(first, pack, lanes.WIDTH):  # What lies left of the pivot is not read again.
                less = lanes.load(matrix[row], column) - factor * lanes.load(matrix[pivot], column)
                lanes.store(matrix[row], column, less)
            share[row] -= factor * share[pivot]
        matrix[pivot, pivot] = inverse
    cost = slots = periods = 0.0
    for shy in range(pack - 1, -1, -1):
        own, equation = share[np.uint64(shy)], matrix[np.uint64(shy)]
        for column in range(np.uint64(shy + 1), np.uint64(pack)):
            own -= equation[column] * share[column]
        share[np.uint64(shy)] = own = own * equation[np.uint64(shy)]
        cost += own * cycles.cost[np.uint64(reorder), np.uint64(fill - shy)]
        slots += own * _slots(cycles, reorder, fill - shy)
        periods += own * cycles.periods[np.uint64(fill - shy - reorder)]
    return cost / periods, slots / periods


@kernel
def _priced(cycles: Cycles, reorder: int, fill: int, price: float) -> float:
    lowest = 0 if cycles.backlog else 1
    if reorder < lowest or reorder > fill - cycles.pack + 1 or not cycles.zero <= fill < len(cycles.periods):
        return np.inf
    cost, slots = evaluate(cycles, reorder, fill)
    return cost + price * slots


@kernel
def _descend(cycles: Cycles, price: float, reorder: int, fill: int) -> tuple[float, int, int]:
    best, stride = _priced(cycles, reorder, fill, price), max(len(cycles.periods) // 8, 1)
    while stride:
        start = reorder, fill
        for up, across in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)):
            cost = _priced(cycles, start[0] + up * stride, start[1] + across * stride, price)
            if cost < best * TIE:
                best, reorder, fill = cost, start[0] + up * stride, start[1] + across * stride
        stride = stride // 2 if (reorder, fill) == start else stride
    return best, reorder, fill


@kernel
def _search(cycles: Cycles, price: float, exhaustive: bool) -> tuple[float, int, int]:
    """Descend from several starts. To be exact, go on to every pair that could still be better.

    A pair's cost a period is an average of that of its cycles, so it can be better only if one of those is.
    """
    top, lowest, pack = len(cycles.periods) - 1, 0 if cycles.backlog else 1, cycles.pack
    best, reorder, fill, first_fill = np.inf, NEVER, top, max(lowest + pack - 1, cycles.zero)
    for quarter in range(4, 3 if exhaustive else 0, -1):
        start = first_fill + (top - first_fill) * quarter // 4
        cost, found_reorder, found_fill = _descend(
            cycles, price, max(min(cycles.zero + 1, start - pack + 1), lowest), start
        )
        if cost < best * TIE:
            best, reorder, fill = cost, found_reorder, found_fill
    for low in range(lowest, top + 1 if exhaustive else 0):
        promising = -pack
        for high in range(low, top + 1):
            if cycles.cost[low, high] + price * _slots(cycles, low, high) < best * TIE * cycles.periods[high - low]:
                promising = high
            if high - promising < pack:
                cost = _priced(cycles, low, high, price)
                if cost < best * TIE:
                    best, reorder, fill = cost, low, high
    return best, reorder, fill


@kernel
def idle_cost(lattice: Lattice, face: int) -> float:
    """Of a period at a face that is left empty."""
    mean = lattice.mean[face]
    return costs.total(costs.picking(costs.rates_of(lattice.rates, face), 0, mean, mean, lattice.charges))


@kernel
def has_cycles(lattice: Lattice, face: int) -> bool:
    moving = lattice.chances[lattice.first_chance[face]] < 1 - 1e-12
    closed = lattice.backlog and lattice.below[face] == 0  # Only an open face has cells for what is owed.
    return moving and not closed and lattice.cells[face] > lattice.pack[face] - lattice.backlog


@kernel
def solve_faces(rows: Ints, lattice: Lattice, prices: Floats, method: int, found: Found) -> None:
    """With the method GIVEN, `found` already holds the levels, and only their cost and slots are filled in."""
    for face in rows:
        idle = idle_cost(lattice, face)
        found.cost[:, face], found.slots[:, face] = idle, 0.0
        if not has_cycles(lattice, face):
            found.reorder[:, face] = NEVER
            continue
        cycles = cycles_of(lattice, face)
        for place in range(len(prices)):
            if method != GIVEN:
                few = lattice.cells[face] <= 40
                best, reorder, fill = _search(cycles, prices[place], method == EXACT or few)
                worthwhile = best < idle * TIE or (lattice.backlog and idle > 0)
                found.reorder[place, face], found.fill[place, face] = reorder if worthwhile else NEVER, fill
            if found.reorder[place, face] != NEVER:
                cost, slots = evaluate(cycles, found.reorder[place, face], found.fill[place, face])
                found.cost[place, face], found.slots[place, face] = max(cost, 0.0), slots
