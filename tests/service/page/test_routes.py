"""Routes on the page: the planner's map, and the drivers' stops."""

import json

import pytest
from playwright.sync_api import expect

from tests.browsing import HOSTILE, PHONE
from tests.requests import request
from tests.routes import located
from tests.stored import Stored


def test_the_planner_sees_prints_and_downloads_the_routes(anyone):
    site = anyone.example("Truck routes")
    routes = site.ask("GET", "/walk")["routes"]
    expect(anyone.seen(".map polyline")).to_have_count(len(routes))
    anyone.look("routes")
    anyone.press("Route 2")
    expect(anyone.rows.locator(".name")).to_have_text([stop["sku"] for stop in routes[1]["stops"]])
    anyone.look("one-route")
    with anyone.expect_download() as download:
        anyone.press("Routes as GeoJSON")
    assert len(json.loads(download.value.path().read_text())["features"]) == sum(
        1 + len(each["stops"]) for each in routes
    )
    with anyone.expect_download() as download:
        anyone.press("Routes as CSV")
    assert download.value.path().read_text("utf-8-sig").startswith("route,worker,step,")
    sheets = anyone.printed("routes")
    assert "Route 1 (driver 1)" in sheets[0] and "Route 2 (driver 2)" in sheets[-1] and "Route 1" not in sheets[-1]


@pytest.mark.parametrize(("example", "worker"), [("Truck routes", "Driver 2"), ("Cart routes", "Worker 2")])
def test_each_worker_has_their_own_stops_in_order(users, example, worker):
    user = users(PHONE)
    site = user.example(example)
    routes = [route for route in site.ask("GET", "/walk")["routes"] if route["worker"] == 2]
    stops = [stop for route in routes for stop in route["stops"]]
    user.go("Tasks")
    user.press(worker)
    places = [stop["location"] or stop["sku"] for stop in stops if stop["action"] == "restock"]
    expect(user.seen(".task .what strong:first-child")).to_have_text(places)
    expect(user.seen(".route li strong")).to_have_text(
        [each["location"] for each in stops if each["action"] == "fetch"]
    )
    assert user.url.endswith("worker=2")
    user.look(f"stops-{worker}")


def test_the_settings_turn_routes_on_and_off(planner, service):
    bulk = [{"location": HOSTILE, "lot": "L1", "quantity": 99, "position": [0, 40]}]
    site = Stored(service.http, request(located("A", 30, sources=bulk, bulk_pick_cost=50)))
    planner.open(site)
    planner.press("Make the plan")
    planner.sees(f"{HOSTILE} lot L1 (10)")
    planner.go("Settings")
    planner.type(travel_start="here", metres_per_minute=60)
    planner.press("Save")
    planner.sees("as two numbers", ".problem")
    planner.type(travel_start="0, 0", metric="aisles")
    planner.type(cross_aisles="0, 50", max_interval=9)
    planner.look("travel-settings")
    planner.press("Save")
    planner.sees("Saved.")
    given = {"start": [0, 0], "metres_per_minute": 60, "metric": "aisles", "cross_aisles": [0, 50]}
    assert site.ask("GET")["warehouse"]["travel"] == given
    planner.go("Today")
    planner.press("Plan again")
    planner.press("Route 1")
    planner.look("cart-route")
    planner.go("Settings")
    planner.type(travel_start="", metres_per_minute="")
    planner.press("Save")
    planner.sees("Saved.")
    assert "travel" not in site.ask("GET")["warehouse"]
