"""The labour on offer in the coming periods, in slots."""

import numpy as np

from pickface.runtime.arrays import Floats
from pickface.site.labour import ROUNDING, Shift, shifts_at, wages_of
from pickface.site.situation import Situation


class Supply:
    """Arrays have a row for each period. Slots that even a restock of every face would not use are left out."""

    def __init__(self, now: Situation, chance: Floats) -> None:
        """`chance` is that of each price state, which has a column."""
        self.chance, periods = chance, len(chance)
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
        # The first period of each day, and each period's day. Its waves share their flex workers.
        begins = each.hires[:, 0] | (np.arange(periods) == 0)
        self._first, self._day = np.flatnonzero(begins), np.cumsum(begins) - 1
        if now.timeline.splits_days:
            self._offer_by_day(each, slot, useful)
        else:
            self.flex = np.minimum(most, useful) - self.staff
            self.worker, self._rounded_off = np.minimum(np.maximum(self.flex, 1), worker), 0 * self.flex
        # The least that a flex slot can cost: that of a worker who is kept busy all day.
        self._in_a_day = np.maximum(self.by_day(self.worker), 1e-100)
        self.flex_price = self.by_day(each.flex_cost) / self._in_a_day
        # Only these prices can be above zero.
        self.scarce = (self.chance > 1e-9) & self.workable[:, None] & (self.staff < useful)

    def _offer_by_day(self, each: Shift, slot: float, useful: float) -> None:
        """Each flex worker adds `worker` slots to a wave, and the first may also bring back what was rounded off."""
        hiring, lacking = (each.max_flex > 0) & self.workable[:, None], useful - self.staff
        self.worker = np.minimum(each.work_per_worker / slot, lacking) * hiring
        self._rounded_off = np.minimum((each.staff_work + each.rounded_off) / slot - self.staff, lacking) * hiring
        needed = np.minimum(np.ceil(lacking / np.maximum(self.worker, 1e-100)), each.max_flex) * (self.worker > 0)
        self.flex = self.worker * np.maximum.reduceat(needed, self._first)[self._day]

    def by_day(self, column: Floats) -> Floats:
        """By period, the sum over its day."""
        return np.add.reduceat(column, self._first)[self._day]

    def flex_margin(self, price: Floats) -> Floats:
        """By period, what a slot of a flex worker fetches over that day, less what it costs."""
        return self.by_day(price * (self.worker / self._in_a_day)) - self.flex_price

    def most_earned(self, price: Floats) -> float:
        """What the slots can fetch at these prices less flex wages, at most: with no flex worker, one, or all."""
        margin, regained = self.flex_margin(price), self.by_day(price * self._rounded_off)
        one, every = (margin * self.by_day(slots) + regained for slots in (self.worker * (self.flex > 0), self.flex))
        hired = np.maximum(np.maximum(one * (regained > 0), every), 0)[self._first]
        return float(np.sum(self.chance * price * self.staff) + np.sum(self.chance[self._first] * hired))
