"""A sku's several pick faces as one item."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pickface.runtime import limits
from pickface.schema.labour import Zones
from pickface_service.imports.cells.skus import loosely
from pickface_service.imports.findings import NEVER, UNUSUAL, Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.face import Face, note
from pickface_service.imports.stock.stock_lists import NOT_PLANNED, OF_A_FACE

ONLY_PICK_FACES = "To keep the pick faces alone, set exclude, as in 'location!=PICK*'"
NOT_APART = f"This sku has two locations or more, but no capacity and stock for each. Give those. {ONLY_PICK_FACES}"
TOO_MANY = (
    f"This sku's locations are over {limits.FACES_OF_AN_ITEM}, or hold over {limits.UNITS:,} units. {ONLY_PICK_FACES}"
)
NOT_NAMED = "This sku has several rows whose locations are empty, or differ only in spelling. Name each face once"
OTHER_UNITS = "The faces of this sku are counted in different units. Set units, as in 'CASE=pack'"
NO_CREW = "No crew has this face's zone. Give it to one, or let one crew have no zone, so that it takes the rest"


def _fault(faces: Sequence[Face]) -> str | None:
    if any(face.shares_a_row or "capacity" not in face.values for face in faces):
        return NOT_APART
    if len({face.values.get("unit") for face in faces}) > 1:
        return OTHER_UNITS
    if len({loosely(face.values["location"]) for face in faces if "location" in face.values}) < len(faces):
        return NOT_NAMED
    units = max(sum(abs(face.values[name]) for face in faces) for name in ("on_hand", "capacity"))
    return TOO_MANY if len(faces) > limits.FACES_OF_AN_ITEM or units > limits.UNITS else None


def by_sku(faces: Sequence[Face], findings: Findings) -> list[Face]:
    """One for each sku. Where it has `parts`, its own values are those that are not of any one face."""
    of_sku: dict[str, list[Face]] = defaultdict(list)
    for face in faces:
        of_sku[face.values["sku"]].append(face)
    items, faulty, differing = [], defaultdict[str, list[Face]](list), defaultdict[str, list[Face]](list)
    for parts in of_sku.values():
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
        note(parts, "location", fault, NOT_PLANNED, findings, UNUSUAL, len(faces))
    for name, parts in differing.items():
        note(parts, name, f"A sku has one {name}, and an earlier face of it has another", "That one is used", findings)
    if several := [item.values["sku"] for item in items if item.parts]:
        findings.warn("faces", Note.SEVERAL_LOCATIONS, several)
    return items


def settle_crews(items: Sequence[Face], zones: Zones, findings: Findings) -> None:
    """Every face needs a crew, and one restock fills all of a sku's faces."""
    faces = [face for item in items for face in item.faces]
    lacking = [face for face in faces if zones.crew_of(face.values.get("zone")) is None]
    note(lacking, "zone", NO_CREW, NOT_PLANNED, findings, NEVER, len(faces))
    moved = []
    for first, *others in (item.parts for item in items if item.parts):
        zone = first.values.get("zone")
        for face in (each for each in others if zones.crew_of(each.values.get("zone")) != zones.crew_of(zone)):
            moved.append(face)
            face.values["zone"] = zone
    cause = "The first face of this sku has another crew, and one restock fills both"
    note(moved, "zone", cause, "It is planned in that face's zone", findings)
