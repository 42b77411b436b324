"""Stated events and daily factors in every question, and what is refused."""

import pytest

import pickface
from pickface.questions.levels.fingerprint import policy_id_of
from pickface.schema.parsing import validate
from tests.engine.demand.test_calendar_learned import GERMANY, Planted, event
from tests.engine.questions.test_any_request import DECIDERS
from tests.requests import constant, decide, history, item, request, set_policy, simulate

WAVES = [{"start": "06:00", "end": "12:00"}, {"start": "12:00", "end": "18:00"}]


def means(body, days=5):
    result = pickface.forecast(validate(pickface.ForecastRequest, body | {"days": days}))
    return [[day.mean for day in each.days] for each in result.items]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([event("a", 1, 2, factor=3)], [10, 30, 30, 10, 10]),
        ([event("a", 1, factor=0)], [10, 0, 10, 10, 10]),
        ([event("a", -9_000, 20_000, factor=2)], [20] * 5),
        ([event("a", 0, 2, factor=2), event("b", 2, 3, factor=1.5)], [20, 20, 30, 15, 10]),
        ([event("a", 0, 2, factor=2), event("a", 1, 3, [0, 0], factor=2)], [20, 20, 20, 20, 10]),
        ([event("a", 0, 2, factor=2), event("a", 1, 3, [0], factor=3)], [20, 30, 30, 30, 10]),
        ([event("a", 1, factor=2), event("A ", 2, 3, factor=3), event("a", -5, 9)], [10, 20, 30, 30, 10]),
        ([event("a", 0, 4, [1], factor=2), event("a", 0, 4)], [10] * 5),
    ],
)
def test_stated_factors_multiply_the_mean(events, expected):
    assert means(request(item("0"), item("1"), events=events))[0] == expected


@pytest.mark.parametrize(
    "demand",
    [
        constant(10),
        {"kind": "normal", "mean": 10, "sd": 1},
        {"kind": "gamma", "shape": 5, "scale": 2},
        {"kind": "uniform", "low": 0, "high": 100},
        {"kind": "discrete", "values": [0, 50], "probabilities": [0.8, 0.2]},
        history([0, 0, 30, 0, 20] * 20),
    ],
    ids=lambda demand: demand["kind"],
)
def test_every_kind_of_demand_keeps_its_mean_under_a_factor_and_under_doubt(demand):
    other = item("B", demand=history([5, 6] * 20))
    events = [event("stated", 1, factor=3), event("unheard of", 2)]
    (found, _), (plain, _) = (means(request(item(demand=demand), other, events=each)) for each in (events, []))
    assert found[:3] == pytest.approx([plain[0], 3 * plain[1], plain[2]], rel=0.01)


def test_daily_factors_come_before_the_weekdays_and_need_no_date():
    demand = {"kind": "poisson", "mean": 10, "daily_factors": [2, 0, 3]}
    assert means(request(item(demand=demand), item("B"), date=None)) == [[20, 0, 30, 10, 10], [10] * 5]
    weekly = item(demand=demand | {"weekday_factors": [9, 9, 9, 0.5, 1.5, 1, 1]})
    assert means(request(weekly, closed_dates=["2026-03-04"], events=[event("a", 0, factor=2)])) == [[40, 0, 0, 5, 15]]


def test_a_sites_own_forecast_stands_in_place_of_what_is_learned():
    site = Planted()
    site.plant("sale", -50, -44, None, 2), site.plant("sale", 0, 3, None, 2)
    body = site.body()
    body["warehouse"]["items"][0]["demand"] = {"kind": "poisson", "mean": 10, "daily_factors": [3, 3]}
    assert means(body)[0] == pytest.approx([30, 30, 20, 20, 10], rel=0.06)


def test_after_the_last_wave_the_factors_still_count_from_the_requests_date():
    demand = constant(10) | {"daily_factors": [1, 4]}
    body = request(item(demand=demand), waves=WAVES, events=[event("a", 1, factor=2)]) | {"time": "19:00"}
    assert [wave["demand"] for wave in decide(body)["waves"]] == [40, 40]


def test_customers_orders_follow_the_calendar():
    orders = {"0": constant(6) | {"daily_factors": [1, 1, 2]}}
    customers = [{"id": "shop", "interarrival": constant(1), "orders": orders}]
    body = request(item("0", demand=None), customers=customers, events=[event("a", 1, 2, [0], factor=3)])
    assert means(body) == [pytest.approx([6, 18, 36, 6, 6])]


