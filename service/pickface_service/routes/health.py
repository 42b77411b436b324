"""Health and metrics."""

from fastapi import APIRouter, HTTPException, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from pickface.schema.fields import Model, Tally, about
from pickface_service.contract import answers
from pickface_service.gateway import Gateway, TheGateway
from pickface_service.problems import documented
from pickface_service.routes.jobs import json_response
from pickface_worker.refusals import check_writable
from pickface_worker.room import check_memory
from pickface_worker.worker import workers_alive

router = APIRouter(tags=["operations"])


class Health(Model):
    """A sign of life."""

    status: str = about("Always ok; trouble is a 503.", "ok", "ok")
    workers: Tally | None = about("Workers that are alive. Null where they were not counted.", 2, None)


def _check_plans(gateway: Gateway) -> None:
    if gateway.threads.jammed:
        raise HTTPException(503, "No plan can be made, because earlier ones do not stop. Restart the service")


@router.get("/health/live", responses={200: answers("Plans can be made.", Health), **documented(503)})
async def live(gateway: TheGateway) -> Response:
    """Whether `/decide` with `auto` can be answered. That needs neither Redis nor a worker."""
    _check_plans(gateway)
    return json_response(Health())


@router.get("/health/ready", responses={200: answers("Jobs can run.", Health), **documented(503)})
async def ready(gateway: TheGateway) -> Response:
    """Whether, beyond that, Redis takes jobs and a worker is alive."""
    _check_plans(gateway)
    for check in (check_writable, check_memory):
        await gateway.ask_redis(check, gateway.store.redis)
    if not (workers := await gateway.ask_redis(workers_alive, gateway.store.redis)):
        raise HTTPException(503, "No worker is alive. Start one with 'pickface worker'")
    return json_response(Health(workers=workers))


@router.get(
    "/metrics",
    responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}, **documented(401)},
)
async def metrics(gateway: TheGateway) -> Response:
    """Metrics in Prometheus's format."""
    return Response(await gateway.ask_redis(generate_latest, gateway.metrics.registry), media_type=CONTENT_TYPE_LATEST)
