"""Valid requests at their fields' extremes, with a time limit of 1 s: `python -m benchmarks.extremes [COUNT [SEED]]`.

The service's memory is capped. Each request is drawn small, and then blown up along a few of its sizes.
"""

import datetime
import itertools
import json
import random
import sys
import tempfile
import time
from collections import Counter

import psutil

from benchmarks.refusals import CAP_BYTES
from benchmarks.speed import peak_megabytes
from pickface import DecideRequest, InputError
from pickface.runtime import limits
from pickface.schema.parsing import parse
from tests.requests import waves
from tests.running import Service

DAY, MOST = datetime.date(2026, 3, 2), 10**9
# Parsing cannot be cut off, and takes a time that follows the bytes. `benchmarks.refusals` has the largest bodies.
MOST_BYTES = 10 * 2**20
TARGET_SECONDS = 3
COSTS = ("restock_cost", "bulk_pick_cost", "handling_cost", "direct_pick_cost", "holding_cost")
SIZES = {
    "items": (300, 3_000, 30_000),
    "waves": (2, 12, limits.WAVES),
    "customers": (3, 200, limits.CUSTOMERS),
    "lines": (40,),
    "events": (30, 1_000, 20_000),
    "days": (365, limits.HISTORY_DAYS),
    "values": (limits.DISCRETE_VALUES,),
    "faces": (limits.FACES_OF_AN_ITEM,),
    "crews": (3, limits.CREWS),
    "horizon": (limits.HORIZON_DAYS,),
}


