"""What browsers, proxies and caches expect of the service."""

import re
from importlib.metadata import version

import pytest

from tests.requests import item, request
from tests.running import Service, run_command
from tests.stored import Stored

BODY = request(item())


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "X-Requested-With": "pickface"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
        {"Host": "other.example", "Origin": "http://other.example", "Sec-Fetch-Site": "same-origin"},
        {"Host": "localhost.other.example"},
        {"Host": "[::1"},
    ],
    ids=str,
)
def test_without_keys_another_sites_page_is_refused(service, headers):
    before = service.http.get("/jobs").json()["total"]
    response = service.http.post("/policies", json=BODY, headers=headers)
    assert (response.status_code, response.headers["content-type"]) == (403, "application/problem+json")
    assert service.http.get("/jobs").json()["total"] == before


def test_curl_our_own_page_and_links_to_it_are_served(service):
    for headers in [
        {"Content-Type": "application/x-www-form-urlencoded"},
        {"Origin": service.url},
        {"Host": "localhost:8000"},
        {"Host": "[::1]:8000"},
        {"Origin": "https://behind.a.proxy", "Sec-Fetch-Site": "same-origin"},
        {"Origin": "http://behind.a.proxy", "X-Requested-With": "pickface"},
    ]:
        assert service.http.post("/decide", json=BODY, headers=headers).status_code == 200, headers
    assert service.http.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}).is_success
    assert "access-control-allow-origin" not in service.http.options("/decide", headers={"Origin": service.url}).headers


def status_as(service, host, path="/examples", **headers):
    return service.http.get(path, headers={"Host": host, **headers}).status_code


@pytest.mark.slow
def test_a_service_that_others_reach_answers_to_any_name_but_to_no_foreign_page(tmp_path):
    with Service(tmp_path, "--workers", 0, "--allow-no-keys", ready=False) as service:
        assert status_as(service, "wms.example") == status_as(service, "a.example", Origin="http://a.example") == 200
        assert status_as(service, "wms.example", Origin="http://other.example") == 403


def test_head_answers_as_get_does_without_the_body(service):
    job = service.http.post("/policies", json=BODY, headers={"Prefer": "wait=100"})
    ids = {"/jobs": job.headers["location"].split("/")[-1], "/policies": job.json()["policy_id"]}
    ids["/examples"] = "small-warehouse"
    site = Stored(service.http, BODY)
    ids["/sites"], plan = site.id, site.ask("POST", "/decide")
    routes = [path for path, methods in service.http.get("/openapi.json").json()["paths"].items() if "get" in methods]
    paths = [re.sub(r"^(/\w+)/{\w+}", lambda found: f"{found[1]}/{ids[found[1]]}", route) for route in routes]
    own = {"plan": plan["plan_id"], "task": plan["restocks"][0]["id"]}
    queries = {"records": f"?date={plan['date']}", "item": f"?sku={plan['restocks'][0]['sku']}"}
    paths = [path.format(**own) + queries.get(path.rpartition("/")[2], "") for path in paths]
    for path in [*paths, "/", "/docs", "/static/app.js"]:
        head, get = service.http.head(path), service.http.get(path)
        assert (head.status_code, head.content, head.headers["content-type"]) == (200, b"", get.headers["content-type"])
        assert path == "/metrics" or int(head.headers["content-length"]) == len(get.content), path


@pytest.mark.parametrize(
    ("method", "path", "allowed"),
    [
        ("PUT", "/jobs/1", "GET, HEAD, DELETE"),
        ("POST", "/policies/1", "GET, HEAD, DELETE"),
        ("HEAD", "/decide", "POST"),
        ("POST", "/static/app.js", "GET, HEAD"),
        ("POST", "/", "GET, HEAD"),
    ],
)
def test_a_405_names_every_method(service, method, path, allowed):
    response = service.http.request(method, path)
    assert (response.status_code, response.headers["allow"]) == (405, allowed)


@pytest.mark.parametrize(
    ("lines", "status", "is_job"),
    [
        (["return=minimal", "respond-async"], 202, True),
        (["respond-async", 'Wait = "100"'], 200, True),
        (["respond-async; wait=100"], 200, True),
        (["respond-async, wait=0", "wait=100"], 202, True),
        (['note="no, respond-async"'], 200, False),
    ],
)
def test_every_line_of_prefer_counts(service, lines, status, is_job):
    response = service.http.post("/decide", json=BODY, headers=[("Prefer", line) for line in lines])
    assert (response.status_code, "location" in response.headers) == (status, is_job)


def test_an_answer_that_follows_accept_says_so(service):
    for lines, kind in [(["*/*"], "application/json"), (["text/html", "text/csv"], "text/csv")]:
        headers = service.http.post("/decide", json=BODY, headers=[("Accept", line) for line in lines]).headers
        assert headers["vary"] == "Accept" and headers["content-type"].startswith(kind)


@pytest.mark.slow
def test_behind_a_prefix_with_keys_and_a_list_of_hosts(tmp_path):
    flags = "--workers", 0, "--root-path", "wms/pickface/", "--allowed-hosts", "WMS.example:443,*.site.example"
    with Service(tmp_path, *flags, ready=False, PICKFACE_API_KEYS="key") as service:
        assert service.http.get("/wms/pickface/jobs").status_code == 401
        service.http.headers["Authorization"] = "Bearer key"
        location = service.submit("/policies", BODY)
        assert location.startswith("/wms/pickface/jobs/") and service.http.get(location).is_success
        assert service.http.get("/openapi.json").json()["servers"] == [{"url": "/wms/pickface"}]
        assert service.http.put("/jobs").headers["allow"] == "GET, HEAD"
        hosts = "wms.example", "a.site.example:8000", "localhost", "other.example", "192.0.2.1"
        assert [status_as(service, host) for host in hosts] == [200, 200, 200, 403, 403]
        assert status_as(service, "192.0.2.1", "/health/live") == 200
        assert status_as(service, "wms.example", Origin="https://portal.example") == 200


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flag", "value"),
    [("--root-path", "/a b"), ("--root-path", "/a/.."), ("--allowed-hosts", "http://a"), ("--max-memory", "lots")],
)
def test_a_wrong_flag_stops_the_start(tmp_path, flag, value):
    run = run_command("serve", "--port", 0, "--data-dir", tmp_path, flag, value)
    assert (run.returncode, run.stderr.partition(":")[0]) == (2, flag)


def test_the_version():
    assert run_command("--version").stdout == f"pickface {version('pickface')}\n"
