"""Several requests as one job."""

from typing import Any, Literal

from pickface.runtime import limits
from pickface.schema.fields import Model, Name, about
from pickface_worker.records import ProblemDetails

EXAMPLE_BODY = {"price": 5, "cost": 1, "demand": {"kind": "poisson", "mean": 6}}


class BatchEntry(Model):
    """One request. It is checked when its turn comes, so that a wrong one spoils no other."""

    route: Name = about(
        "/decide, /simulations, /policies, /staffing, /capacities, /newsvendor or /forecasts.", "/newsvendor"
    )
    body: Any = about("What would be posted to that route.", EXAMPLE_BODY)


class BatchRequest(Model):
    """Requests that the workers share."""

    requests: list[BatchEntry] = about(
        "The requests.",
        [{"route": "/newsvendor", "body": EXAMPLE_BODY}],
        min_length=1,
        max_length=limits.BATCH_REQUESTS,
    )


class BatchOutcome(Model):
    """How one request ended."""

    status: Literal["succeeded", "failed"] = about("Whether there is a result or an error.", "succeeded")
    result: dict[str, Any] | None = about("Its route's result.", {"quantity": 8, "expected_profit": 20.43}, None)
    error: ProblemDetails | None = about("The error that its route would have given.", None, None)


class BatchResult(Model):
    """A batch's outcomes."""

    results: list[BatchOutcome] = about("In the order of the requests.", [])
