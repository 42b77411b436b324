"""What the plan asks of each crew, today and on the coming days."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pickface.deciders.protocol import Decision, Workload, Workloads
from pickface.schema.decide import ComingDay, ComingWave, CrewPlan
from pickface.schema.labour import Crew
from pickface.schema.warehouse import Warehouse
from pickface.site.labour import ROUNDING, Duty
from pickface.site.situation import Situation

IN_MINUTES = ("minutes", "wanted_minutes", "staff_minutes", "flex_minutes")
NAMES = ("day", "start", "end")
FORESEEN = ("restocks", "wanted", "minutes", "wanted_minutes")

# The fields of a coming day or wave.
Figures = dict[str, Any]


class Coming(NamedTuple):
    days: list[Figures]
    waves: list[Figures]

    def as_fields(self) -> tuple[list[ComingDay], list[ComingWave]]:
        return [ComingDay(**day) for day in self.days], [ComingWave(**wave) for wave in self.waves]


def crews_and_workload(
    warehouse: Warehouse, now: Situation, decision: Decision, duties: Sequence[Duty]
) -> tuple[list[CrewPlan], list[ComingDay], list[ComingWave]]:
    if not warehouse.labours:
        coming = _coming(warehouse, now, decision, 0, duties[0], in_minutes=False)
        for figures in itertools.chain(*coming):
            figures["staff_slots"] = None
        return [], *coming.as_fields()
    crews, by_crew = [], []
    for place, (labour, duty) in enumerate(zip(warehouse.labours, duties, strict=True)):
        by_crew.append(_coming(warehouse, now, decision, place, duty, bool(labour.minutes_per_worker)))
        days, waves = by_crew[-1].as_fields()
        crews.append(
            CrewPlan(
                id=labour.id if isinstance(labour, Crew) else None,
                flex_workers=duty.flex_workers,
                used=round(duty.work, 9),
                available=round(duty.available, 9),
                unit="minutes" if labour.minutes_per_worker else "restocks",
                workload=days,
                waves=waves,
            )
        )
    whole = Coming(*([_added(each) for each in zip(*lists, strict=True)] for lists in zip(*by_crew, strict=True)))
    return crews, *whole.as_fields()


def _added(parts: Sequence[Figures]) -> Figures:
    """Minutes add up only if all crews count them."""
    columns = {name: [part[name] for part in parts] for name in parts[0]}
    return {
        name: each[0] if name in NAMES else None if None in each else round(sum(each), 9)
        for name, each in columns.items()
    }


def _coming(
    warehouse: Warehouse, now: Situation, decision: Decision, crew: int, duty: Duty, in_minutes: bool
) -> Coming:
    """The days that the decider foresees to their end, and the rest of today's waves whether it does or not."""
    timeline, foreseen = now.timeline, (decision.horizon or 0) * bool(decision.workloads)
    today = timeline.periods_before(1) * bool(warehouse.waves)
    periods = _periods(now, decision, crew, duty, in_minutes, foreseen, max(foreseen, today))
    whole_days = periods[: max(timeline.periods_before(timeline.day(foreseen)), 0)]
    days = [_added(list(each)) for _, each in itertools.groupby(whole_days, lambda figures: figures["day"])]
    if not warehouse.waves:
        return Coming(days, [])
    waves = zip(periods[:today], warehouse.waves[timeline.first_wave :], now.expected(today), strict=True)
    return Coming(
        days,
        [
            figures
            | {
                "start": wave.start,
                "end": wave.end,
                "demand": round((mean / now.faces.steps)[now.faces.crew == crew].sum(), 2),
            }
            for figures, wave, mean in waves
        ],
    )


def _periods(
    now: Situation, decision: Decision, crew: int, duty: Duty, in_minutes: bool, foreseen: int, count: int
) -> list[Figures]:
    """The first period's figures are the plan's own. Today's later waves have the flex workers that it hires."""
    if not count:
        return []
    mine = now.faces.crew == crew
    planned, wanted = decision.workloads.get(crew, Workloads(Workload(*np.zeros((2, count))), None))
    restocks = [np.count_nonzero(decision.quantity[mine]), *planned.restocks[1:foreseen].tolist(), *[0] * count]
    work = [duty.work, *planned.work[1:foreseen].tolist(), *[0] * count]
    usual, found = now.faces.full_work[mine].mean() if mine.any() else now.faces.slot, []
    for period, shift in enumerate(now.crews[crew].over(now.period, count)):
        if now.timeline.in_waves and now.timeline.day(period) == 0:
            shift = shift._replace(max_flex=duty.flex)
        done, used = restocks[period], work[period]
        each = (used / done if done > 1e-6 else usual) * (1 - 2 * ROUNDING) if in_minutes else 1
        staff_slots, slots = int(shift.staff_work / each), int(shift.most_work / each)
        asked = (wanted.restocks[period], wanted.work[period]) if wanted and period < foreseen else (done, used)
        flex_work = shift.most_work - shift.staff_work if shift.rounded else shift.flex_work
        minutes = min(round(used, 2), shift.most_work), round(asked[1], 2), shift.staff_work, flex_work
        figures = {
            "day": now.timeline.day(period),
            "restocks": min(round(done, 2), slots) if period else done,
            "wanted": round(asked[0], 2),
            "staff_slots": staff_slots,
            "flex_slots": slots - staff_slots,
            **(dict(zip(IN_MINUTES, minutes, strict=True)) if in_minutes else dict.fromkeys(IN_MINUTES)),
        }
        unknown = () if period < foreseen else FORESEEN if period else ("wanted", "wanted_minutes")
        found.append(figures | dict.fromkeys(unknown))
    return found
