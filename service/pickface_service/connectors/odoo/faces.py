"""The reordering rules that are pick faces, and their products."""

from collections import defaultdict
from collections.abc import Iterable

from pickface.runtime.caching import cached_property
from pickface_service.connectors.layout import Layout, Rule
from pickface_service.connectors.notes import Note
from pickface_service.connectors.odoo.locations import Locations
from pickface_service.connectors.odoo.session import Row, Session
from pickface_service.connectors.system import Product

RULE = "stock.warehouse.orderpoint"
OF_A_RULE = ("product_id", "location_id", "route_id", "product_min_qty", "product_max_qty", "replenishment_uom_id")
OF_A_PRODUCT = (
    "default_code",
    "product_tmpl_id",
    "active",
    "is_storable",
    "uom_id",
    "uom_ids",
    "route_ids",
    "categ_id",
)


class Faces(Layout[Locations]):
    operations: dict[int, int]  # By reordering rule, the operation type of its restocks.

    @cached_property
    def near(self) -> set[int]:
        """The locations from which a move may take a face's stock."""
        tree, own = self.locations, {rule.location for _, rule in self.by_key.values()}
        return {each for location in own for each in (*tree.lineage(location), *tree.inside[location])}


def _pulls(session: Session, locations: Locations, rows: list[Row], products: dict[int, Row]) -> dict[int, Row]:
    """By reordering rule, the pull rule by which Odoo would supply it, if that takes from this warehouse's storage.

    Odoo is slow to tell. So only one is asked among those that have the same routes and pull rules to choose from.
    """
    goals, alike = {pull["location_dest_id"] for pull in locations.pulls.values()}, defaultdict(list)
    for row in rows:
        product = products[row["product_id"]]
        goal = next((each for each in locations.lineage(row["location_id"]) if each in goals), None)
        alike[goal, row["route_id"], product["categ_id"], *product["route_ids"]].append(row["id"])
    asked = {ids[0]: ids for ids in alike.values()}
    found: dict[int, Row] = {}
    for row in session.rows(RULE, [("id", "in", list(asked))], ["rule_ids"]):
        pull = locations.pulls.get(row["rule_ids"][0]) if row["rule_ids"] else None
        if pull and pull["action"] in ("pull", "pull_push") and pull["location_src_id"] in locations.storage:
            found |= dict.fromkeys(asked[row["id"]], pull)
    return found


def _fault(row: Row, product: Row, pull: Row | None, locations: Locations) -> str | None:
    if not (product["active"] and locations.rows[row["location_id"]]["active"]):
        return "their product or location is archived"
    if not product["is_storable"]:
        return "their product's inventory is not tracked"
    if not pull or pull["procure_method"] == "make_to_order":
        return "no route supplies them from the warehouse's own stock"
    if not locations.rows[pull["location_src_id"]]["active"]:
        return "the location that supplies them is archived"
    if not locations.is_picked_from(row["location_id"]):
        return "they lie outside the location that orders are picked from"
    return None if row["product_max_qty"] > 0 else "they have no maximum"


def _pack(product: Product, unit: Row, multiples: Iterable[Row], packagings: Iterable[Row]) -> float | None:
    """The first multiple, or else the smallest packaging that is larger than the unit.

    A packaging must fit twice on every face, or a face would have to run almost empty before it got one.
    """

    def sizes(units: Iterable[Row]) -> list[float]:
        """Only units with a common reference can be converted."""
        related = (each for each in units if each["parent_path"].split("/")[0] == unit["parent_path"].split("/")[0])
        steps = (round(each["factor"] / unit["factor"] / product.rounding) for each in related)
        return [round(each * product.rounding, 9) for each in steps if each]

    room = min(face.fills_to for face in product.faces) / 2
    return next(iter(sizes(multiples) or sorted(size for size in sizes(packagings) if 1 < size <= room)), None)


