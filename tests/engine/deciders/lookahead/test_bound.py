"""The bound against the equations of docs/methods.md, written out with the reference's rules."""

import functools
import random

import numpy as np
import pytest

from benchmarks.small_cases import situation_of
from pickface import SimulationRequest
from pickface.deciders.lookahead.bound import floor_at
from pickface.deciders.lookahead.model import SiteModel
from pickface.reader.world import read_world
from tests import exact, reference
from tests.engine.deciders.lookahead.test_lookahead import random_site
from tests.requests import constant, decide, item, simulate


def proven_at(prices, warehouse):
    now = situation_of(warehouse)
    model = SiteModel(now, range(len(prices)), effort=1e9)
    return floor_at(np.array(prices, dtype=float)[:, None], model, now)


def by_the_equations(prices, warehouse):
    @functools.cache
    def value(row, period, level):
        if period == len(prices):
            return 0
        face, options = warehouse["items"][row], []
        for moved in reference.quantities_for(face, level, partly=True):
            options.append(prices[period] * bool(moved))
            for demand, chance in exact.chances_of(face["demand"]).items():
                cost, after = reference.one_day(face, level, moved, demand, warehouse["shortage"] == "backlog")
                options[-1] += chance * (cost + value(row, period + 1, after))
        return min(options)

    labour, levels = warehouse["labour"], reference.starting_levels(warehouse)
    worker = np.array(prices) * labour["restocks_per_worker"]
    offered = worker * labour["staff"] + np.maximum(worker - labour["flex_cost"], 0) * labour["max_flex"]
    wages = len(prices) * labour["staff"] * labour["staff_cost"]
    return wages + sum(value(row, 0, level) for row, level in enumerate(levels)) - offered.sum()


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_the_dual_at_any_prices(seed):
    rng, warehouse = random.Random(seed), random_site(seed, 7, most_capacity=12)
    warehouse["labour"] = {"staff": 1, "restocks_per_worker": 2, "staff_cost": 3, "flex_cost": 5, "max_flex": seed % 3}
    prices = [rng.choice([0, rng.uniform(0, 6)]) for _ in range(3)]
    assert proven_at(prices, warehouse) == pytest.approx(by_the_equations(prices, warehouse))


def test_the_manuals_example():
    faces = [item(sku, capacity=2, demand=constant(1), restock_cost=1, bulk_pick_cost=3) for sku in "AB"]
    warehouse = {"items": faces, "labour": {"staff": 1, "restocks_per_worker": 1}}
    assert proven_at([3, 0], warehouse) == pytest.approx(5)
    assert (
        4.8 < decide({"warehouse": warehouse, "decider": {"kind": "lookahead", "horizon": 2}})["decider"]["bound"] <= 5
    )


@pytest.mark.parametrize(("capacity", "on_hand", "demand"), [(102_399, 48, 102_350), (9_996, 0, 9_995)])
def test_a_restock_that_stops_in_the_top_cell_is_not_charged_for_a_full_one(capacity, on_hand, demand):
    rates = {"restock_cost": 1, "bulk_pick_cost": 1_000, "handling_cost": 1, "holding_cost": 0.001}
    warehouse = {"items": [item(on_hand=on_hand, capacity=capacity, demand=constant(demand), **rates)]}
    best = 1 + on_hand + demand  # Fill to the demand exactly.
    bound = decide({"warehouse": warehouse, "decider": {"kind": "lookahead", "horizon": 1}})["decider"]["bound"]
    assert 0.99 * best <= bound <= best


@pytest.mark.parametrize("seed", range(4))
def test_a_simulations_bound_prices_labour_by_each_runs_own_start(seed):
    """The customer who sets the prices last came 1, 2 or 3 days ago, and each run draws its own."""
    faces = [
        {"sku": sku, "on_hand": on_hand, "capacity": 2, "restock_cost": 1, "bulk_pick_cost": 10}
        for sku, on_hand in zip("abc", (2, 2, 0), strict=True)
    ]
    gap = {"kind": "discrete", "values": [1, 2, 3], "probabilities": [0.2, 0.3, 0.5]}
    customer = {"id": "c", "interarrival": gap, "orders": dict.fromkeys("abc", constant(2))}
    warehouse = {"items": faces, "labour": {"staff": 1, "restocks_per_worker": 1}, "customers": [customer]}
    body = {"warehouse": warehouse, "days": 6, "runs": 30, "seed": seed, "deciders": [{"kind": "emptiest_first"}]}
    best = {
        days: exact.optimum(warehouse | {"customers": [customer | {"days_since_last": days}]}, 6) for days in (1, 2, 3)
    }
    _, world = read_world(SimulationRequest(**body))
    mean = np.mean([best[world.start(run).memory.days_since[0]] for run in range(30)])
    assert 0.8 * mean <= simulate(body)["lower_bound"] <= mean + 1e-9
