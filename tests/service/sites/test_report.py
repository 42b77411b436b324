"""The report, against figures that are worked out by hand."""

import numpy as np
import pytest
from scipy import stats

from tests.requests import constant, history, item, notices, request, simulate
from tests.stored import Stored, day, pick, record
from tests.tally import as_rows, policy_of, run_site

SLOTS, DAYS = 3, 28


def a_site(http):
    rng = np.random.default_rng(1)
    means = rng.uniform(2, 12, 15)
    demand = rng.poisson(means[:, None], (15, 56 + DAYS)) * (np.arange(56 + DAYS) % 7 < 6)
    items = [item(f"S{n}", 10 + n, 37 + 3 * n, pack_size=1 + n % 4, demand=history(demand[n, :56])) for n in range(15)]
    mins, body = {each["sku"]: 8 for each in items}, request(*items, labour={"staff": 1, "restocks_per_worker": SLOTS})
    days = {
        day(n): [(f"S{row}", int(units)) for row, units in enumerate(demand[:, 56 + n]) if units] for n in range(DAYS)
    }
    return Stored(http, body | {"current_policy": policy_of(mins)}), items, mins, days


def test_each_figure_is_that_of_a_tally_by_hand(either):
    site, items, mins, days = a_site(either)
    rows, short = run_site(site, items, mins, SLOTS, days)
    site.plan(DAYS)  # Its picks are still to come, so it adds only its tasks.
    report = site.report()
    assert as_rows(report)[:-1] == [pytest.approx(row, abs=1e-3) for row in rows]
    assert report["cost"] == pytest.approx(
        {way: sum(row[way] for row in rows) for way in ("expected", "actual", "own_rule")} | {"pickface": None},
        abs=1e-2,
    )
    assert report["tasks"]["planned"] == sum(row["planned"] for row in rows) + len(site.tasks(status="proposed"))
    assert [face["units_short"]["actual"] for face in report["worst"]] == sorted(
        (short[sku] for sku in mins), reverse=True
    )
    assert all(face["units_short"]["actual"] == short[face["sku"]] for face in report["worst"])
    saved = np.array([row["own_rule"] - row["actual"] for row in rows])
    blocks = saved.reshape(4, 6).sum(axis=1) * 4
    assert report["savings"]["actual_against_own_rule"]["interval"] == pytest.approx(
        stats.t.interval(0.95, 3, saved.sum(), stats.sem(blocks))
    )
    assert (
        report["ranges"]["forecasts"] == 24 * 15 and abs(report["ranges"]["held"] - report["ranges"]["expected"]) < 0.06
    )
    week = site.report(start=day(7), end=day(13))
    assert (week["start"], week["end"], week["cost"]["actual"]) == (
        day(7),
        day(12),
        sum(row["actual"] for row in rows[6:12]),
    )


def test_a_trial_says_what_a_replay_of_the_same_picks_does(http):
    site, items, mins, days = a_site(http)
    first = site.request(0)
    rows, _ = run_site(site, items, mins, SLOTS, days, follows=False)
    report = site.report()
    assert as_rows(report) == rows and report["cost"]["actual"] == report["cost"]["own_rule"]
    replay = {sku: [dict(picks).get(sku, 0) if picks else None for picks in days.values()][:-1] for sku in mins}
    (replayed,) = simulate(first | {"replay": replay, "deciders": [{"kind": "auto"}]})["deciders"]
    assert report["cost"]["pickface"] == pytest.approx(replayed["cost"]["total"])
    assert (
        report["savings"]["pickface_against_actual"]["amount"]
        == report["cost"]["actual"] - report["cost"]["pickface"]
        > 0
    )


def test_every_kind_of_cost_is_charged(http):
    rates = {
        "restock_cost": 5,
        "bulk_pick_cost": 3,
        "handling_cost": 0.1,
        "direct_pick_cost": 0.5,
        "holding_cost": 0.01,
    }
    labour = {"staff": 1, "restocks_per_worker": 1, "staff_cost": 100, "max_flex": 1, "flex_cost": 70}
    site = Stored(http, request(item("A", 4), item("B", 1.5, step=0.1), item("C", 2), defaults=rates, labour=labour))
    site.send(
        record("restock", "A", 0, 20), record("restock", "B", 0, 1), pick("A", 0, 9), pick("B", 0, 0.7), pick("C", 0, 6)
    )
    by_hand = 170 + 2 * 5 + 0.1 * (4 + 24 + 1.5 + 2.5) + 0.5 * (9 + 0.7 + 2) + 3 * 4 + 0.01 * (15 + 1.8)
    assert site.report(trial=False)["cost"]["actual"] == pytest.approx(by_hand)


@pytest.mark.parametrize(
    ("settings", "cost"),
    [
        ({"shortage": "backlog"}, 2 * (70 + 72)),
        ({"shortage": "emergency_restock", "defaults": {"emergency_cost": 15}}, 15 * (2 + 1)),
    ],
)
def test_a_shortage_is_charged_as_the_site_says(http, settings, cost):
    site = Stored(http, request(item(on_hand=5), **settings))
    site.send(pick("A", 0, 75), pick("A", 1, 2))
    assert site.report(trial=False)["cost"]["actual"] == cost


