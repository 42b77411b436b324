"""The demand files: a row for each sale, a column for each day, or a column for each sku."""

import functools
import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pickface.runtime.arrays import Array, Flags
from pickface.runtime.errors import refuse
from pickface_service.imports.cells.dates import YEARLESS, Dates, names_a_day, read_dates, settle
from pickface_service.imports.cells.skus import loosely, name_of, sku_of
from pickface_service.imports.cells.timestamps import CLOCK, NO_OFFSET, Stamps, in_zone, minute_in, zone_named
from pickface_service.imports.cells.units import measure_in_header
from pickface_service.imports.columns import Column, column_of, end_to_end
from pickface_service.imports.demand.movements import Movements, Site
from pickface_service.imports.findings import Findings, Locate, Place
from pickface_service.imports.notes import Note
from pickface_service.imports.tables.header_rows import FileKind, Fit, HeaderRow
from pickface_service.imports.tables.kinds import roles_in
from pickface_service.imports.tables.rows import is_total, read_rows
from pickface_service.imports.tables.table import LEFT_OUT, Table, warn_of_unused
from pickface_service.imports.vocabulary import PACKAGING, PIECES, is_header, plain

NEEDED = ("date", "sku", "quantity")
UNKNOWN = {"null", "na", "n/a", "#n/a", "nan", "none", "?", "oos", "unknown"}
OTHER_LAYOUTS = "Demand may also have a sku and a column a day, or a date and a column a sku. "


@dataclass(frozen=True)
class Sales:
    """One file, with an entry for each cell that holds a quantity."""

    head: HeaderRow
    moves: Movements | None  # None for a table of totals.
    skus: Column  # None is one that cannot be read.
    quantities: Column
    units: Column | None
    dates: Dates
    locate: Locate  # An entry's quantity.
    locate_unit: Locate
    day: Array  # As an ordinal, or 0 if it cannot be read.
    minute: Array | None = None

    @property
    def in_lines(self) -> bool:
        return self.moves is not None


def demand_file(skus: Sequence[str]) -> FileKind:
    known = set(skus)
    loosely_known = functools.cache(lambda: set(map(loosely, known)))

    def fit(row: list[Any], found: Mapping[str, Any]) -> Fit:
        by_day = "sku" in found and "date" not in found and any(map(names_a_day, row))
        by_sku = "date" in found and "sku" not in found and _names_a_face(row)
        return Fit.WHOLE if all(field in found for field in NEEDED) or by_day or by_sku else Fit.NONE

    def _names_a_face(row: list[Any]) -> bool:
        names = set(map(name_of, row)) - {""}
        return not known.isdisjoint(names) or not loosely_known().isdisjoint(map(loosely, names))

    return FileKind("demand", fit, NEEDED, OTHER_LAYOUTS)


def _skus(column: Column, locate: Locate, findings: Findings) -> Column:
    return Column(findings.read(column, sku_of, locate, LEFT_OUT)[0], column.codes)


def _in_lines(table: Table, moves: Movements) -> Sales:
    dates = read_dates(table["date"], table.locate("date"), table.options, LEFT_OUT, table.findings)
    skus = _skus(table["sku"], table.locate("sku"), table.findings)
    measure = Column([measure_in_header(table.head.title(table.fields["quantity"]))], np.zeros(len(table), np.int32))
    units = table["unit"] if "unit" in table.fields else measure if measure.distinct[0] else None
    times = table["time" if "time" in table.fields else "date"]
    minute = times.spread(list(map(minute_in, times.distinct)), np.int32) if table.options.waves else None
    places = table.locate("quantity"), table.locate("unit" if "unit" in table.fields else "quantity")
    return Sales(table.head, moves, skus, table["quantity"], units, dates, *places, np.arange(0), minute)


def wide_columns(head: HeaderRow, skus: Container[str]) -> list[int]:
    """In a table of totals, the columns with quantities. A header that looks like a date and is none is an error."""
    fields = head.match.columns
    if all(field in fields for field in NEEDED):
        return []
    skipped = {*fields.get("sku", []), *fields.get("date", []), *head.match.ignored}
    titled = [column for column in range(len(head.header)) if column not in skipped and head.title(column)]
    if "sku" in fields:
        return [at for at in titled if names_a_day(head.header[at]) or re.match(r"[0-9]+[-/.][0-9]", head.title(at))]

    def is_remark(column: int) -> bool:
        cells = head.sample(column)[:50]
        return is_total(head.title(column)) or any(cell[0].isalpha() and cell.lower() not in UNKNOWN for cell in cells)

    return [column for column in titled if name_of(head.header[column]) in skus or not is_remark(column)]


