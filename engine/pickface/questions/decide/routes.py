"""The trips as routes, and what each task fetches."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from pickface.deciders.protocol import Decision
from pickface.reader.items import Items
from pickface.runtime.arrays import Ints
from pickface.schema.travel import COORDINATES, Located
from pickface.site.situation import Situation
from pickface.site.sources import UNLISTED


def fetches_of(items: Items, quantity: Ints, rows: Ints, moved: Ints) -> list[list[Any]]:
    """For each line of the tasks, which moves so much of that row's item. An item's lines follow each other."""
    found: list[list[Any]] = [[] for _ in range(len(rows))]
    if not items.has_sources[rows].any():
        return found
    sources = items.sources
    left, source = sources.drawn(quantity).tolist(), sources.first.tolist()
    for line, (row, wanted) in enumerate(zip(rows.tolist(), moved.tolist(), strict=True)):
        while wanted and (listed := items.rows[row].sources):
            given, taken = listed[sources.listed[source[row]]], min(wanted, left[source[row]])
            found[line].append({"location": given.location, "lot": given.lot, "quantity": taken / items.steps[row]})
            wanted -= taken
            left[source[row]] -= taken
            source[row] += not left[source[row]]
    return found


def put_on_routes(tasks: list[Any], routes: list[Any]) -> None:
    """Tell each task its route. An item's stops are in the order of its tasks."""
    waiting = defaultdict[str, list[Any]](list)
    for task in tasks if routes else ():
        waiting[task["sku"]].append(task)
    for route in routes:
        skus = [stop["sku"] for stop in route["stops"] if stop["action"] == "restock"]
        shared = {
            "route": route["number"],
            "worker": route["worker"],
            "travel_minutes": round(route["travel_minutes"] / len(skus), 6),
        }
        for place, sku in enumerate(skus, start=1):
            waiting[sku].pop(0).update(shared, stop=place)


def routes_of(items: Items, now: Situation, decision: Decision) -> list[Any]:
    return list(_routes(items, now, decision)) if decision.trips else []


def _routes(items: Items, now: Situation, decision: Decision) -> Iterator[Any]:
    travel, given, quantity = now.travel, items.warehouse.travel, decision.quantity
    assert travel and given
    errands, places, sources, timing = travel.errands(quantity, 0), items.places, items.sources, items.minutes
    drawn, moved, timed = sources.drawn(quantity), places.spread(quantity), timing.stated | timing.counted
    lines = np.maximum(places.total((moved > 0) * 1), 1)[places.item]
    handling = (
        timing.restock[places.item] / lines + timing.per_pack[places.item] * (moved // places.pack_size)
    ) * timed[places.item]
    start = given.origin.model_copy(update={"location": given.locations[0]} if given.locations else {})

    def stop(action: str, row: int, place: Any, where: Located, units: int) -> dict[str, Any]:
        named = {
            "action": action,
            "sku": items.rows[row].sku,
            "location": place.location,
            "lot": getattr(place, "lot", None),
        }
        return named | {name: getattr(where, name) for name in COORDINATES} | {"quantity": units / items.steps[row]}

    def fetch(source: int) -> dict[str, Any]:
        row = sources.item[source]
        if sources.listed[source] == UNLISTED:
            return stop("fetch", row, start, start, quantity[row])
        listed = (items.rows[row].sources or [])[sources.listed[source]]
        return stop("fetch", row, listed, listed if listed.located_by or given.minutes else start, drawn[source])

    def restock(face: int) -> dict[str, Any]:
        item = items.rows[row := places.item[face]]
        listed = item.places[face - places.first[row]]
        return stop("restock", row, listed, item.whereabouts(listed), moved[face])

    for number, trip in enumerate(decision.trips, start=1):
        fetched = errands.fetches.stop[errands.fetches.of(trip.fetches)]
        filled, legs = errands.restocks.stop[errands.restocks.of(trip.restocks)], errands.legs(trip)
        reached = np.cumsum(legs + np.r_[np.zeros(len(fetched) + 1), handling[filled]]).round(6).tolist()
        stops = [*map(fetch, fetched.tolist()), *map(restock, filled.tolist())]
        # What is loaded at the start before setting out, from no source in particular, is no stop.
        loaded = int(np.cumprod(sources.listed[fetched] == UNLISTED).sum())
        yield {
            "number": number,
            "crew": items.warehouse.crews[trip.crew].id if items.warehouse.crews else None,
            "worker": trip.worker + 1,
            "start": start,
            "stops": [each | {"minute": minute} for each, minute in zip(stops, reached, strict=False)][loaded:],
            "minutes": reached[-1],
            "travel_minutes": round(legs.sum(), 6),
            "load": float(f"{(quantity * travel.unit_volume)[trip.restocks].sum():.12g}"),
        }
