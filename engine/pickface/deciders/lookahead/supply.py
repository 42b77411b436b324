"""The labour on offer in the coming periods, in slots."""

import numpy as np

from pickface.deciders.lookahead.model import SiteModel
from pickface.site.labour import ROUNDING, shifts_at, wages_of
from pickface.site.situation import Situation


class Supply:
    """Arrays have a row for each period. Slots that even a restock of every face would not use are left out."""

    def __init__(self, model: SiteModel, now: Situation, periods: int) -> None:
        shifts, slot = now.crew.over(now.period, periods), now.faces.slot
        each, useful = shifts_at(shifts, np.arange(periods)[:, None]), now.most_work / slot
        self.periods, self.wages = range(now.period, now.period + periods), wages_of(shifts)
        self.workable, slack = each.most_work[:, 0] > 0, 2 * ROUNDING * (each.most_work + each.committed) / slot
        staff, most, worker = each.staff_work / slot, each.most_work / slot, each.work_per_worker / slot
        self.longest = (most + slack)[:, 0] * self.workable  # No restock can take more.
        if not now.faces.work_varies and np.ptp(now.faces.work) == 0:  # Then a part of a slot is of no use.
            staff, most, worker = np.floor(staff + slack), np.floor(most + slack), np.ceil(worker * (1 - ROUNDING))
            useful = len(now.faces)
        self.staff = np.minimum(staff, useful)
        self.flex = np.minimum(most, useful) - self.staff
        # The least that a flex slot can cost: that of a worker who is kept busy.
        self.flex_price = each.flex_cost / np.minimum(np.maximum(self.flex, 1), worker)
        # Of each price state, which has a column.
        self.chance = model.chains.price_chances(now.memory, periods)
        # Only these prices can be above zero.
        self.scarce = (self.chance > 1e-9) & self.workable[:, None] & (self.staff < useful)
