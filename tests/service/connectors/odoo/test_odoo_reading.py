"""What is read from Odoo."""

import datetime
import zoneinfo

import pytest

from pickface.runtime import limits
from pickface_service.connectors.odoo import history, session
from pickface_service.connectors.odoo.faces import RULE
from pickface_service.connectors.odoo.quants import QUANT
from pickface_service.connectors.odoo.stock import MOVE, OPEN
from pickface_service.connectors.odoo.transfers import TRANSFER
from tests.odoo import LOCATION, PRODUCT, Site
from tests.proxies import meddling_proxy
from tests.service.connectors.commands import WEEK, items_in, running_low

pytestmark = [pytest.mark.slow, pytest.mark.odoo]


def figures(document, *names):
    return {sku: [each.get(name, 0) for name in names] for sku, each in items_in(document).items()}


def histories(document):
    return {sku: each["demand"].get("quantities") for sku, each in items_in(document).items()}


def named(plan, code):
    return [each["message"] for each in plan["notices"] if each["code"] == code]


@pytest.mark.parametrize("steps", ["ship_only", "pick_ship", "pick_pack_ship"])
def test_an_order_counts_once_on_the_day_that_it_is_picked(steps, odoo, answer):
    site = Site(odoo, delivery_steps=steps)
    site.add_faces({"A": 60})
    site.stock_up({"A": 20})
    final = {"location_final_id": site.customer}
    for ago, units in ((3, 9), (1, 14)):  # The second takes its last 3 from bulk.
        site.order(("A", units, final), days_ago=ago)
    further = 0
    while later := odoo.rows(MOVE, "picking_id", ("product_id", "=", site.products["A"]), OPEN):
        odoo.validate(sorted({each["picking_id"] for each in later}))
        odoo.call(MOVE, "write", ids=[each["id"] for each in later], vals={"date": site.moment(1)})
        further += 1
    assert further == steps.count("_") - (steps == "ship_only") and site.held(site.customer) == {"A": 23}
    site.order(("A", 5, final), steps="confirm unreserve")
    document = answer(site, "--request", "--bulk-trip-cost", 23)
    assert histories(document) == {"A": [9, 0, 14]}
    assert figures(document, "on_hand", "bulk_stock", "open_orders", "bulk_pick_cost") == {"A": [0, 997, 5, 2]}


@pytest.mark.parametrize("production", ["mrp_one_step", "pbm", "pbm_sam"])
def test_sales_and_production_are_demand_and_a_purchase_is_none(production, odoo, answer):
    site = Site(odoo, delivery_steps="pick_ship", reception_steps="two_steps", manufacture_steps=production)
    site.add_faces({"A": 60})
    site.add_products(["Set"])
    site.stock_up({"A": 50}, bulk=0)
    partner, goods = odoo.make("res.partner", name="Partner"), {"product_id": site.products["A"]}
    odoo.make("product.supplierinfo", partner_id=partner, **goods)
    site.add_rules(("A", site.stock, 900, {"route_id": False}))

    def confirmed(model, action, **values):
        odoo.call(model, action, ids=[id := odoo.make(model, partner_id=partner, **values)])
        return id

    def sell(units):
        lines = [(0, 0, goods | {"product_uom_qty": units})]
        confirmed("sale.order", "action_confirm", warehouse_id=site.id, order_line=lines)

    sell(12)
    lines = [(0, 0, goods | {"product_qty": 200})]
    confirmed("purchase.order", "button_confirm", picking_type_id=site.warehouse["in_type_id"], order_line=lines)
    while steps := odoo.rows(MOVE, "picking_id", ("product_id", "=", site.products["A"]), OPEN):
        odoo.validate(sorted({each["picking_id"] for each in steps}))
    site.let_a_day_pass()
    making = {"picking_type_id": odoo.find("stock.picking.type", warehouse_id=site.id, code="mrp_operation")}
    made = odoo.make(
        "mrp.production",
        product_id=site.products["Set"],
        move_raw_ids=[(0, 0, goods | {"product_uom_qty": 5})],
        **making,
    )
    odoo.call("mrp.production", "action_confirm", ids=[made])
    fetching = odoo.rows(MOVE, "picking_id", ("product_id", "=", site.products["A"]), ("picking_id", "!=", False), OPEN)
    odoo.validate([each["picking_id"] for each in fetching])
    odoo.call("mrp.production", "button_mark_done", {"skip_consumption": True}, ids=[made])
    assert bool(fetching) == (production != "mrp_one_step")
    site.let_a_day_pass()
    sell(300)
    document = answer(site, "--request")
    assert histories(document) == {"A": [12, 5]} and site.held(site.stock)["A"] == 233
    assert figures(document, "on_hand", "allocated", "open_orders") == {"A": [33, 0, 100]}


