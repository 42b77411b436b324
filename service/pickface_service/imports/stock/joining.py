"""The faces of all faces files, joined on the sku and the location, and checked as a whole."""

from collections import Counter
from collections.abc import Sequence

from pickface.runtime import limits
from pickface.runtime.errors import InputError, refuse
from pickface_service.imports.cells.numbers import NOT_WHOLE
from pickface_service.imports.cells.skus import loosely, respell
from pickface_service.imports.cells.units import NO_PACK_SIZE, PACK, same_unit, sizes_in
from pickface_service.imports.findings import UNREADABLE, UNSETTLED, UNUSUAL, Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions, quoted
from pickface_service.imports.stock.face import Face, note
from pickface_service.imports.stock.several_faces import by_sku
from pickface_service.imports.stock.stock_lists import NOT_PLANNED, NOT_USED, OF_A_FACE, read_faces
from pickface_service.imports.stock.volumes import into_units
from pickface_service.imports.tables.header_rows import HeaderRow
from pickface_service.imports.tables.headers import in_base_units
from pickface_service.imports.vocabulary import MAXIMUM, PACKAGING, plain

IN_UNITS = (
    *("on_hand", "capacity", "min", "fill_to", "allocated", "blocked", "incoming"),
    *("open_orders", "bulk_stock", "max_today"),
)
WHOLE = (*IN_UNITS, "pack_size", "pick_sequence", "count_age")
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
UNITS_DIFFER = "Set units, with a size for each that is not one piece, as in CASE=pack or PAL=480"


def _convert(
    head: HeaderRow, faces: list[Face], packs: dict[str, float], options: ImportOptions, findings: Findings
) -> None:
    """Each file's figures into units, before the files are compared."""
    sizes, packless = sizes_in(options.units), []
    base = in_base_units(list(map(plain, head.header)))
    converted = [name for name in (*IN_UNITS, "count_sd") if set(head.match.columns.get(name, [])).isdisjoint(base)]
    for face in (each for each in faces if "unit" in each.values):
        if (size := sizes.get(plain(face.values["unit"]))) == PACK and not (size := packs.get(face.values["sku"])):
            packless.append(face)
            face.spoiled = True
        if size:
            face.values |= {name: face.values[name] * size for name in converted if name in face.values}
            into_units(face, size)
            if "on_hand" in converted:
                face.lots = tuple(lot._replace(units=lot.units * size) for lot in face.lots)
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


class _Places:
    """Faces by sku and location. Odoo's locations are paths, and a rule may be for one that holds the stock's."""

    def __init__(self, faces: Sequence[Face]) -> None:
        self.of_sku: dict[str, list[Face]] = {}
        self._at: dict[tuple[str, str], Face] = {}
        self._within: dict[tuple[str, str], list[Face]] = {}
        for face in faces:
            sku, place = face.values["sku"], loosely(face.values.get("location", ""))
            self.of_sku.setdefault(sku, []).append(face)
            self._at[sku, place] = face
            while place := place.rpartition("/")[0]:
                self._within.setdefault((sku, place), []).append(face)

    def partners(self, row: Face, alone: bool) -> list[Face]:
        """The faces that a row is for. `alone` says that its file has no other row for the sku."""
        sku = row.values["sku"]
        if "location" not in row.values:
            return self.of_sku.get(sku, [])
        key = sku, loosely(row.values["location"])
        if face := self._at.get(key) or (alone and self._at.get((sku, ""))):
            return [face]
        return [] if "on_hand" in row.values else self._within.get(key, [])


def _clash(face: Face, row: Face) -> str | None:
    """The field in which two files differ."""
    measured = all(set(IN_UNITS) & set(each.values) and "unit" in each.table.fields for each in (face, row))
    if measured and plain(face.values.get("unit", "")) != plain(row.values.get("unit", "")):
        return "unit"
    shared = (name for name in row.values if name in face.values and name not in ("location", "unit"))
    return next((name for name in shared if face.values[name] != row.values[name]), None)


def _join(known: list[Face], more: list[Face], scope: str, findings: Findings) -> list[Face]:
    """A row that finds no face is a new one. `scope` names its file in the option columns."""
    places, counts, table = _Places(known), Counter(row.values["sku"] for row in more), more[0].table
    pairs = [(row, places.partners(row, counts[row.values["sku"]] == 1)) for row in more]

    def ignoring(field: str) -> str:
        return f"set columns, as in {f'{scope}.ignore={quoted(table.head.title(table.fields[field]))}'!r}"

    stray = next((row for row in more if row.values["sku"] in places.of_sku), None)
    if stray and "on_hand" not in table.fields and not any(partners for _, partners in pairs):
        other = places.of_sku[stray.values["sku"]][0].values.get("location", "none")
        cause = f"No location of this file is in the other, which has {other!r} here. To join on the sku alone"
        raise InputError([stray.place("location").problem(f"{cause}, {ignoring('location')}")])
    clashes: dict[str, list[Face]] = {}
    for row, partners in pairs:
        for face in partners:
            if field := _clash(face, row):
                clashes.setdefault(field, []).append(row)
            face.values, face.spoiled = row.values | face.values, face.spoiled or row.spoiled or bool(field)
            face.shares_a_row |= len(partners) > 1 and not set(OF_A_FACE).isdisjoint(set(IN_UNITS) & set(row.values))
            face.sizing, face.counted_on = row.sizing | face.sizing, max(face.counted_on, row.counted_on)
            face.lots, face.net_of_blocked = face.lots or row.lots, face.net_of_blocked or row.net_of_blocked
    for field, rows in clashes.items():
        advice = UNITS_DIFFER if field == "unit" else f"To take it from the other file, {ignoring(field)}"
        note(
            rows,
            field,
            f"The files differ on this face's {field}. {advice}",
            NOT_PLANNED,
            findings,
            UNREADABLE,
            len(more),
        )
    return known + [row for row, partners in pairs if not partners]


