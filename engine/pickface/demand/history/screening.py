"""Finding the days that say nothing about an item's usual demand: a stock-out, and a single huge order."""

from typing import NamedTuple

import numpy as np

from pickface.demand.history.levels import pieces_of
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.runtime.cores import on_all_cores
from pickface.tuning import forecast as tuning


class Peaks(NamedTuple):
    """By item. Sales are counted without the rise that the calendar gave them."""

    day: Ints  # The column of the largest sale.
    largest: Floats
    second: Floats  # The next largest, or 0.
    typical: Floats  # The size of the other sales, or 0.
    known_days: Floats

    @property
    def one_off(self) -> Flags:
        """An item's only sale is judged by the other items' sales."""
        sizes = self.typical[self.typical > 0]
        usual = max(np.median(sizes) if len(sizes) else 0.0, tuning.LEAST_SALE)
        most = np.where(self.second > 0, tuning.ONE_OFF * self.second + tuning.LEAST_SALE, tuning.ONLY_SALE * usual)
        return (self.largest > most) & (self.known_days >= tuning.DAYS_TO_JUDGE)


@kernel
def _too_long(run: int, sale_days: float, empty_days: float) -> bool:
    """Whether chance cannot explain so many empty days in a row, under a beta posterior of the share of such days."""
    if run < tuning.SHORTEST_STOCK_OUT or sale_days == 0:
        return False
    sales, empty, chance = sale_days / 2 + 0.5, empty_days / 2 + 0.5, 1.0  # Halved, since empty days come in runs.
    for day in range(run):
        chance *= (empty + day) / (sales + empty + day)
    return chance < tuning.STOCK_OUT_CHANCE


@kernel
def _sells_again(days: Array, shut: Flags, usual: float) -> bool:
    """Whether the first week of these days has a fair part of the usual demand, and not just a stray order."""
    sold, known = 0.0, 0
    for day in range(len(days)):
        if known < 7 and days[day] >= 0 and not shut[day]:
            sold, known = sold + days[day], known + 1
    return sold >= tuning.SELLS_AGAIN * usual * known


@kernel
def _hide_stock_outs(
    history: Array, rise: Array, shut: Flags, out_of_stock: Flags, longest: int, silent_days: Ints
) -> None:
    """Days on which the calendar raised demand do not show how often an item usually sells."""
    for item in range(len(history)):
        days, sale_days, empty_days, sold, run, start = history[item], 0.0, 0.0, 0.0, 0, 0
        for day in range(len(days)):
            if shut[day] or not days[day] >= 0:
                continue
            if days[day] == 0:
                run += 1
                continue
            if (
                run >= tuning.SHORTEST_STOCK_OUT
                and _too_long(run, sale_days, empty_days)
                and _sells_again(days[day:], shut[day:], sold / (sale_days + empty_days))
            ):
                days[start:day], run = np.nan, tuning.SHORTEST_STOCK_OUT  # So that gaps which recur become usual.
            ordinary = len(rise) == 0 or rise[item, day] < tuning.TELLING_RISE
            sale_days, empty_days = tuning.MEMORY * sale_days + ordinary, tuning.MEMORY * empty_days + run
            sold, run, start = tuning.MEMORY * sold + ordinary * days[day], 0, day + 1
        if _too_long(run, sale_days, empty_days):
            silent_days[item] = len(days) - start
            if out_of_stock[item] and silent_days[item] <= longest:
                days[start:] = np.nan


@kernel
def _find_peaks(history: Array, rise: Array, peak_day: Ints, figures: Floats) -> None:
    for item in range(len(history)):
        largest = second = roots = sales = known = 0.0
        for day in range(history.shape[1]):
            known += history[item, day] >= 0
            if history[item, day] > 0:
                sale = history[item, day] / (1.0 if len(rise) == 0 else max(rise[item, day], 1.0))
                roots, sales, second = roots + np.sqrt(sale), sales + 1, max(second, min(sale, largest))
                if sale >= largest:
                    largest, peak_day[item] = sale, day
        typical = ((roots - np.sqrt(largest)) / (sales - 1)) ** 2 if sales > 1 else 0.0
        figures[item, 0], figures[item, 1], figures[item, 2], figures[item, 3] = largest, second, typical, known


def peaks_in(history: Array, rise: Array) -> Peaks:
    """`rise` has the calendar's factors, or no rows."""
    peak_day, figures = np.zeros(len(history), dtype=np.int64), np.zeros((len(history), 4))
    on_all_cores(lambda rows: _find_peaks(history[rows], rise[rows], peak_day[rows], figures[rows]), pieces_of(history))
    return Peaks(peak_day, *figures.T)


def without_stock_outs(
    history: Array, rise: Array, shut: Flags, out_of_stock: Flags, longest: int
) -> tuple[Array, Ints]:
    """A copy with those days unknown; and by item the days since its last sale, if that is too long for chance.

    A run of empty days that is too long for chance was a stock-out if the item sold again afterwards. One that lasts
    until today was so if the item is known to be `out_of_stock`, up to the `longest`.
    """
    history, silent_days = np.array(history, order="C"), np.zeros(len(history), dtype=np.int64)

    def hide(rows: slice) -> None:
        _hide_stock_outs(history[rows], rise[rows], shut, out_of_stock[rows], longest, silent_days[rows])

    on_all_cores(hide, pieces_of(history))
    return history, silent_days
