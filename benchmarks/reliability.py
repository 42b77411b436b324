"""Stopping, random kills, a full queue, two workers, and memory: `python -m benchmarks.reliability [NAME ...]`."""

import collections
import contextlib
import multiprocessing
import os
import random
import sys
import tempfile
import time

import httpx
import numpy as np
import psutil

import pickface
from benchmarks.sites import MONDAY, grocery_site
from benchmarks.speed import seconds_for
from tests.running import Service, gone, until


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


def stopping():
    """Idle workers share one core with Redis, and are told one after the other. The supervisor replaces each."""
    with service_with("--workers", 10) as service:
        supervisor, times = psutil.Process(service.process.pid), []
        for process in supervisor, *supervisor.children():
            for thread in process.threads():
                os.sched_setaffinity(thread.id, [0])
        while len(times) < 100:
            until(lambda: service.http.get("/health/ready").json().get("workers") == 10)
            for worker in service.children("worker"):
                started = time.perf_counter()
                worker.terminate()
                while not gone(worker):
                    time.sleep(0.002)
                times.append(time.perf_counter() - started)
    print(f"{len(times)} idle workers left in {np.median(times):.3f} s at the median, and {max(times):.3f} s at most")


def counted(service, name):
    lines = service.http.get("/metrics").text.splitlines()
    return sum(float(line.split()[-1]) for line in lines if line.startswith(f"pickface_{name}"))


def submitted(service, seed):
    """A caller's retries, under one key."""
    with contextlib.suppress(httpx.HTTPError):
        response = service.http.post("/simulations", json=simulation(seed, 20), headers={"Idempotency-Key": str(seed)})
        return response.headers.get("location")


def under_kills(jobs=1_000, kills=100):
    rng, victims, locations = random.Random(0), collections.Counter(), []
    with service_with("--queue-limit", jobs) as service:
        while victims.total() < kills:
            while len(locations) < jobs * (victims.total() + 1) // kills:
                locations.append(until(lambda: submitted(service, len(locations))))
            time.sleep(rng.uniform(0, 0.5))
            kind = rng.choice(["valkey", "api", "worker", "work process"])
            with contextlib.suppress(IndexError, psutil.NoSuchProcess):
                rng.choice(service.work_processes() if kind == "work process" else service.children(kind)).kill()
                victims[kind] += 1
        ended = [service.job_with(location, "succeeded", "failed", seconds=600) for location in locations]
        right = 0
        for seed, location in enumerate(locations):
            (served,) = service.http.get(f"{location}/result").json()["deciders"]
            (alone,) = pickface.simulate(pickface.SimulationRequest(**simulation(seed, 20))).deciders
            right += served["cost"] == alone.cost.model_dump()
        print(
            f"Kills: {dict(victims)}. Of {jobs} jobs, {service.http.get('/jobs').json()['total']} are stored, "
            f"{sum(job['status'] == 'succeeded' for job in ended)} succeeded, and {right} have the result of a plain "
            f"run. Endings counted: {counted(service, 'jobs_total'):.0f}. "
            f"Parts run again: {counted(service, 'job_reruns_total'):.0f}"
        )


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
    for measure in (stopping, under_kills, with_a_full_queue, with_two_workers, memory):
        if measure.__name__ in sys.argv[1:] or not sys.argv[1:]:
            measure()
