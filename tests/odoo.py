"""A real Odoo on loopback, and warehouses in it, for the tests and the benchmarks."""

import contextlib
import datetime
import os
import secrets
import subprocess
import tempfile
from pathlib import Path

import psycopg

from pickface_service.connectors.odoo.faces import RULE
from pickface_service.connectors.odoo.history import LINE
from pickface_service.connectors.odoo.quants import QUANT
from pickface_service.connectors.odoo.session import Session, written
from pickface_service.connectors.odoo.stock import MOVE, OPEN
from pickface_service.connectors.odoo.transfers import TRANSFER
from tests.manual import ROOT
from tests.running import free_port

LOCATION, PRODUCT = "stock.location", "product.product"
# A folder that is kept. With it, only the first run takes minutes to start.
KEPT = os.environ.get("ODOO_FOLDER")


@contextlib.contextmanager
def started(name, *flags):
    """By the manual's script, which takes the flags."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        folder, port = Path(KEPT or scratch) / name, free_port()
        command = [ROOT / "scripts/start-odoo", folder, str(port), *flags]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                assert any("Odoo serves at" in line for line in process.stdout), "It did not start"
                yield Odoo(folder, f"http://127.0.0.1:{port}")
            finally:
                process.terminate()


class Odoo:
    """For its users it is about noon, so no test meets midnight."""

    def __init__(self, folder, url, database="demo"):
        self.folder, self.url, self.database = folder, url, database
        self.key = (folder / "key").read_text()  # That of the demo's user, pickface.
        self.zone = f"Etc/GMT{datetime.datetime.now(datetime.UTC).hour - 12:+}"
        self.shell(f"env['res.users'].search([]).tz = {self.zone!r}")
        self.admin = Session(url, self.key_of("admin"), database)
        self.call = self.admin.call

    def shell(self, code):
        """For what Odoo's API does not offer."""
        command = [self.folder / "odoo", "shell", "--database", self.database, "--no-http"]
        code += "\nenv.cr.commit()\nenv.registry.signal_changes()"
        run = subprocess.run(command, input=code, capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
        return run.stdout.strip()

    def key_of(self, login):
        keys = f"env['res.users.apikeys'].with_user(env['res.users'].search([('login', '=', {login!r})]))"
        return self.shell(f"print({keys}.sudo()._generate(None, 'test', None))")

    def connect(self, **options):
        return psycopg.connect(host=self.folder / "postgres", user="odoo", dbname=self.database, **options)

    def sql(self, statement, *values):
        with self.connect() as database:
            database.execute(statement, values)

    def rows(self, model, fields, *domain):
        return list(self.admin.rows(model, domain, fields.split()))

    def find(self, model, **values):
        return self.rows(model, "id", *((name, "=", value) for name, value in values.items()))[0]["id"]

    def ref(self, name):
        module, name = name.split(".")
        return self.rows("ir.model.data", "res_id", ("module", "=", module), ("name", "=", name))[0]["res_id"]

    def make_all(self, model, rows):
        return self.call(model, "create", {"tracking_disable": True}, vals_list=list(rows))

    def make(self, model, **values):
        return self.make_all(model, [values])[0]

    def write(self, model, id, **values):
        self.call(model, "write", ids=[id], vals=values)

    def validate(self, transfers):
        """As the crew does. What is not reserved becomes a backorder."""
        if transfers:
            self.call(TRANSFER, "button_validate", {"skip_backorder": True, "skip_expired": True}, ids=transfers)

    def run_scheduler(self):
        self.call("stock.rule", "run_scheduler")


class Site:
    """A warehouse of its own, whose stock has a bulk and a pick area."""

    def __init__(self, odoo, **fields):
        self.odoo, self.code, self.products, self.faces, self.rules = odoo, f"W{secrets.token_hex(2)}", {}, {}, {}
        while odoo.rows("stock.warehouse", "id", ("code", "=", self.code)):
            self.code = f"W{secrets.token_hex(2)}"
        self.company = {"company_id": fields.get("company_id", odoo.ref("base.main_company"))}
        self.id = odoo.make("stock.warehouse", name=f"Warehouse {self.code}", code=self.code, **fields)
        names = "lot_stock_id view_location_id int_type_id in_type_id out_type_id pick_type_id delivery_steps"
        (self.warehouse,) = odoo.rows(
            "stock.warehouse", f"{names} wh_pack_stock_loc_id wh_output_stock_loc_id", ("id", "=", self.id)
        )
        self.stock = self.warehouse["lot_stock_id"]
        self.bulk, self.picking = self.locations(self.stock, "Bulk", "Pick")
        self.customer, self.vendor = (odoo.ref(f"stock.stock_location_{each}") for each in ("customers", "suppliers"))
        self.route = self.route_from(self.bulk)
        self.today = datetime.datetime.now(odoo.admin.zone).date()

    def moment(self, days_ago):
        return written(datetime.datetime.now(datetime.UTC) - datetime.timedelta(days_ago))

    def locations(self, parent, *names):
        return self.odoo.make_all(LOCATION, ({"name": name, "location_id": parent} | self.company for name in names))

    def route_from(self, source, goal=None, **fields):
        pull = {"location_src_id": source, "location_dest_id": goal or self.picking, "action": "pull"} | self.company
        pull |= {"name": "Restock", "picking_type_id": self.warehouse["int_type_id"]} | fields
        return self.odoo.make("stock.route", name="Restock", rule_ids=[(0, 0, pull)], **self.company)

    def add_products(self, skus, **fields):
        rows = ({"name": f"Goods {sku}", "default_code": sku, "is_storable": True} | fields for sku in skus)
        self.products |= zip(skus, self.odoo.make_all(PRODUCT, rows), strict=True)

    def add_rules(self, *rules):
        """Each is a sku, a location, its maximum, and perhaps other fields. The minimum is a quarter."""
        shared = self.company | {"route_id": self.route, "trigger": "manual"}
        rows = (
            shared
            | {
                "product_id": self.products[sku],
                "location_id": place,
                "product_min_qty": most // 4,
                "product_max_qty": most,
            }
            | dict(*more)
            for sku, place, most, *more in rules
        )
        return self.odoo.make_all(RULE, rows)

    def add_faces(self, targets, rule=(), **fields):
        """By sku. A product each, in a location of its own."""
        self.add_products(list(targets), **fields)
        self.faces |= zip(targets, self.locations(self.picking, *(f"P-{sku}" for sku in targets)), strict=True)
        rules = self.add_rules(*((sku, self.faces[sku], most, rule) for sku, most in targets.items()))
        self.rules |= zip(targets, rules, strict=True)

    def count(self, *counts):
        """Each is a sku, a location, what is found there, and perhaps the quant's other fields."""
        rows = [
            {"product_id": self.products[sku], "location_id": place, "inventory_quantity": units} | dict(*more)
            for sku, place, units, *more in counts
        ]
        quants = self.odoo.call(QUANT, "create", {"inventory_mode": True}, vals_list=rows)
        self.odoo.call(QUANT, "action_apply_inventory", {"inventory_mode": True}, ids=quants)

    def stock_up(self, on_hand, bulk=1000):
        """The faces' stock is the older, so that orders take it first."""
        self.count(*((sku, self.faces[sku], units) for sku, units in on_hand.items()))
        self.count(*((sku, self.bulk, bulk) for sku in on_hand))

    def lot(self, sku, name, days_left):
        values = {"product_id": self.products[sku], "expiration_date": self.moment(-days_left)}
        return {"lot_id": self.odoo.make("stock.lot", name=name, **values)}

    def transfer(self, origin, goal, *lines, steps="assign validate", days_ago=0, kind="int", **fields):
        """A line is a sku, a quantity and perhaps more fields of its move."""
        way = self.company | {"location_id": origin, "location_dest_id": goal}
        way["picking_type_id"] = self.warehouse[f"{kind}_type_id"]
        moves = [
            (0, 0, way | {"product_id": self.products[sku], "product_uom_qty": units} | dict(*more))
            for sku, units, *more in lines
        ]
        id = self.odoo.make(TRANSFER, move_ids=moves, scheduled_date=self.moment(days_ago), **way, **fields)
        for step in steps.split():
            if step == "validate":
                self.odoo.validate([id])
                done = self.odoo.rows(MOVE, "id", ("picking_id", "=", id))
                self.odoo.call(MOVE, "write", ids=[move["id"] for move in done], vals={"date": self.moment(days_ago)})
            else:
                self.odoo.call(TRANSFER, {"unreserve": "do_unreserve"}.get(step, f"action_{step}"), ids=[id])
        return id

    def order(self, *lines, origin=None, **options):
        """A customer's, in the first of the warehouse's steps."""
        zones = {"pick_ship": "wh_output_stock_loc_id", "pick_pack_ship": "wh_pack_stock_loc_id"}
        zone = self.warehouse.get(zones.get(self.warehouse["delivery_steps"]))
        return self.transfer(
            origin or self.stock, zone or self.customer, *lines, kind="pick" if zone else "out", **options
        )

    def add_history(self, quantities):
        """By sku, what was picked from bulk on each day up to yesterday. Bulk gets that much first."""
        self.count(*((sku, self.bulk, round(sum(days), 2)) for sku, days in quantities.items()))
        for ago in range(max(map(len, quantities.values())), 0, -1):
            if lines := [(sku, days[-ago]) for sku, days in quantities.items() if len(days) >= ago and days[-ago]]:
                self.order(*lines, origin=self.bulk, days_ago=ago)

    def copy_picks(self, picks):
        """Each is a sku, a moment in UTC and a quantity. They replace the site's one pick, and change no stock.

        Odoo would take hours to book a year, so they are copies of that pick, written into its database.
        """
        own = ("location_id", "=", self.bulk), ("location_dest_id", "=", self.customer)
        (first,) = self.odoo.rows(LINE, "move_id", *own)
        with self.odoo.connect() as database:
            move = "move int DEFAULT nextval('stock_move_id_seq')"
            database.execute(f"CREATE TEMPORARY TABLE picks (product int, moment timestamp, units numeric, {move})")
            with database.cursor().copy("COPY picks (product, moment, units) FROM STDIN") as copy:
                for sku, moment, units in picks:
                    copy.write_row((self.products[sku], moment, units))
            both = {"product_id": "product", "date": "moment", "quantity": "units"}
            for table, id, changes in (
                (
                    "stock_move",
                    first["move_id"],
                    both | {"id": "move", "product_qty": "units", "product_uom_qty": "units"},
                ),
                ("stock_move_line", first["id"], both | {"move_id": "move", "quantity_product_uom": "units"}),
            ):
                columns = [each.name for each in database.execute(f"SELECT * FROM {table} LIMIT 0").description]
                values = {name: f"first.{name}" for name in columns if name != "id"} | changes
                copies = f"SELECT {', '.join(values.values())} FROM picks, {table} first WHERE first.id = {id}"
                database.execute(f"INSERT INTO {table} ({', '.join(values)}) {copies}")
            database.execute("DELETE FROM stock_move_line WHERE id = %s", [first["id"]])
            database.execute("ANALYZE")

    def held(self, location):
        """By sku, as Odoo counts it."""
        ids, context = list(self.products.values()), {"location": location}
        rows = self.odoo.call(PRODUCT, "read", context, ids=ids, fields=["qty_available"])
        return {sku: row["qty_available"] for sku, row in zip(self.products, rows, strict=True)}

    def restocks(self, *domain, fields=""):
        """The moves of transfers to the pick area."""
        ways = ("location_dest_id", "child_of", self.picking), ("picking_id", "!=", False)
        return self.odoo.rows(MOVE, f"state location_dest_id product_qty picking_id {fields}", *ways, *domain)

    def do_restocks(self):
        self.odoo.validate(sorted({move["picking_id"] for move in self.restocks(OPEN)}))

    def let_a_day_pass(self):
        """Odoo's clock cannot be moved, so all that has happened to these products moves back by a day."""
        ids = list(self.products.values())
        for table in ("stock_move", "stock_move_line"):
            self.odoo.sql(f"UPDATE {table} SET date = date - interval '1 day' WHERE product_id = ANY(%s)", ids)
        earlier = "overlay(origin PLACING (substr(origin, 10, 10)::date - 1)::text FROM 10)"
        self.odoo.sql(
            f"UPDATE stock_move SET origin = {earlier} WHERE origin ^@ 'pickface 2' AND product_id = ANY(%s)", ids
        )
