"""The page in a real Chromium. Set PICKFACE_SCREENSHOTS to a folder to keep a picture of every view."""

import csv
import datetime
import os
import re
import shutil
from contextlib import closing

import pytest
from playwright.sync_api import expect, sync_playwright

from pickface_service.examples.depot import shops_file, transfers_file, weeks_file
from pickface_service.examples.files import demand_file, events_file, faces_file
from tests.files import daily
from tests.proxies import prefix_proxy
from tests.running import Service

HOSTILE = "<img src=x onerror=alert(1)>"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The page's tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def page(browser):
    """It fails a test on a dialog, on a request to another host, and on a console error that was not expected.

    A test with a server of its own closes the page first, since the browser asks for an icon whenever it likes.
    """
    page, trouble = browser.new_page(viewport={"width": 1180, "height": 760}), []
    page.expected_errors = []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: "//127.0.0.1:" in request.url or trouble.append(request.url))
    yield page
    page.close()
    assert [each for each in trouble if not any(f"status of {status}" in each for status in page.expected_errors)] == []


def picture(page, name):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    if folder := os.environ.get("PICKFACE_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png")


def choose(page, name, **files):
    listed = [{"name": f"{stem}.csv", "mimeType": "text/csv", "buffer": text.encode()} for stem, text in files.items()]
    page.set_input_files(f"[name={name}]", listed)


def upload(page, faces, demand, **fields):
    choose(page, "faces", faces=faces)
    choose(page, "demand", demand=demand)
    for label, value in fields.items():
        page.fill(f"#site-form [name={label}]", str(value))
    page.get_by_role("button", name="Make today").click()


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    return list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))


def steady_demand(**daily):
    days = [datetime.date(2026, 3, 1) - datetime.timedelta(back) for back in range(56)]
    return "date,sku,quantity\n" + "".join(f"{day},{sku},{units}\n" for day in days for sku, units in daily.items())


def test_from_upload_to_plan_to_download_with_skus_that_stay_text(page, service):
    files = [text.replace("G-00000", HOSTILE).replace("G-00001", "=A1") for text in (faces_file(), demand_file())]
    files = [text.replace("G-00002", "\u2060=A2") for text in files]
    files[0] = "sku,on_hand,capacity\n" + "".join(
        f"{row['sku']},0,{row['capacity']}\n" for row in csv.DictReader(files[0].splitlines())
    )
    page.goto(service.url)
    upload(page, *files)
    page.get_by_role("button", name=HOSTILE).click()
    expect(page.locator("#face-note")).to_contain_text("expected today")
    expect(page.locator("#face-title")).to_have_text(HOSTILE)
    page.keyboard.press("Escape")
    assert page.locator("img").count() == 0
    rows = downloaded(page)
    body = service.http.post("/imports", files=dict(zip(["faces", "demand"], files, strict=True))).json()["request"]
    tasks = service.result("/decide", body)["restocks"]
    assert [(row["sku"], int(row["quantity"])) for row in rows] == [
        ("'" * ("=A" in t["sku"]) + t["sku"], t["quantity"]) for t in tasks
    ]
    assert {"'=A1", "'\u2060=A2"} <= {row["sku"] for row in rows}