def _purchase_units(session: Session, products: dict[int, Row]) -> dict[int, list[int]]:
    """By product, that of its first vendor."""
    templates, offers = list({row["product_tmpl_id"] for row in products.values()}), defaultdict(list)
    fields = "product_tmpl_id", "product_id", "product_uom_id", "sequence"
    rows = session.rows("product.supplierinfo", [("product_tmpl_id", "in", templates)], fields)
    for row in sorted(rows, key=lambda each: each["sequence"]):
        offers[row["product_tmpl_id"]].append(row)
    return {
        id: [each["product_uom_id"] for each in offers[row["product_tmpl_id"]] if each["product_id"] in (False, id)][:1]
        for id, row in products.items()
    }


def _products(session: Session, ids: Iterable[int]) -> dict[int, Row]:
    """One without a code goes by its name, which for a variant has its attributes."""
    rows = session.by_id("product.product", [("id", "in", list(ids))], OF_A_PRODUCT)
    nameless = [("id", "in", [id for id, row in rows.items() if not row["default_code"]])]
    for row in session.rows("product.product", nameless, ["display_name"]):
        rows[row["id"]]["default_code"] = row["display_name"]
    return rows


def read_faces(session: Session, locations: Locations, purchase_packs: bool) -> Faces:
    domain = [("active", "=", True), ("location_id", "in", list(locations.storage))]
    rows = list(session.rows(RULE, domain, [*OF_A_RULE, "trigger", "create_date"]))
    products = _products(session, {row["product_id"] for row in rows})
    pulls = _pulls(session, locations, rows, products)
    # A rule on the whole stock or on bulk is there to buy, unless a route supplies it from within.
    areas = locations.picking | {pull["location_src_id"] for pull in locations.pulls.values()}
    rows = [row for row in rows if row["id"] in pulls or row["location_id"] not in areas]
    units = session.by_id("uom.uom", [], ["name", "factor", "rounding", "parent_path"])
    fields = "storage_category_id", "product_id", "quantity"
    limits = session.rows("stock.storage.category.capacity", [("product_id", "in", list(products))], fields)
    capacities = {(row["storage_category_id"], row["product_id"]): row["quantity"] for row in limits}

    def rule(row: Row) -> Rule:
        product, location, pull = products[row["product_id"]], row["location_id"], pulls.get(row["id"])
        capacity = capacities.get((locations.rows[location]["storage_category_id"], product["id"]))
        ids = row["id"], product["id"], product["uom_id"], location, pull["location_src_id"] if pull else 0
        levels = row["product_min_qty"], row["product_max_qty"], capacity
        return Rule(*ids, *levels, session.day_of(row["create_date"]), _fault(row, product, pull, locations))

    advice = (
        f"The warehouse {locations.warehouse['code']!r} has no pick face. "
        "Give each a reordering rule on its own location, with a route that pulls from bulk."
    )
    blank = {
        id: Product(row["default_code"], units[row["uom_id"]]["name"], units[row["uom_id"]]["rounding"], [])
        for id, row in products.items()
    }
    (faces := Faces(locations)).add(map(rule, rows), blank, "reordering rules", advice)
    faces.operations = {id: pull["picking_type_id"] for id, pull in pulls.items()}
    by_id, automatic = {row["id"]: row for row in rows}, []
    bought = _purchase_units(session, products) if purchase_packs else {}
    for id, product in faces.products.items():
        own = [by_id[rule.id] for _, rule in faces.points[id]]
        multiples = [*filter(None, (row["replenishment_uom_id"] for row in own)), *bought.get(id, ())]
        packagings = map(units.__getitem__, products[id]["uom_ids"])
        product.pack = _pack(product, units[products[id]["uom_id"]], map(units.__getitem__, multiples), packagings)
        automatic += [product.sku] * any(row["trigger"] == "auto" for row in own)
    faces.notices += [Note.OWN_SCHEDULER.notice(automatic)] * bool(automatic)
    return faces
