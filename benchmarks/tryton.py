"""Through a real Tryton: `python -m benchmarks.tryton weeks DATA_FOLDER [WEEKS]`, or `speed [FACES]`."""

import contextlib
import datetime
import sqlite3
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.connectors import AMPLE, first_served, forecasts_for, ship_orders, weeks, with_a_year
from pickface.questions.warm_up import warm_up
from pickface_service.connectors.planners import in_this_process
from pickface_service.connectors.request import Requests
from pickface_service.connectors.runs import HISTORY_DAYS, Connector
from pickface_service.connectors.settings import Settings
from pickface_service.connectors.tryton.session import Session
from pickface_service.connectors.tryton.warehouse import TO_MAKE_TASKS, Warehouse
from tests.tryton import INTERNAL, MOVE, ORDER_POINT, PASSWORD, Site, Tryton, copy_database, make_database

# trytond as it is, but for its calendar: today is the day in a file. It logs each call.
WITH_A_CALENDAR = """
import datetime, logging, pathlib, sys
from trytond.cli import main
from trytond.ir.date import Date
logging.getLogger("werkzeug").setLevel(logging.INFO)
calendar = pathlib.Path(sys.argv.pop())
Date.today = staticmethod(lambda timezone=None: datetime.date.fromisoformat(calendar.read_text()))
main()
"""


@contextlib.contextmanager
def tryton_on(today, database):
    with tempfile.TemporaryDirectory() as name:
        (calendar := copy_database(database, Path(name)) / "today").write_text(str(today))
        with Tryton(calendar.parent, [sys.executable, "-c", WITH_A_CALENDAR, calendar]) as tryton:
            tryton.calendar = calendar
            yield tryton


def build(tryton, items, today):
    """Booking them in Tryton would take too long, so the earlier picks are copies of one, written into its database."""
    site, past = Site(tryton), {item["sku"]: item["demand"]["quantities"][::-1][:HISTORY_DAYS] for item in items}
    for some in (items[first : first + 50] for first in range(0, len(items), 50)):
        site.add_faces({item["sku"]: item["capacity"] for item in some})
        site.stock_up({item["sku"]: item["on_hand"] + sum(past[item["sku"]]) for item in some}, AMPLE)
    model = site.transfer(site.bulk, site.output, (items[0]["sku"], 1), effective_date=today - datetime.timedelta(9999))
    picks = [
        (site.products[sku], site.faces[sku], units, units, str(today - datetime.timedelta(ago)))
        for sku, days in past.items()
        for ago, units in enumerate(days, start=1)
        if units
    ]
    same = "create_uid, create_date, company, unit, to_location, state"
    with contextlib.closing(sqlite3.connect(tryton.calendar.parent / "site.sqlite")) as database, database:
        (first,) = database.execute("SELECT id FROM stock_move WHERE shipment = ?", [f"{INTERNAL},{model}"]).fetchone()
        database.executemany(
            f"INSERT INTO stock_move (product, from_location, quantity, internal_quantity, effective_date, {same}) "
            f"SELECT ?, ?, ?, ?, ?, {same} FROM stock_move WHERE id = {first}",
            sorted(picks, key=lambda pick: pick[-1]),
        )
    return site, len(picks)


def connector_for(site, warehouse, stack):
    session = stack.enter_context(contextlib.closing(Session(site.tryton.url, "pickface", PASSWORD)))
    settings = Settings(defaults=warehouse["defaults"], labour=warehouse["labour"])
    return Connector(Warehouse(session, site.code, TO_MAKE_TASKS), settings, in_this_process)


def by_order_points(site, order, level, capacity, forecast, slots):
    site.supply()
    rows = {face: row for row, face in enumerate(site.faces.values())}
    proposed = {rows[each["to_location"]]: each["id"] for each in site.shipments(("state", "=", "request"))}
    served = first_served(order, np.array(sorted(proposed), dtype=int), level, capacity, forecast)[:slots]
    site.tryton.steps(INTERNAL, [proposed[row] for row in served], "draft wait assign_try")


