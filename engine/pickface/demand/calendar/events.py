"""Learning the effects of events, and of the days after them."""

from typing import NamedTuple

import numpy as np

from pickface.demand.calendar.pooling import LEAST_FACTOR, MOST_FACTOR, Measured, Pool, beyond_noise, trust_in
from pickface.demand.calendar.record import Record
from pickface.demand.calendar.runs import Grouped, Runs
from pickface.demand.calendar.splitting import by_run
from pickface.runtime.arrays import Floats, Ints
from pickface.tuning import calendar as tuning

LEAST_STATED = 0.01


class Lesson(NamedTuple):
    """By name, over all items: what one more occasion is expected to do."""

    factor: Floats
    factor_variance: Floats
    occasions: Ints  # Those in the history.


class Turn:
    """Some names' runs, with their factors as they stand in the record."""

    def __init__(self, grouped: Grouped) -> None:
        self.grouped, self.runs = grouped, grouped.runs
        self.is_stated = ~np.isnan(self.runs.stated)
        # A past day that was stated to have next to no demand is left out, whatever it sold.
        self._stated = np.where(self.is_stated, self.runs.stated * (self.runs.stated >= LEAST_STATED), 1.0)
        self.factor: Floats = self._stated
        self.factor_variance: Floats = np.zeros(len(self.factor))
        self.evidence: Floats = np.zeros(len(self.factor))
        self.weight: Floats = np.ones(len(self.factor))
        self.effect: Floats = np.ones(grouped.names)
        self.unevenness: Floats = np.zeros(grouped.names)
        unknown = np.full(grouped.names, np.inf)
        self.measured = Measured(self.effect, unknown, unknown, np.zeros(grouped.names, dtype=np.int64))

    def learn_names(self, record: Record) -> None:
        """One effect for all runs of a name, which is enough to tell overlapping ones apart."""
        self._measure(record)
        self._take(
            np.where(self.is_stated, self.factor, np.maximum(self.effect, LEAST_FACTOR)[self.grouped.name]), record
        )

    def learn(self, record: Record, unless_idle: bool = False) -> None:
        """Each run's own effect. `unless_idle` spares that work if no name has any."""
        pool = self._measure(record)
        if unless_idle and np.all(self.effect == 1):
            return
        factor, self.factor_variance, self.evidence, self.weight, self.unevenness = by_run(pool, self.effect)
        if self.is_stated.any():  # Its past days may show it to be wrong, which must not move the level either.
            stated = np.where(self._stated > 0, self._stated, 1.0)
            unsure, worth = (tuning.UNEVEN * np.log(stated)) ** 2, np.maximum(pool.seen.worth * stated, 1e-12)
            ratio = pool.ratio / stated
            trust = trust_in(ratio, 1 / worth, unsure, tuning.SURE_OF_ONE)
            corrected = self._stated * np.maximum(1 + trust * (ratio - 1), LEAST_FACTOR)
            weight = np.maximum(1 / (1 + unsure * worth), tuning.LEAST_WEIGHT)
            factor, self.weight = np.where(self.is_stated, [corrected, weight], [factor, self.weight])
        self._take(factor, record)

    def _measure(self, record: Record) -> Pool:
        grouped = self.grouped
        pool = Pool(grouped, record.seen_in(self.runs, self.factor), record.today, record.ordinary.swing)
        ratio, by_chance, variance, _ = self.measured = pool.measured(grouped.name_of_occasion, grouped.names)
        noise = np.maximum(by_chance, variance / np.maximum(ratio, 1) ** 2)
        trust = beyond_noise(2 * (np.sqrt(ratio) - 1), noise, tuning.SURE_OF_NAME)
        self.effect = np.clip(1 + trust * (ratio - 1), 0, MOST_FACTOR)
        return pool

    def _take(self, factor: Floats, record: Record) -> None:
        record.multiply(self.runs, np.divide(factor, self.factor, out=np.ones(len(factor)), where=self.factor > 0))
        self.factor = factor


class Events:
    """The days of all events, or else those after them."""

    def __init__(self, turns: list[Grouped], names: int, unseen_variance: float) -> None:
        self.turns, self.names, self.unseen_variance = list(map(Turn, turns)), names, unseen_variance

    def lesson(self) -> Lesson:
        """A name that was seldom or never seen may be off by as much as the others turned out to matter."""
        factor, uneven, variance = np.ones(self.names), np.zeros(self.names), np.full(self.names, np.inf)
        occasions = np.zeros(self.names, dtype=np.int64)
        for turn in self.turns:
            names = turn.grouped.given_name
            factor[names], uneven[names] = turn.effect, turn.unevenness
            variance[names], occasions[names] = turn.measured.variance, turn.measured.occasions
        sizes = np.minimum(np.log(factor + 1e-9) ** 2 + uneven, 1)[occasions > 0]
        usual = (sizes.sum() + self.unseen_variance) / (len(sizes) + 1)
        relative = np.maximum(variance / np.maximum(factor, 0.1) ** 2, 1e-12)
        return Lesson(factor, 1 / (1 / relative + 1 / max(usual, 1e-12)), occasions)

    def from_day(self, day: int) -> list[tuple[Runs, Floats, Floats]]:
        """The runs that reach this day or a later one, with their factors and variances."""
        of_name, found = self.lesson().factor_variance, list[tuple[Runs, Floats, Floats]]()
        for turn in self.turns:
            runs = turn.runs.take(late := turn.runs.stop > day)
            factor_variance = (turn.factor_variance[late] + of_name[runs.name]) * ~turn.is_stated[late]
            factor = np.where(turn.is_stated[late], runs.stated, turn.factor[late])
            found.append((runs, factor, factor_variance / (1 + factor_variance * turn.evidence[late])))
        return found
