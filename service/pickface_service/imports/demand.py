"""The demand file: a row for each sale, a column for each day, or a column for each sku."""

import datetime
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pickface import limits
from pickface.arrays import Floats, Ints
from pickface.demand.history.fitting import FITTED_DAYS
from pickface.demand.history.weekdays import shut_days
from pickface.errors import name_some, refuse
from pickface_service.imports import headers
from pickface_service.imports.dates import read_dates, readings
from pickface_service.imports.faces import KEPT_AS_TEXT, sku_of
from pickface_service.imports.limits import HISTORY_VALUES
from pickface_service.imports.numbers import Numbers
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.table import TOTAL, Column, Layout, Table, column_of, read_table, text_of

UNKNOWN = {"null", "na", "n/a", "#n/a", "nan", "none", "?", "oos", "unknown"}
LONGEST_GAP_DAYS = 366
EXPECTED = "Demand needs the columns date, sku and quantity; or sku and a column a day; or date and a column a sku."
# In a file this long, a face without any row is far likelier dead than new.
DEAD_AFTER_DAYS = 28
DEAD = " in {:,} days, so none is expected. If one is new, give it a row with the quantity ? on the last day"
NEW = ", so they are planned as new items"


@dataclass(frozen=True)
class Sales:
    """An entry for each cell that holds a quantity."""

    skus: list[str]
    sku: Ints
    day: Ints  # As an ordinal.
    quantity: Column


def _name(cell: Any) -> str:
    return kept[1] or kept[2] or "" if (kept := KEPT_AS_TEXT.fullmatch(text_of(cell))) else text_of(cell)


