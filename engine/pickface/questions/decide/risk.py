"""Which faces may run short today, and what keeps the plan from helping them."""

from collections.abc import Sequence
from enum import IntEnum, auto

import numpy as np

from pickface.deciders.lookahead.decider import KIND as LOOKAHEAD
from pickface.deciders.protocol import Decision
from pickface.reader.items import Items
from pickface.runtime.arrays import Floats, Ints
from pickface.schema.decide import Cause
from pickface.site import rules
from pickface.site.labour import ROUNDING, Duty, shifts_at
from pickface.site.projection import at_risk
from pickface.site.situation import Situation


class Obstacle(IntEnum):
    """Why a face gets no restock, or no larger one. Where several hold, the first is given."""

    MAY_BE_LATE = auto()
    FACE_CLOSED = auto()
    BLOCKED = auto()
    ROOM_ON_ORDER = auto()
    FULL = auto()
    AT_ITS_MAXIMUM = auto()
    NO_ROOM_FOR_A_PACK = auto()
    NO_MORE_TODAY = auto()
    NOT_IN_BULK = auto()
    TOO_FEW_PACKS = auto()
    BEYOND_A_TRIP = auto()
    DEAR_TO_HOLD = auto()
    MORE_TAKES_TOO_LONG = auto()
    SITE_CLOSED = auto()
    NO_CREW = auto()
    TOO_LONG = auto()
    NOT_DUE = auto()
    DOES_NOT_PAY = auto()
    FLEX_DOES_NOT_PAY = auto()
    CREW_BUSY = auto()
    NOT_IN_TIME = auto()  # For today's picks, whatever else holds.


CAUSES: dict[int, Cause] = {
    Obstacle.MAY_BE_LATE: "may_be_late",
    Obstacle.FACE_CLOSED: "face_too_small",
    Obstacle.BLOCKED: "face_too_small",
    Obstacle.ROOM_ON_ORDER: "face_too_small",
    Obstacle.FULL: "face_too_small",
    Obstacle.AT_ITS_MAXIMUM: "face_too_small",
    Obstacle.NO_ROOM_FOR_A_PACK: "pack_does_not_fit",
    Obstacle.NO_MORE_TODAY: "max_today",
    Obstacle.NOT_IN_BULK: "no_bulk_stock",
    Obstacle.TOO_FEW_PACKS: "pack_does_not_fit",
    Obstacle.BEYOND_A_TRIP: "no_labour",
    Obstacle.DEAR_TO_HOLD: "not_worth_it",
    Obstacle.MORE_TAKES_TOO_LONG: "no_labour",
    Obstacle.SITE_CLOSED: "no_labour",
    Obstacle.NO_CREW: "no_labour",
    Obstacle.TOO_LONG: "no_labour",
    Obstacle.NOT_DUE: "not_due",
    Obstacle.DOES_NOT_PAY: "not_worth_it",
    Obstacle.FLEX_DOES_NOT_PAY: "no_labour",
    Obstacle.CREW_BUSY: "no_labour",
    Obstacle.NOT_IN_TIME: "lead_time",
}


def shortage_chance(now: Situation, rows: Ints, level: Ints) -> Floats:
    return np.clip(1 - now.period_demand.cdf(rows, level), 0, 1)