@pytest.mark.slow
@pytest.mark.parametrize("width", [1180, 768])
def test_every_view_of_the_sample_files(page, service, width):
    page.set_viewport_size({"width": width, "height": 760 if width > 800 else 1024})
    page.goto(service.url)
    sample = page.get_by_role("button", name="Sample files")
    sample.wait_for()
    picture(page, f"site-{width}")
    sample.press("Enter")
    expect(page.locator("#plan-title")).to_contain_text("2 Mar 2026")
    picture(page, f"plan-{width}")
    page.get_by_role("button", name="Not restocked").click()
    page.locator("#plan-table td button").first.click()
    expect(page.locator("#face-note")).to_contain_text("expected today")
    expect(page.locator("#face-verdict")).to_contain_text("No restock today")
    picture(page, f"face-{width}")
    page.keyboard.press("Escape")

    page.get_by_role("link", name="Crew").click()
    page.get_by_label("Days to cover").fill("14")
    page.get_by_role("button", name="Compare crew sizes").click()
    expect(page.locator("#staffing-verdict")).to_contain_text("A staff of 1 costs least")
    picture(page, f"crew-{width}")

    page.get_by_role("link", name="Min/max").click()
    page.get_by_role("button", name="Set levels").click()
    expect(page.locator("#levels-table tbody tr")).to_have_count(60)
    picture(page, f"levels-{width}")

    page.get_by_role("link", name="Face sizes").click()
    page.get_by_label("Most changes").fill("12")
    page.get_by_role("button", name="Size the faces").click()
    expect(page.locator("#sizes-verdict")).to_contain_text("With 12 changes you save")
    picture(page, f"sizes-{width}")

    page.get_by_role("link", name="Savings").click()
    page.get_by_label("Weeks", exact=True).fill("4")
    page.get_by_role("button", name="Compare", exact=True).click()
    expect(page.locator("#replay-verdict")).to_contain_text("less than your rule. The 95% interval")
    picture(page, f"replay-{width}")
    page.get_by_role("link", name="Jobs").click()
    expect(page.locator("#jobs-table")).to_contain_text("Simulation")
    picture(page, f"jobs-{width}")


@pytest.mark.slow
def test_an_import_problem_points_at_its_row_and_an_option_settles_it(page, service):
    page.expected_errors.append(422)
    page.goto(service.url)
    upload(page, "sku,on_hand,capacity\nA,0,30\n", "date,sku,quantity\n03/04/2026,A,9\n")
    expect(page.get_by_role("alert")).to_contain_text("Demand file, row 2")
    expect(page.get_by_role("alert")).to_contain_text("Set “Dates” to “Day first” or “Month first”")
    picture(page, "problem")
    page.get_by_role("alert").get_by_label("Dates").select_option("dmy")
    page.get_by_role("button", name="Use this").click()
    expect(page.locator("#plan-title")).to_contain_text("4 Apr 2026")


@pytest.mark.slow
def test_unmet_faces_open_tasks_and_overload_are_shown(page, service):
    faces = "sku,on_hand,capacity,incoming,open_orders\nsmall,0,60,,\nlate,0,90,48,30\nA,0,10,,\nB,0,10,,\n"
    page.goto(service.url)
    upload(page, faces, steady_demand(small=70, late=10, A=10, B=10), staff=1, restocks_per_worker=1)
    page.get_by_role("button", name="Unmet (3)").click()
    row = page.locator("#plan-table tr", has_text="small")
    expect(row).to_contain_text("Face too small")
    expect(row).to_contain_text("about 10 short")
    expect(page.locator("#plan-table tr", has_text="No labour")).to_have_count(2)
    picture(page, "unmet")
    row.get_by_role("button").click()
    expect(page.locator("#face-verdict")).to_contain_text("Restock 60 units, priority 1.")
    expect(page.locator("#face-note")).to_contain_text("expected today")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Open tasks (1)").click()
    assert [(row["sku"], row["advice"]) for row in downloaded(page)] == [("late", "hurry")]

    page.get_by_role("link", name="Crew").click()
    expect(page.locator("#workload-verdict")).to_contain_text("On 14 of the next 14 days")
    page.get_by_text("Day by day").click()
    expect(page.locator("#workload-table tbody tr").first.locator("td")).to_have_text(["Mon 2 Mar", "3", "1", "2", "1"])
    picture(page, "overload")


