"""Trying min/max levels with a real crew. A price says who should wait; only a simulation shows the queue."""

import itertools
from dataclasses import replace

import numpy as np

from pickface.deciders.rules import MinMax
from pickface.min_max.long_run import MinMaxLevels
from pickface.runtime.arrays import Ints
from pickface.runtime.deadline import Deadline
from pickface.simulator.counting import behind, counted, luck_of
from pickface.simulator.running import COSTS, live_through
from pickface.site.faces import Stock
from pickface.site.labour import Crew
from pickface.site.situation import Situation
from pickface.tuning import levels as tuning


class Trial:
    """The same open weeks for all levels and crews. They depend on neither the stock nor the request's seed."""

    def __init__(self, now: Situation) -> None:
        rng, demand, week = np.random.default_rng(0), now.demand, now.timeline.ordinary_week
        self.first, memory, self.demands = week.start, demand.blank_memory(), []
        self.now = replace(now, stock=Stock(rng.integers(0, now.faces.fill_to + 1)), open_orders=None)
        affordable = tuning.FACE_WEEKS // len(now.faces) // now.timeline.periods_in(1)
        weeks = int(np.clip(affordable, tuning.FEWEST_WEEKS, tuning.MOST_WEEKS))
        self.settling, self.periods = tuning.SETTLING_WEEKS * len(week), weeks * len(week)
        for period in itertools.islice(itertools.cycle(demand.typical_weeks), self.settling + self.periods):
            picked, memory = demand.sample(period, memory, rng)
            self.demands.append(picked)

    def cost_per_day(self, levels: MinMaxLevels, crew: Crew, reserve: Ints | None = None) -> float:
        """With a reserve, the orders are known."""
        rule, rng = MinMax(levels.reorder_below, levels.fill_to, "lowest_fill", reserve), np.random.default_rng(0)
        stock, total = counted(self.now, np.minimum(self.now.stock.level, levels.fill_to)), 0.0
        hidden, chance = behind(replace(self.now, stock=stock), np.random.default_rng(1)), np.random.default_rng(2)
        crews: tuple[Crew, ...] = (crew,)
        first = replace(self.now, orders_known=reserve is not None)
        for period, demand in enumerate(self.demands):
            orders = demand if first.orders_known else None
            now = replace(first, crews=crews, stock=stock, period=self.first + period, open_orders=orders)
            decision, luck = rule.decide(now, Deadline(0), rng), luck_of(now.faces, chance)
            figures, (stock, crews, hidden, _) = live_through(now, decision, demand, hidden, luck)
            total += sum(figures[: len(COSTS)]) * (period >= self.settling)
        return total / self.periods * first.timeline.periods_in(1)
