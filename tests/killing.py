"""Kills a process that is writing to a site, again and again: `python -m tests.killing URL FOLDER KILLS`.

It prints the calls that were acknowledged. Each is known by a number, and sends one pick for each of the items.
"""

import contextlib
import itertools
import json
import os
import random
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from pickface_service.settings import Retention
from pickface_service.sites import definitions, records
from pickface_service.sites.site import Sites
from pickface_service.sites.storage.database import Database
from tests.requests import history, item, request
from tests.running import until
from tests.stored import day

ID, SKUS, DAYS, STOCK = "killed", [f"S{number}" for number in range(20)], 5, 10**6
SITE = request(*(item(sku, on_hand=STOCK, capacity=STOCK, demand=history([])) for sku in SKUS))


def call(number):
    picks = [{"id": f"{number} {sku}", "kind": "pick", "sku": sku, "quantity": 1} for sku in SKUS]
    return {"records": [pick | {"date": day(number % DAYS)} for pick in picks]}


def check(site, acknowledged):
    """Each call is there whole or not at all, and the stock and the histories agree with the records."""
    found = [
        each["id"] for n in range(DAYS) for each in site.ask("GET", "/records", date=day(n), limit=200_000)["records"]
    ]
    kept = {int(id.split()[0]) for id in found}
    assert set(acknowledged) <= kept and len(found) == len(kept) * len(SKUS)
    for each in site.items(DAYS).values():
        assert STOCK - each["on_hand"] == sum(filter(None, each["demand"]["quantities"])) == len(kept)


@contextlib.contextmanager
def writing_meanwhile(site):
    """Gives the list of the calls that were acknowledged so far."""
    acknowledged, stop = [], threading.Event()

    def write():
        for number in itertools.takewhile(lambda _: not stop.is_set(), itertools.count()):
            with contextlib.suppress(httpx.TransportError):
                status = site.call("POST", "/records", call(number)).status_code
                assert status in (200, 503)
                acknowledged.extend([number] * (status == 200))

    with ThreadPoolExecutor() as pool:
        writer = pool.submit(write)
        try:
            yield acknowledged
        finally:
            stop.set()
        writer.result()


def more_of(acknowledged):
    count = len(acknowledged)
    until(lambda: len(acknowledged) > count + 2)


def main(url, folder, kills):
    sites, rng, acknowledged = Sites(Database(url, Path(folder)), Retention()), random.Random(0), []
    definitions.put(sites, ID, json.dumps(SITE).encode())
    sites.database.engine.dispose()
    for turn in range(int(kills)):
        reading, writing = os.pipe()
        if not (child := os.fork()):
            for number in itertools.count(turn * 10_000):
                records.take_in(sites, ID, json.dumps(call(number)).encode())
                os.write(writing, b"%d\n" % number)
        os.close(writing)
        with os.fdopen(reading) as told:
            acknowledged.append(int(told.readline()))
            time.sleep(rng.uniform(0, 0.03))
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            acknowledged += map(int, told)
    print(json.dumps(acknowledged))


if __name__ == "__main__":
    main(*sys.argv[1:])
