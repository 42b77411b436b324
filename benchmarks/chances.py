"""Whether a stated chance of running short is true: `python -m benchmarks.chances DATA_FOLDER`.

Each morning from the 17th week on, /decide plans on the days before. The `shortage_chance`s of the faces that get no
task are added up, and set against how many of those faces then ran short. An item counts once it has sold.
"""

import datetime
import sys
from pathlib import Path

import numpy as np

import pickface
from benchmarks.real_data import DATA_SETS, read_demand, site_for
from pickface.simulator.intervals import interval_of

FIRST_DAY = 16 * 7
MOST_DAYS = 37 * 7


def stated_and_real(skus, first, demand, slots):
    """A row a day."""
    site, row_of, found = site_for(skus, demand[:, :FIRST_DAY], slots), {sku: row for row, sku in enumerate(skus)}, []
    level, first_sale = np.array([item["on_hand"] for item in site["items"]]), np.argmax(demand > 0, axis=1)
    for day in range(FIRST_DAY, FIRST_DAY + MOST_DAYS):
        for row, item in enumerate(site["items"]):
            item["on_hand"], item["demand"]["quantities"] = int(level[row]), demand[row, first_sale[row] : day].tolist()
        plan = pickface.decide(
            pickface.DecideRequest(date=first + datetime.timedelta(day), warehouse=site, explain=True)
        )
        skipped = [face for face in plan.skipped if first_sale[row_of[face.sku]] < day]
        left = [row_of[face.sku] for face in skipped]
        found.append([sum(face.shortage_chance for face in skipped), np.sum(demand[left, day] > level[left])])
        for task in plan.restocks:
            level[row_of[task.sku]] += task.quantity
        level = np.maximum(level - demand[:, day], 0)
    return np.array(found)


def main(folder):
    for name in DATA_SETS:
        skus, first, demand = read_demand(Path(folder) / name)
        for slots in (0.13, 0.25, 1):
            stated, real = stated_and_real(skus, first, demand, slots).reshape(-1, 7, 2).sum(axis=1).T
            ratio = stated.sum() / real.sum()
            low, high = interval_of(ratio + (stated - ratio * real) / real.mean())
            print(
                f"{name}, labour for {slots:.0%}: {stated.sum():,.0f} stated and {real.sum():,.0f} real, "
                f"{ratio:.2f} ({low:.2f} to {high:.2f})",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