class Draw(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.size = {name: self.choice(SIZES[name]) for name in self.sample(sorted(SIZES), self.randint(1, 4))}

    def count(self, least=0):
        return self.choice([least, 1, self.randint(least, 40), self.randint(least, 3_000), 10**6, MOST])

    def amount(self):
        return self.choice([1e-6, 0.001, self.uniform(0.1, 20), self.count()])

    def minutes(self):
        return max(self.amount(), limits.LEAST_MINUTES)

    def some(self, chance=0.2, **fields):
        return {name: value for name, value in fields.items() if self.random() < chance}

    def date(self, reach=400):
        return str(DAY + datetime.timedelta(self.randint(-reach, reach)))

    def distribution(self):
        mean, values = self.amount(), self.size.get("values", 2)
        return self.choice(
            [
                {"kind": "poisson", "mean": mean},
                {"kind": "negative_binomial", "mean": mean, "variance": mean * self.count(1)},
                {"kind": "normal", "mean": mean, "sd": self.amount()},
                {"kind": "gamma", "shape": self.amount() or 1, "scale": self.choice([1e-6, 1, 1_000])},
                {"kind": "uniform", "low": 0, "high": self.count()},
                {"kind": "constant", "value": self.count()},
                {
                    "kind": "discrete",
                    "values": self.sample(range(values * 9), values),
                    "probabilities": [1 / values] * values,
                },
            ]
        )

    def demand(self):
        days, usual = self.size.get("days", 20), [None, 0, self.count(), *[self.randint(0, 30)] * 5]
        if self.random() < 0.4:
            return {"kind": "history", "quantities": self.choices(usual, k=days)}
        kind = self.choice(["uniform_noise", "equality_probability"])
        return self.distribution() | self.some(
            dependence={"kind": kind, "correlation": self.choice([-1, 0.5, 1])},
            weekday_factors=self.choices([0, 1, 100], k=7),
            daily_factors=[round(self.uniform(0, 3), 2) for _ in range(days)],
        )

    def item(self, in_minutes, doubts):
        place = {"on_hand": self.choice([0, 1, -1]) * self.count(), "capacity": self.count()}
        faces = self.size.get("faces")
        item = {"faces": [{name: units // faces for name, units in place.items()}] * faces} if faces else place
        item |= self.some(**{name: self.amount() for name in COSTS}, pack_size=self.count(1))
        item |= self.some(0.1, open_orders=self.count(), bulk_stock=self.count(), max_today=self.count())
        item |= self.some(0.5 * in_minutes, restock_minutes=self.minutes(), minutes_per_pack=self.amount())
        item |= self.some(0.5 * doubts, count_sd=self.amount(), count_age=self.choice([1, 30, limits.DAYS]))
        if self.random() < 0.05:
            return {
                "on_hand": 0.5,
                "capacity": 900,
                "step": limits.LEAST_STEP,
                "demand": {"kind": "poisson", "mean": 9},
            }
        return item | {"demand": self.demand()}

    def labour(self, in_minutes, doubts):
        pace = (
            {"minutes_per_worker": self.minutes()}
            if in_minutes
            else {"restocks_per_worker": self.choice([1, 40, 10**6])}
        )
        flex = {"max_flex": self.choice([0, 3, 5_000, limits.WORKERS]), "flex_cost": self.amount()}
        return (
            {"staff": self.choice([0, 1, 5, limits.WORKERS])} | pace | flex | self.some(0.5 * doubts, late_chance=0.9)
        )

    def decider(self):
        horizon, branching = self.size.get("horizon"), self.choice([[2, 2], [10_000], [1] * 60, [6] * 5])
        timed = [
            *[{"kind": "lookahead", "horizon": horizon} if horizon else {"kind": "auto"}] * 8,
            {"kind": "stochastic_program", "branching": branching},
            {"kind": "robust", "horizon": self.choice([1, limits.ROBUST_DAYS])},
        ]
        return self.choice(timed) | {"time_limit": 1}

    def request(self):
        size, ways = self.size, (self.random() < 0.5, self.random() < 0.2)
        skus, crews = [str(number) for number in range(size.get("items", self.randint(1, 5)))], size.get("crews", 0)
        kinds = [self.item(*ways) for _ in range(min(len(skus), self.choice([1, 5, 30])))]
        if len(json.dumps(kinds)) / len(kinds) * len(skus) > MOST_BYTES:
            return None
        site = {"items": [self.choice(kinds) | {"sku": sku, "zone": str(int(sku) % (crews or 1))} for sku in skus]}
        if crews:
            site["crews"] = [self.labour(*ways) | {"id": str(crew), "zones": [str(crew)]} for crew in range(crews)]
        else:
            site |= self.some(0.9, labour=self.labour(*ways))
        if "waves" in size:
            site["waves"] = waves(size["waves"])
        order, lines = (
            self.distribution() if "values" not in size else {"kind": "poisson", "mean": 3},
            size.get("lines", 1),
        )
        site["customers"] = [
            {
                "id": str(number),
                "interarrival": {"kind": "uniform", "low": 1, "high": self.choice([2, 9, limits.GAP_DAYS])},
                "orders": dict.fromkeys(self.sample(skus, min(lines, len(skus))), order),
            }
            for number in range(size.get("customers", 0))
        ]
        names, named = self.choice([1, 10**6]), self.some(0.5, skus=skus[:50], factor=self.choice([0, 2, 100]))
        site["events"] = [
            {
                "name": f"event {number % names}",
                "start": self.date(),
                **named,
            }
            for number in range(size.get("events", 0))
        ]
        site |= self.some(shortage="backlog", orders_known=True, holidays={"country": "DE"})
        site |= self.some(closed_dates=[self.date() for _ in range(300)]) | self.some(
            0.3 * ways[1], counted="at_restock"
        )
        return {"date": str(DAY), "warehouse": site, "decider": self.decider(), **self.some(explain=True)}


def valid_bodies(first_seed):
    """With the seed and the sizes of each."""
    for seed in range(first_seed, sys.maxsize):
        if (request := (draw := Draw(seed)).request()) and len(body := json.dumps(request).encode()) <= MOST_BYTES:
            try:
                parse(DecideRequest, body)
            except InputError:
                continue
            yield seed, draw.size, body


def main(count=500, first_seed=0):
    times, outcomes = [], Counter()
    with tempfile.TemporaryDirectory() as scratch, Service(scratch, "--workers", 1) as service:
        (api,) = service.children("api")
        for process in api, *service.children("worker"):
            process.rlimit(psutil.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
        for seed, size, body in itertools.islice(valid_bodies(first_seed), count):
            started = time.perf_counter()
            response = service.http.post("/decide", content=body)
            times.append(time.perf_counter() - started)
            outcomes[response.json()["decider"]["termination"] if response.is_success else response.status_code] += 1
            if times[-1] > TARGET_SECONDS or response.status_code not in (200, 422):
                print(f"Seed {seed}, {size}: {response.status_code} in {times[-1]:.1f} s", flush=True)
        late = sum(seconds > TARGET_SECONDS for seconds in times)
        print(f"{late} of {count} took over {TARGET_SECONDS} s, and the slowest {max(times):.1f} s: {dict(outcomes)}")
        print(f"The API's peak memory: {peak_megabytes(api):.0f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
