"""The plan's dynamic program for one face: from the values of one period's levels to those of the period before.

A level between two cells is interpolated, and prices are noisy. The bound relies on none of this; see `proof.py`.
"""

from pickface.deciders.lookahead import end_value
from pickface.deciders.lookahead.chains import Layout
from pickface.deciders.lookahead.end_value import EndValue
from pickface.deciders.lookahead.grid import (
    IMPOSSIBLE,
    Grid,
    Tables,
    correlate,
    dues_of,
    entries,
    level_of,
    locate,
    mix,
    reverse,
    slots_of,
    smaller_restocks,
)
from pickface.deciders.lookahead.lateness import loss_if_late
from pickface.deciders.lookahead.workspace import FULL, Horizon, Workspace
from pickface.runtime import lanes
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import inner_kernel
from pickface.site import costs, rules
from pickface.site.count_error import blur, list_errors
from pickface.timeline import Dues


@inner_kernel
def prepare(grid: Grid, layout: Layout, tables: Tables, horizon: Horizon, face: int, space: Workspace) -> None:
    """Fill in the restocks, each kind of period's demand and costs, and the values after the last period."""
    step, cells, rates = grid.step[face], grid.cells[face], costs.rates_of(grid.rates, face)
    for cell in range(cells):
        level = level_of(grid, face, cell)
        after = level + rules.in_whole_packs(grid.fill_to[face] - level, grid.pack_size[face])
        if after > level:
            steps, past = (after, 0.0) if step == 1 else (after // step, after % step / step)
            space.target[cell], space.past[cell] = steps + grid.below[face], past
            space.restocking[cell] = costs.restocking(rates, level, after)
            space.slots[cell] = slots_of(grid, face, after - level)
        else:
            space.target[cell], space.past[cell], space.restocking[cell], space.slots[cell] = 0, 0.0, IMPOSSIBLE, 0.0
    for cell in range(len(space.owing)):
        space.owing[cell] = 0.0
    sd = grid.count_sd[face] / step
    if sd > 0:
        list_errors(sd, cells, space.errors)
    end = EndValue(horizon.end.slope[face], horizon.end.curve[face], horizon.end.ceiling[face])
    for state in range(len(space.value)):
        emission = layout.emission[layout.first_state[face] + state]
        for kind in range(len(tables.mean)):
            listed, chances = tables.chances[entries(tables, kind, emission)], space.chances[kind, state]
            mean, dues = tables.mean[kind, emission], dues_of(tables, kind)
            picking, lacking = space.picking[kind, state, :cells], space.lacking[kind, state, :cells]
            terms = _prepare_kind(grid, face, listed, mean, dues, chances, picking, lacking)
            if sd > 0:  # The cells are then those of the booked level.
                blur(picking, sd, space.errors, grid.below[face] > 0, space.padded)
            if sd > 0 and grid.late[face]:
                blur(lacking, sd, space.errors, grid.below[face] > 0, space.padded)
            space.terms[kind, state] = terms
            if horizon.grouping > 0:
                _group(chances, terms, horizon.grouping)
            reverse(chances, terms, space.backwards[kind, state])
        for cell in range(grid.cells[face]):
            space.value[state, cell] = end_value.cost_at(end, level_of(grid, face, cell))


@inner_kernel
def _prepare_kind(
    grid: Grid, face: int, listed: Floats, mean: float, dues: Dues, chances: Floats, cost: Floats, short: Floats
) -> int:
    """Fill in the chances of a demand of each number of steps, and each cell's picks. Returns the count."""
    step, below, terms, rates = grid.step[face], grid.below[face], len(listed), costs.rates_of(grid.rates, face)
    steps = 0.0
    for count in range(terms):
        chances[count] = listed[count]
        steps += count * listed[count]
    lanes.store(chances, terms, 0.0)
    rest = max(mean - steps * step, 0.0)
    if step > 1:  # Demand was rounded down, so move enough of it up a step to keep its mean.
        share = min(rest / step, 0.5 if listed[terms - 1] > 1e-3 else 1.0)
        for count in range(terms, 0, -1):
            chances[count] = (1 - share) * chances[count] + share * chances[count - 1]
        chances[0] *= 1 - share
        terms, steps, rest = terms + 1, steps + share, rest - share * step
    for cell in range(below):  # What is owed is demand on an empty face.
        owed = (steps + dues.owed * below - dues.owed * cell) * step + rest
        cost[cell], short[cell] = costs.total(costs.picking(rates, 0, owed, owed, dues)), steps * step + rest
    stocked, cost, short = grid.cells[face] - below, cost[below:], short[below:]
    lacking, more, listed_cells = steps, 1.0, min(terms - 1, stocked)
    for held in range(listed_cells):
        short[held], more = lacking, more - chances[held]
        lacking -= more
    lanes.fill(short[listed_cells:], stocked - listed_cells, lacking)
    for held in range(0, stocked, lanes.WIDTH):
        places = lanes.load(lanes.PLACES, 0) + held
        beyond = lanes.where_at_most(places, terms - 2, rest, 0.0)
        units = max(lanes.load(short, held), 0.0) * step + beyond
        lanes.store(short, held, units)
        lanes.store(cost, held, costs.total(costs.picking(rates, places * step, steps * step + beyond, units, dues)))
    return terms


@inner_kernel
def _group(chances: Floats, terms: int, enough: float) -> None:
    """Each group's chance goes to its mean demand, and what rounding that loses to the next. The tail gets more."""
    chance, units, left, first = 0.0, 0.0, 1.0, 0
    for count in range(terms):
        chance, units, chances[count] = chance + chances[count], units + count * chances[count], 0.0
        ripe = chance >= min(enough, left / 2) and left > enough / 20
        if chance > 0 and (ripe or count == terms - 1):
            demand = min(max(int(units / chance + 0.5), first), count)
            chances[demand], units, left = chance, units - demand * chance, left - chance
            chance, first = 0.0, count + 1


@inner_kernel
def pad(grid: Grid, face: int, terms: int, value: Floats, padded: Floats) -> None:
    """The values, after those of the cells below the lowest that a demand can reach. A backlog grows dearer there."""
    if grid.below[face] > 0:
        for cell in range(terms - 1):
            padded[cell] = value[0] + max(value[0] - value[1], 0.0) * (terms - 1 - cell)
    else:
        lanes.fill(padded, terms - 1, value[0])
    lanes.copy(value, grid.cells[face], padded[terms - 1 :])


@inner_kernel
def look_ahead(
    grid: Grid, layout: Layout, horizon: Horizon, face: int, period: int, charged: bool, space: Workspace
) -> None:
    """From the next period's values to those of the levels after this one's restocks, with its picks if `charged`."""
    cells, kind = grid.cells[face], horizon.kind[period]
    for state in range(len(space.value)):
        terms, ahead, picking = space.terms[kind, state], space.ahead[state], space.picking[kind, state]
        pad(grid, face, terms, space.value[state], space.padded)
        if grid.late[face]:
            lanes.copy(space.padded, terms - 1 + cells, space.later[state])
        if charged:
            lanes.copy(picking, cells, ahead)
        else:
            lanes.fill(ahead, cells, 0.0)
        correlate(space.backwards[kind, state], terms, space.padded, cells, ahead)
    if len(space.value) > 1 and not (horizon.known and period > 0):
        mix(layout, face, horizon.phase[period], space.ahead, space.filled, cells, False)


@inner_kernel
def choose(
    grid: Grid, layout: Layout, tables: Tables, horizon: Horizon, face: int, period: int, space: Workspace
) -> None:
    """This period's values: at each level, the better of waiting and restocking."""
    cells, served, longest = grid.cells[face], 1 - horizon.blocked, horizon.longest[period]
    target, past, restocking, slots = space.target, space.past, space.restocking, space.slots
    noise = horizon.noise * grid.slots.full[face]
    if grid.partly[face] and slots_of(grid, face, grid.pack_size[face]) <= longest:
        longest = IMPOSSIBLE
    for state in range(len(space.value)):
        waiting, best, taken = space.filled[state], space.value[state], space.shares[period % len(space.shares), state]
        price = horizon.price[period, layout.price_state[layout.first_state[face] + state]]
        after_restock(grid, face, waiting, cells, space, taken)
        if grid.partly[face]:
            stop_short(grid, face, price, waiting, taken, space.stops[period % len(space.stops), state], space)
        for cell in range(cells if grid.late[face] else 0):
            if waiting[cell] - taken[cell] - restocking[cell] - price * slots[cell] + noise > 0:  # Else none is made.
                stop = space.stops[period % len(space.stops), state, cell] if grid.partly[face] else FULL
                after = target[cell] + (past[cell] > 0.5) if stop == FULL else stop
                loss = loss_if_late(grid, layout, tables, horizon, face, period, state, cell, after, True, space)
                taken[cell] += grid.late[face] * loss
        for cell in range(0, cells, lanes.WIDTH):
            wait, labour = lanes.load(waiting, cell), lanes.load(slots, cell)
            share, worth = take(wait - lanes.load(taken, cell) - lanes.load(restocking, cell) - price * labour, noise)
            chance = lanes.where_at_most(labour, longest, served, 0.0)
            lanes.store(taken, cell, chance * share)
            lanes.store(best, cell, wait - chance * worth)


@inner_kernel
def after_restock(grid: Grid, face: int, values: Floats, cells: int, space: Workspace, result: Floats) -> None:
    """For the lowest so many cells, the value of the level that a full restock leads to."""
    for cell in range(0, cells, lanes.WIDTH):
        value = lanes.gather(values, space.target, cell)
        if grid.step[face] > 1:
            value = value + lanes.load(space.past, cell) * (lanes.gather(values[1:], space.target, cell) - value)
        lanes.store(result, cell, value)


@inner_kernel
def take(gain: float, noise: float) -> tuple[float, float]:
    """The chance that a restock with this gain is worth its noisy price, and what having the choice is worth."""
    share = min(max((gain + noise) * (0.5 / noise), 0.0), 1.0)
    return share, share * share * noise + max(gain - noise, 0.0)


@inner_kernel
def stop_short(
    grid: Grid, face: int, price: float, waiting: Floats, taken: Floats, stops: Ints, space: Workspace
) -> None:
    """Lower `taken`, the value after a full restock from each cell, wherever fewer packs are cheaper."""
    step, rates, least, least_at = grid.step[face], costs.rates_of(grid.rates, face), space.least, space.least_at
    top, stride = locate(grid, face, grid.fill_to[face])[0], max((grid.pack_size[face] + step // 2) // step, 1)
    unit_price = price * grid.slots.per_unit[face]
    for cell in range(top, -1, -1):
        level = level_of(grid, face, cell)
        least[cell], least_at[cell] = waiting[cell] + costs.handling(rates, level) + unit_price * level, cell
        if cell + stride <= top and least[cell + stride] <= least[cell]:
            least[cell], least_at[cell] = least[cell + stride], least_at[cell + stride]
    for cell in range(grid.cells[face]):
        stops[cell] = FULL
        if space.restocking[cell] < IMPOSSIBLE and cell + stride <= top:
            level = level_of(grid, face, cell)
            spared = space.restocking[cell] - costs.restocking(rates, level, 0)
            spared += price * (space.slots[cell] - grid.slots.fixed[face]) + unit_price * level
            if least[cell + stride] - spared < taken[cell]:
                taken[cell], stops[cell] = least[cell + stride] - spared, least_at[cell + stride]


@inner_kernel
def value_at(grid: Grid, face: int, values: Floats, level: int) -> float:
    cell, past = locate(grid, face, level)
    return values[cell] * (1 - past) + values[min(cell + 1, grid.cells[face] - 1)] * past


@inner_kernel
def best_fill(grid: Grid, face: int, values: Floats, level: int, most: int, price: float) -> tuple[int, float]:
    """The best quantity up to `most` at this price, and the value of its level less the handling that it spares."""
    best, least = most, value_at(grid, face, values, level + most)
    if grid.partly[face]:
        rates, (first, stride) = costs.rates_of(grid.rates, face), smaller_restocks(grid, face, level)
        for quantity in range(first, most, stride):
            spared = costs.handling(rates, level + most) - costs.handling(rates, level + quantity)
            value = value_at(grid, face, values, level + quantity) - spared
            if value + price * grid.slots.per_unit[face] * (quantity - best) < least:
                best, least = quantity, value
    return best, least
