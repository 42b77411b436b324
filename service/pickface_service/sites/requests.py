"""A stored site at some moment, as the request that a caller without one would send."""

import json
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import msgspec
import numpy as np
import sqlalchemy as sql
from pydantic import TypeAdapter

from pickface.runtime.arrays import Array
from pickface.runtime.errors import refuse
from pickface.runtime.notices import Notice
from pickface.schema.deciders import DeciderSpec
from pickface_service.documents import Document, commit_labour, crews_in, faces_in, has_history, history_lists, rate_of
from pickface_service.imports.cells.numbers import has_fractions, tidy
from pickface_service.sites import carrying, history, ledger, retention, trips
from pickface_service.sites.books import Entries, Kind
from pickface_service.sites.intervals import set_last_restocks
from pickface_service.sites.notes import Note
from pickface_service.sites.schema.plans import Moment
from pickface_service.sites.site import MORNING, Site, date_of
from pickface_service.sites.storage.tables import PLANS, TASKS

ITEMS_AT_ONCE = 2_000  # Whose histories are Python lists while a request is written.
_DECIDER: TypeAdapter[DeciderSpec] = TypeAdapter(DeciderSpec)


@dataclass(frozen=True)
class Request:
    document: Document  # Its histories are empty, and `past` has a row for each.
    past: Array
    day: int  # The period that it plans,
    wave: int
    second: int  # and the moment in that day up to which it knows the records.
    notices: list[Notice]
    kept: set[str]  # The ids of the proposed tasks that it counts on, since their routes are under way.

    @property
    def needs_solver(self) -> bool:
        return "decider" in self.document and _DECIDER.validate_python(self.document["decider"]).needs_solver

    def as_json(self, document: Document | None = None) -> bytes:
        """With its histories. Another `document` may stand around the same warehouse."""
        document, items, written = document or self.document, self.document["warehouse"]["items"], {}
        places = [place for place, item in enumerate(items) if has_history(item)]
        for first in range(0, len(places) if self.past.size else 0, ITEMS_AT_ONCE):
            totals = self.past[first : first + ITEMS_AT_ONCE].astype(float)
            starts = np.isnan(totals).cumprod(axis=1).sum(axis=1)
            for place, days in zip(places[first:], history_lists(totals, starts, has_fractions(totals)), strict=False):
                written[place] = {"demand": msgspec.Raw(msgspec.json.encode({"kind": "history", "quantities": days}))}
        items = [item | written.get(place, {}) for place, item in enumerate(items)]
        return msgspec.json.encode(document | {"warehouse": document["warehouse"] | {"items": items}})


def past_of(site: Site, warehouse: Document, day: int) -> Array:
    return history.before(site, site.catalog.listed_items[list(map(has_history, warehouse["items"]))], day)


def request_at(site: Site, moment: Moment) -> Request:
    if not (date := moment.date or ((default := history.next_day(site)) and date_of(default))):
        raise refuse("date", "This field is required, as YYYY-MM-DD, because the site has been told no date yet")
    site.check_weekday(date)
    stock_day, second = site.moment(date, moment.time)
    if stock_day < site.row.first_count_day:
        raise refuse("date", f"The site's stock is known from {date_of(site.row.first_count_day)} on")
    if stock_day <= site.row.sealed_day:
        raise refuse("date", retention.sealed(site))
    day, wave, gone = site.period(stock_day, second)
    warehouse = (document := site.definition())["warehouse"]
    books, entries = ledger.books_at(site, stock_day, second if moment.time else None)
    lapsed = carrying.lapsed_by(site, day, wave)
    unsupplied = [item["sku"] for item in warehouse["items"] if item.get("sources")] if "sources" in lapsed else []
    carrying.drop(warehouse, lapsed)
    carrying.move(site, warehouse, date.toordinal(), stock_day + 1)
    carrying.set_stock(site, warehouse, books, date.toordinal())
    set_last_restocks(site, warehouse, books, stock_day)
    # The part of a wave that has gone has taken its labour along, and so has what was done in it.
    done = _restocks_in(site, warehouse, entries, day, wave) if day == stock_day and not gone else {}
    under_way, overdue = _add_tasks(site, warehouse, day, wave, kept := trips.on_begun_routes(site, day, wave))
    commit_labour(
        warehouse, ((warehouse["items"][row], units) for each in (done, under_way) for (row, _), units in each.items())
    )
    trips.commit_routes(site, warehouse, day, wave, ids := {task.id for task in kept}, with_done=not gone)
    trips.take_off_sources(site, warehouse, day, ids)
    if wave:
        _add_flex_workers(site, warehouse, day)
    when = {"date": str(date)} | ({"time": moment.time} if moment.time and warehouse.get("waves") else {})
    notices = [
        note.notice(skus) for note, skus in ((Note.TASKS_OVERDUE, overdue), (Note.SOURCES_LAPSED, unsupplied)) if skus
    ]
    if any(map(has_history, warehouse["items"])) and (
        missing := history.unknown_days(site, site.row.stated_day or day, stock_day)
    ):
        notices.append(Note.PICKS_MISSING.notice(names=missing))
    past = past_of(site, warehouse, date.toordinal())
    return Request(when | document, past, day, wave, second if day == stock_day else MORNING, notices, ids)


