"""Following each item's level through its history, at several speeds at once."""

from typing import NamedTuple

import numpy as np

from pickface.runtime import lanes
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import inner_kernel, kernel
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
    threshold: Floats  # The level at which an order is large now.
    silence: Floats  # Open days since the last sale. A quiet weekday counts for less than one.
    sale_days: Floats  # Up to that sale: the days with a sale, and all days.
    days_before: Floats
    shift_days: Floats  # Since the level last shifted, or 0,
    level_before: Floats  # and what it was until then.

    @property
    def zero_share(self) -> Floats:
        return self.zeros / (self.days + 3)

    @property
    def spread(self) -> Floats:
        """Variance over mean."""
        return self.squared_error / np.maximum(self.expected, 1e-9)


class Explained(NamedTuple):
    """By item and day: the calendar's factor, and how much the day still says about ordinary ones."""

    factor: Array
    weight: Array
    least: Floats  # By item, the level is at least this.


NO_DAYS = np.zeros((0, 0), dtype=np.float32)
NOTHING_EXPLAINED = Explained(NO_DAYS, NO_DAYS, np.zeros(0))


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
    return sales[(found - 1) // 2]


@inner_kernel
def _shifted_level(history: Array, factors: Floats, shut: Flags, first: np.int64, level: float, spread: float) -> float:
    """The level of three days from the `first` if together they show a shift from this level, and else 0.

    Each has to lie clearly on the same side, by its Poisson deviance over the item's spread.
    """
    sold = evidence = 0.0
    lowest, highest, found, side = np.inf, 0.0, 0, history[first] > level * factors[first]
    for day in range(first, len(history)):
        if shut[day] or not history[day] >= 0 or factors[day] < tuning.LEAST_TELLING_FACTOR:
            continue
        demand, usual = history[day], max(level * factors[day], tuning.LEAST_LEVEL)
        deviance = 2 * (demand * np.log(max(demand, 1e-9) / usual) - demand + usual)
        deviance /= spread + tuning.SWING**2 * usual
        if (demand > usual) != side or deviance < tuning.SHIFTED_DAY:
            return 0.0
        sold, found = sold + demand / factors[day], found + 1
        lowest, highest = min(lowest, demand / factors[day]), max(highest, demand / factors[day])
        evidence += min(deviance, tuning.SHIFT_EVIDENCE / 2)
        if found == 3:
            middle = sold - lowest - highest
            mean = (lowest + middle + min(highest, 1.5 * middle + 2)) / 3  # One of them may also be a large order.
            is_large = max(mean / max(level, 1e-9), level / max(mean, 1e-9)) >= tuning.LEAST_SHIFT
            return mean if is_large and evidence >= tuning.SHIFT_EVIDENCE else 0.0
    return 0.0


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
    counted = np.zeros(len(weekdays) + 1, dtype=np.uint64)  # An item's days that are known and open, in order.
    # Early forecasts err through their short history too. That is added later, so they weigh less here.
    settled = np.arange(len(weekdays)) / np.arange(1, len(weekdays) + 1)
    for item in range(len(history)):
        demands, count = history[item], 0
        for day in range(len(weekdays)):
            factors[day] = week[item, weekdays[day]] * (1.0 if plain else explained.factor[item, day])
            counted[count] = day
            count += (demands[day] >= 0) & (factors[day] != 0) & (not shut[day])
        start = np.int64(counted[0])
        size, least = _first_size(demands[start:], factors[start:]), 0.0 if plain else explained.least[item]
        fading, faded = tuning.MEMORY ** np.minimum(week[item], 1.0), 1.0  # By weekday, and over the silence so far.
        sold = exposure = levels = missed = kept * 0.0
        shares, evidence = lanes.load(mix[item], 0), 0.0
        level = days = judged = squared = expected = zeros = large_days = excess = 0.0
        sale_days = days_before = silence = shift_days = level_before = 0.0
        for seen in range(count):
            day, next_day = counted[seen], counted[min(seen + 1, count - 1)]
            factor, demand, say = factors[day], demands[day], 1.0 if plain else explained.weight[item, day]
            rise = 1.0 if plain else max(explained.factor[item, day], 1.0)
            # A quick test that rules out a shift on nearly all days: this one and the next are not both far off.
            off, next_off = demand - level * factor, demands[next_day] - level * factors[next_day]
            next_off = off if factors[next_day] < tuning.LEAST_TELLING_FACTOR else next_off
            noise = level * min(factor, factors[next_day]) * max(squared, expected)
            if off * next_off * (expected + 1e-9) > 2 * noise and seen >= tuning.DAYS_TO_JUDGE:
                spread = max(squared / max(expected, 1e-9), 1.0)
                shifted = _shifted_level(demands, factors, shut, np.int64(day), level, spread)
                if shifted > 0 and factor >= tuning.LEAST_TELLING_FACTOR:
                    # The earlier days no longer tell the level, but still how demand varies about it.
                    shift_days, level_before = len(weekdays) - float(day), level
                    shift = shifted / max(level, tuning.LEAST_LEVEL)
                    squared, expected, missed = squared * shift, expected * shift, missed * shift
                    zeros, size, level, evidence = zeros / max(shift, 1.0), max(shifted, 1.0), shifted, 0.0
                    exposure = kept / kept  # One day's worth, in every lane.
                    sold = levels = exposure * shifted
            threshold = (tuning.LARGE * size + 2 * np.sqrt(size)) * max(factor, tuning.QUIET)
            ordinary, large_days, excess = float(demand), tuning.MEMORY * large_days, tuning.MEMORY * excess
            if demand > threshold:
                ordinary, large_days = threshold, large_days + say
                excess += say * min((demand - threshold) / max(threshold, 1.0), tuning.LARGEST_EXCESS)
            pace = (demand > 0) * say * tuning.SIZE_PACE * min(factor * (1 / tuning.QUIET), 1.0) ** 2
            size += pace * (ordinary * (1 / max(factor, tuning.QUIET)) - size)
            days, zeros = tuning.MEMORY * days + say, tuning.MEMORY * zeros + say * ((demand == 0) & (factor > 0.3))
            silence, faded = silence + min(factor, rise), faded * fading[weekdays[day]]
            if demand > 0:
                sale_days, days_before = sale_days * faded + 1, days_before * faded + silence
                silence, faded = 0.0, 1.0
            weight, judging = say * settled[seen], say * (seen > 0)
            between = (level * factor + ordinary) / 2
            if rise > 1:
                weight, between = weight / rise ** (1 + tuning.RISE_POWER), between / rise
            judged, expected = tuning.MEMORY * judged + judging, tuning.MEMORY * expected + judging * between
            squared = tuning.MEMORY * squared + weight * (ordinary - level * factor) ** 2
            miss = ordinary - levels * factor
            missed = tuning.MEMORY * missed + weight * miss * miss
            sold, exposure = kept * sold + say * ordinary, kept * exposure + say * factor
            levels, evidence = sold / exposure, KEPT[SLOWEST] * evidence + say * factor
            level = max(lanes.total(shares * levels), least)
        lanes.store(errors[item], 0, missed)
        found = level, evidence, days, judged, squared, expected, zeros, large_days, excess
        more = tuning.LARGE * size + 2 * np.sqrt(size), silence, sale_days, days_before, shift_days, level_before
        for place, figure in enumerate(found + more):
            out[item, place] = figure


def pieces_of(history: Array) -> list[slice]:
    """Its rows, for the cores to share."""
    return [slice(first, first + ITEMS_IN_A_PIECE) for first in range(0, len(history), ITEMS_IN_A_PIECE)]


def follow(
    history: Array, factors: Floats, weekdays: Ints, shut: Flags, explained: Explained | None, mix: Floats
) -> Followed:
    """`mix` is each speed's share in each item's level."""
    mix = np.pad(mix, ((0, 0), (0, lanes.WIDTH - mix.shape[1])))
    errors, figures = np.zeros(mix.shape), np.zeros((len(history), len(Followed._fields) - 1))
    by_item, (factor, weight, least) = factors.T.copy(), explained or NOTHING_EXPLAINED

    def piece(rows: slice) -> None:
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

    on_all_cores(piece, pieces_of(history))
    return Followed(errors[:, : SLOWEST + 1], *figures.T)
