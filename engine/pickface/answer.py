"""From a decision to the answer that a person reads: tasks, reasons, what is unmet, and today's costs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pickface import day as rules
from pickface.arrays import Array, Floats
from pickface.deciders.protocol import Decision
from pickface.reasons import AHEAD, AT_RISK, situations, why_not
from pickface.schema.decide import (
    Cause,
    ComingDay,
    Costs,
    DecideRequest,
    DecideResult,
    DeciderReport,
    Restock,
    Skipped,
    Unmet,
)
from pickface.schema.warehouse import Item
from pickface.site import Morning


def write_answer(
    request: DecideRequest, morning: Morning, decision: Decision, seconds: float, warnings: Sequence[str]
) -> DecideResult:
    items = request.warehouse.items
    if decision.demand_today:
        morning = morning.expecting(decision.demand_today)
    if decision.fill_to is not None:
        morning = replace(morning, faces=morning.faces.filling_to(decision.fill_to))
    quantity = decision.quantity
    flex = morning.shift.flex_for(int(np.count_nonzero(quantity)))
    rules.check_plan(morning.faces, morning.stock, morning.shift, quantity, flex)
    risk = np.clip(1 - morning.today.cdf(morning.today.rows, morning.stock.level), 0, 1)
    saving = decision.saving
    if saving is None:
        saving = morning.saving_today(np.where(quantity > 0, quantity, morning.quantity))
    picking = rules.expected_pick_costs(morning.faces, morning.stock.level + quantity, morning.today)
    restocking = rules.restock_cost(morning.faces, morning.stock, quantity)
    unmet = _unmet(items, morning, decision, saving, risk)
    return DecideResult(
        restocks=_restocks(items, morning, decision, saving, risk),
        flex_workers=flex,
        unmet=unmet,
        workload=_workload(morning, decision, request.warehouse.labour is not None),
        skipped=_skipped(items, morning, decision, unmet, saving, risk) if request.explain else None,
        expected_cost=costs_of([morning.shift.employment(flex), restocking.sum(), *(part.sum() for part in picking)]),
        decider=DeciderReport(
            kind=decision.kind,
            termination=decision.termination,
            objective=decision.objective,
            bound=decision.bound,
            horizon=decision.horizon,
            seconds=round(seconds, 4),
        ),
        warnings=[*warnings, *decision.warnings],
    )


def costs_of(by_kind: Sequence[float] | Array) -> Costs:
    """Takes employment, restock, direct pick, bulk pick and holding, in that order."""
    return Costs(**dict(zip(Costs.model_fields, map(float, [*by_kind, sum(by_kind)]), strict=True)))


def _reference(item: Item) -> dict[str, Any]:
    return {"sku": item.sku, "location": item.location, "zone": item.zone, "pick_sequence": item.pick_sequence}


def _restocks(
    items: Sequence[Item], morning: Morning, decision: Decision, saving: Floats, risk: Floats
) -> list[Restock]:
    order = decision.order
    if order is None:
        chosen = np.flatnonzero(decision.quantity)
        order = chosen[np.argsort(-saving[chosen], kind="stable")]
    columns = decision.quantity[order].tolist(), saving[order].tolist(), situations(morning, order, risk)
    return [
        Restock(
            **_reference(items[row]),
            packs=quantity // items[row].pack_size,
            quantity=quantity,
            priority=priority,
            expected_saving=round(saved, 6),
            reason=situation + (AHEAD if risk[row] < AT_RISK and saved > 0 and decision.saving is not None else ""),
        )
        for priority, (row, quantity, saved, situation) in enumerate(
            zip(order.tolist(), *columns, strict=True), start=1
        )
    ]


def _skipped(
    items: Sequence[Item], morning: Morning, decision: Decision, unmet: list[Unmet], saving: Floats, risk: Floats
) -> list[Skipped]:
    rows, causes = np.flatnonzero(decision.quantity == 0), {face.sku: face.cause for face in unmet}
    crew_is_busy = int(np.count_nonzero(decision.quantity)) >= morning.shift.staff_slots
    return [
        Skipped(
            **_reference(items[row]),
            shortage_chance=risk[row],
            reason=situation
            + why_not(causes.get(items[row].sku), morning.quantity[row] > 0, crew_is_busy and saving[row] > 0),
        )
        for row, situation in zip(rows.tolist(), situations(morning, rows, risk), strict=True)
    ]


def _workload(morning: Morning, decision: Decision, has_labour: bool) -> list[ComingDay]:
    """Today's count is the plan's own."""
    if decision.workload is None:
        return []
    expected = [np.count_nonzero(decision.quantity), *decision.workload[1:].round(2)]
    return [
        ComingDay(
            day=day,
            restocks=expected[day],
            staff_slots=shift.staff_slots if has_labour else None,
            flex_slots=shift.most_slots - shift.staff_slots,
        )
        for day, shift in enumerate(morning.crew.over(morning.day, len(expected)))
    ]


def _unmet(items: Sequence[Item], morning: Morning, decision: Decision, saving: Floats, risk: Floats) -> list[Unmet]:
    faces, stock = morning.faces, morning.stock
    has_room = (faces.capacity > 0) & (stock.level + stock.allocated < faces.fill_to)
    needed = (risk >= AT_RISK) if decision.due is None else decision.due
    if decision.due is None:  # A restock that is possible but does not pay is a choice, not a want of labour.
        spare_slot = np.count_nonzero(decision.quantity) < morning.shift.staff_slots
        needed &= (morning.quantity == 0) | ((saving > 0) & (not spare_slot))
    rows = np.flatnonzero(needed & has_room & (decision.quantity == 0))
    rows = rows[np.argsort(-risk[rows], kind="stable")]
    causes: list[Cause] = ["pack_does_not_fit", "no_bulk_stock", "no_labour"]
    found = (rules.packs_that_fit(faces, stock) > 0).astype(int) + (morning.quantity > 0)
    return [Unmet(**_reference(items[row]), cause=causes[found[row]]) for row in rows.tolist()]
