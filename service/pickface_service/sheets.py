"""Results as CSV sheets, for a WMS or a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any

from pydantic_core import from_json

from pickface.runtime import limits
from pickface.schema.capacities import Change
from pickface.schema.decide import Costs, Restock
from pickface.schema.fields import name_key
from pickface.schema.policies import SetLevels

# By route: the list in its result that makes the sheet, and that list's columns.
SHEETS: dict[str, tuple[str, Sequence[str]]] = {
    "/decide": ("restocks", [*Restock.model_fields, "id", "wave"]),
    "/policies": (
        "values",
        ["sku", "reorder_below", "fill_to", "cost_per_day", "reserve", "every_days", "location", "min", "max"],
    ),
    "/capacities": ("changes", list(Change.model_fields)),
    "/staffing": ("options", ["staff", *Costs.model_fields, "flex_worker_days", "crew"]),
    "/simulations": (
        "deciders",
        ["name", *Costs.model_fields, "restocks", "bulk_picks", "flex_worker_days", "seconds"],
    ),
}
WHERE_GIVEN = ("reserve", "every_days", "unit", "id", "sources", "route", "worker", "stop", "travel_minutes")
# Blanks, control characters and Unicode's ignorable marks. A spreadsheet may drop them, and so uncover a formula.
UNSEEN = (
    r"[\s\x00-\x1f\x7f-\x9f\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
    r"\u2800\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufff8\U0001bca0-\U0001bca3\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)
# What a spreadsheet would run, and what an import would take for such text behind its apostrophe.
FORMULA = re.compile(rf"{UNSEEN}*[=+\-@]|[\t\r\n]|'{UNSEEN}*['=+\-@0-9]")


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


def sources_in_words(sources: Sequence[Mapping[str, Any]]) -> str | None:
    """Such as "B-04-2 lot L26 (24); B-07-1 (12)"."""

    def in_words(source: Mapping[str, Any]) -> str:
        parts = source["location"], source["lot"] and f"lot {source['lot']}", f"({source['quantity']:.15g})"
        return " ".join(filter(None, parts))

    return "; ".join(map(in_words, sources)) or None


def level_rows(values: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """A row for each face. What concerns a whole item stands at its first, and a level for never is empty."""
    rows = []
    for levels in values:
        whole = {name: None if figure == -limits.UNITS else figure for name, figure in levels.items()}
        for place, face in enumerate(levels["faces"] or [levels | {"location": None}]):
            below = whole["reorder_below"]  # It lies a unit or a step above the min.
            own = {"reorder_below": below if face["min"] is None else round(face["min"] + below - whole["min"], 6)}
            own |= {"fill_to": face["max"], **{name: face[name] for name in ("location", "min", "max")}}
            rows.append(whole | own | dict.fromkeys(("cost_per_day", "reserve") if place else ()))
    return rows


def sheet_of(route: str, result: bytes | str) -> str:
    """Some columns are there only where they have a use. Each crew's sizes follow the whole site's."""
    (name, columns), answer = SHEETS[route], from_json(result)
    if route == "/policies":  # Through its model, which gives a min and a max to a policy that was stored without.
        answer[name] = level_rows([SetLevels(**each).model_dump() for each in answer[name]])
    rows, crews = answer[name], answer.get("crews", [])
    rows += [row | {"crew": crew["id"]} for crew in crews for row in crew.get(name, [])]
    rows = [row | {"sources": sources_in_words(row["sources"])} if "sources" in row else row for row in rows]
    if wave := answer.get("wave"):
        rows = [row | {"wave": f"{wave['date'] or ''} {wave['start']}-{wave['end']}".strip()} for row in rows]
    given = {
        "wave": bool(wave),
        "crew": any(crew["id"] for crew in crews),
        "minutes": any(crew.get("unit") == "minutes" for crew in crews) or any(row.get("minutes") for row in rows),
        **dict.fromkeys(("lead_time", "arrives"), any(row.get("lead_time") for row in rows)),
        **{name: any(row.get(name) is not None for row in rows) for name in WHERE_GIVEN},
        "travel": any(row.get("cost", {}).get("travel") for row in rows),
    }
    return write_csv([each for each in columns if given.get(each, True)], [row | row.get("cost", {}) for row in rows])


def forecast_sheet(result: dict[str, Any]) -> str:
    """A row for each item and day."""
    rows = [
        day | day["quantiles"] | {"sku": item["sku"], "occasions": "; ".join(day["occasions"])}
        for item in result["items"]
        for day in item["days"]
    ]
    shares = list(rows[0]["quantiles"]) if rows else []
    return write_csv(["sku", "date", "mean", *shares, "calendar_factor", "occasions"], rows)


def along_the_walk(task: Mapping[str, Any], by_zone: bool = True) -> tuple[Any, ...]:
    """A sort key: by crew, route and stop, zone and pick sequence, then location with its numbers in natural order."""
    zone = name_key(task["zone"] or "")
    location = [part.zfill(12) if part.isdecimal() else part for part in re.split(r"([0-9]+)", task["location"] or "")]
    return (
        task.get("crew") or "",
        (task.get("route") or 0, task.get("stop") or 0),
        zone * by_zone,
        task["pick_sequence"] is None,
        task["pick_sequence"] or 0,
        location,
        zone,
    )
