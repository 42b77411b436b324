"""What is worth telling about a warehouse that can still be planned."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pickface.demand.model import DemandModel
from pickface.notes import Note
from pickface.reader.calendar import calendar_notices
from pickface.reader.days_off import days_off_notices
from pickface.reader.items import ASSUMED_COSTS, Items
from pickface.runtime.arrays import Array, Flags, Ints
from pickface.runtime.notices import Notice, in_weeks
from pickface.schema.fields import name_key
from pickface.schema.items import ASSUMED_MINUTES
from pickface.schema.labour import Crew, Labour
from pickface.schema.warehouse import Warehouse
from pickface.schema.waves import SHARES, is_mixed
from pickface.site.landing_day import demand_until
from pickface.site.situation import Situation
from pickface.tuning import forecast as tuning

# Past this ratio of sd to mean, counting negative draws as zero raises a normal's mean by more than 1%.
SHIFTING_SPREAD = 0.52
# The share of a day's labour that has to be lost by rounding for a notice.
TELLING_LOSS = 0.05
# Once this much of a wave has gone, a call may well be meant for the next.
NEARLY_OVER = 0.8
# A one-off order or a silence is told for so many days, and a shift of level for so many if it is by this factor.
ORDER_DAYS, SHIFT_DAYS, TELLING_SHIFT = 28, 14, 2
COST_OF = {"restock_cost": "a restock", "bulk_pick_cost": "a unit short"}

# By kind of notice, the faces for which it holds.
Findings = Mapping[Note, Flags]


def about_faces(findings: Findings, skus: Sequence[str], **figures: Any) -> Iterator[Notice]:
    for note, found in findings.items():
        if named := [skus[row] for row in np.flatnonzero(found).tolist()]:
            yield note.notice(named, **figures)


def lasting_notices(items: Items, now: Situation, skus: Sequence[str]) -> Iterator[Notice]:
    """Those that are not about this period's stock."""
    warehouse, model = items.warehouse, now.demand
    yield from _assumptions(items)
    stated, unknown = (
        (items.rows[row].demand for row in np.flatnonzero(~model.recorded).tolist()),
        ~model.has_begun,
    )
    wide = np.zeros(len(skus), dtype=bool)
    wide[~model.recorded] = [
        each is not None and each.kind == "normal" and each.sd > SHIFTING_SPREAD * each.mean for each in stated
    ]
    findings = {
        Note.WIDE_NORMAL: wide,
        Note.NO_HISTORY if np.array_equal(unknown, model.recorded) else Note.NEW_ITEM: unknown,
    }
    yield from about_faces(findings, skus)
    if now.faces.lead_time.any():
        too_small = (now.lead_demand > now.faces.fill_to) & (now.faces.capacity > 0)
        yield from about_faces({Note.SMALL_FOR_THE_LEAD_TIME: too_small}, skus)
    yield from _about_histories(items, now.demand, skus)
    if warehouse.labours:
        yield from _about_minutes(items, now, skus)
    if now.faces.unseen:
        yield from about_faces({Note.UNSEEN_FILLS_UP: now.faces.fills_partly}, skus)
    if now.faces.unseen and now.orders_known:
        yield Note.UNSEEN_ORDERS.notice()
    yield from _idle_crews(warehouse, now)
    yield from _rounded_off(warehouse.labours, now)
    for name in SHARES:
        if is_mixed(warehouse.waves or (), name):
            yield Note.MIXED_SHARES.notice(kind=name.removesuffix("_share"))
    yield from calendar_notices(warehouse, model)
    yield from days_off_notices(warehouse, now)


