"""Several people on one site: the crew's phones, the settings, and the manager's report."""

import re

import pytest
from playwright.sync_api import expect

from tests.browsing import HOSTILE, PHONE
from tests.running import until
from tests.service.page.sites import planned, steady, stock
from tests.stored import day


def card(user, sku):
    return user.get_by_role("listitem", name=sku, exact=True)


def tap(user, sku, name):
    card(user, sku).get_by_role("button", name=name, exact=True).click()


def test_what_one_ticks_off_the_other_sees(users, service):
    site = planned(service, stock(A=0, B=1, C=2), steady(A=9, B=9, C=9))
    planner, worker = users(), users(PHONE)
    planner.open(site)
    worker.open(site, "tasks")
    boxes = [each.bounding_box() for each in (card(worker, "C"), card(worker, "C").get_by_text("Could not"))]
    assert min(boxes[1]["width"], boxes[1]["height"]) >= 48
    tap(worker, "A", "Done")
    tap(worker, "B", "Other quantity")
    worker.get_by_label("How much").fill("24")
    worker.look("quantity")
    worker.keyboard.press("Enter")
    tap(worker, "C", "Could not")
    expect(planner.locator("[data-title=Status]")).to_have_text(["Done", "Done: 24", "Could not"])
    planner.sees("The crew could not do 1 task: C.")
    worker.look("ticked")
    assert card(worker, "C").bounding_box() == boxes[0]
    assert [item["on_hand"] for item in site.items(0).values()] == [60, 25, 2]

    planner.go("Tasks")
    planner.press("Show finished")
    tap(planner, "B", "Undo")
    expect(card(worker, "B").get_by_role("button", name="Done")).to_be_visible()
    assert site.items(0)["B"]["on_hand"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("still_wanted", [True, False])
def test_a_quantity_that_is_typed_while_a_new_plan_is_made_is_booked(users, service, still_wanted):
    site, worker = planned(service, stock(A=0), steady(A=9)), users(PHONE)
    worker.open(site, "tasks")
    tap(worker, "A", "Other quantity")
    worker.get_by_label("How much").fill("600")
    worker.keyboard.press("Enter")
    worker.press("Back")
    tap(worker, "A", "Other quantity")
    worker.get_by_label("How much").fill("7")
    site.change({"sku": "A", "max_today": 50 * still_wanted})
    site.plan(0)
    worker.sees("50 units" if still_wanted else "nothing to do")
    worker.keyboard.press("Enter")
    until(lambda: worker.title.is_visible() and site.items(0)["A"]["on_hand"] == 7)
    assert not site.tasks(status="proposed")


@pytest.mark.slow
def test_a_phone_out_of_range_says_so_and_loses_no_tick_in_silence(users, service):
    site, worker = planned(service, stock(A=0), steady(A=9)), users(PHONE)
    worker.open(site, "tasks")
    expect(card(worker, "A")).to_be_visible()
    worker.context.set_offline(True)
    tap(worker, "A", "Done")
    expect(worker.locator("dialog")).to_contain_text("Not saved: A")
    worker.press("OK")
    expect(worker.locator(".offline")).to_contain_text("Still trying")
    worker.look("offline")
    worker.context.set_offline(False)
    expect(worker.locator(".offline")).to_be_hidden()
    tap(worker, "A", "Done")
    worker.sees("That was all.")
    site.ask("DELETE")
    expect(worker.title).to_have_text("There is no such site")


@pytest.mark.slow
def test_an_example_shares_nothing_with_a_site_of_ones_own(planner, service):
    own = planned(service, "Art,on_hand,capacity\nA,0,30\n", steady(A=9), columns="faces.sku=Art", restock_cost=3)
    own.change(events=[{"name": "sale", "start": day(3)}])
    before = own.ask("GET")
    example = planner.example("Three crews")
    planner.go("Settings")
    frozen = planner.get_by_role("group", name="Crew 3")
    planner.type(frozen, staff=0, max_flex=0)
    planner.press("Save")
    planner.get_by_role("link", name="Plan again").click()
    planner.press("Plan again")
    planner.press("frozen")
    planner.sees("frozen: 0 of 0 minutes")
    assert planner.example("Three crews").id != example.id and own.ask("GET") == before
    planner.go("Settings")
    planner.press("Delete this site")
    planner.press("Delete the site")
    expect(planner.title).to_have_text("Sites")
    assert not planner.evaluate("localStorage.length")


@pytest.mark.slow
def test_settings_are_stored_as_typed_and_keep_the_days_orders(anyone, service):
    site = planned(service, "sku,zone,on_hand,capacity,open_orders\nA,cold,0,30,7\nB,dry,0,30,\n", steady(A=9, B=9))
    anyone.open(site, "settings")
    anyone.press("Add a crew")
    anyone.type(staff=2, restocks_per_worker=7, committed=1, holidays="de-bw", closed_dates=day(9), restock_cost=4)
    anyone.get_by_label("Staff by weekday").check()
    anyone.field("Sun").fill("0")
    anyone.press("Add an event")
    anyone.type(name=HOSTILE, start=day(2), skus="A, nobody")
    anyone.press("Save")
    expect(anyone.get_by_role("alert")).to_contain_text("Event 1, Skus, sku nobody")
    anyone.look("settings-refused")
    anyone.type(skus="A")
    anyone.press("Save")
    anyone.sees("Saved.")
    stored = site.warehouse(0)
    assert stored["labour"] == {"staff_by_weekday": [2] * 6 + [0], "restocks_per_worker": 7, "committed": 1}
    assert (stored["holidays"], stored["closed_dates"]) == ({"country": "DE", "subdivision": "BW"}, [day(9)])
    assert stored["events"] == [{"name": HOSTILE, "start": day(2), "skus": ["A"]}]
    assert (stored["defaults"], stored["items"][0]["open_orders"]) == ({"restock_cost": 4}, 7)

    anyone.press("Add a crew")
    anyone.type(anyone.get_by_role("group", name="Crew 1"), id="cold", zones="COLD")
    anyone.type(id="rest", staff=1, minutes_per_worker=60, holidays="", closed_dates="", restock_cost="")
    for start, end in (("06:00", "12:00"), ("12:00", "18:00")):
        anyone.press("Add a wave")
        anyone.type(start=start, end=end)
    anyone.get_by_role("group", name="Event 1").get_by_role("button", name="Remove").click()
    anyone.press("Save")
    anyone.sees("Saved.")
    stored = site.ask("GET")["warehouse"]
    assert stored["crews"][1] == {"id": "rest", "staff": 1, "minutes_per_worker": 60} and len(stored["waves"]) == 2
    assert not any(stored.get(name) for name in ("labour", "holidays", "closed_dates", "defaults", "events"))


@pytest.mark.slow
def test_a_colleagues_setting_is_never_overwritten(planner, service):
    site = planned(service, stock(A=0), steady(A=9), restock_cost=6)
    planner.open(site, "settings")
    planner.type(restock_cost=7)
    site.change(defaults={"bulk_pick_cost": 9})
    expect(planner.field("Cost of a unit short")).to_have_value("9")
    planner.press("Save")
    planner.sees("Saved.")
    assert site.warehouse(0)["defaults"] == {"restock_cost": 7, "bulk_pick_cost": 9}
    planner.type(restock_cost=8)
    site.change(defaults={"restock_cost": 1})
    planner.sees("A colleague has changed this too: Cost of a restock")
    expect(planner.button("Save")).to_be_disabled()
    planner.press("Discard")
    expect(planner.field("Cost of a restock")).to_have_value("1")


@pytest.mark.slow
@pytest.mark.parametrize("followed", [True, False])
def test_the_report_has_the_apis_figures_and_fits_on_paper(anyone, service, followed):
    sells, levels = {"A": 25, "B": 11, "C": 70}, dict.fromkeys("ABC", 30)
    site = planned(service, stock(**levels), steady(last=-22, **sells), restock_cost=6, bulk_pick_cost=2)
    for number in range(-21, 0):
        tasks = site.plan(number)["restocks"]
        refilled = [site.mark(task, "done")["sku"] for task in tasks] if followed else list("AB" * (number % 5 == 0))
        levels = {sku: max((60 if sku in refilled else levels[sku]) - sells[sku], 0) for sku in levels}
        site.upload(stock(**levels).encode(), steady(number, number, **sells).encode())
    report = site.report()
    saving = report["savings"]["actual_against_own_rule" if followed else "pickface_against_actual"]
    anyone.open(site, "report")
    expect(anyone.locator(".headline")).to_have_text("Yes." if followed else "It would have paid.")
    anyone.sees(f"cost {saving['amount']:,.0f} ({saving['share']:.0%}) less than")
    expect(anyone.rows.first.locator("td")).to_have_text(
        ["What happened", *(f"{report[name]['actual']:,.0f}" for name in ("cost", "units_short"))]
    )
    anyone.look(f"report-{followed}")
    paper = " ".join(sheets := anyone.printed(f"report-{followed}"))
    assert len(sheets) <= 2 and site.id in paper and "Where shortages cost most" in paper
    assert not re.search("Settings Jobs|Print|First day", paper)
    anyone.type(start=day(-3))
    expect(anyone.locator(".headline")).to_be_hidden()
    anyone.press("Show")
    expect(anyone.locator(".headline")).to_have_text("Too early to tell.")
