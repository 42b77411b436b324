"""What real sites run into, in every decider that it bears on."""

import numpy as np
import pytest

import pickface
from tests.requests import MONDAY, constant, decide, forecast, history, item, request, simulate

DECIDERS = [
    {"kind": "auto"},
    {"kind": "stochastic_program", "branching": [2, 1]},
    {"kind": "days_of_cover"},
    {"kind": "policy", "values": [{"sku": "A", "reorder_below": 140}]},
    {"kind": "emptiest_first"},
]
every_decider = pytest.mark.parametrize("decider", DECIDERS, ids=lambda decider: decider["kind"])


def outcome(decider, warehouse=None, **face):
    result = decide(request(item(**face), decider=decider, **(warehouse or {})))
    return [task["quantity"] for task in result["restocks"]], [each["cause"] for each in result["unmet"]], result


@every_decider
@pytest.mark.parametrize(
    ("face", "moved", "causes"),
    [
        ({"on_hand": 130, "capacity": 250, "pack_size": 50, "mean": 200}, [100], []),
        ({"on_hand": 5, "capacity": 20, "pack_size": 24}, [], ["pack_does_not_fit"]),
        ({"on_hand": 2, "capacity": 50, "pack_size": 12, "incoming": 48}, [], []),
        ({"on_hand": 2, "capacity": 50, "incoming": 10, "mean": 40}, [38], ["face_too_small"]),
        ({"on_hand": 40, "capacity": 60, "allocated": 35, "mean": 20}, [20], ["face_too_small"]),
        ({"on_hand": 0, "pack_size": 12, "bulk_stock": 30, "mean": 20}, [24], ["no_bulk_stock"]),
        ({"on_hand": 0, "pack_size": 12, "bulk_stock": 11}, [], ["no_bulk_stock"]),
        ({"on_hand": 0, "capacity": 0}, [], ["face_too_small"]),
        ({"on_hand": 30, "capacity": 90, "mean": 1, "open_orders": 70}, [60], []),
    ],
)
def test_the_task_fits_the_stock(decider, face, moved, causes):
    assert outcome(decider, **face)[:2] == (moved, causes)


@every_decider
@pytest.mark.parametrize(("on_hand", "moved", "words"), [(70, [], "above capacity"), (-8, [50], "negative")])
def test_impossible_stock_is_accepted_with_a_warning(decider, on_hand, moved, words):
    found, _, result = outcome(decider, on_hand=on_hand)
    assert found == moved
    assert any(words in warning for warning in result["warnings"])


@every_decider
@pytest.mark.parametrize(
    "warehouse", [{"closed_dates": [MONDAY]}, {"labour": {"staff_by_weekday": [0] + [1] * 6, "restocks_per_worker": 5}}]
)
def test_nothing_is_restocked_without_a_shift(decider, warehouse):
    assert outcome(decider, warehouse)[0] == []


@pytest.mark.parametrize("decider", DECIDERS[:2], ids=lambda decider: decider["kind"])
def test_a_day_without_staff_is_prepared_for(decider):
    labour = {"labour": {"staff_by_weekday": [1, 0, 1, 1, 1, 1, 1], "restocks_per_worker": 5}}
    assert outcome(decider, on_hand=12, demand=constant(10))[0] == []
    assert outcome(decider, labour, on_hand=12, demand=constant(10))[0] == [38]
    assert outcome(decider, labour | {"closed_dates": ["2026-03-03"]}, on_hand=12, demand=constant(10))[0] == []


def test_allocated_stock_serves_no_new_demand_and_open_orders_are_picked():
    idle = {"labour": {"staff": 0, "restocks_per_worker": 1}}
    assert outcome(None, idle, on_hand=40, allocated=35, demand=constant(8))[2]["expected_cost"]["bulk_pick"] == 2 * 3
    body = request(item(on_hand=30, open_orders=45, demand=constant(1)), closed_dates=["2026-03-03"], **idle)
    (result,) = simulate(body | {"days": 3, "deciders": [{"kind": "auto"}]})["deciders"]
    assert [day["bulk_picks"] for day in result["daily"]] == [15, 0, 1]


@pytest.mark.parametrize(("on_hand", "moved"), [(10, []), (9, [41])])
def test_reorder_below_is_strict(on_hand, moved):
    assert outcome({"kind": "policy", "values": [{"sku": "A", "reorder_below": 10}]}, on_hand=on_hand)[0] == moved


@pytest.mark.parametrize("field", ["incoming", "allocated"])
def test_a_negative_quantity_names_its_item(field):
    with pytest.raises(pickface.InputError, match=rf"{field} \(sku 'A'\)"):
        decide(request(item(**{field: -1})))


def test_a_whole_number_may_be_written_with_a_point():
    assert outcome(None, on_hand=2.0, capacity=14.0)[0] == [12]


def test_a_wide_normal_warns_that_its_mean_has_shifted():
    result = forecast({"kind": "normal", "mean": 2, "sd": 9})
    assert result["items"][0]["days"][0]["quantiles"]["0.1"] == 0
    assert "shifted" in result["warnings"][-1]


def means(result, row=0):
    return [day["mean"] for day in result["items"][row]["days"]]