def _about_histories(items: Items, model: DemandModel, skus: Sequence[str]) -> Iterator[Notice]:
    """The most striking come first."""
    if not (odd := model.oddities):
        return
    rows, date = np.flatnonzero(model.recorded), model.timeline.by_day.date
    stride = model.timeline.stride
    worded = in_weeks if stride > 1 else str

    def telling(note: Note, found: Flags, weight: Array, detail: Callable[[int], str]) -> Iterator[Notice]:
        if places := np.flatnonzero(found)[np.argsort(-weight[found], kind="stable")].tolist():
            named = [skus[row] for row in rows[places].tolist()]
            yield note.notice(
                named, [f"{sku} ({worded(detail(place))})" for sku, place in zip(named, places, strict=True)]
            )

    def order(place: int) -> str:
        return f"{items.in_words(rows[place], odd.one_off_units[place])} on {date(-int(odd.one_off_days[place]))}"

    def shift(place: int) -> str:
        since = date(-int(odd.shift_days[place]))
        before, after = (items.in_words(rows[place], level[place]) for level in (odd.level_before, odd.level))
        return f"from about {before} to {after} a day since {since}"

    def silence(place: int) -> str:
        return f"no sale for {odd.silent_days[place]} days"

    def within(days: Ints, most: int) -> Flags:
        return (days > 0) & (days <= most / stride)

    low, high = np.sort([odd.level_before, odd.level], axis=0)
    shifted = within(odd.shift_days, SHIFT_DAYS) & (high >= TELLING_SHIFT * low + 1)
    silent = within(odd.silent_days, tuning.LONGEST_STOCK_OUT) & items.empty[rows]
    stocked = within(odd.silent_days, ORDER_DAYS) & ~items.empty[rows]
    yield from telling(Note.LARGE_ORDER, within(odd.one_off_days, ORDER_DAYS), odd.one_off_units, order)
    yield from telling(Note.LEVEL_SHIFT, shifted & (odd.silent_days == 0), high - low, shift)
    yield from telling(Note.STOCK_OUT, odd.out_of_stock, -odd.silent_days, silence)
    yield from telling(Note.STOCK_OUT_OR_DISCONTINUED, silent & ~odd.out_of_stock, -odd.silent_days, silence)
    yield from telling(Note.SUDDEN_SILENCE, stocked, odd.silent_days, silence)


def _assumptions(items: Items) -> Iterator[Notice]:
    warehouse = items.warehouse
    assumed = {
        name: f"{cost:g} for {COST_OF[name]}"
        for name, cost in ASSUMED_COSTS.items()
        if getattr(warehouse.defaults, name) is None and None in warehouse.each(name)
    }
    if warehouse.shortage == "emergency_restock":
        assumed.pop("bulk_pick_cost", None)
    if assumed:
        yield Note.ASSUMED_COSTS.notice(costs=" and ".join(assumed.values()), fields=" and ".join(assumed))
    if warehouse.defaults.restock_minutes is None and any(
        item.restock_minutes is None for _, item in warehouse.timed_items()
    ):
        yield Note.ASSUMED_MINUTES.notice(minutes=ASSUMED_MINUTES["restock_minutes"])


def _about_minutes(items: Items, now: Situation, skus: Sequence[str]) -> Iterator[Notice]:
    faces, has_crew = now.faces, np.array([crew.longest_shift > 0 for crew in now.crews])[now.faces.crew]
    findings = {
        Note.MINUTES_NOT_COUNTED: items.minutes.stated & ~items.minutes.counted,
        Note.LONG_RESTOCK: now.outsized,
        Note.LONG_PACK: (now.packs_in_a_shift < 1) & has_crew & (faces.capacity > 0),
    }
    shift = "longest wave" if now.timeline.in_waves else "whole day"
    return about_faces(findings, skus, shift=shift, crew=items.warehouse.labour_path)


def _idle_crews(warehouse: Warehouse, now: Situation) -> Iterator[Notice]:
    if not (crews := warehouse.crews):
        return
    zones = {name_key(item.zone_of(face) or "") for item in warehouse.rows for face in item.places}
    if unknown := [zone for crew in crews for zone in crew.zones or () if name_key(zone) not in zones]:
        yield Note.EMPTY_ZONES.notice(names=unknown)
    if idle := [crews[place].id for place in np.flatnonzero(np.bincount(now.faces.crew, minlength=len(crews)) == 0)]:
        yield Note.IDLE_CREWS.notice(names=idle)


