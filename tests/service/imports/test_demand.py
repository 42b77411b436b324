"""Order lines, ledgers and totals as sites have them."""

import datetime
import zoneinfo

import numpy as np
import pytest

from tests.files import ONE_FACE, daily, histories, imported, items, odd, refusal, said, workbook
from tests.requests import decide

CASES = "sku,on_hand,capacity,pack_size\nA,4,120,12\n"


def history(demand, faces=ONE_FACE, **options):
    return histories(imported(faces, demand, **options))["A"]


@pytest.mark.parametrize(
    "header",
    [
        "Order Date,SKU,Quantity Ordered,Sales",
        "Posting Date,Item No.,Quantity,Sales Amount (Actual)",
        "Created at,Lineitem sku,Lineitem quantity,Lineitem price",
        "Order Date,Order Lines/Product/Internal Reference,Order Lines/Quantity,Order Lines/Subtotal",
        "Buchungsdatum,Material,Menge in ErfassME,Betrag Hauswähr",
        "Date de commande,Réf. produit,Qté commandée,Ventes",
        "Fecha,Código,Cantidad vendida,Ventas",
        "Data do pedido,Código do produto,Qtde,Vendas",
        "Boekingsdatum,Artikelnr.,Aantal besteld,Omzet",
        "date,sku,Dispatched Qty,Sales",
    ],
)
def test_the_quantity_is_taken_and_not_the_revenue(header):
    assert history(daily(",A,2,500", header=header)) == [2] * 14


def test_a_header_that_may_be_money_is_never_taken_in_silence():
    assert "may mean money" in said(imported(ONE_FACE, daily(",A,2", header="date,sku,Sales")))
    assert "looks like money" in refusal(ONE_FACE, daily(",A,2", ",A,2", ",A,9.95", header="date,sku,Sales"))
    assert "This is money" in refusal(ONE_FACE, daily(",A,€20"))
    for header in ("Sales ($)", "Amount", "Qty (cases)", "Total"):
        assert "No column was found for quantity" in refusal(ONE_FACE, daily(",A,2", header=f"date,sku,{header}"))


def test_weekly_totals_need_their_period():
    weeks = daily(",A,70", days=8, step=7, last="2026-02-23")
    assert "Set period to week or day" in refusal(ONE_FACE, weeks)
    spread = imported(ONE_FACE, weeks, period="week")
    assert (spread.request["date"], histories(spread)["A"]) == ("2026-03-02", [10] * 56)
    assert history(weeks, period="day")[:8] == [70, 0, 0, 0, 0, 0, 0, 70]
    assert history(weeks, period="week", date="2026-02-26")[-4:] == [10, None, None, None]
    assert imported(ONE_FACE, weeks.replace("date", "Week ending"), period="week").request["date"] == "2026-02-24"
    assert "several dates in one week" in refusal(ONE_FACE, daily(",A,9"), period="week")


def test_small_weekly_totals_keep_their_sum_and_favour_no_weekday():
    by_week = np.reshape(history(daily(",A,3", days=70, step=7), period="week"), (70, 7))
    assert set(by_week.sum(axis=1)) == {3} and np.ptp(by_week.sum(axis=0)) <= 3


@pytest.mark.parametrize(
    "demand",
    [
        "sku,Dec 2025,Jan 2026,Feb 2026\nA,31,62,84\n",
        "sku,dez-25,jan-26,fev-26\nA,31,62,84\n",
        "month,sku,qty\n202512,A,31\n202601,A,62\n202602,A,84\n",
        "month,sku,qty\n12/2025,A,31\n01/2026,A,62\n2026-02,A,84\n",
        "date,sku,qty\n2025-12-31,A,31\n2026-01-31,A,62\n2026-02-28,A,84\n",
        [f"date,sku,qty\n{line}\n" for line in ("2025-12-01,A,31", "2026-01-01,A,62", "2026-02-01,A,84")],
    ],
)
def test_monthly_totals(demand):
    if "Dec" in demand or "dez" in demand:  # Months that are named leave no doubt.
        assert history(demand) == history(demand, period="month")
    else:
        assert "Set period to month" in refusal(ONE_FACE, demand)
    assert history(demand, period="month") == [1] * 31 + [2] * 31 + [3] * 28


