"""The routes whose work is a job."""

import functools

from fastapi import APIRouter, Request, Response

from pickface.schema.parsing import parse
from pickface_service.contract import job_answers, takes
from pickface_service.gateway import TheCall, TheGateway
from pickface_service.presenting import present
from pickface_service.sheets import SHEETS
from pickface_worker.tasks import TASKS

PURPOSES = {
    "/simulations": "Run deciders side by side on the same demand.",
    "/policies": "Set min/max levels. A repeat is answered from the cache.",
    "/staffing": "Find the size of crew with the least expected cost.",
    "/capacities": "Find how large each face should be, and the changes that lead there.",
    "/forecasts": "Show the mean and quantiles of each item's demand on the coming days.",
    "/batches": "Spread several requests over the workers. One failure spoils no other.",
}

router = APIRouter(tags=["plans"])


async def submit(http: Request, call: TheCall, gateway: TheGateway) -> Response:
    request = await gateway.compute(parse, TASKS[call.route].request, call.body)
    return await gateway.accept(call, await gateway.submit(call, request), functools.partial(present, http, call.route))


for route, purpose in PURPOSES.items():
    router.post(
        route,
        name=route.strip("/"),
        description=f"{purpose}\n\nAnswers 202 and a job. With `Prefer: wait=N`, 200 if it is done within N seconds.",
        responses=job_answers(TASKS[route].result, csv=route in SHEETS),
        openapi_extra=takes(TASKS[route].request),
    )(submit)
