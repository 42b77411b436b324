"""Dates as they are written. A timestamp belongs to the day as written, whatever its offset."""

import contextlib
import datetime
import re
import unicodedata
from typing import Any

import numpy as np

from pickface.arrays import Ints
from pickface.errors import refuse
from pickface_service.imports.table import Column, column_of, text_of

MONTH_NAMES = (
    "january januari janvier enero, february februari fevrier febrero, march marz maart mars marzo mrt mrz, "
    "april avril abril, may mai mei mayo, june juni juin junio, july juli juillet julio, august augustus aout agosto, "
    "september septembre septiembre, october oktober octobre octubre, november novembre noviembre, "
    "december dezember decembre diciembre"
)
MONTHS = {name: month for month, names in enumerate(MONTH_NAMES.split(","), start=1) for name in names.split()}
TIME = re.compile(
    r"(?:,?\s+(?:at\s+)?|[T_])[0-9]{1,2}:[0-9]{2}.*|(?<=[0-9]{8})T?[0-9]{6}(?:Z|[-+][0-9:]+)?$", re.IGNORECASE
)
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|(?<=[0-9])(?:st|nd|rd|th)\b")
PARTS = re.compile(r"([0-9]{1,4}|[a-z]{3,10})[-/., 年]+([0-9]{1,2}|[a-z]{3,10})[-/., 月]+([0-9]{1,4})[.日]?")
SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
SERIAL = re.compile(r"([3-6][0-9]{4})(?:[.,][0-9]+)?")
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# A reading that spreads the same dates over this many times as long is not the one meant.
FAR_WIDER = 100


def _day(order: str, parts: tuple[str, ...]) -> int | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    named = {number for name, number in MONTHS.items() if name.startswith(month)}
    with contextlib.suppress(ValueError):
        number = named.pop() if len(named) == 1 else int(month)
        found = datetime.date(int(year) + 2000 * (len(year) == 2), number, int(day))
        if 1970 <= found.year <= 2200 and len(day) <= 2:
            return found.toordinal()
    return None


def readings(cell: Any) -> dict[str, int]:
    """The day's ordinal under each order that makes a date of the cell. One that leaves no doubt has it under all."""
    if isinstance(cell, datetime.date):
        return dict.fromkeys(ORDERS, cell.toordinal()) if 1970 <= cell.year <= 2200 else {}
    text = TIME.sub("", text_of(cell)[:60].removeprefix("'"))
    text = "".join(each for each in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(each))
    if serial := SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, SPREADSHEET_EPOCH.toordinal() + int(serial[1]))
    text = WEEKDAY.sub("", text)
    if not (found := re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text) or PARTS.fullmatch(text)):
        return {}
    days = {order: day for order in ORDERS if (day := _day(order, found.groups()))}
    if days and (len(found[1]) == 4 or found[1].isalpha() or found[2].isalpha()):
        return dict.fromkeys(ORDERS, next(iter(days.values())))
    return days


def _day_part(cell: Any) -> Any:
    return cell.date() if isinstance(cell, datetime.datetime) else TIME.sub("", cell) if type(cell) is str else cell


def _without_times(column: Column) -> Column:
    """Timestamps are nearly all distinct, while their days are few. The commonest kind is cut without a call."""
    cut = [
        cell[:10] if type(cell) is str and len(cell) > 13 and cell[13] == ":" and cell[10] in " T" else _day_part(cell)
        for cell in column.distinct
    ]
    days = column_of(np.array(cut, dtype=object), column.where)
    return Column(days.distinct, days.codes[column.codes], column.where)


def read_dates(column: Column, order: str | None, warnings: list[str]) -> Ints:
    """Each cell's ordinal, with all cells read in one order."""
    column, possible = _without_times(column), [order] if order else list(ORDERS)

    def narrow(cell: Any) -> dict[str, int]:
        if not (found := readings(cell)):
            raise ValueError("This is not a date. Write it as YYYY-MM-DD")
        if not (left := [each for each in possible if each in found]):
            raise ValueError(f"This is no date with the {ORDERS[possible[0]]}, as the others are read")
        possible[:] = left
        return found

    found = column.read(narrow)
    days = {each: np.array([reading[each] for reading in found]) for each in possible}
    if "ymd" in days and len(days) > 1:  # Only two-digit years leave this open.
        others = min(np.ptp(each) for name, each in days.items() if name != "ymd")
        if others > FAR_WIDER * np.ptp(days["ymd"]):
            days = {"ymd": days["ymd"]}
        elif np.ptp(days["ymd"]) > 10 * others:
            del days["ymd"]
    (first, chosen), *rivals = days.items()
    if differing := [each for _, each in rivals if not np.array_equal(each, chosen)]:
        code = int(np.argmax(differing[0] != chosen))
        cell, where = text_of(column.distinct[code]), column.where(int(np.argmax(column.codes == code)))
        if not (first == "dmy" and "." in cell and "ymd" not in days):
            ways = " or the ".join(ORDERS[each] for each in days)
            raise refuse(where, f"{cell!r} is ambiguous: it may have the {ways}. Set date_order to {' or '.join(days)}")
        warnings.append(f"demand: Dates such as {cell} were read with the day first. If that is wrong, set date_order.")
    return chosen[column.codes]
