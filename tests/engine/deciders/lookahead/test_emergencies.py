"""A picker who finds the face empty has it filled at once."""

import json
import random

import numpy as np
import pytest
from scipy import stats

import pickface
from benchmarks.small_cases import plan_of_auto, situation_of
from pickface import InputError
from pickface.schema.parsing import validate
from tests import exact
from tests.engine.deciders.lookahead.test_lookahead import assert_exact_bound_and_coarse_floor, random_site
from tests.requests import constant, decide, item, notices, request, simulate
from tests.running import run_command

EMERGENCIES = {"shortage": "emergency_restock", "defaults": {"emergency_cost": 15}}


def with_emergencies(seed, faces, most_capacity):
    warehouse, rng = random_site(seed, faces, seed % 2, most_capacity), random.Random(seed)
    for face in warehouse["items"]:
        face["emergency_cost"] = rng.uniform(1, 12)
    return warehouse | {"shortage": "emergency_restock"}


@pytest.mark.parametrize("seed", range(24))
def test_one_faces_bound_is_its_optimum_and_on_a_coarse_grid_a_floor(seed, monkeypatch):
    assert_exact_bound_and_coarse_floor(with_emergencies(seed, 1, 14), monkeypatch)


def long_run_excess(capacity, mean, pack_size, emergency_cost, holding_cost=0):
    """Of the plan over the exact optimum, at one face with Poisson demand."""
    chances = stats.poisson(mean).pmf(values := np.arange(int(stats.poisson(mean).isf(1e-7)) + 1))
    demand = {"kind": "discrete", "values": values.tolist(), "probabilities": (chances / chances.sum()).tolist()}
    costs = {"restock_cost": 6, "bulk_pick_cost": 2, "emergency_cost": emergency_cost, "holding_cost": holding_cost}
    warehouse = {"items": [item(capacity=capacity, demand=demand, pack_size=pack_size, **costs)]} | EMERGENCIES
    process = exact.Process(warehouse)
    return process.cost_per_day(plan_of_auto(situation_of(warehouse))) / process.cost_per_day() - 1


@pytest.mark.parametrize("face", [(12, 2, 1, 15), (30, 1, 6, 8), (10, 9, 1, 30), (20, 3, 4, 4), (24, 2, 2, 12, 0.1)])
def test_a_single_faces_long_run_cost_is_within_a_percent_of_the_optimum(face):
    assert -1e-6 <= long_run_excess(*face) <= 0.01


def test_a_replay_pays_for_each_fill_and_keeps_the_rest():
    """A fill is 8. Monday takes 3 of them and leaves 3 + 24 - 20 = 7, Tuesday leaves 0, and Wednesday takes one."""
    face = item(on_hand=3, capacity=10, pack_size=4, direct_pick_cost=0.5, holding_cost=1)
    body = request(face, labour={"staff": 0, "restocks_per_worker": 1}, **EMERGENCIES)
    (run,) = simulate(body | {"replay": {"A": [20, 7, 1]}, "deciders": [{"kind": "auto"}]})["deciders"]
    expected = {"restock": 0, "bulk_pick": 4 * 15, "direct_pick": 0.5 * 28, "holding": 7 + 0 + 7, "employment": 0}
    assert run["cost"] == pytest.approx(expected | {"travel": 0, "total": sum(expected.values())})


@pytest.mark.parametrize("mean", [3, 40, 2_000])
def test_todays_expected_cost_counts_the_emergencies(mean):
    plan = decide(request(item(on_hand=4, capacity=10, mean=mean, max_today=0, restock_cost=6), **EMERGENCIES))
    demand = np.arange(5_000)
    count = stats.poisson(mean).pmf(demand) @ np.ceil(np.maximum(demand - 4, 0) / 10)
    assert plan["expected_cost"]["bulk_pick"] == pytest.approx(15 * count, rel=1e-5)
    assert "assumed_costs" not in notices(plan)


@pytest.mark.parametrize(("emergency_cost", "tasks"), [(5, 0), (15, 1)])
def test_a_restock_is_planned_only_where_it_is_cheaper_than_the_emergency(emergency_cost, tasks):
    face = item(capacity=20, demand=constant(5), restock_cost=6, emergency_cost=emergency_cost)
    assert len(decide(request(face, **EMERGENCIES))["restocks"]) == tasks


def test_a_face_that_no_pack_fits_is_picked_from_bulk():
    plan = decide(
        request(item(capacity=3, pack_size=4, demand=constant(5), bulk_pick_cost=2), item("B", 50), **EMERGENCIES)
    )
    assert plan["expected_cost"]["bulk_pick"] == pytest.approx(10)


@pytest.mark.slow
def test_files_give_both_rules_by_a_column_or_a_flag(tmp_path):
    (tmp_path / "faces.csv").write_text("sku,on hand,capacity,pack size,Min packs\nA,0,40,10,\nB,15,40,10,3\n")
    lines = "".join(f"2026-02-{day:02},{sku},20\n" for day in range(1, 29) for sku in "AB")
    (tmp_path / "demand.csv").write_text("date,sku,quantity\n" + lines)
    flags = "--emergency-cost", 30, "--format", "json"
    plan = json.loads(
        run_command("decide", "--faces", "faces.csv", "--demand", "demand.csv", *flags, cwd=tmp_path).stdout
    )
    assert [(task["sku"], task["quantity"]) for task in plan["restocks"]] == [("A", 40)]
    assert 15 < plan["expected_cost"]["bulk_pick"] <= 31


@pytest.mark.parametrize(
    ("kind", "body", "path"),
    [
        (pickface.DecideRequest, request(item(), shortage="emergency_restock"), r"items\[0\]\.emergency_cost"),
        (pickface.DecideRequest, request(item(), decider={"kind": "robust"}, **EMERGENCIES), "shortage"),
        (pickface.DecideRequest, request(item(count_age=2), **EMERGENCIES), r"items\[0\]\.count_age"),
        (pickface.PolicyRequest, request(item(), **EMERGENCIES), "shortage"),
        (pickface.CapacityRequest, request(item(), **EMERGENCIES), "shortage"),
    ],
)
def test_what_cannot_go_with_it_is_refused_by_name(kind, body, path):
    with pytest.raises(InputError, match=rf"warehouse\.{path}"):
        validate(kind, body)
