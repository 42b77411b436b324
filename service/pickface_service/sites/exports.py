"""Making a site from its files, or bringing it up to date with a day's export."""

import contextlib
import datetime
from collections.abc import Iterator, Sequence

import numpy as np

from pickface.runtime.collector import collector_paused
from pickface.runtime.notices import Notice
from pickface.schema.items import DATED
from pickface.schema.parsing import validate
from pickface.timeline import DAYS_IN_A_WEEK
from pickface_service.documents import Document, faces_in
from pickface_service.imports.demand.histories import NO_SALES
from pickface_service.imports.importing import import_files
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.results import ImportResult
from pickface_service.imports.tables.header_rows import File
from pickface_service.site_options import OF_ONE_CREW, SHARED, SiteOptions, beside
from pickface_service.sites import carrying, changes, definitions, history, ledger
from pickface_service.sites.books import Kind
from pickface_service.sites.errors import UnknownError
from pickface_service.sites.export_days import ExportDays, export_days
from pickface_service.sites.notes import Note
from pickface_service.sites.schema.definitions import SiteImported
from pickface_service.sites.site import Site, Sites, date_of

# The options that say how to read the files. The others become settings, which a later export leaves as they are.
REMEMBERED = set(ImportOptions.model_fields) - {*SiteOptions.model_fields, "lead_time", "holding_cost", "plan_by"}
REMEMBERED.add("bulk_trip_cost")
SHAPING = ("holds", "counted", "orders_known")  # Settings that bear on the reading too.
# An export that is silent on these says that there is none.
OF_THE_STOCK = carrying.PASSING | {"blocked", "count_age", *DATED}
# What the reader says of faces without sales, which a short export cannot judge.
OF_SHORT_HISTORIES = ("new_items", "dead_items", "capacity_in_days")


def _options(site: Site, given: Document) -> Document:
    warehouse, known = site.warehouse, site.part("import_options") or {}
    known |= {name: warehouse[name] for name in SHAPING if name in warehouse}
    known["plan_by"] = warehouse.get("period", "day")
    if waves := warehouse.get("waves"):
        known["waves"] = ",".join(f"{wave['start']}-{wave['end']}" for wave in waves)
    if warehouse.get("labour") and "crews" not in given and given.keys() & {*OF_ONE_CREW, *SHARED}:
        lasting = {name: part for name, part in warehouse["labour"].items() if name not in carrying.PASSING}
        given = beside(lasting, given)
    return known | given


def take_in(
    sites: Sites, id: str, faces: Sequence[File], demand: Sequence[File], options: ImportOptions, events: Sequence[File]
) -> tuple[SiteImported, bool]:
    """Also gives whether the site is new."""
    given = reading = options.model_dump(mode="json", exclude_none=True)
    with contextlib.suppress(UnknownError), sites.reading(id) as site:
        reading = _options(site, given)
    result = import_files(faces, demand, validate(ImportOptions, reading), events)
    with collector_paused(), sites.writing(id, or_new=True) as site:
        is_new = not site.row.version
        changed_days, notices = (_create if is_new else _update)(site, result, given)
        site.keep_parts(import_options={name: reading[name] for name in reading if name in REMEMBERED})
        summary = definitions.conclude(site, *changed_days)
    told = [each.model_dump() for each in (*result.notices, *notices)]
    return SiteImported.model_validate(vars(summary) | {"notices": told, "odd_rows": result.odd_rows}), is_new


def _create(site: Site, result: ImportResult, given: Document) -> tuple[list[int | None], list[Notice]]:
    document: Document = result.request | {"current_policy": result.current_policy}
    date = _date_of(result)
    histories = definitions.take_histories(items := document["warehouse"]["items"])
    changes.check(document, date.toordinal())
    definitions.define(site, document, date.toordinal())
    definitions.pass_for(site, date, time := document.get("time"))
    stated = definitions.state_histories(site, *histories, date.toordinal())
    counted = definitions.state_stock(site, items, definitions.all_faces(items), site.moment(date, time))
    days = histories[1].shape[1] * site.stride
    return [stated, counted], [Note.SHORT_HISTORY.notice()] * (0 < days < DAYS_IN_A_WEEK)


def _date_of(result: ImportResult) -> datetime.date:
    return datetime.date.fromisoformat(result.request["date"])