def before_a_peak(**more):
    """Two faces that would last a week, and one restock a day. Both run short tomorrow unless one is filled today."""
    items = [item(str(row), on_hand=30, capacity=80, demand=constant(4)) for row in range(2)]
    return request(*items, labour={"staff": 1, "restocks_per_worker": 1}, **more)


@pytest.mark.parametrize("decider", [{"kind": "auto"}, *DECIDERS[2:5], {"kind": "days_of_cover", "days": 2}], ids=str)
def test_the_plan_restocks_ahead_of_a_peak_and_names_it(decider):
    assert not decide(before_a_peak(decider=decider))["restocks"]
    (task,) = decide(before_a_peak(decider=decider, events=[event("Sale today", 1, factor=15)]))["restocks"]
    assert task["reason"].endswith("; ahead of Sale today, with 15.0 times the usual demand on Tuesday 2026-03-03")


def test_a_reason_names_a_learned_holiday_and_leaves_a_name_as_it_is_in_a_wave():
    site = Planted(days=500)
    site.on_holidays(-1, 2), site.on_holidays(0, 0)
    result = decide(site.body(holidays=GERMANY) | {"date": "2026-03-02"})
    assert not any("ahead of" in task["reason"] for task in result["restocks"])
    sold = site.sold()
    items = [item(str(row), demand=history([*each[-500:], *each[:31]])) for row, each in enumerate(sold)]
    result = decide(request(*items, date="2026-04-02", holidays=GERMANY))
    assert all("; ahead of Good Friday, with " in task["reason"] for task in result["restocks"])
    assert "nobody is planned to restock on these: Good Friday on 2026-04-03" in " ".join(result["warnings"])
    (task,) = decide(request(item(), waves=WAVES, events=[event("only today", 0, factor=2)]))["restocks"]
    assert task["reason"].endswith("; for only today, with 2.0 times the usual demand today")


def test_a_simulation_lives_through_the_calendar_and_keeps_its_bound():
    deciders = [
        {"kind": "auto"},
        {"kind": "all_knowing"},
        {"kind": "policy", "values": [{"sku": "0", "reorder_below": 0}]},
    ]
    result = simulate(
        before_a_peak(events=[event("sale", 1, factor=15)]) | {"deciders": deciders[:2], "days": 3, "runs": 1}
    )
    assert [each["cost"]["total"] for each in result["deciders"]] == [12, 12] and result["lower_bound"] <= 12 + 1e-6
    empty = request(item("0", capacity=0, demand=constant(4)), events=[event("sale", 1, 2, factor=3)])
    for truth, expected in (({}, [4, 12, 12, 4]), ({"truth": {"0": constant(5)}}, [5, 15, 15, 5])):
        (rule,) = simulate(empty | truth | {"deciders": deciders[2:], "days": 4, "runs": 1})["deciders"]
        assert [day["bulk_picks"] for day in rule["daily"]] == expected


def test_a_truth_has_the_effects_that_were_learned():
    site = Planted(4)
    site.plant("sale", -50, -44, None, 3), site.plant("sale", 1, 2, None, 3)
    body = site.body() | {"truth": {str(row): constant(20) for row in range(4)}, "days": 4, "runs": 20}
    body["warehouse"]["items"] = [each | {"capacity": 0} for each in body["warehouse"]["items"]]
    (rule,) = simulate(body | {"deciders": [{"kind": "emptiest_first"}], "lower_bound": False})["deciders"]
    assert [day["bulk_picks"] for day in rule["daily"]] == pytest.approx([80, 240, 240, 80], rel=0.15)


def test_doubt_widens_a_normal_with_a_dependence_too():
    plain = {"kind": "normal", "mean": 100, "sd": 5}
    tied = plain | {"dependence": {"kind": "normal_correlation", "correlation": 0.01}}
    items = item("A", demand=plain), item("B", demand=tied), item("C", demand=history([5, 6] * 20))
    one, other, _ = pickface.forecast(
        validate(pickface.ForecastRequest, request(*items, events=[event("new", 0)]))
    ).items
    assert one.days[0].quantiles == other.days[0].quantiles and one.days[0].quantiles["0.9"] > 120


