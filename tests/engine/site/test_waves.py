"""A day in waves: the wave in hand, its labour, flex workers for the day, simulations and levels."""

import pytest
from scipy import stats

import pickface
from pickface.reader.world import read_world
from pickface.schema.parsing import validate
from pickface_service.examples.sites import grocery_site
from tests.exact_waves import in_waves
from tests.requests import MONDAY, constant, decide, history, item, request, set_policy, simulate

THREE = [{"start": "06:00", "end": "08:00"}, {"start": "08:00", "end": "12:00"}, {"start": "14:00", "end": "16:00"}]
NIGHT = [{"start": "18:00", "end": "22:00"}, {"start": "22:00", "end": "02:00"}]
EMPTY = [item(str(number), mean=40, bulk_pick_cost=9) for number in range(40)]


def refused(model, body):
    with pytest.raises(pickface.InputError) as error:
        validate(model, body)
    return error.value.problems[0]


def waved(*items, shares, **warehouse):
    return {"date": MONDAY, "warehouse": in_waves({"items": list(items), **warehouse}, *shares)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("waves", "time", "number", "date", "share"),
    [
        (THREE, None, 1, MONDAY, 1 / 4),
        (THREE, "05:00", 1, MONDAY, 1 / 4),
        (THREE, "08:00", 2, MONDAY, 1 / 2),
        (THREE, "11:00", 2, MONDAY, 1 / 8),
        (THREE, "12:30", 3, MONDAY, 1 / 4),
        (THREE, "16:00", 1, "2026-03-03", 1 / 4),
        (NIGHT, "23:00", 2, MONDAY, 3 / 8),
        (NIGHT, "01:00", 2, "2026-03-01", 1 / 8),
        (NIGHT, "03:00", 1, MONDAY, 1 / 2),
    ],
)
def test_the_time_picks_the_wave_and_what_is_left_of_its_demand_and_labour(waves, time, number, date, share):
    body = request(*EMPTY, item("Z", on_hand=6, capacity=6, mean=24), waves=waves)
    body["warehouse"]["labour"] = {"staff": 2, "restocks_per_worker": 11}
    plan = decide(body | {"time": time})
    assert (plan["wave"]["number"], str(plan["wave"]["date"])) == (number, date)
    assert len(plan["restocks"]) == plan["crews"][0]["available"] == int(22 * share)
    (chance,) = [face["shortage_chance"] for face in decide(body | {"time": time, "explain": True})["skipped"][-1:]]
    assert chance == pytest.approx(stats.poisson.sf(6, 24 * share))
    assert [wave["start"] for wave in plan["waves"]] == [wave["start"] for wave in waves[number - 1 :]]
    assert plan["waves"][0]["demand"] == pytest.approx((40 * 40 + 24) * share)
    assert plan["workload"][0]["restocks"] == pytest.approx(sum(wave["restocks"] for wave in plan["waves"]))


@pytest.mark.parametrize(("time", "mean"), [("01:00", 10), ("19:00", 0)])
def test_a_wave_after_midnight_has_the_weekday_of_its_start(time, mean):
    on_sundays = {"kind": "poisson", "mean": 80, "weekday_factors": [0, 0, 0, 0, 0, 0, 1]}
    assert decide(request(item(demand=on_sundays), waves=NIGHT) | {"time": time})["waves"][0]["demand"] == mean


@pytest.mark.parametrize(("waves", "time", "busy"), [(THREE, "17:00", 1), (NIGHT, "01:00", 6), (THREE, "06:00", 0)])
def test_a_history_keeps_its_weekdays_whichever_day_is_in_hand(waves, time, busy):
    past = history([400 if day % 7 == busy else 40 for day in range(70)])
    plan = decide(request(item(demand=past), waves=waves) | {"time": time})
    assert plan["waves"][0]["demand"] == pytest.approx(400 / (8 if waves is NIGHT else 4), rel=0.1)


DECIDERS = [
    {"kind": "auto"},
    {"kind": "stochastic_program", "branching": [2, 2]},
    {"kind": "robust", "horizon": 3},
    {"kind": "days_of_cover"},
    {"kind": "emptiest_first"},
    {"kind": "wave_demand"},
]


def one_and_none():
    site = grocery_site(30, 0.3, flex=True)
    return [
        {"date": MONDAY, "warehouse": site | more} for more in ({"waves": [{"start": "07:00", "end": "15:30"}]}, {})
    ]


