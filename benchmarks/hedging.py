"""Progressive hedging beside the extensive form: `python -m benchmarks.hedging`."""

import pickface
from benchmarks.sites import WASTE_TREES, waste_site


def solved(seed, branching, method, time_limit):
    decider = {"kind": "stochastic_program", "branching": branching, "method": method, "time_limit": time_limit}
    site = waste_site(seed, trucks=4 + seed % 2)
    return pickface.decide(
        pickface.DecideRequest(warehouse=site, decider=decider | {"end_value": "none"}, seed=seed)
    ).decider


def compare(seed, branching, time_limit):
    whole, hedged = (solved(seed, branching, method, time_limit) for method in ("extensive", "progressive_hedging"))
    gaps = [f"gap {1 - each.bound / each.objective:.2%} in {each.seconds:.1f} s" for each in (hedged, whole)]
    dearer = hedged.objective / whole.objective - 1
    print(f"{branching}, seed {seed}: hedging {dearer:+.2%}, {gaps[0]}; extensive {gaps[1]}", flush=True)


if __name__ == "__main__":
    for tree in WASTE_TREES:
        for instance in range(5):
            compare(instance, tree, 20)
    for instance in range(2):
        compare(instance, [10, 10, 10, 1], 20)
