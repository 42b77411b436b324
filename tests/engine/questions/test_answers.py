"""What the answer says of risks, open tasks, savings and the workload."""

import random

import pytest
from scipy import stats

from pickface.schema.decide import DeciderReport, Restock
from pickface_service.examples.sites import grocery_site
from tests import reference
from tests.requests import MONDAY, constant, decide, item, request

ONE_SLOT = {"staff": 1, "restocks_per_worker": 1}


def explained(*items, **warehouse):
    return decide(request(*items, **warehouse) | {"explain": True})


@pytest.mark.parametrize(
    ("face", "moved", "cause", "words"),
    [
        ({"capacity": 3, "mean": 20}, 0, "not_worth_it", "costs more than it saves"),
        ({"on_hand": 60, "capacity": 60, "mean": 70}, 0, "face_too_small", "holds all that it can"),
        ({"on_hand": 10, "capacity": 60, "open_orders": 200}, 50, "face_too_small", "still run about 140 short"),
        ({"on_hand": 30, "capacity": 30, "allocated": 30}, 0, "face_too_small", "30 on hand with 30 allocated"),
        ({"capacity": 60, "pack_size": 25, "mean": 70}, 50, "face_too_small", "Restocked to 50"),
        ({"capacity": 60, "pack_size": 35, "mean": 35}, 35, "pack_does_not_fit", "another whole pack"),
        ({"capacity": 90, "fill_to": 20, "mean": 20}, 20, "face_too_small", "its max level"),
        ({"capacity": 90, "bulk_stock": 20, "mean": 20}, 20, "no_bulk_stock", "in bulk"),
        ({"capacity": 90, "bulk_stock": 20, "max_today": 25, "mean": 20}, 20, "no_bulk_stock", "in bulk"),
        ({"capacity": 90, "max_today": 20, "pack_size": 6, "mean": 20}, 18, "max_today", "no more may be brought"),
        ({"capacity": 90, "max_today": 0, "mean": 20}, 0, "max_today", "no more may be brought today"),
        ({"capacity": 90, "mean": 20, "holding_cost": 2}, 20, "not_worth_it", "more to hold"),
    ],
)
def test_a_face_at_risk_is_unmet_with_its_cause_its_chance_and_the_units_short(face, moved, cause, words):
    face = item(**face)
    result, law = explained(face), stats.poisson(face["demand"]["mean"])
    level, ordered = face["on_hand"] - face.get("allocated", 0) + moved, face.get("open_orders", 0)
    (unmet,) = result["unmet"]
    assert (sum(task["quantity"] for task in result["restocks"]), unmet["cause"]) == (moved, cause)
    assert unmet["shortage_chance"] == pytest.approx(1 if ordered > level else law.sf(level))
    short = sum(law.pmf(units) * max(max(units, ordered) - level, 0) for units in range(300))
    assert unmet["units_short"] == pytest.approx(short, abs=1e-3)
    assert words in unmet["reason"] and "can wait" not in str(result)


def test_a_risk_that_a_rule_passes_over_is_not_due():
    result = explained(item(on_hand=8), decider={"kind": "policy", "values": [{"sku": "A", "reorder_below": 5}]})
    assert [face["cause"] for face in result["unmet"]] == ["not_due"]


@pytest.mark.parametrize(
    ("on_hand", "warehouse", "words"),
    [
        (25, {"labour": {"staff_by_weekday": [0, 0, 0, 1, 1, 1, 1], "restocks_per_worker": 5}}, "no crew today"),
        (25, {"closed_dates": [MONDAY]}, "closed today"),
        (0, {"labour": {"staff": 0, "restocks_per_worker": 5, "max_flex": 1, "flex_cost": 1e4}}, "hiring for it"),
        (55, {"labour": ONE_SLOT}, "can wait"),
    ],
)
def test_a_reason_names_what_stands_in_the_way(on_hand, warehouse, words):
    assert words in explained(item(on_hand=on_hand, capacity=60), **warehouse)["skipped"][0]["reason"]


@pytest.mark.parametrize(
    ("on_hand", "mean", "words"),
    [(14, 10, "8% chance"), (45, 9, "about 5 days"), (40, 0.5, "about 80 days"), (0, 0.001, "one unit in 1,000 days")],
)
def test_a_reason_gives_the_faces_own_figures(on_hand, mean, words):
    assert words in explained(item(on_hand=on_hand, mean=mean, bulk_stock=0))["skipped"][0]["reason"]


@pytest.mark.parametrize(
    ("face", "advice", "words"),
    [
        ({"on_hand": 0, "open_orders": 30}, "hurry", "0 on hand with 48 on the way"),
        ({"on_hand": 55}, "cancel", "55 left"),
        ({"on_hand": 55, "open_orders": 80}, "hurry", "its open task is needed today"),
        ({"on_hand": 12, "mean": 3}, "keep", "12 on hand with 48 on the way"),
        ({"on_hand": 12, "mean": 3, "allocated": 12}, "hurry", "48 on the way and 12 allocated"),
    ],
)
def test_an_open_task_gets_its_advice(face, advice, words):
    result = explained(item(capacity=60, incoming=48, location="1-2", **face), item("other", on_hand=50))
    assert [(task["sku"], task["location"], task["advice"]) for task in result["open_tasks"]] == [("A", "1-2", advice)]
    assert result["restocks"] == [] and words in result["skipped"][0]["reason"]