@pytest.mark.slow
def test_a_roster_is_planned_with_and_settings_outlive_an_example(page, service):
    page.goto(service.url)
    page.get_by_label("Staff by weekday").check()
    page.get_by_label("Mon", exact=True).fill("0")
    files = "sku,on_hand,capacity\nA,0,30\n", steady_demand(A=10)
    upload(page, *files, restocks_per_worker=7, date="2026-03-02")
    page.get_by_role("button", name="Unmet (1)").click()
    expect(page.locator("#plan-table")).to_contain_text("there is no crew today")
    assert "_" not in page.locator("#plan-warnings").text_content()

    page.goto(service.url)
    picture(page, "roster")
    expect(page.get_by_label("Day to plan")).to_have_value("")
    page.get_by_role("button", name="Small warehouse").click()
    expect(page.locator("#plan-table")).to_contain_text("A-220")
    page.get_by_role("link", name="Site", exact=True).click()
    upload(page, *files)
    expect(page.get_by_role("button", name="Tasks (0)")).to_be_visible()
    page.goto(service.url)
    expect(page.get_by_label("Mon", exact=True)).to_have_value("0")
    expect(page.get_by_label("Restocks per worker")).to_have_value("7")
    page.get_by_role("button", name="Forget them").click()
    page.reload()
    expect(page.get_by_label("Restocks per worker")).to_have_value("")
    expect(page.get_by_label("Staff by weekday")).not_to_be_checked()


@pytest.mark.slow
def test_the_levels_to_download_are_those_of_the_api(page, service):
    files = {"faces": "sku,on_hand,capacity\n=B,0,30\nA,5,90\n", "demand": steady_demand(**{"A": 20, "=B": 4})}
    page.goto(service.url)
    upload(page, **files)
    expect(page.locator("#plan-title")).to_contain_text("2 Mar")
    page.get_by_role("link", name="Min/max").click()
    page.get_by_role("button", name="Set levels").click()
    values = service.result("/policies", service.http.post("/imports", files=files).json()["request"])["values"]
    assert [(row["sku"], int(row["reorder_below"]), int(row["fill_to"])) for row in downloaded(page)] == [
        (sku, levels["reorder_below"], levels["fill_to"]) for sku, levels in zip(["'=B", "A"], values, strict=True)
    ]


@pytest.mark.slow
def test_sizes_are_advised_downloaded_and_replayed_beside_the_old(page, service):
    faces = f"sku,on_hand,capacity,Length,Width,Height\n{HOSTILE},5,5,1,2,1\nslow,90,95,2,1,1\n"
    page.goto(service.url)
    upload(page, faces, steady_demand(**{HOSTILE: 16, "slow": 1}), restock_cost=6, bulk_pick_cost=2)
    expect(page.locator("#plan-title")).to_contain_text("2 Mar 2026")
    page.get_by_role("link", name="Face sizes").click()
    page.get_by_role("button", name="Add a bin").click()
    for label, value in {"Bin": "large", "Volume": "160", "Count": "1"}.items():
        page.locator("#bin-rows").get_by_role("textbox" if label == "Bin" else "spinbutton", name=label).fill(value)
    page.get_by_role("button", name="Size the faces").click()
    expect(page.locator("#sizes-table tbody tr")).to_have_count(2)
    rows = [(row["sku"], row["capacity"], row["bin"]) for row in downloaded(page)]
    assert rows == [("slow", "0", ""), (HOSTILE, "80", "large")] and page.locator("img").count() == 0

    page.get_by_label("Weeks to replay").fill("2")
    page.get_by_role("button", name="Replay with both sizes").click()
    # The old face lacks 11 units a day and takes 13 restocks. The new takes 3, and "slow" comes from bulk.
    saving = (14 * 11 * 2 + 13 * 6) - (3 * 6 + 14 * 2)
    expect(page.locator("#sizes-replay-verdict")).to_contain_text(f"Over 14 days, the new sizes cost {saving} (")
    picture(page, "sizes-replayed")


@pytest.mark.slow
def test_errors_use_the_labels_and_quote_the_file_as_it_is(page, service):
    page.expected_errors.append(422)
    page.goto(service.url)
    upload(page, "sku,max_flex,capacity\nA,0,30\n", steady_demand(A=1), staff=1)
    expect(page.get_by_role("alert")).to_contain_text("Restocks per worker: A crew needs both staff and restocks per")
    page.get_by_label("Restocks per worker").fill("5")
    page.get_by_role("button", name="Make today").click()
    expect(page.get_by_role("alert")).to_contain_text("for stock on hand. This row has 'sku', 'max_flex', 'capacity'")
    page.get_by_label("Other headers").fill("on hand=max_flex")
    page.get_by_role("button", name="Make today").click()
    expect(page.locator("#plan-title")).to_contain_text("2 Mar")


