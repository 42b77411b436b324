"""Labour as a resource: a crew offers so much work in each period, and a restock uses some of it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.timeline import Timeline

# Work that exceeds the room by this share still fits, so that the order of a sum cannot call for another worker.
ROUNDING = 1e-10
# A worker's work in a wave without labour. It is rounded down to nothing, and can be divided by.
NEXT_TO_NOTHING = 1e-30


class Shift(NamedTuple):
    """One period's labour. In `shifts_at` each field is an array."""

    staff: Any
    work_per_worker: Any
    staff_cost: Any = 0.0
    flex_cost: Any = 0.0
    max_flex: Any = 0  # Beyond those who are hired.
    committed: Any = 0.0  # Work that is already spoken for,
    hired: Any = 0  # Flex workers: those whom that work takes, and
    on_duty: Any = 0  # those who were hired before.
    rounded: Any = False  # Whether what all workers can do is rounded down, as it is in a wave.
    hires: Any = True  # If not, it has the flex workers of the period before, and they are paid for.

    def _work_of(self, workers: Any) -> Any:
        work = workers * self.work_per_worker
        if self.rounded is False:
            return work
        return np.where(self.rounded, np.floor(work * (1 + ROUNDING / 2)), work)[()]

    def work_with(self, flex: Any) -> Any:
        """What can still be done with so many more flex workers."""
        return self._work_of(self.staff + self.hired + flex) - self.committed

    @property
    def staff_work(self) -> Any:
        return self.work_with(0)

    @property
    def most_work(self) -> Any:
        return self.work_with(self.max_flex)

    @property
    def flex_work(self) -> Any:
        return self.max_flex * self.work_per_worker

    @property
    def rounded_off(self) -> Any:
        """From the staff's work, where more can be hired. With it and `work_per_worker`, no room is understated."""
        workers = self.staff + self.hired
        return np.maximum(workers * self.work_per_worker - self._work_of(workers), 0.0) * (self.max_flex > 0)

    def flex_for(self, work: Any) -> Any:
        """The fewest further flex workers with whom this much gets done, even if they are more than can be hired."""
        needed = (work + self.committed) * (1 - ROUNDING)
        if self.rounded is not False:
            needed = np.where(self.rounded, np.ceil(needed) * (1 - ROUNDING), needed)[()]
        workers = needed / self.work_per_worker
        if isinstance(workers, float):
            return max(math.ceil(workers) - self.staff - self.hired, 0)
        return np.maximum(np.ceil(np.minimum(workers, 2.0**62)).astype(np.int64) - self.staff - self.hired, 0)

    def spare_beside(self, work: Any, flex: Any = 0) -> Any:
        """What those who do this much could do as well, if at least so many are hired."""
        return self.work_with(np.maximum(self.flex_for(work), flex)) * (1 + ROUNDING / 2) - work

    def by_worker(self, workers: Ints, in_minutes: bool, committed: Sequence[float] = ()) -> Floats:
        """What each of these can still do. Those who are paid come first.

        They share the time that is left evenly, but for what is known to be `committed` by the first of them.
        """
        paid, left = self.staff + self.hired, max(self.staff_work, 0)
        own = np.maximum(1 - np.r_[committed[:paid], 0.0] / self.work_per_worker, 0)  # The last stands for all others.
        in_all = own[:-1].sum() + paid - (len(own) - 1)
        share = own.take(workers, mode="clip") * min(left / max(in_all, 1e-12), self.work_per_worker)
        counted = (left + paid - 1 - workers) // max(paid, 1)
        return np.where(workers < paid, share if in_minutes else counted, self._work_of(1))

    def employment(self, flex: Any = 0) -> Any:
        return self.staff_cost * self.staff + self.flex_cost * (self.hired + flex)

    def committing(self, work: float) -> "Shift":
        """With as much of this work spoken for as the staff and all flex workers can do."""
        work = min(work, self.most_work)
        hired = min(self.flex_for(work), self.max_flex)
        return self._replace(max_flex=self.max_flex - hired, committed=work, hired=self.hired + hired)

    def unstaffed(self) -> "Shift":
        return self._replace(staff=0, max_flex=0)

    def hiring(self, flex: int) -> "Shift":
        """With so many more flex workers, and no others."""
        return self._replace(hired=self.hired + flex, max_flex=0)


class Duty(NamedTuple):
    """What a plan asks of one crew."""

    shift: Shift
    work: float
    flex: int  # Beyond those whom the shift has hired.
    travel: float = 0.0  # What its trips cost,
    idle: float = 0.0  # and the most work that they leave any one worker time for.

    @property
    def flex_workers(self) -> int:
        """Those to hire."""
        return self.shift.hired - self.shift.on_duty + self.flex

    @property
    def wages(self) -> float:
        return self.shift.employment(self.flex)

    @property
    def available(self) -> float:
        return self.shift.work_with(self.flex)


def shifts_at(shifts: Sequence[Shift], places: Ints) -> Shift:
    """The shifts at these places as one, such as those of a tree's nodes."""
    return Shift(*(np.array(column)[places] for column in zip(*shifts, strict=True)))


def wages_of(shifts: Sequence[Shift]) -> float:
    """Of those who are paid whatever the plan."""
    return sum(shift.employment() for shift in shifts)


