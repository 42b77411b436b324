"""What a period's earlier plans mean for the next: routes that are under way, and stock that has been fetched."""

import json
from collections import defaultdict
from typing import Any

from pickface.runtime import limits
from pickface_service.documents import Document, crews_in
from pickface_service.imports.cells.numbers import tidy
from pickface_service.sites.site import Site
from pickface_service.sites.storage.tables import TASKS
from pickface_service.sites.tasks import of_a_day

BEGUN = ("started", "done")


def _lines(site: Site, day: int, *conditions: Any) -> list[tuple[Any, Document]]:
    """That day's tasks which stand, each with its line of the plan."""
    query = site.select(TASKS).where(of_a_day(site, day), TASKS.c.status != "lapsed", *conditions)
    return [(task, json.loads(task.line)) for task in site.all(query.order_by(TASKS.c.plan, TASKS.c.priority))]


def on_begun_routes(site: Site, day: int, wave: int) -> list[Any]:
    """This period's tasks that are still proposed, on a route that a worker has set out on. They stay theirs."""
    lines = _lines(site, day, TASKS.c.wave == wave) if site.warehouse.get("travel") else []
    routes = [((task.plan, line.get("route")), task) for task, line in lines if line.get("route")]
    begun = {route for route, task in routes if task.status != "proposed"}
    return [task for route, task in routes if route in begun and task.status == "proposed"]


def commit_routes(site: Site, warehouse: Document, day: int, wave: int, kept: set[str], with_done: bool) -> None:
    """Tasks that are started, `kept` on their routes or done use their share of the travel, and their own worker."""
    crews = {crew.get("id"): crew for crew in crews_in(warehouse) if crew.get("minutes_per_worker")}
    for task, line in _lines(site, day, TASKS.c.wave == wave) if warehouse.get("travel") else ():
        counts = task.status == "started" or task.id in kept or (with_done and task.status == "done")
        if counts and line.get("route") and (crew := crews.get(line["crew"])):
            crew["committed"] = min(tidy(crew.get("committed", 0) + line["travel_minutes"]), limits.UNITS)
            own = crew["committed_by_worker"] = crew.get("committed_by_worker") or []
            own += [0] * (line["worker"] - len(own))
            minutes = own[line["worker"] - 1] + (line["minutes"] or 0) + line["travel_minutes"]
            own[line["worker"] - 1] = min(tidy(minutes), limits.UNITS)


def note_stated_sources(site: Site, items: list[Document]) -> None:
    """Before these items are stored. By sku, it keeps the last plan whose tasks its sources allow for."""
    if stated := {item["sku"]: item["sources"] for item in items if item.get("sources")}:
        before, plans = (
            {item["sku"]: item.get("sources") for item in site.part("items") or ()},
            site.part("sources_after") or {},
        )
        last = plan.number if (plan := site.last_plan()) else 0
        site.keep_parts(
            sources_after={sku: plans.get(sku, 0) if own == before.get(sku) else last for sku, own in stated.items()}
        )


def take_off_sources(site: Site, warehouse: Document, day: int, kept: set[str]) -> None:
    """What today's tasks fetch, if they were planned from the sources as these still stand."""
    if not (items := {item["sku"]: item for item in warehouse["items"] if item.get("sources")}):
        return
    after, fetched = site.part("sources_after") or {}, defaultdict[tuple[str, Any, Any], float](float)
    for task, line in _lines(site, day):
        if (task.status in BEGUN or task.id in kept) and task.plan > after.get(line["sku"], 0):
            left = task.quantity if task.moved is None else task.moved
            for each in line.get("sources", ()):
                fetched[line["sku"], each["location"], each["lot"]] += (units := min(each["quantity"], left))
                left -= units
    for sku in {sku for sku, _, _ in fetched} & items.keys():
        for source in items[sku]["sources"]:
            units = min(fetched[key := (sku, source.get("location"), source.get("lot"))], source["quantity"])
            source["quantity"], fetched[key] = tidy(source["quantity"] - units), fetched[key] - units
