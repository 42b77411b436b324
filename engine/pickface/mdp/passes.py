"""The backward pass, for what each cell is worth, and the forward pass, for the moves to expect.

Numbers in brackets are those of the equations in docs/methods.md. A value is the least expected cost from there on.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from pickface.mdp import delays, steps
from pickface.mdp.steps import Scratch, scratch_for
from pickface.mdp.tables import LISTED, NO_START, Periods, Start, Tables
from pickface.mdp.vectors import add, convolve, total
from pickface.runtime import lanes
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import kernel_part, outer_kernel

NO_WEIGHTS = np.zeros(0)
ZERO, ONE = cast(int, np.int64(0)), cast(int, np.int64(1))  # For plain ones, numba would compile a step again.


class Solution(NamedTuple):
    # By row, period, state and cell. Unless all are kept, they are rings: later rows and earlier periods overwrite.
    before_move: Floats  # V
    after_move: Floats  # U, or in an informed period V.
    gain: Floats  # Of each cell's move over waiting.
    # By row, if there is a start: its value, its best option, and what that saves against waiting before its price.
    value: Floats
    option: Ints
    saving: Floats
    # If there are weights: the use, and the number of moves, to expect by period and price column.
    expected: Floats


def solve(
    tables: Tables,
    periods: Periods,
    final: Floats,
    start: Start = NO_START,
    weights: Floats = NO_WEIGHTS,
    keep: bool = False,
) -> Solution:
    """Go backward from the `final` values, by row, state and cell; and with `weights` by row, forward again.

    With `keep`, the values of every row and period are returned. Otherwise V of each row's first period is,
    unless there is a start.
    """
    (rows, states), count, width = tables.chain.price_column.shape, len(periods.phase), final.shape[2]
    shape = count + 1 if keep or len(weights) else 2, states, width
    kept = rows if keep or not len(start.place) else 1, rows if keep else 1, 1
    by_row = np.zeros(rows), np.zeros(rows, dtype=np.int64), np.zeros(rows)
    solution = Solution._make(
        [*(np.zeros((each, *shape)) for each in kept), *by_row, np.zeros((2, *periods.price.shape))]
    )
    # An array that is laid out in another order would have the kernel compiled again.
    final, start = np.ascontiguousarray(final), Start._make(map(np.ascontiguousarray, start))
    work = scratch_for(states, width, tables.outcomes.depth)
    _kernel_for(bool(periods.informed), bool(tables.delay.any()))(
        tables, periods, final, start, weights, solution, work
    )
    return solution


@functools.cache
def _kernel_for(informed: bool, delayed: bool) -> Callable[..., None]:
    """To the compiler these two are constants, so it leaves out the steps that are not needed."""

    @outer_kernel
    def solve_rows(
        tables: Tables,
        periods: Periods,
        final: Floats,
        start: Start,
        weights: Floats,
        solution: Solution,
        work: Scratch,
    ) -> None:
        for row in range(len(tables.cells)):
            before, gains = solution.before_move[row % len(solution.before_move)], solution.gain[0]
            after = solution.after_move[row % len(solution.after_move)]
            for state in range(before.shape[1]):
                last = before[len(periods.phase) % len(before), state]
                add(final[row, min(state, final.shape[1] - 1)], 0.0, work.zeros, tables.cells[row], last)
            _backward(tables, periods, row, before, after, gains, work, informed, delayed)
            if len(start.place):
                chance = _first_move(tables, periods, row, start, after[0], solution, work, delayed)
                if len(weights):
                    _after_first_move(tables, row, start, solution.option[row], chance, weights[row], work)
                    solution.expected[0, 0, 0] += weights[row] * chance * start.use[row, solution.option[row]]
                    solution.expected[1, 0, 0] += weights[row] * chance
                    _forward(tables, periods, row, before, after, gains, solution.expected, work, informed, delayed)

    return solve_rows


@kernel_part
def _backward(
    tables: Tables,
    periods: Periods,
    row: int,
    before: Floats,
    after: Floats,
    gains: Floats,
    work: Scratch,
    informed: bool,
    delayed: bool,
) -> None:
    cells, states, depth = tables.cells[row], before.shape[1], tables.outcomes.depth
    place, noise = len(periods.phase) % len(before), periods.noise * tables.noise_scale[row]
    for period in range(len(periods.phase) - 1, -1, -1):
        later, place = before[place], place - 1 if place else len(before) - 1  # In the ring of periods.
        may_move = periods.most_use[period] >= 0
        openings = tables.outcomes.opening_cost[row, periods.outcome_kind[period]]

        # (2), given the next state: the mean over the draws of what each position costs from there on.
        for state in range(states):
            steps.value_positions(tables, periods, row, period, state, later[state], work)
            if delayed and tables.delay[row] > 0:
                delays.prepare(tables, periods, row, period, state, later[state], work)
            chances = tables.draws.chances[steps.draws_of(tables, periods, row, period, state)]
            constant, mean = tables.draws.cost[row, periods.draw_kind[period], state], work.by_state[state]
            convolve(chances, work.position_value[state], depth, -1, constant, cells, mean)

            # (5): if the draw is seen first, each has a choice of its own.
            if informed and may_move:
                highest = steps.highest_to_gain(tables, periods, row, period, state, work)
                for draw in range(len(chances)):
                    count = min(highest + draw, cells)
                    if chances[draw] > 0 and count > 0:
                        _gains_under(tables, periods, row, period, state, draw, count, work, delayed)
                        steps.less_worth(mean, chances[draw] * periods.available, work.gain, noise, count, mean)

        # The rest of (2), the mean over the next states. Then (3): waiting, less what the choice is worth.
        for state in range(states):
            waiting, value, gain = after[place, state], before[place, state], gains[place, state]
            opening = openings[min(state, len(openings) - 1)] if periods.charged[period] else work.zeros
            steps.mix(tables, row, periods.phase[period], state * states, ONE, work.by_state, opening, waiting)
            if informed or not may_move:
                add(waiting, 0.0, work.zeros, cells, value)
                continue
            steps.find_gains(tables, periods, row, period, state, waiting, cells, work, gain)
            if delayed and tables.delay[row] > 0:  # (6), as a correction to the gains.
                delays.allow_for(tables, periods, row, period, state, ZERO, waiting, cells, work, gain)
            steps.less_worth(waiting, periods.available, gain, noise, cells, value)


@kernel_part
def _gains_under(
    tables: Tables,
    periods: Periods,
    row: int,
    period: int,
    state: int,
    draw: int,
    count: int,
    work: Scratch,
    delayed: bool,
) -> None:
    """Fill in `work.gain` for the lowest so many cells, once this draw has been seen."""
    opening = tables.outcomes.opening_cost[row, periods.outcome_kind[period], 0]
    add(opening, 1.0, work.position_value[state, tables.outcomes.depth - draw :], tables.cells[row], work.by_cell)
    steps.find_gains(tables, periods, row, period, state, work.by_cell, count, work, work.gain)
    if delayed and tables.delay[row] > 0:
        delays.allow_for(tables, periods, row, period, state, draw, work.by_cell, count, work, work.gain)


@kernel_part
def _forward(
    tables: Tables,
    periods: Periods,
    row: int,
    before: Floats,
    after: Floats,
    gains: Floats,
    expected: Floats,
    work: Scratch,
    informed: bool,
    delayed: bool,
) -> None:
    """Carry `work.chance`, by state and cell, through the periods. No move is delayed here."""
    cells, states, depth = tables.cells[row], before.shape[1], tables.outcomes.depth
    chance, reached, zeros = work.chance, work.position_chance, work.zeros
    for state in range(states):
        add(zeros, 0.0, zeros, cells + 2 * depth + 2 * lanes.WIDTH, work.by_state[state])
    for period in range(len(periods.phase)):
        may_move = periods.most_use[period] >= 0

        # The moves, and then the next state.
        for state in range(states if may_move and not informed else 0):
            steps.settle_choices(tables, periods, row, period, state, after[period, state], work)
            own = chance[state]
            steps.move(tables, periods, row, period, state, gains[period, state], 1.0, own, cells, own, work, expected)
        for state in range(states):
            steps.mix(tables, row, periods.phase[period], state, states, chance, zeros, work.by_state[state, depth:])

        # The draw, to the chance of each position.
        for state in range(states if period + 1 < len(periods.phase) or informed else 0):
            chances = tables.draws.chances[steps.draws_of(tables, periods, row, period, state)]
            lowest = depth - len(chances) + 1 if tables.outcomes.beneath == LISTED else depth
            convolve(chances, work.by_state[state], lowest, 1, 0.0, depth + cells - lowest, reached[lowest:])
            own = work.by_state[state, depth:]

            # If the draw is seen first, the moves come only now. Their gains were too many to keep.
            if informed and may_move:
                steps.value_positions(tables, periods, row, period, state, before[period + 1, state], work)
                if delayed and tables.delay[row] > 0:
                    delays.prepare(tables, periods, row, period, state, before[period + 1, state], work)
                highest = steps.highest_to_gain(tables, periods, row, period, state, work)
                for draw in range(len(chances)):
                    count, gain, moved = min(highest + draw, cells), work.gain, reached[depth - draw :]
                    if chances[draw] > 1e-12 and count > 0:
                        _gains_under(tables, periods, row, period, state, draw, count, work, delayed)
                        steps.move(
                            tables, periods, row, period, state, gain, chances[draw], own, count, moved, work, expected
                        )

            # Where each position leads. All that is not accounted for has fallen to cell 0.
            lanes.store(reached, depth + cells, 0.0)
            add(reached[depth:], 0.0, zeros, cells, chance[state])
            for position in range(lowest, depth):
                chance[state, tables.outcomes.leads_to[row, position]] += reached[position]
            chance[state, 0] += total(own, cells) - total(chance[state], cells)


@kernel_part
def _first_move(
    tables: Tables,
    periods: Periods,
    row: int,
    start: Start,
    after: Floats,
    solution: Solution,
    work: Scratch,
    delayed: bool,
) -> float:
    """(3) at the start. It writes the row's part of the solution, and returns the chance that the move is made."""
    value, price, best, least = work.by_cell, periods.price[0, 0], ZERO, np.inf
    for state in range(len(after)):
        add(value if state else work.zeros, start.chance[row, state], after[state], tables.cells[row], value)
    for option in range(start.rise.shape[1]):
        cost = steps.between(value, start.place[row] + start.rise[row, option]) + start.cost[row, option]
        if cost + price * start.use[row, option] < least:
            best, least = option, cost + price * start.use[row, option]
    unmoved, saving = 0.0, -start.cost[row, best]
    for case in range(start.first_case[row], start.first_case[row + 1]):
        place, rise = start.case_place[case], steps.case_rise(start, row, case, best)
        stays, effect = steps.between(value, place), 0.0
        if len(start.later_rise) and len(periods.phase) > 1 and start.later_use[row] <= periods.most_use[1]:
            later = steps.between(value, place + start.later_rise[row]) + start.later_cost[row]
            stays = min(stays, later + periods.price[1, 0] * start.later_use[row])
        if delayed and tables.delay[row] > 0:  # (6)
            cell, by = int(place + 0.5), int(place + rise + 0.5) - int(place + 0.5)
            for state in range(len(after)):
                effect += start.chance[row, state] * delays.mean_effect(
                    tables, periods, row, ZERO, state, cell, by, work
                )
        gain = (1 - tables.delay[row]) * (stays - steps.between(value, place + rise)) - tables.delay[row] * effect
        unmoved, saving = unmoved + start.case_chance[case] * stays, saving + start.case_chance[case] * gain
    chance, worth = steps.noisy_choice(saving - price * start.use[row, best], periods.noise * tables.noise_scale[row])
    possible = start.use[row, best] <= periods.first_use
    solution.value[row], solution.option[row], solution.saving[row] = unmoved - possible * worth, best, saving
    return possible * chance


@kernel_part
def _after_first_move(
    tables: Tables, row: int, start: Start, option: int, made: float, weight: float, work: Scratch
) -> None:
    """Fill in `work.chance`."""
    by_cell = work.by_cell
    add(work.zeros, 0.0, work.zeros, tables.cells[row] + 1, by_cell)
    for case in range(start.first_case[row], start.first_case[row + 1]):
        for moved in range(2):
            place = start.case_place[case] + moved * steps.case_rise(start, row, case, option)
            chance, cell = start.case_chance[case] * (made if moved else 1 - made), int(place)
            by_cell[cell] += chance * (cell + 1 - place)
            by_cell[cell + 1] += chance * (place - cell)
    for state in range(len(work.chance)):
        add(work.zeros, weight * start.chance[row, state], by_cell, tables.cells[row], work.chance[state])
