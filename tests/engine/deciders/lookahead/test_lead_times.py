"""Restocks that take days to land, against the exact optimum, formulas and cases that are worked by hand."""

import numpy as np
import pytest
from scipy import stats

import pickface
from pickface import InputError
from pickface.schema.parsing import validate
from tests.pipelines import ZIPKIN, Optimum, excess_over, face
from tests.requests import MONDAY, constant, decide, item, notices, request, simulate, waves

FREE = {"restock_cost": 0, "holding_cost": 1, "bulk_pick_cost": 9}


def on(day, quantity):
    return {"date": f"2026-03-{2 + day:02}", "quantity": quantity}


def tasks(*items, **more):
    return {task["sku"]: task["quantity"] for task in decide(request(*items, **more))["restocks"]}


@pytest.mark.parametrize("lead_time", [1, 2, pytest.param(3, marks=pytest.mark.slow)])
def test_zipkins_lost_sales_cases_are_within_a_percent_of_his_optima(lead_time):
    items = [face(lead_time, variance=variance, short=short) for variance, short in ZIPKIN]
    optima = [Optimum(each, *((62, 26) if "variance" in each["demand"] else (38, 15))) for each in items]
    assert [each.cost for each in optima] == pytest.approx([row[lead_time - 1] for row in ZIPKIN.values()], abs=0.011)
    excess = excess_over(optima, items, copies=5, days=60)
    assert excess.max() < 0.01 and excess.mean() < 0.006


def test_with_packs_restock_costs_and_small_faces_plans_are_near_the_optimum():
    cases = [
        (face(2, 5, 10, restock=10), 60, 36),
        (face(2, 5, 10, short=5, pack=4), 50, 28),
        (face(2, 1.5, 3, short=1, holding=0.2), 26, 14),
        (face(2, 5, 10, short=2, holding=0, restock=6, capacity=20), 20, 20),
        (face(2, 5, 10, short=2, holding=0, restock=6, capacity=50, pack=6), 50, 48),
        (face(2, 5, 10, short=2, holding=0.05, restock=15, capacity=24), 24, 24),
        (face(2, 5, 10, capacity=14), 14, 14),
    ]
    assert excess_over([Optimum(*case) for case in cases], [case[0] for case in cases], 5, 60).max() < 0.01


@pytest.mark.parametrize("lead_time", [1, 3, 10])
@pytest.mark.parametrize("on_hand", [-7, 4])
def test_under_a_backlog_the_position_is_raised_to_the_newsvendors_level(lead_time, on_hand):
    one = item(on_hand=on_hand, capacity=500, mean=5, lead_time=lead_time, on_order=[on(1, 3)], **FREE)
    assert tasks(one, shortage="backlog") == {"A": stats.poisson.ppf(0.9, 5 * (lead_time + 1)) - on_hand - 3}


@pytest.mark.parametrize(
    ("stock", "quantity"),
    [
        ({"on_hand": 0}, 10),  # What goes short before it lands is not made up.
        ({"on_hand": 34}, 6),
        ({"on_hand": 40}, None),
        ({"on_hand": 0, "on_order": [on(2, 14)]}, 6),
        ({"on_hand": 0, "on_order": [on(1, 14)]}, 10),
        ({"on_hand": 0, "on_order": [on(0, 20), on(3, 3), on(3, 4)]}, 3),
        ({"on_hand": 30, "on_order": [on(20, 50)]}, 10),
        ({"on_hand": 30, "future_orders": [on(3, 25)]}, 25),
        ({"on_hand": 40, "future_orders": [on(1, 17)]}, 7),
        ({"on_hand": 30, "future_orders": [on(4, 25)]}, 10),
    ],
)
def test_steady_demand_gets_just_what_the_landing_day_lacks(stock, quantity):
    assert tasks(item(capacity=100, demand=constant(10), lead_time=3, **FREE) | stock).get("A") == quantity


def test_a_task_says_when_it_lands_and_does_nothing_for_today():
    plan = decide(request(item(demand=constant(10), lead_time=2), item("B", demand=constant(10))))
    assert {task["sku"]: str(task["arrives"]) for task in plan["restocks"]} == {"A": "2026-03-04", "B": MONDAY}
    assert [(each["sku"], each["cause"], each["units_short"]) for each in plan["unmet"]] == [("A", "lead_time", 10)]
    assert plan["expected_cost"]["total"] == 2 * 6 + 10 * 2
    assert plan["decider"]["bound"] is None and plan["decider"]["termination"] == "heuristic"


@pytest.mark.parametrize("lead_time", [0, 2])
@pytest.mark.parametrize("kind", ["auto", "days_of_cover", "emptiest_first", "wave_demand"])
def test_stock_on_order_takes_up_its_room(kind, lead_time):
    one = item(on_hand=2, capacity=60, mean=25, pack_size=5, lead_time=lead_time, on_order=[on(9, 12)])
    assert tasks(one, decider={"kind": kind}) == {"A": 45}


