"""What it costs to leave a face for so long after a restock, on average periods.

With packs, a restock is taken to leave a typical mix of levels.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy import special

from pickface.demand.since_count import Steps
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.cores import on_all_cores
from pickface.site import costs, rules
from pickface.site.faces import Faces, Slots
from pickface.site.possible_levels import PossibleLevels
from pickface.timeline import DailyCharges
from pickface.tuning import uncertainty as tuning

AGES_IN_A_PIECE = 64_000
# The levels that a restock is taken to find, in sds of the demand in a full face's life.
FOUND = 0.5 + special.ndtri((np.arange(8) + 0.5) / 8)


def after_a_restock(faces: Faces, dispersion: Floats) -> PossibleLevels:
    """With packs, the level that a restock leaves depends on the one that it finds."""
    fill_to, pack_size = faces.fill_to[:, None], faces.pack_size[:, None]
    found = np.rint(FOUND * np.sqrt(fill_to * (1 + dispersion[:, None]))).astype(np.int64)
    found = np.minimum(found if faces.backlog else np.maximum(found, 0), np.maximum(fill_to - pack_size, 0))
    level = (found + rules.in_whole_packs(fill_to - found, pack_size))[:, : len(FOUND) if pack_size.max() > 1 else 1]
    count = level.shape[1]
    return PossibleLevels(np.arange(len(faces) + 1) * count, level.ravel(), np.full(level.size, 1 / count))


class Ages(NamedTuple):
    """By face and age, from 0 on. Each is `stride` periods after the last."""

    stride: Ints  # By face, as is
    demand: Floats  # a period's mean.
    level: Floats  # To expect.
    picking: Floats  # The cost of all picks until then.
    # Of a restock at that age:
    restocking: Floats  # its cost, with what it loses by being late,
    slots: Floats
    periods: Floats  # and the length of such a cycle. One that is late leaves the next a little more stock.

    def take(self, rows: Ints) -> "Ages":
        return Ages._make(column[rows] for column in self)

    def values(self, price: float, bulk_pick: Floats, backlog: bool) -> tuple[Floats, Floats]:
        """What each age still costs beyond the long-run cost of a period, and by face that cost, at this price."""
        cycle, age = self.picking + self.restocking + price * self.slots, np.arange(self.picking.shape[1])
        idle = np.full(len(cycle), np.inf) if backlog else bulk_pick * self.demand
        rate = np.minimum(idle, np.min(cycle[:, 1:] / self.periods[:, 1:], axis=1))[:, None]
        until = self.picking - rate * age * self.stride[:, None]
        # Where no cycle beats an empty face, one that is restocked is left to run down.
        runs_down = rate == idle[:, None]
        restocked = cycle - rate * self.periods + until[:, -1:] * runs_down
        restocked[:, 0] = np.inf
        best = np.minimum.accumulate(restocked[:, ::-1], axis=1)[:, ::-1]
        return np.minimum(best, np.where(runs_down, until[:, -1:], np.inf)) - until, rate[:, 0]

    @classmethod
    def of(cls, faces: Faces, full: PossibleLevels, period: Steps, charges: DailyCharges, count: int) -> Self:
        """`period` is on all of each face's cells."""
        slots, pieces = faces.slots, np.array_split(np.arange(len(faces)), -(-len(faces) * count // AGES_IN_A_PIECE))

        def of_piece(rows: Ints) -> Ages:
            own = Slots(*(each[rows] for each in slots))
            return cls._of(faces.take(rows), own, full.take(rows), period.take(rows), charges, count)

        return cls(*map(np.concatenate, zip(*on_all_cores(of_piece, pieces), strict=True)))

    @classmethod
    def _of(
        cls, faces: Faces, work: Slots, full: PossibleLevels, period: Steps, charges: DailyCharges, count: int
    ) -> Self:
        mean, start = period.mean[:, None], full.mean_of(full.level)[:, None]
        usual, rates = np.maximum(period.mean, 1e-12), faces.rates
        owing = 2 * rates.restock / np.maximum(rates.bulk_pick * charges.backlog * usual, 1e-100) * faces.backlog
        life = np.minimum(np.sqrt((np.maximum(start[:, 0], 1) / usual) ** 2 + owing), 1e9)  # With a backlog that pays.
        stride = np.ceil(tuning.LIVES * life / count).astype(np.int64)
        one, since, left = (
            period.times(stride),
            Steps.nothing(period.step, np.diff(period.first)),
            np.zeros((len(faces), count + 2)),
        )
        for age in range(count + 2):
            left[:, age] = full.left_after(since)
            if left[:, age].max() < 1e-9:
                break
            since = since.plus(one)
        rates, each = costs.Rates(*(rate[:, None] for rate in faces.rates)), stride[:, None]
        periods = each * np.arange(count + 2)
        level = start - mean * periods if faces.backlog else left
        picked, owed = -np.diff(left) / each, np.maximum(left - level, 0)
        short = np.maximum(mean - picked, 0)
        # Within a stride, a period's start and its end lie on the line between two ages.
        at_start = owed[:, :-1] + np.diff(owed) * (each - 1) / 2 / each
        at_end = left[:, 1:] + picked * (each - 1) / 2
        spent = each * costs.total(
            costs.of_units(rates, picked, short + charges.backlog * at_start, charges.holding * at_end)
        )
        late, lost, level = faces.late[:, None], short - short[:, :1], level[:, :-1]
        restocking = costs.restocking(rates, left[:, :-1], start)
        restocking += late * costs.lateness(rates, lost, owed[:, :-1], charges, faces.backlog)
        slots = work.fixed[:, None] + work.per_unit[:, None] * (start - level)
        longer = late * lost / np.maximum(mean, 1e-12) * (not faces.backlog)
        restocking += longer * spent[:, :1] / each
        before = np.cumsum(spent, axis=1) - spent
        return cls(stride, period.mean, level, before, restocking, slots, periods[:, :-1] + longer)