def _update(site: Site, result: ImportResult, given: Document) -> tuple[list[int | None], list[Notice]]:
    exported, end = result.request["warehouse"]["items"], _date_of(result).toordinal()
    definitions.take_back_mistyped_dates(site, date_of(end))
    catalog, latest, days = site.catalog, site.row.stated_day or 0, export_days(site, exported, end)
    day = end if "date" in given else days.unfinished or history.next_working_day(site, end)
    date, notices = date_of(day), []
    if day < latest:
        faces = {sku: len(catalog.faces_of(item)) for sku, item in catalog.number_of.items()}
        exported = [item for item in exported if len(faces_in(item)) == faces.get(item["sku"])]
        notices.append(Note.OLD_EXPORT.notice(day=date, latest=date_of(latest)))
    else:
        if not given.keys() & {"date", "time"}:
            notices += _doubts(site, exported, days, day)
        if lacking := _redefine(site, result, given, date):
            notices.append(Note.NOT_IN_THE_EXPORT.notice(lacking, day=date))
    known = catalog.number_of.keys()
    result.notices = [each for each in result.notices if each.code not in OF_SHORT_HISTORIES or set(each.skus) - known]
    result.odd_rows = [row for row in result.odd_rows if row.sku not in known or row.cause != NO_SALES]
    kept = [row for row, sku in enumerate(days.skus) if sku in site.catalog.number_of]
    stated = definitions.state_histories(site, [days.skus[row] for row in kept], days.totals[kept], end)
    moment = site.moment(date, given.get("time"))
    counted = definitions.state_stock(site, exported, definitions.all_faces(exported), moment)
    if days.skus and (missed := history.unknown_days(site, latest or day, day)):
        notices.append(Note.DAYS_MISSED.notice(names=missed))
    return [stated, counted], notices


def _doubts(site: Site, exported: list[Document], days: ExportDays, day: int) -> Iterator[Notice]:
    """Whether one of the files is an earlier day's."""
    before = {item["sku"]: [face.get("on_hand") for face in faces_in(item)] for item in site.part("items")}
    changed = [
        [face.get("on_hand") for face in faces_in(item)] != before[item["sku"]]
        for item in exported
        if item["sku"] in before
    ]
    if days.unfinished:
        yield Note.DAY_BEGUN.notice(day=date_of(day))
    elif day == site.row.stated_day and not days.has_news and any(changed):
        yield Note.NO_NEW_DAY.notice(day=date_of(day))
    if day > (site.row.stated_day or day) and np.any(days.totals > 0) and changed and not any(changed):
        yield Note.SAME_STOCK.notice()


def _redefine(site: Site, result: ImportResult, given: Document, date: datetime.date) -> list[str]:
    """Gives the skus that no export of this date has had."""
    document, export, time = site.definition(), result.request["warehouse"], given.get("time")
    day, wave, _ = site.period(*site.moment(date, time))
    carrying.drop(document["warehouse"], carrying.lapsed_by(site, day, wave))
    carrying.move(site, document["warehouse"], date.toordinal(), date.toordinal())
    items = {item["sku"]: item for item in document["warehouse"].pop("items")}
    lacking = sorted(items.keys() - {item["sku"] for item in export["items"]} - _counted_on(site, day))
    for sku in lacking:
        items[sku]["max_today"] = 0
    sized = {sku for each in result.notices if each.code == "capacity_in_days" for sku in each.skus}
    sized = set() if "capacity_days" in given else sized
    priced = "bulk_trip_cost" in (site.part("import_options") or {}) and "bulk_trip_cost" not in given
    for item in export["items"]:
        estimates = ["capacity"] * (item["sku"] in sized) + ["bulk_pick_cost"] * priced
        items[item["sku"]] = _renewed(items.get(item["sku"], {}), item, estimates)
    unasked = {"items", *(name for name in (*SHAPING, "waves") if name not in given)}
    settings = {name: part for name, part in export.items() if name not in unasked}
    document = changes.merged(document, {"warehouse": settings})
    document["warehouse"]["items"] = list(items.values())
    if rule := result.current_policy:
        earlier = (site.part("current_policy") or {}).get("values", [])
        values = {each["sku"]: each for each in (*earlier, *rule["values"])}
        document["current_policy"] = rule | {"values": list(values.values())}
    changes.check(document, date.toordinal())
    definitions.define(site, document, date.toordinal())
    definitions.pass_for(site, date, time)
    return lacking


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
