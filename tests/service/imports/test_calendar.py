"""Events and holidays in an import, and on the command line."""

import csv
import datetime

import pytest
from typer.testing import CliRunner

from pickface import InputError
from pickface_service.cli import app
from pickface_service.examples.files import demand_file, events_file, faces_file
from pickface_service.imports.importing import import_files
from pickface_service.imports.options import ImportOptions
from tests.files import daily, said, workbook

FACES = "sku,on_hand,capacity,replaces\nA,4,60,\n007,4,60,OLD\n"
DEMAND = daily(",A,5", ",007,2", ",OLD,1", ",BULK,9")
SALE = {"name": "sale", "start": "2026-03-05", "end": "2026-03-17"}


def imported(events, **options):
    file = events.encode() if isinstance(events, str) else events
    return import_files(FACES.encode(), DEMAND.encode(), ImportOptions(**options), file or ())


def events_in(events, **options):
    return imported(events, **options).request["warehouse"]["events"]


@pytest.mark.parametrize(
    "file",
    [
        "name,start,end,sku\nsale,2026-03-05,2026-03-17,A\n,,,\nsale,2026-03-05,2026-03-17,007\n",
        "Promotions 2026\n\nAktion;Artikelnummer;Von;Bis\nsale;A;05.03.2026;17.03.2026\nsale;7;05.03.2026;17.03.2026\n",
        "Item,Campaign,Start date,End date\nA,sale,3/5/2026,3/17/2026\nOLD,sale,3/5/2026,3/17/2026\n",
        workbook(
            [
                ["name", "from", "to", "sku"],
                *(
                    ["sale", *map(datetime.date.fromisoformat, (SALE["start"], SALE["end"])), sku]
                    for sku in ("A", "007")
                ),
            ]
        ),
    ],
    ids=["plain", "German", "American, with a sku that was replaced", "workbook"],
)
def test_rows_that_differ_only_in_their_sku_are_one_event(file):
    assert events_in(file) == [SALE | {"skus": ["A", "007"]}]


def test_names_that_differ_only_in_capitals_blanks_or_how_an_accent_is_stored_are_one():
    names = "Fête du vin", "fe\N{COMBINING CIRCUMFLEX ACCENT}te\N{NO-BREAK SPACE}du  vin"
    found = events_in("name,start\n" + "".join(f"{name},2026-03-1{day}\n" for day, name in enumerate(names)))
    assert [event["name"] for event in found] == ["Fête du vin"] * 2


def test_an_empty_end_is_the_start_and_an_empty_sku_is_all():
    result = imported("name;start;end;sku;factor\nfair;2026-03-05;;;1,5\nsale;2026-03-05;2026-03-17;A;\n")
    fair = {"name": "fair", "start": "2026-03-05", "end": "2026-03-05", "factor": 1.5}
    assert result.request["warehouse"]["events"] == [fair, SALE | {"skus": ["A"]}]
    assert "1 of its rows have no sku, so they are for all faces" in said(result)
    assert "sku, so each is for all faces" in said(imported("name,start,Who\nfair,2026-03-05,sales\n"))
    assert events_in('name,start,skus\nfair,2026-03-05,"A, 7"\n')[0]["skus"] == ["A", "007"]
    with pytest.raises(InputError, match="'Art' seems to hold skus"):
        imported("name,start,Art\nfair,2026-03-05,A\n")
    assert events_in("name,start,Art\nfair,2026-03-05,A\n", columns="events.sku=Art")[0]["skus"] == ["A"]


def test_an_old_event_whose_sku_has_gone_stops_nothing():
    result = imported("name,start,sku\nfair,2026-02-03,GONE\nfair,2026-02-03,A\nsale,2026-03-01,GONE\n")
    fair = {"name": "fair", "start": "2026-02-03", "end": "2026-02-03", "skus": ["A"]}
    assert result.request["warehouse"]["events"] == [fair]
    assert [row.row for row in result.odd_rows if row.file == "events"] == [2, 4]


