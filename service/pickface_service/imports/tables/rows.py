"""Which rows are data: not the empty ones, repeated headers, totals, or those that the user excludes."""

import fnmatch
import math
import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pickface.runtime.arrays import Flags
from pickface.runtime.errors import name_some, refuse
from pickface_service.imports.columns import Column, is_blank, text_of
from pickface_service.imports.formats.workbooks import NEVER_CALCULATED
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.tables.header_rows import HeaderRow
from pickface_service.imports.tables.headers import choices_in
from pickface_service.imports.tables.table import Table, read_table
from pickface_service.imports.vocabulary import TOTALS, plain
from pickface_service.site_options import pairs_in

# A group's line in Odoo ends in its count, and SAP marks a total with stars.
GROUP = re.compile(r"\*{1,4}|.* \([0-9]+\)")
UNCALCULATED = "This formula was never calculated. Open the workbook in a spreadsheet, and save it again"
RULE = "-=_ "
DETAILS = ("date", "lot", "location")  # What a row of data has, and a total lacks.


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and len(cell) < 30 and cell[:1] != "#" and plain(cell) in TOTALS


def _may_be_total(cell: Any) -> bool:
    """As in "Total", "A-100 Total" and "Total for aisle 4"."""
    if not isinstance(cell, str) or not (" " in cell or "*" in cell or cell[:3].isalpha()):
        return False
    words = cell.replace(":", " ").split() or [""]
    return is_total(cell) or is_total(words[0]) or is_total(words[-1]) or bool(GROUP.fullmatch(cell.strip()))


def _is_void(cell: Any) -> bool:
    """Empty, a ruled line, or the 0 of a formula that waits for its row to be filled in."""
    return text_of(cell).strip(RULE) in ("", "0")


def check_options(heads: Sequence[HeaderRow], options: ImportOptions) -> None:
    """Each column that an option names must be in some file. One in columns may be meant for other files."""
    names = [list(map(plain, head.header)) for head in heads]
    if idle := [each.header for each in choices_in(options.columns) if not any(map(each.columns_in, names))]:
        heads[0].findings.warn("", Note.UNKNOWN_HEADERS, names=idle)
    for option, example in (("exclude", "status=cancelled,status=void"), ("blocked", "status=hold")):
        if any(not sign for _, sign, _ in pairs_in(getattr(options, option))):
            raise refuse(option, f"Give Header=value pairs, as in {example!r}")
    for option in ("exclude", "fill_down", "blocked"):
        for name, _, _ in pairs_in(getattr(options, option)):
            if not any(head.columns_named(name) for head in heads):
                titles = dict.fromkeys(repr(head.title(each)) for head in heads for each in range(len(head.header)))
                raise refuse(option, f"No file has the column {name[:60]!r}. They have {name_some(list(titles), 30)}")


def _blank_and_repeated(table: Table, key: str, needed: Container[int]) -> Flags:
    titles = {index: table.head.title(index) for index in table.columns}
    own = titles[table.fields[key]].strip(RULE)
    suspects = np.flatnonzero(table[key].where(lambda cell: text_of(cell)[:60].strip(RULE) in ("", own)))
    void, repeated = np.ones((2, len(suspects)), dtype=bool)
    for index, column in table.columns.items() if len(suspects) else ():
        cells = column.take(suspects)
        void &= cells.where(_is_void) | (index not in needed)
        repeated &= cells.where(lambda cell, title=titles[index]: text_of(cell)[:60] == title)  # type: ignore[misc]
    unwanted = np.zeros(len(table), dtype=bool)
    unwanted[suspects] = void | repeated
    return unwanted


def _sum_the_rows_above(table: Table, suspects: Flags, sure: Flags) -> Flags:
    """The suspects whose figure is the sum of the rows since the last total, or of all rows."""
    found = sure.copy()
    if not suspects.any():
        return found
    figures = table.figures
    sums, start, in_totals = np.concatenate([[0], np.cumsum(figures)]), 0, 0.0
    for row in np.flatnonzero(suspects | sure).tolist():
        above = sums[row] - sums[start], sums[row] - in_totals
        if sure[row] or (figures[row] and any(math.isclose(figures[row], each) for each in above)):
            found[row], start, in_totals = True, row + 1, in_totals + figures[row]
    return found


def _sum_their_skus(table: Table, suspects: Flags, sure: Flags) -> Flags:
    """The suspects, if each one's figure is the sum of its sku's rows above."""
    if not (suspects.any() and table.figures.any()):
        return np.zeros(len(table), dtype=bool)
    figures, rows = table.figures, np.arange(len(table))
    sums = np.concatenate([[0], np.cumsum(np.where(suspects | sure, 0, figures))])
    starts = np.maximum.accumulate(np.where(np.diff(table["sku"].codes, prepend=-1) != 0, rows, 0))
    last = (np.diff(table["sku"].codes, append=-1) != 0) | ("date" not in table.fields)  # A face ends its lots too.
    found = suspects & last & (starts < rows) & np.isclose(sums[:-1] - sums[starts], figures)
    return found & np.array_equal(found, suspects if "date" in table.fields else suspects & (starts < rows))


