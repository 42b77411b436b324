"""The internal order points that are pick faces, and their products."""

import datetime
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from pickface.runtime.notices import Notice
from pickface_service.connectors.notes import Note
from pickface_service.connectors.system import ConnectorError, Face, Product
from pickface_service.connectors.tryton.locations import Locations
from pickface_service.connectors.tryton.session import Row, Session

ORDER_POINT = "stock.order_point"
LONGEST_NAME = 180
OF_A_POINT = ("product", "location", "provisioning_location", "min_quantity", "target_quantity", "max_quantity")


class Point(NamedTuple):
    """A face, and Tryton's ids for it."""

    face: Face
    id: int
    product: int
    unit: int
    location: int
    source: int
    since: datetime.date


@dataclass
class Layout:
    locations: Locations
    products: dict[int, Product]
    points: dict[int, list[Point]]  # By product.
    notices: list[Notice]


def key_of(product: int, location: int) -> str:
    return f"{product}@{location}"


def _unique(names: dict[int, str]) -> dict[int, str]:
    """Tryton lets names repeat. Those that do get their id."""
    names = {id: name[:LONGEST_NAME] for id, name in names.items()}
    counts = Counter(names.values())
    return {id: name if counts[name] == 1 else f"{name} #{id}" for id, name in names.items()}


def _fault(point: Row, others: list[Row], product: Row, locations: Locations) -> str | None:
    """`others` are the order points of the same product."""
    location, source = point["location"], point["provisioning_location"]
    if not (product["active"] and product["template."]["active"] and locations.rows[location]["active"]):
        return "their product or location is inactive"
    if source is None:
        return "they have no provisioning location"
    if not locations.is_ours(source):
        return "they are provisioned from outside the warehouse"
    if not locations.rows[source]["active"]:
        return "their provisioning location is inactive"
    if not locations.within(location, locations.picking):
        return "they lie outside the location that orders are picked from"
    inner = [source, *(each[name] for each in others if each is not point for name in OF_A_POINT[1:3])]
    if any(each is not None and locations.within(each, location) for each in inner):
        return "they hold a face of their product, or its bulk"
    return None


def _pack(product: Row, units: dict[int, Row]) -> float | None:
    """The purchase unit, where that is a larger one of the product's kind."""
    own, bought = units[product["default_uom"]], units.get(product["purchase_uom"])
    if not bought or bought["category"] != own["category"] or bought["factor"] <= own["factor"]:
        return None
    return round(bought["factor"] / own["factor"] / own["rounding"]) * own["rounding"]


def read_layout(session: Session, locations: Locations, purchase_packs: bool) -> Layout:
    domain = [("type", "=", "internal"), ("company", "=", session.context["company"])]
    found = defaultdict(list)
    for row in session.rows(ORDER_POINT, domain, [*OF_A_POINT, "create_date"]):
        if locations.is_ours(row["location"]):
            found[row["product"]].append(row)
    fields = ["code", "name", "active", "template.active", "default_uom", *["purchase_uom"] * purchase_packs]
    rows = {row["id"]: row for row in session.rows("product.product", [("id", "in", list(found))], fields)}
    units = {row["id"]: row for row in session.rows("product.uom", [], ["symbol", "rounding", "factor", "category"])}
    layout, left_out = Layout(locations, {}, {}, []), defaultdict(list)
    for id, sku in _unique({id: row["code"] or row["name"] for id, row in rows.items()}).items():
        labels, points = _unique({row["location"]: locations.label(row["location"]) for row in found[id]}), []
        sources = _unique({each: locations.label(each) for row in found[id] if (each := row["provisioning_location"])})
        for row in found[id]:
            if fault := _fault(row, found[id], rows[id], locations):
                left_out[fault].append(f"{sku} at {labels[row['location']]}")
            else:
                points.append(_point(row, rows[id]["default_uom"], sources | labels, locations))
        if points:
            unit, pack = units[rows[id]["default_uom"]], _pack(rows[id], units) if purchase_packs else None
            layout.products[id] = Product(sku, unit["symbol"], unit["rounding"], [each.face for each in points], pack)
            layout.points[id] = points
    layout.notices += [Note.FACES_LEFT_OUT.notice(names=each, why=why) for why, each in left_out.items()]
    if not layout.products:
        lacking = f"The warehouse {locations.label(locations.warehouse)!r} has no pick face"
        advice = "Give each an order point of the type Internal, with a provisioning location."
        raise ConnectorError(" ".join([f"{lacking}.", advice, *(each.message for each in layout.notices)]))
    return layout


def _point(row: Row, unit: int, labels: dict[int, str], locations: Locations) -> Point:
    product, location, source = (row[name] for name in OF_A_POINT[:3])
    parent = locations.rows[location]["parent"]
    face = Face(
        key=key_of(product, location),
        location=labels[location],
        zone=None if parent is None else locations.label(parent)[:LONGEST_NAME],
        source=labels[source],
        capacity=row["max_quantity"],
        target=row["target_quantity"],
        minimum=row["min_quantity"],
    )
    return Point(face, row["id"], product, unit, location, source, row["create_date"])