def test_returns_scrap_counts_and_backorders_leave_the_history_what_was_picked(site, odoo, answer):
    site.add_faces({"A": 60})
    site.stock_up({"A": 50}, bulk=100)
    id, face = site.products["A"], site.faces["A"]
    sent = site.order(("A", 10))
    wizard = odoo.make("stock.return.picking", picking_id=sent)
    odoo.validate([odoo.call("stock.return.picking", "action_create_returns_all", ids=[wizard])["res_id"]])
    odoo.call(
        "stock.scrap", "action_validate", ids=[odoo.make("stock.scrap", product_id=id, location_id=face, scrap_qty=3)]
    )
    site.count(("A", face, 35))
    site.transfer(site.bulk, site.vendor, ("A", 20), kind="out")
    site.transfer(face, site.bulk, ("A", 1))
    site.order(("A", 30), steps="confirm cancel")
    site.let_a_day_pass()
    for ordered, picked in ((8, 6), (1, 2)):
        part = site.order(("A", ordered), steps="assign")
        odoo.write(MOVE, odoo.find(MOVE, picking_id=part), quantity=picked)
        odoo.validate([part])
    site.let_a_day_pass()
    document = answer(site, "--request")
    assert histories(document) == {"A": [10, 8]}
    assert figures(document, "on_hand", "open_orders", "bulk_stock") == {"A": [26, 2, 81]}


def test_a_move_to_another_warehouse_is_demand_unless_it_is_from_bulk(site, odoo, answer):
    site.add_faces({"A": 60})
    site.stock_up({"A": 50})
    other = Site(odoo)
    other.products = site.products
    other.add_rules(("A", other.locations(other.picking, "There")[0], 30))
    site.transfer(site.stock, other.bulk, ("A", 7), days_ago=2)
    site.transfer(site.bulk, other.bulk, ("A", 400), days_ago=1)
    other.order(("A", 11), days_ago=1)
    documents = [answer(each, "--request") for each in (site, other)]
    assert list(map(histories, documents)) == [{"A": [7, 0]}, {"A": [11]}]
    assert [figures(each, "on_hand", "bulk_stock")["A"] for each in documents] == [[43, 600], [0, 396]]


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "America/Santiago", "Asia/Kathmandu"])
def test_days_are_those_of_the_users_time_zone_also_when_its_clocks_change(zone, site, odoo, answer):
    """A pick in the first and in the last second of each day of a year."""
    site.add_faces({"A": 60})
    site.add_history({"A": [1]})
    user, local = odoo.find("res.users", login="pickface"), zoneinfo.ZoneInfo(zone)
    today = datetime.datetime.now(local).date()
    starts = [
        datetime.datetime.combine(today - datetime.timedelta(ago), datetime.time(), local) for ago in range(366, -1, -1)
    ]
    moments = [each.astimezone(datetime.UTC).replace(tzinfo=None) for each in starts]
    picks = [(moment, ago) for ago, moment in enumerate(moments)]
    picks += [(moment - datetime.timedelta(seconds=1), 1000) for moment in moments]
    site.copy_picks(("A", moment, units) for moment, units in picks)
    odoo.write("res.users", user, tz=zone)
    try:
        document = answer(site, "--request")
    finally:
        odoo.write("res.users", user, tz=odoo.zone)
    days = (datetime.date.fromisoformat(document["date"]) - today).days  # 1 if midnight has just passed there.
    assert histories(document)["A"][: 364 - days] == [1000 + day for day in range(2 + days, 366)]


