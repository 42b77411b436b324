"""From a decision to the answer that a person reads: tasks, reasons, what is unmet, and today's costs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pickface import day as rules
from pickface.arrays import Array, Floats
from pickface.deciders.protocol import Decision
from pickface.deciders.rules import days_covered
from pickface.schema.decide import Cause, Costs, DecideResult, DeciderReport, Restock, Unmet
from pickface.schema.warehouse import Item
from pickface.site import Morning

# A face needs a restock, whatever the decider, once its chance of running short today reaches this.
AT_RISK = 0.05
REASON_DAYS = 7


def write_answer(
    items: Sequence[Item], morning: Morning, decision: Decision, seconds: float, warnings: Sequence[str]
) -> DecideResult:
    if decision.demand_today:
        morning = morning.expecting(decision.demand_today)
    if decision.fill_to is not None:
        morning = replace(morning, faces=morning.faces.filling_to(decision.fill_to))
    quantity = decision.quantity
    flex = morning.shift.flex_for(int(np.count_nonzero(quantity)))
    rules.check_plan(morning.faces, morning.stock, morning.shift, quantity, flex)
    risk = 1 - morning.today.cdf(morning.today.rows, morning.stock.level)
    saving = decision.saving
    if saving is None:
        saving = morning.saving_today(np.where(quantity > 0, quantity, morning.quantity))
    picking = rules.expected_pick_costs(morning.faces, morning.stock.level + quantity, morning.today)
    restocking = rules.restock_cost(morning.faces, morning.stock, quantity)
    return DecideResult(
        restocks=_restocks(items, morning, decision, saving, risk),
        flex_workers=flex,
        unmet=_unmet(items, morning, decision, saving, risk),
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
    columns = (column[order].tolist() for column in (decision.quantity, saving, risk, morning.stock.level))
    means = [mean[order] for mean in morning.expected(REASON_DAYS)]
    usual, lasts = means[0].tolist(), days_covered(morning.stock.level[order], means).tolist()
    return [
        Restock(
            **_reference(items[row]),
            packs=quantity // items[row].pack_size,
            quantity=quantity,
            priority=priority,
            expected_saving=round(saved, 6),
            reason=_reason(chance, level, daily, days, saved > 0 and decision.saving is not None),
        )
        for priority, (row, quantity, saved, chance, level, daily, days) in enumerate(
            zip(order.tolist(), *columns, usual, lasts, strict=True), start=1
        )
    ]


def _reason(risk: float, level: int, daily: float, days: float, pays: bool) -> str:
    if level < 0:
        return f"Already {-level:,} short"
    if risk >= 0.995:
        return f"Will run short today: {level:,} left, about {daily:,.0f} needed"
    if risk >= AT_RISK:
        return f"{risk:.0%} chance of running short today"
    when = "tomorrow" if days < 2 else f"in about {days:.0f} days" if days < REASON_DAYS else "after a week or more"
    return f"{level:,} left, expected to run out {when}" + ("; cheaper to do today than later" if pays else "")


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
