"""Importing order lines, against pandas only splitting them: `python -m benchmarks.import_speed`."""

import gc
import io
import statistics
import timeit

import numpy as np
import pandas

from pickface_service.imports.importing import import_files
from pickface_service.imports.options import ImportOptions

FACES, REPEATS = 5_000, 7
SKUS = np.array([f"G-{row:05}" for row in range(FACES)])


def order_lines(count, kind):
    rng = np.random.default_rng(0)
    moments = np.datetime64("2025-03-01") + np.sort(rng.integers(0, 365 * 86_400, count)).astype("timedelta64[s]")
    dates = np.datetime_as_string(moments, "D" if kind == "dates" else "s")
    columns = {"date": dates, "sku": rng.choice(SKUS, count), "quantity": rng.geometric(0.2, count)}
    if kind == "day-first timestamps":
        columns["date"] = pandas.Series(moments).dt.strftime("%d/%m/%Y %H:%M")
    if kind == "timestamps and five more columns":
        columns |= {"order": np.arange(count) // 5, "customer": rng.integers(0, 2_000, count), "status": "shipped"}
        columns |= {"description": np.char.add("Box, large ", columns["sku"]), "price": rng.random(count).round(2)}
    if kind == "a ledger's kinds":
        columns["type"] = rng.choice([601, 101, 311, 602], count, p=[0.89, 0.05, 0.05, 0.01])
        columns["quantity"] *= np.where(columns["type"] == 601, -1, 1)
    return pandas.DataFrame(columns).to_csv(index=False).encode()


def seconds(demand):
    """The medians of ours and of pandas, which take turns."""
    faces = pandas.DataFrame({"sku": SKUS, "on_hand": 5, "capacity": 50}).to_csv(index=False).encode()
    calls = (lambda: import_files(faces, demand, ImportOptions()), lambda: pandas.read_csv(io.BytesIO(demand)))
    times = [[timeit.timeit(call, gc.enable, number=1) for call in calls] for _ in range(REPEATS)]
    return map(statistics.median, zip(*times, strict=True))


if __name__ == "__main__":
    for kind in ("dates", "timestamps", "timestamps and five more columns", "day-first timestamps", "a ledger's kinds"):
        ours, theirs = seconds(order_lines(1_000_000, kind))
        print(f"A million lines with {kind}: {ours:.3f} s, pandas {theirs:.3f} s, {ours / theirs:.1f} times as long")
        if kind in ("dates", "timestamps"):
            large, theirs = seconds(order_lines(10_000_000, kind))
            print(
                f"Ten million: {large:.2f} s, {large / ours:.1f} times a million's, {large / theirs:.1f} times pandas'"
            )
