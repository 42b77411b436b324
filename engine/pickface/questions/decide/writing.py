"""Putting the answer together: tasks, what is unmet, the workload and today's costs."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pickface.deciders.intervals import overdue
from pickface.deciders.protocol import Decision
from pickface.questions.costs import costs_of
from pickface.questions.decide import reasons
from pickface.questions.decide.open_tasks import Advised, advise, without_cancelled
from pickface.questions.decide.peaks import peaks_ahead
from pickface.questions.decide.references import line_for
from pickface.questions.decide.risk import CAUSES, Obstacle, obstacles, shortage_chance
from pickface.questions.decide.routes import put_on_routes, routes_of
from pickface.questions.decide.tasks import tasks_of
from pickface.questions.decide.waste import for_a_collector
from pickface.questions.decide.workload import crews_and_workload
from pickface.reader.items import Items
from pickface.reader.site import Site
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.collector import collector_paused
from pickface.runtime.notices import Notice, in_weeks
from pickface.schema.decide import (
    DecideRequest,
    DecideResult,
    DeciderReport,
    Restock,
    Unmet,
    WaveInHand,
)
from pickface.site import rules
from pickface.site.projection import at_risk
from pickface.site.situation import Situation


@collector_paused()
def write_answer(
    request: DecideRequest, site: Site, decision: Decision, seconds: float, notices: Sequence[Notice]
) -> DecideResult:
    items, now = site.items, site.now
    if decision.period_demand:
        now = now.expecting(decision.period_demand)
    if decision.fill_to is not None:
        now = replace(now, faces=now.faces.filling_to(decision.fill_to))
    quantity = decision.quantity
    duties = now.checked_duties(quantity, decision.hires, decision.trips)
    crews, workload, waves = crews_and_workload(request.warehouse, now, decision, duties)
    advised, obstacle = advise(items, now), obstacles(items, now, decision, duties)
    standing = without_cancelled(now, advised)
    risk = standing.projection(0 * quantity).shortage_chance(standing.period_demand)
    timeline, periods = now.timeline, decision.horizon
    tasks, routes = tasks_of(items, now, decision, risk), routes_of(items, now, decision)
    put_on_routes(tasks, routes)
    result = DecideResult(
        period=request.warehouse.period,
        holds=request.warehouse.holds,
        wave=_wave_in_hand(request),
        waves=waves,
        restocks=tasks,
        routes=routes,
        flex_workers=sum(duty.flex_workers for duty in duties),
        crews=crews,
        unmet=_unmet(items, standing, decision, obstacle, risk),
        open_tasks=[
            line_for(items.rows[each.row], each.place, advice=each.advice, reason=each.reason) for each in advised
        ],
        workload=workload,
        skipped=_skipped(items, standing, decision, obstacle, risk, advised) if request.explain else None,
        expected_cost=costs_of(rules.spent(duties, now.restocking(quantity), now.picking(quantity))),
        decider=DeciderReport(
            kind=decision.kind,
            termination=decision.termination,
            objective=decision.objective,
            bound=decision.bound,
            horizon=periods and -(-periods // timeline.periods_in(1)),
            horizon_waves=periods if request.warehouse.waves else None,
            seconds=round(seconds, 4),
        ),
        notices=[*notices, *decision.notices],
    )
    rewordings: list[Callable[[str], str]] = [reasons.of_a_wave] * timeline.splits_days
    rewordings += [for_a_collector] * (result.holds == "waste")
    rewordings += [in_weeks] * (timeline.stride > 1)
    lines: list[Any] = [*result.restocks, *result.unmet, *result.open_tasks, *(result.skipped or ())]
    for reworded, line in itertools.product(rewordings, lines):
        line.reason = reworded(line.reason)
    peaks = {site.skus[row]: words for row, words in peaks_ahead(now, now.stock.position + quantity).items()}
    named: list[Restock | Unmet] = [*result.restocks, *result.unmet]
    for line in named if peaks else ():
        if line.sku in peaks:
            line.reason = f"{line.reason}{peaks[line.sku]}"
    return result


def _wave_in_hand(request: DecideRequest) -> WaveInHand | None:
    if not request.warehouse.waves:
        return None
    timeline = request.timeline
    wave = request.warehouse.waves[timeline.first_wave]
    return WaveInHand(
        number=timeline.first_wave + 1, date=timeline.start, start=wave.start, end=wave.end, gone=timeline.gone
    )


def _unmet(items: Items, now: Situation, decision: Decision, obstacle: Ints, before: Floats) -> list[Any]:
    """The faces that the plan leaves at risk, and those that a rule calls for in vain. The likeliest come first."""
    restocked, risk = decision.quantity > 0, before.copy()
    risk[restocked] = now.projection(decision.quantity, np.flatnonzero(restocked)).shortage_chance(now.period_demand)
    listed = at_risk(risk)
    too_late = listed & (now.faces.lead_time > 0) & (obstacle > Obstacle.FACE_CLOSED)
    obstacle, restocked = np.where(too_late, Obstacle.NOT_IN_TIME, obstacle), restocked & ~too_late
    for called_for in (decision.due, decision.interval_is_up, overdue(now)):
        if called_for is not None:
            listed |= called_for & ~restocked & (obstacle > Obstacle.AT_ITS_MAXIMUM)
    rows = np.flatnonzero(listed)
    projection = now.projection(decision.quantity, rows)
    short, level = projection.units_short(now.period_demand), projection.filled()
    order = np.lexsort((-short, -risk[rows].round(2)))
    rows, short, level = rows[order], short[order].round(4), level[order]
    outgrown = shortage_chance(now, rows, now.faces.capacity[rows]) >= 0.5
    outgrown &= obstacle[rows] > Obstacle.AT_ITS_MAXIMUM
    others = items.promised[rows], items.blocked[rows]
    columns = rows, level, restocked[rows], risk[rows], short, obstacle[rows], outgrown, *others
    return [
        line_for(
            items.rows[row],
            cause=CAUSES[why],
            shortage_chance=chance,
            units_short=units / items.steps[row],
            reason=(
                reasons.after_restock(items, row, level, promised, blocked, chance, units) if has_task else standing
            )
            + reasons.OBSTACLES[why]
            + reasons.TOO_SMALL_TOO * too_small,
        )
        for row, level, has_task, chance, units, why, too_small, promised, blocked, standing in zip(
            *(column.tolist() for column in columns), reasons.standings(items, now, rows, risk), strict=True
        )
    ]


def _skipped(
    items: Items, now: Situation, decision: Decision, obstacle: Ints, risk: Floats, advised: list[Advised]
) -> list[Any]:
    rows = np.flatnonzero(decision.quantity == 0)
    can_wait = (obstacle == Obstacle.DOES_NOT_PAY) & ~at_risk(risk) & (now.stock.position > 0)
    outranked = (obstacle >= Obstacle.FLEX_DOES_NOT_PAY) & ~at_risk(risk)
    pressing = {
        each.row: each.advice for each in advised if each.advice in reasons.OPEN_TASKS and not at_risk(risk[each.row])
    }

    def why_not(row: int) -> str:
        if row in pressing:
            return reasons.OPEN_TASKS[pressing[row]]
        if outranked[row]:
            return reasons.OTHERS_FIRST
        return reasons.CAN_WAIT if can_wait[row] else reasons.OBSTACLES[obstacle[row]]

    return [
        line_for(items.rows[row], shortage_chance=risk[row], reason=standing + why_not(row))
        for row, standing in zip(rows.tolist(), reasons.standings(items, now, rows, risk), strict=True)
    ]
