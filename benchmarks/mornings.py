"""A running service plans 14 mornings of the bakery chain: `python -m benchmarks.mornings DATA_FOLDER`."""

import datetime
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.real_data import read_demand, site_for
from tests.running import Service

MORNINGS = 14


def plan_mornings(service, folder, kind):
    skus, first, demand = read_demand(folder / "bakery_chain.csv")
    start = demand.shape[1] - MORNINGS
    warehouse, report = site_for(skus, demand[:, :start], 0.13), []
    for day in range(start, start + MORNINGS):
        body = {"date": str(first + datetime.timedelta(day)), "warehouse": warehouse, "decider": {"kind": kind}}
        started = time.perf_counter()
        plan = service.result("/decide", body)
        report.append(f"{time.perf_counter() - started:.2f} s ({len(plan['restocks'])} tasks)")
        moved = {task["sku"]: task["quantity"] for task in plan["restocks"]}
        for item, picked in zip(warehouse["items"], demand[:, day].tolist(), strict=True):
            item["on_hand"] = max(item["on_hand"] + moved.get(item["sku"], 0) - picked, 0)
            item["demand"]["quantities"].append(picked)
    print(f"{kind}: {', '.join(report)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Service(scratch) as running:
        for decider in ("stochastic_program", "auto"):
            plan_mornings(running, Path(sys.argv[1]), decider)
