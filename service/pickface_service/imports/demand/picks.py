"""A demand file's entries as units picked from a face."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pickface.runtime.arrays import Array, Flags, Floats
from pickface.runtime.errors import InputError, refuse
from pickface_service.imports.cells.columns import is_blank, text_of
from pickface_service.imports.cells.numbers import NOT_WHOLE, Numbers, is_whole
from pickface_service.imports.cells.units import demand_factors, sizes_in
from pickface_service.imports.demand.layouts import UNKNOWN, Sales
from pickface_service.imports.findings import UNSETTLED, UNUSUAL, Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions

DAY_UNKNOWN = "That day's demand for the sku is taken as unknown"
LEDGER = (
    "Most quantities are negative. In a stock ledger those are the picks, and the others receipts. "
    "Set picks to negative or positive"
)


@dataclass(frozen=True)
class Picks:
    """The entries that count."""

    face: Array
    day: Array
    units: Floats  # NaN if unknown.
    minute: Array | None


def _figures(sales: Sales, faced: Flags, options: ImportOptions, findings: Findings) -> tuple[Floats, Flags]:
    """Each entry's figure, NaN if unknown, and whether it counts. An empty cell that means 0 does not."""
    column, name = sales.quantities, sales.head.name
    numbers = Numbers([column], sales.head.sheet.separator, options.decimal)

    def read(cell: Any) -> float | None:
        return np.nan if (text := text_of(cell)).lower() in UNKNOWN else 0 if text == "-" else numbers.count(cell)

    values, _ = findings.read(column, read, sales.locate, DAY_UNKNOWN, faced)
    figures, blank = column.spread(values, float), column.where(is_blank) & faced
    meaning = options.blanks or ("unknown" if 0 in values or sales.in_lines else "zero")
    if blank.any() and not options.blanks:
        findings.warn(name, Note.ASSUMED_BLANKS, cells=blank.sum(), meaning=meaning)
    counted = faced & ~blank if meaning == "zero" else faced
    if options.picks == "negative":
        figures = -figures
    elif not any(value and value < 0 for value in values):
        return figures, counted
    backward, forward = (np.count_nonzero(each & faced) for each in (figures < 0, figures > 0))
    if backward > forward and not options.picks:
        raise InputError([sales.locate(int(np.argmax((figures < 0) & faced))).problem(LEDGER)])
    if backward:
        notes = {None: Note.ASSUMED_RETURNS, "positive": Note.RETURNS_LEFT_OUT, "negative": Note.RECEIPTS_LEFT_OUT}
        findings.warn(name, notes[options.picks], rows=backward, example="negative")
    return figures, counted & ~(figures < 0)


def read_picks(
    sales: Sales, face: Array, packs: Floats, face_units: Sequence[str], options: ImportOptions, findings: Findings
) -> Picks:
    """`face` is each entry's row among the faces, or -1. What is odd in the other entries does not matter."""
    units, counted = _figures(sales, (face >= 0) & (sales.day > 0), options, findings)
    if sales.units is not None:
        given = sales.units, np.where(counted, face, -1), packs, face_units, sizes_in(options.units)
        if (factors := demand_factors(*given, sales.locate_unit, DAY_UNKNOWN, findings)) is not None:
            units = units * factors
    if sales.units is not None or not all(map(str.isdecimal, map(text_of, sales.quantities.distinct))):
        may_be_money = sales.head.match.doubts.get("quantity") == "money"
        cause = "This looks like money. Set columns, as in 'quantity=Header'" if may_be_money else NOT_WHOLE
        fractions = np.flatnonzero(counted & ~is_whole(units))
        findings.odd(
            fractions, sales.locate, cause, DAY_UNKNOWN, UNSETTLED if may_be_money else UNUSUAL, int(counted.sum())
        )
        units[fractions] = np.nan
        units = np.rint(units)
    for option in ("bulk_line_above", "bulk_trip_cost"):
        if getattr(options, option) is not None and (not sales.in_lines or options.period in ("week", "month")):
            raise refuse(option, f"This needs a row for each order line, and {sales.head.name} has totals")
    if options.bulk_line_above and (large := counted & (units > options.bulk_line_above)).any():
        findings.warn(sales.head.name, Note.LINES_TO_BULK, lines=large.sum(), units=units[large].sum())
        units[large] = 0
    if counted.all():
        return Picks(face, sales.day, units, sales.minute)
    minute = None if sales.minute is None else sales.minute[counted]
    return Picks(face[counted], sales.day[counted], units[counted], minute)
