"""The labour on offer in the coming periods, and what it earns at given prices. It is counted in slots."""

import numpy as np

from pickface.runtime.arrays import Flags, Floats


class Supply:
    """Staff are there anyway. Flex workers are hired for a whole day, which has one period or several.

    Arrays have a row for each period, and one column.
    """

    def __init__(
        self,
        *,
        chance: Floats,  # Of each price state, which has a column.
        scarce: Flags,  # By price state too. Only these prices can be above zero.
        workable: Flags,  # By period alone: whether there can be any labour.
        begins_day: Flags,  # The same.
        staff: Floats,
        flex: Floats,  # Of all flex workers,
        worker: Floats,  # and of each.
        with_first: Floats,  # What the first flex worker adds beyond that.
        flex_cost: Floats,  # Of a worker. A day's periods add up to it.
    ) -> None:
        self.chance, self.scarce, self.workable = chance, scarce, workable
        self.staff, self.flex, self.worker, self._with_first = staff, flex, worker, with_first
        self._first_period, self._day = np.flatnonzero(begins_day), np.cumsum(begins_day) - 1
        self._in_a_day = np.maximum(self.by_day(worker), 1e-100)
        # The least that a flex slot can cost: that of a worker who is kept busy all day.
        self._flex_price = self.by_day(flex_cost) / self._in_a_day

    def by_day(self, column: Floats) -> Floats:
        """By period, the sum over its day."""
        return np.add.reduceat(column, self._first_period)[self._day]

    def flex_margin(self, price: Floats) -> Floats:
        """By period, what a slot of a flex worker earns over that day, less what it costs."""
        return self.by_day(price * (self.worker / self._in_a_day)) - self._flex_price

    def at_noisy_prices(self, price: Floats, noise: float) -> tuple[float, Floats]:
        """What the slots are expected to earn, less flex wages, and how many are on offer."""
        margin = self.flex_margin(price)
        hired = np.clip((margin + noise) / (2 * noise), 0, 1)
        earned = price * self.staff + self.flex * (hired**2 * noise + np.maximum(margin - noise, 0))
        return float(np.sum(self.chance * earned)), self.chance * (self.staff + self.flex * hired)

    def lower_bound(self, price: Floats, least_costs: float) -> float:
        """Equation (4) without the staff's wages, from the problems' least costs at these prices.

        The slots earn the most with no flex worker, with one, or with all.
        """
        margin, regained = self.flex_margin(price), self.by_day(price * self._with_first)
        one, every = (margin * self.by_day(slots) + regained for slots in (self.worker * (self.flex > 0), self.flex))
        hired = np.maximum(np.maximum(one * (regained > 0), every), 0)[self._first_period]
        earned = np.sum(self.chance * price * self.staff) + np.sum(self.chance[self._first_period] * hired)
        return max(least_costs - float(earned), 0.0)
