"""A site's definition is a request for one date. This makes it one for another, with the stock that the books show."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import offsets_of
from pickface.schema.items import DATED
from pickface.schema.rewinding import OF_TODAY
from pickface_service.documents import Document, crews_in, faces_in
from pickface_service.imports.cells.numbers import tidy
from pickface_service.sites.books import Books, Kind
from pickface_service.sites.site import Site, date_of
from pickface_service.sites.storage.tables import RECORDS

# The passing fields, which hold only for the wave or the day that they were stated for.
OF_A_WAVE = frozenset({"open_orders", "allocated", "max_today", "committed", "committed_by_worker"})
PASSING = frozenset(OF_TODAY).difference(DATED)


def parts_of(warehouse: Document) -> Iterator[Document]:
    """All that can have a passing field."""
    yield from crews_in(warehouse)
    for item in warehouse.get("items", ()):
        yield item
        yield from item.get("faces") or ()


def drop(warehouse: Document, names: frozenset[str]) -> None:
    for part in parts_of(warehouse) if names else ():
        for name in names.intersection(part):
            del part[name]


def lapsed_by(site: Site, day: int, wave: int | None) -> frozenset[str]:
    """The passing fields that do not hold for this period."""
    if site.row.passing_day not in (None, day):
        return PASSING
    return OF_A_WAVE if None not in (wave, site.row.passing_wave) and wave != site.row.passing_wave else frozenset()


def _day_of(line: Document) -> int:
    return datetime.date.fromisoformat(line["date"]).toordinal()


def _move_demand(demand: Document, elapsed: int) -> None:
    if factors := demand.pop("daily_factors", None):
        demand |= {"daily_factors": factors[elapsed:]} if 0 < elapsed < len(factors) else {}
    (demand.get("dependence") or {}).pop("last_demand", None)


def move(site: Site, warehouse: Document, day: int, delivered_until: int) -> None:
    """To another date. Restocks before that second day which carried out no task have brought what was on its way."""
    stated = site.row.stated_day or day
    elapsed, unseen = (day - stated) // site.stride, warehouse.get("counted") == "at_restock"
    date = str(date_of(day))
    for item in warehouse["items"]:
        if elapsed and (unseen or item.get("count_age")):
            item["count_age"] = min(max(item.get("count_age", 0) + elapsed, 0), limits.DAYS)
        if elapsed and item.get("demand"):
            _move_demand(item["demand"], elapsed)
        if (item.get("last_restocked") or "") > date:
            del item["last_restocked"]
        if item.get("future_orders"):
            item["future_orders"] = [line for line in item["future_orders"] if _day_of(line) >= day]
    for customer in warehouse.get("customers", ()) if elapsed else ():
        customer.pop("days_since_last", None)
        for order in customer["orders"].values():
            _move_demand(order, elapsed)
    if any(part.get("on_order") or part.get("incoming") for part in parts_of(warehouse)):
        _deliver(site, warehouse, site.row.stated_day or 0, delivered_until)


def _deliver(site: Site, warehouse: Document, first: int, end: int) -> None:
    query = site.select(RECORDS, RECORDS.c.face, RECORDS.c.quantity).where(
        RECORDS.c.day >= first, RECORDS.c.day < end, RECORDS.c.kind == int(Kind.RESTOCK), RECORDS.c.task.is_(None)
    )
    arrived = defaultdict[str, float](float)
    for face, units in site.all(query):
        arrived[site.catalog.skus[site.catalog.item[face]]] += units
    for item in (each for each in warehouse["items"] if each["sku"] in arrived) if arrived else ():
        units = arrived[item["sku"]]
        lines = sorted(item.pop("on_order", None) or (), key=_day_of)
        for part, name in (*((face, "incoming") for face in faces_in(item)), *((line, "quantity") for line in lines)):
            if due := part.get(name):
                part[name], units = tidy(max(due - units, 0)), max(units - due, 0)
        item |= {"on_order": left} if (left := [line for line in lines if line["quantity"]]) else {}


def add_delivery(item: Document, day: int, units: float) -> None:
    room = sum(face["capacity"] for face in faces_in(item))
    line = {"date": str(date_of(day)), "quantity": tidy(min(units if item.get("step") else round(units), room))}
    item["on_order"] = [*(item.get("on_order") or ()), line]


def set_stock(site: Site, warehouse: Document, books: Books, day: int) -> None:
    """A stock figure that was stated with its age keeps both, until the face is counted or restocked."""
    catalog, unseen = site.catalog, warehouse.get("counted") == "at_restock"
    level, items = books.level[catalog.listed_faces], warehouse["items"]
    known = ~np.isnan(level)  # A face that came after this day has no level yet.
    faces, rows = (
        [face for item in items for face in faces_in(item)],
        catalog.row_of[catalog.item[catalog.listed_faces]],
    )
    starts, steps = offsets_of(counts := np.bincount(rows)), np.array([item.get("step") or 1 for item in items])
    most = (limits.UNITS // counts * steps)[rows]  # One absurd record must not make the whole request invalid.
    level = np.nan_to_num(level).clip(-most, most)
    levels = np.rint(level).astype(np.int64).tolist()
    for place in np.flatnonzero(steps[rows] < 1).tolist():
        levels[place] = tidy(float(level[place]))
    for row in (row for row, item in enumerate(items) if unseen or item.get("count_age")):
        own = slice(starts[row], starts[row + 1])
        age = max(day - int(books.seen_day[catalog.listed_faces[own]].max()), 0) // site.stride
        if age > items[row].get("count_age", 0):
            known[own] = False
        else:
            items[row]["count_age"] = age * unseen
    for face, units in itertools.compress(zip(faces, levels, strict=True), known.tolist()):
        # Whoever restocks a face that is not counted leaves it full, whatever the books say.
        face["on_hand"] = min(units, face.get("fill_to") or face["capacity"]) if unseen else units
