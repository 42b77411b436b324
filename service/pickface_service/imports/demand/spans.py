"""Which days the demand files cover, what one figure covers, and which day is planned."""

import calendar
import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pickface.runtime.arrays import Array, Flags
from pickface.runtime.errors import refuse
from pickface_service.imports.demand.layouts import Sales
from pickface_service.imports.findings import UNREADABLE, Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.tables.table import LEFT_OUT
from pickface_service.imports.vocabulary import is_header, plain

LONGEST_GAP_DAYS = 366
THIN = 0.1  # A day with under this share of the usual lines is not a full day.
RECENT_DAYS = 28


def day_of(ordinal: int | np.integer) -> datetime.date:
    return datetime.date.fromordinal(int(ordinal))


def _usual_weekday(days: Array) -> int:
    return int(np.bincount(days % 7).argmax())


def _on_weekday(days: Array, weekday: int) -> Array:
    """The nearest such day, since a holiday may move a week's date."""
    return days - (days - weekday + 3) % 7 + 3


@dataclass(frozen=True)
class Span:
    """Days as ordinals. The figure of a week or a month stands on its first day."""

    first: int
    last: int
    period: str
    weekday: int  # That on which weeks are dated, as an ordinal's remainder.
    shift: int  # From that day to the week's first.
    covered: Flags  # From the first day to the last.

    def starts(self, days: Array) -> Array:
        if self.period != "month":
            return _on_weekday(days, self.weekday) + self.shift if self.period == "week" else days
        distinct, which = np.unique(days, return_inverse=True)
        return np.array([day_of(day).replace(day=1).toordinal() for day in distinct], dtype=np.int32)[which]

    def length(self, start: int) -> int:
        day = day_of(start)
        return {"day": 1, "week": 7}.get(self.period) or calendar.monthrange(day.year, day.month)[1]


def _lines_by_day(sales: Sales) -> tuple[Array, Array]:
    """The days that it has, and how many entries each has."""
    days = sales.day if (first := sales.day.min()) else sales.day[sales.day > 0]
    first = first or days.min()
    counts = np.bincount(days - first)
    return np.flatnonzero(counts) + first, counts[counts > 0]


def _once_in(period: str, days: Array) -> bool:
    if period == "month":
        return len({(date.year, date.month) for date in map(day_of, days)}) == len(days)
    return period == "day" or len(set(_on_weekday(days, _usual_weekday(days)))) == len(days)


def _seeming_period(days: Array) -> str | None:
    if len(days) < 3:
        return None
    gaps = np.diff(days)
    if gaps.min() >= 24 and np.median(gaps) <= 33 and _once_in("month", days):
        return "month"
    return "week" if np.median(gaps) == 7 and _once_in("week", days) else None


def _period(files: Sequence[Sales], own_days: Sequence[Array], days: Array) -> str:
    """Dates that name weeks or months need no option. In doubt, the reading goes on with the likeliest."""
    named, head = next((sales.dates.periods for sales in files if sales.dates.periods), []), files[0].head
    spaced = next(filter(None, map(_seeming_period, [days, *(own for own in own_days if len(own) > 5)])), None)
    if not head.options.period and (len(named) > 1 or (spaced and not named)):
        cause = "Its periods are numbered" if named else f"It has one date a {spaced}, so a figure may be a total"
        advice = f"Set period to {' or '.join(named or [spaced or '', 'day'])}"
        head.findings.refuse(refuse(f"{head.name} row {files[0].dates.locate(0).row}", f"{cause}. {advice}"))
    period: str = head.options.period or (named[0] if named else _seeming_period(days) or "day")
    if not _once_in(period, days):
        cause = f"The demand has several dates in one {period}, so its figures are no such totals"
        raise refuse("period", f"{cause}. Set period to {_seeming_period(days) or 'day'}")
    return period


def _first_day(files: Sequence[Sales], days: Array, counts: Array, findings: Findings) -> int:
    """Lines that lie over a year before all the others are left out, if they are few."""
    gaps = np.flatnonzero((np.diff(days) > LONGEST_GAP_DAYS) & (2 * np.cumsum(counts)[:-1] <= counts.sum())).tolist()
    if not gaps:
        return int(days[0])
    first, cause = int(days[gaps[-1] + 1]), "This date lies over a year from the others. Check its year"
    for sales in files:
        early = np.flatnonzero((sales.day > 0) & (sales.day < first))
        findings.odd(early, sales.locate, cause, LEFT_OUT, UNREADABLE, int(counts.sum()))
    return first