def test_stock_in_motion(site, odoo, answer):
    site.add_faces({"A": 100, "B": 100})
    site.stock_up({"A": 20, "B": 0}, bulk=200)
    face = site.faces["A"]
    site.order(("A", 6), steps="assign")
    site.order(("A", 3), steps="assign", days_ago=-1)
    site.order(("A", 4), ("B", 9), steps="confirm unreserve")
    site.order(("A", 1), days_ago=2, steps="confirm unreserve")
    site.order(("A", 50), days_ago=-1, steps="confirm unreserve")
    site.order(("A", 70), steps="")
    site.order(("A", 2))
    site.transfer(site.bulk, face, ("A", 30), steps="assign", days_ago=1)
    site.transfer(site.bulk, face, ("A", 3), steps="confirm unreserve")
    site.transfer(site.bulk, face, ("A", 7), steps="assign", days_ago=-3)
    site.transfer(site.bulk, face, ("A", 11), steps="confirm cancel")
    site.transfer(site.bulk, face, ("A", 13), steps="")
    site.transfer(site.bulk, site.faces["B"], ("B", 40), steps="confirm unreserve", days_ago=1)
    for ago, units in ((0, 5), (1, 60), (-1, 60)):
        site.transfer(site.vendor, site.faces["B"], ("B", units), steps="confirm", days_ago=ago, kind="in")
    document = answer(site, "--request", "--staff", 1, "--minutes-per-worker", 60, "--minutes-per-pack", 0.5)
    found = figures(document, "on_hand", "allocated", "open_orders", "incoming", "bulk_stock")
    assert found == {"A": [18, 3, 11, 33, 160], "B": [0, 0, 9, 5, 200]}
    assert document["warehouse"]["labour"]["committed"] == 6 + 0.5 * 33
    assert [each["skus"] for each in answer(site)["notices"] if each["code"] == "transfers_overdue"] == [["B"]]


def test_an_order_for_today_gives_the_same_plan_whether_or_not_it_is_reserved(site, odoo, answer):
    site.add_faces({"A": 60, "B": 60})
    site.stock_up({"A": 20, "B": 20}, bulk=0)
    site.add_history(dict.fromkeys("AB", [10] * 7))
    site.count(("A", site.bulk, 500), ("B", site.bulk, 500))
    site.order(("A", 10), steps="assign")
    site.order(("B", 10), steps="confirm unreserve")
    assert figures(answer(site, "--request"), "allocated", "open_orders") == {"A": [0, 10], "B": [0, 10]}
    assert answer(site)["tasks"] == []


def test_a_putaway_rule_brings_a_transfer_to_the_face(site, odoo, answer):
    site.add_faces({"A": 100})
    site.stock_up({"A": 0})
    way = {"location_in_id": site.picking, "location_out_id": site.faces["A"]}
    odoo.make("stock.putaway.rule", product_id=site.products["A"], **way)
    site.transfer(site.bulk, site.picking, ("A", 30), steps="assign")
    assert figures(answer(site, "--request"), "incoming", "bulk_stock") == {"A": [30, 970]}


def test_nested_locations_and_negative_stock(site, odoo, answer):
    site.add_products(["A"])
    (shelf,), (aisle,) = site.locations(site.picking, "Shelf"), site.locations(site.bulk, "Aisle")
    (tray,), (pallet,) = site.locations(shelf, "Tray"), site.locations(aisle, "Pallet")
    site.add_rules(("A", shelf, 50), ("A", site.picking, 500))
    site.count(("A", shelf, 4), ("A", tray, 3), ("A", pallet, 30), ("A", site.bulk, -12), ("A", site.picking, 99))
    (found,) = items_in(answer(site, "--request")).values()
    assert (found["location"], found["zone"]) == (f"{site.code}/Stock/Pick/Shelf", f"{site.code}/Stock/Pick")
    assert (found["on_hand"], found["bulk_stock"]) == (7, 18)
    plan = answer(site, "--apply", "--bulk-pick-cost", 500)
    assert [(task["quantity"], task["state"]) for task in plan["tasks"]] == [(18, "ready")]
    assert "hold a face of their product" in str(plan["warnings"])


