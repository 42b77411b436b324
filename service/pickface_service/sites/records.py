"""Taking in what happened: all of a call's records, or none."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import msgspec

from pickface.runtime.collector import collector_paused
from pickface.runtime.errors import InputError, Problem, raise_any, refuse
from pickface.schema.items import NEEDS_A_STEP
from pickface.schema.parsing import decode_json, validate
from pickface_service.sites import ledger, retention, tasks
from pickface_service.sites.books import Entries, Kind
from pickface_service.sites.definitions import conclude, summary
from pickface_service.sites.errors import UnknownError
from pickface_service.sites.paging import page_of
from pickface_service.sites.schema.records import MOST_RECORDS, Record, RecordPage, Records, RecordsTaken
from pickface_service.sites.site import EVENING, MORNING, Site, Sites
from pickface_service.sites.storage.database import insert_many, rows_with
from pickface_service.sites.storage.tables import RECORDS, TASKS

MOST_PROBLEMS = 10_000
KINDS = {"count": int(Kind.COUNT), "restock": int(Kind.RESTOCK), "pick": int(Kind.PICK)}
ANOTHER = "Another record has this id. Give this one its own, or first delete that one"


class Sent(NamedTuple):
    """A record's fields after its id. As a JSON array, this is how it is stored."""

    kind: str
    sku: str
    date: datetime.date
    time: str | None
    quantity: float
    location: str | None
    task: str | None


class Row(NamedTuple):
    """Of the table of records."""

    site: int
    id: str
    sent: str
    day: int
    second: int
    kind: int
    any_face: bool
    face: int
    quantity: float
    task: str | None


class Intake:
    """One call's records, and all that is wrong with them."""

    def __init__(self, body: bytes) -> None:
        document = decode_json(body)
        given = document.get("records") if isinstance(document, dict) else None
        if isinstance(given, list) and len(given) > MOST_RECORDS:
            raise refuse("records", f"A call may have at most {MOST_RECORDS:,} records")
        validate(Records, document | {"records": []} if isinstance(given, list) else document)
        assert isinstance(given, list)
        self.count, self._problems = len(given), list[tuple[int, Problem]]()
        self.records: dict[str, tuple[int, Sent]] = {}
        for place, each in enumerate(given):
            given[place] = None  # A million of them would be in memory twice.
            try:
                id, *fields = vars(validate(Record, each)).values()
            except InputError as error:
                self.reject(place, each.get("id") if isinstance(each, dict) else None, *error.problems)
            else:
                if self.records.setdefault(id, (place, sent := Sent(*fields)))[1] != sent:
                    self.reject(place, id, Problem("id", ANOTHER, sent.sku))
            if len(self._problems) > MOST_PROBLEMS:
                self.raise_any()

    def reject(self, place: int, id: Any, *problems: Problem) -> None:
        named = f" (record {id!r:.210})" if isinstance(id, str | int) else ""
        for each in problems:
            path = f"records[{place}].{each.path}".removesuffix(".")
            self._problems.append((place, Problem(path, each.message + named, each.sku)))

    def raise_any(self) -> None:
        found = [problem for _, problem in sorted(self._problems, key=lambda pair: pair[0])]
        more = [Problem("records", f"More are wrong than these {MOST_PROBLEMS:,}")] * (len(found) > MOST_PROBLEMS)
        raise_any(found[:MOST_PROBLEMS] + more)

    def new_rows(self, site: Site) -> Iterator[Row]:
        query = site.select(RECORDS, RECORDS.c.id, RECORDS.c.sent)
        known = dict(map(tuple, rows_with(site.connection, query, RECORDS.c.id, sorted(self.records))))
        named = list({sent.task for _, sent in self.records.values() if sent.task})
        faces = site.select(TASKS, TASKS.c.id, TASKS.c.face)
        face_of = dict(map(tuple, rows_with(site.connection, faces, TASKS.c.id, named)))
        number, days = site.row.number, ledger.open_days(site)
        for id, (place, sent) in self.records.items():
            text = msgspec.json.encode(sent).decode()
            try:
                if id not in known:
                    yield Row(number, id, text, *_entry(site, sent, face_of, days), sent.task)
                elif known[id] != text:
                    raise refuse("id", ANOTHER, sent.sku)
            except InputError as error:
                self.reject(place, id, *error.problems)


