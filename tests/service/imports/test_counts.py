"""Files that say how old their stock figures are, and a town's file of what it collected."""

import datetime

import numpy as np
import pytest

from pickface import InputError
from tests.files import daily, imported, items, odd, said
from tests.running import run_command

DEMAND, DAY = daily(",A,3"), datetime.date(2026, 3, 2)
TOWN = {"counted": "at_restock", "holds": "waste"}


def read(header, cell, **options):
    return imported(f"sku,on_hand,capacity,{header}\nA,4,60,{cell}\n", DEMAND, date=str(DAY), **options)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("last_counted", "2026-02-27"),
        ("Counted on", "27/02/2026 06:15"),
        ("Gezählt am", "27.02.26"),
        ("count_age", "3"),
    ],
)
def test_the_day_of_a_count_becomes_its_age(header, cell):
    assert items(read(header, cell, date_order="dmy" if "-" not in cell else None))["A"]["count_age"] == 3


def test_the_last_emptying_counts_only_where_there_are_no_sensors():
    assert items(read("Last emptied", "2026-02-27", counted="at_restock"))["A"]["count_age"] == 3
    result = read("Last emptied", "2026-02-27")
    assert "count_age" not in items(result)["A"] and "set counted to at_restock" in said(result)


def test_dates_that_are_missing_ahead_or_ambiguous_are_named():
    faces = "sku,capacity,last_counted\nA,60,2026-02-27\nB,60,\nC,60,2026-03-09\nD,60,soon\nE,9,2026-03-02\n"
    result = imported(faces, DEMAND, date=str(DAY), counted="at_restock")
    assert [(each["on_hand"], each.get("count_age")) for each in items(result).values()] == [
        (60, 3),
        (60, None),
        (60, 0),
        (60, None),
        (9, 0),
    ]
    assert "no date" in odd(result)["faces", 3] and "after the day to plan" in odd(result)["faces", 4]
    assert "not a date" in said(result)
    with pytest.raises(InputError, match="date_order"):
        read("last_counted", "01/02/2026")


def test_the_options_reach_the_request():
    crews = "id=a,zone=x,staff=1,late_chance=0.5,id=b,staff=1"
    warehouse = read("zone", "x", crews=crews, restocks_per_worker=2, late_chance=0.1, count_sd=2).request["warehouse"]
    assert [crew["late_chance"] for crew in warehouse["crews"]] == [0.5, 0.1] and warehouse["defaults"] == {
        "count_sd": 2
    }


def collections(rates, sd, days=364):
    """Each container is emptied every 5 to 9 days, and last of all so many days ago as its number and one."""
    rng, lines = np.random.default_rng(0), ["date,sku,quantity"]
    for number, rate in enumerate(rates):
        back = number + 1
        while back < days:
            gap = int(rng.integers(5, 10))
            lines.append(f"{DAY - datetime.timedelta(back)},bin-{number},{rng.normal(rate, sd * rate, gap).sum():.0f}")
            back += gap
    return "\n".join(lines) + "\n"


def test_what_was_collected_gives_each_containers_rate_spread_and_age():
    faces = "sku,capacity\nbin-0,1000\nbin-1,1000\nbin-2,1000\nnew,1000\n"
    result = imported(faces, collections([50, 100, 200], 0.25), **TOWN)
    found = result.request["warehouse"]["items"]
    assert [each["demand"]["mean"] for each in found] == pytest.approx([50, 100, 200, 100], rel=0.04)
    spreads = [each["demand"].get("sd") or each["demand"]["variance"] ** 0.5 for each in found]
    assert spreads == pytest.approx([12.5, 25, 50, 25], rel=0.25)
    assert [each.get("count_age") for each in found] == [1, 2, 3, None] and "like the median one: new" in said(result)
    assert result.request["warehouse"]["shortage"] == "backlog"


@pytest.mark.slow
def test_a_town_is_planned_and_simulated_from_its_files(tmp_path):
    (tmp_path / "bins.csv").write_text("sku,capacity\nbin-0,1000\nbin-1,1000\nbin-2,1000\n")
    (tmp_path / "found.csv").write_text(collections([50, 100, 300], 0.1))
    flags = [
        "--faces",
        tmp_path / "bins.csv",
        "--demand",
        tmp_path / "found.csv",
        "--counted",
        "at_restock",
        "--holds",
        "waste",
    ]
    printed = run_command("decide", *flags, "--format", "csv").stdout
    assert "bin-2" in printed and "bin-0" not in printed and "full (room for about" in printed
    assert "days_of_cover" in run_command("simulate", *flags, "--days", "7").stdout
    assert "every days" in run_command("policies", *flags).stdout


def test_faces_that_differ_in_their_dates_and_a_date_of_never_are_listed():
    faces = "sku,location,on_hand,capacity,last_counted\nA,x,4,60,2026-02-20\nA,y,4,60,2026-03-01\nB,z,4,60,never\n"
    result = imported(faces, daily(",A,3", ",B,3"), date=str(DAY))
    assert items(result)["A"]["count_age"] == 1
    assert "faces differ" in odd(result)["faces", 2] and "names no day" in odd(result)["faces", 4]
