"""A file's rows under their header, a column at a time."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pickface.runtime.arrays import Array, Flags, Floats
from pickface.runtime.caching import cached_property
from pickface.runtime.cores import on_all_cores
from pickface.runtime.errors import name_some
from pickface_service.imports.cells.numbers import Numbers
from pickface_service.imports.cells.timestamps import stamps_of
from pickface_service.imports.columns import Column, column_of, text_of
from pickface_service.imports.findings import UNREADABLE, CellError, Findings, Locate, Place
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.tables.header_rows import HeaderRow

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

    @property
    def options(self) -> ImportOptions:
        return self.head.options

    @property
    def findings(self) -> Findings:
        return self.head.findings

    @cached_property
    def figures(self) -> Floats:
        """Each row's quantity, or else its stock or capacity."""
        field = next((each for each in ("quantity", "on_hand", "capacity") if each in self.fields), None)
        return self.figures_in(field) if field else np.zeros(len(self))

    def figures_in(self, field: str) -> Floats:
        """0 where a cell cannot be read."""
        numbers = Numbers([column := self[field]], self.head.sheet.separator, self.options.decimal)
        values = np.zeros(len(column.distinct))
        for code, cell in enumerate(column.distinct):
            with contextlib.suppress(CellError):
                values[code] = numbers.number(cell, doubting=False) or 0
        return column.spread(values)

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


def read_table(head: HeaderRow, fields: dict[str, int], more: Iterable[int]) -> Table:
    """The fields' columns, some more, and the first, in which a row of totals is often labelled."""
    wanted = sorted({0, *fields.values(), *more})
    cells, too_long = head.sheet.body(head.index, wanted)
    readers = [stamps_of if index == fields.get("date") else column_of for index in wanted]
    columns = dict(zip(wanted, on_all_cores(lambda at: readers[at](cells[at]), range(len(wanted))), strict=True))
    table = Table(head, fields, columns, np.arange(head.index + 2, head.index + 2 + len(cells[0]), dtype=np.int32))
    if not len(too_long):
        return table
    cause = f"The row has more cells than the header. Put quotation marks around a value with {head.sheet.separator!r}"
    head.findings.odd(too_long, table.place, cause, LEFT_OUT, UNREADABLE, len(table))
    return table.without(np.isin(np.arange(len(table)), too_long))


# The columns of a sheet of levels that say nothing beside its min and max.
OF_A_POLICY = ("reorder_below", "cost_per_day", "reserve", "every_days")


def warn_of_unused(head: HeaderRow, used: Iterable[int]) -> None:
    known = {*used, *head.match.ignored, *(place for place, name in enumerate(head.header) if name in OF_A_POLICY)}
    used = known.union(head.columns_in_options())
    if unused := [title for column in range(len(head.header)) if column not in used and (title := head.title(column))]:
        head.warn(Note.UNUSED_COLUMNS, columns=name_some(unused, 12))
