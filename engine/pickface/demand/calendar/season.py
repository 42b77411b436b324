"""The season: how much of earlier years' rise and fall recurs, for the site and for each item beside that."""

import numpy as np
from scipy import ndimage

from pickface.demand.calendar.pooling import beyond_noise
from pickface.demand.calendar.record import Record, capped
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.timeline import DAYS_IN_A_WEEK
from pickface.tuning import calendar as tuning

YEAR_DAYS = 365.25
YEAR, WHOLE_YEAR = YEAR_DAYS / DAYS_IN_A_WEEK, 52


class Season:
    def __init__(self, by_week: Floats, weeks: int, today: int) -> None:
        """`by_week` has the logarithms of the swell and of the peaks, by item. The first `weeks` are over."""
        (self._swell, self._peaks), self._weeks, self._today = by_week.astype(np.float32), weeks, today
        self._now = self._logarithms(np.array([today]))

    def _logarithms(self, days: Ints) -> Floats:
        """The swell glides from week to week. A peak keeps its edges."""
        ahead = days - self._today
        place = self._weeks + (np.where(ahead > 0, ahead % YEAR_DAYS, ahead) - 3) / DAYS_IN_A_WEEK
        place = np.clip(place, 0, self._swell.shape[1] - 1.001)
        week, share = place.astype(np.int64), (place % 1).astype(np.float32)
        swell = self._swell[:, week] * (1 - share) + self._swell[:, week + 1] * share
        return swell + self._peaks[:, week + (share > 0.5)]

    def on(self, days: Ints) -> Floats:
        """By item and day, relative to today."""
        return np.exp(np.clip(self._logarithms(days) - self._now, -3, 3))


