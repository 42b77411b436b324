"""From all that the files say of each sku's locations to the items that can be planned."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pickface.runtime import limits
from pickface.schema.labour import Zones
from pickface_service.imports.cells.units import same_unit
from pickface_service.imports.findings import NEVER, UNUSUAL, Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.stock.bulk import attach_bulk
from pickface_service.imports.stock.face import IN_UNITS, NOT_PLANNED, OF_A_FACE, Face, note
from pickface_service.imports.vocabulary import is_header, plain

PICK_FACES = "To keep the pick faces alone, set exclude, as in 'location!=PICK*'"
NOT_APART = (
    "This sku has two locations or more, but no capacity and stock for each. Give those, or take the locations as "
    f"lots of one face, with lot=Header in columns. {PICK_FACES}"
)
TOO_MANY = (
    f"This sku has over {limits.FACES_OF_AN_ITEM} locations, or they hold over {limits.UNITS:,} units. {PICK_FACES}"
)
NOT_NAMED = "This sku has several rows whose locations are empty, or differ only in spelling. Name each face once"
OTHER_UNITS = "The faces of this sku are counted in different units. Set units, as in 'CASE=pack'"
NO_CREW = "No crew has this face's zone. Give it to one, or let one crew have no zone, so that it takes the rest"

MISSING = {
    "on_hand": "No file gives this face's stock. If such faces are empty, set missing_stock to zero",
    "capacity": "The capacity is empty, or this face is not in the file that has it. Add it, or set capacity_days",
}
LEVELS = {"percent": 100, "share": 1}  # The level of a full container.


def _under_their_rules(faces: list[Face]) -> list[Face]:
    """A row for a location that holds others is one face with the stock of those that have no capacity of their own."""
    gathered: set[int] = set()
    for own in (each for each in _of_each_sku(faces) if len(each) > 1 and any("/" in face.path for face in each)):
        for rule in sorted(own, key=lambda face: -len(face.path)):
            within = [face for face in own if face.lies_in(rule) and id(face) not in gathered]
            both_sized = all("capacity" in face.values for face in (rule, *within))
            if len(within) == 1 and "on_hand" not in rule.values and not both_sized:
                within[0].take_from(rule)
                gathered.add(id(rule))
            elif "capacity" in rule.values:
                for face in (each for each in within if "capacity" not in each.values):
                    rule.add(face)
                    gathered.add(id(face))
    return [face for face in faces if id(face) not in gathered]


def _as_room(containers: Sequence[Face], findings: Findings) -> None:
    """A container's on_hand is its capacity less its fill level."""
    unsaid = [(face.values["on_hand"], face.values["capacity"]) for face in containers if not face.level_in]
    small = 0 < max(unsaid, default=(0, 0))[0] <= 150  # A sensor may read somewhat over 100%.
    if small and any(room > 100 or level > 1.5 * room for level, room in unsaid):
        cause = "These levels may be percentages. Set fill_levels to units or percent or share"
        findings.refuse(containers[0].place("on_hand").refusal(cause))
    for face in containers:
        level, capacity = face.values["on_hand"], face.values["capacity"]
        if face.level_in in LEVELS:
            level = round(level * capacity / LEVELS[face.level_in], 0 if capacity >= 100 else 3)
        face.values["on_hand"] = capacity - level


