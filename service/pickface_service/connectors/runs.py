"""What can be done with any system: today's plan, its min/max levels, and a replay of its history."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from pickface import DecideResult, SimulationResult
from pickface.runtime.errors import refuse
from pickface.runtime.notices import Notice
from pickface.schema.policies import SetLevels
from pickface_service.connectors import tasks
from pickface_service.connectors.feeding import StoredSite, records_of, site_of
from pickface_service.connectors.notes import Note
from pickface_service.connectors.planners import Planner
from pickface_service.connectors.request import Entry, Requests
from pickface_service.connectors.settings import Settings
from pickface_service.connectors.system import Levels, Move, Product, Snapshot, State, System, Task
from pickface_service.connectors.units import plain
from pickface_service.documents import Document

HISTORY_DAYS = 364
TASK_COLUMNS = (
    *("priority", "sku", "source", "location", "zone", "pick_sequence", "crew", "quantity", "unit", "packs"),
    *("minutes", "expected_saving", "reason", "task", "state", "sources"),
)
LEVEL_COLUMNS = ("sku", "location", "unit", "minimum_now", "target_now", "minimum", "target")


@dataclass
class Plan:
    date: datetime.date
    tasks: list[Document]  # With TASK_COLUMNS, in the system's units.
    earlier: list[Document]  # Those of earlier runs that are still open.
    result: DecideResult


@dataclass
class Connector:
    system: System
    settings: Settings
    planner: Planner
    history_days: int = HISTORY_DAYS
    site: StoredSite | None = None  # The day's first plan feeds it.
    notices: list[Notice] = field(default_factory=list)  # Of the last thing that was asked.

    def _requests(self, snapshot: Snapshot, known: Sequence[Task] = ()) -> Requests:
        requests = Requests(snapshot, self.settings, {task.face for task in known})
        self.notices = requests.notices
        return requests

    def _this_morning(self) -> tuple[Requests, list[Task]]:
        snapshot, known = self.system.read(self.history_days), self.system.tasks()
        if self.site and (last := self.site.last_planned()) != snapshot.date:
            fed = Requests(snapshot, self.settings, {task.face for task in known})
            self.site.feed(site_of(fed), list(records_of(fed, self.system.restocks(last) if last else [])))
        return self._requests(snapshot, known), known

    def _ask(self, route: str, request: Document) -> Any:
        result = self.planner(route, request)
        self.notices += result.notices
        return result

    def request(self) -> Document:
        requests, _ = self._this_morning()
        self._warn_of_parts(requests, "The quantities")
        return requests.morning()

    def plan(self, apply: bool = False) -> Plan:
        """Nothing is changed before there is a plan."""
        requests, found = self._this_morning()
        result = self._ask("/decide", requests.morning())
        _say_units(result, requests)
        restocks, rows = defaultdict(list), {}
        for line in result.restocks:
            product, step, item = requests.entries[line.sku]
            face = next(each for each in product.faces if each.location == line.location)
            restocks[line.sku].append(move := Move(face, step.quantity(line.quantity)))
            packs = line.packs if item["pack_size"] > 1 or step.size == 1 else None
            in_its_unit: Document = {"quantity": move.quantity, "unit": product.unit, "packs": packs}
            in_its_unit["sources"] = [
                vars(each) | {"quantity": step.quantity(int(each.quantity))} for each in line.sources
            ]
            rows[face.key] = _row(product, move) | line.model_dump(include=set(TASK_COLUMNS)) | in_its_unit
        known = found
        if apply:
            tasks.settle(self.system)
            tasks.make(self.system, requests.date, list(restocks.values()))
            known = self.system.tasks()
            for task in sorted(known, key=lambda each: each.state != State.CANCELLED):
                rows.get(task.face, {}).update(_as_made(task))
        self.notices += _stuck(known, requests, apply)
        return Plan(requests.date, list(rows.values()), list(_still_open(found, known, requests)), result)

    def _warn_of_parts(self, requests: Requests, what: str) -> None:
        parts = {
            sku: f"{sku} ({step.size:f} {product.unit})"
            for sku, (product, step, _) in requests.entries.items()
            if step.size != 1
        }
        self.notices += [Note.PARTS_OF_A_UNIT.notice(list(parts), list(parts.values()), what=what)] * bool(parts)

    def levels(self, apply: bool = False) -> list[Document]:
        """With LEVEL_COLUMNS. Levels that would rest on no pick at all are not given."""
        requests, rows, changes = self._requests(self.system.read(self.history_days)), [], []
        unpicked = {sku: None for sku, entry in requests.entries.items() if not any(entry.product.history)}
        for found in self._ask("/policies", requests.levels()).values:
            entry = requests.entries[found.sku]
            for levels in () if found.sku in unpicked else _by_face(entry, found):
                face, *advised = levels
                now = [None if face.minimum is None else plain(face.minimum), plain(face.target)]
                cells = found.sku, face.location, entry.product.unit, *now, *advised
                rows.append(dict(zip(LEVEL_COLUMNS, cells, strict=True)))
                changes += [levels] * (advised != now)
        if unpicked:
            self.notices.append(Note.LEVELS_KEPT.notice(list(unpicked)))
        if apply and changes:
            self.system.write_levels(changes)
        return rows

    def replay(self, days: int) -> SimulationResult:
        requests = self._requests(self.system.read(self.history_days + days))
        if days >= (longest := max(len(entry.product.history) for entry in requests.entries.values())):
            raise refuse("--replay", f"The history covers {longest:,} days. Replay fewer, so that some is left")
        self._warn_of_parts(requests, "The units short")
        return self._ask("/simulations", requests.replay(days))


def _row(product: Product, move: Move) -> Document:
    where = {"sku": product.sku, "source": move.face.source, "location": move.face.location}
    return dict.fromkeys(TASK_COLUMNS) | where | {"quantity": plain(move.quantity), "unit": product.unit, "sources": []}


def _as_made(task: Task) -> Document:
    """The system has the last word on the quantity and the bins."""
    reserved = [{"location": each.location, "lot": each.lot, "quantity": plain(each.quantity)} for each in task.sources]
    told = {"task": task.number, "state": task.state.value, "quantity": plain(task.quantity)}
    return told | ({"sources": reserved} if reserved else {})


def _faces(requests: Requests) -> dict[str, tuple[Product, int]]:
    products = [entry.product for entry in requests.entries.values()]
    return {face.key: (product, place) for product in products for place, face in enumerate(product.faces)}


def _still_open(before: list[Task], after: list[Task], requests: Requests) -> Iterator[Document]:
    faces, was = _faces(requests), {task.id: task.state for task in before}
    for task in (each for each in after if each.id in was and each.state in tasks.UNDER_WAY and each.face in faces):
        product, place = faces[task.face]
        reason = f"Made by an earlier run, on {task.date}" + ", and handed over now" * (task.state != was[task.id])
        told = _as_made(task) | {"reason": reason}
        yield _row(product, Move(product.faces[place], task.quantity)) | requests.label(product.sku, place) | told


def _stuck(known: list[Task], requests: Requests, tried: bool) -> Iterator[Notice]:
    """About the tasks that hold their products back, and bring them nothing."""
    faces, served = _faces(requests), {task.face for task in known if task.state != State.CANCELLED}
    why = "as their stock could not be reserved" if tried else "and --apply tries to reserve their stock"
    named = {
        Note.TASKS_WAITING: [task for task in known if task.ours and task.state == State.WAITING],
        Note.TASKS_OF_OTHERS: [task for task in known if not task.ours and task.state in (State.NEW, State.WAITING)],
        Note.TASKS_WITHDRAWN: [task for task in known if task.state == State.WITHDRAWN],
        Note.TASKS_CANCELLED: [task for task in known if task.state == State.CANCELLED and task.face not in served],
    }
    for note, own in named.items():
        names = [
            (task.number or "a draft") + (f" for {faces[task.face][0].sku}" if task.face in faces else "")
            for task in own
        ]
        if names:
            yield note.notice([faces[task.face][0].sku for task in own if task.face in faces], names, why=why)
    if new := sum(task.ours and task.state == State.NEW for task in known):
        yield Note.TASKS_UNFINISHED.notice(tasks=new)


def _say_units(result: DecideResult, requests: Requests) -> None:
    """Where pickface counted parts of a unit."""
    lines: list[Any] = [*result.restocks, *result.unmet, *result.open_tasks]
    for line in lines:
        product, step, _ = requests.entries[line.sku]
        if step.size != 1:
            line.reason = f"{line.reason} (counted in {step.size:f} {product.unit})"


def _by_face(entry: Entry, found: SetLevels) -> list[Levels]:
    """Several faces share the levels by their sizes. A target that stands for the capacity too is never lowered."""
    product, step, _ = entry
    room, levels = sum(step.count(face.holds) for face in product.faces), []
    for face in product.faces:
        share = step.count(face.holds) / max(room, 1)
        target = plain(face.target) if face.capacity is None else step.quantity(round(found.fill_to * share))
        levels.append(Levels(face, min(step.quantity(max(round(found.reorder_below * share), 0)), target), target))
    return levels
