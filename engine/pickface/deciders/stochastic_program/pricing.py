"""Prices on each node's labour: a proven bound, a good plan, and the arcs that no better plan can use."""

from dataclasses import dataclass

import numpy as np

from pickface.deciders.stochastic_program import passes
from pickface.deciders.stochastic_program.arcs import Arcs
from pickface.deciders.stochastic_program.program import Program
from pickface.runtime.arrays import Flags, Floats
from pickface.runtime.deadline import Deadline
from pickface.tuning import solvers as tuning


@dataclass
class Priced:
    price: Floats
    bound: float
    restocks: Flags
    objective: float


def within(gap: float, objective: float, bound: float) -> bool:
    return objective - bound <= max(gap, 1e-9) * abs(objective) + 1e-9


def find_prices(program: Program, gap: float, deadline: Deadline, first_root: Flags | None = None) -> Priced:
    """Raise the Lagrangian bound by deflected subgradient steps, trying a greedy plan at the prices on the way."""
    price, direction = np.zeros((2, program.nodes))
    _, arc_value = passes.backward(program.arcs, price)
    best = Priced(price, -np.inf, *program.greedy_plan(arc_value, price, first_root))
    staff_work, flex_work = program.labour.staff_work, program.shift.flex_work
    pace, stalled, fresh = 1.0, 0, tuning.FRESH_DIRECTION
    for round_number in range(tuning.PRICING_ROUNDS):
        value, arc_value = passes.backward(program.arcs, price)
        flex_price = program.labour.flex_price(price)
        labour = price @ staff_work + np.maximum(price - flex_price, 0) @ flex_work
        bound = float(value[: program.faces].sum() - labour + program.wages)
        if bound > best.bound:
            best.price, best.bound, stalled = price, bound, 0
        elif (stalled := stalled + 1) >= tuning.PATIENCE:
            pace, stalled = pace / 2, 0
        if round_number % tuning.PLAN_EVERY == 0:
            restocks, objective = program.greedy_plan(arc_value, price)
            if objective < best.objective:
                best.restocks, best.objective = restocks, objective
        if within(gap, best.objective, best.bound) or pace < 1e-3 or deadline.passed:
            break
        over = passes.work_used(program.arcs, arc_value, program.nodes) - staff_work
        at_cost = program.labour.flex_work_for(over)
        over -= np.where(np.abs(price - flex_price) <= 1e-12 * price, at_cost, flex_work * (price > flex_price))
        direction = (1 - fresh) * direction + fresh * np.where((price > 0) | (over > 0), over, 0)
        if (length := program.probability @ direction**2) == 0:
            break
        moved = np.maximum(
            price + pace * fresh * (best.objective - bound) / length * program.probability * direction, 0
        )
        at_cost = program.labour.flex_price(moved)
        crossed = (
            (flex_work > 0) & (np.abs(price - flex_price) > 1e-12 * price) & ((moved > at_cost) != (price > flex_price))
        )
        price = np.where(crossed, at_cost, moved)
    return best


def undecided_arcs(program: Program, priced: Priced) -> Arcs:
    """Any plan costs at least the bound plus the regret of each arc it uses, so a large regret rules an arc out."""
    regret = passes.regrets(program.arcs, *passes.backward(program.arcs, priced.price))
    return program.arcs.only(regret <= priced.objective - priced.bound + 1e-9 * (1 + abs(priced.objective)))
