"""Stock lists as sites have them: in several files, by lot, without capacities, with odd rows."""

import json

import pytest

from pickface_service.imports import vocabulary
from pickface_service.imports.tables.headers import FIELDS, match
from tests.files import ONE_FACE, daily, histories, imported, items, odd, refusal, said, workbook
from tests.requests import decide
from tests.running import run_command

NINE = daily(",A,9")
BOTH = daily(",A,9", ",B,2")


@pytest.mark.parametrize(
    "header",
    [
        "Material;Storage Bin;Value Unrestricted;Unrestricted;Maximum storage bin quantity;Reorder Point",
        "MATNR;LGPLA;SALK3;LABST;LPMAX;LPMIN",
        "Item No.;Bin Code;Unit Cost;Quantity (Base);Max. Qty.;Min. Qty.",
        "Item Code;Warehouse;Balance Value;Balance Qty;Max Qty;Re-order Level",
        "Product/Internal Reference;Location;Value;Quantity On Hand;Max Quantity;Min Quantity",
        "Artikelnr.;Lagerplatz;Wert frei verwend.;Frei verwendbar;Höchstbestand;Meldebestand",
        "N° article;Emplacement;Valeur du stock;Quantité en stock;Qté max.;Qté min.",
        "Código de artículo;Ubicación;Valor libre util.;Libre utilización;Stock máximo;Punto de pedido",
        "Código do item;Localização;Valor do estoque;Estoque físico;Estoque máximo;Estoque mínimo",
        "Artikelcode;Opslaglocatie;Voorraad waarde;Fysieke voorraad;Max. aantal;Bestelpunt",
    ],
)
def test_the_headers_of_common_systems_are_known(header):
    result = imported(f"{header}\nA;P1;999;4;60;15\n", NINE)
    assert items(result) == {"A": {"location": "P1", "on_hand": 4, "capacity": 60}}
    assert result.current_policy == {
        "kind": "policy",
        "values": [{"sku": "A", "reorder_below": 16}],
        "hire_flex": False,
    }
    assert result.warnings == [f"faces: These columns were not used: {header.split(';')[2]}."]


@pytest.mark.parametrize("kind", FIELDS)
def test_each_known_name_leads_to_its_own_field(kind):
    for field in FIELDS[kind]:
        names = vocabulary.names_of(field)
        for name in [*names.ranks, *names.doubts.keys() - FIELDS[kind]]:  # In an events file, Name is no sku.
            taken = "capacity" if name == "maxcapacity" else field  # It is a limit only beside a capacity.
            pair = {"on_order": ["arrives"], "arrives": ["on_order"]}.get(field, [])  # Neither counts alone.
            assert match([name, *pair], FIELDS[kind], []).columns == {taken: [0]} | {each: [1] for each in pair}, name


@pytest.mark.parametrize("header", ["Stock (EUR)", "Stock €", "On hand value", "On hand (cases)", "Amount"])
def test_stock_in_money_or_another_unit_is_not_taken(header):
    assert "No column was found for on_hand" in refusal(f"sku,{header},capacity\nA,4,60\n", NINE)


def test_available_stock_is_taken_with_a_warning_and_not_reduced_twice():
    result = imported("sku,Available,Reserved,capacity\nA,4,3,60\n", NINE)
    assert items(result) == {"A": {"on_hand": 4, "capacity": 60}}
    assert "'Available' was taken as the on_hand" in said(result)


@pytest.mark.parametrize(
    ("faces", "where"),
    [("Id;Teile;Raum\nA;4;60,0\nB;1;5\n", "row 1"), (",,\nList of stock,,\nId,Teile,Raum\nA,4,60\n", "row 3")],
)
def test_unknown_headers_are_listed_and_can_be_mapped(faces, where):
    message = refusal(faces, NINE)
    assert message.startswith(f"faces {where}") and "'Id', 'Teile', 'Raum'" in message
    for columns in ("sku=Id,on_hand=Teile,capacity=Raum", "faces.sku=#1,faces.on_hand=#2,faces1.capacity=#3"):
        assert items(imported(faces, NINE, columns=columns))["A"] == {"on_hand": 4, "capacity": 60}


def test_a_column_can_be_ignored_and_a_mistyped_choice_is_told():
    result = imported("sku,on_hand,capacity,Pack\nA,4,60,12\n", NINE, columns="ignore=Pack,zone=Sektor")
    assert items(result) == {"A": {"on_hand": 4, "capacity": 60}}
    assert result.warnings == ["The columns that were chosen name headers that no file has: Sektor."]


def test_a_file_without_capacities_says_what_helps():
    assert "give a second faces file that has it, or set capacity_days" in refusal("sku,on_hand\nA,4\n", NINE)


