"""A real Tryton on loopback, and warehouses in it, for the tests and the benchmarks."""

import contextlib
import datetime
import itertools
import os
import socket
import sqlite3
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from pickface_service.connectors.tryton.session import Session
from tests.postgres import postgresql, program
from tests.running import free_port, until

PROGRAMS = Path(sys.executable).parent
ADMIN_PASSWORD, PASSWORD = "admin-s3cret-9d1", "planner-s3cret-4f7"
INTERNAL, OUT, MOVE, ORDER_POINT = "stock.shipment.internal", "stock.shipment.out", "stock.move", "stock.order_point"
DEMO = Path(__file__).parents[1] / "examples/tryton_demo.py"


def _environment(folder, **settings):
    own = {f"TRYTOND_{name.upper()}": str(value) for name, value in {"database__path": folder, **settings}.items()}
    return {name: value for name, value in os.environ.items() if not name.startswith("TRYTON")} | own


@contextlib.contextmanager
def on_postgresql():
    """Gives the URI of a new server with an empty database `site`."""
    # Tryton's installation asks the catalogue a lot, which is slow while that has no statistics.
    with postgresql("--fsync=off", "--jit=off", "--autovacuum_naptime=2") as server:
        yield server.uri


def run_client(name, uri, *flags):
    """One of PostgreSQL's, on the database `site`."""
    subprocess.run([program(name), "-d", f"{uri}&dbname=site", *flags], check=True)


def make_database(folder, uri="sqlite://"):
    """With the demo's company, user and warehouse. It takes most of a minute."""
    (folder / "site.sqlite").touch()
    (folder / "password").write_text(ADMIN_PASSWORD)
    flags = "-d", "site", "-u", "stock_supply", "--activate-dependencies", "--email", "admin@example.com", "--password"
    environment = _environment(folder, database__uri=uri) | {"TRYTONPASSFILE": str(folder / "password")}
    subprocess.run([PROGRAMS / "trytond-admin", *flags], env=environment, check=True)
    with Tryton(folder, database__uri=uri) as tryton:
        passwords = {"TRYTON_ADMIN_PASSWORD": ADMIN_PASSWORD, "PICKFACE_TRYTON_PASSWORD": PASSWORD}
        subprocess.run([sys.executable, DEMO, tryton.url], env=os.environ | passwords, check=True, capture_output=True)


def copy_database(source, folder):
    """Some of it may be in the write-ahead log."""
    folder.mkdir(exist_ok=True)
    old, new = (sqlite3.connect(each / "site.sqlite") for each in (source, folder))
    with contextlib.closing(old), contextlib.closing(new):
        old.backup(new)
    return folder


class Tryton:
    def __init__(self, folder, command=(PROGRAMS / "trytond",), **settings):
        port, self.log_file, self._names = free_port(), folder / "trytond.log", itertools.count(1)
        self.origin, self.url = f"http://127.0.0.1:{port}", f"http://127.0.0.1:{port}/site"
        self.uri = settings.get("database__uri")
        environment = _environment(folder, web__listen=f"127.0.0.1:{port}", **settings)
        with self.log_file.open("w") as log:
            self.process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)

        def listens():
            assert self.process.poll() is None, self.log_file.read_text()
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        try:
            until(listens)
            self.admin = Session(self.url, "admin", ADMIN_PASSWORD)
        except BaseException:
            self.__exit__()
            raise
        self.call = self.admin.call

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def name(self, prefix):
        return f"{prefix}{next(self._names)}"

    def rows(self, model, fields, *domain, **context):
        return list(self.admin.rows(model, domain, fields.split(), **context))

    def find(self, model, **values):
        return self.rows(model, "id", *((name, "=", value) for name, value in values.items()))[0]["id"]

    def make(self, model, **values):
        return self.call(model, "create", [values])[0]

    def steps(self, model, ids, steps):
        for step in steps.split() if ids else ():
            self.call(model, step, ids)


