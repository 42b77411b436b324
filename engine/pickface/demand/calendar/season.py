"""The season: how much of earlier years' rise and fall recurs, for the site and for each item beside that."""

import numpy as np
from scipy import ndimage

from pickface.demand.calendar.pooling import beyond_noise
from pickface.demand.calendar.record import Record, capped
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.timeline import DAYS_IN_A_WEEK
from pickface.tuning import calendar as tuning
from pickface.tuning import forecast

YEAR_DAYS = 365.25
YEAR, WHOLE_YEAR = YEAR_DAYS / DAYS_IN_A_WEEK, 52


class Season:
    def __init__(self, by_week: Floats, weeks: int, today: int, week: int) -> None:
        """`by_week` has the logarithms of the swell and of the peaks, by item. The first `weeks` are over.

        A `week` has so many days: 7, or 1 where the site is planned by the week.
        """
        (self._swell, self._peaks), self._weeks, self._today = by_week.astype(np.float32), weeks, today
        self._week = week
        self._now = self._logarithms(np.array([today]))

    def _logarithms(self, days: Ints) -> Floats:
        """The swell glides from week to week. A peak keeps its edges."""
        ahead = (days - self._today) / self._week
        place = self._weeks + np.where(ahead > 0, ahead % YEAR, ahead) - (1 - 1 / self._week) / 2
        place = np.clip(place, 0, self._swell.shape[1] - 1.001)
        week, share = place.astype(np.int64), (place % 1).astype(np.float32)
        swell = self._swell[:, week] * (1 - share) + self._swell[:, week + 1] * share
        return swell + self._peaks[:, week + (share > 0.5)]

    def on(self, days: Ints) -> Floats:
        """By item and day, relative to today."""
        return np.exp(np.clip(self._logarithms(days) - self._now, -3, 3))


