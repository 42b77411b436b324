"""One faces file: a row for each face, or for each lot in a face."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.errors import refuse
from pickface_service.imports.cells.numbers import Numbers, tidy
from pickface_service.imports.cells.skus import label_of, sku_of
from pickface_service.imports.cells.units import measure_in_header, ratio_of
from pickface_service.imports.findings import UNUSUAL, CellError
from pickface_service.imports.limits import FACE_ROWS
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.blocked import of_one_site, with_held_stock, without_flags
from pickface_service.imports.stock.coordinates import read_coordinates
from pickface_service.imports.stock.count_dates import read_count_dates
from pickface_service.imports.stock.deliveries import lists_transfers, read_arrivals, still_open
from pickface_service.imports.stock.face import IN_UNITS, NOT_PLANNED, NOT_USED, Face
from pickface_service.imports.stock.volumes import read_sizing
from pickface_service.imports.tables import headers
from pickface_service.imports.tables.header_rows import FileKind, Fit, HeaderRow
from pickface_service.imports.tables.kinds import roles_in
from pickface_service.imports.tables.rows import read_rows
from pickface_service.imports.tables.table import LEFT_OUT, Table, warn_of_unused
from pickface_service.imports.vocabulary import is_header, names_of, plain

REQUIRED = ("sku", "on_hand", "capacity")
TEXTS = ("sku", "location", "zone", "replaces", "unit")
OF_A_LOT = ("lot", "expiry")
READ_APART = (*OF_A_LOT, *headers.NEVER_NEEDED, "fill_level", "arrives", "lead_time")
LEAST = {"on_hand": -limits.UNITS, "min": -limits.UNITS + 1, "pack_size": limits.LEAST_STEP}
MOST = {"min_packs": limits.UNITS, "max_interval": limits.DAYS}  # Whole numbers, of which 0 means "not set".
AFTER_A_NUMBER = {
    "max_interval": "d(ays?)?",
    "restock_minutes": r"min(s|utes?)?\.?",
    "minutes_per_pack": r"min(s|utes?)?\.?",
    "fill_level": "%",
}


def _fit(row: list[Any], found: Mapping[str, Any]) -> Fit:
    if all(field in found for field in REQUIRED):
        return Fit.WHOLE
    return Fit.PART if "sku" in found and set(found) - {"sku", "unit", *OF_A_LOT} else Fit.NONE


FILE_KIND = FileKind("faces", _fit, REQUIRED)


def _reader(field: str, numbers: Numbers) -> Callable[[Any], Any]:
    def read(cell: Any) -> float | None:
        if field in AFTER_A_NUMBER and isinstance(cell, str):
            cell = re.sub(rf"(?i){AFTER_A_NUMBER[field]}$", "", cell.strip())
        value = numbers.number(cell) if field in headers.COSTS else numbers.count(cell)
        if value is not None and value < (least := LEAST.get(field, 0)):
            raise CellError("This should be above 0" if least > 0 else f"This should be at least {least:,}", UNUSUAL)
        if value and value % 1 and field in ("pick_sequence", "count_age", *MOST):
            raise CellError("This should be a whole number")
        if value and value > MOST.get(field, math.inf):
            raise CellError(f"This should be at most {MOST[field]:,}")
        return None if value is None or (field in MOST and not value) else tidy(value)

    return sku_of if field == "sku" else label_of if field in TEXTS else read


def _read_cells(table: Table) -> list[Face]:
    fields = {field: index for field, index in table.fields.items() if field.split()[0] not in READ_APART}
    figures = [table[field] for field in fields if field not in TEXTS]
    numbers = Numbers(figures, table.head.sheet.separator, table.options.decimal)
    titles = (table.head.title(fields[field]) for field in ("on_hand", "capacity") if field in fields)
    unit = next(filter(None, map(measure_in_header, titles)), "")  # All quantities come into this one.
    faces = [Face({"unit": unit} if unit else {}, table, position) for position in range(len(table))]
    for name, index in fields.items():
        field = name.split()[0]  # Several columns may be of blocked units, which are added up.
        needed, title = field in REQUIRED, table.head.title(index)
        outcome = LEFT_OUT if field == "sku" else NOT_PLANNED if needed else NOT_USED.format(field)
        reader = _reader("fill_level" if index == table.fields.get("fill_level") else field, numbers)
        lenient = not needed and field != "on_order" and (title != field or field == "pick_sequence")
        values, refused = table.findings.read(table[name], reader, table.locate(name), outcome, lenient=lenient)
        if ratio := field in IN_UNITS and (measure := measure_in_header(title)) and ratio_of(measure, unit or measure):
            if math.isnan(ratio):
                raise table.head.refusal(f"{title!r} is in another kind of measure than the stock, which is in {unit}")
            values = [value and tidy(value * ratio) for value in values]
        if field == "capacity" and table.options.capacity_days and not re.search("[ck]apa[cz]", plain(title)):
            values = [value or None for value in values]  # As a maximum, 0 is how most systems say "not set".
        for face, code in zip(faces, table[name].codes.tolist(), strict=True):
            if values[code] is not None:
                face.values[field] = values[code] if name == field else face.values.get(field, 0) + values[code]
        for position in np.flatnonzero(refused) if needed else ():
            faces[position].spoiled = True
    read_sizing(table, faces)
    read_coordinates(table, faces)
    read_count_dates(table, faces)
    read_arrivals(table, faces)
    return [face for face in faces if "sku" in face.values]


def _level_in(table: Table) -> str:
    title, cells = table.head.title(table.fields["fill_level"]), "".join(map(str, table["fill_level"].distinct))
    said = "percent" if "%" in title + cells or is_header("percent", plain(title)) else ""
    return table.options.fill_levels or said or ("units" if headers.measure_in(plain(title), "fill_level") else "")


def read_faces(head: HeaderRow) -> list[Face]:
    """One for each row."""
    fields, roles, lots = head.fields(), roles_in(head), names_of("lot").ranks
    apart = (each for each in head.spare_columns() if roles.get(each) == "status" or plain(head.title(each)) in lots)
    fields |= {f"lot {column}": column for column in apart}  # These tell a face's rows apart too.
    fields |= {f"blocked {at}": at for at in head.spare_columns() if plain(head.title(at)) in names_of("blocked").ranks}
    if not len(table := read_rows(head, fields, roles)):
        if lists_transfers(head) or "expected_saving" in head.header:  # Or a plan of pickface's without a task.
            return []
        raise refuse(head.name, Note.NO_ROWS.words[0])
    if len(table["sku"].distinct) > limits.ITEMS or len(table) > FACE_ROWS:
        raise refuse(head.name, f"A warehouse may have at most {limits.ITEMS:,} faces, in at most {FACE_ROWS:,} rows")
    warn_of_unused(
        head, [*fields.values(), *(each for each in roles if roles[each] in ("flag", "permit", "warehouse"))]
    )
    table = still_open(table) if lists_transfers(head) else without_flags(of_one_site(table))
    rows = _read_cells(table) if len(table) else []
    rows = with_held_stock(table, rows)
    level_in = _level_in(table) if "fill_level" in fields else None
    for row in rows:
        row.level_in = level_in if "on_hand" in row.values else None
    return rows