@pytest.mark.parametrize("decider", DECIDERS, ids=lambda decider: decider["kind"])
def test_one_wave_gives_the_plan_of_none(decider):
    one, none = (decide(body | {"decider": decider}) for body in one_and_none())
    for name in ("restocks", "unmet", "flex_workers", "expected_cost", "workload"):
        assert one[name] == none[name]
    assert one["decider"]["bound"] == none["decider"]["bound"]


def test_one_wave_gives_the_simulation_levels_and_crew_of_none():
    more = {"days": 5, "runs": 2, "deciders": [{"kind": "auto"}]}
    one, none = (
        [
            (result := simulate(body | more))["deciders"][0]["daily"],
            result["lower_bound"],
            set_policy(body)["values"],
            pickface.size_crew(validate(pickface.StaffingRequest, body | {"days": 3})),
        ]
        for body in one_and_none()
    )
    assert one == none


def test_a_quiet_waves_labour_is_used_for_a_busy_one():
    """No face runs short in the first wave, and the second has labour for only half of them."""
    faces = [item(str(number), on_hand=6, capacity=30, demand=constant(20)) for number in range(20)]
    body = waved(*faces, shares=[(1, 1), (9, 1)], labour={"staff": 1, "restocks_per_worker": 20})
    plan = decide(body)
    assert (len(plan["restocks"]), plan["unmet"]) == (10, [])
    assert "in a later wave; cheaper to do in this wave than later" in plan["restocks"][0]["reason"]
    assert decide(body | {"decider": {"kind": "days_of_cover", "days": 0.5}})["restocks"] == []


def flex_site(flex_cost):
    """The staff can restock in no wave, and a flex worker 8 faces in the last."""
    faces = [item(str(number), capacity=10, demand=constant(10), restock_cost=1) for number in range(16)]
    labour = {"staff": 0, "restocks_per_worker": 8, "flex_cost": flex_cost, "max_flex": 5}
    return waved(*faces, shares=[(0, 0), (1, 1)], labour=labour)


@pytest.mark.parametrize(("flex_cost", "hired"), [(100, 2), (180, 0)])
@pytest.mark.parametrize("decider", DECIDERS[:3], ids=lambda decider: decider["kind"])
def test_the_first_wave_hires_for_the_later_ones_where_that_pays(decider, flex_cost, hired):
    """A worker saves 8 times 19."""
    plan = decide(flex_site(flex_cost) | {"decider": decider})
    assert (plan["flex_workers"], plan["restocks"]) == (hired, [])
    assert plan["expected_cost"]["employment"] == hired * flex_cost
    assert plan["waves"][1]["flex_slots"] == 8 * hired


def test_a_later_wave_uses_those_on_duty_and_hires_nobody():
    body = flex_site(100) | {"time": "08:00"}
    assert decide(body)["restocks"] == []
    body["warehouse"]["labour"]["flex_on_duty"] = 1
    plan = decide(body)
    assert (len(plan["restocks"]), plan["flex_workers"], plan["expected_cost"]["employment"]) == (8, 0, 0)


def test_without_waves_those_on_duty_work_are_paid_and_count_toward_the_most():
    labour = {"staff": 1, "restocks_per_worker": 5, "flex_cost": 7, "max_flex": 3, "flex_on_duty": 2}
    plan = decide(request(*EMPTY, labour=labour))
    assert (len(plan["restocks"]), plan["flex_workers"], plan["expected_cost"]["employment"]) == (20, 1, 21)


def test_workers_hired_for_committed_work_stay_for_the_day():
    labour = {"staff": 1, "restocks_per_worker": 4, "flex_cost": 1000, "max_flex": 1, "committed": 3}
    body = waved(*EMPTY, shares=[(1, 1), (1, 1)], labour=labour)
    plan = decide(body)
    assert (plan["flex_workers"], len(plan["restocks"]), plan["waves"][1]["staff_slots"]) == (1, 1, 4)
    (first,) = simulate(body | {"days": 1, "runs": 1, "deciders": [{"kind": "emptiest_first"}]})["deciders"][0]["daily"]
    assert (first["restocks"], first["flex_workers"]) == (1 + 4, 1)


@pytest.mark.parametrize(("shares", "time"), [([(1, 1), (1, 1)], "07:40"), ([(1, 0), (1, 1)], None)])
def test_nobody_is_hired_for_committed_work_that_the_wave_has_no_time_for(shares, time):
    labour = {"staff": 1, "restocks_per_worker": 30, "flex_cost": 200, "max_flex": 9, "committed": 3}
    plan = decide(waved(item(on_hand=50), shares=shares, labour=labour) | {"time": time})
    assert (plan["flex_workers"], plan["crews"][0]["available"], plan["waves"][1]["staff_slots"] >= 15) == (0, 0, True)
    assert "More is committed than the crew can do in this wave" in plan["warnings"][-1]


