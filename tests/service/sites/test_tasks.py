"""A task's life, and the stock and labour that follow from it."""

import time

import pytest

from pickface_service.sites import plans
from pickface_service.sites.schema.plans import PlanQuestion
from tests.requests import constant, item, notices, request
from tests.stored import Stored, day, pick, record

CREW = {"staff": 1, "restocks_per_worker": 3}
TWO_WAVES = [{"start": "06:00", "end": "12:00"}, {"start": "12:00", "end": "18:00"}]


def test_started_and_done_tasks_use_labour_and_the_others_lapse(either):
    site = Stored(either, request(*(item(sku) for sku in "ABCDE"), labour=CREW))
    started, done, left = site.plan(0)["restocks"]
    site.mark(started, "started"), site.mark(done, "done", quantity=40)
    warehouse, items = site.warehouse(0), site.items(0)
    assert (items[started["sku"]]["incoming"], items[done["sku"]]["on_hand"], warehouse["labour"]["committed"]) == (
        50,
        40,
        2,
    )
    (again,) = site.plan(0)["restocks"]
    assert again["sku"] not in (started["sku"], done["sku"])
    statuses = [(task["id"], task["status"]) for task in site.tasks()]
    assert statuses == list(
        zip(
            (each["id"] for each in (again, started, done, left)),
            ("proposed", "started", "done", "lapsed"),
            strict=True,
        )
    )
    assert site.warehouse(1)["labour"]["committed"] == 1
    assert notices(site.plan(1))["tasks_overdue"]["skus"] == [started["sku"]]
    site.mark(started, "failed")
    assert "committed" not in site.warehouse(1)["labour"] and "incoming" not in site.items(1)[started["sku"]]


def test_labour_is_counted_in_each_crews_own_measure(http):
    crews = [{"id": "cold", "zones": ["cold"], "staff": 1, "minutes_per_worker": 60}, CREW | {"id": "dry"}]
    items = item("A", zone="cold", pack_size=10, minutes_per_pack=0.5), item("B")
    site = Stored(http, request(*items, crews=crews, defaults={"restock_minutes": 8}))
    for task in site.plan(0)["restocks"]:
        site.mark(task, "started")
    assert [crew["committed"] for crew in site.warehouse(0)["crews"]] == [8 + 5 * 0.5, 1]


@pytest.mark.parametrize(
    ("first", "then", "status"),
    [("done", "done", 200), ("done", "failed", 409), ("failed", "started", 409), ("started", "started", 200)],
)
def test_a_step_counts_once_and_an_ending_stands(http, first, then, status):
    site = Stored(http, request(item()))
    (task,) = site.plan(0)["restocks"]
    site.mark(task, first)
    assert site.call("PATCH", f"/tasks/{task['id']}", {"status": then}).status_code == status
    assert (site.tasks()[0]["status"], site.items(0)["A"]["on_hand"]) == (first, 50 * (first == "done"))


def test_a_lapsed_task_is_done_only_by_a_record(http):
    site = Stored(http, request(item()))
    (task,), _ = site.plan(0)["restocks"], site.plan(1)
    assert site.call("PATCH", f"/tasks/{task['id']}", {"status": "done"}).status_code == 409
    site.send(record("restock", "A", 0, 30, task=task["id"]))
    assert [site.ask("GET", f"/tasks/{task['id']}")[name] for name in ("status", "moved")] == ["done", 30]


@pytest.mark.parametrize("ticked_first", [True, False])
def test_a_tick_and_a_record_of_one_task_are_one_restock(either, ticked_first):
    site = Stored(either, request(item()))
    (task,) = site.plan(0)["restocks"]
    steps = [lambda: site.mark(task, "done"), lambda: site.send(record("restock", "A", 0, 48, task=task["id"]))]
    for step in steps if ticked_first else steps[::-1]:
        step()
    assert (site.items(1)["A"]["on_hand"], site.tasks()[0]["moved"]) == (48, 48)


def test_a_restock_at_its_face_ends_a_started_task(http):
    site = Stored(http, request(item("A"), item("B")))
    tasks = {task["sku"]: site.mark(task, "started") for task in site.plan(0)["restocks"]}
    site.send(record("restock", "A", 0, 45))
    site.mark(tasks["A"], "done")
    assert [(each["on_hand"], each.get("incoming")) for each in site.items(1).values()] == [(45, None), (0, 50)]


def test_a_tick_lands_after_the_count_that_came_before_it(http):
    site = Stored(http, request(item(on_hand=30)))
    site.send(record("count", "A", 0, 2, time="06:30"))
    site.mark(site.plan(0)["restocks"][0], "done")
    assert site.items(1)["A"]["on_hand"] == 50


def test_a_task_with_a_lead_time_is_on_order_until_it_lands(http):
    earlier = [{"date": day(1), "quantity": 10}]
    site = Stored(
        http, request(item("A", 15, 90, on_order=earlier), item("B", 15, 90), defaults={"lead_time": 2}, labour=CREW)
    )
    tasks = {task["sku"]: task for task in site.plan(0)["restocks"]}
    site.mark(tasks["A"], "started"), site.mark(tasks["B"], "done")
    lines = {sku: [{"date": day(2), "quantity": task["quantity"]}] for sku, task in tasks.items()}
    assert [each["on_order"] for each in site.items(0).values()] == [earlier + lines["A"], lines["B"]]
    assert (site.warehouse(0)["labour"]["committed"], site.warehouse(1)["labour"]) == (2, CREW)
    site.send(record("restock", "A", 1, 10))
    assert [(each["on_hand"], each.get("on_order")) for each in site.items(2).values()] == [
        (25, lines["A"]),
        (15 + tasks["B"]["quantity"], None),
    ]
    assert site.warehouse(2)["labour"] == CREW


def test_a_later_wave_has_the_flex_workers_of_the_first_and_its_own_labour(http):
    labour = {"staff": 1, "restocks_per_worker": 2, "max_flex": 1, "flex_cost": 1}
    site = Stored(
        http, request(*(item(sku, demand=constant(20), open_orders=1) for sku in "ABC"), labour=labour, waves=TWO_WAVES)
    )
    plan = site.plan(0, time="06:00")
    assert plan["flex_workers"] == 1
    for task in plan["restocks"]:
        site.mark(task, "done")
    site.send(pick(sku := plan["restocks"][0]["sku"], 0, 10, time="08:00"))
    assert site.warehouse(0, time="06:00")["labour"] == labour | {"committed": 2}
    assert site.warehouse(0, time="12:00")["labour"] == labour | {"flex_on_duty": 1}
    assert site.items(0, time="12:00")[sku] == item(sku, 40, demand=constant(20))


def test_a_task_that_is_started_while_the_next_plan_is_made_is_not_proposed_again(http):
    site, sites = Stored(http, request(item("A"), item("B"))), http.sites
    first, _ = site.plan(0)["restocks"]
    draft = plans.draft(sites, plans.Asked(site.id, PlanQuestion(), None, time.time()))
    site.mark(first, "started")
    plans.plan(sites, draft, lambda request: None)
    open_tasks = [task for task in site.tasks() if task["status"] != "lapsed"]
    assert sorted(task["sku"] for task in open_tasks) == ["A", "B"]
    latest = site.ask("GET", f"/plans/{site.ask('GET', '/plans')['plans'][0]['plan_id']}")
    assert {task["id"] for task in latest["restocks"]} == {task["id"] for task in open_tasks}
