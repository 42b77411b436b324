"""Waves and known orders against brute force."""

import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.small_cases import by_prices_alone, situation_of
from pickface.deciders.lookahead import outlook
from pickface.deciders.lookahead.bound import floor_at
from pickface.deciders.lookahead.end_value import worthless
from pickface.deciders.lookahead.model import SiteModel
from pickface.tuning import lookahead, solvers
from tests import reference
from tests.exact_waves import Waves, in_waves
from tests.requests import constant, decide, simulate

SHARES = [[(1, 1), (2, 1)], [(0, 2), (1, 1), (1, 0)], [(3, 1), (1, 3)], [(1, 0), (1, 1)]]
# Whether orders are known, and whether there are waves.
MODES = pytest.mark.parametrize(("known", "waves"), [(True, False), (False, True), (True, True)])


def small_site(seed, known, waves, faces=2, most_capacity=5):
    rng = random.Random(seed)
    warehouse = reference.random_warehouse(rng, faces, most_capacity) | {"orders_known": known}
    for item in warehouse["items"]:
        rare = {"kind": "discrete", "values": [0, rng.randint(2, 4)], "probabilities": [0.6, 0.4]}
        item["demand"] = rng.choice([rare, rare, constant(rng.randint(1, 3))])
        item["open_orders"] = known * rng.randint(0, 4)
    if waves and "labour" in warehouse:
        warehouse["labour"]["restocks_per_worker"] = rng.randint(2, 4)
    return in_waves(warehouse, *SHARES[seed % 4] * waves)


def orders_of(warehouse):
    return tuple(item["open_orders"] for item in warehouse["items"]) if warehouse["orders_known"] else None


def planned(warehouse, days, **more):
    return decide({"warehouse": warehouse, "decider": {"kind": "lookahead", "horizon": days}, **more})


def choice_of(plan, warehouse):
    return reference.moved_by(plan, warehouse), plan["flex_workers"]


@pytest.fixture
def nothing_after_the_horizon(monkeypatch):
    monkeypatch.setattr(outlook, "end_value", lambda now, *_: worthless(len(now.faces)))


@MODES
@pytest.mark.parametrize("seed", range(16))
@pytest.mark.usefixtures("nothing_after_the_horizon")
def test_a_small_sites_plan_is_the_best_and_its_bound_lies_below(seed, known, waves):
    warehouse = small_site(seed, known, waves)
    site, plan = Waves(warehouse), planned(warehouse, 2 + (not waves))
    costs = site.first_costs(site.count * plan["decider"]["horizon"], orders=orders_of(warehouse))
    best = min(costs.values())
    assert costs[choice_of(plan, warehouse)] == pytest.approx(best)
    assert 0.6 * best <= plan["decider"]["bound"] <= best + 1e-6


@pytest.mark.slow
@MODES
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.usefixtures("nothing_after_the_horizon")
def test_with_ample_labour_the_method_of_large_sites_is_exact(seed, known, waves):
    warehouse = small_site(seed, known, waves, faces=1, most_capacity=12)
    warehouse.pop("labour", None)
    warehouse["items"][0]["demand"] = {"kind": "poisson", "mean": 1 + seed % 3}
    site = Waves(warehouse)
    costs = site.first_costs(3 * site.count, orders=orders_of(warehouse))
    with by_prices_alone():
        plan = planned(warehouse, 3)
    found = [costs[choice_of(plan, warehouse)], plan["decider"]["bound"]]
    assert found == pytest.approx([min(costs.values())] * 2, rel=1e-5)


@pytest.mark.slow
@MODES
@pytest.mark.usefixtures("nothing_after_the_horizon")
def test_with_scarce_labour_prices_alone_come_close(known, waves):
    regrets = []
    for seed in range(20):
        warehouse = small_site(seed, known, waves, faces=3, most_capacity=4)
        site = Waves(warehouse)
        costs = site.first_costs(2 * site.count, orders=orders_of(warehouse))
        with by_prices_alone():
            regrets.append(costs[choice_of(planned(warehouse, 2), warehouse)] / min(costs.values()) - 1)
    assert np.mean(regrets) < 0.02


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.usefixtures("nothing_after_the_horizon")
def test_a_later_wave_has_the_flex_workers_on_duty_and_hires_none(seed, known):
    warehouse = small_site(seed, known, waves=True)
    warehouse["labour"] = {
        "staff": 0,
        "restocks_per_worker": 3,
        "flex_cost": 2,
        "max_flex": 2,
        "flex_on_duty": seed % 3,
    }
    site, plan = Waves(warehouse), planned(warehouse, 2, time="08:00")
    costs = site.first_costs(2 * site.count, 1, seed % 3, orders_of(warehouse))
    assert plan["flex_workers"] == 0
    assert costs[reference.moved_by(plan, warehouse), seed % 3] == pytest.approx(min(costs.values()))
    assert plan["decider"]["bound"] <= min(costs.values()) + 1e-6


@MODES
@pytest.mark.parametrize("seed", range(20))
def test_at_any_prices_and_on_any_grid_the_bound_is_a_floor(seed, known, waves, monkeypatch):
    warehouse, rng = small_site(seed, known, waves, faces=1, most_capacity=25), np.random.default_rng(seed)
    warehouse["items"][0]["demand"] = {"kind": "poisson", "mean": 1 + seed % 5}
    monkeypatch.setattr(lookahead, "MOST_CELLS", [4, 8, 64][seed % 3])
    now, site = replace(situation_of(warehouse), open_orders=None), Waves(warehouse)
    periods = 2 * site.count
    model = SiteModel(now, range(periods), effort=1e9)
    floors = [floor_at(rng.exponential(scale, (periods, 1)), model, now) for scale in np.geomspace(0.01, 30, 30)]
    assert max(floors) <= site.optimum(periods) + 1e-6


