"""The stock in a faces file that is blocked, or may have expired."""

import re
from dataclasses import replace

import numpy as np

from pickface_service.imports.cells.columns import is_blank, text_of
from pickface_service.imports.findings import Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions, pairs_in, quoted
from pickface_service.imports.stock.face import Face, Lot
from pickface_service.imports.tables import headers
from pickface_service.imports.tables.kinds import warn_of_held_stock
from pickface_service.imports.tables.rows import rows_named
from pickface_service.imports.tables.table import Table, columns_named
from pickface_service.imports.vocabulary import NO, plain


def _counts_units(table: Table, column: int, findings: Findings) -> bool:
    marks = sorted({text for text in map(text_of, table.columns[column].distinct) if not NO.search(plain(text))})
    if not marks or any(re.search("[0-9]", mark) and mark != "1" for mark in marks):
        return bool(marks)
    title, as_units = table.head.title(column), marks == ["1"]
    pairs = ",".join(f"{quoted(title)}={quoted(mark[:60])}" for mark in marks[:5])
    taken = "was read as a number of units" if as_units else "holds no numbers, and is not used"
    findings.warn(table.head.name, Note.BLOCKED_COLUMN, title=title, taken=taken, example=pairs)
    return as_units


def without_flags(table: Table, options: ImportOptions, findings: Findings) -> Table:
    """A column called Blocked may mark rows, and not count units."""
    column = table.fields.get("blocked")
    marking = [each for name, _, _ in pairs_in(options.blocked) for each in columns_named(table.head, name)]
    if column is None or (column not in marking and _counts_units(table, column, findings)):
        return table
    return replace(table, fields={field: each for field, each in table.fields.items() if field != "blocked"})


def note_held_stock(table: Table, rows: list[Face], options: ImportOptions, findings: Findings) -> None:
    """The rows that are blocked, and the lots that may have expired."""
    expiry = table["expiry"] if "expiry" in table.fields else None
    if "on_hand" not in table.fields:
        if expiry and any(map(text_of, expiry.distinct)):
            findings.warn(table.head.name, Note.UNUSED_EXPIRY)
        return
    net, held = (
        headers.leaves_out_blocked(table.head.title(table.fields["on_hand"])),
        rows_named(table, options.blocked),
    )
    warn_of_held_stock(table, np.ones(len(table), dtype=bool) if held is None else ~held, findings)
    if held is not None:
        findings.warn(table.head.name, Note.ROWS_BLOCKED, blocked=held.sum(), rows=len(table))
    for row in (each for each in rows if "on_hand" in each.values):
        row.net_of_blocked, row.held = net, held is not None and bool(held[row.position])
        free = max(row.values["on_hand"] - (0 if net else row.values.get("blocked", 0)), 0)
        if row.held:
            row.values["blocked"] = row.values.get("blocked", 0) + free
            row.values["on_hand"] -= free * net
        elif expiry and not is_blank(expiry[row.position]):
            row.lots = (Lot(expiry[row.position], free, table, row.position),)
