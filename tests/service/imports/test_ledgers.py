"""Ledgers of all movements: which rows are picks, and what is asked where that is not known."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as some

from pickface import InputError
from tests.examples import examples
from tests.files import ONE_FACE, daily, histories, imported, refusal, said

FIVE = [5] * 14
FACE_IN_WH = "sku,location,on_hand,capacity\nA,WH/Stock/P-01,4,60\n"


def ledger(header, pick, *others, day="2026-02-20"):
    """The pick on each of 14 days, and the other rows once. Each is what follows the date and the sku."""
    return daily(f",A,{pick}", header=f"date,sku,{header}") + "".join(f"{day},A,{row}\n" for row in others)


def history(demand, faces=ONE_FACE, **options):
    return histories(imported(faces, demand, **options))["A"]


def problems(demand, faces=ONE_FACE, **options):
    with pytest.raises(InputError) as error:
        imported(faces, demand, **options)
    return error.value.problems


@pytest.mark.parametrize(
    ("header", "pick", "others"),
    [
        ("qty,Movement Type", "-5,601", ["300,101", "-120,311", "120,311", "-50,551", "9,651", "-7,702", "-80,122"]),
        ("qty,BWART", "5,261", ["300,101", "120,311"]),
        ("qty,K7", "-5,601", ["300,101", "-120,311"]),
        ("qty,Tipo", "5,Venta", ["70,Recepción", "20,Traslado", "3,Devolución de venta"]),
        ("qty,Vorgang", "5,Verkauf", ["70,Wareneingang", "20,Umlagerung"]),
        ("qty,Type de mouvement", "5,Sortie", ["70,Entrée", "4,Ajustement"]),
        ("qty,Voucher Type", "-5,Delivery Note", ["70,Purchase Receipt", "-9,Stock Reconciliation"]),
        ("qty,What happened", "5,StockOut", ["70,StockIn", "9,TRANSFER_OUT"]),
        ("qty,Direction,Reason", "5,OUT,", ["70,IN,", "8,OUT,Damaged"]),
        ("qty,Entry Type,Status", "5,Sale,Posted", ["70,Sale,Cancelled", "9,Sale,On hold"]),
        ("qty,Reference", "5,SO-1042", [f"70,PO-{number}" for number in range(12)]),
        ("In,Out", ",5", ["70,", "70,0"]),
        ("Bought,Qty out", ",5", ["70,"]),
        ("In Qty,Out Qty,Type", ",5,601", ["70,,101", ",30,601", "30,,602"]),
        ("qty,Type", "5,Invoice", ["70,Bill"]),
        ("qty,Tipo", "5,S", ["70,E"]),
        ("qty,Remark", "5,", ["70,cancelled"]),
        ("qty,state", "5,done", ["70,cancel"]),
        (
            "qty,From,To",
            "5,WH/Stock/P-01,Partners/Customers",
            ["200,Partners/Vendors,WH/Stock", "40,WH/Stock,WH/Stock/P-01"],
        ),
        (
            "qty,From,To",
            "5,WH/Output,Partners/Customers",
            ["5,WH/Stock,WH/Output", "9,WH/Stock,Virtual Locations/Scrap"],
        ),
        (
            "qty,From,To",
            "5,WH/Stock,WH/Output",
            ["3,Partners/Customers,WH/Stock", "9,Partners/Vendors,Partners/Customers"],
        ),
        ("qty,Source Warehouse,Target Warehouse", "5,Stores,", ["70,,Stores", "20,Bulk,Stores"]),
    ],
)
def test_known_kinds_are_sorted_without_an_option(header, pick, others):
    assert history(ledger(header, pick, *others)) == FIVE


def test_what_is_left_out_is_told_with_its_share():
    told = said(imported(ONE_FACE, ledger("qty,Type", "5,Sale", "210,Receipt")))
    assert told.endswith("were left out: 'Receipt' (1 row, 75% of the quantity).")


@pytest.mark.parametrize(
    ("pick", "rows"),
    [
        ("-5,601", ["2026-02-20,A,-500,601", "2026-02-23,A,500,602"]),
        ("-5,601", ["2026-03-02,A,500,602", "2026-03-02,A,-500,601"]),
        ("-5,601", ["2026-02-20,A,-30,601", "2026-02-21,A,10,602", "2026-02-22,A,20,602"]),
        ("-5,601", ["2026-02-15,A,5,602"]),
        ("5,Sale", ["2026-02-20,A,500,Sale", "2026-02-21,A,500,Sale reversal"]),
        ("-5,Sale", ["2026-02-20,A,-500,Sale", "2026-02-21,A,500,Void"]),
        ("-5,Sale", ["2026-02-20,A,-500,Sale", "2026-02-20,A,500,Sale", "2026-02-22,A,1,Sale"]),
        ("-5,Shipment", ["2026-02-20,A,-500,Shipment", "2026-02-25,A,500,Shipment", "2026-02-26,A,5,Return"]),
    ],
    ids=["later", "last day", "in parts", "before the file", "unsigned", "void", "same day", "returns apart"],
)
def test_a_reversal_cancels_its_pick_and_a_return_does_not(pick, rows):
    result = imported(ONE_FACE, ledger("qty,Type", pick) + "\n".join(rows))
    assert (result.request["date"], histories(result)["A"]) == ("2026-03-02", FIVE)


@pytest.mark.parametrize("marked", ["0", "1"])
def test_a_correction_cancels_its_pick_once_whether_that_is_marked_or_not(marked):
    assert history(ledger("qty,Correction", "-5,0", f"-5,{marked}", "5,1"), picks="negative") == FIVE


@pytest.mark.parametrize(
    ("header", "pick", "other"),
    [
        ("Movement Type", "601", "Z01"),
        ("Status", "Shipped", "Pending"),
        ("Type", "Pick", "Ship"),
        ("Rodzaj", "Sprzedaż", "Przyjęcie"),
        ("Flag", "A", "E"),
        ("Type", "Sale", "Closing"),
        ("Storage Location", "0001", "0002"),
        ("Branch", "North", "South"),
        ("Location Code", "BLUE", "RED"),
        ('"Type, as booked"', "601", '"Z, other"'),
    ],
)
def test_an_unknown_kind_is_listed_and_one_answer_settles_it(header, pick, other):
    demand = ledger(f"qty,{header}", f"5,{pick}", f"70,{other}", f"140,{other}")
    (problem,) = problems(demand)
    picks, others = problem.choices
    assert [(each.value, each.rows, each.share) for each in problem.choices] == [
        (pick, 14, 0.25),
        (other.strip('"'), 2, 0.75),
    ]
    assert f"{pick!r} (14 rows, 25% of the quantity)" in problem.message and others.counts is None
    assert history(demand, exclude=picks.pair) == FIVE
    assert sum(history(demand, exclude=f"{picks.pair},{others.pair}")) == 280


@pytest.mark.parametrize(
    ("header", "pick", "others"),
    [
        ("qty_ordered,qty_canceled", "5,0", ["70,70"]),
        ("Quantity,Cancelled Qty", "8,3", []),
        ("Menge,Stornomenge", "-8,3", ["-70,70"]),
        ("Qty Shipped,Qty Cancelled", "5,3", []),
        ("Quantity,Cancelled Qty", "5,3", ["0,70"]),
    ],
)
def test_a_cancelled_quantity_is_taken_off_once(header, pick, others):
    assert history(ledger(header, pick, *others), picks="negative" if "-" in pick else None) == FIVE


def test_kinds_are_listed_beside_a_column_that_is_missing():
    missing, kinds = problems(ledger("Ilość,Type", "5,Sale", "70,Z01"))
    assert "No column was found for quantity" in missing.message and len(kinds.choices) == 2
    assert [each.share for each in kinds.choices] == [None, None] and "of the quantity" not in kinds.message


def test_amounts_under_the_header_movement_are_not_listed_as_kinds():
    [missing] = problems(ledger("Movement", "5", "-70", "3"))
    assert "No column was found for quantity" in missing.message


def test_a_reversal_still_cancels_after_an_answer_and_the_answer_may_overrule_a_known_kind():
    demand = ledger("qty,Type", "-5,601", "-9,Z01", "-40,601", "40,602", "-7,641")
    (problem,) = problems(demand)
    known = ",".join(each.pair for each in problem.choices if each.counts)
    assert repr(known) in problem.message and history(demand, exclude=known) == FIVE
    assert sum(history(demand, exclude=f"{known},Type!=641")) == 77


@pytest.mark.parametrize(
    "demand",
    [
        ledger("qty,Type", "-5,601", "70,Z01"),
        ledger("qty,Type", "5,ZOR"),
        ledger("qty,Type", "5,Sale") + "2026-02-20,no face,9,Z01\n",
        ledger("qty,Type", "5,Seed") + "2026-02-20,B,9,Tool\n",
        ledger("qty,Type,Reason", "5,Sale,Walk-in", "0,Sale,Web"),
        ledger("qty,Country,Payment type,Picker", "5,NL,Card,AB", "0,DE,Cash,CD"),
        ledger("qty,Location", "5,P-01", "0,BULK-7"),
        daily(
            ",A,2,OK,Y,Rush,web,",
            ",A,3,IN,N,Retail,pos,gift receipt please",
            header="date,sku,qty,State,Gift,Type,Source,Comment",
        ),
    ],
    ids=["other sign", "only kind", "no face", "of the item", "surely a pick", "details", "bins", "a shop"],
)
def test_an_unknown_kind_that_cannot_change_the_result_is_not_asked_about(demand):
    assert history(demand, ONE_FACE + "B,1,9\n") == FIVE


def test_what_only_sounds_like_a_kind_leaves_no_pick_out():
    faces = "sku,on_hand,capacity,Stocked\nA,4,60,Yes\nB,4,60,Yes\n"
    named = daily(",A,5,Receipt roll", ",B,5,Transfer tape", header="date,sku,qty,Text")
    gifts = daily(",A,2,Yes", ",A,3,No", header="date,sku,qty,Gift")
    balances = "date,sku,qty,Left\n" + "".join(f"2026-02-{day},A,5,{476 - 5 * day}\n" for day in range(10, 24))
    assert [history(demand, faces) for demand in (named, gifts, balances)] == [FIVE] * 3
    assert problems(named.replace("Text", "Type").replace("Transfer", "Sales"), faces)[0].choices


def test_a_shop_writes_that_an_order_is_cancelled_only_in_its_first_line():
    lines = ["#1,paid,{},2,A,", "#1,,{},3,A,", "#2,voided,{},1,A,{}", "#2,,{},20,A,"]
    demand = "Name,Financial Status,Created at,Lineitem quantity,Lineitem sku,Cancelled at\n" + "\n".join(lines)
    assert history(demand.replace("{}", "2026-03-01")) == [5]


def test_a_ledger_without_a_pick_lists_what_it_has():
    demand = ledger("qty,Type", "5,Purchase", "1,Return")
    (problem,) = problems(demand)
    assert history(demand, exclude=problem.choices[0].pair) == FIVE


@pytest.mark.parametrize("header", ["Warehouse", "Niederlassung", "X9"])
def test_only_the_warehouse_of_the_faces_counts(header):
    faces = f"{header},sku,on_hand,capacity\nNorth,A,4,60\n"
    assert history(daily(",A,5,north", ",A,6,South", header=f"date,sku,qty,{header}"), faces) == FIVE


def test_so_it_is_with_the_source_of_a_move():
    demand = ledger("qty,From,To", "5,WH/Stock,Partners/Customers", "40,WH2/Stock,Partners/Customers")
    assert history(demand, FACE_IN_WH) == FIVE
    assert history(demand, exclude=problems(demand)[0].choices[0].pair) == FIVE


# For each system: its header, and the rows of a pick, a receipt, a transfer and a reversal of so many units.
SYSTEMS = [
    ("Quantity,Movement Type", "-{0},601", "{0},101", "-{0},311|{0},311", "{0},602"),
    ("Cantidad,Tipo", "{0},Venta", "{0},Compra", "{0},Traspaso", "{0},Anulación"),
    ("Quantity,Zed", "-{0},Issue", "{0},Receipt", "-{0},Transfer out|{0},Transfer in", "{0},Issue reversal"),
    ("Quantity,Art", "-{0},Q1", "{0},Q2", "-{0},Q3|{0},Q3", "{0},Q4"),
    ("Quantity,Laji", "{0},M", "{0},T", "{0},S", "{0},P"),
]
ROWS = some.tuples(some.integers(0, 20), some.sampled_from("AB"), some.integers(1, 40))


@given(
    some.sampled_from(SYSTEMS),
    some.lists(ROWS, min_size=2),
    some.lists(some.tuples(ROWS, some.integers(0, 2))),
    some.randoms(),
)
@examples(200)
def test_other_movements_never_change_the_demand(system, picks, others, rng):
    header, pick, receipt, transfer, reversal = system
    picks = [(day, sku, units) for day, sku, units in picks] + [(0, "A", 1), (0, "B", 1)]

    def lines(form, day, sku, units):
        date = datetime.date(2026, 2, 1) + datetime.timedelta(day)
        return [f"{date},{sku},{row.format(units)}" for row in form.split("|")]

    rows = [line for each in picks for line in lines(pick, *each)]
    expected = {sku: [sum(units for *at, units in picks if at == [day, sku]) for day in range(21)] for sku in "AB"}
    for row, kind in others:
        rows += lines((receipt, transfer, f"{pick}|{reversal}")[kind], *row)
    rng.shuffle(rows)
    try:
        read = histories(
            imported(ONE_FACE + "B,4,60\n", f"date,sku,{header}\n" + "\n".join(rows), date="2026-02-22", period="day")
        )
    except InputError as error:
        assert system in SYSTEMS[3:] and any(
            problem.choices or "Set picks" in problem.message for problem in error.problems
        )
    else:
        assert {sku: [each or 0 for each in days] for sku, days in read.items()} == expected


def test_a_line_for_a_later_day_does_not_move_the_plan():
    for later in ("2026-03-03", "2026-03-04"):
        demand = daily(",A,5") + f"{later},A,55\n"
        assert "set date, as in '2026-03-02'" in refusal(ONE_FACE, demand)
        assert history(demand, date="2026-03-02") == FIVE


def test_an_unfinished_month_needs_the_date():
    demand = "date,sku,quantity\n2026-01-01,A,310\n2026-02-01,A,280\n2026-03-01,A,40\n"
    assert refusal(ONE_FACE, demand, period="month").startswith("date: The last month")
    assert history(demand, period="month", date="2026-03-05") == [10] * 59 + [None] * 4


@pytest.mark.parametrize(
    ("names", "date", "days"),
    [("Week 8,Week 9", "2026-03-02", 14), ("KW 52,KW 1", "2026-01-05", 14), ("Dec,Jan", "2026-02-01", 62)],
)
def test_weeks_and_months_without_a_year_are_read_given_the_date(names, date, days):
    demand = f"sku,{names}\nA,{days},{days}\n"
    assert "no year. To say which day is planned, set date" in refusal(ONE_FACE, demand)
    assert history(demand, date=date) == [2] * days


def test_a_year_in_a_column_of_its_own_is_not_passed_over():
    demand = "year,week,sku,qty\n2025,W9,A,7\n2026,W9,A,7\n"
    assert "The year has a column of its own" in refusal(ONE_FACE, demand, date="2026-03-02")


def test_a_time_zone_without_summer_time_gets_a_city():
    assert "as in 'America/New_York'" in refusal(ONE_FACE, daily("T10:00Z,A,5"), time_zone="EST")


def test_the_kinds_come_as_data_over_http(service):
    files = {"faces": ONE_FACE, "demand": ledger("qty,Type", "5,Sale", "70,Z01")}
    (error,) = service.http.post("/imports", files=files).json()["errors"]
    sale = {"value": "Sale", "rows": 14, "share": 0.5, "counts": True, "option": "exclude", "pair": "demand.Type!=Sale"}
    assert error["choices"][0] == sale
    assert service.http.post("/imports", files=files, data={"exclude": sale["pair"]}).status_code == 200
