"""The rule of a large WMS: restock for the orders in hand, and top off with the labour that is left."""

import math
from dataclasses import dataclass

import numpy as np

from pickface.choices import ShortFirst
from pickface.deciders.protocol import Decision
from pickface.deciders.rules import in_order, periods_covered, units_for
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.deadline import Deadline
from pickface.site import costs, rules
from pickface.site.allocator import allocate_in_order
from pickface.site.situation import Situation


@dataclass(frozen=True)
class WaveDemandRule:
    """Flex workers are hired for the faces that cannot meet their orders, and not to top off."""

    periods: float  # Of cover, after this period.
    selection: ShortFirst

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        level, orders, work = now.stock.level, 0 if now.open_orders is None else now.open_orders, now.work
        coming, *later = now.expected(1 + max(math.ceil(self.periods), now.timeline.periods_in(1)))
        short, left = level < orders, level - coming
        low = ~short & (np.maximum(left, 0) < units_for(self.periods, later))
        needy, topped = (np.flatnonzero(each & (now.quantity > 0)) for each in (short, low))
        if self.selection == "cheapest":
            slack = -now.saving_now(now.quantity) / work
            cover: Floats = (slack - self._spared_later(now, left) / work)[topped]
        else:
            slack = np.where(level < 0, level, level / np.maximum(orders, 1))
            cover = periods_covered(left[topped], [mean[topped] for mean in later])
        first = allocate_in_order(now.shift, work, needy, slack[needy])
        used = work[first].sum()
        rest = now.shift.hiring(now.shift.flex_for(used))
        then = allocate_in_order(rest._replace(committed=rest.committed + used), work, topped, cover)
        return in_order("wave_demand", now.quantity, short, np.concatenate([first, then]))

    @staticmethod
    def _spared_later(now: Situation, left: Floats) -> Floats:
        """What a restock would save in the next day's picks, if the face got no other."""
        demand = now.demand.next_day(now.period)

        def picking(level: Floats) -> Floats:
            whole: Ints = np.maximum(np.rint(level), 0).astype(np.int64)
            return costs.total(rules.expected_pick_costs(now.faces, whole, demand, now.dues))

        return picking(left) - picking(left + now.quantity)
