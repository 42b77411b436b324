"""Learning the effects of holidays and closed days, and of the open days around them."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pickface.demand.calendar.pooling import LEAST_FACTOR, MOST_FACTOR, Pool, beyond_noise, trust_in
from pickface.demand.calendar.record import Record
from pickface.demand.calendar.runs import Grouped, Runs
from pickface.demand.calendar.splitting import by_run
from pickface.runtime.arrays import Flags, Floats, Ints, spaced
from pickface.timeline import CALENDAR_DAYS, DAYS_IN_A_WEEK, Timeline
from pickface.tuning import calendar as tuning

ON = 0
LIKENESSES = (0.25, 0.5, 0.75, 1.0)
MOVED = re.compile(r" \((observed|in lieu|substitute day|substituted from [^)]*)\)$")


class Near(NamedTuple):
    """A day's place by a holiday: so many open days after it, or before it if negative."""

    name: str
    offset: int


def by_usual_name(holidays: Mapping[int, str], record: Record, never: Flags) -> dict[int, str]:
    """A holiday that is moved to a weekday is that holiday, unless the history shows both and can tell them apart."""
    seen = {name for day, name in holidays.items() if record.tells_of(day, never)}
    return {day: name if {name, usual := MOVED.sub("", name)} <= seen else usual for day, name in holidays.items()}


def days_around(holidays: Mapping[int, str], skipped: Flags, timeline: Timeline) -> dict[int, Near]:
    """Each day has one place, the nearest. Closed days and the `skipped` weekdays are not counted."""
    found = {day: Near(name, ON) for day, name in holidays.items()}
    resting, monday = skipped.tolist(), timeline.weekday(0)
    reached = {(day, step): day for day in holidays for step in (-1, 1)}
    for distance in range(1, max(tuning.DAYS_BEFORE, tuning.DAYS_AFTER) + 1):
        for step, most in ((-1, tuning.DAYS_BEFORE), (1, tuning.DAYS_AFTER)):
            for holiday in sorted(holidays, reverse=step > 0) if distance <= most else ():
                day = reached[holiday, step] + step
                while (
                    abs(day - holiday) < 3 * DAYS_IN_A_WEEK
                    and day not in holidays
                    and (day in timeline.closed or resting[(monday + day) % DAYS_IN_A_WEEK])
                ):
                    day += step
                if day not in found and day < CALENDAR_DAYS:
                    found[day], reached[holiday, step] = Near(holidays[holiday], step * distance), day
    return found


class Likeness(NamedTuple):
    """A holiday is often more like a Sunday than like its own weekday, and its eve like a Saturday."""

    weekday: int = 0
    share: float = 0.0
    but_on: int = -1  # The weekday that holidays are like stays itself next to one.

    def ratios(self, week: Floats, weekdays: Ints) -> Floats:
        """By item and day, to the day's own weekday."""
        own = week[:, weekdays]
        ratio = 1 + self.share * (week[:, [self.weekday]] / np.maximum(own, 1e-9) - 1)
        return np.where((weekdays == self.but_on) | (own == 0), 1.0, ratio)


class Part:
    """All days at one offset from their holidays, for the items with a history.

    Each name has one more occasion, to come, which is told the effect that is expected of the next.
    """

    def __init__(self, days: Mapping[int, str], record: Record, timeline: Timeline) -> None:
        self.names = {name: place for place, name in enumerate(dict.fromkeys(days.values()))}
        past = [(self.names[name], day) for day, name in days.items() if record.first_day <= day < record.today]
        listed = sorted([*past, *((name, CALENDAR_DAYS) for name in self.names.values())])
        self.name_of, self.days = np.array(listed).T
        self.weekdays, items = timeline.weekday(self.days), np.flatnonzero(record.row_of >= 0)
        occasion, row = np.indices((len(listed), len(items))).reshape(2, -1)
        order = np.argsort(self.name_of[occasion] * len(items) + row, kind="stable")
        self.occasion, self.row = occasion[order], row[order]
        first = self.days[self.occasion]
        self.runs = Runs(self.name_of[self.occasion], items[self.row], first, first + 1, np.zeros(len(first)))
        self.grouped, self.likeness = Grouped(self.runs, self.occasion), Likeness()

    def learn(self, record: Record, but_on: int) -> None:
        """Once. It leaves the past days' factors in the record."""
        seen, coming = record.seen_in(self.runs, 1.0), self.runs.first == CALENDAR_DAYS
        by_item = np.zeros((3, len(record.week), len(self.days)))
        by_item[:, self.row, self.occasion] = seen.sold, seen.expected, seen.worth
        by_size = np.lexsort((*record.week.T, record.ordinary.mean))
        sample = by_size[spaced(0, len(by_size) - 1, tuning.SAMPLED_ITEMS)]
        self.likeness = _likeness(
            record.week[sample], self.weekdays, but_on, record.ordinary.swing, *by_item[:, sample]
        )
        like = np.where(coming, 1.0, self.likeness.ratios(record.week, self.weekdays)[self.row, self.occasion])
        seen = seen._replace(expected=seen.expected * like, worth=seen.worth * like)
        pool = Pool(self.grouped, seen, record.today, record.ordinary.swing)
        effect, self._of_name = _by_name(pool, self.name_of, len(self.names))
        pooled, shape = by_run(pool, effect, self.row), (len(self.names), len(record.week))
        self.expected, self.weight = pooled.factor[coming].reshape(shape), pooled.weight
        self.factor_variance = pooled.factor_variance[coming].reshape(shape) + self._of_name[:, None]
        record.multiply(self.runs, np.maximum(pooled.factor * like, LEAST_FACTOR))

    def factor_variance_of(self, name: str) -> float:
        """Over all items."""
        return float(self._of_name[self.names[name]])

    def on(self, name: str, week: Floats, weekday: int) -> tuple[Floats, Floats]:
        """By item, the factor and its variance."""
        place = self.names[name]
        return self.expected[place] * self.likeness.ratios(week, np.array([weekday]))[:, 0], self.factor_variance[place]


