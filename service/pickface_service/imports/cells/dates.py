"""Days, weeks and months as they are written."""

import contextlib
import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pickface.runtime.arrays import Array
from pickface.runtime.limits import FIRST_YEAR, LAST_YEAR
from pickface_service.imports.columns import Column, text_of
from pickface_service.imports.findings import EMPTY, NEVER, UNSETTLED, CellError, Findings, Locate
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.vocabulary import MONTHS

TIME = re.compile(r"(?:,?\s+(?:at\s+)?|[T_])[0-9]{1,2}:[0-9]{2}.*|(?<=[0-9]{8})T?[0-9]{6}(?:Z|[-+][0-9:]+)?$", re.I)
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|(?<=[0-9])(?:st|nd|rd|th|er)\b|\bde ")
PARTS = re.compile(r"([0-9]{1,4}|[a-z]{3,10})[-/., 年]+([0-9]{1,2}|[a-z]{3,10})[-/., 月]+([0-9]{1,4})[.日]?")
ISO_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
SERIAL = re.compile(r"([3-6][0-9]{4})(?:[.,][0-9]+)?")
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# A reading that spreads the same dates over this many times as long is not the one meant.
FAR_WIDER = 100
YEAR, WEEK = r"(?P<year>(?:19|20|21)[0-9]{2})", r"(?:w|wk|week|kw|cw|s|semaine|semana) ?(?P<week>[0-9]{1,2})"
WEEKS = [re.compile(rf"{YEAR}[-/. ]*{WEEK}"), re.compile(rf"{WEEK}[-/., ]+{YEAR}")]
WHOLE_MONTHS = [
    re.compile(rf"{YEAR}(?:[-/. ]m?|m|(?=[0-9]{{2}}))(?P<month>[0-9]{{1,2}}|[a-z]{{3,10}})"),
    re.compile(rf"(?P<month>[0-9]{{1,2}}|[a-z]{{3,10}})[-/., ]+{YEAR}"),
    re.compile(r"(?P<month>[a-z]{3,10})[-/.' ]+(?P<year>[0-9]{2})"),
]
# SAP writes a week as 09.2026 or 202609, and so it does a month.
WEEKS.append(re.compile(rf"{YEAR}(?:[-/. ]|(?=[0-9]{{2}}))(?P<week>[0-9]{{1,2}})"))
WEEKS.append(re.compile(rf"(?P<week>[0-9]{{1,2}})[-/., ]+{YEAR}"))
YEARLESS = re.compile(rf"{WEEK}|[a-z]{{3,10}}")
ANY_DAY = datetime.date(2021, 1, 1)  # The year before it has 53 weeks.
SWAPPED = "A spreadsheet seems to have swapped day and month in the dates up to the 12th. Use the file as exported"
NO_DATE, NOT_A_DATE = EMPTY.format("date"), "This is not a date. Write it as YYYY-MM-DD"


def _day(order: str, parts: tuple[str, ...]) -> int | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    named = set() if month.isdecimal() else {number for name, number in MONTHS.items() if name.startswith(month)}
    with contextlib.suppress(ValueError):
        number = named.pop() if len(named) == 1 else int(month)
        found = datetime.date(int(year) + 2000 * (len(year) == 2), number, int(day))
        if FIRST_YEAR <= found.year <= LAST_YEAR and len(day) <= 2:
            return found.toordinal()
    return None


def _simple(cell: Any) -> str:
    if ISO_DAY.fullmatch(text := text_of(cell)):
        return text
    text = unicodedata.normalize("NFKD", TIME.sub("", text[:60].removeprefix("'")).lower())
    return WEEKDAY.sub("", "".join(each for each in text if not unicodedata.combining(each)))


def whole_periods(cell: Any) -> dict[str, int]:
    """The ordinal of the first day of the month that a cell may name, and of the week."""
    text, starts = _simple(cell), {}
    for found in filter(None, (pattern.fullmatch(text) for pattern in WHOLE_MONTHS)):
        if first := _day("ymd", (found["year"], found["month"], "1")):
            starts["month"] = first
    for found in filter(None, (pattern.fullmatch(text) for pattern in WEEKS)):
        with contextlib.suppress(ValueError):
            starts["week"] = datetime.date.fromisocalendar(int(found["year"]), int(found["week"]), 1).toordinal()
    return starts


def readings(cell: Any, period: str = "month") -> dict[str, int]:
    """The day's ordinal under each order that makes a date of the cell. One that leaves no doubt has it under all.

    `period` is what a cell that could name a week or a month is taken for.
    """
    if isinstance(cell, datetime.date):
        return dict.fromkeys(ORDERS, cell.toordinal()) if FIRST_YEAR <= cell.year <= LAST_YEAR else {}
    text = _simple(cell)
    if serial := SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, SPREADSHEET_EPOCH.toordinal() + int(serial[1]))
    found = re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text) or PARTS.fullmatch(text)
    if not found or not (days := {order: day for order in ORDERS if (day := _day(order, found.groups()))}):
        starts = whole_periods(cell)
        return dict.fromkeys(ORDERS, starts.get(period) or min(starts.values())) if starts else {}
    if len(found[1]) == 4 or found[1].isalpha() or found[2].isalpha():
        return dict.fromkeys(ORDERS, next(iter(days.values())))
    return days


