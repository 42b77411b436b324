"""What a stored site is asked: its plans and their tasks, its report, and the longer questions."""

import json
import time
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import create_model

from pickface import DecideRequest, DecideResult
from pickface.runtime import limits
from pickface.runtime.deadline import Deadline
from pickface.runtime.errors import refuse
from pickface.schema.fields import Day
from pickface.schema.parsing import decode_json, parse, validate
from pickface.schema.waves import Time
from pickface_service.contract import answers, job_answers, takes
from pickface_service.gateway import Call, Gateway, TheCall, TheGateway
from pickface_service.presenting import PLAN_PARAMETERS, form_of, present
from pickface_service.problems import documented, problem_response
from pickface_service.routes import work
from pickface_service.routes.decide import on_a_worker
from pickface_service.routes.jobs import json_response
from pickface_service.routes.sites import ERRORS, Limit, Offset, SiteId, read, stored
from pickface_service.sheets import SHEETS
from pickface_service.sites import plans, status, tasks
from pickface_service.sites.report.writing import WORST, report
from pickface_service.sites.requests import request_at
from pickface_service.sites.schema.plans import (
    Moment,
    PlanPage,
    PlanQuestion,
    SitePlan,
    SiteTask,
    Status,
    TaskChange,
    TaskList,
    TaskPage,
)
from pickface_service.sites.schema.records import RECORD_ID
from pickface_service.sites.schema.report import Report
from pickface_service.sites.schema.status import SiteItem, SiteStatus
from pickface_worker.policy_cache import PolicyCache
from pickface_worker.records import ProblemDetails
from pickface_worker.tasks import TASKS

PlanId = Annotated[str, Path(description="The plan_id.", pattern=RECORD_ID)]
TaskId = Annotated[str, Path(description="The task's id.", pattern=RECORD_ID)]
MomentDate = Annotated[Day | None, Query(description=Moment.model_fields["date"].description)]
MomentTime = Annotated[Time | None, Query(description=Moment.model_fields["time"].description)]
SORTED = {"parameters": PLAN_PARAMETERS}

router = APIRouter(tags=["sites"])


@router.post(
    "/sites/{id}/decide",
    responses={200: answers("The plan.", SitePlan, csv=True), **ERRORS, **documented(409, 429)},
    openapi_extra=takes(PlanQuestion, required=False) | SORTED,
)
async def decide_site(id: SiteId, http: Request, call: TheCall, gateway: TheGateway) -> Response:
    """Plan a day or a wave, and keep the plan. Tasks of earlier plans that were not started lapse.

    Callers that ask the same at the same time get the same plan, and so does a retry with its Idempotency-Key.
    """
    form_of(http)  # A wrong one is refused before the work.
    asked = plans.Asked(id, parse(PlanQuestion, call.body or b"{}"), call.key, time.time())

    def here() -> bytes | plans.Draft:
        if isinstance(draft := plans.draft(gateway.sites, asked), bytes) or draft.request.needs_solver:
            return draft
        answer, result = plans.plan(gateway.sites, draft, PolicyCache(gateway.store.redis).resolve)
        gateway.metrics.count_plan(result.decider)
        return answer

    found = await gateway.for_the_morning(call, here)
    answer = found if isinstance(found, bytes) else await _solved(gateway, found)
    return problem_response(answer) if isinstance(answer, ProblemDetails) else present(http, "/decide", answer)


async def _solved(gateway: Gateway, draft: plans.Draft) -> bytes | ProblemDetails:
    call = Call("/decide", await gateway.compute(draft.request.as_json), None, False, 0)
    request = await gateway.for_the_morning(call, lambda: parse(DecideRequest, call.body))
    answer = await on_a_worker(gateway, call, request, Deadline(request.decider.seconds_allowed))
    if isinstance(answer, ProblemDetails):
        return answer
    result = DecideResult.model_validate_json(answer)
    return await gateway.for_the_morning(call, lambda: plans.keep_solved(gateway.sites, draft, result))


@router.get("/sites/{id}/plans", responses={200: answers("A page of plans.", PlanPage), **ERRORS})
async def list_plans(id: SiteId, gateway: TheGateway, offset: Offset = 0, limit: Limit = 500) -> Response:
    """The plans that are kept."""
    return json_response(await read(gateway, id, lambda site: plans.listed(site, offset, limit)))


@router.get(
    "/sites/{id}/plans/{plan}",
    responses={200: answers("The plan.", SitePlan, csv=True), **ERRORS},
    openapi_extra=SORTED,
)
async def get_plan(id: SiteId, plan: PlanId, http: Request, gateway: TheGateway) -> Response:
    """A plan as it was answered."""
    return present(http, "/decide", await read(gateway, id, lambda site: plans.answer_of(site, plan)))


@router.get("/sites/{id}/tasks", responses={200: answers("A page of tasks.", TaskPage), **ERRORS})
async def list_tasks(
    id: SiteId,
    gateway: TheGateway,
    status: Annotated[Status | None, Query(description="Only those that have it.")] = None,
    date: Annotated[Day | None, Query(description="Only those planned for this day.")] = None,
    offset: Offset = 0,
    limit: Limit = 10_000,
) -> Response:
    """The tasks of all plans, as they stand."""
    return json_response(await read(gateway, id, lambda site: tasks.listed(site, status, date, offset, limit)))


