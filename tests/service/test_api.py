import csv
import io
import json

import pytest

from pickface_service.examples import EXAMPLES
from tests.requests import item, request, slow_request
from tests.running import until

PROBLEM = "application/problem+json"


@pytest.mark.parametrize("name", [name for name, example in EXAMPLES.items() if example.route == "/decide"])
def test_every_example_gets_a_plan(service, name):
    assert name in [entry["name"] for entry in service.http.get("/examples").json()["examples"]]
    result = service.http.post("/decide", json=service.http.get(f"/examples/{name}").json()).json()
    assert [task["priority"] for task in result["restocks"]] == list(range(1, len(result["restocks"]) + 1))
    assert result["restocks"]


@pytest.mark.parametrize(
    ("change", "path", "words"),
    [
        ({"capacity": None}, "capacity", "number"),
        ({"on_hand": 2.5}, "on_hand", "smaller unit"),
        ({"on_hand": "3"}, "on_hand", "number"),
        ({"on_hand": True}, "on_hand", "number"),
        ({"capacty": 3}, "capacty", "Unknown field"),
        ({"fill_to": 51}, "fill_to", "at most the capacity"),
        ({"restock_cost": float("nan")}, "restock_cost", "finite"),
        ({"capacity": float("inf")}, "capacity", "finite"),
        ({"demand": None}, "demand", "distribution or a history"),
        ({"demand": {"kind": "poison"}}, "demand.kind", "poisson"),
        ({"demand": {"kind": "negative_binomial", "mean": 5, "variance": 2}}, "demand.variance", "at least the mean"),
    ],
)
def test_a_wrong_field_is_named_with_its_sku(service, change, path, words):
    response = service.http.post("/decide", content=json.dumps(request(item("A"), item("B") | change)))
    assert (response.status_code, response.headers["content-type"]) == (422, PROBLEM)
    (error,) = response.json()["errors"]
    assert (error["path"], error["sku"]) == (f"warehouse.items[1].{path}", "B")
    assert words in error["message"]


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b"\xff\xfe", b"[" * 1_000, b'{"seed": 1e999}', b'"\\ud800"'])
def test_a_body_that_is_no_request_is_a_422(service, body):
    response = service.http.post("/decide", content=body)
    assert (response.status_code, response.headers["content-type"]) == (422, PROBLEM)


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [("GET", "/nowhere", 404), ("GET", "/decide", 405), ("GET", "/jobs/none", 404), ("GET", "/jobs?limit=0", 422)],
)
def test_other_errors_are_problems_too(service, method, path, status):
    response = service.http.request(method, path)
    assert (response.status_code, response.json()["status"]) == (status, status)
    assert response.headers["content-type"] == PROBLEM


def test_a_date_is_required_only_where_it_matters(service):
    weekly = item(demand={"kind": "poisson", "mean": 3, "weekday_factors": [1] * 6 + [0]})
    assert service.http.post("/decide", json=request(weekly, date=None)).json()["errors"][0]["path"] == "date"
    assert service.http.post("/decide", json=request(item(), date=None)).status_code == 200


def test_a_job_gives_the_plan_of_the_direct_call(service):
    body = request(item("A"), item("B", on_hand=50))
    location = service.submit("/decide", body)
    job = service.job_with(location, "succeeded")
    assert (job["progress"], job["error"]) == (1, None)
    assert job["id"] in [each["id"] for each in service.http.get("/jobs").json()["jobs"]]
    assert service.http.delete(location).json()["status"] == "succeeded"
    assert service.http.get(f"{location}/result").json()["restocks"] == service.result("/decide", body)["restocks"]


def test_cancelling_stops_the_solve(service):
    location = service.submit("/decide", slow_request())
    service.job_with(location, "running")
    assert service.http.get(f"{location}/result").status_code == 409
    assert service.http.delete(location).json()["status"] == "cancelled"
    until(lambda: not service.work_processes(), 10)
    assert service.http.get(location).json()["status"] == "cancelled"
    assert service.http.get(f"{location}/result").status_code == 409


def test_skus_come_back_as_typed_and_stay_text_in_a_sheet(service):
    skus = ["00123", "1E5", "NA", "=A1", 'a,"b"\nc']
    body = request(*map(item, skus))
    assert {task["sku"] for task in service.result("/decide", body)["restocks"]} == set(skus)
    response = service.http.post("/decide", json=body, headers={"Accept": "text/csv"})
    assert {row["sku"] for row in csv.DictReader(io.StringIO(response.text))} == {*skus[:3], "'=A1", skus[4]}
    assert '"00123"' in response.text
