"""Stock lists with statuses, shared bins, several units, fractions and fill levels."""

import json

import pytest

from pickface import InputError
from tests.files import daily, histories, imported, items, refusal, said, workbook
from tests.requests import decide
from tests.running import run_command

FIVE = daily(",A,5")
BOTH = daily(",A,5", ",B,5")


def tasks(result):
    return {task["sku"]: task["quantity"] for task in decide(result.request)["restocks"]}


@pytest.mark.parametrize(
    ("header", "good", "held"),
    [
        ("status", "ok", "hold"),
        ("Zustand", "frei", "gesperrt"),
        ("Q7", "Available", "Quarantine"),
        ("On hold", "No", "Yes"),
        ("Is blocked", "0", "1"),
        ("Pickable", "Y", "N"),
        ("Locked", "", "1"),
        ("Notes", "not damaged", "damaged"),
    ],
)
def test_stock_that_looks_held_is_blocked(header, good, held):
    result = imported(f"sku,on_hand,capacity,{header}\nA,50,60,{held}\nB,50,60,{good}\n", BOTH)
    assert [each.get("blocked") for each in items(result).values()] == [50, None] and tasks(result) == {"A": 10}


@pytest.mark.parametrize(("header", "first", "second"), [("Name", "Lock nut", "Block"), ("location", "QA-01", "QB-01")])
def test_what_only_sounds_held_is_not(header, first, second):
    assert "blocked" not in str(
        items(imported(f"sku,on_hand,capacity,{header}\nA,5,60,{first}\nB,5,60,{second}\n", BOTH))
    )


def test_a_column_of_damaged_units_blocks_those_alone():
    assert items(imported("sku,on_hand,capacity,Damaged\nA,50,60,3\n", FIVE))["A"]["blocked"] == 3
    assert items(imported("sku,on_hand,capacity,Damaged,On hold\nA,50,60,20,10\n", FIVE))["A"]["blocked"] == 30


def test_a_place_for_held_stock_gets_no_task_and_reserved_stock_is_allocated():
    faces = "sku,location,status,on_hand,capacity\nA,P1,Reserved,4,9\nA,Quarantine,,10,60\n"
    assert items(imported(faces, FIVE)) == {"A": {"location": "P1", "on_hand": 4, "capacity": 9, "allocated": 4}}


def test_rejected_stock_takes_up_room_and_lost_stock_does_not():
    faces = "sku,status,on_hand,capacity\nA,OK,2,60\nA,Rejected,20,60\nA,Lost,15,60\n"
    assert items(result := imported(faces, FIVE)) == {"A": {"on_hand": 22, "capacity": 60, "blocked": 20}}
    assert tasks(result) == {"A": 38}
    assert items(imported(faces, FIVE, blocked="status!=OK,status!=Rejected"))["A"]["on_hand"] == 22
    assert items(imported(faces, FIVE, blocked="status!=*"))["A"] == {"on_hand": 37, "capacity": 60}


def test_an_unknown_status_is_listed_and_one_answer_settles_it():
    faces = "sku,status,on_hand,capacity\nA,OK,5,60\nA,S2,15,60\n"
    with pytest.raises(InputError) as error:
        imported(faces, FIVE)
    good, other = error.value.problems[0].choices
    assert (good.counts, other.counts, other.share, good.option) == (True, None, 0.75, "blocked")
    assert items(imported(faces, FIVE, blocked=good.pair))["A"]["blocked"] == 15
    assert items(imported(faces.replace("15", "0"), FIVE))["A"]["on_hand"] == 5


def test_faces_in_two_warehouses_are_not_planned_as_one_site():
    faces = "Warehouse,sku,on_hand,capacity\nNorth,A,4,60\nSouth,A,7,60\n"
    assert "as in 'faces.Warehouse!=North'" in refusal(faces, FIVE)
    assert items(imported(faces.replace("7,60", "700,"), FIVE))["A"]["on_hand"] == 4


@pytest.mark.parametrize(("stock", "capacities"), [((0, 0), [30, 30]), ((50, 0), [50, 10]), ((10, 35), [25, 35])])
def test_the_room_of_a_bin_is_shared_out(stock, capacities):
    faces = "sku,location,on_hand,bin capacity\nA,P-01,{},60\nB,P-01,{},60\n".format(*stock)
    result = imported(faces, BOTH)
    assert [each["capacity"] for each in items(result).values()] == capacities
    assert "shared out: P-01" in said(result)
    assert [each["capacity"] for each in items(imported(faces.replace("bin capacity", "max"), BOTH)).values()] == [
        60,
        60,
    ]


def test_a_bin_may_hold_two_units_or_two_pack_sizes():
    faces = "sku,location,unit,on_hand,capacity,pack_size\nA,P1,EA,4,60,12\nA,P1,CASE,2,5,12\n"
    for options in ({}, {"units": "CASE=pack"}):
        assert items(imported(faces, FIVE, **options))["A"] == {
            "location": "P1",
            "on_hand": 28,
            "capacity": 60,
            "pack_size": 12,
        }
    assert "Set units" in refusal(faces.replace("CASE", "PAL"), FIVE)
    packs = imported("sku,lot,on_hand,capacity,pack_size\nA,L1,10,60,10\nA,L2,6,60,6\n", FIVE)
    assert items(packs)["A"] == {"on_hand": 16, "capacity": 60, "pack_size": 10} and "one pack_size" in said(packs)


def test_reserved_stock_is_spoken_for():
    result = imported("Item,Actual Qty,Reserved Qty,Max\nA,30,45,60\n", FIVE)
    assert (items(result)["A"]["allocated"], list(tasks(result))) == (45, ["A"])


