"""What the plan asks of each crew, today and on the coming days."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pickface.deciders.protocol import Decision, Workload, Workloads
from pickface.schema.decide import ComingDay, CrewPlan
from pickface.schema.labour import Crew, Labour
from pickface.site.labour import ROUNDING, Duty
from pickface.site.situation import Situation

IN_MINUTES = ("minutes", "wanted_minutes", "staff_minutes", "flex_minutes")


def crews_and_workload(
    labours: Sequence[Labour], now: Situation, decision: Decision, duties: Sequence[Duty]
) -> tuple[list[CrewPlan], list[ComingDay]]:
    if not labours:
        days = _days(now, decision, 0, duties[0], in_minutes=False)
        return [], [day.model_copy(update={"staff_slots": None}) for day in days]
    crews = [
        CrewPlan(
            id=labour.id if isinstance(labour, Crew) else None,
            flex_workers=duty.flex_workers,
            used=round(duty.work, 9),
            available=round(duty.available, 9),
            unit="minutes" if labour.minutes_per_worker else "restocks",
            workload=_days(now, decision, place, duty, bool(labour.minutes_per_worker)),
        )
        for place, (labour, duty) in enumerate(zip(labours, duties, strict=True))
    ]
    return crews, [_added(days) for days in zip(*(crew.workload for crew in crews), strict=True)]


def _added(days: Sequence[ComingDay]) -> ComingDay:
    """Minutes add up only if all crews count them."""
    columns = {name: [getattr(day, name) for day in days] for name in ComingDay.model_fields}
    sums: dict[str, Any] = {name: None if None in each else round(sum(each), 9) for name, each in columns.items()}
    return ComingDay(**sums | {"day": days[0].day})


def _days(now: Situation, decision: Decision, crew: int, duty: Duty, in_minutes: bool) -> list[ComingDay]:
    """Today's figures are the plan's own."""
    if not (decision.workloads and (periods := decision.horizon)):
        return []
    mine = now.faces.crew == crew
    planned, wanted = decision.workloads.get(crew, Workloads(Workload(*np.zeros((2, periods))), None))
    restocks = [np.count_nonzero(decision.quantity[mine]), *planned.restocks[1:periods].tolist()]
    work = [duty.work, *planned.work[1:periods].tolist()]
    usual = now.faces.full_work[mine].mean() if mine.any() else now.faces.slot
    days = []
    for period, shift in enumerate(now.crews[crew].over(now.period, periods)):
        done, used = restocks[period], work[period]
        each = (used / done if done > 1e-6 else usual) * (1 - 2 * ROUNDING) if in_minutes else 1
        staff_slots, slots = int(shift.staff_work / each), int(shift.most_work / each)
        asked = (done, used) if wanted is None else (wanted.restocks[period], wanted.work[period])
        minutes = min(round(used, 2), shift.most_work), round(asked[1], 2), shift.staff_work, shift.flex_work
        days.append(
            ComingDay(
                day=period,
                restocks=min(round(done, 2), slots) if period else done,
                wanted=round(asked[0], 2),
                staff_slots=staff_slots,
                flex_slots=slots - staff_slots,
                **dict(zip(IN_MINUTES, minutes, strict=True)) if in_minutes else {},
            )
        )
    return days
