"""A site that sends nothing but its daily export."""

import csv
import io
import json

from tests.requests import notices
from tests.running import run_command
from tests.stored import Stored, as_stateless, day


def faces(header="sku,on_hand,capacity,min", rest=",60,10", **on_hand):
    return "\n".join([header, *(f"{sku},{units}{rest}" for sku, units in on_hand.items())]).encode()


def lines(first, **days):
    rows = [f"{day(first + n)},{sku},{units}" for sku, own in days.items() for n, units in enumerate(own) if units]
    return "\n".join(["date,sku,quantity", *rows]).encode()


WEEKS = lines(-14, A=[5] * 14, B=[2] * 14)


def test_a_first_import_plans_as_the_files_do(either):
    files, options = (
        {name: either.get(f"/examples/{name}.csv").content for name in ("faces", "demand")},
        {"staff": "1", "restocks_per_worker": "5"},
    )
    imported, site = either.post("/imports", files=files, data=options).json(), Stored(either)
    assert site.upload(*files.values(), **options)["notices"] == imported["notices"]
    assert site.ask("GET", "/request") == imported["request"]
    assert as_stateless(site.ask("POST", "/decide")) == as_stateless(
        either.post("/decide", json=imported["request"]).json()
    )
    assert site.ask("GET")["current_policy"] == imported["current_policy"]


def test_days_that_overlap_count_once_and_a_face_without_a_row_sold_nothing(http):
    site = Stored(http)
    site.upload(faces(A=30, B=30), WEEKS)
    for _ in range(2):
        told = site.upload(faces(A=23, B=30), lines(-2, A=[1, 4, 7], B=[0, 1]))
    assert (told["date"], told["notices"], told["odd_rows"]) == (day(1), [], [])
    # The first day of an export may be only its end, and a later one has been corrected.
    assert (site.history("A", 1), site.history("B", 1)) == ([5] * 13 + [4, 7], [2] * 13 + [1, 0])
    assert site.items(1)["A"]["on_hand"] == 23


def test_fridays_export_plans_monday(http):
    site = Stored(http)
    site.upload(faces(A=30), lines(-21, A=[5, 5, 5, 5, 5, 0, 0] * 3 + [5] * 4))
    assert site.upload(faces(A=25), lines(4, A=[6]))["date"] == day(7)
    assert site.history("A", 7)[-4:] == [5, 6, 0, 0]


def test_a_site_remembers_how_its_files_are_read_and_keeps_its_own_settings(http):
    site, columns = Stored(http), {"header": "Art,on_hand", "rest": ""}
    site.upload(
        faces(A=30, B=3, **columns),
        WEEKS,
        columns="faces.sku=Art",
        capacity_days="10",
        staff="2",
        restocks_per_worker="9",
        restock_cost="4",
    )
    site.change({"sku": "A", "pack_size": 5}, labour={"staff": 3})
    site.upload(faces(A=1, B=3, **columns), lines(0, A=[40]))
    warehouse = site.warehouse(1)
    assert (warehouse["labour"], warehouse["defaults"]) == ({"staff": 3, "restocks_per_worker": 9}, {"restock_cost": 4})
    assert [(each["capacity"], each.get("pack_size")) for each in warehouse["items"]] == [(50, 5), (20, None)]
    site.upload(faces(A=1, B=3, **columns), lines(0, A=[40]), staff="1")
    assert site.warehouse(1)["labour"] == {"staff": 1, "restocks_per_worker": 9}


def test_a_face_that_an_export_lacks_is_kept_and_gets_no_task(http):
    site = Stored(http)
    site.upload(faces(A=0, B=0), WEEKS)
    assert notices(site.upload(faces(A=0), lines(0, A=[5])))["not_in_the_export"]["skus"] == ["B"]
    assert [task["sku"] for task in site.plan(1)["restocks"]] == ["A"]
    assert site.upload(faces(B=0), lines(0, B=[3]))["notices"] == []
    assert {task["sku"] for task in site.plan(1)["restocks"]} == {"A", "B"}
    assert (site.history("A", 1)[-1], site.history("B", 1)[-1]) == (5, 3)


def test_an_old_export_does_not_pass_as_todays(http):
    site = Stored(http)
    site.upload(faces(A=30, B=30), WEEKS)
    told = site.upload(faces(rest=",99,10", A=1, B=1), lines(-9, A=[5, 5], B=[2, 2]))
    assert (list(notices(told)), told["date"]) == (["old_export"], day(0))
    assert [(each["on_hand"], each["capacity"]) for each in site.items(0).values()] == [(30, 60)] * 2


