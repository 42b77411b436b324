"""A site that a connector feeds without a service."""

import contextlib
import datetime
import json
import time

from pickface_service.documents import Document
from pickface_service.sites import definitions, plans, records
from pickface_service.sites.errors import UnknownError
from pickface_service.sites.schema.plans import PlanQuestion
from pickface_service.sites.site import Sites


class InADatabase:
    def __init__(self, sites: Sites, id: str) -> None:
        self.sites, self.id = sites, id

    def last_planned(self) -> datetime.date | None:
        with contextlib.suppress(UnknownError), self.sites.reading(self.id) as site:
            return next((plan.date for plan in plans.listed(site, 0, 1).plans), None)
        return None

    def feed(self, request: Document, restocks: list[Document]) -> None:
        definitions.put(self.sites, self.id, json.dumps(request).encode())
        records.take_in(self.sites, self.id, json.dumps({"records": restocks}).encode())
        plans.ask(self.sites, plans.Asked(self.id, PlanQuestion(date=request["date"]), None, time.time()))
