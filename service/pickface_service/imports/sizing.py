"""The columns that only the sizing of faces reads. An odd cell in them never keeps a face from being planned."""

import math
from collections.abc import Sequence
from typing import Any

from pickface.runtime import limits
from pickface_service.imports.findings import CellError, Findings
from pickface_service.imports.headers import LIMITS, MEASURES, SIDES, measure_in
from pickface_service.imports.numbers import NOT_WHOLE, Numbers, is_whole
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.records import Face, note
from pickface_service.imports.table import Table
from pickface_service.imports.vocabulary import plain

NO_VOLUME = "The item has no volume"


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


def _scales(table: Table, findings: Findings) -> dict[str, float]:
    """Where headers name different measures, what brings each into that of the first."""
    titles = {field: table.top.title(table.fields[field]) for field in MEASURES if field in table.fields}
    named = {field: found[1] for field, title in titles.items() if (found := measure_in(plain(title), field))}
    if len(set(named.values())) < 2:
        return {}
    first = next(iter(named))
    findings.warn(table.top.name, f"The columns differ in their measure. All volumes are in that of {titles[first]!r}.")
    return {field: metres / named[first] for field, metres in named.items()}


def read_sizing(table: Table, faces: Sequence[Face], options: ImportOptions, findings: Findings) -> None:
    """`faces` has one for each row. A volume of its own comes before the product of the three sides."""
    if not (fields := [field for field in MEASURES + LIMITS if field in table.fields]):
        return
    numbers = Numbers([table[field] for field in fields], table.top.sheet.separator, options.decimal)
    scales, partly = _scales(table, findings), []
    for field in fields:
        values, _ = findings.read(
            table[field], _reader(field, numbers), table.locate(field), f"Its {field} is not used", lenient=True
        )
        for face, code in zip(faces, table[field].codes.tolist(), strict=True):
            if values[code] is not None:
                face.sizing[field] = values[code] * scales.get(field, 1)
    for face in faces:
        sides = [face.sizing.pop(side) for side in SIDES if side in face.sizing]
        if len(sides) == len(SIDES):
            face.sizing.setdefault("unit_volume", math.prod(sides))
        elif sides and "unit_volume" not in face.sizing:
            partly.append(face)
    if all(side in fields for side in SIDES):
        note(partly, None, "A volume takes a length, a width and a height", NO_VOLUME, findings)
    elif partly:
        findings.warn(table.top.name, "A volume takes a length, a width and a height, and the file lacks one of them.")


def into_units(face: Face, size: float) -> None:
    """From a row that counts in a unit of measure of this size."""
    face.sizing = {name: value * (size if name in LIMITS else 1 / size) for name, value in face.sizing.items()}


def add_sizing(items: Sequence[Face], findings: Findings) -> None:
    """To each item's values, as its first face that has them gives them."""
    odd: dict[tuple[str, str], list[Face]] = {}
    for item in items:
        given = {name: value for face in reversed(item.faces) for name, value in face.sizing.items()}
        for name, value in given.items():
            if fault := _fault(name, value, given):
                odd.setdefault((name, fault), []).append(item)
            else:
                item.values[name] = round(value) if name in LIMITS else float(f"{value:.12g}")
    for (name, fault), faces in odd.items():
        note(faces, name, fault, f"Its {name} is not used", findings)


def _fault(name: str, value: float, given: dict[str, float]) -> str | None:
    if name not in LIMITS:
        least, most = limits.LEAST_VOLUME, limits.UNIT_VOLUME
        return None if least <= value <= most else f"A volume should be from {least:g} to {most:g}. Use another measure"
    if name == "max_capacity" and value < given.get("min_capacity", 0):
        return "The max_capacity is below the min_capacity"
    if value > limits.UNITS:
        return f"In units, this may be at most {limits.UNITS:,}"
    return None if is_whole(value) else NOT_WHOLE
