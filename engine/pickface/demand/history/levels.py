"""Following each item's level through its history, at several speeds at once."""

from typing import NamedTuple

import numpy as np

from pickface.runtime import lanes
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.runtime.cores import on_all_cores
from pickface.tuning import forecast as tuning

# Each speed has a lane. The spare ones have no share in the level.
KEPT = 0.5 ** (1 / np.resize(tuning.HALF_LIVES, lanes.WIDTH))
SLOWEST = len(tuning.HALF_LIVES) - 1
FIRST_SALES = 7
ITEMS_IN_A_PIECE = 1_000


class Followed(NamedTuple):
    """By item. Sums are over the known days, the older ones weighing less."""

    errors: Floats  # By speed too: squared errors.
    level: Floats  # A day's demand without the excess of large orders, before the weekday's factor.
    evidence: Floats  # The days that the level rests on.
    days: Floats
    judged_days: Floats  # Those that had a forecast.
    squared_error: Floats
    expected: Floats
    zeros: Floats
    large_days: Floats
    excess: Floats  # Of large orders, in multiples of the level at which an order was large.
    largest_excess: Floats  # The one order that adds most to that sum, and its weight in `large_days`.
    largest_weight: Floats
    threshold: Floats  # The level at which an order is large now.
    silence: Floats  # Open days since the last sale. A quiet weekday counts for less than one.
    sale_days: Floats  # Up to that sale: the days with a sale, and all days.
    days_before: Floats


class Explained(NamedTuple):
    """By item and day: the calendar's factor, and how much the day still says about ordinary ones."""

    factor: Array
    weight: Array
    least: Floats  # By item, the level is at least this.


@kernel
def _first_size(history: Array, factors: Floats) -> float:
    """The median of the first few sales on busy weekdays, so that a large order on the first day is seen as one."""
    sales, found = np.zeros(FIRST_SALES), 0
    for day in range(len(history)):
        if history[day] > 0 and factors[day] >= tuning.QUIET and found < len(sales):
            sales[found] = history[day] / factors[day]
            found += 1
    if not found:
        return np.sum(np.where(history > 0, history, 0.0)) / max(np.sum(history > 0), 1) / tuning.QUIET
    for done in range(1, found):
        for place in range(done, 0, -1):
            sales[place - 1], sales[place] = min(sales[place - 1], sales[place]), max(sales[place - 1], sales[place])
    return sales[found // 2]


@kernel
def _follow(
    history: Array,
    week: Floats,
    weekdays: Ints,
    shut: Flags,
    explained: Explained,
    mix: Floats,
    errors: Floats,
    out: Floats,
) -> None:
    plain, factors, kept = len(explained.factor) == 0, np.zeros(len(weekdays)), lanes.load(KEPT, 0)
    for item in range(len(history)):
        for day in range(len(weekdays)):
            factors[day] = week[item, weekdays[day]] * (1.0 if plain else explained.factor[item, day])
        size, least = _first_size(history[item], factors), 0.0 if plain else explained.least[item]
        fading, faded = tuning.MEMORY ** np.minimum(week[item], 1.0), 1.0  # By weekday, and over the silence so far.
        sold = exposure = levels = missed = kept * 0.0
        shares, evidence = lanes.load(mix[item], 0), 0.0
        level = days = judged = squared = expected = zeros = large_days = excess = seen = 0.0
        largest = its_weight = sale_days = days_before = silence = 0.0
        for day in range(len(weekdays)):
            factor, demand, say = factors[day], history[item, day], 1.0 if plain else explained.weight[item, day]
            if shut[day] or not demand >= 0 or factor == 0:
                continue
            rise = 1.0 if plain else max(explained.factor[item, day], 1.0)
            threshold = (tuning.LARGE * size + 2 * np.sqrt(size)) * max(factor, tuning.QUIET)
            ordinary = min(demand, threshold)
            pace = (demand > 0) * say * tuning.SIZE_PACE * min(factor * (1 / tuning.QUIET), 1.0) ** 2
            size += pace * (ordinary * (1 / max(factor, tuning.QUIET)) - size)
            days, zeros = tuning.MEMORY * days + say, tuning.MEMORY * zeros + say * (demand == 0 and factor > 0.3)
            large_days = tuning.MEMORY * large_days + say * (demand > threshold)
            beyond = say * min((demand - ordinary) / max(threshold, 1.0), tuning.LARGEST_EXCESS)
            excess, largest, its_weight = (
                tuning.MEMORY * excess + beyond,
                tuning.MEMORY * largest,
                tuning.MEMORY * its_weight,
            )
            if beyond > largest:
                largest, its_weight = beyond, say
            silence, faded = silence + min(factor, rise), faded * fading[weekdays[day]]
            if demand > 0:
                sale_days, days_before = sale_days * faded + 1, days_before * faded + silence
                silence, faded = 0.0, 1.0
            weight = (
                say * seen / (seen + 1) / (1.0 if rise == 1 else rise ** (1 + tuning.RISE_POWER))
            )  # Early forecasts err through their short history too; that is added later.
            judged, expected = (
                tuning.MEMORY * judged + say * (seen > 0),
                tuning.MEMORY * expected + say * (seen > 0) * (level * factor + ordinary) / (2 * rise),
            )
            squared = tuning.MEMORY * squared + weight * (ordinary - level * factor) ** 2
            miss = ordinary - levels * factor
            missed = tuning.MEMORY * missed + weight * miss * miss
            sold, exposure = kept * sold + say * ordinary, kept * exposure + say * factor
            levels, evidence, seen = sold / exposure, KEPT[SLOWEST] * evidence + say * factor, seen + 1
            level = max(lanes.total(shares * levels), least)
        lanes.store(errors[item], 0, missed)
        found = level, evidence, days, judged, squared, expected, zeros, large_days, excess
        more = largest, its_weight, tuning.LARGE * size + 2 * np.sqrt(size), silence, sale_days, days_before
        for place, figure in enumerate(found + more):
            out[item, place] = figure


def follow(
    history: Array, factors: Floats, weekdays: Ints, shut: Flags, explained: Explained | None, mix: Floats
) -> Followed:
    """`mix` is each speed's share in each item's level."""
    mix = np.pad(mix, ((0, 0), (0, lanes.WIDTH - mix.shape[1])))
    errors, figures = np.zeros(mix.shape), np.zeros((len(history), len(Followed._fields) - 1))
    nothing = np.zeros((0, 0), dtype=np.float32)
    by_item, (factor, weight, least) = factors.T.copy(), explained or (nothing, nothing, np.zeros(0))

    def piece(first: int) -> None:
        rows = slice(first, first + ITEMS_IN_A_PIECE)
        _follow(
            history[rows],
            by_item[rows],
            weekdays,
            shut,
            Explained(factor[rows], weight[rows], least[rows]),
            mix[rows],
            errors[rows],
            figures[rows],
        )

    on_all_cores(piece, range(0, len(history), ITEMS_IN_A_PIECE))
    return Followed(errors[:, : SLOWEST + 1], *figures.T)