def test_a_sku_without_a_face_is_left_out_and_said():
    rows = "name,start,end,sku\n" + "".join(f"sale,2026-03-05,2026-03-17,{sku}\n" for sku in ("A", "BULK", "Q"))
    result = imported(rows, unknown_event_skus="skip")
    assert result.request["warehouse"]["events"] == [SALE | {"skus": ["A"]}]
    assert "no face that is planned, and were left out: BULK" in said(result) and "row 4 (Q)" in said(result)


@pytest.mark.parametrize(
    ("row", "options", "expected"),
    [
        (
            "sale,2026-03-05,2026-03-04,A,",
            {},
            "events row 3, column 'end' (sku 'A'): '2026-03-04': The event ends before",
        ),
        ("sale,2026-03-05,,Q,", {}, "events row 3, column 'sku' (sku 'Q'): 'Q': No other file has this sku"),
        ("sale,soon,,A,", {}, "events row 3, column 'start' (sku 'A'): 'soon': This is not a day"),
        ("sale,2026-03-05,March 2026,A,", {}, "column 'end' (sku 'A'): 'March 2026': This is not a day"),
        ("sale,,2026-03-05,A,", {}, "The event has no first day"),
        (",2026-03-05,,A,", {}, "The name is empty"),
        ("sale,03/04/2026,03/05/2026,A,", {}, "Set date_order"),
        ("sale,2026-03-05,,A,150", {}, "A factor lies from 0 to 100"),
        ("sale,2026-03-05,,A,20%", {}, "For half as much again, write 1.5"),
        ("sale,2026-03-05,,A,2\nsale,2026-03-05,,A,3", {}, "events (sku 'A'): The event 'sale' has both the factor"),
        ("", {"holidays": "-BW"}, "holidays: Give a country's code"),
        ("", {"holidays": "XX"}, "holidays: No holidays are known for the country 'XX'"),
        ("", {"holidays": "DE-ZZ"}, "holidays: The country DE has no subdivision 'ZZ'"),
        ("", {"closed_dates": "2026-12-25,26 Dec"}, "closed_dates: '26': Input should be a calendar day"),
    ],
)
def test_a_fault_is_refused_with_its_place(row, options, expected):
    with pytest.raises(InputError) as error:
        imported(f"name,start,end,sku,factor\nfair,2026-02-01,,A,\n{row}\n", **options)
    assert expected in str(error.value)


def test_the_templates_plan_over_http(service):
    files = {"faces": faces_file(), "demand": demand_file(), "events": events_file()}
    body = service.http.post("/imports", files=files, data={"holidays": "de-bw", "closed_dates": "2026-03-08"}).json()
    warehouse = body["request"]["warehouse"]
    assert (warehouse["holidays"], warehouse["closed_dates"]) == (
        {"country": "de", "subdivision": "bw"},
        ["2026-03-08"],
    )
    assert "ahead of spring offer, with 2.5 times" in service.http.post("/decide", json=body["request"]).text
    tables = service.http.post("/imports/preview", files=files).json()["tables"]
    assert [column["field"] for column in tables[2]["columns"]] == ["name", "start", "end", "sku", "factor"]


def test_the_command_line_shows_the_forecast_and_what_was_learned(tmp_path):
    lines = DEMAND.replace("2026-02-20,A,5", "2026-02-20,A,50")
    events = "name,start,sku\n=sale,2026-02-20,A\n=sale,2026-03-03,A\n"
    for name, text in {"faces": FACES, "demand": lines, "events": events}.items():
        (tmp_path / name).write_text(text)
    command = ["forecast", *(f"--{name}={tmp_path / name}" for name in ("faces", "demand", "events")), "--holidays=US"]
    printed = CliRunner().invoke(app, command).stdout
    assert "learned of" in printed and "Memorial Day" in printed and "=sale" in printed
    today, sale = csv.DictReader(
        CliRunner().invoke(app, [*command, "--sku=A", "--days=2", "--format=csv"]).stdout.splitlines()
    )
    assert (float(today["mean"]), sale["occasions"]) == (pytest.approx(5, abs=0.3), "'=sale")
    assert float(sale["mean"]) == pytest.approx(50, rel=0.15)
