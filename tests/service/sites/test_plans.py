"""A stored site's plan is that of the stateless request, which the tests write by hand."""

import csv
import io

import numpy as np
import pytest

from pickface_service.examples import EXAMPLES
from tests.requests import MONDAY, history, item, notices, request
from tests.stored import Stored, as_stateless, day, pick, record

WEEK = [9, 12, 7, 10, 15, 8, 11]
SOLVED = {"kind": "stochastic_program", "branching": [3, 2]}


def stateless(http, body):
    response = http.post("/decide", json=body)
    assert response.is_success, response.text
    return as_stateless(response.json())


@pytest.mark.parametrize("name", [name for name, example in EXAMPLES.items() if example.route == "/decide"])
def test_each_example_gets_the_plan_that_it_gets_without_being_stored(http, name):
    body = {"date": MONDAY} | http.get(f"/examples/{name}").json()
    if "tree" in body.get("decider", {}):
        assert list(Stored(http).refusal("PUT", "", body)) == ["decider.tree"]
        return
    body.pop("decider", None)
    site, when = Stored(http, body), {name: body[name] for name in ("date", "time") if name in body}
    expected = stateless(http, body)
    assert as_stateless(site.ask("POST", "/decide", when)) == expected
    assert stateless(http, site.ask("GET", "/request", **when)) == expected


def test_two_weeks_of_records_give_the_plans_of_a_caller_who_does_the_arithmetic(either):
    rng = np.random.default_rng(0)
    items = [
        item(f"S{n}", 20, 30 + 5 * n, pack_size=1 + n % 3, demand=history(rng.poisson(3 + n, 20 + n))) for n in range(8)
    ]
    items[0] |= {"step": 0.01, "unit": "kg", "pack_size": 0.25}
    body = request(*items, labour={"staff": 1, "restocks_per_worker": 2})
    site = Stored(either, body)
    for number in range(14):
        plan = site.plan(number)
        assert as_stateless(plan) == stateless(either, body | {"date": day(number)})
        moved = {task["sku"]: site.mark(task, "done")["moved"] for task in plan["restocks"]}
        picked = [round(rng.gamma(3), 2), *rng.poisson(4 + np.arange(7)).tolist()]
        site.send(*(pick(each["sku"], number, units) for each, units in zip(items, picked, strict=True) if units))
        for each, units in zip(items, picked, strict=True):
            each["on_hand"] = round(max(each["on_hand"] + moved.get(each["sku"], 0) - units, 0), 2)
            each["demand"]["quantities"].append(units)
    assert site.request(14) == body | {"date": day(14)}
    assert [plan["date"] for plan in site.ask("GET", "/plans")["plans"]] == [day(n) for n in reversed(range(14))]
    assert site.ask("GET", f"/plans/{plan['plan_id']}") == plan


def test_what_holds_only_for_the_stated_day_is_gone_on_the_next(http):
    passing = {"open_orders": 3, "allocated": 2, "incoming": 6, "bulk_stock": 9, "max_today": 0}
    demand = {"kind": "poisson", "mean": 5, "daily_factors": [1, 2, 3]}
    orders = [{"date": day(0), "quantity": 1}, {"date": day(2), "quantity": 7}]
    crew = {"staff": 1, "restocks_per_worker": 9}
    body = request(
        item(on_hand=20, blocked=4, demand=demand, future_orders=orders, **passing), labour=crew | {"committed": 2}
    )
    site = Stored(http, body)
    assert site.request(0) == body
    later = item(on_hand=20, blocked=4, demand=demand | {"daily_factors": [2, 3]}, future_orders=orders[1:])
    assert site.warehouse(1) == {"items": [later], "labour": crew}


def test_an_old_count_ages_until_its_face_is_counted(http):
    site = Stored(http, request(item(on_hand=40, count_age=2, demand=history(WEEK))))
    site.send(pick("A", 0, 5))
    assert [site.items(1)["A"][name] for name in ("on_hand", "count_age")] == [40, 3]
    site.send(record("restock", "A", 1, 10))
    assert [site.items(1)["A"][name] for name in ("on_hand", "count_age")] == [40 - 8 - 11 - 5 + 10, 0]


