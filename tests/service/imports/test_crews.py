"""Files and options for several faces, blocked stock, minutes and crews."""

import datetime

import pytest
from typer.testing import CliRunner

import pickface
from pickface_service.cli import app
from pickface_service.cli.sources import as_replay
from tests.files import ONE_FACE, daily, imported, items, odd, refusal, said, workbook
from tests.requests import decide

NINE = daily(",A,9")
TWO_BINS = "sku,location,on_hand,capacity\nA,P1,4,60\nA,P2,30,40\n"
LONG_HEADER = "sku,location,zone,on_hand,capacity,Restock time (min)"
ZONED = f"{LONG_HEADER}\nA,C2,chilled,0,60,4.5\nB,C10,frozen,0,60,\nC,D1,dry,0,60,9 min\n"
SOLD = daily(",A,9", ",B,9", ",C,9")
CREWS = "id=cold,zone=chilled,zone=frozen,staff=1,id=dry,staff=2,restocks_per_worker=5"


def blocked(*dates, **options):
    """Of lots of 1, 2, 4, ... units, on 2 March 2026."""
    rows = "".join(f"A,{2**place},99,{date}\n" for place, date in enumerate(dates))
    result = imported(f"sku,on_hand,capacity,expiry\n{rows}", NINE, **options)
    return items(result)["A"].get("blocked", 0), said(result)


def test_two_locations_are_one_item_with_two_faces():
    result = imported(TWO_BINS, NINE)
    faces = [{"location": "P1", "on_hand": 4, "capacity": 60}, {"location": "P2", "on_hand": 30, "capacity": 40}]
    assert (items(result), "all planned as pick faces" in said(result)) == ({"A": {"faces": faces}}, True)
    assert decide(result.request)["restocks"] == []


def test_what_is_of_the_sku_stands_once_and_its_mins_add_up():
    faces = (
        "sku,location,on_hand,capacity,min,pack_size,bulk_stock,Max today\nA,P1,4,60,10,6,,96\nA,P2,3,40,5,12,500,\n"
    )
    result = imported(faces, NINE)
    assert [items(result)["A"][name] for name in ("pack_size", "bulk_stock", "max_today")] == [6, 500, 96]
    assert odd(result) == {("faces", 3): "A sku has one pack_size, and an earlier face of it has another"}
    assert result.current_policy["values"] == [{"sku": "A", "reorder_below": 16}]
    assert [(task["location"], task["quantity"]) for task in decide(result.request)["restocks"]] == [
        ("P1", 54),
        ("P2", 36),
    ]


@pytest.mark.parametrize(
    ("files", "options"),
    [
        (["sku,location,on_hand\nA,P1,4\nA,B7,900\n", "sku,max\nA,60\n"], {}),
        (["sku,location,on_hand\nA,P1,4\nA,B7,900\n"], {"capacity_days": 5}),
    ],
)
def test_a_figure_for_the_whole_sku_is_not_given_to_each_face(files, options):
    assert "no capacity and stock for each" in refusal(files, NINE, **options)


def test_an_expired_lot_is_blocked():
    result = imported("sku,on_hand,capacity,expiry date\nA,40,60,2026-01-15\n", NINE)
    assert items(result) == {"A": {"on_hand": 40, "capacity": 60, "blocked": 40}}
    assert odd(result) == {("faces", 2): "This lot expired before 2026-03-02"}
    assert [task["quantity"] for task in decide(result.request)["restocks"]] == [20]
    book = workbook([["sku", "on_hand", "capacity", "BBD"], ["A", 40, 60, datetime.date(2026, 3, 1)]])
    assert items(imported(book, NINE))["A"]["blocked"] == 40


def test_a_lot_is_good_through_its_last_day_or_month():
    assert blocked("2026-03-01", "2026-03-02", "2026-02", "2026-03", "", "9999-12-31", "00.00.0000")[0] == 1 + 4
    assert "not a date" not in blocked("9999-12-31", "00.00.0000", "N/A")[1]
    assert blocked("2026-03-02", date="2026-03-03")[0] == 1
    assert blocked("02/26", "03/26", "FEB2026", "Mar-27", "expired", "1970-01-01", "36500")[0] == 1 + 4 + 16
    assert blocked("260301", "260302", date_order="ymd")[0] == 1
    assert blocked("soon")[0] == 0 and "This expiry is not a date. Its stock counts" in blocked("soon")[1]


