"""/staffing's choice beside simulating every size, and its speed: `python -m benchmarks.staffing`."""

import time

import numpy as np

import pickface
from benchmarks import big_m
from benchmarks.comparing import simulate
from benchmarks.sites import MONDAY, WASTE_TREES, grocery_site, waste_site
from pickface.questions.warm_up import warm_up
from pickface.reader.site import read_site


def timed_staffing(site, days, **options):
    started = time.perf_counter()
    staff = pickface.size_crew(pickface.StaffingRequest(date=MONDAY, warehouse=site, days=days, **options)).staff
    return staff, time.perf_counter() - started


def judge(name, site):
    """By the last eight of fourteen weeks, in which the opening stock is long gone."""
    chosen, seconds = timed_staffing(site, 28)
    deciders = [{"kind": "auto", "staff": staff} for staff in range(max(chosen - 2, 0), chosen + 3)]
    result, _ = simulate(date=MONDAY, warehouse=site, days=98, runs=2, seed=1, deciders=deciders, lower_bound=False)
    pairs = zip(deciders, result.deciders, strict=True)
    costs = {decider["staff"]: sum(day.cost for day in each.daily[42:]) for decider, each in pairs}
    best = min(costs, key=costs.get)
    print(
        f"{name}: chose {chosen} in {seconds:.1f} s; the best is {best}; {costs[chosen] / costs[best] - 1:.2%} dearer"
    )


def main():
    warm_up()
    waste = waste_site(0, correlation=-0.5)
    seconds = {method: timed_staffing(waste, 7, method=method)[1] for method in ("auto", "stochastic_program")}
    judge("Waste", waste)
    judge("Grocery with flex", grocery_site(500, flex=True))
    now = read_site(pickface.StaffingRequest(warehouse=waste).warehouse, None).now
    baseline = big_m.solve(now, now.sample_tree(WASTE_TREES[1], "percentile", np.random.default_rng(0)), 0.001, True)
    for method, ours in seconds.items():
        print(f"{method}: {ours:.1f} s, {baseline.seconds / ours:.0f} times faster than {baseline}")


if __name__ == "__main__":
    main()
