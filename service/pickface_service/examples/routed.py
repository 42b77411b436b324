"""Made-up sites with travel, for the examples and the benchmarks."""

import datetime

import numpy as np

from pickface_service.examples.sites import MONDAY, Document, grocery_site
from pickface_service.sheets import write_csv

DEPOT = {"location": "depot", "latitude": 51.44, "longitude": 5.47}
METRES_A_DEGREE = 111_195
LITRES = 1_000


def town(containers: int, villages: int | None, seed: int = 0, trucks: int = 2, width: float = 24_000) -> Document:
    """Containers of 1,000 litres in a square of this many metres around the depot: in villages, or else evenly.

    Each takes from 5 to 25 days to fill. A truck holds 20 full ones, drives at 30 km/h and works for seven hours.
    """
    rng = np.random.default_rng(seed)
    places = rng.uniform(-width / 2, width / 2, (villages or containers, 2))
    if villages:
        places = places[rng.integers(villages, size=containers)] + rng.normal(0, 400, (containers, 2))
    east, north = places.T / METRES_A_DEGREE
    latitudes, longitudes = 51.44 + north, 5.47 + east / np.cos(np.radians(51.44))
    means, levels = LITRES / np.exp(rng.uniform(np.log(5), np.log(25), containers)), rng.integers(0, LITRES, containers)
    columns = latitudes.round(5), longitudes.round(5), means.round(1), levels
    items = [
        {
            "sku": f"bin-{index}",
            "latitude": latitude,
            "longitude": longitude,
            "capacity": LITRES,
            "fill_level": level,
            "demand": {"kind": "normal", "mean": mean, "sd": round(0.3 * mean, 1)},
        }
        for index, (latitude, longitude, mean, level) in enumerate(
            zip(*(each.tolist() for each in columns), strict=True), start=1
        )
    ]
    return {
        "holds": "waste",
        "shortage": "backlog",
        "defaults": {"restock_cost": 3, "restock_minutes": 3, "bulk_pick_cost": 0.5},
        "items": items,
        "labour": {"staff": trucks, "minutes_per_worker": 420},
        "travel": {"start": DEPOT, "metres_per_minute": 500, "cost_per_minute": 1, "load": 20 * LITRES},
    }


def sensors_file() -> str:
    columns = {"Container": "sku", "Latitude": "latitude", "Longitude": "longitude", "Volume (l)": "capacity"}
    rows = [
        {title: item[name] for title, name in columns.items()}
        | {"Fill level (%)": round(100 * item["fill_level"] / LITRES)}
        for item in town(120, 8)["items"]
    ]
    return write_csv(list(rows[0]), rows)


def rises_file() -> str:
    """Eight weeks, with a column for each day."""
    rng, today = np.random.default_rng(0), datetime.date.fromisoformat(MONDAY)
    days = [str(today - datetime.timedelta(back)) for back in range(56, 0, -1)]
    rows = [
        {"Container": item["sku"]}
        | {day: max(round(rng.normal(item["demand"]["mean"], item["demand"]["sd"])), 0) for day in days}
        for item in town(120, 8)["items"]
    ]
    return write_csv(["Container", *days], rows)


def warehouse_with_carts(faces: int, seed: int = 0, cart: int = 6, staff: int | None = None) -> Document:
    """The grocery in aisles of 60 metres, with its bulk stock in as many aisles beside them.

    A cart holds about so many restocks. The pick sequence goes up one aisle and down the next.
    """
    site, rng = grocery_site(faces, seed=seed), np.random.default_rng([seed, 2])
    aisles = -(-faces // 100)
    for index, item in enumerate(site["items"]):
        (aisle, bay), (bulk_aisle, bulk_bay) = divmod(index, 100), divmod(int(rng.integers(faces)), 100)
        y = 0.6 * (99 - bay if aisle % 2 else bay) + 0.3
        source = {
            "location": f"B{bulk_aisle + 1:02}-{bulk_bay + 1:03}",
            "lot": f"L{rng.integers(10_000):04}",
            "quantity": 10 * item["capacity"],
            "position": [3.0 * (aisles + bulk_aisle + 1), round(0.6 * bulk_bay + 0.3, 1)],
        }
        item |= {
            "location": f"A{aisle + 1:02}-{bay + 1:03}",
            "position": [3.0 * aisle, round(y, 1)],
            "pick_sequence": index,
        }
        item |= {"sources": [source], "unit_volume": round(float(rng.uniform(60, 180)) / item["capacity"], 3)}
    travel = {"start": [3.0 * aisles, 0], "metres_per_minute": 60, "cost_per_minute": 1, "load": 100 * cart}
    return site | {
        "defaults": {"restock_cost": 3, "restock_minutes": 3, "bulk_pick_cost": 2},
        "labour": {"staff": staff or -(-faces // 300), "minutes_per_worker": 420},
        "travel": travel | {"metric": "aisles", "cross_aisles": [0, 60]},
    }
