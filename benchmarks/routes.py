"""Routes: `python -m benchmarks.routes [towns] [carts] [speed]`.

towns  `auto` over 84 days, against must-go, may-go and against a fill threshold. Both rules get the same routing, and
       are tuned on the very runs on which they are compared.
carts  The walking of a plan's trips, against one task a trip and against carts filled in pick_sequence.
speed  A plan for 1,000 containers and 10 trucks, against one without travel.
"""

import functools
import itertools
import math
import sys
import time

import numpy as np

import pickface
from benchmarks.comparing import simulate
from pickface.questions.warm_up import warm_up
from pickface.simulator.intervals import interval_of
from pickface_service.examples.routed import LITRES, town, warehouse_with_carts
from pickface_service.examples.sites import MONDAY

DAYS, RUNS = 84, 6
TOWNS = {
    "120 in 8 villages": town(120, 8, seed=11),
    "100 in 5 villages": town(100, 5, seed=12),
    "200 in 16 villages": town(200, 16, seed=13),
    "150 in an even city": town(150, None, seed=14, width=10_000),
}
MUST_GO, MAY_GO, DETOURS = (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3), (2, 3, 4, 5, 6, 8, 11), (0.5, 1, 2, 3, 5, 8, 14, 25)
THRESHOLDS = (0.7, 0.75, 0.8, 0.85, 0.9, 0.95)


def costs(site, decider):
    """Of each run."""
    return simulate(warehouse=site, days=DAYS, runs=RUNS, random_start=True, deciders=[decider])[1][:, 0]


def tuned(cost_of, *axes):
    """From the middle of the grid to the best neighbour, until none is better. The settings, and their costs."""
    at = tuple(len(axis) // 2 for axis in axes)
    runs = functools.cache(lambda place: cost_of(*(axis[step] for axis, step in zip(axes, place, strict=True))))
    while True:
        steps = [step for step in itertools.product((0, -1, 1), repeat=len(axes)) if np.count_nonzero(step) <= 1]
        around = [tuple(np.clip(np.add(at, step), 0, [len(axis) - 1 for axis in axes]).tolist()) for step in steps]
        if (best := min(around, key=lambda place: runs(place).mean())) == at:
            return [axis[step] for axis, step in zip(axes, at, strict=True)], runs(at)
        at = best


def ratio(ours, theirs):
    low, high = interval_of(ours / theirs)
    return f"{(low + high) / 2:.3f} ({low:.3f} to {high:.3f})"


def compare(name, site):
    def by_rule(must_go, may_go, detour):
        return costs(site, {"kind": "must_go_may_go", "must_go": must_go, "may_go": may_go, "detour": detour})

    def by_threshold(share):
        values = [{"sku": item["sku"], "reorder_below": round((1 - share) * LITRES)} for item in site["items"]]
        return costs(site, {"kind": "policy", "values": values})

    ours = costs(site, {"kind": "auto"})
    (settings, rule), (share, threshold) = tuned(by_rule, MUST_GO, MAY_GO, DETOURS), tuned(by_threshold, THRESHOLDS)
    print(
        f"{name}: auto {ours.mean():,.0f}. Over must-go, may-go {settings}: {ratio(ours, rule)}. "
        f"Over a threshold {share}: {ratio(ours, threshold)}",
        flush=True,
    )


def towns():
    for name, site in TOWNS.items():
        compare(name, site)


def _walked(travel, points):
    def between(one, other):
        along = min(abs(one[1] - y) + abs(other[1] - y) for y in travel["cross_aisles"])
        return abs(one[1] - other[1]) if one[0] == other[0] else abs(one[0] - other[0]) + along

    path = [travel["start"], *points, travel["start"]]
    return sum(itertools.starmap(between, itertools.pairwise(path))) / travel["metres_per_minute"]


def _by_hand(site, tasks, most):
    """Carts of at most so many tasks, filled in pick_sequence. Each goes up one aisle of bulk and down the next."""
    items, carts, volume = {item["sku"]: item for item in site["items"]}, [], math.inf
    for task in sorted(tasks, key=lambda task: task.pick_sequence):
        more = task.quantity * items[task.sku]["unit_volume"]
        if volume + more > site["travel"]["load"] or len(carts[-1]) == most:
            carts, volume = [*carts, []], 0
        carts[-1].append(items[task.sku])
        volume += more
    minutes = 0
    for cart in carts:
        sources = [item["sources"][0]["position"] for item in cart]
        aisles = sorted({x for x, _ in sources})
        sources.sort(key=lambda at: (at[0], at[1] * (-1) ** aisles.index(at[0])))
        faces = [item["position"] for item in cart]
        minutes += min(_walked(site["travel"], order + faces) for order in (sources, sources[::-1]))
    return minutes


def carts():
    for faces, cart in [(1_000, 3), (1_000, 6), (1_000, 25), (4_000, 6)]:
        walking = []
        for seed in range(4):
            site = warehouse_with_carts(faces, seed, cart)
            plan = pickface.decide(pickface.DecideRequest(date=MONDAY, warehouse=site))
            ours = sum(route.travel_minutes for route in plan.routes)
            walking.append([ours, _by_hand(site, plan.restocks, 1), _by_hand(site, plan.restocks, math.inf)])
        ours, singly, in_sequence = np.array(walking).T
        print(
            f"{faces:,} faces, about {cart} restocks a cart: {ratio(ours, singly)} of one task a trip, "
            f"{ratio(ours, in_sequence)} of carts in pick_sequence",
            flush=True,
        )


def speed():
    def seconds(site):
        started = time.perf_counter()
        plan = pickface.decide(pickface.DecideRequest(warehouse=site))
        return time.perf_counter() - started, plan

    seconds(town(10, None))
    for villages, level in itertools.product((40, None), (None, 900)):
        site = town(1_000, villages, trucks=10)
        site["items"] = [item | {"fill_level": level or item["fill_level"]} for item in site["items"]]
        (routed, plan), (plain, _) = seconds(site), seconds(site | {"travel": None})
        print(
            f"{villages or 'no'} villages, levels {level or 'at random'}: {len(plan.restocks)} stops "
            f"in {routed:.1f} s, {routed / plain:.0f} times as long as without travel"
        )


if __name__ == "__main__":
    warm_up()
    for part in sys.argv[1:] or ["towns", "carts", "speed"]:
        {"towns": towns, "carts": carts, "speed": speed}[part]()
