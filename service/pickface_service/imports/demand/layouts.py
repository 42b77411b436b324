"""The demand files: a row for each sale, a column for each day, or a column for each sku."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pickface.runtime.arrays import Array, Flags
from pickface.runtime.errors import InputError, refuse
from pickface_service.imports.cells.columns import Column, column_of, end_to_end, text_of
from pickface_service.imports.cells.dates import Dates, read_dates, readings, settle
from pickface_service.imports.cells.skus import loosely, name_of, sku_of
from pickface_service.imports.cells.timestamps import NO_OFFSET, Stamps, in_zone, zone_named
from pickface_service.imports.demand.times import column_of_times, minutes_in
from pickface_service.imports.findings import Findings, Locate, Place
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.stock.stock_lists import NO_ROWS
from pickface_service.imports.tables.header_rows import FileKind, Fit, HeaderRow
from pickface_service.imports.tables.kinds import status_columns, warn_of_other_movements
from pickface_service.imports.tables.rows import columns_in_options, is_total, read_rows
from pickface_service.imports.tables.table import LEFT_OUT, Table, warn_of_unused
from pickface_service.imports.vocabulary import PACKAGING, PIECES, plain

NEEDED = ("date", "sku", "quantity")
UNKNOWN = {"null", "na", "n/a", "#n/a", "nan", "none", "?", "oos", "unknown"}
OTHER_LAYOUTS = "Demand may also have a sku and a column a day, or a date and a column a sku. "


@dataclass(frozen=True)
class Sales:
    """One file, with an entry for each cell that holds a quantity."""

    head: HeaderRow
    in_lines: bool  # Or else in a table of totals.
    skus: Column  # None is one that cannot be read.
    quantities: Column
    units: Column | None
    dates: Dates
    locate: Locate  # An entry's quantity.
    locate_unit: Locate
    day: Array  # As an ordinal, or 0 if it cannot be read.
    minute: Array | None = None


def demand_file(skus: Sequence[str]) -> FileKind:
    known = set(skus)
    loosely_known = functools.cache(lambda: set(map(loosely, known)))

    def fit(row: list[Any], found: Mapping[str, Any]) -> Fit:
        by_day = "sku" in found and "date" not in found and any(map(readings, row))
        by_sku = "date" in found and "sku" not in found and _names_a_face(row)
        return Fit.WHOLE if all(field in found for field in NEEDED) or by_day or by_sku else Fit.NONE

    def _names_a_face(row: list[Any]) -> bool:
        names = set(map(name_of, row)) - {""}
        return not known.isdisjoint(names) or not loosely_known().isdisjoint(map(loosely, names))

    return FileKind("demand", fit, NEEDED, OTHER_LAYOUTS)


def _skus(column: Column, locate: Locate, findings: Findings) -> Column:
    return Column(findings.read(column, sku_of, locate, LEFT_OUT)[0], column.codes)


def _in_lines(table: Table, options: ImportOptions, findings: Findings) -> Sales:
    warn_of_other_movements(table, options, findings)
    dates = read_dates(table["date"], table.locate("date"), options, LEFT_OUT, findings)
    skus, units = _skus(table["sku"], table.locate("sku"), findings), table["unit"] if "unit" in table.fields else None
    places = table.locate("quantity"), table.locate("unit")
    minute = minutes_in(table["time" if "time" in table.fields else "date"]) if options.waves else None
    if "time" in table.fields:
        title = table.head.title(table.fields["time"])
        findings.warn(table.head.name, Note.GUESSED_TIME_COLUMN, title=title)
    return Sales(table.head, True, skus, table["quantity"], units, dates, *places, np.arange(0), minute)


def wide_columns(head: HeaderRow, skus: set[str]) -> list[int]:
    """In a table of totals, the columns with quantities. A header that looks like a date and is none is an error."""
    fields = head.match.columns
    if all(field in fields for field in NEEDED):
        return []
    skipped = {*fields.get("sku", []), *fields.get("date", []), *head.match.ignored}
    titled = [column for column in range(len(head.header)) if column not in skipped and head.title(column)]
    if "sku" in fields:
        return [
            each for each in titled if readings(head.header[each]) or re.match(r"[0-9]+[-/.][0-9]", head.title(each))
        ]

    def is_remark(column: int) -> bool:
        cells = filter(
            None, (text_of(row[column]) for row in head.sheet.rows[head.index + 1 :][:50] if column < len(row))
        )
        return is_total(head.title(column)) or any(cell[0].isalpha() and cell.lower() not in UNKNOWN for cell in cells)

    return [column for column in titled if name_of(head.header[column]) in skus or not is_remark(column)]


def _column_of_units(head: HeaderRow) -> int | None:
    """One with an unknown header, whose first cells are all units of measure and not all pieces."""
    taken, rows = head.match.ignored.union(*head.match.columns.values()), head.sheet.rows[head.index + 1 :][:100]
    for column in (each for each in range(len(head.header)) if each not in taken):
        words = {plain(text_of(row[column])) for row in rows if column < len(row)} - {""}
        if words <= PIECES | PACKAGING and words & PIECES and words & PACKAGING:
            return column
    return None


def _check_once(values: Array, known: Flags, locate: Locate) -> None:
    positions = np.flatnonzero(known)
    if len(firsts := np.unique(values[positions], return_index=True)[1]) < len(positions):
        again = int(np.delete(positions, firsts)[0])
        raise InputError(
            [locate(again).problem("This appears twice. In a table of totals, list each sku and day once")]
        )


def _in_table(table: Table, wide: list[int], options: ImportOptions, findings: Findings) -> Sales:
    head, by_day, count = table.head, "sku" in table.fields, len(table)
    titles = column_of([head.header[each] for each in wide])
    across, down = np.divmod(np.arange(len(wide) * count), count)

    def locate_title(position: int) -> Place:
        return Place(head.name, head.index + 1, f"#{wide[position] + 1}", head.title(wide[position]))

    def locate(entry: int) -> Place:
        place = table.place(entry % count, wide[entry // count])
        return place if by_day else replace(place, sku=place.column)

    key = "sku" if by_day else "date"
    sides = [(table[key], table.locate(key), down), (titles, locate_title, across)]
    (names, locate_name, by_name), (days, locate_day, by_date) = sides if by_day else sides[::-1]
    skus = _skus(names, locate_name, findings)
    dates = read_dates(days, locate_day, options, LEFT_OUT, findings)
    _check_once(skus.codes, skus.where(bool), locate_name)
    units = table["unit"].take(down) if "unit" in table.fields else None
    quantities = end_to_end([table.columns[index] for index in wide])
    places = locate, lambda entry: table.locate("unit")(entry % count)
    return Sales(head, False, skus.take(by_name), quantities, units, dates, *places, by_date)


def _read(head: HeaderRow, kind: FileKind, skus: set[str], options: ImportOptions, findings: Findings) -> Sales | None:
    """Until the files' dates are settled, `day` holds the position of each entry's date."""
    fields = head.fields(kind, findings)
    if in_lines := all(field in fields for field in NEEDED):
        more, wide = status_columns(head), []
        if "unit" not in fields and (column := _column_of_units(head)) is not None:
            findings.warn(head.name, Note.GUESSED_UNIT_COLUMN, title=head.title(column))
            fields["unit"] = column
        if options.waves and (column := column_of_times(head)) is not None:
            fields["time"] = column
    else:
        fields = {name: fields[name] for name in (("sku", "unit") if "sku" in fields else ("date",)) if name in fields}
        more = wide = wide_columns(head, skus)
        if not wide:
            raise head.lacks(["quantity"], "Rename a column, or set columns")
    table = read_rows(head, fields, more, options, findings)
    warn_of_unused(head, [*fields.values(), *wide, *columns_in_options(head, options)], findings)
    if not len(table):
        findings.warn(head.name, Note.NO_ROWS)
        return None
    return _in_lines(table, options, findings) if in_lines else _in_table(table, wide, options, findings)


def _dated(sales: Sales, days: Array, options: ImportOptions, findings: Findings) -> Sales:
    stamps, minutes = sales.dates.column, None
    if isinstance(stamps, Stamps) and (minutes := stamps.minutes) is not None and stamps.offsets is not None:
        if options.time_zone:
            local, minutes = in_zone(
                np.where(days > 0, days, days.max()), minutes, stamps.offsets, zone_named(options.time_zone)
            )
            days = np.where(days > 0, local, 0)
        elif not stamps.offsets[stamps.offsets != NO_OFFSET].any():
            findings.warn(sales.head.name, Note.ASSUMED_UTC)
    elif options.time_zone:
        zone_named(options.time_zone)
        findings.warn(sales.head.name, Note.ASSUMED_LOCAL_TIME)
    if sales.in_lines:
        apart = sales.minute is not None and (minutes is None or not minutes.any())
        return replace(sales, day=days, minute=sales.minute if apart else minutes)
    _check_once(days, days > 0, sales.dates.locate)
    return replace(sales, day=days[sales.day])


def read_sales(
    heads: Sequence[HeaderRow], skus: Sequence[str], options: ImportOptions, findings: Findings
) -> list[Sales]:
    kind, known = demand_file(skus), set(skus)
    if not (files := [sales for head in heads if (sales := _read(head, kind, known, options, findings))]):
        raise refuse(heads[0].name, NO_ROWS)
    days = settle([sales.dates for sales in files], findings)
    return [_dated(sales, own, options, findings) for sales, own in zip(files, days, strict=True)]
