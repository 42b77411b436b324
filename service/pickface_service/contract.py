"""The OpenAPI document. Routes read their bodies themselves, off the event loop, so they name their models here."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from pickface_service.problems import documented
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
    return {"description": description, "content": content}


def takes(model: type[BaseModel]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": reference(model)}}}}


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
            components = document.setdefault("components", {})
            components["schemas"] = dict(sorted(schemas["$defs"].items()))
            components["securitySchemes"] = {"apiKey": {"type": "http", "scheme": "bearer"}}
            document["security"] = [{}, {"apiKey": []}]
            app.openapi_schema = document
        return app.openapi_schema

    app.openapi = openapi  # type: ignore[method-assign]
