"""Minutes, crews, several faces and blocked stock against brute force."""

import random

import numpy as np
import pytest

from benchmarks.small_cases import by_prices_alone, plan_of_auto, situation_of
from pickface.deciders.lookahead.bound import floor_at
from pickface.deciders.lookahead.model import SiteModel
from pickface.min_max.cycles import EXACT
from pickface.min_max.long_run import LongRun
from pickface.tuning import lookahead, solvers
from tests import exact, reference
from tests.engine.deciders.lookahead.test_lookahead import bound_of, random_site
from tests.requests import constant, decide, set_policy, simulate


def random_crew(rng, committed):
    crew = {"staff": rng.randint(0, 1), "staff_cost": 3, "flex_cost": rng.uniform(1, 8), "max_flex": rng.randint(0, 2)}
    pace = rng.randint(4, 9)
    return crew | {
        "minutes_per_worker": pace,
        "committed": committed * rng.randint(0, pace * (crew["staff"] + crew["max_flex"])),
    }


def timed(warehouse, seed, crews=1, per_pack=True, committed=True):
    rng = random.Random(seed)
    for place, item in enumerate(warehouse["items"]):
        item |= {"zone": "ab"[place % 2], "restock_minutes": rng.randint(2, 9) / 2}
        item["minutes_per_pack"] = per_pack * rng.choice([0, 0.5, 1.25])
    warehouse.pop("labour", None)
    listed = [random_crew(rng, committed and rng.random() < 0.5) for _ in range(crews)]
    if crews == 1:
        return warehouse | {"labour": listed[0]}
    return warehouse | {"crews": [listed[0] | {"id": "one", "zones": ["a"]}, listed[1] | {"id": "rest"}]}


def with_faces(warehouse, seed):
    """The first item gets two faces, of which one may hold a broken pack. The last has some stock blocked."""
    rng, first, last = random.Random(seed), warehouse["items"][0], warehouse["items"][-1]
    pack, packs = first["pack_size"], rng.randint(1, 2)
    first["faces"] = [
        {"on_hand": rng.randint(0, 2 * pack), "capacity": 2 * pack},
        {"on_hand": pack * rng.randint(0, packs) + 1, "capacity": pack * packs + 1, "blocked": 1},
    ]
    for name in ("on_hand", "capacity", "fill_to"):
        del first[name]
    if last is not first:
        last["blocked"] = rng.randint(0, max(min(last["on_hand"], last["fill_to"] - 1), 0))
    return warehouse


@pytest.mark.parametrize("seed", range(16))
def test_a_trees_plan_is_the_best(seed, monkeypatch):
    monkeypatch.setattr(solvers, "PRICING_ROUNDS", 2)  # Prices alone settle most trees this small.
    rng = random.Random(seed)
    warehouse = with_faces(timed(reference.random_warehouse(rng, 4), seed, crews=1 + seed % 2), seed)
    tree = reference.random_tree(rng, warehouse)
    plan = decide({"warehouse": warehouse, "decider": {"kind": "stochastic_program", "tree": tree, "gap": 0}})
    costs = reference.root_costs(warehouse, tree)
    found = [plan["decider"]["objective"], costs[reference.moved_by(plan, warehouse)]]
    assert found == pytest.approx([min(costs.values())] * 2)


@pytest.mark.parametrize("seed", range(8))
def test_hedgings_plan_and_bound_lie_either_side_of_the_best(seed):
    rng = random.Random(seed)
    warehouse = timed(reference.random_warehouse(rng, 4), seed, crews=1 + seed % 2)
    decider = {"kind": "stochastic_program", "method": "progressive_hedging"}
    tree = reference.random_tree(rng, warehouse)
    report = decide({"warehouse": warehouse, "decider": decider | {"tree": tree}})["decider"]
    best = min(reference.root_costs(warehouse, tree).values())
    assert report["bound"] - 1e-6 <= best <= report["objective"] + 1e-6 <= 1.1 * best


@pytest.mark.parametrize("seed", range(12))
def test_today_each_face_takes_its_own_whole_packs(seed):
    """Broken packs, a face that is overfull and one that no pack fits are all as they are."""
    rng = random.Random(seed)
    warehouse = timed(reference.random_warehouse(rng, 3), seed) | {"shortage": "bulk_pick"}
    for item in warehouse["items"]:
        item["faces"] = [{"on_hand": rng.randint(0, 5), "capacity": rng.randint(0, 9)} for _ in range(3)]
        item["demand"] = constant(rng.randint(8, 20))
        del item["on_hand"], item["capacity"], item["fill_to"]
    tree = {"children": [{"probability": 1, "demand": {i["sku"]: i["demand"]["value"] for i in warehouse["items"]}}]}
    best = min(reference.root_costs(warehouse, tree).values())
    plan = decide({"warehouse": warehouse, "decider": {"kind": "stochastic_program", "tree": tree, "gap": 0}})
    assert plan["expected_cost"]["total"] == pytest.approx(best)
    del warehouse["labour"]
    assert bound_of(warehouse, 1) == pytest.approx(exact.optimum(warehouse, 1))


