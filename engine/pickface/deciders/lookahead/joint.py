"""For a handful of small faces: one dynamic program over all their levels together, with labour as it really is.

A price on labour is right on average over many faces. With three of them, whole workers matter.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from pickface.deciders.lookahead.counted import CountedOutlook
from pickface.deciders.lookahead.end_value import EndValue, cost_at
from pickface.deciders.lookahead.hiring import hires_for_the_day
from pickface.demand.distribution import Distribution
from pickface.demand.sums import Sum, Terms
from pickface.runtime.arrays import Array, Floats, Ints, offsets_of
from pickface.runtime.deadline import checkpoint
from pickface.site import costs, rules
from pickface.site.faces import Stock
from pickface.site.labour import Shift
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning

# Periods by their kind and their shift.
Periods = tuple[tuple[int, Shift], ...]
# From a period's usual demand to what it is with its open orders.
Ordered = Callable[[Distribution], Distribution]
NEGLIGIBLE = 1e-13


def _along(matrix: Floats, tensor: Floats, axis: int) -> Floats:
    return np.moveaxis(np.tensordot(matrix, tensor, (1, axis)), 0, axis)


def _spread(column: Array, axis: int, axes: int) -> Array:
    return column.reshape([-1] + [1] * (axes - axis - 1))


def _flex_wages(shift: Shift, work: Floats | float) -> Floats:
    flex = shift.flex_for(work)
    return np.where(flex <= shift.max_flex, shift.flex_cost * flex, np.inf)


def _fits(shift: Shift, work: float) -> bool:
    return bool(shift.flex_for(work) <= shift.max_flex)


def _hires_to_try(now: Situation, most: int) -> range:
    """For a day of waves."""
    return range(int(min(most, now.crew.enough_for(min(now.most_work, 1e18)))) + 1)


def is_small(outlook: CountedOutlook) -> bool:
    now, grid, demand, lists = outlook.now, outlook.model.grid, outlook.now.demand, outlook.model.lists
    if now.uncertain or now.awaiting.any() or now.faces.emergency_fill.any() or now.travel:
        return False
    if len(grid.cells) > tuning.MOST_JOINT_FACES or len(demand.customers) > tuning.MOST_JOINT_CUSTOMERS:
        return False
    if now.site_faces > tuning.MOST_JOINT_SITE or (len(demand.customers) and now.orders_known):
        return False
    states = math.prod(grid.cells.tolist()) * math.prod(demand.customers.states.tolist())
    if now.orders_known:
        possible = offsets_of(lists.chances > NEGLIGIBLE)
        states *= math.prod((possible[lists.first + lists.length] - possible[lists.first]).max(axis=0).tolist())
    hires = len(_hires_to_try(now, now.crew.days[0].max_flex)) if now.timeline.in_waves else 1
    exact = grid.step.max() == 1 and not demand.dependence.present
    sizes = np.where(grid.slots.per_unit > 0, np.maximum((grid.cells - 1) // grid.faces.pack_size, 1), 1)
    step = max(states * math.prod((1 + sizes).tolist()), tuning.LEAST_JOINT_STEP)
    return exact and step * hires * outlook.periods <= tuning.MOST_JOINT_EFFORT * now.share


def _first_day(periods: Periods) -> int:
    """How many of these periods share the first one's flex workers."""
    return next((place for place, (_, shift) in enumerate(periods) if place and shift.hires), len(periods))


def _hiring(periods: Periods, flex: int) -> Periods:
    return tuple((kind, shift.hiring(flex)) for kind, shift in periods)


