"""Making a site from its files, or bringing it up to date with a day's export."""

import contextlib
import datetime
import time
from collections.abc import Iterator, Sequence

import numpy as np

from pickface.runtime.collector import collector_paused
from pickface.runtime.errors import Problem, raise_any, refuse
from pickface.runtime.notices import Notice
from pickface.schema.fields import name_key
from pickface.schema.items import DATED
from pickface.schema.parsing import validate
from pickface.timeline import DAYS_IN_A_WEEK
from pickface_service.documents import Document, faces_in
from pickface_service.imports.demand.histories import NO_SALES
from pickface_service.imports.importing import import_files
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.preview import preview_files
from pickface_service.imports.results import ImportResult, PreviewTable
from pickface_service.imports.tables.header_rows import File
from pickface_service.site_options import OF_ONE_CREW, OF_TRAVEL, SHARED, SiteOptions, beside
from pickface_service.sites import carrying, changes, definitions, history, layouts, ledger, status
from pickface_service.sites.books import Kind
from pickface_service.sites.errors import UnknownError
from pickface_service.sites.export_days import ExportDays, ends_on, export_days
from pickface_service.sites.export_stock import Levels, count_the_restocked, levels_of
from pickface_service.sites.notes import Note
from pickface_service.sites.schema.definitions import SiteImported
from pickface_service.sites.schema.status import SitePreview
from pickface_service.sites.site import Site, Sites, clock_time, date_of

# The options that say how to read the files. The others become settings, which a later export leaves as they are.
REMEMBERED = set(ImportOptions.model_fields) - {*SiteOptions.model_fields, "lead_time", "holding_cost", "plan_by"}
REMEMBERED.add("bulk_trip_cost")
SHAPING = ("holds", "counted", "orders_known")  # Settings that bear on the reading too.
# An export that is silent on these says that there is none.
OF_THE_STOCK = carrying.PASSING | {"blocked", "count_age", *DATED}
# What the reader says of faces without sales, which a short export cannot judge.
OF_SHORT_HISTORIES = ("new_items", "dead_items", "capacity_in_days")
NOT_OVER = (
    "The picks run up to today. To plan the rest of it, set date, as in '{today}'. If it is over, leave today out"
)
ANOTHER_SITE = (
    "The site has none of these skus, so the files may be another site's. To add them, give them along with its own"
)

Files = tuple[Sequence[File], Sequence[File], Sequence[File]]  # The faces, the demand and the events.


def _options(site: Site, given: Document) -> Document:
    warehouse, known = site.warehouse, site.part("import_options") or {}
    known |= {name: warehouse[name] for name in SHAPING if name in warehouse}
    known["plan_by"] = warehouse.get("period", "day")
    if waves := warehouse.get("waves"):
        known["waves"] = ",".join(f"{wave['start']}-{wave['end']}" for wave in waves)
    if warehouse.get("labour") and "crews" not in given and given.keys() & {*OF_ONE_CREW, *SHARED}:
        lasting = {name: part for name, part in warehouse["labour"].items() if name not in carrying.PASSING}
        given = beside(lasting, given)
    if (travel := warehouse.get("travel")) and given.keys() & set(OF_TRAVEL):
        start = travel.get("start") or {}
        pair = (
            start
            if isinstance(start, list)
            else start.get("position") or [start.get(name) for name in ("latitude", "longitude")]
        )
        known |= {"travel_start": ",".join(map(str, pair))} | {
            name: travel.get(name) for name in ("metres_per_minute", "metric")
        }
    if interval := (warehouse.get("defaults") or {}).get("max_interval"):
        known["max_interval"] = interval
    return known | given


def _tables(files: Files, reading: Document) -> list[PreviewTable]:
    return preview_files(files[0], files[1], validate(ImportOptions, reading), files[2]).tables


def _reading(sites: Sites, id: str, files: Files, given: Document) -> tuple[Document, list[Problem]]:
    """The options for these files, and the files for which remembered columns do not hold."""
    with sites.reading(id) as site:
        reading, stored = _options(site, given), site.part("layouts")
    if "columns" in given or not stored or stored["columns"] != reading.get("columns"):
        return reading, []
    columns, problems = layouts.placed(stored, _tables(files, reading))
    return reading | {"columns": columns}, problems


def preview(
    sites: Sites, id: str, faces: Sequence[File], demand: Sequence[File], options: ImportOptions, events: Sequence[File]
) -> SitePreview:
    reading, _ = _reading(sites, id, files := (faces, demand, events), options.model_dump(exclude_none=True))
    return SitePreview(tables=_tables(files, reading), columns=reading.get("columns", ""))


