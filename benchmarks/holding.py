"""`auto` beside `/policies`' levels where stock costs something to hold: `python -m benchmarks.holding`.

The single face holds 500 and sells 5 a day. The grocery's faces are five times their usual size, with ample labour.
"""

import pickface
from benchmarks.comparing import relative, simulate
from benchmarks.sites import MONDAY, grocery_site

DAYS = 280


def one_face():
    return {"items": [{"sku": "A", "on_hand": 0, "capacity": 500, "demand": {"kind": "poisson", "mean": 5}}]}


def roomy_grocery():
    """Faces five times the usual size, so that the holding cost and not the capacity limits a restock."""
    site = grocery_site(100, 0.3)
    site["labour"]["staff_cost"] = 0
    return site | {"items": [item | {"capacity": 5 * item["capacity"]} for item in site["items"]]}


if __name__ == "__main__":
    for name, site, runs in [("One face", one_face(), 16), ("100 faces", roomy_grocery(), 4)]:
        for holding in (0.01, 0.05, 0.2):
            body = {"date": MONDAY, "warehouse": site | {"defaults": {"holding_cost": holding}}}
            levels = pickface.set_policy(pickface.PolicyRequest(**body)).model_dump()["values"]
            deciders = [{"kind": "auto"}, {"kind": "policy", "values": levels}]
            result, totals = simulate(**body, days=DAYS, runs=runs, deciders=deciders)
            print(
                f"{name}, holding cost {holding}: against the levels {relative(*totals.T)}; "
                f"against the bound {relative(totals[:, 0], result.lower_bound)}",
                flush=True,
            )
