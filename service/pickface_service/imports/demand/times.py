"""A line's time of day where its date does not spell it out: in a column of its own, or as a serial date's fraction."""

import re
from typing import Any

import numpy as np

from pickface.runtime.arrays import Array
from pickface.timeline import DAY_MINUTES
from pickface_service.imports.cells.columns import Column, text_of
from pickface_service.imports.tables.header_rows import HeaderRow

CLOCK = re.compile(
    r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::[0-5][0-9](?:[.,][0-9]+)?)? ?(?:([ap])\.? ?m\.?)?", re.IGNORECASE
)
SERIAL_TIME = re.compile(r"[3-6][0-9]{4}[.,]([0-9]{1,20})")


def _minute(cell: Any) -> int:
    """0 stands for no time, as it does in a timestamp."""
    if serial := SERIAL_TIME.fullmatch(text := text_of(cell)):
        return min(int(float(f"0.{serial[1]}") * DAY_MINUTES + 0.01), DAY_MINUTES - 1)
    if not (clock := CLOCK.fullmatch(text)):
        return 0
    hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "p") if clock[3] else int(clock[1])
    return 60 * hour + int(clock[2])


def minutes_in(column: Column) -> Array:
    return column.spread(list(map(_minute, column.distinct)), np.int32)


def column_of_times(head: HeaderRow) -> int | None:
    """The first with an unknown header, most of whose first cells are times of day."""
    taken, rows = head.match.ignored.union(*head.match.columns.values()), head.sheet.rows[head.index + 1 :][:100]
    for column in (each for each in range(len(head.header)) if each not in taken):
        cells = [text for row in rows if column < len(row) and (text := text_of(row[column]))]
        if 2 * sum(bool(CLOCK.fullmatch(cell)) for cell in cells) > len(cells):
            return column
    return None
