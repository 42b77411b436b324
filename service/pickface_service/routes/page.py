"""The planner's page. It is static, and uses the public API alone."""

from pathlib import Path

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse

FOLDER = Path(__file__).parents[1] / "page"
# The browser then runs no inline script and asks no other host for anything.
POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"

router = APIRouter()


@router.get("/", include_in_schema=False)
async def page() -> Response:
    return FileResponse(FOLDER / "index.html", headers={"Content-Security-Policy": POLICY})
