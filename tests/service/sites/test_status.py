"""What a team's screens ask of a stored site, and what it remembers of its exports."""

import csv

import pytest

from tests.service.sites.test_exports import WEEKS, faces, lines
from tests.stored import Stored, day, record


def empty_faces(*places, **warehouse):
    """Each place is a face's other fields."""
    demand = {"kind": "constant", "value": 9}
    items = [{"sku": f"S{n}", "on_hand": 0, "capacity": 30, "demand": demand, **each} for n, each in enumerate(places)]
    return {"date": day(0), "warehouse": {"items": items, **warehouse}}


def upload(site, stock, demand=WEEKS, events=None, headers=None, route="imports", today=None, **options):
    files = [("faces", (f"stock{n}.csv", text)) for n, text in enumerate(stock if isinstance(stock, list) else [stock])]
    files += [("demand", ("picks.csv", demand)), *[("events", ("events.csv", events))] * bool(events)]
    return site.http.post(
        f"{site.path}/{route}", files=files, data=options, headers=headers, params=today and {"today": today}
    )


def test_the_status_says_what_the_plan_was_made_from_and_how_far_it_has_got(either):
    site = Stored(either)
    version = upload(site, faces(A=0, B=0)).json()["version"]
    assert site.ask("GET", "/status")["plan"] is None and site.ask("GET", "/walk") == {"tasks": [], "routes": []}
    one, other = site.plan(0)["restocks"]
    site.mark(one, "done", quantity=12)
    site.mark(other, "started")
    site.change(defaults={"restock_cost": 3})
    status = site.ask("GET", "/status")
    plan = status["plan"]
    assert (plan["picks_until"], plan["ends"], status["history_days"]) == (day(-1), f"{day(1)}T00:00", 14)
    assert plan["export"]["files"] == ["stock0.csv", "picks.csv"] and plan["version"] == version != status["version"]
    started = {other["id"]: {"status": "started", "moved": None}}
    assert status["steps"] == {one["id"]: {"status": "done", "moved": 12}, **started}
    site.plan(1)
    assert site.ask("GET", "/status")["steps"] == started
    assert [task["id"] for task in site.ask("GET", "/walk")["tasks"]] == [other["id"]]


def test_a_night_wave_ends_on_the_next_day_and_its_sheet_names_it(http):
    site = Stored(http, empty_faces({}, waves=[{"start": "14:00", "end": "22:00"}, {"start": "22:00", "end": "03:00"}]))
    sheet = site.call("POST", "/decide", {"date": day(0), "time": "22:00"}, {"Accept": "text/csv"}).text
    assert [row["wave"] for row in csv.DictReader(sheet.splitlines())] == [f"{day(0)} 22:00-03:00"]
    assert site.ask("GET", "/status")["plan"]["ends"] == f"{day(1)}T03:00"


def test_a_step_that_is_taken_back_leaves_no_trace(either):
    site = Stored(either, empty_faces({}))
    before, [task] = site.request(0), site.plan(0)["restocks"]
    for status in ("done", "failed", "started"):
        site.mark(task, status)
        assert site.mark(task, "proposed")["status"] == "proposed" and site.request(0) == before
    site.mark(task, "done")
    assert not site.plan(0)["restocks"]
    assert site.mark(task, "proposed")["status"] == "lapsed" and site.request(0) == before
    assert site.ask("GET", "/status")["plan"]["version"] is None  # That plan counted on the restock.
    site.send(record("restock", "S0", 0, 5, task=task["id"]))
    assert site.call("PATCH", f"/tasks/{task['id']}", {"status": "proposed"}).status_code == 409


@pytest.mark.parametrize(
    ("field", "places", "expected"),
    [
        ("pick_sequence", [("dry", 1), ("cold", 2), ("dry", 3), ("cold", 0)], [3, 0, 1, 2]),
        ("pick_sequence", [("dry", 1), ("Cold", 2), ("DRY", 2), ("cold", 1)], [3, 1, 0, 2]),
        ("location", [("dry", "A10"), ("cold", "B1"), ("dry", "A9")], [2, 0, 1]),
        ("location", [("dry", "2"), ("cold", "3"), ("cold", "2")], [2, 1, 0]),
    ],
)
def test_the_walk_runs_across_zones_unless_each_counts_its_own(http, field, places, expected):
    site = Stored(http, empty_faces(*({"zone": zone, field: place} for zone, place in places)))
    site.plan(0)
    assert [task["sku"] for task in site.ask("GET", "/walk")["tasks"]] == [f"S{n}" for n in expected]


def test_a_second_export_of_the_day_counts_no_restock_twice(http):
    site = Stored(http)
    upload(site, faces(A=0, B=1))
    for task in site.plan(0)["restocks"]:
        site.mark(task, "done", quantity=20)
    for _ in range(2):  # The figure of B is still that of the morning.
        upload(site, faces(A=17, B=1))
        assert [site.items(0)[sku]["on_hand"] for sku in "AB"] == [17, 21]