def test_units_packagings_and_fractions(site, odoo, answer):
    gram, kilo, dozen, six = (odoo.ref(f"uom.product_uom_{name}") for name in ("gram", "kgm", "dozen", "pack_6"))
    unit = odoo.ref("uom.product_uom_unit")
    odoo.write("uom.uom", dozen, active=True)
    pallet, crate, case = (
        odoo.make("uom.uom", name=f"{size}s", relative_factor=size, relative_uom_id=unit) for size in (500, 36, 25)
    )
    sack = odoo.make("uom.uom", name="Sack", relative_factor=2500, relative_uom_id=gram)
    site.add_faces({"Flour": 20}, uom_id=kilo, uom_ids=[gram, sack, case])
    site.add_faces({"Salt": 20}, uom_id=kilo)
    site.add_faces({"Cans": 70}, uom_ids=[pallet, dozen, case])
    site.add_faces({"Eggs": 70}, {"replenishment_uom_id": dozen}, uom_ids=[six, dozen])
    site.add_faces({"Bolts": 70}, uom_ids=[pallet, crate])
    vendor = odoo.make("res.partner", name="Vendor")
    for sku in ("Cans", "Eggs"):
        odoo.make("product.supplierinfo", partner_id=vendor, product_id=site.products[sku], product_uom_id=case)
    site.stock_up({"Flour": 12, "Salt": 0.4, "Cans": 75, "Eggs": 0, "Bolts": 0})
    for ago, grams in ((3, 3250), (2, 4000), (1, 3500)):
        site.order(
            ("Flour", grams, {"product_uom": gram}), ("Cans", 2, {"product_uom": dozen}), ("Salt", 0.1), days_ago=ago
        )
    document = answer(site, "--request")
    assert histories(document) == {
        "Flour": [13, 16, 14],
        "Salt": [1, 1, 1],
        "Cans": [24] * 3,
        "Eggs": None,
        "Bolts": None,
    }
    assert [each["pack_size"] for each in items_in(document).values()] == [10, 1, 12, 12, 1]
    assert [each["pack_size"] for each in items_in(answer(site, "--request", "--purchase-packs")).values()][2:4] == [
        25,
        12,
    ]
    plan = answer(site, "--apply", "--bulk-pick-cost", 500)
    assert {task["sku"]: task["unit"] for task in plan["tasks"]}["Flour"] == "kg"
    site.do_restocks()
    assert site.held(site.picking) == {"Flour": 18.75, "Salt": 20, "Cans": 63, "Eggs": 60, "Bolts": 70}


def test_lots_that_have_expired_are_neither_stock_nor_fetched(site, odoo, answer):
    site.add_faces({"Milk": 40}, tracking="lot", use_expiration_date=True)
    old, soon, late = (site.lot("Milk", *each) for each in (("Old", -2), ("Soon", 3), ("Late", 30)))
    site.count(("Milk", site.faces["Milk"], 10, old), ("Milk", site.bulk, 99, old), ("Milk", site.bulk, 500, late))
    site.count(("Milk", site.bulk, 12, soon))
    (found,) = items_in(answer(site, "--request")).values()
    assert (found["on_hand"], found["blocked"]) == (10, 10)
    lots = [(each["lot"], each["quantity"], each["expiry"]) for each in found["sources"]]
    assert lots == [
        (lot, units, str(site.today + datetime.timedelta(days)))
        for lot, units, days in (("Soon", 12, 3), ("Late", 500, 30))
    ]

    def fetched(plan):
        return [(each["lot"], each["quantity"]) for each in plan["tasks"][0]["sources"]]

    plan = answer(site)
    assert fetched(plan) == [("Soon", 12), ("Late", 18)] and "Milk" in named(plan, "expired_on_faces")[0]
    assert fetched(answer(site, "--apply")) == [("Late", 30)]  # Odoo's own choice, which is first in, first out.


def test_more_serial_numbers_than_a_request_takes(site, odoo, answer, monkeypatch):
    monkeypatch.setattr(limits, "SOURCES_OF_AN_ITEM", 4)
    site.add_faces({"Drill": 5}, tracking="serial")
    site.count(*(("Drill", site.bulk, 1, site.lot("Drill", f"N{number}", 9)) for number in range(7)))
    assert [each["quantity"] for each in items_in(answer(site, "--request"))["Drill"]["sources"]] == [1, 1, 1, 4]
    assert len({each["lot"] for each in answer(site, "--apply")["tasks"][0]["sources"]}) == 5


