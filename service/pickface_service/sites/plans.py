"""Making a stored site's plan, and keeping it. Nothing is locked while the plan is worked out."""

import hashlib
import json
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import msgspec
import numpy as np

from pickface import DecideRequest, DecideResult
from pickface.questions.decide.expected import Expected, expected_of
from pickface.questions.decide.planning import decide, decide_with_expectations
from pickface.reader.site import read_site
from pickface.runtime.collector import collector_paused
from pickface.runtime.errors import refuse
from pickface.schema.parsing import parse
from pickface_service.documents import Document, crews_in
from pickface_service.sites import status
from pickface_service.sites.catalog import Catalog
from pickface_service.sites.errors import ConflictError, UnknownError
from pickface_service.sites.paging import page_of
from pickface_service.sites.requests import Request, request_at
from pickface_service.sites.schema.plans import PlanPage, PlanQuestion, PlanSummary
from pickface_service.sites.site import Site, Sites, clock_time, date_of
from pickface_service.sites.storage.database import insert_many
from pickface_service.sites.storage.packing import pack, pack_text, unpack_text
from pickface_service.sites.storage.tables import PLANS, TASKS


def _digest(value: Any) -> str:
    return hashlib.sha256(msgspec.json.encode(value, order="sorted")).hexdigest()[:32]


@dataclass(frozen=True)
class Asked:
    id: str  # The site's.
    question: PlanQuestion
    key: str | None  # An Idempotency-Key.
    at: float  # On the clock.

    @property
    def digest(self) -> str:
        return _digest(self.question.model_dump(mode="json"))

    def answered(self, site: Site, revision: int) -> bytes | None:
        """The plan that its key has had, or one that another caller has got for the same question meanwhile."""
        query = site.select(PLANS, PLANS.c.id, PLANS.c.question).where(PLANS.c.retry_key == _digest(self.key))
        if self.key and (earlier := site.first(query)):
            if earlier.question != self.digest:
                raise refuse("Idempotency-Key", "This key was used with another request. Give each its own")
            return answer_of(site, earlier.id)
        last = site.last_plan()
        same = last and last.made_at >= self.at and last.question == self.digest and last.revision >= revision
        return answer_of(site, last.id) if same and not self.key else None


@dataclass(frozen=True)
class Draft:
    """What a plan is made from."""

    asked: Asked
    request: Request
    row: Any  # The site's.
    catalog: Catalog
    last_plan: int
    taken: set[str]  # That plan's tasks which were started or done by then.
    sources: Document

    def parsed(self) -> DecideRequest:
        """With empty histories."""
        return parse(DecideRequest, msgspec.json.encode(self.request.document))


def _taken(site: Site, first_plan: int) -> list[Any]:
    tasks = site.select(TASKS, TASKS.c.id, TASKS.c.face, TASKS.c.line, TASKS.c.status).where(TASKS.c.plan >= first_plan)
    return [task for task in site.all(tasks) if task.status in ("started", "done")]


def draft(sites: Sites, asked: Asked) -> Draft | bytes:
    """Or the answer, if it has one already."""
    with collector_paused(), sites.reading(asked.id) as site:
        if answer := asked.answered(site, site.row.revision):
            return answer
        request, last = request_at(site, asked.question), (plan := site.last_plan()) and plan.number
        request.document.update(asked.question.model_dump(include={"explain"}, exclude_none=True))
        taken = {task.id for task in _taken(site, last or 0)}
        return Draft(asked, request, site.row, site.catalog, last or 0, taken, status.sources_of(site, request))


def plan(sites: Sites, drafted: Draft, complete: Callable[[DecideRequest], None]) -> tuple[bytes, DecideResult]:
    """With a decider that needs no solver. `complete` gives the request what is stored elsewhere."""
    complete(request := drafted.parsed())
    result, expected = decide_with_expectations(request, drafted.request.past)
    return _keep(sites, drafted, result, expected), result


def ask(sites: Sites, asked: Asked) -> bytes:
    """All in this process."""
    if isinstance(drafted := draft(sites, asked), bytes):
        return drafted
    if drafted.request.needs_solver:
        return keep_solved(sites, drafted, decide(parse(DecideRequest, drafted.request.as_json())))
    return plan(sites, drafted, lambda request: None)[0]


def keep_solved(sites: Sites, drafted: Draft, result: DecideResult) -> bytes:
    """A plan that was made from the stateless request."""
    request = drafted.parsed()
    site = read_site(request.warehouse, request.date, request.time, told=True, past=drafted.request.past)
    return _keep(sites, drafted, result, expected_of(site, result))