@pytest.mark.slow
def test_ten_thousand_rows_are_searched_sorted_and_printed_whole(page, service):
    skus = [f"S{number}" for number in range(10_000)]
    page.goto(service.url)
    faces, demand = ("".join(line.format(sku) for sku in skus) for line in ("{},0,30\n", "2026-03-01,{},9\n"))
    upload(page, f"sku,on_hand,capacity\n{faces}", f"date,sku,quantity\n{demand}")
    rows, by_sku = page.locator("#plan-table tbody tr"), page.get_by_role("button", name="Sku")
    expect(rows).to_have_count(100)
    by_sku.click()
    by_sku.click()
    expect(rows.first).to_contain_text("S9999")
    page.get_by_label("Search").fill("s12")
    expect(page.locator("#plan-table")).to_contain_text("1 to 100 of 111")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(rows).to_have_count(111)


@pytest.mark.slow
def test_a_key_is_asked_for_and_a_job_can_be_cancelled(page, tmp_path):
    page.expected_errors.append(401)
    with Service(tmp_path, "--workers", 0, ready=False, PICKFACE_API_KEYS="open-sesame") as service, closing(page):
        page.goto(service.url)
        page.get_by_label("Key", exact=True).fill("open-sesame")
        picture(page, "key")
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Small warehouse").click()
        expect(page.locator("#plan-table")).to_contain_text("A-220")
        page.get_by_role("link", name="Savings").click()
        page.get_by_role("button", name="Compare", exact=True).click()
        expect(page.locator("#activity")).to_contain_text("waiting for a worker")
        picture(page, "waiting")
        page.locator("#activity").get_by_role("button", name="Cancel").click()
        expect(page.locator("#activity")).to_be_empty()
        page.get_by_role("link", name="Jobs").click()
        expect(page.locator("#jobs-table")).to_contain_text("cancelled")


@pytest.mark.slow
def test_the_api_reference_needs_no_internet(page, service):
    page.goto(f"{service.url}/docs")
    expect(page.get_by_text("/simulations").first).to_be_visible()


@pytest.mark.slow
def test_the_page_and_the_reference_work_behind_a_proxys_prefix(page, tmp_path):
    with (
        Service(tmp_path, "--workers", 1, "--root-path", "/wms") as service,
        prefix_proxy("/wms", service.url) as proxy,
        closing(page),
    ):
        page.goto(f"http://127.0.0.1:{proxy.server_port}/wms")
        page.get_by_role("button", name="Small warehouse").click()
        page.get_by_role("button", name="A-220").click()
        expect(page.locator("#face-note")).to_contain_text("expected today")
        page.keyboard.press("Escape")
        page.get_by_role("link", name="Jobs").click()
        page.get_by_role("button", name="Delete").click()
        expect(page.locator("#jobs-table")).to_contain_text("There are no jobs")
        page.get_by_role("link", name="API", exact=True).click()
        expect(page.get_by_text("/simulations").first).to_be_visible()


def test_another_sites_page_cannot_post_a_job(page, service):
    before = service.http.get("/jobs").json()["total"]
    page.expected_errors += [403, 404]
    with prefix_proxy("/nothing", service.url) as other, closing(page):
        page.goto(f"http://127.0.0.1:{other.server_port}/other")
        with page.expect_response("**/policies") as answer:
            post = "([url, body]) => fetch(url, {method: 'POST', mode: 'no-cors', body}).catch(() => {}).then(() => 0)"
            page.evaluate(post, [f"{service.url}/policies", service.http.get("/examples/small-warehouse").text])
    assert (answer.value.status, service.http.get("/jobs").json()["total"]) == (403, before)