def _totals(table: Table, key: str, fills_down: bool) -> tuple[Flags, Flags]:
    """The totals, and the rows that only their figure marks as a sku's subtotal.

    A real sku may be called Total, so a label needs a second sign: details that are missing, or the right sum.
    """
    details = [table[field] for field in DETAILS if field in table.fields and field != key]
    details = [column for column in details if not all(map(is_blank, column.distinct))]
    keyless, labelled = table[key].where(is_blank), table[key].where(_may_be_total)
    others = [column for index, column in table.columns.items() if index != table.fields[key]]
    bare = np.logical_and.reduce([column.where(is_blank) for column in details] or [np.zeros(len(table), dtype=bool)])
    sure = np.logical_or.reduce([labelled & bare, *(column.where(is_total) for column in details)])
    if keyless.any():
        sure |= keyless & np.logical_or.reduce([column.where(_may_be_total) for column in others] or [keyless])
        if details and 2 * np.count_nonzero(keyless & bare) < len(table):
            sure |= keyless & bare
        elif not fills_down:
            sure |= _sum_the_rows_above(table, keyless, sure)
            sure[-1] |= keyless[-1] and not keyless[:-1].any() and not details
    if labelled.any():
        sure[-1] |= is_total(table[key][-1]) and not (key == "sku" and "date" in table.fields)
        if key == "date":
            sure |= labelled
        elif "date" not in table.fields:
            incomplete = "capacity" in table.fields and table["capacity"].where(is_blank)
            wide = "on_hand" not in table.fields and "capacity" not in table.fields
            sure |= table[key].where(is_total) & (incomplete | wide)
            sure |= _sum_the_rows_above(table, labelled, sure)
    unlabelled = np.zeros(len(table), dtype=bool)
    if key == "sku" and details and not fills_down:
        unlabelled = _sum_their_skus(table, details[0].where(is_blank) & ~sure, sure)
    return sure, unlabelled


def _without_totals(table: Table, key: str) -> Table:
    sure, unlabelled = _totals(table, key, fills_down=bool(table.head.columns_in_options("fill_down")))
    unlabelled &= table.options.subtotals != "keep"
    if (totals := sure | unlabelled).any():
        rows = [str(row) for row in table.rows[totals][:100_000].tolist()]
        table.head.warn(Note.TOTALS_LEFT_OUT, names=rows)
    if unlabelled.any() and not table.options.subtotals:
        table.head.warn(Note.ASSUMED_SUBTOTAL, example="keep")
    return table.without(totals)


def _filled_down(table: Table) -> Table:
    columns = dict(table.columns)
    for index in table.head.columns_in_options("fill_down"):
        above = np.maximum.accumulate(np.where(columns[index].where(is_blank), 0, np.arange(len(table))))
        columns[index] = columns[index].take(above)
    return replace(table, columns=columns)


def _matches(column: Column, values: Sequence[str]) -> Flags:
    wanted = re.compile("|".join(fnmatch.translate(re.sub(r"([\[?])", r"[\1]", each.casefold())) for each in values))
    return column.where(lambda cell: wanted.match(text_of(cell).casefold()))


def rows_named(table: Table, pairs: str | None) -> Flags | None:
    """Those that an option's Header=value pairs mean. None if the file has none of their columns."""
    values: dict[tuple[int, str], list[str]] = {}
    for name, sign, value in pairs_in(pairs):
        for index in table.head.columns_named(name):
            values.setdefault((index, sign), []).append(value)
    found = [_matches(table.columns[index], listed) ^ (sign == "!=") for (index, sign), listed in values.items()]
    return np.logical_or.reduce(found) if found else None


def _excluded(table: Table) -> Flags:
    if (excluded := rows_named(table, table.options.exclude)) is None:
        return np.zeros(len(table), dtype=bool)
    if len(table) and excluded.all():
        raise refuse("exclude", f"This leaves no row in {table.head.name}")
    table.head.warn(Note.ROWS_EXCLUDED, excluded=excluded.sum(), rows=len(table))
    return excluded


def read_rows(head: HeaderRow, fields: dict[str, int], more: Iterable[int]) -> Table:
    """A list of events has no totals, and any one of its cells may be empty."""
    key = "start" if "start" in fields else "sku" if "sku" in fields else "date"
    table = read_table(head, fields, [*more, *(named := head.columns_in_options())])
    needed = {*fields.values(), *named, *(() if "quantity" in fields else more)}  # A row without these is empty.
    table = table.without(_blank_and_repeated(table, key, needed))
    if len(table) > 1 and key != "start":
        table = _without_totals(table, key)
    table = _filled_down(table)
    table = table.without(_excluded(table))
    if NEVER_CALCULATED in head.header:
        raise head.refusal(UNCALCULATED)
    for index in {*fields.values(), *more} if head.sheet.separator is None else ():
        for row in np.flatnonzero(table.columns[index].where(lambda cell: cell == NEVER_CALCULATED))[:1]:
            raise replace(table.place(row, index), cell=None).refusal(UNCALCULATED)
    return table
