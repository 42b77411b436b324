"""A file as sheets of cells, whatever its format."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pickface.runtime.arrays import Array
from pickface.runtime.errors import name_some, refuse
from pickface_service.imports.columns import Cells
from pickface_service.imports.findings import Findings, kind_of
from pickface_service.imports.formats import markup
from pickface_service.imports.formats.text_files import TextSheet
from pickface_service.imports.formats.workbooks import OLD_EXCEL, ZIPPED, Workbook
from pickface_service.imports.limits import MOST_COLUMNS, WORKBOOK_SECONDS
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.site_options import pairs_in

READER = f"import sys; sys.path.insert(0, sys.argv[1]); from {Workbook.__module__} import main; main()"
UNREADABLE = "This is not a readable workbook. Delete any stray cells, and save it as xlsx or CSV, without a password"


@dataclass
class Worksheet:
    rows: list[list[Any]]  # They need not be equally long. A text file has only its first ones here.
    separator: str | None = None

    def body(self, header: int, wanted: Sequence[int]) -> tuple[list[Cells], Array]:
        """These columns from the row after the header on, and the positions of the rows that are longer than it."""
        rows = self.rows[header + 1 :]
        return [[row[index] if index < len(row) else "" for row in rows] for index in wanted], np.zeros(0, dtype=int)


Sheet = Worksheet | TextSheet


def _as_utf_8(name: str, data: bytes, scopes: Sequence[str], options: ImportOptions) -> bytes:
    """`scopes` are the file's names in the option encoding, the narrowest last."""
    given = {(scope if sign else "").lower(): value or scope for scope, sign, value in pairs_in(options.encoding)}
    encoding = next((given[scope] for scope in reversed(scopes) if scope in given), "utf-8")
    likely = "utf-16-be" if data[:1] == b"\0" else "utf-16" if b"\0" in data[:4] else "cp1252"
    advice = f"Save it as CSV UTF-8, or set encoding, as in '{scopes[-1]}={likely}'"
    try:
        text = data if encoding == "utf-8" and data.isascii() else data.decode(encoding).lstrip("\ufeff").encode()
    except (LookupError, ValueError) as error:
        row = f" row {data.count(10, 0, error.start) + 1}" if isinstance(error, UnicodeDecodeError) else ""
        raise refuse(name + row, f"This is not text in the encoding {encoding[:40]}. {advice}") from None
    if (nul := (text := text.rstrip(b"\0\x1a")).find(0)) >= 0:
        advice = advice if nul < 4 else "Export it again"
        where = f"{name} row {text.count(10, 0, nul) + 1}"
        raise refuse(where, f"This holds a NUL byte, so it is no plain text. {advice}")
    return text


def _read_workbook(name: str, data: bytes) -> Workbook:
    command = [sys.executable, "-P", "-c", READER, str(Path(__file__).parents[3])]
    try:
        reader = subprocess.run(command, input=data, capture_output=True, timeout=WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise refuse(name, f"The workbook could not be read in {WORKBOOK_SECONDS} seconds. Save it as CSV") from None
    if isinstance(book := UNREADABLE if reader.returncode else pickle.loads(reader.stdout), str):
        raise refuse(name, book)
    if any(len(row) > MOST_COLUMNS for rows in book.sheets.values() for row in rows):
        raise refuse(name, f"A file may have at most {MOST_COLUMNS:,} columns")
    return book


def open_sheets(
    name: str, data: bytes, scopes: Sequence[str], options: ImportOptions, findings: Findings, rate: Callable[..., Any]
) -> dict[str, Sheet]:
    """By title, the sheets to look at. `rate` says how like a header a row is."""
    is_workbook = data.startswith((ZIPPED, OLD_EXCEL))
    if not (is_workbook or markup.START.match(data := _as_utf_8(name, data, scopes, options))):
        return {"": TextSheet(name, data, rate)}
    found, hidden, errors = _read_workbook(name, data)
    if errors:
        findings.warn(name, Note.ERROR_CELLS, cells=len(errors), error=errors[0])
    option, titles = f"{kind_of(name)}_sheet", [title for title in found if title not in hidden]
    if (wanted := getattr(options, option)) not in (None, "*"):
        listed = [wanted] if wanted in found else [title for title, _, _ in pairs_in(wanted)]
        if not listed or not set(listed) <= set(found):
            raise refuse(option, f"The workbook's sheets are {name_some(list(map(repr, found)), 20)}")
        titles = listed
    return {title: Worksheet(found[title]) for title in titles}