def test_named_weeks():
    result = imported(ONE_FACE, "sku,2026-W08,KW 9/2026\nA,7,14\n", period="week")
    assert (result.request["date"], histories(result)["A"]) == ("2026-03-02", [1] * 7 + [2] * 7)


@pytest.mark.parametrize(
    ("lines", "ahead"),
    [(1, ["2026-04-20"]), (1, ["2062-03-01"]), (50, ["2026-03-06"]), (50, ["2026-03-03", "2026-03-05", "2026-03-07"])],
)
def test_lines_that_are_dated_ahead_do_not_move_the_plan(lines, ahead):
    demand = daily(*[",A,9"] * lines) + "".join(f"{day},A,5\n" for day in ahead)
    assert "set date, as in '2026-03-02'" in refusal(ONE_FACE, demand)
    assert history(demand, date="2026-03-02") == [9 * lines] * 14


def test_a_shutdown_or_a_slow_seller_is_no_line_dated_ahead():
    reopened = daily(*[",A,1"] * 20, last="2026-02-08") + daily(*[",A,1"] * 20, days=1).partition("\n")[2]
    slow = "date,sku,quantity\n2026-01-05,A,1\n2026-01-07,A,1\n2026-01-20,A,1\n2026-03-01,A,1\n"
    assert [imported(ONE_FACE, each).request["date"] for each in (reopened, slow)] == ["2026-03-02"] * 2


@pytest.mark.parametrize(("usual", "today"), [([" 14:00,A,20"], " 06:10,A,3"), ([",A,1"] * 20, ",A,3")])
def test_an_unfinished_last_day_gets_a_warning_that_names_date(usual, today):
    demand = daily(*usual) + f"2026-03-02{today}\n"
    assert "set date, as in '2026-03-02'" in said(imported(ONE_FACE, demand))
    assert history(demand, date="2026-03-02") == [20] * 14
    assert imported(ONE_FACE, daily(*usual)).warnings == []


def test_afternoon_times_in_twelve_hours_do_not_look_unfinished():
    demand = daily(" 11:30 AM,A,2") + "2026-03-02 1:10 PM,A,3\n"
    assert (said(imported(ONE_FACE, demand)), "unfinished" in said(imported(ONE_FACE, demand.replace("PM", "AM")))) == (
        "",
        True,
    )


@pytest.mark.parametrize("header", ["uom", "Einheit", "Verp"])
def test_mixed_units_need_their_sizes(header):
    demand = daily(",A,2,CASE", ",A,1,EA", header=f"date,sku,quantity,{header}")
    assert "Set units, as in 'CASE=pack'" in refusal(CASES, demand)
    assert history(demand, CASES, units="case=pack") == history(demand, units="CASE=12,EA=1") == [25] * 14
    assert "has no pack_size" in refusal(ONE_FACE, demand, units="CASE=pack")


def test_a_unit_needs_no_size_where_the_face_is_counted_in_it():
    demand, in_cases = daily(",A,2,CASE", header="date,sku,quantity,uom"), "sku,on_hand,capacity,uom\nA,4,9,Case\n"
    assert "Set units" in refusal(CASES, demand)
    assert history(demand, in_cases) == [2] * 14
    assert "as in 'CASE=pack'" in refusal(in_cases, demand.replace("CASE", "EA"))
    assert "as their demand: KG. If not, set units" in said(imported(ONE_FACE, demand.replace("CASE", "KG")))
    assert history(demand.replace("2,CASE", "0.25,KG"), units="KG=1000") == [250] * 14