@pytest.mark.parametrize(
    "faces",
    [
        "sku,location,on_hand,min,max\nA,WH/Pick/1,3,,\nA,WH/Pick/2,4,,\nA,WH/Pick,,10,60\nA,WH/Bulk,900,,\n",
        ["sku,location,on_hand\nA,WH/Pick/1,3\nA,WH/Pick/2,4\n", "sku,location,min,max\nA,WH/Pick,10,60\n"],
    ],
)
def test_a_rule_for_a_group_of_locations_makes_one_face(faces):
    bulk = {"sources": [{"location": "WH/Bulk", "quantity": 900}]} if "WH/Bulk" in str(faces) else {}
    assert items(imported(faces, FIVE)) == {"A": {"location": "WH/Pick", "on_hand": 7, "capacity": 60, **bulk}}


KILOS = "sku,on_hand,capacity,min,unit\nA,1.75,25,4.5,kg\n"


def test_kilograms_go_from_the_file_to_the_task(tmp_path):
    demand = daily(",A,1.25", ",A,1.1")
    result = imported(KILOS, demand)
    assert items(result)["A"] == {"on_hand": 1.75, "capacity": 25, "unit": "kg", "step": 0.01}
    assert (histories(result)["A"], result.current_policy["values"][0]["reorder_below"]) == ([2.35] * 14, 4.51)
    (tmp_path / "faces").write_text("sku,on_hand,capacity,pack_size,unit\nA,1.75,25,0.25,kg\n")
    (tmp_path / "demand").write_text(demand)
    flags = "--faces", "faces", "--demand", "demand"
    assert "23.25   kg" in run_command("decide", *flags, cwd=tmp_path).stdout
    assert (
        json.loads(run_command("simulate", *flags, "--days", 5, "--format", "json", cwd=tmp_path).stdout)["days"] == 5
    )


def test_a_header_may_name_the_measure_but_a_bins_litres_are_no_pieces():
    demand = daily(",A,1.5", header="date,ID_Articulo,quantity_kg")
    assert items(imported("sku,Stock (kg),Capacity (kg)\nA,2,25\n", demand))["A"]["capacity"] == 25
    assert "No column was found for capacity" in refusal("sku,Stock level,Capacity (l)\nA,2,25\n", demand)


def test_the_measures_of_headers_are_converted():
    result = imported("sku,Stock (kg),Capacity (kg)\nA,20,25\n", daily(",A,750", header="date,sku,Quantity (g)"))
    assert (histories(result)["A"], items(result)["A"]["unit"]) == ([0.75] * 14, "kg")
    containers = "sku,Fill level (l),Capacity (m3)\nA,950,1\n"
    assert items(imported(containers, FIVE, holds="waste"))["A"] == {"unit": "l", "on_hand": 50, "capacity": 1_000}
    assert "another kind of measure" in refusal("sku,Stock (kg),Capacity (l)\nA,20,25\n", FIVE)


def test_grams_are_converted_and_a_week_of_fractions_keeps_its_sum():
    demand = daily(",A,250,g", ",A,1,Kilograms", header="date,sku,qty,uom")
    assert histories(imported(KILOS, demand))["A"] == [1.25] * 14
    weeks = histories(imported(KILOS, daily(",A,0.6", days=2, step=7), period="week"))["A"]
    assert sum(weeks) == pytest.approx(1.2) and min(weeks) > 0.08


def test_some_fractions_count_like_the_rest():
    result = imported("sku,on_hand,capacity\nA,3,60\nB,30,60\n", daily(",A,6", ",B,2") + "2026-02-20,A,2.5\n")
    assert sum(histories(result)["A"]) == 86.5 and tasks(result) == {"A": 57} and "step" not in items(result)["B"]


def test_a_face_of_under_a_unit_is_filled():
    assert tasks(imported("sku,on_hand,capacity\nA,0.05,0.8\n", daily(",A,0.2"), bulk_pick_cost=100)) == {"A": 0.75}


@pytest.mark.parametrize(
    "containers",
    [
        "id,level,capacity\nA,950,1000\nB,50,1000\n",
        "sku,fill_level,capacity\nA,95%,1000\nB,5 %,1000\n",
        "Container;Füllstand (%);Kapazität\nA;95;1000\nB;5;1000\n",
        ["sku,Fill level percent\nA,95\nB,5\n", "sku,capacity\nA,1000\nB,1000\n"],
        workbook(
            [["sku", "Fill level", "capacity"], ["A", 0.95, 1000], ["B", 0.05, 1000]],
            formats={"B2": "0%", "B3": "0.0%"},
        ),
    ],
    ids=["litres", "cells", "header", "two files", "workbook"],
)
def test_the_full_container_is_emptied(containers):
    result = imported(containers, daily(",A,100", ",B,100"), holds="waste")
    assert [each["on_hand"] for each in items(result).values()] == [50, 950] and tasks(result) == {"A": 950}


def test_levels_that_may_be_percentages_are_asked_about_and_the_advice_names_the_fill_level():
    containers = "sku,level,capacity\nA,95,1000\n"
    assert all("Set fill_levels" in refusal(containers + more, FIVE, holds="waste") for more in ("", "B,105,1000\n"))
    rooms = [
        items(imported(containers, FIVE, holds="waste", fill_levels=each))["A"]["on_hand"]
        for each in ("percent", "units")
    ]
    assert rooms == [50, 905]
    assert items(imported("sku,Level,on_hand,capacity\nA,2,70,1000\n", FIVE, holds="waste"))["A"]["on_hand"] == 70
    assert "'fill_level=Header'" in refusal(containers.replace("level", "reading"), FIVE, holds="waste")
