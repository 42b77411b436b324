"""The steps that the two passes take within one period of one row."""

from typing import Any, NamedTuple

import numpy as np

from pickface.mdp.tables import DEEPER, IMPOSSIBLE, LISTED, Indices, Periods, Start, Tables
from pickface.mdp.vectors import add, convolve
from pickface.runtime import lanes
from pickface.runtime.arrays import Floats
from pickface.runtime.compiling import formula, inner_kernel

ANYWHERE = 2**40  # As the cells by which a delayed move rises: it ends in the best one.
PLACES = np.arange(lanes.WIDTH, dtype=np.float64)
BEST, SPAN, LISTED_CHANCE = range(3)


class Scratch(NamedTuple):
    """For the row and the period in hand. Arrays by position begin the tables' `depth` below cell 0."""

    position_value: Floats  # By next state and position: its cost, and the value of the cell that it leads to.
    by_state: Floats  # And by cell or position.
    chance: Floats  # By state and cell.
    # For delays. By next state: `position_value` without the position's own cost; its mean over the draws, by cell;
    # and its BEST value, its SPAN from there to the worst, and the LISTED_CHANCE of all draws together.
    landing: Floats
    mean_landing: Floats
    figures: Floats
    waiting: Floats  # By cell, as is the next, under one draw.
    gain: Floats
    position_chance: Floats
    zeros: Floats
    node_value: Floats  # By node, as are the next two. Its best arcs lead
    node_use: Floats  # with so much use
    node_cell: Indices  # to this cell.


def scratch_for(states: int, width: int, depth: int) -> Scratch:
    size = 2 * (depth + width) + 2 * lanes.WIDTH
    by_state = np.zeros((6, states, size))
    return Scratch._make([*by_state, *np.zeros((6, size)), np.arange(size, dtype=np.uint32)])


@formula
def noisy_choice(gain: Any, noise: float) -> tuple[Any, Any]:
    """The chance that a move with this gain is made, once its noise is seen, and what having the choice is worth."""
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
    """Fill in `position_value` for this next state from the next period's values, and what a delay needs."""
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

    slips, best, worst = tables.optimistic and tables.coarse[row], IMPOSSIBLE, value[lowest] - cost[lowest]
    for cell in range(cells if tables.delay[row] > 0 or (slips and outcomes.beneath == LISTED) else 0):
        best, worst = min(best, later[cell] + closing[cell]), max(worst, later[cell] + closing[cell])
    for position in range(lowest, depth if outcomes.beneath == LISTED else 0):
        cell = outcomes.leads_to[row, position]
        value[position] = cost[position] + (later[cell] + closing[cell] if cell < cells else best)
    for position in range(depth + cells - 1, lowest if slips else depth + cells, -1):
        value[position] = min(value[position], value[position - 1])

    if tables.delay[row] > 0:
        chances, listed = tables.draws.chances[draws_of(tables, periods, row, period, state)], 0.0
        add(value[lowest:], -1.0, cost[lowest:], depth + cells - lowest, work.landing[state, lowest:])
        for draw in range(len(chances)):
            listed += chances[draw]
        if not periods.informed or period == 0:
            convolve(chances, work.landing[state], depth, -1, 0.0, cells, work.mean_landing[state])
        work.figures[state, BEST], work.figures[state, LISTED_CHANCE] = best, listed
        work.figures[state, SPAN] = worst - best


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
def settle_choices(
    tables: Tables, periods: Periods, row: int, period: int, state: int, waiting: Floats, work: Scratch
) -> bool:
    """Find each node's best way to a cell, given what the cells are worth. False if this row has no such nodes."""
    choices, value = tables.choices, work.node_value
    if choices.first[row] == len(choices.source):
        return False
    price, last = periods.price[period, tables.chain.price_column[row, state]], np.uint32(0)
    add(waiting, 0.0, work.zeros, tables.cells[row], value)
    for arc in range(np.uint64(choices.first[row]), np.uint64(len(choices.source))):
        node, target, used = choices.source[arc], choices.target[row, arc], choices.use[row, arc]
        through = choices.cost[row, arc] + price * used + value[target]
        if node != last or through <= value[node]:
            value[node], work.node_cell[node], work.node_use[node] = (
                through,
                work.node_cell[target],
                used + work.node_use[target],
            )
        last = node
    return True


