"""What really happens in a run, and how much of it the deciders are told."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pickface.demand.arrivals import UNKNOWN_GAP
from pickface.demand.dependence import UNKNOWN
from pickface.demand.model import DemandModel, Memory
from pickface.runtime.arrays import Array, Floats, Ints
from pickface.simulator.counting import Hidden, Luck, behind, counted, luck_of
from pickface.site.faces import Stock
from pickface.site.situation import Situation

START, DEMAND, DECIDERS, COUNTS, LUCK = range(5)


class Record(NamedTuple):
    """A replay's demand, by period and item."""

    picked: Ints
    seen: Floats  # What a history learns of that. NaN is unknown.


@dataclass(frozen=True)
class TruePeriod:
    now: Situation  # As the deciders see it, but for their own stock.
    demand: Ints
    luck: Luck | None


class World:
    """Each run has its own random streams, so its outcome does not depend on where or with what it is run."""

    def __init__(
        self,
        first: Situation,
        days: int,
        seed: int,
        truth: DemandModel | None = None,
        recorded: Record | None = None,
        random_start: bool = False,
        learns: bool = True,
    ) -> None:
        """Demand is drawn from what the deciders believe, unless there is a truth or a record.

        From those the forecast `learns` each day, which is wasted on a decider that does not use it.
        """
        if uncertainty := first.stock.uncertainty:
            first = replace(first, stock=replace(first.stock, uncertainty=uncertainty.whole(first.demand)))
        self.first, self.days, self.seed, self.random_start = first, days, seed, random_start
        self.length = first.timeline.periods_before(days)
        self.belief, self.truth, self.recorded = first.demand, truth or first.demand, recorded
        self.learns = learns and (recorded is not None or self.truth is not self.belief)
        place = {name: index for index, name in enumerate(self.truth.customers.ids)}
        self._true_customer = np.array([place.get(name, -1) for name in self.belief.customers.ids], dtype=np.int64)

    @property
    def starts_differ(self) -> bool:
        unknown_visits = bool(np.any(self.truth.memory.days_since == UNKNOWN_GAP))
        return self.random_start or unknown_visits or self.first.stock.uncertainty is not None

    def stream(self, run: int, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, run, purpose])

    def start(self, run: int) -> Situation:
        """The first period, with the true demand model."""
        now, rng, memory = self.first, self.stream(run, START), self.truth.memory
        days_since = self.truth.customers.settle(memory.days_since, rng.random(len(memory.days_since)), 0)
        stock = Stock(rng.integers(0, now.faces.fill_to + 1)) if self.random_start else now.stock
        return replace(now, stock=stock, demand=self.truth, memory=replace(memory, days_since=days_since))

    def first_stock(self, run: int) -> tuple[Stock, Hidden | None]:
        """As the deciders are told it, and what lies behind that."""
        stock = counted(self.first, self.start(run).stock.level) if self.random_start else self.first.stock
        return stock, behind(replace(self.first, stock=stock), self.stream(run, COUNTS))

    def seen_through(self, run: int) -> Situation:
        """The first period for a decider that knows every level."""
        now, (stock, hidden) = self.start(run), self.first_stock(run)
        stock = replace(stock, level=hidden.level, uncertainty=None) if hidden else stock
        return replace(now, faces=now.faces.counted_exactly(), stock=stock)

    def periods(self, run: int) -> Iterator[TruePeriod]:
        first, belief, timeline = self.start(run), self.belief, self.first.timeline
        today = np.zeros(len(first.faces))
        today += np.nan if timeline.demand_span(0)[0] else 0  # A day that has begun is never wholly seen.
        rng, unseen = self.stream(run, LUCK), first.faces.unseen  # Without counts, no period's demand is seen either.
        for period, (told, demand, seen) in enumerate(self._happenings(run, first)):
            told = belief.blank_memory() if unseen and period else told
            orders = demand if first.orders_known else None if period else first.open_orders
            now = replace(first, demand=belief, memory=told, period=period, open_orders=orders)
            yield TruePeriod(now, demand, luck_of(first.faces, rng))
            if self.learns and not unseen:
                today += seen
                if timeline.ends_day(period):
                    belief, today = belief.having_seen(timeline.day(period), today), np.zeros(len(today))

    def demands(self, run: int) -> Ints:
        """Those of `periods`, a row each, without fitting the forecast along the way."""
        return np.array([demand for _, demand, _ in self._happenings(run, self.start(run))])

    def _happenings(self, run: int, first: Situation) -> Iterator[tuple[Memory, Ints, Array]]:
        """By period: what the deciders are told before it, its demand, and what a history records of that."""
        rng, memory, told = self.stream(run, DEMAND), first.memory, self.belief.memory
        told = told if self.recorded is not None else replace(told, days_since=self._tell(memory))
        for period in range(self.length):
            before = told
            if self.recorded is None:
                demand, memory = self.truth.sample(period, memory, rng)
                seen, told = memory.latest, told.after(memory.latest, self._tell(memory))
            else:
                demand, seen = self.recorded.picked[period], self.recorded.seen[period]
                told = told.after(np.where(np.isnan(seen), UNKNOWN, demand), np.full_like(told.days_since, UNKNOWN_GAP))
            if period == 0 and first.open_orders is not None:
                demand = np.maximum(demand, first.open_orders)
                if first.orders_known:
                    demand = seen = first.open_orders
            yield before, demand, seen

    def _tell(self, memory: Memory) -> Ints:
        """Customers are matched by id; one who does not really exist has an unknown last visit."""
        return np.append(memory.days_since, UNKNOWN_GAP)[self._true_customer]
