"""Results as CSV sheets, for a WMS or a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any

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


class Order(StrEnum):
    PRIORITY = "priority"
    WALK = "walk"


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


def along_the_walk(task: dict[str, Any]) -> tuple[Any, ...]:
    """A sort key: by zone, then pick sequence, then location with its numbers in their natural order."""
    location = [part.zfill(12) if part.isdecimal() else part for part in re.split(r"([0-9]+)", task["location"] or "")]
    return task["zone"] or "", task["pick_sequence"] is None, task["pick_sequence"] or 0, location
