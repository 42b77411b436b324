"""A site's files and some options become a request."""

import itertools
from collections.abc import Sequence
from typing import Any

from pickface.runtime.collector import collector_paused
from pickface.runtime.errors import refuse
from pickface_service.imports import events as event_lists
from pickface_service.imports.demand.collected import are_collected, as_distributions
from pickface_service.imports.demand.histories import ancestors_of, read_histories
from pickface_service.imports.demand.layouts import demand_file, read_sales
from pickface_service.imports.demand.movements import Site
from pickface_service.imports.demand.waves import as_fields
from pickface_service.imports.findings import Findings
from pickface_service.imports.items import current_policy, items_of
from pickface_service.imports.limits import MOST_FILES
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.results import ImportResult
from pickface_service.imports.stock import stock_lists
from pickface_service.imports.stock.blocked import warehouses_in
from pickface_service.imports.stock.completing import settle_crews
from pickface_service.imports.stock.coordinates import travel_in
from pickface_service.imports.stock.count_dates import AS_OF_TODAY
from pickface_service.imports.stock.face import Face, note
from pickface_service.imports.stock.joining import faces_of
from pickface_service.imports.tables.header_rows import File, find_headers, first_skus
from pickface_service.imports.tables.rows import check_options
from pickface_service.site_options import calendar_in, labour_and_costs, waves_in, zones_of

Files = bytes | Sequence[bytes | File]


def _listed(kind: str, files: Files) -> list[File]:
    if not 0 < len(given := [files] if isinstance(files, bytes) else files) <= MOST_FILES:
        raise refuse(kind, f"Give at least one file, and at most {MOST_FILES}")
    return [each if isinstance(each, File) else File(each) for each in given]


def import_files(faces: Files, demand: Files, options: ImportOptions, events: Files = ()) -> ImportResult:
    """A refusal names all that has to be settled, as far as the files can be read without it."""
    findings = Findings()
    with findings.going_on(), collector_paused():
        result = _imported(faces, demand, events, options, findings)
    findings.raise_any()
    return result


def _site_of(faces: Sequence[Face], odd: set[str]) -> Site:
    skus = {*odd, *(face.values["sku"] for face in faces), *itertools.chain(*ancestors_of(faces, set()).values())}
    places = [face for item in faces for face in item.faces]
    tables = {id(face.table): face.table for face in places}.values()
    return Site(skus if faces else (), {face.path for face in places}, set().union(*map(warehouses_in, tables)))


def _imported(faces: Files, demand: Files, events: Files, given: ImportOptions, findings: Findings) -> ImportResult:
    options = given.model_copy(update={"period": "day"}) if (collected := are_collected(given)) else given
    warehouse, zones, found, odd = dict[str, Any](), None, list[Face](), set[str]()
    with findings.going_on():
        zones = zones_of(warehouse := labour_and_costs(options))
    with findings.going_on():
        warehouse |= calendar_in(options)
    face_heads = find_headers(stock_lists.FILE_KIND, _listed("faces", faces), options, findings)
    with findings.going_on():
        found, odd = faces_of(face_heads, options, findings)
    with findings.going_on():
        travel, placed = travel_in(options, found) if found else (None, found)
        odd |= {item.values["sku"] for item in found} - {item.values["sku"] for item in placed}
        warehouse, found = warehouse | ({"travel": travel} if travel else {}), placed
    if zones:
        settle_crews(found, zones)
    skus = [*(face.values["sku"] for face in found), *odd] or first_skus(face_heads)
    demand_heads = find_headers(demand_file(skus), _listed("demand", demand), options, findings)
    event_heads = find_headers(event_lists.FILE_KIND, _listed("events", events), options, findings) if events else []
    if face_heads and demand_heads:
        check_options(face_heads + demand_heads + event_heads, options)
    sales = read_sales(demand_heads, _site_of(found, odd), findings)
    if event_heads and found:
        with findings.going_on():
            others = odd.union(*(filter(None, each.skus.distinct) for each in sales))
            last = max((int(each.day.max(initial=0)) for each in sales), default=0)
            today = options.date.toordinal() if options.date else last + 1
            warehouse["events"] = event_lists.events_of(event_heads, found, others, today)
    histories = read_histories(sales, found, odd, collected)
    if not options.date and str(histories.date) in warehouse.get("closed_dates", ()):
        findings.warn("", Note.PLANNED_DAY_CLOSED, day=histories.date)
    if waves := waves_in(options):
        warehouse["waves"] = as_fields(waves, histories.by_wave)
    warehouse |= options.model_dump(include={"counted", "holds"}, exclude_none=True)
    if histories.stride > 1:
        warehouse["period"] = "week"
    if options.holds == "waste":
        warehouse["shortage"] = "backlog"
    if options.emergency_cost is not None or any("emergency_cost" in face.values for face in found):
        warehouse["shortage"] = "emergency_restock"
    if options.orders_known:
        warehouse["orders_known"] = True
        if not any("open_orders" in head.match.columns for head in face_heads):
            findings.warn("faces", Note.NO_ORDERS_COLUMN)
    warehouse["items"] = items = items_of(found, histories)
    if collected:
        as_distributions(items, given, findings)
    if options.counted == "at_restock":
        undated = [face for face, item in zip(found, items, strict=True) if "count_age" not in item]
        note(undated, None, "There is no date of the last count or restock", AS_OF_TODAY)
    replay = histories.by_wave and dict(zip((item["sku"] for item in items), histories.by_wave.lists(), strict=True))
    now = {"date": histories.date.isoformat()} | options.model_dump(include={"time"}, exclude_none=True)
    rule, told = current_policy(found, bool(options.orders_known)), findings.notices()
    request = now | {"warehouse": warehouse}
    return ImportResult(request=request, notices=told, odd_rows=findings.odd_rows, current_policy=rule, replay=replay)
