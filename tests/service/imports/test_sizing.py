"""The columns of a faces file that the sizing of faces reads."""

import pytest

from tests.files import daily, imported, items, odd, said

DEMAND = daily(",A,3")


def read(header, cells, **options):
    return imported(f"sku,on_hand,capacity,{header}\nA,4,60,{cells}\n", DEMAND, **options)


@pytest.mark.parametrize(
    ("header", "cells", "volume"),
    [
        ("Unit volume", "0.25", 0.25),
        ("Cube (cu ft)", "1.5", 1.5),
        ("Length,Width,Height", "2,3,0.5", 3),
        ("Länge (cm),Breite (cm),Höhe (cm)", "20,30,5", 3_000),
        ("Length (cm),Width (mm),Height (m)", "20,300,0.05", 3_000),
        ("Unit volume,Length,Width,Height", "7,2,3,4", 7),
        ("Unit volume (l),Length (cm),Width (cm),Height (cm)", "0,20,30,5", 3),
    ],
)
def test_a_volume_or_three_sides(header, cells, volume):
    assert items(read(header, cells))["A"]["unit_volume"] == pytest.approx(volume)


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("Unit volume", "large", "number"),
        ("Unit volume", "-1", "at least 0"),
        ("Length,Width,Height", "2,,4", "a length, a width and a height"),
        ("min_capacity", "-2", "at least 0"),
    ],
)
def test_an_odd_cell_is_named_and_its_face_is_still_planned(header, cells, cause):
    result = read(header, cells)
    assert items(result)["A"] == {"on_hand": 4, "capacity": 60} and cause in odd(result)["faces", 2]


def test_a_missing_side_and_a_doubtful_header_are_reported():
    assert "lacks one of them" in said(read("Length,Width", "2,3"))
    assert "'Volume'" in said(read("Volume", "2"))


def test_a_row_in_cases_gives_the_volume_and_the_limits_of_a_case():
    found = items(read("unit,pack_size,unit_volume,min_capacity,max_capacity", "CASE,12,6,1,90", units="CASE=pack"))[
        "A"
    ]
    assert (found["unit_volume"], found["min_capacity"], found["max_capacity"]) == (0.5, 12, 1_080)


def volumes(*faces):
    return [each["unit_volume"] for each in items(imported(list(faces), DEMAND)).values()]


def test_volumes_come_into_one_measure_across_rows_and_files():
    stock = "sku,on_hand,capacity\nA,4,60\nB,4,60\n"
    masters = (
        "sku,Length (cm),Width (cm),Height (cm)\nA,10,10,10\n",
        "sku,Length (m),Width (m),Height (m)\nB,0.2,0.2,0.2\n",
    )
    assert volumes(stock, *masters) == pytest.approx([1_000, 8_000])
    assert volumes(stock, "sku,Unit volume,Volume unit\nA,1000,CCM\nB,0.008,M3\n") == pytest.approx([1_000, 8_000])
    by_row = "sku,length,width,height,Dimension unit\nA,10,10,10,CM\nB,0.2,0.2,0.2,M\n"
    assert volumes(stock, by_row) == pytest.approx([1_000, 8_000])
    unnamed = "sku,unit_volume,Length (cm),Width (cm),Height (cm)\nA,1,10,10,10\nB,,20,20,20\n"
    assert volumes(stock, unnamed) == pytest.approx([1, 8])


def test_an_item_without_a_volume_gets_the_median_and_a_maximum_of_0_is_listed():
    faces = "sku,on_hand,capacity,unit_volume,max_capacity\nA,4,60,0.002,0\nB,4,60,,\nC,4,60,0.004,\nD,4,60,0.009,\n"
    result = imported(faces, DEMAND)
    assert items(result)["B"]["unit_volume"] == 0.004 and "the median one, 0.004: B" in said(result)
    assert "means not set" in odd(result)["faces", 2]


def test_max_capacity_alone_is_the_capacity():
    assert items(imported("sku,on_hand,Max capacity\nA,4,60\n", DEMAND))["A"] == {"on_hand": 4, "capacity": 60}


def test_volumes_may_come_from_an_item_master():
    faces = ["sku,location,on_hand,capacity\nA,x,4,60\nA,y,0,20\n", "sku,length,width,height\nA,1,2,3\n"]
    assert items(imported(faces, DEMAND))["A"]["unit_volume"] == 6
