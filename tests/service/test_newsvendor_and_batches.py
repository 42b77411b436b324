import pytest
from scipy import stats

from tests.requests import item, request


def poisson(mean):
    return {"demand": {"kind": "poisson", "mean": mean}}


@pytest.mark.parametrize(
    ("body", "quantity", "profit"),
    [
        (poisson(6) | {"price": 5, "cost": 1}, 8, 4 * 6 - 3.570107),
        (poisson(50) | {"price": 1, "cost": 0.3, "salvage": 0.12}, 56, 0.7 * 50 - 1.797235),
        (poisson(6) | {"price": 14, "cost": 10, "holding_cost": 1}, 8, 4 * 6 - 3.570107),
        (poisson(6) | {"price": 1, "cost": 2}, 0, 0),
    ],
)
def test_the_published_newsvendors(service, body, quantity, profit):
    assert service.result("/newsvendor", body) == {
        "quantity": quantity,
        "expected_profit": pytest.approx(profit, abs=1e-6),
    }


@pytest.mark.parametrize("change", [{"salvage": 2}, {"holding_cost": 0}, {"salvage": 0, "holding_cost": 1}])
def test_a_newsvendor_without_a_best_quantity_is_refused(service, change):
    assert service.http.post("/newsvendor", json=poisson(6) | {"price": 5, "cost": 1} | change).status_code == 422


def test_a_batch_keeps_its_order_and_one_failure_spoils_no_other(service):
    entries = [{"route": "/newsvendor", "body": poisson(mean) | {"price": 5, "cost": 1}} for mean in range(1, 70)]
    others = [("/decide", request(item(capacity=-1))), ("/batches", {}), ("/decide", request(item()))]
    results = service.result("/batches", {"requests": entries + [{"route": r, "body": b} for r, b in others]})[
        "results"
    ]
    assert [each["result"]["quantity"] for each in results[:69]] == stats.poisson(range(1, 70)).ppf(0.8).tolist()
    assert [each["status"] for each in results[69:]] == ["failed", "failed", "succeeded"]
    assert results[69]["error"]["errors"][0]["sku"] == "A"
