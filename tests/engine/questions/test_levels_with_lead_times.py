"""Min/max levels on the stock position, against the exact cost of every pair of levels."""

import itertools

import numpy as np
import pytest
from scipy import stats

from tests.requests import item, notices, request, set_policy


def exact_cost(below, fill, mean, short, holding, restock):
    """With a lead time of 1 and lost sales, the morning's level is a Markov chain."""
    demand = np.arange(len(chances := stats.poisson.pmf(np.arange(60), mean)))
    moves, costs = np.zeros((fill + 1, fill + 1)), np.zeros(fill + 1)
    for level in range(fill + 1):
        left, ordered = np.maximum(level - demand, 0), (fill - level) * (level < below)
        np.add.at(moves[level], left + ordered, chances)
        costs[level] = restock * (ordered > 0) + (holding * left + short * np.maximum(demand - level, 0)) @ chances
    return np.linalg.matrix_power((moves + np.eye(fill + 1)) / 2, 512)[fill] @ costs


@pytest.mark.parametrize(("short", "holding", "restock", "capacity"), [(9, 1, 0, 30), (4, 0.3, 8, 36), (2, 0, 6, 20)])
def test_lost_sales_levels_cost_within_a_percent_of_the_best_pair(short, holding, restock, capacity):
    costs = {"bulk_pick_cost": short, "holding_cost": holding, "restock_cost": restock}
    result = set_policy(request(item(capacity=capacity, mean=5, lead_time=1, **costs)))
    (levels,), pairs = result["values"], itertools.combinations_with_replacement(range(1, capacity + 1), 2)
    own = exact_cost(int(levels["reorder_below"]), int(levels["fill_to"]), 5, short, holding, restock)
    assert own <= 1.01 * min(exact_cost(*pair, 5, short, holding, restock) for pair in pairs)
    assert levels["cost_per_day"] == pytest.approx(own, rel=0.03) and "levels_on_the_position" in notices(result)


def test_under_a_backlog_the_max_is_the_newsvendors_over_the_lead_time():
    one = item(capacity=200, mean=5, lead_time=4, restock_cost=0, holding_cost=1, bulk_pick_cost=9)
    (levels,) = set_policy(request(one, shortage="backlog"))["values"]
    assert levels["fill_to"] == pytest.approx(stats.poisson.ppf(0.9, 25), abs=1)


def test_other_faces_keep_their_levels_and_a_lead_time_changes_the_id():
    plain, mixed = (set_policy(request(item(), item("B", lead_time=days))) for days in (0, 2))
    assert plain["values"][0] == mixed["values"][0] and plain["policy_id"] != mixed["policy_id"]
    assert mixed["values"][1]["min"] > plain["values"][1]["min"] + 10


def test_a_face_that_sells_too_little_to_pay_for_its_stock_is_never_restocked():
    (levels,) = set_policy(request(item(mean=0.01, lead_time=2, holding_cost=1)))["values"]
    assert levels["min"] is None
