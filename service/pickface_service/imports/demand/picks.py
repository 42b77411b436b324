"""A demand file's entries as units picked from a face."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pickface.runtime.arrays import Array, Flags, Floats
from pickface.runtime.errors import refuse
from pickface_service.imports.cells.numbers import Numbers
from pickface_service.imports.cells.timestamps import LAST_DAY
from pickface_service.imports.cells.units import NO_PACK_SIZE, PACK, ratio_of, same_unit, sizes_in, unsettled
from pickface_service.imports.columns import Column, is_blank, text_of
from pickface_service.imports.demand.layouts import UNKNOWN, Sales
from pickface_service.imports.demand.movements import PICK, REVERSAL, SIGNS
from pickface_service.imports.findings import UNSETTLED
from pickface_service.imports.notes import Note
from pickface_service.imports.stock.face import Face
from pickface_service.imports.vocabulary import PACKAGING, plain

DAY_UNKNOWN = "That day's demand for the sku is taken as unknown"
REACH = 2_000  # A reversal looks for its pick among so many of its sku's last lines.
LEDGER = "Most quantities are negative. In a stock ledger those are the picks. Set picks to negative or positive"


class Picks(NamedTuple):
    """The entries that count."""

    face: Array
    day: Array
    units: Floats  # NaN if unknown.
    minute: Array | None
    sales: Sales


def _figures(sales: Sales, faced: Flags) -> tuple[Floats, Flags]:
    """Each entry's figure, NaN if unknown, and whether it counts. An empty cell that means 0 does not."""
    column, head = sales.quantities, sales.head
    numbers = Numbers([column], head.sheet.separator, head.options.decimal)

    def read(cell: Any) -> float | None:
        return np.nan if (text := text_of(cell)).lower() in UNKNOWN else 0 if text == "-" else numbers.count(cell)

    values, _ = head.findings.read(column, read, sales.locate, DAY_UNKNOWN, faced)
    figures, blank = column.spread(values, float), column.where(is_blank) & faced
    meaning = head.options.blanks or ("unknown" if 0 in values or sales.in_lines else "zero")
    if blank.any() and not head.options.blanks:
        head.warn(Note.ASSUMED_BLANKS, cells=blank.sum(), meaning=meaning)
    return figures, faced & ~blank if meaning == "zero" else faced


def _cancel_reversed(sales: Sales, units: Floats, reversals: Flags, undoing: Flags) -> Flags:
    """Take each reversal off the latest earlier pick of its size, or else off the latest larger one.

    A row that is only `undoing` may be a return, so it cancels just a pick of its own day and size. Returns the rows
    that found their pick, and the picks of which nothing is left.
    """
    day, gone = sales.day, np.zeros(len(units), dtype=bool)
    if not undoing.any():
        return gone
    order = np.argsort((sales.skus.codes * np.int64(LAST_DAY + 1) + day) * 2 + undoing)  # By sku and day, picks first.
    skus, sizes = sales.skus.codes[order], np.where(undoing | (day == 0), 0, units)[order]
    places = np.flatnonzero(undoing[order] & (day[order] > 0))
    for place, start in zip(places.tolist(), np.searchsorted(skus, skus[places]).tolist(), strict=True):
        size, near = abs(units[row := order[place]]), sizes[(start := max(start, place - REACH)) : place]
        found = np.nonzero(near == size)[0]
        for at in start + (found if len(found) or not reversals[row] else np.nonzero(near > size)[0])[-1:]:
            if size and (reversals[row] or day[order[at]] == day[row]):
                sizes[at] = units[order[at]] = sizes[at] - size
                gone[row], gone[order[at]] = True, not sizes[at]
    return gone


def _others(sales: Sales, units: Floats, counted: Flags) -> Flags:
    """The entries that are no picks: returns, receipts, reversals and what those cancel. Picks are made positive."""
    head, moves = sales.head, sales.moves
    sign = moves.sign if moves else SIGNS.get(head.options.picks)
    if not sign and np.count_nonzero(backward := (units < 0) & counted) > np.count_nonzero((units > 0) & counted):
        head.findings.refuse(sales.locate(int(np.argmax(backward))).refusal(LEDGER))
        sign = -1
    others = left = (np.negative(units, out=units) if sign == -1 else units) < 0
    if moves and moves.verdict.max() >= PICK:
        reversals = (verdict := moves.verdict[moves.kept]) >= REVERSAL
        gone = _cancel_reversed(sales, units, reversals, undoing := reversals | (others & (verdict == PICK)))
        for note, rows in ((Note.PICKS_REVERSED, undoing & gone), (Note.REVERSALS_LEFT_OUT, reversals & ~gone)):
            if (rows & counted).any():
                head.warn(note, rows=(rows & counted).sum())
        others, left = others | gone | reversals, others & ~gone & ~reversals
    if count := np.count_nonzero(left & counted):
        note = {None: Note.ASSUMED_RETURNS, 1: Note.RETURNS_LEFT_OUT, -1: Note.RECEIPTS_LEFT_OUT}[sign]
        head.warn(note, rows=count, example="negative")
    return others


