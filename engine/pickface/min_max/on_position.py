"""Min/max levels on the stock position, for faces with a lead time.

Their Markov chain would need a state for every delivery on its way. So each pair of levels is run over the same
thousands of drawn days, and a pattern search moves to the cheapest.
"""

import itertools
from typing import NamedTuple

import numpy as np

from pickface.min_max.long_run import LongRun, MinMaxLevels
from pickface.runtime import limits
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import inner_kernel, kernel
from pickface.runtime.cores import on_all_cores
from pickface.site import costs, rules
from pickface.site.faces import Slots
from pickface.site.situation import Situation
from pickface.timeline import DailyCharges, Timeline
from pickface.tuning import levels as tuning

FACES_IN_A_PIECE = 10
# The changes to the two levels that are tried, in multiples of the search's stride.
MOVES = np.array([(1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])


class Runs(NamedTuple):
    """By face, but for the last two."""

    demand: Array  # And by day.
    lead_time: Ints
    fill_to: Ints
    pack: Ints
    rates: costs.Rates
    slots: Slots
    may_restock: Flags  # By day.
    backlog: bool


class PositionLongRun(LongRun):
    """Faces without a lead time keep their exact levels."""

    def __init__(self, now: Situation, timeline: Timeline | None = None) -> None:
        super().__init__(now, timeline)
        self.rows = rows = np.flatnonzero((now.faces.lead_time > 0) & (now.faces.capacity > 0))
        faces, demand = now.faces.take(rows), now.demand.along(now.timeline.by_day).take(rows)
        count = int(np.clip(tuning.FACE_DAYS // now.site_size, tuning.FEWEST_DAYS, tuning.MOST_DAYS))
        days = list(itertools.islice(itertools.cycle(demand.typical_weeks), count))
        drawn, memory, rng = np.empty((len(rows), count), np.int32), demand.blank_memory(), np.random.default_rng(0)
        for place, day in enumerate(days if len(rows) else ()):
            picked, memory = demand.sample(day, memory, rng)
            drawn[:, place] = np.minimum(picked, limits.UNITS)
        may_restock = np.array([not now.crew.off.include(demand.timeline, day) for day in days])
        slots = Slots(*(each[rows] for each in now.faces.slots))
        self.runs = Runs(
            drawn, faces.lead_time, faces.fill_to, faces.pack_size, faces.rates, slots, may_restock, faces.backlog
        )

    def best(self, prices: Floats, method: int) -> list[MinMaxLevels]:
        """Each price's search starts from the levels of the one before."""
        found, rows = super().best(prices, method), self.rows
        until_landed = np.ceil(self.daily_mean[rows] * self.runs.lead_time).astype(np.int64)
        levels = (
            np.column_stack([np.maximum(found[0].reorder_below[rows], 1), found[0].fill_to[rows]])
            + until_landed[:, None]
        )
        stride = np.maximum(until_landed // 4, self.runs.pack)
        return [
            self._with_runs(each, levels, stride, price) for each, price in zip(found, prices.tolist(), strict=True)
        ]

    def cost_of(self, reorder_below: Ints, fill_to: Ints) -> MinMaxLevels:
        levels = np.column_stack([reorder_below, fill_to])[self.rows]
        return self._with_runs(super().cost_of(reorder_below, fill_to), levels, 0 * self.rows, 0.0)

    def _with_runs(self, others: MinMaxLevels, levels: Ints, stride: Ints, price: float) -> MinMaxLevels:
        rows, found = self.rows, np.zeros((len(self.rows), 4))
        pieces = np.array_split(np.arange(len(rows)), len(rows) // FACES_IN_A_PIECE + 1)
        on_all_cores(lambda faces: _search(self.runs, faces, price, stride, levels, found), pieces)
        joined = MinMaxLevels._make(column.copy() for column in others)
        for column, own in zip(joined, found.T, strict=True):
            column[rows] = own
        self.coarse[rows] = False
        return joined


@kernel
def _search(runs: Runs, faces: Ints, price: float, strides: Ints, levels: Ints, found: Floats) -> None:
    """Move these faces' `levels` to the best, and write their columns of `MinMaxLevels`. A stride of 0 keeps them."""
    on_its_way = np.zeros(limits.LEAD_TIME, dtype=np.int64)
    for face in faces:
        stride, top, pack = strides[face], runs.fill_to[face], runs.pack[face]
        below, fill = levels[face, 0], min(levels[face, 1], top)
        below = min(below, fill - pack + 1) if stride else below
        cost, slots = _run(runs, face, below, fill, on_its_way)
        move = failures = 0
        while stride:
            other_fill = min(max(fill + stride * MOVES[move, 1], min(pack, top)), top)
            other_below = min(below + stride * MOVES[move, 0], other_fill - pack + 1)
            other_cost, other_slots = cost, slots
            if (other_below, other_fill) != (below, fill) and other_below > (-limits.UNITS if runs.backlog else 0):
                other_cost, other_slots = _run(runs, face, other_below, other_fill, on_its_way)
            if other_cost + price * other_slots < (cost + price * slots) * (1 - 1e-9):
                below, fill, cost, slots, failures = other_below, other_fill, other_cost, other_slots, 0
                stride *= 2
            else:
                move, failures = (move + 1) % len(MOVES), failures + 1
                stride, failures = (stride // 2, 0) if failures == len(MOVES) else (stride, failures)
        levels[face, 0], levels[face, 1] = below, fill
        if strides[face] and not runs.backlog:
            never, _ = _run(runs, face, 0 * below, 0 * fill, on_its_way)
            if never <= cost + price * slots:
                below, fill, cost, slots = 0, top, never, 0.0
        found[face, 0], found[face, 1], found[face, 2], found[face, 3] = below, fill, cost, slots


@inner_kernel
def _run(runs: Runs, face: int, below: int, fill: int, on_its_way: Ints) -> tuple[float, float]:
    """The cost and the slots of a day. It starts full, and pays at the end for the share of a restock that is gone."""
    rates, lead, pack, days = (
        costs.rates_of(runs.rates, face),
        runs.lead_time[face],
        runs.pack[face],
        len(runs.may_restock),
    )
    level = position = fill if below > 0 or runs.backlog else 0
    cost, restocks, moved, place = 0.0, 0.0, 0, 0
    on_its_way[:lead] = 0
    for day in range(days):
        level, on_its_way[place] = level + on_its_way[place], 0
        quantity = rules.in_whole_packs(fill - position, pack) if position < below and runs.may_restock[day] else 0
        if quantity > 0:
            cost += costs.restocking(rates, position, position + quantity)
            on_its_way[place], position, restocks, moved = quantity, position + quantity, restocks + 1, moved + quantity
        demand, place = runs.demand[face, day], place + 1 if place + 1 < lead else 0
        short = max(demand - max(level, 0), 0)
        cost += costs.total(costs.picking(rates, level, demand, short, DailyCharges(1.0, 1.0)))
        taken = demand if runs.backlog else demand - short
        level, position = level - taken, position - taken
    begun = min((fill - position) / max(fill - below + 1, pack), 1.0) if below > 0 or restocks > 0 else 0.0
    slots = (restocks + begun) * runs.slots.fixed[face] + moved * runs.slots.per_unit[face]
    return (cost + begun * rates.restock) / days, slots / days
