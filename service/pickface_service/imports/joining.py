"""The faces of all faces files, joined on the sku and the location, and checked as a whole."""

from collections import Counter
from collections.abc import Sequence

from pickface import limits
from pickface.errors import InputError, name_some, refuse
from pickface_service.imports.faces import NOT_PLANNED, NOT_USED, Face, read_faces
from pickface_service.imports.findings import UNREADABLE, UNSETTLED, UNUSUAL, Findings, Tolerance
from pickface_service.imports.numbers import NOT_WHOLE
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.skus import loosely, respell
from pickface_service.imports.tops import Top
from pickface_service.imports.units import NO_PACK_SIZE, PACK, same_unit, sizes_in
from pickface_service.imports.vocabulary import PACKAGING, plain

IN_UNITS = ("on_hand", "capacity", "min", "fill_to", "allocated", "incoming", "open_orders", "bulk_stock")
WHOLE = (*IN_UNITS, "pack_size", "pick_sequence")
ADVICE = {
    "on_hand": "Give a second faces file that has it, or set columns, as in 'on_hand=Header'",
    "capacity": (
        "Add that column, give a second faces file that has it, or set capacity_days. If a column holds it under "
        "another name, set columns"
    ),
}
MISSING = {
    "on_hand": "No file gives this face's stock. If such faces are empty, set missing_stock to zero",
    "capacity": "The capacity is empty, or this face is not in the file that has it. Add it, or set capacity_days",
}
SEVERAL_FACES = (
    "This sku has two locations or more, and pickface plans one. To keep the pick faces alone, set exclude, as in "
    "'location!=PICK*'"
)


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


def _convert(faces: list[Face], packs: dict[str, float], options: ImportOptions, findings: Findings) -> None:
    """Each file's figures into units, before the files are compared."""
    sizes, packless = sizes_in(options.units), []
    for face in (each for each in faces if "unit" in each.values):
        if (size := sizes.get(plain(face.values["unit"]))) == PACK and not (size := packs.get(face.values["sku"])):
            packless.append(face)
            face.spoiled = True
        if size:
            face.values |= {name: face.values[name] * size for name in IN_UNITS if name in face.values}
        if size or not same_unit(face.values["unit"]):
            del face.values["unit"]
    note(packless, "unit", NO_PACK_SIZE, NOT_PLANNED, findings, UNSETTLED, len(faces))


def _make_whole(faces: list[Face], findings: Findings) -> None:
    for field in (each for each in WHOLE if faces and each in faces[0].table.fields):
        odd, needed = [], field in ADVICE
        for face in faces:
            if (value := face.values.get(field)) is None:
                continue
            if abs(whole := round(value)) > limits.UNITS - (field == "min"):
                raise InputError([face.place(field).problem(f"In units, this may be at most {limits.UNITS:,}")])
            if abs(value - whole) > 1e-6:
                odd.append(face)
                face.spoiled |= needed
                del face.values[field]
            else:
                face.values[field] = whole
        note(
            odd,
            field,
            NOT_WHOLE,
            NOT_PLANNED if needed else NOT_USED.format(field),
            findings,
            UNUSUAL if needed else None,
            len(faces),
        )


