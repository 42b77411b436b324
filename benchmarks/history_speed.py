"""What history costs in time: `python -m benchmarks.history_speed`."""

import statistics
import tempfile

import numpy as np

from benchmarks.sites import MONDAY, grocery_site
from benchmarks.speed import seconds_for
from tests.running import Service


def deciding():
    site, rng = grocery_site(10_000), np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch, Service(scratch) as service:
        given = statistics.median(seconds_for(service, {"date": MONDAY, "warehouse": site}, 5))
        for item in site["items"]:
            mean, variance = item["demand"]["mean"], item["demand"]["variance"]
            successes = np.resize(item["demand"]["weekday_factors"], 371)[-365:] * mean**2 / (variance - mean)
            item["demand"] = {
                "kind": "history",
                "quantities": rng.negative_binomial(successes, mean / variance).tolist(),
            }
        fitted = statistics.median(seconds_for(service, {"date": MONDAY, "warehouse": site}, 5))
    print(
        f"10,000 faces: {given:.2f} s given, {fitted:.2f} s with a year of history, {fitted / given:.1f} times as long"
    )


if __name__ == "__main__":
    deciding()
