"""The page beside the service's guards: a key, a proxy, and another site's page."""

import pytest
from playwright.sync_api import expect

from tests.proxies import prefix_proxy
from tests.running import Service


@pytest.mark.slow
def test_a_key_is_asked_for_and_a_job_can_be_cancelled(users, tmp_path):
    with Service(tmp_path, "--workers", 0, ready=False, PICKFACE_API_KEYS="open-sesame") as service:
        planner = users(at=service)
        planner.open()
        planner.get_by_label("Key", exact=True).fill("open-sesame")
        planner.look("key")
        planner.keyboard.press("Enter")
        planner.get_by_role("button", name="Small warehouse").click()
        planner.sees("A-220")
        planner.go("Savings")
        planner.press("Compare")
        expect(planner.locator(".activity")).to_contain_text("waiting for a worker")
        planner.look("waiting")
        planner.press("Cancel")
        expect(planner.locator(".activity")).to_be_hidden()
        planner.go("Jobs")
        expect(planner.rows).to_contain_text(["Cancelled"])


def test_a_browser_checks_its_copy_of_each_script(service):
    assert service.http.get("/static/app.js").headers["cache-control"] == "no-cache"


@pytest.mark.slow
def test_the_page_and_the_reference_work_behind_a_proxys_prefix(users, tmp_path):
    with (
        Service(tmp_path, "--workers", 1, "--root-path", "/wms") as service,
        prefix_proxy("/wms", service.url) as proxy,
    ):
        planner = users(at=service)
        planner.goto(f"http://127.0.0.1:{proxy.server_port}/wms")
        planner.get_by_role("button", name="Small warehouse").click()
        planner.press("A-220")
        planner.sees("expected that day", "dialog")
        planner.press("Close")
        planner.go("API")
        expect(planner.get_by_text("/simulations").first).to_be_visible()


def test_another_sites_page_cannot_post_a_job(planner, service):
    before = service.http.get("/jobs").json()["total"]
    with prefix_proxy("/nothing", service.url) as other:
        planner.goto(f"http://127.0.0.1:{other.server_port}/other")
        with planner.expect_response("**/policies") as answer:
            post = "([url, body]) => fetch(url, {method: 'POST', mode: 'no-cors', body}).catch(() => {}).then(() => 0)"
            planner.evaluate(post, [f"{service.url}/policies", service.http.get("/examples/small-warehouse").text])
    assert (answer.value.status, service.http.get("/jobs").json()["total"]) == (403, before)