def test_capacity_days_fills_only_what_is_missing():
    faces = "sku,on_hand,max,pack_size,min\nA,4,,,\nB,4,33,,\nC,0,0,12,\nD,0,,6,20\n"
    result = imported(faces, daily(",A,9", ",B,2", ",C,1", ",D,1"), capacity_days=2.5)
    assert [item["capacity"] for item in items(result).values()] == [23, 33, 12, 26]
    assert "got 2.5 days of their demand: A, C, D" in said(result)
    assert items(imported("sku,on_hand,capacity\nA,0,0\n", NINE, capacity_days=2))["A"]["capacity"] == 0


def test_a_maximum_of_zero_on_a_face_that_sells_gets_a_warning():
    assert "capacity of 0 closes it" in said(imported("sku,on_hand,max\nA,0,0\n", NINE))
    assert "closes" not in said(imported("sku,on_hand,max\nA,0,9\nB,0,0\n", NINE))


@pytest.mark.parametrize("total", ["", "A,P1,,34,60\n", "A,P1,Total,34,\n", "A Total,,,34,\n,,,34,\n"])
def test_lots_are_added_up_and_their_subtotal_is_not(total):
    result = imported(f"sku,location,lot,on_hand,capacity\nA,P1,L1,4,60\nA,P1,L2,30,60\n{total}B,P2,,1,9\n", BOTH)
    assert items(result)["A"] == {"location": "P1", "on_hand": 34, "capacity": 60}
    assert (list(items(result)), "totals" in said(result)) == (["A", "B"], bool(total))


def test_a_sku_may_be_called_total():
    faces = "sku,on_hand,capacity\nA,4,60\nB,1,9\nTOTAL 5W30,7,20\nTotal aisle 1,12,89\n"
    assert list(items(imported(faces, BOTH))) == ["A", "B", "TOTAL 5W30"]


def test_many_rows_without_a_sku_are_no_totals():
    assert "set exclude, as in 'sku='" in refusal(ONE_FACE + ",3,9\n" * 5, NINE)
    assert list(items(imported(ONE_FACE + ",3,9\n" * 5, NINE, exclude="sku="))) == ["A"]


def test_a_sku_at_two_sites_names_the_column_that_tells_them_apart():
    faces = "Plant,sku,on_hand,capacity\nNorth,A,4,60\nSouth,A,7,60\n"
    assert "as in 'faces.Plant!=North'" in refusal(faces, NINE)
    assert items(imported(faces, NINE, exclude="Plant!=North"))["A"]["on_hand"] == 4
    assert items(imported(faces, NINE, columns="lot=Plant"))["A"]["on_hand"] == 11


STOCK = "Item;Bin;Qty\n  A  ;P1;4\nA;BULK-7;900\n00B;P2;5\nC;P3;6\n"
LEVELS = "sku,location,min,max\nA,P1,10,60\nB,P2,0,20\nD,P4,2,30\n"


@pytest.mark.parametrize("turn", [1, -1])
def test_stock_and_levels_are_joined_and_faces_in_one_file_are_listed(turn):
    result, (stock, levels) = imported([STOCK, LEVELS][::turn], BOTH), ["faces 1", "faces 2"][::turn]
    assert list(items(result).values()) == [
        {"location": "P1", "on_hand": 4, "capacity": 60, "sources": [{"location": "BULK-7", "quantity": 900}]},
        {"location": "P2", "on_hand": 5, "capacity": 20},
    ]
    assert [values["reorder_below"] for values in result.current_policy["values"]] == [11, 1]
    assert list(histories(result).values()) == [[9] * 14, [2] * 14]
    assert set(odd(result)) == {(stock, 5), (levels, 4)}
    assert "missing_stock" in odd(result)[levels, 4] and "capacity_days" in odd(result)[stock, 5]


def test_options_plan_the_faces_that_are_in_one_file():
    found = items(imported([STOCK, LEVELS], daily(",A,9", ",C,3"), missing_stock="zero", capacity_days=4))
    assert (found["A"]["on_hand"], found["C"]["capacity"], found["D"]["on_hand"]) == (4, 12, 0)


def test_a_file_without_locations_is_joined_on_the_sku_and_sheets_are_joined_too():
    book = workbook([["sku", "bin", "stock"], ["A", "P1", 4]], [["sku", "max"], ["A", 60]], [["Notes"]])
    assert "Set faces_sheet" in refusal(book, NINE)
    for sheets in ("S1,S2", "S2,S1", "*"):
        assert items(imported(book, NINE, faces_sheet=sheets)) == {
            "A": {"location": "P1", "on_hand": 4, "capacity": 60}
        }


def test_files_that_contradict_each_other_are_refused():
    assert "The files differ" in refusal([ONE_FACE, "sku,max\nA,70\n"], NINE)
    assert items(imported([ONE_FACE, "sku,max\nA,70\n"], NINE, columns="faces1.ignore=capacity"))["A"]["capacity"] == 70


