"""Where a task fetches its stock."""

import pytest

from pickface import InputError
from tests.requests import constant, decide, history, item, request, simulate
from tests.routes import located, travel

LOTS = [
    {"location": "never", "quantity": 100},
    {"location": "late", "lot": "L3", "quantity": 20, "expiry": "2026-09-01"},
    {"location": "expired", "lot": "L1", "quantity": 500, "expiry": "2026-03-01"},
    {"location": "today", "lot": "L2", "quantity": 7, "expiry": "2026-03-02"},
    {"location": "never too", "quantity": 100},
]


def fetched(task):
    return [(each["location"], each["lot"], each["quantity"]) for each in task["sources"]]


def test_the_earliest_expiry_goes_first_and_an_expired_lot_never():
    (task,) = decide(request(item(capacity=150, sources=LOTS)))["restocks"]
    assert fetched(task) == [("today", "L2", 7), ("late", "L3", 20), ("never", None, 100), ("never too", None, 23)]


def test_a_lot_that_expires_on_the_way_is_not_sent():
    (task,) = decide(request(item(capacity=30, sources=LOTS, lead_time=1)))["restocks"]
    assert fetched(task) == [("late", "L3", 20), ("never", None, 10)]


@pytest.mark.parametrize(("sources", "brought"), [(LOTS[1:4], [24]), (LOTS[2:3], []), ([], [])])
def test_the_good_lots_are_all_that_is_in_bulk(sources, brought):
    plan = decide(request(item(mean=40, capacity=100, pack_size=12, sources=sources)))
    assert [task["quantity"] for task in plan["restocks"]] == brought and plan["unmet"][0]["cause"] == "no_bulk_stock"


def test_several_faces_share_the_lots_and_a_route_calls_at_each():
    faces = [{"location": f"P{x}", "on_hand": 0, "capacity": 1.5, "position": [x, 0]} for x in (10, 20)]
    lots = [
        {"location": "B1", "quantity": 2.25, "position": [2, 0]},
        {"location": "B2", "quantity": 9, "position": [4, 0]},
    ]
    weighed = {"sku": "A", "faces": faces, "step": 0.25, "pack_size": 0.25, "sources": lots, "demand": constant(3)}
    plan = decide(request(weighed | {"bulk_pick_cost": 100}, travel=travel()))
    assert list(map(fetched, plan["restocks"])) == [[("B1", None, 1.5)], [("B1", None, 0.75), ("B2", None, 0.75)]]
    stops = [(stop["location"], stop["quantity"], stop["minute"]) for stop in plan["routes"][0]["stops"]]
    assert stops == [("B1", 2.25, 2), ("B2", 0.75, 4), ("P10", 1.5, 10), ("P20", 1.5, 20)]
    assert [(task["stop"], task["travel_minutes"]) for task in plan["restocks"]] == [(1, 20), (2, 20)]


def test_a_replay_fetches_from_todays_bins_whatever_they_hold():
    face = located(
        "A", 0, 30, demand=history([5] * 30), sources=[{"quantity": 1, "position": [40, 0], "expiry": "2020-01-01"}]
    )
    rule = {"kind": "days_of_cover", "days": 0.9}
    (run,) = simulate(request(face, travel=travel()) | {"replay_days": 4, "deciders": [rule]})["deciders"]
    assert (run["restocks"], run["bulk_picks"], run["cost"]["travel"]) == (2, 0, 2 * (40 + 50 + 30))


@pytest.mark.parametrize(
    ("fields", "date", "path"),
    [
        ({"sources": LOTS, "bulk_stock": 5}, "2026-03-02", "warehouse.items[0].sources"),
        ({"sources": LOTS}, None, "date"),
        ({"sources": [{"quantity": 1.5}]}, None, "warehouse.items[0].sources[0].quantity"),
    ],
)
def test_unclear_sources_are_refused(fields, date, path):
    with pytest.raises(InputError) as error:
        decide(request(item(**fields), date=date))
    assert error.value.problems[0].path == path
