"""The days on which nobody restocks, because the site is not expected to pick."""

from collections.abc import Iterable, Iterator

import numpy as np

from pickface.demand.model import DemandModel
from pickface.notes import Note
from pickface.reader.calendar import NOTED_DAYS
from pickface.runtime.notices import Notice
from pickface.schema.warehouse import Warehouse
from pickface.site.labour import NO_DAYS_OFF, DaysOff
from pickface.site.situation import Situation
from pickface.timeline import DAYS_IN_A_WEEK, WEEKDAYS


def days_off(warehouse: Warehouse, model: DemandModel, with_picks: Iterable[int]) -> DaysOff:
    """For a crew without a roster. `with_picks` are days on which the site is known to pick."""
    idle, start = np.flatnonzero(~model.picking_weekdays).tolist(), model.timeline.start
    # Distributions that have only a few weekdays describe a peak to work ahead of, and not a site's opening days.
    if len(idle) > (DAYS_IN_A_WEEK - 1 if model.recorded.any() else DAYS_IN_A_WEEK // 2):
        idle = []
    holidays = model.effects.holidays.closed_days if model.effects and model.effects.holidays else []
    if not (start and (idle or holidays)):
        return NO_DAYS_OFF
    stated = [(date - start).days for date in warehouse.open_dates]
    forecast = [day for each in (model.own, model.customers.orders) for day in each.dated.days_with_demand]
    return DaysOff(frozenset(idle), frozenset(holidays), frozenset([*with_picks, *stated, *forecast]))


def days_off_notices(warehouse: Warehouse, now: Situation) -> Iterator[Notice]:
    timeline = now.timeline.by_day
    if weekdays := [f"{WEEKDAYS[weekday]}s" for weekday in sorted(max(crew.off.weekdays for crew in now.crews))]:
        yield Note.WEEKDAYS_OFF.notice(weekdays=" or ".join(weekdays), crew=warehouse.labour_path)
    off = now.crews[0].off
    if soon := sorted(day for day in off.holidays - off.but - timeline.closed if 0 <= day < NOTED_DAYS):
        yield Note.HOLIDAY_OFF.notice(
            names=[f"{now.demand.calendar.holidays[day]} on {timeline.date(day)}" for day in soon]
        )