@pytest.mark.slow
def test_columns_are_corrected_from_lists_and_remembered(page, service):
    page.expected_errors.append(422)

    files = {"stock": f"Stock report\nThing;Saldo;Note\nA;4;{HOSTILE}\n", "levels": "Thing,Low,Top\nA,0,30\n"}

    def give(turn=1):
        page.goto(service.url)
        choose(page, "faces", **dict(list(files.items())[::turn]))
        choose(page, "demand", picks=steady_demand(A=12))
        expect(page.locator("#preview table")).to_have_count(3)

    give()
    expect(page.locator("#preview")).to_contain_text("It may mean money")
    page.get_by_role("button", name="Make today").click()
    page.get_by_role("button", name="Choose the columns from lists").click()
    for file, header, field in [("stock", "Thing", "sku"), ("levels", "Thing", "sku"), ("levels", "Top", "min")]:
        with page.expect_response("**/preview"):
            page.get_by_label(f"'{file}.csv': {header}").select_option(field)
    page.get_by_label("'levels.csv': Low").select_option("min")
    page.get_by_label("'levels.csv': Top").select_option("capacity")
    picture(page, "preview")
    page.get_by_role("button", name="It is right").click()
    expect(page.locator("#preview")).not_to_contain_text("It may mean money")
    assert page.locator("img").count() == 0

    give(turn=-1)
    expect(page.get_by_label("'levels.csv': Top")).to_have_value("capacity")
    page.get_by_role("button", name="Make today").click()
    assert [(row["sku"], row["quantity"]) for row in downloaded(page)] == [("A", "26")]
    page.get_by_role("link", name="Savings").click()
    expect(page.get_by_label("Your rule today")).to_have_value("own")
    page.get_by_label("Weeks", exact=True).fill("1")
    with page.expect_request("**/simulations") as sent:
        page.get_by_role("button", name="Compare", exact=True).click()
    assert sent.value.post_data_json["deciders"][0]["values"] == [{"sku": "A", "reorder_below": 1}]
    expect(page.locator("#replay-verdict")).to_contain_text("less than your rule")


@pytest.mark.slow
def test_refusals_and_warnings_are_answered_in_place_and_odd_rows_are_listed(page, service):
    page.expected_errors.append(422)
    page.goto(service.url)
    lines = ",A,2,CASE,601", ",A,1,EA,Z61", f",A,50,EA,{HOSTILE}", ",A,70,EA,101"
    upload(page, "sku,on_hand,pack_size\nA,0,12\nB,two,1\nC,1,1\n", daily(*lines, header="date,sku,quantity,uom,type"))
    alert = page.get_by_role("alert")
    alert.get_by_label("Capacity in days").fill("4")
    expect(alert.get_by_label("Units of measure")).to_have_value("CASE=pack")
    expect(alert.get_by_label("601", exact=True)).to_be_checked()
    expect(alert.locator("tr", has_text=HOSTILE)).to_contain_text("1441%Not known")
    alert.get_by_label("Z61").check()
    picture(page, "answer")
    page.set_viewport_size({"width": 375, "height": 900})
    picture(page, "answer-375")
    assert alert.get_by_label("Z61").bounding_box()["width"] >= 12
    expect(page.get_by_label("Demand file: type").locator("option:checked")).to_have_text("Kind of row")
    alert.get_by_role("button", name="Use these").click()
    page.get_by_text("odd rows in your files").click()
    expect(page.locator("#odd-table tr", has_text="two")).to_contain_text("The face is not planned")
    expect(page.locator("#plan-warnings")).to_contain_text("28 of 56 rows were excluded")
    picture(page, "findings")
    assert ("A", "96") in [(row["sku"], row["quantity"]) for row in downloaded(page)]