class DaysOff(NamedTuple):
    """When a crew stays at home, because the site is not expected to pick. Days are counted from day 0."""

    weekdays: frozenset[int] = frozenset()
    holidays: frozenset[int] = frozenset()
    but: frozenset[int] = frozenset()  # The days on which it works all the same.

    def include(self, timeline: Timeline, period: int) -> bool:
        """Whether this period is of one of these days, or of a closed date."""
        day = timeline.day(period)
        no_picks = day in self.holidays or timeline.weekday(period) in self.weekdays
        return day in timeline.closed or (no_picks and day not in self.but)


NO_DAYS_OFF = DaysOff()


@dataclass(frozen=True)
class Crew:
    """The shift of each whole weekday, Monday first. Flex workers are hired in a day's first wave, for all of them."""

    days: tuple[Shift, ...]
    timeline: Timeline
    committed: float = 0.0  # The work that is spoken for in period 0.
    on_duty: int = 0  # The flex workers who are already hired,
    duty_day: int = 0  # for this day,
    complete: bool = False  # and whether they are all that it gets.
    unlimited: bool = False  # Then each wave that has any labour has a whole day's.
    off: DaysOff = NO_DAYS_OFF
    committed_by_worker: tuple[float, ...] = ()  # Whose the committed work is, as far as that is known.

    @property
    def roster(self) -> list[int]:
        return [shift.staff for shift in self.days]

    @property
    def size(self) -> int:
        return max(self.roster)

    @cached_property
    def week(self) -> list[Shift]:
        """The shifts of an ordinary week's periods."""
        days = (day.unstaffed() if weekday in self.off.weekdays else day for weekday, day in enumerate(self.days))
        return [self._in_wave(day, wave) for day in days for wave in range(len(self.timeline.waves))]

    @property
    def longest_shift(self) -> float:
        """The most work that it can do in any period."""
        return max(shift.most_work for shift in self.week)

    @property
    def most_per_worker(self) -> float:
        """The most work that one of its workers can do in any period."""
        return max(shift.work_per_worker for shift in self.week)

    def sized(self, staff: int | None) -> Self:
        """This many on the busiest weekday, and the others in proportion. None changes nothing."""
        if staff is None:
            return self
        shares = [shift.staff / self.size if self.size else 1 for shift in self.days]
        days = (
            shift._replace(staff=math.ceil(staff * share - 1e-9))
            for shift, share in zip(self.days, shares, strict=True)
        )
        return replace(self, days=tuple(days))

    def without_flex(self) -> Self:
        return replace(self, days=tuple(shift._replace(max_flex=0) for shift in self.days))

    def enough_for(self, work: float) -> int:
        """The size that can do this much in each period that has labour."""
        least = min(each.work_per_worker for each in self.week if each.work_per_worker > NEXT_TO_NOTHING)
        return min(math.ceil(work * (1 - ROUNDING) / least), max(limits.WORKERS, self.enough_in_all(work)))

    def enough_in_all(self, work: float) -> int:
        """The size that can do this much in an average period."""
        return math.ceil(work * (1 - ROUNDING) * len(self.timeline.waves) / self.days[0].work_per_worker)

    def hiring(self, period: int, flex: int) -> Self:
        """Once so many more flex workers are hired for this period's day, and no others."""
        return replace(self, on_duty=self.on(period).hired + flex, duty_day=self.timeline.day(period), complete=True)

    def _in_wave(self, day: Shift, wave: int, left: float = 1.0) -> Shift:
        """Staff are paid by the wave's share of the labour, and flex workers at once."""
        share = self.timeline.labour_share(wave) if self.timeline.in_waves else 1
        if share * left == 1 and not self.timeline.in_waves:
            return day
        work = day.work_per_worker * (bool(share) if self.unlimited else share * left)
        return day._replace(
            work_per_worker=max(work, NEXT_TO_NOTHING),
            staff_cost=day.staff_cost * share,
            flex_cost=0.0 if wave else day.flex_cost,
            rounded=bool(share * left < 1),
            hires=wave == 0,
        )

    def is_off(self, period: int) -> bool:
        return self.off.include(self.timeline, period)

    def may_restock(self, periods: Iterable[int]) -> Flags:
        """Whether ample labour could be used in each."""
        waves, wave = self.timeline.waves, self.timeline.wave
        return np.array([waves[wave(period)].labour > 0 and not self.is_off(period) for period in periods])

    def _planned(self, period: int, may_hire: bool) -> Shift:
        timeline = self.timeline
        day, today = self.days[timeline.weekday(period)], timeline.day(period) == self.duty_day
        shift = self._in_wave(day, timeline.wave(period), 1.0 if period else 1 - timeline.gone)
        if self.is_off(period):
            return shift.unstaffed()
        if today and (self.on_duty or self.complete or self.committed):
            hired = self.on(0).hired if period and not self.complete else self.on_duty
            shift = shift._replace(hired=hired, on_duty=hired, max_flex=max(day.max_flex - hired, 0))
        if not may_hire or (today and self.complete):
            shift = shift._replace(max_flex=0)
        if period or not self.committed:
            return shift
        if timeline.gone and self.committed > shift.staff_work:  # Nobody is hired for a day to finish a wave's tasks.
            return shift._replace(work_per_worker=NEXT_TO_NOTHING, rounded=True)
        return shift.committing(self.committed)

    def on(self, period: int) -> Shift:
        """The shift when this period is in hand."""
        return self._planned(period, self.timeline.wave(period) == 0)

    def over(self, first_period: int, periods: int) -> list[Shift]:
        """The shifts as they are seen from the first. A later wave's `max_flex` is what its day can still hire."""
        next_hire = first_period + -self.timeline.wave(first_period) % len(self.timeline.waves)
        return [self._planned(period, period >= next_hire) for period in range(first_period, first_period + periods)]
