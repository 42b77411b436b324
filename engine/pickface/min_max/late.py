"""The long-run cost of min/max levels where restocks may be late, and the levels that are best then.

A late restock ties a cycle to the level at which the last one ended, so cycles are followed until that has settled.
"""

from typing import NamedTuple

import numpy as np

from pickface.min_max import cycles
from pickface.min_max.cycles import GIVEN, NEVER, TIE, Found, Lattice
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.site import costs

MOST_CYCLES, SETTLED = 200, 1e-7
# After so many cycles each is mixed with the one before, so that levels that take turns settle too.
FIRST_CYCLES, KEPT = 4, 0.25


class Chain(NamedTuple):
    """A face's cells, after as many more as a demand can reach below them under a backlog."""

    chances: Floats
    picking: Floats  # By cell: the cost of a period's picks,
    short: Floats  # and the units that it lacks.
    added: int
    zero: int


@kernel
def _chain(lattice: Lattice, face: int) -> Chain:
    chances = lattice.chances[lattice.first_chance[face] : lattice.first_chance[face + 1]]
    own_cells = slice(lattice.first_cell[face], lattice.first_cell[face + 1])
    picking, picked = lattice.picking[own_cells], lattice.picked[own_cells]
    added = len(picking) - lattice.cells[face]
    return Chain(chances, picking, np.maximum(lattice.mean[face] - picked, 0.0), added, added + lattice.below[face])


@kernel
def _cycle(lattice: Lattice, face: int, chain: Chain, reorder: int, fill: int, ended: Floats) -> tuple[Floats, Floats]:
    """From the chances of the cells at which a cycle ended to those of the next; and its cost, slots and periods."""
    chances, zero, pack, step = chain.chances, chain.zero, lattice.pack[face], lattice.step[face]
    rates, late, backlog = costs.rates_of(lattice.rates, face), lattice.late[face], lattice.backlog
    mass, cost, slots, periods = np.zeros(len(ended)), 0.0, 0.0, 1.0
    for cell in range(reorder):
        chance = ended[cell]
        if chance <= 1e-14:
            continue
        after = cell + (fill - cell) // pack * pack
        short, owed = chain.short[cell] - chain.short[after], max(zero - cell, 0) - max(zero - after, 0)
        loss = late * costs.lateness(rates, short, owed * step, lattice.charges, backlog)
        cost += chance * (
            costs.restocking(rates, (cell - zero) * step, (after - zero) * step) + chain.picking[after] + loss
        )
        slots += chance * (lattice.slots.fixed[face] + lattice.slots.per_unit[face] * (after - cell) * step)
        for demand in range(len(chances)):
            mass[max(after - demand, 0)] += chance * chances[demand] * (1 - late)
            mass[max(after - (demand if backlog else min(demand, cell)), 0)] += chance * chances[demand] * late
    for cell in range(fill, reorder - 1, -1):
        visits = mass[cell] / (1 - chances[0])
        if visits > 1e-14:
            cost, periods = cost + visits * chain.picking[cell], periods + visits
            for demand in range(1, min(len(chances), cell)):
                mass[cell - demand] += visits * chances[demand]
            for demand in range(cell, len(chances)):
                mass[0] += visits * chances[demand]
        mass[cell] = 0.0
    return mass, np.array([cost, slots, periods])


@kernel
def _evaluate(lattice: Lattice, face: int, chain: Chain, reorder: int, fill: int) -> tuple[float, float]:
    """Cost and slots a period, from an empty face on."""
    ended: Floats = np.zeros(len(chain.picking))
    ended[min(chain.zero, reorder + chain.added - 1)] = 1.0
    for count in range(MOST_CYCLES):
        again, figures = _cycle(lattice, face, chain, reorder + chain.added, fill + chain.added, ended)
        if np.abs(again - ended).sum() < SETTLED:
            break
        ended = again if count < FIRST_CYCLES else again + KEPT * (ended - again)
    return figures[0] / figures[2], figures[1] / figures[2]


@kernel
def _descend(lattice: Lattice, face: int, chain: Chain, price: float, reorder: int, fill: int) -> tuple[int, int]:
    """The max is moved only where it could pay to stop short."""
    rates, top, pack = costs.rates_of(lattice.rates, face), lattice.cells[face] - 1, lattice.pack[face]
    moves = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1))
    cost, slots = _evaluate(lattice, face, chain, reorder, fill)
    stride = 1 << int(np.log2(len(chain.chances) / 16 + 1))
    best, tried = cost + price * slots, {(reorder, fill)}
    while stride:
        start = reorder, fill
        for up, across in moves:
            low, high = start[0] + up * stride, start[1] + across * stride
            allowed = 1 - lattice.backlog <= low <= high - pack + 1 and lattice.below[face] <= high <= top
            if not allowed or (low, high) in tried or (across < 0 and rates.holding + rates.handling == 0):
                continue
            tried.add((low, high))
            cost, slots = _evaluate(lattice, face, chain, low, high)
            if cost + price * slots < best * TIE:
                best, reorder, fill = cost + price * slots, low, high
                break
        stride = stride // 2 if (reorder, fill) == start else stride
    return reorder, fill


@kernel
def allow_for(rows: Ints, lattice: Lattice, prices: Floats, method: int, found: Found) -> None:
    """From what `solve_faces` found. Each price's search starts as far from that as the one before it ended."""
    for face in rows:
        if lattice.late[face] == 0 or not cycles.has_cycles(lattice, face):
            continue
        chain, idle, higher = _chain(lattice, face), cycles.idle_cost(lattice, face), 0
        for place in range(len(prices)):
            plain = found.reorder[place, face]
            if plain == NEVER:
                continue
            reorder, fill = plain, found.fill[place, face]
            if method != GIVEN:
                reorder = max(min(plain + higher, fill - lattice.pack[face] + 1), 1 - lattice.backlog)
                reorder, fill = _descend(lattice, face, chain, prices[place], reorder, fill)
            (cost, slots), higher = _evaluate(lattice, face, chain, reorder, fill), reorder - plain
            if method != GIVEN and not lattice.backlog and cost + prices[place] * slots >= idle * TIE:
                reorder, cost, slots = NEVER, idle, 0.0
            found.reorder[place, face], found.fill[place, face] = reorder, fill
            found.cost[place, face], found.slots[place, face] = max(cost, 0.0), slots
