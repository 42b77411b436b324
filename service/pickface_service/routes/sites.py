"""Storing a site, and telling it what happened."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import anyio
from fastapi import APIRouter, Header, Path, Query, Request, Response

from pickface.schema.fields import Day, Model
from pickface_service.contract import answers, takes
from pickface_service.gateway import Gateway, TheGateway
from pickface_service.problems import documented
from pickface_service.routes import imports
from pickface_service.routes.jobs import json_response
from pickface_service.settings import SMALL_BODY_BYTES
from pickface_service.sites import changes, definitions, exports, records, status
from pickface_service.sites.schema.definitions import (
    SITE_ID,
    SiteBody,
    SiteChange,
    SiteImported,
    SiteInFull,
    SiteList,
    SiteSummary,
)
from pickface_service.sites.schema.records import RECORD_ID, RecordPage, Records, RecordsTaken
from pickface_service.sites.schema.status import LastImport, SitePreview
from pickface_service.sites.site import Site

Value = TypeVar("Value")

SiteId = Annotated[str, Path(description="The site's id.", pattern=SITE_ID)]
IfMatch = Annotated[str, Header(description="The site's ETag. If it has another by now, nothing is changed.")]
IfNoneMatch = Annotated[str, Header(description="With `*`, a site that exists is not replaced.")]
Offset = Annotated[int, Query(ge=0, le=10**9, description="Entries to skip.")]
Limit = Annotated[int, Query(ge=1, le=200_000, description="Entries on a page.")]
ERRORS = documented(404, 422, 503)

router = APIRouter(tags=["sites"])


async def stored(gateway: Gateway, body: bytes, work: Callable[[], Value]) -> Value:
    """A small write never waits behind a report or an import. Large ones take turns with those, which bounds memory."""
    if len(body) > SMALL_BODY_BYTES:
        return await gateway.compute(work)
    return await anyio.to_thread.run_sync(work, limiter=gateway.threads.database)


async def read(gateway: Gateway, id: str, look: Callable[[Site], Value]) -> Value:
    def work() -> Value:
        with gateway.sites.reading(id) as site:
            return look(site)

    return await anyio.to_thread.run_sync(work)


def _versioned(site: SiteSummary, is_new: bool = False) -> Response:
    return Response(site.model_dump_json(), 201 if is_new else 200, {"ETag": f'"{site.version}"'}, "application/json")


def _made_or_changed(model: type[Model]) -> dict[int | str, dict[str, Any]]:
    return {200: answers("The site was there, and has changed.", model), 201: answers("The site is new.", model)}


@router.get("/sites", responses={200: answers("The sites.", SiteList), **documented(503)})
def list_sites(gateway: TheGateway) -> Response:
    """All stored sites."""
    return json_response(SiteList(sites=list(map(definitions.summary, gateway.sites.each()))))


@router.put(
    "/sites/{id}",
    responses={**_made_or_changed(SiteSummary), **documented(412, 413, 422, 503)},
    openapi_extra=takes(SiteBody),
)
async def put_site(
    id: SiteId, http: Request, gateway: TheGateway, if_match: IfMatch = "", if_none_match: IfNoneMatch = ""
) -> Response:
    """Store a site. One that exists gets these settings and items, and keeps its records, plans and earlier days."""
    body = await http.body()
    return _versioned(
        *await stored(gateway, body, lambda: definitions.put(gateway.sites, id, body, if_match, if_none_match))
    )


@router.get("/sites/{id}", responses={200: answers("The site.", SiteInFull), **ERRORS})
async def get_site(id: SiteId, gateway: TheGateway) -> Response:
    """A site's settings and items, with the stock that its records have left."""
    return await read(gateway, id, lambda site: _versioned(definitions.in_full(site)))


@router.patch(
    "/sites/{id}",
    responses={200: answers("The site has changed.", SiteSummary), **ERRORS, **documented(412, 413)},
    openapi_extra=takes(SiteChange),
)
async def patch_site(id: SiteId, http: Request, gateway: TheGateway, if_match: IfMatch = "") -> Response:
    """Change settings, or items by their sku."""
    body = await http.body()
    return _versioned(await stored(gateway, body, lambda: changes.patch(gateway.sites, id, body, if_match)))


@router.delete("/sites/{id}", status_code=204, responses=ERRORS | documented(412))
def delete_site(id: SiteId, gateway: TheGateway, if_match: IfMatch = "") -> Response:
    """Forget a site, with its history, records, plans and tasks."""
    definitions.delete(gateway.sites, id, if_match)
    return Response(status_code=204)


@router.post(
    "/sites/{id}/imports",
    responses={**_made_or_changed(SiteImported), **documented(400, 412, 413, 422, 429, 503)},
    openapi_extra=imports.form_with(imports.NEEDED),
)
async def import_into_site(
    id: SiteId,
    http: Request,
    gateway: TheGateway,
    if_none_match: IfNoneMatch = "",
    today: Annotated[
        Day | None, Query(description="A day that may not be over. An export whose picks end on it then needs a date.")
    ] = None,
) -> Response:
    """Make a site from the form of `/imports`, or bring it up to date. Days that overlap earlier ones count once."""
    given = await imports.read_form(http, imports.NEEDED)
    return _versioned(*await gateway.compute(exports.take_in, gateway.sites, id, *given, if_none_match, today))


@router.get("/sites/{id}/imports", responses={200: answers("The latest import.", LastImport), **ERRORS})
async def get_last_import(id: SiteId, gateway: TheGateway) -> Response:
    """The latest export's files, its notices and odd rows, and the capacities that are estimates."""
    return json_response(await read(gateway, id, status.last_import))


@router.post(
    "/sites/{id}/imports/preview",
    responses={200: answers("The top of each file.", SitePreview), **ERRORS, **documented(400, 413, 429)},
    openapi_extra=imports.form_with([]),
)
async def preview_for_site(id: SiteId, http: Request, gateway: TheGateway) -> Response:
    """As `/imports/preview`, with the options that the site remembers."""
    given = await imports.read_form(http, [])
    return json_response(await gateway.compute(exports.preview, gateway.sites, id, *given))


@router.post(
    "/sites/{id}/records",
    responses={200: answers("They are kept.", RecordsTaken), **ERRORS, **documented(413)},
    openapi_extra=takes(Records),
)
async def add_records(id: SiteId, http: Request, gateway: TheGateway) -> Response:
    """Tell a site of picks, restocks and counts. They may come late, in any order, and more than once."""
    body = await http.body()
    return json_response(await stored(gateway, body, lambda: records.take_in(gateway.sites, id, body)))


@router.get("/sites/{id}/records", responses={200: answers("A page of records.", RecordPage), **ERRORS})
async def list_records(
    id: SiteId,
    gateway: TheGateway,
    date: Annotated[Day, Query(description="The day. A wave that runs past midnight belongs to its first.")],
    sku: Annotated[str | None, Query(description="Only this item's.")] = None,
    offset: Offset = 0,
    limit: Limit = 1_000,
) -> Response:
    """One day's records."""
    return json_response(await read(gateway, id, lambda site: records.listed(site, date, sku, offset, limit)))


@router.delete("/sites/{id}/records/{record:path}", status_code=204, responses=ERRORS)
def delete_record(
    id: SiteId, record: Annotated[str, Path(description="The record's id.", pattern=RECORD_ID)], gateway: TheGateway
) -> Response:
    """Take back a record that was wrong. Its id can then be used again."""
    records.delete(gateway.sites, id, record)
    return Response(status_code=204)