@pytest.mark.slow
def test_settings_from_earlier_files_are_shown_and_can_be_dropped(page, service):
    page.expected_errors.append(422)
    page.goto(service.url)
    upload(page, "sku,on_hand,capacity\nA,4,60\n", daily(",A,70", step=7))
    alert, notice = page.get_by_role("alert"), page.locator("#plan-remembered")
    alert.get_by_label("A demand figure covers").select_option("week")
    alert.get_by_role("button", name="Use this").click()
    expect(page.locator("#plan-table")).to_contain_text("56")
    expect(notice).to_be_empty()

    page.goto(service.url)
    upload(page, "sku,on_hand,capacity\nA,5,60\n", daily(",A,70", step=7))
    expect(notice).to_contain_text("A demand figure covers “A week”")
    picture(page, "remembered")

    page.get_by_role("link", name="Site", exact=True).click()
    upload(page, "sku,on_hand,capacity\nA,6,60\n", daily(",A,10"))
    expect(alert.get_by_label("A demand figure covers")).to_have_value("day")
    picture(page, "remembered-refusal")
    alert.get_by_role("button", name="Plan without these settings").click()
    expect(page.locator("#plan-table")).to_contain_text("54")
    expect(notice).to_be_empty()


def add_crew(page, **fields):
    page.get_by_role("button", name="Add a crew").click()
    for label, value in fields.items():
        page.locator("#crew-rows > div").last.get_by_label(label.replace("_", " ")).fill(str(value))


@pytest.mark.slow
def test_each_crew_gets_its_own_list_to_print_in_walking_order(page, service):
    rows = ["A,C10,chilled,0,60", "B,C9,chilled,0,90", "C,D2,dry,0,30", "C,D1,dry,5,30", "D,E1,dry,60,60"]
    page.goto(service.url)
    add_crew(page, Name=HOSTILE, Zones="chilled", Staff=1, Committed_now=2)
    add_crew(page, Name="rest", Staff="2,2,2,2,2,1,1", Minutes_per_worker=5)
    picture(page, "crews-form")
    faces = "\n".join(["sku,location,zone,on_hand,capacity", *rows])
    upload(page, faces, steady_demand(A=30, B=9, C=20, D=1), minutes_per_worker=20, restock_minutes=7, staff_cost=1)
    expect(page.locator("#plan-table tbody tr")).to_have_count(4)
    assert [(row["location"], row["crew"]) for row in downloaded(page)][:1] == [("C10", HOSTILE)]
    picture(page, "crews-plan")

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    sheets = page.locator("#crew-sheets > section")
    expect(sheets.locator("h3")).to_contain_text([f"{HOSTILE}: 14 of 18 minutes", "rest: 7 of 10 minutes"])
    expect(sheets.locator("td.code")).to_have_text(["C9", "C10", "D1", "D2"])
    expect(page.locator("#plan-table")).to_be_hidden()
    picture(page, "crews-print")
    assert page.pdf().count(b"/Type /Page\n") == 2
    page.emulate_media(media="screen")

    page.locator("#plan-crews").get_by_role("button", name="rest").click()
    assert [(row["location"], row["quantity"]) for row in downloaded(page)] == [("D1", "25"), ("D2", "30")]
    page.locator("#plan-table td button").first.click()
    expect(page.locator("#face-verdict")).to_contain_text("Restock 30 units at D2 and 25 units at D1")
    expect(page.locator("#face-figures")).to_contain_text("Capacity60")
    expect(page.locator("#face-note")).to_contain_text("expected today")
    page.keyboard.press("Escape")

    page.get_by_role("link", name="Crew").click()
    page.get_by_label("Days to cover").fill("7")
    page.get_by_role("button", name="Compare crew sizes").click()
    expect(page.locator("#staffing-verdict")).to_contain_text(f"All crews come to 3: {HOSTILE} 1, rest 2")
    page.locator("#workload-crews").get_by_role("button", name="rest").click()
    expect(page.locator("#staffing-verdict")).to_contain_text("days in rest. By weekday: Mon 2")
    picture(page, "crews-staffing")
    page.get_by_role("link", name="Min/max").click()
    page.get_by_role("button", name="Set levels").click()
    expect(page.locator("#levels-table")).to_contain_text(re.compile("CD2dry.*CD1dry"))
    page.get_by_role("link", name="Savings").click()
    page.get_by_role("button", name="Compare", exact=True).click()
    expect(page.locator("#replay-verdict")).to_contain_text("than your rule")
    assert page.locator("img").count() == 0

    page.goto(service.url)
    inputs = page.locator("#crew-rows input")
    expect(inputs).to_have_count(18)
    assert [each.input_value() for each in inputs.all()][:12] == [
        HOSTILE,
        "chilled",
        "1",
        *[""] * 6,
        "rest",
        "",
        "2,2,2,2,2,1,1",
    ]


