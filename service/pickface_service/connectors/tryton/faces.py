"""The internal order points that are pick faces, and their products."""

from pickface_service.connectors.layout import Layout, Rule
from pickface_service.connectors.system import Product
from pickface_service.connectors.tryton.locations import Locations
from pickface_service.connectors.tryton.session import Row, Session

ORDER_POINT = "stock.order_point"
LEVELS = ("min_quantity", "target_quantity", "max_quantity")


def _fault(point: Row, product: Row, locations: Locations) -> str | None:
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
    return None


def _pack(product: Row, units: dict[int, Row]) -> float | None:
    """The purchase unit, where that is a larger one of the product's kind."""
    own, bought = units[product["default_uom"]], units.get(product["purchase_uom"])
    if not bought or bought["category"] != own["category"] or bought["factor"] <= own["factor"]:
        return None
    return round(bought["factor"] / own["factor"] / own["rounding"]) * own["rounding"]


def read_layout(session: Session, locations: Locations, purchase_packs: bool) -> Layout[Locations]:
    domain = [("type", "=", "internal"), ("company", "=", session.context["company"])]
    fields = ["product", "location", "provisioning_location", *LEVELS, "create_date"]
    points = [row for row in session.rows(ORDER_POINT, domain, fields) if locations.is_ours(row["location"])]
    fields = ["code", "name", "active", "template.active", "default_uom", *["purchase_uom"] * purchase_packs]
    wanted = [("id", "in", list({row["product"] for row in points}))]
    rows = {row["id"]: row for row in session.rows("product.product", wanted, fields)}
    units = {row["id"]: row for row in session.rows("product.uom", [], ["symbol", "rounding", "factor", "category"])}

    def product(row: Row) -> Product:
        unit, pack = units[row["default_uom"]], _pack(row, units) if purchase_packs else None
        return Product(row["code"] or row["name"], unit["symbol"], unit["rounding"], [], pack)

    def rule(row: Row, product: Row) -> Rule:
        ids = row["id"], product["id"], product["default_uom"], row["location"], row["provisioning_location"] or 0
        minimum, target, capacity = (row[name] for name in LEVELS)
        return Rule(*ids, minimum, target, capacity, row["create_date"], _fault(row, product, locations))

    advice = (
        f"The warehouse {locations.label(locations.warehouse)!r} has no pick face. "
        "Give each an order point of the type Internal, with a provisioning location."
    )
    layout, products = Layout(locations), {id: product(row) for id, row in rows.items()}
    layout.add((rule(row, rows[row["product"]]) for row in points), products, "order points", advice)
    return layout