def _entry(site: Site, sent: Sent, face_of: dict[str, int], days: range) -> tuple[int, int, int, bool, int, float]:
    catalog, (kind, sku, date, time, quantity, location, task) = site.catalog, sent
    if (item := catalog.number_of.get(sku)) is None:
        raise refuse("sku", "The site has no item with this sku. Add it first, or leave its records out", sku)
    if type(quantity) is float and not catalog.measured[item]:
        raise refuse("quantity", NEEDS_A_STEP, sku)
    day, second = site.moment(date, time, EVENING if kind == "pick" else MORNING)
    if day not in days:
        raise refuse("date", ledger.why_not(site, day), sku)
    face = catalog.face_at(item, location)
    if task is not None:
        if task not in face_of or catalog.item[face_of[task]] != item:
            raise refuse("task", "The site has no task with this id for this sku", sku)
        face = face_of[task] if location is None else face
    if face is None and location is not None:
        advice = ". For a pick from bulk, leave this out" * (kind == "pick")
        raise refuse("location", f"This sku has no face here{advice}", sku)
    if face is None and kind == "count":
        raise refuse("location", "This sku has several faces, so say which was counted", sku)
    return day, second, KINDS[kind], face is None, catalog.faces_of(item)[0] if face is None else face, quantity


def _entries(rows: list[Any]) -> Entries:
    return Entries.of(*list(zip(*rows, strict=True))[4:9])


def take_in(sites: Sites, id: str, body: bytes) -> RecordsTaken:
    with collector_paused():
        intake = Intake(body)
        with sites.writing(id) as site:
            rows = sorted(intake.new_rows(site), key=lambda row: row.id)  # The index takes them quickest in order.
            intake.raise_any()
            ended = tasks.ended_by(site, [row for row in rows if row.kind == Kind.RESTOCK])
            rows = [row._replace(task=ended[row.id]) if row.id in ended else row for row in rows]
            insert_many(site.connection, RECORDS, rows)
            by_day = defaultdict[int, list[Row]](list)
            for row in rows:
                by_day[row.day].append(row)
            for day, own in by_day.items():
                ledger.enter(site, day, _entries(own))
            unbooked = tasks.follow_records(site, {row.task for row in rows if row.task})
            date = (conclude(site, *by_day, *unbooked) if rows else summary(site)).date
    return RecordsTaken(added=len(rows), repeated=intake.count - len(rows), date=date)


def delete(sites: Sites, id: str, record_id: str) -> None:
    with sites.writing(id) as site:
        if not (row := site.first(site.select(RECORDS).where(RECORDS.c.id == record_id))):
            raise UnknownError("The site has no record with this id")
        site.remove(RECORDS, RECORDS.c.id == record_id)
        ledger.enter(site, row.day, Entries.of(), _entries([row]))
        conclude(site, row.day, *tasks.follow_records(site, {row.task} - {None}))


def listed(site: Site, date: datetime.date, sku: str | None, offset: int, limit: int) -> RecordPage:
    query, catalog = site.select(RECORDS).where(RECORDS.c.day == date.toordinal()), site.catalog
    if date.toordinal() <= site.row.sealed_day:
        raise refuse("date", retention.sealed(site))
    if sku is not None:
        if sku not in catalog.skus:
            raise refuse("sku", "The site has no item with this sku", sku)
        query = query.where(RECORDS.c.face.in_((catalog.item == catalog.skus.index(sku)).nonzero()[0].tolist()))
    rows, paging = page_of(site, query, [RECORDS.c.second, RECORDS.c.kind, RECORDS.c.id], offset, limit)
    records = [Record(id=row.id, **Sent(*msgspec.json.decode(row.sent))._asdict()) for row in rows]
    return RecordPage(records=records, **paging)
