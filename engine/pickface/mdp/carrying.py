"""Where a process will be after some periods in which it makes no move, and what it will be worth there."""

from typing import NamedTuple

import numpy as np

from pickface.mdp import steps
from pickface.mdp.passes import ZERO
from pickface.mdp.steps import Scratch, scratch_for
from pickface.mdp.tables import Periods, Tables
from pickface.mdp.vectors import add, convolve, total
from pickface.runtime import lanes
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import outer_kernel

NEGLIGIBLE = 1e-9


class Rises(NamedTuple):
    """Those that are already on their way, end to end by row. Each comes at the start of its period."""

    first: Ints
    period: Ints
    cells: Floats


def carried(tables: Tables, periods: Periods, place: Floats, states: Floats, rises: Rises, width: int) -> Floats:
    """By row, state and cell: the chances after these periods, and after the rises of the next.

    Each row begins at its `place`, with these chances of its `states`. A position below cell 0 leads to cell 0.
    """
    chance = np.zeros((*states.shape, width))
    _carry(tables, periods, place, states, rises, chance, scratch_for(states.shape[1], width, tables.outcomes.depth))
    return chance


@outer_kernel
def _carry(
    tables: Tables, periods: Periods, place: Floats, first_states: Floats, rises: Rises, found: Floats, work: Scratch
) -> None:
    states, zeros = found.shape[1], work.zeros
    for row in range(len(found)):
        cells, chance = tables.cells[row], found[row]
        for state in range(states):
            chance[state, 0] = first_states[row, state]
            add(zeros, 0.0, zeros, cells + tables.outcomes.depth + 3 * lanes.WIDTH, work.by_state[state])
        for period in range(len(periods.phase) + 1):
            rise = place[row] * (period == 0)
            for each in range(rises.first[row], rises.first[row + 1]):
                rise += rises.cells[each] * (rises.period[each] == period)
            whole, past = int(rise), rise - int(rise)
            for state in range(states if rise else 0):
                for cell in range(cells - 2, -1, -1):  # From the top down, so that nothing rises twice.
                    moving, chance[state, cell] = chance[state, cell], 0.0
                    chance[state, min(cell + whole, cells - 1)] += moving * (1 - past)
                    chance[state, min(cell + whole + 1, cells - 1)] += moving * past
            if period == len(periods.phase):
                break
            for state in range(states):
                steps.mix(tables, row, periods.phase[period], state, states, chance, zeros, work.by_state[state])
            for state in range(states):
                chances = tables.draws.chances[steps.draws_of(tables, periods, row, period, state)]
                convolve(chances, work.by_state[state], ZERO, 1, 0.0, cells, work.by_cell)
                lanes.store(work.by_cell, cells, 0.0)
                add(work.by_cell, 0.0, zeros, cells, chance[state])
                chance[state, 0] += total(work.by_state[state], cells) - total(chance[state], cells)


def means_after(cells: Ints, chance: Floats, rise: Floats, values: Floats) -> Floats:
    """By row and option: the mean of the `values`, by row, state and cell, after each option's `rise`."""
    means = np.zeros(rise.shape)
    _add_up(cells, chance, rise, np.ascontiguousarray(values), means)
    return means


@outer_kernel
def _add_up(cells: Ints, chance: Floats, rise: Floats, values: Floats, means: Floats) -> None:
    for row in range(len(cells)):
        for state in range(chance.shape[1]):
            own, value, top = chance[row, state], values[row, state], cells[row] - 1
            low, high = 0, cells[row]
            while high > 0 and own[high - 1] < NEGLIGIBLE:
                high -= 1
            while low < high and own[low] < NEGLIGIBLE:
                low += 1
            for option in range(rise.shape[1]):
                whole, past, mean = int(rise[row, option]), rise[row, option] % 1, 0.0
                for cell in range(low, high):
                    at, after = value[np.uint64(min(cell + whole, top))], value[np.uint64(min(cell + whole + 1, top))]
                    mean += own[np.uint64(cell)] * (at + past * (after - at))
                means[row, option] += mean
