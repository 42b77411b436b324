"""The columns that only the sizing of faces reads. An odd cell in them never keeps a face from being planned."""

import functools
import statistics
from collections.abc import Sequence
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Floats
from pickface_service.imports.cells.numbers import NOT_WHOLE, Numbers, is_whole
from pickface_service.imports.findings import CellError, Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.stock.face import Face, note
from pickface_service.imports.tables.headers import LIMITS, MEASURES, SIDES, measure_in
from pickface_service.imports.tables.table import Table
from pickface_service.imports.vocabulary import LENGTHS, VOLUMES, plain

MEASURE = "measure"  # Beside a volume: the metres of its measure's side, or 0 if none is named.
NO_VOLUME = "The item has no volume"
UNKNOWN_MEASURE = "Its measure is not known. Use one such as mm, cm, m, in, ml, l or m3"


def _reader(field: str, numbers: Numbers) -> Any:
    def read(cell: Any) -> float | None:
        try:
            value = numbers.count(cell)
        except CellError as error:
            raise CellError(error.cause) from None
        if value is not None and value < 0:
            raise CellError("This should be at least 0")
        return value if field in LIMITS else value or None  # Most systems write 0 for "not measured".

    return read


def _metres(table: Table, field: str) -> list[float | None]:
    """By row, the length of this column's measure, or of its cube's side: from a column of measures, or the header."""
    found = measure_in(plain(table.head.title(table.fields[field])), field)
    name, known = ("length_unit", LENGTHS) if field in SIDES else ("volume_unit", VOLUMES)
    if name not in table.fields:
        return [found and found[1]] * len(table)
    named = [known.get(plain(cell), np.nan) if plain(cell) else found and found[1] for cell in table[name].distinct]
    return [named[code] for code in table[name].codes.tolist()]


def read_sizing(table: Table, faces: Sequence[Face], options: ImportOptions, findings: Findings) -> None:
    """`faces` has one for each row. A volume of its own comes before the product of the three sides."""
    if not (fields := [field for field in MEASURES + LIMITS if field in table.fields]):
        return
    numbers, cells = Numbers([table[field] for field in fields], table.head.sheet.separator, options.decimal), {}
    for field in fields:
        outcome = f"Its {field} is not used"
        values, _ = findings.read(table[field], _reader(field, numbers), table.locate(field), outcome, lenient=True)
        cells[field] = table[field].spread([np.nan if value is None else value for value in values], float)
    for field in (each for each in LIMITS if each in cells):
        for row in np.flatnonzero(cells[field] >= 0).tolist():
            faces[row].sizing[field] = float(cells[field][row])
    if "max_capacity" in cells:
        none = [faces[row] for row in np.flatnonzero(cells["max_capacity"] == 0).tolist()]
        note(
            none, "max_capacity", "If this 0 means not set, empty the cell", "The sizing takes its face away", findings
        )
    _read_volumes(table, faces, cells, findings)


def _read_volumes(table: Table, faces: Sequence[Face], cells: dict[str, Floats], findings: Findings) -> None:
    """Where one of a volume and the sides names no measure, the rows that have both show how they compare."""
    absent, metres = np.full(len(table), np.nan), {}
    for field in (each for each in MEASURES if each in cells):
        metres[field] = _metres(table, field)
        unknown = np.array([each is not None and np.isnan(each) for each in metres[field]]) & (cells[field] > 0)
        note(
            [faces[row] for row in np.flatnonzero(unknown).tolist()],
            field,
            UNKNOWN_MEASURE,
            f"Its {field} is not used",
            findings,
        )
        cells[field][unknown] = np.nan
    scale = {field: np.array(metres.get(field, absent), dtype=float) for field in MEASURES}
    side = functools.reduce(
        lambda first, other: np.where(np.isnan(first), other, first), (scale[field] for field in SIDES)
    )
    sides = [cells.get(field, absent) * np.nan_to_num(scale[field] / side, nan=1) for field in SIDES]
    volume, own, product = cells.get("unit_volume", absent), scale["unit_volume"], np.prod(sides, axis=0)
    if (unclear := np.isnan(own * side) & (volume * product > 0)).any():
        product, side = product * np.median(volume[unclear] / product[unclear]), own
    has_own = volume > 0
    volume, measure = np.where(has_own, volume, product), np.where(has_own | np.isnan(side), own, side)
    preferred = next((each for each in (*own, *side) if each > 0), np.nan)
    for row in np.flatnonzero(volume > 0).tolist():
        converted = volume[row] * (measure[row] / preferred) ** 3 if measure[row] > 0 else volume[row]
        faces[row].sizing |= {"unit_volume": float(converted), MEASURE: float(preferred if measure[row] > 0 else 0)}
    partly = [faces[row] for row in np.flatnonzero(np.isnan(volume) & ~np.isnan(sides).all(axis=0)).tolist()]
    if all(field in cells for field in SIDES):
        note(partly, None, "A volume takes a length, a width and a height", NO_VOLUME, findings)
    elif partly:
        findings.warn(table.head.name, Note.SIDE_MISSING)


def into_units(face: Face, size: float) -> None:
    """From a row that counts in a unit of measure of this size."""
    factors = dict.fromkeys(LIMITS, size) | {"unit_volume": 1 / size}
    face.sizing = {name: value * factors.get(name, 1) for name, value in face.sizing.items()}


def add_sizing(items: Sequence[Face], findings: Findings) -> None:
    """To each item's values, as its first face that has them gives them. Volumes are in the first measure named."""
    odd: dict[tuple[str, str], list[Face]] = {}
    givens = [{name: value for face in reversed(item.faces) for name, value in face.sizing.items()} for item in items]
    measures = list(dict.fromkeys(given[MEASURE] for given in givens if MEASURE in given))
    common = next(filter(None, measures), 0)
    if len(measures) > 1:
        findings.warn("faces", Note.UNNAMED_MEASURE if 0 in measures else Note.SEVERAL_MEASURES)
    for item, given in zip(items, givens, strict=True):
        if measure := given.pop(MEASURE, 0):
            given["unit_volume"] *= (measure / common) ** 3
        for name, value in given.items():
            if fault := _fault(name, value, given):
                odd.setdefault((name, fault), []).append(item)
            else:
                item.values[name] = round(value) if name in LIMITS else float(f"{value:.12g}")
    for (name, fault), faces in odd.items():
        note(faces, name, fault, f"Its {name} is not used", findings)
    if volumes := [item.values["unit_volume"] for item in items if "unit_volume" in item.values]:
        # A request takes a missing volume as 1, which in cubic metres would dwarf all others.
        lacking, usual = [item for item in items if "unit_volume" not in item.values], statistics.median_low(volumes)
        for item in lacking:
            item.values["unit_volume"] = usual
        if lacking:
            findings.warn("faces", Note.MEDIAN_VOLUME, [item.values["sku"] for item in lacking], volume=usual)


def _fault(name: str, value: float, given: dict[str, float]) -> str | None:
    if name not in LIMITS:
        least, most = limits.LEAST_VOLUME, limits.UNIT_VOLUME
        return None if least <= value <= most else f"A volume should be from {least:g} to {most:g}. Use another measure"
    if name == "max_capacity" and value < given.get("min_capacity", 0):
        return "The max_capacity is below the min_capacity"
    if value > limits.UNITS:
        return f"In units, this may be at most {limits.UNITS:,}"
    return None if is_whole(value) else NOT_WHOLE
