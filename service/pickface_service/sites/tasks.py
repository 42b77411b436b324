"""A task's life. It is proposed, perhaps started, and then done or failed; or it lapses with the next plan."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import msgspec
import sqlalchemy as sql

from pickface.runtime.errors import refuse
from pickface.schema.fields import name_key
from pickface.schema.items import NEEDS_A_STEP
from pickface_service.documents import Document, faces_in
from pickface_service.imports.cells.numbers import tidy
from pickface_service.sheets import along_the_walk
from pickface_service.sites import ledger
from pickface_service.sites.books import Entries, Kind
from pickface_service.sites.errors import ConflictError, UnknownError
from pickface_service.sites.paging import page_of
from pickface_service.sites.schema.plans import SiteTask, TaskChange, TaskList, TaskPage
from pickface_service.sites.site import MORNING, Site, Sites, date_of
from pickface_service.sites.storage.database import rows_with
from pickface_service.sites.storage.packing import unpack_text
from pickface_service.sites.storage.tables import PLANS, RECORDS, TASKS

OPEN = ("proposed", "started")
TOO_LATE = {
    "lapsed": "This task has lapsed, as a later plan was made. If it was done after all, send a restock that names it",
    "done": "This task is done already, with {moved} units. To correct that, send a restock that names it",
    "failed": "This task has failed. If it was done after all, send a restock that names it",
}


def _shown(row: Any) -> SiteTask:
    told = {"plan_id": row.id.rpartition("-")[0], "date": date_of(row.day), "status": row.status, "moved": row.moved}
    return SiteTask(**msgspec.json.decode(row.line), **told)


def _row(site: Site, task_id: str) -> Any:
    if not (row := site.first(site.select(TASKS).where(TASKS.c.id == task_id))):
        raise UnknownError("The site has no task with this id")
    return row


def shown(site: Site, task_id: str) -> SiteTask:
    return _shown(_row(site, task_id))


def of_a_day(site: Site, day: int) -> sql.ColumnElement[bool]:
    """Through their plans, which the index finds without reading every task."""
    return TASKS.c.plan.in_(site.select(PLANS, PLANS.c.number).where(PLANS.c.day == day))


def listed(site: Site, status: str | None, date: datetime.date | None, offset: int, limit: int) -> TaskPage:
    conditions = [TASKS.c.status == status] * bool(status) + ([TASKS.c.day == date.toordinal()] if date else [])
    query = site.select(TASKS).where(*conditions)
    rows, paging = page_of(site, query, [TASKS.c.plan.desc(), TASKS.c.priority], offset, limit)
    return TaskPage(tasks=list(map(_shown, rows)), **paging)


def in_hand(site: Site) -> TaskList:
    """The tasks of the last plan's day that have not lapsed, and every started one, in walking order."""
    if not (plan := site.last_plan()):
        return TaskList(tasks=[])
    tasks = site.select(TASKS)
    states = sql.and_(of_a_day(site, plan.day), TASKS.c.status != "lapsed"), TASKS.c.status == "started"
    rows = {row.id: row for state in states for row in site.all(tasks.where(state).order_by(TASKS.c.plan))}
    found = {id: _shown(row) for id, row in rows.items()}
    by_zone = not _is_one_walk(site.part("items"))

    def place(task: SiteTask) -> tuple[Any, ...]:
        """Each plan numbers its own routes, and an earlier one's have been begun."""
        return task.crew or "", rows[task.id].plan if task.route else 0, along_the_walk(vars(task), by_zone)

    routes = []
    if any(task.route for task in found.values()):
        answer = unpack_text(site.one(site.select(PLANS, PLANS.c.answer).where(PLANS.c.number == plan.number)))
        routes = msgspec.json.decode(answer).get("routes", [])
    return TaskList(tasks=sorted(found.values(), key=place), routes=routes)


def _is_one_walk(items: list[Document]) -> bool:
    """Whether the faces' places run on from zone to zone. Where two zones share one, each counts its own."""
    faces = [(face, face.get("zone") or item.get("zone") or "") for item in items for face in faces_in(item)]
    name = "pick_sequence" if any(face.get("pick_sequence") is not None for face, _ in faces) else "location"
    places = {(face.get(name), name_key(zone)) for face, zone in faces if face.get(name) is not None}
    return len(places) == len({place for place, _ in places})


def change(sites: Sites, id: str, task_id: str, step: TaskChange) -> SiteTask:
    """A step that is repeated changes nothing."""
    with sites.writing(id) as site:
        task = _row(site, task_id)
        if task.status == step.status and step.quantity in (None, task.moved):
            return _shown(task)
        if step.status == "proposed":
            fields = _take_back(site, task)
        elif task.status in OPEN:
            fields = {"status": step.status} | (_book(site, task, step) if step.status == "done" else {})
        else:
            raise ConflictError(TOO_LATE[task.status].format(moved=tidy(task.moved or 0.0)))
        site.change(TASKS, TASKS.c.id == task_id, **fields)
        site.changed()
        return shown(site, task_id)


