"""Dependence and arrivals against their formulas: in paths, in trees and in today's distribution."""

import numpy as np
import pytest
from scipy import stats

from pickface import DecideRequest
from pickface.reader.site import read_site
from tests.requests import constant, decide, item, request

COPIES = 1500
WIDE = {"kind": "uniform", "low": 0, "high": 999}
POISSON = {"kind": "poisson", "mean": 2}


def morning_of(body):
    parsed = DecideRequest(**body)
    return read_site(parsed.warehouse, parsed.date).now


def dependent(demand, kind, correlation, copies=COPIES, **more):
    demand = demand | {"dependence": {"kind": kind, "correlation": correlation, **more}}
    return morning_of(request(*(item(str(n), demand=demand) for n in range(copies))))


def visited(interarrival, copies=COPIES, **more):
    customers = [
        {"id": str(n), "interarrival": interarrival, "orders": {str(n): constant(1)}, **more} for n in range(copies)
    ]
    return morning_of(request(*(item(str(n), demand=None) for n in range(copies)), customers=customers))


def in_a_path(now):
    """Pairs of one day's demand and the next's, once the start is forgotten, and their weights."""
    memory, rng, days = now.memory, np.random.default_rng(1), []
    for day in range(60):
        demand, memory = now.demand.sample(day, memory, rng)
        days.append(demand)
    return np.ravel(days[10:-1]), np.ravel(days[11:]), None


def in_a_tree(sampling):
    def pairs(now):
        *_, before, last = now.sample_tree([1] * 8 + [8, 8], sampling, np.random.default_rng(1)).layers
        return before.demand[last.parent].ravel(), last.demand.ravel(), np.repeat(last.probability, COPIES)

    return pairs


def moments(before, after, weights):
    (variance_before, covariance), (_, variance) = np.cov(before, after, aweights=weights)
    return np.average(after, weights=weights), variance, covariance / np.sqrt(variance_before * variance)


SOURCES = pytest.mark.parametrize("pairs", [in_a_path, in_a_tree("random")])


@SOURCES
@pytest.mark.parametrize("correlation", [-0.7, 0.4])
@pytest.mark.parametrize(
    ("demand", "kind", "mean", "variance"),
    [
        (WIDE, "equality_probability", 499.5, 1e6 / 12),
        ({"kind": "normal", "mean": 100, "sd": 20}, "normal_correlation", 100, 400),
    ],
)
def test_the_marginal_is_kept_and_the_correlation_is_as_given(pairs, correlation, demand, kind, mean, variance):
    found = moments(*pairs(dependent(demand, kind, correlation)))
    assert found == (
        pytest.approx(mean, rel=0.02),
        pytest.approx(variance, rel=0.05),
        pytest.approx(correlation, abs=0.03),
    )


@SOURCES
@pytest.mark.parametrize("weight", [-0.7, 0.4])
def test_uniform_noise_settles_as_an_autoregression_with_a_narrower_marginal(pairs, weight):
    variance = 1e6 / 12 * (1 - abs(weight)) ** 2 / (1 - weight**2)
    found = moments(*pairs(dependent(WIDE, "uniform_noise", weight)))
    assert found == (pytest.approx(499.5, rel=0.02), pytest.approx(variance, rel=0.05), pytest.approx(weight, abs=0.03))


@pytest.mark.slow
@pytest.mark.parametrize("weight", [-0.7, 0.4])
def test_one_step_of_uniform_noise_from_a_uniform_has_the_stated_correlation(weight):
    now, rng = dependent(WIDE, "uniform_noise", weight, copies=20_000), np.random.default_rng(0)
    last = rng.integers(0, 1000, 20_000)
    today, _ = now.demand.sample(0, type(now.memory)(last, now.memory.days_since), rng)
    assert np.corrcoef(last, today)[0, 1] == pytest.approx(weight / np.hypot(weight, 1 - abs(weight)), abs=0.02)


@SOURCES
@pytest.mark.parametrize("correlation", [-0.8, 0.8])
def test_a_discrete_mean_does_not_drift(pairs, correlation):
    _, after, weights = pairs(dependent(POISSON, "equality_probability", correlation))
    shares = np.bincount(after, weights)[:5] / (len(after) if weights is None else weights.sum())
    assert shares == pytest.approx(stats.poisson(2).pmf(range(5)), abs=0.025)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["uniform_noise", "equality_probability"])
