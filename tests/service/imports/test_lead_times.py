"""Lead times, open transfers, orders for later days and weekly tables, in files."""

import datetime

import pytest

import pickface
from pickface.schema.parsing import validate
from pickface_service.connectors.settings import Settings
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
        ("lead_time", "2W", 14, 2),
        ("Lieferzeit", "3 Tage", 3, 1),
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
        "Artikel;Offene Menge;Lieferdatum\nA;12;04.03.2026\nA;30;06.03.2026\n",
        "sku,Qty,Qty received,ETA\nA,20,8,2026-03-04\nA,30,,2026-03-06\nA,9,9,2026-02-06\n",
        "sku,on_order,arrives,Status\nA,12,2026-03-04,Partially received\nA,30,2026-03-06,In transit\n"
        "A,5,2026-03-05,Cancelled\nA,6,2026-02-05,Received\nA,7,2026-03-05,Draft\n",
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
    assert items(result)["A"]["step"] == 0.1


def test_lines_after_the_date_are_orders_and_no_history():
    demand = DEMAND + "2026-03-02,A,3\n2026-03-04,A,5\n2026-03-04,A,7\n2026-03-06,A,30\n"
    result = imported(ONE_FACE, demand, date="2026-03-02")
    assert items(result)["A"]["future_orders"] == [{"date": "2026-03-02", "quantity": 3}, *COMING]
    assert histories(result) == {"A": [5] * 14}
    told = imported("sku,on_hand,capacity,open_orders\nA,4,60,3\n", demand, date="2026-03-02")
    assert items(told)["A"]["future_orders"] == COMING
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
        == 20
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


def test_a_face_whose_lead_time_cannot_be_read_is_not_planned_without_one():
    result = imported("sku,on_hand,capacity,lead_time\nA,4,60,2\nB,4,60,soon\nC,4,60,\nD,1,9,1\n", DEMAND)
    assert list(items(result)) == ["A", "C", "D"] and ("faces", 3) in odd(result)


def test_a_transfer_of_an_unknown_status_is_asked_about():
    files = [ONE_FACE, "sku,on_order,arrives,Status\nA,12,2026-03-04,Z1\nA,30,2026-03-06,Z2\n"]
    assert "which of these rows are still on their way" in refusal(files, DEMAND)
    assert items(imported(files, DEMAND, exclude="faces.Status!=Z1"))["A"]["on_order"] == COMING[:1]


@pytest.mark.parametrize(
    ("own", "unit", "units"),
    [("EA", "CASE", 60), ("kg", "g", 0.005), ("kg", "kg", 5), ("EA", "PAL", None), ("kg", "EA", None)],
)
def test_a_transfer_comes_into_its_faces_unit_or_is_refused(own, unit, units):
    files = [
        f"sku,on_hand,capacity,pack_size,unit\nA,4,99,12,{own}\n",
        f"sku,on_order,unit,arrives\nA,5,{unit},2026-03-04\n",
    ]
    if units is None:
        assert "Set units" in refusal(files, DEMAND)
    else:
        assert items(imported(files, DEMAND))["A"]["on_order"][0]["quantity"] == units


@pytest.mark.parametrize(
    "transfers",
    [
        "sku,on_order,arrives\n",
        "sku,on_order,arrives,status\nA,5,2026-02-04,done\n",
        sheet_of("/decide", '{"restocks": []}'),
    ],
)
def test_nothing_need_be_on_its_way(transfers):
    assert items(imported([ONE_FACE, transfers], DEMAND)) == {"A": {"on_hand": 4, "capacity": 60}}


def test_a_few_lines_for_later_days_do_not_move_the_day_to_plan():
    demand = daily(",A,5", ",B,2", days=40) + "2026-03-04,A,30\n2026-03-10,A,9\n2026-03-17,A,20\n"
    assert "set date, as in '2026-03-02'" in refusal(ONE_FACE, demand)


def test_a_connector_refuses_a_lead_time_by_name():
    with pytest.raises(pickface.InputError, match=r"items\[0\]\.lead_time: A connector"):
        validate(Settings, {"items": [{"sku": "A", "lead_time": 2}]})
