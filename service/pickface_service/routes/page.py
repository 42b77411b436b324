"""The planner's page. It is static, and uses the public API alone."""

from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

FOLDER = Path(__file__).parents[1] / "page"
# The browser then runs no inline script and asks no other host for anything.
POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"

router = APIRouter()


@router.get("/", include_in_schema=False)
async def page(http: Request) -> Response:
    """Behind a proxy that takes the prefix off, there is no telling whether the browser's address ends in a slash."""
    text = (FOLDER / "index.html").read_text(encoding="utf-8")
    if prefix := http.scope.get("root_path"):
        text = text.replace('="static/', f'="{prefix}/static/')
    return HTMLResponse(text, headers={"Content-Security-Policy": POLICY})
