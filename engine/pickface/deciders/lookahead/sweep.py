"""One pass over faces: backward for the value of each level, and forward for the restocks to expect."""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.chains import Layout
from pickface.deciders.lookahead.grid import SPARE, Grid, Tables, alike, correlate, locate, mix, slots_of
from pickface.deciders.lookahead.known_orders import choose_knowing, restock_knowing
from pickface.deciders.lookahead.lateness import loss_if_late
from pickface.deciders.lookahead.recursion import best_fill, choose, look_ahead, prepare, take, value_at
from pickface.deciders.lookahead.workspace import FULL, Horizon, Workspace, workspace
from pickface.runtime import lanes
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import inner_kernel, kernel


class Start(NamedTuple):
    """The first period. The costs include picking, except at faces that fill partly: there the grid adds it."""

    chance: Floats  # By state.
    level: Ints
    quantity: Ints  # The most that a restock can move.
    waiting_cost: Floats
    restocking_cost: Floats
    # The levels that each face may have, end to end: their chances, and the most that a restock would move there.
    first_case: Ints
    case_chance: Floats
    case_level: Ints
    case_quantity: Ints


class Outputs(NamedTuple):
    value: Floats  # By face, with priced labour.
    saving: Floats  # By face: of a restock in the first period, before its price.
    quantity: Ints  # By face: what that restock moves.
    kept_from: int  # The first period whose values are kept.
    keep_filled: bool  # Keep the values after the restocks, in place of those before.
    first_kept: Ints  # By face.
    kept: Floats  # By period; then by face, state and cell.

    @classmethod
    def unkept(cls, value: Floats, saving: Floats, quantity: Ints) -> "Outputs":
        return cls(value, saving, quantity, 0, False, np.zeros(1, dtype=np.int64), np.zeros((0, 0)))


@kernel
def sweep(
    rows: Ints,
    weights: Floats,
    grid: Grid,
    layout: Layout,
    tables: Tables,
    horizon: Horizon,
    start: Start,
    out: Outputs,
) -> Floats:
    """Solve these faces. Given their weights, also return their slots and their restocks, by period and price state."""
    used, followed = np.zeros((2, *horizon.price.shape)), len(horizon.kind) if len(weights) else 1
    first, partly = 0, bool(grid.partly[rows].any())
    while first < len(rows):
        end, states, cells = alike(grid, layout, rows, first)
        space = workspace(cells, partly, horizon.known, len(tables.mean), states, followed)
        _sweep_alike(rows[first:end], weights[first:end], grid, layout, tables, horizon, start, out, space, used)
        first = end
    return used


@inner_kernel
def _sweep_alike(
    rows: Ints,
    weights: Floats,
    grid: Grid,
    layout: Layout,
    tables: Tables,
    horizon: Horizon,
    start: Start,
    out: Outputs,
    space: Workspace,
    used: Floats,
) -> None:
    for row in range(len(rows)):
        face = rows[row]
        _solve(grid, layout, tables, horizon, out, face, space)
        share = _first_period(grid, layout, tables, horizon, start, out, face, space)
        if len(weights):
            used[0, 0, 0] += weights[row] * share * slots_of(grid, face, out.quantity[face])
            used[1, 0, 0] += weights[row] * share
            _follow(grid, layout, tables, horizon, face, weights[row], space, used)


@inner_kernel
def _solve(
    grid: Grid, layout: Layout, tables: Tables, horizon: Horizon, out: Outputs, face: int, space: Workspace
) -> None:
    prepare(grid, layout, tables, horizon, face, space)
    for period in range(len(horizon.kind) - 1, -1, -1):
        look_ahead(grid, layout, horizon, face, period, period > 0 or out.keep_filled or grid.partly[face], space)
        if period > 0 and horizon.known:
            choose_knowing(grid, layout, tables, horizon, face, period, space)
        elif period > 0:
            choose(grid, layout, tables, horizon, face, period, space)
        if 0 <= period - out.kept_from < len(out.kept):
            source, kept = space.filled if out.keep_filled else space.value, out.kept[period - out.kept_from]
            for state in range(len(source)):
                for cell in range(grid.cells[face]):
                    kept[out.first_kept[face] + state * grid.cells[face] + cell] = source[state, cell]


