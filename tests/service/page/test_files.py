"""Making a site from its files on the page, and adding a day's export."""

import csv

import pytest
from playwright.sync_api import expect

from pickface_service.examples.depot import shops_file, transfers_file, weeks_file
from pickface_service.examples.files import demand_file, faces_file
from tests.browsing import HOSTILE
from tests.files import daily
from tests.service.page.sites import planned, steady, stock
from tests.stored import day


def test_from_upload_to_plan_to_download_with_skus_that_stay_text(planner, service):
    files = [text.replace("G-00000", HOSTILE).replace("G-00001", "=A1") for text in (faces_file(), demand_file())]
    files = [text.replace("G-00002", "\u2060=A2") for text in files]
    rows = csv.DictReader(files[0].splitlines())
    files[0] = "sku,on_hand,capacity\n" + "".join(f"{row['sku']},0,{row['capacity']}\n" for row in rows)
    planner.new_site(*files)
    planner.field("Search all").fill("<img")
    planner.press(HOSTILE)
    planner.sees("expected that day", "dialog")
    expect(planner.locator("dialog h2")).to_have_text(HOSTILE)
    planner.look("hostile")
    planner.keyboard.press("Escape")
    planner.field("Search all").fill("")
    rows = planner.downloaded()
    body = service.http.post("/imports", files=dict(zip(["faces", "demand"], files, strict=True))).json()["request"]
    tasks = [("'" * ("=A" in t["sku"]) + t["sku"], t["quantity"]) for t in service.result("/decide", body)["restocks"]]
    assert [(row["sku"], int(row["quantity"])) for row in rows] == tasks
    assert {"'=A1", "'\u2060=A2"} <= {row["sku"] for row in rows} and rows[0]["date"] == day(0)


@pytest.mark.slow
def test_a_refusal_points_at_its_row_and_is_answered_where_it_stands(anyone):
    anyone.new_site("sku,on_hand,capacity\nA,0,30\n", "date,sku,quantity\n03/04/2026,A,9\n")
    alert = anyone.get_by_role("alert")
    expect(alert).to_contain_text("row 2")
    expect(alert).to_contain_text("Set “Dates” to “Day first” or “Month first”")
    expect(alert).to_be_in_viewport()
    anyone.look("refusal")
    alert.get_by_label("Dates").select_option("dmy")
    anyone.press("Use this")
    expect(anyone.title).to_contain_text("4 Apr 2026")
    assert anyone.evaluate("scrollY") == 0


@pytest.mark.slow
def test_errors_use_the_labels_and_a_name_that_is_taken_changes_nothing(planner, service):
    other = planned(service, stock(A=9), steady(A=1))
    before = other.ask("GET")
    planner.new_site("sku,max_flex,capacity\nA,0,30\n", steady(A=1), staff=1)
    alert = planner.get_by_role("alert")
    expect(alert).to_contain_text("Restocks per worker: A crew needs both staff and restocks per")
    planner.type(restocks_per_worker=5)
    planner.press("Make the site and plan")
    expect(alert).to_contain_text("for stock on hand. This row has 'sku', 'max_flex', 'capacity'")
    planner.get_by_label(": max_flex").select_option("on_hand")
    planner.field("Name of the site").fill(other.id.upper())
    planner.press("Make the site and plan")
    expect(alert).to_contain_text("Choose another name")
    assert other.ask("GET") == before


@pytest.mark.slow
def test_a_second_faces_file_joins_the_first_and_a_colleague_gets_their_columns(users):
    files = {"stock": f"Stock report\nThing;Saldo;Note\nA;4;{HOSTILE}\n", "levels": "Thing,Low,Top\nA,0,30\n"}
    planner, colleague = users(), users()
    site = planner.begin_site()
    for name, text in files.items():
        planner.add("faces", **{name: text})
    planner.add("demand", picks=steady(A=12))
    expect(planner.locator(".preview")).to_have_count(3)
    expect(planner.locator(".preview").first).to_be_in_viewport()
    planner.sees("It may mean money")
    choices = [("stock", "Thing", "sku"), ("levels", "Thing", "sku"), ("levels", "Top", "min")]
    for file, header, field in [*choices, ("levels", "Low", "min"), ("levels", "Top", "capacity")]:
        with planner.expect_response("**/preview"):
            planner.get_by_label(f"'{file}.csv': {header}").select_option(field)
    planner.look("preview")
    planner.press("It is right")
    expect(planner.locator(".doubt")).to_have_count(0)
    planner.press("Make the site and plan")
    assert [(row["sku"], row["quantity"]) for row in planner.downloaded()] == [("A", "26")]

    colleague.wait_until(1)
    colleague.open(site)
    colleague.add("faces", levels=files["levels"], stock=files["stock"].replace("A;4", "A;2"))
    colleague.add("demand", picks=steady(0, 0, A=12))
    expect(colleague.get_by_label("'levels.csv': Top")).to_have_value("capacity")
    colleague.press("Take in and plan")
    expect(planner.title).to_contain_text("3 Mar")
    assert [(row["sku"], row["quantity"]) for row in planner.downloaded()] == [("A", "28")]


