"""A period's demand as the table of draws, in whole steps of each face's grid."""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.grid import Grid
from pickface.deciders.lookahead.picks import unit_costs
from pickface.mdp.tables import Draws
from pickface.runtime.arrays import Floats, Ints, offsets_of
from pickface.runtime.compiling import outer_kernel


class DemandLists(NamedTuple):
    """By kind of period and emission: the chance of a demand of 0, 1, ... whole steps, and last, of any more."""

    first: Ints
    length: Ints
    chances: Floats
    mean: Floats


def draw_tables(
    grid: Grid, lists: DemandLists, emissions: Ints, row: Ints, own: Ints, grouping: float, optimistic: bool
) -> Draws:
    """For these emissions, which belong to these rows of the grid. `own` is the place of each row's and state's.

    A plan keeps each mean. A bound keeps the demand rounded down, and leaves out the last entry unless it empties the
    face from every level: it is then too rare to matter, and nothing can cost less than nothing. Only a bound
    needs the whole of the cost that no level can change.
    """
    start, mean, step = lists.first.take(emissions, 1), lists.mean.take(emissions, 1), grid.step[row]
    length = lists.length.take(emissions, 1)
    rest = lists.chances[start + length - 1]  # The chance of the last entry.
    empties = (length > grid.cells[row]) & (grid.faces.emergency_fill[row] == 0)
    unit, chances, first = unit_costs(grid.faces.rates), lists.chances, start
    picked, short = unit.picked[row], unit.short[row]
    listed, cost = np.zeros(length.shape), np.minimum(picked, short) * mean
    if optimistic:
        length = length - ~empties
        _list_means(chances, start, length * (empties | (picked > short)), listed)
        cost += np.maximum(short - picked, 0) * np.maximum(mean - listed * step - (step - 1), 0) * empties
        if (picked > short).any():  # The entry that is left out would have made up for a backlog's opening cost.
            cost += np.maximum(picked - short, 0) * step * (listed - ~empties * rest * grid.below[row])
    elif grouping or step.max() > 1:
        _list_means(chances, start, length * (step > 1), listed)
        # What lies far past the last entry is no rounding.
        raised = np.clip(mean / step - listed, 0, np.where(rest > 1e-3, 0.5, 1.0)) * (step > 1)
        ends = offsets_of((length + (step > 1)).ravel())
        chances, first = np.zeros(ends[-1]), ends[:-1].reshape(length.shape)
        _copy_raised(lists.chances, start, length, raised, first, chances)
        length = length + (step > 1)
        if grouping:
            _merge_neighbours(ends, chances, grouping)
    return Draws._make([chances, *(each[:, own].transpose(1, 0, 2).copy() for each in (first, length, cost))])


@outer_kernel
def _list_means(chances: Floats, start: Ints, length: Ints, means: Floats) -> None:
    for kind in range(start.shape[0]):
        for emission in range(start.shape[1]):
            own, mean = chances[start[kind, emission] :], 0.0
            for draw in range(length[kind, emission]):
                mean += draw * own[draw]
            means[kind, emission] = mean


@outer_kernel
def _copy_raised(source: Floats, start: Ints, length: Ints, raised: Floats, first: Ints, chances: Floats) -> None:
    """Copy each list, with this share of each chance moved up by one step."""
    for kind in range(start.shape[0]):
        for emission in range(start.shape[1]):
            given, own, moved = source[start[kind, emission] :], chances[first[kind, emission] :], 0.0
            for draw in range(length[kind, emission]):
                own[draw] = given[draw] * (1 - raised[kind, emission]) + moved
                moved = given[draw] * raised[kind, emission]
            if moved:
                own[length[kind, emission]] = moved


@outer_kernel
def _merge_neighbours(first: Ints, all_chances: Floats, enough: float) -> None:
    """Merge neighbouring demands into fewer with the same mean, since with known orders each is decided for apart.

    A group ends once it has `enough` chance, and sooner in the tail. Its chance goes to the demand nearest its mean,
    and the error of that rounding is carried into the next group.
    """
    for place in range(len(first) - 1):
        chances = all_chances[first[place] : first[place + 1]]
        chance, units, left, start = 0.0, 0.0, 1.0, 0
        for draw in range(len(chances)):
            chance, units, chances[draw] = chance + chances[draw], units + draw * chances[draw], 0.0
            full = chance >= min(enough, left / 2) and left > enough / 20
            if chance > 0 and (full or draw == len(chances) - 1):
                merged = min(max(int(units / chance + 0.5), start), draw)
                chances[merged], units, left = chance, units - merged * chance, left - chance
                chance, start = 0.0, draw + 1