def obstacles(items: Items, now: Situation, decision: Decision, duties: Sequence[Duty]) -> Ints:
    """By item."""
    faces, stock, places, quantity = now.faces, now.stock, items.places, decision.quantity
    spread, single = places.total(places.room), faces.fill_to - stock.level - stock.allocated
    room = np.where(faces.fill_to >= stock.room_under, spread, single)
    room -= stock.on_order
    no_pack_fits = rules.quantity_that_fits(faces, stock) <= quantity
    # What a restock leaves free is no cause of a shortage that a brimful face would have too.
    full, topped = room == quantity, np.flatnonzero(no_pack_fits & (quantity > 0))
    full[topped] |= at_risk(shortage_chance(now, topped, (stock.level + room)[topped]))
    full |= room < 0
    if stock.uncertainty and len(rows := np.flatnonzero(stock.uncertainty.unsure)):  # A pack may fit, or may not.
        brimful = at_risk(shortage_chance(now, rows, (faces.fill_to - stock.allocated)[rows]))
        full[rows] = no_pack_fits[rows] & (brimful | (faces.pack_size[rows] == 1))
    only_late, tasks = np.zeros(len(faces), dtype=bool), np.flatnonzero((quantity > 0) & (faces.late > 0))
    only_late[tasks] = ~at_risk(now.projection(quantity, tasks).shortage_chance(now.period_demand, on_time=True))
    shift = shifts_at([duty.shift for duty in duties], faces.crew)
    used, day = np.array([duty.work for duty in duties])[faces.crew], shift.most_work + shift.committed
    flex = np.array([duty.flex for duty in duties])[faces.crew]
    spare, weighs_costs = shift.spare_beside(used, flex), decision.saving is not None
    if now.travel:  # There is time for a face if one worker could make a trip for it alone.
        spare = np.array([duty.idle for duty in duties])[faces.crew] - now.travel.usual_errands.alone * now.travel.timed
    shortest = np.where(now.fills_partly & (decision.kind == LOOKAHEAD), faces.work_of(faces.least), now.work)
    does_not_pay = decision.saving is not None and (decision.saving <= 0) | (spare >= now.work)
    if decision.pays_with_ample_labour is not None:
        does_not_pay |= ~decision.pays_with_ample_labour
    called_for = decision.interval_is_up is not None and decision.interval_is_up
    does_not_pay &= np.logical_not(called_for)
    # A restock does not pay for the little room that blocked stock leaves, and the face is at risk.
    cramped = does_not_pay & (quantity == 0) & (items.blocked > room)
    rows = np.flatnonzero(cramped)
    cramped[rows] = at_risk(shortage_chance(now, rows, stock.level[rows]))
    more = np.where(quantity > 0, faces.pack_size, faces.least)
    conditions = {
        Obstacle.MAY_BE_LATE: only_late,
        Obstacle.FACE_CLOSED: places.total(items.capacity) == 0,
        Obstacle.BLOCKED: (faces.capacity == 0) | (full | no_pack_fits | cramped) & (items.blocked >= faces.pack_size),
        Obstacle.ROOM_ON_ORDER: no_pack_fits & (stock.on_order > 0),
        Obstacle.FULL: full
        & ((faces.fill_to == faces.capacity) | (stock.position + stock.allocated >= faces.capacity)),
        Obstacle.AT_ITS_MAXIMUM: full,
        Obstacle.NO_ROOM_FOR_A_PACK: no_pack_fits,
        Obstacle.NO_MORE_TODAY: items.max_today - quantity < more,
        Obstacle.NOT_IN_BULK: stock.bulk_stock - quantity < more,
        Obstacle.TOO_FEW_PACKS: now.quantity == 0,
        Obstacle.BEYOND_A_TRIP: now.travel is not None and now.most_on_a_trip - quantity < more,
        Obstacle.DEAR_TO_HOLD: (quantity > 0) & faces.fills_partly & (spare >= faces.pack_work),
        Obstacle.MORE_TAKES_TOO_LONG: quantity > 0,
        Obstacle.SITE_CLOSED: np.array([crew.is_off(now.period) for crew in now.crews])[faces.crew],
        Obstacle.NO_CREW: day == 0,
        Obstacle.TOO_LONG: shortest > day * (1 + ROUNDING),
        Obstacle.NOT_DUE: decision.due is not None and ~(decision.due | called_for),
        Obstacle.DOES_NOT_PAY: does_not_pay,
        Obstacle.FLEX_DOES_NOT_PAY: weighs_costs and flex < shift.max_flex,
    }
    holding = [np.broadcast_to(each, len(faces)) for each in conditions.values()]
    return np.select(holding, list(map(int, conditions)), int(Obstacle.CREW_BUSY))
