"""Overflow under `auto` and under emptying the fullest, over 30 weeks: `python -m benchmarks.waste`.

Containers of 1,000 litres fill by 80 to 120 a day, with a correlation of -0.5 between days. A truck empties two a day.
"""

import numpy as np

from benchmarks.comparing import relative, simulate
from benchmarks.sites import waste_site

DECIDERS = [{"kind": "emptiest_first", "predicted": True}, {"kind": "auto"}]


def overflow(trucks, seed, spread, pace):
    """`spread` is a day's sd over the mean, and `pace` multiplies the means."""
    site = waste_site(seed, trucks, correlation=-0.5)
    site["labour"]["staff_cost"] = 0
    for item in site["items"]:
        item["demand"]["mean"] *= pace
        item["demand"]["sd"] = spread * item["demand"]["mean"]
    return simulate(warehouse=site, days=210, runs=2, seed=seed, random_start=True, deciders=DECIDERS)[1]


if __name__ == "__main__":
    for trucks, spread, pace in [(5, 0.25, 1), (6, 0.25, 1), (5, 0.1, 1), (5, 0.25, 0.95)]:
        by_site = [overflow(trucks, seed, spread, pace) for seed in range(4)]
        theirs, ours = np.concatenate(by_site).T
        print(
            f"{trucks} trucks, sd {spread:.0%}, pace {pace}: the rule {theirs.mean():.0f}, auto {ours.mean():.0f}, "
            f"{relative(ours, theirs)}; by site {[each.mean(axis=0).round().tolist() for each in by_site]}",
            flush=True,
        )