@pytest.mark.slow
def test_a_column_that_was_chosen_by_position_is_asked_again_when_the_headers_change(planner, service):
    site = planned(service, "sku,capacity,n,n\nA,60,7,3\n", steady(A=12), columns="on_hand=#4")
    planner.wait_until(1)
    planner.open(site)
    planner.export("sku,on_hand,capacity,price\nA,5,60,44\n", steady(0, 0, A=12))
    planner.press("The columns above are right")
    expect(planner.title).to_contain_text("3 Mar")
    assert site.items(1)["A"]["on_hand"] == 5


@pytest.mark.slow
def test_several_questions_are_answered_at_once_and_an_estimate_says_that_it_is_one(anyone):
    lines = ",A,2,CASE,601", ",A,1,EA,Z61", f",A,50,EA,{HOSTILE}", ",A,70,EA,101"
    faces = "sku,On hand,pack_size\nA,0,12\nB,two,1\nC,1,1\n"
    site = anyone.new_site(faces, daily(*lines, header="date,sku,quantity,uom,type"))
    alert = anyone.get_by_role("alert")
    alert.get_by_label("Capacity in days").fill("4")
    expect(alert.get_by_label("Units of measure")).to_have_value("CASE=pack")
    expect(alert.get_by_label("601", exact=True)).to_be_checked()
    expect(alert.locator("tr", has_text=HOSTILE)).to_contain_text("1441%Not known")
    alert.get_by_label("Z61").check()
    anyone.look("answers")
    anyone.press("Use these")
    expect(anyone.rows.first).to_contain_text("about 96")
    attention = anyone.get_by_role("region", name="Needs attention")
    expect(attention).to_contain_text("The capacity of 2 faces is an estimate")
    expect(attention).to_contain_text("28 of 56 rows were excluded")
    assert [(row["sku"], row["capacity"]) for row in anyone.downloaded()] == [("A", "estimated")]
    anyone.unfold("odd rows in your files")
    expect(attention.locator("tr", has_text="two")).to_contain_text("The face is not planned")
    anyone.look("findings")
    anyone.unfold("odd rows in your files")

    anyone.press("A")
    anyone.sees("Capacity, estimated", "dialog")
    anyone.field("What it really holds").fill("50")
    anyone.press("Correct it and plan again")
    expect(anyone.rows.first.locator("[data-title=Units]")).to_have_text("48")
    assert site.ask("GET", "/imports")["estimated_capacities"] == ["C"]


@pytest.mark.slow
def test_how_earlier_files_were_read_is_shown_and_can_be_forgotten(planner, service):
    site = planned(service, stock(A=4), daily(",A,70", step=7), period="week")
    planner.open(site)
    planner.export(stock(A=6), steady(-7, 6, A=10))
    expect(planner.get_by_role("alert").get_by_label("A demand figure covers")).to_have_value("day")
    planner.sees("A demand figure covers “A week”")
    planner.look("remembered")
    planner.press("Forget this")
    expect(planner.button("Forget this")).to_be_hidden()
    planner.press("Take in and plan")
    expect(planner.rows.first).to_contain_text("54")


@pytest.mark.slow
def test_a_face_that_the_export_lacks_can_be_removed_and_its_old_event_stops_nothing(planner, service):
    site = planned(service, stock(A=4, B=50), steady(A=9, B=2))
    site.change(events=[{"name": "sale", "start": day(-20), "skus": ["B"]}])
    planner.wait_until(1)
    planner.open(site)
    planner.add("events", events=f"name,start,sku\nfair,{day(-30)},GONE\n")
    planner.export(stock(A=3), steady(0, 0, A=9))
    planner.press("Remove them")
    planner.press("Remove and plan again")
    expect(planner.button("Remove them")).to_be_hidden()
    expect(planner.get_by_role("button", name="Not restocked")).to_be_hidden()
    expect(planner.rows).to_contain_text(["57"])
    assert list(site.items(1)) == ["A"]


@pytest.mark.slow
def test_a_depot_is_planned_by_the_week_from_its_files(planner):
    planner.begin_site()
    planner.add("faces", shops=shops_file(), transfers=transfers_file())
    planner.add("demand", weeks=weeks_file())
    planner.unfold("How to read")
    planner.unfold("Calendar, waves")
    planner.type(period="week", holding_cost=0.25)
    planner.look("depot-form")
    planner.press("Make the site and plan")
    expect(planner.title).to_have_text("Plan for the week from Mon 2 Mar 2026")
    assert {row["arrives"] for row in planner.downloaded()} == {day(7), day(14)}
    planner.sees("Expected cost this week")
    planner.look("depot-plan")
    planner.press("island-tea")
    planner.sees("expected that week", "dialog")
    planner.press("Close")
    planner.go("Face sizes")
    planner.press("Size the faces")
    planner.sees("cannot be worked out for a site that has")
    planner.go("Savings")
    planner.press("Compare")
    planner.sees("Over 8 weeks")
