"""The routes that answer at once, without a worker."""

import contextlib

from fastapi import APIRouter, Response
from redis import RedisError

from pickface_service.contract import answers, takes
from pickface_service.gateway import TheCall, TheGateway
from pickface_service.problems import documented
from pickface_worker.tasks import TASKS, Context

PURPOSES = {
    "/newsvendor": "The best purchase for one uncertain day.",
}

router = APIRouter(tags=["plans"])


async def answer(call: TheCall, gateway: TheGateway) -> Response:
    def work_out() -> bytes:
        store = gateway.store
        result = TASKS[call.route].run(b"", Context(store.redis, lambda: call.body, lambda share: None, 0.0))
        if once := call.idempotency():  # The answer is the same each time; this refuses the key with another body.
            with contextlib.suppress(RedisError):
                store.keep_answer(call.route, result, gateway.terms(), once)
        return result

    return Response(await gateway.compute(work_out), media_type="application/json")


for route, purpose in PURPOSES.items():
    router.post(
        route,
        name=route.strip("/"),
        description=purpose,
        responses={200: answers("The result.", TASKS[route].result), **documented(413, 422, 429)},
        openapi_extra=takes(TASKS[route].request),
    )(answer)
