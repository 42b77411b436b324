"""Reading a planner's two files."""

from fastapi import APIRouter, Request, Response
from starlette.datastructures import UploadFile

from pickface.errors import Problem, raise_any
from pickface.schema.parsing import validate
from pickface_service.contract import answers
from pickface_service.gateway import TheGateway
from pickface_service.imports.importing import import_files
from pickface_service.imports.options import ImportOptions, ImportResult
from pickface_service.problems import documented

FILES = {
    "faces": "CSV or xlsx, with a row for each face.",
    "demand": "CSV or xlsx, with the units picked by day and sku.",
}
FORM = {
    "type": "object",
    "required": list(FILES),
    "additionalProperties": False,
    "properties": {
        name: {"type": "string", "format": "binary", "description": meaning} for name, meaning in FILES.items()
    }
    | ImportOptions.model_json_schema()["properties"],
}

router = APIRouter(tags=["plans"])


@router.post(
    "/imports",
    responses={200: answers("A request for /decide.", ImportResult), **documented(400, 413, 422, 429)},
    openapi_extra={"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": FORM}}}},
)
async def imports(http: Request, gateway: TheGateway) -> Response:
    """Turn a faces file and a demand file into a request. `GET /examples` has templates of both."""
    async with http.form(max_files=len(FILES), max_fields=50) as form:
        files = {name: await file.read() for name in FILES if isinstance(file := form.get(name), UploadFile)}
        raise_any(
            Problem(name, "Send this as a file, in a multipart/form-data body") for name in FILES if name not in files
        )
        options = validate(
            ImportOptions, {name: value for name, value in form.items() if name not in FILES and value != ""}
        )
    result = await gateway.compute(lambda: import_files(files["faces"], files["demand"], options).model_dump_json())
    return Response(result, media_type="application/json")