def season_in(record: Record) -> Season | None:
    if (weeks := record.history.shape[1] // DAYS_IN_A_WEEK) < tuning.LEAST_WEEKS:
        return None
    matrices = record.history, record.ordinary.demand, record.factor, record.weight
    sold, days = _by_week(*matrices, record.week, record.weekdays, record.ordinary.sale, weeks)
    mean = sold.sum(axis=1) / np.maximum(days.sum(axis=1), 1e-9)
    say = 1 / (record.ordinary.spread / DAYS_IN_A_WEEK + 2 * tuning.LEAST_VARIANCE * mean)
    expected = (say * mean) @ days
    if not (known := np.flatnonzero(expected > expected.max() / 20)).size or np.ptp(known) + 1 < tuning.LEAST_WEEKS:
        return None
    site = np.interp(np.arange(weeks), known, np.log((say @ sold + 0.5) / (expected + 0.5))[known])
    steadying = 2 * record.ordinary.spread[:, None]
    items = np.log((sold + steadying) / (mean[:, None] * days * np.exp(site) + steadying))
    first = np.argmax(days > 0, axis=1)
    by_week = _recurring(site[None], known[:1], tuning.RECURRING, tuning.RECURRING_VARIANCE)
    by_week = by_week + _recurring(items, first, 0.0, tuning.ITEM_VARIANCE)
    matters = np.ptp(by_week.sum(axis=0)[:, weeks - WHOLE_YEAR :], axis=1).max() >= tuning.NEGLIGIBLE_SEASON
    return Season(by_week, weeks, record.today) if matters else None


def _recurring(series: Floats, first: Ints, prior: float, prior_variance: float) -> Floats:
    """For the swell and the peaks, and by row: what earlier years say of each week, up to a year ahead.

    A row counts from its `first` week. Growth is taken out, and the swell and the peaks are each trusted as far as
    their changes from week to week have recurred so far. Without a `prior`, the rows give each other one.
    """
    week = np.maximum(np.arange(weeks := series.shape[1]), first[:, None])
    series, again = np.take_along_axis(series, week, axis=1), np.arange(weeks - WHOLE_YEAR) >= first[:, None]
    growth = _mean(series[:, WHOLE_YEAR:] - series[:, :-WHOLE_YEAR], again)
    series = series - growth * week / WHOLE_YEAR
    series -= series.mean(axis=1, keepdims=True)
    middle = ndimage.median_filter(series, (1, 13), mode="reflect") if prior else _swell(series)
    noise = np.median(np.abs(np.diff(series)), axis=1, keepdims=True) ** 2
    swell = _swell(series - (series - middle) * beyond_noise(series - middle, noise, tuning.SURE_OF_PEAK))
    peaks = (series - swell) * beyond_noise(series - swell, noise, tuning.SURE_OF_PEAK)
    # What has not come back to where it was a year before is more likely a change of level.
    returning = 1 / (1 + (growth / np.maximum(1.5 * series.std(axis=1, keepdims=True), 1e-6)) ** 4)
    if prior:  # Nor is a year that varied no more than from one week to the next expected to recur.
        returning *= beyond_noise(series.std(axis=1, keepdims=True), noise, 2.0)
    from_earlier, found = _from_earlier_years(weeks, weeks + WHOLE_YEAR + 2), []
    for band, actual, alike in ((swell, swell, 2 * tuning.SWELL_WEEKS), (peaks, series - swell, 1.0)):
        profile = band @ from_earlier
        slope, precision = _recurrence(profile[:, :weeks], actual, again, alike)
        expected = returning * (prior or _shared_by_items(slope, precision))
        firmness = 1 / (prior_variance * np.maximum(returning, 0.1))
        trust = (slope * precision + expected * firmness) / (precision + firmness)
        if not prior:  # Among many items, some recur by chance.
            own = beyond_noise(slope - expected, 1 / precision, tuning.SURE_OF_NAME)
            trust = expected + (trust - expected) * np.maximum(own, expected)
        found.append(profile * np.clip(trust, 0, 1) * (first[:, None] <= weeks - tuning.LEAST_WEEKS))
    return np.array(found)


def _mean(values: Floats, counted: Flags) -> Floats:
    return (values * counted).sum(axis=1, keepdims=True) / np.maximum(counted.sum(axis=1, keepdims=True), 1)


def _recurrence(profile: Floats, actual: Floats, again: Flags, alike: float) -> tuple[Floats, Floats]:
    """By row, the slope of the actual changes on the profile's, and its precision. `alike` weeks count as one."""
    again, count = again[:, :-1], again[:, :-1].sum(axis=1, keepdims=True)
    told, came = (each - _mean(each, again) for each in np.diff([profile[:, WHOLE_YEAR:], actual[:, WHOLE_YEAR:]]))
    power = np.maximum(_mean(told**2, again), 1e-12)
    slope = _mean(told * came, again) / power
    missed = count * _mean((came - slope * told) ** 2, again) + 2 * np.diff(actual).var(axis=1, keepdims=True)
    return slope, np.maximum(count, 1e-6) * power / (alike * missed / (count + 4) + 1e-9)


def _swell(series: Floats) -> Floats:
    return ndimage.gaussian_filter1d(series, tuning.SWELL_WEEKS, axis=1, mode="nearest")


def _shared_by_items(slope: Floats, precision: Floats) -> Floats:
    say = precision / (1 + precision * tuning.ITEM_VARIANCE)
    share = np.clip(np.average(slope, weights=say, keepdims=True), 0, 1)
    return share * beyond_noise(share, 1 / say.sum() + tuning.ITEM_VARIANCE / 25, tuning.SURE_OF_NAME)


def _from_earlier_years(weeks: int, reach: int) -> Floats:
    """A column for each week: its mean over earlier years, as weights on the weeks that are over."""
    weights = np.zeros((weeks, reach))
    for years in range(1, int(reach / YEAR) + 1):
        place = np.arange(reach) - years * YEAR
        place = np.clip(place, 0, weeks - 1) if years == 1 else place
        # A year fades in, so that the first of its weeks makes no step.
        say = 1.0 if years == 1 else np.clip(place / 8, 0, 1)
        weights += say * np.maximum(1 - np.abs(np.arange(weeks)[:, None] - place), 0)
    return weights / weights.sum(axis=0)


@kernel
def _by_week(
    history: Array,
    ordinary: Array,
    factor: Array,
    weight: Array,
    week: Floats,
    weekdays: Ints,
    sale: Floats,
    weeks: int,
) -> Floats:
    """By item and whole week up to yesterday: the units, and the average days that they stand for."""
    sums, skipped = np.zeros((2, len(history), weeks)), len(weekdays) - weeks * DAYS_IN_A_WEEK
    for item in range(len(history)):
        for day in range(skipped, len(weekdays)):
            if ordinary[item, day] * factor[item, day] > 0:
                sold = capped(history[item, day], sale[item], ordinary[item, day], factor[item, day])
                place = (day - skipped) // DAYS_IN_A_WEEK
                sums[0, item, place] += weight[item, day] * sold
                sums[1, item, place] += weight[item, day] * week[item, weekdays[day]] * factor[item, day]
    return sums