def _booking(task: Any) -> tuple[Any, ...]:
    return task.landed_second, Kind.RESTOCK, False, task.face, task.moved


def _take_back(site: Site, task: Any) -> dict[str, Any]:
    """One of an earlier plan then lapses, as it would have. The plans since have counted on it, and are stale."""
    if task.status == "done":
        if not task.booked:
            raise ConflictError("A restock record has made this task done. To take that back, delete the record")
        if task.landed_day <= site.row.sealed_day:
            raise ConflictError(ledger.why_not(site, task.landed_day))
        ledger.enter(site, task.landed_day, Entries.of(), Entries.of(*_booking(task)))
        ledger.settle(site, [task.landed_day])
    is_current = task.plan == site.last_plan().number
    if not is_current and task.status in ("started", "done"):
        site.keep_parts(last_plan=(site.part("last_plan") or {}) | {"version": None})
    nothing = dict.fromkeys(("landed_day", "landed_second", "moved"))
    return {"status": "proposed" if is_current else "lapsed", "booked": False, **nothing}


def _book(site: Site, task: Any, step: TaskChange) -> dict[str, Any]:
    """Without a time, it lands after what the last plan knew and after its face's counts of that day."""
    item, plan = site.catalog.item[task.face], site.last_plan()
    if type(step.quantity) is float and not site.catalog.measured[item]:
        raise refuse("quantity", NEEDS_A_STEP, site.catalog.skus[item])
    day, second = step.date.toordinal() if step.date else max(task.due_day, plan.day), MORNING
    if step.time:
        clock_day, second = site.moment(date_of(day), step.time)
        day = clock_day if step.date else day
    else:
        there = ledger.entries_on(site, day)
        counted = there.second[(there.kind <= Kind.COUNT) & (there.face == task.face)]
        second = int(counted.max(initial=plan.second if plan.day == day else MORNING))
    if day not in ledger.open_days(site):
        raise refuse("date", ledger.why_not(site, day))
    if day < task.day - 1:
        raise refuse("date", f"The task was not planned until {date_of(task.day)}")
    moved = task.quantity if step.quantity is None else step.quantity
    ledger.enter(site, day, Entries.of(second, Kind.RESTOCK, False, task.face, moved))
    ledger.settle(site, [day])
    return {"landed_day": day, "landed_second": second, "moved": moved, "booked": True}


def ended_by(site: Site, restocks: Sequence[Any]) -> dict[str, str]:
    """By the id of a restock record that names no task, the started one that it evidently carries out."""
    unnamed = sorted((row.day, row.second, row.id, row) for row in restocks if not row.task and row.quantity)
    query = site.select(TASKS).where(TASKS.c.status == "started").order_by(TASKS.c.due_day, TASKS.c.id)
    waiting, named, ended = defaultdict[int, list[Any]](list), {row.task for row in restocks}, {}
    for task in site.all(query) if unnamed else ():
        waiting[site.catalog.item[task.face]] += [task] * (task.id not in named)
    for day, _, id, row in unnamed:
        for task in (own := waiting[site.catalog.item[row.face]]):
            in_time = day >= task.due_day or (day >= task.day and row.quantity == task.quantity)
            if in_time and (row.any_face or row.face == task.face):
                ended[id] = task.id
                own.remove(task)
                break
    return ended


def follow_records(site: Site, ids: Collection[str]) -> list[int]:
    """These tasks become what their records say, which replace a booking of their own. Gives the days of those."""
    found = list(rows_with(site.connection, site.select(TASKS), TASKS.c.id, list(ids)))
    restocks, unbooked = defaultdict[str, list[Any]](list), defaultdict[int, list[Any]](list)
    for row in rows_with(site.connection, site.select(RECORDS), RECORDS.c.task, list(ids)):
        restocks[row.task].append(row)
    changes = []
    for task in found:
        if task.booked:
            unbooked[task.landed_day].append(_booking(task))
        own = restocks[task.id]
        day, second = min(((row.day, row.second) for row in own), default=(None, None))
        moved = round(sum(row.quantity for row in own), 6) if own else None
        landing = {"landed_day": day, "landed_second": second, "moved": moved, "booked": False}
        changes.append({"own_id": task.id, "status": "done" if own else "lapsed", **landing})
    if changes:
        update = TASKS.update().where(TASKS.c.site == site.row.number, TASKS.c.id == sql.bindparam("own_id"))
        site.connection.execute(update, changes)
    days = [day for day in unbooked if day > site.row.sealed_day]
    for day in days:
        ledger.enter(site, day, Entries.of(), Entries.of(*zip(*unbooked[day], strict=True)))
    return days
