"""How long /decide takes over HTTP: `python -m benchmarks.speed`."""

import json
import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.sites import MONDAY, grocery_site
from tests.running import Service


def seconds_for(service, body, calls):
    times, content = [], json.dumps(body)
    for _ in range(calls):
        started = time.perf_counter()
        service.http.post("/decide", content=content).raise_for_status()
        times.append(time.perf_counter() - started)
    return times


def peak_megabytes(process):
    status = dict(line.split(":") for line in Path(f"/proc/{process.pid}/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) / 1024


def main():
    with tempfile.TemporaryDirectory() as scratch, Service(scratch) as service:
        first, *later = seconds_for(service, {"date": MONDAY, "warehouse": grocery_site(10_000)}, 8)
        usual = statistics.median(later)
        print(f"10,000 faces: {usual:.2f} s; the first call {first:.2f} s, {first / usual:.1f} times as long")
        large = statistics.median(seconds_for(service, {"date": MONDAY, "warehouse": grocery_site(100_000)}, 3))
        peak = peak_megabytes(service.children("api")[0])
        print(f"100,000 faces: {large:.2f} s, {large / usual:.1f} times as long; the API's peak memory {peak:.0f} MB")


if __name__ == "__main__":
    main()