class JointProgram:
    """Values have an axis for each customer's state, then one for each face's level.

    With known orders there are no customers, and within a period each face's demand has an axis in their place.
    """

    def __init__(self, outlook: CountedOutlook) -> None:
        self.model, self.demand, self.first = outlook.model, outlook.now.demand, outlook.now
        grid, self.customers = self.model.grid, self.demand.customers
        self.faces = grid.faces
        self.levels = [np.arange(cells) - below for cells, below in zip(grid.cells, grid.below, strict=True)]
        terms = zip(*outlook.end_value(0.0), strict=True)
        ends = [self._on_face(cost_at(EndValue(*end), self.levels[face]), face) for face, end in enumerate(terms)]
        self.end = sum(ends, np.zeros((*self.customers.states, *grid.cells)))
        self._periods: dict[tuple[int, tuple[bool, ...]], list[tuple[Floats, Floats]]] = {}
        self._later = functools.lru_cache(
            maxsize=8 * self.demand.timeline.periods_in(1) * (1 + self.demand.timeline.in_waves)
        )(self._solve)
        self._sizes, self._demands = functools.cache(self._list_sizes), functools.cache(self._list_demands)
        self._a_period_of: dict[int, int] = {}

    def _on_face(self, column: Floats, face: int) -> Floats:
        return _spread(column, face, len(self.faces))

    def _axis(self, face: int) -> int:
        return face - len(self.faces)

    def choose(self, now: Situation, periods: int) -> tuple[Ints, Floats, int]:
        """This period's best quantities, what each saves if the others get theirs, and a day of waves' flex workers."""
        kinds = [self.demand.kind_of(period) for period in range(now.period, now.period + periods)]
        self._a_period_of.update(zip(kinds, itertools.count(now.period)))
        coming = tuple(zip(kinds, now.crew.over(now.period, periods), strict=True))
        if not hires_for_the_day(now):
            return *self._best(now, coming)[1:], 0
        waves = _first_day(coming)
        tried = [
            self._best(now, _hiring(coming[:waves], flex) + coming[waves:])
            for flex in _hires_to_try(now, now.shift.max_flex)
        ]
        flex = int(np.argmin([cost + flex * now.shift.flex_cost for flex, (cost, _, _) in enumerate(tried)]))
        return *tried[flex][1:], flex

    def _best(self, now: Situation, periods: Periods) -> tuple[float, Ints, Floats]:
        (kind, shift), ordered = periods[0], None if now.open_orders is None else now.with_orders
        filled = self._before_demand(self._later(periods[1:]), kind, ordered)
        belief = self.customers.belief(now.memory.days_since, now.period)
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
        total = cost + _flex_wages(shift, work)
        best = list(np.unravel_index(np.lexsort((work.ravel(), total.ravel()))[0], total.shape))
        lines = (cost[(*best[:face], slice(None), *best[face + 1 :])] for face in range(len(options)))
        saving = np.array([line[0] - line[1:].min() if len(line) > 1 else 0.0 for line in lines])
        return total.min(), np.array([moved[place] for moved, place in zip(options, best, strict=True)]), saving

    def _quantities(self, face: int, most: int) -> Ints:
        """What the face can get now, nothing first."""
        pack, cells = int(self.faces.pack_size[face]), len(self.levels[face])
        fewer = (
            range(most - pack, max(most - cells, self.faces.least[face] - 1), -pack)
            if self.model.grid.partly[face]
            else []
        )
        return np.array([0, most, *fewer] if most else [0])

    def _restocks(self, value: Floats, face: int) -> Iterator[tuple[float, Floats]]:
        """Each amount of work that a restock at this face can take, and by level its value and cost."""
        if not self.faces.pack_work[face]:
            yield float(self.faces.work[face]), self._restocked(value, face)
            return
        cells = np.arange(len(self.levels[face]))
        for work, moved, cost in self._sizes(face):
            yield work, value.take(cells + moved, self._axis(face), mode="clip") + cost

    def _list_sizes(self, face: int) -> list[tuple[float, int, Floats]]:
        """Each quantity's work, and by level its cost."""
        levels, pack, found = self.levels[face], int(self.faces.pack_size[face]), []
        alike, stock = self.faces.take(np.full(len(levels), face)), Stock(levels)
        full = rules.restock_quantity(alike, stock)
        for moved in range(self.faces.least[face], full.max() + 1, pack):
            quantity, possible = (
                np.full_like(full, moved),
                full >= moved if self.model.grid.partly[face] else full == moved,
            )
            cost = np.where(possible, rules.restock_cost(alike, stock, quantity), np.inf)
            found.append((float(alike.work_of(quantity)[0]), moved, self._on_face(cost, face)))
        return found

    def _restocked(self, value: Floats, face: int) -> Floats:
        """By level, the value and the cost of the best restock at this face."""
        levels, pack, axis = self.levels[face], self.faces.pack_size[face], self._axis(face)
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
        return np.moveaxis(least, 0, axis).take(cells + self.faces.least[face], axis, mode="clip") + self._on_face(
            cost, face
        )

    def _solve(self, periods: Periods) -> Floats:
        """The values at the start of these periods. Those of the next day's start are kept too."""
        if periods and not periods[0][1].hires:
            waves = _first_day(periods)
            return self._through(periods[:waves], self._later(periods[waves:]))
        value, end = self.end, len(periods)
        for first in reversed([place for place, (_, shift) in enumerate(periods) if shift.hires]):
            day, shift, end = periods[first:end], periods[first][1], first
            if len(day) == 1:
                value = self._through(day, value)
            else:
                hires = _hires_to_try(self.first, shift.max_flex)
                value = np.min([self._through(_hiring(day, flex), value) + flex * shift.flex_cost for flex in hires], 0)
        return value

    def _through(self, periods: Periods, value: Floats) -> Floats:
        for kind, shift in reversed(periods):
            checkpoint()
            if not self.first.orders_known:
                value = self._before_restocks(self._before_demand(value, kind, None), shift)
                continue
            filled, chances = self._by_demand(value, kind)
            value = self._before_restocks(filled, shift)
            for of_face in chances:
                value = np.tensordot(of_face, value, 1)
        return value

    def _before_restocks(self, filled: Floats, shift: Shift) -> Floats:
        by_work = {0.0: filled}  # The least cost with exactly so much work.
        for face, least in enumerate(self.faces.work_of(self.faces.least).tolist()):
            for before, each in list(by_work.items()):
                for work, restocked in self._restocks(each, face) if _fits(shift, before + least) else ():
                    if not _fits(shift, before + work):
                        break
                    by_work[before + work] = np.minimum(restocked, by_work.get(before + work, np.inf))
        return np.min([each + _flex_wages(shift, work) for work, each in by_work.items()], axis=0)

    def _by_demand(self, later: Floats, kind: int) -> tuple[Floats, list[Floats]]:
        """By the faces' demands and their levels after the restocks, the cost from there; and each demand's chance."""
        places, picking, chances, count = [], np.zeros(1), [], len(self.faces)
        for face, (chance, reached, cost) in enumerate(self._demands(kind)):
            shape = [1] * 2 * count
            shape[face], shape[count + face] = reached.shape
            places.append(reached.reshape(shape))
            picking = picking + cost.reshape(shape)
            chances.append(chance)
        return later[tuple(places)] + picking, chances

    def _list_demands(self, kind: int) -> list[tuple[Floats, Ints, Floats]]:
        """By face: each demand's chance, and by demand and level the cell that is left and the picking cost."""
        period, found = self._a_period_of[kind], []
        demand, charges = self.demand.own.on(period), self.demand.timeline.charges(period)
        for face, levels in enumerate(self.levels):
            rows, cells = np.full(len(levels), face), np.arange(len(levels))
            chance = np.diff(demand.cdf(rows, cells), prepend=0, append=1)
            beyond = demand.excess(rows[:1], cells[-1:])[0] / max(chance[-1], NEGLIGIBLE)  # All larger ones as one.
            units, kept = np.append(cells, cells[-1] + max(beyond, 1))[:, None], chance > NEGLIGIBLE
            picking = costs.total(rules.pick_costs(self.faces.take(rows), levels, units[kept], charges))
            found.append((chance[kept], np.maximum(cells - units[kept], 0).astype(np.int64), picking))
        return found

    def _before_demand(self, later: Floats, kind: int, ordered: Ordered | None) -> Floats:
        """A customer whose next state is the first has come in this period."""
        ahead = np.zeros_like(later)
        for came in itertools.product([False, True], repeat=len(self.customers)):
            part = tuple(slice(0, 1) if each else slice(1, None) for each in came)
            if (block := later[part]).size:
                if (kind, came) not in self._periods:
                    self._periods[kind, came] = self._period(kind, came, None)
                period = self._period(kind, came, ordered) if ordered else self._periods[kind, came]
                for face, (matrix, cost) in enumerate(period):
                    block = _along(matrix, block, self._axis(face)) + cost
                ahead[part] = block
        for customer in range(len(self.customers)):
            ahead = _along(self.customers.transitions(customer, self._a_period_of[kind]), ahead, customer)
        return ahead

    def _period(self, kind: int, came: tuple[bool, ...], ordered: Ordered | None) -> list[tuple[Floats, Floats]]:
        """By face: the chances of moving from each level to each, and the picking cost."""
        period, items, customers = self._a_period_of[kind], self.demand.items, self.customers
        demand: Distribution = self.demand.own.on(period)
        if any(came):
            orders, chance = customers.orders.on(period), np.array(came, dtype=float)[customers.line_customer]
            own = Terms(demand, items, items, np.ones(len(items)))
            demand = Sum(len(items), [own, Terms(orders, orders.rows, customers.line_item, chance)])
        demand, charges = ordered(demand) if ordered else demand, self.demand.timeline.charges(period)
        by_face = []
        for face, levels in enumerate(self.levels):
            rows, cells = np.full(len(levels), face), np.arange(len(levels))
            reached, drop = demand.cdf(rows, cells), cells[:, None] - cells
            matrix = np.where(drop >= 0, np.diff(reached, prepend=0)[drop], 0)
            matrix[:, 0] += 1 - reached
            picking = costs.total(rules.expected_pick_costs(self.faces.take(rows), levels, demand, charges, rows))
            by_face.append((matrix, self._on_face(picking, face)))
        return by_face
