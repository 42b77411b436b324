"""The rules for a restock, as the table of moves: from each level, the level after it, its cost and its labour.

Two sorts of node lie after the `width` cells. Node `width + c` is a restock that has come as far as cell c, and may
stop there or bring another pack. Node `2 * width` is one whose end is not known, and gets the best that is possible.
With `optimistic`, every rounding goes in the face's favour, as a bound needs.
"""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.grid import NEVER_FILLED, Grid
from pickface.mdp.tables import IMPOSSIBLE, Choices, Moves, no_choices
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import formula, outer_kernel
from pickface.site import costs, rules
from pickface.site.costs import Amount
from pickface.site.faces import Slots


class Filling(NamedTuple):
    """By face, what bears on its restocks."""

    step: Ints
    below: Ints
    cells: Ints
    partly: Flags
    fill_to: Ints
    pack: Ints
    least: Ints
    rates: costs.Rates
    slots: Slots


@formula
def lowest_end(fill_to: Amount, pack: Amount) -> Amount:
    """The lowest level at which a restock that does not stop short can end."""
    return fill_to - pack + 1


@formula
def nearest_cells(units: Amount, step: Amount) -> Amount:
    """So many units as a rise on the ladder, of at least one cell."""
    return np.maximum((units + step // 2) // step, 1)


def restock_tables(grid: Grid, width: int, optimistic: bool) -> tuple[Moves, Choices]:
    shape = len(grid.cells), width
    moves = Moves(
        np.zeros(shape, dtype=np.uint32),
        np.zeros(shape),
        np.full((shape[0], 1, width), IMPOSSIBLE),
        np.zeros((shape[0], 1, width)),
    )
    return moves, write_restocks(grid, 0 * grid.cells, grid.cells, moves, optimistic)


def write_restocks(grid: Grid, first: Ints, stop: Ints, moves: Moves, optimistic: bool) -> Choices:
    """Write each face's moves from this range of its cells. Either all of the faces fill partly, or none does."""
    faces = grid.faces
    filling = Filling(
        grid.step,
        grid.below,
        grid.cells,
        grid.partly,
        faces.fill_to,
        faces.pack_size,
        faces.least,
        faces.rates,
        grid.slots,
    )
    _write_moves(filling, first, stop, optimistic, moves)
    return _choices(grid, moves.target.shape[1], optimistic)


@outer_kernel
def _write_moves(faces: Filling, first: Ints, stop: Ints, optimistic: bool, moves: Moves) -> None:
    """A profile shows this to be too slow in NumPy."""
    width = moves.target.shape[1]
    for face in range(len(first)):
        step, below, fill_to, pack = faces.step[face], faces.below[face], faces.fill_to[face], faces.pack[face]
        rates, highest, least = costs.rates_of(faces.rates, face), faces.cells[face] - 1, faces.least[face]
        slack = (step - 1) * optimistic  # A cell's levels lie up to this much above its own.
        top, least_cells = fill_to // step + below, least // step if optimistic else nearest_cells(least, step)
        for cell in range(first[face], stop[face]):
            level = (cell - below) * step
            quantity = rules.allowed(rules.in_whole_packs(fill_to - level, pack), least)
            after, possible = level + quantity, quantity > 0
            place = min(after / step + below, highest)
            fewest = rules.in_whole_packs(fill_to - level - slack, pack) if slack else quantity
            if optimistic and cell == 0 and below > 0 and fill_to > NEVER_FILLED:  # It holds any deeper backlog too.
                place, possible = 2 * width, True
                after, quantity = (0, 0) if faces.partly[face] else (lowest_end(fill_to, pack), max(fewest, least))
            elif faces.partly[face] and cell + least_cells <= min(top, highest):  # The nodes charge for the rest.
                place, after, quantity = width + cell + least_cells, 0, min(least_cells * step - slack, least)
            elif slack:
                place, after, quantity = 2 * width, lowest_end(fill_to, pack), max(fewest, least)
            moves.target[face, cell], moves.past[face, cell] = int(place), place - int(place)
            moves.cost[face, 0, cell] = costs.restocking(rates, level, after) if possible else IMPOSSIBLE
            moves.use[face, 0, cell] = faces.slots.fixed[face] + faces.slots.per_unit[face] * quantity


def _choices(grid: Grid, width: int, optimistic: bool) -> Choices:
    faces, partly, unknown_end = grid.faces, grid.partly.any(), optimistic & ((grid.step > 1) | (grid.below > 0))
    if not (partly or unknown_end.any()):
        return no_choices(len(grid.cells))
    top = grid.cell_of(faces.fill_to)
    pack = np.where(optimistic & (grid.step > 1), 1, nearest_cells(faces.pack_size, grid.step))
    # An unknown end is any cell of a full face, or where the face fills partly, any node from which those are reached.
    low, high = grid.cell_of(lowest_end(faces.fill_to, faces.pack_size)), top
    low, high = (0 * top + width, width + np.minimum(pack - 1, top)) if partly else (low, high)
    count = (high - low + 1) * unknown_end
    target = np.maximum(high[:, None] - np.arange(count.max())[::-1], low[:, None])
    source, first, (cost, use) = np.full(count.max(), 2 * width), count.max() - count, np.zeros((2, *target.shape))
    if partly:  # From the top down, each node has an arc that stops and one that goes on, if there is room.
        cell, first = np.arange(width)[::-1], 2 * (width - 1 - top)
        room, source = cell <= (top - pack)[:, None], np.append(np.repeat(width + cell, 2), source)
        ladder = np.empty((len(top), 2 * width), dtype=np.uint32)
        target, (cost, use) = np.hstack([ladder, target.astype(np.uint32)]), np.zeros((2, len(top), len(source)))
        stops, goes_on = np.s_[:, : 2 * width : 2], np.s_[:, 1 : 2 * width : 2]
        target[stops], target[goes_on] = cell, np.where(room, width + cell + pack[:, None], cell)
        if faces.rates.handling.any() or grid.slots.per_unit.any():
            columns = grid.as_columns()
            cost[stops] = costs.handling(columns.faces.rates, columns.level_of(cell))
            cost[goes_on], use[goes_on] = cost[stops] * ~room, room * (grid.slots.per_unit * pack * grid.step)[:, None]
    return Choices(source.astype(np.uint32), first, target.astype(np.uint32, copy=False), cost, use)


def with_filling_arcs(choices: Choices, grid: Grid, quantity: Floats, place: Floats) -> Choices:
    """Where filling up from each cell with this quantity leads to this place, which may lie above the ladder's top.

    Its arc is the first of the node at which that cell's restock joins the ladder. The grid's fields are columns.
    """
    width, least = quantity.shape[1], nearest_cells(grid.faces.least, grid.step)
    cell = np.maximum(np.arange(width)[::-1] - least, 0)  # By node, from the top down.
    quantity, place = (np.take_along_axis(each, cell, axis=1) for each in (quantity, place))
    cost = np.where(quantity > 0, costs.handling(grid.faces.rates, grid.level_of(cell) + quantity), IMPOSSIBLE)
    use = grid.slots.per_unit * (quantity - grid.faces.least)

    def with_arcs(ladder: Array, arcs: Array) -> Array:
        return np.dstack([arcs.astype(ladder.dtype), ladder[:, ::2], ladder[:, 1::2]]).reshape(len(ladder), -1)

    columns = map(with_arcs, choices[2:], (np.rint(place), cost, use))
    return Choices(np.repeat(choices.source[::2], 3), choices.first // 2 * 3, *columns)
