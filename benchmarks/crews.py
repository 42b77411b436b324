"""Crews and minutes: `python -m benchmarks.crews quality [RUNS]` for the plans, and `speed` for the time.

The grocery has three zones of 444, 334 and 222 faces, each with its own crew. A worker has about 90 minutes.
"""

import statistics
import sys
import tempfile

from benchmarks.grocery import DAYS, FACES, judged
from benchmarks.sites import MONDAY, zoned_site
from benchmarks.speed import seconds_for
from tests.running import Service

CALLS = 15


def with_pack_minutes(site):
    """A third of the time of a restock from empty is now that of its packs."""
    for item in site["items"]:
        third = item["restock_minutes"] / 3
        item |= {"restock_minutes": 2 * third, "minutes_per_pack": third / (item["capacity"] // item["pack_size"])}
    return site


def quality(runs=24):
    for name, slots, flex, change in [
        ("tight", 0.13, False, dict),
        ("tight, with flex", 0.13, True, dict),
        ("ample", 0.30, False, dict),
        ("tight, with minutes per pack", 0.12, False, with_pack_minutes),
    ]:
        site = change(zoned_site(FACES, 3, slots, flex))
        for crew in site["crews"]:
            crew["staff_cost"] = 0
        print(f"{name}: {judged(date=MONDAY, warehouse=site, days=DAYS, runs=runs)}", flush=True)


def speed():
    """The calls alternate, so that all meet the same noise."""
    bodies = {crews: {"date": MONDAY, "warehouse": zoned_site(10_000, crews)} for crews in (1, 5, 20)}
    times = {crews: [] for crews in bodies}
    with tempfile.TemporaryDirectory() as scratch, Service(scratch) as service:
        for _ in range(1 + CALLS):
            for crews, body in bodies.items():
                times[crews] += seconds_for(service, body, 1)
    medians = {crews: statistics.median(each[1:]) for crews, each in times.items()}
    for crews, seconds in medians.items():
        print(f"10,000 faces, {crews} crews: {seconds:.2f} s, {seconds / medians[1]:.2f} times as long as one")


if __name__ == "__main__":
    {"quality": quality, "speed": speed}[sys.argv[1]](*map(int, sys.argv[2:]))
