"""What the benchmarks of the connectors share: real weeks, under a system's own planner and under pickface.

Each morning one planner makes transfers, the crew completes them, and the day's orders are shipped. Figures are
counted from the system's moves. Its planner knows no crew, so a shift leader takes as many of its proposals as the
crew can do, and may rank them by pickface's forecast.
"""

import datetime
import multiprocessing
from pathlib import Path

import numpy as np

import pickface
from benchmarks.comparing import relative
from benchmarks.real_data import read_demand, site_for
from benchmarks.tuned_rule import COVERS, SHARES
from pickface.reader.world import read_world
from pickface_service.connectors.runs import HISTORY_DAYS
from pickface_service.examples.sites import grocery_site

RESTOCK_COST, SHORT_COST, AMPLE = 6, 2, 10**7
ORDERS = "lowest fill", "least cover", "most saved"


def forecasts_for(warehouse, date, demand, start):
    """Each day's demand as pickface foresees it, for the shift leader."""
    replay = {item["sku"]: row for item, row in zip(warehouse["items"], demand[:, start:].tolist(), strict=True)}
    request = pickface.SimulationRequest(date=date, warehouse=warehouse, replay=replay, deciders=[{"kind": "auto"}])
    return [true.now.period_demand for true in read_world(request)[1].periods(0)]


def first_served(order, due, level, capacity, forecast):
    """The system does not know the crew. Of what it proposes, a shift leader takes the most urgent."""
    level = level.astype(int)
    saved = forecast.excess(forecast.rows, level) - forecast.excess(forecast.rows, capacity)
    cover = level / np.maximum(forecast.mean, 1e-9)
    urgency = {"lowest fill": level / capacity, "least cover": cover, "most saved": -saved}
    return due[np.argsort(urgency[order][due], kind="stable")]


def tuned_points(warehouse, date, demand, start):
    """The minimums and the order of service that cost least, in hindsight on the very days that are played."""
    capacity, first = (np.array([item[name] for item in warehouse["items"]]) for name in ("capacity", "on_hand"))
    policy = pickface.set_policy(pickface.PolicyRequest(date=date, warehouse=warehouse))
    levels, coming = np.array([each.reorder_below for each in policy.values]), demand[:, start:].mean(axis=1)
    forecasts = forecasts_for(warehouse, date, demand, start)
    candidates = {f"{share:.0%} of capacity": share * capacity for share in SHARES}
    candidates |= {
        f"{days} days of the past demand": days * demand[:, start - 28 : start].mean(axis=1) for days in COVERS
    }
    candidates |= {f"{days} days of the played demand": days * coming for days in COVERS}
    candidates |= {f"{times} times /policies' levels": times * levels for times in (0.7, 0.85, 1, 1.15, 1.3, 1.5)}

    def cost(minimum, order):
        level, total = first.copy(), 0
        for day in range(start, demand.shape[1]):
            due = first_served(order, np.flatnonzero(level < minimum), level, capacity, forecasts[day - start])
            served = due[: warehouse["labour"]["restocks_per_worker"]]
            level[served] = capacity[served]
            total += RESTOCK_COST * len(served) + SHORT_COST * np.maximum(demand[:, day] - level, 0).sum()
            level = np.maximum(level - demand[:, day], 0)
        return total

    minimums = {name: np.minimum(np.ceil(each), capacity) for name, each in candidates.items()}
    tried = {(name, order): cost(minimums[name], order) for name in minimums for order in ORDERS}
    name, order = min(tried, key=tried.get)
    return (
        minimums[name],
        order,
        f"the best of {len(tried)}: {name}, {order} first, which should cost {tried[name, order]:,}",
    )


def ship_orders(site, skus, level, capacity, wanted):
    """A day's, from the faces as far as they reach, and the rest from bulk."""
    assert np.all(level <= capacity)
    served = np.minimum(wanted, level)
    for origin, units in ((site.picking, served), (site.bulk, wanted - served)):
        if lines := [(sku, float(each)) for sku, each in zip(skus, units, strict=True) if each]:
            site.order(*lines, origin=origin)


def weeks(play, planner, folder, count=8):
    """`play` gives each day's restocks and units short. Without the tuned `points`, it lets pickface plan."""
    skus, first, demand = read_demand(Path(folder) / "bakery_chain.csv")
    date = first + datetime.timedelta(start := demand.shape[1] - 7 * int(count))
    for slots in (0.13, 0.25):
        warehouse = site_for(skus, demand[:, :start], slots)
        *points, words = tuned_points(warehouse, date, demand, start)
        print(f"Labour for {slots:.0%}, {count} weeks from {date}. The minimums are {words}", flush=True)
        with multiprocessing.get_context("fork").Pool() as pool:
            played = pool.starmap(play, [(warehouse, date, demand, start, each) for each in (points, None)])
        costs = [(days @ [RESTOCK_COST, SHORT_COST]).reshape(-1, 7).sum(axis=1) for days in played]
        for name, days, cost in zip((planner, "pickface"), played, costs, strict=True):
            restocks, short = days.sum(axis=0)
            print(f"  {name}: {restocks:,.0f} restocks, {short:,.0f} units short, cost {cost.sum():,.0f}")
        print(f"  pickface against {planner}: {relative(costs[1], costs[0])}", flush=True)


def with_a_year(faces):
    """A grocery whose items have histories."""
    warehouse, rng = grocery_site(int(faces), 0.13), np.random.default_rng(0)
    for item in warehouse["items"]:
        item["demand"] = {"quantities": rng.poisson(item["demand"]["mean"], HISTORY_DAYS).tolist()}
    return warehouse
