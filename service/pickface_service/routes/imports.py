"""Reading a planner's files."""

from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartParser

from pickface.runtime.errors import Problem, raise_any
from pickface.schema.parsing import validate
from pickface_service.contract import answers
from pickface_service.gateway import TheGateway
from pickface_service.imports.importing import import_files
from pickface_service.imports.limits import MOST_FILES
from pickface_service.imports.options import LISTS, ImportOptions
from pickface_service.imports.preview import preview_files
from pickface_service.imports.results import ImportPreview, ImportResult
from pickface_service.imports.tables.header_rows import File
from pickface_service.problems import documented
from pickface_service.settings import BODY_BYTES

FILES = {
    "faces": "CSV or a workbook, with a row for each face or lot. Several are joined on the sku and the location.",
    "demand": "CSV or a workbook, with the units picked by day and sku. Several are put together.",
    "events": "CSV or a workbook, with a row for each event and sku: name, start, end, sku and perhaps factor.",
}
NEEDED = ["faces", "demand"]
# Files are read into memory anyway. Starlette would first put those over 1 MiB on a disk, which may be full.
MultiPartParser.spool_max_size = BODY_BYTES

router = APIRouter(tags=["plans"])


def form_with(required: list[str]) -> dict[str, Any]:
    file = {"type": "string", "format": "binary"}
    files = {name: {"anyOf": [file, {"type": "array", "items": file}], "description": FILES[name]} for name in FILES}
    properties = files | ImportOptions.model_json_schema()["properties"]
    schema = {"type": "object", "required": required, "additionalProperties": False, "properties": properties}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


async def read_form(http: Request, required: list[str]) -> tuple[list[File], list[File], ImportOptions, list[File]]:
    async with http.form(max_files=MOST_FILES, max_fields=100) as form:
        raise_any(
            Problem(name, "Send this as a file, in a multipart/form-data body")
            for name in FILES
            if (name in required and name not in form)
            or any(isinstance(each, str) and (each or name in NEEDED) for each in form.getlist(name))
        )
        faces, demand, events = [
            [
                File(await each.read(), each.filename or "")
                for each in form.getlist(name)
                if isinstance(each, UploadFile)
                and (name in NEEDED or each.filename or each.size)  # A form's empty box.
            ]
            for name in FILES
        ]
        given: dict[str, Any] = {name: value for name, value in form.items() if name not in FILES and value != ""}
        for name in LISTS:
            if len(texts := [each for each in form.getlist(name) if each and isinstance(each, str)]) > 1:
                given[name] = ",".join(texts)
    return faces, demand, validate(ImportOptions, given), events


@router.post(
    "/imports",
    responses={200: answers("A request for /decide.", ImportResult), **documented(400, 413, 422, 429)},
    openapi_extra=form_with(NEEDED),
)
async def imports(http: Request, gateway: TheGateway) -> Response:
    """Turn files of faces, demand and perhaps events into a request. `GET /examples` has a template of each."""
    given = await read_form(http, NEEDED)
    return Response(
        await gateway.compute(lambda: import_files(*given).model_dump_json()), media_type="application/json"
    )


@router.post(
    "/imports/preview",
    responses={200: answers("The top of each file.", ImportPreview), **documented(400, 413, 422, 429)},
    openapi_extra=form_with([]),
)
async def preview_import(http: Request, gateway: TheGateway) -> Response:
    """Show the first rows of the files, and what each column is taken for. It takes the form of `/imports`."""
    given = await read_form(http, [])
    return Response(
        await gateway.compute(lambda: preview_files(*given).model_dump_json()), media_type="application/json"
    )
