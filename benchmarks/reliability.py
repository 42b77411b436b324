"""Jobs under random kills, a full queue, two workers, and memory: `python -m benchmarks.reliability`."""

import collections
import contextlib
import multiprocessing
import random
import tempfile
import time

import httpx
import numpy as np
import psutil

import pickface
from benchmarks.sites import MONDAY, grocery_site
from benchmarks.speed import seconds_for
from tests.running import Service, until


def simulation(seed, days=150):
    deciders = [{"kind": "days_of_cover"}]
    return {
        "date": MONDAY,
        "warehouse": grocery_site(50),
        "days": days,
        "runs": 2,
        "seed": seed,
        "deciders": deciders,
        "lower_bound": False,
    }


@contextlib.contextmanager
def service_with(*flags):
    with tempfile.TemporaryDirectory() as scratch, Service(scratch, "--drain-seconds", 0, *flags) as service:
        yield service


def open_jobs(service):
    with contextlib.suppress(httpx.HTTPError, KeyError):
        return sum(job["status"] in ("queued", "running") for job in service.http.get("/jobs?limit=500").json()["jobs"])
    return 1


def under_kills():
    rng, kills = random.Random(0), collections.Counter()
    with service_with() as service:
        locations = [service.submit("/simulations", simulation(seed)) for seed in range(200)]
        while open_jobs(service):
            time.sleep(rng.uniform(0.5, 2.5))
            kind = rng.choice(["valkey", "worker", "work process"])
            with contextlib.suppress(IndexError, psutil.NoSuchProcess):
                rng.choice(service.work_processes() if kind == "work process" else service.children(kind)).kill()
                kills[kind] += 1
        until(lambda: service.http.get("/health/ready").is_success)
        runs = [service.http.get(f"{location}/result").json().get("runs") for location in locations]
        ended = [line for line in service.http.get("/metrics").text.splitlines() if line.startswith("pickface_job")]
    print(f"Kills: {dict(kills)}. Jobs with a whole result: {runs.count(2)} of 200. {ended}")


def with_a_full_queue():
    body = {"date": MONDAY, "warehouse": grocery_site(1_000)}
    with service_with("--queue-limit", 50) as service:
        idle = np.percentile(seconds_for(service, body, 40), 95)
        while service.http.post("/simulations", json=simulation(0, 3_000)).status_code != 429:
            pass
        busy = np.percentile(seconds_for(service, body, 40), 95)
    print(f"/decide's 95th percentile: {idle:.3f} s idle, {busy:.3f} s with the queue full, {busy / idle:.1f} times")


def in_plain_processes(bodies, count):
    """The same work without the service: what this machine gains from a second process at all."""
    started = time.perf_counter()
    with multiprocessing.get_context("fork").Pool(count) as pool:
        pool.map(pickface.simulate, [pickface.SimulationRequest(**body) for body in bodies], chunksize=1)
    return time.perf_counter() - started


def with_two_workers():
    bodies, served, plain = [simulation(seed, 700) for seed in range(32)], {}, {}
    pickface.simulate(pickface.SimulationRequest(**simulation(0)))
    for workers in (1, 2):
        with service_with("--workers", workers) as service:
            started = time.perf_counter()
            service.result("/batches", {"requests": [{"route": "/simulations", "body": body} for body in bodies]})
            served[workers] = time.perf_counter() - started
        plain[workers] = in_plain_processes(bodies, workers)
    for name, seconds in [("A batch", served), ("Plain processes", plain)]:
        print(f"{name}: {seconds[1]:.1f} s with one, {seconds[2]:.1f} s with two, {seconds[1] / seconds[2]:.2f} times")


def memory():
    with service_with() as service:
        (api,), sizes = service.children("api"), []
        for seed in range(8):
            seconds_for(service, {"date": MONDAY, "warehouse": grocery_site(20, seed=seed)}, 250)
            sizes.append(round(api.memory_info().rss / 2**20))
    print(f"The API's memory in MB after every 250 of 2,000 calls: {sizes}")


if __name__ == "__main__":
    for measure in (under_kills, with_a_full_queue, with_two_workers, memory):
        measure()
