"""Two files and some options become a request."""

import re
from typing import Any

from pickface.errors import refuse
from pickface_service.imports.demand import read_demand
from pickface_service.imports.faces import read_faces
from pickface_service.imports.options import ImportOptions, ImportResult

LABOUR = {"staff", "restocks_per_worker", "staff_cost", "flex_cost", "max_flex"}
COSTS = {"restock_cost", "bulk_pick_cost"}
FREE_FLEX = "Flex workers are taken to cost nothing, so they are hired freely. If they do cost, set flex_cost."


def _roster(text: str) -> list[int]:
    if not re.fullmatch(r"\s*[0-9]{1,6}(\s*[,;]\s*[0-9]{1,6}){6}\s*", text):
        raise refuse("staff_by_weekday", "Give seven whole numbers with commas between, Monday first")
    return [int(staff) for staff in re.split("[,;]", text)]


def import_files(faces: bytes, demand: bytes, options: ImportOptions) -> ImportResult:
    labour, defaults = (options.model_dump(include=names, exclude_none=True) for names in (LABOUR, COSTS))
    if options.staff_by_weekday is not None:
        labour["staff_by_weekday"] = _roster(options.staff_by_weekday)
    if labour and not {"staff", "staff_by_weekday"} & set(labour):
        raise refuse("staff", "A crew needs both staff and restocks_per_worker")
    if labour and "restocks_per_worker" not in labour:
        raise refuse("restocks_per_worker", "A crew needs both staff and restocks_per_worker")
    warnings = [FREE_FLEX] if options.max_flex and options.flex_cost is None else []
    items = read_faces(faces, options, warnings)
    date, histories = read_demand(demand, [item["sku"] for item in items], options, warnings)
    for item, history in zip(items, histories, strict=True):
        item["demand"] = {"kind": "history", "quantities": history}
    parts: dict[str, Any] = {"defaults": defaults, "labour": labour, "items": items}
    warehouse = {name: part for name, part in parts.items() if part}
    return ImportResult(request={"date": date.isoformat(), "warehouse": warehouse}, warnings=warnings)
