"""A file as sheets of cells, whatever its format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from pickface.runtime.arrays import Array
from pickface.runtime.errors import name_some, refuse
from pickface_service.imports.cells.columns import Cells
from pickface_service.imports.findings import Findings, kind_of
from pickface_service.imports.formats.encodings import as_utf_8
from pickface_service.imports.formats.markup import is_markup, read_markup
from pickface_service.imports.formats.text_files import TextSheet
from pickface_service.imports.formats.workbooks import is_workbook, read_workbook
from pickface_service.imports.limits import MOST_COLUMNS
from pickface_service.imports.options import ImportOptions, pairs_in


class Sheet(Protocol):
    rows: list[list[Any]]  # At least the first ones. They need not be equally long.

    @property
    def separator(self) -> str | None: ...

    def body(self, header: int, wanted: Sequence[int]) -> tuple[list[Cells], Array]:
        """These columns from the row after the header on, and the positions of the rows that are longer than it."""


@dataclass
class Worksheet:
    rows: list[list[Any]]
    separator: str | None = None

    def body(self, header: int, wanted: Sequence[int]) -> tuple[list[Cells], Array]:
        rows = self.rows[header + 1 :]
        return [[row[index] if index < len(row) else "" for row in rows] for index in wanted], np.zeros(0, dtype=int)


def _check_width(name: str, rows: Iterable[list[Any]]) -> None:
    if any(len(row) > MOST_COLUMNS for row in rows):
        raise refuse(name, f"A file may have at most {MOST_COLUMNS:,} columns")


def open_sheets(
    name: str, data: bytes, options: ImportOptions, findings: Findings, rate: Callable[[list[Any]], Any]
) -> tuple[dict[str, Sheet], bool]:
    """By title, the sheets to look at, and whether the user chose them. `rate` says how like a header a row is."""
    hidden: list[str] = []
    if is_workbook(data):
        found, hidden = read_workbook(name, data, findings)
    elif is_markup(text := as_utf_8(name, data, options.encoding, findings)):
        found = read_markup(name, text)
    else:
        sheet = TextSheet(name, text, rate)
        _check_width(name, sheet.rows)
        return {"": sheet}, False
    _check_width(name, (row for rows in found.values() for row in rows))
    option = f"{kind_of(name)}_sheet"
    titles = [title for title in found if title not in hidden]
    if (wanted := getattr(options, option)) not in (None, "*"):
        listed = [wanted] if wanted in found else [title for title, _, _ in pairs_in(wanted)]
        if not listed or not set(listed) <= set(found):
            raise refuse(option, f"The workbook's sheets are {name_some(list(map(repr, found)), 20)}")
        titles = listed
    return {title: Worksheet(found[title]) for title in titles}, wanted is not None
