"""The events files: promotions and the like."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Array, Flags
from pickface.runtime.errors import refuse
from pickface.schema.calendar import Event, clashing_factors
from pickface.schema.fields import name_key
from pickface.schema.parsing import validate
from pickface_service.imports.cells.dates import read_dates, readings, settle, whole_periods
from pickface_service.imports.cells.numbers import Numbers
from pickface_service.imports.cells.skus import label_of, listed_skus, name_of, respell, sku_of
from pickface_service.imports.columns import end_to_end, is_blank, text_of
from pickface_service.imports.demand.histories import ancestors_of
from pickface_service.imports.demand.spans import day_of
from pickface_service.imports.findings import NEVER, CellError, Place
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.face import Face
from pickface_service.imports.tables.header_rows import FileKind, Fit, HeaderRow
from pickface_service.imports.tables.rows import read_rows
from pickface_service.imports.tables.table import LEFT_OUT, Table, warn_of_unused
from pickface_service.site_options import quoted

FILE_KIND = FileKind("events", lambda _, found: Fit.WHOLE if "start" in found else Fit.NONE, ("start",))
UNNAMED, MOST_FACTOR = "event", 100
IF_MISSING = {"name": f"all are called {UNNAMED}", "sku": "each is for all faces", "end": "each lasts a day"}
UNKNOWN_SKU = "No other file has this sku"
MEND = ". Correct it, leave it empty for all, or to leave such skus out, set unknown_event_skus to skip"
NO_DAY = f"This is not a day from {limits.FIRST_YEAR} to {limits.LAST_YEAR}. Write it as YYYY-MM-DD"
NO_NAME = "The name is empty. If it repeats the one above, set fill_down, as in 'name'"

Occasion = tuple[str, int, int, float | None]  # The name, the first and the last day, and the factor.


def events_of(heads: Sequence[HeaderRow], faces: Sequence[Face], others: set[str], today: int) -> list[dict[str, Any]]:
    """Rows that differ only in their sku are one event. `others` are the skus that the files have beside the faces."""
    owners: dict[str, list[str]] = {sku: [] for sku in others}
    owners |= {face.values["sku"]: [face.values["sku"]] for face in faces}
    for row, olds in ancestors_of(faces, others).items():  # An heir has their sales, and so their events.
        for old in olds:
            owners.setdefault(old, []).append(faces[row].values["sku"])
    skus: dict[Occasion, dict[str | None, None]] = {}
    spelt: dict[str, str] = {}
    for head in heads:
        for (name, first, last, factor), sku in _rows(head, owners, today):
            skus.setdefault((spelt.setdefault(name_key(name), name), first, last, factor), {})[sku] = None
    if len(skus) > limits.EVENTS:
        raise refuse("events", f"There may be at most {limits.EVENTS:,} events")
    heads[0].findings.raise_any()
    events = [
        {"name": name, "start": str(day_of(first)), "end": str(day_of(last))}
        | ({} if None in listed else {"skus": list(listed)})
        | ({} if factor is None else {"factor": factor})
        for (name, first, last, factor), listed in skus.items()
    ]
    for problem in clashing_factors([validate(Event, each) for each in events if "factor" in each]):
        raise refuse("events", problem.message, problem.sku)
    return events


def _rows(head: HeaderRow, owners: Mapping[str, list[str]], today: int) -> Iterator[tuple[Occasion, str | None]]:
    """A sku of None stands for all."""
    fields = head.fields()
    table = read_rows(head, fields, ())
    warn_of_unused(head, fields.values())
    if "sku" not in fields:
        _refuse_a_column_of_skus(head, owners)
    if not len(table):
        head.warn(Note.NO_EVENTS)
        return
    for field, taken in IF_MISSING.items():
        if field not in fields:
            head.warn(Note.EVENT_COLUMN_MISSING, column=field, taken=taken)
    numbers = Numbers([table["factor"]] if "factor" in fields else [], head.sheet.separator, head.options.decimal)
    names = _cells(table, "name", _name_of) if "name" in fields else [UNNAMED] * len(table)
    factors = _cells(table, "factor", lambda cell: _factor_of(numbers, cell))
    occasions = zip(names, *(days := _days(table)).tolist(), factors, strict=True)
    for occasion, skus in zip(occasions, _skus(table, owners, days[1] < today), strict=True):
        yield from ((occasion, sku) for sku in skus)


def _refuse_a_column_of_skus(head: HeaderRow, known: Container[str]) -> None:
    """If it went unread, each event would be taken for all faces."""
    for column in head.spare_columns():
        if any(name_of(cell) in known for cell in head.sample(column)):
            title = head.title(column)
            example = f"events.sku={quoted(title)}"
            raise head.refusal(f"{title!r} seems to hold skus. Rename it, or set columns, as in {example!r}")


def _cells(table: Table, field: str, reader: Any) -> list[Any]:
    """By row. A row that is left out could leave a peak unplanned, so any cell that cannot be read is refused."""
    if field not in table.fields:
        return [None] * len(table)

    def strictly(cell: Any) -> Any:
        try:
            return reader(cell)
        except CellError as error:
            raise CellError(error.cause, NEVER) from None

    values, refused = table.findings.read(table[field], strictly, table.locate(field), LEFT_OUT)
    if refused.any():
        table.findings.raise_any()
    return [values[code] for code in table[field].codes.tolist()]


def _name_of(cell: Any) -> str:
    if not (name := label_of(cell)):
        raise CellError(NO_NAME)
    return name


def _factor_of(numbers: Numbers, cell: Any) -> float | None:
    if "%" in text_of(cell) or ((factor := numbers.number(cell)) is not None and not 0 <= factor <= MOST_FACTOR):
        raise CellError(f"A factor lies from 0 to {MOST_FACTOR}. For half as much again, write 1.5")
    return factor


def _days(table: Table) -> Array:
    """The first and the last day of each row, as ordinals. Both columns are read in one order of day and month."""
    count, end = len(table), "end" if "end" in table.fields else "start"
    both = end_to_end([table["start"], table[end]])
    is_open = np.append(np.zeros(count, dtype=bool), table[end].where(is_blank))
    both = both.take(np.arange(2 * count) - count * is_open)

    def locate(position: int) -> Place:
        return table.place(position % count, table.fields[end if position >= count else "start"])

    _cells(table, "start", _day_written)
    _cells(table, end, lambda cell: is_blank(cell) or _day_written(cell))
    dates = read_dates(both, locate, table.options.model_copy(update={"period": None}), LEFT_OUT, table.findings)
    days = settle([dates], table.findings)[0].reshape(2, count)
    backward = np.flatnonzero(days[1] < days[0])
    table.findings.odd(backward, table.locate(end), "The event ends before it starts", LEFT_OUT, NEVER, count)
    return days


def _day_written(cell: Any) -> bool:
    if not readings(cell) or whole_periods(cell):
        raise CellError(NO_DAY if text_of(cell) else "The event has no first day")
    return True


def _skus(table: Table, owners: Mapping[str, list[str]], over: Flags) -> list[Sequence[str | None]]:
    """By row, the faces that it is for. The sku of an event that is `over` may well have gone since."""
    written = _cells(table, "sku", lambda cell: None if is_blank(cell) else sku_of(cell))
    listed = [[] if not cell else [cell] if cell in owners else listed_skus(cell) for cell in written]
    spelt = respell(table.head.name, [sku for skus in listed for sku in skus], list(owners), table.findings)
    meant = [[spelt.get(sku, sku) for sku in skus] for skus in listed]
    unknown = np.flatnonzero([any(sku not in owners for sku in skus) for skus in meant])
    spared = over[unknown] | bool(table.options.unknown_event_skus)
    for rows, cause, tolerance in (unknown[spared], UNKNOWN_SKU, None), (unknown[~spared], UNKNOWN_SKU + MEND, NEVER):
        if len(rows):
            table.findings.odd(rows, table.locate("sku"), cause, "That sku is left out", tolerance, len(table))
    if faceless := list(dict.fromkeys(sku for skus in meant for sku in skus if owners.get(sku) == [])):
        table.head.warn(Note.EVENT_SKUS_WITHOUT_FACE, skus=faceless)
    if "sku" in table.fields and 0 < (blank := meant.count([])) < len(meant):
        table.head.warn(Note.EVENTS_FOR_ALL, rows=blank)
    return [[face for sku in skus for face in owners.get(sku, [])] if skus else [None] for skus in meant]
