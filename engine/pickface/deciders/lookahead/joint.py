"""For a handful of small faces: one dynamic program over all their levels together, with labour as it really is.

A price on labour is right on average over many faces. With three of them, whole workers matter.
"""

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np

from pickface.deciders.lookahead.end_value import EndValue, cost_at
from pickface.deciders.lookahead.outlook import Outlook
from pickface.demand.distribution import AtLeast, Distribution
from pickface.demand.sums import Sum, Terms
from pickface.runtime.arrays import Array, Floats, Ints
from pickface.site import costs, rules
from pickface.site.faces import Stock
from pickface.site.labour import Shift
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning


def _along(matrix: Floats, tensor: Floats, axis: int) -> Floats:
    return np.moveaxis(np.tensordot(matrix, tensor, (1, axis)), 0, axis)


def _spread(column: Array, axis: int, axes: int) -> Array:
    return column.reshape([-1] + [1] * (axes - axis - 1))


def _flex_wages(shift: Shift, work: Floats | float) -> Floats:
    flex = shift.flex_for(work)
    return np.where(flex <= shift.max_flex, shift.flex_cost * flex, np.inf)


def _fits(shift: Shift, work: float) -> bool:
    return bool(shift.flex_for(work) <= shift.max_flex)


def is_small(outlook: Outlook) -> bool:
    grid, demand = outlook.model.grid, outlook.now.demand
    if len(grid.cells) > tuning.MOST_JOINT_FACES or len(demand.customers) > tuning.MOST_JOINT_CUSTOMERS:
        return False
    if outlook.now.site_faces > tuning.MOST_JOINT_SITE:
        return False
    states = math.prod(grid.cells.tolist()) * math.prod(demand.customers.longest.tolist())
    exact = grid.step.max() == 1 and not demand.dependence.present
    sizes = np.where(grid.slots.per_unit > 0, np.maximum((grid.cells - 1) // grid.pack_size, 1), 1)
    effort = tuning.MOST_JOINT_EFFORT * outlook.now.share
    return exact and states * math.prod((1 + sizes).tolist()) * outlook.periods <= effort


class JointProgram:
    """Values have an axis for each customer's state, then one for each face's level."""

    def __init__(self, outlook: Outlook) -> None:
        self.model, self.demand = outlook.model, outlook.now.demand
        grid, self.customers = self.model.grid, self.demand.customers
        self.faces = outlook.now.faces.filling_to(grid.fill_to)
        self.levels = [np.arange(cells) - below for cells, below in zip(grid.cells, grid.below, strict=True)]
        self.first_face, self.axes = len(self.customers), len(self.customers) + len(self.faces)
        terms = zip(*outlook.end_value(0.0), strict=True)
        ends = [self._on_face(cost_at(EndValue(*end), self.levels[face]), face) for face, end in enumerate(terms)]
        self.end = sum(ends, np.zeros((*self.customers.longest, *grid.cells)))
        self._periods: dict[tuple[int, tuple[bool, ...]], list[tuple[Floats, Floats]]] = {}
        self._later = functools.lru_cache(maxsize=8)(self._solve)
        self._sizes = functools.cache(self._list_sizes)
        self._a_period_of: dict[int, int] = {}

    def _on_face(self, column: Floats, face: int) -> Floats:
        return _spread(column, self.first_face + face, self.axes)

    def choose(self, now: Situation, periods: int) -> tuple[Ints, Floats]:
        """This period's best quantities, and what a restock saves at each face if the others get theirs."""
        kinds = [self.demand.kind_of(period) for period in range(now.period, now.period + periods)]
        self._a_period_of.update(zip(kinds, itertools.count(now.period)))
        later = self._later(tuple(zip(kinds, now.crew.over(now.period, periods), strict=True))[1:])
        filled = self._before_demand(later, kinds[0], now.open_orders)
        belief = self.customers.belief(now.memory.days_since)
        for customer in range(len(self.customers)):
            filled = np.tensordot(belief[self.customers.owner == customer], filled, 1)
        options = [self._quantities(face, most) for face, most in enumerate(self.model.most_moved(now).tolist())]
        lowest = now.stock.level + self.model.grid.below
        cost = filled[np.ix_(*(np.maximum(cell + moved, 0) for cell, moved in zip(lowest, options, strict=True)))]
        work = np.zeros(cost.shape)
        for face, moved in enumerate(options):
            alone, stock = self.faces.take(np.array([face])), now.stock.take(np.array([face]))
            cost = cost + _spread(rules.restock_cost(alone, stock, moved), face, len(options))
            work += _spread(alone.work_of(moved) * (moved > 0), face, len(options))
        total = cost + _flex_wages(now.shift, work)
        best = list(np.unravel_index(np.lexsort((work.ravel(), total.ravel()))[0], total.shape))
        lines = (cost[(*best[:face], slice(None), *best[face + 1 :])] for face in range(len(options)))
        saving = np.array([line[0] - line[1:].min() if len(line) > 1 else 0.0 for line in lines])
        return np.array([moved[place] for moved, place in zip(options, best, strict=True)]), saving

    def _quantities(self, face: int, most: int) -> Ints:
        """What the face can get now, nothing first."""
        pack, cells = int(self.faces.pack_size[face]), len(self.levels[face])
        fewer = range(most - pack, max(most - cells, 0), -pack) if self.model.grid.partly[face] else []
        return np.array([0, most, *fewer] if most else [0])

    def _restocks(self, value: Floats, face: int) -> Iterator[tuple[float, Floats]]:
        """Each amount of work that a restock at this face can take, and by level its value and cost."""
        if not self.faces.pack_work[face]:
            yield float(self.faces.work[face]), self._restocked(value, face)
            return
        cells = np.arange(len(self.levels[face]))
        for work, moved, cost in self._sizes(face):
            yield work, value.take(cells + moved, self.first_face + face, mode="clip") + cost

    def _list_sizes(self, face: int) -> list[tuple[float, int, Floats]]:
        """Each quantity's work, and by level its cost."""
        levels, pack, found = self.levels[face], int(self.faces.pack_size[face]), []
        alike, stock = self.faces.take(np.full(len(levels), face)), Stock(levels)
        full = rules.restock_quantity(alike, stock)
        for moved in range(pack, full.max() + 1, pack):
            quantity, possible = (
                np.full_like(full, moved),
                full >= moved if self.model.grid.partly[face] else full == moved,
            )
            cost = np.where(possible, rules.restock_cost(alike, stock, quantity), np.inf)
            found.append((float(alike.work_of(quantity)[0]), moved, self._on_face(cost, face)))
        return found

    def _restocked(self, value: Floats, face: int) -> Floats:
        """By level, the value and the cost of the best restock at this face."""
        levels, pack, axis = self.levels[face], self.faces.pack_size[face], self.first_face + face
        alike, stock, cells = self.faces.take(np.full(len(levels), face)), Stock(levels), np.arange(len(levels))
        quantity = rules.restock_quantity(alike, stock)
        if not self.model.grid.partly[face]:
            cost = np.where(quantity > 0, rules.restock_cost(alike, stock, quantity), np.inf)
            return value.take(cells + quantity, axis) + self._on_face(cost, face)
        handling = costs.handling(alike.rates, levels)
        least = np.moveaxis(value + self._on_face(np.where(levels <= alike.fill_to, handling, np.inf), face), axis, 0)
        for first in range(min(pack, len(levels))):
            least[first::pack] = np.minimum.accumulate(least[first::pack][::-1])[::-1]
        cost = np.where(quantity > 0, costs.restocking(alike.rates, levels, 0), np.inf)
        return np.moveaxis(least, 0, axis).take(cells + pack, axis, mode="clip") + self._on_face(cost, face)

    def _solve(self, periods: tuple[tuple[int, Shift], ...]) -> Floats:
        value = self.end
        for kind, shift in reversed(periods):
            by_work = {0.0: self._before_demand(value, kind, None)}  # The least cost with exactly so much work.
            for face, least in enumerate(self.faces.work_of(self.faces.pack_size).tolist()):
                for before, each in list(by_work.items()):
                    for work, restocked in self._restocks(each, face) if _fits(shift, before + least) else ():
                        if not _fits(shift, before + work):
                            break
                        by_work[before + work] = np.minimum(restocked, by_work.get(before + work, np.inf))
            value = np.min([each + _flex_wages(shift, work) for work, each in by_work.items()], axis=0)
        return value

    def _before_demand(self, later: Floats, kind: int, open_orders: Ints | None) -> Floats:
        """A customer whose next state is the first has come in this period."""
        ahead = np.zeros_like(later)
        for came in itertools.product([False, True], repeat=len(self.customers)):
            part = tuple(slice(0, 1) if each else slice(1, None) for each in came)
            if (block := later[part]).size:
                if (kind, came) not in self._periods:
                    self._periods[kind, came] = self._period(kind, came, None)
                period = self._periods[kind, came] if open_orders is None else self._period(kind, came, open_orders)
                for face, (matrix, cost) in enumerate(period):
                    block = _along(matrix, block, self.first_face + face) + cost
                ahead[part] = block
        for customer in range(len(self.customers)):
            ahead = _along(self.customers.transitions(customer), ahead, customer)
        return ahead

    def _period(self, kind: int, came: tuple[bool, ...], open_orders: Ints | None) -> list[tuple[Floats, Floats]]:
        """By face: the chances of moving from each level to each, and the picking cost."""
        period, items, customers = self._a_period_of[kind], self.demand.items, self.customers
        demand: Distribution = self.demand.own.on(period)
        if any(came):
            orders, chance = customers.orders.on(period), np.array(came, dtype=float)[customers.line_customer]
            own = Terms(demand, items, items, np.ones(len(items)))
            demand = Sum(len(items), [own, Terms(orders, orders.rows, customers.line_item, chance)])
        demand = demand if open_orders is None else AtLeast(demand, open_orders)
        by_face = []
        for face, levels in enumerate(self.levels):
            rows, cells = np.full(len(levels), face), np.arange(len(levels))
            reached, drop = demand.cdf(rows, cells), cells[:, None] - cells
            matrix = np.where(drop >= 0, np.diff(reached, prepend=0)[drop], 0)
            matrix[:, 0] += 1 - reached
            picking = costs.total(rules.expected_pick_costs(self.faces.take(rows), levels, demand, rows))
            by_face.append((matrix, self._on_face(picking, face)))
        return by_face
