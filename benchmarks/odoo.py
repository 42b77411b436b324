"""Through a real Odoo: `python -m benchmarks.odoo weeks DATA_FOLDER [WEEKS]`, or `speed [FACES]`."""

import contextlib
import datetime
import sys
import time
from collections import Counter
from functools import partial

import numpy as np

from benchmarks.connectors import AMPLE, first_served, forecasts_for, ship_orders, weeks, with_a_year
from pickface.questions.warm_up import warm_up
from pickface_service.connectors.odoo.faces import RULE
from pickface_service.connectors.odoo.history import LINE
from pickface_service.connectors.odoo.session import Session
from pickface_service.connectors.odoo.stock import OPEN
from pickface_service.connectors.odoo.transfers import TRANSFER
from pickface_service.connectors.odoo.warehouse import TO_MAKE_TASKS, Warehouse
from pickface_service.connectors.planners import in_this_process
from pickface_service.connectors.runs import HISTORY_DAYS, Connector
from pickface_service.connectors.settings import Settings
from tests.odoo import Site, started


def build(odoo, items):
    site, now = Site(odoo), datetime.datetime.now(datetime.UTC).replace(tzinfo=None)
    for some in (items[first : first + 250] for first in range(0, len(items), 250)):
        site.add_faces({item["sku"]: item["capacity"] for item in some})
        site.stock_up({item["sku"]: item["on_hand"] for item in some}, AMPLE)
    site.order((items[0]["sku"], 1), origin=site.bulk)
    picks = [
        (item["sku"], now - datetime.timedelta(ago), item["demand"]["quantities"][-ago])
        for ago in range(HISTORY_DAYS, 0, -1)
        for item in items
        if len(item["demand"]["quantities"]) >= ago and item["demand"]["quantities"][-ago]
    ]
    site.copy_picks(picks)
    return site, len(picks)


def connector_for(site, warehouse):
    session = Session(site.odoo.url, site.odoo.key, site.odoo.database)
    settings = Settings(defaults=warehouse["defaults"], labour=warehouse["labour"])
    return Connector(Warehouse(session, site.code, TO_MAKE_TASKS), settings, in_this_process)


def by_the_scheduler(site, order, level, capacity, forecast, slots):
    """What the crew cannot do is cancelled, so that tomorrow's transfers have tomorrow's quantities."""
    site.odoo.run_scheduler()
    rows = {face: row for row, face in enumerate(site.faces.values())}
    made = {rows[each["location_dest_id"]]: each["picking_id"] for each in site.restocks(OPEN)}
    left = first_served(order, np.array(sorted(made), dtype=int), level, capacity, forecast)[slots:]
    site.odoo.call(TRANSFER, "action_cancel", ids=[made[row] for row in left])


def play(warehouse, date, demand, start, points):
    items, days = warehouse["items"], []
    skus, capacity = [item["sku"] for item in items], np.array([item["capacity"] for item in items])
    forecasts = forecasts_for(warehouse, date, demand, start)
    with started("scheduler" if points else "pickface") as odoo:
        site, _ = build(odoo, items)

        def levels():
            return np.array(list(site.held(site.picking).values()))

        for sku, minimum in zip(skus, points[0], strict=True) if points else ():
            odoo.write(RULE, site.rules[sku], product_min_qty=float(minimum), trigger="auto")
        for day in range(start, demand.shape[1]):
            if points:
                slots = warehouse["labour"]["restocks_per_worker"]
                by_the_scheduler(site, points[1], levels(), capacity, forecasts[day - start], slots)
            else:
                connector_for(site, warehouse).plan(apply=True)
            site.do_restocks()
            ship_orders(site, skus, levels(), capacity, demand[:, day])
            today = ("state", "=", "done"), ("date", ">=", odoo.admin.start_of(site.today))
            lines = odoo.rows(LINE, "quantity location_dest_id", ("location_id", "=", site.bulk), *today)
            short = [each["quantity"] for each in lines if each["location_dest_id"] == site.customer]
            days.append((len(lines) - len(short), sum(short)))
            site.let_a_day_pass()
        odoo.call(RULE, "unlink", ids=list(site.rules.values()))  # Its folder may be kept for the next.
    return np.array(days)


@contextlib.contextmanager
def timed(label):
    wall, here = time.perf_counter(), time.process_time()
    yield
    print(
        f"  {label}: {time.perf_counter() - wall:.1f} s, of which {time.process_time() - here:.1f} s of CPU here",
        flush=True,
    )


def speed(faces=5000):
    warehouse = with_a_year(faces)
    with started("speed") as odoo:
        site, picks = build(odoo, warehouse["items"])
        print(f"{faces} faces, each in a location of its own, and {picks:,} picks in {HISTORY_DAYS} days", flush=True)
        for days in (1, HISTORY_DAYS):
            with timed(f"Logging in and reading, with {days} days of picks"):
                snapshot = connector_for(site, warehouse).system.read(days)
        with timed("The baseline, which reads the picks alone, as records in pages"):
            picked, way = Counter(), (("location_id", "=", site.bulk), ("location_dest_id", "=", site.customer))
            for line in odoo.admin.rows(LINE, way, ["product_id", "quantity_product_uom", "date"]):
                picked[line["product_id"]] += line["quantity_product_uom"]
        assert all(picked[site.products[each.sku]] == sum(each.history) for each in snapshot.products)
        with timed("A whole run with --apply"):
            print(f"  {len(connector_for(site, warehouse).plan(apply=True).tasks)} tasks")
        with timed("A whole run that writes the levels"):
            connector_for(site, warehouse).levels(apply=True)


if __name__ == "__main__":
    warm_up()
    {"weeks": partial(weeks, play, "Odoo's scheduler"), "speed": speed}[sys.argv[1]](*sys.argv[2:])
