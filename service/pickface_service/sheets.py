"""Results as CSV sheets, for a WMS or a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from fastapi import Request, Response
from pydantic_core import from_json

from pickface.schema.decide import Costs, Restock
from pickface.schema.policies import SetLevels

# By route: the list in its result that makes the sheet, and that list's columns.
SHEETS: dict[str, tuple[str, Sequence[str]]] = {
    "/decide": ("restocks", list(Restock.model_fields)),
    "/policies": ("values", list(SetLevels.model_fields)),
    "/staffing": ("options", ["staff", *Costs.model_fields, "flex_worker_days"]),
    "/simulations": (
        "deciders",
        ["name", *Costs.model_fields, "restocks", "bulk_picks", "flex_worker_days", "seconds"],
    ),
}
FORMULA = re.compile(r"\s*[=+\-@]|[\t\r\n]")


def as_text(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


def write_csv(columns: Sequence[str], rows: Iterable[dict[str, Any]]) -> str:
    """Text is quoted and numbers are not, which is how a reader can tell the sku 00123 from a number."""
    sheet = io.StringIO()
    csv.writer(sheet).writerow(columns)
    csv.writer(sheet, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [as_text(row.get(name)) for name in columns] for row in rows
    )
    return sheet.getvalue()


def sheet_of(route: str, result: bytes | str) -> str:
    name, columns = SHEETS[route]
    rows = from_json(result)[name]
    return write_csv(columns, [row | row.get("cost", {}) for row in rows])


def wants_csv(request: Request) -> bool:
    def weight(media_type: str) -> float:
        found = re.search(rf"{media_type}[^,]*?(?:;\s*q=([01](?:\.[0-9]*)?)[^,]*)?(?:,|$)", accept)
        return float(found[1] or 1) if found else 0.0

    accept = request.headers.get("accept", "").lower()
    return weight("text/csv") > weight("application/json")


def present(request: Request, route: str, result: bytes) -> Response:
    """A result as the caller's Accept header asks for it."""
    if route in SHEETS and wants_csv(request):
        return Response(sheet_of(route, result), media_type="text/csv")
    return Response(result, media_type="application/json")