@router.get("/sites/{id}/walk", responses={200: answers("The tasks.", TaskList), **ERRORS})
async def get_walk(id: SiteId, gateway: TheGateway) -> Response:
    """The crew's list: the tasks of the last plan's day that have not lapsed, and every started one.

    They follow their routes, or else `pick_sequence` or location. Where zones count their own, it is zone by zone.
    """
    return json_response(await read(gateway, id, tasks.in_hand))


@router.get("/sites/{id}/status", responses={200: answers("How the site stands.", SiteStatus), **ERRORS})
async def get_status(id: SiteId, gateway: TheGateway) -> Response:
    """The last plan, what it was made from, and how far its tasks have got."""
    return json_response(await read(gateway, id, status.status_of))


@router.get("/sites/{id}/item", responses={200: answers("The item.", SiteItem), **ERRORS})
async def get_item(
    id: SiteId,
    gateway: TheGateway,
    sku: Annotated[str, Query(description="The item's code.")],
    date: MomentDate = None,
    time: MomentTime = None,
) -> Response:
    """One item's stock, history and events on a day."""
    moment = validate(Moment, {"date": date, "time": time})
    return json_response(await read(gateway, id, lambda site: status.item_of(site, sku, moment)))


@router.get("/sites/{id}/tasks/{task}", responses={200: answers("The task.", SiteTask), **ERRORS})
async def get_task(id: SiteId, task: TaskId, gateway: TheGateway) -> Response:
    """A task as it stands."""
    return json_response(await read(gateway, id, lambda site: tasks.shown(site, task)))


@router.patch(
    "/sites/{id}/tasks/{task}",
    responses={200: answers("The task.", SiteTask), **ERRORS, **documented(409)},
    openapi_extra=takes(TaskChange),
)
async def change_task(id: SiteId, task: TaskId, http: Request, gateway: TheGateway) -> Response:
    """Say that a task is started, done or failed, or take that back. Saying it again changes nothing."""
    body = await http.body()
    return json_response(
        await stored(gateway, body, lambda: tasks.change(gateway.sites, id, task, parse(TaskChange, body)))
    )


@router.get("/sites/{id}/request", responses={200: answers("A body for /decide.", DecideRequest), **ERRORS})
async def get_request(id: SiteId, gateway: TheGateway, date: MomentDate = None, time: MomentTime = None) -> Response:
    """The stateless request for a day. `/decide` gives the same plan for it as the site does."""

    def written() -> bytes:
        with gateway.sites.reading(id) as site:
            request = request_at(site, validate(Moment, {"date": date, "time": time}))
        return request.as_json()

    return Response(await gateway.compute(written), media_type="application/json")


@router.get("/sites/{id}/report", responses={200: answers("The report.", Report), **ERRORS, **documented(429)})
async def get_report(
    id: SiteId,
    gateway: TheGateway,
    start: Annotated[Day | None, Query(description="The first day. If left out, the first that is kept.")] = None,
    end: Annotated[Day | None, Query(description="The last day. If left out, the last that there is.")] = None,
    trial: Annotated[
        bool | None,
        Query(
            description="Whether to replay the picks under pickface's own plans, which takes as long as making them. "
            "If left out: where most restocks were no tasks marked as done, and it is quick."
        ),
    ] = None,
    worst: Annotated[int, Query(ge=0, le=limits.ITEMS, description="How many items to list.")] = WORST,
) -> Response:
    """Whether it worked: what the plans expected, what happened, and what the site's own min/max would have cost."""
    return json_response(await gateway.compute(report, gateway.sites, id, start, end, trial, worst))


async def ask_site(id: SiteId, http: Request, call: TheCall, gateway: TheGateway) -> Response:
    route = f"/{call.route.rpartition('/')[2]}"

    def completed() -> Call:
        if not isinstance(options := decode_json(call.body or b"{}"), dict):
            raise refuse("", "Input should be a JSON object")
        if "warehouse" in options:
            raise refuse("warehouse", "This is the stored site's. Give only the options")
        moment = validate(Moment, {name: options.pop(name) for name in Moment.model_fields if name in options})
        with gateway.sites.reading(id) as site:
            request = request_at(site, moment)
        own = {name: part for name, part in request.document.items() if name in ("date", "time", "warehouse")}
        asked = json.dumps([id, moment.model_dump(mode="json"), options]).encode()
        return replace(call, route=route, body=request.as_json(own | options), known_by=asked)

    return await work.submit(http, await gateway.compute(completed), gateway)


def _options_of(route: str) -> Any:
    whole = TASKS[route].request
    fields = {name: field for name, field in (whole.model_fields | Moment.model_fields).items() if name != "warehouse"}
    own: dict[str, Any] = {name: (field.annotation, field) for name, field in fields.items()}
    name, purpose = f"Site{whole.__name__}", f"The options of {route}, for a stored site."
    return create_model(name, __config__=whole.model_config, __doc__=purpose, **own)


for route in (each for each in work.PURPOSES if each != "/batches"):
    router.post(
        f"/sites/{{id}}{route}",
        name=f"site_{route.strip('/')}",
        description=f"As `{route}`, for a stored site.",
        responses=job_answers(TASKS[route].result, csv=route in SHEETS) | ERRORS,
        openapi_extra=takes(_options_of(route), required=False),
    )(ask_site)
