"""One list of faces: each one's lots are added up, and the files are joined on the sku and the location."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from pickface.runtime import limits
from pickface.runtime.errors import refuse
from pickface_service.imports.cells.skus import respell
from pickface_service.imports.cells.units import NO_PACK_SIZE, PACK, same_unit, sizes_in
from pickface_service.imports.findings import UNREADABLE, UNSETTLED, Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.stock.completing import completed
from pickface_service.imports.stock.deliveries import attach, lists_transfers, take_deliveries
from pickface_service.imports.stock.face import IN_UNITS, NOT_PLANNED, OF_A_FACE, SUMMED, Face, note
from pickface_service.imports.stock.stock_lists import read_faces
from pickface_service.imports.tables.header_rows import HeaderRow
from pickface_service.imports.tables.headers import LIMITS, asked_for, in_base_units
from pickface_service.imports.vocabulary import CASES, PACKAGING, is_header, plain
from pickface_service.site_options import quoted

ELSEWHERE = "Give a second faces file that has it, or set columns, as in '{}=Header'"
NO_CAPACITY = "Add it, give a second faces file that has it, or set capacity_days. If it has another name, set columns"
IF_TRANSFERS = "If this file lists deliveries, name their quantity and date, as in 'on_order=Header,arrives=Header'"
UNITS_DIFFER = "Set units, with a size for each that is not one piece, as in CASE=pack or PAL=480"


def _convert(head: HeaderRow, rows: list[Face], packs: dict[str, float]) -> None:
    """A file's figures into units, before its rows are compared. Beside a sku's pieces, a case is its pack."""
    sizes, packless, base = sizes_in(head.options.units), [], in_base_units(list(map(plain, head.header)))
    converted = [name for name in (*IN_UNITS, "count_sd") if set(head.match.columns.get(name, [])).isdisjoint(base)]
    rows = [row for row in rows if "unit" in row.values]
    in_pieces = {row.values["sku"] for row in rows if not same_unit(row.values["unit"])}
    for row in rows:
        sku, size = row.values["sku"], sizes.get(unit := plain(row.values["unit"]))
        if not size and unit in CASES and sku in in_pieces and packs.get(sku, 1) > 1:
            head.warn(Note.ASSUMED_PACKS, names=[row.values["unit"]])
            size = PACK
        if size == PACK and not (size := row.values.get("pack_size", packs.get(sku))):
            packless.append(row)
            row.spoiled = True
        if size:
            row.values |= {name: row.values[name] * size for name in converted if name in row.values}
            factors = dict.fromkeys(LIMITS, size) | {"unit_volume": 1 / size}
            row.sizing = {name: value * factors.get(name, 1) for name, value in row.sizing.items()}
            units, allocated = (size ** (name in converted) for name in ("on_hand", "allocated"))
            row.lots = tuple(
                lot._replace(units=lot.units * units, allocated=lot.allocated * allocated) for lot in row.lots
            )
        if size or not same_unit(row.values["unit"]):
            del row.values["unit"]
    note(packless, "unit", NO_PACK_SIZE, NOT_PLANNED, UNSETTLED, len(rows))


def _what_differs(first: Face, second: Face) -> tuple[str, str] | None:
    """A column that is not read and tells two of the file's first rows apart, and what the first has in it."""
    head, numbers = first.table.head, first.table.rows[[first.position, second.position]] - 1
    cells = zip(head.header, *(head.sheet.rows[each] for each in numbers if each < len(head.sheet.rows)), strict=False)
    for column, (header, *both) in enumerate(cells):
        if len(set(both)) > 1 and header and column not in first.table.fields.values():
            return quoted(head.title(column)), quoted(str(both[0]).strip()[:60])
    return None


def _add_lots(rows: list[Face]) -> list[Face]:
    """Rows of one sku and location are one face if they differ in their lot, status, unit or pack."""
    faces, faults, apart = dict[tuple[str, str | None], Face](), defaultdict[str, list[Face]](list), None
    for row in rows:
        if (face := faces.setdefault((row.values["sku"], row.values.get("location")), row)) is row:
            continue
        differing = [name for name in row.values if name not in SUMMED and _differ(face, row, name)]
        if not (row.held or face.held or row.is_a_lot_beside(face)):
            fault, apart = "sku", apart or _what_differs(face, row)
        elif not (fault := "unit" * _differ(face, row, "unit") or "capacity" * ("capacity" in differing)):
            for name in differing:
                note([row], name, f"A face has one {name}, and an earlier lot of it has another", "That one is used")
            face.add(row)
            continue
        faults[fault].append(row)
        face.spoiled = True
    header, value = apart or ("Header", "Value")
    again = f"This sku is also in an earlier row. To add up such rows, set columns, as in {'lot=' + header!r}"
    causes = {"sku": f"{again}; to keep some of them, set exclude, as in {header + '!=' + value!r}"}
    for field, faulty in faults.items():
        cause = causes.get(
            field, f"The lots of this face differ in their {field}{f'. {UNITS_DIFFER}' * (field == 'unit')}"
        )
        note(faulty, field, cause, NOT_PLANNED, UNSETTLED if field == "unit" else UNREADABLE, len(rows))
    return list(faces.values())


def _differ(face: Face, row: Face, field: str) -> bool:
    """Where both say. A row with quantities in a file with units is in pieces, unless it names another."""
    if field == "unit":
        told = (
            "unit" in (*each.table.fields, *each.values) and set(IN_UNITS) & set(each.values) for each in (face, row)
        )
        return all(told) and same_unit(face.values.get("unit", "")) != same_unit(row.values.get("unit", ""))
    return field != "location" and face.values.get(field, row.values[field]) != row.values[field]