@pytest.mark.slow
def test_an_example_with_crews_can_be_changed(page, service):
    page.goto(service.url)
    page.get_by_role("button", name="Three crews").click()
    page.locator("#plan-crews").get_by_role("button", name="frozen").click()
    expect(page.locator("#plan-table tbody tr").first).to_contain_text("frozen")
    picture(page, "crews-example")
    page.get_by_role("link", name="Site").click()
    for label in ("Staff", "Most flex workers"):
        page.locator("#crew-rows > div").last.get_by_label(label).fill("0")
    page.get_by_role("button", name="Make today").click()
    page.locator("#plan-crews").get_by_role("button", name="frozen").click()
    expect(page.locator("#crew-heading")).to_contain_text("frozen: 0 of 0 minutes")


@pytest.mark.slow
def test_a_day_in_waves_from_files_and_from_the_example(page, service):
    page.goto(service.url)
    faces = "sku,on_hand,capacity,open_orders\nA,2,20,9\nB,15,20,1\n"
    lines = daily(" 07:00,A,2", " 10:00,A,9", " 10:30,B,1", " 14:00,B,3", days=30)
    page.select_option("[name=orders_known]", "true")
    crew = {"staff": 1, "restocks_per_worker": 3, "time": "09:00"}
    upload(page, faces, lines, waves="06:00-09:00, 09:00-12:00, 12:00-15:00", **crew)
    expect(page.locator("#plan-title")).to_have_text("Plan for Mon 2 Mar 2026, 09:00 to 12:00")
    expect(page.locator("#plan-table tbody")).to_contain_text("Will run short in this wave: 2 left, 9 ordered")
    rows = page.locator("#waves-table tbody tr")
    expect(rows).to_have_count(2)
    assert rows.first.locator("td").all_inner_texts() == ["09:00 to 12:00 (this plan)", "10", "1", "1", "1"]
    picture(page, "wave")
    page.get_by_role("link", name="Min/max").click()
    page.get_by_role("button", name="Set levels").click()
    expect(page.locator("#levels-table thead")).to_contain_text("Reserve")
    page.get_by_role("link", name="Savings").click()
    expect(page.locator("[name=rule]")).to_have_value("orders")
    page.get_by_role("button", name="Compare", exact=True).click()
    expect(page.locator("#replay-verdict")).to_contain_text("Over 14 days")

    page.goto(service.url)
    expect(page.locator("[name=waves]")).to_have_value("06:00-09:00, 09:00-12:00, 12:00-15:00")
    expect(page.locator("[name=time]")).to_have_value("")
    page.get_by_role("button", name="Four waves").click()
    expect(rows).to_have_count(4)
    picture(page, "four-waves")
    page.get_by_role("link", name="Site").click()
    page.fill("[name=labour_shares]", "0,1,1,2")
    picture(page, "waves-form")
    page.get_by_role("button", name="Make today").click()
    expect(page.locator("#lists")).to_contain_text("Tasks (0)")


