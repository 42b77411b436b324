"""Showing what was learned of the calendar."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from pickface.demand.calendar.effects import CLOSED_DAY, Holidays
from pickface.demand.calendar.holidays import ON, Near
from pickface.demand.model import DemandModel
from pickface.runtime.arrays import Ints
from pickface.schema.calendar import Event
from pickface.schema.fields import name_key
from pickface.schema.forecasts import DatedHoliday, Effect

YEAR_DAYS = 366
MOVABLE_DAYS = 35  # By which Easter can be later than a year before.


def _figures(factor: float, factor_variance: float) -> dict[str, Any]:
    reach = math.exp(1.96 * math.sqrt(math.log1p(factor_variance)))
    return {"factor": round(factor, 3), "interval": (round(factor / reach, 3), round(factor * reach, 3))}


def effects_of(model: DemandModel, listed: Sequence[Event]) -> list[Effect]:
    if (effects := model.effects) is None:
        return []
    stated: dict[str, set[float]] = {name_key(name): set() for name in effects.names}
    for event in listed:
        stated[name_key(event.name)] |= set() if event.factor is None else {event.factor}
    columns = *effects.during, effects.after.factor.round(3)
    events = [
        Effect(
            name=name,
            kind="event",
            seen=seen,
            after=after,
            stated_factors=sorted(stated[name_key(name)]),
            **_figures(factor, factor_variance),
        )
        for name, factor, factor_variance, seen, after in zip(
            effects.names, *(each.tolist() for each in columns), strict=True
        )
    ]
    return [*events, *(_of_holidays(effects.holidays) if effects.holidays else ())]


def _of_holidays(holidays: Holidays) -> Iterator[Effect]:
    coming = sorted(day for day in holidays.near if 0 <= day < YEAR_DAYS + MOVABLE_DAYS)
    next_day = {holidays.near[day]: day for day in reversed(coming)}

    def beside(name: str, offset: int) -> float | None:
        day = next_day.get(Near(name, offset))
        return None if day is None else round(float(holidays.while_open(day)[0][-1]), 3)

    for name in dict.fromkeys(holidays.near[day].name for day in coming if holidays.near[day].offset == ON):
        factor = float(holidays.while_open(next_day[Near(name, ON)])[0][-1]) * (holidays.closing[name] < 1)
        yield Effect(
            name=name,
            kind="closed_day" if name == CLOSED_DAY else "holiday",
            seen=holidays.seen[name],
            before=beside(name, -1),
            after=beside(name, 1),
            closed_chance=round(holidays.closing[name], 3),
            **_figures(factor, holidays.parts[ON].factor_variance_of(name)),
        )


def holidays_until(model: DemandModel, days: int) -> list[DatedHoliday]:
    dates = (
        (model.timeline.by_day.date(day), name)
        for day, name in model.calendar.holidays.items()
        if -YEAR_DAYS <= day < days
    )
    return [DatedHoliday(date=date, name=name) for date, name in dates if date]


def marks_on(model: DemandModel, day: int, rows: Ints) -> list[dict[str, Any]]:
    """For each of these items. The days around an occasion name it only where they differ from ordinary ones."""
    if (effects := model.effects) is None:
        return [{}] * len(rows)
    names: dict[int, list[str]] = {row: [] for row in rows.tolist()}
    for causes in effects.causes(day):
        lead = "before " if causes.offset < 0 else "after " if causes.offset else ""
        telling = (abs(causes.factor - 1) >= 0.02) | (causes.offset == ON)
        for row, name in zip(causes.item[telling].tolist(), causes.name[telling].tolist(), strict=True):
            if row in names and (said := lead + causes.names[name]) not in names[row]:
                names[row].append(said)
    factors = model.own.dated.on(day, model.own.factors[0])[2][rows].round(4).tolist()
    return [
        {"calendar_factor": each, "occasions": names[row]} for row, each in zip(rows.tolist(), factors, strict=True)
    ]