def season_in(record: Record, week: int) -> Season | None:
    if (weeks := record.history.shape[1] // week) < tuning.LEAST_WEEKS:
        return None
    matrices = record.history, record.ordinary.demand, record.factor, record.weight
    sold, days = _by_week(*matrices, record.week, record.weekdays, record.ordinary.sale, weeks, week)
    mean = sold.sum(axis=1) / np.maximum(days.sum(axis=1), 1e-9)
    say = 1 / (record.ordinary.spread / week + 2 * tuning.LEAST_VARIANCE * mean)
    expected = (say * mean) @ days
    if not (known := np.flatnonzero(expected > expected.max() / 20)).size or np.ptp(known) + 1 < tuning.LEAST_WEEKS:
        return None
    site = np.interp(np.arange(weeks), known, np.log((say @ sold + 0.5) / (expected + 0.5))[known])
    steadying = 2 * record.ordinary.spread[:, None]
    items = np.log((sold + steadying) / (mean[:, None] * days * np.exp(site) + steadying))
    first = np.argmax(days > 0, axis=1)
    of_the_site, returning = _recurring(site[None], known[:1], tuning.RECURRING, tuning.RECURRING_VARIANCE)
    by_week = of_the_site + _recurring(items, first, 0.0, tuning.ITEM_VARIANCE)[0]
    swing = np.abs(of_the_site.sum(axis=0) - np.median(of_the_site.sum(axis=0)))
    weight = np.minimum(swing / tuning.FULL_SWING, 1) * np.minimum(tuning.BOLDNESS * returning, 1) ** 2
    by_week[1] += weight * _own_part(sold, days, by_week, record.ordinary.spread)
    matters = np.ptp(by_week.sum(axis=0)[:, weeks - WHOLE_YEAR :], axis=1).max() >= tuning.NEGLIGIBLE_SEASON
    return Season(by_week, weeks, record.today, week) if matters else None


def _own_part(sold: Floats, days: Floats, by_week: Floats, spread: Floats) -> Floats:
    """By item and week, the logarithm of how far it has beaten this season in that week of the year.

    Items differ most where the whole site swings: a sale lifts some fivefold, and others not at all.
    """
    weeks = sold.shape[1]
    exposure = days * np.exp(by_week.sum(axis=0)[:, :weeks])
    nearby = np.exp(-0.5 * (np.subtract.outer(np.arange(weeks), np.arange(weeks)) / tuning.LEVEL_WEEKS) ** 2)
    expected = exposure * (sold @ nearby + 1e-9) / (exposure @ nearby + 1e-9)
    usual = expected.sum(axis=1, keepdims=True) / np.maximum(np.count_nonzero(days, axis=1, keepdims=True), 1)
    say = 1 / (spread[:, None] * np.maximum(expected / np.maximum(usual, 1e-9), 0.1) ** forecast.RISE_POWER)
    same = _same_weeks(weeks, by_week.shape[2], earlier=False) > 0
    return np.log(
        ((sold * say) @ same + tuning.SALES_OF_THE_SITE) / ((expected * say) @ same + tuning.SALES_OF_THE_SITE)
    )


def _recurring(series: Floats, first: Ints, prior: float, prior_variance: float) -> tuple[Floats, Floats]:
    """For the swell and the peaks, and by row: what earlier years say of each week, up to a year ahead.

    A row counts from its `first` week. Growth is taken out, and the swell and the peaks are each trusted as far as
    they have recurred so far. Without a `prior`, the rows give each other one. It also returns how far each row
    looks like a season at all, from 0 to 1.
    """
    week = np.maximum(np.arange(weeks := series.shape[1]), first[:, None])
    series, again = np.take_along_axis(series, week, axis=1), np.arange(weeks - WHOLE_YEAR) >= first[:, None]
    growth = _mean(series[:, WHOLE_YEAR:] - series[:, :-WHOLE_YEAR], again)
    series = series - growth * week / WHOLE_YEAR
    series -= series.mean(axis=1, keepdims=True)
    middle = ndimage.median_filter(series, (1, 13), mode="reflect") if prior else _swell(series)
    noise = np.median(np.abs(np.diff(series)), axis=1, keepdims=True) ** 2
    swell = _swell(series - (series - middle) * beyond_noise(series - middle, noise, tuning.SURE_OF_PEAK))
    peaks = (series - swell) * beyond_noise(
        series - swell, noise, tuning.SURE_OF_SITES_PEAK if prior else tuning.SURE_OF_PEAK
    )
    # What has not come back to where it was a year before is more likely a change of level.
    returning = 1 / (1 + (growth / np.maximum(1.5 * series.std(axis=1, keepdims=True), 1e-6)) ** 4)
    if prior:  # Nor is a year that varied no more than from one week to the next expected to recur.
        returning *= beyond_noise(series.std(axis=1, keepdims=True), noise, 2.0)
    reach, found = weeks + WHOLE_YEAR + 2, []
    gliding, earlier = swell @ _from_earlier_years(weeks, reach), peaks @ _same_weeks(weeks, weeks, earlier=True)
    # Neighbouring weeks of the swell are alike, so its changes are compared, and several weeks count as one.
    bands = (
        (gliding, _recurrence(np.diff(gliding[:, :weeks]), np.diff(swell), again[:, :-1], 2 * tuning.SWELL_WEEKS)),
        (
            np.log(np.exp(peaks) @ _same_weeks(weeks, reach, earlier=False)),
            _recurrence(earlier, series - swell, again, 1.0),
        ),
    )
    for profile, (slope, precision) in bands:
        expected = returning * (prior or _shared_by_items(slope, precision))
        firmness = 1 / (prior_variance * np.maximum(returning, 0.1))
        trust = (slope * precision + expected * firmness) / (precision + firmness)
        if not prior:  # Among many items, some recur by chance.
            own = beyond_noise(slope - expected, 1 / precision, tuning.SURE_OF_NAME)
            trust = expected + (trust - expected) * np.maximum(own, expected)
        else:
            trust *= tuning.BOLDNESS**returning
        found.append(profile * np.clip(trust, 0, 1) * (first[:, None] <= weeks - tuning.LEAST_WEEKS))
    return np.array(found), returning


def _mean(values: Floats, counted: Flags) -> Floats:
    return (values * counted).sum(axis=1, keepdims=True) / np.maximum(counted.sum(axis=1, keepdims=True), 1)


def _recurrence(profile: Floats, actual: Floats, again: Flags, alike: float) -> tuple[Floats, Floats]:
    """By row, the slope of what came on what the profile told, and its precision. `alike` weeks count as one."""
    count = again.sum(axis=1, keepdims=True)
    told, came = (each[:, WHOLE_YEAR:] - _mean(each[:, WHOLE_YEAR:], again) for each in (profile, actual))
    power = np.maximum(_mean(told**2, again), 1e-12)
    slope = _mean(told * came, again) / power
    missed = count * _mean((came - slope * told) ** 2, again) + 2 * actual.var(axis=1, keepdims=True)
    return slope, np.maximum(count, 1e-6) * power / (alike * missed / (count + 4) + 1e-9)


def _swell(series: Floats) -> Floats:
    return ndimage.gaussian_filter1d(series, tuning.SWELL_WEEKS, axis=1, mode="nearest")


def _shared_by_items(slope: Floats, precision: Floats) -> Floats:
    say = precision / (1 + precision * tuning.ITEM_VARIANCE)
    share = np.clip(np.average(slope, weights=say, keepdims=True), 0, 1)
    return share * beyond_noise(share, 1 / say.sum() + tuning.ITEM_VARIANCE / 25, tuning.SURE_OF_NAME)


def _same_weeks(weeks: int, reach: int, earlier: bool) -> Floats:
    """A column for each week: its mean over all years, or the earlier ones. Peaks keep to whole weeks."""
    apart = np.arange(reach) - np.arange(weeks)[:, None]
    same = (apart == np.rint(np.rint(apart / YEAR) * YEAR)) & ((apart > 0) | (not earlier))
    return same / np.maximum(same.sum(axis=0), 1)


def _from_earlier_years(weeks: int, reach: int) -> Floats:
    """A column for each week: its mean over earlier years, as weights on the weeks that are over.

    A week of the first year has no earlier one, and stands for itself.
    """
    weights = np.zeros((weeks, reach))
    for years in range(1, int(reach / YEAR) + 1):
        place = np.arange(reach) - years * YEAR
        place = np.clip(place, 0, weeks - 1) if years == 1 else place
        # A year fades in, so that the first of its weeks makes no step.
        say = 1.0 if years == 1 else np.clip(place / 8, 0, 1)
        weights += say * np.maximum(1 - np.abs(np.arange(weeks)[:, None] - place), 0)
    weights[:, :WHOLE_YEAR] = np.eye(weeks, WHOLE_YEAR)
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
    days: int,
) -> Floats:
    """By item and whole week of so many days, up to yesterday: the units, and the average days that they stand for."""
    sums, skipped = np.zeros((2, len(history), weeks)), len(weekdays) - weeks * days
    for item in range(len(history)):
        for day in range(skipped, len(weekdays)):
            if ordinary[item, day] * factor[item, day] > 0:
                sold = capped(history[item, day], sale[item], ordinary[item, day], factor[item, day])
                place = (day - skipped) // days
                sums[0, item, place] += weight[item, day] * sold
                sums[1, item, place] += weight[item, day] * week[item, weekdays[day]] * factor[item, day]
    return sums
