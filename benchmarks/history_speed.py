"""What history and files cost in time: `python -m benchmarks.history_speed`."""

import io
import statistics
import tempfile
import timeit

import numpy as np
import pandas

from benchmarks.sites import MONDAY, grocery_site
from benchmarks.speed import seconds_for
from pickface_service.imports.importing import import_files
from pickface_service.imports.options import ImportOptions
from tests.running import Service

LINES = 1_000_000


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


def importing():
    rng, skus = np.random.default_rng(0), np.array([f"G-{row:05}" for row in range(5_000)])
    faces = pandas.DataFrame({"sku": skus, "on_hand": 5, "capacity": 50}).to_csv(index=False).encode()
    moments = np.datetime64("2025-03-01") + np.sort(rng.integers(0, 365 * 86_400, LINES)).astype("timedelta64[s]")
    for label, unit in [("dates", "D"), ("timestamps", "s")]:
        columns = {"date": np.datetime_as_string(moments, unit), "sku": rng.choice(skus, LINES)}
        demand = pandas.DataFrame(columns | {"quantity": rng.geometric(0.2, LINES)}).to_csv(index=False).encode()
        theirs = min(timeit.repeat(lambda data=demand: pandas.read_csv(io.BytesIO(data)), number=1, repeat=3))
        ours = min(timeit.repeat(lambda data=demand: import_files(faces, data, ImportOptions()), number=1, repeat=3))
        print(f"A million lines with {label}: {ours:.2f} s, pandas {theirs:.2f} s, {ours / theirs:.1f} times as long")


if __name__ == "__main__":
    deciding()
    importing()
