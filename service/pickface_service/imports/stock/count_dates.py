"""When each face was last counted, filled or emptied, as the age of its stock figure."""

import datetime
from collections.abc import Iterable, Sequence

import numpy as np

from pickface.runtime import limits
from pickface_service.imports.cells.dates import read_dates, settle
from pickface_service.imports.columns import text_of
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.expiry import NEVER
from pickface_service.imports.stock.face import Face, note
from pickface_service.imports.tables.headers import DATES
from pickface_service.imports.tables.table import Table
from pickface_service.site_options import quoted

NOT_USED = "It is not used"
AS_OF_TODAY = "Its stock is taken as this morning's"


def read_count_dates(table: Table, faces: Sequence[Face]) -> None:
    """`faces` has one for each row. Of a count and a restock, the later one showed the level."""
    unseen = table.options.counted == "at_restock"
    has_interval = bool(table.options.max_interval) or "max_interval" in table.fields
    for field in (each for each in DATES if each in table.fields):
        title = table.head.title(table.fields[field])
        if not unseen and field == DATES[0]:
            table.head.warn(Note.STOCK_AS_OF_COUNT, example=f"ignore={quoted(title)}")
        elif not (unseen or has_interval):
            table.head.warn(Note.UNUSED_RESTOCK_DATE, title=title, example="at_restock")
        counts, restocks = unseen or field == DATES[0], has_interval and field == DATES[1]
        for row, day in days_in(table, field) if counts or restocks else ():
            faces[row].counted_on = max(faces[row].counted_on, day * counts)
            faces[row].restocked_on = day * restocks


def days_in(table: Table, field: str) -> Iterable[tuple[int, int]]:
    """The rows that have a date, and its ordinal, or 0 if it cannot be read."""
    column, locate = table[field], table.locate(field)
    never = column.where(lambda cell: NEVER.fullmatch(text_of(cell)))
    table.findings.odd(np.flatnonzero(never & column.where(text_of)), locate, "This names no day", NOT_USED)
    if not len(rows := np.flatnonzero(~never)):
        return []
    by_day = table.options.model_copy(update={"period": None})
    dates = read_dates(column.take(rows), lambda place: locate(rows[place]), by_day, NOT_USED, table.findings)
    return zip(rows.tolist(), settle([dates], table.findings)[0].tolist(), strict=True)


def add_count_ages(items: Sequence[Face], today: datetime.date, stride: int) -> None:
    """Of an item's faces, the one that was seen last says its age. An age in the file comes before a date."""
    for item in items:
        if day := max(face.restocked_on for face in item.faces):
            item.values["last_restocked"] = str(min(datetime.date.fromordinal(day), today))
    ahead, items = [], [item for item in items if item.counted_on or item.parts or "count_age" in item.values]
    for item in items:
        if (day := max(face.counted_on for face in item.faces)) and "count_age" not in item.values:
            item.values["count_age"] = (today.toordinal() - day) // stride
        if (age := item.values.get("count_age")) is not None:
            item.values["count_age"] = min(max(age, 0), limits.DAYS)
            ahead += [item] * (age < 0)
    differing = [item for item in items if len({face.counted_on for face in item.faces}) > 1]
    note(differing, None, "A sku has one day of its last count, and its faces differ", "The latest is used")
    note(ahead, None, f"Its last count is after the day to plan, {today}", AS_OF_TODAY)
