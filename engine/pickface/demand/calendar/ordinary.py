"""What each past day would have sold as an ordinary one, and how far ordinary days stray from that."""

from typing import NamedTuple

import numpy as np

from pickface.demand.history.levels import pieces_of
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.runtime.cores import on_all_cores
from pickface.tuning import calendar as tuning
from pickface.tuning import forecast

# A few days cannot show that demand is steady, so this many days of rather lumpy demand are added to them.
LUMPY_DAYS, LUMPINESS = 2, 0.2
FIGURES = 7


class Ordinary(NamedTuple):
    demand: Array  # By item and day, judged without that day. It is 0 where the day is unknown or shut.
    mean: Floats  # This and the next four are by item.
    least: Floats  # The level that its events are set against if it sells next to nothing outside them.
    sale: Floats  # A typical day with a sale.
    spread: Floats  # Variance over mean.
    days_in_level: Floats
    lingering: float  # The correlation between the errors of two days of one week.
    swing: float  # The relative variance of a day's error that all items share.


def find_ordinary(history: Array, factor: Array, weight: Array, week: Floats, weekdays: Ints, shut: Flags) -> Ordinary:
    """A day's level comes from those on both sides of it, by their `weight` and without their `factor`."""
    demand, figures = np.zeros_like(history), np.zeros((len(history), FIGURES))

    def piece(rows: slice) -> Floats:
        return _ordinary(weekdays, shut, *(each[rows] for each in (history, factor, weight, week, demand, figures)))

    errors, expected, variance = np.sum(on_all_cores(piece, pieces_of(history)), axis=0)
    mean, least, sale, spread, days_in_level, lagged, squared = figures.T.copy()
    spread = np.maximum(spread, 1 / (1 + mean / 3))  # A few units are never steadier than chance.
    lingering = max(lagged.sum() / max(squared.sum(), 1e-9), 0) / 2 + tuning.LEAST_LINGERING
    say = expected**2 / np.maximum(variance + expected**2 * tuning.LEAST_VARIANCE / 5, 1e-300)
    beyond_chance = np.minimum((errors**2 - variance) / np.maximum(expected**2, 1e-300), 1)
    swing = max(float(say @ beyond_chance / max(say.sum(), 1e-300)), 0.0)
    return Ordinary(demand, mean, least, sale, spread, days_in_level, lingering, swing)


@kernel
def _cap_and_sum(sold: Floats, size: Floats, trust: Floats) -> tuple[float, float, float, float]:
    """Cuts large orders off `sold`. It returns the mean, the least level, the squared relative noise and a sale."""
    roots, sales, all_roots, all_sales, marked_sold, marked_size = 0.0, 1e-300, 0.0, 1e-300, 0.0, 1e-300
    for day in range(len(sold)):
        root = np.sqrt(np.sqrt(sold[day]))
        roots, sales = roots + trust[day] * root, sales + trust[day] * (root > 0)
        all_roots, all_sales = all_roots + root, all_sales + (root > 0)
        if trust[day] < 2 * tuning.WEIGHT_DURING:
            marked_sold, marked_size = marked_sold + sold[day], marked_size + size[day]
    sale, total, squares, exposure = (roots / sales) ** 4, 0.0, 0.0, 1e-300
    for day in range(len(sold)):
        sold[day] = min(sold[day], tuning.LARGEST_SALE * sale * max(size[day], 1.0))
        total, exposure = total + trust[day] * sold[day], exposure + trust[day] * size[day]
        squares += trust[day] * sold[day] ** 2 / max(size[day], 0.5)
    least = tuning.LEAST_OF_EVENTS * marked_sold / marked_size
    mean = max(total / exposure, least)
    return mean, least, squares / exposure / mean**2 - 1, max(sale, (all_roots / all_sales) ** 4)


@kernel
def _sum_around(values: Floats, trust: Floats, kept: float, out: Floats) -> None:
    """For each day the sum over the others, which fade by `kept` a day."""
    before = after = 0.0
    out[:] = 0.0
    for day in range(len(values)):
        back = len(values) - 1 - day
        out[day] += before
        out[back] += after
        before, after = kept * before + trust[day] * values[day], kept * after + trust[back] * values[back]


@kernel
def _ordinary(
    weekdays: Ints, shut: Flags, history: Array, factor: Array, weight: Array, week: Floats, out: Array, figures: Floats
) -> Floats:
    """By day it returns the sums over items of the errors, of what was expected and of the errors' variance."""
    days = len(weekdays)
    sold, size, trust, level = np.zeros(days), np.zeros(days), np.zeros(days), np.zeros(days)
    by_day, sold_around, size_around = np.zeros((3, days)), np.zeros(days), np.zeros(days)
    for item in range(len(history)):
        for day in range(days):
            known = history[item, day] >= 0 and not shut[day]
            size[day] = week[item, weekdays[day]] * factor[item, day] if known else 0.0
            sold[day], trust[day] = (history[item, day], weight[item, day]) if size[day] > 0 else (0.0, 0.0)
        first_sale = np.argmax(sold > 0)
        if 0 < trust[first_sale] < 2 * tuning.WEIGHT_DURING:  # It was launched with an event.
            size[:first_sale] = trust[:first_sale] = 0.0
        mean, least, noise, sale = _cap_and_sum(sold, size, trust)
        if mean == 0:
            figures[item, 3] = figures[item, 4] = 1.0
            continue
        half_life = min(max(tuning.DAYS_FOR_NOISE * noise, tuning.SHORTEST_HALF_LIFE), tuning.LONGEST_HALF_LIFE)
        _sum_around(sold, trust, 0.5 ** (1 / half_life), sold_around)
        _sum_around(size, trust, 0.5 ** (1 / half_life), size_around)
        lowest = max(tuning.LEAST_LEVEL * mean, least)
        squared, expected, lagged, last, counted, known_days = 0.0, 1e-300, 0.0, 0.0, 0.0, 0
        for day in range(days):
            around = max((sold_around[day] + 1e-9 * mean) / (size_around[day] + 1e-9), lowest)
            level[day], out[item, day] = around * size[day], around * week[item, weekdays[day]] * (size[day] > 0)
            error, known_days = sold[day] - level[day], known_days + (size[day] > 0)
            squared, expected = squared + trust[day] * error**2, expected + trust[day] * level[day]
            lagged, last, counted = lagged + trust[day] * error * last, error * trust[day], counted + trust[day]
        lumpy = 1 + LUMPINESS * mean**forecast.SPREAD_POWER
        spread = (squared / expected * counted + LUMPY_DAYS * lumpy) / (counted + LUMPY_DAYS)
        say = 1 / (spread + tuning.LEAST_VARIANCE * mean)
        for day in range(days):
            if trust[day] == 1:
                by_day[0, day] += say * (sold[day] - level[day])
                by_day[1, day] += say * level[day]
                by_day[2, day] += say**2 * spread * level[day]
        in_level = max(counted * min(4 * half_life / known_days, 1.0), 1.0)
        for place, figure in enumerate(
            (mean, least, sale, spread, in_level, lagged * say / mean, squared * say / mean)
        ):
            figures[item, place] = figure
    return by_day
