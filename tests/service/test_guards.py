"""Keys, limits, retries and logs."""

import gc
import http.client
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from pickface import ForecastRequest, InputError
from pickface.runtime import limits
from pickface.schema.parsing import parse
from pickface_service.settings import BODY_BYTES
from tests.requests import item, request
from tests.running import Service, run_command

KEY = "second-secret-key"


def test_keys_guard_all_but_health_and_stay_out_of_the_log(tmp_path):
    with Service(tmp_path, "--workers", 0, ready=False, PICKFACE_API_KEYS=f"first, {KEY}") as service:
        for wrong in ("", "Bearer", f"Bearer {KEY}x", f"Basic {KEY}", "Bearer é".encode()):
            response = service.http.post("/decide", json=request(item()), headers={"Authorization": wrong})
            assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer")
        paths = ["/jobs", "/metrics", f"/examples?key={KEY}", "/health/live", "/docs"]
        assert [service.http.get(path).status_code for path in paths] == [401, 401, 401, 200, 200]
        headers = {"Authorization": f"Bearer {KEY}", "X-Request-ID": "wms-17"}
        job = service.http.post("/policies", json=request(item()), headers=headers).json()
    assert KEY not in service.log_file.read_text()
    assert [entry["job_id"] for entry in service.log() if entry.get("request_id") == "wms-17"] == [job["id"]]
    assert all(json.loads(line) for line in service.log_file.read_text().splitlines())


@pytest.mark.slow
def test_a_public_address_needs_keys_or_a_flag(tmp_path):
    refused = run_command("serve", "--host", "0.0.0.0", "--port", 0, "--data-dir", tmp_path)
    assert (refused.returncode, "--allow-no-keys" in refused.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("/decide", request(item())),
        ("/decide", request(item(), decider={"kind": "stochastic_program"})),
        ("/simulations", request(item()) | {"deciders": [{"kind": "days_of_cover"}]}),
    ],
)
def test_overlapping_calls_with_one_key_get_one_job_and_one_answer(service, route, body):
    headers, before = (
        {"Idempotency-Key": f"morning {json.dumps(body)[-40:]}"},
        service.http.get("/jobs").json()["total"],
    )
    with ThreadPoolExecutor(6) as threads:
        first, *others = threads.map(lambda _: service.result(route, body, **headers), range(6))
    assert others == [first] * 5
    assert service.result(route, dict(reversed(body.items())), **headers) == first
    assert service.http.get("/jobs").json()["total"] == before + 1
    assert service.http.post(route, json=body | {"seed": 1}, headers=headers).status_code == 422


def test_a_body_past_the_limit_is_refused_unread(service):
    connection = http.client.HTTPConnection(service.url.removeprefix("http://"), timeout=30)
    connection.request("POST", "/decide", headers={"Content-Length": str(BODY_BYTES + 1)})
    assert connection.getresponse().status == 413
    undeclared = (b" " * 2**20 for _ in range(BODY_BYTES // 2**20 + 1))
    assert service.http.post("/decide", content=undeclared).status_code == 413


def tree(**options):
    return request(item(), decider={"kind": "stochastic_program", **options})


@pytest.mark.parametrize(
    ("route", "body", "words"),
    [
        ("/decide", lambda: request(*[{}] * (limits.ITEMS + 1)), "at most 200,000"),
        ("/decide", lambda: {"warehouse": [[]] * limits.JSON_CONTAINERS}, "objects and lists"),
        ("/decide", lambda: request(item(demand={"kind": "history", "quantities": [1] * 3661})), "at most 3660"),
        ("/decide", lambda: tree(branching=[10_000] * 60), "tree is too big"),
        ("/staffing", lambda: request(item()), "pace and cost"),
        ("/batches", lambda: {"requests": [{"route": "/decide", "body": {}}] * 1001}, "at most 1000"),
    ],
)
def test_a_request_past_a_limit_is_refused_before_the_work(service, route, body, words):
    response = service.http.post(route, json=body())
    assert response.status_code == 422
    assert words in response.json()["detail"]


def test_a_refused_request_is_freed_without_the_collector():
    body = json.dumps(request(*(item(str(number)) for number in range(5_000))) | {"days": 366}).encode()
    gc.collect()
    with pytest.raises(InputError, match="Items x days"):
        parse(ForecastRequest, body)
    assert gc.collect() < 2_000
