"""The rules that warehouses use: min/max levels, emptiest first, days of cover, and must-go, may-go."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pickface.choices import Selection
from pickface.deciders.protocol import Decision
from pickface.notes import Note
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.deadline import Deadline
from pickface.site import rules
from pickface.site.allocator import allocate, allocate_in_order
from pickface.site.landing_day import demand_until
from pickface.site.situation import Situation

NO_RESERVE = -(2**62)


def cheapest_now(kind: str, now: Situation) -> Decision:
    """The least cost within this period: what a solver has in hand before it starts."""
    saving = now.saving_now(now.quantity)
    return Decision(kind, now.quantity * allocate(now.shift, now.work, saving), saving=saving)


class CheapestNow:
    """Stands in for a decider that was cut off."""

    def __init__(self, kind: str) -> None:
        self.kind = kind

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        return replace(cheapest_now(self.kind, now), termination="time_limit", notices=[Note.OUT_OF_TIME.notice()])


def in_order(kind: str, quantity: Ints, due: Flags | None, order: Ints) -> Decision:
    moved = np.zeros_like(quantity)
    moved[order] = quantity[order]
    return Decision(kind, moved, order=order, due=due)


@dataclass(frozen=True)
class MinMax:
    reorder_below: Ints
    fill_to: Ints
    selection: Selection
    reserve: Ints | None = None  # With known orders, it stands in for `reorder_below` wherever it is not NO_RESERVE.

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        quantity = rules.restock_quantity(now.faces.filling_to(self.fill_to), now.stock)
        level, least = now.stock.position, self.reorder_below
        if self.reserve is not None and now.orders_known and now.open_orders is not None:
            reserved = self.reserve != NO_RESERVE
            level, least = level - now.open_orders * reserved, np.where(reserved, self.reserve, least)
        due = level < least
        rows = np.flatnonzero(due & (quantity > 0))
        slack = self._slack(now, rows, level[rows], quantity, rng)
        order = allocate_in_order(now.shift, now.faces.work_of(quantity), rows, slack)
        return replace(in_order("policy", quantity, due, order), fill_to=self.fill_to)

    def _slack(self, now: Situation, rows: Ints, level: Ints, quantity: Ints, rng: np.random.Generator) -> Array:
        match self.selection:
            case "random":
                return rng.random(len(rows))
            case "lowest_stock":
                return level
            case "lowest_fill":
                return level / now.faces.capacity[rows]
            case "lowest_after_demand":
                return left_after_landing(now)[rows]
            case "cheapest":
                return -now.saving_now(quantity)[rows]


@dataclass(frozen=True)
class EmptiestFirstRule:
    predicted: bool

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        rows = np.flatnonzero(now.quantity)
        slack = left_after_landing(now) if self.predicted else now.stock.position
        order = allocate_in_order(now.shift._replace(max_flex=0), now.work, rows, slack[rows])
        return in_order("emptiest_first", now.quantity, None, order)


@dataclass(frozen=True)
class DaysOfCoverRule:
    periods: float

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        level, means = at_landing(now, math.ceil(self.periods))
        due = level < units_for(self.periods, means)
        rows = np.flatnonzero(due & (now.quantity > 0))
        cover = periods_covered(level[rows], [mean[rows] for mean in means])
        return in_order("days_of_cover", now.quantity, due, allocate_in_order(now.shift, now.work, rows, cover))


@dataclass(frozen=True)
class MustGoMayGoRule:
    must_go: float  # In periods of cover, like the next.
    may_go: float
    detour: float

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        level, means = at_landing(now, max(math.ceil(self.may_go), 1))
        may_go = self.detour * (level < units_for(self.may_go, means))
        return replace(DaysOfCoverRule(self.must_go).decide(now, deadline, rng), kind="must_go_may_go", may_go=may_go)


def at_landing(now: Situation, periods: int) -> tuple[Floats, list[Floats]]:
    """The stock position less the demand that is expected until a restock lands, and the means from then on."""
    lead = now.lead_periods
    means = now.expected(int(lead.max()) + periods)
    if not lead.any():
        return now.stock.position.astype(float), means
    later = np.take_along_axis(np.array(means), lead + np.arange(periods)[:, None], axis=0)
    return now.stock.position - demand_until(lead, means), list(later)


def left_after_landing(now: Situation) -> Floats:
    level, (mean,) = at_landing(now, 1)
    return level - mean


def units_for(periods: float, means: list[Floats]) -> Floats:
    """The demand expected in so many of these periods."""
    whole = max(math.ceil(periods) - 1, 0)
    return sum(means[:whole]) + (periods - whole) * means[whole]


def periods_covered(level: Array, means: list[Floats]) -> Floats:
    """How many of these periods' expected demand each level meets. A backlog counts as periods behind."""
    left = level.astype(float)
    cover = np.minimum(left, 0) / np.maximum(sum(means) / len(means), 1e-9)
    for mean in means:
        cover += np.where(mean > 0, np.clip(left / np.maximum(mean, 1e-9), 0, 1), left >= 0)
        left -= mean
    return cover