@pytest.mark.parametrize(
    ("column", "kept", "dropped", "advice"),
    [
        ("status", "shipped", "Cancelled", "status=Cancelled"),
        ("Auftragsstatus", "erledigt", "storniert", "Auftragsstatus=storniert"),
        ("Entry Type", "Sale", "Purchase", "Entry Type=Purchase"),
        ("Cancelled at", "", "2026-03-01", "Cancelled at!="),
        ("Is Cancelled", "0", "1", "Is Cancelled!=0"),
        ("From", "WH/Stock", "Partners/Vendors", "From=Partners/Vendors"),
        ("Document Type", "Invoice", "Credit Memo", "Document Type=Credit Memo"),
        ("Absagegrund", "", "02", "Absagegrund!="),
    ],
)
def test_lines_that_are_no_picks_are_left_out_with_a_notice_or_by_exclude(column, kept, dropped, advice):
    demand = daily(f",A,2,{kept}", f",A,20,{dropped}", header=f"date,sku,quantity,{column}")
    assert history(demand) == [2] * 14 and f"{dropped!r} (14 rows, 91% of the quantity)" in said(
        imported(ONE_FACE, demand)
    )
    result = imported(ONE_FACE, demand, exclude=advice)
    assert (histories(result)["A"], result.warnings) == ([2] * 14, ["demand: 14 of 28 rows were excluded."])


def test_exclude_takes_patterns_and_refuses_an_unknown_column():
    demand = daily(',A,1,"Lyon, FR"', ",A,2,Leeds", ",A,4,Ulm[1]", header="date,sku,quantity,site")
    sums = {'site="lyon, fr"': 6, "site=L*": 4, "site!=Leeds,demand.site!=Ulm[1]": 6}
    assert {option: history(demand, exclude=option)[0] for option in sums} == sums
    assert "No file has the column 'place'" in refusal(ONE_FACE, demand, exclude="place=Ulm")


def test_a_stock_ledger_needs_the_sign_of_a_pick():
    ledger = daily(",A,5-", ",A,-4") + "2026-02-20,A,500\n"
    assert "Set picks to negative or positive" in refusal(ONE_FACE, ledger)
    assert history(ledger, picks="negative") == [9] * 14


def test_an_orders_later_lines_may_leave_its_date_and_status_empty():
    demand = "Order Date,Status,sku,qty\n2026-02-28,done,A,1\n,,A,1\n2026-03-01,void,A,8\n,,A,9\n2026-03-01,done,A,3\n"
    assert "set fill_down, as in 'date'" in refusal(ONE_FACE, demand)
    assert history(demand, fill_down="date,Status", exclude="Status=void") == [2, 3]


@pytest.mark.parametrize(
    "total", [",,0,KG\n,,27,PC\n", "Total,,27,\n", ",A Total,27,\n", "Summe,A,27,PC\n", ",A,27,PC\n"]
)
def test_subtotals_are_skipped_with_a_warning(total):
    result = imported(
        ONE_FACE, daily(",A,9,PC", days=3, header="date,sku,quantity,unit") + total + "2026-03-02,B,1,PC\n"
    )
    assert (histories(result)["A"], "taken for totals, and left out: 5" in said(result)) == ([9, 9, 9, 0], True)


def test_what_is_odd_in_a_sku_without_a_face_does_not_matter():
    result = imported(ONE_FACE, daily(",A,9,EA", ",CHEESE,0.4,KG", ",CHEESE,x,CASE", header="date,sku,quantity,unit"))
    assert (histories(result)["A"], odd(result)) == ([9] * 14, {("demand", 3): "This sku has no face"})


def test_an_odd_quantity_makes_its_day_unknown_and_an_odd_date_loses_its_row():
    lines = "2026-02-28,A,1e99\n2026-02-27,A,many\n2026-02-30,A,1\n2006-02-26,A,1\n2026-02-26,A,1,500\n"
    result = imported(ONE_FACE, daily(",A,9") + lines)
    assert histories(result)["A"] == [9] * 11 + [None, None, 9]
    assert sorted(row for _, row in odd(result)) == [16, 17, 18, 19, 20]


@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M UTC", "%m/%d/%Y %I:%M:%S.%f %p +0000"])
@pytest.mark.parametrize("zone", ["America/Chicago", "Asia/Kathmandu", "Australia/Lord_Howe"])
def test_timestamps_fall_on_the_sites_own_day(spelling, zone):
    start = datetime.datetime(2026, 3, 1, tzinfo=datetime.UTC)
    moments = [start + datetime.timedelta(minutes=37 * step) for step in range(1_600)]  # Clocks change among them.
    demand = "date,sku,quantity\n" + "".join(f"{moment:{spelling}},A,1\n" for moment in moments)
    days = [moment.astimezone(zoneinfo.ZoneInfo(zone)).toordinal() for moment in moments]
    assert history(demand, time_zone=zone) == np.bincount(np.array(days) - days[0]).tolist()
    assert "set time_zone" in said(imported(ONE_FACE, demand))


