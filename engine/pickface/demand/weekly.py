"""Distributions that repeat every week, but for dated days and closed periods."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from pickface.demand.calendar.effects import Effects
from pickface.demand.dated import MOST_FACTOR, Dated
from pickface.demand.distribution import AtLeast, Distribution, Family
from pickface.demand.thinning import thinned
from pickface.runtime import limits
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.timeline import CALENDAR_DAYS, DAYS_IN_A_WEEK, Timeline

# Kinds of day: the weekdays, then each dated day from yesterday on, and last the closed ones.
DATED, CLOSED = DAYS_IN_A_WEEK + 1, DAYS_IN_A_WEEK + 1 + CALENDAR_DAYS
LASTING_WEEKS = 13  # An event is part of the long run if it covers most of these.
KEPT_DAYS = 64  # Dated days do not come again, so a long simulation must not keep them all.

Kept = TypeVar("Kept")


def _keep(kept: dict[int, Kept], kind: int, value: Kept, most: int) -> Kept:
    if len(kept) >= most:
        kept.clear()
    kept[kind] = value
    return value


class Weekly:
    def __init__(
        self, family: Family, factors: Floats, dated: Dated, timeline: Timeline, lands_whole: bool = False
    ) -> None:
        """A day's demand is thinned over its waves, unless each row is one order that `lands_whole`."""
        self.family, self.factors, self.dated = family, factors, dated
        self.timeline, self.lands_whole, self.flat = timeline, lands_whole, bool(np.all(factors == 1))
        self._days: dict[int, Family] = {}
        self._periods: dict[int, Distribution] = {}

    def take(self, rows: Ints) -> "Weekly":
        return Weekly(
            self.family.take(rows), self.factors[:, rows], self.dated.take(rows), self.timeline, self.lands_whole
        )

    def along(self, timeline: Timeline) -> "Weekly":
        return Weekly(self.family, self.factors, self.dated, timeline, self.lands_whole)

    def under(self, effects: Effects | None) -> "Weekly":
        return Weekly(self.family, self.factors, replace(self.dated, effects=effects), self.timeline, self.lands_whole)

    def in_ordinary_weeks(self) -> "Weekly":
        """Without anything that is dated, but for the events that last through most of the coming weeks."""
        family, dated = self.family, self.dated
        if (effects := dated.effects) and effects.names:
            days = range(0, LASTING_WEEKS * DAYS_IN_A_WEEK, DAYS_IN_A_WEEK)
            rises = [np.where(effects.name_one_on(day), effects.on(day).factor[dated.item], 1) for day in days]
            family = family.scaled(np.minimum(np.median(rises, axis=0), MOST_FACTOR))
        plain = replace(dated, days=0 * dated.days, effects=None, orders=None)
        return Weekly(family, self.factors, plain, self.timeline.without_closing, self.lands_whole)

    @cached_property
    def dispersion(self) -> Floats:
        """Variance over mean, less one, and at least 0."""
        return np.clip(self.family.variance / np.maximum(self.family.mean, 1e-12) - 1, 0, limits.UNITS)

    def _kind_of_day(self, period: int) -> int:
        timeline = self.timeline
        if timeline.is_closed(period):
            return CLOSED
        if self.dated.bears_on(day := timeline.day(period)):
            return DATED + day
        return 0 if self.flat else timeline.weekday(period)

    def kind_of(self, period: int) -> int:
        """Periods of one kind have the same distributions, and are the same part of their days."""
        return self._kind_of_day(period) + (CLOSED + 1) * self.timeline.phase(period)

    def factors_on(self, period: int) -> Floats:
        """Those of its whole day."""
        kind, factors = self._kind_of_day(period), self.factors[self.timeline.weekday(period)]
        if kind == CLOSED:
            return np.zeros(len(factors))
        return factors if kind < DAYS_IN_A_WEEK else self.dated.on(kind - DATED, factors)[0]

    def factor_variance_on(self, period: int) -> Floats:
        """The relative variance of those factors."""
        if not DAYS_IN_A_WEEK <= (kind := self._kind_of_day(period)) < CLOSED:
            return np.zeros(self.factors.shape[1])
        return self.dated.on(kind - DATED, self.factors[0])[1]

    def whole_day(self, period: int) -> Family:
        if (day := self._days.get(kind := self._kind_of_day(period))) is not None:
            return day
        if DAYS_IN_A_WEEK <= kind < CLOSED:
            factors, factor_variance, rise = self.dated.on(kind - DATED, self.factors[self.timeline.weekday(period)])
            day = self.family.scaled(factors).widened(factor_variance, rise)
        else:
            day = self.family if self.flat and kind != CLOSED else self.family.scaled(self.factors_on(period))
        return _keep(self._days, kind, day, KEPT_DAYS)

    def on(self, period: int) -> Distribution:
        if (found := self._periods.get(kind := self.kind_of(period))) is not None:
            return found
        day = self.whole_day(period)
        found = day if self.lands_whole else thinned(day, *self.timeline.demand_span(period))
        timeline, orders = self.timeline, self.dated.orders
        if orders and self.dated.has_orders(timeline.day(period)) and timeline.wave(period) == 0:
            found = AtLeast(found, orders.on(timeline.day(period))[self.dated.item])
        return _keep(self._periods, kind, found, timeline.periods_in(KEPT_DAYS))