def play(database, warehouse, date, demand, start, points):
    """By day, the restocks and the units short, as Tryton has booked them. Without `points`, pickface plans."""
    items, days = warehouse["items"], []
    skus, capacity = [item["sku"] for item in items], np.array([item["capacity"] for item in items])
    forecasts = forecasts_for(warehouse, date, demand, start)
    with tryton_on(date, database) as tryton:
        site, _ = build(tryton, items, date)

        def levels():
            held = site.held(site.picking)
            return np.array([held[sku] for sku in skus])

        for sku, minimum in zip(skus, points[0], strict=True) if points else ():
            tryton.call(ORDER_POINT, "write", [site.points[sku]], {"min_quantity": float(minimum)})
        for day in range(start, demand.shape[1]):
            tryton.calendar.write_text(str(today := date + datetime.timedelta(day - start)))
            if points:
                slots = warehouse["labour"]["restocks_per_worker"]
                by_order_points(site, points[1], levels(), capacity, forecasts[day - start], slots)
            else:
                with contextlib.ExitStack() as stack:
                    connector_for(site, warehouse, stack).plan(apply=True)
            tryton.steps(INTERNAL, [each["id"] for each in site.shipments(("state", "=", "assigned"))], "do")
            ship_orders(site, skus, levels(), capacity, demand[:, day])
            done = ("state", "=", "done"), ("effective_date", "=", today), ("from_location", "=", site.bulk)
            moves = tryton.rows(MOVE, "quantity to_location", *done)
            short = [each["quantity"] for each in moves if each["to_location"] == site.output]
            days.append((len(moves) - len(short), sum(short)))
    return np.array(days)


@contextlib.contextmanager
def timed(label, tryton):
    """Processor seconds and calls stay comparable on a busy machine."""

    def clocks():
        server, calls = psutil.Process(tryton.process.pid).cpu_times(), tryton.log_file.read_text().count("POST /")
        return np.array([time.perf_counter(), time.process_time(), server.user + server.system, calls])

    began = clocks()
    yield
    wall, here, there, calls = clocks() - began
    print(f"  {label}: {wall:.2f} s; CPU {here:.2f} s here and {there:.2f} s in Tryton; {calls:.0f} calls", flush=True)


def speed(database, faces=1000):
    warehouse, today = with_a_year(faces), datetime.date.today()
    with tryton_on(today, database) as tryton, contextlib.ExitStack() as stack:
        site, picks = build(tryton, warehouse["items"], today)
        print(f"{faces} faces, each in a location of its own, and {picks:,} picks in {HISTORY_DAYS} days")
        connector = connector_for(site, warehouse, stack)

        def quantity(product, face):
            context = {"locations": [face], "with_childs": False, "stock_date_end": today}
            return connector.system.session.call("product.product", "read", [product], ["quantity"], **context)[0][
                "quantity"
            ]

        for days in (1, 91, HISTORY_DAYS):
            with timed(f"Reading, with {days} days of picks", tryton):
                snapshot = connector.system.read(days)
        with timed("Planning", tryton):
            plan = in_this_process("/decide", Requests(snapshot, connector.settings).morning())
        with timed("The baseline, which reads the stock alone with a call for each face", tryton):
            each = [quantity(site.products[sku], face) for sku, face in site.faces.items()]
        assert each == [product.faces[0].on_hand for product in snapshot.products]
        with timed(f"A whole run that makes {len(plan.restocks)} tasks", tryton):
            connector.plan(apply=True)
        with timed("A whole run that writes the levels", tryton):
            connector.levels(apply=True)


if __name__ == "__main__":
    warm_up()
    with tempfile.TemporaryDirectory() as scratch:
        make_database(Path(scratch))
        played = partial(weeks, partial(play, Path(scratch)), "Tryton's planner")
        {"weeks": played, "speed": partial(speed, Path(scratch))}[sys.argv[1]](*sys.argv[2:])