@dataclass(frozen=True)
class Dates:
    """A file's dates under each order that all of them allow."""

    column: Column
    locate: Locate
    by_order: dict[str, Array]  # The ordinal of each distinct cell, or 0 if it is no date.
    periods: list[str]  # Which of month and week its cells may name.

    def doubt(self) -> int | None:
        """The code of a cell that the orders read differently."""
        first, *others = self.by_order.values()
        return next((int(np.argmax(each != first)) for each in others if not np.array_equal(each, first)), None)


def _with_year(cell: Any, today: datetime.date) -> Any:
    """A week or a month without a year is the last one that began before today."""
    for written in (f"{cell} {today.year - back}" for back in (-1, 0, 1) if YEARLESS.fullmatch(_simple(cell))):
        if any(start < today.toordinal() for start in whole_periods(written).values()):
            return written
    return cell


def names_a_day(cell: Any) -> bool:
    return bool(readings(_with_year(cell, ANY_DAY)))


def _look_swapped(found: Sequence[dict[str, int]]) -> bool:
    """A spreadsheet in another country makes a date of each text that it can, which are those up to the 12th."""
    typed = [max(each.values()) for each in found if ("dmy" in each) != ("mdy" in each)]
    made = [each["ymd"] for each in found if list(each.values()) == [each.get("ymd")] * len(ORDERS)]
    if not typed or any(day.day > 12 for day in map(datetime.date.fromordinal, made)):
        return False
    back = [day.replace(month=day.day, day=day.month).toordinal() for day in map(datetime.date.fromordinal, made)]
    return back != made and np.ptp(back + typed) <= np.ptp(made + typed)


def read_dates(column: Column, locate: Locate, options: ImportOptions, outcome: str, findings: Findings) -> Dates:
    possible: list[str] = [options.date_order] if options.date_order else list(ORDERS)
    if (cells := [_with_year(cell, options.date or ANY_DAY) for cell in column.distinct]) != column.distinct:
        column = replace(column, distinct=cells)
        if not options.date:
            findings.refuse(locate(0).refusal("This has no year. To say which day is planned, set date"))
    named = list(filter(None, map(whole_periods, column.distinct)))
    periods = [each for each in ("month", "week") if named and all(each in starts for starts in named)]
    if named and not periods:
        raise locate(0).refusal("The file names both weeks and months. Give each in a file of its own")
    if periods and options.period not in (None, "day", *periods):
        raise locate(0).refusal(f"The file names {periods[0]}s. Set period to {periods[0]}")
    period = options.period if options.period in periods else periods[0] if periods else "month"

    def narrow(cell: Any) -> dict[str, int]:
        if not (found := readings(cell, period)):
            raise CellError(NOT_A_DATE) if text_of(cell) else CellError(NO_DATE, UNSETTLED)
        if not (left := [each for each in possible if each in found]):
            raise CellError(f"This is no date with the {ORDERS[possible[0]]}, as the others are read", NEVER)
        possible[:] = left
        return found

    found, _ = findings.read(column, narrow, locate, outcome)
    if not any(found):
        findings.raise_any()
    if not periods and _look_swapped(list(filter(None, found))):
        raise locate(0).refusal(SWAPPED)
    days = {each: np.array([reading[each] if reading else 0 for reading in found], np.int32) for each in possible}
    if "ymd" in days and len(days) > 1:  # Only two-digit years leave this open.
        spans = {name: np.ptp(each[each > 0]) for name, each in days.items()}
        others = min(span for name, span in spans.items() if name != "ymd")
        if others > FAR_WIDER * spans["ymd"]:
            days = {"ymd": days["ymd"]}
        elif spans["ymd"] > 10 * others:
            del days["ymd"]
    return Dates(column, locate, days, periods)


def settle(files: Sequence[Dates], findings: Findings) -> list[Array]:
    """Each file's ordinals by row. A file that shows no order takes the one that all the others show."""
    shown = {order for dates in files if len(dates.by_order) == 1 for order in dates.by_order}
    settled = []
    for dates in files:
        orders = list(shown) if len(shown) == 1 and shown <= set(dates.by_order) else list(dates.by_order)
        if len(orders) > 1 and (code := dates.doubt()) is not None:
            place = dates.locate(int(np.argmax(dates.column.codes == code)))
            if not (orders[0] == "dmy" and "." in (place.cell or "") and "ymd" not in orders):
                ways = " or the ".join(ORDERS[each] for each in orders)
                cause = f"This is ambiguous, as it may have the {ways}. Set date_order to {' or '.join(orders)}"
                findings.refuse(place.refusal(cause))
                orders.sort(key=lambda order: np.ptp(dates.by_order[order]))  # To read on, in the likeliest.
            findings.warn(place.file, Note.ASSUMED_DAY_FIRST, cell=place.cell)
        settled.append(dates.column.spread(dates.by_order[orders[0]]))
    return settled