def test_variants_and_codes_that_repeat_get_names_of_their_own(site, odoo, answer):
    colour = odoo.make(
        "product.attribute", name="Colour", value_ids=[(0, 0, {"name": each}) for each in ("Red", "Blue")]
    )
    values = [each["id"] for each in odoo.rows("product.attribute.value", "id", ("attribute_id", "=", colour))]
    lines = [(0, 0, {"attribute_id": colour, "value_ids": values})]
    shirt = odoo.make("product.template", name="Shirt", is_storable=True, attribute_line_ids=lines)
    site.products |= zip(
        "RB", (each["id"] for each in odoo.rows(PRODUCT, "id", ("product_tmpl_id", "=", shirt))), strict=True
    )
    site.add_products(["X", "Y"], default_code="SAME")
    (shelf,) = site.locations(site.picking, "Shelf")
    site.add_rules(*((sku, shelf, 20) for sku in "RBXY"))
    site.count(*((sku, shelf, units) for units, sku in enumerate("RBXY", start=1)))
    names = "Shirt (Red)", "Shirt (Blue)", *(f"SAME #{site.products[sku]}" for sku in "XY")
    assert figures(answer(site, "--request"), "on_hand") == {name: [units] for units, name in enumerate(names, start=1)}


def test_rules_that_make_no_face_are_named_and_those_that_buy_are_not(site, odoo, answer):
    site.add_faces(dict.fromkeys(["Good", "Archived", "Paused", "Gone", "Untracked"], 20))
    site.add_faces({"Bought": 20}, {"route_id": False})
    site.add_faces({"Ordered": 20}, {"route_id": site.route_from(site.bulk, procure_method="make_to_order")})
    site.add_faces({"Far": 20}, {"route_id": site.route_from(Site(odoo).bulk)})
    site.add_faces({"Zero": 0})
    (line,) = site.locations(site.warehouse["view_location_id"], "Line")
    site.add_rules(("Good", line, 20, {"route_id": site.route_from(site.bulk, line)}))
    site.add_rules(*(("Good", place, 900, {"route_id": False}) for place in (site.stock, site.bulk)))
    odoo.call(PRODUCT, "action_archive", ids=[site.products["Archived"]])
    odoo.write(RULE, site.rules["Paused"], active=False)
    odoo.write(LOCATION, site.faces["Gone"], active=False)
    odoo.write(PRODUCT, site.products["Untracked"], is_storable=False)
    assert list(items_in(answer(site, "--request"))) == ["Good"]
    found = [each.replace(f"{site.code}/", "").split(", as ")[1] for each in named(answer(site), "faces_left_out")]
    assert [each.replace(" at Stock/Pick/P-", "@") for each in found] == [
        "they lie outside the location that orders are picked from: Good at Line.",
        "their product or location is archived: Gone@Gone.",
        "their product's inventory is not tracked: Untracked@Untracked.",
        "no route supplies them from the warehouse's own stock: Bought@Bought, Ordered@Ordered, Far@Far.",
        "they have no maximum: Zero@Zero.",
    ]


def test_each_face_is_supplied_from_where_odoos_scheduler_would_take(site, odoo, answer):
    """A route may be the rule's, the product's, its category's or the warehouse's, and the nearest goal comes first."""
    places = site.locations(site.stock, "Own", "Of product", "Of category", "Of warehouse", "Near")
    own, of_product, of_category, of_warehouse = map(site.route_from, places[:4])
    odoo.write("stock.warehouse", site.id, route_ids=[(4, of_warehouse)])
    odoo.write("stock.route", of_category, product_categ_selectable=True)
    category = odoo.make("product.category", name="Routed", route_ids=[of_category])
    automatic = {"route_id": False, "trigger": "auto"}
    site.add_faces({"A": 20}, automatic | {"route_id": own}, route_ids=[of_product])
    site.add_faces({"B": 20}, automatic, route_ids=[of_product])
    site.add_faces({"C": 20}, automatic, categ_id=category)
    site.add_faces({"D": 20, "E": 20}, automatic)
    odoo.write("stock.warehouse", site.id, route_ids=[(4, site.route_from(places[4], site.faces["E"]))])
    site.count(*((sku, place, 99) for sku in "ABCDE" for place in places))
    planned = {site.faces[task["sku"]]: task["source"] for task in answer(site)["tasks"]}
    odoo.run_scheduler()
    taken = {move["location_dest_id"]: move["location_id"] for move in site.restocks(fields="location_id")}
    assert taken == dict(zip(site.faces.values(), places, strict=True))
    names = odoo.admin.by_id(LOCATION, [("id", "in", places)], ["complete_name"])
    assert planned == {face: names[place]["complete_name"] for face, place in taken.items()}