@pytest.mark.slow
def test_a_face_shows_its_calendar_and_a_planner_adds_an_event_that_is_remembered(page, service):
    page.goto(service.url)
    choose(page, "events", events=events_file().replace("spring offer", HOSTILE))
    upload(page, faces_file(), demand_file(), holidays="DE-BW")
    expect(page.locator("#plan-table")).to_contain_text(f"ahead of {HOSTILE}, with 2.5 times")
    page.locator("#plan-table tr", has_text=HOSTILE).first.get_by_role("button").click()
    listed, sku = page.locator("#face-occasions li"), page.locator("#face-title").inner_text().split()[0]
    expect(listed).to_contain_text(["Epiphany, Tue 6 Jan", f"{HOSTILE}, Wed 4 Mar to Tue 10 Mar. 2.50 times", "late"])
    assert page.locator("img").count() == 0
    page.locator("#face-adding summary").click()
    page.locator("#face").get_by_label("Event", exact=True).fill("trade fair")
    page.locator("#face").get_by_label("Factor").fill("9")
    skus = page.locator("#face").get_by_label("Skus")
    skus.fill("nobody")
    assert "no face with the sku nobody" in skus.evaluate("input => input.validationMessage")
    skus.fill(sku)
    picture(page, "face-calendar")
    page.get_by_role("button", name="Add it and plan again").click()
    expect(page.locator("#plan-table tr", has_text=sku)).to_contain_text("for trade fair, with 9.0 times")
    expect(page.locator("#plan-remembered")).to_contain_text("events that you added: trade fair")

    page.goto(service.url)
    row = page.locator("#event-rows")
    expect(row.get_by_label("Skus")).to_have_value(sku)
    row.get_by_label("Skus").fill(f"{sku}, nobody")
    row.scroll_into_view_if_needed()
    picture(page, "site-calendar")
    page.expected_errors.append(422)
    upload(page, faces_file(), demand_file())
    expect(page.locator("#problem")).to_contain_text("Event 1, Skus, sku nobody")
    row.get_by_role("button", name="Remove").click()
    page.get_by_role("button", name="Make today").click()
    expect(page.locator("#plan-table")).to_contain_text("left")
    expect(page.locator("#plan-table")).not_to_contain_text("trade fair")


@pytest.mark.slow
def test_a_depot_is_planned_by_the_week_from_its_files(page, service):
    page.goto(service.url)
    choose(page, "faces", shops=shops_file(), transfers=transfers_file())
    choose(page, "demand", weeks=weeks_file())
    page.get_by_text("How to read").click()
    page.get_by_label("A demand figure covers").select_option("week")
    page.get_by_label("Holding cost of a unit").fill("0.25")
    page.locator("#lead-times").scroll_into_view_if_needed()
    picture(page, "depot-site")
    page.get_by_role("button", name="Make today").click()
    expect(page.locator("#plan-title")).to_have_text("Plan for the week from Mon 2 Mar 2026")
    picture(page, "depot-plan")
    rows = downloaded(page)
    assert {row["arrives"] for row in rows} == {"2026-03-09", "2026-03-16"}
    page.get_by_role("button", name="island-tea", exact=True).click()
    expect(page.locator("#face-note")).to_contain_text("expected this week")
    picture(page, "depot-face")
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Savings").click()
    page.locator("#replay-form").get_by_role("button", name="Compare").click()
    expect(page.locator("#replay-verdict")).to_contain_text("Over 8 weeks")


@pytest.mark.slow
def test_a_town_without_sensors_gets_likely_levels_intervals_and_late_trucks(page, service):
    page.goto(service.url)
    page.get_by_role("button", name="Town without sensors").click()
    expect(page.locator("#plan-table")).to_contain_text("% full (room for about")
    picture(page, "town-plan")
    page.get_by_role("link", name="Min/max").click()
    page.get_by_role("button", name="Set levels").click()
    expect(page.locator("#levels-table")).to_contain_text("Days between restocks")
    page.get_by_role("link", name="Site").click()
    expect(page.get_by_label("Levels are seen")).to_have_value("at_restock")
    page.get_by_label("Chance of a late restock").fill("0.5")
    picture(page, "town-site")
    page.get_by_role("button", name="Make today").click()
    page.get_by_role("button", name="Unmet").click()
    expect(page.locator("#plan-table")).to_contain_text("May be late")