def test_a_face_waits_for_a_delivery_that_its_stock_will_last_until():
    one = item(on_hand=45, capacity=200, demand=constant(10), lead_time=1)
    crew = {"labour": {"staff_by_weekday": [1, 0, 0, 0, 0, 0, 0], "restocks_per_worker": 1}}
    assert tasks(one, **crew) == {"A": 155}
    assert tasks(one | {"on_order": [on(4, 60)]}, **crew) == {}


def test_an_overdue_delivery_counts_as_there_and_is_told():
    plan = decide(request(item(demand=constant(5), on_order=[{"date": "2026-02-20", "quantity": 40}])))
    assert not plan["restocks"] and not plan["unmet"] and notices(plan)["delivery_overdue"]["skus"] == ["A"]


def test_scarce_labour_goes_to_the_face_that_lacks_most_when_a_restock_can_land():
    far, near = item("far", 30, 100, demand=constant(10), lead_time=3), item("near", 20, 100, demand=constant(10))
    assert tasks(far, near, labour={"staff": 1, "restocks_per_worker": 1}) == {"far": 70}


def test_a_customers_visit_is_met_from_a_lead_time_before():
    def ordered(days_since_last):
        visits = {
            "id": "c",
            "interarrival": constant(7),
            "days_since_last": days_since_last,
            "orders": {"A": constant(30)},
        }
        return tasks(item(demand=constant(0), lead_time=2, **FREE), customers=[visits])

    assert [ordered(days) for days in (4, 5, 6)] == [{}, {"A": 30}, {}]


def test_a_lead_time_of_0_and_empty_lists_change_nothing():
    items = [item(str(row), 3 * row, 40, 2 + row) for row in range(8)]
    plain, given = (
        decide(request(*(each | more for each in items), labour={"staff": 1, "restocks_per_worker": 2}))
        for more in ({}, {"lead_time": 0, "on_order": [], "future_orders": []})
    )
    assert given["restocks"] == plain["restocks"] and given["decider"]["bound"] == plain["decider"]["bound"] > 0


def lived(demands, below, fill, lead_time, on_hand, arriving, backlog):
    """A min/max rule's cost by day, at 6 a restock, 2 a unit short and 0.5 a unit held."""
    arriving, costs = dict(arriving), []
    for day, demand in enumerate(demands):
        position = on_hand + sum(arriving.values())
        if due := position < below:
            arriving[day + lead_time] = arriving.get(day + lead_time, 0) + fill - position
        on_hand += arriving.pop(day, 0) - demand
        costs.append(6 * due + 2 * max(-on_hand, 0) + 0.5 * max(on_hand, 0))
        on_hand = on_hand if backlog else max(on_hand, 0)
    return costs


@pytest.mark.parametrize("shortage", ["bulk_pick", "backlog"])
@pytest.mark.parametrize("lead_time", [0, 1, 4])
def test_a_simulation_costs_what_a_tally_by_hand_does(lead_time, shortage):
    demands = np.random.default_rng(lead_time).poisson(6, 40).tolist()
    one = item(on_hand=9, lead_time=lead_time, on_order=[on(2, 7), on(6, 5)], holding_cost=0.5)
    rule = {"kind": "policy", "values": [{"sku": "A", "reorder_below": 25, "fill_to": 36}]}
    result = simulate(request(one, shortage=shortage) | {"replay": {"A": demands}, "deciders": [rule]})
    expected = lived(demands, 25, 36, lead_time, 9, {2: 7, 6: 5}, shortage == "backlog")
    assert [day["cost"] for day in result["deciders"][0]["daily"]] == pytest.approx(expected)


def test_in_waves_a_restock_lands_before_its_days_first_wave():
    one = item(on_hand=12, capacity=100, demand=constant(12), lead_time=1, **FREE)
    result = simulate(request(one, waves=waves(3)) | {"days": 6, "runs": 1, "deciders": [{"kind": "auto"}]})
    assert result["deciders"][0]["cost"]["total"] == 0 and result["lower_bound"] is None


def test_days_of_cover_count_from_the_day_on_which_a_restock_lands():
    faces = [item(str(level), level, 100, lead_time=3) for level in (49, 50)]
    assert tasks(*faces, decider={"kind": "days_of_cover", "days": 2}) == {"49": 51}


@pytest.mark.parametrize("shortage", ["bulk_pick", "backlog"])
def test_a_rules_saving_is_that_of_the_landing_day(shortage):
    one = item(on_hand=14, capacity=40, demand=constant(10), lead_time=2, holding_cost=0.5)
    (task,) = decide(request(one, shortage=shortage, decider={"kind": "emptiest_first"}))["restocks"]
    short, left = (10, 16) if shortage == "bulk_pick" else (16, 10)
    assert task["expected_saving"] == pytest.approx(2 * short - 0.5 * left - 6)


