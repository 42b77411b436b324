"""The histories beside what they would have been on ordinary days, and the factors that explain the difference."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pickface.demand.calendar.ordinary import find_ordinary
from pickface.demand.calendar.runs import Runs
from pickface.demand.history.fitting import FITTED_DAYS
from pickface.demand.history.levels import NO_DAYS
from pickface.demand.history.screening import peaks_in
from pickface.demand.history.weekdays import weekday_factors
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.tuning import calendar as tuning
from pickface.tuning import forecast

NO_HISTORY = -1
MULTIPLY, LOWER = range(2)
# The product of a day's factors. Many events on one day would otherwise overflow it.
HIGHEST = 1e12


class Seen(NamedTuple):
    """By run. One without a known day has zeros."""

    sold: Floats
    expected: Floats  # Under every effect but its own.
    days: Floats
    worth: Floats  # One over the variance of sold over expected, if it has no effect.


class Record:
    """Matrices have a row for each item with a history, and a column for each day up to yesterday."""

    def __init__(self, history: Array, recorded: Flags, today: int, weekdays: Ints, shut: Flags) -> None:
        self.history, self.today, self.weekdays, self.shut = history, today, weekdays, shut
        self.row_of = np.where(recorded, np.cumsum(recorded) - 1, NO_HISTORY)
        self.first_day = today - history.shape[1]
        self.factor = np.ones(history.shape, dtype=np.float32)
        self.weight = np.ones(history.shape, dtype=np.float32)  # What each day says about the ordinary level.

    def shows(self, day: int) -> bool:
        """Whether it tells what was picked on this day, if only that the site was shut."""
        if not 0 <= (column := day - self.first_day) < len(self.shut):
            return False
        return bool(self.shut[column] or np.any(self.history[:, column] >= 0))

    def tells_of(self, day: int, never: Flags) -> bool:
        """The same for a holiday. One on a weekday on which the site `never` picks tells nothing."""
        return self.shows(day) and not never[self.weekdays[day - self.first_day]]

    def was_shut(self, day: int) -> bool:
        """Also where the items are too few to show it by their number, and none sold although some surely would."""
        column = day - self.first_day
        sales = np.sum(self.ordinary.demand[:, column] / self.ordinary.spread)
        return bool(self.shut[column] or (sales >= forecast.SURE_SALES and not np.any(self.history[:, column] > 0)))

    def _cells(self, runs: Runs) -> tuple[Ints, Ints, Ints]:
        return self.row_of[runs.item], runs.first - self.first_day, runs.stop - self.first_day

    def drop_one_offs(self, events: Sequence[Runs]) -> None:
        """A huge order on one day of an event of several is not that event's effect, or the others would show it."""
        peaks = peaks_in(self.history, NO_DAYS)
        if not (one_off := peaks.one_off).any():
            return
        self.history = self.history.copy()
        for rows, first, stop in map(self._cells, events):
            day = peaks.day[rows]
            found = (rows != NO_HISTORY) & one_off[rows] & (stop - first > 1) & (first <= day) & (day < stop)
            self.history[rows[found], day[found]] = np.nan

    def multiply(self, runs: Runs, factors: Floats) -> None:
        _paint(self.factor, *self._cells(runs), factors, MULTIPLY)

    def distrust(self, runs: Runs, weights: Floats | float) -> None:
        _paint(self.weight, *self._cells(runs), weights + np.zeros(len(runs.item)), LOWER)

    def settle_ordinary(self, never: Flags) -> None:
        """From the days that have kept their weight. Then all get it back."""
        history, recent = self.history, slice(-FITTED_DAYS, None)
        plain = np.where(self.weight[:, recent] > tuning.WEIGHT_DURING * 2, history[:, recent], np.float32(np.nan))
        self.week = weekday_factors(plain, self.weekdays[recent], self.shut[recent], never).T.copy()
        self.ordinary = find_ordinary(history, self.factor, self.weight, self.week, self.weekdays, self.shut)
        self.weight[:] = 1

    def seen_in(self, runs: Runs, own: Floats | float) -> Seen:
        """`own` is the factor that each run has in the record now."""
        (rows, first, stop), ordinary = self._cells(runs), self.ordinary
        sold, expected, days = _sums(self.history, ordinary.demand, self.factor, ordinary.sale, rows, first, stop)
        expected /= np.maximum(own, 1e-9)
        alike = 1 + np.maximum(days - 1, 0) * ordinary.lingering + days / ordinary.days_in_level[rows]
        noise = ordinary.spread[rows] * alike
        return Seen(sold, expected, days, expected / noise)


@kernel
def _paint(matrix: Array, rows: Ints, first: Ints, stop: Ints, values: Floats, how: int) -> None:
    for run in range(len(rows)):
        if rows[run] != NO_HISTORY and values[run] != 1:
            for day in range(max(first[run], 0), min(stop[run], matrix.shape[1])):
                cell = matrix[rows[run], day]
                matrix[rows[run], day] = min(cell * values[run], HIGHEST) if how == MULTIPLY else min(cell, values[run])


@kernel
def capped(sold: float, sale: float, ordinary: float, factor: float) -> float:
    """One large order must not pass for an effect."""
    return min(sold, tuning.LARGEST_SALE * max(sale, ordinary) * max(factor, 1.0))


@kernel
def _sums(history: Array, ordinary: Array, factor: Array, sale: Floats, rows: Ints, first: Ints, stop: Ints) -> Floats:
    sums = np.zeros((3, len(rows)))
    for run in range(len(rows)):
        row = rows[run]
        if row == NO_HISTORY:
            continue
        for day in range(max(first[run], 0), min(stop[run], history.shape[1])):
            if ordinary[row, day] * factor[row, day] > 0:
                sums[0, run] += capped(history[row, day], sale[row], ordinary[row, day], factor[row, day])
                sums[1, run] += ordinary[row, day] * factor[row, day]
                sums[2, run] += 1
    return sums
