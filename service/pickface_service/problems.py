"""Every error leaves as application/problem+json."""

from collections.abc import Mapping
from typing import Any

import anyio
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from redis import RedisError, exceptions
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match

from pickface.runtime.errors import InputError, Problem, refuse
from pickface_service.settings import BODY_BYTES, RETRY_AFTER_SECONDS
from pickface_service.sites.errors import SiteError
from pickface_worker.records import NewerFormatError, ProblemDetails
from pickface_worker.refusals import AWAY, DISK_FULL, NO_MEMORY, TooLargeError, cause_of
from pickface_worker.room import disk_is_full
from pickface_worker.store import KeyReusedError, QueueFullError

MEDIA_TYPE = "application/problem+json"
MEANINGS = {
    400: "The body cannot be read.",
    401: "The service has API keys, and the request carries none of them.",
    403: "The request comes from another site's page, or names a host that is not this service's.",
    404: "There is no such thing, or it has expired.",
    408: "The body stopped arriving.",
    409: "The job has no result, or the task has ended or lapsed.",
    412: "The site is not as `If-Match` or `If-None-Match` requires.",
    413: "The body is too large, memory ran out, or Redis could not hold the job or its result.",
    422: "The request is wrong. `errors` lists each wrong field.",
    429: "The queue is full. `Retry-After` says when to try again.",
    503: "Redis or the database is away or refuses, the disk is full, or no worker is alive. See `Retry-After`.",
}


def problem_response(problem: ProblemDetails, headers: Mapping[str, str] | None = None) -> Response:
    retry = {"Retry-After": str(RETRY_AFTER_SECONDS)} if problem.status in (429, 503) else {}
    return Response(problem.model_dump_json(), problem.status, {**retry, **(headers or {})}, MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    schema = {"$ref": "#/components/schemas/ProblemDetails"}
    return {
        status: {"description": MEANINGS[status], "content": {MEDIA_TYPE: {"schema": schema}}} for status in statuses
    }


def _describe(error: Exception) -> ProblemDetails:
    match error:
        case InputError():
            return ProblemDetails.of_input(error)
        case RequestValidationError():
            found = [
                Problem(".".join(map(str, each["loc"][1:])), each["msg"].removeprefix("Value error, "))
                for each in error.errors()
            ]
            return ProblemDetails.of_input(InputError(found))
        case KeyReusedError():
            return ProblemDetails.of_input(refuse("Idempotency-Key", str(error)))
        case HTTPException():
            return ProblemDetails.of(error.status_code, error.detail)
        case SiteError():
            return ProblemDetails.of(error.status, str(error))
        case QueueFullError():
            return ProblemDetails.of(429, str(error))
        case NewerFormatError():
            return ProblemDetails.of(409, str(error))
        case ClientDisconnect():
            return ProblemDetails.of(400, "The connection closed before the body had arrived")
        case TooLargeError():
            return ProblemDetails.of(413, str(error))
        case MemoryError():
            return ProblemDetails.of(413, NO_MEMORY)
    assert isinstance(error, RedisError)
    cause = cause_of(error)
    return ProblemDetails.of(503, f"{cause}, and this request needs it. Try again shortly" if cause == AWAY else cause)


async def _disk_is_to_blame(request: Request, error: Exception) -> bool:
    """The embedded server leaves without a word when it cannot write. A job takes about twice its body on disk."""
    folder = request.app.state.gateway.settings.data_dir
    if not (folder and isinstance(error, exceptions.ConnectionError)):
        return False
    size = min(int(request.headers.get("content-length", 0)), BODY_BYTES)
    return await anyio.to_thread.run_sync(disk_is_full, folder, 2 * size)


def _methods_at(request: Request) -> str:
    """Starlette names only those of the first route with this path, and none for a folder of files."""
    scope = request.scope
    if "app_root_path" in scope:
        return "GET, HEAD"
    methods = [
        method
        for method in ("GET", "POST", "PUT", "PATCH", "DELETE")
        if any(route.matches({**scope, "method": method})[0] is Match.FULL for route in request.app.routes)
    ]
    return ", ".join(methods).replace("GET", "GET, HEAD")


def answer_errors(app: FastAPI) -> None:
    async def answer(request: Request, error: Exception) -> Response:
        problem = ProblemDetails.of(503, DISK_FULL) if await _disk_is_to_blame(request, error) else _describe(error)
        headers = {"Allow": _methods_at(request)} if problem.status == 405 else getattr(error, "headers", None)
        return problem_response(problem, headers)

    ours = (InputError, KeyReusedError, QueueFullError, NewerFormatError, SiteError)
    for kind in (*ours, RequestValidationError, HTTPException, ClientDisconnect, RedisError, MemoryError):
        app.add_exception_handler(kind, answer)
