"""The plan's step where a period's orders are known before its restocks: the choice is made for each demand apart.

It starts from what `look_ahead` gives, the cost of never restocking in this period, and takes off what each choice is
worth. Most are worth nothing, since a face that will end the period well stocked can wait, and those are not tried.
"""

from pickface.deciders.lookahead.chains import Layout
from pickface.deciders.lookahead.grid import IMPOSSIBLE, Grid, Tables, dues_of, level_of, mix, slots_of
from pickface.deciders.lookahead.recursion import after_restock, pad, stop_short, take
from pickface.deciders.lookahead.workspace import FULL, Horizon, Workspace
from pickface.runtime import lanes
from pickface.runtime.arrays import Floats
from pickface.runtime.compiling import inner_kernel
from pickface.site import costs
from pickface.timeline import Dues


@inner_kernel
def choose_knowing(
    grid: Grid, layout: Layout, tables: Tables, horizon: Horizon, face: int, period: int, space: Workspace
) -> None:
    """This period's values, before its orders are known."""
    kind, served, noise = horizon.kind[period], 1 - horizon.blocked, horizon.noise * grid.slots.full[face]
    for state in range(len(space.value)):
        closing, ahead = space.closing[period % len(space.closing), state], space.ahead[state]
        _close(grid, tables, face, kind, space.terms[kind, state], space.value[state], closing)
        price = horizon.price[period, layout.price_state[layout.first_state[face] + state]]
        needy = _charge(grid, tables, horizon, face, period, state, price, space)
        for demand in range(space.terms[kind, state]):
            chance = served * space.chances[kind, state, demand]
            if chance > 0:
                cells = _gains(grid, tables, horizon, face, period, state, demand, needy, price, space)
                for cell in range(0, cells, lanes.WIDTH):  # A cell past those has too little gain to count.
                    worth = take(lanes.load(space.gain, cell), noise)[1]
                    lanes.store(ahead, cell, lanes.load(ahead, cell) - chance * worth)
    mix(layout, face, horizon.phase[period], space.ahead, space.value, grid.cells[face], False)


@inner_kernel
def restock_knowing(
    grid: Grid,
    layout: Layout,
    tables: Tables,
    horizon: Horizon,
    face: int,
    period: int,
    state: int,
    before: Floats,
    after: Floats,
    space: Workspace,
) -> tuple[float, float]:
    """Correct the chances `after` a period without restocks for those from the levels `before`: slots and restocks."""
    kind, served, noise = horizon.kind[period], 1 - horizon.blocked, horizon.noise * grid.slots.full[face]
    price = horizon.price[period, layout.price_state[layout.first_state[face] + state]]
    needy, slots, restocks = _charge(grid, tables, horizon, face, period, state, price, space), 0.0, 0.0
    for demand in range(space.terms[kind, state]):
        chance = served * space.chances[kind, state, demand]
        if chance <= 1e-12:
            continue
        cells = _gains(grid, tables, horizon, face, period, state, demand, needy, price, space)
        for cell in range(0, cells, lanes.WIDTH):
            share = take(lanes.load(space.gain, cell), noise)[0]
            lanes.store(space.gain, cell, chance * lanes.load(before, cell) * share)
        emptied = 0.0
        for cell in range(cells):
            moved = space.gain[cell]
            if moved <= 1e-12:
                continue
            target, past, used = space.target[cell], space.past[cell], space.slots[cell]
            if grid.partly[face] and space.stops[0, 0, cell] != FULL:
                target, past = space.stops[0, 0, cell], 0.0
                used = slots_of(grid, face, (target - cell) * grid.step[face])
            if cell > demand:
                after[cell - demand] -= moved
            else:
                emptied += moved
            after[max(target - demand, 0)] += moved * (1 - past)
            if past:
                after[max(target + 1 - demand, 0)] += moved * past
            slots, restocks = slots + moved * used, restocks + moved
        after[0] -= emptied
    return slots, restocks


@inner_kernel
def _close(grid: Grid, tables: Tables, face: int, kind: int, terms: int, later: Floats, closing: Floats) -> None:
    """By level less demand, from the lowest: its value, and what the picks cost beyond a direct pick of each unit."""
    rates, dues, cells = costs.rates_of(grid.rates, face), dues_of(tables, kind), grid.cells[face]
    pad(grid, face, terms, later, closing)
    for place in range(terms - 1 + cells):
        left = level_of(grid, face, place - (terms - 1))
        short = max(-left, 0)
        closing[place] += costs.total(costs.picking(rates, max(left, 0), short, short, dues))
        closing[place] -= costs.total(costs.of_units(rates, short, 0, 0))
    closing[terms - 1 + cells] = closing[terms - 2 + cells]