def ordinary(count=12, days=140, mean=20):
    return np.random.default_rng(0).poisson(mean, (count, days))


def test_days_out_of_stock_are_not_zeros():
    gappy = [None if day % 3 else units for day, units in enumerate(ordinary()[0])]
    result = forecast(history(gappy), history([None] * 50), *map(history, ordinary()))
    assert means(result, 0) + means(result, 1) == pytest.approx([20] * 14, rel=0.15)
    assert result["warnings"][-1].endswith("other items: 1.")


def test_a_weekday_on_which_the_site_never_picks():
    sales = ordinary()
    sales[:, 1::7] = 0
    assert means(forecast(*map(history, sales))) == pytest.approx([20, 0, 20, 20, 20, 20, 20], rel=0.15)
    assert outcome({"kind": "days_of_cover", "days": 2}, on_hand=25, demand=history(sales[0]))[0] == []


def test_a_holiday_does_not_lower_the_level():
    sales = ordinary()
    sales[:, -3:] = 0
    assert means(forecast(*map(history, sales))) == pytest.approx([20] * 7, rel=0.15)


@pytest.mark.parametrize("days_ago", [1, 10, 140])
def test_one_huge_order_does_not_make_a_daily_restock(days_ago):
    sales = ordinary(mean=5)[0]
    sales[-days_ago] = 500
    assert outcome(None, on_hand=20, capacity=60, demand=history(sales))[0] == []
    assert means(forecast(history(sales)))[0] < 2 * 5


def test_a_new_item_is_drawn_toward_the_others_with_more_spread():
    new, *old = forecast(history([4, 5, 3]), history(ordinary(mean=4)[0]), *map(history, ordinary()))["items"]
    assert old[0]["days"][0]["mean"] + 0.3 < new["days"][0]["mean"] < 15
    assert new["days"][0]["quantiles"]["0.98"] > old[0]["days"][0]["quantiles"]["0.98"]


@pytest.mark.parametrize("mean", [5, 60, 200])
def test_the_level_follows_a_change(mean):
    sales = np.concatenate([ordinary()[0], ordinary(days=21, mean=mean)[0]])
    assert np.mean(means(forecast(history(sales), *map(history, ordinary())))) == pytest.approx(mean, rel=0.25)


@pytest.mark.parametrize("days", [7, 200])
def test_quantiles_cover_their_share_of_overdispersed_weekly_demand(days):
    rng, week = np.random.default_rng(0), np.roll([1, 0.6, 0.8, 1, 1.2, 1.6, 0.8], days)
    sales = rng.negative_binomial(rng.lognormal(2.5, 0.7, (600, 1)) * np.resize(week, days + 7) / 3, 1 / 4)
    items = forecast(*map(history, sales[:, :days]))["items"]
    for share in ("0.5", "0.9", "0.98"):
        quantiles = np.array([[day["quantiles"][share] for day in each["days"]] for each in items])
        assert np.mean(sales[:, days:] < quantiles) - 0.02 < float(share) < np.mean(sales[:, days:] <= quantiles) + 0.02


@pytest.mark.parametrize("busy", [100, 1000])
@pytest.mark.parametrize("others", [0, 12])
def test_one_very_busy_weekday_is_learned(busy, others):
    result = forecast(history([busy, 2, 2, 2, 2, 2, 2] * 52), *map(history, ordinary(others, 364)))
    assert means(result) == pytest.approx([busy] + [2] * 6, rel=0.03, abs=0.25)


@pytest.mark.parametrize("days_ago", [1, 5, 20, 64])
def test_one_huge_order_is_not_worth_topping_up_for(days_ago):
    sales = ordinary(days=64, mean=3)[0]
    sales[-days_ago] = 400
    assert outcome(None, on_hand=60, capacity=90, bulk_pick_cost=5, demand=history(sales))[0] == []


def test_huge_orders_that_keep_coming_are_worth_it():
    sales = ordinary(mean=3)[0]
    sales[::13] = 400
    assert outcome(None, on_hand=60, capacity=90, bulk_pick_cost=5, demand=history(sales))[0] == [30]


def test_a_silence_that_is_usual_for_an_item_does_not_end_its_forecast():
    assert means(forecast(history(([6] + [0] * 19) * 18)))[0] == pytest.approx(6 / 20, rel=0.4)


def test_without_any_known_day_there_is_no_basis_for_a_forecast():
    result = forecast(history([None] * 30), {"kind": "poisson", "mean": 9})
    assert "no basis" in result["warnings"][-1] and "other items" not in result["warnings"][-1]


@pytest.mark.parametrize(("crew", "warned"), [({"staff": 1}, True), ({"staff_by_weekday": [1] * 5 + [0, 1]}, False)])
def test_a_plain_staff_at_a_site_that_never_picks_on_saturdays(crew, warned):
    warehouse = {"labour": crew | {"restocks_per_worker": 5}}
    warnings = outcome(None, warehouse, demand=history([5, 5, 5, 5, 5, 0, 5] * 9))[2]["warnings"]
    assert any("Saturdays" in each and "staff_by_weekday" in each for each in warnings) == warned
