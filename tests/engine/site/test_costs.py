"""The forms that the methods take the cost formulas to have. A cost of another form needs more than a new term."""

import numpy as np
import pytest

from pickface.site import costs
from pickface.timeline import DAILY

RNG = np.random.default_rng(0)
RATES = costs.Rates(*RNG.uniform(0.1, 3, len(costs.Rates._fields)))
LEVELS, MORE = RNG.integers(-9, 30, 200), RNG.integers(0, 20, 200)


def test_a_restock_costs_a_fixed_sum_and_the_same_for_each_unit_there_before_and_after():
    units = np.maximum(LEVELS, 0), np.maximum(LEVELS + MORE, 0)
    assert costs.handling(RATES, LEVELS) == pytest.approx(costs.handling(RATES, 1) * units[0])
    expected = costs.restocking(RATES, 0, 0) + costs.handling(RATES, 1) * sum(units)
    assert costs.restocking(RATES, LEVELS, LEVELS + MORE) == pytest.approx(expected)


@pytest.mark.parametrize("level", [-3, 0, 7, 25])
def test_the_picks_of_mean_demand_and_shortfall_cost_the_mean(level):
    shortfall = np.maximum(MORE - max(level, 0), 0)
    mean = np.sum(costs.picking(RATES, level, MORE, shortfall, DAILY), axis=0).mean()
    assert costs.total(costs.picking(RATES, level, MORE.mean(), shortfall.mean(), DAILY)) == pytest.approx(mean)
