"""When each face was last counted, filled or emptied, as the age of its stock figure."""

import datetime
from collections.abc import Sequence

import numpy as np

from pickface.runtime import limits
from pickface_service.imports.columns import text_of
from pickface_service.imports.dates import read_dates, settle
from pickface_service.imports.expiry import NEVER
from pickface_service.imports.findings import Findings
from pickface_service.imports.options import ImportOptions, quoted
from pickface_service.imports.records import Face, note
from pickface_service.imports.table import Table

AS_OF_TODAY = "Its stock is taken as this morning's"
UNBOOKED = (
    "Stock figures are taken to be as of their last count, and the demand since is taken off them. If they already "
    "allow for it, set columns, as in 'ignore={}'."
)


def read_count_dates(table: Table, faces: Sequence[Face], options: ImportOptions, findings: Findings) -> None:
    """`faces` has one for each row. The day is kept as its ordinal."""
    if "last_counted" not in table.fields:
        return
    column, locate = table["last_counted"], table.locate("last_counted")
    rows = np.flatnonzero(~column.where(lambda cell: NEVER.fullmatch(text_of(cell))))
    if not len(rows):
        return
    by_day = options.model_copy(update={"period": None})
    dates = read_dates(column.take(rows), lambda place: locate(rows[place]), by_day, AS_OF_TODAY, findings)
    for row, day in zip(rows.tolist(), settle([dates], findings)[0].tolist(), strict=True):
        faces[row].counted_on = day or None
    if options.counted != "at_restock":
        findings.warn(table.top.name, UNBOOKED.format(quoted(table.top.title(table.fields["last_counted"]))))


def add_count_ages(items: Sequence[Face], today: datetime.date, options: ImportOptions, findings: Findings) -> None:
    """Of an item's faces, the one that was counted last says its age. An age in the file comes before a date."""
    ahead, undated = [], []
    for item in items:
        days = [face.counted_on for face in item.faces if face.counted_on]
        if days and "count_age" not in item.values:
            item.values["count_age"] = today.toordinal() - max(days)
        if "count_age" not in item.values:
            undated.append(item)
        elif item.values["count_age"] < 0:
            ahead.append(item)
    for item in items:
        if "count_age" in item.values:
            item.values["count_age"] = min(max(item.values["count_age"], 0), limits.DAYS)
    note(ahead, "last_counted", f"This is after the day to plan, {today}", AS_OF_TODAY, findings)
    if options.counted == "at_restock" and len(undated) < len(items):
        note(undated, "last_counted", "There is no date of the last count", AS_OF_TODAY, findings)
