"""A file's rows under their header, a column at a time."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas

from pickface.arrays import Array, Ints
from pickface.errors import Problem, name_some, raise_any, refuse
from pickface_service.imports import headers
from pickface_service.imports.limits import HEADER_ROWS, MOST_PROBLEMS
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.text_files import decode, read_csv, too_many_cells
from pickface_service.imports.workbooks import UNREADABLE, read_workbook

Value = TypeVar("Value")

TOTAL = re.compile(r"\s*((grand|sub) ?)?(totals?|sum|summe|gesamt|totaal)\s*:?\s*", re.IGNORECASE)


def text_of(cell: Any) -> str:
    """A whole number in a workbook comes as a float."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


@dataclass(frozen=True)
class Column:
    """Each distinct cell is read once, which is what makes a million rows quick."""

    distinct: list[Any]
    codes: Ints
    where: Callable[[int], str]  # The place of the cell at this position.

    def read(self, reader: Callable[[Any], Value]) -> list[Value]:
        """The value of each distinct cell. The reader raises ValueError with what would be right."""
        values, problems = [], []
        for code, cell in enumerate(self.distinct):
            try:
                values.append(reader(cell))
            except ValueError as error:
                problems.append(
                    Problem(self.where(int(np.argmax(self.codes == code))), f"{text_of(cell)[:60]!r}: {error}")
                )
                if len(problems) == MOST_PROBLEMS:
                    break
        raise_any(problems)
        return values


def column_of(cells: Array, where: Callable[[int], str]) -> Column:
    """The CSV parser gives equal cells one object, so grouping by address first leaves few texts to hash."""
    objects, addresses = pandas.factorize(np.frombuffer(cells.tobytes(), dtype=np.intp))
    place = np.empty(len(addresses), dtype=np.int64)
    place[objects] = np.arange(len(cells))
    codes, distinct = pandas.factorize(cells[place])
    return Column(distinct.tolist(), codes[objects], where)


@dataclass(frozen=True)
class Table:
    name: str
    header: list[Any]
    fields: dict[str, int]  # The column of each field that the header names.
    cells: Array
    rows: Ints  # Each row's number as a spreadsheet shows it.
    header_row: int
    separator: str | None

    def where(self, position: int, column: int) -> str:
        return f"{self.name} row {self.rows[position]}, column {text_of(self.header[column])[:60]!r}"

    def column(self, field: str) -> Column:
        return column_of(self.cells[:, self.fields[field]], lambda position: self.where(position, self.fields[field]))

    def warn_of_unused(self, used: list[int], warnings: list[str]) -> None:
        if unused := [
            text for column, cell in enumerate(self.header) if column not in set(used) and (text := text_of(cell))
        ]:
            warnings.append(f"{self.name}: These columns were not used: {name_some(unused, 12)}.")


@dataclass(frozen=True)
class Layout:
    """What a kind of file looks like."""

    name: str
    fields: Mapping[str, str]
    is_header: Callable[[list[Any], Mapping[str, Any]], bool]
    expected: str


def read_table(layout: Layout, data: bytes, options: ImportOptions, warnings: list[str]) -> Table:
    name, chosen = layout.name, headers.chosen_headers(options.columns)

    def score(row: list[Any]) -> int:
        found = headers.match(row, layout.fields, chosen)
        return len(found) + 100 * layout.is_header(row, found)

    widths: list[int] = []
    separator = None
    if data.startswith(b"PK\x03\x04"):
        sheets = read_workbook(name, data, getattr(options, f"{name}_sheet"), warnings)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refuse(name, UNREADABLE)
    else:
        cells, widths, separator = read_csv(name, decode(name, data, options.encoding, warnings), score)
        sheets = {"": cells}
    scores = {
        title: [score(row) for row in cells[:HEADER_ROWS].tolist()] for title, cells in sheets.items() if len(cells)
    }
    if not scores:
        raise refuse(name, "The file is empty")
    if len(fitting := [title for title in scores if max(scores[title]) >= 100]) > 1:
        raise refuse(name, f"Several sheets could be meant: {name_some(fitting)}. Set {name}_sheet")
    title = max(scores, key=lambda each: max(scores[each]))
    place = int(np.argmax(scores[title]))
    header = sheets[title][place].tolist()
    if not fitting:
        found = name_some([repr(text_of(cell)[:40]) for cell in header if text_of(cell)], 12) or "nothing"
        missing = layout.expected.format(missing=_missing(layout, headers.match(header, layout.fields, chosen)))
        raise refuse(f"{name} row {place + 1}", f"{missing} This row has {found}. Rename a column, or set columns")
    fields = {}
    for field, columns in headers.match(header, layout.fields, chosen).items():
        if len(columns) > 1:
            rivals = " and ".join(repr(text_of(header[column])) for column in columns[:5])
            raise refuse(f"{name} row {place + 1}", f"{rivals} could each be the {field}. Rename one, or set columns")
        fields[field] = columns[0]
    cells = sheets[title][place + 1 :]
    if widths and place < len(widths) and len(over := np.flatnonzero((cells[:, widths[place] :] != "").any(axis=1))):
        raise refuse(f"{name} row {over[0] + place + 2}", too_many_cells(separator or ","))
    kept = _data_rows(name, cells, header, fields.get("sku", fields.get("date", 0)), place + 2, warnings)
    if not len(kept):
        raise refuse(name, "The file has a header, but no rows under it")
    return Table(
        name, header, fields, cells if len(kept) == len(cells) else cells[kept], kept + place + 2, place + 1, separator
    )


def _missing(layout: Layout, found: Mapping[str, Any]) -> str:
    return ", ".join(field for field in list(layout.fields)[:3] if field not in found)


def _data_rows(name: str, cells: Array, header: list[Any], key: int, first_row: int, warnings: list[str]) -> Ints:
    """All but empty rows, repeats of the header, and a last row of totals."""
    suspect = pandas.Index(cells[:, key], dtype=object, copy=False).isin(["", " ", header[key]])
    kept, titles = np.ones(len(cells), dtype=bool), list(map(text_of, header))
    for position in np.flatnonzero(suspect):
        texts = list(map(text_of, cells[position]))
        kept[position] = any(texts) and texts != titles
    rows = np.flatnonzero(kept)
    if len(rows) > 1 and TOTAL.fullmatch(next(filter(None, map(text_of, cells[rows[-1]])))):
        warnings.append(f"{name}: Row {rows[-1] + first_row} is a total, and was left out.")
        return rows[:-1]
    return rows
