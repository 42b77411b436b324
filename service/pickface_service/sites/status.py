"""How a site stands: its last plan and what that was made from, its tasks' steps, and its last import."""

import datetime
from dataclasses import replace

import msgspec
import sqlalchemy as sql

from pickface import DecideResult
from pickface.timeline import DAY_MINUTES
from pickface_service.documents import Document, faces_in, has_history
from pickface_service.sites import definitions
from pickface_service.sites.errors import UnknownError
from pickface_service.sites.requests import Request, request_at
from pickface_service.sites.schema.plans import Moment
from pickface_service.sites.schema.status import LastImport, LastPlan, SiteItem, SiteStatus, Step
from pickface_service.sites.site import Site, clock_time, date_of
from pickface_service.sites.storage.tables import DEMAND, TASKS
from pickface_service.sites.tasks import of_a_day


def sources_of(site: Site, request: Request) -> Document:
    """What a plan for this request is made from."""
    picked = site.one(site.select(DEMAND, sql.func.max(DEMAND.c.day)).where(DEMAND.c.day <= request.day))
    minutes = site.waves[request.wave].end if site.warehouse.get("waves") else site.stride * DAY_MINUTES
    ends = datetime.datetime.fromordinal(request.day) + datetime.timedelta(minutes=minutes)
    return {
        "version": site.row.version,
        "export": site.part("last_export"),
        "picks_until": picked and str(date_of(picked)),
        "ends": ends.isoformat(timespec="minutes"),
    }


def keep_sources(site: Site, sources: Document, plan: DecideResult) -> None:
    site.keep_parts(last_plan=sources | plan.model_dump(mode="json", include={"wave"}))


def status_of(site: Site) -> SiteStatus:
    summary, plan, steps = definitions.summary(site), None, {}
    if last := site.last_plan():
        own = {"plan_id": last.id, "date": date_of(last.day), "made_at": clock_time(last.made_at)}
        plan = LastPlan(**own, **site.part("last_plan") or {})
        tasks = site.select(TASKS, TASKS.c.id, TASKS.c.status, TASKS.c.moved)
        ended = tasks.where(of_a_day(site, last.day), TASKS.c.status.not_in(("proposed", "lapsed")))
        rows = site.all(sql.union(ended, tasks.where(TASKS.c.status == "started")).order_by("id"))
        steps = {id: Step(status=status, moved=moved) for id, status, moved in rows}
    first = site.one(site.select(DEMAND, sql.func.min(DEMAND.c.day)))
    days = max(summary.date.toordinal() - first, 0) // site.stride if first and summary.date else 0
    words = {"period": site.warehouse.get("period", "day"), "holds": site.warehouse.get("holds", "stock")}
    return SiteStatus(**vars(summary), **words, history_days=days, plan=plan, steps=steps)


def capacity_of(item: Document) -> float:
    return sum(face["capacity"] for face in faces_in(item))


def last_import(site: Site) -> LastImport:
    estimates = site.part("estimated_capacities") or {}
    items = site.part("items") if estimates else ()
    skus = [item["sku"] for item in items if estimates.get(item["sku"]) == capacity_of(item)]
    found = site.part("last_findings") or {}
    return LastImport(export=site.part("last_export"), estimated_capacities=skus, **found)


def item_of(site: Site, sku: str, moment: Moment) -> SiteItem:
    request = request_at(site, moment)
    warehouse = request.document["warehouse"]
    if not (found := [item for item in warehouse["items"] if item["sku"] == sku]):
        raise UnknownError("The site has no item with this sku")
    rows = [row for row, item in enumerate(filter(has_history, warehouse["items"])) if item["sku"] == sku]
    alone = replace(request, document={"warehouse": {"items": found}}, past=request.past[rows])
    [item] = msgspec.json.decode(alone.as_json())["warehouse"]["items"]
    events = [each for each in warehouse.get("events", ()) if sku in (each.pop("skus", None) or [sku])]
    return SiteItem(date=request.document["date"], item=item, events=events)
