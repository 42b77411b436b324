"""How single days differ from their weekdays: by a site's own daily factors, the calendar, and orders."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from pickface.demand.calendar.effects import Effects
from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Floats, Ints, expand, sum_by
from pickface.runtime.caching import cached_property

MOST_FACTOR = 1_000.0


class Orders(NamedTuple):
    """The units that are known to be picked in later days' first waves. The demand is then at least that."""

    items: int
    by_day: dict[int, tuple[Ints, Ints]]  # Items, which may repeat, and their units.

    @classmethod
    def of(cls, items: int, item: Ints, day: Ints, units: Ints) -> Self:
        order = np.argsort(day, kind="stable")
        days, first = np.unique(day[order], return_index=True)
        lines = np.split(order, first[1:])
        return cls(items, {each: (item[own], units[own]) for each, own in zip(days.tolist(), lines, strict=False)})

    def on(self, day: int) -> Ints:
        """By item."""
        return np.minimum(sum_by(*self.by_day[day], self.items), limits.UNITS).astype(np.int64)

    @property
    def ordered(self) -> Flags:
        """By item."""
        return np.bincount(np.concatenate([item for item, _ in self.by_day.values()]), minlength=self.items) > 0


@dataclass(frozen=True)
class Dated:
    """By row: its item, and where its own factors lie in `daily` and how many they are. The first is `first_day`'s."""

    item: Ints
    start: Ints
    days: Ints
    daily: Floats
    first_day: int
    effects: Effects | None = None
    orders: Orders | None = None

    def take(self, rows: Ints) -> Self:
        return replace(self, item=self.item[rows], start=self.start[rows], days=self.days[rows])

    def among(self, items: int) -> Self:
        """With a row for every item. Those that had none have no factors of their own."""
        start, days = np.zeros((2, items), dtype=np.int64)
        start[self.item], days[self.item] = self.start, self.days
        return replace(self, item=np.arange(items), start=start, days=days)

    @cached_property
    def _last_day(self) -> int:
        return self.first_day + int(self.days.max(initial=0)) - 1

    def bears_on(self, day: int) -> bool:
        return self.stands_out(day) or self.has_orders(day) or (self.effects is not None and self.effects.bear_on(day))

    def has_orders(self, day: int) -> bool:
        return self.orders is not None and day in self.orders.by_day

    @property
    def days_with_demand(self) -> list[int]:
        """Those on which some row's own factor is above 0."""
        row, day = expand(self.days)
        return (np.unique(day[self.daily[self.start[row] + day] > 0]) + self.first_day).tolist()

    def stands_out(self, day: int) -> bool:
        """By more than the season."""
        return self.first_day <= day <= self._last_day or (self.effects is not None and self.effects.name_one_on(day))

    def given_on(self, day: int) -> Flags:
        """The rows that have a factor of their own."""
        return (day >= self.first_day) & (day - self.first_day < self.days)

    def on(self, day: int, weekday_factors: Floats) -> tuple[Floats, Floats, Floats]:
        """The factors, their variances, and the calendar's part. A site's own forecast has all that is learned."""
        given, factors = self.given_on(day), weekday_factors.copy()
        factors[given] = self.daily[self.start[given] + day - self.first_day]
        if self.effects is None or not self.effects.bear_on(day):
            return factors, np.zeros(len(factors)), np.ones(len(factors))
        factor, factor_variance, stated = (column[self.item] for column in self.effects.on(day))
        rise = np.minimum(np.where(given, stated, factor), MOST_FACTOR)
        return factors * rise, factor_variance * ~given, rise