@inner_kernel
def _first_period(
    grid: Grid,
    layout: Layout,
    tables: Tables,
    horizon: Horizon,
    start: Start,
    out: Outputs,
    face: int,
    space: Workspace,
) -> float:
    """Write the face's value and saving, and return the chance of a restock. `space.value` becomes where it then is."""
    level, most, price, expected = start.level[face], start.quantity[face], horizon.price[0, 0], space.padded
    chances = start.chance[layout.first_state[face] : layout.first_state[face + 1]]
    for cell in range(grid.cells[face]):
        expected[cell] = 0.0
    for state in range(len(chances)):
        for cell in range(grid.cells[face]):
            expected[cell] += chances[state] * space.filled[state, cell]
    quantity, filled = best_fill(grid, face, expected, level, most, price)
    wait, restocked = start.waiting_cost[face], filled - value_at(grid, face, expected, level + quantity)
    cases = range(start.first_case[face], start.first_case[face + 1])
    for case in cases:
        before, after = _move(start, case, quantity, most)
        wait += start.case_chance[case] * value_at(grid, face, expected, before)
        restocked += start.case_chance[case] * value_at(grid, face, expected, after)
        for state in range(len(chances) if grid.late[face] and after > before else 0):
            cells, charged = (_nearest(grid, face, before), _nearest(grid, face, after)), grid.partly[face]
            loss = loss_if_late(grid, layout, tables, horizon, face, 0, state, cells[0], cells[1], charged, space)
            restocked += start.case_chance[case] * chances[state] * grid.late[face] * loss
    slots = slots_of(grid, face, quantity)
    saving, possible = wait - restocked - start.restocking_cost[face], most > 0 and slots <= horizon.longest[0]
    share, worth = take(saving - price * slots, horizon.noise * grid.slots.full[face])
    out.value[face] = wait - possible * worth
    out.saving[face], out.quantity[face] = saving if most > 0 else 0.0, quantity
    share, mass = share * possible, space.value
    for state in range(len(chances)):
        lanes.fill(mass[state], grid.cells[face] + 1, 0.0)
        for case in cases:
            (before, after), chance = _move(start, case, quantity, most), chances[state] * start.case_chance[case]
            (here, here_past), (there, there_past) = locate(grid, face, before), locate(grid, face, after)
            mass[state, here] += chance * (1 - share) * (1 - here_past)
            mass[state, here + 1] += chance * (1 - share) * here_past
            mass[state, there] += chance * share * (1 - there_past)
            mass[state, there + 1] += chance * share * there_past
    return share


@inner_kernel
def _move(start: Start, case: int, quantity: int, most: int) -> tuple[int, int]:
    """The levels before and after a restock. One that stops short brings no more than its quantity."""
    level, fitting = start.case_level[case], start.case_quantity[case]
    return level, level + (fitting if quantity == most else min(quantity, fitting))


@inner_kernel
def _nearest(grid: Grid, face: int, level: int) -> int:
    cell, past = locate(grid, face, level)
    return cell + (past > 0.5)


@inner_kernel
def _follow(
    grid: Grid,
    layout: Layout,
    tables: Tables,
    horizon: Horizon,
    face: int,
    weight: float,
    space: Workspace,
    used: Floats,
) -> None:
    """Carry the chances of the face's levels through the periods, and add up its slots and restocks."""
    mass, padded, cells = space.value, space.padded, grid.cells[face]
    arriving = space.ahead if len(mass) > 1 else mass
    lanes.fill(padded, 2 * cells + SPARE, 0.0)
    for period in range(len(horizon.kind) - (not horizon.known)):
        if len(mass) > 1:
            mix(layout, face, horizon.phase[period], mass, arriving, cells, True)
        for state in range(len(mass)):
            lanes.copy(arriving[state], cells, padded)
            lanes.store(padded, cells, 0.0)
            _pick(horizon.kind[period], state, cells, padded, mass[state], space)
            if not horizon.known:
                slots, restocks = _restock(grid, face, period + 1, state, space)
            elif period > 0:
                slots, restocks = restock_knowing(
                    grid, layout, tables, horizon, face, period, state, padded, mass[state], space
                )
            else:
                continue
            column = layout.price_state[layout.first_state[face] + state]
            used[0, period + (not horizon.known), column] += weight * slots
            used[1, period + (not horizon.known), column] += weight * restocks


@inner_kernel
def _pick(kind: int, state: int, cells: int, before: Floats, after: Floats, space: Workspace) -> None:
    """The chances of the levels after a period's picks."""
    total = 0.0
    lanes.fill(after, cells, 0.0)
    correlate(space.chances[kind, state], space.terms[kind, state], before, cells, after)
    for cell in range(cells):
        total += before[cell] - after[cell]
    after[0] += total


@inner_kernel
def _restock(grid: Grid, face: int, period: int, state: int, space: Workspace) -> tuple[float, float]:
    """Move the chances of the levels by this period's restocks, and return their slots and their number."""
    mine, taken, target, past = space.value[state], space.shares[period, state], space.target, space.past
    slots = restocks = 0.0
    for cell in range(grid.cells[face]):
        taken[cell] *= mine[cell]
        mine[cell] -= taken[cell]
        restocks += taken[cell]
        slots += taken[cell] * space.slots[cell]
    for cell in range(grid.cells[face]):
        if taken[cell] <= 1e-12:
            continue
        if grid.partly[face] and space.stops[period, state, cell] != FULL:
            stop = space.stops[period, state, cell]
            mine[stop] += taken[cell]
            slots -= taken[cell] * (space.slots[cell] - slots_of(grid, face, (stop - cell) * grid.step[face]))
        else:
            mine[target[cell]] += taken[cell] * (1 - past[cell])
            mine[target[cell] + 1] += taken[cell] * past[cell]
    return slots, restocks
