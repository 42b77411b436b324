"""The floor under what any decider can expect to pay: equation (4) of docs/methods.md.

It is the plan's backward pass on optimistic tables, with no noise and nothing after the last period. Any prices that
are not negative give a valid floor, so nothing here depends on how well they were found.

It differs from the equations in these ways, each of which keeps it a floor:

- Work beyond a restock of every face is left out of the last sum, since no plan can use it. Where that leaves less flex
  work than one worker's, b is spread over what is left, since any of it takes a whole worker.
- Where all restocks take the same work, what is too little for one more is left out too.
- A wave's work is rounded down for the staff alone. With any flex worker, it is taken as not rounded.
- The faces together cannot cost less than nothing, so the bound is at least the staff's wages.
- A face that can have no demand is left out, and its holding cost is added.
- On a coarse grid a cell gets the least cost of its levels. Where rounding hides the next cell, it gets the cheapest.
- A backlog deeper than the grid is charged as its lowest cell. Demand too rare to list is taken to end all cost.
- An unknown s at the start is taken as known. So are the levels in a simulation with uncertain counts.
- A late restock leads to the best of all levels where the grid is coarse or the restock may stop short. So does an
  emergency on a coarse grid.

Brown and Zhang (Operations Research 71, 2023) study how tight such a bound is.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pickface.deciders.lookahead.counted import CountedOutlook
from pickface.deciders.lookahead.grid import NEVER_FILLED, Grid
from pickface.deciders.lookahead.labour import labour_of
from pickface.deciders.lookahead.model import SiteModel
from pickface.deciders.lookahead.restocks import write_restocks
from pickface.lagrangian.prices import NO_NOISE, Prices, PriceSearch
from pickface.mdp.passes import solve
from pickface.mdp.tables import Periods, Tables
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.cores import on_all_cores
from pickface.runtime.deadline import Deadline
from pickface.site import costs
from pickface.site.crews import Parts
from pickface.site.labour import wages_of
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning
from pickface.tuning import prices as steps


def floor_at(price: Floats, model: SiteModel, now: Situation) -> float:
    """From this start. The model must be exact, and leave out no level that a restock could reach."""
    coming, chains = range(now.period, now.period + len(price)), model.chains
    supply, longest = labour_of(now, model.price_chances(now, len(price)))
    by_state = np.vstack([np.full(price.shape[1], price[0, 0]), price[1:]])  # This period has one price.
    by_period = *model.kinds(coming), np.ones(len(price), dtype=bool), longest
    first, later = (
        Periods._make([*(each[part] for each in by_period), 0.0, by_state[part], NO_NOISE, 1.0, now.orders_known])
        for part in (slice(1), slice(1, None))
    )
    model, chances = model.stopping_short_of_a_backlog(now), chains.start(now.period, now.memory)
    level, most = now.stock.level, now.quantity
    for_allocated = (now.restock_cost - costs.restocking(now.faces.rates, level, level + most)) * (most > 0)

    def least_cost(rows: Ints) -> float:
        grid, tables = model.tables_of(rows, optimistic=True)
        value = solve(tables, later, np.zeros((len(rows), 1, tables.moves.past.shape[1]))).before_move[:, 0].copy()
        cell = grid.cell_of(level[rows])
        tables = _with_first_restock(tables, grid, cell, level[rows], most[rows], for_allocated[rows])
        value = solve(tables, first, value).before_move[np.arange(len(rows)), 0, :, cell]
        return float(np.sum(value * chances[chains.first_state[rows, None] + np.arange(value.shape[1])]))

    least_costs = sum(on_all_cores(least_cost, model.pieces(model.all_rows, len(price))))
    return wages_of(now.crew.over(now.period, len(price))) + supply.lower_bound(price, least_costs)


def _with_first_restock(tables: Tables, grid: Grid, cell: Ints, level: Ints, most: Ints, more_cost: Floats) -> Tables:
    """The first period's restock is also limited by bulk and allocated stock. It fills as a smaller face would."""
    faces = grid.faces.filling_to(np.where(most > 0, level + most, NEVER_FILLED))
    faces = faces if grid.partly.any() else replace(faces, pack_size=np.ones_like(most))
    choices = write_restocks(grid._replace(faces=faces), cell, cell + 1, tables.moves, optimistic=True)
    tables.moves.cost[np.arange(len(cell)), 0, cell] += more_cost
    return tables._replace(choices=choices)


def bound_beside(outlook: CountedOutlook, search: PriceSearch, plan: Prices) -> float | None:
    """The bound over a plan's own horizon. None where the demand model admits none."""
    model, now = outlook.model, outlook.now
    if not model.chains.exact:
        return None
    finer = outlook.scale.few and model.grid.step.max() > 1 and not search.deadline.passed
    if finer or model.trimmed:
        model = model.on_another_grid(now, tuning.BOUND_EFFORT if finer else tuning.SEARCH_EFFORT)
    return floor_at(search.for_bound(plan), model, now)


def bound_over(first: Situation, periods: int, starts: Iterable[Situation], deadline: Deadline) -> float | None:
    """The mean bound from these starts, at prices found for the first. None where none is proven."""
    parts, found = Parts(first), []
    for part, share in zip(parts.of(first), parts.deadlines(deadline), strict=True):
        if part.awaiting.any():
            return None
        coarse = CountedOutlook(SiteModel(part, range(periods), tuning.SEARCH_EFFORT), part, periods)
        if not coarse.model.chains.exact:
            return None
        search = PriceSearch(coarse, share)
        prices = search.find(search.one_price(planning=False), steps.RUN_BOUND_STEPS)
        prices = search.find(prices, steps.RUN_BOUND_STEPS[-1:])
        found.append((prices.price, coarse.model.on_another_grid(part, tuning.RUN_BOUND_EFFORT, tuning.FINE_TAIL)))
    floors = [sum(floor_at(*each, part) for each, part in zip(found, parts.of(start), strict=True)) for start in starts]
    return float(np.mean(floors)) + parts.idle_wages(first, periods)
