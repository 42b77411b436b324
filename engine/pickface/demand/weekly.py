"""Distributions that repeat every week, and are zero in closed periods."""

from functools import cached_property

import numpy as np

from pickface.demand.distribution import Distribution, Family
from pickface.demand.thinning import thinned
from pickface.runtime import limits
from pickface.runtime.arrays import Floats, Ints
from pickface.timeline import DAYS_IN_A_WEEK, Timeline

CLOSED = DAYS_IN_A_WEEK  # The kind of day after the weekdays.


class Weekly:
    def __init__(self, family: Family, factors: Floats, timeline: Timeline, lands_whole: bool = False) -> None:
        """A day's demand is thinned over its waves, unless each row is one order that `lands_whole`."""
        self.family, self.factors, self.timeline, self.lands_whole = family, factors, timeline, lands_whole
        self.flat = bool(np.all(factors == 1))
        self._days: dict[int, Family] = {}
        self._periods: dict[int, Distribution] = {}

    def take(self, rows: Ints) -> "Weekly":
        return Weekly(self.family.take(rows), self.factors[:, rows], self.timeline, self.lands_whole)

    def along(self, timeline: Timeline) -> "Weekly":
        return Weekly(self.family, self.factors, timeline, self.lands_whole)

    @cached_property
    def dispersion(self) -> Floats:
        """Variance over mean, less one, and at least 0."""
        return np.clip(self.family.variance / np.maximum(self.family.mean, 1e-12) - 1, 0, limits.UNITS)

    def _kind_of_day(self, period: int) -> int:
        return CLOSED if self.timeline.is_closed(period) else 0 if self.flat else self.timeline.weekday(period)

    def kind_of(self, period: int) -> int:
        """Periods of one kind have the same distributions, and are the same part of their days."""
        return self._kind_of_day(period) + (CLOSED + 1) * self.timeline.phase(period)

    def factors_on(self, period: int) -> Floats:
        """Those of its whole day."""
        return np.zeros(self.factors.shape[1]) if (kind := self._kind_of_day(period)) == CLOSED else self.factors[kind]

    def whole_day(self, period: int) -> Family:
        if (kind := self._kind_of_day(period)) not in self._days:
            self._days[kind] = (
                self.family if self.flat and kind != CLOSED else self.family.scaled(self.factors_on(period))
            )
        return self._days[kind]

    def on(self, period: int) -> Distribution:
        if (kind := self.kind_of(period)) not in self._periods:
            day = self.whole_day(period)
            self._periods[kind] = day if self.lands_whole else thinned(day, *self.timeline.demand_span(period))
        return self._periods[kind]
