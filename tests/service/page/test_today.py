"""The plan on the page: what it says of itself, its lists, and its paper."""

import re

import pytest
from playwright.sync_api import expect

from pickface_service.examples.files import demand_file, events_file, faces_file
from tests.browsing import HOSTILE
from tests.files import daily
from tests.service.page.sites import planned, steady, stock
from tests.stored import day


def test_a_plan_says_what_it_was_made_from_and_when_it_is_stale(planner):
    site, stale = planner.new_site(stock(A=3), steady(A=9)), planner.seen(".stale")
    expect(planner.seen(".origin")).to_have_text(
        re.compile("Made .* from faces.csv, demand.csv.* up to Sun 1 Mar 2026")
    )
    expect(stale).to_be_hidden()
    site.change(defaults={"restock_cost": 5})
    expect(stale).to_contain_text("have changed since it was made")
    planner.look("stale")
    planner.press("Plan again")
    expect(stale).to_be_hidden()
    planner.wait_until(1, "00:01")
    expect(stale).to_contain_text("Its day is over")


@pytest.mark.slow
def test_last_weeks_export_does_not_pass_as_todays(planner):
    site, stale = planner.new_site(stock(A=3), steady(last=-8, A=9)), planner.seen(".stale")
    expect(stale).to_contain_text("Its day is over")
    planner.type(date=day(0))
    planner.press("Plan again")
    expect(stale).to_contain_text("no picks of the 7 days before it")
    planner.export(stock(A=5), steady(A=9))
    expect(stale).to_be_hidden()
    plans = site.ask("GET", "/plans")["total"]
    planner.export(stock(A=3), steady(last=-8, A=9))
    planner.sees("This export is for Mon 23 Feb 2026", ".attention")
    assert site.ask("GET", "/plans")["total"] == plans


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "title"), [("No, plan the rest of today", "2 Mar"), ("Yes, plan the next day", "3 Mar")]
)
def test_an_export_with_todays_picks_asks_whether_today_is_over(planner, service, answer, title):
    planner.open(planned(service, stock(A=8), steady(A=9)))
    planner.export(stock(A=2), steady(-1, 0, A=6))
    planner.press(answer)
    expect(planner.rows.first).to_contain_text("2 left")
    expect(planner.title).to_contain_text(title)


@pytest.mark.slow
def test_faces_at_risk_open_tasks_and_overload_are_shown_and_a_search_covers_them_all(planner, service):
    faces = "sku,on_hand,capacity,incoming,open_orders\nsmall,0,60,,\nlate,0,90,48,30\nA,0,10,,\nB,0,10,,\nfull,9,9,,\n"
    demand = steady(small=70, late=10, A=10, B=10, full=1)
    planner.open(planned(service, faces, demand, staff=1, restocks_per_worker=1))
    planner.field("Search all").fill("FULL")
    expect(planner.button("Not restocked (1)")).to_have_attribute("aria-pressed", "true")
    planner.field("Search all").fill("")
    planner.press("At risk (3)")
    expect(planner.rows.filter(has_text="small")).to_contain_text("Face too small")
    expect(planner.rows.filter(has_text="No labour")).to_have_count(2)
    planner.look("at-risk")
    planner.press("small")
    planner.sees("Restock 60 units, priority 1.", "dialog")
    planner.press("Close")
    planner.press("Under way (1)")
    assert [(row["sku"], row["advice"]) for row in planner.downloaded()] == [("late", "hurry")]
    planner.go("Crew size")
    planner.sees("On 14 of the next 14 days")
    planner.unfold("Day by day")
    expect(planner.rows.first.locator("td")).to_have_text(["Mon 2 Mar", "3", "1", "2", "1"])


@pytest.mark.slow
def test_a_long_list_is_sorted_and_printed_whole_with_its_heads_and_its_filter(planner, service):
    skus = [f"S{number}" for number in range(1_300)]
    planner.open(planned(service, stock(**dict.fromkeys(skus, 0)), steady(-7, **dict.fromkeys(skus, 9))))
    expect(planner.rows).to_have_count(50)
    planner.locator("th").get_by_text("Sku").click(click_count=2, delay=50)
    expect(planner.rows.first).to_contain_text("S1299")
    planner.field("Search all").fill("s12")
    planner.sees("1 to 50 of 111")
    sheets = planner.printed("filtered")
    assert len(sheets) > 1 and len(re.findall(r"S12\d*", " ".join(sheets))) == 111
    for sheet in sheets:
        assert "tasks for Mon 2 Mar 2026" in sheet and "by “s12”: 111 of 1,300 rows" in sheet and "Sku Packs" in sheet


