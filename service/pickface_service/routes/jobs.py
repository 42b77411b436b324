"""Following, cancelling and deleting jobs."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Query, Request, Response

from pickface.schema.fields import Model, Tally, about
from pickface_service.contract import answers
from pickface_service.gateway import Gateway, TheGateway
from pickface_service.presenting import PLAN_PARAMETERS, present
from pickface_service.problems import documented
from pickface_worker import logs
from pickface_worker.records import Job
from pickface_worker.tasks import TASKS

JobId = Annotated[str, Path(description="The job's id.")]
ERRORS = documented(404, 409, 422, 503)

router = APIRouter(tags=["jobs"])


class JobPage(Model):
    """Jobs, newest first."""

    jobs: list[Job] = about("The jobs on this page.", [])
    total: Tally = about("Jobs on all pages.", 120)
    next_offset: Tally | None = about("The offset of the next page. Null on the last.", 50)


def json_response(model: Model) -> Response:
    return Response(model.model_dump_json(), media_type="application/json")


def _found(gateway: Gateway, job: Job | None) -> Job:
    if job is None:
        raise HTTPException(
            404, f"There is no such job. Jobs are kept {gateway.settings.keep_seconds:,} s after they end"
        )
    logs.job_id.set(job.id)
    return job


@router.get("/jobs", responses={200: answers("A page of jobs.", JobPage), **documented(409, 422, 503)})
async def list_jobs(
    gateway: TheGateway,
    offset: Annotated[int, Query(ge=0, le=10**9, description="Jobs to skip.")] = 0,
    limit: Annotated[int, Query(ge=1, le=500, description="Jobs on a page.")] = 50,
) -> Response:
    """The jobs that are open or still kept."""
    jobs, total = await gateway.ask_redis(gateway.store.page, offset, limit)
    return json_response(
        JobPage(jobs=jobs, total=total, next_offset=offset + limit if offset + limit < total else None)
    )


@router.get("/jobs/{id}", responses={200: answers("The job.", Job), **ERRORS})
async def get_job(id: JobId, gateway: TheGateway) -> Response:
    """A job's status and progress."""
    return json_response(_found(gateway, await gateway.ask_redis(gateway.store.get, id)))


@router.get(
    "/jobs/{id}/result",
    responses={200: answers("The result.", *(task.result for task in TASKS.values()), csv=True), **ERRORS},
    openapi_extra={"parameters": PLAN_PARAMETERS},
)
async def get_result(id: JobId, http: Request, gateway: TheGateway) -> Response:
    """The result of a job that has succeeded."""
    job = _found(gateway, await gateway.ask_redis(gateway.store.get, id))
    return present(http, job.route, await gateway.result_of(job))


@router.delete("/jobs/{id}", responses={200: answers("The job as it now stands.", Job), **ERRORS})
async def cancel_job(
    id: JobId,
    gateway: TheGateway,
    purge: Annotated[bool, Query(description="Also forget the job and its result, to free their memory.")] = False,
) -> Response:
    """Cancel a job and stop its work. Without `purge`, a job that has ended stays as it is, with its result."""
    store = gateway.store
    job = await (gateway.ask_redis(store.purge, id) if purge else gateway.ask_redis(store.end, id, "cancelled"))
    return json_response(_found(gateway, job))