@pytest.mark.parametrize("correlation", [-1, -0.6, 0.3, 1])
def test_todays_distribution_is_that_of_the_definition(kind, correlation):
    rng, law, size = np.random.default_rng(0), stats.poisson(2), 200_000
    share, fresh = rng.uniform(law.cdf(2), law.cdf(3), size), rng.random(size)
    if kind == "uniform_noise":
        share = correlation * share + (1 - abs(correlation)) * fresh + max(-correlation, 0)
    else:
        share = np.where(rng.random(size) < abs(correlation), share if correlation > 0 else 1 - share, fresh)
    drawn, values = law.ppf(share), np.arange(8)
    today = dependent(POISSON, kind, correlation, copies=1, last_demand=3).period_demand
    assert today.cdf(0 * values, values) == pytest.approx([np.mean(drawn <= value) for value in values], abs=0.005)
    assert today.mean == pytest.approx([drawn.mean()], abs=0.01)
    assert today.quantile(np.zeros(size, dtype=int), fresh).mean() == pytest.approx(drawn.mean(), abs=0.015)


@pytest.mark.parametrize("pairs", [in_a_path, in_a_tree("random"), in_a_tree("percentile")])
@pytest.mark.parametrize(("low", "high", "rate", "correlation"), [(1, 4, 2 / 5, -1 / 4), (2, 3, 0.4, -2 / 3)])
def test_arrivals_have_the_renewal_rate_and_correlation(pairs, low, high, rate, correlation):
    mean, _, found = moments(*pairs(visited({"kind": "uniform", "low": low, "high": high})))
    assert (mean, found) == (pytest.approx(rate, abs=0.015), pytest.approx(correlation, abs=0.025))


@pytest.mark.parametrize(("days_since_last", "chance"), [(1, 0), (2, 1 / 3), (3, 1 / 2), (4, 1), (9, 1), (None, 1 / 3)])
def test_a_customer_comes_with_the_hazard_rate(days_since_last, chance):
    now = visited({"kind": "uniform", "low": 2, "high": 4}, copies=1, days_since_last=days_since_last)
    assert now.period_demand.mean == pytest.approx([chance])
    assert now.expected(1)[0] == pytest.approx([chance])


def test_expected_costs_add_the_customers_to_the_items_own_demand():
    gap = {"kind": "uniform", "low": 1, "high": 4}
    customer = {"id": "shop", "interarrival": gap, "days_since_last": 1, "orders": {"A": POISSON | {"mean": 5}}}
    result = decide(
        request(item(on_hand=4, capacity=4, mean=2), customers=[customer], decider={"kind": "emptiest_first"})
    )
    short = [stats.poisson(mean).expect(lambda demand: np.maximum(demand - 4, 0)) for mean in (2, 7)]
    assert result["expected_cost"]["bulk_pick"] == pytest.approx(2 * (0.75 * short[0] + 0.25 * short[1]))


@pytest.mark.parametrize(("kind", "units"), [("uniform_noise", 1), ("equality_probability", 22)])
@pytest.mark.parametrize("correlation", [-0.9, 0.5])
def test_the_shortage_under_a_wide_dependent_demand_is_the_sum_of_its_tail(kind, units, correlation):
    """Equality puts a jump in the cdf, where the midpoint rule can be off by half of its cell of 43 units."""
    now = dependent({"kind": "gamma", "shape": 4, "scale": 500}, kind, correlation, copies=2, last_demand=3000)
    today = now.demand.on(0, now.memory)
    levels = np.arange(today.ceiling[1] + 5)
    rows = np.ones_like(levels)
    tail = np.cumsum((1 - today.cdf(rows, levels))[::-1])[::-1]
    found = today.excess(rows, levels)
    assert found == pytest.approx(tail, abs=units) and np.diff(found).max() < 1e-6
    assert today.excess(np.array([1, 0]), np.array([700, 2500])) == pytest.approx(found[[700, 2500]])