def _join(known: list[Face], more: list[Face], scope: str) -> list[Face]:
    """A row that finds no face is a new one. `scope` names its file in the option columns."""
    of_sku, table = defaultdict[str, dict[str, Face]](dict), more[0].table
    counts = Counter(row.values["sku"] for row in more)
    for face in known:
        of_sku[face.values["sku"]][face.path] = face

    def partners_of(row: Face) -> list[Face]:
        places = of_sku[row.values["sku"]]
        found = places.get(row.path) or (counts[row.values["sku"]] == 1 and places.get(""))
        return list(places.values()) if not row.path else [found] if found else []

    def ignoring(field: str) -> str:
        return f"set columns, as in {f'{scope}.ignore={quoted(table.head.title(table.fields[field]))}'!r}"

    pairs = [(row, partners_of(row)) for row in more]
    stray = next((row for row in more if of_sku[row.values["sku"]]), None)
    related = (found or any(each.lies_in(row) for each in of_sku[row.values["sku"]].values()) for row, found in pairs)
    if stray and "on_hand" not in table.fields and not any(related):
        other = next(iter(of_sku[stray.values["sku"]].values())).values.get("location", "none")
        cause = f"No location of this file is in the other, which has {other!r} here. To join on the sku alone"
        raise stray.place("location").refusal(f"{cause}, {ignoring('location')}")
    clashes = defaultdict[str, list[Face]](list)
    for row, partners in pairs:
        for face in partners:
            if field := next((name for name in ("unit", *row.values) if _differ(face, row, name)), None):
                clashes[field].append(row)
                face.spoiled = True
            face.shares_a_row |= len(partners) > 1 and not set(OF_A_FACE).isdisjoint(set(IN_UNITS) & set(row.values))
            face.take_from(row)
    for field, rows in clashes.items():
        advice = UNITS_DIFFER if field == "unit" else f"To take it from the other file, {ignoring(field)}"
        advice += f". {IF_TRANSFERS}" * (field == "on_hand")
        cause = f"The files differ on this face's {field}. {advice}"
        note(rows, field, cause, NOT_PLANNED, UNREADABLE, len(more))
    return known + [row for row, partners in pairs if not partners]


def _tell_max_from_capacity(heads: Sequence[HeaderRow]) -> None:
    """A rule's maximum stands in for a capacity. Where another file has the real one, it is the level to fill up to."""
    sized = [head for head in heads if "capacity" in head.match.columns]
    maximums = [head for head in sized if is_header("maximum", plain(head.title(head.match.columns["capacity"][0])))]
    for head in (each for each in maximums if len(maximums) < len(sized) and "min" in each.match.columns):
        head.match.ignored.update(columns := head.match.columns.pop("capacity"))
        head.match.columns.setdefault("fill_to", columns)


def faces_of(heads: Sequence[HeaderRow], options: ImportOptions, findings: Findings) -> tuple[list[Face], set[str]]:
    """The items to plan, each with its stock, and the skus of those that were listed as odd."""
    _tell_max_from_capacity(heads)
    given = {"capacity"} if options.capacity_days else {"on_hand"} if options.counted == "at_restock" else set()
    if heads and all(head.fit for head in heads):
        for field in sorted({"on_hand", "capacity"} - given.union(*(head.match.columns for head in heads))):
            name = asked_for(field, options)
            findings.refuse(heads[-1].lacks([name], NO_CAPACITY if field == "capacity" else ELSEWHERE.format(name)))
            stand_in = {"capacity_days": 1} if field == "capacity" else {"missing_stock": "zero"}
            options = options.model_copy(update=stand_in)  # To read on.
    files: list[list[Face]] = []
    for head in heads:
        with findings.going_on():
            files.append(read_faces(head))
    if len(files) < len(heads) or not heads:
        return [], set()
    (_, first), *others = sorted(zip(heads, files, strict=True), key=lambda pair: lists_transfers(pair[0]))
    skus = [face.values["sku"] for face in first]
    for head, rows in others:
        spellings = respell(head.name, [row.values["sku"] for row in rows], skus, findings)
        for row in rows:
            row.values["sku"] = spellings.get(row.values["sku"], row.values["sku"])
        skus += [] if lists_transfers(head) else [row.values["sku"] for row in rows]
    packs = {row.values["sku"]: row.values["pack_size"] for rows in files for row in rows if "pack_size" in row.values}
    faces, deliveries = list[Face](), list[Face]()
    for number, head in sorted(enumerate(heads, start=1), key=lambda pair: "on_hand" not in pair[1].match.columns):
        _convert(head, files[number - 1], packs)
        deliveries += take_deliveries(head, files[number - 1])
        rows = [] if lists_transfers(head) else _add_lots(files[number - 1])
        faces = _join(faces, rows, f"faces{number}") if faces and rows else faces or rows
    if not (faces := completed(faces, options, findings)) and not findings.problems:
        raise refuse("faces", f"No face can be planned. {findings.notices()[-1].finding}")
    if len(faces) > limits.ITEMS:
        raise refuse("faces", f"A warehouse may have at most {limits.ITEMS:,} faces")
    attach(deliveries, faces)
    if packed := sorted({unit for face in faces if plain(unit := face.values.get("unit", "")) in PACKAGING}):
        findings.warn("faces", Note.PLANNED_IN_PACKS, names=packed)
    return faces, set(skus) - {face.values["sku"] for face in faces}
