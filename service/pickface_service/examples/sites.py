"""Made-up sites, for the examples and the benchmarks."""

import datetime
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

Document = dict[str, Any]

MONDAY = "2026-03-02"
GROCERY_WEEK = [0.9, 0.8, 0.85, 1.0, 1.3, 1.45, 0.7]
ZONES = ("ambient", "chilled", "frozen", "bulky", "secure")


def small_warehouse() -> Document:
    faces = [
        ("A-100", 14, 60, 12, {"kind": "negative_binomial", "mean": 9, "variance": 30}),
        ("A-220", 3, 48, 6, {"kind": "poisson", "mean": 7}),
        ("B-7", 8, 40, 10, {"kind": "poisson", "mean": 8}),
        ("B-31", 70, 96, 24, {"kind": "gamma", "shape": 4, "scale": 3}),
        ("C-12", 25, 200, 50, {"kind": "normal", "mean": 30, "sd": 8, "weekday_factors": GROCERY_WEEK}),
        ("C-90", 5, 20, 24, {"kind": "uniform", "low": 2, "high": 8}),
    ]
    items = [
        dict(sku=sku, location=f"01-02-{place:02}", on_hand=on_hand, capacity=capacity, pack_size=pack, demand=demand)
        for place, (sku, on_hand, capacity, pack, demand) in enumerate(faces, start=1)
    ]
    return {
        "defaults": {"restock_cost": 6, "bulk_pick_cost": 2},
        "items": items,
        "labour": {"staff": 1, "restocks_per_worker": 3, "staff_cost": 60, "flex_cost": 90, "max_flex": 1},
    }


def waste_site(seed: int, trucks: int = 5, correlation: float | None = None) -> Document:
    """100 containers of 1,000 litres, each filling by 80 to 120 a day with an sd of a quarter of that."""
    rng = np.random.default_rng(seed)
    dependence = {"dependence": {"kind": "normal_correlation", "correlation": correlation}} if correlation else {}
    items = [
        {
            "sku": f"bin-{index}",
            "on_hand": int(rng.integers(0, 1001)),
            "capacity": 1000,
            "demand": {"kind": "normal", "mean": mean, "sd": mean / 4, **dependence},
        }
        for index, mean in enumerate(rng.uniform(80, 120, 100).round(1).tolist())
    ]
    return {
        "holds": "waste",
        "shortage": "backlog",
        "defaults": {"restock_cost": 0, "bulk_pick_cost": 1},
        "items": items,
        "labour": {"staff": trucks, "restocks_per_worker": 2, "staff_cost": 150},
    }


def without_counts(site: Document) -> Document:
    """Each face was last seen when it was filled, about as long ago as its stock now suggests."""
    items = [
        item
        | {
            "on_hand": item["capacity"],
            "count_age": max(round((item["capacity"] - item["on_hand"]) / item["demand"]["mean"]), 1),
        }
        for item in site["items"]
    ]
    return site | {"items": items, "counted": "at_restock"}


