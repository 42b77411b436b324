"""Stored sites through a running service: `python -m benchmarks.stored_sites PART [postgresql]`.

The parts are `morning`, `large`, `ageing` and `kills`, and the folder of the real demand for the report's tally.
"""

import contextlib
import csv
import datetime
import json
import random
import sys
import tempfile
import time
import uuid
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from benchmarks.real_data import read_demand, site_for
from benchmarks.sites import grocery_site
from benchmarks.speed import in_turns, peak_megabytes
from tests import killing
from tests.postgres import postgresql
from tests.requests import history
from tests.running import Service
from tests.stored import Stored, day
from tests.tally import as_rows, policy_of, run_site

DAYS_IN_A_CALL, PICKS_IN_A_CALL = 40, 100_000


@contextlib.contextmanager
def serving(database):
    with tempfile.TemporaryDirectory() as scratch, postgresql() if database else contextlib.nullcontext() as server:
        flags = ["--database-url", server.url] if server else []
        with Service(scratch, "--workers", 0, *flags, ready=False) as service:
            service.http.timeout = 900
            yield service


class Grocery:
    """Its demand is drawn day by day."""

    def __init__(self, service, faces):
        self.warehouse, self.site, self.rng = grocery_site(faces), Stored(service.http), np.random.default_rng(0)
        demands = [item["demand"] for item in self.warehouse["items"]]
        mean, variance, factors = (
            np.array([each[name] for each in demands]) for name in ("mean", "variance", "weekday_factors")
        )
        self.successes, self.chance = factors.T * mean**2 / (variance - mean), mean / variance

    def demand(self, number):
        return self.rng.negative_binomial(self.successes[number % 7], self.chance)

    def request(self, first, end):
        days = np.transpose([self.demand(number) for number in range(first, end)]).tolist()
        items = [
            item | {"demand": {"kind": "history", "quantities": own}}
            for item, own in zip(self.warehouse["items"], days, strict=True)
        ]
        return {"date": day(end), "warehouse": self.warehouse | {"items": items}}

    def store(self, first, end):
        """In as many calls as it takes to stay under the limit on a body."""
        for start in range(first, end, DAYS_IN_A_CALL):
            self.site.ask("PUT", "", self.request(start, min(start + DAYS_IN_A_CALL, end)))

    def live(self, number):
        """A day with its plan, its restocks and a pick for each item that sold."""
        tasks = self.site.plan(number)["restocks"]
        records = [
            {"kind": "restock", "sku": task["sku"], "quantity": task["quantity"], "task": task["id"]} for task in tasks
        ]
        sold = zip(self.warehouse["items"], self.demand(number).tolist(), strict=True)
        records += [{"kind": "pick", "sku": item["sku"], "quantity": units} for item, units in sold if units]
        self.site.send(*(each | {"id": f"{number}-{place}", "date": day(number)} for place, each in enumerate(records)))

    def planning(self, number):
        return lambda: self.site.call("POST", "/decide", {"date": day(number)}).raise_for_status()


def morning(database):
    with serving(database) as service:
        grocery = Grocery(service, 20_000)
        grocery.store(-365, 0)
        request = grocery.site.request(0)
        body = json.dumps(request).encode()
        calls = [
            grocery.planning(0),
            lambda: service.http.post("/decide", content=body).raise_for_status(),
            lambda: service.http.post("/decide", content=json.dumps(request)).raise_for_status(),
        ]
        stored, ready, written = in_turns(calls, 15)[0]
        print(f"20,000 faces with a year: {stored:.2f} s stored. Stateless, with a body of {len(body) / 1e6:.0f} MB:")
        print(f"  {ready:.2f} s if that is ready, {ready / stored:.2f} times as long")
        print(f"  {written:.2f} s with writing it as JSON, {written / stored:.2f} times as long")


