"""Where the faces and the bulk are, and the travel between them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Floats
from pickface.runtime.errors import InputError, Problem, refuse
from pickface.schema.parsing import validate
from pickface.schema.travel import COORDINATES, Travel
from pickface.schema.whereabouts import SWAPPED, looks_swapped
from pickface_service.imports.cells.numbers import Numbers
from pickface_service.imports.findings import UNUSUAL, CellError
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.stock.face import NOT_PLANNED, Face, note
from pickface_service.imports.tables.table import Table
from pickface_service.site_options import OF_TRAVEL

DEGREES = re.compile(r"(.*?) ?°? ?([NSEW]?)", re.IGNORECASE | re.DOTALL)
WITH_A_POINT = Numbers([], None, "point")
MOST_DEGREES = {"latitude": 90, "longitude": 180}
NOT_USED = "Its coordinates are not used"
NO_COLUMNS = "Routes need the columns x and y, or latitude and longitude. If they have other names, set columns"


def _degrees(cell: Any, most: int) -> float | None:
    """Either mark is a decimal one, since no number of degrees has thousands."""
    found = DEGREES.fullmatch(cell.strip().replace(",", ".")) if isinstance(cell, str) else None
    if (degrees := WITH_A_POINT.count(found[1] if found else cell)) and abs(degrees) > most:
        raise CellError(f"This should be decimal degrees up to {most}, such as 51.4416")
    return degrees and (-abs(degrees) if found and found[2].upper() in ("S", "W") else degrees)


def _pairs(table: Table, fields: Sequence[str]) -> list[list[float] | None]:
    """By row."""
    numbers, columns = (
        Numbers([table[field] for field in fields], table.head.sheet.separator, table.options.decimal),
        [],
    )
    for field in fields:

        def read(cell: Any, most: int | None = MOST_DEGREES.get(field)) -> float | None:
            if (value := _degrees(cell, most) if most else numbers.count(cell)) and abs(value) > limits.METRES:
                raise CellError(f"This should be metres, up to {limits.METRES:,.0f}")
            return value

        values, _ = table.findings.read(table[field], read, table.locate(field), NOT_USED, lenient=True)
        columns.append([values[code] for code in table[field].codes.tolist()])
    return [None if None in pair else list(pair) for pair in zip(*columns, strict=True)]


def _are_degrees(points: Floats) -> bool:
    """A map's export calls its degrees x and y. No site lies within half a metre, or within two and finer than mm."""
    if not (len(points) and np.all(np.abs(points) < [180, 90])):
        return False
    return bool(0 < np.ptp(points, axis=0).max() < (2 if np.any(points != points.round(3)) else 0.5))


def read_coordinates(table: Table, faces: Sequence[Face]) -> None:
    """`faces` has one for each row. In degrees, 0 and 0 is how a sensor says that it has no fix."""
    if in_degrees := set(MOST_DEGREES) <= set(table.fields):
        pairs = _pairs(table, ["longitude", "latitude"])
    else:
        pairs = _pairs(table, "xy") if {"x", "y"} <= set(table.fields) else []
        if in_degrees := _are_degrees(np.array([pair for pair in pairs if pair and any(pair)])):
            table.head.warn(Note.X_AND_Y_IN_DEGREES)
    for face, pair in zip(faces, pairs, strict=False):
        if pair and (any(pair) or not in_degrees):
            face.values |= {"longitude": pair[0], "latitude": pair[1]} if in_degrees else {"position": pair}


def _numbers(options: ImportOptions, name: str, example: str) -> list[float]:
    """With commas between, or with semicolons if they have decimal commas."""
    text = getattr(options, name).strip(" []()")
    parts = re.split(r"\s*;\s*" if ";" in text else r"\s*,\s*|\s+", text)
    if not all(re.fullmatch(r"[-+]?[0-9]{1,9}([.,][0-9]*)?", part) for part in parts):
        raise refuse(name, f"Give numbers with commas between, as in {example}")
    return [float(part.replace(",", ".")) for part in parts]


def _start(options: ImportOptions, first: dict[str, Any]) -> Any:
    """In the kind of coordinates that the first face has."""
    names, example = ("x and y", "0,12.5") if "position" in first else ("latitude and longitude", "51.44,5.47")
    if options.travel_start is None or len(start := _numbers(options, "travel_start", example)) != 2:
        raise refuse("travel_start", f"For routes, give the {names} at which trips start, as in {example}")
    if "position" in first:
        return start
    if looks_swapped((start[0], start[1]), (first["latitude"], first["longitude"])):
        raise refuse("travel_start", f"{SWAPPED}. Give the latitude first")
    return {"latitude": start[0], "longitude": start[1]}


def travel_in(options: ImportOptions, items: Sequence[Face]) -> tuple[dict[str, Any] | None, list[Face]]:
    """The warehouse's travel if the options ask for routes, and the items that can then be planned."""
    if not (given := options.model_dump(include=set(OF_TRAVEL), exclude_none=True)):
        return None, list(items)
    faces = [face for item in items for face in item.faces]
    if not (placed := [face.values for face in faces if not COORDINATES.isdisjoint(face.values)]):
        raise refuse("faces", NO_COLUMNS)
    if options.metres_per_minute is None:
        raise refuse("metres_per_minute", "For routes, give the speed: about 60 on foot, or 500 for a truck in town")
    travel = {"start": _start(options, placed[0])} | {name: given[name] for name in given if name != "travel_start"}
    if options.cross_aisles is not None:
        travel["cross_aisles"] = _numbers(options, "cross_aisles", "0,60")
    try:
        validate(Travel, travel)
    except InputError as error:
        named = ((re.split(r"\W", each.path)[0].replace("start", "travel_start"), each) for each in error.problems)
        raise InputError([Problem(name, each.message) for name, each in named]) from None
    kind = COORDINATES & set(placed[0])
    lost = [face for face in faces if COORDINATES & set(face.values) != kind]
    note(
        lost,
        None,
        "A route needs this face's coordinates, of the same kind as the others'",
        NOT_PLANNED,
        UNUSUAL,
        len(faces),
    )
    skus = {face.values["sku"] for face in lost}
    return travel, [item for item in items if item.values["sku"] not in skus]