def _keep(sites: Sites, drafted: Draft, result: DecideResult, expected: Expected) -> bytes:
    asked, request, catalog, plan_id = drafted.asked, drafted.request, drafted.catalog, secrets.token_hex(6)
    for notice in request.notices:
        result = result.telling(notice)
    by_item = np.full((len(expected), len(catalog.skus)), np.nan, dtype=np.float32)
    by_item[:, catalog.listed_items] = expected
    crews = zip(crews_in(request.document["warehouse"]), result.crews, strict=False)
    with collector_paused(), sites.writing(asked.id) as site:
        if answer := asked.answered(site, drafted.row.revision):
            return answer
        if site.row.made_at != drafted.row.made_at:
            raise ConflictError("The site was deleted and stored anew while this plan was made. Ask again")
        number, now = (last.number if (last := site.last_plan()) else 0) + 1, time.time()
        document: Document = {
            "plan_id": plan_id,
            "date": date_of(request.day),
            "made_at": clock_time(now),
        } | result.model_dump()
        site.change(TASKS, TASKS.c.status == "proposed", TASKS.c.id.not_in(request.kept), status="lapsed")
        _propose(site, drafted, document["restocks"], plan_id, number)
        answer = msgspec.json.encode(document)
        site.keep(
            PLANS,
            {"number": number},
            id=plan_id,
            made_at=now,
            day=request.day,
            wave=request.wave,
            second=request.second,
            revision=drafted.row.revision,
            question=asked.digest,
            retry_key=asked.key and _digest(asked.key),
            task_count=len(result.restocks),
            flex_workers=json.dumps(
                {own.id or "": own.flex_workers + crew.get("flex_on_duty", 0) for crew, own in crews}
            ),
            cost=result.expected_cost.total,
            expected=pack(dict(zip(Expected._fields, by_item, strict=True))),
            answer=pack_text(answer),
        )
        status.keep_sources(site, drafted.sources, result)
        if site.row.version == drafted.row.version and site.row.passing_day in (None, request.day):
            wave = request.wave if site.row.passing_wave is None else site.row.passing_wave
            site.set(passing_day=request.day, passing_wave=wave, stated_day=site.row.stated_day or request.day)
    return answer


def _propose(site: Site, drafted: Draft, lines: list[Document], plan_id: str, number: int) -> None:
    """Gives each line its id. Where a face's task was started while this plan was made, the line is that task."""
    catalog, day, wave = drafted.catalog, drafted.request.day, drafted.request.wave
    meanwhile = {task.face: task for task in _taken(site, drafted.last_plan) if task.id not in drafted.taken}
    wave_end, rows, used = 60 * site.waves[wave].end if len(site.waves) > 1 else None, [], set()
    for line in lines:
        faces = catalog.faces_of(catalog.number_of[line["sku"]])
        face = next(each for each in faces if catalog.locations[each] == line["location"] and each not in used)
        used.add(face)
        if face in meanwhile:
            in_this_plan = {name: line[name] for name in ("priority", "route", "worker", "stop")}
            line |= msgspec.json.decode(meanwhile[face].line) | in_this_plan
            continue
        line["id"], due = f"{plan_id}-{line['priority']}", line["arrives"].toordinal()
        place = site.row.number, line["id"], number, line["priority"], "proposed", day, wave, face, line["quantity"]
        rows.append(
            (*place, due, wave_end if due == day else None, None, None, None, False, msgspec.json.encode(line).decode())
        )
    insert_many(site.connection, TASKS, rows)


def answer_of(site: Site, plan_id: str) -> bytes:
    if not (packed := site.one(site.select(PLANS, PLANS.c.answer).where(PLANS.c.id == plan_id))):
        raise UnknownError(f"The site has no such plan. Plans are kept for {site.retention.plan_days:,} days")
    return unpack_text(packed)


def listed(site: Site, offset: int, limit: int) -> PlanPage:
    columns = (PLANS.c[name] for name in ("id", "day", "wave", "made_at", "task_count", "cost"))
    rows, paging = page_of(site, site.select(PLANS, *columns), [PLANS.c.number.desc()], offset, limit)
    plans = [
        PlanSummary(
            plan_id=id,
            date=date_of(day),
            wave=wave + 1,
            made_at=clock_time(made_at),
            task_count=tasks,
            expected_cost=cost,
        )
        for id, day, wave, made_at, tasks, cost in rows
    ]
    return PlanPage(plans=plans, **paging)