def _early_end(days: Array, counts: Array) -> int | None:
    """The last day before a few lines that are dated ahead: after an unusual gap, or thinly spread."""
    gaps, after, usual = np.diff(days), counts.sum() - np.cumsum(counts)[:-1], np.median(counts)
    wide = gaps > np.maximum(7, 3 * np.maximum.accumulate(np.append(1, gaps))[:-1])
    # At a site that picks on every one of its weekdays, a single such day without a line is a gap.
    weekdays, dates = np.bincount((days[:-1] - 1) % 7, minlength=7) > 1, np.datetime64("0001-01-01") + (days - 1)
    missed = np.busday_count(dates[:-1] + 1, dates[1:], weekdays) > 0 if weekdays.any() else gaps < 0
    first_missed = missed & (np.convolve(missed, np.ones(RECENT_DAYS))[: len(gaps)] == 1)
    first = first_missed & (after <= max(1, usual / 2))
    apart = (first | wide) & (np.arange(len(gaps)) >= 6) & (after <= max(3, usual / 2))
    ends = days[:-1][(apart & (days[-1] - days[1:] < 3 * gaps)) | (gaps > LONGEST_GAP_DAYS)].tolist()
    # So are several, if most such days from the first gap on have no line.
    later = np.arange(len(gaps), 0, -1)
    left = np.busday_count(dates[:-1] + 1, dates[-1] + 1, weekdays | ~weekdays.any())
    lone = first_missed & (np.arange(len(gaps)) >= RECENT_DAYS)
    ends += days[:-1][lone & (later > 1) & (3 * later < left) & (after <= later * max(1, usual / 2))].tolist()
    recent = counts[-10 * RECENT_DAYS :]
    full = days[counts >= THIN * np.average(recent, weights=recent**0.5)][-RECENT_DAYS:]
    return min(ends + [int(full[-1])] * bool(days[-1] - full[-1] > np.diff(full).max(initial=3)), default=None)


def _looks_unfinished(files: Sequence[Sales], days: Array, counts: Array) -> bool:
    """Whether the last day ends well before the others do, or has next to none of its weekday's lines."""
    alike = counts[:-1][days[:-1] % 7 == days[-1] % 7][-4:]
    if len(alike) and counts[-1] < THIN * alike.min():
        return True
    start = int(days[-RECENT_DAYS:][0])
    ends = np.zeros(days[-1] + 1 - start, dtype=np.int64)
    for sales in (each for each in files if each.minute is not None):
        recent = np.flatnonzero(sales.day >= start)
        np.maximum.at(ends, sales.day[recent] - start, np.take(sales.minute, recent).astype(np.int64))  # type: ignore[arg-type]
    earlier = ends[:-1][ends[:-1] > 0]
    return len(earlier) >= 3 and 0 < ends[-1] < np.quantile(earlier, 0.1) - 60


def _covered(first: int, last: int, ranges: list[tuple[int, int]], findings: Findings) -> Flags:
    """Days between two files are unknown if they are more than a week, and else taken as closed."""
    covered, reached = np.ones(last + 1 - first, dtype=bool), first
    for start, end in sorted(ranges):
        if min(start, last + 1) - reached > 8:
            covered[reached + 1 - first : start - first] = False
            findings.warn("demand", Note.DAYS_NOT_COVERED, first=day_of(reached + 1), last=day_of(start - 1))
        reached = max(reached, end)
    return covered


def span_of(files: Sequence[Sales], options: ImportOptions, findings: Findings) -> Span:
    own = list(map(_lines_by_day, files))
    days, which = np.unique(np.concatenate([each for each, _ in own]), return_inverse=True)
    counts = np.bincount(which, np.concatenate([each for _, each in own]))
    kept = days >= _first_day(files, days, counts, findings)
    if options.date:  # What lies beyond it is left out, however far.
        kept &= (days < options.date.toordinal() + LONGEST_GAP_DAYS) | (days == days[kept][0])
    days, counts = days[kept], counts[kept]
    period = _period(files, [each for each, _ in own], days)
    if not options.date and (period == "day" or np.any(np.diff(days) > LONGEST_GAP_DAYS)):
        if end := len(days) > 1 and _early_end(days, counts):
            sales = next(each for each in files if each.day.max() > end)
            cause = f"The demand breaks off after {day_of(end)}, yet has lines up to {day_of(days[-1])}"
            advice = f"If one is mistyped, check its year. For the day to plan, set date, as in '{day_of(end + 1)}'"
            place = sales.locate(int(np.argmax(sales.day > end)))
            findings.refuse(refuse(f"{place.file} row {place.row}", f"{cause}. {advice}"))
        elif _looks_unfinished(files, days, counts):
            findings.warn("demand", Note.UNFINISHED_DAY, example=str(day_of(days[-1])))
    header = files[0].head.match.columns.get("date")
    ends = period == "week" and header and is_header("ends_period", plain(files[0].head.title(header[0])))
    span = Span(0, 0, period, _usual_weekday(days), -6 if ends else 0, np.zeros(0, dtype=bool))

    def reach(some: Array) -> tuple[int, int]:
        start, last = span.starts(some[[0, -1]]).tolist()
        return start, last + span.length(last) - 1

    first, last = reach(days)
    covered = _covered(first, last, [reach(each) for each, _ in own], findings)
    return replace(span, first=first, last=last, covered=covered)
