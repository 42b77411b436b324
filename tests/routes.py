"""Routes worked out from the request alone, with none of the engine's code."""

import functools
import itertools
import math
from collections import Counter, defaultdict

import pytest

from tests import reference
from tests.requests import constant


def located(sku, x, y=0, on_hand=0, capacity=10, **fields):
    """It sells 5 a day, so an empty one is due."""
    return {"sku": sku, "position": [x, y], "on_hand": on_hand, "capacity": capacity, "demand": constant(5), **fields}


def travel(**fields):
    return {"start": [0, 0], "metres_per_minute": 1, "cost_per_minute": 1, **fields}


def minutes_between(given, one, other):
    """Each is x and y, or latitude and longitude."""
    if isinstance(given["start"], dict):
        north, east, north2, east2 = map(math.radians, (*one, *other))
        half = (
            math.sin((north2 - north) / 2) ** 2 + math.cos(north) * math.cos(north2) * math.sin((east2 - east) / 2) ** 2
        )
        metres = 2 * 6_371_008.8 * math.asin(math.sqrt(half))
    elif given.get("metric") == "aisles":
        crossings = given.get("cross_aisles") if one[0] != other[0] else None
        along = min(abs(one[1] - y) + abs(other[1] - y) for y in crossings or [one[1]])
        metres = abs(one[0] - other[0]) + along
    else:
        metres = math.dist(one, other)
    return metres / given["metres_per_minute"]


def where(*parts):
    """Of the first that says."""
    for part in parts:
        if isinstance(part, list) or "position" in part:
            return tuple(part if isinstance(part, list) else part["position"])
        if "latitude" in part:
            return part["latitude"], part["longitude"]
    raise AssertionError(parts)


def length_of(given, points):
    path = [where(given["start"]), *points, where(given["start"])]
    return sum(minutes_between(given, *pair) for pair in itertools.pairwise(path))


def check_routes(warehouse, plan, share_of_the_day=1):
    """Each face and source needs a location of its own, and each item a unit_volume."""
    given, items = warehouse["travel"], {item["sku"]: item for item in warehouse["items"]}
    used, restocked, driven = defaultdict(Counter), [], 0
    for number, route in enumerate(plan["routes"], start=1):
        actions, points, moved, fetched = [stop["action"] for stop in route["stops"]], [], Counter(), Counter()
        assert route["number"] == number and actions == sorted(actions) and "restock" in actions
        for stop in route["stops"]:
            item, is_fetch = items[stop["sku"]], stop["action"] == "fetch"
            listed = item.get("sources", [{}]) if is_fetch else item.get("faces", [item])
            (place,) = [each for each in listed if each.get("location") == stop["location"]]
            points.append(where(place, given["start"] if is_fetch else item))
            (fetched if is_fetch else moved)[stop["sku"]] += stop["quantity"]
            assert stop["quantity"] <= place.get("quantity", math.inf)
            restocked += (
                [] if is_fetch else [(stop["sku"], stop["location"], stop["quantity"], number, route["worker"])]
            )
        assert all(fetched[sku] == units for sku, units in moved.items() if "sources" in items[sku])
        load = sum(units * items[sku]["unit_volume"] for sku, units in moved.items())
        assert route["load"] == pytest.approx(load) and load <= given.get("load", math.inf) * (1 + 1e-9)
        minutes = length_of(given, points)
        driven += minutes
        assert route["travel_minutes"] == pytest.approx(minutes, abs=1e-5)
        (crew,) = {id(own): own for own in (reference.crew_of(warehouse, items[sku]) for sku in moved)}.values()
        work = sum(reference.work_of(crew, items[sku], units) for sku, units in moved.items())
        if "minutes_per_worker" in crew:
            work += minutes
            assert route["minutes"] == pytest.approx(work, abs=1e-5)
        assert route["crew"] == crew.get("id")
        used[route["crew"]][route["worker"]] += work
    names = "sku", "location", "quantity", "route", "worker"
    assert Counter(restocked) == Counter(tuple(task[name] for name in names) for task in plan["restocks"])
    assert plan["expected_cost"]["travel"] == pytest.approx(driven * given["cost_per_minute"], rel=1e-6, abs=1e-6)
    for crew, planned in zip(reference.crews_of(warehouse), plan["crews"], strict=True):
        day = (crew.get("minutes_per_worker") or crew["restocks_per_worker"]) * share_of_the_day
        workers, own = crew["staff"] + planned["flex_workers"], used[crew.get("id")]
        assert planned["flex_workers"] <= crew.get("max_flex", 0) and max(own, default=0) <= workers
        assert max(own.values(), default=0) <= (day if "minutes_per_worker" in crew else math.ceil(day)) * (1 + 1e-9)
        assert own.total() <= max(workers * day * (1 + 1e-9) - crew.get("committed", 0), 0)
        assert planned["used"] == pytest.approx(own.total(), abs=1e-5)


def _partitions(members):
    if not members:
        yield []
        return
    first, *rest = members
    for others in _partitions(rest):
        yield [(first,), *others]
        for place, group in enumerate(others):
            yield [*others[:place], (first, *group), *others[place + 1 :]]


def least_travel(warehouse, must, prize=0):
    """By brute force: the least travel less the prizes of the other items, of any plan with these skus in it.

    Every trip has one of them. Each item has one face and at most one source, and is filled up.
    """
    given, labour, items = warehouse["travel"], warehouse["labour"], {each["sku"]: each for each in warehouse["items"]}

    @functools.cache
    def shortest(trip):
        if sum(items[sku]["capacity"] - items[sku]["on_hand"] for sku in trip) > given["load"] or must.isdisjoint(trip):
            return math.inf
        sources = [where(each) for sku in trip for each in items[sku].get("sources", ())]
        orders = itertools.product(
            itertools.permutations(sources), itertools.permutations(where(items[sku]) for sku in trip)
        )
        return min(length_of(given, [*fetches, *faces]) for fetches, faces in orders)

    def fits(trips):
        times = [shortest(trip) + len(trip) * warehouse["defaults"]["restock_minutes"] for trip in trips]
        for workers in itertools.product(range(labour["staff"]), repeat=len(trips)):
            days = (sum(time for time, own in zip(times, workers, strict=True) if own == each) for each in set(workers))
            if max(days) <= labour["minutes_per_worker"]:
                return True
        return False

    others = sorted(items.keys() - must)
    choices = (along for count in range(len(others) + 1) for along in itertools.combinations(others, count))
    plans = ((trips, along) for along in choices for trips in _partitions([*sorted(must), *along]))
    return min((sum(map(shortest, trips)) - prize * len(along) for trips, along in plans if fits(trips)), default=None)
