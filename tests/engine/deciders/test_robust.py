import itertools
import math
import random

import pytest

import pickface
from pickface.tuning import solvers as tuning
from tests import reference
from tests.requests import constant, decide, item, notices, request

DAYS = 3
SETS = [("box", 1), ("box", 0.5), ("ball", 1.2), ("budget", 1.5), ("budget", 0.5)]


def small_site(seed, faces=2, most_capacity=9):
    rng = random.Random(seed)
    warehouse = reference.random_warehouse(rng, faces, most_capacity)
    for face in warehouse["items"]:
        face["demand"] = {"kind": "uniform", "low": (low := rng.randint(0, 2)), "high": low + rng.randint(1, 4)}
    return warehouse


def paths_in(demand, shape, size):
    low, high = demand["low"], demand["high"]
    centre = math.floor((low + high) / 2 + 0.5)
    for path in itertools.product(range(low, high + 1), repeat=DAYS):
        shares = [abs(units - centre) / max(high - centre if units > centre else centre - low, 1) for units in path]
        if {"box": max(shares), "ball": math.hypot(*shares), "budget": sum(shares)}[shape] <= size + 1e-9:
            yield path


def worst_case(warehouse, face, wanted, shape, size):
    """`wanted(day, level)` says whether to restock."""
    costs, backlog = [], warehouse["shortage"] == "backlog"
    for path in paths_in(face["demand"], shape, size):
        level, total = face["on_hand"] if backlog else max(face["on_hand"], 0), 0
        for day, demand in enumerate(path):
            cost, level = reference.one_day(
                face, level, wanted(day, level) * reference.quantity_for(face, level), demand, backlog
            )
            total += cost
        costs.append(total)
    return max(costs)


def by_enumeration(warehouse, shape, size):
    schedules = list(itertools.product([0, 1], repeat=DAYS))
    worst = [
        {each: worst_case(warehouse, face, lambda day, _, each=each: each[day], shape, size) for each in schedules}
        for face in warehouse["items"]
    ]
    return min(
        sum(mine[each] for mine, each in zip(worst, plan, strict=True))
        + sum(reference.wages(warehouse.get("labour"), sum(day)) for day in zip(*plan, strict=True))
        for plan in itertools.product(schedules, repeat=len(worst))
    )


def robust(warehouse, shape, size, days=DAYS):
    options = {"kind": "robust", "uncertainty_set": shape, "size": size, "horizon": days, "gap": 0}
    return decide({"warehouse": warehouse, "decider": options})


@pytest.mark.parametrize(("shape", "size"), SETS)
@pytest.mark.parametrize("seed", range(8))
def test_the_worst_case_equals_enumeration(seed, shape, size):
    found = robust(small_site(seed), shape, size)["decider"]
    assert (found["objective"], found["termination"]) == (
        pytest.approx(by_enumeration(small_site(seed), shape, size)),
        "optimal",
    )


@pytest.mark.parametrize(("shape", "size"), [each for each in SETS if each[1] >= 1])
@pytest.mark.parametrize("seed", range(4))
def test_a_coarse_grid_bounds_the_worst_case_from_above(seed, shape, size, monkeypatch):
    monkeypatch.setattr(tuning, "ROBUST_EFFORT", 1)
    warehouse = small_site(seed, 1)
    warehouse["items"][0] |= {"capacity": 90, "fill_to": 90, "holding_cost": 0.1}
    result = robust(warehouse, shape, size)
    assert result["decider"]["objective"] >= by_enumeration(warehouse, shape, size) - 1e-9
    assert "robust_bounded" in notices(result)


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["box", "ball", "budget"])
@pytest.mark.parametrize("mean", [6, 300])
def test_a_larger_set_never_lowers_it_and_size_0_plans_for_the_mean(shape, mean):
    def site(**demand):
        faces = [
            item(str(n), on_hand=n * mean, capacity=3 * mean, mean=mean, holding_cost=0.01, **demand) for n in range(3)
        ]
        return request(*faces, labour={"staff": 1, "restocks_per_worker": 1})["warehouse"]

    objectives = [robust(site(), shape, size, 4)["decider"]["objective"] for size in (0, 0.3, 0.7, 1, 1.6, 9)]
    assert objectives == sorted(objectives) and objectives[0] < objectives[-1]
    certain = {"kind": "stochastic_program", "branching": [1] * 4, "end_value": "none", "gap": 0}
    assert objectives[0] == pytest.approx(
        decide({"warehouse": site(demand=constant(mean)), "decider": certain})["decider"]["objective"]
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_robust_policy_has_the_least_worst_case(seed):
    warehouse = small_site(seed, 1, 7) | {"shortage": "bulk_pick"}
    (face,) = warehouse["items"]
    (found,) = pickface.set_policy(
        pickface.PolicyRequest(warehouse=warehouse, method="robust", horizon=DAYS, size=1.5)
    ).values

    def worst(reorder_below, fill_to):
        return worst_case(warehouse, face | {"fill_to": fill_to}, lambda _, level: level < reorder_below, "budget", 1.5)

    pairs = itertools.product(range(face["fill_to"] + 1), repeat=2)
    assert worst(found.reorder_below, found.fill_to) == pytest.approx(min(itertools.starmap(worst, pairs)))