def _factors(sales: Sales, units: Column, face: Array, faces: Sequence[Face]) -> Floats:
    """By entry, what its quantity is multiplied by, or NaN. A measure that is its sku's only one needs no size."""
    sizes, written, kinds = sizes_in(sales.head.options.units), list(map(text_of, units.distinct)), len(units.distinct)
    pairs = (face + 1) * np.int64(kinds) + units.codes
    used = np.flatnonzero(np.bincount(pairs)) if len(faces) * kinds < len(pairs) else np.unique(pairs)
    factors, faults, own_units, assumed = np.ones(len(used)), {}, defaultdict[int, set[str]](set), set[str]()
    for row, code in (divmod(pair, kinds) for pair in used.tolist()):
        own_units[row] |= {same_unit(written[code])} if written[code] else set()
    for at, (row, code) in enumerate(divmod(pair, kinds) for pair in used.tolist()):
        if not (row and faces and (name := written[code])):
            continue
        values, unit = faces[row - 1].values, same_unit(name)
        size = sizes.get(plain(name)) or ratio_of(unit, same_unit(values.get("unit", "")))
        if np.isnan(size) and "unit" not in values and len(own_units[row]) == 1 and unit not in PACKAGING:
            size, assumed = 1, assumed | {name[:20]}
        factors[at] = values.get("pack_size", np.nan) if size == PACK else size
        if np.isnan(factors[at]):  # A piece is unsettled by its face's unit.
            faults[used[at]] = "" if size == PACK else name if unit else values["unit"].upper()
    if assumed:
        sales.head.warn(Note.ASSUMED_UNITS, names=sorted(assumed))
    for cause, packless in ((NO_PACK_SIZE, True), (unsettled(filter(None, faults.values())), False)) if faults else ():
        odd = np.flatnonzero(np.isin(pairs, [pair for pair, name in faults.items() if (not name) == packless]))
        sales.head.findings.odd(odd, sales.locate_unit, cause, DAY_UNKNOWN, UNSETTLED, int(np.sum(face >= 0)))
    return factors[np.searchsorted(used, pairs)] if np.any(factors != 1) else np.ones(1)


def read_picks(sales: Sales, face: Array, faces: Sequence[Face]) -> Picks:
    """`face` is each entry's row among the faces, or -1. What is odd in the other entries does not matter."""
    options, findings = sales.head.options, sales.head.findings
    units, counted = _figures(sales, (face >= 0) & (sales.day > 0))
    counted &= ~(others := _others(sales, units, counted))
    if sales.in_lines and not others[sales.day > 0].all():
        sales.day[others] = 0  # Nor do they say which days the file covers.
    if sales.units is not None:
        units *= _factors(sales, sales.units, np.where(counted, face, -1), faces)
    if sales.head.match.doubts.get("quantity") == "money":
        fractions = np.flatnonzero(counted & (np.where(counted, units, 0) % 1 > 0))
        cause = "This looks like money. Set columns, as in 'quantity=Header'"
        findings.odd(fractions, sales.locate, cause, DAY_UNKNOWN, UNSETTLED, int(counted.sum()))
        units[fractions] = np.nan
    for option in ("bulk_line_above", "bulk_trip_cost"):
        if getattr(options, option) is not None and (not sales.in_lines or options.period in ("week", "month")):
            findings.refuse(refuse(option, f"This needs a row for each order line, and {sales.head.name} has totals"))
    if options.bulk_line_above and (large := counted & (units > options.bulk_line_above)).any():
        sales.head.warn(Note.LINES_TO_BULK, lines=large.sum(), units=units[large].sum())
        units[large] = 0
    if counted.all():
        return Picks(face, sales.day, units, sales.minute, sales)
    minute = None if sales.minute is None else sales.minute[counted]
    return Picks(face[counted], sales.day[counted], units[counted], minute, sales)
