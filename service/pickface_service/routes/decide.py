"""The morning call."""

import functools
import logging

from fastapi import APIRouter, Request, Response
from redis import RedisError

import pickface
from pickface import DecideRequest, DecideResult
from pickface.questions.decide.planning import decide_without_solver, stand_in_seconds
from pickface.runtime.deadline import Deadline
from pickface.schema.parsing import parse
from pickface_service.contract import job_answers, takes
from pickface_service.gateway import Call, Gateway, TheCall, TheGateway
from pickface_service.presenting import PLAN_PARAMETERS, form_of, present
from pickface_service.problems import problem_response
from pickface_worker.policy_cache import PolicyCache
from pickface_worker.records import ProblemDetails
from pickface_worker.refusals import cause_of
from pickface_worker.store import QueueFullError

# A worker that has started may take this long past the time limit to hand in its plan.
LATE_SECONDS = 1.0
log = logging.getLogger(__name__)

router = APIRouter(tags=["plans"])


@router.post(
    "/decide",
    responses=job_answers(DecideResult, csv=True),
    openapi_extra=takes(DecideRequest) | {"parameters": PLAN_PARAMETERS},
)
async def decide(http: Request, call: TheCall, gateway: TheGateway) -> Response:
    """Which faces to restock this morning, and how many flex workers to hire.

    Answers by the decider's time limit, or within two seconds after it.
    `Accept: text/csv` gives the restocks or the routes as a sheet, and `Accept: application/geo+json` the routes.
    """
    arrived = Deadline(0)
    form_of(http)  # A wrong one is refused before the work.
    request = await gateway.for_the_morning(call, lambda: parse(DecideRequest, call.body))
    show = functools.partial(present, http, call.route)
    if call.respond_async:
        return await gateway.accept(call, await gateway.submit(call, request), show)
    limit = arrived.moved(request.decider.seconds_allowed)
    answer = await (on_a_worker if request.decider.needs_solver else _here)(gateway, call, request, limit)
    return problem_response(answer) if isinstance(answer, ProblemDetails) else show(answer)


async def _here(gateway: Gateway, call: Call, request: DecideRequest, limit: Deadline) -> bytes | ProblemDetails:
    """Unless it names a stored policy, the plan does not depend on Redis: an Idempotency-Key is kept if it can be."""

    def work() -> bytes:
        PolicyCache(gateway.store.redis).resolve(request)
        result = pickface.decide(request, seconds_spent=request.decider.seconds_allowed - limit.remaining)
        gateway.metrics.count_plan(result.decider)
        return result.model_dump_json().encode()

    plan = functools.partial(gateway.for_the_morning, call, work, limit)
    once = await gateway.for_the_morning(call, call.idempotency) if call.key else None
    answer = None
    try:
        if once and not (job := await gateway.ask_redis(gateway.store.known, once)):
            answer = await plan()
            job = await gateway.ask_redis(gateway.store.keep_answer, call.route, answer, gateway.terms(), once)
        if once and job:
            if not job.ended:  # The key was first used with respond-async.
                answer = await plan()
                job = await gateway.end_with(job, answer)
            return job.error or await gateway.result_of(job)
    except RedisError as error:
        log.warning("Idempotency-Key not recorded", extra={"fields": {"cause": cause_of(error)}})
        gateway.metrics.keys_dropped.inc()
    return answer or await plan()


async def on_a_worker(gateway: Gateway, call: Call, request: DecideRequest, limit: Deadline) -> bytes | ProblemDetails:
    async def stand_in(cause: str) -> bytes:
        return await gateway.for_the_morning(
            call, lambda: decide_without_solver(request, cause, limit.remaining).model_dump_json().encode()
        )

    early, late = limit.moved(-stand_in_seconds(request)), limit.moved(LATE_SECONDS)
    answer = None
    try:
        job = await gateway.wait(await gateway.submit(call, request, caller_waits=True), early)
        if not (job.ended or call.key) and await gateway.caller_has_gone():  # With a key, a retry will want the job.
            await gateway.ask_redis(gateway.store.end, job.id, "cancelled")
        if not job.ended:  # The stand-in is made ahead, so that it is ready if no worker's plan comes.
            answer = await stand_in("No worker answered within the time limit")
            job = await gateway.wait(job, limit)
            job = await gateway.wait(job, late) if job.status == "running" else job
            job = await gateway.end_with(job, answer)
        if job.error and job.error.status < 500:
            return job.error
        if job.error:
            answer = await stand_in("The worker failed")
        elif (stored := await gateway.result_of(job)) != answer:
            gateway.metrics.count_plan(DecideResult.model_validate_json(stored).decider)
            return stored
    except (RedisError, QueueFullError) as error:
        cause = "The queue is full" if isinstance(error, QueueFullError) else cause_of(error).split(". ")[0]
        answer = answer or await stand_in(cause)
    gateway.metrics.fallbacks.inc()
    assert answer is not None
    return answer
