"""A site that is planned once a week."""

import numpy as np
import pytest

import pickface
from pickface import InputError
from pickface.schema.parsing import validate
from tests.requests import MONDAY, constant, decide, history, item, request, simulate, waves


def weekly(*items, **more):
    return request(*items, period="week", **more)


def means(body, weeks):
    result = pickface.forecast(validate(pickface.ForecastRequest, body | {"days": weeks}))
    return np.array([[week.mean for week in each.days] for each in result.items])


def test_dates_lead_times_and_words_are_in_weeks():
    coming = [{"date": "2026-03-11", "quantity": 14}]  # The Wednesday of next week.
    one = item(capacity=99, demand=constant(10), lead_time=2, on_order=coming, restock_cost=0, holding_cost=1)
    plan = decide(weekly(one))
    (task,) = plan["restocks"]
    assert (task["quantity"], str(task["arrives"]), plan["period"]) == (6, "2026-03-16", "week")
    assert (
        task["reason"] == "Will run short this week: 0 on hand with 14 on order, about 10 needed; it lands in 2 weeks"
    )


def test_a_replay_goes_back_by_weeks_and_leaves_out_one_that_is_unknown():
    body = weekly(item(demand=history([5] * 20 + [5, None, 5])), defaults={"holding_cost": 1, "restock_cost": 0})
    days = simulate(body | {"replay_days": 3, "deciders": [{"kind": "auto"}]})["deciders"][0]["daily"]
    assert [str(day["date"]) for day in days] == ["2026-02-09", "2026-02-16", "2026-02-23"]
    assert days[1]["cost"] == 0 and days[0]["restocks"] == 1


def test_an_event_bears_on_the_weeks_that_it_touches():
    sale = {"name": "sale", "start": "2026-03-15", "end": "2026-03-16", "factor": 2}
    assert means(weekly(item(mean=4), events=[sale]), 4).tolist() == [[4, 8, 8, 4]]


def test_no_pattern_of_seven_figures_is_taken_for_weekdays():
    (found,) = means(weekly(item(demand=history([9, 9, 9, 9, 9, 0, 0] * 7))), 7)
    assert np.ptp(found) == 0 and 3 < found[0] < 8


@pytest.fixture(scope="module")
def shops():
    """Sparse items whose sales triple in the week after next, and five large ones that rise sixfold then."""
    rng, usual = np.random.default_rng(0), np.append(np.full(5, 30), np.full(150, 0.8))
    peak = np.append(np.full(5, 6), np.full(150, 3))
    sold = rng.poisson(usual[:, None] * np.where(np.arange(-130, 0) % 52 == 2, peak[:, None], 1)).astype(object)
    sold[rng.random(sold.shape) < 0.1 * (usual < 1)[:, None]] = None
    return usual, peak, means(weekly(*(item(str(row), demand=history(each)) for row, each in enumerate(sold))), 5)


def test_sparse_items_get_the_season_that_they_show_together_and_weeks_out_of_stock_lower_nothing(shops):
    usual, _, found = shops
    assert found[5:].mean(axis=0) / usual[5] == pytest.approx([1, 1, 3, 1, 1], rel=0.12)


def test_an_item_that_rises_more_than_the_site_gets_its_own_peak(shops):
    _, _, found = shops
    assert found[:5, 2] / 30 == pytest.approx(6, rel=0.15)


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"waves": waves(2)}, "warehouse.waves"),
        ({"closed_dates": [MONDAY]}, "warehouse.closed_dates"),
        ({"holidays": {"country": "NL"}}, "warehouse.holidays"),
        ({"labour": {"staff_by_weekday": [1] * 7, "restocks_per_worker": 1}}, "warehouse.labour.staff_by_weekday"),
        (
            {"items": [item(demand=constant(1) | {"weekday_factors": [1] * 7})]},
            "warehouse.items[0].demand.weekday_factors",
        ),
    ],
)
def test_what_is_about_single_days_is_refused(fields, path):
    with pytest.raises(InputError) as refusal:
        decide(weekly(item(), **fields))
    assert refusal.value.problems[0].path == path