def test_restocks_are_inferred_from_stock_that_has_risen(http):
    site = Stored(http)
    site.upload(faces(A=3, B=3, C=20), lines(-14, A=[5] * 14, B=[5] * 14, C=[1] * 14))
    site.upload(faces(A=52, B=0, C=20), lines(0, A=[8], B=[8], C=[1]))  # A was filled, B ran short, C had a return.
    report = site.report(trial=False)
    assert (report["tasks"]["restocks"], report["units_short"]["actual"], report["cost"]["actual"]) == (1, 5, 6 + 5 * 2)
    assert report["cost"]["own_rule"] == 2 * 6 and "restocks_inferred" in notices(report)


def test_stock_that_is_exported_again_at_noon_does_not_lose_the_mornings_picks_twice(http):
    site, waves = Stored(http), {"waves": "06:00-12:00,12:00-18:00"}
    site.upload(faces(A=10), lines(-14, A=[5] * 14), **waves)
    site.upload(faces(A=4), lines(-1, A=[5]), date=day(0), time="12:00")
    assert site.items(0, time="12:00")["A"]["on_hand"] == 4
    site.upload(faces(A=2), lines(0, A=[8]))
    assert site.report(trial=False)["cost"]["actual"] == 0


def test_the_command_line_imports_plans_reports_and_backs_up(tmp_path):
    def site(*arguments, fails=False, **more):
        run = run_command("site", *arguments, cwd=tmp_path, **more)
        assert bool(run.returncode) == fails and "Traceback" not in run.stderr, run.stderr
        return run.stderr if fails else run.stdout

    assert "no site 'north'" in site("report", "north", fails=True) and not list(tmp_path.iterdir())
    for stock, demand in (faces(A=3, B=30), WEEKS), (faces(A=52, B=28), lines(0, A=[8], B=[2])):
        (tmp_path / "f.csv").write_bytes(stock), (tmp_path / "d.csv").write_bytes(demand)
        sheet = site("plan", "north", "--faces", "f.csv", "--demand", "d.csv", "--format", "csv")
    assert list(csv.DictReader(io.StringIO(sheet))) == []
    assert "Tasks: 1 planned, 1 followed" in site("report", "north")
    site("change", "north", "-", text_in='{"remove": ["B"]}')
    (tmp_path / "copy").mkdir()
    site("backup", "copy/sites.sqlite")
    site("delete", "north", text_in="y\n")
    assert json.loads(site("report", "north", "--data-dir", "copy", "--format", "json"))["cost"]["actual"] == 6


def test_an_export_with_a_mistyped_year_is_undone_by_the_right_one(http):
    site = Stored(http)
    site.upload(faces(A=30), lines(-14, A=[5] * 14))
    site.upload(faces(A=1), lines(36_524, A=[9]))
    told = site.upload(faces(A=21), lines(0, A=[9]))
    assert (told["date"], told["notices"], site.items(36_600)["A"]["on_hand"]) == (day(1), [], 21)
    assert site.report(trial=False)["end"] == day(0)


SKUS = [f"S{number}" for number in range(30)]


def a_larger_site(http):
    site = Stored(http)
    site.upload(faces(**dict.fromkeys(SKUS, 40)), lines(-28, **dict.fromkeys(SKUS, [5] * 28)))
    return site


def test_a_back_order_or_a_part_of_a_day_erases_nothing(http):
    site, stock = a_larger_site(http), faces(**dict.fromkeys(SKUS, 34))
    site.upload(stock, lines(0, **dict.fromkeys(SKUS, (6,))) + f"\n{day(-20)},S1,2\n{day(-40)},S1,2".encode())
    site.upload(stock, lines(0, S1=[1], S2=[1]))
    site.upload(stock, lines(-1, S1=[1, 1], S2=[1, 1]))
    assert site.history("S1", 1)[-29:] == site.history("S9", 1)[-29:] == [5] * 28 + [6]


def test_this_mornings_first_picks_do_not_make_it_plan_tomorrow(http):
    site = a_larger_site(http)
    told = site.upload(faces(**dict.fromkeys(SKUS, 34)), lines(0, **dict.fromkeys(SKUS, (6,)) | {"S1": [6, 1]}))
    assert (told["date"], "day_begun" in notices(told), site.history("S9", 2)[-2:]) == (day(1), True, [6, None])


def test_a_file_of_an_earlier_day_a_missed_day_and_a_mistyped_id_are_told(http):
    site = Stored(http)
    site.upload(faces(A=30, B=30), WEEKS)
    assert list(notices(site.upload(faces(A=30, B=30), lines(0, A=[5])))) == ["same_stock"]
    assert list(notices(site.upload(faces(A=20, B=30), lines(0, A=[5])))) == ["no_new_day"]
    assert day(1) in notices(site.upload(faces(A=10, B=30), lines(2, A=[5])))["days_missed"]["finding"]
    assert "short_history" in notices(Stored(http).upload(faces(A=10), lines(2, A=[5])))
