"""From a site's calendar and histories to the effects on each coming day.

Each past day is set against the level of the plain days on both sides of it. Overlapping names are learned in turn,
each given the others. The forecast is then fitted with those factors taken out, and with less weight on their days.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from pickface.demand.calendar.effects import CLOSED_DAY, Effects, Holidays
from pickface.demand.calendar.events import Events, Turn
from pickface.demand.calendar.holidays import ON, Part, by_usual_name, chances_of_closing, days_around
from pickface.demand.calendar.record import Record
from pickface.demand.calendar.runs import Runs, dips_after, in_turns
from pickface.demand.calendar.season import season_in
from pickface.demand.history.fitting import FITTED_DAYS
from pickface.demand.history.levels import Explained
from pickface.demand.history.weekdays import shut_days
from pickface.runtime.arrays import Array, Flags
from pickface.timeline import CALENDAR_DAYS, Timeline
from pickface.tuning import calendar as tuning


class Calendar:
    """What a site knows in advance. Days are counted from the timeline's day 0, and `runs` number their `names`."""

    def __init__(self, holidays: Mapping[int, str], names: Sequence[str] = (), runs: Runs | None = None) -> None:
        self.holidays, self.names = holidays, names
        self.during, self.after = ([], []) if runs is None else (in_turns(runs), in_turns(dips_after(runs)))


def learn(
    calendar: Calendar, history: Array, recorded: Flags, timeline: Timeline, today: int
) -> tuple[Effects | None, Explained | None]:
    """The effects from today on, and those on the days that the forecast is fitted to. `history` ends yesterday."""
    named = _closed_days(timeline, today - history.shape[1], today) | dict(calendar.holidays)
    if not (named or calendar.during or history.shape[1] >= tuning.LEAST_WEEKS * timeline.days_in_a_week):
        return None, None
    during = Events(calendar.during, len(calendar.names), tuning.UNSEEN_VARIANCE)
    after = Events(calendar.after, len(calendar.names), 0.0)
    if not np.any(history > 0):
        return Effects(calendar.names, during, after, None, None, recorded, today, learned=False), None

    days = np.arange(today - history.shape[1], today)
    weekdays = timeline.weekday(days)
    never = shut_days(history[:, -FITTED_DAYS:], weekdays[-FITTED_DAYS:])[1]
    shut, _ = shut_days(history, weekdays)
    record = Record(history, recorded, today, weekdays, shut | never[weekdays] | timeline.are_closed(days))
    if during.turns:
        record.drop_one_offs([turn.runs for turn in during.turns])
    named = {day: name for day, name in named.items() if name != CLOSED_DAY or not never[timeline.weekday(day)]}
    named = by_usual_name(named, record, never)
    near = days_around(named, never, timeline)
    parts = {
        offset: Part({day: each.name for day, each in near.items() if each.offset == offset}, record, timeline)
        for offset in sorted({each.offset for each in near.values()}, key=abs)
    }
    for turn in during.turns:
        record.multiply(turn.runs, turn.factor)
        record.distrust(turn.runs, tuning.WEIGHT_DURING)
    for turn in after.turns:
        record.distrust(turn.runs, tuning.WEIGHT_NEAR)
    for offset, part in parts.items():
        record.distrust(part.runs, tuning.WEIGHT_DURING if abs(offset) <= 1 else tuning.WEIGHT_NEAR)
    record.settle_ordinary(never)

    for turn in during.turns:
        if parts:  # An item's own strong promotion must not pass for its answer to a holiday.
            turn.learn(record)
        else:
            turn.learn_names(record)
    for offset, part in parts.items():
        resting = parts[ON].likeness
        part.learn(record, resting.weekday if offset != ON and resting.share else -1)
    for turn in after.turns:
        turn.learn(record, unless_idle=True)
    for turn in during.turns:  # Again, now given all that overlaps them.
        turn.learn(record)
    learners: list[Turn | Part] = [*during.turns, *after.turns, *parts.values()]
    for each in learners:
        record.distrust(each.runs, each.weight)

    holidays = Holidays(near, parts, chances_of_closing(named, record, never), record, timeline) if named else None
    factor = record.factor[:, -FITTED_DAYS:]
    if season := season_in(record, timeline.days_in_a_week):
        factor *= (seasonal := season.on(days[-FITTED_DAYS:]))
        # A peak's many sales must not outweigh the plain days: its height is less sure than they are.
        record.weight[:, -FITTED_DAYS:] /= np.maximum(seasonal / seasonal.mean(axis=1, keepdims=True), 1)
    awaited = np.zeros(len(recorded), dtype=bool)
    for turn in during.turns:
        awaited[turn.runs.item[(turn.runs.stop > today) & (turn.factor > 1) & ~turn.is_stated]] = True
    weight, least = record.weight[:, -FITTED_DAYS:], record.ordinary.least * awaited[recorded]
    explained = Explained(np.ascontiguousarray(factor), np.ascontiguousarray(weight), least)
    return Effects(calendar.names, during, after, holidays, season, recorded, today), explained


def _closed_days(timeline: Timeline, first_day: int, today: int) -> dict[int, str]:
    """The days that the site lists as closed are a holiday of their own, once the history has a few."""
    days = sorted(day for day in timeline.closed if first_day <= day < CALENDAR_DAYS)
    return dict.fromkeys(days, CLOSED_DAY) if sum(day < today for day in days) >= tuning.LEAST_CLOSED_DAYS else {}
