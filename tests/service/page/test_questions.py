"""The longer questions on the page, and the jobs that answer them."""

import pytest
from playwright.sync_api import expect

from tests.browsing import HOSTILE
from tests.running import Service
from tests.service.page.sites import planned, steady, stock


@pytest.mark.slow
def test_every_view_of_the_sample_files(anyone):
    anyone.open()
    anyone.look("sites")
    anyone.get_by_role("link", name="New site from files").click()
    anyone.look("new-site")
    anyone.example("Sample files")
    expect(anyone.title).to_have_text("Plan for Mon 9 Mar 2026")
    anyone.look("today")
    anyone.get_by_role("button", name="Not restocked").click()
    anyone.rows.first.get_by_role("button").click()
    anyone.sees("expected that day", "dialog")
    anyone.sees("No restock today", "dialog")
    anyone.look("face")
    anyone.press("Close")
    for view, name in (("Tasks", "tasks"), ("Did it work?", "no-report"), ("Settings", "settings")):
        anyone.go(view)
        expect(anyone.locator(".activity")).to_be_hidden()
        anyone.look(name)
    questions = [
        ("Crew size", {"days": 14}, "Compare crew sizes", "A staff of 1 costs least"),
        ("Min/max", {}, "Set levels", "1 to 50 of 60"),
        ("Face sizes", {"max_changes": 12}, "Size the faces", "With 12 changes you save"),
        ("Savings", {"weeks": 4}, "Compare", "less than your rule. "),
    ]
    for view, values, action, outcome in questions:
        anyone.go(view)
        anyone.type(**values)
        anyone.press(action)
        anyone.sees(outcome)
        anyone.look(view.split()[0].replace("/", "").lower() + "-result")
    for place, outcome in enumerate(["Your rule", "With 12 changes you save", "1 to 50 of 60", "A staff of 1"]):
        anyone.go("Jobs")
        if not place:
            anyone.look("jobs")
        anyone.rows.nth(place).get_by_role("link", name="Open").click()
        anyone.sees(outcome)
        anyone.look(f"job-{place}")


@pytest.mark.slow
def test_a_result_goes_when_its_inputs_or_its_site_change(planner, service):
    site = planned(service, stock(A=5), steady(A=12))
    planner.open(site, "savings")
    verdict = planner.seen(".verdict")
    planner.type(weeks=1)
    with planner.expect_request("**/simulations") as sent:
        planner.press("Compare")
    body = sent.value.post_data_json
    assert (body["replay_days"], body["deciders"][0]["values"]) == (7, [{"sku": "A", "reorder_below": 5}])
    expect(verdict).to_contain_text("Over 7 days")
    planner.type(weeks=2)
    expect(verdict).to_be_hidden()
    planner.type(weeks=1)
    expect(verdict).to_be_visible()
    site.change(defaults={"restock_cost": 1})
    planner.sees("have changed since the last result")
    expect(verdict).to_be_hidden()


@pytest.mark.slow
def test_the_levels_to_download_are_those_of_the_api(planner, service):
    site = planned(service, "sku,on_hand,capacity\n=B,0,30\nA,5,90\n", steady(**{"A": 20, "=B": 4}))
    planner.open(site, "levels")
    planner.press("Set levels")
    values = service.result(f"{site.path}/policies", {})["values"]
    assert [(row["sku"], int(row["reorder_below"]), int(row["fill_to"])) for row in planner.downloaded()] == [
        (sku, levels["reorder_below"], levels["fill_to"]) for sku, levels in zip(["'=B", "A"], values, strict=True)
    ]


@pytest.mark.slow
def test_sizes_are_advised_downloaded_and_replayed_beside_the_old(planner, service):
    faces = f"sku,on_hand,capacity,Length,Width,Height\n{HOSTILE},5,5,1,2,1\nslow,90,95,2,1,1\n"
    demand = steady(**{HOSTILE: 16, "slow": 1})
    planner.open(planned(service, faces, demand, restock_cost=6, bulk_pick_cost=2), "sizes")
    planner.unfold("Standard sizes")
    planner.press("Add a bin")
    planner.type(id="large", volume=160, count=1)
    planner.press("Size the faces")
    rows = [(row["sku"], row["capacity"], row["bin"]) for row in planner.downloaded()]
    assert rows == [("slow", "0", ""), (HOSTILE, "80", "large")]
    planner.type(weeks=2)
    planner.press("Replay with both sizes")
    # The old face lacks 11 units a day and takes 13 restocks. The new takes 3, and "slow" comes from bulk.
    saving = (14 * 11 * 2 + 13 * 6) - (3 * 6 + 14 * 2)
    planner.sees(f"Over 14 days, the new sizes cost {saving} (")
    planner.look("sizes-replayed")


@pytest.mark.slow
def test_a_job_outlives_polls_that_fail(planner, service):
    planner.open(planned(service, stock(A=5), steady(A=12)), "levels")
    planner.route("**/jobs/*", lambda route: route.abort())
    planner.route("**/jobs/*/result", lambda route: route.abort())
    planner.press("Set levels")
    expect(planner.locator(".activity")).to_contain_text("still trying")
    expect(planner.locator(".activity")).to_be_in_viewport()
    planner.unroute_all()
    expect(planner.rows).to_have_count(1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("route", "more", "text"), [("/decide", {}, "A-220"), ("/forecasts", {"days": 3}, "Over 3 days")]
)
def test_an_engineers_job_can_be_opened(planner, service, route, more, text):
    job = service.submit(route, service.http.get("/examples/small-warehouse").json() | more)
    service.job_with(job, "succeeded")
    planner.goto(f"{service.url}/#/jobs/{job.rpartition('/')[2]}")
    planner.sees(text)


@pytest.mark.slow
def test_the_list_of_jobs_has_them_all_and_never_moves_under_the_focus(users, tmp_path):
    with Service(tmp_path, "--workers", 0, ready=False) as service:
        body, planner = service.http.get("/examples/small-warehouse").json(), users(at=service)
        jobs = [service.submit("/forecasts", body | {"days": days}) for days in range(1, 53)]
        planner.goto(f"{service.url}/#/jobs")
        planner.button("Cancel").first.focus()
        colleagues = service.submit("/policies", body)
        planner.context.set_offline(True)
        expect(planner.locator(".offline")).to_be_visible()
        planner.context.set_offline(False)
        expect(planner.button("Show 1 newer job")).to_be_visible()
        planner.keyboard.press("Enter")
        planner.press("Cancel the job")
        expect(planner.rows.first).to_contain_text("Cancelled")
        assert [service.http.get(job).json()["status"] for job in (jobs[-1], colleagues)] == ["cancelled", "queued"]
        planner.press("Show 1 newer job")
        expect(planner.rows.first).to_contain_text("Min/max levels")
        planner.press("Next")
        expect(planner.rows).to_have_count(3)
