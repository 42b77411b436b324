"""Late restocks and faces without counts, beside their exact optima."""

import itertools
import random

import numpy as np
import pytest
from scipy import stats

from pickface.tuning import lookahead as tuning
from tests.exact_doubt import LateFace, interval_costs, planned_interval, poisson
from tests.requests import decide, item, request, set_policy, simulate

COSTS = {"restock_cost": 6, "bulk_pick_cost": 2}


def site_of(face, backlog, late, **more):
    labour = {"staff": 1, "restocks_per_worker": 1, "late_chance": late}
    return request(face, labour=labour, shortage="backlog" if backlog else "bulk_pick", **more)


@pytest.mark.parametrize("backlog", [False, True])
@pytest.mark.parametrize(("mean", "capacity", "pack"), [(0.5, 10, 1), (3, 20, 1), (4, 30, 6), (9, 24, 1)])
@pytest.mark.parametrize("late", [0.1, 0.4, 0.8, 1])
def test_one_face_with_late_restocks_is_within_a_percent(late, mean, capacity, pack, backlog):
    face = LateFace(
        item(capacity=capacity, mean=mean, pack_size=pack, **COSTS), poisson(mean), late, backlog, 30 * backlog
    )
    assert face.cost_of(face.planned()) == pytest.approx(face.optimum(), rel=0.01)


def test_the_plan_that_ignores_lateness_costs_far_more():
    face = LateFace(item(capacity=60, mean=9, restock_cost=6, bulk_pick_cost=5), poisson(9), 0.5)
    assert face.cost_of(face.planned(late=0)) > 1.2 * face.cost_of(face.planned())


@pytest.mark.parametrize("backlog", [False, True])
@pytest.mark.parametrize("more", [{"holding_cost": 0.3}, {"handling_cost": 0.1, "direct_pick_cost": 0.5}])
@pytest.mark.parametrize("known", [False, True])
def test_lateness_with_other_costs_and_known_orders(known, more, backlog):
    demand = {"kind": "discrete", "values": [0, 1, 2, 3], "probabilities": [0.2, 0.3, 0.3, 0.2]}
    spec = item(capacity=12, demand=demand, restock_cost=3, bulk_pick_cost=4, **more)
    face = LateFace(spec, demand["probabilities"], 0.4, backlog, 8 * backlog, known)
    assert face.cost_of(face.planned()) == pytest.approx(face.optimum(), rel=0.01)


