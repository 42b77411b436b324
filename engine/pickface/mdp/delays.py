"""Equation (6): a move that is delayed gains nothing in its own period, and changes where the next one begins."""

import numpy as np

from pickface.mdp.steps import BEST, LISTED_CHANCE, SPAN, Scratch, draws_of, has_choices
from pickface.mdp.tables import DEEPER, IMPOSSIBLE, Periods, Tables
from pickface.mdp.vectors import add, convolve
from pickface.runtime import lanes
from pickface.runtime.arrays import Floats
from pickface.runtime.compiling import inner_kernel

ANYWHERE = 2**40  # As the cells by which a delayed move rises: it ends in the best one.


@inner_kernel
def prepare(tables: Tables, periods: Periods, row: int, period: int, state: int, later: Floats, work: Scratch) -> None:
    """After `value_positions`: fill in this next state's `landing`, `mean_landing` and `figures`."""
    outcomes, cells, depth = tables.outcomes, tables.cells[row], tables.outcomes.depth
    chances, landing = tables.draws.chances[draws_of(tables, periods, row, period, state)], work.landing[state]
    cost = outcomes.position_cost[row] if periods.charged[period] else work.zeros
    closing = outcomes.closing_cost[row, periods.outcome_kind[period]] if periods.charged[period] else work.zeros
    lowest = depth - len(chances)
    add(work.position_value[state, lowest:], -1.0, cost[lowest:], depth + cells - lowest, landing[lowest:])
    if not periods.informed or period == 0:
        convolve(chances, landing, depth, -1, 0.0, cells, work.mean_landing[state])
    best, worst, listed = IMPOSSIBLE, landing[lowest], 0.0
    for cell in range(cells):
        best, worst = min(best, later[cell] + closing[cell]), max(worst, later[cell] + closing[cell])
    for draw in range(len(chances)):
        listed += chances[draw]
    work.figures[state, BEST], work.figures[state, SPAN], work.figures[state, LISTED_CHANCE] = (
        best,
        worst - best,
        listed,
    )


@inner_kernel
def allow_for(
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
    """Correct the gains that `find_gains` has just found. `draw` counts only if it is seen."""
    delay, span, noise = tables.delay[row], 0.0, periods.noise * tables.noise_scale[row]
    value = work.node_value if has_choices(tables, row) else waiting
    targets, past = tables.moves.target[row], tables.moves.past[row]
    for following in range(len(work.figures)):
        span = max(span, work.figures[following, SPAN] * (following == state or not periods.informed))
    for cell in range(min(-(-count // lanes.WIDTH) * lanes.WIDTH, tables.cells[row])):
        anywhere = tables.optimistic and (tables.coarse[row] or targets[cell] >= len(targets))
        end = targets[cell] if anywhere else work.node_cell[targets[cell]]
        gain[cell] -= delay * (waiting[cell] - value[end] - past[cell] * (value[end + 1] - value[end]))
        by = ANYWHERE if anywhere else np.int64(end) + (past[cell] > 0.5) - cell
        if gain[cell] + delay * span + noise <= 0:  # No delay could make up for that.
            gain[cell] = -IMPOSSIBLE
        elif periods.informed:
            gain[cell] -= delay * _effect(tables, state, cell - draw, by, work)
        else:
            gain[cell] -= delay * mean_effect(tables, periods, row, period, state, cell, by, work)


@inner_kernel
def _effect(tables: Tables, state: int, drawn_to: int, by: int, work: Scratch) -> float:
    """What it changes to rise by so many cells only after a draw down to this cell, which may be negative."""
    landing, depth = work.landing[state], tables.outcomes.depth
    start = drawn_to if tables.outcomes.beneath == DEEPER else max(drawn_to, 0)
    return (work.figures[state, BEST] if by == ANYWHERE else landing[depth + start + by]) - landing[depth + drawn_to]


@inner_kernel
def mean_effect(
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
