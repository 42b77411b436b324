"""Rows that count, although a column suggests that they should not."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from pickface.runtime.arrays import Flags
from pickface_service.imports.cells.columns import text_of
from pickface_service.imports.cells.numbers import is_negative
from pickface_service.imports.findings import Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions, quoted
from pickface_service.imports.tables.header_rows import HeaderRow
from pickface_service.imports.tables.table import Table
from pickface_service.imports.vocabulary import CANCELLED, HELD, MOVEMENT, NO, NOT_A_PICK, REJECTION, STATUS, plain

NAMED_VALUES = 8


def status_columns(head: HeaderRow) -> list[int]:
    return [
        column
        for column, cell in enumerate(head.header)
        if column not in head.match.ignored and _fits(cell, (STATUS, MOVEMENT, CANCELLED, REJECTION))
    ]


def _fits(cell: object, patterns: Iterable[re.Pattern[str]]) -> bool:
    return any(each.search(plain(cell)) for each in patterns)


def _warn(
    table: Table,
    counting: Flags,
    statuses: Sequence[re.Pattern[str]],
    movements: Sequence[re.Pattern[str]],
    note: Note,
    findings: Findings,
) -> None:
    rows, pairs = np.zeros(len(table), dtype=bool), []
    for index in status_columns(table.head):
        column, title = table.columns[index], table.head.title(index)
        texts = dict.fromkeys(map(text_of, column.take(np.flatnonzero(counting)).distinct))
        if _fits(title, (STATUS, MOVEMENT)):
            patterns = [*statuses, *movements] if _fits(title, [MOVEMENT]) else statuses
            values = [text for text in texts if _fits(text, patterns)][:NAMED_VALUES]
            pairs += [f"{quoted(title)}={quoted(value[:60])}" for value in values]
        elif (noes := [text for text in texts if _fits(text, [NO])]) and len(noes) < len(texts):
            values = [text for text in texts if text not in noes]  # The column is a flag, a reason or a day.
            pairs += [f"{quoted(title)}!={value}" for value in noes[:NAMED_VALUES]]
        else:
            continue
        rows |= column.where(lambda cell, odd=frozenset(values): text_of(cell) in odd)  # type: ignore[misc]
    if pairs:
        findings.warn(table.head.name, note, rows=(rows & counting).sum(), example=",".join(pairs))


def warn_of_other_movements(table: Table, options: ImportOptions, findings: Findings) -> None:
    """Rows with the other sign are left out in any case."""
    if status_columns(table.head):
        counting = table["quantity"].where(is_negative) == (options.picks == "negative")
        _warn(table, counting, [CANCELLED], [NOT_A_PICK], Note.LOOKS_CANCELLED, findings)


def warn_of_held_stock(table: Table, counting: Flags, findings: Findings) -> None:
    _warn(table, counting, [HELD], [HELD], Note.LOOKS_BLOCKED, findings)
