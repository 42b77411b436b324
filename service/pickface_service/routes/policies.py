"""Stored policies."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Request, Response

from pickface import PolicyResult
from pickface_service.contract import answers
from pickface_service.gateway import TheGateway
from pickface_service.presenting import present
from pickface_service.problems import documented
from pickface_worker.policy_cache import PolicyCache

PolicyId = Annotated[str, Path(description="The policy_id.")]
ERRORS = documented(404, 409, 422, 503)
UNKNOWN = "No policy has this id. POST /policies makes one"

router = APIRouter(tags=["plans"])


@router.get("/policies/{id}", responses={200: answers("The policy.", PolicyResult, csv=True), **ERRORS})
def get_policy(id: PolicyId, http: Request, gateway: TheGateway) -> Response:
    """A stored policy. `Accept: text/csv` gives a min/max sheet for the WMS."""
    if (policy := PolicyCache(gateway.store.redis).get(id)) is None:
        raise HTTPException(404, UNKNOWN)
    return present(http, "/policies", policy.model_copy(update={"cached": True}).model_dump_json().encode())


@router.delete("/policies/{id}", status_code=204, responses=ERRORS)
def delete_policy(id: PolicyId, gateway: TheGateway) -> Response:
    """Forget a policy. Until then it is kept for good."""
    if not PolicyCache(gateway.store.redis).delete(id):
        raise HTTPException(404, UNKNOWN)
    return Response(status_code=204)
