import itertools

import numpy as np
import pytest
from scipy import stats

from pickface import DecideRequest
from pickface.demand.distribution import Distribution, Listing
from pickface.reader.site import read_site
from tests.requests import history, item, request


def rounded(continuous):
    return lambda values: continuous.cdf(values + 0.5)


CASES = [
    ({"kind": "poisson", "mean": 7.5}, stats.poisson(7.5).cdf),
    ({"kind": "poisson", "mean": 2000}, stats.poisson(2000).cdf),
    ({"kind": "negative_binomial", "mean": 9, "variance": 30}, stats.nbinom(81 / 21, 0.3).cdf),
    ({"kind": "normal", "mean": 100, "sd": 20}, rounded(stats.norm(100, 20))),
    ({"kind": "normal", "mean": 2, "sd": 5}, rounded(stats.norm(2, 5))),
    ({"kind": "gamma", "shape": 17, "scale": 2}, rounded(stats.gamma(17, scale=2))),
    ({"kind": "uniform", "low": 2, "high": 6}, stats.randint(2, 7).cdf),
    ({"kind": "uniform", "low": 20, "high": 600}, stats.randint(20, 601).cdf),
    ({"kind": "constant", "value": 4}, lambda values: 1.0 * (values >= 4)),
    (
        {"kind": "discrete", "values": [12, 0, 6], "probabilities": [0.2, 0.5, 0.3]},
        stats.rv_discrete(values=([0, 6, 12], [0.5, 0.3, 0.2])).cdf,
    ),
]
VALUES = np.arange(3000)
ROWS = np.zeros_like(VALUES)


def today(demand):
    parsed = DecideRequest(**request(item(demand=demand)))
    return read_site(parsed.warehouse, parsed.date).now.period_demand


def moments(distribution):
    chances = np.diff(distribution.cdf(ROWS, VALUES), prepend=0)
    return chances @ VALUES, chances @ VALUES**2 - (chances @ VALUES) ** 2


@pytest.mark.parametrize(("demand", "cdf"), CASES)
def test_a_distribution_agrees_with_scipy(demand, cdf):
    ours, expected = today(demand), cdf(VALUES)
    assert ours.cdf(ROWS, VALUES) == pytest.approx(expected, abs=1e-9)
    assert ours.excess(ROWS, VALUES) == pytest.approx(np.cumsum(1 - expected[::-1])[::-1], abs=1e-4)
    shares = np.array([0.013, 0.31, 0.77, 0.9993])
    assert ours.quantile(ROWS[:4], shares).tolist() == np.searchsorted(expected, shares).tolist()


@pytest.mark.parametrize("demand", [CASES[index][0] for index in (0, 2, 3, 5, 7, 9)])
def test_a_weekday_factor_scales_the_mean_and_keeps_variance_over_mean(demand):
    mean, variance = moments(today(demand))
    scaled_mean, scaled_variance = moments(today(demand | {"weekday_factors": [1.5, 1, 1, 1, 1, 1, 1]}))
    assert scaled_mean == pytest.approx(1.5 * mean, rel=0.002)
    assert scaled_variance / scaled_mean == pytest.approx(variance / mean, rel=0.02)


@pytest.mark.parametrize(("step", "length"), [(1, 1), (1, 30), (7, 12), (40, 60)])
def test_listed_chances_are_the_steps_of_the_cdf(step, length):
    demands = [demand for demand, _ in CASES] + [history([5, 0, 7, 300, 0, 4] * 9), history([40, 41] * 20)]
    demands.append(
        CASES[0][0] | {"dependence": {"kind": "equality_probability", "correlation": 0.8, "last_demand": 12}}
    )
    parsed = DecideRequest(**request(*(item(str(row), demand=demand) for row, demand in enumerate(demands))))
    ours, each = read_site(parsed.warehouse, parsed.date).now.period_demand, np.ones(len(demands), dtype=np.int64)
    listed = np.ones((len(demands), length))
    ours.add_chances(Listing(ours.rows, step * each, length * ours.rows, length * each, each / 2), listed.ravel())
    for row, found in enumerate(listed):
        edges = step * np.arange(1, length) - 1
        reached = CASES[row][1](edges) if row < len(CASES) else ours.cdf(row + 0 * edges, edges)
        assert found == pytest.approx(1 + np.diff(reached, prepend=0, append=1) / 2, abs=1e-9)


def test_no_distribution_inherits_a_shortcut_that_goes_by_another_cdf():
    kinds = [Distribution]
    for kind in kinds:
        kinds += kind.__subclasses__()
    assert len(kinds) > 15
    for kind, name in itertools.product(kinds, ("add_chances", "excess", "quantile")):
        owner = next(each for each in kind.__mro__ if name in vars(each))
        assert owner is Distribution or owner.cdf is kind.cdf, (kind, name)
