"""Reading and changing a request that is still plain JSON."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Array, Flags, Ints
from pickface.schema.items import ASSUMED_MINUTES
from pickface.schema.labour import Crew, Zones

Document = dict[str, Any]


def faces_in(item: Document) -> list[Document]:
    """An item without `faces` has the fields of one."""
    return item.get("faces") or [item]


def crews_in(warehouse: Document) -> list[Document]:
    return warehouse.get("crews") or [each for each in [warehouse.get("labour")] if each]


def has_history(item: Document) -> bool:
    return (item.get("demand") or {}).get("kind") == "history"


def rate_of(warehouse: Document, item: Document, name: str, assumed: float = 0) -> float:
    """The item's own cost, minutes or lead time, or else the default."""
    given = (part.get(name) for part in (item, warehouse.get("defaults") or {}))
    return next((figure for figure in given if figure is not None), assumed)


def commit_labour(warehouse: Document, restocks: Iterable[tuple[Document, float]]) -> None:
    """Add to each crew's `committed` the work of bringing so many units to these items."""
    crews = crews_in(warehouse)
    zones = Zones([Crew(**crew) for crew in crews]) if warehouse.get("crews") else None
    for item, units in restocks if crews else ():
        zone = faces_in(item)[0].get("zone")
        if (place := zones.crew_of(item.get("zone") if zone is None else zone) if zones else 0) is None:
            continue
        fixed, per_pack = (rate_of(warehouse, item, name, assumed) for name, assumed in ASSUMED_MINUTES.items())
        minutes = fixed + per_pack * math.ceil(round(units / item.get("pack_size", 1), 6))
        crew = crews[place]
        crew["committed"] = min(
            crew.get("committed", 0) + (minutes if crew.get("minutes_per_worker") else 1), limits.UNITS
        )


def history_lists(totals: Array, starts: Ints, fractional: Flags) -> list[list[float | None]]:
    """Each row from its start on, with None for NaN, and with whole numbers unless it is `fractional`."""
    unknown = np.isnan(totals)
    whole = (np.fmax(totals, 0) if unknown.any() else totals).astype(np.int32)
    rows = (totals[face] if exact else whole[face] for face, exact in enumerate(fractional))
    return [
        (np.where(gaps, np.array(None), row) if gappy else row)[start:].tolist()
        for row, gaps, gappy, start in zip(rows, unknown, np.ravel(unknown.any(axis=1)), starts, strict=True)
    ]
