"""One faces file: a row for each face, or for each lot in a face."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.errors import refuse
from pickface_service.imports.cells.columns import Column, is_blank, text_of
from pickface_service.imports.cells.numbers import Numbers
from pickface_service.imports.cells.skus import label_of, sku_of
from pickface_service.imports.findings import UNREADABLE, UNUSUAL, CellError, Findings
from pickface_service.imports.limits import FACE_ROWS
from pickface_service.imports.options import ImportOptions, quoted
from pickface_service.imports.stock.blocked import note_held_stock, without_flags
from pickface_service.imports.stock.count_dates import DATES, read_count_dates
from pickface_service.imports.stock.face import Face
from pickface_service.imports.stock.volumes import read_sizing
from pickface_service.imports.tables import headers
from pickface_service.imports.tables.header_rows import FileKind, Fit, HeaderRow
from pickface_service.imports.tables.kinds import status_columns
from pickface_service.imports.tables.rows import columns_in_options, read_rows
from pickface_service.imports.tables.table import LEFT_OUT, Table, warn_of_unused
from pickface_service.imports.vocabulary import plain

REQUIRED = ("sku", "on_hand", "capacity")
TEXTS = ("sku", "location", "zone", "replaces", "unit")
OF_A_LOT = ("lot", "expiry")
READ_APART = (*OF_A_LOT, *headers.MEASURES, *headers.LIMITS, *headers.SCALES, *DATES)
SUMMED = ("on_hand", "allocated", "blocked")  # Over a face's lots.
OF_A_FACE = ("location", "zone", "pick_sequence", "on_hand", "capacity", "min", "fill_to", "incoming", *SUMMED[1:])
LEAST = {"on_hand": -limits.UNITS, "min": -limits.UNITS + 1, "pack_size": 1}
MINUTES = re.compile(r"\s*min(s|utes?)?\.?\s*$", re.IGNORECASE)
NOT_PLANNED = "The face is not planned"
NOT_USED = "Its {} is not used"
NO_ROWS = "The file has a header, but no rows under it"


def _fit(row: list[Any], found: Mapping[str, Any]) -> Fit:
    if all(field in found for field in REQUIRED):
        return Fit.WHOLE
    return Fit.PART if "sku" in found and set(found) - {"sku", "unit", *OF_A_LOT} else Fit.NONE


FILE_KIND = FileKind("faces", _fit, REQUIRED)


def _reader(field: str, numbers: Numbers) -> Callable[[Any], Any]:
    def read(cell: Any) -> float | None:
        cell = MINUTES.sub("", cell) if "minutes" in field and isinstance(cell, str) else cell
        value = numbers.number(cell) if field in headers.COSTS else numbers.count(cell)
        if value is not None and value < (least := LEAST.get(field, 0)):
            raise CellError(f"This should be at least {least:,}", UNUSUAL)
        return value

    return sku_of if field == "sku" else label_of if field in TEXTS else read


def _read_cells(table: Table, options: ImportOptions, findings: Findings) -> list[Face]:
    figures = [table[field] for field in table.fields if field not in TEXTS + READ_APART]
    numbers = Numbers(figures, table.head.sheet.separator, options.decimal)
    faces = [Face({}, table, position) for position in range(len(table))]
    for field, index in table.fields.items():
        if field in READ_APART:
            continue
        needed, title = field in REQUIRED, table.head.title(index)
        outcome = LEFT_OUT if field == "sku" else NOT_PLANNED if needed else NOT_USED.format(field)
        values, refused = findings.read(
            table[field],
            _reader(field, numbers),
            table.locate(field),
            outcome,
            lenient=not needed and title != field,
        )
        if field == "capacity" and options.capacity_days and not re.search("[ck]apa[cz]", plain(title)):
            values = [value or None for value in values]  # As a maximum, 0 is how most systems say "not set".
        for face, code in zip(faces, table[field].codes.tolist(), strict=True):
            if values[code] is not None:
                face.values[field] = values[code]
        for position in np.flatnonzero(refused) if needed else ():
            faces[position].spoiled = True
    read_sizing(table, faces, options, findings)
    read_count_dates(table, faces, options, findings)
    return [face for face in faces if "sku" in face.values]


def _what_differs(first: Face, second: Face) -> tuple[str, str] | None:
    """A column that is not read and tells two of the file's first rows apart, and what the first has in it."""
    head, numbers = first.table.head, first.table.rows[[first.position, second.position]] - 1
    if numbers.max() >= len(head.sheet.rows):
        return None
    cells = zip(head.header, *(head.sheet.rows[number] for number in numbers), strict=False)
    for column, (header, own, other) in enumerate(cells):
        if own != other and text_of(header) and column not in first.table.fields.values():
            return quoted(head.title(column)), quoted(text_of(own)[:60])
    return None


def _add_lots(table: Table, rows: list[Face], findings: Findings) -> list[Face]:
    """Rows of one sku and location are one face if each is a lot of its own, or blocked."""
    lots: list[Column] = [table[field] for field in OF_A_LOT if field in table.fields]
    faces: dict[tuple[str, str | None], Face] = {}
    repeats, clashes, apart = [], [], None
    for row in rows:
        if (face := faces.setdefault((row.values["sku"], row.values.get("location")), row)) is row:
            continue
        if not (row.held or face.held) and all(
            is_blank(column[each.position]) for column in lots for each in (row, face)
        ):
            repeats.append(row.position)
            apart = apart or _what_differs(face, row)
            face.spoiled = True
        elif any(face.values.get(name, value) != value for name, value in row.values.items() if name not in SUMMED):
            clashes.append(row.position)
            face.spoiled = True
        else:
            sums = {name: face.values.get(name, 0) + row.values[name] for name in SUMMED if name in row.values}
            face.values |= row.values | sums
            face.spoiled, face.sizing = face.spoiled or row.spoiled, row.sizing | face.sizing
            face.counted_on = max(face.counted_on, row.counted_on)
            face.lots, face.held = face.lots + row.lots, face.held and row.held
    header, value = apart or ("Header", "Value")
    again = (
        f"This sku is also in an earlier row. To add up the stock of such rows, set columns, as in "
        f"{'lot=' + header!r}; to keep some of them, set exclude, as in {header + '!=' + value!r}"
    )
    differ = "The lots of this face differ in more than their stock"
    for positions, cause in ((repeats, again), (clashes, differ)):
        findings.odd(positions, table.locate("sku"), cause, NOT_PLANNED, UNREADABLE, len(table))
    return list(faces.values())


def read_faces(head: HeaderRow, options: ImportOptions, findings: Findings) -> list[Face]:
    fields = head.fields(replace(FILE_KIND, needed=REQUIRED[:2]) if options.capacity_days else FILE_KIND, findings)
    table = read_rows(head, fields, status_columns(head), options, findings)
    if not len(table):
        raise refuse(head.name, NO_ROWS)
    if len(table["sku"].distinct) > limits.ITEMS or len(table) > FACE_ROWS:
        raise refuse(head.name, f"A warehouse may have at most {limits.ITEMS:,} faces, in at most {FACE_ROWS:,} rows")
    warn_of_unused(head, [*fields.values(), *columns_in_options(head, options)], findings)
    table = without_flags(table, options, findings)
    rows = _read_cells(table, options, findings)
    note_held_stock(table, rows, options, findings)
    return _add_lots(table, rows, findings)
