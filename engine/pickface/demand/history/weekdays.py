"""The days on which the site was shut, and each item's pattern over the week."""

import numpy as np

from pickface.demand.history.levels import ITEMS_IN_A_PIECE
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.runtime.cores import on_all_cores
from pickface.timeline import DAYS_IN_A_WEEK
from pickface.tuning import forecast as tuning

SATURDAY = 5


def shut_days(history: Array, weekdays: Ints) -> tuple[Flags, Flags]:
    """By day, whether the site was shut; and by weekday, whether it never picks. A single order changes neither."""
    sold, is_known = history > 0, history >= 0
    selling, known = sold.sum(axis=0), is_known.sum(axis=0)
    recent = slice(-tuning.RECENT_WEEKS * DAYS_IN_A_WEEK, None)
    never = _never_picked(sold, is_known, weekdays, tuning.SURE_SALES)
    never |= _never_picked(sold[:, recent], is_known[:, recent], weekdays[recent], tuning.SURE_OF_A_CHANGE)
    sold_on, known_on = (np.bincount(weekdays, each, DAYS_IN_A_WEEK) for each in (selling, known))
    expected = known * (sold_on / np.maximum(known_on, 1))[weekdays]
    nearly_nothing = np.maximum(tuning.NEARLY_NOTHING * expected, expected >= tuning.SURE_SALES + 2)
    return never[weekdays] | ((expected >= tuning.SURE_SALES) & (selling <= nearly_nothing)), never


def _never_picked(sold: Flags, known: Flags, weekdays: Ints, sure: float) -> Flags:
    """By weekday, from whether each item sold and is known on each day. From four weeks on, one exception is allowed.

    Chance must explain the weekday's silence with a probability of at most exp(-sure).
    """
    days_open, days_seen = (np.bincount(weekdays, each.any(axis=0), DAYS_IN_A_WEEK) for each in (sold, known))
    # A working day that was seen only once may have been a holiday.
    idle = (days_open <= (days_seen >= 4)) & (days_seen >= np.where(np.arange(DAYS_IN_A_WEEK) >= SATURDAY, 1, 2))
    last = slice(-DAYS_IN_A_WEEK, None)
    idle[weekdays[last][sold[:, last].sum(axis=0) > 1]] = False  # The site may just have begun to open on these.
    if not idle.any():
        return idle
    # Minus the logarithm of the chance that nothing sells on an open day.
    sale_days, open_days = (each[:, ~idle[weekdays]].sum(axis=1) for each in (sold, known))
    surprise = -np.log1p(-sale_days / (open_days + 2)).sum()
    return idle & (surprise * (days_seen - days_open) - np.log1p(days_open * days_seen) >= sure)


@kernel
def _largest_sales(history: Array, weekdays: Ints, weights: Floats, by_weekday: Floats) -> Floats:
    """By weekday. Its own typical sale leaves out its highest, so that one large order cannot vouch for itself."""
    roots, sales, highest, its_weight = by_weekday[0], by_weekday[1], by_weekday[2], by_weekday[3]
    for weekday in range(DAYS_IN_A_WEEK):
        roots[weekday] = sales[weekday] = highest[weekday] = its_weight[weekday] = 0.0
    all_roots, all_sales = 0.0, 1e-9
    for day in range(len(weekdays)):
        if history[day] > 0 and weights[day] > 0:
            weekday, root = weekdays[day], np.sqrt(np.sqrt(history[day]))
            roots[weekday] += weights[day] * root
            sales[weekday] += weights[day]
            if root >= highest[weekday]:
                highest[weekday], its_weight[weekday] = root, weights[day]
    for weekday in range(DAYS_IN_A_WEEK):
        all_roots, all_sales = all_roots + roots[weekday], all_sales + sales[weekday]
    for weekday in range(DAYS_IN_A_WEEK):
        others = roots[weekday] - its_weight[weekday] * highest[weekday] + all_roots / all_sales
        typical = max(others / (sales[weekday] - its_weight[weekday] + 1), all_roots / all_sales)
        highest[weekday] = tuning.LARGEST_SALE * typical**4
    return highest