@pytest.mark.slow
def test_a_crew_is_sized_for_the_smaller_restocks_that_a_lead_time_leaves_room_for():
    def staff(lead_time):
        faces = [item(str(row), 0, 40, demand=constant(10), lead_time=lead_time) for row in range(12)]
        body = request(*faces, labour={"staff": 1, "restocks_per_worker": 1, "staff_cost": 1})
        return pickface.size_crew(validate(pickface.StaffingRequest, body)).staff

    assert (staff(0), staff(2)) == (3, 6)  # A face is filled every fourth day, or with 20 left every second.


def test_future_orders_raise_their_days_forecast_and_wait_for_an_open_day():
    orders = [on(0, 9), on(2, 30), on(2, 4), on(3, 1), on(4, 12)]
    body = request(item(demand=constant(5), future_orders=orders), closed_dates=["2026-03-06"]) | {"days": 7}
    days = pickface.forecast(validate(pickface.ForecastRequest, body)).items[0].days
    assert [day.mean for day in days] == [9, 5, 34, 5, 0, 12, 5]


@pytest.mark.parametrize("kind", ["auto", "stochastic_program", "robust"])
def test_every_method_restocks_for_tomorrows_order_while_it_has_a_crew(kind):
    crew = {"staff_by_weekday": [1, 0, 0, 0, 0, 0, 0], "restocks_per_worker": 1}
    one = item(on_hand=20, demand=constant(0), future_orders=[on(1, 45)])
    assert tasks(one, labour=crew, decider={"kind": kind}) == {"A": 30}


@pytest.mark.parametrize(
    ("model", "body", "path"),
    [
        (pickface.DecideRequest, request(item(lead_time=1), decider={"kind": "robust"}), "lead_time"),
        (
            pickface.DecideRequest,
            request(item(on_order=[on(1, 2)]), decider={"kind": "stochastic_program"}),
            "on_order",
        ),
        (pickface.DecideRequest, request(item(lead_time=1, count_sd=2)), "count_sd"),
        (pickface.DecideRequest, request(item(lead_time=1), counted="at_restock"), "lead_time"),
        (
            pickface.DecideRequest,
            request(item(lead_time=1, emergency_cost=9), shortage="emergency_restock"),
            "lead_time",
        ),
        (pickface.DecideRequest, request(item(on_order=[on(1, 2)]), date=None), "date"),
        (pickface.DecideRequest, request(item(on_order=[on(1, 2.5)])), "on_order[0].quantity"),
        (pickface.DecideRequest, request(item(future_orders=[on(-1, 2)])), "future_orders[0].date"),
        (pickface.PolicyRequest, request(item(lead_time=1)) | {"method": "heuristic"}, "lead_time"),
        (pickface.CapacityRequest, request(item(lead_time=1)), "lead_time"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(model, body, path):
    with pytest.raises(InputError) as refusal:
        validate(model, body)
    assert refusal.value.problems[0].path.endswith(path)


def test_an_empty_face_is_restocked_however_long_that_takes():
    plan = decide(request(item(capacity=50, lead_time=40), item("B", capacity=500, lead_time=40)))
    assert {task["sku"]: task["quantity"] for task in plan["restocks"]} == {"A": 50, "B": 500}
    assert notices(plan)["small_for_the_lead_time"]["skus"] == ["A"]


def test_faces_that_will_run_out_before_anything_lands_are_named():
    stocks = {"full up": (10, [on(18, 190)]), "late": (15, []), "in time": (20, []), "saved": (10, [on(1, 10)])}
    faces = [
        item(sku, level, 200, demand=constant(10), lead_time=2, on_order=due) for sku, (level, due) in stocks.items()
    ]
    plan = decide(request(*faces) | {"explain": True})
    assert notices(plan)["short_until_a_delivery"]["skus"] == ["full up", "late"]
    assert plan["skipped"][0]["reason"] == (
        "10 on hand with 190 on order, expected to run out tomorrow; what is on order takes up the room"
    )


def test_a_replay_does_not_restock_for_an_order_that_was_never_picked():
    one = item(on_hand=10, capacity=99, demand=constant(10), lead_time=1, future_orders=[on(2, 50), on(3, 20)], **FREE)
    result = simulate(request(one) | {"replay": {"A": [10, 10, 10, 20]}, "deciders": [{"kind": "auto"}]})
    assert result["deciders"][0]["cost"]["total"] == 0 and "replay_later_orders_left_out" in notices(result)


def test_a_small_face_waits_for_more_room_while_other_restocks_are_on_their_way():
    case = face(4, 3, 6, short=4, holding=0, restock=6, capacity=18)
    assert excess_over([Optimum(case, 18, 18)], [case], 20, 80)[0] < 0.015
