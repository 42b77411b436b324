"""Distributions that repeat every week, and are zero in closed periods."""

import numpy as np

from pickface.demand.distribution import Family
from pickface.runtime.arrays import Floats, Ints
from pickface.timeline import DAYS_IN_A_WEEK, Timeline

CLOSED = DAYS_IN_A_WEEK  # The kind after the weekdays.


class Weekly:
    def __init__(self, family: Family, factors: Floats, timeline: Timeline) -> None:
        self.family, self.factors, self.timeline = family, factors, timeline
        self.flat = bool(np.all(factors == 1))
        self._periods: dict[int, Family] = {}

    def take(self, rows: Ints) -> "Weekly":
        return Weekly(self.family.take(rows), self.factors[:, rows], self.timeline)

    def kind_of(self, period: int) -> int:
        """Periods of one kind have the same distributions."""
        return CLOSED if self.timeline.is_closed(period) else 0 if self.flat else self.timeline.weekday(period)

    def factors_on(self, period: int) -> Floats:
        return np.zeros(self.factors.shape[1]) if (kind := self.kind_of(period)) == CLOSED else self.factors[kind]

    def on(self, period: int) -> Family:
        if (kind := self.kind_of(period)) not in self._periods:
            self._periods[kind] = (
                self.family if self.flat and kind != CLOSED else self.family.scaled(self.factors_on(period))
            )
        return self._periods[kind]
