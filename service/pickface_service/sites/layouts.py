"""A site's remembered columns. One that was chosen by its position, or by its file's, holds only for those headers."""

from typing import NamedTuple

from pickface.runtime.errors import Problem
from pickface_service.documents import Document
from pickface_service.imports.results import PreviewTable
from pickface_service.imports.tables.headers import IGNORE, ColumnChoice, choices_in
from pickface_service.imports.vocabulary import plain
from pickface_service.site_options import quoted

OTHER_HEADERS = (
    "The site's columns were chosen by their position in a file with other headers. Choose them again for this one, "
    "or set columns"
)


class Placed(NamedTuple):
    columns: str  # The option for these files.
    problems: list[Problem]


def _by_position(choice: ColumnChoice) -> bool:
    return choice.header.startswith("#") or choice.scope[-1:].isdigit()


def has_positions(columns: str | None) -> bool:
    return any(map(_by_position, choices_in(columns)))


def _headers(table: PreviewTable) -> list[str]:
    """Without a wide table's days, which differ in each export."""
    is_wide = sum(column.field == "quantity" for column in table.columns) > 1
    return [plain(column.header) for column in table.columns if not (is_wide and column.field == "quantity")]


def layouts_of(columns: str, tables: list[PreviewTable]) -> Document:
    """To be stored: each table's kind and headers, and the choices by position that it had."""
    layouts, choices = [], list(filter(_by_position, choices_in(columns)))
    for table in tables:
        scoped = (each for each in choices if each.scope in ("", table.kind, table.scope))
        own = [[field, header] for _, field, header in scoped if field in (*table.fields, IGNORE)]
        layouts.append({"kind": table.kind, "headers": _headers(table), "choices": own})
    return {"columns": columns, "layouts": layouts}


def placed(stored: Document, tables: list[PreviewTable]) -> Placed:
    """Each table gets the choices of the stored one with its headers, wherever that stood among the files."""
    choices, problems = [each for each in choices_in(stored["columns"]) if not _by_position(each)], []
    for table in tables:
        own = [layout for layout in stored["layouts"] if layout["kind"] == table.kind]
        alike = {str(each["choices"]): each["choices"] for each in own if each["headers"] == _headers(table)}
        if len(alike) == 1:
            choices += [ColumnChoice(table.scope, *choice) for choice in next(iter(alike.values()))]
        elif any(layout["choices"] for layout in own):
            problems.append(Problem(table.file, OTHER_HEADERS))
    pairs = (f"{scope}{'.' * bool(scope)}{field}={quoted(header)}" for scope, field, header in choices)
    return Placed(",".join(pairs), problems)