def test_todays_flex_workers_are_not_there_tomorrow():
    labour = {"staff": 1, "restocks_per_worker": 4, "flex_on_duty": 1}
    plan = decide(request(*EMPTY, waves=THREE, labour=labour) | {"time": "19:00"})
    assert len(plan["restocks"]) == 1 and "on duty are not counted" in plan["warnings"][-1]


def test_dates_and_policy_ids_count_from_the_day_of_the_wave_in_hand():
    body = request(item(capacity=0, demand=constant(8)), waves=THREE, closed_dates=["2026-03-03"]) | {"time": "19:00"}
    days = simulate(body | {"days": 2, "runs": 1, "deciders": [{"kind": "auto"}]})["deciders"][0]["daily"]
    assert [(str(day["date"]), day["bulk_picks"]) for day in days] == [("2026-03-03", 0), ("2026-03-04", 8)]
    robust = {"time": "01:00", "method": "robust", "horizon": 2}
    closed = (request(item(), waves=NIGHT, closed_dates=[day]) | robust for day in ("2026-03-01", "2027-01-01"))
    assert len({set_policy(each)["policy_id"] for each in closed}) == 2


def test_a_forecast_expects_a_customer_who_came_today_after_a_whole_gap():
    customer = {"id": "c", "interarrival": constant(3), "days_since_last": 0, "orders": {"A": constant(6)}}
    body = request(item(demand=constant(0)), waves=THREE, customers=[customer]) | {"time": "12:00", "days": 7}
    days = pickface.forecast(validate(pickface.ForecastRequest, body)).items[0].days
    assert [day.mean for day in days] == [0, 0, 0, 6, 0, 0, 6]


@pytest.mark.slow
def test_a_simulation_and_the_crews_size_pay_a_flex_worker_once_a_day():
    body = flex_site(100) | {"days": 3}
    (ours,) = simulate(body | {"runs": 1, "deciders": [{"kind": "auto"}]})["deciders"]
    assert (ours["flex_worker_days"], ours["cost"]["total"]) == (6, 3 * (2 * 100 + 16))
    body["warehouse"]["labour"]["staff_cost"] = 70
    for method in ("auto", "stochastic_program"):
        sized = pickface.size_crew(validate(pickface.StaffingRequest, body | {"method": method}))
        costs = {option.staff: option.cost.total for option in sized.options}
        assert sized.staff == 2 and [costs[0], costs[1], costs[2]] == [3 * (wages + 16) for wages in (200, 170, 140)]


def test_minutes_are_rounded_down_too_and_a_large_loss_is_told():
    faces = [each | {"restock_minutes": 3.1} for each in EMPTY]
    plan = decide(waved(*faces, shares=[(1, 1)] * 3, labour={"staff": 1, "minutes_per_worker": 38}))
    assert (plan["crews"][0]["available"], len(plan["restocks"])) == (12, 3)
    assert any("leaves 36 of the staff's 38 minutes" in warning for warning in plan["warnings"])


def test_stock_is_held_and_a_backlog_charged_once_a_day():
    faces = (
        item("held", on_hand=9, capacity=0, demand=constant(4), holding_cost=1),
        item("owed", -5, 0, demand=constant(4)),
    )
    body = waved(*faces, shares=[(1, 1)] * 4, shortage="backlog")
    (result,) = simulate(body | {"days": 2, "runs": 1, "deciders": [{"kind": "auto"}]})["deciders"]
    assert (result["cost"]["holding"], result["bulk_picks"], result["cost"]["bulk_pick"]) == (5 + 1, 9 + 13, 44)


def test_a_replay_is_lived_wave_by_wave_from_the_time_given():
    body = waved(item(on_hand=5, capacity=10), shares=[(1, 1), (1, 1)])
    body |= {"replay": {"A": [[4, 12], None, [6, 6]]}, "deciders": [{"kind": "days_of_cover", "days": 9}]}
    days = simulate(body)["deciders"][0]["daily"]
    assert [(day["restocks"], day["bulk_picks"]) for day in days] == [(2, 2), (0, 0), (2, 0)]
    days = simulate(body | {"time": "09:00"})["deciders"][0]["daily"]
    assert [(day["restocks"], day["bulk_picks"]) for day in days] == [(1, 0), (0, 0), (2, 0)]


