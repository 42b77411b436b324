"""What a large site loses by having its prices checked on a sample: `python -m benchmarks.large_site`."""

from benchmarks.comparing import relative, simulate
from benchmarks.sites import MONDAY, grocery_site
from pickface.tuning import lookahead as tuning

FACES = 10_000


def main():
    site, totals = grocery_site(FACES), []
    site["labour"]["staff_cost"] = 0
    for checked in (tuning.CHECKED_FACES, FACES):
        tuning.CHECKED_FACES = checked
        runs = {"days": 56, "runs": 6, "seed": 1, "deciders": [{"kind": "auto"}], "lower_bound": False}
        totals.append(simulate(date=MONDAY, warehouse=site, **runs)[1][:, 0])
    print(f"Against prices that are checked on every face: {relative(*totals)}")


if __name__ == "__main__":
    main()