def test_a_bulk_beside_the_stock_and_a_face_with_a_source_of_its_own(site, odoo, answer):
    site.add_faces({"A": 20})
    (second,), (far,) = (
        site.locations(site.picking, "Second"),
        site.locations(site.warehouse["view_location_id"], "Far"),
    )
    site.add_rules(("A", second, 40, {"route_id": site.route_from(far)}))
    site.add_history({"A": WEEK})
    site.count(("A", site.bulk, 3), ("A", far, 500))
    found = {
        task["location"].split("/")[-1]: (task["quantity"], task["state"]) for task in answer(site, "--apply")["tasks"]
    }
    assert found == {"P-A": (3, "ready"), "Second": (40, "ready")}


def test_pages_miss_nothing_and_the_calls_do_not_grow_with_the_faces(site, odoo, answer, monkeypatch):
    running_low(site, 12)

    def read():
        with meddling_proxy(odoo.url) as proxy:
            return answer(site, "--request", url=proxy.url), len(proxy.calls)

    whole, calls = read()
    monkeypatch.setattr(session, "PAGE", 4)
    monkeypatch.setattr(history, "PRODUCTS_IN_A_CALL", 5)
    assert read()[0] == whole and len(items_in(whole)) == 12 and calls < 30


def test_odoos_own_demo_data(odoo, answer):
    """Its rules all buy. One of its shelves then becomes a face, supplied from the stock that it lies in."""
    plan = answer(None, "--warehouse", "WH")
    assert odoo.rows(RULE, "id", ("location_id", "=", odoo.ref("stock.stock_location_stock")))
    assert not named(plan, "faces_left_out")
    shelf, stock = odoo.ref("stock.stock_location_components"), odoo.ref("stock.stock_location_stock")
    site = Site(odoo)
    quants = odoo.rows(QUANT, "product_id", ("location_id", "child_of", stock), ("quantity", ">", 0))
    products = odoo.rows(
        PRODUCT,
        "default_code",
        ("id", "in", [each["product_id"] for each in quants]),
        ("default_code", "like", "_%\\_"),
    )
    site.products = {each["default_code"]: each["id"] for each in products}
    operation = odoo.ref("stock.picking_type_internal")
    rules = site.add_rules(
        *(
            (sku, shelf, 30, {"route_id": site.route_from(stock, shelf, picking_type_id=operation)})
            for sku in site.products
        )
    )
    try:
        items = items_in(answer(None, "--warehouse", "WH", "--request"))
        assert len(products) >= 10 and {sku: items[sku]["on_hand"] for sku in site.products} == site.held(shelf)
        free = odoo.call(PRODUCT, "read", {"location": stock}, ids=list(site.products.values()), fields=["free_qty"])
        there = {
            sku: items[sku]["on_hand"] - items[sku]["allocated"] + items[sku]["bulk_stock"] for sku in site.products
        }
        assert list(there.values()) == [each["free_qty"] for each in free]
        tasks = [each for each in answer(None, "--warehouse", "WH", "--apply")["tasks"] if each["sku"] in site.products]
        assert tasks and {(each["state"], each["source"]) for each in tasks} == {("ready", "WH/Stock")}
    finally:
        made = odoo.rows(TRANSFER, "id", ("origin", "like", "pickface"), ("location_dest_id", "child_of", stock))
        odoo.call(TRANSFER, "unlink", ids=[each["id"] for each in made])
        odoo.call(RULE, "unlink", ids=rules)