def test_stock_in_cases_is_converted_before_the_join():
    files = ["sku,on_hand,uom\nA,1.5,Case\n", "sku,max,min,uom,pack_size\nA,60,12,EA,12\n"]
    assert "The files differ" in refusal([files[0].replace("1.5", "2"), files[1]], NINE)
    assert items(imported(files, NINE, units="CASE=pack")) == {"A": {"on_hand": 18, "capacity": 60, "pack_size": 12}}


@pytest.mark.slow
def test_a_few_odd_rows_among_twenty_thousand_are_listed_and_the_rest_is_planned():
    rows = [f"S{number},4,60,6" for number in range(20_000)]
    planned = {10: "S10,90,60,6", 11: "S11,-2,60,6", 12: "S12,4,60,0"}
    lost = {
        20: "S20,two,60,6",
        21: "S21,n/a,60,6",
        22: "S22,4,,6",
        23: "S23,4,6,0,6",
        24: "8.7E+12,4,6,6",
        25: ",4,6,6",
    }
    faces = "sku,on_hand,capacity,pack_size\n" + "\n".join((planned | lost).get(at, row) for at, row in enumerate(rows))
    result = imported(faces, daily(*(f",S{number},1" for number in range(20_000)), days=2))
    assert set(items(result)) == {f"S{number}" for number in range(20_000) if number not in lost}
    assert {row - 2 for file, row in odd(result) if file == "faces"} == {*planned, *lost}
    assert (items(result)["S10"]["on_hand"], "pack_size" in items(result)["S12"]) == (90, False)
    assert "The face is not planned: row 22 (S20)" in said(result)
    assert "S11" in [task["sku"] for task in decide(result.request)["restocks"]]


def test_a_fault_in_many_rows_is_the_files():
    faces = ONE_FACE + "".join(f"S{number},{'not stocked' if number % 4 == 0 else 1},9\n" for number in range(100))
    assert "set exclude, as in 'on_hand=not stocked'" in refusal(faces, NINE)
    assert len(items(imported(faces, NINE, exclude="on_hand=not stocked"))) == 76


def test_free_text_under_a_header_such_as_pack_size_does_not_stop_the_import():
    result = imported("sku,on_hand,capacity,Pack Size\nA,4,60,12 x 500 ml\n", NINE)
    assert (items(result), "Its pack_size is not used" in said(result)) == (items(imported(ONE_FACE, NINE)), True)


def test_a_new_sku_inherits_the_history_of_those_that_it_replaces():
    demand = daily(",OLDER,40", last="2026-02-15", days=2) + "2026-02-16,OLD,50\n2026-02-17,OLD,45\n2026-02-17,NEW,5\n"
    result = imported("sku,on_hand,capacity,replaces\nNEW,1,200,OLD;OLDER\n", demand)
    assert (histories(result), result.warnings) == ({"NEW": [40, 40, 50, 50]}, [])
    chain = imported("sku,on_hand,capacity,replaces\nNEW,1,200,OLD\nOLD,0,0,OLDER\nX,0,9,X\n", demand)
    assert histories(chain)["NEW"] == [40, 40, 50, 50] and "has a face or another heir" in said(chain)


def test_faces_without_a_min_are_named_where_others_have_one():
    result = imported("sku,on_hand,max,min\nA,4,60,9\nB,4,60,\n", daily(",A,2", ",B,2"))
    assert result.current_policy["values"] == [{"sku": "A", "reorder_below": 10}]
    assert [warning[-4:] for warning in result.warnings if "no min" in warning] == [": B."]
    assert "no min" not in said(imported(ONE_FACE, daily(",A,2")))


@pytest.mark.slow
def test_the_command_line_joins_files_lists_odd_rows_and_replays_against_the_sites_min(tmp_path):
    files = {
        "stock.csv": "sku,on_hand\nA,30\nB,x\nC,1\n",
        "levels.csv": "sku,min,max\nA,0,30\nB,1,9\nC,1,9\n",
        "feb.csv": daily(",A,12", last="2026-02-28", days=28),
        "mar.csv": daily(",A,12", last="2026-03-06", days=6),
    }
    flags = ["--days", 6, "--odd-rows", "odd.csv"]
    for (name, text), kind in zip(files.items(), ["--faces"] * 2 + ["--demand"] * 2, strict=True):
        (tmp_path / name).write_text(text)
        flags += [kind, name]
    own, auto = json.loads(run_command("simulate", *flags, "--format", "json", cwd=tmp_path).stdout)["deciders"]
    # At or below 0, A is refilled on day 4 alone, and is 6 short on days 3 and 6. C is at its min once.
    assert (own["name"], own["restocks"], own["bulk_picks"], auto["bulk_picks"]) == ("your min/max", 2, 12, 0)
    assert '"faces \'stock.csv\'",3,"on_hand","x","B","This is not a number"' in (tmp_path / "odd.csv").read_text()
    assert "less than your min/max." in run_command("simulate", *flags, cwd=tmp_path).stdout
    assert "than days_of_cover." in run_command("simulate", *flags, "--cover", 2, cwd=tmp_path).stdout


