"""Template files for an import, with half a year of made-up demand."""

import datetime

import numpy as np

from pickface_service.examples.sites import GROCERY_WEEK, MONDAY, grocery_site, with_volumes
from pickface_service.sheets import write_csv

FACES, DAYS = 60, 182


def faces_file() -> str:
    items = with_volumes(grocery_site(FACES))["items"]
    for place, item in enumerate(items):
        item |= {
            "zone": "ambient" if place % 3 else "chilled",
            "pick_sequence": 10 * place,
            "on_hand": item["on_hand"] * 2 // 3,
            "min": item["capacity"] // 4,
        }
    columns = ["sku", "location", "zone", "pick_sequence", "on_hand", "capacity", "min", "pack_size", "unit_volume"]
    return write_csv(columns, items)


def demand_file() -> str:
    items, rng, rows = grocery_site(FACES)["items"], np.random.default_rng(0), []
    mean, variance = (np.array([item["demand"][name] for item in items]) for name in ("mean", "variance"))
    for back in range(DAYS, 0, -1):
        date = datetime.date.fromisoformat(MONDAY) - datetime.timedelta(back)
        sold = rng.negative_binomial(
            GROCERY_WEEK[date.weekday()] * mean**2 / (variance - mean), mean / variance
        ).tolist()
        rows += [
            {"date": str(date), "sku": item["sku"], "quantity": units}
            for item, units in zip(items, sold, strict=True)
            if units
        ]
    return write_csv(["date", "sku", "quantity"], rows)


def events_file() -> str:
    """The demand file has no past event to learn from, so each states its factor."""
    offer = {"name": "spring offer", "start": "2026-03-04", "end": "2026-03-10", "factor": 2.5}
    rows = [offer | {"sku": item["sku"]} for item in grocery_site(FACES)["items"][:6]]
    rows.append({"name": "late opening", "start": "2026-03-13", "factor": 1.2})
    return write_csv(["name", "start", "end", "sku", "factor"], rows)
