"""A face's levels as cells, `step` units apart, and the arithmetic on them that the plan and the proof share."""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.chains import Layout
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.compiling import inner_kernel
from pickface.site.costs import Rates
from pickface.site.faces import Slots
from pickface.timeline import Dues

IMPOSSIBLE = 1e200
# Arrays by cell end in this many more, so that loops need no checks.
SPARE = 8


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
def correlate(weights: Floats, terms: int, source: Floats, cells: int, result: Floats) -> None:
    """result[c] += sum of weights[j] * source[c + j]. Unsigned indices let the compiler vectorise this."""
    count, one = np.uint64(cells), np.uint64(1)
    for first in range(0, terms, 4):
        a, b, c, d = weights[first], weights[first + 1], weights[first + 2], weights[first + 3]
        if a + b + c + d > 0:
            offset = np.uint64(first)
            for cell in range(count):
                at = cell + offset
                near = a * source[at] + b * source[at + one]
                result[cell] += near + c * source[at + one + one] + d * source[at + one + one + one]


@inner_kernel
def mix(layout: Layout, face: int, phase: int, source: Floats, result: Floats, cells: int, forward: bool) -> None:
    """One move of the face's chain: backward for values, forward for chances. Both are by state and cell."""
    states = len(source)
    for state in range(states):
        for cell in range(cells):
            result[state, cell] = 0.0
        for other in range(states):
            at = other * states + state if forward else state * states + other
            chance = layout.transitions[phase, layout.first_transition[face] + at]
            if chance > 0:
                for cell in range(cells):
                    result[state, cell] += chance * source[other, cell]
