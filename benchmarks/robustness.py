"""What robustness costs on average and saves in the worst runs: `python -m benchmarks.robustness`.

Runs this short favour a short horizon, since stock that is left at the end counts for nothing.
"""

import numpy as np

from benchmarks.comparing import relative, simulate
from pickface_service.examples.sites import one_item_site

SETS = [("budget", 0), ("budget", 1), ("ball", 1), ("box", 1)]
RUNS = 200


def worst_runs(totals):
    return np.sort(totals, axis=0)[-RUNS // 20 :].mean(axis=0)


if __name__ == "__main__":
    deciders = [
        {"kind": "auto"},
        *({"kind": "robust", "uncertainty_set": shape, "size": size, "horizon": 5} for shape, size in SETS),
    ]
    _, totals = simulate(warehouse=one_item_site(), days=14, runs=RUNS, random_start=True, deciders=deciders)
    resampled = np.array(
        [worst_runs(totals[rows]) for rows in np.random.default_rng(0).integers(0, RUNS, (1_000, RUNS))]
    )
    for place, (shape, size) in enumerate(SETS, start=1):
        low, high = np.percentile(resampled[:, place] / resampled[:, 0] - 1, [2.5, 97.5])
        tail = worst_runs(totals)[place] / worst_runs(totals)[0] - 1
        print(
            f"{shape} {size} against auto: mean {relative(totals[:, place], totals[:, 0])}; "
            f"worst 5% {tail:+.1%} ({low:+.1%} to {high:+.1%})"
        )
