"""Which lots have expired by the day to plan."""

import calendar
import datetime
import re
from collections.abc import Sequence
from typing import Any

from pickface.runtime import limits
from pickface_service.imports.cells.dates import ORDERS, readings, whole_periods
from pickface_service.imports.columns import text_of
from pickface_service.imports.findings import Findings
from pickface_service.imports.limits import LISTED_ROWS
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.stock.face import Face, Lot
from pickface_service.imports.vocabulary import plain

# How systems write that a lot does not expire.
NEVER = re.compile(r"[-0./ :]*|.*\b(9999|2999|0001|1753|1899|1900|1970)\b.*|99991231|n/?a|none|null|never|false", re.I)
EARLIEST = datetime.date(2000, 1, 1).toordinal()  # A day before this is some other number.
SPELT_OUT = {
    re.compile(r"(0[1-9]|1[0-2])/([0-9]{2})"): r"20\2-\1",
    re.compile(r"(?!20)([0-9]{2})([0-9]{2})([0-9]{2})"): r"\1-\2-\3",
    re.compile(r"([A-Za-z]{3,10})([0-9]{4})"): r"\1 \2",
}
COUNTS = "Its stock counts"


def _last_days(cell: Any) -> dict[str, int]:
    """By order of day and month, the last day on which the lot may be picked. A month alone lasts to its end."""
    if isinstance(cell, datetime.date):
        return readings(cell)
    text = text_of(cell)
    if plain(text) == "expired":
        return dict.fromkeys(ORDERS, EARLIEST)
    text = next((found.expand(long) for short, long in SPELT_OUT.items() if (found := short.fullmatch(text))), text)
    if first := whole_periods(text).get("month"):
        day = datetime.date.fromordinal(first)
        return dict.fromkeys(ORDERS, first + calendar.monthrange(day.year, day.month)[1] - 1)
    return readings(text)


def _orders(days: dict[Any, dict[str, int]], options: ImportOptions) -> set[str]:
    """Those that fit every date. Dates with dots do not start with a year of two digits."""
    fitting = set(ORDERS).intersection(*filter(None, days.values())) or set(ORDERS)
    dotted = any("." in text_of(cell) for cell, found in days.items() if len(set(found.values())) > 1)
    return fitting & {options.date_order} or (fitting - {"ymd"} if dotted else fitting) or fitting


def possible_days(faces: Sequence[Face], options: ImportOptions) -> dict[Any, set[int]]:
    """By cell of these rows' expiries, the last days that it may stand for. One that says never is left out."""
    cells = {lot.expiry for face in faces for lot in face.lots if lot.units > 0}
    days = {cell: _last_days(cell) for cell in cells if not NEVER.fullmatch(text_of(cell))}
    orders = _orders(days, options)
    return {
        cell: {day for order, day in own.items() if order in orders and day >= EARLIEST} for cell, own in days.items()
    }


def _list(lots: Sequence[Lot], cause: str, outcome: str, findings: Findings) -> None:
    findings.odd(range(len(lots)), [lot.place for lot in lots[:LISTED_ROWS]].__getitem__, cause, outcome)


def block_expired(faces: Sequence[Face], days: dict[Any, set[int]], today: datetime.date, findings: Findings) -> None:
    """A lot whose date cannot be told is taken as good, and listed."""
    found, lost = dict[frozenset[bool], list[Lot]](), dict[int, tuple[Face, float]]()
    for face, lot in ((own, lot) for own in faces for lot in own.lots if lot.units > 0 and lot.expiry in days):
        past = frozenset(day < today.toordinal() for day in days[lot.expiry])
        found.setdefault(past, []).append(lot)
        if past == {True}:
            lost[id(face)] = face, lost.get(id(face), (face, 0))[1] + lot.units
    for face, units in lost.values():
        face.values["blocked"] = min(face.values.get("blocked", 0) + units, max(face.values["on_hand"], 0))
    for outcomes, cause, outcome in (
        ({True}, f"This lot expired before {today}", "It is blocked: it takes up room, and serves nothing"),
        ({True, False}, "Whether this lot has expired depends on which number is the day. Set date_order", COUNTS),
        (set[bool](), "This expiry is not a date", COUNTS),
    ):
        _list(found.get(frozenset(outcomes), []), cause, outcome, findings)


def expiries_in_bulk(rows: Sequence[Face], days: dict[Any, set[int]], findings: Findings) -> dict[Any, str]:
    """By cell, as YYYY-MM-DD. Of two readings the earlier is taken, so that no expired lot is fetched."""
    lots = [lot for row in rows for lot in row.lots if lot.units > 0 and lot.expiry in days]
    unclear = "This expiry depends on which number is the day. Set date_order"
    _list([lot for lot in lots if len(days[lot.expiry]) > 1], unclear, "The earlier day is taken", findings)
    _list([lot for lot in lots if not days[lot.expiry]], "This expiry is not a date", COUNTS, findings)
    earliest = {lot.expiry: datetime.date.fromordinal(min(days[lot.expiry])) for lot in lots if days[lot.expiry]}
    return {cell: str(day) for cell, day in earliest.items() if day.year <= limits.LAST_YEAR}