@inner_kernel
def find_gains(
    tables: Tables,
    periods: Periods,
    row: int,
    period: int,
    state: int,
    draw: int,
    waiting: Floats,
    count: int,
    work: Scratch,
    gain: Floats,
) -> None:
    """What the move from each of the lowest so many cells gains over waiting. `draw` counts only if it is seen."""
    value = work.node_value if settle_choices(tables, periods, row, period, state, waiting, work) else waiting
    price, most = periods.price[period, tables.chain.price_column[row, state]], periods.most_use[period]
    targets, past, kind = tables.moves.target[row], tables.moves.past[row], periods.move_kind[period]
    for cell in range(0, count, lanes.WIDTH):
        reached, use = lanes.gather(value, targets, cell), lanes.load(tables.moves.use[row, kind], cell)
        if tables.coarse[row]:
            reached = reached + lanes.load(past, cell) * (lanes.gather(value[1:], targets, cell) - reached)
        cost = lanes.load(tables.moves.cost[row, kind], cell) + price * use + IMPOSSIBLE * np.maximum(use - most, 0.0)
        lanes.store(gain, cell, lanes.load(waiting, cell) - reached - cost)

    # (6): a move that is delayed gains nothing in this period, and changes where the next one begins.
    delay, span, noise = tables.delay[row], 0.0, periods.noise * tables.noise_scale[row]
    for following in range(len(work.figures) if delay > 0 else 0):
        span = max(span, work.figures[following, SPAN] * (following == state or not periods.informed))
    for cell in range(min(-(-count // lanes.WIDTH) * lanes.WIDTH, tables.cells[row]) if delay > 0 else 0):
        anywhere = tables.optimistic and (tables.coarse[row] or targets[cell] >= len(targets))
        end = targets[cell] if anywhere else work.node_cell[targets[cell]]
        gain[cell] -= delay * (waiting[cell] - value[end] - past[cell] * (value[end + 1] - value[end]))
        by = ANYWHERE if anywhere else np.int64(end) + (past[cell] > 0.5) - cell
        if gain[cell] + delay * span + noise <= 0:  # No delay could make up for that.
            gain[cell] = -IMPOSSIBLE
        elif periods.informed:
            gain[cell] -= delay * _delay_effect(tables, state, cell - draw, by, work)
        else:
            gain[cell] -= delay * mean_delay_effect(tables, periods, row, period, state, cell, by, work)


@inner_kernel
def _delay_effect(tables: Tables, state: int, drawn_to: int, by: int, work: Scratch) -> float:
    """What it changes to rise by so many cells only after a draw down to this cell, which may be negative."""
    landing, depth = work.landing[state], tables.outcomes.depth
    start = drawn_to if tables.outcomes.beneath == DEEPER else max(drawn_to, 0)
    return (work.figures[state, BEST] if by == ANYWHERE else landing[depth + start + by]) - landing[depth + drawn_to]


@inner_kernel
def mean_delay_effect(
    tables: Tables, periods: Periods, row: int, period: int, state: int, cell: int, by: int, work: Scratch
) -> float:
    """The mean of that over the next states and the draws."""
    states, effect = len(work.figures), 0.0
    for following in range(states):
        share = tables.chain.transitions[periods.phase[period], tables.chain.first[row] + state * states + following]
        landing, mean = work.landing[following, tables.outcomes.depth :], work.mean_landing[following]
        if by == ANYWHERE:
            raised = work.figures[following, LISTED_CHANCE] * work.figures[following, BEST]
        elif tables.outcomes.beneath == DEEPER:
            raised = mean[cell + by]
        else:  # Every draw that reaches the cell ends in cell 0, and rises from there.
            chances = tables.draws.chances[draws_of(tables, periods, row, period, following)]
            raised, from_lowest = work.figures[following, LISTED_CHANCE] * landing[by], landing[by]
            for draw in range(min(cell, len(chances)) if share > 0 else 0):
                raised += chances[draw] * (landing[np.uint64(cell + by - draw)] - from_lowest)
        effect += share * (raised - mean[cell])
    return effect


@inner_kernel
def highest_to_gain(tables: Tables, periods: Periods, row: int, period: int, state: int, work: Scratch) -> int:
    """A shortcut where the draw is seen first. Under a draw of 0, no move gains anything from this cell on."""
    moves, cells, depth, delay = tables.moves, tables.cells[row], tables.outcomes.depth, tables.delay[row]
    price, most = periods.price[period, tables.chain.price_column[row, state]], periods.most_use[period]
    cost, use = moves.cost[row, periods.move_kind[period]], moves.use[row, periods.move_kind[period]]
    opening = tables.outcomes.opening_cost[row, periods.outcome_kind[period]]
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
    while count > 0 and gain[count - 1] <= -noise:
        count -= 1
    for cell in range(count - 1, -1, -1):  # From the top down, so that nothing moves twice.
        moving = weight * periods.available * chance[cell] * noisy_choice(gain[cell], noise)[0]
        node, past = moves.target[row, cell], moves.past[row, cell]
        result[cell] -= moving
        result[work.node_cell[node]] += moving * (1 - past)
        if past:
            result[work.node_cell[node] + 1] += moving * past
        used += moving * (moves.use[row, periods.move_kind[period], cell] + work.node_use[node])
        made += moving
    expected[0, period, tables.chain.price_column[row, state]] += used
    expected[1, period, tables.chain.price_column[row, state]] += made
