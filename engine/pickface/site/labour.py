"""Labour as a resource: a crew offers so much work in each period, and a restock uses some of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from pickface.runtime.arrays import Ints
from pickface.timeline import Timeline

# Work that exceeds the room by this share still fits, so that the order of a sum cannot call for another worker.
ROUNDING = 1e-10


class Shift(NamedTuple):
    """One period's labour. In `shifts_at` each field is an array."""

    staff: Any
    work_per_worker: Any
    staff_cost: Any = 0.0
    flex_cost: Any = 0.0
    max_flex: Any = 0  # Beyond those who are hired.
    committed: Any = 0.0  # Work that is already spoken for,
    hired: Any = 0  # and the flex workers that it takes.

    @property
    def staff_work(self) -> Any:
        """What can still be done without hiring anyone more."""
        return (self.staff + self.hired) * self.work_per_worker - self.committed

    @property
    def flex_work(self) -> Any:
        return self.max_flex * self.work_per_worker

    @property
    def most_work(self) -> Any:
        return self.staff_work + self.flex_work

    def flex_for(self, work: Any) -> Any:
        """The fewest further flex workers with whom this much gets done, even if they are more than can be hired."""
        workers = (work + self.committed) * (1 - ROUNDING) / self.work_per_worker
        if isinstance(workers, float):
            return max(math.ceil(workers) - self.staff - self.hired, 0)
        return np.maximum(np.ceil(np.minimum(workers, 2.0**62)).astype(np.int64) - self.staff - self.hired, 0)

    def spare_beside(self, work: Any) -> Any:
        """What those who do this much could do as well."""
        return (self.staff_work + self.flex_for(work) * self.work_per_worker) * (1 + ROUNDING / 2) - work

    def employment(self, flex: Any = 0) -> Any:
        return self.staff_cost * self.staff + self.flex_cost * (self.hired + flex)

    def committing(self, work: float) -> "Shift":
        """With as much of this work spoken for as the staff and all flex workers can do."""
        hired = min(self.flex_for(work), self.max_flex)
        work = min(work, (self.staff + hired) * self.work_per_worker)
        return self._replace(max_flex=self.max_flex - hired, committed=work, hired=hired)


class Duty(NamedTuple):
    """What a plan asks of one crew."""

    shift: Shift
    work: float
    flex: int  # Beyond those whom the shift has hired.

    @property
    def flex_workers(self) -> int:
        return self.shift.hired + self.flex

    @property
    def wages(self) -> float:
        return self.shift.employment(self.flex)

    @property
    def available(self) -> float:
        return self.shift.staff_work + self.flex * self.shift.work_per_worker


def shifts_at(shifts: Sequence[Shift], places: Ints) -> Shift:
    """The shifts at these places as one, such as those of a tree's nodes."""
    return Shift(*(np.array(column)[places] for column in zip(*shifts, strict=True)))


def wages_of(shifts: Sequence[Shift]) -> float:
    """Of those who are paid whatever the plan."""
    return sum(shift.employment() for shift in shifts)


@dataclass(frozen=True)
class Crew:
    """The shift of each weekday, Monday first."""

    week: tuple[Shift, ...]
    timeline: Timeline
    committed: float = 0.0  # The work that is spoken for in period 0.

    @property
    def roster(self) -> list[int]:
        return [shift.staff for shift in self.week]

    @property
    def size(self) -> int:
        return max(self.roster)

    @property
    def longest_day(self) -> float:
        """The most work that it can do in any period."""
        return max(shift.most_work for shift in self.week)

    def sized(self, staff: int | None) -> Self:
        """This many on the busiest weekday, and the others in proportion. None changes nothing."""
        if staff is None:
            return self
        shares = [shift.staff / self.size if self.size else 1 for shift in self.week]
        week = (
            shift._replace(staff=math.ceil(staff * share - 1e-9))
            for shift, share in zip(self.week, shares, strict=True)
        )
        return replace(self, week=tuple(week))

    def enough_for(self, work: float) -> int:
        """The size that can do this much in one period."""
        return math.ceil(work * (1 - ROUNDING) / self.week[0].work_per_worker)

    def on(self, period: int) -> Shift:
        shift = self.week[self.timeline.weekday(period)]
        if self.timeline.is_closed(period):
            return shift._replace(staff=0, max_flex=0)
        return shift.committing(self.committed) if self.committed and period == 0 else shift

    def over(self, first_period: int, periods: int) -> list[Shift]:
        return [self.on(period) for period in range(first_period, first_period + periods)]
