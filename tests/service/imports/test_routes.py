"""Bulk rows, coordinates and travel in files."""

import pytest

from tests.files import daily, imported, items, odd, refusal, said
from tests.requests import decide

FIVE = daily(",A,5", ",B,5")
ROUTES = {"travel_start": "0,0", "metres_per_minute": 60}
IN_TOWN = {"holds": "waste", "travel_start": "51.44, 5.47", "metres_per_minute": 500}
STOCK = """sku,location,on_hand,capacity,Reserved,Batch,Best before,status
A,P1,0,60,0,,,OK
A,B1,30,,5,L1,2026-09-01,OK
A,B1,10,,0,L2,2026-04-01,OK
A,B1,99,,0,L3,2026-03-20,Blocked
A,B2,99,,0,L4,2026-02-01,OK
A,B3,50,,0,,,OK
B,P2,0,60,0,,,OK
"""


def test_bulk_rows_become_sources_with_their_free_stock():
    result = imported(STOCK, FIVE)
    assert items(result)["A"]["sources"] == [
        {"location": "B2", "quantity": 99, "lot": "L4", "expiry": "2026-02-01"},
        {"location": "B1", "quantity": 10, "lot": "L2", "expiry": "2026-04-01"},
        {"location": "B1", "quantity": 25, "lot": "L1", "expiry": "2026-09-01"},
        {"location": "B3", "quantity": 50},
    ]
    assert "sources" not in items(result)["B"] and "taken as bulk" in said(result) and not odd(result)
    task = next(task for task in decide(result.request)["restocks"] if task["sku"] == "A")
    assert [(each["lot"], each["quantity"]) for each in task["sources"]] == [("L2", 10), ("L1", 25), (None, 25)]


def test_bulk_in_cases_is_converted_and_in_another_unit_left_out():
    faces = "sku,location,on_hand,capacity,unit,pack_size,lot\nA,P1,0,60,EA,12,\nA,B1,3,,CASE,12,L1\nA,B2,1,,PAL,,L2\n"
    result = imported(faces, FIVE)
    assert items(result)["A"]["sources"] == [{"location": "B1", "quantity": 36, "lot": "L1"}]
    assert "another unit" in odd(result)["faces", 4]


def test_a_column_of_bulk_stock_comes_first_and_an_unclear_expiry_is_the_earlier():
    result = imported("sku,location,on_hand,capacity,bulk_stock\nA,P1,0,60,7\nA,B1,30,,\n", FIVE)
    assert items(result)["A"]["bulk_stock"] == 7 and "sources" not in items(result)["A"]
    result = imported("sku,location,on_hand,capacity,expiry\nA,P1,0,60,\nA,B1,30.5,,01/06/2026\n", FIVE)
    assert items(result)["A"]["sources"] == [{"location": "B1", "quantity": 30, "expiry": "2026-01-06"}]
    assert "date_order" in odd(result)["faces", 3]


def test_faces_and_bulk_get_their_positions():
    faces = "sku,location,on_hand,capacity,X (m),Y (m)\nA,P1,0,60,0,0\nA,P2,0,60,3,-1.5\nA,B1,500,,9,20\nB,P3,0,60,,\n"
    result = imported(faces, FIVE, **ROUTES, metric="aisles", cross_aisles="0; 22,5", load=90)
    (item,) = items(result).values()
    assert [each["position"] for each in (*item["faces"], *item["sources"])] == [[0, 0], [3, -1.5], [9, 20]]
    travel = {"start": [0, 0], "metres_per_minute": 60, "load": 90, "metric": "aisles", "cross_aisles": [0, 22.5]}
    assert result.request["warehouse"]["travel"] == travel and "coordinates" in odd(result)["faces", 5]
    assert decide(result.request)["routes"][0]["stops"][0]["location"] == "B1"


@pytest.mark.parametrize(
    "faces",
    [
        "id,Address,Lat,Lng,Volume (l),Height,Fill %\nA,High St,51.441,-5.4712,1000,1.4,80\n",
        "id;Adresse;Breitengrad;Längengrad;Liter;Füllstand %\nA;High St;51,441;-5,4712;1000;80\n",
        "id,location,Latitud,Longitud,capacity,Nivel %\nA,High St,51.441° N,5.4712 W,1000,80\n",
        "id,location,X,Y,capacity,level %\nA,High St,-5.4712,51.441,1000,80\nB,Low St,-5.48,51.45,1000,10\n",
    ],
)
def test_a_sensor_export_is_read_as_it_is_saved(faces):
    result = imported(faces, FIVE, **IN_TOWN)
    found = {name: figure for name, figure in items(result)["A"].items() if name != "unit"}
    assert found == {"location": "High St", "on_hand": 200, "capacity": 1000, "latitude": 51.441, "longitude": -5.4712}
    assert result.request["warehouse"]["travel"]["start"] == {"latitude": 51.44, "longitude": 5.47}


def test_an_x_and_y_within_half_a_metre_are_degrees():
    result = imported("id,X,Y,capacity,fill %\nA,5.48,51.45,1000,95\nB,5.49,5.146e1,1000,97\n", FIVE, **IN_TOWN)
    assert items(result)["B"]["latitude"] == 51.46 and "taken as longitude and latitude" in said(result)


def test_a_sensor_without_a_fix_is_listed_and_not_driven_to():
    result = imported(
        "id,lat,lon,capacity,level\nA,51.4,5.4,1000,800\nB,0,0,1000,900\nC,51.5,5.4,1000,900\n", FIVE, **IN_TOWN
    )
    assert list(items(result)) == ["A", "C"] and "coordinates" in odd(result)["faces", 3]


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ("a,b", IN_TOWN, "faces: Routes need the columns x and y, or latitude and longitude"),
        (
            "lat,lon",
            IN_TOWN | {"travel_start": "5.47,51.44"},
            "travel_start: This lies far from the faces, unless its latitude",
        ),
        ("lat,lon", IN_TOWN | {"travel_start": "depot"}, "travel_start: Give numbers"),
        ("lat,lon", IN_TOWN | {"travel_start": None}, "travel_start: For routes, give the latitude and longitude"),
        ("lat,lon", IN_TOWN | {"metres_per_minute": None}, "metres_per_minute: For routes, give the speed"),
        ("lat,lon", IN_TOWN | {"metric": "aisles"}, "metric: Aisles need positions in metres"),
    ],
)
def test_what_routes_lack_is_named(columns, options, words):
    assert refusal(f"sku,{columns},capacity,level\nA,51.4,5.4,1000,800\n", FIVE, **options).startswith(words)


def test_the_last_emptying_counts_toward_an_interval():
    faces = "sku,capacity,level,Last emptied,Max interval\nA,1000,200,2026-02-10,14 days\nB,1000,200,2026-02-25,0\n"
    result = imported(faces, FIVE, holds="waste", max_interval=21)
    found = [
        (each["last_restocked"], each.get("max_interval"), each.get("count_age")) for each in items(result).values()
    ]
    assert found == [("2026-02-10", 14, None), ("2026-02-25", None, None)]
    assert [task["sku"] for task in decide(result.request)["restocks"]] == ["A"]


def test_the_least_packs_of_a_restock_are_whole_and_0_sets_none():
    faces = "sku,capacity,on_hand,min_packs\nA,60,0,{}\nB,60,0,0\n"
    assert [each.get("min_packs") for each in items(imported(faces.format(3), FIVE)).values()] == [3, None]
    assert "should be a whole number" in refusal(faces.format(2.5), FIVE)
