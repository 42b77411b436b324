"""The top of each file: which sheet and which row hold the headers, and what they are taken for."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

from pickface.runtime.errors import InputError, name_some, refuse
from pickface_service.imports.cells.columns import text_of
from pickface_service.imports.cells.dates import readings
from pickface_service.imports.findings import Findings, kind_of
from pickface_service.imports.formats.sheets import Sheet, open_sheets
from pickface_service.imports.limits import HEADER_ROWS
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.tables import headers

WORD = re.compile(r"[^\W\d_]{2}")


@dataclass(frozen=True)
class File:
    data: bytes
    name: str = ""


class Fit(IntEnum):
    """How far a row will do as the header."""

    NONE = 0
    PART = 1  # With another file.
    WHOLE = 2


@dataclass(frozen=True)
class FileKind:
    name: str
    fit: Callable[[list[Any], Mapping[str, Any]], Fit]
    needed: tuple[str, ...]
    hint: str = ""


@dataclass(frozen=True)
class HeaderRow:
    name: str
    sheet: Sheet
    index: int  # Of the header among the sheet's rows.
    match: headers.Match
    fit: Fit

    @property
    def header(self) -> list[Any]:
        return self.sheet.rows[self.index]

    def title(self, column: int) -> str:
        return text_of(self.header[column])[:60]

    def refusal(self, message: str) -> InputError:
        return refuse(f"{self.name} row {self.index + 1}", message)

    def lacks(self, fields: Sequence[str], advice: str) -> InputError:
        titles = [repr(title[:40]) for column in range(len(self.header)) if (title := self.title(column))]
        found = name_some(list(dict.fromkeys(titles)), 30) or "nothing"
        return self.refusal(f"No column was found for {', '.join(fields)}. This row has {found}. {advice}")

    def fields(self, kind: FileKind, findings: Findings) -> dict[str, int]:
        """The column of each field, or a refusal if the header will not do."""
        if not self.fit:
            if not self.match.columns and len(self.sheet.rows) > HEADER_ROWS and len(self.header) < 2:
                raise refuse(self.name, f"None of the first {HEADER_ROWS} rows is a header with known column names")
            missing = [field for field in kind.needed if field not in self.match.columns] or kind.needed
            if "date" in missing and any(map(readings, self.header)):  # It has a column for each day.
                missing = ["sku"]
            example = ",".join(f"{field}=Header" for field in missing)
            raise self.lacks(missing, f"{kind.hint}Rename a column, or set columns, as in {example!r}")
        for field, columns in self.match.columns.items():
            if len(columns) > 1:
                rivals = " and ".join(repr(self.title(column)) for column in columns[:5])
                alike = self.title(columns[0]) == self.title(columns[1])
                example = f"{field}={f'#{columns[0] + 1}' if alike else self.title(columns[0])}"
                raise self.refusal(f"{rivals} could each be the {field}. Rename one, or set columns, as in {example!r}")
            if doubt := self.match.doubts.get(field):
                title = self.title(columns[0])
                findings.warn(self.name, Note.DOUBTFUL_COLUMN, title=title, meaning=field, doubt=doubt)
        return {field: columns[0] for field, columns in self.match.columns.items()}


def _names(kind: str, files: Sequence[File]) -> list[str]:
    own = [file.name[-60:] for file in files]
    if len(files) == 1:
        return [kind]
    if all(own) and len(set(own)) == len(own):
        return [f"{kind} {name!r}" for name in own]
    return [f"{kind} {number}" for number in range(1, len(files) + 1)]


class _Reader:
    def __init__(self, kind: FileKind, options: ImportOptions, number: int) -> None:
        scopes = "", kind.name, f"{kind.name}{number}"
        self.kind = kind
        self.choices = [each for each in headers.choices_in(options.columns) if each.scope in scopes]

    def _match(self, row: list[Any], choices: Sequence[headers.Choice]) -> tuple[tuple[Fit, int], headers.Match]:
        """Where no row fits, the one with most words is shown to the user."""
        found = headers.match(row, headers.FIELDS[self.kind.name], choices)
        if fit := self.kind.fit(row, found.columns):
            return (fit, len(found.columns)), found
        words = sum(isinstance(cell, str) and bool(WORD.search(cell)) for cell in row)
        return (fit, 2 * len(found.columns) + words), found

    def rate(self, row: list[Any]) -> tuple[Fit, int]:
        return self._match(row, self.choices)[0]

    def head(self, name: str, sheet: Sheet) -> tuple[tuple[Fit, int], HeaderRow]:
        """Columns that are chosen by number fit every row, so such a choice does not help to find the header."""
        by_name = [each for each in self.choices if not each.header.startswith("#")]
        rows = sheet.rows[:HEADER_ROWS]
        index = max(range(len(rows)), key=lambda each: self._match(rows[each], by_name)[0])
        rating, found = self._match(rows[index], self.choices)
        return rating, HeaderRow(name, sheet, index, found, rating[0])


def find_headers(
    kind: FileKind, files: Sequence[File], options: ImportOptions, findings: Findings
) -> Iterator[HeaderRow]:
    """One for each file, or for each of its sheets that the user chose. They are numbered in that order."""
    number = 1
    for name, file in zip(_names(kind.name, files), files, strict=True):
        reader = _Reader(kind, options, number)
        sheets, chosen = open_sheets(name, file.data, options, findings, reader.rate)
        filled = {title: sheet for title, sheet in sheets.items() if any(any(map(text_of, row)) for row in sheet.rows)}
        if not filled:
            raise refuse(name, "The file is empty")
        rated = {title: reader.head(name, sheet) for title, sheet in filled.items()}
        titles = _sheets_to_read(name, rated, chosen, getattr(options, f"{kind.name}_sheet") == "*", findings)
        for title in titles:
            _, head = rated[title] if len(titles) == 1 else _Reader(kind, options, number).head(name, filled[title])
            yield replace(head, name=f"{name} sheet {title!r}") if len(titles) > 1 else head
            number += 1


def _sheets_to_read(
    name: str, rated: dict[str, tuple[tuple[Fit, int], HeaderRow]], chosen: bool, every: bool, findings: Findings
) -> list[str]:
    best, option = max(rated, key=lambda title: rated[title][0]), f"{kind_of(name)}_sheet"
    fitting = [title for title, (_, head) in rated.items() if head.fit]
    if every and fitting and (others := [repr(title) for title in rated if title not in fitting]):
        findings.warn(name, Note.UNUSED_SHEETS, sheets=name_some(others, 12))
    if chosen:
        return (fitting or [best]) if every else list(rated)
    if len(rivals := [repr(title) for title in fitting if rated[title][1].fit == rated[best][1].fit]) > 1:
        raise refuse(
            name,
            f"Several sheets could be meant: {name_some(rivals, 12)}. Set {option}, as in {rivals[0]}; * takes all",
        )
    return [best]
