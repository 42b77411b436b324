"""The steps that the two passes take within one period of one row."""

from typing import Any, NamedTuple

import numpy as np

from pickface.mdp.tables import DEEPER, IMPOSSIBLE, LISTED, Indices, Periods, Start, Tables
from pickface.mdp.vectors import add
from pickface.runtime import lanes
from pickface.runtime.arrays import Floats
from pickface.runtime.compiling import formula, inner_kernel

PLACES = np.arange(lanes.WIDTH, dtype=np.float64)
BEST, SPAN, LISTED_CHANCE = range(3)


class Scratch(NamedTuple):
    """For the row and the period in hand. Arrays by position begin the tables' `depth` below cell 0."""

    position_value: Floats  # By next state and position: its cost, and the value of the cell that it leads to.
    by_state: Floats  # And by cell or position.
    chance: Floats  # By state and cell.
    # For delays, by next state:
    landing: Floats  # `position_value` without the position's own cost;
    mean_landing: Floats  # its mean over the draws, by cell;
    # and three figures: the BEST value of any cell, the SPAN from there to the worst, and the LISTED_CHANCE of all
    # the draws together.
    figures: Floats
    by_cell: Floats  # Values or chances, for a step that needs a row of its own.
    gain: Floats  # By cell, under one draw.
    position_chance: Floats
    zeros: Floats
    # By node, for its best way to a cell:
    node_value: Floats  # what that costs, with the cell's value;
    node_use: Floats  # what it uses;
    node_cell: Indices  # and the cell.


def scratch_for(states: int, width: int, depth: int) -> Scratch:
    size = 2 * (depth + width) + 2 * lanes.WIDTH
    by_state = np.zeros((6, states, size))
    return Scratch._make([*by_state, *np.zeros((6, size)), np.arange(size, dtype=np.uint32)])


@formula
def noisy_choice(gain: Any, noise: float) -> tuple[Any, Any]:
    """The chance that a move with this gain is made, once its noise is seen, and what having the choice is worth.

    As the noise goes to 0 that worth becomes max(gain, 0), and taking it off the value of waiting is the min of (3).
    """
    chance = np.minimum(np.maximum((gain + noise) * (0.5 / noise), 0.0), 1.0)
    return chance, chance * chance * noise + np.maximum(gain - noise, 0.0)


@inner_kernel
def between(values: Floats, place: float) -> float:
    """The value at a place that may lie between two cells."""
    cell = int(place)
    return values[cell] + (place - cell) * (values[cell + 1] - values[cell]) if place > cell else values[cell]


@inner_kernel
def case_rise(start: Start, row: int, case: int, option: int) -> float:
    return min(start.case_rise[case], start.rise[row, option]) if option else start.case_rise[case]


@inner_kernel
def draws_of(tables: Tables, periods: Periods, row: int, period: int, state: int) -> slice:
    first = tables.draws.first[row, periods.draw_kind[period], state]
    return slice(first, first + tables.draws.length[row, periods.draw_kind[period], state])


@inner_kernel
def value_positions(
    tables: Tables, periods: Periods, row: int, period: int, state: int, later: Floats, work: Scratch
) -> None:
    """Fill in `position_value` for this next state from the next period's values."""
    outcomes, cells, depth = tables.outcomes, tables.cells[row], tables.outcomes.depth
    lowest = depth - tables.draws.length[row, periods.draw_kind[period], state]
    value, cost = work.position_value[state], outcomes.position_cost[row] if periods.charged[period] else work.zeros
    closing = outcomes.closing_cost[row, periods.outcome_kind[period]] if periods.charged[period] else work.zeros
    rise = max(later[0] - later[1], 0.0) if outcomes.beneath == DEEPER and not tables.optimistic else 0.0
    for position in range(lowest, depth, lanes.WIDTH):
        deeper = rise * (depth - position - lanes.load(PLACES, 0))
        lanes.store(value, position, lanes.load(cost, position) + (later[0] + closing[0]) + deeper)
    for cell in range(0, cells, lanes.WIDTH):
        lanes.store(
            value, depth + cell, lanes.load(cost, depth + cell) + lanes.load(later, cell) + lanes.load(closing, cell)
        )

    # A coarse draw was rounded down, so a bound lets it slip one cell further wherever that is cheaper.
    slips, best = tables.optimistic and tables.coarse[row], IMPOSSIBLE
    for cell in range(cells if slips and outcomes.beneath == LISTED else 0):
        best = min(best, later[cell] + closing[cell])
    for position in range(lowest, depth if outcomes.beneath == LISTED else 0):
        cell = outcomes.leads_to[row, position]
        value[position] = cost[position] + (later[cell] + closing[cell] if cell < cells else best)
    for position in range(depth + cells - 1, lowest if slips else depth + cells, -1):
        value[position] = min(value[position], value[position - 1])


@inner_kernel
def mix(
    tables: Tables, row: int, phase: int, first: int, stride: int, source: Floats, base: Floats, result: Floats
) -> None:
    """`base` plus the rows of `source`, weighted by a row or a column of the chain's matrix."""
    chances = tables.chain.transitions[phase, tables.chain.first[row] + first :]
    add(base, chances[0], source[0], tables.cells[row], result)
    for state in range(1, len(source)):
        if chances[state * stride] > 0:
            add(result, chances[state * stride], source[state], tables.cells[row], result)


@inner_kernel
def has_choices(tables: Tables, row: int) -> bool:
    return tables.choices.first[row] < len(tables.choices.source)