def grocery_site(faces: int, slots_per_face: float = 0.13, flex: bool = False, seed: int = 0) -> Document:
    """Skewed means, overdispersed demand, a weekly pattern, mixed packs, and faces that hold 3 to 12 days of demand."""
    rng = np.random.default_rng(seed)
    means = np.clip(rng.lognormal(1.5, 0.95, faces), 0.2, 150).round(2)
    variances = (means * rng.uniform(1.5, 4, faces)).round(2)
    packs = rng.choice([1, 4, 6, 12, 24], faces, p=[0.2, 0.15, 0.3, 0.25, 0.1])
    capacities = np.maximum(np.ceil(means * rng.uniform(3, 12, faces)), 2 * packs).astype(int)
    columns = (means, variances, packs, capacities, rng.integers(capacities // 5, capacities + 1))
    items = [
        {
            "sku": f"G-{index:05}",
            "location": f"{index // 200 + 1:02}-{index // 5 % 40 + 1:02}-{index % 5 + 1}",
            "on_hand": on_hand,
            "capacity": capacity,
            "pack_size": pack,
            "demand": {
                "kind": "negative_binomial",
                "mean": mean,
                "variance": variance,
                "weekday_factors": GROCERY_WEEK,
            },
        }
        for index, (mean, variance, pack, capacity, on_hand) in enumerate(
            zip(*(c.tolist() for c in columns), strict=True)
        )
    ]
    staff = max(round(slots_per_face * faces / 10), 1)
    labour = {"staff": staff, "restocks_per_worker": 10, "staff_cost": 60, "flex_cost": 90, "max_flex": staff * flex}
    return {"defaults": {"restock_cost": 6, "bulk_pick_cost": 2}, "items": items, "labour": labour}


def zoned_site(faces: int, crews: int = 3, slots_per_face: float = 0.13, flex: bool = False, seed: int = 0) -> Document:
    """The grocery in zones of unequal size, each with its crew. A restock takes 2 to 15 minutes."""
    site, rng = grocery_site(faces, seed=seed), np.random.default_rng([seed, 1])
    names = [*ZONES, *map(str, range(len(ZONES), crews))][:crews]
    shares = np.linspace(2, 1, crews) / np.linspace(2, 1, crews).sum()
    zones = np.searchsorted(np.cumsum(shares), (np.arange(faces) + 0.5) / faces)
    minutes = rng.uniform(2, 15, faces).round(1)
    for item, zone, length in zip(site["items"], zones.tolist(), minutes.tolist(), strict=True):
        item |= {"zone": names[zone], "restock_minutes": length}
    del site["labour"]
    site["crews"] = []
    for zone, name in enumerate(names):
        staff = max(round(slots_per_face * minutes[zones == zone].sum() / 90), 1)
        pace = max(round(slots_per_face * minutes[zones == zone].sum() / staff), 15)
        terms = {"minutes_per_worker": pace, "staff_cost": 60, "flex_cost": 90, "max_flex": staff * flex}
        site["crews"].append({"id": name, "zones": [name], "staff": staff, **terms})
    return site


def in_waves(site: Document, demand: Sequence[float] = (2, 3, 3, 2)) -> Document:
    """The same site in waves of three hours from 06:00, with equal labour and these weights of the demand."""
    times = [f"{6 + 3 * place:02}:00" for place in range(len(demand) + 1)]
    waves = zip(itertools.pairwise(times), demand, strict=True)
    return site | {"waves": [{"start": start, "end": end, "demand_share": share} for (start, end), share in waves]}


def with_orders(site: Document, share: float) -> Document:
    """The grocery with known orders, which are drawn for this share of a day."""
    mean, variance = (np.array([item["demand"][name] for item in site["items"]]) for name in ("mean", "variance"))
    orders = np.random.default_rng(0).negative_binomial(share * mean**2 / (variance - mean), mean / variance).tolist()
    items = [item | {"open_orders": units} for item, units in zip(site["items"], orders, strict=True)]
    return site | {"items": items, "orders_known": True}


def slow_site(faces: int, slots_per_face: float = 0.025, seed: int = 0) -> Document:
    """Slow, lumpy items in large faces.

    The shape is that of the office-supplies warehouse in Bartholdi and Hackman's teaching data: the median face holds
    75 days of demand, one in twenty holds 12 days or less, and a tenth hold more than their maximum.
    """
    rng = np.random.default_rng(seed)
    cover, packs = rng.lognormal(np.log(75), 1.11, faces), rng.choice([1, 6, 12], faces, p=[0.5, 0.3, 0.2])
    capacities = np.maximum(np.ceil(rng.lognormal(np.log(60), 0.8, faces)), 2 * packs).astype(int)
    means = np.maximum(capacities / cover, 0.001).round(3)
    fill = np.where(rng.random(faces) < 0.1, rng.uniform(1.05, 1.5, faces), rng.uniform(0, 1, faces))
    columns = means, (means * rng.uniform(1.5, 6, faces)).round(4), packs, capacities, (fill * capacities).astype(int)
    items = [
        {
            "sku": f"S-{index:05}",
            "on_hand": on_hand,
            "capacity": capacity,
            "pack_size": pack,
            "demand": {"kind": "negative_binomial", "mean": mean, "variance": variance},
        }
        for index, (mean, variance, pack, capacity, on_hand) in enumerate(
            zip(*(c.tolist() for c in columns), strict=True)
        )
    ]
    labour = {"staff": 1, "restocks_per_worker": max(round(slots_per_face * faces), 1)}
    return {"defaults": {"restock_cost": 6, "bulk_pick_cost": 2}, "items": items, "labour": labour}


def _regular(name: str, low: int, high: int, orders: dict[str, int]) -> Document:
    amounts = {sku: {"kind": "constant", "value": amount} for sku, amount in orders.items()}
    return {"id": name, "interarrival": {"kind": "uniform", "low": low, "high": high}, "orders": amounts}


def one_item_site() -> Document:
    item = {"sku": "item", "on_hand": 90, "capacity": 180, "demand": {"kind": "gamma", "shape": 17, "scale": 2}}
    costs = {"restock_cost": 60, "handling_cost": 0.2, "direct_pick_cost": 0.5, "bulk_pick_cost": 6}
    return {"shortage": "backlog", "defaults": costs, "items": [item]}


def two_customer_site() -> Document:
    return {
        "defaults": {"restock_cost": 4, "bulk_pick_cost": 10},
        "items": [{"sku": "item", "on_hand": 2, "capacity": 2}],
        "customers": [_regular(name, 2, 3, {"item": 1}) for name in ("first", "second")],
    }


def staff_site() -> Document:
    """Each item has a small regular, and one large customer nearly empties all three faces at once."""
    skus = ["a", "b", "c"]
    customers = [_regular(f"for-{sku}", 1, 2, {sku: 1}) for sku in skus]
    return {
        "defaults": {"restock_cost": 3, "bulk_pick_cost": 10},
        "items": [{"sku": sku, "on_hand": 7, "capacity": 7} for sku in skus],
        "customers": [*customers, _regular("large", 4, 6, dict.fromkeys(skus, 6))],
        "labour": {"staff": 1, "restocks_per_worker": 2, "staff_cost": 15, "flex_cost": 45, "max_flex": 2},
    }


def with_promotions(site: Document, days: int = 182, count: int = 26, seed: int = 0) -> Document:
    """A grocery with a history up to MONDAY, and promotions that run from a Thursday to a Wednesday.

    They are spread over the history and the two weeks after it. Each is for a tenth of the items or 50, and multiplies
    their demand by about 2.5 in the leaflet and 1.5 on the shelf.
    """
    rng, items, today = np.random.default_rng(seed), site["items"], datetime.date.fromisoformat(MONDAY)
    mean, variance = (np.array([[item["demand"][name]] for item in items]) for name in ("mean", "variance"))
    factors, events = np.tile(np.array(GROCERY_WEEK)[np.arange(-days, 0) % 7], (len(items), 1)), []
    for number, week in enumerate(np.linspace(1, 1 - days // 7, count).round().astype(int).tolist()):
        name, effect = ("leaflet", 2.5) if number % 2 else ("shelf offer", 1.5)
        first, rows = 7 * week + 3, np.sort(rng.choice(len(items), min(-(-len(items) // 10), 50), replace=False))
        factors[rows, days + first : days + first + 7] *= effect * rng.lognormal(0, 0.1, (len(rows), 1))
        start, end = (str(today + datetime.timedelta(day)) for day in (first, first + 6))
        events.append({"name": name, "start": start, "end": end, "skus": [items[row]["sku"] for row in rows]})
    sold = rng.negative_binomial(factors * mean**2 / (variance - mean), mean / variance).tolist()
    items = [item | {"demand": {"kind": "history", "quantities": each}} for item, each in zip(items, sold, strict=True)]
    return site | {"items": items, "events": events[::-1]}


def with_volumes(site: Document, seed: int = 0) -> Document:
    """Units whose volumes are spread lognormally around 1."""
    volumes = np.random.default_rng([seed, 1]).lognormal(0, 0.8, len(site["items"])).round(3).tolist()
    return site | {"items": [item | {"unit_volume": each} for item, each in zip(site["items"], volumes, strict=True)]}
