"""The OpenAPI document. Routes read their bodies themselves, off the event loop, so they name their models here."""

from typing import Any

from fastapi import FastAPI, Request
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from pickface.runtime.errors import Problem, raise_any
from pickface_service.problems import documented
from pickface_service.route_files import GEOJSON
from pickface_worker.records import Job, ProblemDetails

REFERENCE = "#/components/schemas/{model}"
_models: dict[str, type[BaseModel]] = {"ProblemDetails": ProblemDetails}


def reference(model: type[BaseModel]) -> dict[str, str]:
    _models[model.__name__] = model
    return {"$ref": REFERENCE.format(model=model.__name__)}


def answers(description: str, *models: type[BaseModel], csv: bool = False) -> dict[str, Any]:
    schemas = [reference(model) for model in models]
    content: dict[str, Any] = {"application/json": {"schema": schemas[0] if len(schemas) == 1 else {"anyOf": schemas}}}
    if csv:
        content["text/csv"] = {"schema": {"type": "string"}}
    if csv and any("routes" in model.model_fields for model in models):
        content[GEOJSON] = {"schema": {"type": "object"}}
    return {"description": description, "content": content}


def takes(model: type[BaseModel], required: bool = True) -> dict[str, Any]:
    return {"requestBody": {"required": required, "content": {"application/json": {"schema": reference(model)}}}}


async def refuse_unknown_parameters(request: Request) -> None:
    """A route takes the query parameters that the document lists: its function's, and those in `openapi_extra`."""
    route = request.scope["route"]
    known = [field.alias for field in route.dependant.query_params]
    known += [each["name"] for each in (route.openapi_extra or {}).get("parameters", []) if each["in"] == "query"]
    message = f"Unknown query parameter. This route takes {', '.join(known) or 'none'}"
    raise_any(Problem(name[:200], message) for name in request.query_params if name not in known)


def job_answers(result: type[BaseModel], csv: bool = False) -> dict[int | str, dict[str, Any]]:
    return {
        200: answers("The result.", result, csv=csv),
        202: answers("Accepted as a job, which `Location` names.", Job),
        **documented(409, 413, 422, 429, 503),
    }


def complete_contract(app: FastAPI) -> None:
    generated = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            document = generated()
            _, schemas = models_json_schema(
                [(model, "validation") for model in _models.values()], ref_template=REFERENCE
            )
            for operation in (each for path in document["paths"].values() for each in path.values()):
                if "requestBody" in operation:
                    operation["responses"] |= {str(status): answer for status, answer in documented(408).items()}
                operation["responses"] = dict(sorted(operation["responses"].items()))
            components = document.setdefault("components", {})
            components["schemas"] = dict(sorted(schemas["$defs"].items()))
            components["securitySchemes"] = {"apiKey": {"type": "http", "scheme": "bearer"}}
            document["security"] = [{}, {"apiKey": []}]
            app.openapi_schema = document
        return app.openapi_schema

    app.openapi = openapi  # type: ignore[method-assign]