def test_a_container_without_a_sensor_is_as_old_as_its_last_collection(http):
    containers = item("A", 100, 100, count_age=9), item("B", 100, 100, count_age=1)
    site = Stored(http, request(*containers, holds="waste", counted="at_restock", shortage="backlog"))
    (task,) = site.plan(0)["restocks"]
    site.mark(task, "done")
    assert [(each["on_hand"], each["count_age"]) for each in site.items(3).values()] == [(100, 3), (100, 4)]


def test_a_site_that_is_planned_by_the_week_adds_its_picks_up_by_the_week(http):
    site = Stored(http, request(item(on_hand=200, capacity=400, demand=history([70, None, 60])), period="week"))
    assert [site.send(each)["date"] for each in (pick("A", 0, 30), pick("A", 6, 25))] == [day(0), day(7)]
    assert day(7) in site.refusal("POST", "/decide", {"date": day(9)})["date"]
    site.send(pick("A", 15, 4))
    assert (site.history("A", 21), site.items(21)["A"]["on_hand"]) == ([70, None, 60, 55, None, 4], 141)
    assert "warehouse.period" in site.refusal("PATCH", "", {"warehouse": {"period": "day"}})


def test_a_site_without_a_date_takes_that_of_its_first_plan(http):
    site = Stored(http, request(item(on_hand=8, open_orders=4), date=None))
    assert "date" in site.refusal("POST", "/decide")
    site.send(pick("A", -1, 3))
    assert site.ask("POST", "/decide")["date"] == day(0)
    assert site.items(0)["A"] == item(on_hand=5, open_orders=4)
    assert site.items(1)["A"] == item(on_hand=5)


def test_a_plan_says_when_picks_are_missing_and_is_refused_before_the_first_count(http):
    site = Stored(http, request(item(demand=history(WEEK))))
    site.send(pick("A", 0, 4))
    assert "picks_missing" not in notices(site.plan(1))
    assert f"{day(1)}, {day(2)}." in notices(site.plan(3))["picks_missing"]["finding"]
    assert list(site.refusal("POST", "/decide", {"time": "10:00"})) == ["date"]
    assert MONDAY in site.refusal("POST", "/decide", {"date": day(-1)})["date"]


def test_a_retry_with_its_key_gets_the_same_plan_and_its_sheet_has_the_ids(http):
    site, key = Stored(http, request(item())), {"Idempotency-Key": "monday"}
    plan = site.call("POST", "/decide", {"date": MONDAY}, key).json()
    sheet = site.call("POST", "/decide", {"date": MONDAY}, key | {"Accept": "text/csv"}).text
    assert [row["id"] for row in csv.DictReader(io.StringIO(sheet))] == [plan["restocks"][0]["id"]]
    assert site.call("POST", "/decide", {"date": day(1)}, key).json()["errors"][0]["path"] == "Idempotency-Key"
    assert site.ask("GET", "/plans")["total"] == 1


@pytest.mark.parametrize(
    ("route", "options"),
    [
        ("/forecasts", {"days": 3}),
        ("/policies", {}),
        ("/staffing", {}),
        ("/capacities", {}),
        ("/simulations", {"replay_days": 7, "deciders": [{"kind": "days_of_cover"}]}),
    ],
)
def test_the_longer_questions_take_only_their_options(service, route, options):
    labour = {"staff": 1, "restocks_per_worker": 1, "staff_cost": 2}
    body = request(
        item("A", demand=history(WEEK * 3)), item("B", demand=history([*WEEK[::-1], None] * 3)), labour=labour
    )
    site = Stored(service.http, body | {"explain": True})
    answers = [service.result(site.path + route, options), service.result(route, body | options)]
    for answer in answers:
        for part in (answer, *answer.get("deciders", [])):
            part.pop("seconds", None), part.pop("cached", None)
    assert answers[0] == answers[1]
    assert list(site.refusal("POST", route, options | {"warehouse": {}})) == ["warehouse"]


def test_a_solver_plans_a_stored_site_on_a_worker(service):
    body = request(item("A", demand=history(WEEK)), item("B", 50), decider=SOLVED)
    site = Stored(service.http, body)
    plan = site.plan(0)
    assert as_stateless(plan) == stateless(service.http, body)
    assert (plan["decider"]["kind"], len(site.tasks())) == ("stochastic_program", 1)
