"""The two passes on random tables, against the period of `mdp/tables.py` written out one outcome at a time."""

import functools
import itertools
from collections import defaultdict

import numpy as np
import pytest

from pickface.mdp.passes import solve
from pickface.mdp.tables import (
    IMPOSSIBLE,
    LISTED,
    LOWEST,
    Chain,
    Choices,
    Draws,
    Moves,
    Outcomes,
    Periods,
    Start,
    Tables,
    width_for,
)

PERIODS, KINDS = 4, 2


def random_process(seed):
    """One row. Its moves lead to a cell, or to a node that chooses between two cells."""
    rng, informed, delayed = np.random.default_rng(seed), seed % 2 == 1, seed % 3 == 1
    cells, states, depth = int(rng.integers(2, 20)), int(rng.integers(1, 4)), int(rng.integers(1, 25))
    width, row = width_for(np.array(cells)), np.zeros(1, dtype=np.int64)
    length = rng.integers(1, depth + 1, (1, KINDS, states))
    chances = np.concatenate([rng.dirichlet(np.ones(each)) for each in length.ravel()])
    draws = Draws(chances, (length.cumsum() - length.ravel()).reshape(length.shape), length, rng.random(length.shape))
    opening, closing = rng.random((2, 1, KINDS, width))
    beneath, leads_to = LISTED if seed % 3 == 2 else LOWEST, rng.integers(0, cells, (1, depth)).astype(np.uint32)
    falling = np.sort(5 * rng.random((1, depth + width)))[:, ::-1].copy()
    target = np.array([[rng.integers(min(cell, cells - 1), cells) for cell in range(width)]], dtype=np.uint32)
    target[0, 0] = target[0, 0] if delayed else width
    cost, use = rng.random((2, 1, KINDS, width))
    cost[:, :, cells:] = IMPOSSIBLE
    arcs = rng.integers(0, cells, (1, 2)).astype(np.uint32), *rng.random((2, 1, 2))
    tables = Tables(
        row + cells,
        row > 0,
        np.array([0.4 * delayed]),
        np.ones(1),
        False,
        Chain(rng.dirichlet(np.ones(states), states).reshape(1, -1), row, rng.integers(0, 2, (1, states))),
        draws,
        Outcomes(depth, opening[:, :, None], falling, closing, beneath, leads_to),
        Moves(target, np.zeros((1, width)), cost, use),
        Choices(np.full(2, width, dtype=np.uint32), row, *arcs),
    )
    most_use, price = np.array([-1, *rng.choice([-1, 0.7, 9], PERIODS - 1)], dtype=float), rng.random((PERIODS, 2))
    by_period = np.zeros(PERIODS, dtype=np.int64), *rng.integers(0, KINDS, (3, PERIODS)), np.ones(PERIODS, dtype=bool)
    return tables, Periods(*by_period, most_use, 0.0, price, 1e-12, 1.0, informed), rng.random((1, 1, width))


class ByHand:
    def __init__(self, tables, periods, final):
        self.tables, self.periods, self.final = tables, periods, final
        self.states = tables.chain.price_column.shape[1]
        self.value = functools.cache(self._value)

    def outcomes(self, period, state):
        draws, kind = self.tables.draws, self.periods.draw_kind[period]
        for following in range(self.states):
            share, first = (
                self.tables.chain.transitions[0, state * self.states + following],
                draws.first[0, kind, following],
            )
            for draw in range(draws.length[0, kind, following]):
                yield share * draws.chances[first + draw], following, draw

    def options(self, period, cell):
        """Each one's cell, cost and use. Waiting is first."""
        moves, choices, kind = self.tables.moves, self.tables.choices, self.periods.move_kind[period]
        target, cost, use = int(moves.target[0, cell]), moves.cost[0, kind, cell], moves.use[0, kind, cell]
        arcs = zip(choices.target[0].tolist(), choices.cost[0], choices.use[0], strict=True)
        ways = arcs if target >= self.tables.cells[0] else [(target, 0, 0)]
        return [
            (cell, 0, 0),
            *((end, cost + more, use + used) for end, more, used in ways if use <= self.periods.most_use[period]),
        ]

    def after(self, position):
        outcomes = self.tables.outcomes
        listed = position < 0 and outcomes.beneath == LISTED
        return int(outcomes.leads_to[0, outcomes.depth + position]) if listed else max(position, 0)

    def cost(self, period, cell, later_by, following, draw):
        outcomes, kind, end = (
            self.tables.outcomes,
            self.periods.outcome_kind[period],
            self.after(cell - draw) + later_by,
        )
        paid = outcomes.opening_cost[0, kind, 0, cell] + outcomes.position_cost[0, outcomes.depth + cell - draw]
        paid += (
            outcomes.closing_cost[0, kind, end] + self.tables.draws.cost[0, self.periods.draw_kind[period], following]
        )
        return paid + self.value(period + 1, following, end)

    def decisions(self, period, state, cell):
        """For each thing that may be known when the move is chosen: its least cost, that option, and its outcomes."""
        every, delay = list(self.outcomes(period, state)), self.tables.delay[0]
        for known in [[each] for each in every] if self.periods.informed else [every]:
            column = self.tables.chain.price_column[0, known[0][1] if self.periods.informed else state]

            def total(option, known=known, column=column):
                end, cost, use = option
                ways = [(1 - delay, end, 0), (delay, cell, end - cell)][: 1 + (delay > 0)]
                return sum(
                    chance * share * (cost + self.periods.price[period, column] * use + self.cost(period, *way, *rest))
                    for (chance, *rest), (share, *way) in itertools.product(known, ways)
                )

            best = min(self.options(period, cell), key=total)
            yield total(best), best, column, known

    def _value(self, period, state, cell):
        return (
            self.final[0, 0, cell]
            if period == PERIODS
            else sum(each[0] for each in self.decisions(period, state, cell))
        )

    def use(self, cell):
        chances, used = {(0, cell): 1.0}, np.zeros((PERIODS, 2))
        for period in range(PERIODS):
            later = defaultdict(float)
            for (state, cell), share in chances.items():
                for _, (end, _, use), column, known in self.decisions(period, state, cell):
                    for chance, following, draw in known:
                        used[period, column] += share * chance * use
                        later[following, self.after(end - draw)] += share * chance
            chances = later
        return used


@pytest.mark.parametrize("seed", range(18))
def test_the_values_and_the_use_to_expect_are_those_of_every_outcome_listed(seed):
    tables, periods, final = process = random_process(seed)
    by_hand, cells = ByHand(*process), int(tables.cells[0])
    one, place = np.ones(1), np.array([cells - 1.0])
    no_move = np.zeros((1, 1)), np.full((1, 1), IMPOSSIBLE), np.zeros((1, 1))
    start = Start(np.eye(by_hand.states)[:1], place, *no_move, np.arange(2), one, place, 0 * one)
    solution = solve(tables, periods, final, start, weights=one, keep=True)
    for period, state in itertools.product(range(PERIODS), range(by_hand.states)):
        expected = [by_hand.value(period, state, cell) for cell in range(cells)]
        assert solution.before_move[0, period, state, :cells] == pytest.approx(expected)
    assert solution.value == pytest.approx([by_hand.value(0, 0, cells - 1)])
    assert solution.expected[0] == pytest.approx(by_hand.use(cells - 1))