def _share_bins(faces: Sequence[Face], findings: Findings) -> None:
    """A bin's skus get equal parts of its capacity. One that has more than that keeps the room that it takes."""
    in_bin = defaultdict[tuple[str, float], list[Face]](list)
    for face in (each for each in faces if each.path and each.values.get("capacity")):
        in_bin[face.path, face.values["capacity"]].append(face)
    shared = {key: own for key, own in in_bin.items() if len(own) > 1}
    for (_, room), own in shared.items():
        for left, face in enumerate(sorted(own, key=lambda face: -face.values["on_hand"])):
            face.values["capacity"] = min(max(room // (len(own) - left), face.values["on_hand"]), room)
            room -= face.values["capacity"]
    if shared:
        skus = [face.values["sku"] for own in shared.values() for face in own]
        findings.warn("faces", Note.SHARED_BINS, skus, [own[0].values["location"] for own in shared.values()])


def completed(faces: list[Face], options: ImportOptions, findings: Findings) -> list[Face]:
    """A sku's locations that have no capacity, or one of 0, beside one that has, are its bulk."""
    heads = {id(face.table): face.table.head for face in faces}.values()
    titles = [plain(head.title(column)) for head in heads for column in head.match.columns.get("capacity", [])]
    roomy = {face.values["sku"] for face in faces if face.values.get("capacity")}
    for face in faces:
        if face.values.get("capacity") == 0 and face.values["sku"] in roomy:
            del face.values["capacity"]
        if face.net_of_blocked and "on_hand" in face.values:
            face.values["on_hand"] = min(face.values["on_hand"] + face.values.get("blocked", 0), limits.UNITS)
    faces = _under_their_rules(faces)
    sized = {face.values["sku"] for face in faces if "capacity" in face.values}
    spoiled = {face.values["sku"] for face in faces if face.spoiled}
    faces = [face for face in faces if not face.spoiled]
    bulk = [face for face in faces if "capacity" not in face.values and face.values["sku"] in sized]
    faces = [face for face in faces if "capacity" in face.values or face.values["sku"] not in sized]
    for face in (each for each in faces if "on_hand" not in each.values):
        full = options.counted == "at_restock" and not options.missing_stock and "capacity" in face.values
        if full or options.missing_stock == "zero":  # Whoever saw an unseen face last left it full.
            face.values["on_hand"] = face.values.get("fill_to", face.values["capacity"]) if full else 0
    by_demand = options.capacity_days and all(face.level_in is None for face in faces)
    for field in ("on_hand",) if by_demand else ("capacity", "on_hand"):
        lacking = [face for face in faces if field not in face.values]
        note(lacking, field, MISSING[field], NOT_PLANNED, UNUSUAL if len(lacking) == len(faces) else None)
        faces = [face for face in faces if field in face.values]
    _as_room([face for face in faces if face.level_in is not None], findings)
    if any(is_header("of_a_bin", title) for title in titles) and options.holds != "waste":
        _share_bins(faces, findings)
    for face in faces:
        for name in (each for each in face.values.keys() & IN_UNITS if abs(face.values[each]) > limits.UNITS):
            raise face.place(name).refusal(f"In units, this may be at most {limits.UNITS:,}")
    items = [item for item in _by_sku(faces, findings) if item.values["sku"] not in spoiled - sized]
    attach_bulk(bulk, items, findings)
    return items


def _of_each_sku(faces: Sequence[Face]) -> Iterable[list[Face]]:
    of_sku = defaultdict[str, list[Face]](list)
    for face in faces:
        of_sku[face.values["sku"]].append(face)
    return of_sku.values()


def _fault(faces: Sequence[Face]) -> str | None:
    if any(face.shares_a_row or "capacity" not in face.values for face in faces):
        return NOT_APART
    if len({same_unit(face.values.get("unit", "")) for face in faces}) > 1:
        return OTHER_UNITS
    if len({face.path for face in faces if "location" in face.values}) < len(faces):
        return NOT_NAMED
    units = max(sum(abs(face.values[name]) for face in faces) for name in ("on_hand", "capacity"))
    return TOO_MANY if len(faces) > limits.FACES_OF_AN_ITEM or units > limits.UNITS else None


def _by_sku(faces: Sequence[Face], findings: Findings) -> list[Face]:
    """One for each sku. Where it has `parts`, its own values are those that are not of any one face."""
    items, faulty, differing = [], defaultdict[str, list[Face]](list), defaultdict[str, list[Face]](list)
    for parts in _of_each_sku(faces):
        if len(parts) == 1:
            items.append(parts[0])
        elif fault := _fault(parts):
            faulty[fault] += parts
        else:
            items.append(item := replace(parts[0], values={}, parts=parts))
            for part in parts:
                for name, value in part.values.items():
                    if name not in OF_A_FACE and item.values.setdefault(name, value) != value:
                        differing[name].append(part)
    for fault, parts in faulty.items():
        note(parts, "location", fault, NOT_PLANNED, UNUSUAL, len(faces))
    for name, parts in differing.items():
        note(parts, name, f"A sku has one {name}, and an earlier face of it has another", "That one is used")
    if several := [item.values["sku"] for item in items if item.parts]:
        findings.warn("faces", Note.SEVERAL_LOCATIONS, several)
    return items


def settle_crews(items: Sequence[Face], zones: Zones) -> None:
    """Every face needs a crew, and one restock fills all of a sku's faces."""
    faces = [face for item in items for face in item.faces]
    lacking = [face for face in faces if zones.crew_of(face.values.get("zone")) is None]
    note(lacking, "zone", NO_CREW, NOT_PLANNED, NEVER, len(faces))
    moved = []
    for first, *others in (item.parts for item in items if item.parts):
        zone = first.values.get("zone")
        for face in (each for each in others if zones.crew_of(each.values.get("zone")) != zones.crew_of(zone)):
            moved.append(face)
            face.values["zone"] = zone
    cause = "The first face of this sku has another crew, and one restock fills both"
    note(moved, "zone", cause, "It is planned in that face's zone")