def _name_of(labour: Labour) -> list[str]:
    return [labour.id] if isinstance(labour, Crew) else []


def _rounded_off(labours: Sequence[Labour], now: Situation) -> Iterator[Notice]:
    for labour, crew in zip(labours, now.crews, strict=False):
        day = max(shift.staff_work for shift in crew.days)
        left = np.reshape([shift.staff_work for shift in crew.week], (len(crew.days), -1)).sum(axis=1).max()
        if left < (1 - TELLING_LOSS) * day:
            unit = "minutes" if labour.minutes_per_worker else "restocks"
            yield Note.LABOUR_ROUNDED.notice(names=_name_of(labour), left=left, day=day, unit=unit)


def _overcommitted(warehouse: Warehouse, now: Situation) -> Iterator[Notice]:
    figures = {"when": "in this wave" if now.timeline.splits_days else "today", "crew": warehouse.labour_path}
    for labour, shift in zip(warehouse.labours, now.shifts, strict=False):
        if labour.committed > shift.committed * (1 + 1e-9):
            yield Note.CREW_OVERCOMMITTED.notice(names=_name_of(labour), **figures)
        elif shift.hired > shift.on_duty:
            yield Note.FLEX_FOR_COMMITTED.notice(names=_name_of(labour), **figures)


def _about_the_wave(warehouse: Warehouse, now: Situation) -> Iterator[Notice]:
    timeline, orders = now.timeline, now.open_orders
    if timeline.days_on > 0 and any(labour.flex_on_duty for labour in warehouse.labours):
        yield Note.WAVES_OVER.notice()
    if timeline.gone >= NEARLY_OVER:
        yield Note.WAVE_NEARLY_OVER.notice(left=1 - timeline.gone)
    begin, end = timeline.demand_span(0)
    if now.orders_known and orders is not None and not orders.any() and end > begin:
        yield Note.NO_ORDERS.notice()


def _short_until_a_delivery(now: Situation) -> Flags:
    """The first is one that is on order, or else a restock now, if there is room for that."""
    until = np.where(now.quantity > 0, now.lead_periods, now.timeline.periods_in(ORDER_DAYS))
    if pipeline := now.stock.pipeline:
        until = pipeline.first_landing(until)
    until *= (now.stock.on_order > 0) | (now.quantity > 0)
    expected = demand_until(until, now.expected(max(int(until.max()), 1)))
    return (until > 0) & (expected >= np.maximum(now.stock.level, 0) + 1)


def stock_notices(items: Items, now: Situation, skus: Sequence[str]) -> Iterator[Notice]:
    places, on_hand, customers = items.places, items.on_hand, now.demand.customers
    has_many_faces = places.has_many_faces[places.item]
    overfull = (on_hand > items.capacity) & (now.quantity == 0)[places.item]
    by_face = {
        Note.OVER_CAPACITY: overfull & ~has_many_faces,
        Note.ONE_FACE_OVER_CAPACITY: (on_hand > items.capacity) & has_many_faces,
        Note.NEGATIVE_STOCK: (on_hand < 0) & (not items.backlog),
        Note.BLOCKED_OVER_STOCK: places.blocked > np.maximum(on_hand, 0),
    }
    findings = {note: places.total(found * 1) > 0 for note, found in by_face.items()}
    findings[Note.LONG_BACKLOG] = now.owes_too_much & ~now.outsized
    if now.awaiting.any():
        findings[Note.SHORT_UNTIL_A_DELIVERY] = _short_until_a_delivery(now)
    yield from _about_the_wave(items.warehouse, now)
    if now.faces.unseen and not any(items.warehouse.each("count_age")):
        yield Note.NO_COUNT_AGE.notice()
    yield from _overcommitted(items.warehouse, now)
    yield from about_faces(findings, skus)
    if overdue := [customers.ids[row] for row in np.flatnonzero(customers.days_since > customers.longest)]:
        yield Note.CUSTOMERS_OVERDUE.notice(names=overdue)
