"""What RQ's work process does with one part of a job."""

import contextlib
import functools
import logging
import os
import time
from collections.abc import Callable

from redis import RedisError
from rq import get_current_job

from pickface.runtime.deadline import Deadline
from pickface.runtime.orphans import leave_with
from pickface_worker import connection as keys
from pickface_worker.logs import job_id as logged_job_id
from pickface_worker.records import Job, Terms
from pickface_worker.refusals import TooLargeError
from pickface_worker.room import patiently, store_patiently
from pickface_worker.store import JobStore
from pickface_worker.tasks import TASKS, Context, problem_of

BACKGROUND_NICENESS = 10  # On a shared machine, other work gives way to the morning call.
REPORT_EVERY_SECONDS = 0.5
log = logging.getLogger(__name__)


def run_part(job_id: str, part: int, delivery_id: str) -> None:
    """If Redis stays away this raises, and the part is found lost and run again."""
    leave_with(os.getppid())
    logged_job_id.set(job_id)
    current = get_current_job()
    assert current is not None
    store = JobStore(current.connection)
    if (job := patiently(lambda: store.start(job_id, part, delivery_id))) is None:
        return
    if job.route != "/decide":
        os.nice(BACKGROUND_NICENESS)
    started = time.perf_counter()
    try:
        _run(store, job, part)
    except Exception as error:
        if isinstance(error, RedisError) and not isinstance(error, TooLargeError):
            raise
        problem = problem_of(error)
        patiently(lambda: store.end(job_id, "failed", error=problem))
    seconds = time.perf_counter() - started
    keys.count(store.redis, f"seconds {job.route}", seconds)
    log.info("part done", extra={"fields": {"route": job.route, "part": part, "seconds": round(seconds, 3)}})


def _run(store: JobStore, job: Job, part: int) -> None:
    stored, piece = store.read(job.id, "terms"), store.piece(job.id, part)
    if stored is None or piece is None:  # Cancelled this instant.
        return
    terms, waited = Terms.model_validate_json(stored), keys.now(store.redis) - job.created_at.timestamp()
    context = Context(
        store.redis,
        functools.cache(lambda: store.read(job.id, "request") or b""),
        _reporter(store, job, part),
        time.monotonic() - (waited if terms.caller_waits else 0),
        terms.asked,
    )
    task = TASKS[job.route]
    outcome = task.run(piece, context)
    outcomes: list[bytes] | None = [outcome]
    if job.parts > 1:
        outcomes = store_patiently(store.redis, len(outcome), lambda: store.hand_in(job, part, outcome))
    if outcomes is not None:
        result = task.join(outcomes, context)
        store_patiently(store.redis, len(result), lambda: store.end(job.id, "succeeded", result))


def _reporter(store: JobStore, job: Job, part: int) -> Callable[[float], None]:
    next_report = Deadline(REPORT_EVERY_SECONDS)

    def report(share: float) -> None:
        nonlocal next_report
        if next_report.passed:
            with contextlib.suppress(RedisError):
                store.report(job.id, part, share)
            next_report = Deadline(REPORT_EVERY_SECONDS)

    return report