class Site:
    """A warehouse of its own. Without a `picking` location, orders are picked from all of its storage."""

    def __init__(self, tryton, picking=True, output=True):
        self.tryton, self.code, self.products, self.faces, self.points = tryton, tryton.name("W"), {}, {}, {}
        self.company, self.units = {"company": tryton.admin.context["company"]}, {}
        self.storage, self.input = self.locations(None, "Storage", "Input")
        self.output = self.locations(None, "Output")[0] if output else self.storage
        self.bulk, self.picking = self.locations(self.storage, "Bulk", "Pick")
        zones = {"storage_location": self.storage, "input_location": self.input, "output_location": self.output}
        self.warehouse = tryton.make("stock.location", name="Warehouse", code=self.code, type="warehouse", **zones)
        tryton.call("stock.location", "write", list(set(zones.values())), {"parent": self.warehouse})
        if picking:
            tryton.call("stock.location", "write", [self.warehouse], {"picking_location": self.picking})
        self.picked_from = self.picking if picking else self.storage
        self.lost, self.customer = (tryton.find("stock.location", type=kind) for kind in ("lost_found", "customer"))

    @property
    def today(self):
        return self.tryton.call("ir.date", "today")

    def locations(self, parent, *names):
        return self.tryton.call("stock.location", "create", [{"name": name, "parent": parent} for name in names])

    def add_products(self, skus, unit="Unit", **fields):
        """They have names and no codes, since a code must be unique in the database."""
        unit = self.tryton.find("product.uom", name=unit)
        templates = [{"name": sku, "default_uom": unit, "products": [("create", [{}])]} | fields for sku in skus]
        made = self.tryton.call("product.template", "create", templates)
        variants = self.tryton.rows("product.product", "template", ("template", "in", made))
        by_template = {row["template"]: row["id"] for row in variants}
        self.products |= {sku: by_template[template] for sku, template in zip(skus, made, strict=True)}
        self.units |= dict.fromkeys(skus, unit)

    def add_points(self, *points):
        """Each is a sku, a location, and the order point's other fields."""
        shared = self.company | {"type": "internal", "provisioning_location": self.bulk}
        rows = [shared | {"product": self.products[sku], "location": place} | more for sku, place, more in points]
        return self.tryton.call(ORDER_POINT, "create", rows)

    def add_faces(self, targets, unit="Unit", **fields):
        """By sku. A product each, in a location of its own, with a minimum of a quarter."""
        self.add_products(list(targets), unit, **fields)
        self.faces |= zip(targets, self.locations(self.picking, *(f"P-{sku}" for sku in targets)), strict=True)
        levels = {sku: {"min_quantity": target // 4, "target_quantity": target} for sku, target in targets.items()}
        self.points |= zip(
            targets, self.add_points(*((sku, self.faces[sku], levels[sku]) for sku in targets)), strict=True
        )

    def _move(self, sku, quantity, more=None):
        return {"product": self.products[sku], "unit": self.units[sku], "quantity": quantity} | (more or {})

    def transfers(self, ways, steps="wait assign_force do", **fields):
        """Each way is an origin, a goal, and lines of a sku, a quantity and perhaps more fields."""
        shipments = []
        for origin, goal, lines in ways:
            way = self.company | {"from_location": origin, "to_location": goal}
            shipments.append(way | {"moves": [("create", [way | self._move(*line) for line in lines])]} | fields)
        self.tryton.steps(INTERNAL, ids := self.tryton.call(INTERNAL, "create", shipments), steps)
        return ids

    def transfer(self, origin, goal, *lines, steps="wait assign_force do", **fields):
        return self.transfers([(origin, goal, lines)], steps, **fields)[0]

    def stock_up(self, on_hand, bulk=1000):
        faces = [(self.lost, self.faces[sku], [(sku, units)]) for sku, units in on_hand.items() if units]
        self.transfers([(self.lost, self.bulk, [(sku, bulk) for sku in on_hand]), *faces])

    def add_history(self, quantities):
        """By sku, what was picked from bulk on each day up to yesterday. Bulk gets that much first."""
        today = self.today
        lines = [
            (sku, units, {"effective_date": today - datetime.timedelta(len(days) - day)})
            for sku, days in quantities.items()
            for day, units in enumerate(days)
            if units
        ]
        totals = [(sku, round(sum(days), 2)) for sku, days in quantities.items()]
        self.transfers([(self.lost, self.bulk, totals), (self.bulk, self.output, lines)])

    def order(self, *lines, days_ago=0, steps=None, origin=None):
        """A customer's shipment. Without `steps`, it is picked and sent."""
        tryton, date = self.tryton, self.today - datetime.timedelta(days_ago)
        if not hasattr(self, "party"):
            self.party = tryton.make("party.party", name="Customer", addresses=[("create", [{}])])
        way = self.company | {"from_location": self.output, "to_location": self.customer, "planned_date": date}
        way |= {"unit_price": Decimal(1), "currency": tryton.find("currency.currency")}
        fields = {"customer": self.party, "delivery_address": tryton.find("party.address", party=self.party)}
        fields |= {"warehouse": self.warehouse, "warehouse_output": self.output, "planned_date": date}
        fields |= {"warehouse_storage": origin or self.picked_from, **({} if steps else {"effective_date": date})}
        shipment = tryton.make(
            OUT, moves=[("create", [way | self._move(*line) for line in lines])], **fields, **self.company
        )
        tryton.steps(OUT, [shipment], steps or f"wait assign_try {'pick' * (self.output != self.picked_from)} pack do")
        return shipment

    def supply(self):
        """Runs Tryton's own planner, which proposes shipments."""
        ask, context = self.tryton.admin.ask, self.tryton.admin.context
        late_orders = {
            "name": f"stock.supply..customer@{self.today}",
            "user": self.tryton.find("res.user", login="admin"),
        }
        self.tryton.make("res.user.warning", **late_orders)  # As a user who clicks past that warning.
        run, _, _ = ask("supply", "wizard.stock.supply.create", context)
        ask(
            "supply",
            "wizard.stock.supply.execute",
            run,
            {"start": {"warehouses": [self.warehouse]}},
            "create_",
            context,
        )

    def held(self, location, skus=None):
        """By sku, as Tryton counts it for one location."""
        ids = {self.products[sku]: sku for sku in skus or self.products}
        context = {"locations": [location], "stock_date_end": self.today}
        rows = self.tryton.rows("product.product", "quantity", ("id", "in", list(ids)), **context)
        return {ids[row["id"]]: row["quantity"] for row in rows}

    def shipments(self, *domain, fields="reference state to_location"):
        """The internal ones from bulk to the picking area."""
        ways = ("from_location", "=", self.bulk), ("to_location", "child_of", [self.picking], "parent")
        return self.tryton.rows(INTERNAL, fields, *ways, *domain)