def test_a_replay_teaches_the_forecast_whole_days():
    def forecasts(shares, day):
        body = waved(item(demand=history([8, 9, 7] * 5)), shares=shares) | {"replay": {"A": [day] * 9}}
        _, world = read_world(validate(pickface.SimulationRequest, body | {"deciders": [{"kind": "auto"}]}))
        return [sum(true.now.expected(len(shares) or 1))[0] for true in world.periods(0)][:: len(shares) or 1]

    daily = forecasts([], 16)
    assert daily[-1] > 1.3 * daily[0] and forecasts([(1, 1)] * 4, [1, 9, 0, 6]) == pytest.approx(daily)


@pytest.mark.parametrize(
    ("more", "time", "warning"),
    [
        ({"waves": THREE}, "07:58", "Only 2% of this wave"),
        ({"waves": [THREE[0] | {"demand_share": 2}, *THREE[1:]]}, None, "Give each its demand_share"),
        ({"orders_known": True}, None, "no item has any"),
    ],
)
def test_what_is_likely_a_slip_gets_a_warning(more, time, warning):
    assert warning in decide(request(item(), **more) | {"time": time})["warnings"][-1]


@pytest.mark.slow
def test_levels_are_lower_where_the_next_restock_is_a_wave_away_and_cost_what_they_say():
    face = item(capacity=60, mean=16, bulk_pick_cost=5, holding_cost=0.05)
    bodies = [waved(face, shares=shares) for shares in ([], [(1, 1)] * 4, [(0, 1), (1, 0), (1, 0)])]
    daily, in_four, at_night = (set_policy(body) for body in bodies)
    assert in_four["values"][0]["reorder_below"] < daily["values"][0]["reorder_below"] / 2
    assert (
        at_night["values"] == daily["values"] and len({each["policy_id"] for each in (daily, in_four, at_night)}) == 3
    )
    result = simulate(
        bodies[1] | {"days": 500, "runs": 4, "deciders": [{"kind": "policy", "values": in_four["values"]}]}
    )
    assert result["deciders"][0]["cost"]["total"] / 500 == pytest.approx(in_four["values"][0]["cost_per_day"], rel=0.02)


def test_a_forecast_stays_daily():
    body = request(item(mean=12), waves=THREE, orders_known=True) | {"time": "09:00", "days": 2}
    assert [day.mean for day in pickface.forecast(validate(pickface.ForecastRequest, body)).items[0].days] == [12, 12]


def spans(*times):
    return [dict(zip(("start", "end"), each.split("-"), strict=True)) for each in times]


@pytest.mark.parametrize(
    ("waves", "path", "cause"),
    [
        (spans("06:00-09:00", "08:00-12:00"), "waves[1].start", "in order"),
        (spans("12:00-18:00", "06:00-12:00"), "waves[1].start", "in order"),
        (spans("06:00-18:00", "18:00-07:00"), "waves[1].end", "24 hours"),
        (spans("06:00-06:00", "06:00-07:00"), "waves[1].start", "in order"),
        (spans("6am-09:00"), "waves[0].start", "HH:MM"),
        (spans("06:00-24:30"), "waves[0].end", "HH:MM"),
        ([THREE[0] | {"demand_share": 0}], "waves[0].demand_share", "above 0"),
        ([THREE[0] | {"labour_share": 0}], "waves[0].labour_share", "above 0"),
        ([THREE[0] | {"labour_share": -1}], "waves[0].labour_share", "0"),
        ([], "waves", "at least 1"),
    ],
)
def test_waves_that_make_no_day_are_refused(waves, path, cause):
    problem = refused(pickface.DecideRequest, request(item(), waves=waves))
    assert problem.path == f"warehouse.{path}" and cause in problem.message


@pytest.mark.parametrize(
    ("waves", "more", "path"),
    [
        (None, {"time": "09:00"}, "time"),
        (THREE, {"time": 9}, "time"),
        (THREE, {"replay": {"A": [4, 5]}}, "replay.A[0]"),
        (THREE, {"replay": {"A": [[1, 2, 3], [1, 2]]}}, "replay.A[1]"),
        (THREE, {"replay": {"A": [[1, 2, -3]]}}, "replay.A[0][2]"),
        (None, {"replay": {"A": [1, [1]]}}, "replay.A[1]"),
        (None, {"replay": {"A": [1, 2.5]}}, "replay.A[1]"),
        (THREE, {"replay": {"A": [[1, 2, 3]]}, "time": "20:00"}, "time"),
    ],
)
def test_a_time_or_a_replay_that_does_not_fit_the_waves_is_refused(waves, more, path):
    body = request(item(), waves=waves) | {"deciders": [{"kind": "auto"}], **more}
    assert refused(pickface.SimulationRequest, body).path == path