@pytest.mark.slow
def test_each_crew_gets_its_own_list_to_print_in_walking_order(planner, service):
    rows = ["A,C10,Chilled,0,60", "B,C9,chilled,0,90", "C,C11,frozen,0,30", "D,C8,FROZEN,0,30", "E,D1,dry,0,60"]
    faces = "\n".join(["sku,location,zone,on_hand,capacity", *rows, "F,D2,CHILLED,60,60"])
    crews = "id=cold,zone=chilled,zone=Frozen,staff=1,id=rest,staff=1"
    site = planned(service, faces, steady(A=30, B=9, C=20, D=9, E=9, F=1), crews=crews, minutes_per_worker=30)
    planner.open(site)
    expect(planner.rows).to_have_count(5)
    planner.look("crews")
    cold, rest = planner.printed("crews")
    assert "cold: 24 of 30 minutes" in cold and re.findall(r"C\d+", cold) == ["C8", "C9", "C10", "C11"]
    assert "rest: 6 of 30 minutes" in rest
    planner.press("cold")
    assert [row["location"] for row in planner.downloaded()] == ["C8", "C9", "C10", "C11"]
    expect(planner.button("Not restocked (1)")).to_be_visible()
    planner.go("Tasks")
    planner.press("cold")
    expect(planner.locator(".task strong:first-child")).to_have_text(["C8", "C9", "C10", "C11"])
    expect(planner.get_by_label("Zone").locator("option")).to_have_count(3)
    planner.get_by_label("Zone").select_option("FROZEN")
    planner.reload()
    expect(planner.locator(".task strong:first-child")).to_have_text(["C8", "C11"])


@pytest.mark.slow
def test_a_day_in_waves_plans_the_one_that_is_going_on(planner):
    faces = "sku,on_hand,capacity,open_orders\nA,2,20,9\nB,15,20,1\n"
    lines = daily(" 07:00,A,2", " 10:00,A,9", " 10:30,B,1", " 14:00,B,3", days=30)
    waves = {"waves": "06:00-09:00, 09:00-12:00, 12:00-15:00", "orders_known": "true", "time": "09:00"}
    site = planner.new_site(faces, lines, staff=1, restocks_per_worker=3, **waves)
    expect(planner.title).to_have_text("Plan for Mon 2 Mar 2026, 09:00 to 12:00")
    expect(planner.rows.first).to_contain_text("Will run short in this wave: 2 left, 9 ordered")
    first = planner.get_by_role("region", name="Waves").locator("tbody tr").first
    expect(first.locator("td")).to_have_text(["09:00 to 12:00 (this plan)", "10", "1", "1", "1"])
    assert [(row["date"], row["wave"]) for row in planner.downloaded()] == [(day(0), "09:00-12:00")]
    planner.look("wave")
    planner.go("Settings")
    planner.type(staff=2)
    planner.press("Save")
    planner.sees("Saved.")
    assert site.items(0, time="09:00")["A"]["open_orders"] == 9
    planner.go("Today")
    planner.wait_until(0, "12:05")
    planner.sees("Its wave is over")
    planner.press("Plan again")
    expect(planner.title).to_contain_text("12:00 to 15:00")
    planner.go("Min/max")
    planner.press("Set levels")
    planner.sees("Reserve", "thead")
    planner.go("Savings")
    expect(planner.field("Your rule today")).to_have_value("orders")
    planner.press("Compare")
    planner.sees("Over 14 days")


@pytest.mark.slow
def test_a_face_shows_its_calendar_and_a_planner_adds_an_event(planner):
    site = planner.begin_site()
    planner.add("faces", faces=faces_file())
    planner.add("demand", demand=demand_file())
    planner.add("events", events=events_file().replace("spring offer", HOSTILE))
    planner.unfold("Calendar, waves")
    planner.type(holidays="DE-BW")
    planner.press("Make the site and plan")
    link = planner.rows.filter(has_text=f"ahead of {HOSTILE}, with 2.5 times").first.get_by_role("button")
    sku = link.inner_text()
    link.click()
    marked = ["Epiphany, Tue 6 Jan", f"{HOSTILE}, Wed 4 Mar to Tue 10 Mar. 2.50 times", "late"]
    expect(planner.locator("dialog li")).to_contain_text(marked)
    planner.unfold("Add an event")
    planner.type(name="trade fair", factor=9)
    planner.look("face-calendar")
    planner.press("Add it and plan again")
    expect(planner.rows.filter(has_text=sku)).to_contain_text("for trade fair, with 9.0 times")
    assert site.warehouse(0)["events"][-1] == {"name": "trade fair", "start": day(0), "skus": [sku], "factor": 9}


@pytest.mark.slow
def test_a_waste_collector_reads_nothing_of_stock(anyone):
    def look(name):
        anyone.look(f"waste-{name}")
        text = " ".join(anyone.seen("main > *, dialog, nav").all_inner_texts())
        assert re.findall(r"(?i)\b(restock\w*|short\w*|faces?|skus?|packs?|picks?|picked)\b.{0,30}", text) == []

    anyone.example("Town without sensors")
    expect(anyone.rows.first).to_contain_text("% full")
    look("today")
    anyone.rows.first.get_by_role("button").click()
    anyone.sees("expected that day", "dialog")
    look("container")
    anyone.press("Close")
    anyone.go("Tasks")
    anyone.button("Done").first.click()
    anyone.sees("Undo")
    look("tasks")
    views = [
        ("Did it work?", "Show", "Emptyings"),
        ("Min/max", "Set levels", "bin-0"),
        ("Savings", "Compare", "Over 56"),
    ]
    for view, action, outcome in views:
        anyone.go(view)
        anyone.press(action)
        anyone.sees(outcome)
        look(action.split()[0].lower())
    for view in ("Crew size", "Container sizes", "Settings"):
        anyone.go(view)
        look(view.split()[0].lower())
