"""Periods, and where they fall in the calendar. A period begins with its restocks and ends with its picks."""

import datetime
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from pickface.runtime.arrays import Flags, Ints
from pickface.runtime.caching import cached_property
from pickface.runtime.deadline import checkpoint

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAYS_IN_A_WEEK = len(WEEKDAYS)
DAY_MINUTES = 1_440
CALENDAR_DAYS = 4_200  # Past any simulation and its last horizon. No holiday, event or season lies further ahead.

Periods = TypeVar("Periods", int, Ints)


class Wave(NamedTuple):
    """Times are minutes since the midnight before the day's first wave. The shares are weights."""

    start: int
    end: int
    demand: float
    labour: float


class DailyCharges(NamedTuple):
    """How much a period is charged of what is charged once a day."""

    backlog: float  # For a backlog that its restocks leave.
    holding: float  # For the stock that its picks leave.


WHOLE_DAY = (Wave(0, DAY_MINUTES, 1.0, 1.0),)
DAILY = DailyCharges(1.0, 1.0)


def wave_at(waves: Sequence[Wave], minute: int) -> tuple[int, int, float]:
    """The wave that this minute falls in, or else the next: its day from the minute's, its place, and the part gone."""
    day, place, wave = next(
        (day, place, wave)
        for day in (-1, 0, 1)
        for place, wave in enumerate(waves)
        if minute - day * DAY_MINUTES < wave.end
    )
    return day, place, max(minute - day * DAY_MINUTES - wave.start, 0) / (wave.end - wave.start)


@dataclass(frozen=True)
class Timeline:
    """A period is a wave, and without waves a day. Period 0 is the one in hand. Without a date, all days are alike.

    Where a site is planned by the week, a day here is one of its weeks, and only the dates show it.
    """

    start: datetime.date | None = None  # The day of period 0, which is day 0.
    closed: frozenset[int] = frozenset()  # The days on which nothing is picked or restocked.
    waves: tuple[Wave, ...] = WHOLE_DAY
    first_wave: int = 0  # That of period 0,
    gone: float = 0.0  # and how much of it is over.
    days_on: int = 0  # From the request's date to day 0: -1 in a wave that began before midnight, 1 after the last.
    stride: int = 1  # The calendar days in one of its days.

    @classmethod
    def of(
        cls,
        date: datetime.date | None,
        closed_dates: Iterable[datetime.date],
        waves: tuple[Wave, ...] = WHOLE_DAY,
        minute: int | None = None,
        stride: int = 1,
    ) -> Self:
        days_on, first_wave, gone = wave_at(waves, waves[0].start if minute is None else minute)
        start = date and date + datetime.timedelta(days_on)
        closed = frozenset((closed - start).days // stride for closed in closed_dates if start)
        return cls(start, closed, waves, first_wave, gone, days_on, stride)

    @property
    def in_waves(self) -> bool:
        return len(self.waves) > 1

    @property
    def splits_days(self) -> bool:
        """Whether any period is less than a day."""
        return self.in_waves or self.gone > 0

    @property
    def by_day(self) -> Self:
        return replace(self, waves=WHOLE_DAY, first_wave=0, gone=0.0)

    @property
    def without_closing(self) -> Self:
        """With no closed date from day 0 on."""
        return replace(self, closed=frozenset(day for day in self.closed if day < 0))

    @property
    def between_restocks(self) -> Self:
        """From a day's start, with each wave that has no labour added to the last one before it that has."""
        first = next(place for place, wave in enumerate(self.waves) if wave.labour)
        merged: list[Wave] = []
        for wave in self.waves[first:] + self.waves[:first]:
            earlier = None if wave.labour else merged.pop()
            merged.append(earlier._replace(demand=earlier.demand + wave.demand) if earlier else wave)
        return replace(self.by_day, waves=tuple(merged))

    @property
    def days_in_a_week(self) -> int:
        """Of its own days, in a calendar week."""
        return DAYS_IN_A_WEEK // self.stride

    def periods_in(self, days: int) -> int:
        return days * len(self.waves)

    def periods_before(self, day: int) -> int:
        """From period 0 until this day begins."""
        return self.periods_in(day) - self.first_wave

    @property
    def week(self) -> int:
        """The periods after which demand and rosters repeat."""
        return self.periods_in(DAYS_IN_A_WEEK)

    def day(self, period: Periods) -> Periods:
        return (period + self.first_wave) // len(self.waves)

    def wave(self, period: Periods) -> Periods:
        return (period + self.first_wave) % len(self.waves)

    def landing(self, period: Any, lead_time: Any) -> Ints:
        """The period before whose picks a restock of this one lands: with a lead time, the first of its day."""
        return np.where(lead_time > 0, self.periods_before(self.day(period) + lead_time), period)

    def ends_day(self, period: int) -> bool:
        return self.wave(period + 1) == 0

    def phase(self, period: int) -> int:
        """Periods of one phase are the same part of their days. A wave that is partly gone has the last to itself."""
        return len(self.waves) if self.gone and period == 0 else self.wave(period)

    @property
    def a_period_of_each_phase(self) -> list[int]:
        return [*range(self.periods_before(1), self.periods_before(2)), *[0] * bool(self.gone)]

    @cached_property
    def _demand_by(self) -> list[float]:
        sums = list(itertools.accumulate((wave.demand for wave in self.waves), initial=0.0))
        return [each / sums[-1] for each in sums]

    def demand_span(self, period: int) -> tuple[float, float]:
        """The shares of its day's demand that have come by its start, and by its end."""
        checkpoint()
        begin, end = self._demand_by[(wave := self.wave(period)) : wave + 2]
        return (begin if period else begin + self.gone * (end - begin)), end

    def labour_share(self, wave: int) -> float:
        return self.waves[wave].labour / sum(each.labour for each in self.waves)

    def charges(self, period: int) -> DailyCharges:
        """A backlog is charged again in a day's first wave, and stock is held overnight after its last."""
        return DailyCharges(float(self.wave(period) == 0), float(self.ends_day(period))) if self.in_waves else DAILY

    @property
    def mean_charges(self) -> DailyCharges:
        return DailyCharges(1 / len(self.waves), 1 / len(self.waves))

    def date(self, period: int) -> datetime.date | None:
        return self.start and self.start + datetime.timedelta(self.stride * self.day(period))

    def day_of(self, date: datetime.date) -> int:
        assert self.start
        return (date - self.start).days // self.stride

    def weekday(self, period: Periods) -> Periods:
        """0 is Monday."""
        return (
            (self.start.weekday() + self.day(period)) % DAYS_IN_A_WEEK
            if self.start and self.stride == 1
            else 0 * period
        )

    def is_closed(self, period: int) -> bool:
        checkpoint()  # Whatever goes through the periods asks this, or for their demand_span.
        return self.day(period) in self.closed

    def are_closed(self, periods: Ints) -> Flags:
        return np.isin(self.day(periods), list(self.closed))

    @property
    def ordinary_week(self) -> range:
        """From a Monday on. Neither the day before it nor any from then on is closed or in the calendar."""
        day = max([CALENDAR_DAYS, *self.closed]) + 2
        first = self.periods_before(day + -self.weekday(self.periods_before(day)) % DAYS_IN_A_WEEK)
        return range(first, first + self.week)
