"""A made-up depot that supplies three shops once a week, as a request and as files."""

import datetime
import itertools

import numpy as np

from pickface_service.examples.sites import MONDAY, Document
from pickface_service.sheets import write_csv

LEAD_TIMES = {"harbour": 1, "market": 1, "island": 2}
PRODUCTS = {"tea": (14, 6), "coffee": (22, 6), "cocoa": (4, 1), "honey": (2, 1), "jam": (7, 4), "teapot": (0.6, 1)}
WEEKS = 112
COSTS = {"restock_cost": 1, "bulk_pick_cost": 3, "holding_cost": 0.25}


def _monday(weeks_on: int) -> datetime.date:
    return datetime.date.fromisoformat(MONDAY) + datetime.timedelta(weeks=weeks_on)


def depot() -> Document:
    """Sales rise in the weeks before Christmas, and an item is now and then out of stock."""
    rng, items = np.random.default_rng(0), []
    season = np.array([1.8 if _monday(week).isocalendar().week in (49, 50, 51) else 1 for week in range(-WEEKS, 0)])
    for (shop, lead_time), (product, (usual, pack)) in itertools.product(LEAD_TIMES.items(), PRODUCTS.items()):
        mean = usual * rng.uniform(0.6, 1.5)
        sold = np.where(rng.random(WEEKS) < 0.02, np.array(None), rng.poisson(season * rng.gamma(12, mean / 12, WEEKS)))
        item = {"sku": f"{shop}-{product}", "zone": shop, "on_hand": round(mean * rng.uniform(1.3, 2.5))}
        item |= {"capacity": round(8 * usual) + 6, "pack_size": pack, "lead_time": lead_time}
        if lead_time > 1:
            item["on_order"] = [{"date": str(_monday(1)), "quantity": pack * max(round(mean / pack), 1)}]
        items.append(item | {"demand": {"kind": "history", "quantities": sold.tolist()}})
    return {"date": MONDAY, "warehouse": {"period": "week", "defaults": dict(COSTS), "items": items}}


def shops_file() -> str:
    return write_csv(["sku", "zone", "on_hand", "capacity", "pack_size", "lead_time"], depot()["warehouse"]["items"])


def transfers_file() -> str:
    rows = [
        {"sku": item["sku"], "on_order": line["quantity"], "arrives": line["date"]}
        for item in depot()["warehouse"]["items"]
        for line in item.get("on_order", ())
    ]
    return write_csv(["sku", "on_order", "arrives"], rows)


def weeks_file() -> str:
    mondays, rows = [str(_monday(week)) for week in range(-WEEKS, 0)], []
    for item in depot()["warehouse"]["items"]:
        sold = ("OOS" if units is None else units for units in item["demand"]["quantities"])
        rows.append({"sku": item["sku"], **dict(zip(mondays, sold, strict=True))})
    return write_csv(["sku", *mondays], rows)
