"""The tables of faces whose restocks take days to land, or that have stock on order.

The exact state would hold every delivery, and grows too fast. In its place:

- A face's cell is its *equivalent stock*: the stock which, if it were all on the face now, would leave as much after
  the lead time. With nothing on order that is its level, and under a backlog its stock position.
- A period is charged the picks of those periods for which it is the last chance to restock.
- The restock in hand is judged on the true chances of the level on the day that it lands.

docs/methods.md has the equations. The costs that no decision changes are left out.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from pickface.deciders.lookahead.end_value import EndValue
from pickface.deciders.lookahead.grid import Grid
from pickface.deciders.lookahead.model import SiteModel
from pickface.deciders.lookahead.outlook import Problem
from pickface.deciders.lookahead.picks import unit_costs
from pickface.deciders.lookahead.restocks import with_filling_arcs
from pickface.deciders.lookahead.values import quantities
from pickface.mdp.carrying import Rises, carried, means_after
from pickface.mdp.passes import solve
from pickface.mdp.tables import IMPOSSIBLE, LOWEST, ONE_PERIOD, Periods, Start, Tables
from pickface.runtime.arrays import Floats, Ints, sum_by
from pickface.site.pipeline import Pipeline
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning

# Where all of two stocks will be sold, the larger still counts as more, by this share of the difference.
TIE_BREAK = 1e-5


class Ahead:
    """Passes over some of the coming periods, counted from the one in hand, in which nothing is restocked."""

    def __init__(self, tables: Tables, grid: Grid, kinds: tuple[Ints, ...]) -> None:
        self.tables = tables._replace(draws=tables.draws._replace(cost=0 * tables.draws.cost))
        self.kinds, self.width = kinds, tables.moves.past.shape[1]
        self.levels: Floats = grid.level_of(np.arange(float(self.width)))  # By face and cell.

    def periods(self, first: int, stop: int, charged_from: int) -> Periods:
        phase, draw_kind, outcome_kind, move_kind = (each[first:stop] for each in self.kinds)
        return ONE_PERIOD._replace(
            phase=phase,
            draw_kind=draw_kind,
            outcome_kind=outcome_kind,
            move_kind=move_kind,
            charged=np.arange(first, stop) >= charged_from,
            most_use=-np.ones(stop - first),
            price=np.zeros((stop - first, int(self.tables.chain.price_column.max()) + 1)),
        )

    def picking(self, first: int, charged_from: int, stop: int) -> Floats:
        """By face, state and cell at the first: what the picks cost from a later period on."""
        first = first if charged_from < stop else stop
        final = np.zeros((len(self.levels), 1, self.width))
        return solve(self.tables, self.periods(first, stop, charged_from), final).before_move[:, 0]

    def left(self, first: int, stop: int, power: int = 1) -> Floats:
        """The same for the mean of the level at the stop, or of its square."""
        final = -(self.levels**power)[:, None]  # The passes carry on below the grid only what rises there.
        return -solve(self.tables, self.periods(first, stop, stop), final).before_move[:, 0]


class Landed(NamedTuple):
    """By face and option, of which the last is to wait: the landing day's picks, and the stock that it leaves."""

    picking: Floats
    left: Floats
    variance: Floats


