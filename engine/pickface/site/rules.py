"""One period's rules. Every decider is judged by these functions and no others."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pickface.demand.distribution import Distribution
from pickface.runtime.arrays import Array, Floats, Ints
from pickface.runtime.compiling import formula
from pickface.site import costs
from pickface.site.costs import Amount, PickCosts, Spent
from pickface.site.faces import UNLIMITED, Faces, Stock
from pickface.site.labour import Duty, Shift
from pickface.site.likely import Likely
from pickface.timeline import Dues


class BrokenPlanError(RuntimeError):
    """A decider broke the period's rules. This is a fault in pickface, never in the request."""


@formula
def in_whole_packs(units: Amount, pack_size: Amount) -> Amount:
    """As many of these units as a restock can move."""
    return np.maximum(units, 0) // pack_size * pack_size


def quantity_that_fits(faces: Faces, stock: Stock) -> Ints:
    """Several faces take what each has room for, and under a lower fill_to than their own no more than fits that.

    Where the level is unsure, it is the packs that are expected to fit, to the nearest whole one.
    """
    if stock.doubt:
        packs = np.rint(stock.likely.packs_under(faces.fill_to - stock.allocated, faces.pack_size)).astype(np.int64)
        fitting = packs * faces.pack_size * (faces.capacity > 0)
    else:
        fitting = in_whole_packs(faces.fill_to - stock.level - stock.allocated, faces.pack_size) * (faces.capacity > 0)
    if stock.room is UNLIMITED:
        return fitting
    return np.where(faces.fill_to >= stock.room_under, stock.room, np.minimum(fitting, stock.room))


def restock_quantity(faces: Faces, stock: Stock) -> Ints:
    """Units that a restock would move: the whole packs that fit under fill_to and are there in bulk."""
    fitting = quantity_that_fits(faces, stock)
    if stock.bulk_stock is not UNLIMITED:
        fitting = np.minimum(fitting, in_whole_packs(stock.bulk_stock, faces.pack_size))
    return fitting * (fitting >= faces.least)


def really_moved(faces: Faces, true: Stock, planned: Ints, expected: Ints) -> Ints:
    """A restock of all that was `expected` to fit brings all that does. A smaller one brings no more than planned."""
    fitting = restock_quantity(faces, true)
    return np.where(planned >= expected, fitting, np.minimum(planned, fitting)) * (planned > 0)


def moved_at(levels: Likely, faces: Faces, stock: Stock, planned: Ints) -> Ints:
    """That at each of the levels that the faces may have."""
    moved = np.zeros_like(levels.level)
    if len(cases := np.flatnonzero(planned[levels.face])):
        rows, expected = levels.face[cases], restock_quantity(faces, stock)
        true = replace(replace(stock, doubt=None).take(rows), level=levels.level[cases])
        moved[cases] = really_moved(faces.take(rows), true, planned[rows], expected[rows])
    return moved


def restock_cost(faces: Faces, stock: Stock, quantity: Ints) -> Floats:
    before = stock.level + stock.allocated
    return np.where(quantity > 0, costs.restocking(faces.rates, before, before + quantity), 0.0)


def pick_costs(faces: Faces, level: Array, demand: Array, dues: Dues) -> PickCosts:
    """What a period's demand costs at faces that hold `level` after the restocks."""
    return costs.picking(faces.rates, level, demand, np.maximum(demand - np.maximum(level, 0), 0), dues)


def expected_pick_costs(
    faces: Faces, level: Ints, demand: Distribution, dues: Dues, rows: Ints | None = None
) -> PickCosts:
    rows = demand.rows if rows is None else rows
    return costs.picking(faces.rates, level, demand.mean[rows], demand.excess(rows, np.maximum(level, 0)), dues)


def spent(duties: Sequence[Duty], restocking: Floats, picking: PickCosts) -> Spent:
    return Spent(sum(duty.wages for duty in duties), *(float(part.sum()) for part in (restocking, *picking)))


def next_level(faces: Faces, level: Ints, demand: Ints) -> Ints:
    return level - demand if faces.backlog else np.maximum(level - demand, 0)


def checked_duties(
    faces: Faces, stock: Stock, shifts: Sequence[Shift], quantity: Ints, hires: Mapping[int, int]
) -> list[Duty]:
    """What these quantities ask of each crew, which hires at least so many. It raises if they break a rule."""
    rows = np.flatnonzero(quantity)
    moved, work, crew = quantity[rows], faces.work_of(quantity)[rows], faces.crew[rows]
    by_crew = (float(work[crew == place].sum()) for place in range(len(shifts)))
    duties = [
        Duty(shift, used, max(shift.flex_for(used), hires.get(place, 0)))
        for place, (shift, used) in enumerate(zip(shifts, by_crew, strict=True))
    ]
    room = (faces.capacity - (stock.likely.lowest if stock.doubt else stock.level) - stock.allocated)[rows]
    if stock.room is not UNLIMITED:
        room = np.where((spread := np.asarray(stock.room)[rows]) < UNLIMITED, spread, room)
    rules = {
        "whole packs": np.all((moved >= faces.least[rows]) & (moved % faces.pack_size[rows] == 0)),
        "capacity": np.all((moved <= room) & (faces.capacity[rows] > 0)),
        "bulk stock": np.all(quantity <= stock.bulk_stock),
        "labour": all(duty.flex <= duty.shift.max_flex for duty in duties),
    }
    if broken := [rule for rule, kept in rules.items() if not kept]:
        raise BrokenPlanError(f"The plan breaks these rules: {', '.join(broken)}")
    return duties
