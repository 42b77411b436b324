"""The histories beside what they would have been on ordinary days, and the factors that explain the difference."""

from typing import NamedTuple

import numpy as np

from pickface.demand.calendar.runs import Runs
from pickface.demand.history.fitting import FITTED_DAYS
from pickface.demand.history.levels import ITEMS_IN_A_PIECE
from pickface.demand.history.weekdays import weekday_factors
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.runtime.cores import on_all_cores
from pickface.tuning import calendar as tuning

NO_HISTORY = -1
MULTIPLY, LOWER = range(2)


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

    def _cells(self, runs: Runs) -> tuple[Ints, Ints, Ints]:
        return self.row_of[runs.item], runs.first - self.first_day, runs.stop - self.first_day

    def multiply(self, runs: Runs, factors: Floats) -> None:
        _paint(self.factor, *self._cells(runs), factors, MULTIPLY)

    def distrust(self, runs: Runs, weights: Floats | float) -> None:
        _paint(self.weight, *self._cells(runs), weights + np.zeros(len(runs.item)), LOWER)

    def find_ordinary(self, never: Flags) -> None:
        """From the days that have kept their weight, on both sides of each day. Then all get it back."""
        history, recent = self.history, slice(-FITTED_DAYS, None)
        plain = np.where(self.weight[:, recent] > tuning.WEIGHT_DURING * 2, history[:, recent], np.float32(np.nan))
        self.week = weekday_factors(plain, self.weekdays[recent], self.shut[recent], never).T.copy()
        self.ordinary, figures = np.zeros_like(history), np.zeros((len(history), 6))

        def piece(first: int) -> Floats:
            rows = slice(first, first + ITEMS_IN_A_PIECE)
            matrices = (each[rows] for each in (history, self.factor, self.weight, self.week, self.ordinary, figures))
            return _ordinary(self.weekdays, self.shut, *matrices)

        errors, expected, variance = np.sum(on_all_cores(piece, range(0, len(history), ITEMS_IN_A_PIECE)), axis=0)
        self.mean, self.sale, self.spread, self._days_in_level, lagged, squared = figures.T.copy()
        self.spread = np.maximum(self.spread, 1 / (1 + self.mean / 3))  # A few units are never steadier than chance.
        self._lingering = max(lagged.sum() / max(squared.sum(), 1e-9), 0) / 2 + 0.02
        # The variance of the swings that items share, from the days' errors over all items.
        say = expected**2 / np.maximum(variance + expected**2 * 0.01, 1e-300)
        beyond_chance = np.minimum((errors**2 - variance) / np.maximum(expected**2, 1e-300), 1)
        self.swing = max(float(say @ beyond_chance / max(say.sum(), 1e-300)), 0.0)
        self.weight[:] = 1

    def seen_in(self, runs: Runs, own: Floats | float) -> Seen:
        """`own` is the factor that each run has in the record now."""
        rows, first, stop = self._cells(runs)
        sold, expected, days = _sums(self.history, self.ordinary, self.factor, self.sale, rows, first, stop)
        expected /= np.maximum(own, 1e-9)
        noise = self.spread[rows] * (1 + np.maximum(days - 1, 0) * self._lingering + days / self._days_in_level[rows])
        return Seen(sold, expected, days, expected / noise)


@kernel
def _paint(matrix: Array, rows: Ints, first: Ints, stop: Ints, values: Floats, how: int) -> None:
    for run in range(len(rows)):
        if rows[run] != NO_HISTORY and values[run] != 1:
            for day in range(max(first[run], 0), min(stop[run], matrix.shape[1])):
                cell = matrix[rows[run], day]
                matrix[rows[run], day] = cell * values[run] if how == MULTIPLY else min(cell, values[run])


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


@kernel
def _ordinary(
    weekdays: Ints, shut: Flags, history: Array, factor: Array, weight: Array, week: Floats, out: Array, figures: Floats
) -> Floats:
    """`out` gets each day's ordinary demand, judged without that day, or 0 where the day is unknown or shut.

    By day it returns the sums over items of the errors, of what was expected and of the errors' variance.
    """
    days = len(weekdays)
    by_day, scratch = np.zeros((3, days)), np.zeros((6, days))
    sold, size, trust, sold_before, size_before, level = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
        scratch[5],
    )
    for item in range(len(history)):
        roots, sales, all_sold, all_size = 0.0, 1e-300, 0.0, 1e-300
        for day in range(days):
            known = history[item, day] >= 0 and not shut[day]
            size[day] = week[item, weekdays[day]] * factor[item, day] if known else 0.0
            sold[day], trust[day] = (history[item, day], weight[item, day]) if size[day] > 0 else (0.0, 0.0)
            roots += trust[day] * np.sqrt(np.sqrt(sold[day]))
            sales += trust[day] * (sold[day] > 0)
            all_sold, all_size = all_sold + sold[day], all_size + size[day]
        sale, total, squares, exposure = (roots / sales) ** 4, 0.0, 0.0, 1e-300
        for day in range(days):
            sold[day] = min(sold[day], tuning.LARGEST_SALE * sale * max(size[day], 1.0))
            total, exposure = total + trust[day] * sold[day], exposure + trust[day] * size[day]
            squares += trust[day] * sold[day] ** 2 / max(size[day], 0.5)
        mean = max(total / exposure, tuning.LEAST_LEVEL * all_sold / all_size)
        if mean == 0:
            figures[item, 2] = figures[item, 3] = 1.0
            continue
        half_life = tuning.DAYS_FOR_NOISE * (squares / exposure / mean**2 - 1)
        half_life = min(max(half_life, tuning.SHORTEST_HALF_LIFE), tuning.LONGEST_HALF_LIFE)
        kept, near_sold, near_size = 0.5 ** (1 / half_life), 0.0, 0.0
        for day in range(days):
            sold_before[day], size_before[day] = near_sold, near_size
            near_sold = kept * near_sold + trust[day] * sold[day]
            near_size = kept * near_size + trust[day] * size[day]
        near_sold = near_size = 0.0
        for day in range(days - 1, -1, -1):
            sold_before[day], size_before[day] = sold_before[day] + near_sold, size_before[day] + near_size
            near_sold = kept * near_sold + trust[day] * sold[day]
            near_size = kept * near_size + trust[day] * size[day]
        squared, expected, lagged, last, counted = 0.0, 1e-300, 0.0, 0.0, 0.0
        for day in range(days):
            around = (sold_before[day] + 1e-9 * mean) / (size_before[day] + 1e-9)
            level[day] = max(around, tuning.LEAST_LEVEL * mean) * size[day]
            out[item, day] = level[day] / factor[item, day] if size[day] > 0 else 0.0
            error = sold[day] - level[day]
            squared, expected = squared + trust[day] * error**2, expected + trust[day] * level[day]
            lagged, last, counted = lagged + trust[day] * error * last, error * trust[day], counted + trust[day]
        # A few days cannot show that demand is steady, so two days of rather lumpy demand are added to them.
        spread = (squared / expected * counted + 2 * (1 + 0.2 * mean**0.7)) / (counted + 2)
        say = 1 / (spread + tuning.LEAST_VARIANCE * mean)
        for day in range(days):
            if trust[day] == 1:
                by_day[0, day] += say * (sold[day] - level[day])
                by_day[1, day] += say * level[day]
                by_day[2, day] += say**2 * spread * level[day]
        in_level = max(min(counted, 4 * half_life * counted / max(np.sum(size > 0), 1)), 1.0)
        for place, figure in enumerate((mean, sale, spread, in_level, lagged * say / mean, squared * say / mean)):
            figures[item, place] = figure
    return by_day