def _restocks_in(
    site: Site, warehouse: Document, entries: Entries, day: int, wave: int
) -> dict[tuple[int, int], float]:
    """This period's units, by their item's row and their second. A delivery had its labour when it was sent."""
    found, restocks = defaultdict[tuple[int, int], float](float), entries.take(entries.kind == Kind.RESTOCK)
    rows = site.catalog.row_of[site.catalog.item[restocks.face]].tolist()
    for row, second, units in zip(rows, restocks.second.tolist(), restocks.quantity.tolist(), strict=True):
        here = row >= 0 and units and site.period(day, second)[:2] == (day, wave)
        if here and not rate_of(warehouse, warehouse["items"][row], "lead_time"):
            found[row, second] += units
    return found


def _add_tasks(
    site: Site, warehouse: Document, day: int, wave: int, kept: list[Any]
) -> tuple[dict[tuple[int, int], float], list[str]]:
    """Those on their way become `incoming` or `on_order`, unless the site has stated them as such already.

    Gives the units of those that use this period's labour, by their item's row and their plan, and the overdue skus.
    """
    catalog, overdue, incoming = site.catalog, dict[str, None](), defaultdict[tuple[int, int], float](float)
    working, stated = defaultdict[tuple[int, int], float](float), dict[int, list[float]]()
    states = TASKS.c.status == "started", sql.and_(TASKS.c.status == "done", TASKS.c.landed_day > day)
    tasks: list[Any] = [task for state in states for task in site.all(site.select(TASKS).where(state))]
    for task in sorted(tasks + kept, key=lambda each: (each.plan, each.priority)):
        faces = catalog.faces_of(number := catalog.item[task.face])
        if task.day > day or task.face not in faces:
            continue
        item, units = warehouse["items"][row := catalog.row_of[number]], task.moved or task.quantity
        if task.due_day == task.day:
            incoming[row, faces.index(task.face)] += units
        elif units in (lines := stated.setdefault(row, [line["quantity"] for line in item.get("on_order") or ()])):
            lines.remove(units)
        elif task.moved != 0:
            carrying.add_delivery(item, task.landed_day or task.due_day, units)
        if task.due_day == task.day or (task.day, task.wave) == (day, wave):
            working[row, task.plan] += units
        if task.status == "started" and task.due_day < day:
            overdue[item["sku"]] = None
    for (row, place), units in incoming.items():
        face = faces_in(warehouse["items"][row])[place]
        face["incoming"] = max(face.get("incoming", 0), tidy(units))
    return working, list(overdue)


def _add_flex_workers(site: Site, warehouse: Document, day: int) -> None:
    """Those whom the plan for the day's first wave hired."""
    query = site.select(PLANS, PLANS.c.flex_workers).where(PLANS.c.day == day, PLANS.c.wave == 0)
    hired = json.loads(site.one(query.order_by(PLANS.c.number.desc())) or "{}")
    for crew in crews_in(warehouse):
        if flex := hired.get(crew.get("id", "")):
            crew["flex_on_duty"] = max(crew.get("flex_on_duty", 0), flex)
