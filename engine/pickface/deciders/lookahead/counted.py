"""The outlook where levels are counted in each period, so that a face's cell is its level."""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.end_value import EndValue
from pickface.deciders.lookahead.lead_times import LeadTimeBatch
from pickface.deciders.lookahead.model import SiteModel
from pickface.deciders.lookahead.outlook import Batch, Outlook, Problem
from pickface.deciders.lookahead.values import Values, quantities
from pickface.lagrangian.prices import Terms
from pickface.mdp.passes import Solution
from pickface.mdp.tables import IMPOSSIBLE, Start
from pickface.runtime.arrays import Floats, Ints, expand, offsets_of, runs_at
from pickface.site import rules
from pickface.site.possible_levels import PossibleLevels
from pickface.site.situation import Situation


class FirstPeriod(NamedTuple):
    """By face.

    Its picks are costed here, exactly, and not on the grid; except where a face fills partly, as that has many ways.
    """

    level: Ints
    most: Ints  # That a restock can move.
    cost: Floats  # Of that restock, less what it saves in this period's picks.
    cases: PossibleLevels  # The grid allows for a count's error, so these are the levels that the books may show.
    case_quantity: Ints  # What a restock of the most would move at each.
    chances: Floats  # By state.


class CountedOutlook(Outlook):
    def __init__(self, model: SiteModel, now: Situation, periods: int) -> None:
        super().__init__(now, model.price_chances(now, periods), model.grid.partly)
        self.model, self._kinds = model, model.kinds(self.coming)
        most, exact, uncertainty = model.most_moved(now), ~(model.grid.partly | model.awaiting), now.stock.uncertainty
        waiting, restocked = (now.picking_now(moved) * exact for moved in (0 * most, most))
        cases, moved = PossibleLevels.surely(now.stock.level), most
        if uncertainty:
            cases, moved = uncertainty.booked, rules.moved_at(uncertainty.booked, now.faces, now.stock, most)
        cost, chances = now.restocking(most) + restocked - waiting, model.chains.start(now.period, now.memory)
        self.first = FirstPeriod(now.stock.level, most, cost, cases, moved, chances)

    def hiring(self, flex: int) -> "CountedOutlook":
        return CountedOutlook(self.model, self.now.hiring(flex), self.periods)

    def pieces(self, rows: Ints) -> list[Ints]:
        return self.model.pieces(rows, self.periods)

    def batch(self, rows: Ints) -> Batch:
        if self.model.awaiting[rows[0]]:
            first = self.first
            return LeadTimeBatch(self.model, self.now, rows, self.periods, first.most, first.cost, first.chances)
        return CountedBatch(self.model, self.first, rows)

    def kinds(self) -> tuple[Ints, Ints, Ints, Ints]:
        return self._kinds

    def meeting_orders(self, quantity: Ints, now: Situation) -> Ints:
        if not now.orders_known or now.open_orders is None:
            return quantity
        faces, lacking, step = now.faces, now.open_orders - now.stock.level - quantity, self.model.grid.step
        nearly = (lacking > 0) & (lacking < 2 * step * (step > 1)) & (faces.rates.bulk_pick > faces.rates.direct_pick)
        nearly &= faces.lead_time == 0
        return np.minimum(
            quantity - nearly * (-lacking // faces.pack_size) * faces.pack_size, self.model.most_moved(now)
        )

    def values(self, terms: Terms, periods: range, after_restocks: bool) -> list[Values]:
        """Those of all faces in these periods, counted from the first, with the cost of that period's picks."""
        states, cells, rows = self.model.states, self.model.grid.cells, self.model.all_rows
        first = offsets_of(states * cells)
        kept = np.empty((len(periods), first[-1]))

        def keep(places: Ints, _: Problem, solution: Solution) -> None:
            values = solution.after_move if after_restocks else solution.before_move
            face, place = expand((states * cells)[places])
            state, cell = np.divmod(place, cells[places][face])
            for row, period in zip(kept, periods, strict=True):
                row[first[places][face] + place] = values[face, period, state, cell]

        self.each_batch(keep, terms, rows, keep=True)
        return [Values(row, first[:-1], cells, states) for row in kept]


class CountedBatch:
    def __init__(self, model: SiteModel, first: FirstPeriod, rows: Ints) -> None:
        self.rows, (self.grid, self.tables) = rows, model.tables_of(rows)
        grid, level, most, states = (
            self.grid.as_columns(),
            first.level[rows, None],
            first.most[rows, None],
            model.states[rows[0]],
        )
        self.quantity, spared = quantities(grid, level, most)
        place, (first_case, cases) = grid.place_within(level), runs_at(first.cases.first, rows)
        by_case = self.grid.take(expand(np.diff(first_case))[0]).as_columns() if len(cases) > len(rows) else grid
        case_level = first.cases.level[cases, None]
        case_place = by_case.place_within(case_level)
        self.start = Start(
            first.chances[model.chains.first_state[rows, None] + np.arange(states)],
            place.ravel(),
            grid.place_within(level + self.quantity) - place,
            np.where(most > 0, first.cost[rows, None] - spared, IMPOSSIBLE),
            grid.slots_of(self.quantity),
            first_case,
            first.cases.chance[cases],
            case_place.ravel(),
            (by_case.place_within(case_level + first.case_quantity[cases, None]) - case_place).ravel(),
        )

    def problem(self, end: EndValue, end_price: float) -> Problem:
        final = end.take(self.rows).by_cell(self.grid.step, self.grid.below, self.tables.moves.past.shape[1])
        return Problem(self.tables, final, self.start, self.quantity, bool(self.grid.partly.any()))
