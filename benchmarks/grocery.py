"""`auto` against its bound and the tuned rule on grocery-like sites: `python -m benchmarks.grocery [RUNS]`."""

import sys

from benchmarks.comparing import relative, simulate
from benchmarks.sites import MONDAY, grocery_site
from benchmarks.tuned_rule import tuned_rule

FACES, DAYS = 1_000, 182


def judged(**body):
    result, totals = simulate(**body, deciders=[{"kind": "auto"}])
    rule, theirs = tuned_rule(**body)
    return (
        f"against the bound {relative(totals[:, 0], result.lower_bound)}; "
        f"against the tuned rule ({rule}) {relative(totals[:, 0], theirs)}"
    )


def main(runs=8):
    for labour, slots in [("tight", 0.13), ("ample", 0.30)]:
        for flex in (False, True):
            site = grocery_site(FACES, slots, flex)
            site["labour"]["staff_cost"] = 0
            print(f"{labour}, flex {flex}: {judged(date=MONDAY, warehouse=site, days=DAYS, runs=runs)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
