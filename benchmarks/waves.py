"""Known orders and waves: `python -m benchmarks.waves` with `grocery [RUNS]`, `retail DATA_FOLDER [earlier]`,
`till LINES_FILE` or `speed`.

The grocery's waves have 20%, 30%, 30% and 20% of the demand, and the retailer's change at 11:00, 13:00 and 15:00.
Every rule is told the orders where `auto` is.
"""

import datetime
import functools
import multiprocessing
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

import pickface
from benchmarks.comparing import relative, simulate
from benchmarks.grocery import DAYS, FACES
from benchmarks.real_data import REPLAYED_DAYS, moving_average, read_lines, site_for
from benchmarks.sites import MONDAY, grocery_site, in_waves, with_orders
from benchmarks.speed import seconds_for
from benchmarks.tuned_rule import all_rules, daily_costs, tuned_rule
from tests.running import Service

CALLS = 15
# When the waves begin, and last, when they end.
RETAIL_HOURS, TILL_HOURS = (6, 11, 13, 15, 21), (7, 10, 13, 16, 19)
# The days that faces hold, and the restocks a day for each.
SHAPES = [((3, 12), 0.25), ((1, 4), 0.6)]
# The orders in which days of cover and min/max levels take the due faces by default.
PLAIN = ("least_cover", "lowest_fill")


def grocery(runs=24):
    for name, slots, flex, known, change in [
        ("known orders, tight", 0.13, False, True, dict),
        ("known orders, ample", 0.30, False, True, dict),
        ("four waves, tight, with flex", 0.12, True, False, in_waves),
    ]:
        site = change(grocery_site(FACES, slots, flex)) | {"orders_known": known}
        site["labour"]["staff_cost"] = 0
        body = {"date": MONDAY, "warehouse": site, "days": DAYS, "runs": int(runs) // (4 if "waves" in site else 1)}
        result, totals = simulate(**body, deciders=[{"kind": "auto"}])
        rule, theirs = tuned_rule(**body)
        against = f"against the bound {relative(totals[:, 0], result.lower_bound)}"
        print(f"{name}: {against}; against the tuned rule ({rule}) {relative(totals[:, 0], theirs)}", flush=True)


def request_for(lines, hours, replayed, days_held, slots, known):
    """The waves have equal labour, and the shares of the demand that they had before the replay."""
    skus, first, demand = lines
    start = demand.shape[1] - replayed
    site, shares = site_for(skus, demand[:, :start].sum(axis=2), slots, days_held), demand[:, :start].sum(axis=(0, 1))
    waves = [
        {"start": f"{begin:02}:00", "end": f"{end:02}:00", "demand_share": share, "labour_share": 1}
        for begin, end, share in zip(hours, hours[1:], shares.tolist(), strict=False)
    ]
    return pickface.SimulationRequest(
        date=first + datetime.timedelta(start),
        warehouse=site | {"waves": waves, "orders_known": known},
        replay=dict(zip(skus, demand[:, start:].tolist(), strict=True)),
        deciders=[{"kind": "auto"}],
    )


def compare(request, demand):
    start, waves = demand.shape[1] - request.day_count, demand.shape[2]
    daily, shares = demand.sum(axis=2), np.array([wave.demand_share for wave in request.warehouse.waves])

    def by_moving_average(period):
        day, wave = divmod(period, waves)
        week = [mean * share for mean in moving_average(daily[:, : start + day]).T for share in shares / shares.sum()]
        return (3 * week)[wave:]

    ours = [day.cost for day in pickface.simulate(request).deciders[0].daily]
    rules = all_rules(request.warehouse, ["pickface", "moving average"])
    (costs,) = daily_costs(request, rules, forecasts={"moving average": by_moving_average})
    totals, capacity = costs.sum(axis=1), np.array([item.capacity for item in request.warehouse.items])
    plain = np.where([rule.selection in PLAIN and not rule.by_orders for rule in rules], totals, np.inf)
    floor = request.warehouse.defaults.bulk_pick_cost * np.maximum(demand[:, start:] - capacity[:, None, None], 0).sum()
    found = [
        f"auto costs {sum(ours):,.0f}; demand above capacity is {floor / totals.min():.0%} of the best rule's cost"
    ]
    for name, best in [("the tuned rule", totals.argmin()), ("plain cover or fill", plain.argmin())]:
        weekly = (np.reshape(each, (-1, 7)).sum(axis=1) for each in (ours, costs[best]))
        found.append(f"against {name} ({rules[best]}) {relative(*weekly)}")
    return "; ".join(found)


def replay(lines, hours, replayed):
    print("Shares of the demand:", (lines[2].sum(axis=(0, 1)) / lines[2].sum()).round(2))
    cases = [(days_held, slots, known) for known in (False, True) for days_held, slots in SHAPES]
    with multiprocessing.get_context("fork").Pool() as pool:
        requests = [request_for(lines, hours, replayed, *case) for case in cases]
        results = pool.imap(functools.partial(compare, demand=lines[2]), requests)
        for (days_held, slots, known), found in zip(cases, results, strict=True):
            print(f"{days_held} days, labour for {slots}{', known orders' * known}: {found}", flush=True)


def retail(folder, earlier=False):
    skus, first, demand = read_lines(Path(folder) / "online_retail_lines.csv", RETAIL_HOURS)
    replay((skus, first, demand[:, : -REPLAYED_DAYS if earlier else None]), RETAIL_HOURS, REPLAYED_DAYS)


def till(path):
    """The later half of the file's weeks is replayed."""
    lines = read_lines(Path(path), TILL_HOURS)
    replay(lines, TILL_HOURS, lines[2].shape[1] // 14 * 7)


def speed():
    """The calls alternate, so that all meet the same noise."""
    site = grocery_site(10_000)
    sites = {
        "one wave": in_waves(site, [1]),
        "four waves": in_waves(site),
        "one wave, known orders": in_waves(with_orders(site, 1), [1]),
        "four waves, known orders": in_waves(with_orders(site, 0.2)),
    }
    times = {name: [] for name in sites}
    with tempfile.TemporaryDirectory() as scratch, Service(scratch) as service:
        for _ in range(1 + CALLS):
            for name, warehouse in sites.items():
                times[name] += seconds_for(service, {"date": MONDAY, "warehouse": warehouse}, 1)
    medians = {name: statistics.median(each[1:]) for name, each in times.items()}
    for name, seconds in medians.items():
        print(f"10,000 faces, {name}: {seconds:.2f} s, {seconds / medians['one wave']:.2f} times as long as one wave")


if __name__ == "__main__":
    {"grocery": grocery, "retail": retail, "till": till, "speed": speed}[sys.argv[1]](*sys.argv[2:])
