"""A stock list's rows for bulk become their items' sources."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from pickface.runtime import limits
from pickface.schema.travel import COORDINATES
from pickface_service.imports.cells.numbers import tidy
from pickface_service.imports.cells.units import same_unit
from pickface_service.imports.findings import Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.face import Face, note
from pickface_service.imports.tables.table import LEFT_OUT


def attach_bulk(rows: Sequence[Face], items: Sequence[Face], findings: Findings) -> None:
    """`rows` are the locations without a capacity, of skus that have one elsewhere."""
    by_sku, unused = {item.values["sku"]: item for item in items}, defaultdict[str, list[Face]](list)
    for row in (each for each in rows if each.values["sku"] in by_sku):
        item = by_sku[row.values["sku"]]
        if "on_hand" not in row.values:
            unused["This location has neither a capacity nor a stock figure"].append(row)
        elif "bulk_stock" in item.values:
            unused["This location has no capacity, and a column gives the sku's stock in bulk"].append(row)
        elif same_unit(row.values.get("unit", "")) != same_unit(item.values.get("unit", "")):
            unused["This bulk is counted in another unit than its face. Set units, as in 'CASE=pack'"].append(row)
        else:
            item.bulk += (row,)
    for cause, own in unused.items():
        note(own, None, cause, LEFT_OUT)
    if supplied := [item for item in items if item.bulk]:
        places = dict.fromkeys(row.values.get("location", "none") for item in supplied for row in item.bulk)
        findings.warn("faces", Note.TAKEN_AS_BULK, [item.values["sku"] for item in supplied], list(places))


def sources_of(item: Face, expiries: Mapping[Any, str]) -> list[dict[str, Any]]:
    """One for each lot that has free stock. `expiries` has the day that each cell of that column stands for."""
    step, sources = item.values.get("step", 1), []
    for row in item.bulk:
        values = row.values
        free = values["on_hand"] - values.get("blocked", 0) - values.get("allocated", 0)
        lots = [(lot.name, expiries.get(lot.expiry), lot.units - lot.allocated) for lot in row.lots]
        for name, expiry, units in lots or [(None, None, free)]:
            quantity = tidy(step * min(math.floor(round(min(units, free) / step, 6)), limits.UNITS))
            source = {"location": values.get("location"), "quantity": quantity, "lot": name, "expiry": expiry}
            source |= {field: values.get(field) for field in sorted(COORDINATES)}
            sources += [{field: each for field, each in source.items() if each is not None}] * (quantity > 0)
            free -= max(quantity, 0)
    return sorted(sources, key=lambda source: source.get("expiry", "never"))[: limits.SOURCES_OF_AN_ITEM]
