"""A day's demand over its waves, against the day's own distribution."""

import datetime

import numpy as np
import pytest
from scipy import stats

from pickface.reader.site import read_site
from pickface.schema.warehouse import Warehouse
from pickface.simulator.world import World
from tests.exact_waves import in_waves
from tests.requests import constant, history, item

SHARES = [(1, 1), (0, 1), (5, 1), (2, 1)]
LUMPY = history(np.random.default_rng(0).negative_binomial(0.4, 0.05, 300))
DEMANDS = [
    {"kind": "poisson", "mean": 0.4},
    {"kind": "negative_binomial", "mean": 9, "variance": 70},
    {"kind": "normal", "mean": 10, "sd": 4},
    {"kind": "normal", "mean": 100, "sd": 3},
    {"kind": "gamma", "shape": 2, "scale": 3},
    {"kind": "uniform", "low": 2, "high": 6},
    {"kind": "uniform", "low": 0, "high": 300},
    {"kind": "discrete", "values": [0, 3, 90], "probabilities": [0.5, 0.45, 0.05]},
    constant(7),
    LUMPY,
]


def situation(*demands, shares=SHARES, time=None, **more):
    items = [item(str(row), demand=demand) for row, demand in enumerate(demands)]
    warehouse = Warehouse.model_validate(in_waves({"items": items, **more}, *shares))
    return read_site(warehouse, datetime.date(2026, 3, 2), time).now


def chances(distribution, most=4_000):
    return np.diff(distribution.cdf(np.zeros(most, dtype=int), np.arange(most)), prepend=0)


def of_a_day(now):
    total = np.ones(1)
    for period in range(len(SHARES)):
        total = np.convolve(total, chances(now.demand.own.on(period)))[:4_000]
    return total


def moments(law):
    mean = law @ np.arange(len(law))
    return mean, law @ (np.arange(len(law)) - mean) ** 2


@pytest.mark.parametrize("demand", DEMANDS, ids=lambda demand: demand["kind"])
def test_the_waves_add_up_to_the_days_mean_and_about_its_variance(demand):
    now = situation(demand)
    mean, variance = moments(chances(situation(demand, shares=[]).period_demand))
    assert moments(of_a_day(now)) == (pytest.approx(mean, rel=1e-4), pytest.approx(variance, rel=0.12))
    assert [each[0] for each in now.expected(4)] == pytest.approx([mean * share / 8 for share, _ in SHARES], abs=1)
    assert now.expected(2)[1] == 0
    law, wave = chances(now.period_demand), now.period_demand
    excess = [law @ np.maximum(np.arange(len(law)) - level, 0) for level in range(20)]
    assert wave.excess(np.zeros(20, dtype=int), np.arange(20)) == pytest.approx(excess, abs=1e-4)


def test_counts_and_constants_add_up_to_the_days_own_distribution():
    assert of_a_day(situation(DEMANDS[1]))[:99] == pytest.approx(stats.nbinom.pmf(range(99), 81 / 61, 9 / 70))
    assert of_a_day(situation(constant(7)))[7] == pytest.approx(1)


def test_a_large_order_lands_whole_in_one_wave():
    rare = {"kind": "discrete", "values": [0, 100], "probabilities": [0.8, 0.2]}
    law = chances(situation(rare).demand.own.on(2))
    assert (law[0], law[100]) == pytest.approx((1 - 0.2 * 5 / 8, 0.2 * 5 / 8))


def test_a_historys_large_orders_keep_their_size_and_come_less_often():
    past = history([300 if day % 25 == 0 else 4 + day % 3 for day in range(364)])
    day, wave = (chances(situation(past, shares=shares).period_demand)[40:].sum() for shares in ([], SHARES))
    assert day > 0.01 and wave == pytest.approx(day / 8, rel=0.1)


def days_of(now, days):
    return World(now, days, seed=1).demands(0).reshape(days, len(SHARES), -1)


@pytest.mark.parametrize("kind", ["normal_correlation", "equality_probability"])
def test_whole_days_keep_their_correlation(kind):
    demand = {"kind": "normal", "mean": 200, "sd": 30, "dependence": {"kind": kind, "correlation": 0.6}}
    totals = days_of(situation(*[demand] * 100), 100).sum(axis=1)
    assert np.corrcoef(totals[:-1].ravel(), totals[1:].ravel())[0, 1] == pytest.approx(0.6, abs=0.04)
    assert (totals.mean(), totals.std()) == pytest.approx((200, 30), rel=0.04)


def test_yesterdays_demand_bears_on_the_wave_by_its_share():
    dependence = {"kind": "normal_correlation", "correlation": 0.5, "last_demand": 280}
    now = situation({"kind": "normal", "mean": 200, "sd": 30, "dependence": dependence}, time="10:00")
    assert now.period_demand.mean == pytest.approx(240 * 5 / 8, abs=0.5)


@pytest.mark.parametrize("days_since_last", [None, 0, 2])
def test_a_customer_keeps_their_gaps_and_orders_in_one_wave_by_its_share(days_since_last):
    gap = {"kind": "discrete", "values": [1, 3], "probabilities": [0.25, 0.75]}
    customers = [
        {"id": str(row), "interarrival": gap, "days_since_last": days_since_last, "orders": {str(row): constant(6)}}
        for row in range(400)
    ]
    now = situation(*[constant(0)] * 400, customers=customers)
    demand = days_of(now, 40)
    assert set(demand.ravel()) == set(demand.sum(axis=1).ravel()) == {0, 6}
    assert demand.sum(axis=(0, 2)) / demand.sum() == pytest.approx([share / 8 for share, _ in SHARES], abs=0.02)
    gaps = np.concatenate([np.diff(np.flatnonzero(days)) for days in demand.sum(axis=1).T])
    assert set(gaps) == {1, 3} and np.mean(gaps == 1) == pytest.approx(0.25, abs=0.03)
    expected = np.mean(now.expected(16), axis=1)
    assert demand[:4].mean(axis=2).ravel() == pytest.approx(expected, abs=0.45)
    tree = now.sample_tree([4, 1, 1, 1, 1], "random", np.random.default_rng(0))
    assert [layer.demand.mean() for layer in tree.layers] == pytest.approx(expected[:5], abs=0.25)
