"""Reading the real demand, and choosing the capacities and labour that it lacks."""

import bisect
import csv
import datetime

import numpy as np

DATA_SETS = ("bakery_chain.csv", "online_retail.csv")
REPLAYED_DAYS = 140


def read_lines(path, hours=(0, 24)):
    """The skus, the first day, and the units by sku, day and wave. The outer waves also get what lies outside."""
    with path.open(newline="") as file:
        rows = [
            (datetime.datetime.fromisoformat(r["date"]), r["sku"], int(r["quantity"])) for r in csv.DictReader(file)
        ]
    skus = {sku: row for row, sku in enumerate(sorted({sku for _, sku, _ in rows}))}
    first, last = min(rows)[0].date(), max(rows)[0].date()
    demand = np.zeros((len(skus), (last - first).days + 1, len(hours) - 1), dtype=np.int64)
    for moment, sku, quantity in rows:
        demand[skus[sku], (moment.date() - first).days, bisect.bisect(hours[1:-1], moment.hour)] += quantity
    return list(skus), first, demand


def read_demand(path):
    """The same with a row a sku and a column a day. Days without a row are zeros."""
    skus, first, demand = read_lines(path)
    return skus, first, demand[:, :, 0]


def site_for(skus, past, slots_per_face, days_held=(3, 12), seed=0):
    """Faces that hold so many days of the past's mean demand. A history starts at its item's first sale.

    The crew works on every day, also where the site never picks.
    """
    rng = np.random.default_rng(seed)
    histories = [row[np.argmax(row > 0) :] if row.any() else row[:0] for row in past]
    means = np.array([row.mean() if len(row) else past.mean() for row in histories])
    capacities = np.maximum(np.ceil(means * rng.uniform(*days_held, len(skus))), 2).astype(int).tolist()
    items = [
        {
            "sku": sku,
            "capacity": capacity,
            "on_hand": int(rng.integers(capacity // 4, capacity + 1)),
            "demand": {"kind": "history", "quantities": history.tolist()},
        }
        for sku, capacity, history in zip(skus, capacities, histories, strict=True)
    ]
    labour = {"staff_by_weekday": [1] * 7, "restocks_per_worker": round(slots_per_face * len(skus))}
    return {"defaults": {"restock_cost": 6, "bulk_pick_cost": 2}, "items": items, "labour": labour}


def moving_average(past):
    """The next seven days, a column each: four weeks' mean, times the weekday's share of the last 52 weeks."""
    weeks = min(past.shape[1] // 7, 52)
    pattern = past[:, -7 * weeks :].reshape(len(past), weeks, 7).sum(axis=1)
    return past[:, -28:].mean(axis=1, keepdims=True) * 7 * pattern / np.maximum(pattern.sum(axis=1, keepdims=True), 1)