def test_several_files_over_http_and_their_preview(service):
    files = [("faces", ("stock.csv", STOCK)), ("faces", ("levels.csv", LEVELS))]
    files += [("demand", ("a.csv", daily(",A,9", last="2026-02-15"))), ("demand", ("b.csv", NINE))]
    answer = service.http.post("/imports", files=files, data={"exclude": ["Bin=BULK*", "sku=C"]}).json()
    assert answer["request"]["warehouse"]["items"][0]["demand"]["quantities"] == [9] * 28
    assert [(row["file"], row["sku"]) for row in answer["odd_rows"]] == [
        ("faces 'levels.csv'", "D"),
        ("faces 'stock.csv'", "00B"),
    ]
    body = answer["request"] | {"days": 3, "runs": 1, "deciders": [answer["current_policy"]]}
    assert service.result("/simulations", body)["deciders"][0]["restocks"] > 0

    (table,) = service.http.post("/imports/preview", files={"faces": "Report\nWhat;Saldo\nA;4\n"}).json()["tables"]
    assert (table["header_row"], table["rows"]) == (2, [["A", "4"]])
    assert [(each["field"], each["doubt"]) for each in table["columns"]] == [
        (None, None),
        ("on_hand", "It may mean money"),
    ]


@pytest.mark.parametrize("turn", [1, -1])
def test_a_rule_holds_for_the_stock_within_its_location(turn):
    files = ["sku,location,on_hand\nA,WH/Stock/Shelf 1,14\n", "sku,location,max\nA,WH/Stock,60\n"][::turn]
    found = items(imported(files, NINE, missing_stock="zero"))
    assert found == {"A": {"location": "WH/Stock/Shelf 1", "on_hand": 14, "capacity": 60}}


@pytest.mark.parametrize(("turn", "advice"), [(1, "faces2.ignore=Location"), (-1, "faces1.ignore=Location")])
def test_files_that_share_no_location_name_the_option_that_joins_them(turn, advice):
    files = ["sku,bin,on_hand\nA,P1,14\n", "sku,Location,max\nA,MAIN,60\n"][::turn]
    assert repr(advice) in refusal(files, NINE, missing_stock="zero")
    assert items(imported(files, NINE, columns=advice)) == {"A": {"location": "P1", "on_hand": 14, "capacity": 60}}


@pytest.mark.parametrize("turn", [1, -1])
def test_stock_in_two_locations_is_never_taken_for_none(turn):
    files = ["sku,bin,on_hand\nA,P1,14\nA,P2,3\n", "sku,max\nA,60\n"][::turn]
    assert "two locations" in refusal(files, NINE, missing_stock="zero")


def test_files_in_different_units_name_the_option_units():
    files = ["sku,on_hand,unit\nA,48,EA\n", "sku,max,unit,pack_size\nA,10,CASE,12\n"]
    assert "differ on this face's unit. Set units" in refusal(files, NINE)
    assert items(imported(files, NINE, units="CASE=pack"))["A"]["capacity"] == 120


def test_stock_in_base_units_is_not_converted_with_the_levels():
    faces = "Item No.,Quantity (Base),Max. Qty.,Unit of Measure Code\nA,24,5,BOX\n"
    assert items(imported(faces, NINE, units="BOX=12")) == {"A": {"on_hand": 24, "capacity": 60}}


def test_blocked_lots_are_blocked_and_can_be_left_out():
    faces = "sku,lot,Stock status,on_hand,capacity\nA,L1,Unblocked,4,60\nA,L2,Blocked,50,60\n"
    assert items(imported(faces, NINE))["A"] == {"on_hand": 54, "capacity": 60, "blocked": 50}
    assert items(imported(faces, NINE, exclude="Stock status=Blocked"))["A"]["on_hand"] == 4


def test_a_row_that_only_looks_like_a_subtotal_can_be_kept():
    faces = "sku,lot,on_hand,capacity\nA,L1,12,60\nA,,12,60\nB,L1,3,50\n"
    assert "set subtotals to keep" in said(imported(faces, BOTH))
    assert items(imported(faces, BOTH, subtotals="keep"))["A"]["on_hand"] == 24


@pytest.mark.slow
def test_with_files_a_warning_names_flags(tmp_path):
    for name, text in {"faces": ONE_FACE, "demand": NINE}.items():
        (tmp_path / name).write_text(text)
    run = run_command("decide", "--faces", "faces", "--demand", "demand", cwd=tmp_path)
    assert "Set yours with --restock-cost" in run.stderr
