"""Huge orders, stock-outs and shifts of level, against the demand that the histories were made from."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pickface
from tests.requests import decide, forecast, history, item, notices, request, set_policy


def week(result, row=0, figure="mean"):
    return [day["quantiles"].get(figure, day["mean"]) for day in result["items"][row]["days"]]


def tasks(*items):
    result = decide(request(*items))
    return {task["sku"]: task["quantity"] for task in result["restocks"]}, notices(result)


@pytest.mark.parametrize("units", [400, 5_000, 10**9])
def test_a_huge_order_on_a_slow_item_is_named_and_reaches_no_plan(units):
    slow, steady = history([0] * 14 + [units] + [0] * 14), history([5] * 29)
    moved, told = tasks(item("A", 20, 200, demand=slow), item("B", 12, 60, demand=steady))
    assert moved == {} and told["large_order"]["skus"] == ["A"]
    assert f"A ({units:,} on 2026-02-15)" in told["large_order"]["message"]
    result = forecast(slow, steady)
    assert max(week(result)) < 1
    assert min(week(result, 1, "0.1")) >= 4 and max(week(result, 1, "0.98")) <= 7


def random_histories(rng, count, days):
    """Steady, Poisson, lumpy and slow items, perhaps with a weekly pattern and a closed weekday."""
    pattern = np.resize(rng.choice([[1] * 7, [1.5, 1, 1, 1, 1.2, 0.3, 0], [1, 1, 1, 1, 1, 0, 0]]), days)
    means = rng.lognormal(2, 1.3, (count, 1)) * pattern
    kinds = np.rint(means), rng.poisson(means), rng.poisson(rng.gamma(0.7, means / 0.7)), rng.poisson(means / 30)
    return np.choose(rng.integers(4, size=(count, 1)), kinds).astype(int)


@given(st.integers(0, 10**6), st.sampled_from([2, 3, 8, 40]), st.sampled_from([28, 60, 200]), st.floats(0, 9))
def test_one_order_of_any_size_moves_no_other_items_98th_percentile_by_over_a_tenth(seed, count, days, digits):
    """A quantile is a whole number, so the least change can move it by one."""
    rng = np.random.default_rng(seed)
    sales = random_histories(rng, count, days)
    before = forecast(*map(history, sales))
    sales[0, rng.integers(days)] += int(10**digits / 2)
    after = forecast(*map(history, sales))
    for row in range(1, count):
        assert week(after, row, "0.98") == pytest.approx(week(before, row, "0.98"), rel=0.1, abs=1)


STOPPED = history([20] * 28 + [0] * 21)
SELLER = item("B", 60, 60, demand=history([5] * 49))


@pytest.mark.parametrize("others", [[], [SELLER]])
@pytest.mark.parametrize(
    ("sign", "moved"), [({"bulk_stock": 1000}, 200), ({"incoming": 5}, 195), ({"bulk_stock": 1000, "on_hand": 1}, 199)]
)
def test_an_empty_face_with_stock_behind_it_was_out_of_stock(sign, moved, others):
    found, told = tasks(item("A", 0, 200, demand=STOPPED) | sign, *others)
    assert found == {"A": moved} and told["stock_out"]["skus"] == ["A"]


def test_without_word_of_bulk_an_empty_silent_face_is_asked_about():
    found, told = tasks(item("A", 0, 200, demand=STOPPED), SELLER)
    asked = told["stock_out_or_discontinued"]
    assert (found, asked["skus"], asked["field"]) == ({}, ["A"], "warehouse.items.bulk_stock")


def test_a_face_that_had_stock_and_sold_nothing_has_stopped():
    found, told = tasks(item("A", 12, 200, demand=STOPPED, bulk_stock=1000), SELLER)
    assert found == {} and set(told) == {"assumed_costs", "sudden_silence"}


@pytest.mark.parametrize("gap", [4, 21, 60])
@pytest.mark.parametrize("days_since", [1, 3, 20])
def test_a_stock_out_that_is_over_leaves_the_forecast_as_it_was(gap, days_since):
    result = forecast(history([20] * 56 + [0] * gap + [20] * days_since), history([5] * 140))
    assert week(result) == pytest.approx([20] * 7, rel=0.05) and min(week(result, 0, "0.1")) >= 15


def test_a_stray_order_does_not_revive_a_dead_item():
    assert max(week(forecast(history([200] * 100 + [0] * 60 + [3]), history([5] * 161)))) < 20


def test_three_days_at_a_new_level_get_a_task_and_a_notice():
    found, told = tasks(item("A", 30, 60, demand=history([2] * 60 + [40] * 3)))
    assert found == {"A": 30} and "A (from about 2 to 40 a day since 2026-02-27)" in told["level_shift"]["message"]


@pytest.mark.parametrize(("old", "new"), [(2, 40), (40, 2), (0, 12), (100, 250)])
@pytest.mark.parametrize("days", [3, 4, 10, 14, 21, 49])
def test_a_new_level_is_met_and_not_overshot(old, new, days):
    assert week(forecast(history([old] * 200 + [new] * days))) == pytest.approx([new] * 7, rel=0.1)


@pytest.mark.parametrize(("old", "new"), [(2, 40), (40, 8), (20, 60)])
@pytest.mark.parametrize("days", [3, 14, 49])
def test_a_new_level_is_met_through_noise_and_a_weekly_pattern(old, new, days):
    rng, pattern = np.random.default_rng(0), np.resize([1.4, 1, 1, 0.8, 1.3, 0.9, 0.6], 203 + 7)
    shifted = rng.poisson(np.where(np.arange(203) < 203 - days, old, new) * pattern[:203], (20, 203))
    result = forecast(*map(history, [*shifted, *rng.poisson(10 * pattern[:203], (60, 203))]))
    assert np.mean([week(result, row) for row in range(20)], axis=0) == pytest.approx(new * pattern[203:], rel=0.12)


def test_ordinary_noise_is_seldom_taken_for_anything():
    result = forecast(*map(history, random_histories(np.random.default_rng(1), 1_000, 120)))
    assert sum(len(each["skus"]) for each in result["notices"]) < 15


def test_levels_that_a_stock_out_revives_have_an_id_of_their_own():
    dead, alive = (set_policy(request(item("A", 0, 200, demand=STOPPED, bulk_stock=units))) for units in (None, 900))
    assert (
        dead["values"][0]["min"] is None and alive["values"][0]["min"] > 10 and dead["policy_id"] != alive["policy_id"]
    )


def test_a_huge_order_during_a_promotion_is_not_learned_as_its_effect():
    events = [{"name": "sale", "start": f"2026-{day}", "end": f"2026-{day[:-1]}6"} for day in ("02-02", "03-02")]
    sales = np.random.default_rng(0).poisson([[1], [20]], (2, 60))
    found = []
    for units in (0, 5_000):
        sales[0, -27] += units
        body = request(*(item(str(row), demand=history(each)) for row, each in enumerate(sales)), events=events)
        found.append(week(pickface.forecast(pickface.ForecastRequest(**body)).model_dump(), 1, "0.98"))
    assert found[1] == pytest.approx(found[0], abs=1)
