"""Sites at which an empty face is filled at once: `python -m benchmarks.emergencies faces`, or `retail DATA`."""

import datetime
import itertools
import multiprocessing
import sys
from pathlib import Path

import numpy as np

import pickface
from benchmarks.comparing import relative
from benchmarks.real_data import REPLAYED_DAYS, moving_average, read_demand, site_for
from benchmarks.tuned_rule import all_rules, daily_costs
from pickface.questions.warm_up import warm_up
from tests.engine.deciders.lookahead.test_emergencies import long_run_excess


def faces():
    cases = list(itertools.product((12, 30, 60), (0.5, 3, 9), (1, 6), (8, 15, 40)))
    with multiprocessing.get_context("fork").Pool() as pool:
        excess = pool.starmap(long_run_excess, cases)
    print(f"{len(cases)} faces: {np.mean(excess):.3%} above the optimum on average, and {max(excess):.3%} at most")


def _replay(skus, first, demand, slots, emergency_cost):
    start = demand.shape[1] - REPLAYED_DAYS
    site = site_for(skus, demand[:, :start], slots) | {"shortage": "emergency_restock"}
    site["defaults"]["emergency_cost"] = emergency_cost
    replay = dict(zip(skus, demand[:, start:].tolist(), strict=True))
    request = pickface.SimulationRequest(
        date=first + datetime.timedelta(start), warehouse=site, replay=replay, deciders=[{"kind": "auto"}]
    )
    ours = [day.cost for day in pickface.simulate(request).deciders[0].daily]
    rules = all_rules(request.warehouse, ["pickface", "moving average"])
    forecasts = {"moving average": lambda day: 3 * list(moving_average(demand[:, : start + day]).T)}
    (costs,) = daily_costs(request, rules, forecasts=forecasts)
    best = costs.sum(axis=1).argmin()
    weekly = (np.reshape(each, (-1, 7)).sum(axis=1) for each in (ours, costs[best]))
    return f"Labour for {slots}, an emergency at {emergency_cost}: {relative(*weekly)} against {rules[best]}"


def retail(folder, earlier=False):
    """With `earlier`, the weeks before the last ones are replayed, for trying out settings."""
    skus, first, demand = read_demand(Path(folder) / "online_retail_lines.csv")
    demand = demand[:, : -REPLAYED_DAYS if earlier else None]
    with multiprocessing.get_context("fork").Pool() as pool:
        cases = [(skus, first, demand, *case) for case in itertools.product((0.1, 0.25), (9, 18))]
        print(*pool.starmap(_replay, cases), sep="\n")


if __name__ == "__main__":
    warm_up()
    {"faces": faces, "retail": retail}[sys.argv[1]](*sys.argv[2:])