def test_another_offset_is_converted_and_a_time_without_one_is_not():
    demand = "date,sku,quantity\n2026-03-01 01:00+02:00,A,1\n2026-03-01 01:00,A,2\n2026-02-28 20:00 -0500,A,4\n"
    assert (history(demand), history(demand, time_zone="europe/london")) == ([4, 3], [1, 6])
    assert refusal(ONE_FACE, demand, time_zone="../etc").startswith("time_zone: Give a name")


def month(last, days, spelling="%Y-%m-%d"):
    dates = [datetime.date.fromisoformat(last) - datetime.timedelta(back) for back in range(days)]
    return "date,sku,quantity\n" + "".join(f"{date:{spelling}},A,{date.day}\n" for date in dates)


def test_a_file_for_each_month_in_any_order_and_layout():
    files = [month("2026-03-03", 3, "%m/%d/%Y"), month("2026-01-31", 31, "%m/%d/%Y"), "Day;Item;Qty\n"]
    files.append("sku," + ",".join(f"2026-02-{day:02}" for day in range(1, 29)) + "\n0A" + ",7" * 28 + "\n")
    assert history(files) == [*range(1, 32), *[7] * 28, 1, 2, 3]


def test_a_missing_month_is_unknown_and_not_a_month_without_sales():
    result = imported(ONE_FACE, [month("2026-01-31", 31), month("2026-03-31", 31)])
    assert histories(result)["A"][31:59] == [None] * 28 and "No file covers 2026-02-01 to 2026-02-28" in said(result)


def test_files_that_hold_the_same_lines_are_not_counted_twice():
    files = [month("2026-02-10", 10), month("2026-02-14", 8)]
    assert "Set overlap to once or add" in refusal(ONE_FACE, files)
    assert history(files, overlap="once") == [*range(1, 15)]
    assert history(files, overlap="add")[6] == 14
    channels = imported(ONE_FACE, [daily(",A,9"), daily(",A,1")])
    assert histories(channels)["A"] == [10] * 14 and "set overlap to once" in said(channels)


def test_a_trip_to_bulk_is_shared_among_the_units_of_a_line():
    faces = "sku,on_hand,capacity,bulk_pick_cost\nA,0,60,\nB,0,60,\nC,0,60,7\nD,0,60,\n"
    demand = daily(",A,2", ",A,6", ",A,0", ",B,1", ",B,400", ",C,5")
    result = imported(faces, demand, bulk_trip_cost=10, bulk_line_above=100, restock_cost=6)
    assert [item["bulk_pick_cost"] for item in items(result).values()] == [10 / 4, 10 / 1, 7, 10 / ((4 + 1 + 5) / 3)]
    assert histories(result)["B"] == [1] * 14 and "14 lines with 5,600 units went straight to bulk" in said(result)
    assert "bulk_pick_cost" not in str(decide(result.request)["warnings"])
    assert "daily totals" in said(imported(ONE_FACE, daily(",A,9"), bulk_trip_cost=10))
    assert refusal(ONE_FACE, "sku,2026-03-01\nA,9\n", bulk_trip_cost=10).startswith("bulk_trip_cost: This needs a row")


@pytest.mark.parametrize("written", ["123", "123.0", "000000000000000123", "[00123] Desk lamp"])
def test_a_sku_that_lost_its_zeros_or_gained_a_name_is_found_with_a_warning(written):
    result = imported("sku,on_hand,capacity\n00123,4,60\n", daily(f",{written},9"))
    assert histories(result) == {"00123": [9] * 14} and f"{written!r} as '00123'" in said(result)


@pytest.mark.parametrize("written", ['"4,711"', "4.711", "4 711", "\uff14\uff17\uff11\uff11"])
def test_a_sku_that_was_formatted_as_a_number_is_found(written):
    assert histories(imported("sku,on_hand,capacity\n4711,4,60\n", daily(f",{written},9"))) == {"4711": [9] * 14}


