"""Keeping to each face's max_interval, whatever the decider."""

from dataclasses import dataclass, replace

import numpy as np

from pickface.deciders.protocol import Decider, Decision
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.deadline import Deadline
from pickface.site import rules
from pickface.site.allocator import allocate, allocate_in_order
from pickface.site.labour import ROUNDING
from pickface.site.situation import Situation
from pickface.tuning import routes as tuning


def falling_due(now: Situation, quantity: Ints, work: Floats, relied_on: float = 1.0) -> Ints:
    """The faces that cannot be left for a later period, the earliest limit first.

    Those are the ones at their limit, and as many more as the labour until later limits could not otherwise cope with.
    """
    if now.last_restocked is None:
        return quantity[:0]
    timeline, limit = now.timeline, now.last_restocked + now.faces.max_interval
    today = timeline.day(now.period)
    rows = np.flatnonzero((now.faces.max_interval > 0) & (quantity > 0) & (limit <= today + tuning.INTERVAL_DAYS))
    rows = rows[np.argsort(limit[rows], kind="stable")]
    later = np.maximum(timeline.periods_before(1) + timeline.periods_in(1) * limit[rows] - now.period - 1, 0)
    shifts = now.crew.over(now.period, 1 + int(later.max(initial=0)))[1:]
    labour = np.cumsum([0, *(relied_on * shift.most_work for shift in shifts)])
    needed = np.cumsum(work[rows])
    return rows[needed - work[rows] < (needed * (1 - ROUNDING) - labour[later]).max(initial=0)]


def overdue(now: Situation) -> Flags:
    """The faces that are at their limit or past it, and have room for a pack."""
    if now.last_restocked is None:
        return np.zeros(len(now.faces), dtype=bool)
    interval, age = now.faces.max_interval, now.timeline.day(now.period) - now.last_restocked
    return (interval > 0) & (age >= interval) & (rules.quantity_that_fits(now.faces, now.stock) > 0)


def most_moved(now: Situation, decision: Decision) -> Ints:
    """The decision's own quantities, and for the other faces what a restock would bring under its levels."""
    faces = now.faces if decision.fill_to is None else now.faces.filling_to(decision.fill_to)
    return np.where(decision.quantity > 0, decision.quantity, rules.restock_quantity(faces, now.stock))


def marked(rows: Ints, now: Situation) -> Flags:
    return np.bincount(rows, minlength=len(now.faces)) > 0


@dataclass(frozen=True)
class KeepingIntervals:
    """The faces that fall due come before those that the decider chose."""

    decider: Decider

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        decision = self.decider.decide(now, deadline, rng)
        quantity = now.within_the_shift(most_moved(now, decision), decision.quantity == 0)
        work, chosen = now.faces.work_of(quantity), decision.quantity > 0
        is_up = marked(first := falling_due(now, quantity, work), now)
        termination = "heuristic" if decision.termination == "optimal" else decision.termination
        decision = replace(decision, interval_is_up=is_up, termination=termination)
        if chosen[first].all():
            return decision
        shift, order = now.shift, decision.order
        first = allocate_in_order(shift, work, first, np.arange(len(first)))
        taken, others = marked(first, now), chosen & ~is_up
        flex = max(shift.flex_for(used := float(work[first].sum())), decision.hires.get(0, 0))
        rest = shift._replace(
            committed=shift.committed + used, hired=shift.hired + flex, max_flex=shift.max_flex - flex
        )
        if decision.saving is not None:
            taken |= allocate(rest, work, decision.saving * others)
        else:
            assert order is not None
            # As without intervals, a rule hires flex workers only for the faces that it calls for.
            called_for = 0.0 if decision.due is None else float(work[others & decision.due].sum())
            rest, order = rest._replace(max_flex=min(rest.flex_for(called_for), rest.max_flex)), order[others[order]]
            taken = marked(order := np.r_[first, allocate_in_order(rest, work, order, np.arange(len(order)))], now)
        return replace(decision, quantity=quantity * taken, order=order)
