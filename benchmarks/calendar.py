"""What the calendar is worth: `python -m benchmarks.calendar DATA_FOLDER [forecast] [peer] [made-up] [plans] [speed]`.

The last 20 weeks are judged. With `earlier` it is the 20 before those, on which settings are chosen. A data set
`NAME.csv` has its events in `NAME_events.csv`; `NAME.csv=IT` takes another one from the folder, with Italy's holidays.
"""

import csv
import datetime
import functools
import multiprocessing
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

import pickface
from benchmarks.boosted import boosted_quantiles
from benchmarks.comparing import relative
from benchmarks.forecast import SHARES, losses
from benchmarks.real_data import REPLAYED_DAYS, read_demand, site_for
from benchmarks.sites import MONDAY, grocery_site
from benchmarks.speed import seconds_for
from pickface.demand.history.fitting import FITTED_DAYS
from pickface.reader.site import read_site
from pickface_service.examples.sites import with_promotions
from tests.running import Service

REGIONS = {"bakery_chain.csv": "DE-BW", "online_retail.csv": "GB-ENG"}
SEEDS = 4


def calendar_of(path, region):
    events, listed = [], path.with_name(f"{path.stem}_events.csv")
    if listed.exists():
        rows = csv.DictReader(listed.read_text().splitlines())
        events = [{"skus": [row.pop("sku")], **row} for row in rows]
    return {"holidays": dict(zip(("country", "subdivision"), region.split("-"), strict=False)), "events": events}


def made_up(skus, first, days, names):
    """An event every ten days, of up to a week. Every other one is for all items."""
    rng, events = np.random.default_rng(0), []
    for number in range(days // 10):
        start = first + datetime.timedelta(int(rng.integers(days)))
        listed = None if number % 2 else rng.choice(skus, 10, replace=False).tolist()
        end = start + datetime.timedelta(int(rng.integers(7)))
        events.append({"name": f"event {number % names}", "start": start, "end": end, "skus": listed})
    return {"events": events}


def _quantiles(skus, first, demand, calendar, days_read, day):
    site = site_for(skus, demand[:, max(day - days_read, 0) : day], 1) | calendar
    request = pickface.ForecastRequest(date=first + datetime.timedelta(day), warehouse=site)
    today = read_site(request.warehouse, request.date).now.period_demand
    return [today.quantile(today.rows, np.full(len(skus), share)) for share in SHARES]


def our_losses(skus, first, demand, calendar, days_read=3_660):
    """By day and quantile. Each day's request holds only the days before it."""
    days = range(demand.shape[1] - REPLAYED_DAYS, demand.shape[1])
    with multiprocessing.get_context("fork").Pool() as pool:
        found = pool.map(functools.partial(_quantiles, skus, first, demand, calendar, days_read), days)
    return losses(demand[:, days].T[:, None] - np.array(found))


def report(label, loss, blind):
    weekly = (each.reshape(-1, 7, len(SHARES)).mean(axis=1).T for each in (loss, blind))
    print(f"  {label}: {loss.mean(axis=0).round(3)}; {', '.join(map(relative, *weekly))}", flush=True)


def forecasts(skus, first, demand, calendar, parts):
    """The baseline has no calendar and a year of history, and so no season."""
    ours = functools.partial(our_losses, skus, first, demand)
    blind, plain = ours({}, FITTED_DAYS), ours({})
    print(f"  a year, no calendar: {blind.mean(axis=0).round(3)}")
    report("all history, no calendar", plain, blind)
    if "forecast" in parts:
        report("with the calendar", ours(calendar), blind)
    if "peer" in parts:
        errors = demand[:, -REPLAYED_DAYS:].T[:, None] - boosted_quantiles(skus, first, demand, calendar)
        report("LightGBM with the calendar", losses(errors), blind)
    for names in (5, 1_000) if "made-up" in parts else ():
        label = "five names" if names == 5 else "a name each"
        report(f"made-up events, {label}, against none", ours(made_up(skus, first, demand.shape[1], names)), plain)


def _weekly_costs(skus, first, demand, calendar, slots, seed):
    start = demand.shape[1] - REPLAYED_DAYS
    site, replay = site_for(skus, demand[:, :start], slots, seed=seed), demand[:, start:].tolist()
    request = pickface.SimulationRequest(
        date=first + datetime.timedelta(start),
        warehouse=site | calendar,
        replay=dict(zip(skus, replay, strict=True)),
        deciders=[{"kind": "auto"}],
    )
    return np.reshape([day.cost for day in pickface.simulate(request).deciders[0].daily], (-1, 7)).sum(axis=1)


def plans(skus, first, demand, calendar):
    """Each seed draws other capacities and stock. The interval is over the weeks, with the seeds added up."""
    for slots in (0.13, 0.25):
        cases = [(skus, first, demand, each, slots, seed) for each in (calendar, {}) for seed in range(SEEDS)]
        with multiprocessing.get_context("fork").Pool() as pool:
            ours, blind = np.reshape(pool.starmap(_weekly_costs, cases), (2, SEEDS, -1))
        by_seed = (ours.sum(axis=1) / blind.sum(axis=1)).round(3)
        print(
            f"  labour for {slots:.0%}: {relative(ours.sum(axis=0), blind.sum(axis=0))}; by seed {by_seed}", flush=True
        )


def speed():
    site = with_promotions(grocery_site(10_000), days=365, count=1_000)
    events, holidays = site.pop("events"), {"country": "DE", "subdivision": "BW"}
    named = [event | {"name": f"event {number}"} for number, event in enumerate(events)]
    for_all = [event | {"skus": None} if number % 50 == 0 else event for number, event in enumerate(events)]
    cases = {
        "none": {},
        "1,000 events of 50 items": {"events": events},
        "each with its own name": {"events": named},
        "20 of them for all items": {"events": for_all},
        "1,000 events and holidays": {"events": events, "holidays": holidays},
    }
    with tempfile.TemporaryDirectory() as scratch, Service(scratch) as service:
        rounds = [
            [min(seconds_for(service, {"date": MONDAY, "warehouse": site | each}, 1)) for each in cases.values()]
            for _ in range(7)
        ]
    medians = list(map(statistics.median, zip(*rounds, strict=True)))
    for label, seconds in zip(cases, medians, strict=True):
        print(f"10,000 faces, {label}: {seconds:.2f} s, {seconds / medians[0]:.2f} times as long")


def main(folder, *words):
    regions = dict(word.split("=") for word in words if "=" in word) or REGIONS
    parts = {word for word in words if "=" not in word} - {"earlier"} or {
        "forecast",
        "peer",
        "made-up",
        "plans",
        "speed",
    }
    for name, region in regions.items() if parts - {"speed"} else ():
        skus, first, demand = read_demand(Path(folder) / name)
        data = skus, first, demand[:, : -REPLAYED_DAYS if "earlier" in words else None]
        calendar = calendar_of(Path(folder) / name, region)
        print(name)
        if parts & {"forecast", "peer", "made-up"}:
            forecasts(*data, calendar, parts)
        if "plans" in parts:
            plans(*data, calendar)
    if "speed" in parts:
        speed()


if __name__ == "__main__":
    main(*sys.argv[1:])