def take_in(
    sites: Sites,
    id: str,
    faces: Sequence[File],
    demand: Sequence[File],
    options: ImportOptions,
    events: Sequence[File],
    if_none_match: str = "",
    today: datetime.date | None = None,
) -> tuple[SiteImported, bool]:
    """Also gives whether the site is new."""
    given = reading = options.model_dump(mode="json", exclude_none=True)
    files, problems = (faces, demand, events), list[Problem]()
    with contextlib.suppress(UnknownError):
        reading, problems = (given, []) if if_none_match == "*" else _reading(sites, id, files, given)
    raise_any(problems)
    result = import_files(faces, demand, validate(ImportOptions, reading), events)
    if today and "date" not in given and ends_on(result, today):
        raise refuse("date", NOT_OVER.format(today=today))
    parts: Document = {"import_options": {name: reading[name] for name in reading if name in REMEMBERED}}
    if layouts.has_positions(reading.get("columns")):
        parts["layouts"] = layouts.layouts_of(reading["columns"], _tables(files, reading))
    with collector_paused(), sites.writing(id, or_new=True) as site:
        definitions.check_version(site, "", if_none_match)
        is_new = not site.row.version
        changed_days, notices = (_create if is_new else _update)(site, result, given)
        found: Document = {
            "notices": [each.model_dump() for each in (*result.notices, *notices)],
            "odd_rows": [row.model_dump() for row in result.odd_rows],
        }
        if not any(notice.code == "old_export" for notice in notices):
            names = [file.name for kind in files for file in kind if file.name]
            parts["last_export"] = {"files": names, "imported_at": clock_time(time.time()).isoformat()}
        site.keep_parts(last_findings=found, **parts)
        summary = definitions.conclude(site, *changed_days)
    return SiteImported.model_validate(vars(summary) | found), is_new


def _create(site: Site, result: ImportResult, given: Document) -> tuple[list[int | None], list[Notice]]:
    document: Document = result.request | {"current_policy": result.current_policy}
    date = _date_of(result)
    histories = definitions.take_histories(items := document["warehouse"]["items"])
    changes.check(document, date.toordinal())
    definitions.define(site, document, date.toordinal())
    _keep_estimates(site, _sized(result), items)
    site.keep_parts(filed_events=list(map(_event_key, document["warehouse"].get("events", ()))))
    definitions.pass_for(site, date, now := document.get("time"))
    stated = definitions.state_histories(site, *histories, date.toordinal())
    counted = definitions.state_stock(site, items, definitions.all_faces(items), site.moment(date, now))
    days = histories[1].shape[1] * site.stride
    return [stated, counted], [Note.SHORT_HISTORY.notice()] * (0 < days < DAYS_IN_A_WEEK)


def _date_of(result: ImportResult) -> datetime.date:
    return datetime.date.fromisoformat(result.request["date"])


def _update(site: Site, result: ImportResult, given: Document) -> tuple[list[int | None], list[Notice]]:
    exported, end = result.request["warehouse"]["items"], _date_of(result).toordinal()
    if site.catalog.number_of.keys().isdisjoint(item["sku"] for item in exported):
        raise refuse("faces", ANOTHER_SITE)
    definitions.take_back_mistyped_dates(site, date_of(end))
    catalog, latest, days = site.catalog, site.row.stated_day or 0, export_days(site, exported, end)
    day = end if "date" in given else days.unfinished or history.next_working_day(site, end)
    date, notices, before = date_of(day), [], levels_of(site.part("items"))
    if day < latest:
        faces = {sku: len(catalog.faces_of(item)) for sku, item in catalog.number_of.items()}
        exported = [item for item in exported if len(faces_in(item)) == faces.get(item["sku"])]
        notices.append(Note.OLD_EXPORT.notice(day=date, latest=date_of(latest)))
    else:
        if not given.keys() & {"date", "time"}:
            notices += _doubts(site, before, levels_of(exported), days, day)
        if lacking := _redefine(site, result, given, date):
            notices.append(Note.NOT_IN_THE_EXPORT.notice(lacking, day=date))
    known = catalog.number_of.keys()
    result.notices = [each for each in result.notices if each.code not in OF_SHORT_HISTORIES or set(each.skus) - known]
    result.odd_rows = [row for row in result.odd_rows if row.sku not in known or row.cause != NO_SALES]
    kept = [row for row, sku in enumerate(days.skus) if sku in site.catalog.number_of]
    stated = definitions.state_histories(site, [days.skus[row] for row in kept], days.totals[kept], end)
    moment = site.moment(date, given.get("time"))
    if day >= latest and "time" not in given:
        ledger.settle(site, [stated])
        exported, stated = count_the_restocked(site, exported, before if day == latest else None, day), day
    counted = definitions.state_stock(site, exported, definitions.all_faces(exported), moment)
    if days.skus and (missed := history.unknown_days(site, latest or day, day)):
        notices.append(Note.DAYS_MISSED.notice(names=missed))
    return [stated, counted], notices


