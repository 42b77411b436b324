"""One period's rules. Every plan is checked and simulated by these. The lookahead has them again as tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pickface.demand.distribution import Distribution
from pickface.runtime.arrays import Array, Floats, Ints, expand, sum_by
from pickface.runtime.compiling import formula
from pickface.site import costs
from pickface.site.costs import Amount, PickCosts, Spent
from pickface.site.faces import UNLIMITED, Faces, Stock
from pickface.site.labour import Duty, Shift
from pickface.site.possible_levels import PossibleLevels
from pickface.timeline import DailyCharges

COUNTED_EMERGENCIES = 16  # In one period, for an expected cost. Any more are estimated.


class BrokenPlanError(RuntimeError):
    """A decider broke the period's rules. This is a fault in pickface, never in the request."""


@formula
def in_whole_packs(units: Amount, pack_size: Amount) -> Amount:
    """As many of these units as a restock can move."""
    return np.maximum(units, 0) // pack_size * pack_size


@formula
def allowed(fitting: Amount, least: Amount) -> Amount:
    """What a restock may move of the whole packs that fit and are there. The lookahead's tables use it too."""
    return fitting * (fitting >= least)


def quantity_that_fits(faces: Faces, stock: Stock) -> Ints:
    """Several faces take what each has room for, and under a lower fill_to than their own no more than fits that.

    Where the level is unsure, it is the packs that are expected to fit, to the nearest whole one.
    """
    if stock.uncertainty:
        packs = np.rint(stock.possible_levels.packs_under(faces.fill_to - stock.allocated, faces.pack_size)).astype(
            np.int64
        )
        fitting = packs * faces.pack_size * (faces.capacity > 0)
    else:
        fitting = in_whole_packs(faces.fill_to - stock.position - stock.allocated, faces.pack_size) * (
            faces.capacity > 0
        )
    if stock.room is UNLIMITED:
        return fitting
    return np.where(faces.fill_to >= stock.room_under, stock.room, np.minimum(fitting, stock.room))


def restock_quantity(faces: Faces, stock: Stock) -> Ints:
    """Units that a restock would move: the whole packs that fit under fill_to and are there in bulk."""
    fitting = quantity_that_fits(faces, stock)
    if stock.bulk_stock is not UNLIMITED:
        fitting = np.minimum(fitting, in_whole_packs(stock.bulk_stock, faces.pack_size))
    return allowed(fitting, faces.least)


def really_moved(faces: Faces, true: Stock, planned: Ints, expected: Ints) -> Ints:
    """A restock of all that was `expected` to fit brings all that does. A smaller one brings no more than planned."""
    fitting = restock_quantity(faces, true)
    return np.where(planned >= expected, fitting, np.minimum(planned, fitting)) * (planned > 0)


def moved_at(levels: PossibleLevels, faces: Faces, stock: Stock, planned: Ints) -> Ints:
    """That at each of the levels that the faces may have."""
    moved = np.zeros_like(levels.level)
    if len(cases := np.flatnonzero(planned[levels.face])):
        rows, expected = levels.face[cases], restock_quantity(faces, stock)
        true = replace(replace(stock, uncertainty=None).take(rows), level=levels.level[cases])
        moved[cases] = really_moved(faces.take(rows), true, planned[rows], expected[rows])
    return moved


def restock_cost(faces: Faces, stock: Stock, quantity: Ints) -> Floats:
    before = stock.position + stock.allocated
    return np.where(quantity > 0, costs.restocking(faces.rates, before, before + quantity), 0.0)


def brought_in_emergencies(faces: Faces, short: Array) -> Array:
    """The units that they bring to faces that lack so many: the face is filled as often as it takes."""
    return -(-short // np.maximum(faces.emergency_fill, 1)) * faces.emergency_fill


def pick_costs(faces: Faces, level: Array, demand: Array, charges: DailyCharges) -> PickCosts:
    """What a period's demand costs at faces that hold `level` after the restocks."""
    short = np.maximum(demand - np.maximum(level, 0), 0)
    if not faces.emergency_fill.any():
        return costs.picking(faces.rates, level, demand, short, charges)
    return _with_emergencies(faces, level, demand, short, brought_in_emergencies(faces, short), charges)


def expected_pick_costs(
    faces: Faces, level: Ints, demand: Distribution, charges: DailyCharges, rows: Ints | None = None
) -> PickCosts:
    rows, fill = demand.rows if rows is None else rows, faces.emergency_fill
    short = demand.excess(rows, np.maximum(level, 0))
    if not fill.any():
        return costs.picking(faces.rates, level, demand.mean[rows], short, charges)
    # Each further emergency comes if demand exceeds all that there was by then.
    possible = np.clip(-((level - demand.ceiling[rows]) // np.maximum(fill, 1)), 0, COUNTED_EMERGENCIES + 1) * (
        fill > 0
    )
    case, earlier = expand(possible)
    reached = level[case] + earlier * fill[case]
    more, last = np.maximum(1 - demand.cdf(rows[case], reached), 0) * fill[case], earlier == COUNTED_EMERGENCIES
    if len(last := np.flatnonzero(last & (more > 1e-9))):  # All the rest, of which the final one is half used.
        more[last] = demand.excess(rows[case[last]], reached[last]) + more[last] * (1 - 1 / fill[case[last]]) / 2
    brought = sum_by(case, more, len(rows))
    return _with_emergencies(faces, level, demand.mean[rows], short, brought, charges)


def _with_emergencies(
    faces: Faces, level: Array, demand: Array, short: Array, brought: Array, charges: DailyCharges
) -> PickCosts:
    """All demand is then picked from the face, and the emergencies are charged in place of picks from bulk."""
    rates = faces.rates
    picks = costs.picking(rates, level + brought, demand, short * (faces.emergency_fill == 0), charges)
    return picks._replace(bulk_pick=picks.bulk_pick + (rates.bulk_pick - rates.direct_pick) * brought)


def spent(duties: Sequence[Duty], restocking: Floats, picking: PickCosts) -> Spent:
    at_faces = (float(part.sum()) for part in (restocking, *picking))
    return Spent._make([sum(duty.wages for duty in duties), *at_faces, sum(duty.travel for duty in duties)])


def next_level(faces: Faces, level: Ints, demand: Ints) -> Ints:
    if faces.emergency_fill.any():
        level = level + brought_in_emergencies(faces, np.maximum(demand - level, 0))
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
    room = (faces.capacity - (stock.possible_levels.lowest if stock.uncertainty else stock.position) - stock.allocated)[
        rows
    ]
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
