"""Lead times, open transfers, orders for later days and weekly tables, in files."""

import datetime

import pytest

import pickface
from pickface.schema.parsing import validate
from pickface_service.examples.depot import COSTS, depot, shops_file, transfers_file, weeks_file
from pickface_service.sheets import sheet_of
from tests.files import ONE_FACE, daily, histories, imported, items, odd, refusal, said
from tests.requests import decide

DEMAND, WEEKS = daily(",A,5"), daily(",A,35", last="2026-02-23", step=7)
COMING = [{"date": "2026-03-04", "quantity": 12}, {"date": "2026-03-06", "quantity": 30}]


def test_the_depots_files_give_the_plan_of_its_request():
    result = imported([shops_file(), transfers_file()], weeks_file(), period="week", **COSTS)
    assert decide(result.request)["restocks"] == decide(depot())["restocks"] and not result.odd_rows


@pytest.mark.parametrize(
    ("header", "cell", "days", "weeks"),
    [
        ("lead_time", "2", 2, 2),
        ("Lead time (days)", "10", 10, 2),
        ("Lead Time Weeks", "2", 14, 2),
        ("Transit days", "0.5", 1, 1),
    ],
)
def test_a_lead_time_is_in_the_plans_periods_unless_its_header_says(header, cell, days, weeks):
    faces = f"sku,on_hand,capacity,{header}\nA,4,60,{cell}\n"
    by_day, by_week = imported(faces, DEMAND), imported(faces, WEEKS, period="week")
    assert (items(by_day)["A"]["lead_time"], items(by_week)["A"]["lead_time"]) == (days, weeks)
    assert ("If it is a supplier's" in said(by_day)) == (header != "lead_time")


def test_a_lead_time_that_is_too_long_names_its_row():
    assert refusal("sku,on_hand,capacity,lead_time\nA,4,60,400\n", DEMAND).startswith("faces row 2")


@pytest.mark.parametrize(
    "transfers",
    [
        "sku,on_order,arrives\nA,12,2026-03-04\nA,15,2026-03-06\nA,15,2026-03-06\n",
        "Item;Quantity;Expected date\na;30;06.03.2026\na;12;04.03.2026\n",
        "sku,Incoming,ETA\nA,12,2026-03-04 08:00\nA,30,2026-03-06 14:00\n",
        "Date,SKU,In transit\n2026-03-04,A,12\n2026-03-06,A,30\n",
    ],
)
@pytest.mark.parametrize("first", [False, True])
def test_a_file_of_transfers_has_a_row_for_each(transfers, first):
    result = imported([ONE_FACE, transfers][:: -1 if first else 1], DEMAND)
    assert items(result) == {"A": {"on_hand": 4, "capacity": 60, "on_order": COMING}} and not result.odd_rows


def test_a_stock_list_may_repeat_a_delivery_for_each_lot():
    faces = "sku,lot,on_hand,capacity,incoming,arrives\nA,1,3,60,12,2026-03-04\nA,2,1,60,12,2026-03-04\nB,1,2,9,5,\n"
    found = items(imported(faces, DEMAND))
    assert found["A"] == {"on_hand": 4, "capacity": 60, "on_order": COMING[:1]} and found["B"]["incoming"] == 5


@pytest.mark.parametrize("header", ["On order", "Arrival date"])
def test_a_quantity_on_order_or_a_date_alone_is_not_used(header):
    result = imported(f"sku,on_hand,capacity,{header}\nA,4,60,7\n", DEMAND)
    assert items(result)["A"] == {"on_hand": 4, "capacity": 60} and f"not used: {header}" in said(result)


def test_odd_transfers_are_listed_and_cases_become_units():
    transfers = "sku,on_order,unit,arrives\nA,2,CASE,2026-03-04\nA,0.5,EA,\nZ,1,EA,2026-03-04\n"
    result = imported([ONE_FACE, transfers], DEMAND, units="CASE=6,EA=1", lead_time=3)
    assert items(result)["A"]["on_order"] == [COMING[0], {"date": "2026-03-05", "quantity": 0.5}]
    assert sorted(odd(result).values()) == ["This delivery has no date", "This delivery's sku has no face"]
    assert decide(result.request)["restocks"]


def test_lines_after_the_date_are_orders_and_no_history():
    demand = DEMAND + "2026-03-02,A,3\n2026-03-04,A,5\n2026-03-04,A,7\n2026-03-06,A,30\n"
    result = imported(ONE_FACE, demand, date="2026-03-02")
    assert items(result)["A"]["future_orders"] == COMING and histories(result) == {"A": [5] * 14}
    assert "future_orders" not in items(imported(ONE_FACE, demand, date="2026-03-02", later_days="ignore"))["A"]


def test_a_history_that_goes_on_past_the_date_is_no_order_book():
    result = imported(ONE_FACE, daily(",A,5", days=40), date="2026-02-10")
    assert "future_orders" not in items(result)["A"] and "set later_days to orders" in said(result)
    assert (
        len(
            items(imported(ONE_FACE, daily(",A,5", days=40), date="2026-02-10", later_days="orders"))["A"][
                "future_orders"
            ]
        )
        == 19
    )


@pytest.mark.parametrize(
    ("demand", "options", "weeks"),
    [
        (WEEKS, {"period": "week", "lead_time": 1}, [35] * 14),
        (WEEKS, {"period": "week", "plan_by": "week"}, [35] * 14),
        (WEEKS, {"period": "week", "plan_by": "week", "date": datetime.date(2026, 3, 4)}, [35] * 14),
        (WEEKS, {"period": "week", "plan_by": "week", "date": datetime.date(2026, 3, 9)}, [35] * 14 + [None]),
        (daily(",A,5", days=17), {"plan_by": "week"}, [35, 35]),
    ],
)
def test_by_the_week_a_history_has_a_figure_for_each(demand, options, weeks):
    result = imported(ONE_FACE, demand, **options)
    assert result.request["warehouse"]["period"] == "week" and histories(result) == {"A": weeks}


@pytest.mark.parametrize("options", [{}, {"lead_time": 2, "plan_by": "day"}])
def test_a_site_with_weekly_totals_may_still_be_planned_daily(options):
    result = imported(ONE_FACE, WEEKS, period="week", **options)
    assert "period" not in result.request["warehouse"] and histories(result) == {"A": [5] * 98}


def test_a_plans_own_tasks_can_be_given_back_as_transfers():
    first = imported(shops_file(), weeks_file(), period="week", **COSTS)
    plan = pickface.decide(validate(pickface.DecideRequest, first.request))
    again = items(imported([shops_file(), sheet_of("/decide", plan.model_dump_json())], weeks_file(), period="week"))
    sent = {task.sku: [{"date": str(task.arrives), "quantity": task.quantity}] for task in plan.restocks}
    assert sent and {sku: item["on_order"] for sku, item in again.items() if "on_order" in item} == sent
