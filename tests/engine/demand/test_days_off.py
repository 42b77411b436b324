"""Weekdays and holidays on which the site does not pick, and orders that meet a closed day."""

import datetime

import holidays
import pytest

import pickface
from tests.requests import MONDAY, constant, decide, history, item, notices, request, simulate

FRIDAY, SATURDAY = "2026-05-01", "2026-05-02"  # The Monday after is a bank holiday in England.
ONE_SLOT = {"staff": 1, "restocks_per_worker": 1}


def sales(date, days, units=10, closed=(), weekend=(5, 6)):
    end = datetime.date.fromisoformat(date)
    dates = [end - datetime.timedelta(back) for back in range(days, 0, -1)]
    return history(units * (day.weekday() not in weekend and day not in closed) for day in dates)


def english(date=FRIDAY, labour=ONE_SLOT, on_hand=13, **more):
    demand = sales(date, 35, closed=holidays.country_holidays("GB", "ENG"))
    faces = [item(sku, on_hand, 60, demand=demand) for sku in "AB"]
    return decide(request(*faces, date=date, holidays={"country": "GB", "subdivision": "ENG"}, labour=labour, **more))


@pytest.mark.parametrize("labour", [ONE_SLOT, {"staff_by_weekday": [1] * 5 + [0, 0], "restocks_per_worker": 1}])
def test_the_last_slot_before_a_closed_holiday_is_used(labour):
    """Both faces last through Friday and not through Tuesday, which has one slot."""
    result = english(labour=labour)
    assert len(result["restocks"]) == 1 and [day["staff_slots"] for day in result["workload"][:5]] == [1, 0, 0, 0, 1]
    assert "May Day on 2026-05-04" in notices(result)["holiday_off"]["message"]


@pytest.mark.parametrize("labour", [None, ONE_SLOT | {"max_flex": 3, "flex_cost": 0, "staff_cost": 9}])
@pytest.mark.parametrize("date", [SATURDAY, "2026-05-04"])
def test_nobody_restocks_or_is_paid_on_a_day_off_unless_its_date_is_open(date, labour):
    closed = english(date, labour, on_hand=0)
    assert (closed["restocks"], closed["flex_workers"], closed["expected_cost"]["employment"]) == ([], 0, 0)
    opened = english(date, labour, on_hand=0, open_dates=[date])
    assert opened["workload"][0]["staff_slots"] == (labour and 1)


def saturdays_tasks(face=None, **warehouse):
    faces = [item(sku, 0, 60, **({"demand": sales(SATURDAY, 28)} | (face or {}))) for sku in "AB"]
    return len(decide(request(*faces, date=SATURDAY, decider={"kind": "emptiest_first"}, **warehouse))["restocks"])


def test_a_roster_a_date_or_an_order_says_that_the_crew_works_on_a_saturday():
    assert saturdays_tasks() == saturdays_tasks(labour=ONE_SLOT) == 0
    assert saturdays_tasks(labour={"staff_by_weekday": [1] * 7, "restocks_per_worker": 1}) == 1
    assert saturdays_tasks(open_dates=[SATURDAY]) == saturdays_tasks({"open_orders": 4}) == 2
    weekdays = constant(10) | {"weekday_factors": [1] * 5 + [0, 0]}
    assert saturdays_tasks({"demand": weekdays}) == 0
    assert saturdays_tasks({"demand": weekdays | {"daily_factors": [1]}}) == 2


def test_a_site_that_gave_up_saturdays_or_worked_just_one_has_them_off():
    gave_up = history(sales("2026-02-21", 140, weekend=[6])["quantities"] + sales(SATURDAY, 70)["quantities"])
    once = sales(SATURDAY, 70)
    once["quantities"][-21] = 10
    assert saturdays_tasks({"demand": gave_up}) == saturdays_tasks({"demand": once}) == 0


def test_one_holiday_in_a_week_of_history_does_not_close_its_weekday():
    faces = [item(str(n), 0, demand=history([0, 9, 9, 9, 9, 0, 0])) for n in range(20)]
    assert "on Saturdays or Sundays," in notices(decide(request(*faces)))["weekdays_off"]["message"]


def test_a_date_cannot_be_both_open_and_closed():
    with pytest.raises(pickface.InputError, match="open_dates: 2026-03-02 is also in closed_dates"):
        decide(request(item(), open_dates=[MONDAY], closed_dates=[MONDAY]))


def forecast_on(date, country, closed, **sold):
    face = item(demand=sales(date, 1_000, 40, closed, **sold))
    body = request(face, face | {"sku": "B"}, date=date, holidays={"country": country})
    return pickface.forecast(pickface.ForecastRequest(**body)).items[0].days[0].mean


@pytest.mark.parametrize("weekend", [(), (5, 6)])
def test_a_holiday_that_is_moved_to_a_weekday_keeps_what_was_learned(weekend):
    listed = holidays.country_holidays("US", years=range(2023, 2027), language="en_US")
    closed = {day for day, name in listed.items() if name.startswith(("Independence Day", "Christmas Day"))}
    assert forecast_on("2026-07-03", "US", closed, weekend=weekend) == 0
    assert forecast_on("2026-06-19", "US", closed, weekend=weekend) == pytest.approx(40, rel=0.05)


def test_a_site_that_opens_on_the_moved_day_and_not_on_the_holiday_itself_is_learned_so():
    closed = {datetime.date(year, 12, 25) for year in range(2015, 2030)}  # It was moved in 2021 and 2022.
    assert forecast_on("2023-12-25", "US", closed, weekend=()) == 0
    assert forecast_on("2022-12-26", "US", closed, weekend=()) == pytest.approx(40, rel=0.15)


def test_an_estimated_date_is_the_same_holiday():
    body = request(item(), date="2045-01-02", holidays={"country": "TR"}) | {"days": 366}
    names = {each.name for each in pickface.forecast(pickface.ForecastRequest(**body)).holidays}
    assert "Eid al-Fitr" in names and not any("estimated" in name for name in names)


@pytest.mark.parametrize("waves", [None, [{"start": "06:00", "end": "12:00"}, {"start": "12:00", "end": "18:00"}]])
@pytest.mark.parametrize("usual", [0, 2])
def test_orders_on_a_closed_date_wait_for_the_next_open_day(usual, waves):
    face = item(on_hand=20, capacity=100, demand=constant(usual), open_orders=50)
    body = request(face, closed_dates=[MONDAY, "2026-03-03"], waves=waves)
    plan = decide(body)
    assert "wait for 2026-03-04" in notices(plan)["orders_wait"]["message"]
    assert [round(day["restocks"]) for day in plan["workload"][:4]] == [0, 0, 1, 0]
    days = pickface.forecast(pickface.ForecastRequest(**body)).items[0].days
    assert [day.mean for day in days[:4]] == [0, 0, 50, usual]
    never = {"kind": "policy", "values": [{"sku": "A", "reorder_below": 0}]}
    idle, auto = simulate(body | {"days": 3, "deciders": [never, {"kind": "auto"}]})["deciders"]
    assert (idle["bulk_picks"], auto["bulk_picks"]) == (30 + usual // 2 * bool(waves), 0)


def test_orders_on_a_closed_friday_wait_over_the_weekend():
    face = item(demand=sales(FRIDAY, 56), open_orders=40)
    assert (
        "wait for 2026-05-04"
        in notices(decide(request(face, date=FRIDAY, closed_dates=[FRIDAY])))["orders_wait"]["message"]
    )
