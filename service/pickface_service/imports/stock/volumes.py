"""The columns that only the sizing of faces reads. An odd cell in them never keeps a face from being planned."""

import math
import statistics
from collections.abc import Sequence
from typing import Any

from pickface.runtime import limits
from pickface_service.imports.cells.numbers import Numbers
from pickface_service.imports.findings import CellError, Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.face import NOT_USED, Face, note
from pickface_service.imports.tables.headers import LIMITS, MEASURES, SIDES, measure_in
from pickface_service.imports.tables.table import Table
from pickface_service.imports.vocabulary import LENGTHS, VOLUMES, plain

MEASURE = "measure"  # Beside a volume: the metres of its measure's side, or 0 if none is named.
UNKNOWN_MEASURE = "Its measure is not known. Use one such as mm, cm, m, in, ml, l or m3"


def _read(table: Table, field: str, faces: Sequence[Face], numbers: Numbers) -> list[tuple[float | None, float]]:
    """By row, its figure and the metres of its measure: from a column of measures, or the header, or else 0."""

    def read(cell: Any) -> float | None:
        if (value := numbers.count(cell, doubting=False)) is not None and value < 0:
            raise CellError("This should be at least 0")
        return value if field in LIMITS else value or None  # Most systems write 0 for "not measured".

    values, _ = table.findings.read(table[field], read, table.locate(field), NOT_USED.format(field), lenient=True)
    name, known = ("length_unit", LENGTHS) if field in SIDES else ("volume_unit", VOLUMES)
    usual = (measure_in(plain(table.head.title(table.fields[field])), field) or ("", 0))[1]
    named = table[name] if name in table.fields and field in MEASURES else [""] * len(table)
    metres = (known.get(each) if (each := plain(named[row])) else usual for row in range(len(table)))
    found = list(zip((values[code] for code in table[field].codes), metres, strict=True))
    unknown = [face for face, (value, metres) in zip(faces, found, strict=True) if value and metres is None]
    note(unknown, field, UNKNOWN_MEASURE, NOT_USED.format(field))
    return [(None, 0) if metres is None else (value, metres) for value, metres in found]


def read_sizing(table: Table, faces: Sequence[Face]) -> None:
    """`faces` has one for each row. A volume of its own comes before the product of the three sides."""
    if not (fields := [field for field in MEASURES + LIMITS if field in table.fields]):
        return
    numbers = Numbers([table[field] for field in fields], table.head.sheet.separator, table.options.decimal)
    cells, boxed, partly, ratios = {field: _read(table, field, faces, numbers) for field in fields}, [], [], []
    for row, face in enumerate(faces):
        face.sizing = {name: value for name in LIMITS if name in cells and (value := cells[name][row][0]) is not None}
        volume, own = cells["unit_volume"][row] if "unit_volume" in cells else (None, 0)
        sides = [(size, metres) for field in SIDES if field in cells for size, metres in [cells[field][row]] if size]
        side = next((metres for _, metres in sides if metres), 0)
        box = math.prod(size * (metres / side if metres else 1) for size, metres in sides) * (len(sides) == 3)
        if volume:
            face.sizing |= {"unit_volume": volume, MEASURE: own}
            ratios += [volume / box] if box and not (own and side) else []
        elif box:
            face.sizing |= {"unit_volume": box * (side / own) ** 3 if own and side else box, MEASURE: own or side}
            boxed.append((face, box, own))
        partly += [face] * bool(sides and not (volume or box))
    for face, box, own in boxed if ratios else ():  # A measure is not named, but rows with both show how they compare.
        face.sizing |= {"unit_volume": box * statistics.median(ratios), MEASURE: own}
    closed = [face for face in faces if face.sizing.get("max_capacity") == 0]
    note(closed, "max_capacity", "If this 0 means not set, empty the cell", "The sizing takes its face away")
    if set(SIDES) <= set(cells):
        note(partly, None, "A volume takes a length, a width and a height", "The item has no volume")
    elif partly:
        table.head.warn(Note.SIDE_MISSING)


def add_sizing(items: Sequence[Face], findings: Findings) -> None:
    """To each item's values, as its first face that has them gives them. Volumes are in the first measure named."""
    givens = [{name: value for face in reversed(item.faces) for name, value in face.sizing.items()} for item in items]
    measures = list(dict.fromkeys(given[MEASURE] for given in givens if MEASURE in given))
    if len(measures) > 1:
        findings.warn("faces", Note.UNNAMED_MEASURE if 0 in measures else Note.SEVERAL_MEASURES)
    for item, given in zip(items, givens, strict=True):
        if measure := given.pop(MEASURE, 0):
            given["unit_volume"] *= (measure / next(filter(None, measures))) ** 3
        for name, value in given.items():
            least, most = (0, limits.UNITS) if name in LIMITS else (limits.LEAST_VOLUME, limits.UNIT_VOLUME)
            if (least := given.get("min_capacity", 0) if name == "max_capacity" else least) <= value <= most:
                item.values[name] = float(f"{value:.12g}")
            else:
                note([item], name, f"This should be from {least:g} to {most:g}", NOT_USED.format(name))
    if volumes := [item.values["unit_volume"] for item in items if "unit_volume" in item.values]:
        lacking, usual = [item for item in items if "unit_volume" not in item.values], statistics.median_low(volumes)
        for item in lacking:
            item.values["unit_volume"] = usual
        if lacking:
            findings.warn("faces", Note.MEDIAN_VOLUME, [item.values["sku"] for item in lacking], volume=usual)
