"""One faces file: a row for each face, or for each lot in a face."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pickface.runtime import limits
from pickface.runtime.errors import refuse
from pickface_service.imports import headers
from pickface_service.imports.columns import Column, is_blank, text_of
from pickface_service.imports.findings import UNREADABLE, UNUSUAL, CellError, Findings, Place, Tolerance
from pickface_service.imports.limits import FACE_ROWS
from pickface_service.imports.numbers import Numbers
from pickface_service.imports.options import ImportOptions, pairs_in, quoted
from pickface_service.imports.rows import columns_in_options, read_rows, rows_named
from pickface_service.imports.skus import label_of, sku_of
from pickface_service.imports.statuses import status_columns, warn_of_held_stock
from pickface_service.imports.table import LEFT_OUT, Table, columns_named, warn_of_unused
from pickface_service.imports.tops import Fit, Layout, Top
from pickface_service.imports.vocabulary import NO, plain

REQUIRED = ("sku", "on_hand", "capacity")
TEXTS = ("sku", "location", "zone", "replaces", "unit")
OF_A_LOT = ("lot", "expiry")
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


LAYOUT = Layout("faces", _fit, REQUIRED)


class Lot(NamedTuple):
    """A row with an expiry and stock."""

    expiry: Any
    units: float  # Those that are not blocked already.
    table: Table
    position: int

    @property
    def place(self) -> Place:
        return self.table.place(self.position, self.table.fields["expiry"])


@dataclass(slots=True)
class Face:
    """What is known of a face so far, and the first row that told of it."""

    values: dict[str, Any]
    table: Table
    position: int
    spoiled: bool = False  # A figure that it needs is odd, and has been listed.
    shares_a_row: bool = False  # One of its quantities came from a row that is also for another location.
    held: bool = False  # The option blocked names its row.
    net_of_blocked: bool = False  # Its stock comes from a column that leaves out what is blocked.
    lots: tuple[Lot, ...] = ()
    parts: Sequence["Face"] = ()  # Where this stands for a sku with several faces.

    @property
    def faces(self) -> Sequence["Face"]:
        return self.parts or (self,)

    def place(self, field: str | None = None) -> Place:
        return self.table.place(self.position, self.table.fields.get(field or ""))


def note(
    faces: Sequence[Face],
    field: str | None,
    cause: str,
    outcome: str,
    findings: Findings,
    tolerance: Tolerance | None = None,
    rows: int = 0,
) -> None:
    findings.odd(range(len(faces)), lambda at: faces[at].place(field), cause, outcome, tolerance, rows)


def _reader(field: str, numbers: Numbers) -> Callable[[Any], Any]:
    def read(cell: Any) -> float | None:
        cell = MINUTES.sub("", cell) if "minutes" in field and isinstance(cell, str) else cell
        value = numbers.number(cell) if field in headers.COSTS else numbers.count(cell)
        if value is not None and value < (least := LEAST.get(field, 0)):
            raise CellError(f"This should be at least {least:,}", UNUSUAL)
        return value

    return sku_of if field == "sku" else label_of if field in TEXTS else read


def _read_cells(table: Table, options: ImportOptions, findings: Findings) -> list[Face]:
    figures = [table[field] for field in table.fields if field not in TEXTS + OF_A_LOT]
    numbers = Numbers(figures, table.top.sheet.separator, options.decimal)
    faces = [Face({}, table, position) for position in range(len(table))]
    for field, index in table.fields.items():
        if field in OF_A_LOT:
            continue
        needed, title = field in REQUIRED, table.top.title(index)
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
    return [face for face in faces if "sku" in face.values]


def _without_flags(table: Table, options: ImportOptions, findings: Findings) -> Table:
    """A column called Blocked may mark rows, and not count units."""
    if (column := table.fields.get("blocked")) is None:
        return table
    cells = set(map(text_of, table["blocked"].distinct))
    if column not in [each for name, _, _ in pairs_in(options.blocked) for each in columns_named(table.top, name)]:
        marks = sorted(cell for cell in cells if not NO.search(plain(cell)))
        if not marks or any(re.search("[0-9]", mark) and mark != "1" for mark in marks):
            return table if marks else replace(table, fields=_but(table.fields, "blocked"))
        pairs = ",".join(f"{quoted(table.top.title(column))}={quoted(mark[:60])}" for mark in marks[:5])
        taken = "was read as a number of units" if marks == ["1"] else "holds no numbers, and is not used"
        advice = f"If it marks whole rows, set blocked, as in {pairs!r}"
        findings.warn(table.top.name, f"The column {table.top.title(column)!r} {taken}. {advice}.")
        if marks == ["1"]:
            return table
    return replace(table, fields=_but(table.fields, "blocked"))


def _but(fields: dict[str, int], name: str) -> dict[str, int]:
    return {field: column for field, column in fields.items() if field != name}


def _note_held_stock(table: Table, rows: list[Face], options: ImportOptions, findings: Findings) -> None:
    """The rows that are blocked, and the lots that may have expired."""
    expiry = table["expiry"] if "expiry" in table.fields else None
    if "on_hand" not in table.fields:
        if expiry and any(map(text_of, expiry.distinct)):
            findings.warn(table.top.name, "Its expiry is not used, since it does not say how much stock each lot is.")
        return
    net, held = headers.leaves_out_blocked(table.top.title(table.fields["on_hand"])), rows_named(table, options.blocked)
    warn_of_held_stock(table, np.ones(len(table), dtype=bool) if held is None else ~held, findings)
    if held is not None:
        findings.warn(table.top.name, f"The stock of {held.sum():,} of {len(table):,} rows is blocked.")
    for row in (each for each in rows if "on_hand" in each.values):
        row.net_of_blocked, row.held = net, held is not None and bool(held[row.position])
        free = max(row.values["on_hand"] - (0 if net else row.values.get("blocked", 0)), 0)
        if row.held:
            row.values["blocked"] = row.values.get("blocked", 0) + free
            row.values["on_hand"] -= free * net
        elif expiry and not is_blank(expiry[row.position]):
            row.lots = (Lot(expiry[row.position], free, table, row.position),)


def _what_differs(first: Face, second: Face) -> tuple[str, str] | None:
    """A column that is not read and tells two of the file's first rows apart, and what the first has in it."""
    top, numbers = first.table.top, first.table.rows[[first.position, second.position]] - 1
    if numbers.max() >= len(top.sheet.rows):
        return None
    cells = zip(top.header, *(top.sheet.rows[number] for number in numbers), strict=False)
    for column, (header, own, other) in enumerate(cells):
        if own != other and text_of(header) and column not in first.table.fields.values():
            return quoted(top.title(column)), quoted(text_of(own)[:60])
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
            face.spoiled |= row.spoiled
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


def read_faces(top: Top, options: ImportOptions, findings: Findings) -> list[Face]:
    fields = top.fields(replace(LAYOUT, needed=REQUIRED[:2]) if options.capacity_days else LAYOUT, findings)
    table = read_rows(top, fields, status_columns(top), options, findings)
    if not len(table):
        raise refuse(top.name, NO_ROWS)
    if len(table["sku"].distinct) > limits.ITEMS or len(table) > FACE_ROWS:
        raise refuse(top.name, f"A warehouse may have at most {limits.ITEMS:,} faces, in at most {FACE_ROWS:,} rows")
    warn_of_unused(top, [*fields.values(), *columns_in_options(top, options)], findings)
    table = _without_flags(table, options, findings)
    rows = _read_cells(table, options, findings)
    _note_held_stock(table, rows, options, findings)
    return _add_lots(table, rows, findings)