def test_an_expiry_that_could_be_either_side_of_today_is_not_guessed():
    assert blocked("01/04/2026", "01/02/2025")[0] == 2 and "Set date_order" in blocked("01/04/2026")[1]
    assert [blocked("01/04/2026", date_order=order)[0] for order in ("dmy", "mdy")] == [0, 1]
    assert blocked("27-01-15")[0] == 0 and "Set date_order" in blocked("27-01-15")[1]
    assert blocked("28.02.26")[0] == 1
    assert blocked("01/04/2026", "12/25/2026")[0] == 1


def test_lots_in_cases_are_blocked_in_units_and_only_once():
    faces = "sku,on_hand,blocked,capacity,unit,expiry\nA,3,1,9,CASE,2026-01-01\nA,2,0,9,CASE,2027-01-01\n"
    assert items(imported(faces, NINE, units="CASE=12"))["A"] == {"on_hand": 60, "capacity": 108, "blocked": 36}


def test_blocked_stock_is_added_to_a_column_that_leaves_it_out():
    for header, on_hand in (("Unrestricted", 17), ("Available", 17), ("On hand", 12)):
        found = items(imported(f"sku,{header},Blocked,capacity\nA,12,5,60\n", NINE))["A"]
        assert (found["on_hand"], found["blocked"]) == (on_hand, 5)
    apart = imported(["sku,Unrestricted,max\nA,40,90\n", "sku,Blocked\nA,30\n"], NINE)
    assert items(apart)["A"] == {"on_hand": 70, "capacity": 90, "blocked": 30}


@pytest.mark.parametrize("stock", ["on_hand", "Unrestricted"])
@pytest.mark.parametrize(
    ("header", "yes", "no"), [("status", "Blocked", "OK"), ("Blocked", "X", ""), ("blocked", "1", "0")]
)
def test_rows_that_a_status_or_a_flag_marks_can_be_blocked(stock, header, yes, no):
    faces = f"sku,{stock},capacity,{header}\nA,30,60,{yes}\nA,3,60,{no}\nB,9,60,{yes}\nC,9,60,{no}\nD,9,60,{no}\n"
    assert (f"set blocked, as in '{header}={yes}'" in said(imported(faces, SOLD))) == (yes == "1")
    result = imported(faces, SOLD, **({"blocked": f"{header}={yes}"} if yes == "1" else {}))
    found = [(each["on_hand"], each.get("blocked", 0)) for each in items(result).values()]
    assert (found, "set blocked" in said(result)) == ([(33, 30), (9, 9), (9, 0), (9, 0)], False)


def test_what_is_no_second_pick_face_is_not_planned_as_one():
    head, others = "sku,location,on_hand,max\nA,P1,0,60\n", "B,Q,0,9\nC,R,0,9\nD,S,0,9\n"
    assert items(imported(f"{head}A,BULK,900,0\n", NINE)) == {
        "A": {"location": "P1", "on_hand": 0, "capacity": 60, "sources": [{"location": "BULK", "quantity": 900}]}
    }
    for row, cause in [("A,p1,5,60", "only in spelling"), ("A,,5,60", "are empty"), ("A,B7,5,999999999", "hold over")]:
        result = imported(f"{head}{row}\n{others}", SOLD)
        assert (list(items(result)), cause in odd(result)["faces", 3]) == (["B", "C", "D"], True)


