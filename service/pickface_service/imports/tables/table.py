"""A file's rows under their header, a column at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from pickface.runtime.arrays import Array, Flags
from pickface.runtime.cores import on_all_cores
from pickface.runtime.errors import name_some
from pickface_service.imports.cells.columns import Cells, Column, column_of, text_of
from pickface_service.imports.cells.timestamps import stamps_of
from pickface_service.imports.findings import UNREADABLE, Findings, Locate, Place, kind_of
from pickface_service.imports.notes import Note
from pickface_service.imports.tables.header_rows import HeaderRow
from pickface_service.imports.vocabulary import plain

LEFT_OUT = "The row is left out"


@dataclass(frozen=True)
class Table:
    head: HeaderRow
    fields: dict[str, int]  # The column of each field that the header names.
    columns: dict[int, Column]  # Those that were read.
    rows: Array  # Each row's number as a spreadsheet shows it.

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, field: str) -> Column:
        return self.columns[self.fields[field]]

    def place(self, position: int, column: int | None = None) -> Place:
        sku = text_of(self["sku"][position])[:200] if "sku" in self.fields else ""
        place = Place(self.head.name, int(self.rows[position]), sku=sku or None)
        if column is None:
            return place
        return replace(place, column=self.head.title(column), cell=text_of(self.columns[column][position])[:60])

    def locate(self, field: str) -> Locate:
        return lambda position: self.place(position, self.fields[field])

    def without(self, unwanted: Flags) -> Self:
        if not unwanted.any():
            return self
        kept = np.flatnonzero(~unwanted)
        columns = {index: column.take(kept) for index, column in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[kept])


def columns_named(head: HeaderRow, name: str) -> list[int]:
    """By their header, or else by their field. A prefix such as demand. keeps the name to one kind of file."""
    name = name.removeprefix(f"{kind_of(head.name)}.")
    by_header = [column for column, cell in enumerate(head.header) if plain(cell) == plain(name) != ""]
    return by_header or head.match.columns.get(name.lower().replace(" ", "_"), [])


def read_table(head: HeaderRow, fields: dict[str, int], more: Iterable[int], findings: Findings) -> Table:
    """The fields' columns, some more, and the first, in which a row of totals is often labelled."""
    wanted = sorted({0, *fields.values(), *more})
    cells, too_long = head.sheet.body(head.index, wanted)

    def encode(pair: tuple[int, Cells]) -> Column:
        reader: Callable[[Any], Column] = stamps_of if pair[0] == fields.get("date") else column_of
        return reader(pair[1])

    columns = dict(zip(wanted, on_all_cores(encode, list(zip(wanted, cells, strict=True))), strict=True))
    table = Table(head, fields, columns, np.arange(head.index + 2, head.index + 2 + len(cells[0]), dtype=np.int32))
    if not len(too_long):
        return table
    cause = f"The row has more cells than the header. Put quotation marks around a value that holds {head.sheet.separator!r}"
    findings.odd(too_long, table.place, cause, LEFT_OUT, UNREADABLE, len(table))
    return table.without(np.isin(np.arange(len(table)), too_long))


# The columns of a sheet of levels that say nothing beside its min and max.
OF_A_POLICY = ("reorder_below", "cost_per_day", "reserve", "every_days")


def warn_of_unused(head: HeaderRow, used: Iterable[int], findings: Findings) -> None:
    known = {*used, *head.match.ignored, *(place for place, name in enumerate(head.header) if name in OF_A_POLICY)}
    if unused := [title for column in range(len(head.header)) if column not in known and (title := head.title(column))]:
        findings.warn(head.name, Note.UNUSED_COLUMNS, columns=name_some(unused, 12))