def _add_untitled_fields(head: HeaderRow, fields: dict[str, int]) -> None:
    """Beside a quantity, what came in or was cancelled. An unknown header may stand over units or times of day."""
    if outgoing := is_header("outgoing", quantity := plain(head.title(fields["quantity"]))):
        fields["came in"] = fields["quantity"]
    yearless = any(YEARLESS.fullmatch(cell.lower()) for cell in head.sample(fields["date"]))
    for column in head.spare_columns():
        if outgoing and is_header("incoming", plain(head.title(column))):
            fields["came in"] = column
        elif is_header("cancelled", plain(head.title(column))) and not is_header("gone_out", quantity):
            fields["cancelled"] = column
        words, timed = set(map(plain, cells := head.sample(column))), head.options.waves and "time" not in fields
        if "unit" not in fields and words <= PIECES | PACKAGING and words & PIECES and words & PACKAGING:
            head.warn(Note.GUESSED_UNIT_COLUMN, title=head.title(fields.setdefault("unit", column)))
        elif timed and 2 * sum(map(bool, map(CLOCK.fullmatch, cells))) > len(cells):
            head.warn(Note.GUESSED_TIME_COLUMN, title=head.title(fields.setdefault("time", column)))
        elif yearless and is_header("year", plain(head.title(column))):
            raise head.refusal("The year has a column of its own. Write it in each week or month, as in 2026-W06")
    head.match.columns |= {name: [column] for name, column in fields.items()}


def _check_once(values: Array, known: Flags, locate: Locate) -> None:
    positions = np.flatnonzero(known)
    if len(firsts := np.unique(values[positions], return_index=True)[1]) < len(positions):
        again = int(np.delete(positions, firsts)[0])
        raise locate(again).refusal("This appears twice. In a table of totals, list each sku and day once")


def _in_table(table: Table, wide: list[int]) -> Sales:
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
    skus = _skus(names, locate_name, table.findings)
    dates = read_dates(days, locate_day, table.options, LEFT_OUT, table.findings)
    _check_once(skus.codes, skus.where(bool), locate_name)
    units = table["unit"].take(down) if "unit" in table.fields else None
    quantities = end_to_end([table.columns[index] for index in wide])
    places = locate, lambda entry: table.locate("unit")(entry % count)
    return Sales(head, None, skus.take(by_name), quantities, units, dates, *places, by_date)


def _read(head: HeaderRow, site: Site) -> Sales | None:
    """Until the files' dates are settled, `day` holds the position of each entry's date."""
    if not head.fit and "sku" in head.match.columns:
        with head.findings.going_on():
            head.fields()  # This refuses the file. Its kinds are still listed, so that one answer can settle both.
        known = {name: columns[0] for name, columns in head.match.columns.items()}
        if len(table := read_rows(head, known, roles_in(head))):
            Movements(table, site)
        return None
    fields, moves = head.fields(), None
    if in_lines := all(field in fields for field in NEEDED):
        _add_untitled_fields(head, fields)
        more = list(roles_in(head))
    else:
        fields = {name: fields[name] for name in (("sku", "unit") if "sku" in fields else ("date",)) if name in fields}
        if not (more := wide_columns(head, site.skus)):
            raise head.lacks(["quantity"], "Rename a column, or set columns")
    table = read_rows(head, fields, more)
    if in_lines and len(table):
        moves = Movements(table, site)
        table, more = table.without(~moves.kept), moves.used
    warn_of_unused(head, [*fields.values(), *more])
    if not len(table):
        head.warn(Note.NO_ROWS)
        return None
    return _in_lines(table, moves) if moves else _in_table(table, more)


def _dated(sales: Sales, days: Array) -> Sales:
    stamps, minutes, zone = sales.dates.column, None, (name := sales.head.options.time_zone) and zone_named(name)
    if isinstance(stamps, Stamps) and (minutes := stamps.minutes) is not None and stamps.offsets is not None:
        if zone:
            local, minutes = in_zone(np.where(days > 0, days, days.max()), minutes, stamps.offsets, zone)
            days = np.where(days > 0, local, 0)
        elif not stamps.offsets[stamps.offsets != NO_OFFSET].any():
            sales.head.warn(Note.ASSUMED_UTC)
    elif zone:
        sales.head.warn(Note.ASSUMED_LOCAL_TIME)
    if sales.in_lines:
        apart = sales.minute is not None and (minutes is None or not minutes.any())
        return replace(sales, day=days, minute=sales.minute if apart else minutes)
    _check_once(days, days > 0, sales.dates.locate)
    return replace(sales, day=days[sales.day])


def read_sales(heads: Sequence[HeaderRow], site: Site, findings: Findings) -> list[Sales]:
    files: list[Sales] = []
    for head in heads:
        with findings.going_on():
            files += filter(None, [_read(head, site)])
    if not files:
        findings.raise_any()
        raise refuse(heads[0].name, Note.NO_ROWS.words[0])
    return list(map(_dated, files, settle([sales.dates for sales in files], findings)))
