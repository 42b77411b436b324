"""Ready-made requests."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Response

from pickface.schema.fields import Model, about
from pickface_service.contract import answers
from pickface_service.examples import EXAMPLES
from pickface_service.problems import documented
from pickface_service.routes.jobs import json_response

CONTENT = {"application/json": {"schema": {"type": "object"}}, "text/csv": {"schema": {"type": "string"}}}

router = APIRouter(tags=["examples"])


class ExampleEntry(Model):
    """A ready-made request, or a template file."""

    name: str = about("Fetch it from /examples/{name}.", "small-warehouse")
    route: str = about("The route to post it to.", "/decide")
    description: str = about("What it shows.", "Six faces and one worker")


class ExampleList(Model):
    """All examples."""

    examples: list[ExampleEntry] = about("The examples.", [])


@router.get("/examples", responses={200: answers("The examples.", ExampleList)})
async def list_examples() -> Response:
    """The ready-made requests and template files."""
    entries = [
        ExampleEntry(name=name, route=each.route, description=each.description) for name, each in EXAMPLES.items()
    ]
    return json_response(ExampleList(examples=entries))


@router.get(
    "/examples/{name}", responses={200: {"description": "The example.", "content": CONTENT}, **documented(404, 422)}
)
def get_example(name: Annotated[str, Path(description="Its name.", examples=["small-warehouse"])]) -> Response:
    """One example, ready to be posted to its route."""
    if name not in EXAMPLES:
        raise HTTPException(404, f"There is no such example. There are: {', '.join(EXAMPLES)}")
    return Response(EXAMPLES[name].text(), media_type="text/csv" if name.endswith(".csv") else "application/json")
