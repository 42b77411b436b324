"""What the routes share: threads, the job store, the stored sites, and the caller's wishes about waiting."""

import codecs
import contextlib
import functools
import hashlib
import json
import math
import re
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

import anyio
import msgspec
from fastapi import Depends, Header, HTTPException, Request, Response
from pydantic import BaseModel
from redis import RedisError

from pickface.runtime.collector import collector_paused
from pickface.runtime.deadline import Deadline
from pickface_service.metrics import Metrics
from pickface_service.problems import problem_response
from pickface_service.settings import MOST_WAIT_SECONDS, SMALL_BODY_BYTES, Settings
from pickface_service.sites.site import Sites
from pickface_service.sites.storage.database import Database
from pickface_service.threads import Threads
from pickface_worker import logs
from pickface_worker.connection import connect
from pickface_worker.policy_cache import PolicyCache
from pickface_worker.records import Job, Terms
from pickface_worker.room import check_size
from pickface_worker.store import Idempotency, JobStore
from pickface_worker.tasks import TASKS

Value = TypeVar("Value")

_caller: ContextVar[Request] = ContextVar("caller")
PREFERENCE = re.compile(r'([^\s,;=]+)(?:\s*=\s*("(?:[^"\\]|\\.)*"|[^\s,;]*))?')


@dataclass(frozen=True)
class Call:
    """A POST, with what its headers ask for."""

    route: str
    body: bytes
    key: str | None
    respond_async: bool
    wait: float
    known_by: bytes | None = None  # What the caller sent, where the body was made from that and a stored site.

    def idempotency(self) -> Idempotency | None:
        """Call it on a valid body. Spacing and the order of keys do not make another request."""
        if self.key is None:
            return None
        key = f"pickface:idempotency:{_hashed(self.key.encode())}"
        try:
            with collector_paused():
                canonical = msgspec.json.encode(
                    [self.route, msgspec.json.decode(self.known_by or self.body)], order="sorted"
                )
        except (msgspec.MsgspecError, RecursionError):  # A batch can hold a NaN, which fails only that request.
            return Idempotency(key, self._slow_fingerprint(), self._slow_fingerprint)
        return Idempotency(key, _hashed(canonical), self._slow_fingerprint)

    def _slow_fingerprint(self) -> str:
        return _hashed(json.dumps([self.route, json.loads(self.known_by or self.body)], sort_keys=True).encode())


def _hashed(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()


class Gateway:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = JobStore(connect(settings.redis_url, timeout=2))
        self.metrics = Metrics(self.store.redis)
        self.sites = Sites(Database(settings.database_url, settings.sites_dir), settings.retention)
        self.draining = False
        self.threads = Threads()

    async def caller_has_gone(self) -> bool:
        """Ask only once the body is read."""
        return await _caller.get().is_disconnected()

    async def for_the_morning(self, call: Call, work: Callable[[], Value], limit: Deadline | None = None) -> Value:
        lane = self.threads.quick if len(call.body) <= SMALL_BODY_BYTES else self.threads.long
        return await self.threads.run(lane, work, self.caller_has_gone, limit or Deadline(math.inf))

    async def compute(self, call: Callable[..., Value], *arguments: Any) -> Value:
        work = functools.partial(call, *arguments)
        return await self.threads.run(self.threads.other, work, self.caller_has_gone, Deadline(math.inf))

    async def ask_redis(self, call: Callable[..., Value], *arguments: Any) -> Value:
        return await anyio.to_thread.run_sync(call, *arguments)

    def terms(self, caller_waits: bool = False) -> Terms:
        return Terms(keep_seconds=self.settings.keep_seconds, caller_waits=caller_waits, asked=True)

    async def submit(self, call: Call, request: BaseModel, caller_waits: bool = False) -> Job:
        def store_it() -> Job:
            task, terms = TASKS[call.route], self.terms(caller_waits)
            PolicyCache(self.store.redis).resolve(request)  # An unknown policy is refused before it is queued.
            if result := task.from_cache(request, self.store.redis):
                return self.store.keep_answer(call.route, result, terms, call.idempotency())
            check_size(self.store.redis, task.least_bytes(request), "The result would have at least")
            pieces = task.split(request)
            return self.store.submit(
                call.route, call.body, pieces, terms, self.settings.queue_limit, call.idempotency()
            )

        job = await self.ask_redis(store_it)
        logs.job_id.set(job.id)
        return job

    async def wait(self, job: Job, deadline: Deadline) -> Job:
        """The job once it ends, the deadline passes, the caller goes or the service begins to stop."""
        pause = 0.005
        while not (job.ended or deadline.passed or self.draining or await self.caller_has_gone()):
            await anyio.sleep(min(pause, deadline.remaining))
            pause = min(pause * 1.3, 0.1)
            with contextlib.suppress(RedisError):  # The job is stored, and outlives a restart of Redis.
                found = await self.ask_redis(self.store.get, job.id)
                job = found or job
        return job

    async def end_with(self, job: Job, result: bytes) -> Job:
        """Give the job a result that was made here, unless it has one by now."""
        ended = await self.ask_redis(self.store.end, job.id, "succeeded", result)
        return ended or job

    async def result_of(self, job: Job) -> bytes:
        if job.status != "succeeded":
            reason = f": {job.error.detail}" if job.error else ""
            raise HTTPException(409, f"The job has no result, since its status is {job.status}{reason}")
        if (result := await self.ask_redis(self.store.read, job.id, "result")) is None:
            raise HTTPException(404, "The job's result has expired")
        return result

    async def accept(self, call: Call, job: Job, present: Callable[[bytes], Response]) -> Response:
        """202 and the job, or its outcome if that comes while the caller is willing to wait."""
        location = {"Location": f"{self.settings.root_path}/jobs/{job.id}"}
        job = await self.wait(job, Deadline(call.wait))
        if not (call.wait and job.ended):
            return Response(job.model_dump_json(), 202, location, "application/json")
        if job.error and job.error.status < 500:
            return problem_response(job.error, location)
        response = present(await self.result_of(job))
        response.headers.update(location)
        return response


async def _gateway(request: Request) -> Gateway:
    _caller.set(request)
    return request.app.state.gateway


def _preferences(lines: Sequence[str]) -> dict[str, str]:
    """All lines count, and of a repeated name the first (RFC 7240). Callers also put semicolons between them."""
    found = PREFERENCE.findall(",".join(lines))
    return {name.lower(): value.strip('"') for name, value in reversed(found)}


async def _call(
    request: Request,
    prefer: Annotated[
        str, Header(description="`wait=N` waits up to N seconds for the result; `respond-async` makes a job.")
    ] = "",
    idempotency_key: Annotated[
        str, Header(description="A retry with the same key and body gets the same job or answer.", max_length=255)
    ] = "",
) -> Call:
    wishes = _preferences(request.headers.getlist("prefer"))
    wait = re.match(r"[0-9]+(\.[0-9]+)?", wishes.get("wait", ""))
    return Call(
        request.scope["route"].path,
        (await request.body()).removeprefix(codecs.BOM_UTF8),
        idempotency_key or None,
        "respond-async" in wishes,
        min(float(wait[0]), MOST_WAIT_SECONDS) if wait else 0.0,
    )


TheGateway = Annotated[Gateway, Depends(_gateway)]
TheCall = Annotated[Call, Depends(_call)]