@inner_kernel
def settle_choices(
    tables: Tables, periods: Periods, row: int, period: int, state: int, waiting: Floats, work: Scratch
) -> None:
    """Find each node's best way to a cell, given what the cells are worth."""
    choices, value = tables.choices, work.node_value
    if not has_choices(tables, row):
        return
    price, last = periods.price[period, tables.chain.price_column[row, state]], np.uint32(0)
    sources, targets, cost, use = choices.source, choices.target[row], choices.cost[row], choices.use[row]
    node_cell, node_use = work.node_cell, work.node_use
    add(waiting, 0.0, work.zeros, tables.cells[row], value)
    for arc in range(np.uint64(choices.first[row]), np.uint64(len(sources))):
        node, target = sources[arc], targets[arc]
        through = cost[arc] + price * use[arc] + value[target]
        if node != last or through <= value[node]:
            value[node], node_cell[node], node_use[node] = through, node_cell[target], use[arc] + node_use[target]
        last = node


@inner_kernel
def find_gains(
    tables: Tables,
    periods: Periods,
    row: int,
    period: int,
    state: int,
    waiting: Floats,
    count: int,
    work: Scratch,
    gain: Floats,
) -> None:
    """What the move from each of the lowest so many cells gains over waiting."""
    settle_choices(tables, periods, row, period, state, waiting, work)
    value = work.node_value if has_choices(tables, row) else waiting
    price, most = periods.price[period, tables.chain.price_column[row, state]], periods.most_use[period]
    targets, past, kind = tables.moves.target[row], tables.moves.past[row], periods.move_kind[period]
    costs, uses, coarse = tables.moves.cost[row, kind], tables.moves.use[row, kind], tables.coarse[row]
    for cell in range(0, count, lanes.WIDTH):
        reached, use = lanes.gather(value, targets, cell), lanes.load(uses, cell)
        if coarse:
            reached = reached + lanes.load(past, cell) * (lanes.gather(value[1:], targets, cell) - reached)
        cost = lanes.load(costs, cell) + price * use + IMPOSSIBLE * np.maximum(use - most, 0.0)
        lanes.store(gain, cell, lanes.load(waiting, cell) - reached - cost)


@inner_kernel
def highest_to_gain(tables: Tables, periods: Periods, row: int, period: int, state: int, work: Scratch) -> int:
    """A shortcut where the draw is seen first: only the cells below this one plus the draw can gain by a move.

    From any higher cell, even the best position would save less than the cheapest move costs.
    """
    moves, cells, depth, delay = tables.moves, tables.cells[row], tables.outcomes.depth, tables.delay[row]
    price, most = periods.price[period, tables.chain.price_column[row, state]], periods.most_use[period]
    cost, use = moves.cost[row, periods.move_kind[period]], moves.use[row, periods.move_kind[period]]
    opening = tables.outcomes.opening_cost[row, periods.outcome_kind[period], 0]
    cheapest, least_opening, most_opening = IMPOSSIBLE, opening[0], opening[0]
    for cell in range(cells):
        cheapest = min(cheapest, cost[cell] + price * use[cell] if use[cell] <= most else IMPOSSIBLE)
        least_opening, most_opening = min(least_opening, opening[cell]), max(most_opening, opening[cell])
    lowest = depth - tables.draws.length[row, periods.draw_kind[period], state] + 1
    value = work.position_value[state, lowest : depth + cells]
    best, end = value[0], len(value)
    for place in range(len(value)):
        best = min(best, value[place])
    needed = cheapest - periods.noise * tables.noise_scale[row] - delay * work.figures[state, SPAN]
    while end > 0 and (1 - delay) * (value[end - 1] - best + most_opening - least_opening) <= needed:
        end -= 1
    return end + lowest - depth


@inner_kernel
def less_worth(waiting: Floats, chance: float, gain: Floats, noise: float, count: int, value: Floats) -> None:
    """The value of waiting, less what a choice with these gains is worth that comes with this chance."""
    for cell in range(0, count, lanes.WIDTH):
        lanes.store(value, cell, lanes.load(waiting, cell) - chance * noisy_choice(lanes.load(gain, cell), noise)[1])


@inner_kernel
def move(
    tables: Tables,
    periods: Periods,
    row: int,
    period: int,
    state: int,
    gain: Floats,
    weight: float,
    chance: Floats,
    count: int,
    result: Floats,
    work: Scratch,
    expected: Floats,
) -> None:
    """Shift in `result` the part of each cell's weighted `chance` that moves, and add up the use and the moves."""
    moves, noise, used, made = tables.moves, periods.noise * tables.noise_scale[row], 0.0, 0.0
    targets, pasts, uses = moves.target[row], moves.past[row], moves.use[row, periods.move_kind[period]]
    node_cell, node_use, weight = work.node_cell, work.node_use, weight * periods.available
    while count > 0 and gain[count - 1] <= -noise:
        count -= 1
    for cell in range(count - 1, -1, -1):  # From the top down, so that nothing moves twice.
        moving = weight * chance[cell] * noisy_choice(gain[cell], noise)[0]
        node, past = targets[cell], pasts[cell]
        result[cell] -= moving
        result[node_cell[node]] += moving * (1 - past)
        if past:
            result[node_cell[node] + 1] += moving * past
        used += moving * (uses[cell] + node_use[node])
        made += moving
    expected[0, period, tables.chain.price_column[row, state]] += used
    expected[1, period, tables.chain.price_column[row, state]] += made
