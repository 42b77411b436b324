"""The top of each file: which sheet and which row hold the headers, and what they are taken for."""

import functools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from pickface.runtime.errors import InputError, name_some, refuse
from pickface_service.imports.cells.dates import names_a_day
from pickface_service.imports.cells.skus import name_of
from pickface_service.imports.columns import text_of
from pickface_service.imports.findings import Findings
from pickface_service.imports.formats.sheets import Sheet, open_sheets
from pickface_service.imports.limits import HEAD_ROWS, HEADER_ROWS
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.tables import headers
from pickface_service.imports.vocabulary import plain
from pickface_service.site_options import pairs_in

Choices = Sequence[headers.ColumnChoice]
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
    """Through it, all that is read from the file reaches the import's options and findings."""

    name: str
    kind: FileKind
    sheet: Sheet
    index: int  # Of the header among the sheet's rows.
    match: headers.Match
    rating: tuple[Fit, int]
    options: ImportOptions
    findings: Findings

    @property
    def fit(self) -> Fit:
        return self.rating[0]

    @property
    def header(self) -> list[Any]:
        return self.sheet.rows[self.index]

    def title(self, column: int) -> str:
        return " ".join(text_of(self.header[column]).split())[:60]

    def sample(self, column: int) -> list[str]:
        """The cells of the first rows that are not empty."""
        rows = self.sheet.rows[self.index + 1 : HEAD_ROWS]
        return [text for row in rows if column < len(row) and (text := text_of(row[column]))]

    def spare_columns(self) -> list[int]:
        """Those that stand for no field, and that the user has not set aside."""
        return sorted(set(range(len(self.header))) - self.match.ignored.union(*self.match.columns.values()))

    def columns_named(self, name: str) -> list[int]:
        """By their header, or else by their field. A prefix such as demand. keeps the name to one kind of file."""
        name, names = name.removeprefix(f"{self.kind.name}."), list(map(plain, self.header))
        by_header = headers.ColumnChoice("", "", name).columns_in(names) if plain(name) else []
        return by_header or self.match.columns.get(name.lower().replace(" ", "_"), [])

    def columns_in_options(self, *names: str) -> list[int]:
        pairs = ",".join(getattr(self.options, each) or "" for each in names or ("exclude", "fill_down", "blocked"))
        return [column for name, _, _ in pairs_in(pairs) for column in self.columns_named(name)]

    def warn(self, note: Note, **figures: Any) -> None:
        self.findings.warn(self.name, note, **figures)

    def refusal(self, message: str) -> InputError:
        return refuse(f"{self.name} row {self.index + 1}", message)

    def lacks(self, fields: Sequence[str], advice: str) -> InputError:
        titles = [repr(title[:40]) for column in range(len(self.header)) if (title := self.title(column))]
        found = name_some(list(dict.fromkeys(titles)), 30) or "nothing"
        return self.refusal(f"No column was found for {', '.join(fields)}. This row has {found}. {advice}")

    def fields(self) -> dict[str, int]:
        """The column of each field, or a refusal if the header will not do."""
        if not self.fit:
            if not self.match.columns and len(self.sheet.rows) > HEADER_ROWS and len(self.header) < 2:
                raise refuse(self.name, f"None of the first {HEADER_ROWS} rows is a header with known column names")
            needed = [field for field in self.kind.needed if field != "capacity" or not self.options.capacity_days]
            missing = [headers.asked_for(field, self.options) for field in needed if field not in self.match.columns]
            if "date" in missing and any(map(names_a_day, self.header)):  # It has a column for each day.
                missing = ["sku"]
            example = ",".join(f"{field}=Header" for field in missing or needed)
            raise self.lacks(missing or needed, f"{self.kind.hint}Rename a column, or set columns, as in {example!r}")
        for field, columns in self.match.columns.items():
            if len(titles := list(map(self.title, columns[:5]))) > 1:
                example = f"{field}={f'#{columns[0] + 1}' if titles[0] == titles[1] else titles[0]}"
                cause = f"{' and '.join(map(repr, titles))} could each be the {field}"
                self.findings.refuse(self.refusal(f"{cause}. Rename one, or set columns, as in {example!r}"))
            if doubt := self.match.doubts.get(field):
                self.warn(Note.DOUBTFUL_COLUMN, title=titles[0], meaning=field, doubt=doubt)
        return {field: columns[0] for field, columns in self.match.columns.items()}