def test_a_small_sites_plan_and_savings_come_from_one_model():
    faces = [item(str(mean), on_hand, 8, mean) for on_hand, mean in [(7, 2), (8, 3), (5, 1)]]
    result = explained(*faces, labour=ONE_SLOT, defaults={"restock_cost": 3, "bulk_pick_cost": 10})
    (task,) = result["restocks"]
    assert result["decider"]["termination"] == "optimal" and task["expected_saving"] > 0


@pytest.mark.parametrize(
    "decider", [{"kind": "stochastic_program", "branching": [2, 2]}, {"kind": "robust", "horizon": 3}]
)
@pytest.mark.parametrize("seed", range(10))
def test_no_optimal_task_of_a_solver_has_a_negative_saving(decider, seed):
    warehouse = reference.random_warehouse(random.Random(seed), 5) | {"labour": {"staff": 1, "restocks_per_worker": 2}}
    for mean, face in enumerate(warehouse["items"], start=1):
        face["demand"] = {"kind": "poisson", "mean": mean}
    result = decide({"warehouse": warehouse, "decider": decider | {"gap": 0}})
    assert min(task["expected_saving"] for task in result["restocks"]) >= 0


def test_a_saving_counts_the_price_of_labour_and_a_trees_bound_its_end_values():
    """Both exceed what the days in view cost, so their descriptions have to say why."""
    result = decide(request(*(item(str(n), capacity=30, demand=constant(10)) for n in range(10)), labour=ONE_SLOT))
    assert result["restocks"][0]["expected_saving"] == pytest.approx(2 * 30 - 6, rel=0.02)
    assert "price of their labour" in Restock.model_fields["expected_saving"].description
    full = item(on_hand=100, capacity=100, demand=constant(10))
    trees = [{"kind": "stochastic_program", "branching": [1, 1], "end_value": each} for each in ("none", "lookahead")]
    assert [decide(request(full, decider=tree))["decider"]["bound"] > 0 for tree in trees] == [False, True]
    assert "end values" in DeciderReport.model_fields["bound"].description


@pytest.mark.slow
@pytest.mark.parametrize(("faces", "slots"), [(1_000, 50), (40, 4), (4_000, 100)])
def test_the_workload_keeps_to_the_slots_and_shows_the_overload(faces, slots):
    items = [item(str(n), capacity=30) for n in range(faces)]
    workload = decide(request(*items, labour={"staff": 1, "restocks_per_worker": slots}))["workload"]
    ample = decide(request(*items))["workload"]
    assert max(day["restocks"] for day in workload) == slots
    assert workload[0]["wanted"] == pytest.approx(faces, rel=0.001)
    assert [day["wanted"] for day in workload] == pytest.approx([day["restocks"] for day in ample], rel=0.001)
    assert sum(day["wanted"] for day in workload[7:14]) > 7 * faces * 10 / 30


def test_a_day_without_a_crew_shows_what_is_wanted_and_a_closed_day_does_not():
    labour = {"staff_by_weekday": [1, 0, 1, 1, 1, 1, 1], "restocks_per_worker": 99}
    site = grocery_site(60) | {"labour": labour, "closed_dates": ["2026-03-04"]}
    _, tuesday, wednesday, *_ = decide({"date": MONDAY, "warehouse": site})["workload"]
    assert (tuesday["restocks"], wednesday["restocks"], wednesday["wanted"]) == (0, 0, 0) and tuesday["wanted"] > 3


def test_an_open_task_for_a_closed_face_is_cancelled_and_hides_no_shortage():
    plan = decide(request(item(capacity=0, incoming=12, demand=constant(9))))
    assert [task["advice"] for task in plan["open_tasks"]] == ["cancel"]
    assert [(face["cause"], face["units_short"]) for face in plan["unmet"]] == [("face_too_small", 9)]


def test_a_reason_quotes_all_that_is_allocated():
    (task,) = decide(request(item(on_hand=10, allocated=19)))["restocks"]
    assert "10 on hand with 19 allocated" in task["reason"]


@pytest.mark.parametrize(("capacity", "told"), [(10, True), (90, False)])
def test_a_face_that_lacks_labour_says_if_it_is_too_small_as_well(capacity, told):
    crew = {"staff": 0, "restocks_per_worker": 1}
    (face,) = decide(request(item(capacity=capacity, mean=70), labour=crew))["unmet"]
    assert (face["cause"], "even a full face" in face["reason"]) == ("no_labour", told)


def test_a_day_without_work_shows_no_negative_zero():
    workload = decide(request(item(on_hand=4, capacity=60, pack_size=12, mean=9)))["workload"]
    assert str((workload[1]["restocks"], workload[1]["wanted"])) == "(0.0, 0.0)"