def test_a_blank_that_does_not_break_is_a_blank():
    result = imported("sku,on_hand,capacity\nA 1,4,60\n", daily(",A 1,2", ",A\N{NO-BREAK SPACE}1,3"))
    assert histories(result) == {"A 1": [5] * 14}


def test_full_width_numbers_are_read():
    result = imported("sku,on_hand,capacity,restock_cost\nA,\uff14,\uff16\uff10,\uff14\uff0e\uff15\n", daily(",A,2"))
    assert items(result) == {"A": {"on_hand": 4, "capacity": 60, "restock_cost": 4.5}}


def test_a_sku_is_not_guessed_where_two_faces_could_be_meant():
    result = imported("sku,on_hand,capacity\n01,4,60\n001,4,60\nA,1,9\n", daily(",1,9", ",A,1", ",a,5"))
    assert histories(result) == {"01": [], "001": [], "A": [1] * 14}


@pytest.mark.parametrize("typed", ["%d/%m/%Y", "%m/%d/%y"])
@pytest.mark.parametrize("days", [59, 365])
def test_days_and_months_that_a_spreadsheet_swapped_are_refused(typed, days):
    dates = [datetime.date(2026, 1, 1) + datetime.timedelta(day) for day in range(days)]
    cells = [date.replace(month=date.day, day=date.month) if date.day < 13 else date.strftime(typed) for date in dates]
    rows = [[cell, "A", quantity] for quantity, cell in enumerate(cells, start=1)]
    assert "swapped day and month" in refusal(ONE_FACE, workbook([["date", "sku", "quantity"], *rows]))


def test_dates_that_are_only_written_in_two_ways_are_not_swapped():
    later = "".join(f"{day}/03/2026,A,2\n" for day in range(13, 20))
    assert history(daily(",A,1", days=12, last="2026-03-12") + later) == [1] * 12 + [2] * 7


@pytest.mark.parametrize("form", ["{:02}.2026", "2026{:02}", "2026-{:02}"])
@pytest.mark.parametrize(("weeks", "advice"), [(9, "Set period to month or week"), (15, None)])
def test_numbered_weeks_are_not_taken_for_months(form, weeks, advice):
    names = [form.format(week) for week in range(1, weeks + 1)]
    wide = f"Material;{';'.join(names)}\nA{';70' * weeks}\n"
    for demand in (wide, "week,sku,quantity\n" + "".join(f"{name},A,70\n" for name in names)):
        assert not advice or advice in refusal(ONE_FACE, demand)
        result = imported(ONE_FACE, demand, period=advice and "week")
        assert histories(result)["A"] == [10] * 7 * weeks
        assert result.request["date"] == str(datetime.date.fromisocalendar(2026, weeks + 1, 1))
        assert weeks < 13 or "Set period to week" in refusal(ONE_FACE, demand, period="month")


def test_a_holiday_may_move_the_date_of_a_weeks_or_a_months_total():
    weeks = daily(",A,70", days=10, step=7, last="2026-05-11").replace("04-06", "04-07")
    assert "Set period to week or day" in refusal(ONE_FACE, weeks)
    assert history(weeks, period="week") == [10] * 70
    months = "date,sku,quantity\n2026-01-02,A,31\n2026-02-02,A,56\n2026-03-02,A,31\n2026-04-01,A,30\n"
    assert "Set period to month or day" in refusal(ONE_FACE, months)
    assert history(months, period="month") == [1] * 31 + [2] * 28 + [1] * 61


@pytest.mark.parametrize(
    ("header", "base"),
    [
        ("Qty,UOM,UOM Conversion Factor,Stock Qty", "Stock Qty"),
        ("Quantity,Unit of Measure Code,Qty. per Unit of Measure,Quantity (Base)", "Quantity (Base)"),
    ],
)
def test_a_quantity_in_base_units_is_preferred_and_never_converted_again(header, base):
    demand = daily(",A,2,Box,12,24", header=f"date,sku,{header}")
    for options in ({}, {"units": "Box=12"}, {"units": "Box=12", "columns": f"quantity={base}"}):
        assert history(demand, **options) == [24] * 14
    assert history(demand, units="Box=10", columns=f"quantity={header.partition(',')[0]}") == [20] * 14
