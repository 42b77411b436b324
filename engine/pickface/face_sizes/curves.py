"""A face's long-run cost and work at each size, under its best min/max levels at a price of labour."""

import numpy as np

from pickface.min_max import cycles
from pickface.min_max.cycles import Cycles, Lattice
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import inner_kernel, kernel
from pickface.site import costs


@inner_kernel
def _best_reorder(face: Cycles, fill: int, price: float, start: int, patience: int) -> tuple[int, float, float]:
    """The reorder cell, cost and work. The cost falls and then rises with that cell, but for ripples from packs."""
    lowest, highest = 0 if face.backlog else 1, fill - face.pack + 1
    start = min(max(start, lowest), highest)
    best, (cost, work) = start, cycles.evaluate(face, start, fill)
    for direction in (-1, 1):
        reorder, worse = start + direction, 0
        while lowest <= reorder <= highest and worse < patience:
            other_cost, other_work = cycles.evaluate(face, reorder, fill)
            least, other = cost + price * work, other_cost + price * other_work
            worse = worse + 1 if other * cycles.TIE > least else 0
            if other < least * cycles.TIE or (not worse and other_work < work):
                best, cost, work = reorder, other_cost, other_work
            reorder += direction
    return best, max(cost, 0.0), work


@kernel
def _fill_cells(
    face: Cycles, wanted: Ints, price: float, below: int, patience: int, cost: Floats, work: Floats
) -> None:
    """The wanted cells, and lower ones until so many in a row were no better."""
    reorder, left, least = face.zero + 1, 0, np.inf
    for fill in range(len(wanted) - 1, face.zero - 1 if face.backlog else face.pack - 1, -1):
        if wanted[fill] or left > 0:
            reorder, cost[fill], work[fill] = _best_reorder(face, fill, price, reorder, patience)
            priced = cost[fill] + price * work[fill]
            least, left = (priced, below) if wanted[fill] or priced < least * cycles.TIE else (least, left - 1)


@kernel
def cost_sizes(
    grids: Ints, lattice: Lattice, first: Ints, place: Floats, price: Floats, patience: int, cost: Floats, work: Floats
) -> None:
    """For each size, from its place among the cells of its grid. A negative place is that of a face of no use."""
    for grid in grids:
        sizes, idle = range(first[grid], first[grid + 1]), cycles.idle_cost(lattice, grid)
        for size in sizes:
            cost[size], work[size] = idle, 0.0
        if not len(sizes) or not cycles.has_cycles(lattice, grid):
            continue
        face, rates = cycles.cycles_of(lattice, grid), costs.rates_of(lattice.rates, grid)
        cells, partly = lattice.cells[grid], rates.holding + rates.handling > 0
        wanted, cell_cost, cell_work = np.zeros(cells, dtype=np.int64), np.full(cells, np.inf), np.zeros(cells)
        for size in sizes:
            if place[size] >= 0:
                wanted[int(place[size])] = wanted[int(np.ceil(place[size]))] = 1
        _fill_cells(face, wanted, price[grid], (face.pack + patience) * partly, patience, cell_cost, cell_work)
        other_cost, other_work = np.inf if face.backlog and idle > 0 else idle, 0.0  # Of never restocking.
        for cell in range(cells):
            if other_cost + price[grid] * other_work <= cell_cost[cell] + price[grid] * cell_work[cell]:
                cell_cost[cell], cell_work[cell] = other_cost, other_work
            elif partly:  # A larger face need not be filled further.
                other_cost, other_work = cell_cost[cell], cell_work[cell]
        for size in sizes:
            if place[size] >= 0:
                low, high, past = int(place[size]), int(np.ceil(place[size])), place[size] % 1
                cost[size] = cell_cost[low] + past * (cell_cost[high] - cell_cost[low])
                work[size] = cell_work[low] + past * (cell_work[high] - cell_work[low])
