"""Telling a stored site what a system holds, so that it gets a report."""

import datetime
from collections.abc import Iterator, Sequence
from typing import Protocol

from pickface.schema.items import QUANTITIES
from pickface_service.connectors.planners import Service
from pickface_service.connectors.request import BY_THE_UNIT, Requests
from pickface_service.connectors.system import Restocked
from pickface_service.connectors.units import Step
from pickface_service.documents import Document, faces_in


class StoredSite(Protocol):
    def last_planned(self) -> datetime.date | None: ...

    def feed(self, request: Document, restocks: list[Document]) -> None:
        """Store the request and the records, and plan. The plan comes last, so a feed that is cut off is repeated."""


class AtAService:
    def __init__(self, service: Service, id: str) -> None:
        self.service, self.id, self.path = service, id, f"/sites/{id}"

    def last_planned(self) -> datetime.date | None:
        if self.id not in [site["id"] for site in self.service.send("GET", "/sites")["sites"]]:
            return None
        listed = self.service.send("GET", f"{self.path}/plans?limit=1")["plans"]
        return next((datetime.date.fromisoformat(plan["date"]) for plan in listed), None)

    def feed(self, request: Document, restocks: list[Document]) -> None:
        self.service.send("PUT", self.path, request)
        self.service.send("POST", f"{self.path}/records", {"records": restocks})
        self.service.send("POST", f"{self.path}/decide", {"date": request["date"]})


def _in_units(item: Document, step: Step) -> Document:
    """The part of a unit that a request counts in can change from day to day, so a stored site counts whole ones."""
    if step.size == 1:
        return item

    def scaled(part: Document) -> Document:
        return part | {name: step.quantity(part[name]) for name in QUANTITIES if name in part}

    share, demand = step.share, item["demand"]
    if demand["kind"] == "history":
        demand = demand | {"quantities": list(map(step.quantity, demand["quantities"]))}
    else:  # With a step, this is the spread that it was given.
        demand = {"kind": "poisson", "mean": demand["mean"] * share}
    changes = {name: item[name] / share for name in BY_THE_UNIT if name in item}
    changes |= {"count_sd": item["count_sd"] * share} if "count_sd" in item else {}
    changes |= {"faces": list(map(scaled, faces_in(item)))} if "faces" in item else {}
    if "sources" in item:
        changes["sources"] = [each | {"quantity": step.quantity(each["quantity"])} for each in item["sources"]]
    return scaled(item) | changes | {"step": share, "demand": demand}


def site_of(requests: Requests) -> Document:
    """This morning's request, with the system's own rule."""
    request, rule, entries = requests.morning(), requests.own_rule(), requests.entries
    request["warehouse"]["items"] = [
        _in_units(each, entries[each["sku"]].step) for each in request["warehouse"]["items"]
    ]
    for levels in rule["values"]:
        step = entries[levels["sku"]].step
        levels |= {name: step.quantity(level) for name, level in levels.items() if name != "sku"}
    return request | {"current_policy": rule}


def records_of(requests: Requests, restocks: Sequence[Restocked]) -> Iterator[Document]:
    owners = {face.key: (entry, face) for entry in requests.entries.values() for face in entry.product.faces}
    for id, key, date, quantity in restocks:
        (product, step, _), face = owners[key]
        units = round(quantity) if step.size == 1 else quantity
        yield {
            "id": id,
            "kind": "restock",
            "sku": product.sku,
            "location": face.location,
            "date": str(date),
            "quantity": units,
        }
