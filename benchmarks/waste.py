"""Overflow under `auto` and under emptying the fullest, over 30 weeks: `python -m benchmarks.waste`."""

import numpy as np

from benchmarks.comparing import relative, simulate
from benchmarks.sites import waste_site
from pickface.simulation.intervals import interval_of

DECIDERS = [{"kind": "emptiest_first", "predicted": True}, {"kind": "auto"}]


def overflow(trucks, seed):
    site = waste_site(seed, trucks, correlation=-0.5)
    site["labour"]["staff_cost"] = 0
    return simulate(warehouse=site, days=210, runs=4, seed=seed, random_start=True, deciders=DECIDERS)[1]


if __name__ == "__main__":
    for trucks in (5, 6):
        theirs, ours = np.concatenate([overflow(trucks, seed) for seed in range(4)]).T
        low, high = interval_of(ours - theirs)
        print(
            f"{trucks} trucks: emptiest first {theirs.mean():.0f}, auto {ours.mean():.0f}; "
            f"difference {low:.0f} to {high:.0f}, {relative(ours, theirs)}",
            flush=True,
        )
