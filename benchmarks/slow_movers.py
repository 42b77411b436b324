"""`auto` on slow items in large faces: `python -m benchmarks.slow_movers [FACES [DAYS [RUNS]]]`."""

import sys

from benchmarks.comparing import relative, simulate
from benchmarks.sites import slow_site
from benchmarks.tuned_rule import tuned_rule


def main(faces=1_000, days=364, runs=8):
    for labour, slots in [("tight", 0.025), ("ample", 0.06)]:
        body = {"warehouse": slow_site(faces, slots), "days": days, "runs": runs}
        result, totals = simulate(**body, deciders=[{"kind": "auto"}])
        rule, theirs = tuned_rule(**body)
        print(
            f"{labour}: against the bound {relative(totals[:, 0], result.lower_bound)}; "
            f"against the tuned rule ({rule}) {relative(totals[:, 0], theirs)}",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
