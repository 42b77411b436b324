"""Storing a site again, changing it and deleting it."""

import pytest

from tests.requests import history, item, request
from tests.stored import Stored, day, pick

A, B = item("A", 20, demand=history([4, 5])), item("B", 9, location="P1", demand=history([1]))
CREW = {"staff": 1, "restocks_per_worker": 3}


def test_a_site_is_made_listed_replaced_and_deleted(either):
    site, other = Stored(either, id="north-1"), Stored(either, request(A), id="south")
    assert [site.call("PUT", "", request(A, B)).status_code for _ in range(2)] == [201, 200]
    assert [(each["id"], each["item_count"]) for each in either.get("/sites").json()["sites"]] == [
        ("north-1", 2),
        ("south", 1),
    ]
    site.send(pick("A", 0, 3)), site.plan(1)
    assert site.ask("GET")["warehouse"]["items"][0] == A | {"on_hand": 17, "demand": history([])}
    site.ask("PUT", "", request(A | {"on_hand": 15, "demand": history([3, 2])}, date=day(2)))
    assert site.items(2) == {"A": A | {"on_hand": 15, "demand": history([4, 5, 3, 2])}}
    assert site.call("DELETE").status_code == 204
    assert {site.call("GET", path).status_code for path in ("", "/plans", "/tasks", "/report", "/request")} == {404}
    site.ask("PUT", "", request(B))
    assert (site.ask("GET", "/plans")["total"], site.request(0), other.request(0)) == (0, request(B), request(A))


def test_a_site_that_is_refused_is_not_made(http):
    site = Stored(http)
    assert list(site.refusal("PUT", "", request(A | {"capacity": -1}))) == ["warehouse.items[0].capacity"]
    assert site.call("GET").status_code == 404
    assert list(Stored(http, id="a b").refusal("PUT", "", request(A))) == ["id"]


def test_if_match_guards_against_a_colleagues_change_and_not_against_records(either):
    site = Stored(either, request(A))
    seen = {"If-Match": site.call("GET").headers["etag"]}
    site.send(pick("A", 0, 1)), site.plan(1)
    assert site.call("PATCH", "", {"warehouse": {"labour": CREW}}, seen).status_code == 200
    for method, body in ("PATCH", {"warehouse": {"labour": None}}), ("PUT", request(A)), ("DELETE", None):
        assert site.call(method, "", body, seen).status_code == 412
    assert site.call("PUT", "", request(A), {"If-None-Match": "*"}).status_code == 412
    assert site.warehouse(1)["labour"] == CREW


def test_a_change_touches_only_what_it_names(http):
    site = Stored(http, request(A, B | {"fill_to": 40}, labour=CREW, defaults={"restock_cost": 5}))
    site.send(pick("A", 0, 3))
    new = item("C", 7, demand=history([6]))
    site.change(
        {"sku": "B", "capacity": 60, "fill_to": None, "location": "P2"},
        new,
        labour={"staff_by_weekday": [2] * 7},
        defaults={"bulk_pick_cost": 1},
    )
    assert site.warehouse(1) == {
        "items": [
            A | {"on_hand": 17, "demand": history([4, 5, 3])},
            B | {"capacity": 60, "location": "P2", "demand": history([1, 0])},
            new,
        ],
        "labour": {"staff_by_weekday": [2] * 7, "restocks_per_worker": 3},
        "defaults": {"restock_cost": 5, "bulk_pick_cost": 1},
    }


def test_an_on_hand_without_a_date_is_a_count_after_all_that_is_known(http):
    site = Stored(http, request(A))
    site.send(pick("A", 0, 3))
    site.change({"sku": "A", "on_hand": 11})
    site.send(pick("A", 0, 2), pick("A", 1, 4))
    assert [site.items(number)["A"]["on_hand"] for number in (0, 1, 2)] == [20, 11, 7]


def test_orders_without_a_date_are_for_the_next_plan_alone(http):
    site = Stored(http, request(A | {"open_orders": 2}, B))
    site.plan(0), site.send(pick("A", 0, 3))
    site.change({"sku": "B", "open_orders": 30})
    assert [task["sku"] for task in site.plan(3)["restocks"]] == ["B"]
    assert [[each.get("open_orders") for each in site.items(number).values()] for number in (3, 4)] == [
        [None, 30],
        [None, None],
    ]


def test_an_item_that_is_removed_and_comes_back_finds_its_history(http):
    site = Stored(http, request(A, B, events=[{"name": "sale", "start": day(3), "skus": ["A"]}]))
    site.ask("PATCH", "", {"remove": ["A"]})
    assert site.warehouse(0) == {"items": [B], "events": []}
    site.send(pick("B", 0, 1), pick("B", 1, 1))
    site.change(A | {"on_hand": 12, "demand": history([])}, item("new", demand=history([])))
    site.send(pick("new", 2, 10))
    assert (site.history("A", 3), site.history("new", 3)) == ([4, 5, None, None, 0], [10])
    assert site.report(trial=False)["tasks"]["restocks"] == 0


def test_a_face_is_added_and_taken_away_with_its_stock(http):
    site = Stored(http, request(B))
    site.send(pick("B", 0, 2))
    site.change({"sku": "B", "faces": [{"location": "P1"}, {"location": "P2", "on_hand": 5, "capacity": 8}]})
    assert [(face["on_hand"], face["capacity"]) for face in site.items(1)["B"]["faces"]] == [(7, 50), (5, 8)]
    site.change({"sku": "B", "faces": [{"location": "P2", "on_hand": 4}]})
    assert [face["on_hand"] for face in site.items(1)["B"]["faces"]] == [7, 4]
    only = {"sku": "B", "faces": [{"location": "P2", "on_hand": 5, "capacity": 8}], "demand": history([])}
    site.ask("PUT", "", request(only, date=day(1)))
    site.send(pick("B", 1, 6))
    assert site.items(2)["B"]["faces"] == [{"location": "P2", "on_hand": 0, "capacity": 8}]
    assert site.report(trial=False)["units_short"]["actual"] == 1


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"warehouse": {"items": [{"sku": "B", "capacty": 3}]}}, "warehouse.items[0].capacty"),
        ({"warehouse": {"items": [{"sku": "new", "on_hand": 3}]}}, "warehouse.items[0].capacity"),
        ({"warehouse": {"items": [{"sku": "B", "faces": [3]}]}}, "warehouse.items[0].faces[0]"),
        ({"warehouse": {"items": [{"sku": "B"}, {"sku": "B"}]}}, "warehouse.items[1].sku"),
        ({"warehouse": {"labour": {"staff": 2}}}, "warehouse.labour.restocks_per_worker"),
        ({"warehouse": {"crews": 3}}, "warehouse.crews"),
        ({"warehouse": None}, "warehouse"),
        ({"labour": CREW}, "labour"),
        ({"remove": ["Z"]}, "remove"),
        ({"remove": ["A", "B"]}, "warehouse.items"),
        ({"time": "09:00"}, "date"),
        ({"import_options": {"date_order": "soon"}}, "import_options.date_order"),
        ({"current_policy": {"kind": "policy", "policy_id": "1"}}, "current_policy.policy_id"),
    ],
)
def test_a_wrong_change_is_named_by_its_own_path_and_changes_nothing(http, change, path):
    site = Stored(http, request(A, B))
    before = site.ask("GET")
    assert path in site.refusal("PATCH", "", change)
    assert site.ask("GET") == before