@pytest.mark.parametrize(("other", "ending"), [(2, "for big, with 6.0 times the usual demand today"), (0.3, "needed")])
def test_a_reason_gives_the_days_whole_factor(other, ending):
    events = [event("big", 0, factor=3), event("other", 0, factor=other)]
    assert decide(request(item(), events=events))["restocks"][0]["reason"].endswith(ending)


def busy(factor=None, **more):
    items = [item(str(row), on_hand=30, capacity=60, mean=5 * (factor or 1)) for row in range(12)]
    return request(*items, labour={"staff": 1, "restocks_per_worker": 2, "staff_cost": 10}, **more)


@pytest.mark.slow
def test_an_event_over_all_the_days_sizes_the_crew_and_sets_the_levels_as_that_demand_would():
    long = busy(events=[event("season", -1, 100, factor=4)])
    usual, marked, higher = (
        pickface.size_crew(validate(pickface.StaffingRequest, body | {"days": 14})).staff
        for body in (busy(), long, busy(4))
    )
    assert usual < marked == higher
    usual, marked, higher = map(set_policy, (busy(), long, busy(4)))
    levels = [[each["reorder_below"] for each in result["values"]] for result in (usual, marked, higher)]
    assert levels[0] != levels[1] == levels[2] and "for the coming 4 weeks" in marked["warnings"][-1]
    assert set_policy(busy(events=[event("far", 28, 100, factor=4)]))["values"] == usual["values"]


def test_a_policys_id_follows_the_calendar_and_not_its_order():
    sale, fair = event("sale", 1, 2, [0, 1], factor=2), event("fair", 3)
    long = [request(item(demand=history([first] + [5] * 500))) for first in (1, 9)]
    bodies = [busy(), busy(holidays=GERMANY), busy(events=[sale]), busy(events=[sale]) | {"date": "2026-03-09"}, *long]
    bodies += [busy(events=[sale, fair]), busy(events=[fair, sale | {"skus": ["1", "0"]}])]
    ids = [policy_id_of(validate(pickface.PolicyRequest, body)) for body in bodies]
    assert len(set(ids)) == len(ids) - 1 and ids[-1] == ids[-2]


def test_what_cannot_be_learned_is_said():
    warnings = decide(request(item(), date="2026-12-20", holidays={"country": "nl"}, events=[event("fair", 300)]))[
        "warnings"
    ]
    assert warnings[-2].endswith("Christmas Day, New Year's Day, Second Day of Christmas.") and "fair" in warnings[-1]
    weekdays = item(demand=constant(5) | {"weekday_factors": [1] * 5 + [0] * 2})
    assert decide(request(weekdays, events=[event("late", 5, 6, factor=2)]))["warnings"][-2].endswith("nothing: late.")
    assert "No holidays are known" in decide(request(item(), date="2190-01-01", holidays=GERMANY))["warnings"][-1]


@pytest.mark.parametrize(
    ("more", "path", "named"),
    [
        ({"holidays": {"country": "XX"}}, "warehouse.holidays.country", "'XX'"),
        ({"holidays": {"country": "utils"}}, "warehouse.holidays.country", "'utils'"),
        ({"holidays": {"country": "DE", "subdivision": "ZZ"}}, "warehouse.holidays.subdivision", "'ZZ'. It has BB, "),
        ({"events": [event("a", 0), event("b", 0, 1, ["Q"])]}, "warehouse.events[1].skus", "'sku': 'Q'"),
        ({"events": [event("sale", 2, 1)]}, "warehouse.events[0].end", "'sale' ends on 2026-03-03, before"),
        ({"events": [event("a", 0, 9, factor=2), event("A", 3, factor=3)]}, "warehouse.events[1].factor", "2 and 3 on"),
        ({"events": [event(" ", 0)]}, "warehouse.events[0].name", "a name"),
        ({"events": [event("sale", 2, 3, [])]}, "warehouse.events[0].skus", "no item"),
        ({"events": [event("sale", 2, factor=-1)]}, "warehouse.events[0].factor", "0"),
        ({"events": [event("sale", 2)], "date": None}, "date", "calendar"),
    ],
)
def test_a_wrong_calendar_is_a_422_that_names_it(service, more, path, named):
    answer = service.http.post("/decide", json=request(item(), **more))
    (error,) = answer.json()["errors"]
    assert (answer.status_code, error["path"]) == (422, path) and named in f"{error} {error['message']}"
