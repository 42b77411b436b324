"""What happens around every request: an id, a log line, counts, the API key and the limit on its body."""

import hashlib
import hmac
import logging
import re
import time
import uuid
from collections.abc import Sequence

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pickface_service.metrics import Metrics
from pickface_service.problems import problem_response
from pickface_service.settings import BODY_BYTES, BODY_BYTES_IN_FLIGHT
from pickface_worker import logs
from pickface_worker.records import ProblemDetails

# Health, and what a browser must load before its user can type a key.
OPEN_PATHS = re.compile(r"/|/health/(live|ready)|/docs|/openapi\.json|/(static|docs-assets)/.*")
REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
SMALL_BODY_BYTES = 2**20
log = logging.getLogger(__name__)


class Observe:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self.metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if REQUEST_ID.fullmatch(given) else uuid.uuid4().hex
        logs.request_id.set(request_id)
        logs.job_id.set(None)
        started, status = time.perf_counter(), 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update({"X-Request-ID": request_id, "X-Content-Type-Options": "nosniff"})
            await send(message)

        try:
            await self.app(scope, receive, send_with_id)
        except Exception:
            log.exception("request failed")
            if not status:
                problem = ProblemDetails.of(500, f"pickface failed. Its log has the cause, under request {request_id}")
                await problem_response(problem)(scope, receive, send_with_id)
        seconds, route = time.perf_counter() - started, getattr(scope.get("route"), "path", "other")
        self.metrics.count_request(route, status, seconds)
        if status >= 400 or not route.startswith("/health"):
            fields = {"method": scope["method"], "route": route, "status": status, "seconds": round(seconds, 4)}
            log.info("request", extra={"fields": fields})
        return None


class RequireKey:
    def __init__(self, app: ASGIApp, keys: Sequence[str]) -> None:
        self.app = app
        self.digests = [hashlib.sha256(key.encode()).digest() for key in keys]

    def admits(self, authorization: str) -> bool:
        """Digests are compared, all of them, so the time taken tells neither a key's length nor its place."""
        scheme, _, key = authorization.partition(" ")
        given = hashlib.sha256(key.strip().encode("latin-1")).digest()
        return sum(hmac.compare_digest(given, digest) for digest in self.digests) > 0 and scheme.lower() == "bearer"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        guarded = scope["type"] == "http" and self.digests and not OPEN_PATHS.fullmatch(scope["path"])
        if guarded and not self.admits(Headers(scope=scope).get("authorization", "")):
            problem = ProblemDetails.of(401, "Send one of this service's API keys as 'Authorization: Bearer KEY'")
            return await problem_response(problem, {"WWW-Authenticate": "Bearer"})(scope, receive, send)
        return await self.app(scope, receive, send)


class LimitBody:
    """Refuses on the declared length before reading anything, and counts where none is declared."""

    def __init__(self, app: ASGIApp) -> None:
        self.app, self.in_flight = app, 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        declared, received = int(Headers(scope=scope).get("content-length", 0)), 0

        async def receive_counted() -> Message:
            nonlocal received
            message = {} if declared > BODY_BYTES else await receive()
            size = len(message.get("body", b""))
            received, self.in_flight = received + size, self.in_flight + size
            if max(declared, received) > BODY_BYTES:
                raise HTTPException(413, f"A body may be at most {BODY_BYTES // 2**20} MiB")
            if size and received > SMALL_BODY_BYTES and self.in_flight > BODY_BYTES_IN_FLIGHT:
                raise HTTPException(429, "Too many large requests are in progress. Try again shortly")
            return message

        try:
            return await self.app(scope, receive_counted, send)
        finally:
            self.in_flight -= received
