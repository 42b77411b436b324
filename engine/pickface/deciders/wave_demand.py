"""The rule of a large WMS: restock for the orders in hand, and top off with the labour that is left."""

import math
from dataclasses import dataclass

import numpy as np

from pickface.choices import ShortFirst
from pickface.deciders.protocol import Decision
from pickface.deciders.rules import at_landing, in_order, periods_covered, units_for
from pickface.demand.counts import Counts
from pickface.runtime.arrays import Floats
from pickface.runtime.deadline import Deadline
from pickface.site.allocator import allocate_in_order
from pickface.site.situation import Situation


@dataclass(frozen=True)
class WaveDemandRule:
    """Flex workers are hired for the faces that cannot meet their orders, and not to top off."""

    periods: float  # Of cover, after this period.
    selection: ShortFirst

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        level, orders, work = now.stock.position, 0 if now.open_orders is None else now.open_orders, now.work
        at_first, (coming, *later) = at_landing(now, 1 + max(math.ceil(self.periods), 1))
        short, left, cover = level < orders, at_first - coming, units_for(self.periods, later)
        low = ~short & ((np.maximum(left, 0) < cover) | ((left < 0) & (now.faces.lead_time > 0)))
        needy, topped = (np.flatnonzero(each & (now.quantity > 0)) for each in (short, low))
        if self.selection == "lowest_ratio":
            slack = np.where(level < 0, level, level / np.maximum(orders, 1))[needy]
            later_slack = periods_covered(left[topped], [mean[topped] for mean in later])
        else:
            at_once = now.saving_now(now.quantity) / work
            in_all = at_once + _spared(now, left, cover) / work
            slack, later_slack = -(at_once if self.selection == "cheapest" else in_all)[needy], -in_all[topped]
        first = allocate_in_order(now.shift, work, needy, slack)
        used = work[first].sum()
        rest = now.shift.hiring(now.shift.flex_for(used))
        then = allocate_in_order(rest._replace(committed=rest.committed + used), work, topped, later_slack)
        return in_order("wave_demand", now.quantity, short, np.concatenate([first, then]))


def _spared(now: Situation, left: Floats, mean: Floats) -> Floats:
    """What a restock would save on later demand of this mean, if the face got no other."""
    demand, rates = Counts(mean, now.demand.own.dispersion), now.faces.rates
    waiting, restocked = (np.maximum(np.rint(left + moved), 0).astype(np.int64) for moved in (0, now.quantity))
    units = demand.excess(demand.rows, waiting) - demand.excess(demand.rows, restocked)
    return units * (rates.bulk_pick - rates.direct_pick)
