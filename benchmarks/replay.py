"""`auto` on raw history beside the tuned rule: `python -m benchmarks.replay DATA_FOLDER [earlier]`."""

import datetime
import sys
from pathlib import Path

import numpy as np

import pickface
from benchmarks.comparing import COVERS, relative, share_rules
from benchmarks.real_data import DATA_SETS, REPLAYED_DAYS, moving_average, read_demand, site_for
from pickface.deadline import Deadline
from pickface.deciders.rules import DaysOfCoverRule
from pickface.simulation.running import COSTS, live_through
from pickface.site import Morning, read_site


def days_of_cover(first_morning, demand, start, days):
    """The rule's daily costs, when its forecast is the moving average."""
    stock, costs = first_morning.stock, []
    for day in range(start, demand.shape[1]):
        week = moving_average(demand[:, :day])

        class Averaging(Morning):
            def expected(self, count, week=week):
                return list(week.T[:count])

        morning = Averaging(first_morning.faces, first_morning.crew, stock, None, None)
        quantity = DaysOfCoverRule(days).decide(morning, Deadline(0), None).quantity
        figures, stock = live_through(morning, quantity, demand[:, day])
        costs.append(sum(figures[: len(COSTS)]))
    return costs


def compare(skus, first, demand, slots):
    start = demand.shape[1] - REPLAYED_DAYS
    site = site_for(skus, demand[:, :start], slots)
    request = pickface.SimulationRequest(
        date=first + datetime.timedelta(start),
        warehouse=site,
        replay=dict(zip(skus, demand[:, start:].tolist(), strict=True)),
        deciders=[{"kind": "auto"}, *share_rules(site)],
    )
    rules = {each.name: [day.cost for day in each.daily] for each in pickface.simulate(request).deciders}
    ours, morning = rules.pop("auto"), read_site(request.warehouse, request.date).morning
    rules |= {f"{days} days": days_of_cover(morning, demand, start, days) for days in COVERS}
    best = min(rules, key=lambda name: sum(rules[name]))
    weekly = (np.reshape(costs, (-1, 7)).sum(axis=1) for costs in (ours, rules[best]))
    unavoidable = morning.faces.bulk_pick_cost @ np.maximum(demand[:, start:].T - morning.faces.capacity, 0).sum(axis=0)
    share = unavoidable / sum(rules[best])
    return f"against the tuned rule ({best}) {relative(*weekly)}; demand above capacity is {share:.0%} of its cost"


def main(folder, earlier=False):
    for name in DATA_SETS:
        skus, first, demand = read_demand(Path(folder) / name)
        for slots in (0.13, 0.25):
            found = compare(skus, first, demand[:, : -REPLAYED_DAYS if earlier else None], slots)
            print(f"{name}, labour for {slots:.0%}: {found}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
