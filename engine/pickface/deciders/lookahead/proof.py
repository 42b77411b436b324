"""The floor under what any decider can expect to pay: the Lagrangian dual, at any prices that are not negative.

docs/methods.md has the equations, whose numbers are given here. A cell stands for all levels up to the next, and
every rounding goes in the face's favour. Nothing here depends on how the plan is made or the prices are found.
"""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.chains import Layout
from pickface.deciders.lookahead.grid import (
    IMPOSSIBLE,
    SPARE,
    Grid,
    Tables,
    alike,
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
from pickface.deciders.lookahead.model import SiteModel
from pickface.deciders.lookahead.proof_late import Moves, after_late, after_late_knowing, allow_for_lateness
from pickface.deciders.lookahead.supply import Supply
from pickface.runtime import lanes
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import inner_kernel, kernel
from pickface.runtime.cores import on_all_cores
from pickface.site import costs, rules
from pickface.site.situation import Situation
from pickface.timeline import Dues


class Problem(NamedTuple):
    kind: Ints  # By period, as are the next three.
    phase: Ints
    longest: Floats  # The slots of the longest restock that the crew could do.
    price: Floats  # Of a slot, by price state too.
    chance: Floats  # Of each state in the first period.
    level: Ints  # By face, as are the next two.
    quantity: Ints  # The most that the first period's restock can move.
    restock_cost: Floats  # Of that restock.


def floor_at(price: Floats, model: SiteModel, now: Situation) -> float:
    """Equation 4, from this start. The model must be exact, and leave out no level that a restock could reach."""
    supply, chance = Supply(now, model.price_chances(now, len(price))), model.chains.start(now.period, now.memory)
    periods = model.kinds(supply.periods), model.phases(supply.periods), supply.longest, price
    problem = Problem(*periods, chance, now.stock.level, now.quantity, now.restock_cost)
    rows, pieces = model.all_rows, model.pieces(model.all_rows, len(price))
    # A restock may also stop short once a backlog makes a whole one too long for any shift.
    deepest, most = (
        (model.grid.fill_to + model.grid.below * model.grid.step) // now.faces.pack_size,
        now.packs_in_a_shift,
    )
    grid = model.grid._replace(partly=model.grid.partly | (now.faces.backlog & (most >= 1) & (most < deepest)))
    least_costs = _least_costs_knowing if now.orders_known else _least_costs
    faces = on_all_cores(
        lambda piece: least_costs(rows[piece], grid, model.chains.layout, model.tables, problem), pieces
    )
    return supply.wages + max(sum(faces) - supply.most_earned(price), 0.0)


@kernel
def _least_costs(rows: Ints, grid: Grid, layout: Layout, tables: Tables, problem: Problem) -> float:
    """Equations 2, 3 and 6, backward from nothing after the last period, and added over these faces."""
    total, first = 0.0, 0
    while first < len(rows):
        end, states, cells = alike(grid, layout, rows, first)
        by_kind, by_state = np.zeros((2, len(tables.mean), states, cells + SPARE)), np.zeros((5, states, cells + SPARE))
        scratch, moves = np.zeros(2 * (cells + SPARE)), _no_moves(cells)
        total += _least_of_alike(rows[first:end], grid, layout, tables, problem, moves, by_kind, by_state, scratch)
        first = end
    return total


@inner_kernel
def _least_of_alike(
    rows: Ints,
    grid: Grid,
    layout: Layout,
    tables: Tables,
    problem: Problem,
    moves: Moves,
    by_kind: Floats,
    by_state: Floats,
    scratch: Floats,
) -> float:
    total, picking, backwards, states = 0.0, by_kind[0], by_kind[1], by_state.shape[1]
    value, ahead, filled = by_state[0], by_state[1], by_state[2 if states > 1 else 1]
    late_ahead, late = by_state[3], by_state[4]
    for face in rows:
        first, cells = layout.first_state[face], grid.cells[face]
        _list_moves(grid, face, moves)
        for state in range(states):
            emission = layout.emission[first + state]
            lanes.fill(value[state], cells, 0.0)
            for kind in range(len(picking)):
                listed = tables.chances[entries(tables, kind, emission)]
                mean, dues = tables.mean[kind, emission], dues_of(tables, kind)
                _least_picking(grid, face, listed, mean, dues, picking[kind, state], scratch)
                reverse(listed, len(listed), backwards[kind, state])
        for period in range(len(problem.kind) - 1, -1, -1):
            kind, longest = problem.kind[period], problem.longest[period]
            start = 0 if period else _start_from(grid, face, problem, moves)
            for state in range(states):
                listed = tables.chances[entries(tables, kind, layout.emission[first + state])]
                picks, chances = picking[kind, state], backwards[kind, state, : len(listed)]
                _before_demand(grid, face, chances, picks, value[state], ahead[state], scratch)
                if grid.late[face]:
                    after_late(grid, face, moves, listed, picks, ahead[state], value[state], late_ahead[state])
            if states > 1:
                mix(layout, face, problem.phase[period], ahead, filled, cells, False)
            if grid.late[face]:
                mix(layout, face, problem.phase[period], late_ahead, late, cells, False)
            for state in range(states):
                price = problem.price[period, layout.price_state[first + state] if period else 0]
                if period:
                    _before_restock(grid, face, moves, price, longest, filled[state], value[state], scratch)
                else:
                    value[state, start] = _at_start(grid, face, problem, price, filled[state])
                if grid.late[face]:
                    allow_for_lateness(grid, face, moves, price, longest, filled[state], late[state], value[state])
                if not period:
                    total += problem.chance[first + state] * value[state, start]
    return total


@kernel
def _least_costs_knowing(rows: Ints, grid: Grid, layout: Layout, tables: Tables, problem: Problem) -> float:
    """Equation 5: equation 3 for each demand apart, and then their mean."""
    total = 0.0
    for face in rows:
        first, cells, below = layout.first_state[face], grid.cells[face], grid.below[face]
        states, moves, rates = layout.first_state[face + 1] - first, _no_moves(cells), costs.rates_of(grid.rates, face)
        _list_moves(grid, face, moves)
        by_state, by_cell = np.zeros((2, states, cells + SPARE)), np.zeros((7, cells + SPARE))
        value, ahead = by_state[0], by_state[1]
        reached, filled, best, scratch = by_cell[0], by_cell[1], by_cell[2], by_cell[3]
        nothing, picks, late, start = by_cell[4], by_cell[5], by_cell[6], 0
        for period in range(len(problem.kind) - 1, -1, -1):
            kind, longest, dues = problem.kind[period], problem.longest[period], dues_of(tables, problem.kind[period])
            start = 0 if period else _start_from(grid, face, problem, moves)
            for state in range(states):
                emission, mean = layout.emission[first + state], ahead[state]
                listed, price = tables.chances[entries(tables, kind, emission)], problem.price[period, 0]
                if period:
                    price = problem.price[period, layout.price_state[first + state]]
                # Demand past the list is short at every level, if the list is as long as the grid.
                rest = _unlisted(grid, face, listed, tables.mean[kind, emission]) * (len(listed) > cells - below)
                mean[:] = costs.total(costs.of_units(rates, 0.0, rest, 0.0))
                _least_reached(grid, face, value[state], reached)
                for steps in range(len(listed)):
                    if listed[steps] <= 0:
                        continue
                    or_more = steps == len(listed) - 1
                    _given_demand(grid, face, steps, or_more, dues, reached, filled)
                    if period:
                        _before_restock(grid, face, moves, price, longest, filled, best, scratch)
                    else:
                        best[:] = _at_start(grid, face, problem, price, filled)
                    if grid.late[face]:
                        _given_demand(grid, face, steps, or_more, dues, nothing, picks)
                        after_late_knowing(grid, face, moves, steps, or_more, picks, value[state], late)
                        allow_for_lateness(grid, face, moves, price, longest, filled, late, best)
                    for cell in range(0, cells, lanes.WIDTH):
                        lanes.store(mean, cell, lanes.load(mean, cell) + listed[steps] * lanes.load(best, cell))
            mix(layout, face, problem.phase[period], ahead, value, cells, False)
        for state in range(states):
            total += problem.chance[first + state] * value[state, start]
    return total


@inner_kernel
def _given_demand(
    grid: Grid, face: int, steps: int, or_more: bool, dues: Dues, reached: Floats, result: Floats
) -> None:
    """Equation 2 for one demand: of so many whole steps, and any part of another."""
    step, below, rates = grid.step[face], grid.below[face], costs.rates_of(grid.rates, face)
    cells, slack, kept = grid.cells[face], step - 1, 0.0 if or_more else dues.held
    for cell in range(below):
        result[cell] = costs.total(
            costs.of_units(rates, 0.0, steps * step + dues.owed * ((below - cell) * step - slack), 0.0)
        )
    stocked = result[below:]
    for first in range(0, cells - below, lanes.WIDTH):
        held = (lanes.load(lanes.PLACES, 0) + first) * step
        spare = held - steps * step
        picks = costs.of_units(rates, min(held, steps * step), -slack - spare, kept * (spare - slack))
        lanes.store(stocked, first, costs.total(picks))
    for cell in range(min(steps, cells)):
        result[cell] += reached[0]
    lowest, rest = reached[0], result[steps:]
    for cell in range(cells - steps if or_more else 0):
        lowest = min(lowest, reached[cell])
        rest[cell] += lowest
    for cell in range(0, 0 if or_more else cells - steps, lanes.WIDTH):
        lanes.store(rest, cell, lanes.load(rest, cell) + lanes.load(reached, cell))


@inner_kernel
def _least_reached(grid: Grid, face: int, later: Floats, result: Floats) -> None:
    """Rounding hides whether a level falls one cell further."""
    result[0], drop = later[0], int(grid.step[face] > 1)
    for cell in range(1, grid.cells[face], lanes.WIDTH):
        lanes.store(result, cell, min(lanes.load(later, cell), lanes.load(later, cell - drop)))


@inner_kernel
def _unlisted(grid: Grid, face: int, listed: Floats, mean: float) -> float:
    """The demand that neither the list nor its rounding accounts for."""
    steps = 0.0
    for count in range(len(listed)):
        steps += count * listed[count]
    return max(mean - steps * grid.step[face] - (grid.step[face] - 1), 0.0)


@inner_kernel
def _least_picking(
    grid: Grid, face: int, listed: Floats, mean: float, dues: Dues, cost: Floats, scratch: Floats
) -> None:
    """Equation 1's costs of the picks, by cell: each count of units is the least that the cell's levels allow."""
    step, below, last, rates = grid.step[face], grid.below[face], len(listed) - 1, costs.rates_of(grid.rates, face)
    steps, slack = 0.0, step - 1
    for count in range(last + 1):
        steps += count * listed[count]
    rest = _unlisted(grid, face, listed, mean)
    for cell in range(below):
        owed = dues.owed * ((below - cell) * step - slack)
        cost[cell] = costs.total(costs.of_units(rates, 0.0, steps * step + owed + rest, 0.0))
    # By the steps held: the steps of demand expected above them, and the chance of at least as many.
    stocked, cost, lacking, reaching = grid.cells[face] - below, cost[below:], scratch, scratch[len(scratch) // 2 :]
    expected, more, listed_cells = steps, 1.0, min(last, stocked)
    for held in range(listed_cells):
        lacking[held], reaching[held], more = expected, more, more - listed[held]
        expected -= more
    lanes.fill(lacking[listed_cells:], stocked - listed_cells, expected)
    lanes.fill(reaching[listed_cells:], stocked + 1 - listed_cells, 0.0)
    reaching[listed_cells] = more
    for first in range(0, stocked, lanes.WIDTH):
        places, above = lanes.load(lanes.PLACES, 0) + first, max(lanes.load(lacking, first), 0.0)
        fewer, unlisted = 1.0 - lanes.load(reaching, first), rest - slack * lanes.load(reaching, first + 1)
        short = step * above + lanes.where_at_most(places, last - 1, unlisted, 0.0)
        beyond = lanes.where_at_most(places, last, 0.0, listed[last] * step * places)
        left = step * (places - steps + above) - slack * fewer - beyond
        lanes.store(cost, first, costs.total(costs.of_units(rates, step * (steps - above), short, dues.held * left)))


@inner_kernel
def _before_demand(
    grid: Grid, face: int, backwards: Floats, picking: Floats, later: Floats, result: Floats, reached: Floats
) -> None:
    """Equation 2 for one state. A deeper backlog than the grid holds is taken to cost no more than its lowest cell."""
    cells, last = grid.cells[face], len(backwards) - 1
    lanes.fill(reached, last, later[0])
    _least_reached(grid, face, later, reached[last:])
    # The last chance is also of larger demands, which lead anywhere.
    doubt = backwards[0] * _spread_of(later, cells) if last < cells else 0.0
    for cell in range(0, cells, lanes.WIDTH):
        lanes.store(result, cell, lanes.load(picking, cell) - doubt)
    correlate(backwards, last + 1, reached, cells, result)


@inner_kernel
def _spread_of(values: Floats, cells: int) -> float:
    """The highest less the lowest. It overwrites the spare places."""
    lanes.store(values, cells, values[0])
    lowest = highest = lanes.load(values, 0)
    for cell in range(lanes.WIDTH, cells, lanes.WIDTH):
        lowest, highest = min(lowest, lanes.load(values, cell)), max(highest, lanes.load(values, cell))
    return lanes.greatest(highest) + lanes.greatest(lowest * -1.0)


@kernel
def _no_moves(cells: int) -> Moves:
    return Moves(np.zeros(cells + SPARE, dtype=np.int64), np.zeros(cells + SPARE), np.zeros(cells + SPARE))


@inner_kernel
def _list_moves(grid: Grid, face: int, moves: Moves) -> None:
    cells, fill_to, pack = grid.cells[face], grid.fill_to[face], grid.pack_size[face]
    rates = costs.rates_of(grid.rates, face)
    for cell in range(cells):
        level, bottomless = level_of(grid, face, cell), cell == 0 and grid.below[face] > 0
        after = level + rules.in_whole_packs(fill_to - level, pack)
        if after > level or (bottomless and fill_to >= 0):
            known = grid.step[face] == 1 and not bottomless
            moves.target[cell] = after + grid.below[face] if known else cells
            moves.cost[cell] = costs.restocking(rates, level, after if known else fill_to - pack + 1)
            fewest = after - level if known else rules.in_whole_packs(fill_to - level - grid.step[face] + 1, pack)
            moves.slots[cell] = slots_of(grid, face, max(fewest, pack))
        else:
            moves.target[cell], moves.cost[cell], moves.slots[cell] = 0, IMPOSSIBLE, 0.0


@inner_kernel
def _before_restock(
    grid: Grid, face: int, moves: Moves, price: float, longest: float, filled: Floats, result: Floats, least: Floats
) -> None:
    """Equation 3 for one state."""
    cells, step, pack = grid.cells[face], grid.step[face], grid.pack_size[face]
    if step > 1 or grid.below[face] > 0:
        top = locate(grid, face, grid.fill_to[face])[0]
        filled[cells] = filled[top]
        for cell in range(locate(grid, face, grid.fill_to[face] - pack + 1)[0], top):
            filled[cells] = min(filled[cells], filled[cell])
    for cell in range(0, cells, lanes.WIDTH):
        slots, after = lanes.load(moves.slots, cell), lanes.gather(filled, moves.target, cell)
        labour = lanes.where_at_most(slots, longest, price * slots, IMPOSSIBLE)
        lanes.store(result, cell, min(lanes.load(filled, cell), labour + lanes.load(moves.cost, cell) + after))
    if not grid.partly[face] or slots_of(grid, face, pack) > longest:
        return
    top, unit_price = locate(grid, face, grid.fill_to[face])[0], price * grid.slots.per_unit[face]
    rates, stride, lowest = costs.rates_of(grid.rates, face), pack if step == 1 else 1, IMPOSSIBLE
    for cell in range(top, -1, -1):  # The best place to stop, of this cell and those that more packs could reach.
        level = level_of(grid, face, cell)
        least[cell] = filled[cell] + costs.handling(rates, level) + unit_price * level
        if cell + stride <= top:
            least[cell] = min(least[cell], least[cell + stride])
        lowest = min(lowest, least[cell])
    for cell in range(cells):
        bottomless = cell == 0 and grid.below[face] > 0
        if moves.cost[cell] < IMPOSSIBLE and (bottomless or cell + pack // step <= top):
            stop = lowest if bottomless else least[cell + pack // step]
            level = level_of(grid, face, cell)
            labour = price * grid.slots.fixed[face] - unit_price * (level + step - 1)  # `stop` has the rest.
            result[cell] = min(result[cell], labour + costs.restocking(rates, level, 0) + stop)


@inner_kernel
def _labour(grid: Grid, face: int, price: float, longest: float, quantity: int) -> float:
    slots = slots_of(grid, face, quantity)
    return price * slots if slots <= longest else IMPOSSIBLE


@inner_kernel
def _start_from(grid: Grid, face: int, problem: Problem, moves: Moves) -> int:
    """The cell of the level that the face really has. Its move becomes the one that the first period allows."""
    level, most = problem.level[face], problem.quantity[face]
    cell, known = locate(grid, face, level)[0], grid.step[face] == 1 and level >= level_of(grid, face, 0)
    moves.target[cell] = locate(grid, face, level + most)[0] if known else grid.cells[face]
    moves.cost[cell], moves.slots[cell] = problem.restock_cost[face] if most else IMPOSSIBLE, slots_of(grid, face, most)
    return cell


@inner_kernel
def _at_start(grid: Grid, face: int, problem: Problem, price: float, filled: Floats) -> float:
    """Equation 3 at the level that the face really has, where bulk and allocated stock also limit a restock."""
    level, most, rates = problem.level[face], problem.quantity[face], costs.rates_of(grid.rates, face)
    waiting, restocked = filled[locate(grid, face, level)[0]], filled[locate(grid, face, level + most)[0]]
    restocked += _labour(grid, face, price, problem.longest[0], most)
    if grid.partly[face]:
        first, stride = smaller_restocks(grid, face, level)
        for fewest in range(first, most, stride):  # Each stands for the quantities up to the next: two cells at most.
            most_of_these = min(fewest + stride - grid.pack_size[face], most)
            value = min(
                filled[locate(grid, face, level + fewest)[0]], filled[locate(grid, face, level + most_of_these)[0]]
            )
            spared = costs.handling(rates, level + most) - costs.handling(rates, level + fewest)
            restocked = min(restocked, value - spared + _labour(grid, face, price, problem.longest[0], fewest))
    return min(waiting, problem.restock_cost[face] + restocked) if most > 0 else waiting
