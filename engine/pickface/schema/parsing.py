"""Reading a request from JSON, with errors that name the field, its item and what would be right."""

import codecs
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, from_json

from pickface.runtime import limits
from pickface.runtime.collector import collector_paused
from pickface.runtime.errors import InputError, Problem, refuse
from pickface.schema.decide import DecideRequest
from pickface.schema.demand import DAY_TAGS
from pickface.schema.rows import decode_with_rows

Request = TypeVar("Request", bound=BaseModel)

MOST_PROBLEMS = 200
ITEMS = ("warehouse", "items")
_MESSAGES = {
    "int_from_float": "Input should be a whole number",
    "extra_forbidden": "Unknown field; check its spelling",
    "missing": "This field is required",
    "float_type": "Input should be a number",
    "model_type": "Input should be a JSON object",
    "union_tag_not_found": "The field 'kind' is required here",
}


def _check_size(text: bytes) -> None:
    """Counting brackets first keeps a body of nothing but empty lists from taking gigabytes."""
    if text.count(b"{") + text.count(b"[") > limits.JSON_CONTAINERS:
        raise refuse("", f"A request may hold at most {limits.JSON_CONTAINERS:,} objects and lists")


def decode_json(text: bytes, subject: str = "The request") -> Any:
    _check_size(text)
    try:
        return from_json(text.removeprefix(codecs.BOM_UTF8))
    except ValueError as error:
        raise refuse("", f"{subject} is not valid JSON in UTF-8: {error}") from None


def parse(model: type[Request], text: bytes, context: str | None = None) -> Request:
    """Validate JSON text as `model`, or raise InputError."""
    with collector_paused():
        if issubclass(model, DecideRequest) and (request := _with_rows(model, text)):
            return request
        try:
            return validate(model, decode_json(text), context)
        except InputError as error:
            problems = error.problems
    raise InputError(problems)  # A new one, since the first one's traceback holds all that was read.


def _with_rows(model: type[Request], text: bytes) -> Request | None:
    """None if anything is wrong or unusual, such as 12.0 for a whole number."""
    _check_size(text)
    try:
        return model.model_validate(decode_with_rows(model, ITEMS, text.removeprefix(codecs.BOM_UTF8)))
    except ValueError:
        return None


def validate(model: type[Request], document: Any, context: str | None = None) -> Request:
    """Validate decoded JSON as `model`, or raise InputError."""
    try:
        return model.model_validate(document, context=context)
    except ValidationError as error:
        details = error.errors(include_url=False, include_input=False)[:MOST_PROBLEMS]
        problems = [problem for detail in details for problem in _problems(detail, document)]
        del details  # They lead back to this frame, and that cycle would leave the request to the collector.
        raise InputError(problems[:MOST_PROBLEMS]) from None


def _problems(detail: ErrorDetails, document: Any) -> list[Problem]:
    path, sku = _locate(detail["loc"], document)
    context = detail.get("ctx", {})
    if isinstance(cause := context.get("error"), InputError):
        return [Problem(_join(path, each.path), each.message, each.sku or sku) for each in cause.problems]
    if detail["type"] == "union_tag_invalid":
        return [Problem(_join(path, "kind"), f"Input should be one of {context['expected_tags']}", sku)]
    return [Problem(path, _MESSAGES.get(detail["type"], detail["msg"].removeprefix("Value error, ")), sku)]


def _locate(location: tuple[int | str, ...], node: Any) -> tuple[str, str | None]:
    """The path as the user wrote it, without pydantic's union tags, and the last sku on the way there."""
    path, sku, tagged = "", None, None
    for step in location:
        if isinstance(node, dict) and node is not tagged and step == node.get("kind"):
            tagged = node
            continue
        if step in DAY_TAGS and not (isinstance(node, dict) and step in node):
            continue
        path = f"{path}[{step}]" if isinstance(step, int) else _join(path, step[:200])
        try:
            node = node[step]
        except (KeyError, IndexError, TypeError):
            node = None
        if isinstance(node, dict) and isinstance(node.get("sku"), str):
            sku = node["sku"][:200]
    return path, sku


def _join(outer: str, inner: str) -> str:
    return f"{outer}.{inner}" if outer and inner else outer or inner