def large(database):
    with serving(database) as service:
        grocery, rng = Grocery(service, 100_000), np.random.default_rng(1)
        grocery.store(-730, 0)
        seconds = in_turns([grocery.planning(0)], 3)[0][0]
        print(f"100,000 faces, two years: {seconds:.1f} s, {peak_megabytes(service.children('api')[0]):,.0f} MB")
        for number in range(3):
            skus = rng.choice(
                [item["sku"] for item in grocery.warehouse["items"]],
                10**6,
                p=(sold := grocery.demand(number)) / sold.sum(),
            )
            times = (f"{6 + place * 12 // 10**6:02}:{place * 720 // 10**6 % 60:02}" for place in range(10**6))
            picks = [
                {"id": uuid.uuid4().hex, "kind": "pick", "sku": sku, "date": day(number), "time": when, "quantity": 1}
                for sku, when in zip(skus.tolist(), times, strict=True)
            ]
            bodies = [
                json.dumps({"records": picks[first : first + PICKS_IN_A_CALL]})
                for first in range(0, 10**6, PICKS_IN_A_CALL)
            ]
            started = time.perf_counter()
            for body in bodies:
                service.http.post(f"{grocery.site.path}/records", content=body).raise_for_status()
            print(
                f"Day {number + 1}: a million picks with random ids in {time.perf_counter() - started:.1f} s",
                flush=True,
            )
        seconds = in_turns([grocery.planning(3)], 1)[0][0]
        print(f"The morning after: {seconds:.1f} s, {peak_megabytes(service.children('api')[0]):,.0f} MB")


def ageing(database):
    """Two sites live through every day, so each has all the plans, tasks and records of its age."""
    with serving(database) as service:
        sites = {age: Grocery(service, 1_000) for age in (400, 700)}
        for age, grocery in sites.items():
            items = [item | {"demand": history([])} for item in grocery.warehouse["items"]]
            grocery.site.ask("PUT", "", {"date": day(-age), "warehouse": grocery.warehouse | {"items": items}})
            for number in range(-age, 0):
                grocery.live(number)
        bodies = [json.dumps(grocery.site.request(0)) for grocery in sites.values()]
        calls = [grocery.planning(0) for grocery in sites.values()]
        calls += [lambda body=body: service.http.post("/decide", content=body).raise_for_status() for body in bodies]
        young, old, *stateless = in_turns(calls, 41)[0]
        print(f"1,000 faces: {young:.3f} s on day 400 and {old:.3f} s on day 700, {old / young:.2f} times as long")
        print(f"Their stateless requests: {stateless[0]:.3f} s and {stateless[1]:.3f} s")
        print(f"The report of 700 days: {in_turns([sites[700].site.report], 1)[0][0]:.1f} s")


def kills(database):
    with serving(database) as service:
        site, rng = Stored(service.http, killing.SITE), random.Random(0)
        with killing.writing_meanwhile(site) as acknowledged:
            for _ in range(100):
                killing.more_of(acknowledged)
                time.sleep(rng.uniform(0, 0.05))
                service.children("api")[0].kill()
        killing.check(site, acknowledged)
        print(f"The API was killed 100 times, and all {len(acknowledged):,} calls that it acknowledged are kept")


def tally(folder, database):
    """The gift wholesaler's last 20 weeks, line by line."""
    path, days = Path(folder) / "online_retail_lines.csv", defaultdict(list)
    skus, first, demand = read_demand(path)
    start = first + datetime.timedelta(before := demand.shape[1] - 140)
    with path.open(newline="") as file:
        for line in (each for each in csv.DictReader(file) if each["date"] >= str(start)):
            days[line["date"][:10]].append((line["sku"], int(line["quantity"])))
    warehouse = site_for(skus, demand[:, :before], 0.13)
    items, slots = warehouse["items"], warehouse["labour"]["restocks_per_worker"]
    mins = {item["sku"]: item["capacity"] // 3 for item in items}
    with serving(database) as service:
        for follows in True, False:
            site = Stored(service.http, {"date": str(start), "warehouse": warehouse, "current_policy": policy_of(mins)})
            rows, _ = run_site(site, items, mins, slots, dict(sorted(days.items())), follows)
            report = site.report()
            assert as_rows(report) == [pytest.approx(row, abs=1e-3) for row in rows]
            print(f"{'Following the plans' if follows else 'On trial'}, all {len(rows)} days equal the tally")
            for name in ("cost", "units_short", "savings", "ranges"):
                print(f"  {name}: {report[name]}")


if __name__ == "__main__":
    part, on_postgresql = sys.argv[1], sys.argv[2:] == ["postgresql"]
    parts = {each.__name__: each for each in (morning, large, ageing, kills)}
    parts[part](on_postgresql) if part in parts else tally(part, on_postgresql)
