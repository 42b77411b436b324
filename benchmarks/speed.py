"""How long /decide takes over HTTP, beside an earlier commit: `python -m benchmarks.speed [COMMIT]`."""

import functools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.sites import MONDAY, grocery_site
from tests.running import PICKFACE, Service

RELEASED = "6b2fdc5"
ROOT = Path(__file__).resolve().parents[1]
# 100,000 histories of a year do not fit into the 80 MiB of a request.
SIZES = {"given distributions": (10_000, 30_000, 100_000), "a year of history": (10_000, 25_000, 50_000)}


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


def morning(faces, demand):
    site, rng = grocery_site(faces), np.random.default_rng(0)
    for item in site["items"] if demand == "a year of history" else ():
        mean, variance = item["demand"]["mean"], item["demand"]["variance"]
        successes = np.resize(item["demand"]["weekday_factors"], 371)[-365:] * mean**2 / (variance - mean)
        item["demand"] = {"kind": "history", "quantities": rng.negative_binomial(successes, mean / variance).tolist()}
    return json.dumps({"date": MONDAY, "warehouse": site}).encode()


def in_turns(calls, times):
    """Each call's median seconds, and its last result. Taking turns spreads the machine's moods evenly."""
    seconds, results = [[] for _ in calls], [None] * len(calls)
    for _ in range(times):
        for place, call in enumerate(calls):
            started = time.perf_counter()
            results[place] = call()
            seconds[place].append(time.perf_counter() - started)
    return list(map(statistics.median, seconds)), results


def compare(services, body, times):
    calls = [lambda each=each: each.http.post("/decide", content=body).raise_for_status() for each in services]
    (now, then), answers = in_turns(calls, times)
    plans, peaks = [each.json() for each in answers], [peak_megabytes(each.children("api")[0]) for each in services]
    tasks = [{task["sku"] for task in plan["restocks"]} for plan in plans]
    bound, cost = (
        plans[0][part][name] / plans[1][part][name] - 1
        for part, name in (("decider", "bound"), ("expected_cost", "total"))
    )
    return (
        f"{now:.2f} s against {then:.2f} s, {then / now:.1f} times as fast; "
        f"{peaks[0]:,.0f} MB against {peaks[1]:,.0f}; bound {bound:+.3%}, today's cost {cost:+.3%}, "
        f"{len(tasks[0] & tasks[1]) / len(tasks[1]):.1%} of the same tasks"
    )


def installed(commit, folder):
    """The command of that commit, with its own dependencies."""
    uv, source = [sys.executable, "-m", "uv", "--quiet"], f"pickface @ git+{ROOT.as_uri()}@{commit}"
    subprocess.run([*uv, "venv", "--python", sys.executable, folder], check=True)
    subprocess.run(
        [*uv, "pip", "install", "--compile-bytecode", "--python", f"{folder}/bin/python", source], check=True
    )
    return [f"{folder}/bin/python", *PICKFACE[1:]]


def main(commit=RELEASED):
    with tempfile.TemporaryDirectory() as scratch:
        earlier = installed(commit, f"{scratch}/environment")
        for demand, sizes in SIZES.items():
            with Service(f"{scratch}/now") as now, Service(f"{scratch}/then", command=earlier) as then:
                for faces in sizes:
                    found = compare((now, then), morning(faces, demand), 9 if faces == sizes[0] else 5)
                    print(f"{faces:,} faces with {demand}: {found}", flush=True)
        empty = [sys.executable, "-c", "import typer; typer.run(lambda: None)"]
        calls = [
            functools.partial(subprocess.run, [*command, "--help"], check=True, stdout=subprocess.DEVNULL)
            for command in (PICKFACE, earlier, empty)
        ]
        now, then, least = in_turns(calls, 11)[0]
        print(f"--help: {now:.2f} s against {then:.2f} s, {then / now:.1f} times as fast; Typer alone {least:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
