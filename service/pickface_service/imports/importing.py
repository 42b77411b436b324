"""A site's files and some options become a request."""

from collections.abc import Sequence

from pickface.runtime.collector import collector_paused
from pickface.runtime.errors import refuse
from pickface_service.imports.demand.collected import are_collected, as_distributions
from pickface_service.imports.demand.histories import read_histories
from pickface_service.imports.demand.layouts import demand_file, read_sales
from pickface_service.imports.demand.waves import as_fields, waves_in
from pickface_service.imports.findings import Findings
from pickface_service.imports.limits import MOST_FILES
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.request import calendar
from pickface_service.imports.request.crews import labour_and_costs, zones_of
from pickface_service.imports.request.items import current_policy, items_of
from pickface_service.imports.results import ImportResult
from pickface_service.imports.stock import stock_lists
from pickface_service.imports.stock.count_dates import note_undated
from pickface_service.imports.stock.joining import faces_of
from pickface_service.imports.stock.several_faces import settle_crews
from pickface_service.imports.tables.header_rows import File, HeaderRow, find_headers
from pickface_service.imports.tables.headers import choices_in
from pickface_service.imports.tables.rows import check_options
from pickface_service.imports.vocabulary import plain

Files = bytes | Sequence[bytes | File]


def _listed(kind: str, files: Files) -> list[File]:
    if not 0 < len(given := [files] if isinstance(files, bytes) else files) <= MOST_FILES:
        raise refuse(kind, f"Give at least one file, and at most {MOST_FILES}")
    return [each if isinstance(each, File) else File(each) for each in given]


def _warn_of_idle_choices(heads: Sequence[HeaderRow], options: ImportOptions, findings: Findings) -> None:
    headers = [list(map(plain, head.header)) for head in heads]
    if idle := [each.header for each in choices_in(options.columns) if not any(map(each.columns_in, headers))]:
        findings.warn("", Note.UNKNOWN_HEADERS, names=idle)


@collector_paused()
def import_files(faces: Files, demand: Files, options: ImportOptions, events: Files = ()) -> ImportResult:
    findings, given = Findings(), options
    if collected := are_collected(options):
        options = options.model_copy(update={"period": "day"})
    warehouse = labour_and_costs(options) | calendar.calendar_in(options)
    zones, waves = zones_of(warehouse), waves_in(options)
    face_heads = list(find_headers(stock_lists.FILE_KIND, _listed("faces", faces), options, findings))
    found, odd = faces_of(face_heads, options, findings)
    if zones:
        settle_crews(found, zones, findings)
    skus = [*(face.values["sku"] for face in found), *odd]
    demand_heads = list(find_headers(demand_file(skus), _listed("demand", demand), options, findings))
    event_heads = list(find_headers(calendar.FILE_KIND, _listed("events", events), options, findings)) if events else []
    check_options(heads := face_heads + demand_heads + event_heads, options)
    _warn_of_idle_choices(heads, options, findings)
    sales = read_sales(demand_heads, skus, options, findings)
    histories = read_histories(sales, found, odd, waves, options, findings, collected)
    if not options.date and str(histories.date) in warehouse.get("closed_dates", ()):
        findings.warn("", Note.PLANNED_DAY_CLOSED, day=histories.date)
    if event_heads:
        others = odd.union(*(filter(None, each.skus.distinct) for each in sales))
        warehouse["events"] = calendar.events_of(event_heads, found, others, options, findings)
    if waves:
        warehouse["waves"] = as_fields(waves, histories.by_wave)
    warehouse |= options.model_dump(include={"counted", "holds"}, exclude_none=True)
    if options.holds == "waste":
        warehouse["shortage"] = "backlog"
    if options.orders_known:
        warehouse["orders_known"] = True
        if not any("open_orders" in head.match.columns for head in face_heads):
            findings.warn("faces", Note.NO_ORDERS_COLUMN)
    warehouse["items"] = items = items_of(found, histories, options, findings)
    if collected:
        as_distributions(items, given, findings)
    note_undated(found, items, options, findings)
    replay = histories.by_wave and dict(zip((item["sku"] for item in items), histories.by_wave.lists(), strict=True))
    return ImportResult(
        request={
            "date": histories.date.isoformat(),
            **options.model_dump(include={"time"}, exclude_none=True),
            "warehouse": warehouse,
        },
        notices=findings.notices(),
        odd_rows=findings.odd_rows,
        current_policy=current_policy(found, bool(options.orders_known)),
        replay=replay,
    )
