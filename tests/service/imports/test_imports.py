import datetime
import io
import json
import re
import zipfile

import openpyxl
import pytest

import pickface
from pickface import InputError
from pickface_service.imports.importing import import_files
from pickface_service.imports.options import ImportOptions
from pickface_service.sheets import sheet_of, write_csv
from tests import files
from tests.files import histories, workbook
from tests.requests import decide, item, request
from tests.running import run_command

FACES = "sku,on_hand,capacity,pack_size,restock_cost\n00123,5,1200,12,6.5\nNA,0,40,,\nCafé,7,20,1,\n"
DEMAND = "date,sku,quantity\n2026-02-11,00123,4\n2026-02-12,NA,3\n2026-02-13,00123,1500\n2026-02-13,Café,2\n"
HISTORIES = {"00123": [4, 0, 1500], "NA": [3, 0], "Café": [2]}


def imported(faces=FACES, demand=DEMAND, **options):
    return files.imported(faces, demand, **options)


def with_dates(spelling):
    text = DEMAND
    for day in (11, 12, 13):
        text = text.replace(f"2026-02-{day}", datetime.date(2026, 2, day).strftime(spelling))
    return text


def test_the_clean_files():
    result = imported()
    assert (result.request["date"], histories(result), result.warnings) == ("2026-02-14", HISTORIES, [])
    first = {"sku": "00123", "on_hand": 5, "capacity": 1200, "pack_size": 12, "restock_cost": 6.5}
    assert result.request["warehouse"]["items"][0].items() >= first.items()


FACE_ROWS = [
    ["SKU", "Stock", "Max", "Pack", "Restock cost"],
    ["00123", 5, 1200, 12, 6.5],
    ["NA", 0, 40],
    ["Café", 7, 20, 1],
]


