"""The warehouses that the benchmarks plan."""

import numpy as np

MONDAY = "2026-03-02"
WASTE_TREES = ([5, 5, 5], [2, 2, 2, 1, 1, 1, 1])


def waste_site(seed, trucks=5, correlation=None):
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
        "shortage": "backlog",
        "defaults": {"restock_cost": 0, "bulk_pick_cost": 1},
        "items": items,
        "labour": {"staff": trucks, "restocks_per_worker": 2, "staff_cost": 150},
    }
