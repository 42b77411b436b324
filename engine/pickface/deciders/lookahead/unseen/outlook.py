"""The stock to expect after each possible restock, and what the faces would do at given prices."""

import itertools
from collections.abc import Sequence

import numpy as np

from pickface.deciders.lookahead.outlook import NO_WEIGHTS, BaseOutlook, Swept
from pickface.deciders.lookahead.sweep import Outputs
from pickface.deciders.lookahead.unseen.ages import Ages, after_a_restock
from pickface.deciders.lookahead.unseen.sweep import Lines, Restocks, sweep
from pickface.deciders.lookahead.workspace import Horizon
from pickface.demand.unbooked import Steps
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.cores import on_all_cores
from pickface.site.likely import Likely
from pickface.site.prospect import Prospect
from pickface.site.situation import Situation
from pickface.tuning import doubt as tuning

PAIRS_IN_A_PIECE = 200_000  # Faces times the periods' square.

Kinds = tuple[int, ...]


class UnseenModel:
    """What holds for as long as the demand model does."""

    def __init__(self, now: Situation) -> None:
        faces, self.demand, timeline = now.faces, now.demand, now.timeline
        self.stepper = now.stepper()
        self.full = after_a_restock(faces, now.demand.own.dispersion)
        usual = self.stepper.mixed(list(timeline.ordinary_week))
        self.ages = Ages.of(faces, self.full, usual, timeline.mean_dues, tuning.PLAN_AGES)
        self._left: dict[Kinds, Floats] = {}

    def left(self, starts: Sequence[Likely], demands: Sequence[Steps]) -> Floats:
        """By start, face and period, from before the first until after the last."""
        since = itertools.accumulate(demands, Steps.plus, initial=self.stepper.nothing())
        return np.array([[start.left_after(each) for start in starts] for each in since]).transpose(1, 2, 0)

    def left_after_each(
        self, starts: Sequence[Likely], periods: range, demands: Sequence[Steps]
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


class UnseenOutlook(BaseOutlook):
    def __init__(self, model: UnseenModel, now: Situation, periods: int) -> None:
        super().__init__(now, np.ones((periods, 1)), np.zeros(len(now.faces), dtype=bool))
        self.model, faces = model, now.faces
        self.quantity = quantity = now.within_the_shift(now.quantity, now.fills_partly)
        prospect, slots = Prospect(faces, now.stock, quantity), faces.slots
        slots_now = np.where(quantity > 0, faces.work_of(quantity) / faces.slot, np.inf)
        possible = (faces.capacity > 0) & ((faces.fill_to >= faces.pack_size) | faces.backlog)
        self.restocks = Restocks(
            faces.rates, slots, faces.late, possible, prospect.restocking(), slots_now, faces.backlog
        )
        self.lines = self._lines(now.stock.likely, prospect.level + prospect.moved)

    def _lines(self, waiting: Likely, restocked: Ints) -> Lines:
        model, now, periods = self.model, self.now, self.supply.periods
        a_period_of = {model.demand.kind_of(period): period for period in periods}
        by_kind = dict(zip(a_period_of, map(model.stepper.on, a_period_of.values()), strict=True))
        demands = [by_kind[model.demand.kind_of(period)] for period in periods]
        if now.open_orders is not None:
            demands[0] = model.stepper.of(now.period_demand)
        starts = [waiting, Likely(waiting.first, restocked, waiting.chance)]
        from_now, tables, places = model.left_after_each(starts, periods, demands)
        left = np.zeros((2 + len(tables), len(now.faces), len(periods) + 1))
        for row, table in enumerate([*from_now, *tables]):
            left[row, :, : table.shape[1]] = table[:, : len(periods) + 1]
        level = np.array([each.mean_of(each.level) for each in (*starts, *[model.full] * len(tables))])
        demand = np.cumsum(np.column_stack([0 * level[0], *(each.mean for each in demands)]), axis=1)
        dues = np.array(list(map(now.timeline.dues, periods)))
        return Lines(np.array([0, 1, *(2 + place for place in places)]), left, level, demand, dues)

    def hiring(self, flex: int) -> "UnseenOutlook":
        return UnseenOutlook(self.model, self.now.hiring(flex), self.periods)

    def sweep(self, horizon: Horizon, rows: Ints | None = None, weights: Floats = NO_WEIGHTS) -> Swept:
        quantity = self.quantity
        rows, out = np.arange(len(quantity)) if rows is None else rows, np.zeros((2, len(quantity)))
        count = max(len(rows) * self.periods**2 // PAIRS_IN_A_PIECE, 1)

        def solve(first: int) -> Floats:
            mine = rows[first::count].copy(), weights[first::count].copy()
            return sweep(*mine, self.lines, self.restocks, self.model.ages, horizon, out)

        used = np.sum(on_all_cores(solve, range(count)), axis=0)
        return Swept(Outputs.unkept(out[0], out[1] * (quantity > 0), quantity), *used)