@pytest.mark.parametrize(("exported", "expected"), [(4, 44), (44, 44), (39, 39)])
def test_a_delivery_that_is_due_counts_once_whether_the_export_has_it_or_not(http, exported, expected):
    site = Stored(http)
    upload(site, faces(A=14), lead_time=2)
    site.mark(site.plan(0)["restocks"][0], "done", quantity=40)
    upload(site, faces(A=exported), lines(0, A=[5, 5]))
    assert site.items(2)["A"]["on_hand"] == expected and not site.items(2)["A"].get("on_order")


def test_an_export_whose_picks_end_today_needs_a_date_if_today_is_given(http):
    site, noon = Stored(http), lines(-1, A=[5, 2], B=[2, 1])
    upload(site, faces(A=9, B=9), today=day(0))
    assert "run up to today" in upload(site, faces(A=7, B=8), noon, today=day(0)).json()["detail"]
    assert upload(site, faces(A=7, B=8), noon, today=day(0), date=day(0)).json()["date"] == day(0)
    assert (site.items(0)["A"]["on_hand"], site.history("A", 0)) == (7, [5] * 14)


def test_a_closed_day_is_not_the_next_to_plan(http):
    site = Stored(http)
    upload(site, faces(A=9, B=9), closed_dates=f"{day(1)},{day(2)}")
    assert upload(site, faces(A=4, B=7), lines(0, A=[5], B=[2])).json()["date"] == day(3)


def test_an_item_is_as_the_request_has_it(http):
    site = Stored(http)
    upload(site, faces(A=3, B=4), events=f"name,start,sku\nfair,{day(2)},B\nsale,{day(3)},A\nall,{day(4)},\n")
    found = site.ask("GET", "/item", sku="B")
    assert (found["item"], [event["name"] for event in found["events"]]) == (site.items(0)["B"], ["fair", "all"])
    assert site.call("GET", "/item", sku="C").status_code == 404


def test_a_capacity_is_an_estimate_until_it_is_given(http):
    site, bare = Stored(http), {"header": "sku,on_hand", "rest": ""}
    upload(site, faces(A=3, B=4, **bare), capacity_days=4)
    upload(site, faces(A=2, B=4, **bare), lines(0, A=[1]))
    assert site.ask("GET", "/imports")["estimated_capacities"] == ["A", "B"]
    site.change({"sku": "A", "capacity": 33})
    upload(site, faces(A=1, B=4, **bare), lines(1, A=[1]))
    assert site.ask("GET", "/imports")["estimated_capacities"] == ["B"]
    upload(site, faces(A=1, B=4, rest=",8,1"), lines(1, A=[1]))  # The same figure as the estimate.
    assert site.ask("GET", "/imports")["estimated_capacities"] == []


def test_a_column_that_was_chosen_by_position_misreads_no_later_file(http):
    site = Stored(http)
    upload(site, b"sku,capacity,n,n\nA,60,7,9\n", columns="on_hand=#4")
    assert upload(site, b"sku,capacity,n,n\nA,60,7,8\n").is_success and site.items(0)["A"]["on_hand"] == 8
    moved = b"sku,capacity,note,n,n\nA,60,x,7,6\n"
    assert "by their position" in upload(site, moved).json()["detail"]
    assert upload(site, moved, route="imports/preview").json()["columns"] == ""
    assert upload(site, moved, columns="on_hand=#5").is_success and site.items(0)["A"]["on_hand"] == 6


def test_a_files_columns_follow_it_to_another_place_among_the_files(http):
    site, stock, sizes = Stored(http), b"sku,n,note\nA,5,\n", b"sku,n\nA,60\n"
    upload(site, [stock, sizes], columns="faces1.on_hand=n,faces2.capacity=n")
    for files in ([sizes, stock], [stock, sizes]):
        assert upload(site, files).is_success
        assert [site.items(0)["A"][name] for name in ("on_hand", "capacity")] == [5, 60]


def test_an_events_file_replaces_only_the_coming_events_of_files(http):
    site = Stored(http)
    upload(site, faces(A=3), events=f"name,start\npast,{day(-5)}\ncancelled,{day(5)}\n")
    site.change(events=[*site.warehouse(0)["events"], {"name": "typed", "start": day(6)}])
    upload(site, faces(A=3), events=f"name,start\nnew,{day(7)}\n")
    assert [event["name"] for event in site.warehouse(0)["events"]] == ["past", "typed", "new"]


def test_another_sites_files_change_nothing(http):
    site = Stored(http)
    upload(site, faces(A=3, B=4))
    before = site.ask("GET")
    assert "another site's" in upload(site, faces(X=3), lines(-14, X=[5] * 14)).json()["detail"]
    assert upload(site, faces(A=9, B=9), headers={"If-None-Match": "*"}).status_code == 412
    assert site.ask("GET") == before