@kernel
def _sums(history: Array, weekdays: Ints, weights: Floats) -> Floats:
    """By item and weekday: the days' weights, their squares, and the weighted sales and squares of sales."""
    sums, scratch = np.zeros((4, len(history), DAYS_IN_A_WEEK)), np.zeros((4, DAYS_IN_A_WEEK))
    for item in range(len(history)):
        largest = _largest_sales(history[item], weekdays, weights, scratch)
        for day in range(len(weekdays)):
            if history[item, day] >= 0:
                sold, weight = min(history[item, day], largest[weekdays[day]]), weights[day]
                sums[0, item, weekdays[day]] += weight
                sums[1, item, weekdays[day]] += weight * weight
                sums[2, item, weekdays[day]] += weight * sold
                sums[3, item, weekdays[day]] += weight * sold * sold
    return sums


def weekday_factors(history: Array, weekdays: Ints, shut: Flags, never: Flags) -> Floats:
    """A row a weekday, averaging 1 over those that are open.

    An item's pattern is drawn toward the site's, and that toward a flat week, as far as noise could explain the
    difference (James and Stein's estimator).
    """
    weights = 0.5 ** (np.arange(len(shut))[::-1] / tuning.HALF_LIFE_DAYS) * ~shut
    pieces = np.array_split(history, -(-len(history) // ITEMS_IN_A_PIECE))
    sums = on_all_cores(lambda piece: _sums(piece, weekdays, weights), pieces)
    weight, squared_weight, sold, squares = np.concatenate(sums, axis=1)
    seen, means = weight > 0, sold / np.maximum(weight, 1e-300)
    weekdays_seen = np.maximum(seen.sum(axis=1, keepdims=True), 1)
    level = np.maximum(means.sum(axis=1, keepdims=True) / weekdays_seen, 1e-9)
    days = weight**2 / np.maximum(squared_weight, 1e-300)
    scatter = (squares - sold * means).sum(axis=1, keepdims=True) / np.maximum(
        weight.sum(axis=1, keepdims=True), 1e-300
    )
    # Where a weekday was seen too seldom to show its own scatter, that of the whole week stands in.
    overall = squares.sum(axis=1, keepdims=True) / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300) - level**2
    spare_days = np.maximum(days.sum(axis=1, keepdims=True) - weekdays_seen, 0)
    variance = (scatter * days.sum(axis=1, keepdims=True) + 2 * np.maximum(1.2 * overall, level)) / (spare_days + 2)
    precision, own = days * level**2 / variance, means / level

    say = 1 / (1 / np.maximum(precision, 1e-300) + 0.05) * seen  # No single item decides the site's pattern.
    total = np.maximum(say.sum(axis=0), 1e-300)
    site = (say * own).sum(axis=0) / total
    site_noise = (say**2 / np.maximum(precision, 1e-300)).sum(axis=0) / np.maximum(total**2, 1e-300)
    informed = total > 1e-6
    items = np.count_nonzero(sold.any(axis=1)) ** 2
    enough = items / (items + tuning.FEW_ITEMS**2)  # A few items each keep to their own pattern.
    site = 1 + (site - 1) * enough * informed * _trust(
        ((site - 1) ** 2 / np.maximum(site_noise, 1e-12) * informed).sum(), informed.sum()
    )

    apart = (own - site) ** 2 * precision
    beyond_noise = (say * (apart - seen) / np.maximum(precision, 1e-300)).sum()
    between = enough * max(beyond_noise, 0) / max(say.sum(), 1e-300)
    by_itself = _trust(apart.sum(axis=1, keepdims=True), weekdays_seen)
    trust = np.maximum(by_itself, 0.5 * between * precision / (between * precision + 1)) * seen
    factors = np.maximum(site + trust * (own - site), 0.01) * ~never
    return (factors / np.maximum(factors.sum(axis=1, keepdims=True), 1e-300) * np.sum(~never)).T


def _trust(chi_squared: Array, weekdays: Array) -> Floats:
    return np.maximum(1 - (weekdays + 1) / np.maximum(chi_squared, 1e-9), 0)