def _doubts(site: Site, before: Levels, exported: Levels, days: ExportDays, day: int) -> Iterator[Notice]:
    """Whether one of the files is an earlier day's."""
    changed = [levels != before[sku] for sku, levels in exported.items() if sku in before]
    if days.unfinished:
        yield Note.DAY_BEGUN.notice(day=date_of(day))
    elif day == site.row.stated_day and not days.has_news and any(changed):
        yield Note.NO_NEW_DAY.notice(day=date_of(day))
    if day > (site.row.stated_day or day) and np.any(days.totals > 0) and changed and not any(changed):
        yield Note.SAME_STOCK.notice()


def _redefine(site: Site, result: ImportResult, given: Document, date: datetime.date) -> list[str]:
    """Gives the skus that no export of this date has had."""
    document, export, now = site.definition(), result.request["warehouse"], given.get("time")
    day, wave, _ = site.period(*site.moment(date, now))
    carrying.drop(document["warehouse"], carrying.lapsed_by(site, day, wave))
    carrying.move(site, document["warehouse"], date.toordinal(), date.toordinal())
    items = {item["sku"]: item for item in document["warehouse"].pop("items")}
    lacking = sorted(items.keys() - {item["sku"] for item in export["items"]} - _counted_on(site, day))
    for sku in lacking:
        items[sku]["max_today"] = 0
    sized = set() if "capacity_days" in given else _sized(result)
    anew = [item for item in export["items"] if item["sku"] not in sized or item["sku"] not in items]
    _keep_estimates(site, _sized(result), anew)
    priced = "bulk_trip_cost" in (site.part("import_options") or {}) and "bulk_trip_cost" not in given
    for item in export["items"]:
        estimates = ["capacity"] * (item["sku"] in sized) + ["bulk_pick_cost"] * priced
        items[item["sku"]] = _renewed(items.get(item["sku"], {}), item, estimates)
    unasked = {"items", *(name for name in (*SHAPING, "waves") if name not in given)}
    settings = {name: part for name, part in export.items() if name not in unasked}
    if "events" in export:
        settings["events"] = _with_events(site, export["events"], date)
    document = changes.merged(document, {"warehouse": settings})
    document["warehouse"]["items"] = list(items.values())
    if rule := result.current_policy:
        earlier = (site.part("current_policy") or {}).get("values", [])
        values = {each["sku"]: each for each in (*earlier, *rule["values"])}
        document["current_policy"] = rule | {"values": list(values.values())}
    changes.check(document, date.toordinal())
    definitions.define(site, document, date.toordinal())
    definitions.pass_for(site, date, now)
    return lacking


def _sized(result: ImportResult) -> set[str]:
    """The skus whose capacity the reader has estimated."""
    return {sku for each in result.notices if each.code == "capacity_in_days" for sku in each.skus}


def _keep_estimates(site: Site, sized: set[str], items: list[Document]) -> None:
    """These items take their capacity from the export. With an estimate's figure, a later correction can be told."""
    known = site.part("estimated_capacities") or {}
    known |= {item["sku"]: status.capacity_of(item) if item["sku"] in sized else None for item in items}
    site.keep_parts(estimated_capacities={sku: units for sku, units in known.items() if units is not None})


def _event_key(event: Document) -> str:
    return f"{event['start']} {name_key(event['name'])}"


def _with_events(site: Site, events: list[Document], date: datetime.date) -> list[Document]:
    """A file replaces the coming events of earlier files. Past ones stay to be learned from, and so do typed ones."""
    filed, new = set(site.part("filed_events") or ()), set(map(_event_key, events))
    site.keep_parts(filed_events=sorted(new))
    others = [each for each in site.warehouse.get("events", ()) if _event_key(each) not in new]
    over = [(each, (each.get("end") or each["start"]) < str(date)) for each in others]
    return [*(each for each, is_over in over if is_over or _event_key(each) not in filed), *events]


def _counted_on(site: Site, day: int) -> set[str]:
    entries = ledger.entries_on(site, day)
    return {site.catalog.skus[item] for item in site.catalog.item[entries.face[entries.kind <= Kind.COUNT]].tolist()}


def _renewed(old: Document, exported: Document, estimates: list[str]) -> Document:
    """An item keeps what the export has no column for, and the `estimates` that were made from a longer history."""
    carrying.drop({"items": [old]}, OF_THE_STOCK)
    change = {"faces": None} | exported | {name: old[name] for name in estimates if name in old}
    if old.get("step"):
        change["step"] = min(old["step"], exported.get("step", 1))
    return changes.merged_item(old, change)