def _complete(faces: list[Face], options: ImportOptions, findings: Findings) -> list[Face]:
    """A sku's locations that have no capacity, or one of 0, beside one that has, are its bulk."""
    roomy = {face.values["sku"] for face in faces if face.values.get("capacity")}
    for face in faces:
        if face.values.get("capacity") == 0 and face.values["sku"] in roomy:
            del face.values["capacity"]
        if face.net_of_blocked and "on_hand" in face.values:
            face.values["on_hand"] = min(face.values["on_hand"] + face.values.get("blocked", 0), limits.UNITS)
    sized = {face.values["sku"] for face in faces if "capacity" in face.values}
    spoiled = {face.values["sku"] for face in faces if face.spoiled}
    faces = [face for face in faces if not face.spoiled]
    if bulk := [face for face in faces if "capacity" not in face.values and face.values["sku"] in sized]:
        note(bulk, None, "Only another location of this sku has a capacity", "The row is left out", findings)
        faces = [face for face in faces if "capacity" in face.values or face.values["sku"] not in sized]
    for face in faces if options.counted == "at_restock" and not options.missing_stock else ():
        if "capacity" in face.values:  # Whoever saw it last left it full.
            face.values.setdefault("on_hand", face.values.get("fill_to", face.values["capacity"]))
    if options.missing_stock == "zero":
        for face in faces:
            face.values.setdefault("on_hand", 0)
    for field in ("on_hand",) if options.capacity_days else ("capacity", "on_hand"):
        lacking = [face for face in faces if field not in face.values]
        note(lacking, field, MISSING[field], NOT_PLANNED, findings, UNUSUAL if len(lacking) == len(faces) else None)
        faces = [face for face in faces if field in face.values]
    return [item for item in by_sku(faces, findings) if item.values["sku"] not in spoiled - sized]


def _tell_max_from_capacity(heads: Sequence[HeaderRow]) -> None:
    """A rule's maximum stands in for a capacity. Where another file has the real one, it is the level to fill up to."""
    titles = [
        (head, plain(head.title(head.match.columns["capacity"][0])))
        for head in heads
        if "capacity" in head.match.columns
    ]
    rules = [head for head, title in titles if MAXIMUM.search(title) and "min" in head.match.columns]
    for head in rules if any(not MAXIMUM.search(title) for _, title in titles) else ():
        head.match.ignored.update(columns := head.match.columns.pop("capacity"))
        head.match.columns.setdefault("fill_to", columns)


def faces_of(heads: Sequence[HeaderRow], options: ImportOptions, findings: Findings) -> tuple[list[Face], set[str]]:
    """The items to plan, each with its stock, and the skus of those that were listed as odd."""
    _tell_max_from_capacity(heads)
    files = [read_faces(head, options, findings) for head in heads]
    given = {"capacity"} if options.capacity_days else {"on_hand"} if options.counted == "at_restock" else set()
    for field in (each for each in ADVICE if each not in given):
        if not any(field in head.match.columns for head in heads):
            raise heads[-1].lacks([field], ADVICE[field])
    skus = [face.values["sku"] for face in files[0]]
    for head, rows in zip(heads[1:], files[1:], strict=True):
        spellings = respell(head.name, [row.values["sku"] for row in rows], skus, findings)
        for row in rows:
            row.values["sku"] = spellings.get(row.values["sku"], row.values["sku"])
            skus.append(row.values["sku"])
    packs = {
        face.values["sku"]: face.values["pack_size"] for rows in files for face in rows if "pack_size" in face.values
    }
    faces: list[Face] = []
    for number, head in sorted(enumerate(heads, start=1), key=lambda pair: "on_hand" not in pair[1].match.columns):
        rows = files[number - 1]
        _convert(head, rows, packs, options, findings)
        _make_whole(rows, findings)
        faces = _join(faces, rows, f"faces{number}", findings) if faces and rows else faces or rows
    if not (faces := _complete(faces, options, findings)):
        raise refuse("faces", f"No face can be planned. {findings.notices()[-1].finding}")
    if len(faces) > limits.ITEMS:
        raise refuse("faces", f"A warehouse may have at most {limits.ITEMS:,} faces")
    if packed := sorted({unit for face in faces if plain(unit := face.values.get("unit", "")) in PACKAGING}):
        findings.warn("faces", Note.PLANNED_IN_PACKS, names=packed)
    return faces, set(skus) - {face.values["sku"] for face in faces}
