"""`auto` on raw history beside the tuned rule: `python -m benchmarks.replay DATA_FOLDER [earlier]`.

The crew works every day, and there is no calendar. A rule may also count its days of demand by a four-week average.
"""

import datetime
import sys
from pathlib import Path

import numpy as np

import pickface
from benchmarks.comparing import relative
from benchmarks.real_data import DATA_SETS, REPLAYED_DAYS, moving_average, read_demand, site_for
from benchmarks.tuned_rule import all_rules, daily_costs


def compare(skus, first, demand, slots):
    start = demand.shape[1] - REPLAYED_DAYS
    site = site_for(skus, demand[:, :start], slots)
    request = pickface.SimulationRequest(
        date=first + datetime.timedelta(start),
        warehouse=site,
        replay=dict(zip(skus, demand[:, start:].tolist(), strict=True)),
        deciders=[{"kind": "auto"}],
    )
    ours = [day.cost for day in pickface.simulate(request).deciders[0].daily]
    forecasts = {"moving average": lambda day: 3 * list(moving_average(demand[:, : start + day]).T)}
    rules = all_rules(request.warehouse, ["pickface", *forecasts])
    (costs,) = daily_costs(request, rules, forecasts=forecasts)
    best = costs.sum(axis=1).argmin()
    weekly = (np.reshape(each, (-1, 7)).sum(axis=1) for each in (ours, costs[best]))
    excess = np.maximum(demand[:, start:].T - [item["capacity"] for item in site["items"]], 0).sum()
    share = site["defaults"]["bulk_pick_cost"] * excess / costs[best].sum()
    return (
        f"auto costs {sum(ours):,.0f}; against the tuned rule ({rules[best]}) {relative(*weekly)}; "
        f"demand above capacity is {share:.0%} of its cost"
    )


def main(folder, earlier=False):
    for name in DATA_SETS:
        skus, first, demand = read_demand(Path(folder) / name)
        for slots in (0.13, 0.25):
            found = compare(skus, first, demand[:, : -REPLAYED_DAYS if earlier else None], slots)
            print(f"{name}, labour for {slots:.0%}: {found}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