class LeadTimeBatch:
    """Its faces have one lead time."""

    def __init__(
        self, model: SiteModel, now: Situation, rows: Ints, periods: int, most: Ints, cost: Floats, chances: Floats
    ) -> None:
        """By face of the site: the `most` that a restock can move now, and its `cost`. `chances` is by state."""
        self.rows, (self.grid, tables) = rows, model.tables_of(rows)
        coming = now.period + np.arange(periods + 1)
        self.lands = now.timeline.landing(coming, now.faces.lead_time[rows[0]]) - now.period
        kinds = model.kinds(range(now.period, now.period + self.lands[-1]))
        self.ahead = Ahead(tables, self.grid.as_columns(), kinds)
        self.states = chances[model.chains.first_state[rows, None] + np.arange(model.states[rows[0]])]
        self.pipeline = (now.stock.pipeline or Pipeline.empty(len(now.faces))).take(rows)
        self.tables, self.outcome_kind = self._tables(model.lists.mean.sum(axis=1)[kinds[1]])
        self.start, self.quantity = self._start(now, most[rows, None], cost[rows, None])

    def problem(self, end: EndValue, end_price: float) -> Problem:
        final = end.take(self.rows).by_cell(self.grid.step, self.grid.below, self.ahead.width)
        return Problem(self.tables, final, self.start, self.quantity, False, self.outcome_kind)

    def _tables(self, site_demand: Floats) -> tuple[Tables, Ints]:
        ahead, lands, tables = self.ahead, self.lands.tolist(), self.ahead.tables
        spans = [(period, lands[period], lands[period + 1]) for period in range(len(lands) - 1)]
        spans[0] = spans[min(1, len(spans) - 1)]  # The period in hand is charged in the start.
        keys = [ahead.kinds[1][first:stop].tobytes() for first, _, stop in spans]
        span_of = dict(zip(keys, spans, strict=True))
        opening = np.stack([ahead.picking(*span) for span in span_of.values()], axis=1)
        outcomes = tables.outcomes._replace(
            opening_cost=opening,
            position_cost=np.zeros(tables.outcomes.position_cost.shape),
            closing_cost=np.zeros(opening[:, :, 0].shape),
        )
        tables = tables._replace(outcomes=outcomes)
        if outcomes.beneath == LOWEST:
            first, stop, _ = sorted(spans, key=lambda span: site_demand[span[0] : span[1]].sum())[len(spans) // 2]
            tables = self._with_longer_moves(tables, ahead.left(first, stop).mean(axis=1))
        return tables, np.array(list(map(list(span_of).index, keys)))

    def _with_longer_moves(self, tables: Tables, left: Floats) -> Tables:
        """What goes short before a restock lands takes nothing from it, so its equivalent is more than its quantity."""
        grid, levels = self.grid.as_columns(), self.ahead.levels
        quantity = grid.fitting(levels)
        place = self._equivalent(left)(left + quantity, levels + quantity)
        if grid.partly.any():
            return tables._replace(choices=with_filling_arcs(tables.choices, grid, quantity, place))
        moves = tables.moves._replace(target=place.astype(np.uint32), past=place % 1)
        return tables._replace(moves=moves, coarse=np.ones_like(tables.coarse))

    def _equivalent(self, left: Floats) -> Callable[[Floats, Floats], Floats]:
        """From what a stock leaves and its position, to its equivalent's place. `left` is by face and cell."""
        top, cell = self.grid.cells[:, None] - 1, np.arange(left.shape[1])
        worth = np.take_along_axis(left + TIE_BREAK * self.ahead.levels, np.minimum(cell, top), axis=1)
        lowest, span = worth[:, :1], np.maximum(worth[:, -1:] - worth[:, :1], TIE_BREAK)
        # Each face has a stretch of one axis, so that one call interpolates for all.
        stretch, within = 2.0 * np.arange(len(left))[:, None], cell <= top
        axis, places = ((worth - lowest) / span + stretch)[within], np.broadcast_to(cell, left.shape)[within]

        def place_of(wanted: Floats, position: Floats) -> Floats:
            return np.interp(np.clip((wanted + TIE_BREAK * position - lowest) / span, 0, 1) + stretch, axis, places)

        return place_of

    def _start(self, now: Situation, most: Ints, cost: Floats) -> tuple[Start, Ints]:
        grid, rows, next_lands = self.grid.as_columns(), self.rows, self.lands[1]
        quantity, spared = quantities(grid, now.stock.position[rows, None], most)
        options = np.hstack([quantity, 0 * most])
        landed = self._landed(now, options)
        early, late = self._counted(now, landed.left[:, -1])
        left = np.einsum("fs,fsc->fc", self.states, self.ahead.left(0, next_lands))
        place_of, level = self._equivalent(left), now.stock.level[rows, None]
        place = place_of(landed.left + late, level + early + late + options)

        # With stock on order the equivalent is above the position, so the tables see less room than there will be.
        # Waiting is therefore also judged by filling up in the next period, with what this one sells.
        more = most + np.clip(level, 0, now.period_demand.mean[rows, None])
        postponed = place_of(landed.left[:, -1:] + late + more, level + early + late + more) - place[:, -1:]
        later = postponed, np.where((early > 0) & (most > 0), cost, IMPOSSIBLE), grid.slots_of(most)

        total = landed.picking + self._doubt_cost(now, landed.variance)
        rise, every = place[:, :-1] - place[:, -1:], np.arange(len(rows) + 1)
        cost = np.where(most > 0, cost - spared + total[:, :-1] - total[:, -1:], IMPOSSIBLE)
        cases = every, np.ones(len(rows)), place[:, -1], rise.max(axis=1)
        return Start(
            self.states, place[:, -1], rise, cost, grid.slots_of(quantity), *cases, *map(np.ravel, later)
        ), quantity

    def _landed(self, now: Situation, options: Ints) -> Landed:
        ahead, grid, pipeline, (lands, next_lands) = self.ahead, self.grid, self.pipeline, self.lands[:2]
        rises = Rises(pipeline.first, pipeline.period - now.period, pipeline.units / grid.step[pipeline.face])
        place = grid.place_within(now.stock.level[self.rows])
        chance = carried(ahead.tables, ahead.periods(0, lands, lands), place, self.states, rises, ahead.width)

        def mean_of(values: Floats) -> Floats:
            return means_after(grid.cells, chance, options / grid.step[:, None], values)

        left = mean_of(ahead.left(lands, next_lands))
        uneven = grid.partly.any() and not grid.faces.backlog
        variance = np.maximum(mean_of(ahead.left(lands, next_lands, 2)) - left**2, 0) if uneven else 0 * left
        return Landed(mean_of(ahead.picking(lands, lands, next_lands)), left, variance)

    def _counted(self, now: Situation, left: Floats) -> tuple[Ints, Floats]:
        """As columns, the units on order that land no later than this restock, and those that count although they do.

        Those count if the stock is expected to last until they land. Any others only take up room.
        """
        pipeline, (lands, next_lands) = self.pipeline, now.period + self.lands[:2]
        later, face = pipeline.period > lands, pipeline.face
        before = np.cumsum(units := pipeline.units * later) - units
        needed = now.usual_demand[self.rows][face] * (pipeline.period - next_lands)
        lasts = np.maximum(left[face], 0) + before - before[pipeline.first[face]] >= needed
        return pipeline.units_of(~later)[:, None], sum_by(face, units * lasts, len(left))[:, None]

    def _doubt_cost(self, now: Situation, variance: Floats) -> Floats:
        """What it costs the next restocks that they are sized before this one's leftover is known.

        Each is taken as a newsvendor's, whose cost grows with the sd of its demand less that leftover. One that comes
        later has seen more of the leftover, and it matters only if no shortage has wiped it out since.
        """
        faces, unit = self.grid.faces, unit_costs(self.grid.faces.rates)
        short, holding = np.maximum(unit.short - unit.picked, 0), np.maximum(unit.left, 1e-100)
        served = np.clip(short / (short + holding), 1e-9, 1 - 1e-9)
        by_sd = (short + holding) * np.exp(-(special.ndtri(served) ** 2) / 2) / np.sqrt(2 * np.pi)
        later = np.arange(1, (lead := faces.lead_time[0]) + 1)[:, None]
        unseen = np.sum((1 - later / (lead + 1)) * served ** (later - 1), axis=0)
        daily = np.maximum(now.usual_demand[self.rows] * now.timeline.periods_in(1), 1e-9)
        days_apart = np.maximum(np.sqrt(2 * faces.rates.restock * daily / holding), faces.least) / daily
        weight = tuning.LEFTOVER_WEIGHT * unseen * by_sd / np.maximum(days_apart, 1) ** tuning.LEFTOVER_FADING
        return weight[:, None] * np.sqrt(now.demand.own.family.variance[self.rows, None] + variance)
