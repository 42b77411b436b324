"""What looks wrong in a warehouse that can still be planned."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pickface.reader.calendar import calendar_warnings
from pickface.reader.items import ASSUMED_COSTS, Items
from pickface.runtime.arrays import Flags
from pickface.runtime.errors import name_some
from pickface.schema.items import ASSUMED_MINUTES
from pickface.schema.labour import Crew, Labour
from pickface.schema.warehouse import Warehouse
from pickface.site.situation import Situation
from pickface.timeline import WEEKDAYS

# Past this ratio of sd to mean, counting negative draws as zero raises a normal's mean by more than 1%.
SHIFTING_SPREAD = 0.52
# The share of a day's labour that has to be lost by rounding for a warning.
TELLING_LOSS = 0.05
# Once this much of a wave has gone, a call may well be meant for the next.
NEARLY_OVER = 0.8

STAYS_BLOCKED = (
    "Blocked stock is taken to stay, and to leave these faces less room. If it will be cleared, leave it out"
)

OWES_TOO_MUCH = "With what they owe, filling these faces takes longer than any shift. Only auto then brings fewer packs"

# By message, the faces for which it holds.
Findings = Mapping[str, Flags | list[bool]]


def warn_of(findings: Findings, skus: Sequence[str]) -> Iterator[str]:
    """One warning for each message that holds for some faces, naming the first few."""
    for message, found in findings.items():
        if named := [skus[row] for row in np.flatnonzero(found).tolist()]:
            yield f"{message}: {name_some(named)}."


def lasting_warnings(items: Items, now: Situation, skus: Sequence[str]) -> Iterator[str]:
    warehouse, model = items.warehouse, now.demand
    yield from _assumptions(items)
    demands = [item.demand for item in warehouse.items]
    unknown = [each is not None and each.kind == "history" and _all_unknown(each.quantities) for each in demands]
    basis = "the forecast comes from the other items"
    if sum(unknown) == model.recorded.sum():
        basis = "there is no basis for a forecast, and none is expected to sell. Give a distribution"
    findings: Findings = {
        "Normal demand is so spread that counting negative draws as zero has shifted its mean up": [
            each is not None and each.kind == "normal" and each.sd > SHIFTING_SPREAD * each.mean for each in demands
        ],
        f"The history has no known day, so {basis}": unknown,
    }
    yield from warn_of(findings, skus)
    every_day = any(labour.staff and not labour.staff_by_weekday for labour in warehouse.labours)
    idle = [f"{WEEKDAYS[weekday]}s" for weekday in np.flatnonzero(~model.picking_weekdays)]
    if every_day and idle and model.selling.any():
        yield (
            f"Nothing is picked on {' or '.join(idle)}, but the staff is planned to restock on every day. "
            "If they are off then, set staff_by_weekday."
        )
    if warehouse.labours:
        yield from warn_of(_about_minutes(items, now), skus)
    yield from _about_unseen(now, skus)
    yield from _idle_crews(warehouse, now)
    yield from _rounded_off(warehouse.labours, now)
    yield from _mixed_shares(warehouse)
    yield from calendar_warnings(warehouse, model)


def _all_unknown(quantities: Sequence[int | None]) -> bool:
    return not quantities or (quantities[-1] is None and quantities.count(None) == len(quantities))


def _assumptions(items: Items) -> Iterator[str]:
    warehouse = items.warehouse
    assumed = [
        f"{name} {cost:g}"
        for name, cost in ASSUMED_COSTS.items()
        if getattr(warehouse.defaults, name) is None and any(getattr(item, name) is None for item in warehouse.items)
    ]
    if assumed:
        yield f"Assumed {' and '.join(assumed)} (minutes) where none was given. Set yours in warehouse.defaults."
    if warehouse.defaults.restock_minutes is None and any(
        item.restock_minutes is None for _, item in warehouse.timed_items()
    ):
        minutes = ASSUMED_MINUTES["restock_minutes"]
        yield f"Assumed restock_minutes {minutes:g} where none was given. Set your tasks' time in warehouse.defaults."


def _about_minutes(items: Items, now: Situation) -> Findings:
    faces, has_crew = now.faces, np.array([crew.longest_shift > 0 for crew in now.crews])[now.faces.crew]
    shift = "longest wave" if now.timeline.in_waves else "whole day"
    return {
        "Their crew counts restocks, so the minutes of these items use up no labour. If they should, set "
        "minutes_per_worker": items.minutes.stated & ~items.minutes.counted,
        f"Filling these faces from empty takes longer than their crew's {shift}. Only auto then brings fewer packs. "
        "Check their pack_size, or lower their fill_to": now.outsized,
        f"Even one pack takes longer than their crew's {shift}, so these faces are never restocked": (
            (now.packs_in_a_shift < 1) & has_crew & (faces.capacity > 0)
        ),
    }


def _about_unseen(now: Situation, skus: Sequence[str]) -> Iterator[str]:
    if not now.faces.unseen:
        return
    message = "Without counts a restock fills up whatever the holding cost. To stop short, lower these faces' fill_to"
    yield from warn_of({message: now.faces.fills_partly}, skus)
    if now.orders_known:
        yield "Under counted: at_restock, orders bear only on the period in hand. If they are booked, use daily."


def _idle_crews(warehouse: Warehouse, now: Situation) -> Iterator[str]:
    if not (crews := warehouse.crews):
        return
    zones = {item.zone_of(face) for item in warehouse.items for face in item.places}
    if unknown := [zone for crew in crews for zone in crew.zones or () if zone not in zones]:
        yield f"A crew has these zones, but no face is in them: {name_some(unknown)}."
    named = {zone for crew in crews for zone in crew.zones or ()}
    spelt = {zone.strip().casefold() for zone in named}
    if alike := sorted(repr(zone) for zone in zones - named if zone and zone.strip().casefold() in spelt):
        yield f"These zones are spelt almost as a crew's, and go to the crew that takes the rest: {name_some(alike)}."
    if idle := [crews[place].id for place in np.flatnonzero(np.bincount(now.faces.crew, minlength=len(crews)) == 0)]:
        yield f"These crews have no face to restock, and are still paid: {name_some(idle)}."


def _rounded_off(labours: Sequence[Labour], now: Situation) -> Iterator[str]:
    for labour, crew in zip(labours, now.crews, strict=False):
        busiest, waves = crew.roster.index(crew.size), len(now.timeline.waves)
        day, left = crew.days[busiest].staff_work, sum(each.staff_work for each in crew.week[busiest * waves :][:waves])
        if left < (1 - TELLING_LOSS) * day:
            unit, whose = "minutes" if labour.minutes_per_worker else "restocks", getattr(labour, "id", None)
            yield (
                f"Each wave's labour is rounded down, which leaves {left:g} of the staff's {day:g} {unit} a day. "
                f"Give labour shares that divide them{f': {whose}' if whose else ''}."
            )


def _overcommitted(labours: Sequence[Labour], now: Situation) -> Iterator[str]:
    when = "in this wave" if now.timeline.splits_days else "today"
    for labour, shift in zip(labours, now.shifts, strict=False):
        whose = f": {labour.id}" if isinstance(labour, Crew) else ""
        if labour.committed > shift.committed * (1 + 1e-9):
            yield f"More is committed than the crew can do {when}, so it gets no new task{whose}."
        elif shift.hired > shift.on_duty:
            yield f"More is committed than the staff can do, so flex workers are hired for it{whose}."


def _about_the_wave(warehouse: Warehouse, now: Situation) -> Iterator[str]:
    timeline, orders = now.timeline, now.open_orders
    if timeline.days_on > 0 and any(labour.flex_on_duty for labour in warehouse.labours):
        yield "Today's waves are over, so this plan is for tomorrow's first, and flex_on_duty is not counted."
    if timeline.gone >= NEARLY_OVER:
        yield (
            f"Only {1 - timeline.gone:.0%} of this wave and of its labour is left. To plan the next one, give its "
            "start as the time."
        )
    begin, end = timeline.demand_span(0)
    if now.orders_known and orders is not None and not orders.any() and end > begin:
        yield "Orders are known and no item has open_orders, so nothing is expected to be picked before the next plan."


def _mixed_shares(warehouse: Warehouse) -> Iterator[str]:
    for name in ("demand_share", "labour_share"):
        shares = [getattr(wave, name) for wave in warehouse.waves or ()]
        if any(shares) and None in shares:
            yield f"Only some waves have a {name}. The others' weights are their lengths in hours."


def stock_warnings(items: Items, now: Situation, skus: Sequence[str]) -> Iterator[str]:
    places, on_hand, customers = items.places, items.on_hand, now.demand.customers
    several = places.several[places.item]
    overfull = (on_hand > items.capacity) & (now.quantity == 0)[places.item]
    by_face = {
        "On hand is above capacity, so there is no restock": overfull & ~several,
        "One of their faces holds more than its capacity, so that one gets nothing": (on_hand > items.capacity)
        & several,
        "On hand is negative, so the face counts as empty": (on_hand < 0) & (not items.backlog),
        "More is blocked than is on hand, so all of it takes up room and no stock serves": (
            places.blocked > np.maximum(on_hand, 0)
        ),
    }
    findings = {message: places.total(found * 1) > 0 for message, found in by_face.items()}
    findings[OWES_TOO_MUCH] = now.owes_too_much & ~now.outsized
    yield from _about_the_wave(items.warehouse, now)
    if now.faces.unseen and not any(item.count_age for item in items.warehouse.items):
        yield "No item has a count_age, so every on_hand is taken to have been seen this morning."
    yield from _overcommitted(items.warehouse.labours, now)
    yield from warn_of(findings, skus)
    if overdue := [customers.ids[row] for row in np.flatnonzero(customers.days_since > customers.longest)]:
        yield f"These customers are later than their interarrival allows, so they come today: {name_some(overdue)}."
