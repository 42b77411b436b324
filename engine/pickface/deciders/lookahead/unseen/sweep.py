"""One pass over faces whose levels are not seen. A face's state is the period of its last restock.

Line 0 is a face that has had none yet, and line n one that had its last in period n - 1.
"""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead import end_value
from pickface.deciders.lookahead.end_value import EndValue
from pickface.deciders.lookahead.recursion import take
from pickface.deciders.lookahead.unseen.ages import Ages
from pickface.deciders.lookahead.workspace import Horizon
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.compiling import inner_kernel, kernel
from pickface.site import costs
from pickface.site.faces import Slots
from pickface.timeline import Dues


class Lines(NamedTuple):
    row: Ints  # By line. Lines that meet the same demand share one.
    left: Floats  # By row, face and periods since the line began: the stock to expect.
    level: Floats  # By row and face, at its beginning. Unlike the stock it can be negative.
    demand: Floats  # By face and period: the mean of all before it.
    dues: Floats  # By period.


class Restocks(NamedTuple):
    """By face."""

    rates: costs.Rates
    slots: Slots
    late: Floats
    possible: Flags
    cost_now: Floats  # Of one in the first period, and
    slots_now: Floats  # its labour, which is infinite if there can be none.
    backlog: bool


class Standing(NamedTuple):
    """What a line expects of a period."""

    level: float
    stock: float
    short: float
    cost: float


@inner_kernel
def _standing(lines: Lines, restocks: Restocks, face: int, line: int, period: int) -> Standing:
    row, began = lines.row[line], max(line - 1, 0)
    stock, left = lines.left[row, face, period - began], lines.left[row, face, period - began + 1]
    level = lines.level[row, face] - lines.demand[face, period] + lines.demand[face, began]
    level = min(level, stock) if restocks.backlog else stock
    short = max(lines.demand[face, period + 1] - lines.demand[face, period] - stock + left, 0.0)
    units = stock - left, short + lines.dues[period, 0] * (stock - level), lines.dues[period, 1] * left
    return Standing(level, stock, short, costs.total(costs.of_units(costs.rates_of(restocks.rates, face), *units)))


@inner_kernel
def _value_ages(ages: Ages, restocks: Restocks, face: int, price: float, value: Floats) -> float:
    """Fill in what each age still costs beyond the long-run cost of a period, and return that cost."""
    rates, last = costs.rates_of(restocks.rates, face), len(value) - 1
    idle = rate = np.inf if restocks.backlog else rates.bulk_pick * ages.demand[face]
    for age in range(last + 1):
        value[age] = ages.picking[face, age] + ages.restocking[face, age] + price * ages.slots[face, age]
        rate = min(rate, value[age] / ages.periods[face, age]) if age else rate
    # Where no cycle beats an empty face, one that is restocked is left to run down.
    best = ages.picking[face, last] - rate * last * ages.stride[face] if rate == idle else np.inf
    fresh = best if rate == idle else 0.0
    for age in range(last, -1, -1):
        best = min(best, value[age] - rate * ages.periods[face, age] + fresh) if age else best
        value[age] = best - ages.picking[face, age] + rate * age * ages.stride[face]
    return rate


@inner_kernel
def _value_end(lines: Lines, ages: Ages, horizon: Horizon, face: int, by_age: Floats, value: Floats) -> None:
    """Each line's value after the last period: that of the age at which a face has had as much demand."""
    periods, end = len(value) - 1, EndValue(horizon.end.slope[face], horizon.end.curve[face], horizon.end.ceiling[face])
    for line in range(periods + 1):
        row, began = lines.row[line], max(line - 1, 0)
        if end.ceiling < np.inf or end.slope == 0:  # It sells too little for any cycle, or cannot be restocked.
            value[line] = end_value.cost_at(end, lines.left[row, face, periods - began])
            continue
        gone = ages.level[face, 0] - lines.level[row, face] + lines.demand[face, periods] - lines.demand[face, began]
        age = min(gone / max(ages.demand[face] * ages.stride[face], 1e-100), len(by_age) - 1.0)
        lower = min(max(int(age), 0), len(by_age) - 2)
        value[line] = by_age[lower] + (age - lower) * (by_age[lower + 1] - by_age[lower])


@inner_kernel
def _choose(
    lines: Lines, restocks: Restocks, horizon: Horizon, face: int, period: int, unit: float, value: Floats, out: Floats
) -> float:
    """Take the values back by a period. `out` gets each line's chance of a restock and its slots. Returns a saving.

    `unit` is what a unit of stock is worth.
    """
    rates, fresh = costs.rates_of(restocks.rates, face), _standing(lines, restocks, face, period + 1, period)
    dues, saving = Dues(lines.dues[period, 0], lines.dues[period, 1]), 0.0
    noise, served = horizon.noise * restocks.slots.full[face], 1 - horizon.blocked * (period > 0)
    for line in range(period + 1):
        own = _standing(lines, restocks, face, line, period)
        cost, slots = restocks.cost_now[face], restocks.slots_now[face]
        if period:
            cost = costs.restocking(rates, own.stock, fresh.level)
            slots = restocks.slots.fixed[face] + restocks.slots.per_unit[face] * max(fresh.level - own.level, 0.0)
        lost, owed = own.short - fresh.short, own.stock - own.level - fresh.stock + fresh.level
        if_late = costs.lateness(rates, lost, owed, dues, restocks.backlog) - unit * lost * (not restocks.backlog)
        waiting = own.cost + value[line]
        saving = waiting - cost - restocks.late[face] * if_late - fresh.cost - value[period + 1]
        possible = restocks.possible[face] and slots <= horizon.longest[period]
        share, worth = take(saving - horizon.price[period, 0] * slots, noise) if possible else (0.0, 0.0)
        value[line], out[0, line], out[1, line] = waiting - served * worth, served * share, slots if possible else 0.0
    return saving


@kernel
def sweep(
    rows: Ints, weights: Floats, lines: Lines, restocks: Restocks, ages: Ages, horizon: Horizon, out: Floats
) -> Floats:
    """Write these faces' values and savings. Given their weights, return their slots and restocks by period."""
    periods = len(horizon.price)
    used, choices = np.zeros((2, periods, 1)), np.empty((periods, 2, periods))
    value, by_age = np.empty(periods + 1), np.empty(ages.level.shape[1])
    for row in range(len(rows)):
        face = rows[row]
        rate = _value_ages(ages, restocks, face, horizon.end_price, by_age)
        unit = min(rate / max(ages.demand[face], 1e-100), restocks.rates.bulk_pick[face])
        _value_end(lines, ages, horizon, face, by_age, value)
        for period in range(periods - 1, -1, -1):
            out[1, face] = _choose(lines, restocks, horizon, face, period, unit, value, choices[period])
        out[0, face], mass = value[0], value
        mass[0] = weights[row] if len(weights) else 0.0
        for period in range(periods if len(weights) else 0):
            mass[period + 1] = 0.0
            for line in range(period + 1):
                moved = mass[line] * choices[period, 0, line]
                mass[line], mass[period + 1] = mass[line] - moved, mass[period + 1] + moved
                used[0, period, 0] += moved * choices[period, 1, line]
            used[1, period, 0] += mass[period + 1]
    return used
