"""Any kind of site under any run of calls. Each is answered or refused, and the site can still be planned."""

import random

import pytest

from tests.requests import history, item, request
from tests.stored import Stored, as_stateless, day, record
from tests.tally import policy_of

FACES = [{"location": "P1", "on_hand": 4, "capacity": 10}, {"location": "P2", "on_hand": 9, "capacity": 20}]
CREW = {"staff": 1, "restocks_per_worker": 2, "max_flex": 1, "flex_cost": 3}
KINDS = [
    {},
    {"labour": CREW | {"late_chance": 0.2}, "defaults": {"count_sd": 2}},
    {"labour": CREW, "waves": [{"start": "14:00", "end": "22:00"}, {"start": "22:00", "end": "03:00"}]},
    {"waves": [{"start": "06:00", "end": "12:00"}, {"start": "13:00", "end": "18:00"}], "orders_known": True},
    {"crews": [{"id": "all", "staff": 1, "minutes_per_worker": 20}], "defaults": {"lead_time": 2, "holding_cost": 0.1}},
    {"period": "week", "defaults": {"lead_time": 1}},
    {"shortage": "emergency_restock", "defaults": {"emergency_cost": 9}, "holidays": {"country": "NL"}},
    {"shortage": "backlog", "holds": "waste", "counted": "at_restock"},
]


def a_body(rng, settings, date):
    def past():
        return history(rng.choice([None, 0, 3, 9]) for _ in range(rng.choice([0, 3, 20])))

    items = [item("A", rng.randint(-2, 20), demand=past()), item("B", 3, pack_size=6, blocked=rng.choice([0, 2]))]
    items += [{"sku": "C", "faces": FACES, "demand": past()}, item("D", 1.5, 9, step=0.1, pack_size=0.5, demand=past())]
    rule = policy_of({"A": 5, "C": 4})
    return request(*rng.sample(items, rng.randint(2, 4)), date=date, **settings) | {"current_policy": rule}


def a_call(rng, site, settings, today):
    date, sku = day(today + rng.choice([0, 0, 0, -7, 7])), rng.choice("ABCD")
    time = rng.choice([None, None, "01:00", "09:00", "12:30", "23:00"])
    when, units = {"date": date} | ({"time": time} if time else {}), rng.choice([0, 1, 7, 40, 10**9])
    tasks = site.tasks()[:4] or [{"id": "none", "sku": sku}]
    task, place = rng.choice(tasks), rng.choice([None, "P2"])
    happened = record(rng.choice(["pick", "pick", "restock", "count"]), sku, 0, units, location=place) | when
    dated = [{"date": day(today + 7), "quantity": 5}]
    fields = [
        {"on_hand": 2},
        {"open_orders": 3},
        {"capacity": 70},
        {"faces": FACES},
        {"count_age": 2},
        {"on_order": dated},
    ]
    change = {"sku": sku} | rng.choice(
        [*fields, {"step": None}, {"future_orders": dated}, item(sku, demand=history([1]))]
    )
    return rng.choice(
        [
            *[("POST", "/records", {"records": [happened]})] * 4,
            ("POST", "/records", {"records": [record("restock", task["sku"], 0, units, task=task["id"]) | when]}),
            ("DELETE", f"/records/r{int(happened['id'][1:]) - rng.randint(1, 9)}", None),
            *[("POST", "/decide", when)] * 2,
            *[("PATCH", f"/tasks/{task['id']}", {"status": status}) for status in ("started", "done", "failed")],
            ("PATCH", f"/tasks/{task['id']}", {"status": "done", "quantity": units} | when),
            *[("PATCH", "", rng.choice([{}, when]) | {"warehouse": {"items": [change]}})] * 2,
            ("PATCH", "", {"remove": [sku]}),
            ("PUT", "", a_body(rng, settings, date)),
            ("GET", rng.choice(["", "/report"]), None),
        ]
    )


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_any_run_of_calls(http, seed):
    rng, settings, today = random.Random(seed), KINDS[seed % len(KINDS)], 0
    site = Stored(http, a_body(rng, settings, day(0)))
    for _ in range(40):
        today += (rng.random() < 0.25) * (7 if "period" in settings else 1)
        call = a_call(rng, site, settings, today)
        assert site.call(*call).status_code in (200, 204, 404, 409, 422), call
    last = today + 14
    expected, plan = as_stateless(http.post("/decide", json=site.request(last)).json()), as_stateless(site.plan(last))
    assert (plan["restocks"], plan["expected_cost"]) == (expected["restocks"], expected["expected_cost"])
    assert site.report(trial=True)["days"][-1]["date"] == day(last)