def test_crews_take_what_they_do_not_state_from_the_other_options():
    result = imported(ZONED, SOLD, crews=CREWS, minutes_per_worker=12, restock_minutes=7, staff_cost=60)
    assert result.request["warehouse"]["crews"] == [
        {"id": "cold", "zones": ["chilled", "frozen"], "staff": 1, "minutes_per_worker": 12, "staff_cost": 60},
        {"id": "dry", "staff": 2, "restocks_per_worker": 5, "staff_cost": 60},
    ]
    tasks = {task["sku"]: (task["crew"], task["minutes"]) for task in decide(result.request)["restocks"]}
    assert tasks == {"A": ("cold", 4.5), "B": ("cold", 7), "C": ("dry", 9)}
    rostered = imported(ONE_FACE, NINE, crews="id=a,staff_by_weekday=1,1,1,1,1,0,0", minutes_per_worker=60)
    assert rostered.request["warehouse"]["crews"][0]["staff_by_weekday"] == [1, 1, 1, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"crews": "zone=chilled,staff=1"}, "crews: 'zone=chilled' is not understood"),
        ({"crews": "id=a,staff=1,staff=2"}, "Start each crew with its id"),
        ({"crews": "id=a,staff=x"}, "crews: The crew 'a', staff: Input should be a valid integer"),
        ({"crews": "id=a"}, "crews: The crew 'a', staff: A crew needs both"),
        ({"crews": "id=a,staff=1,id=b,staff=1"}, "Only one crew may leave this out"),
        ({"crews": "id=a,staff=1", "staff": 2}, "staff: With crews, each has its own"),
        ({"crews": "id=a,zone=chilled,staff=1"}, "faces row 3, column 'zone' (sku 'B'): 'frozen': No crew has"),
        ({"staff": 1, "restocks_per_worker": 3}, "minutes_per_worker: Give either"),
    ],
)
def test_crews_that_cannot_be_meant_are_refused(options, expected):
    assert expected in refusal(ZONED, SOLD, minutes_per_worker=60, **options)


def test_a_sku_in_two_crews_zones_goes_to_the_first():
    faces = "sku,location,zone,on_hand,capacity\nA,P1,chilled,0,20\nA,P2,dry,0,20\n"
    result = imported(faces, NINE, crews=CREWS, minutes_per_worker=60)
    assert "has another crew" in odd(result)["faces", 3]
    assert [task["crew"] for task in decide(result.request)["restocks"]] == ["cold", "cold"]


def test_a_replay_leaves_out_what_holds_only_today():
    faces = "sku,location,on_hand,capacity,incoming,blocked\nA,P1,4,60,5,1\nA,P2,30,40,5,1\n"
    for options in ({"staff": 1, "committed": 3}, {"crews": "id=a,staff=1,committed=3"}):
        request = imported(faces, NINE, minutes_per_worker=60, **options).request
        assert all(name in str(request) for name in ("incoming", "blocked", "committed"))
        replay = pickface.SimulationRequest(**as_replay(request, 7), deciders=[{"kind": "auto"}])
        stated = replay.model_dump_json(exclude_defaults=True)
        assert not any(name in stated for name in ("incoming", "blocked", "committed"))
        assert [face.on_hand for face in replay.warehouse.items[0].faces] == [3, 29]


@pytest.fixture
def command(tmp_path):
    for name, text in {"faces": ZONED, "demand": SOLD}.items():
        (tmp_path / name).write_text(text)
    files = [
        "--faces",
        tmp_path / "faces",
        "--demand",
        tmp_path / "demand",
        "--minutes-per-worker",
        12,
        "--staff-cost",
        1,
    ]
    crews = ["--crews", "id=dry,staff=1", "--crews", "id=cold,zone=chilled,zone=frozen,staff=1"]

    def run(*arguments):
        result = CliRunner().invoke(app, list(map(str, [*arguments, *files, *crews])))
        assert result.exit_code == 0, result.output
        return result

    return run


def test_the_command_line_gives_each_crew_its_list(command):
    printed = command("decide", "--sort", "walk")
    dry, cold = printed.stdout.split("Crew cold: 10.5 of 12 minutes")
    assert ("Crew dry: 9 of 12 minutes" in dry, "D1" in dry, "C2" in dry, cold.index("C2") < cold.index("C10")) == (
        True,
        True,
        False,
        True,
    )
    assert "with --restock-minutes" in printed.stderr
    header, *rows = command("decide", "--sort", "walk", "--format", "csv").stdout.splitlines()
    assert header.endswith(",reason,crew,minutes")
    assert [row.split(",")[-2:] for row in rows] == [['"cold"', "4.5"], ['"cold"', "6.0"], ['"dry"', "9.0"]]


@pytest.mark.slow
def test_the_command_line_sizes_each_crew(command):
    assert "A staff of 2 (dry 1, cold 1) costs least" in command("staffing", "--days", 7).stdout
    assert "For a staff of 2 (dry 1, cold 1)" in command("policies").stdout
    crews = [row.rpartition(",")[2] for row in command("staffing", "--days", 1, "--format", "csv").stdout.splitlines()]
    assert list(dict.fromkeys(crews)) == ["crew", '""', '"dry"', '"cold"']
    assert "pickface costs" in command("simulate", "--days", 2).stdout