def test_late_restocks_and_wrong_counts_are_measured_beside_their_settings(http):
    labour = {"staff": 1, "restocks_per_worker": 9, "late_chance": 0.1}
    site = Stored(http, request(*map(item, "ABCD"), labour=labour, defaults={"count_sd": 1}))
    tasks = {task["sku"]: task for task in site.plan(0)["restocks"]}
    site.send(*(pick(sku, 0, 10, time="10:00") for sku in "ABCD"))
    for sku, landing in zip("ABCD", ({}, {"time": "09:00"}, {"time": "17:00"}, {"date": day(1)}), strict=True):
        site.mark(tasks[sku], "done", quantity=50, **landing)
    site.send(record("count", "A", 1, 43), record("count", "B", 1, 36))
    report = site.report()
    assert report["late_chance"] == {"measured": 0.5, "in_use": 0.1, "cases": 4}
    assert report["count_sd"] == {"measured": pytest.approx(12.5**0.5), "in_use": 1, "cases": 2}


def test_a_day_that_is_planned_twice_is_expected_once(http):
    site = Stored(http, request(item("A", demand=constant(10)), item("B", demand=constant(10))))
    site.mark(site.plan(0)["restocks"][0], "done")
    site.mark(site.plan(0)["restocks"][0], "done")
    site.send(pick("A", 0, 10), pick("B", 0, 11))
    report = site.report()
    assert (
        report["tasks"]["planned"],
        report["tasks"]["done"],
        report["cost"]["expected"],
        report["cost"]["actual"],
    ) == (2, 2, 12, 12)
    assert report["ranges"] == {"forecasts": 2, "held": 0.5, "expected": 1, "above": 0.5}


def test_the_waves_of_a_day_are_added_up(http):
    waves = [{"start": "06:00", "end": "12:00"}, {"start": "12:00", "end": "18:00"}]
    labour = {"staff": 1, "restocks_per_worker": 2, "staff_cost": 100}
    site = Stored(
        http,
        request(item(capacity=10, demand=constant(20)), waves=waves, labour=labour)
        | {"current_policy": policy_of({"A": 0})},
    )
    expected = 0
    for start, landed, picked in ("06:00", "06:30", "08:00"), ("12:00", "18:30", "14:00"):
        expected += (plan := site.plan(0, time=start))["expected_cost"]["total"]
        site.mark(plan["restocks"][0], "done", time=landed), site.send(pick("A", 0, 10, time=picked))
    report = site.report(trial=True)
    assert report["cost"]["expected"] == pytest.approx(expected) and report["cost"]["actual"] == 100 + 2 * 6 + 10 * 2
    assert (
        report["late_chance"]["measured"] == 0.5 and min(report["cost"]["own_rule"], report["cost"]["pickface"]) >= 106
    )


def test_the_own_rule_gets_the_deliveries_that_were_on_their_way(http):
    body = request(item(on_hand=70, capacity=300, demand=history([70] * 8), lead_time=2), period="week")
    site = Stored(http, body | {"current_policy": policy_of({"A": 0})})
    site.send(pick("A", 1, 70), record("restock", "A", 7, 200), pick("A", 8, 30), pick("A", 12, 40))
    report = site.report(trial=False)
    assert [each["date"] for each in report["days"]] == [day(0), day(7)]
    assert report["units_short"] == {"expected": None, "actual": 0, "own_rule": 0, "pickface": None}


def test_a_restock_with_a_lead_time_is_charged_on_the_day_of_its_task(http):
    body = request(item(on_hand=40, capacity=100, demand=history([10] * 14), lead_time=3))
    site = Stored(http, body | {"current_policy": policy_of({"A": 40})})
    site.mark(site.plan(0)["restocks"][0], "done")
    site.send(pick("A", 0, 10), pick("A", 1, 10))
    assert [site.report(end=day(1))["cost"][way] for way in ("actual", "own_rule")] == [6, 6]
    site.send(*(pick("A", number, 10) for number in (2, 3, 6)))
    report = site.report()
    assert [each["cost"]["actual"] for each in report["days"]] == [6, 0, 0, 0, 0]
    assert f"{day(4)}, {day(5)}." in notices(report)["days_without_picks"]["finding"]


def test_a_report_says_what_it_could_not_judge(http):
    site = Stored(http, request(item(demand=history([5] * 14))))
    assert list(notices(site.report())) == ["nothing_to_report"]
    site.plan(0), site.plan(1), site.send(pick("A", 0, 4), pick("A", 2, 4))
    site.change(defaults={"restock_cost": 9})
    assert set(notices(site.report())) == {"days_without_picks", "days_without_plan", "settings_changed", "no_own_rule"}
    assert list(site.refusal("GET", "/report", start=day(2), end=day(1))) == ["end"]