def _by_name(pool: Pool, name_of: Ints, names: int) -> tuple[Floats, Floats]:
    """Each name's effect, drawn toward that of a holiday as such, and its variance."""
    usual, usual_doubt = _usual_effect(pool)
    ratio, by_chance, variance, occasions = pool.measured(name_of, names)
    ratio = np.where(occasions > 0, ratio / usual, 1.0)
    noise = np.maximum(by_chance / usual, variance / (usual * np.maximum(ratio, 1)) ** 2)
    trust = trust_in(ratio, noise, tuning.AMONG_HOLIDAYS, tuning.SURE_OF_NAME)
    apart = np.log(np.maximum(1 + trust * (ratio - 1), LEAST_FACTOR))
    among = tuning.AMONG_HOLIDAYS + np.minimum(apart**2, 1).sum() / max(np.count_nonzero(occasions), 1)
    factor_variance = np.where(
        occasions > 0, 1 / (1 / noise + 1 / (tuning.AMONG_HOLIDAYS + apart**2)), among + usual_doubt
    )
    return np.minimum(usual * np.exp(apart), MOST_FACTOR), factor_variance


def _usual_effect(pool: Pool) -> tuple[float, float]:
    """That of a holiday as such, and its relative variance. The odd ones out, such as Christmas Eve, count little."""
    ratios, variance = pool.of_occasion[pool.happened], pool.variance[pool.happened] + tuning.AMONG_HOLIDAYS
    if not len(ratios):
        return 1.0, tuning.UNSEEN_VARIANCE
    usual = float(np.median(ratios))
    for _ in range(3):
        weight = pool.recency[pool.happened] / (variance + (ratios - usual) ** 2 / 4)
        usual, noise = float(np.average(ratios, weights=weight)), 1 / weight.sum()
    trust = beyond_noise(np.array(2 * (np.sqrt(usual) - 1)), noise, tuning.SURE_OF_NAME)
    return max(1 + float(trust) * (usual - 1), LEAST_FACTOR), min(noise, tuning.UNSEEN_VARIANCE)


def _likeness(
    week: Floats, weekdays: Ints, but_on: int, swing: float, sold: Floats, expected: Floats, worth: Floats
) -> Likeness:
    """The one that fits best, if it does clearly better than none. Large misses count by their logarithm."""
    ratio, seen = sold / np.maximum(expected, 1e-12), (worth > 0).any(axis=0)
    if not seen.any():
        return Likeness()
    weight = worth / (1 + worth * (swing + tuning.AMONG_HOLIDAYS))

    def misfit(likeness: Likeness) -> Floats:
        like = likeness.ratios(week, weekdays)
        scale = np.median(((weight * ratio).sum(axis=0) / np.maximum((weight * like).sum(axis=0), 1e-12))[seen])
        fitted = scale * like + 1e-12
        deviance = 2 * weight * (fitted - ratio + ratio * np.log(np.maximum(ratio, 1e-12) / fitted))
        return np.log1p(np.maximum(deviance, 0) / 4).sum(axis=0)[seen]

    options = [
        Likeness(day, share, but_on) for day in np.flatnonzero(week.any(axis=0)).tolist() for share in LIKENESSES
    ]
    plain = misfit(Likeness())
    gains = np.array([plain - misfit(option) for option in options])
    gain = gains[best := gains.sum(axis=1).argmax()]
    return options[best] if gain.sum() > max(2.0, np.sqrt(len(gain)) * gain.std()) else Likeness()


def chances_of_closing(holidays: Mapping[int, str], record: Record, never: Flags) -> dict[str, float]:
    """By name. A name that the history does not tell of is like the others."""
    shut: dict[str, list[bool]] = {name: [] for name in holidays.values()}
    for day in sorted(holidays):
        if record.tells_of(day, never):
            shut[holidays[day]].append(record.was_shut(day))
    known = {
        name: float(np.average(each, weights=3.0 ** np.arange(1 - len(each), 1))) for name, each in shut.items() if each
    }
    others = sum(known.values()) / (len(known) + 0.25)
    chances = {name: known.get(name, others) for name in shut}
    return {name: float(round(chance)) if abs(chance - 0.5) > 0.4 else chance for name, chance in chances.items()}
