"""When each face was last counted, filled or emptied, as the age of its stock figure."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface_service.imports.cells.columns import text_of
from pickface_service.imports.cells.dates import read_dates, settle
from pickface_service.imports.findings import Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions, quoted
from pickface_service.imports.stock.expiry import NEVER
from pickface_service.imports.stock.face import Face, note
from pickface_service.imports.tables.table import Table

NOT_USED = "It is not used"
AS_OF_TODAY = "Its stock is taken as this morning's"
DATES = ("last_counted", "last_restocked")


def read_count_dates(table: Table, faces: Sequence[Face], options: ImportOptions, findings: Findings) -> None:
    """`faces` has one for each row. Of a count and a restock, the later one showed the level."""
    unseen = options.counted == "at_restock"
    for field in (each for each in DATES if each in table.fields):
        title = table.head.title(table.fields[field])
        if not unseen:
            is_count = field == DATES[0]
            told = Note.STOCK_AS_OF_COUNT if is_count else Note.UNUSED_RESTOCK_DATE
            example = f"ignore={quoted(title)}" if is_count else "at_restock"
            findings.warn(table.head.name, told, title=title, example=example)
        if unseen or field == DATES[0]:
            for row, day in _days_in(table, field, options, findings):
                faces[row].counted_on = max(faces[row].counted_on, day)


def _days_in(table: Table, field: str, options: ImportOptions, findings: Findings) -> Iterable[tuple[int, int]]:
    """The rows that have a date, and its ordinal, or 0 if it cannot be read."""
    column, locate = table[field], table.locate(field)
    never = column.where(lambda cell: NEVER.fullmatch(text_of(cell)))
    findings.odd(np.flatnonzero(never & column.where(text_of)), locate, "This names no day", NOT_USED)
    if not len(rows := np.flatnonzero(~never)):
        return []
    by_day = options.model_copy(update={"period": None})
    dates = read_dates(column.take(rows), lambda place: locate(rows[place]), by_day, NOT_USED, findings)
    return zip(rows.tolist(), settle([dates], findings)[0].tolist(), strict=True)


def add_count_ages(items: Sequence[Face], today: datetime.date, findings: Findings) -> None:
    """Of an item's faces, the one that was seen last says its age. An age in the file comes before a date."""
    ahead = []
    for item in items:
        if (day := max(face.counted_on for face in item.faces)) and "count_age" not in item.values:
            item.values["count_age"] = today.toordinal() - day
        if (age := item.values.get("count_age")) is not None:
            item.values["count_age"] = min(max(age, 0), limits.DAYS)
            ahead += [item] * (age < 0)
    differing = [item for item in items if len({face.counted_on for face in item.faces}) > 1]
    note(differing, None, "A sku has one day of its last count, and its faces differ", "The latest is used", findings)
    note(ahead, None, f"Its last count is after the day to plan, {today}", AS_OF_TODAY, findings)


def note_undated(
    faces: Sequence[Face], items: Sequence[dict[str, Any]], options: ImportOptions, findings: Findings
) -> None:
    if options.counted == "at_restock":
        undated = [face for face, item in zip(faces, items, strict=True) if "count_age" not in item]
        note(undated, None, "There is no date of the last count or restock", AS_OF_TODAY, findings)
