"""A face's levels as cells, `step` units apart, and the arithmetic on them that the plan and the proof share."""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.chains import Layout
from pickface.runtime import lanes
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.compiling import inner_kernel
from pickface.site.costs import Rates
from pickface.site.faces import Slots
from pickface.timeline import Dues

IMPOSSIBLE = 1e200
# Arrays by cell end in this many more, so that loops need no checks.
SPARE = lanes.WIDTH + 4


class Grid(NamedTuple):
    """By face."""

    step: Ints
    below: Ints  # Cells under zero, for a backlog.
    cells: Ints
    fill_to: Ints
    pack_size: Ints
    rates: Rates
    slots: Slots
    partly: Flags  # Whether a restock may move fewer packs than fit.
    late: Floats
    count_sd: Floats


class Tables(NamedTuple):
    """By kind of period and emission: the chance of a demand of 0, 1, ... whole steps, and last, of any more."""

    first_entry: Ints
    chances: Floats
    mean: Floats
    dues: Floats  # By kind.


@inner_kernel
def dues_of(tables: Tables, kind: int) -> Dues:
    return Dues(tables.dues[kind, 0], tables.dues[kind, 1])


@inner_kernel
def level_of(grid: Grid, face: int, cell: int) -> int:
    return (cell - grid.below[face]) * grid.step[face]


@inner_kernel
def locate(grid: Grid, face: int, level: int) -> tuple[int, float]:
    """The cell at or below a level, and how far the level lies past it, in steps."""
    position = min(max(level / grid.step[face] + grid.below[face], 0.0), grid.cells[face] - 1.0)
    return int(position), position - int(position)


@inner_kernel
def slots_of(grid: Grid, face: int, quantity: int) -> float:
    return grid.slots.fixed[face] + grid.slots.per_unit[face] * quantity


@inner_kernel
def smaller_restocks(grid: Grid, face: int, level: int) -> tuple[int, int]:
    """The least quantity that reaches the grid, and the whole packs that come to about a cell."""
    pack = grid.pack_size[face]
    return max((level_of(grid, face, 0) - level) // pack, 1) * pack, max(grid.step[face] // pack, 1) * pack


@inner_kernel
def entries(tables: Tables, kind: int, emission: int) -> slice:
    return slice(tables.first_entry[kind, emission], tables.first_entry[kind, emission + 1])


@inner_kernel
def reverse(weights: Floats, terms: int, result: Floats) -> None:
    for term in range(terms):
        result[term] = weights[np.uint64(terms - 1 - term)]
    lanes.store(result, terms, 0.0)


@inner_kernel
def correlate(weights: Floats, terms: int, source: Floats, cells: int, result: Floats) -> None:
    """result[c] += sum of weights[j] * source[c + j]. Three zeros follow the weights, as four are taken at once."""
    for cell in range(0, cells, lanes.WIDTH):
        one = lanes.load(result, cell)
        two = three = four = one * 0.0
        for term in range(0, terms, 4):
            at, weight = cell + term, np.uint64(term)
            one = one + weights[weight] * lanes.load(source, at)
            two = two + weights[weight + np.uint64(1)] * lanes.load(source, at + 1)
            three = three + weights[weight + np.uint64(2)] * lanes.load(source, at + 2)
            four = four + weights[weight + np.uint64(3)] * lanes.load(source, at + 3)
        lanes.store(result, cell, (one + two) + (three + four))


@inner_kernel
def mix(layout: Layout, face: int, phase: int, source: Floats, result: Floats, cells: int, forward: bool) -> None:
    """One move of the face's chain: backward for values, forward for chances. Both are by state and cell."""
    states = len(source)
    for state in range(states):
        mixed = result[state]
        lanes.fill(mixed, cells, 0.0)
        for other in range(states):
            at = other * states + state if forward else state * states + other
            chance = layout.transitions[phase, layout.first_transition[face] + at]
            for cell in range(0, cells if chance > 0 else 0, lanes.WIDTH):
                lanes.store(mixed, cell, lanes.load(mixed, cell) + chance * lanes.load(source[other], cell))


@inner_kernel
def alike(grid: Grid, layout: Layout, rows: Ints, first: int) -> tuple[int, int, int]:
    """Faces that can share their tables: the end of those from this place on, their states and their most cells."""
    states, cells, end = layout.first_state[rows[first] + 1] - layout.first_state[rows[first]], 0, first
    while end < len(rows) and layout.first_state[rows[end] + 1] - layout.first_state[rows[end]] == states:
        cells, end = max(cells, grid.cells[rows[end]]), end + 1
    return end, states, cells