@pytest.mark.parametrize("coarse", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_the_bound_with_lateness_is_a_floor_and_exact_on_a_fine_grid(seed, coarse, monkeypatch):
    rng, backlog, known = random.Random(seed), seed % 2 == 1, seed % 4 > 1
    if coarse:
        monkeypatch.setattr(tuning, "MOST_CELLS", 8)
    chances = np.random.default_rng(seed).dirichlet(np.ones(5))
    demand = {"kind": "discrete", "values": list(range(5)), "probabilities": chances.tolist()}
    costs = {name: rng.choice([0, rng.uniform(0, 1)]) for name in ("handling_cost", "direct_pick_cost")}
    spec = item(
        on_hand=rng.randint(0, 6), capacity=rng.randint(6, 14), demand=demand, pack_size=rng.randint(1, 3), **costs
    )
    spec |= {
        "restock_cost": rng.uniform(0, 4),
        "bulk_pick_cost": rng.uniform(0.5, 5),
        "holding_cost": 0.2 * (seed % 3 == 0),
    }
    late = rng.choice([0.2, 0.7, 1])
    best = LateFace(spec, chances, late, backlog, 24 * backlog, known).over(6)[spec["on_hand"]]
    run = {"days": 6, "runs": 1, "deciders": [{"kind": "emptiest_first"}]}
    bound = simulate(site_of(spec, backlog, late, orders_known=known) | run)["lower_bound"]
    assert bound <= best * (1 + 1e-9)
    assert coarse or spec["holding_cost"] or bound == pytest.approx(best, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("backlog", [False, True])
@pytest.mark.parametrize(("late", "pack", "holding"), [(0.3, 1, 0), (0.8, 4, 0), (0.5, 1, 0.25)])
def test_min_max_levels_with_lateness_are_the_best_and_cost_what_they_say(late, pack, holding, backlog):
    spec = item(capacity=16, mean=3, pack_size=pack, holding_cost=holding, handling_cost=0.02, **COSTS)
    face = LateFace(spec | {"holding_cost": holding or 1e-30}, poisson(3), late, backlog, 24 * backlog)

    def cost(low, high):
        return face.cost_of(lambda level, _: max(high - level, 0) // pack * pack * (level < low))

    (levels,) = set_policy(site_of(spec, backlog, late))["values"]
    best = min(cost(low, high) for low, high in itertools.product(range(-2, 10), range(8, 17)))
    assert [levels["cost_per_day"], cost(levels["reorder_below"], levels["fill_to"])] == pytest.approx(
        [best] * 2, rel=1e-4
    )


def rounded_normal(mean, sd):
    return np.diff(stats.norm.cdf(np.arange(round(mean + 8 * sd)) + 0.5, mean, sd), prepend=0)


CONTAINERS = [
    *(
        (capacity, {"kind": "poisson", "mean": mean}, poisson(mean))
        for capacity, mean in [(10, 0.2), (20, 1), (30, 3), (30, 12), (200, 3)]
    ),
    *(
        (1_000, {"kind": "normal", "mean": mean, "sd": mean / 4}, rounded_normal(mean, mean / 4))
        for mean in (15, 100, 300)
    ),
]


@pytest.mark.parametrize("backlog", [False, True])
@pytest.mark.parametrize(("capacity", "demand", "chances"), CONTAINERS, ids=range(len(CONTAINERS)))
@pytest.mark.parametrize(("restock", "short"), [(6, 2), (20, 10)])
def test_a_container_without_a_sensor_is_within_a_percent(restock, short, capacity, demand, chances, backlog):
    """Nothing is learned between restocks and each leaves it the same, so the best plan is a fixed interval."""
    spec = item(capacity=capacity, demand=demand, restock_cost=restock, bulk_pick_cost=short)
    longest = round(1.5 * capacity / demand["mean"]) + 2
    costs = interval_costs(spec, chances, backlog, longest)
    assert costs[planned_interval(spec, backlog, longest) - 1] == pytest.approx(costs.min(), rel=0.01)
    (levels,) = set_policy(site_of(spec, backlog, 0, counted="at_restock"))["values"]
    assert levels["cost_per_day"] == pytest.approx(costs[round(levels["every_days"]) - 1], rel=0.002)
    assert levels["cost_per_day"] == pytest.approx(costs.min(), rel=0.015)  # A min is whole, so it skips some days.


@pytest.mark.parametrize(("trucks", "days"), [(1, 6), (2, 3), (3, 2)])
def test_the_interval_of_containers_is_one_that_their_crew_can_keep(trucks, days):
    request = site_of(item(capacity=40, mean=5, restock_cost=0, bulk_pick_cost=3), True, 0, counted="at_restock")
    six = [request["warehouse"]["items"][0] | {"sku": name} for name in "abcdef"]
    request["warehouse"] |= {"items": six, "labour": {"staff": trucks, "restocks_per_worker": 1}}
    assert [levels["every_days"] for levels in set_policy(request)["values"]] == [days] * 6


@pytest.mark.parametrize("late", [0.2, 0.7])
def test_a_container_without_a_sensor_whose_truck_may_be_late(late):
    spec = item(capacity=40, mean=4, restock_cost=6, bulk_pick_cost=3)
    costs = interval_costs(spec, poisson(4), True, 15, late)
    assert planned_interval(spec, True, 15, late) == costs.argmin() + 1
    (levels,) = set_policy(site_of(spec, True, late, counted="at_restock"))["values"]
    assert (levels["every_days"], levels["cost_per_day"]) == pytest.approx((costs.argmin() + 1, costs.min()))


@pytest.mark.parametrize("counted", ["daily", "at_restock"])
@pytest.mark.parametrize("backlog", [False, True])
def test_an_old_count_gives_the_poisson_chances_and_the_quantity_to_expect(backlog, counted):
    gone, spec = np.arange(200), item(on_hand=40, capacity=50, mean=9, count_age=4, **COSTS)
    level = 40 - gone if backlog else np.maximum(40 - gone, 0)
    chances, body = stats.poisson.pmf(gone, 36), site_of(spec, backlog, 0.25, counted=counted)
    plan = decide(body)
    assert plan["restocks"][0]["quantity"] == round(50 - chances @ level)
    (unmet,) = plan["unmet"]
    assert unmet["cause"] == "may_be_late"
    assert unmet["shortage_chance"] == pytest.approx(0.25 * chances @ stats.poisson.sf(level, 9), abs=1e-5)
    short = [stats.poisson.pmf(gone, 9) @ np.maximum(gone - each, 0) for each in level]
    assert plan["expected_cost"]["bulk_pick"] == pytest.approx(2 * 0.25 * chances @ short, rel=1e-4)


def test_a_wrong_count_gives_the_normal_chances():
    errors = np.arange(-30, 31)
    chances, level = np.diff(stats.norm.cdf(np.arange(-30.5, 31), 0, 5)), np.clip(14 + errors, 0, 50)
    body = request(item(on_hand=14, mean=9, count_sd=5), labour={"staff": 0, "restocks_per_worker": 1})
    (unmet,) = decide(body)["unmet"]
    assert unmet["shortage_chance"] == pytest.approx(chances @ stats.poisson.sf(level, 9), abs=1e-5)
    assert "probably 15% to 40% full" in unmet["reason"]