@inner_kernel
def _charge(
    grid: Grid, tables: Tables, horizon: Horizon, face: int, period: int, state: int, price: float, space: Workspace
) -> int:
    """Fill in each cell's `charge` and `owing`. Returns how many cells may gain by a restock if nothing is ordered."""
    kind, cells, rates = horizon.kind[period], grid.cells[face], costs.rates_of(grid.rates, face)
    longest, least, dues = horizon.longest[period], IMPOSSIBLE, dues_of(tables, kind)
    if grid.partly[face] and slots_of(grid, face, grid.pack_size[face]) <= longest:
        longest = IMPOSSIBLE
    for cell in range(cells):
        charge = space.restocking[cell] + price * space.slots[cell]
        space.charge[cell] = charge if space.slots[cell] <= longest else IMPOSSIBLE
        least = min(least, space.charge[cell])
    for cell in range(grid.below[face]):  # `closing` takes a backlog for new demand that is short.
        owed = -level_of(grid, face, cell)
        space.owing[cell] = costs.total(costs.of_units(rates, owed, dues.owed * owed, 0))
        space.owing[cell] -= costs.total(costs.of_units(rates, 0, owed, 0))
    if least < IMPOSSIBLE and (grid.partly[face] or grid.below[face] > 0):
        return cells
    closing, terms = space.closing[period % len(space.closing), state], space.terms[kind, state]
    needy, lowest = terms - 1 + cells, closing[0]
    for place in range(needy):
        lowest = min(lowest, closing[place])
    while needy > 0 and closing[needy - 1] - lowest - least + horizon.noise * grid.slots.full[face] <= 0:
        needy -= 1
    return needy - (terms - 1)


@inner_kernel
def _gains(
    grid: Grid,
    tables: Tables,
    horizon: Horizon,
    face: int,
    period: int,
    state: int,
    demand: int,
    needy: int,
    price: float,
    space: Workspace,
) -> int:
    """Fill in what a restock gains under this demand, from the lowest cell up. Returns for how many cells."""
    cells, gain, target, past = min(needy + demand, grid.cells[face]), space.gain, space.target, space.past
    last = space.terms[horizon.kind[period], state] - 1
    waiting = space.closing[period % len(space.closing), state, last - demand :]
    if grid.below[face] > 0:
        for cell in range(grid.cells[face] + 1):
            space.owed_too[cell] = waiting[cell] + space.owing[cell]
        waiting = space.owed_too[:]
    after_restock(grid, face, waiting, cells, space, gain)
    if grid.partly[face] and cells > 0:
        stop_short(grid, face, price, waiting, gain, space.stops[0, 0], space)
    for cell in range(0, cells, lanes.WIDTH):
        lanes.store(gain, cell, lanes.load(waiting, cell) - lanes.load(gain, cell) - lanes.load(space.charge, cell))
    closing, dues = space.closing[period % len(space.closing), state, last:], dues_of(tables, horizon.kind[period])
    for cell in range(min(cells, demand + grid.below[face]) if grid.late[face] else 0):  # The others can wait for it.
        if space.charge[cell] < IMPOSSIBLE:
            stop = space.stops[0, 0, cell] if grid.partly[face] else FULL
            after = min(target[cell] + (past[cell] > 0.5), grid.cells[face] - 1) if stop == FULL else stop
            gain[cell] -= grid.late[face] * _loss_if_late(grid, face, cell, after, demand, dues, closing)
    return cells


@inner_kernel
def _loss_if_late(grid: Grid, face: int, before: int, after: int, demand: int, dues: Dues, closing: Floats) -> float:
    """`closing` is by the cell after the picks, and has the night's holding cost."""
    low, high, units = level_of(grid, face, before), level_of(grid, face, after), demand * grid.step[face]
    short, owed = max(units - max(low, 0), 0) - max(units - max(high, 0), 0), max(-low, 0) - max(-high, 0)
    loss = costs.lateness(costs.rates_of(grid.rates, face), short, owed, dues, True)
    return loss if grid.below[face] else loss + closing[max(after - before, 0)] - closing[max(after - demand, 0)]
