"""What the calendar is expected to do to each item's demand on a day."""

import copy
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from pickface.demand.calendar.events import Events
from pickface.demand.calendar.holidays import ON, Near, Part
from pickface.demand.calendar.record import HIGHEST, Record
from pickface.demand.calendar.season import Season
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.timeline import CALENDAR_DAYS, Timeline
from pickface.tuning import calendar as tuning

CLOSED_DAY = "a closed day"


class Causes(NamedTuple):
    """What bears on one day, with an entry for each item and cause. A factor's variance is relative."""

    names: Sequence[str]
    offset: int  # Negative on the days before the occasion, and positive on those after it.
    name: Ints
    item: Ints
    factor: Floats
    factor_variance: Floats
    stated: Flags


class Shifted(NamedTuple):
    """By item."""

    factor: Floats
    factor_variance: Floats
    stated: Floats  # The part of the factor that the site gave itself.


class Holidays:
    def __init__(
        self,
        near: Mapping[int, Near],
        parts: Mapping[int, Part],
        closing: Mapping[str, float],
        record: Record,
        timeline: Timeline,
    ) -> None:
        self.near, self.parts, self.closing, self._timeline = near, parts, closing, timeline
        self._week, self._mean = record.week, record.ordinary.mean
        self.seen = Counter(each.name for day, each in near.items() if each.offset == ON and record.shows(day))

    @property
    def closed_days(self) -> list[int]:
        """The public holidays on which the site is likelier to close than not."""
        named = ((day, name) for day, (name, offset) in self.near.items() if offset == ON and name != CLOSED_DAY)
        return [day for day, name in named if self.closing[name] > 0.5]

    def while_open(self, day: int) -> tuple[Floats, Floats]:
        """The factors and variances of the items with a history, and last those of the site as a whole."""
        (name, offset), weekday = self.near[day], self._timeline.weekday(day)
        factor, factor_variance = self.parts[offset].on(name, self._week, weekday)
        say = self._mean * (self._week[:, weekday] + 1e-9)
        return np.append(factor, np.average(factor, weights=say + 1e-300)), np.append(
            factor_variance, np.average(factor_variance, weights=say + 1e-300)
        )

    def on(self, day: int) -> tuple[Floats, Floats]:
        (name, offset), (factor, factor_variance) = self.near[day], self.while_open(day)
        is_open = 1 - self.closing[name] * (offset == ON)
        return factor * is_open, (1 + factor_variance) / is_open - 1 if is_open else 0 * factor_variance


class Effects:
    """Good from yesterday on. An item without a history gets the effects that are pooled over the others."""

    def __init__(
        self,
        names: Sequence[str],
        during: Events,
        after: Events,
        holidays: Holidays | None,
        season: Season | None,
        recorded: Flags,
        today: int,
        learned: bool = True,
    ) -> None:
        self.names, self.holidays, self.season = names, holidays, season
        self.during, self.after, self._recorded, self._today = during.lesson(), after.lesson(), recorded, today
        self._seasonal = np.ones(np.count_nonzero(recorded), dtype=bool)
        self._events = [
            (offset, runs, factor, factor_variance * learned)
            for offset, events in enumerate((during, after))
            for runs, factor, factor_variance in events.from_day(today - 1)
        ]
        edges = np.zeros(CALENDAR_DAYS + 2, dtype=np.int64)  # From day -1 on.
        for _, runs, factor, factor_variance in self._events:
            telling = (factor != 1) | (factor_variance >= tuning.NEGLIGIBLE_VARIANCE)
            for days, step in ((runs.first, 1), (runs.stop, -1)):
                np.add.at(edges, np.maximum(days[telling] + 1, 0), step)
        self._eventful: list[bool] = (np.cumsum(edges) > 0).tolist()

    def with_season_for(self, items: Flags) -> Self:
        other = copy.copy(self)
        other._seasonal = items[self._recorded]
        return other

    def name_one_on(self, day: int) -> bool:
        """Whether a holiday or an event bears on the day."""
        near_holiday = self.holidays is not None and day in self.holidays.near
        return -1 <= day < CALENDAR_DAYS and (self._eventful[day + 1] or near_holiday)

    def bear_on(self, day: int) -> bool:
        return self.name_one_on(day) or (self.season is not None and self._today < day < CALENDAR_DAYS)

    def _events_on(self, day: int) -> Iterator[Causes]:
        for offset, coming, factor, factor_variance in self._events:
            if len(places := np.flatnonzero(coming.covers(day))):
                runs = coming.take(places)
                yield Causes(
                    self.names,
                    offset,
                    runs.name,
                    runs.item,
                    factor[places],
                    factor_variance[places],
                    ~np.isnan(runs.stated),
                )

    def _holiday_on(self, day: int) -> Iterator[Causes]:
        if self.holidays and day in self.holidays.near:
            (name, offset), rows = self.holidays.near[day], np.where(self._recorded, np.cumsum(self._recorded) - 1, -1)
            factor, factor_variance = self.holidays.on(day)
            yield Causes(
                [name],
                offset,
                0 * rows,
                np.arange(len(rows)),
                factor[rows],
                factor_variance[rows],
                np.zeros(len(rows), bool),
            )

    def causes(self, day: int) -> list[Causes]:
        return [*self._holiday_on(day), *self._events_on(day)]

    def on(self, day: int) -> Shifted:
        factor, widening, stated = np.ones((3, len(self._recorded)))
        with np.errstate(over="ignore", invalid="ignore"):  # Hundreds of events overflow. A 0 among them still wins.
            for causes in self.causes(day):
                np.multiply.at(factor, causes.item, causes.factor)
                np.multiply.at(widening, causes.item, 1 + causes.factor_variance)
                np.multiply.at(stated, causes.item[causes.stated], causes.factor[causes.stated])
        factor, stated = (np.minimum(np.nan_to_num(each), HIGHEST) for each in (factor, stated))
        if self.season:
            seasonal = np.where(self._seasonal, self.season.on(np.array([day]))[:, 0], 1)
            factor[self._recorded] *= seasonal
            widening[self._recorded] *= 1 + (tuning.UNEVEN * np.log(seasonal)) ** 2
        return Shifted(
            factor, np.where(widening - 1 < tuning.NEGLIGIBLE_VARIANCE, 0, np.minimum(widening - 1, 10)), stated
        )
