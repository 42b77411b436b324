"""Sources, routes and intervals at a stored site, and the routes' files."""

import csv
import io

import pytest

from tests.requests import constant, notices, request
from tests.routes import located, travel
from tests.stored import Stored, as_stateless, day, pick, record

CREW = {"staff": 2, "minutes_per_worker": 100}
LOT = {"location": "=B1", "lot": "L1", "quantity": 50, "position": [5, 0]}


def body():
    items = located("A", 20, location="P1", sources=[LOT]), located("B", 10, location="P2"), located("C", -15)
    defaults = {"restock_cost": 1, "bulk_pick_cost": 100, "restock_minutes": 2}
    return request(*items, labour=CREW, defaults=defaults, travel=travel(load=20))


def rows(response):
    return list(csv.DictReader(io.StringIO(response.text)))


def test_the_routes_come_as_a_sheet_and_as_geojson(http):
    def ask(accept, **query):
        return http.post("/decide", json=body(), headers={"Accept": accept}, params=query)

    steps = [(row["route"], row["action"], row["location"], row["x"]) for row in rows(ask("text/csv", sheet="routes"))]
    assert steps[:2] == [("1", "start", "", "0.0"), ("1", "fetch", "'=B1", "5.0")] and len(steps) == 8
    tasks = {row["sku"]: row for row in rows(ask("text/csv"))}
    assert (tasks["A"]["sources"], tasks["A"]["route"], tasks["C"]["worker"]) == ("'=B1 lot L1 (10)", "1", "2")
    shapes = ask("application/geo+json")
    lines = [each for each in shapes.json()["features"] if each["geometry"]["type"] == "LineString"]
    assert shapes.headers["content-type"] == "application/geo+json" and len(shapes.json()["features"]) == 6
    assert lines[1]["geometry"]["coordinates"] == [[0, 0], [-15, 0], [0, 0]] and lines[1]["properties"]["minutes"] == 32
    assert ask("text/csv", sheet="stops").status_code == 422


def test_the_walk_follows_the_routes(http):
    site = Stored(http, body())
    plan = site.plan(0)
    assert as_stateless(plan) == as_stateless(http.post("/decide", json=body()).json())
    walk = site.ask("GET", "/walk")
    stops = [stop["sku"] for route in plan["routes"] for stop in route["stops"] if stop["action"] == "restock"]
    assert [task["sku"] for task in walk["tasks"]] == stops and walk["routes"] == plan["routes"]


def test_a_route_that_is_under_way_stays_with_its_worker(http):
    site = Stored(http, body())
    site.plan(0)
    first, second, other = site.ask("GET", "/walk")["tasks"]
    site.mark(first, "done")
    assert site.warehouse(0)["labour"] == CREW | {"committed": 44, "committed_by_worker": [44]}
    assert [(task["sku"], task["worker"]) for task in site.plan(0)["restocks"]] == [(other["sku"], 2)]
    walk = site.ask("GET", "/walk")["tasks"]
    assert [task["id"] for task in walk[:2]] == [first["id"], second["id"]] and walk[1]["status"] == "proposed"
    site.plan(1)
    assert site.ask("GET", f"/tasks/{second['id']}")["status"] == "lapsed"


def test_what_a_task_has_fetched_is_gone_until_the_sources_are_stated_anew(http):
    lots = [{"lot": "old", "quantity": 12, "expiry": day(9)}, {"lot": "new", "quantity": 600}]
    site = Stored(http, request(located("A", 1, sources=lots)))

    def in_bulk():
        return [source["quantity"] for source in site.items(0)["A"]["sources"]]

    site.mark(site.plan(0)["restocks"][0], "done", quantity=9)
    site.change(defaults={"restock_cost": 5})
    assert in_bulk() == [3, 600]
    site.change({"sku": "A", "sources": [lots[0] | {"quantity": 2}, lots[1]]}, date=day(0))
    assert in_bulk() == [2, 600]
    assert "sources" not in site.items(1)["A"] and "sources_lapsed" in notices(site.plan(1))


def test_the_report_counts_the_travel_on_both_sides(http):
    site = Stored(http, body())
    plan = site.plan(0)
    for task in plan["restocks"]:
        site.mark(task, "done")
    site.send(*(pick(sku, 0, 5) for sku in "ABC"))
    cost = site.report(trial=True)["days"][0]["cost"]
    assert plan["expected_cost"]["total"] == 73
    assert [cost[way] for way in ("expected", "actual", "pickface")] == pytest.approx([73] * 3)


def test_a_change_replaces_the_other_way_of_saying_it(http):
    site = Stored(http, body())
    site.change({"sku": "A", "bulk_stock": 5}, travel={"start": {"position": [1, 1]}, "load": None})
    assert "sources" not in site.items(0)["A"]
    assert site.warehouse(0)["travel"] == travel(start={"position": [1, 1]})


def test_the_interval_counts_from_the_last_restock_that_the_books_show(http):
    items = [located(sku, 1, on_hand=900, capacity=1_000, demand=constant(1)) for sku in "ABC"]
    site = Stored(http, request(*items, defaults={"max_interval": 4}))
    site.send(record("restock", "A", 2, 100), record("count", "B", 1, 899), record("count", "C", 3, 895))
    site.send(record("count", "B", 2, 998), pick("A", 3, 1))
    assert {sku: item["last_restocked"] for sku, item in site.items(4).items()} == {
        "A": day(2),
        "B": day(1),
        "C": day(0),
    }
    assert [[task["sku"] for task in site.plan(number)["restocks"]] for number in (3, 4)] == [[], ["C"]]


def test_an_emptying_shows_although_the_day_has_filled_the_container_again(http):
    site = Stored(http, request(located("A", 1, on_hand=400, capacity=1_000), defaults={"max_interval": 9}))
    site.send(record("count", "A", 1, 400), pick("A", 1, 300), record("count", "A", 2, 700))
    assert site.items(2)["A"]["last_restocked"] == day(1)


def test_a_later_export_keeps_the_travel_and_may_change_it(http):
    site, demand = Stored(http), f"date,sku,quantity\n{day(-1)},A,5\n".encode()
    faces = b"sku,capacity,level,lat,lon\nA,1000,990,51.4,5.4\n"
    site.upload(faces, demand, holds="waste", travel_start="51.44,5.47", metres_per_minute="500")
    site.upload(b"sku,capacity,level\nA,1000,999\n", demand)
    assert len(site.plan(0)["routes"]) == 1
    site.upload(faces, demand, load="5000")
    start = {"latitude": 51.44, "longitude": 5.47}
    assert site.warehouse(0)["travel"] == {"start": start, "metres_per_minute": 500, "load": 5_000}
