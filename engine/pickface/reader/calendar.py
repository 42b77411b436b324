"""From a warehouse's holidays and events to days on the timeline."""

import datetime
from collections.abc import Iterator, Sequence

import numpy as np

from pickface.demand.calendar.learning import Calendar
from pickface.demand.calendar.runs import ALL_ITEMS, Runs, runs_of
from pickface.demand.model import DemandModel
from pickface.notes import Note
from pickface.runtime.notices import Notice
from pickface.schema.calendar import Event, Holidays, country_name, public_holidays, subdivisions_of
from pickface.schema.fields import name_key
from pickface.schema.warehouse import Warehouse
from pickface.timeline import CALENDAR_DAYS, DAYS_IN_A_WEEK, Timeline
from pickface.tuning import calendar as tuning

# An event that ended before the history begins may still have left a dip in it.
DAYS_BACK = tuning.LEARNED_DAYS + 4 * tuning.DIP_DAYS
NOTED_DAYS = 28
LIKE_A_PERCENTAGE = 10  # An event's factor from here on.
# Countries whose states are often named by their code alone, and the codes that far more often mean a country.
FEDERATIONS, WELL_KNOWN = ("DE", "US"), {"AR", "BE", "CA", "CO", "DE", "ID", "IL", "IN", "MA", "TH"}


def holidays_of(warehouse: Warehouse, timeline: Timeline) -> dict[int, str]:
    if not ((start := timeline.start) and (region := warehouse.holidays)):
        return {}
    first, last = ((start + datetime.timedelta(days)).year for days in (-DAYS_BACK, CALENDAR_DAYS))
    listed = public_holidays(region.country, region.subdivision, first, last)
    return {day: name for date, name in listed if -DAYS_BACK <= (day := (date - start).days) < CALENDAR_DAYS}


def read_calendar(warehouse: Warehouse, skus: Sequence[str], timeline: Timeline) -> Calendar:
    holidays = holidays_of(warehouse, timeline)
    if not (timeline.start and warehouse.events):
        return Calendar(holidays)
    spelt = {name_key(name): name for name in sorted({event.name for event in warehouse.events}, reverse=True)}
    names = [spelt[key] for key in sorted(spelt)]
    return Calendar(holidays, names, runs_of(_listed(warehouse.events, names, skus, timeline), len(skus)))


def _listed(events: Sequence[Event], names: Sequence[str], skus: Sequence[str], timeline: Timeline) -> Runs:
    row_of, number = ({key: place for place, key in enumerate(keys)} for keys in (skus, map(name_key, names)))
    items = [[ALL_ITEMS] if event.skus is None else [row_of[sku] for sku in event.skus] for event in events]
    source = np.repeat(np.arange(len(events)), [len(each) for each in items])
    name, first, last = np.array(
        [
            (number[name_key(event.name)], timeline.day_of(event.start), timeline.day_of(event.last_day))
            for event in events
        ]
    ).T[:, source]
    stated = np.array([event.factor for event in events], dtype=np.float64)[source]
    runs = Runs(name, np.array([row for each in items for row in each], dtype=np.int64), first, last + 1, stated)
    return runs.take(last >= -DAYS_BACK)


def calendar_notices(warehouse: Warehouse, model: DemandModel) -> Iterator[Notice]:
    """About what lies in the coming weeks."""
    timeline, effects = model.timeline.by_day, model.effects
    if warehouse.holidays and not any(0 <= day <= 366 for day in model.calendar.holidays):
        yield Note.NO_HOLIDAYS_KNOWN.notice(country=warehouse.holidays.country.upper())
    if region := warehouse.holidays:
        yield from _country_or_state(region)
    if huge := sorted({each.name for each in warehouse.events if (each.factor or 0) >= LIKE_A_PERCENTAGE}):
        yield Note.FACTOR_OR_PERCENT.notice(names=huge, least=LIKE_A_PERCENTAGE)
    if not (effects and (start := timeline.start)):
        return
    soon = {name for day, name in model.calendar.holidays.items() if 0 <= day < NOTED_DAYS}
    if soon and not (effects.holidays and effects.holidays.seen):
        yield Note.HOLIDAYS_UNSEEN.notice(names=sorted(soon))
    seen = dict(zip(map(name_key, effects.names), effects.during.occasions.tolist(), strict=True))
    coming = [each for each in warehouse.events if each.last_day >= start and (each.start - start).days < NOTED_DAYS]
    if unseen := sorted({each.name for each in coming if each.factor is None and not seen[name_key(each.name)]}):
        yield Note.EVENTS_UNSEEN.notice(names=unseen)
    picking = model.picking_weekdays | model.own.dated.days.any()
    if void := sorted({each.name for each in coming if each.factor != 0 and not picking[_weekdays_of(each)].any()}):
        yield Note.EVENTS_WITHOUT_PICKS.notice(names=void)


def _country_or_state(region: Holidays) -> Iterator[Notice]:
    if region.subdivision is None and (code := region.country.strip().upper()) not in WELL_KNOWN:
        for parent in (each for each in FEDERATIONS if code in subdivisions_of(each)):
            yield Note.COUNTRY_OR_STATE.notice(name=country_name(code), code=code, parent=parent)


def _weekdays_of(event: Event) -> list[int]:
    days = min((event.last_day - event.start).days + 1, DAYS_IN_A_WEEK)
    return [(event.start.weekday() + day) % DAYS_IN_A_WEEK for day in range(days)]
