"""What happens around every request: an id, a log line, counts, its path and method, and the limit on its body."""

import logging
import re
import time
import uuid

import anyio
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pickface.runtime.deadline import Deadline
from pickface_service.metrics import Metrics
from pickface_service.problems import problem_response
from pickface_service.settings import BODY_BYTES, BODY_BYTES_IN_FLIGHT, SMALL_BODY_BYTES, STALL_BYTES, STALL_SECONDS
from pickface_worker import logs
from pickface_worker.records import ProblemDetails

REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
CROWDED_STALL_SECONDS = 2  # In place of STALL_SECONDS, for a body whose memory others are waiting for.
LOOK_SECONDS = 0.25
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


class UnderRoot:
    """ASGI wants the prefix in the path, whether or not the proxy has taken it off."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self.app, self.root_path = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and self.root_path:
            scope["root_path"] = self.root_path
            if not f"{scope['path']}/".startswith(f"{self.root_path}/"):
                scope["path"] = self.root_path + scope["path"]
        return await self.app(scope, receive, send)


class HeadAsGet:
    """The server, which still sees HEAD, leaves the body out."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            return await self.app(scope, receive, send)
        await self.app(inner := {**scope, "method": "GET"}, receive, send)
        scope["route"] = inner.get("route")
        return None


class LimitBody:
    """Limits a body's length, the time that it may stall, and the memory that all bodies take together."""

    def __init__(self, app: ASGIApp) -> None:
        self.app, self.in_flight = app, 0

    def crowded(self, received: int) -> bool:
        """Whether a body that has come this far lacks room. A small one never does."""
        return received > SMALL_BODY_BYTES and self.in_flight > BODY_BYTES_IN_FLIGHT

    async def wait_for_room(self, received: int) -> None:
        """Long enough for the bodies that have stalled to be dropped."""
        patience = Deadline(2 * CROWDED_STALL_SECONDS)
        while self.crowded(received):
            if patience.passed:
                raise HTTPException(429, "Too many large requests are in progress. Try again shortly")
            await anyio.sleep(LOOK_SECONDS)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        declared, received = int(Headers(scope=scope).get("content-length", 0)), 0
        waited, complete = 0.0, False

        async def receive_in_time() -> Message:
            nonlocal waited
            while waited < (CROWDED_STALL_SECONDS if self.crowded(received) else STALL_SECONDS):
                began = time.monotonic()
                try:
                    with anyio.move_on_after(LOOK_SECONDS):
                        return await receive()
                finally:  # If the look took longer, this process was busy, which is not the caller's fault.
                    waited += min(time.monotonic() - began, LOOK_SECONDS)
            raise HTTPException(408, "The body stopped arriving. Send the request again", {"Connection": "close"})

        async def receive_limited() -> Message:
            nonlocal received, waited, complete
            if complete:  # All that can still come is word that the caller has gone.
                return await receive()
            message = {} if declared > BODY_BYTES else await receive_in_time()
            size, complete = len(message.get("body", b"")), not message.get("more_body")
            if received % STALL_BYTES + size >= STALL_BYTES:
                waited = 0.0
            received, self.in_flight = received + size, self.in_flight + size
            if max(declared, received) > BODY_BYTES:
                raise HTTPException(413, f"A body may be at most {BODY_BYTES // 2**20} MiB")
            if size:
                await self.wait_for_room(received)
            return message

        try:
            return await self.app(scope, receive_limited, send)
        finally:
            self.in_flight -= received