def on_one_path(seed, per_pack):
    rng = random.Random(seed)
    warehouse, tree = with_faces(timed(reference.random_warehouse(rng, 4), seed, 1 + seed % 2, per_pack), seed), {}
    for item in warehouse["items"]:
        item["demand"] = constant(rng.randint(1, 5))
    for _ in range(3):
        demand = {item["sku"]: item["demand"]["value"] for item in warehouse["items"]}
        tree = {"children": [{"probability": 1, "demand": demand, **tree}]}
    return warehouse, tree


@pytest.mark.parametrize("seed", range(8))
def test_a_robust_plan_for_the_mean_alone_is_the_best(seed):
    warehouse, tree = on_one_path(seed, per_pack=False)
    plan = decide({"warehouse": warehouse, "decider": {"kind": "robust", "horizon": 3, "gap": 0}})
    assert plan["decider"]["objective"] == pytest.approx(min(reference.root_costs(warehouse, tree).values()))


@pytest.mark.parametrize("seed", range(8))
def test_all_knowing_is_the_best_on_its_path(seed, monkeypatch):
    warehouse, tree = on_one_path(seed, per_pack=True)
    for item in warehouse["items"]:
        item["holding_cost"] *= not item["minutes_per_pack"]
    result = simulate({"warehouse": warehouse, "days": 3, "runs": 1, "deciders": [{"kind": "all_knowing"}]})
    if any(reference.is_outsized(warehouse, item) for item in warehouse["items"]):
        assert "may not be a floor" in result["warnings"][-1]
        monkeypatch.setattr(reference, "is_outsized", lambda *_: False)
    best = min(reference.root_costs(warehouse, tree, partly=True).values())
    assert result["lower_bound"] - 1e-6 <= best == pytest.approx(result["deciders"][0]["cost"]["total"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_the_bound_lies_below_the_exact_optimum(seed):
    warehouse = with_faces(timed(random_site(seed, 2 + (seed % 3 == 0), seed % 2), seed, 1 + (seed % 3 == 0)), seed)
    best = exact.optimum(warehouse, 3)
    assert 0.7 * best <= bound_of(warehouse, 3) <= best + 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_at_any_prices_and_on_any_grid_it_is_still_a_floor(seed, monkeypatch):
    warehouse, rng = timed(random_site(seed, 1, most_capacity=25), seed), np.random.default_rng(seed)
    monkeypatch.setattr(lookahead, "MOST_CELLS", [4, 8, 64][seed % 3])
    now = situation_of(warehouse)
    model, best = SiteModel(now, range(3), effort=1e9), exact.optimum(warehouse, 3)
    floors = [floor_at(rng.exponential(scale, (3, 1)), model, now) for scale in np.geomspace(0.01, 30, 40)]
    assert max(floors) <= best + 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_a_small_sites_long_run_cost_is_the_exact_optimum(seed):
    warehouse = random_site(seed, 3, most_capacity=4) | {"shortage": "bulk_pick"}
    warehouse = timed(warehouse, seed, crews=1 + seed % 2, per_pack=seed > 3, committed=False)
    process, now = exact.Process(warehouse), situation_of(warehouse)
    best = process.cost_per_day()
    assert process.cost_per_day(plan_of_auto(now)) == pytest.approx(best, rel=0.002)
    with by_prices_alone():
        assert process.cost_per_day(plan_of_auto(now)) == pytest.approx(best, rel=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_levels_at_a_price_on_minutes_are_the_best_of_all_pairs(seed):
    """A restock's minutes at a price are a fixed cost, and one for each unit moved."""
    rng, price = random.Random(seed), 0.8
    warehouse = timed(random_site(seed, 1, most_capacity=10), seed) | {"shortage": "bulk_pick"}
    (item,) = warehouse["items"]
    item["minutes_per_pack"] = rng.choice([1, 3])
    now = situation_of(warehouse)
    (found,) = LongRun(now).best(np.array([price * now.faces.slot]), EXACT)
    law = exact.chances_of(item["demand"])
    chances = [law.get(units, 0) for units in range(6)]
    priced = item | {"restock_cost": item["restock_cost"] + price * item["restock_minutes"]}
    priced["direct_pick_cost"] += price * item["minutes_per_pack"] / item["pack_size"]  # What is picked comes back.
    pairs = [(low, high) for high in range(item["fill_to"] + 1) for low in range(1, high - item["pack_size"] + 2)]
    best = min(reference.policy_cost(priced, *pair, chances, False) for pair in [(0, 0), *pairs])
    assert found.cost_per_day[0] + price * now.faces.slot * found.slots_per_day[0] == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_levels_on_a_tree_keep_to_the_minutes_and_cost_what_they_say(seed):
    warehouse, tree = on_one_path(seed, per_pack=True)
    policy = set_policy({"warehouse": warehouse, "method": "stochastic_program", "tree": tree, "gap": 0})
    deciders = [{"kind": "policy", "values": policy["values"]}]
    result = simulate({"warehouse": warehouse, "days": 3, "runs": 1, "deciders": deciders})
    assert policy["objective"] == pytest.approx(result["deciders"][0]["cost"]["total"])
