"""Equation 6: the floor under a restock that lands after its period's picks.

It is exact on a grid of single units at a face that is always filled up. Elsewhere such a restock is taken to lead to
the best level of all.
"""

from typing import NamedTuple

from pickface.deciders.lookahead.grid import IMPOSSIBLE, Grid, slots_of
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import inner_kernel


class Moves(NamedTuple):
    """By cell. Where it is not known which cell a full restock leads to, it is the spare one after the last."""

    target: Ints
    cost: Floats
    slots: Floats


@inner_kernel
def _is_known(grid: Grid, face: int, moves: Moves, cell: int) -> bool:
    """Such a face has no holding cost."""
    return moves.target[cell] < grid.cells[face] and not grid.partly[face]


@inner_kernel
def _lowest(values: Floats, cells: int) -> float:
    lowest = values[0]
    for cell in range(cells):
        lowest = min(lowest, values[cell])
    return lowest


@inner_kernel
def after_late(
    grid: Grid, face: int, moves: Moves, listed: Floats, picking: Floats, ahead: Floats, later: Floats, result: Floats
) -> None:
    """By the cell that is restocked: the picks from it, and the next period's value. `ahead` is equation 2."""
    lowest = _lowest(later, grid.cells[face])
    for cell in range(grid.cells[face]):
        target, value = moves.target[cell], lowest
        if moves.cost[cell] < IMPOSSIBLE and _is_known(grid, face, moves, cell):
            value = ahead[target] - picking[target]
            for demand in range(cell + 1, 0 if grid.below[face] else len(listed)):
                value += listed[demand] * (later[target - cell] - later[max(target - demand, 0)])
        result[cell] = picking[cell] + value


@inner_kernel
def after_late_knowing(
    grid: Grid, face: int, moves: Moves, demand: int, or_more: bool, picking: Floats, later: Floats, result: Floats
) -> None:
    """The same for one demand."""
    lowest = _lowest(later, grid.cells[face])
    for cell in range(grid.cells[face]):
        taken, value = demand if grid.below[face] else min(demand, cell), lowest
        if _is_known(grid, face, moves, cell) and not (or_more and (grid.below[face] or demand < cell)):
            value = later[max(moves.target[cell] - taken, 0)]
        result[cell] = picking[cell] + value


@inner_kernel
def allow_for_lateness(
    grid: Grid, face: int, moves: Moves, price: float, longest: float, waiting: Floats, late: Floats, value: Floats
) -> None:
    """`value` is equation 3, which no restock that is on time costs less than."""
    for cell in range(grid.cells[face]):
        known = _is_known(grid, face, moves, cell)
        slots = moves.slots[cell] if known else slots_of(grid, face, grid.pack_size[face])
        if moves.cost[cell] < IMPOSSIBLE and slots <= longest:
            restock = price * slots + (moves.cost[cell] if known else grid.rates.restock[face]) + late[cell]
            value[cell] = min(waiting[cell], value[cell] + grid.late[face] * (restock - value[cell]))
