"""The stock to expect after each possible restock, and what the faces would do at given prices."""

import itertools
from collections.abc import Sequence

import numpy as np

from pickface.deciders.lookahead.outlook import Outlook
from pickface.deciders.lookahead.unseen.ages import Ages, after_a_restock
from pickface.deciders.lookahead.unseen.tables import Lines, UnseenBatch
from pickface.demand.since_count import Steps
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.cores import on_all_cores
from pickface.site.faces import Slots
from pickface.site.possible_levels import PossibleLevels
from pickface.site.projection import Projection
from pickface.site.situation import Situation
from pickface.tuning import uncertainty as tuning

PAIRS_IN_A_PIECE = 120_000  # Faces times the periods' square.

Kinds = tuple[int, ...]


class UnseenModel:
    """What holds for as long as the demand model does."""

    def __init__(self, now: Situation) -> None:
        faces, self.demand, timeline = now.faces, now.demand, now.timeline
        self.stepper = now.stepper()
        self.full = after_a_restock(faces, now.demand.own.dispersion)
        usual = self.stepper.mixed(list(timeline.ordinary_week))
        self.ages = Ages.of(faces, self.full, usual, timeline.mean_charges, tuning.PLAN_AGES)
        self._left: dict[Kinds, Floats] = {}

    def left(self, starts: Sequence[PossibleLevels], demands: Sequence[Steps]) -> Floats:
        """By start, period and face, from before the first until after the last."""
        since = itertools.accumulate(demands, Steps.plus, initial=self.stepper.nothing())
        return np.array([[start.left_after(each) for start in starts] for each in since]).transpose(1, 0, 2)

    def left_after_each(
        self, starts: Sequence[PossibleLevels], periods: range, demands: Sequence[Steps]
    ) -> tuple[Floats, list[Floats], list[int]]:
        """That from these starts, and for a restock in each later period: the distinct tables, and each one's place."""
        kinds, wanted, places = tuple(map(self.demand.kind_of, periods[1:])), dict[Kinds, int](), []
        for start in range(len(kinds)):
            rest = kinds[start:]
            key = next((each for each in (*wanted, *self._left) if each[: len(rest)] == rest), rest)
            wanted.setdefault(key, start)
            places.append(list(wanted).index(key))
        new = [key for key in wanted if key not in self._left]
        work = [(starts, demands), *(([self.full], demands[1 + wanted[key] :]) for key in new)]
        from_now, *found = on_all_cores(lambda piece: self.left(*piece), work)
        tables = self._left | {key: table[0] for key, table in zip(new, found, strict=True)}
        self._left = {key: tables[key] for key in wanted}
        return from_now, list(self._left.values()), places


class UnseenOutlook(Outlook):
    def __init__(self, model: UnseenModel, now: Situation, periods: int) -> None:
        super().__init__(now, np.ones((periods, 1)), np.zeros(len(now.faces), dtype=bool))
        self.model, self.quantity = model, now.within_the_shift(now.quantity, now.fills_partly)
        projection = Projection(now.faces, now.stock, self.quantity)
        self.restocking_cost = projection.restocking()
        self.lines = self._lines(now.stock.possible_levels, projection.level + projection.moved)

    def _lines(self, waiting: PossibleLevels, restocked: Ints) -> Lines:
        model, now, periods = self.model, self.now, self.coming
        a_period_of = {model.demand.kind_of(period): period for period in periods}
        by_kind = dict(zip(a_period_of, map(model.stepper.on, a_period_of.values()), strict=True))
        demands = [by_kind[model.demand.kind_of(period)] for period in periods]
        if now.open_orders is not None:
            demands[0] = model.stepper.of(now.period_demand)
        starts = [waiting, PossibleLevels(waiting.first, restocked, waiting.chance)]
        from_now, tables, places = model.left_after_each(starts, periods, demands)
        left = np.zeros((2 + len(tables), len(periods) + 1, len(now.faces)))
        for row, table in enumerate([*from_now, *tables]):
            left[row, : len(table)] = table[: len(periods) + 1]
        level = np.array([each.mean_of(each.level) for each in (*starts, *[model.full] * len(tables))])
        demand = np.cumsum([0 * level[0], *(each.mean for each in demands)], axis=0)
        charges = np.array(list(map(now.timeline.charges, periods)), dtype=np.float64)
        return Lines(np.array([0, 1, *(2 + place for place in places)]), left, level, demand, charges)

    def hiring(self, flex: int) -> "UnseenOutlook":
        return UnseenOutlook(self.model, self.now.hiring(flex), self.periods)

    def pieces(self, rows: Ints) -> list[Ints]:
        return np.array_split(np.arange(len(rows)), min(-(-len(rows) * self.periods**2 // PAIRS_IN_A_PIECE), len(rows)))

    def batch(self, rows: Ints) -> UnseenBatch:
        slots, first = Slots(*(each[rows] for each in self.slots)), (self.quantity[rows], self.restocking_cost[rows])
        return UnseenBatch(rows, self.now.faces, slots, self.lines, self.model.ages.take(rows), *first)

    def kinds(self) -> tuple[Ints, Ints, Ints, Ints]:
        same, own = np.zeros(self.periods, dtype=np.int64), np.arange(self.periods)
        return same, same, own, own