def _join(known: list[Face], more: list[Face], findings: Findings) -> list[Face]:
    """A row without a location is for all of its sku's faces. A row that finds none is a new face."""
    by_sku: dict[str, list[Face]] = {}
    for face in known:
        by_sku.setdefault(face.values["sku"], []).append(face)
    located = {(face.values["sku"], loosely(face.values.get("location", ""))): face for face in known}
    joined, clashes, counts = list(known), [], Counter(row.values["sku"] for row in more)
    for row in more:
        sku, location = row.values["sku"], row.values.get("location")
        if location is None:
            partners = by_sku.get(sku, [])
        elif partner := located.get((sku, loosely(location))):
            partners = [partner] if "location" in partner.values else []
        else:
            partners = []
        if location is not None and (unplaced := located.get((sku, ""))) and not partners:
            partners = [unplaced] if counts[sku] == 1 else []
        if not partners:
            joined.append(row)
        for face in partners:
            units_differ = all(
                set(IN_UNITS) & set(each.values) and "unit" in each.table.fields for each in (face, row)
            ) and (plain(face.values.get("unit", "")) != plain(row.values.get("unit", "")))
            shared = (name for name in row.values if name in face.values and name not in ("location", "unit"))
            if units_differ or any(face.values[name] != row.values[name] for name in shared):
                clashes.append(row)
                face.spoiled = True
            face.values, face.spoiled = row.values | face.values, face.spoiled or row.spoiled
    cause = (
        "The files differ on this face. To take a figure from one file alone, set columns, as in 'faces2.ignore=Header'"
    )
    note(clashes, None, cause, NOT_PLANNED, findings, UNREADABLE, len(more))
    return joined


def _complete(faces: list[Face], options: ImportOptions, findings: Findings) -> list[Face]:
    """A sku's locations that have no capacity, beside one that has, are its bulk."""
    sized = {face.values["sku"] for face in faces if "capacity" in face.values}
    spoiled = {face.values["sku"] for face in faces if face.spoiled}
    faces = [face for face in faces if not face.spoiled]
    if bulk := [face for face in faces if "capacity" not in face.values and face.values["sku"] in sized]:
        note(bulk, None, "Only another location of this sku has a capacity", "The row is left out", findings)
        faces = [face for face in faces if "capacity" in face.values or face.values["sku"] not in sized]
    if options.missing_stock == "zero":
        for face in faces:
            face.values.setdefault("on_hand", 0)
    for field in ("on_hand",) if options.capacity_days else ("capacity", "on_hand"):
        lacking = [face for face in faces if field not in face.values]
        note(lacking, field, MISSING[field], NOT_PLANNED, findings, UNUSUAL if len(lacking) == len(faces) else None)
        faces = [face for face in faces if field in face.values]
    counts = Counter(face.values["sku"] for face in faces)
    shared = [face for face in faces if counts[face.values["sku"]] > 1]
    note(shared, "location", SEVERAL_FACES, NOT_PLANNED, findings, UNUSUAL, len(faces))
    return [face for face in faces if counts[face.values["sku"]] == 1 and face.values["sku"] not in spoiled - sized]


def faces_of(tops: Sequence[Top], options: ImportOptions, findings: Findings) -> tuple[list[Face], set[str]]:
    """The faces to plan, each with its stock, and the skus of those that were listed as odd."""
    files = [read_faces(top, options, findings) for top in tops]
    for field in ("on_hand",) if options.capacity_days else ADVICE:
        if not any(field in top.match.columns for top in tops):
            raise tops[-1].lacks([field], ADVICE[field])
    skus = [face.values["sku"] for face in files[0]]
    for top, rows in zip(tops[1:], files[1:], strict=True):
        spellings = respell(top.name, [row.values["sku"] for row in rows], skus, findings)
        for row in rows:
            row.values["sku"] = spellings.get(row.values["sku"], row.values["sku"])
            skus.append(row.values["sku"])
    packs = {
        face.values["sku"]: face.values["pack_size"] for rows in files for face in rows if "pack_size" in face.values
    }
    faces: list[Face] = []
    for rows in files:
        _convert(rows, packs, options, findings)
        _make_whole(rows, findings)
        faces = _join(faces, rows, findings) if faces else rows
    if not (faces := _complete(faces, options, findings)):
        raise refuse("faces", f"No face can be planned. {findings.warnings()[-1].partition(': ')[2]}")
    if len(faces) > limits.ITEMS:
        raise refuse("faces", f"A warehouse may have at most {limits.ITEMS:,} faces")
    if packed := sorted({unit for face in faces if plain(unit := face.values.get("unit", "")) in PACKAGING}):
        findings.warn("faces", f"Faces in these units are planned in them. To convert, set units: {name_some(packed)}.")
    return faces, set(skus) - {face.values["sku"] for face in faces}
