"""The page in a real Chromium. Set PICKFACE_SCREENSHOTS to a folder to keep a picture of every view."""

import csv
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from pickface_service.examples.files import demand_file, faces_file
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
    """It fails a test on a dialog, on a request to another host, and on a console error that was not expected."""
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


def upload(page, faces, demand, **fields):
    for name, text in [("faces", faces), ("demand", demand)]:
        page.set_input_files(f"[name={name}]", {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()})
    for label, value in fields.items():
        page.fill(f"#site-form [name={label}]", str(value))
    page.get_by_role("button", name="Make today").click()


def test_from_upload_to_plan_to_download_with_skus_that_stay_text(page, service):
    files = [text.replace("G-00000", HOSTILE).replace("G-00001", "=A1") for text in (faces_file(), demand_file())]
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
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    body = service.http.post("/imports", files=dict(zip(["faces", "demand"], files, strict=True))).json()["request"]
    tasks = service.result("/decide", body)["restocks"]
    assert [(row["sku"], int(row["quantity"])) for row in rows] == [
        (t["sku"].replace("=A1", "'=A1"), t["quantity"]) for t in tasks
    ]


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

    page.get_by_role("link", name="Savings").click()
    page.get_by_label("Weeks", exact=True).fill("4")
    page.get_by_role("button", name="Compare", exact=True).click()
    expect(page.locator("#replay-verdict")).to_contain_text("less than your rule. The 95% interval")
    picture(page, f"replay-{width}")
    page.get_by_role("link", name="Jobs").click()
    expect(page.locator("#jobs-table")).to_contain_text("Simulation")
    picture(page, f"jobs-{width}")


def test_an_import_problem_points_at_its_row_and_an_option_settles_it(page, service):
    page.expected_errors.append(422)
    page.goto(service.url)
    upload(page, "sku,on_hand,capacity\nA,0,30\n", "date,sku,quantity\n03/04/2026,A,9\n")
    expect(page.get_by_role("alert")).to_contain_text("demand row 2")
    picture(page, "problem")
    page.get_by_label("date_order").select_option("dmy")
    page.get_by_role("button", name="Make today").click()
    expect(page.locator("#plan-title")).to_contain_text("4 Apr 2026")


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


def test_a_key_is_asked_for_and_a_job_can_be_cancelled(page, tmp_path):
    page.expected_errors.append(401)
    with Service(tmp_path, "--workers", 0, ready=False, PICKFACE_API_KEYS="open-sesame") as service:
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
        page.goto("about:blank")


def test_the_api_reference_needs_no_internet(page, service):
    page.goto(f"{service.url}/docs")
    expect(page.get_by_text("/simulations").first).to_be_visible()
