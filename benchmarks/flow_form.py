"""The product's flow form beside the thesis's big-M form on the waste case: `python -m benchmarks.flow_form`.

Both have the same HiGHS settings, building included. A solve that is not done in 120 s counts as 120 s.
"""

import resource
import time

import numpy as np
from scipy.stats import gmean

import pickface
from benchmarks import big_m
from benchmarks.sites import WASTE_TREES, waste_site
from pickface.questions.warm_up import warm_up
from pickface.reader.site import read_site

GAP = 0.001


def request_for(seed, branching):
    decider = {"kind": "stochastic_program", "branching": branching, "gap": GAP, "time_limit": big_m.CAP_SECONDS}
    decider |= {"end_value": "none"}
    return pickface.DecideRequest(warehouse=waste_site(seed, trucks=4 + seed % 2), decider=decider, seed=seed)


def baseline_for(request):
    """Solve the very tree that the product draws for this request."""
    now, options = read_site(request.warehouse, request.date).now, request.decider
    tree = now.sample_tree(options.branching, options.sampling, np.random.default_rng(request.seed).spawn(1)[0])
    return big_m.solve(now, tree, GAP)


def main():
    warm_up()
    requests = [request_for(seed, branching) for branching in WASTE_TREES for seed in range(5)]
    answers = []
    for request in requests:
        started = time.perf_counter()
        answers.append((pickface.decide(request).decider, time.perf_counter() - started))
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(f"Peak memory of the flow form, caller and solver process together: {peak / 1024:.0f} MB", flush=True)
    ratios = []
    for request, (ours, seconds) in zip(requests, answers, strict=True):
        theirs = baseline_for(request)
        if theirs.objective is not None:  # Each form's bound must lie below the other's plan.
            assert ours.bound <= theirs.objective + 1e-4 and theirs.bound <= ours.objective + 1e-4
        ratios.append(theirs.seconds / seconds)
        print(
            f"{request.decider.branching} seed {request.seed}: flows {ours.objective:.1f} ({ours.termination}) in "
            f"{seconds:.2f} s; big-M {theirs.objective} (solved: {theirs.solved}) in {theirs.seconds:.1f} s",
            flush=True,
        )
    print(f"Times faster (geometric): {gmean(ratios):.0f} (wide {gmean(ratios[:5]):.0f}, deep {gmean(ratios[5:]):.0f})")


if __name__ == "__main__":
    main()
