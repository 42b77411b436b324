"""The page. It is static, and uses the public API alone."""

from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

FOLDER = Path(__file__).parents[1] / "page"
# The browser then runs no inline script and asks no other host for anything.
POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"

router = APIRouter()


class Files(StaticFiles):
    """A browser checks each before it uses its copy, so that it never mixes the scripts of two releases."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"
        return response


@router.get("/", include_in_schema=False)
async def page(http: Request) -> Response:
    """Behind a proxy that takes the prefix off, there is no telling whether the browser's address ends in a slash."""
    text = (FOLDER / "index.html").read_text(encoding="utf-8")
    if prefix := http.scope.get("root_path"):
        text = text.replace('="static/', f'="{prefix}/static/')
    return HTMLResponse(text, headers={"Content-Security-Policy": POLICY})
