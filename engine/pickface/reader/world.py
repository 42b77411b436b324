"""From a simulation's request to what happens in its runs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pickface.reader.demand import read_demand
from pickface.reader.site import Site, read_site
from pickface.runtime.arrays import Floats
from pickface.schema.simulation import SimulationRequest
from pickface.simulator.world import World
from pickface.timeline import Timeline


def read_world(request: SimulationRequest) -> tuple[Site, World]:
    warehouse, site = request.warehouse, read_site(request.warehouse, request.date, request.time)
    timeline, truth, recorded = site.now.timeline, None, None
    if request.truth is not None or request.true_customers is not None:
        specs = [(request.truth or {}).get(item.sku, item.demand) for item in warehouse.items]
        customers = warehouse.customers if request.true_customers is None else request.true_customers
        truth = read_demand(specs, customers, site.skus, timeline, site.now.demand.calendar)
        if not any(spec.kind == "history" for spec in (request.truth or {}).values()):
            truth = truth.under_the_calendar_of(site.now.demand)
    if request.replay:
        recorded = _by_period([request.replay[sku][: request.day_count] for sku in site.skus], timeline)
        site = _without_orders_never_picked(site, recorded[0])
    return site, World(site.now, request.day_count, request.seed, truth, recorded, request.random_start)


def _by_period(records: Sequence[Sequence[Any]], timeline: Timeline) -> Floats:
    """A row a period from the one in hand, of which only what is not yet gone. NaN is unknown."""
    waves = len(timeline.waves)
    if any(type(day) is list for days in records for day in days):
        records = [[day if type(day) is list else [day] * waves for day in days] for days in records]
    elif waves > 1:  # Every day is null.
        records = [list(days) * waves for days in records]
    recorded = np.array(records, dtype=float).reshape(len(records), -1).T[timeline.first_wave :]
    recorded[0] = np.rint(recorded[0] * (1 - timeline.gone))
    return recorded


def _without_orders_never_picked(site: Site, picked: Floats) -> Site:
    """Orders above the first record are some other day's, most likely those of the day of the export."""
    orders = site.now.open_orders
    if site.now.orders_known:  # The record says what they are.
        site = replace(site, now=replace(site.now, open_orders=None))
    if orders is None or not (stray := orders > picked).any():
        return site
    first = "wave" if site.now.timeline.in_waves else "day"
    message = f"More is on order than the replay's first {first} picked, so those orders were left out"
    now = site.now if site.now.orders_known else replace(site.now, open_orders=orders * ~stray)
    return replace(site, now=now, warnings=[*site.warnings, *site.warn_of({message: stray})])