def with_a_customer(seed, known, waves):
    warehouse = small_site(seed, known, waves) | {"shortage": "bulk_pick"}
    gap = {"kind": "discrete", "values": [1, 2, 3], "probabilities": [0.2, 0.5, 0.3]}
    orders = {item["sku"]: constant(2) for item in warehouse["items"]}
    for item in warehouse["items"]:
        item["open_orders"] = 0
    return warehouse | {
        "customers": [{"id": "c", "interarrival": gap, "days_since_last": 1 + seed % 3, "orders": orders}]
    }


@MODES
@pytest.mark.parametrize("seed", range(8))
def test_a_customer_comes_in_one_wave_and_the_bound_follows_their_clock(seed, known, waves):
    warehouse = with_a_customer(seed, known, waves)
    for labour in (warehouse.get("labour"), None):
        site = Waves(warehouse | {"labour": labour})
        body = {"warehouse": site.warehouse, "days": 3, "runs": 1, "deciders": [{"kind": "emptiest_first"}]}
        best, bound = site.optimum(3 * site.count), simulate(body)["lower_bound"]
        assert 0.6 * best <= bound <= best + 1e-6
    assert bound == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.usefixtures("nothing_after_the_horizon")
def test_with_a_customer_and_waves_the_plan_is_the_best(seed):
    warehouse = with_a_customer(seed, known=False, waves=True)
    site = Waves(warehouse)
    costs = site.first_costs(2 * site.count)
    assert costs[choice_of(planned(warehouse, 2), warehouse)] == pytest.approx(min(costs.values()))


def tree_site(seed):
    rng, warehouse = random.Random(seed), small_site(seed, known=False, waves=True, faces=3, most_capacity=9)
    if seed % 2:
        pace = rng.randint(9, 25)
        warehouse["labour"] = {"staff": seed % 3 % 2, "minutes_per_worker": pace, "flex_cost": 4, "max_flex": 2}
        for item in warehouse["items"]:
            item["restock_minutes"] = rng.randint(2, 9)
    return warehouse, reference.random_tree(rng, warehouse, depth=4)


@pytest.mark.parametrize("pricing_rounds", [2, 200])
@pytest.mark.parametrize("seed", range(16))
def test_a_tree_of_waves_hires_once_a_day(seed, pricing_rounds, monkeypatch):
    monkeypatch.setattr(solvers, "PRICING_ROUNDS", pricing_rounds)
    warehouse, tree = tree_site(seed)
    plan = decide({"warehouse": warehouse, "decider": {"kind": "stochastic_program", "tree": tree, "gap": 0}})
    costs, report = Waves(warehouse).on_tree(tree), plan["decider"]
    found = [report["objective"], report["bound"], costs[choice_of(plan, warehouse)]]
    assert found == pytest.approx([min(costs.values())] * 3, rel=1e-5)
    assert (report["termination"], report["horizon_waves"]) == ("optimal", 4)


@pytest.mark.parametrize("seed", range(8))
def test_hedging_over_waves_lies_either_side_of_the_best(seed):
    warehouse, tree = tree_site(seed)
    decider = {"kind": "stochastic_program", "method": "progressive_hedging", "tree": tree}
    report, best = (
        decide({"warehouse": warehouse, "decider": decider})["decider"],
        min(Waves(warehouse).on_tree(tree).values()),
    )
    assert report["bound"] - 1e-6 <= best <= report["objective"] + 1e-6 <= 1.15 * best


@pytest.mark.parametrize("waves", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_tree_with_known_orders_decides_after_each_demand(seed, waves):
    """The tree lists every way that the demand can go, so its optimum is that of the recursion."""
    warehouse = small_site(seed, known=True, waves=waves)
    for item in warehouse["items"]:
        item["holding_cost"] = 0
    site, skus = Waves(warehouse), [item["sku"] for item in warehouse["items"]]

    def children(period):
        ways = site.outcomes(period % site.count, ()) if period else {(orders_of(warehouse), ()): 1}
        return [
            {"probability": chance, "demand": dict(zip(skus, demands, strict=True)), "children": children(period + 1)}
            for (demands, _), chance in ways.items()
            if period < 4 and chance
        ]

    decider = {"kind": "stochastic_program", "tree": {"children": children(0)}, "gap": 0}
    plan = decide({"warehouse": warehouse, "decider": decider})
    assert plan["decider"]["objective"] == pytest.approx(site.optimum(4, orders=orders_of(warehouse)))


def on_one_path(seed):
    warehouse, _ = tree_site(seed)
    for place, item in enumerate(warehouse["items"]):
        item["demand"] = constant(2 + (seed + place) % 5)
    site, tree = Waves(warehouse), {}
    for period in reversed(range(2 * site.count)):
        ((demands, _),) = site.outcomes(period % site.count, ())
        demand = {item["sku"]: units for item, units in zip(warehouse["items"], demands, strict=True)}
        tree = {"children": [{"probability": 1, "demand": demand, **tree}]}
    return site, tree


@pytest.mark.parametrize("seed", range(8))
def test_robust_and_all_knowing_are_the_best_on_a_path_of_waves(seed):
    site, tree = on_one_path(seed)
    plan = decide({"warehouse": site.warehouse, "decider": {"kind": "robust", "horizon": 2 * site.count, "gap": 0}})
    assert plan["decider"]["objective"] == pytest.approx(min(site.on_tree(tree).values()))
    result = simulate({"warehouse": site.warehouse, "days": 2, "runs": 1, "deciders": [{"kind": "all_knowing"}]})
    best = min(site.on_tree(tree, partly=True).values())
    assert result["lower_bound"] - 1e-6 <= best == pytest.approx(result["deciders"][0]["cost"]["total"])