def _names(kind: str, files: Sequence[File]) -> list[str]:
    own = [file.name[-60:] for file in files]
    if len(files) == 1:
        return [kind]
    if all(own) and len(set(own)) == len(own):
        return [f"{kind} {name!r}" for name in own]
    return [f"{kind} {number}" for number in range(1, len(files) + 1)]


def _rated(kind: FileKind, options: ImportOptions, choices: Choices, row: list[Any]) -> tuple[tuple[Fit, int], Any]:
    """How like a header a row is, and its match. Where no row fits, the one with most words is shown to the user."""
    found = headers.match(row, headers.fields_of(kind.name, options), choices)
    if fit := kind.fit(row, found.columns):
        return (fit, len(found.columns)), found
    return (fit, 2 * len(found.columns) + sum(isinstance(cell, str) and bool(WORD.search(cell)) for cell in row)), found


def find_headers(kind: FileKind, files: Sequence[File], options: ImportOptions, findings: Findings) -> list[HeaderRow]:
    """One for each file, or for each of its sheets that the user chose. They are numbered in that order."""
    heads, rated = list[HeaderRow](), functools.partial(_rated, kind, options)

    def choices() -> Choices:
        scopes = "", kind.name, f"{kind.name}{len(heads) + 1}"
        return [each for each in headers.choices_in(options.columns) if each.scope in scopes]

    def head_of(name: str, sheet: Sheet) -> HeaderRow:
        """Columns that are chosen by number fit every row, so such a choice does not help to find the header."""
        by_name, rows = [each for each in choices() if not each.header.startswith("#")], sheet.rows[:HEADER_ROWS]
        index = max(range(len(rows)), key=lambda each: rated(by_name, rows[each])[0])
        rating, found = rated(choices(), rows[index])
        head = HeaderRow(name, kind, sheet, index, found, rating, options, findings)
        if not all(map(head.sample, found.columns.get("sku", []))):  # It is empty, so another may hold the skus.
            filled = rated(choices(), [cell if head.sample(at) else "" for at, cell in enumerate(head.header)])[1]
            found.columns["sku"] = filled.columns.get("sku", found.columns["sku"])
        return head

    for place, (name, file) in enumerate(zip(_names(kind.name, files), files, strict=True), start=1):
        with findings.going_on():
            scopes, own = ["", kind.name, *[f"{kind.name}{place}"] * (len(files) > 1)], choices()
            sheets = open_sheets(name, file.data, scopes, options, findings, lambda row, own=own: rated(own, row)[0])
            filled = {title: head_of(name, each) for title, each in sheets.items() if any(map(any, each.rows))}
            if not filled:
                raise refuse(name, "The file is empty")
            for title in (titles := _sheets_to_read(filled)):
                heads.append(head_of(f"{name} sheet {title!r}", sheets[title]) if len(titles) > 1 else filled[title])
    return heads


def first_skus(heads: Sequence[HeaderRow]) -> list[str]:
    return [name_of(cell) for head in heads for at in head.match.columns.get("sku", []) for cell in head.sample(at)]


def _sheets_to_read(heads: dict[str, HeaderRow]) -> list[str]:
    best = heads[title := max(heads, key=lambda each: heads[each].rating)]
    fitting, option = [each for each in heads if heads[each].fit], f"{best.kind.name}_sheet"
    if (chosen := getattr(best.options, option)) == "*":
        if fitting and (others := [repr(each) for each in heads if each not in fitting]):
            best.warn(Note.UNUSED_SHEETS, sheets=name_some(others, 12))
        return fitting or [title]
    if not chosen and len(rivals := [repr(each) for each in fitting if heads[each].fit == best.fit]) > 1:
        advice = f"Set {option}, as in {rivals[0]}; * takes all"
        raise refuse(best.name, f"Several sheets could be meant: {name_some(rivals, 12)}. {advice}")
    return list(heads) if chosen else [title]