def _sales(data: bytes, skus: set[str], options: ImportOptions, warnings: list[str]) -> tuple[Sales, Table]:
    def is_header(row: list[Any], found: Mapping[str, Any]) -> bool:
        by_day = "sku" in found and "date" not in found and any(map(readings, row))
        return (
            len(found) == 3
            or by_day
            or ("date" in found and "sku" not in found and not skus.isdisjoint(map(_name, row)))
        )

    table = read_table(Layout("demand", headers.DEMAND, is_header, EXPECTED), data, options, warnings)
    fields, count = table.fields, len(table.rows)
    if len(fields) == 3:
        table.warn_of_unused(list(fields.values()), warnings)
        column, days = table.column("sku"), read_dates(table.column("date"), options.date_order, warnings)
        return Sales(column.read(sku_of), column.codes, days, table.column("quantity")), table

    key = fields.get("sku", fields.get("date"))
    assert key is not None
    texts = {column: text for column, cell in enumerate(table.header) if column != key and (text := text_of(cell))}
    if "sku" in fields:  # A header that looks like a date and is none is an error, not a column to skip.
        wide = [
            column
            for column, text in texts.items()
            if readings(table.header[column]) or re.match(r"[0-9]+[-/.][0-9]", text)
        ]
    else:
        wide = [column for column, text in texts.items() if _name(text) in skus or not _is_remark(table, column)]
    table.warn_of_unused([key, *wide], warnings)
    titles = column_of(
        np.array([table.header[column] for column in wide], dtype=object),
        lambda place: f"demand row {table.header_row}, column {wide[place] + 1}",
    )
    quantity = column_of(table.cells[:, wide].ravel(), lambda at: table.where(at // len(wide), wide[at % len(wide)]))
    names, dates = (table.column("sku"), titles) if "sku" in fields else (titles, table.column("date"))
    days = read_dates(dates, options.date_order, warnings)
    for column, values in ((titles, titles.codes if names is titles else days), (dates, days), (names, names.codes)):
        _, firsts = np.unique(values, return_index=True)
        if len(firsts) < len(values):
            again = int(np.setdiff1d(np.arange(len(values)), firsts)[0])
            raise refuse(column.where(again), "This appears twice. In a table of totals, list each sku and day once")
    down, across = np.repeat(np.arange(count), len(wide)), np.tile(np.arange(len(wide)), count)
    by_sku, by_day = (down, across) if "sku" in fields else (across, down)
    return Sales(names.read(sku_of), names.codes[by_sku], days[by_day], quantity), table


def _is_remark(table: Table, column: int) -> bool:
    """A column of totals, or of words."""
    cells = filter(None, map(text_of, table.cells[:50, column]))
    return bool(TOTAL.fullmatch(text_of(table.header[column]))) or any(
        cell[0].isalpha() and cell.lower() not in UNKNOWN for cell in cells
    )


def _quantities(sales: Sales, table: Table, options: ImportOptions, warnings: list[str]) -> tuple[Floats, Ints]:
    """Each entry's quantity, NaN if unknown, and which entries count. An empty cell that means 0 does not."""
    column, numbers = sales.quantity, Numbers([sales.quantity], table.separator, options.decimal)

    def read(cell: Any) -> float | None:
        return np.nan if (text := text_of(cell)).lower() in UNKNOWN else 0 if text == "-" else numbers.whole(cell)

    values = column.read(read)
    blank, quantity = (
        np.array([value is None for value in values])[column.codes],
        np.array(values, dtype=float)[column.codes],
    )
    meaning = options.blanks or ("unknown" if 0 in values or len(table.fields) == 3 else "zero")
    if blank.any() and not options.blanks:
        warnings.append(f"demand: {blank.sum():,} empty cells were taken as {meaning}. If that is wrong, set blanks.")
    if returns := np.count_nonzero(quantity < 0):
        warnings.append(f"demand: {returns:,} negative quantities were taken as returns, and left out.")
    return quantity, np.flatnonzero(~(quantity < 0) & ~(blank & (meaning == "zero")))


def _faces_of(sales: Sales, skus: list[str], warnings: list[str]) -> Ints:
    """Each entry's face, or -1. An accent may be one character in one file and two in the other."""
    spelling_of = {unicodedata.normalize("NFC", sku): sku for sku in skus} | {sku: sku for sku in skus}
    sales = replace(
        sales,
        skus=[spelling_of.get(sku) or spelling_of.get(unicodedata.normalize("NFC", sku), sku) for sku in sales.skus],
    )
    row_of, sold = {sku: row for row, sku in enumerate(skus)}, set(sales.skus)
    strangers = [sku for sku in dict.fromkeys(sales.skus) if sku not in row_of]
    alike = {sku.casefold().lstrip("0"): sku for sku in skus if sku not in sold}
    for sku in strangers:
        if face := alike.get(sku.casefold().lstrip("0")):
            where = sales.quantity.where(int(np.argmax(sales.sku == sales.skus.index(sku))))
            raise refuse(
                where, f"The faces file spells this sku {face!r}. Make zeros and capitals match in both files", sku
            )
    if len(strangers) == len(sold):
        raise refuse("demand", f"None of its skus is in the faces file: {name_some(strangers)}")
    if strangers:
        warnings.append(f"demand: These skus have no face, and were left out: {name_some(strangers)}.")
    return np.array([row_of.get(sku, -1) for sku in sales.skus])[sales.sku]


def _check_span(sales: Sales) -> None:
    days = np.flatnonzero(np.bincount(sales.day - sales.day.min())) + sales.day.min()
    if len(gaps := np.flatnonzero(np.diff(days) > LONGEST_GAP_DAYS)):
        stray = days[gaps[0]] if gaps[0] < len(days) / 2 else days[gaps[0] + 1]
        where = sales.quantity.where(int(np.argmax(sales.day == stray))).partition(",")[0]
        raise refuse(where, f"{datetime.date.fromordinal(stray)} lies over a year from the other dates. Check its year")


def _idle_days(totals: Floats, starts: Ints) -> int:
    """How many days in a row, from the one after the last, fall on weekdays on which the site never picks."""
    columns = np.arange(totals.shape[1])[-FITTED_DAYS:]
    history = np.where(columns >= starts[:, None], totals[:, -FITTED_DAYS:], np.nan)
    _, never = shut_days(history, (columns - totals.shape[1]) % 7)
    return int(never.argmin())


def read_demand(
    data: bytes, skus: list[str], options: ImportOptions, warnings: list[str]
) -> tuple[datetime.date, list[list[int | None]]]:
    """The day to plan, and each face's history up to the day before."""
    sales, table = _sales(data, set(skus), options, warnings)
    _check_span(sales)
    (quantity, entries), face, last = (
        _quantities(sales, table, options, warnings),
        _faces_of(sales, skus, warnings),
        int(sales.day.max()),
    )
    today = options.date.toordinal() if options.date else last + 1
    first = max(int(sales.day.min()), today - min(limits.HISTORY_DAYS, HISTORY_VALUES // len(skus)))
    if last < first or first >= today:
        raise refuse(
            "date", f"The demand file has no day shortly before this; it ends on {datetime.date.fromordinal(last)}"
        )
    notes = {
        f"Days from {datetime.date.fromordinal(today)} on were left out": last >= today,
        f"Days before {datetime.date.fromordinal(first)} were left out": sales.day.min() < first,
        f"It ends on {datetime.date.fromordinal(last)}, so the {today - last - 1:,} days after that are unknown": last
        + 1
        < today,
    }
    warnings += [f"demand: {note}." for note, holds in notes.items() if holds]
    entries = entries[(face[entries] >= 0) & (sales.day[entries] >= first) & (sales.day[entries] < today)]
    days, cell = today - first, face[entries] * (today - first) + sales.day[entries] - first
    totals = np.bincount(cell, quantity[entries], len(skus) * days).astype(float).reshape(-1, days)
    totals[:, last + 1 - first :] = np.nan
    if np.any(totals > limits.UNITS):
        raise refuse(
            "demand", f"A day's total may be at most {limits.UNITS:,}", skus[np.nonzero(totals > limits.UNITS)[0][0]]
        )
    starts = np.full(len(skus), days)
    np.minimum.at(starts, face[entries], sales.day[entries] - first)
    if unsold := [skus[row] for row in np.flatnonzero(starts == days)]:
        known = min(last + 1, today) - first
        starts[starts == days] = 0 if known >= DEAD_AFTER_DAYS else days
        taken = DEAD.format(known) if known >= DEAD_AFTER_DAYS else NEW
        warnings.append(f"demand: These faces have no sales{taken}: {name_some(unsold)}.")
    if not options.date and (idle := _idle_days(totals, starts)):
        today, totals = today + idle, np.pad(totals, ((0, 0), (0, idle)))
        starts += np.where(starts == days, idle, np.maximum(days + idle - limits.HISTORY_DAYS - starts, 0))
    unknown, whole = np.isnan(totals), np.fmax(totals, 0).astype(np.int64)
    histories = [
        (np.where(gaps, np.array(None), row) if gappy else row)[start:].tolist()
        for row, gaps, gappy, start in zip(whole, unknown, unknown.any(axis=1), starts, strict=True)
    ]
    return datetime.date.fromordinal(today), histories