@pytest.mark.parametrize(
    "faces",
    [
        FACES.encode("utf-8-sig"),
        *(FACES.replace(",", separator) for separator in (";", "\t", "|", ", ")),
        *(FACES.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", ",,\n")),
        "sep=;\n" + FACES.replace(",", ";").replace("6.5", "6,5").replace("1200", "1.200"),
        FACES.replace("1200", '"1,200"').replace(",5,", ",5.0,").replace("00123", '="00123"'),
        "Stock report\nPrinted 14/02/2026\n\n" + FACES + "Total,12,1260\n",
        FACES.replace("sku,on_hand,capacity,pack_size", " Item No. ,Qty On Hand,CAPACITY (units),Case Size"),
        FACES.replace("\n", ",remark\n"),
        workbook([["Report"], [], *FACE_ROWS], [["Notes"]]),
    ],
    ids=lambda faces: repr(faces)[:30] if isinstance(faces, str) else "bytes",
)
def test_an_ordinary_faces_file_gives_the_clean_result(faces):
    assert imported(faces=faces).request == imported().request


@pytest.mark.parametrize(
    "demand",
    [
        *map(
            with_dates,
            ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d-%b-%y", '"%B %d, %Y"', "%a %d %b %Y", "%y-%m-%d"],
        ),
        *map(with_dates, ["%Y-%m-%dT23:45:00-08:00", "%Y-%m-%d 00:10:00+02:00", "%m/%d/%Y 11:45 PM"]),
        DEMAND.replace("00123,1500", "00123,1000\n2026-02-13,00123,500.0\n2026-02-13,00123,-7\n2026-02-13,other,1"),
        "sku,2026-02-11,2026-02-12,2026-02-13,Total\n00123,4,,1500,1504\nNA,,3,,3\nCafé,,,2,2\n",
        "Date;Weekday;00123;NA;Café\n11.02.2026;Wed;4;;\n12.02.2026;Thu;;3;\n13.02.2026;Fri;1 500;;2\n",
        workbook(
            [["Date", "Item", "Qty"]]
            + [
                [datetime.datetime.fromisoformat(d + " 23:00"), s, int(q)]
                for d, s, q in (r.split(",") for r in DEMAND.split()[1:])
            ]
        ),
        DEMAND.replace("é", "e\N{COMBINING ACUTE ACCENT}").replace(",3", ",\N{FULLWIDTH DIGIT THREE}"),
        DEMAND.replace("2026-02-11", "46064").replace("2026-02-12", "46065").replace("2026-02-13", "46066.9"),
    ],
    ids=lambda demand: repr(demand)[15:45] if isinstance(demand, str) else "bytes",  # A workbook holds the time.
)
def test_an_ordinary_demand_file_gives_the_clean_result(demand):
    assert imported(demand=demand).request == imported().request


@pytest.mark.parametrize(
    ("given", "where", "words"),
    [
        ({"demand": "date,sku,quantity\n03/04/2026,NA,1\n04/04/2026,NA,1\n"}, "demand row 2", "date_order"),
        ({"demand": "date,sku,quantity\n13/04/2026,NA,1\n04/14/2026,NA,1\n"}, "demand row 3", "day first"),
        ({"demand": "date;sku;quantity\n2026-02-01;NA;1.125\n"}, "demand row 2", "decimal"),
        ({"demand": DEMAND + "2026-02-30,NA,2\n" * 4}, "demand row 6", "not a date"),
        ({"demand": DEMAND + "2062-02-13,NA,2\n"}, "demand row 6", "its year"),
        ({"demand": DEMAND + "2026-02-13,NA,1,500\n" * 4}, "demand row 6", "more cells"),
        ({"demand": DEMAND.replace("NA", '"NA')}, "demand row 3", "never closed"),
        ({"faces": "sku,on_hand,capacity\nNA,0,\n"}, "faces row 2", "capacity is empty"),
        ({"faces": FACES + "NA,1,5\n" * 4}, "faces row 5", "an earlier row"),
        ({"faces": FACES + "8.71235E+12,1,5\n"}, "faces row 5", "rounded"),
        ({"faces": FACES.replace("capacity", "capacity (cases)")}, "faces row 1", "No column was found for capacity"),
        ({"faces": FACES.replace("pack_size", "Capacity")}, "faces row 1", "could each be"),
        ({"faces": workbook(FACE_ROWS, FACE_ROWS)}, "faces", "faces_sheet"),
        ({"faces": workbook(FACE_ROWS)[:900]}, "faces", "not a readable"),
        ({"faces": FACES.encode() + b"\xeb,1,5\n"}, "faces row 5", "encoding"),
        ({"faces": "sku,on_hand,capacity\n绰况菱诽,1,5\n".encode("gbk")}, "faces row 2", "encoding"),
        ({"faces": "title\n" * 60 + FACES}, "faces", "first 60 rows"),
        ({"faces": b""}, "faces", "empty"),
        ({"faces": bytes(range(256))}, "faces", ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_file_is_refused_with_its_row_and_the_cause(given, where, words):
    with pytest.raises(InputError) as error:
        imported(**given)
    assert error.value.problems[0].path.startswith(where)
    assert words in error.value.problems[0].message


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("accent", ["é", "e"])
def test_a_file_that_is_not_utf_8_is_read_by_the_encoding_that_its_refusal_names(encoding, accent):
    faces, demand = FACES.replace("é", accent), DEMAND.replace("é", accent)
    saved, options = faces.encode(encoding), {}
    if saved != faces.encode():
        options["encoding"] = re.search("set encoding, as in '(faces=.*)'", files.refusal(saved, demand))[1]
    assert imported(saved, demand, **options).request == imported(faces, demand).request
    assert imported(saved, demand.encode(encoding), encoding=encoding).request == imported(faces, demand).request


def test_one_refusal_names_all_that_has_to_be_settled():
    faces = "sku;on_hand;status\nA;4;ok\nB;4;Z9\n"
    lines = [("X1", "1.125", "EA"), ("X2", "2", "CASE")]
    demand = "date;sku;type;quantity;uom\n" + "".join(
        f"0{day}/04/2026;A;{';'.join(each)}\n" for day in "345" for each in lines
    )
    events = "name,start\nfête,2026-04-09\n".encode("cp1252")
    with pytest.raises(InputError) as error:
        import_files(faces.encode(), demand.encode(), ImportOptions(staff=1, holidays="??"), events)
    paths, words = {problem.path for problem in error.value.problems}, str(error.value).lower()
    for option in ("capacity_days", "blocked", "exclude", "date_order", "decimal", "units", "encoding"):
        assert f"set {option}" in words
    assert {"restocks_per_worker", "holidays"} <= paths


def test_options_settle_what_is_ambiguous():
    demand = "Day;Art;Qty\n03/04/2026;NA;1.125\n"
    result = imported(demand=demand, date_order="mdy", decimal="comma", columns="sku=Art")
    assert (result.request["date"], histories(result)["NA"]) == ("2026-03-05", [1125])


def test_returns_are_counted_and_not_netted_off():
    result = imported(demand=DEMAND + "2026-02-11,00123,-4\n2026-02-12,NA,(1)\n")
    assert histories(result) == HISTORIES
    assert "2 negative quantities" in result.warnings[0]


def test_days_after_the_file_are_unknown_and_days_from_the_date_on_are_left_out():
    assert histories(imported(date="2026-02-16"))["NA"] == [3, 0, None, None]
    assert histories(imported(date="2026-02-13"))["00123"] == [4, 0]


@pytest.mark.slow
def test_a_workbook_that_would_fill_the_memory_is_refused():
    book, sparse, packed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(sparse)
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(301 * 2**20))
    for file, words in [(sparse, "cells"), (packed, "Unpacked")]:
        with pytest.raises(InputError, match=words):
            imported(faces=file.getvalue())


@pytest.mark.slow
def test_the_templates_give_one_plan_over_http_and_on_the_command_line(service, tmp_path):
    sent = {name: service.http.get(f"/examples/{name}.csv").content for name in ("faces", "demand")}
    body = service.http.post("/imports", files=sent, data={"staff": 1, "restocks_per_worker": 8}).json()["request"]
    plan = service.http.post("/decide?sort=walk", json=body).json()["restocks"]
    assert [(task["zone"], task["pick_sequence"]) for task in plan] == sorted(
        (t["zone"], t["pick_sequence"]) for t in plan
    )
    flags = ["--staff", 1, "--restocks-per-worker", 8, "--format", "json"]
    for name, content in sent.items():
        (tmp_path / name).write_bytes(content)
        flags += [f"--{name}", tmp_path / name]
    assert json.loads(run_command("decide", *flags, "--sort", "walk").stdout)["restocks"] == plan != []
    assert json.loads(run_command("simulate", *flags, "--days", 5).stdout)["days"] == 5
    assert len(json.loads(run_command("policies", *flags).stdout)["values"]) == 60
    assert json.loads(run_command("staffing", *flags, "--days", 7, "--staff-cost", 40).stdout)["options"]


def weekdays_only(last):
    days = [last - datetime.timedelta(back) for back in range(70)]
    return "date,sku,quantity\n" + "".join(f"{day},A,10\n" for day in days if day.weekday() < 5)


@pytest.mark.parametrize(("last", "planned"), [(26, "2026-02-27"), (27, "2026-03-02")])
def test_the_default_day_is_the_next_on_which_the_site_picks(last, planned):
    result = imported("sku,on_hand,capacity\nA,0,60\n", weekdays_only(datetime.date(2026, 2, last)))
    assert result.request["date"] == planned
    assert histories(result)["A"][-3:] == ([10, 0, 0] if last == 27 else [10, 10, 10])


def test_a_roster_is_seven_numbers():
    labour = imported(staff_by_weekday="2,2,2, 3,3,1,0", restocks_per_worker=5).request["warehouse"]["labour"]
    assert labour == {"staff_by_weekday": [2, 2, 2, 3, 3, 1, 0], "restocks_per_worker": 5}
    with pytest.raises(InputError, match="staff_by_weekday: Give seven"):
        imported(staff_by_weekday="2,2", restocks_per_worker=5)


@pytest.mark.slow
def test_todays_orders_stay_out_of_a_replay_from_files(tmp_path):
    (tmp_path / "faces.csv").write_text("sku,on_hand,capacity,open_orders\nA,50,50,200\n")
    (tmp_path / "demand.csv").write_text(weekdays_only(datetime.date(2026, 2, 26)))
    flags = "--faces", "faces.csv", "--demand", "demand.csv", "--days", 14, "--format", "json"
    deciders = json.loads(run_command("simulate", *flags, cwd=tmp_path).stdout)["deciders"]
    assert [each["bulk_picks"] for each in deciders] == [0, 0]


def test_in_a_long_file_a_face_without_rows_is_dead_unless_it_is_marked_as_new():
    faces = "sku,on_hand,capacity\nA,0,60\ndead,0,60\nnew,0,60\n"
    result = imported(faces, weekdays_only(datetime.date(2026, 2, 26)) + "2026-02-26,new,?\n")
    assert [task["sku"] for task in decide(result.request)["restocks"]] == ["A", "new"]
    assert "no sales in 70 days" in result.warnings[-1] and result.warnings[-1].endswith(": dead.")


def test_flex_workers_need_a_cost():
    crew = {"staff": 1, "restocks_per_worker": 5, "max_flex": 1}
    assert imported(**crew, flex_cost=0).warnings == []
    with pytest.raises(InputError, match="set flex_cost"):
        imported(**crew)


def test_a_warning_is_a_notice_with_its_file_and_its_option():
    result = imported("sku,Available,capacity\nA,4,60\n", A_SALE)
    (notice,) = result.notices
    assert (notice.code, notice.file, notice.field) == ("doubtful_column", "faces", "columns")
    assert result.warnings == [notice.message] and notice.message.startswith(f"faces: {notice.finding}")


ODD_SKUS = ["00123", "-5A", "=1+1", "+x", "@y", "'=z", "'12", "'tis"]
A_SALE = "date,sku,quantity\n2026-03-01,A,5\n"


@pytest.mark.parametrize("shortage", ["bulk_pick", "backlog"])
@pytest.mark.parametrize("capacities", [True, False])
def test_downloaded_levels_import_again_as_they_are(shortage, capacities):
    items = [item(sku, location="P0", bulk_pick_cost=2 * (sku != "+x")) for sku in ODD_SKUS]
    faces = [{"location": "P1", "on_hand": 0, "capacity": 60}, {"location": "P2", "on_hand": 0, "capacity": 20}]
    items.append({"sku": "two", "faces": faces, "demand": item()["demand"]})
    body = request(*items, shortage=shortage, defaults={"holding_cost": 0.2})
    policy = pickface.set_policy(pickface.PolicyRequest(**body))
    sheet = sheet_of("/policies", policy.model_dump_json())
    assert "000000" not in sheet.replace("0.000000", "") and not re.search('(?m)^"?[=+@-]', sheet)

    rows = [face | {"sku": each["sku"]} for each in items for face in each.get("faces", [each])]
    stock = write_csv(["sku", "location", "on_hand", *["capacity"] * capacities], rows)
    result = imported([stock, sheet], "date,sku,quantity\n2026-03-01,two,5\n")
    read = {each["sku"]: each for each in result.request["warehouse"]["items"]}
    assert list(read) == [*ODD_SKUS, "two"] and "unused_columns" not in [each.code for each in result.notices]
    for levels in policy.values:
        assert sum(face["fill_to"] for face in read[levels.sku].get("faces", [read[levels.sku]])) == levels.max
    assert {each["sku"]: each["reorder_below"] for each in result.current_policy["values"]} == {
        each.sku: each.reorder_below for each in policy.values if each.sku != "+x"
    }


def test_the_sites_own_rule_sees_known_orders_and_hires_nobody():
    faces = "sku,on_hand,capacity,min,open_orders\nA,20,60,15,6\nB,20,60,15,6\nC,20,60,15,4\n"
    result = imported(faces, A_SALE, orders_known=True, staff=1, restocks_per_worker=1, max_flex=2, flex_cost=1)
    plan = decide(result.request | {"decider": result.current_policy})
    assert [line["sku"] for line in plan["restocks"] + plan["unmet"]] == ["A", "B"] and plan["flex_workers"] == 0
