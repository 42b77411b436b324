"""Prices on the space, the bins, the changes and the labour, at which each face can choose its size alone.

They come from column generation: a linear program mixes the choices that groups of faces made at earlier prices, and
its duals are the next prices. At any prices, the faces' choices less the worth of all supplies are a lower bound.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pickface.deciders.stochastic_program import highs
from pickface.face_sizes.grids import Table
from pickface.face_sizes.labour import Labour
from pickface.face_sizes.room import Options, Room
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of, sum_by
from pickface.runtime.compiling import kernel
from pickface.tuning import face_sizes as tuning

SOLVER_SECONDS = 600
KEPT_TABLES = 3
# Against one face's space or one bin. So where the limits clash, more changes are asked for first.
ONE_MORE_CHANGE = 1e-3


class Prices(NamedTuple):
    space: Floats  # By face: that of its zone.
    bin: Floats  # Last, 0 for no bin.
    change: float  # With what a change costs.
    work: Floats  # By face: that of its crew.


class Priced(NamedTuple):
    prices: Prices
    table: Table  # At just these prices of labour.
    bound: float  # For the listed options.
    mixed: Ints  # The options that the linear program uses.
    gainful: Flags  # By option, whether it ever did better than the next smaller one.
    gap: float  # The cost that may stay unproven.


class ShortError(Exception):
    """No sizes meet all the limits."""

    def __init__(self, lacking: Floats) -> None:
        super().__init__(lacking)
        self.lacking = lacking  # By supply: the least, all together, that would do if faces could be split.


def priced(options: Options, table: Table, prices: Prices) -> Floats:
    own = prices.work[options.face] * table.work + prices.space[options.face] * options.volume
    return table.cost + own + prices.bin[options.bin] + prices.change * options.changed


@kernel
def choose(first: Ints, options: Options, table: Table, prices: Prices, chosen: Ints, figures: Floats) -> None:
    """Where this table has a better option for a face, note it with its priced cost, its cost and its work."""
    for face in range(len(chosen)):
        least, best = figures[0, face], -1
        for option in range(first[face], first[face + 1]):
            total = table.cost[option] + prices.work[face] * table.work[option] + prices.bin[options.bin[option]]
            total += prices.space[face] * options.volume[option] + prices.change * options.changed[option]
            if total < least:
                least, best = total, option
        if best >= 0:
            chosen[face], figures[0, face] = best, least
            figures[1, face], figures[2, face] = table.cost[best], table.work[best]


class Market:
    """The linear program. Its rows are the supplies, the crews and the groups; its first columns are what it buys."""

    def __init__(self, room: Room, options: Options, crew: Ints, labour: Labour, scale: float) -> None:
        self.room, self.options, self.crew, self.labour, self.scale = room, options, crew, labour, scale
        self.first = offsets_of(np.bincount(options.face, minlength=len(room)))
        rank = np.argsort(np.lexsort((crew, room.zone)))
        self.group = np.unique(rank * tuning.GROUPS // len(room) + room.zone * len(room), return_inverse=True)[1]
        self.groups, self.supplies, crews = self.group.max() + 1, len(room.supplies), len(labour.staff)
        faces = np.maximum(np.bincount(crew, minlength=crews), 1)
        self.measures = np.concatenate([room.measures, np.maximum(labour.staff + labour.flex, 1e-3) / faces])
        rows, self.bought = len(self.measures), self.supplies + 2 * crews
        bought = np.concatenate([np.arange(rows), np.arange(self.supplies, rows)])
        matrix = sparse.csc_array(
            (-np.ones(self.bought), (bought, np.arange(self.bought))), (rows + self.groups, self.bought)
        )
        most = np.concatenate(
            [np.concatenate([room.supplies + room.slack, labour.staff]) / self.measures, np.ones(self.groups)]
        )
        least = np.concatenate([np.full(rows, -np.inf), np.ones(self.groups)])
        limits = np.concatenate([np.full(rows, np.inf), labour.flex / self.measures[self.supplies :]])
        costs = np.concatenate([np.ones(self.supplies - 1), [ONE_MORE_CHANGE], np.zeros(2 * crews)])
        self.solver = highs.solver_with(
            highs.highs_options(0, SOLVER_SECONDS) | {"presolve": "off", "simplex_strategy": 4}
        )
        model = highs.model_of(costs, matrix, (least, most), limits, np.zeros(0, dtype=bool))
        highs.check(self.solver.passModel(model), "the prices' program")
        self.offers: list[tuple[Ints, Ints]] = []  # The faces' options, and the groups for which they became columns.

    def prices_of(self, duals: Floats, change_cost: float) -> Prices:
        zones, last = len(self.room.space), self.supplies - 1
        bins = np.append(duals[zones:last], 0.0)
        return Prices(duals[self.room.zone], bins, float(duals[last]) + change_cost, duals[self.supplies + self.crew])

    def choices(self, tables: Sequence[Table], prices: Prices) -> tuple[Ints, Floats]:
        chosen, figures = np.zeros(len(self.room), dtype=np.int64), np.full((3, len(self.room)), np.inf)
        for table in tables:
            choose(self.first, self.options, table, prices, chosen, figures)
        return chosen, figures

    def _offer(self, chosen: Ints, cost: Floats, work: Floats, groups: Ints) -> None:
        faces = np.arange(len(chosen))
        worked = sparse.csc_array((work, (self.crew, faces)), (len(self.labour.staff), len(faces)))
        uses = sparse.diags_array(1 / self.measures) @ sparse.vstack(
            [self.room.uses(self.options.take(chosen)), worked]
        )
        members = sparse.csc_array((np.ones(len(faces)), (faces, self.group)))
        columns = sparse.vstack([uses @ members, sparse.eye_array(self.groups)], format="csc")[:, groups]
        costs, count = (
            np.minimum(sum_by(self.group, cost, self.groups)[groups] / self.scale, highs.LARGEST),
            len(groups),
        )
        entries = columns.nnz, columns.indptr[:-1], columns.indices, np.minimum(columns.data, highs.LARGEST)
        highs.check(self.solver.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *entries), "a column")
        self.offers.append((chosen.astype(np.int32), groups))

    def _improve(
        self, tables: Sequence[Table], change_cost: float, gap: Callable[[float], float]
    ) -> tuple[float, Floats]:
        """The program's least cost with these tables, and the price of each supply and crew."""
        for step in range(tuning.MOST_STEPS + 1):
            highs.run_apart(self.solver)
            value, duals = self.solver.getObjectiveValue() * self.scale, np.array(self.solver.getSolution().row_dual)
            prices = np.maximum(-duals[: -self.groups], 0) * self.scale / self.measures
            chosen, (least, cost, work) = self.choices(tables, self.prices_of(prices, change_cost))
            gains = duals[-self.groups :] * self.scale - sum_by(self.group, least, self.groups)
            gaining = np.flatnonzero(gains > 1e-7 * self.scale)
            if gains[gaining].sum() <= gap(value) or step == tuning.MOST_STEPS:
                break
            self._offer(chosen, cost + change_cost * self.options.changed[chosen], work, gaining)
        return value, prices

    def _open(self, table: Table) -> None:
        """Find choices that meet the limits, by buying as little as possible beyond them. Then count the real costs."""
        options, nothing, labour = self.options, np.zeros(len(table.cost)), self.labour
        free = Table(table.prices, nothing, nothing)
        kept, _ = self.choices([free], self.prices_of(np.zeros(len(self.measures)), 1.0))
        self._offer(kept, nothing[kept], nothing[kept], np.arange(self.groups))
        self._improve([free], 0.0, lambda value: np.inf if value <= 0 else 0.0)
        weights = np.array(self.solver.getSolution().col_value)
        if weights[: self.supplies].sum() > 1e-6:
            raise ShortError(weights[: self.supplies] * self.room.measures)
        offers, self.offers, added = self.offers, [], len(weights) - self.bought
        self.solver.deleteCols(added, np.arange(self.bought, len(weights), dtype=np.int32))
        for chosen, groups in offers:
            cost = table.cost[chosen] + self.room.change_cost * options.changed[chosen]
            self._offer(chosen, cost, table.work[chosen], groups)
        columns, measures = np.arange(self.bought, dtype=np.int32), self.measures[self.supplies :] / self.scale
        costs = np.concatenate([np.zeros(self.supplies), labour.top_price * measures, labour.flex_price * measures])
        self.solver.changeColsCost(self.bought, columns, np.minimum(costs, highs.LARGEST))
        self.solver.changeColsBounds(self.supplies, columns, np.zeros(self.supplies), weights[: self.supplies])

    def _mixed(self) -> Ints:
        weights, found = np.array(self.solver.getSolution().col_value[self.bought :]), []
        parts = np.split(weights, np.cumsum([len(groups) for _, groups in self.offers])[:-1])
        for (chosen, groups), own in zip(self.offers, parts, strict=True):
            found.append(chosen[np.isin(self.group, groups[own > 1e-9])])
        return np.unique(np.concatenate(found)).astype(np.int64)

    def settle(self, table_at: Callable[[Floats], Table], start: Floats, gap: Callable[[float], float]) -> Priced:
        """From this price of labour on. `gap` says how much of a cost may stay unproven."""
        tables, room = [table_at(start)], self.room
        gainful = _gainful(self.options, tables[0])
        self._open(tables[0])
        for _ in range(tuning.MOST_TABLES):
            value, duals = self._improve(tables, room.change_cost, lambda value: gap(value) / 10)
            duals[self.supplies :] = wanted = np.minimum(duals[self.supplies :], self.labour.top_price)
            if not np.array_equal(wanted, tables[-1].prices):
                tables = [*tables[1 - KEPT_TABLES :], table_at(wanted)]
                gainful |= _gainful(self.options, tables[-1])
            prices = self.prices_of(duals, room.change_cost)
            worth = duals[: self.supplies] @ (room.supplies + room.slack) + self.labour.worth(wanted).sum()
            bound = self.choices(tables[-1:], prices)[1][0].sum() - worth
            if value - bound <= gap(value) / 2:
                break
        return Priced(prices, tables[-1], float(bound), self._mixed(), gainful, gap(value))


def _gainful(options: Options, table: Table) -> Flags:
    """A new free size that costs just what the one before it does only takes more space."""
    same = (np.diff(options.face) == 0) & options.changed[:-1] & (options.bin[1:] < 0)
    for figure in (table.cost, table.work):
        same &= np.abs(np.diff(figure)) <= 1e-12 * figure[1:]
    return np.append(True, ~same)
