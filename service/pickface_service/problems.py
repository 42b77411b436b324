"""Every error leaves as application/problem+json."""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from redis import RedisError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from pickface.errors import InputError, Problem, refuse
from pickface_service.settings import RETRY_AFTER_SECONDS
from pickface_worker.records import NewerFormatError, ProblemDetails
from pickface_worker.store import KeyReusedError, QueueFullError

MEDIA_TYPE = "application/problem+json"
MEANINGS = {
    400: "The body cannot be read.",
    401: "The service has API keys, and the request carries none of them.",
    404: "There is no such thing, or it has expired.",
    409: "The job has no result.",
    413: "The body is too large.",
    422: "The request is wrong. `errors` lists each wrong field.",
    429: "The queue is full. `Retry-After` says when to try again.",
    503: "Redis or the workers are away. `Retry-After` says when to try again.",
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
            found = [Problem(".".join(map(str, each["loc"][1:])), each["msg"]) for each in error.errors()]
            return ProblemDetails.of_input(InputError(found))
        case KeyReusedError():
            return ProblemDetails.of_input(refuse("Idempotency-Key", str(error)))
        case HTTPException():
            return ProblemDetails.of(error.status_code, error.detail)
        case QueueFullError():
            return ProblemDetails.of(429, str(error))
        case NewerFormatError():
            return ProblemDetails.of(409, str(error))
        case ClientDisconnect():
            return ProblemDetails.of(400, "The connection closed before the body had arrived")
    return ProblemDetails.of(503, "Redis does not answer, and this request needs it. Try again shortly")


def answer_errors(app: FastAPI) -> None:
    async def answer(request: Request, error: Exception) -> Response:
        return problem_response(_describe(error), getattr(error, "headers", None))

    ours = (InputError, KeyReusedError, QueueFullError, NewerFormatError)
    for kind in (*ours, RequestValidationError, HTTPException, ClientDisconnect, RedisError):
        app.add_exception_handler(kind, answer)
