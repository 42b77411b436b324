"""CSV as people save it: any common encoding and separator."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Callable

import charset_normalizer
import pandas

from pickface.arrays import Array
from pickface.errors import refuse
from pickface_service.imports.limits import HEADER_ROWS, MOST_CELLS, MOST_COLUMNS

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SEPARATORS = ",;\t|"
SAMPLE_BYTES = 1_000_000
SURE_COHERENCE = 0.3  # How well the decoded letters must match those of some language.
HEAD_CHARACTERS = 2_000_000


def decode(name: str, data: bytes, encoding: str | None, warnings: list[str]) -> str:
    """A mark in the file comes first, then UTF-8, which other encodings are hardly ever valid as, then the option."""
    marked = next((found for mark, found in MARKS.items() if data.startswith(mark)), None)
    if marked is None and data[:400].count(0) > len(data[:400]) // 4:
        marked = "utf-16-le" if data[1:400:2].count(0) > data[0:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise refuse(name, f"The file is marked as {marked}, but is damaged or cut short") from None
        if encoding is None:
            encoding = _guess(f"{name} row {data.count(10, 0, error.start) + 1}", data)
            warnings.append(f"{name}: Not Unicode, so read as {encoding}. If letters look wrong, set encoding.")
        try:
            text = data.decode(encoding)
            text.encode()
        except (LookupError, ValueError):
            raise refuse(
                name, f"The file cannot be read as {encoding}. Set encoding, or save it as CSV UTF-8"
            ) from None
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise refuse(name, "This is neither a CSV nor an xlsx file")
    return text.lstrip("\ufeff")


def _guess(where: str, data: bytes) -> str:
    """Western text has its accents one or two at a time. Longer runs of such bytes mean another script."""
    as_utf_8 = data[:SAMPLE_BYTES].decode(errors="replace")
    damaged = as_utf_8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf_8)) - damaged >= max(damaged, 1):
        raise refuse(where, "The file is UTF-8, but this row is damaged or in another encoding. Retype it")
    if (run := re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data)) is None:
        return "cp1252"
    start = data.rfind(b"\n", 0, run.start()) + 1
    best = charset_normalizer.from_bytes(b"\n".join(data[start : start + SAMPLE_BYTES].split(b"\n")[:500])).best()
    if best is None or best.coherence < SURE_COHERENCE:
        raise refuse(where, "The file's encoding cannot be told. Save it as CSV UTF-8, or set encoding, as in cp1251")
    return best.encoding


def _head(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        lines = io.StringIO(text[:HEAD_CHARACTERS], newline="")
        rows.extend(itertools.islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), HEADER_ROWS))
    except csv.Error:  # A quote that is never closed; reading the whole file reports it.
        pass
    return rows


def read_csv(name: str, text: str, score: Callable[[list[str]], int]) -> tuple[Array, list[int], str]:
    """All cells as text, the widths of the first rows, and the separator: the one that gives the best header."""
    heads = {separator: _head(text, separator) for separator in SEPARATORS if separator in text[:HEAD_CHARACTERS]}
    separator = max(heads, key=lambda each: max(map(score, heads[each]), default=0), default=",")
    widths = [len(row) for row in heads.get(separator, [])]
    columns = max(widths, default=1)
    if (
        columns > MOST_COLUMNS
        or columns * max(text.count(ending) for ending in "\n\r" if ending in text or ending == "\n") > MOST_CELLS
    ):
        raise refuse(name, f"A file may have at most {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells")
    options = {"dtype": object, "na_filter": False, "skip_blank_lines": False, "skipinitialspace": True, "header": None}
    try:
        table = pandas.read_csv(io.BytesIO(text.encode()), sep=separator, names=range(columns), **options)
    except pandas.errors.ParserError as error:
        if long := re.search(r"in line (\d+), saw", str(error)):
            if not any(score(row) for row in heads.get(separator, [])):
                raise refuse(
                    name, f"None of the first {HEADER_ROWS} rows is a header with known column names"
                ) from None
            raise refuse(f"{name} row {long[1]}", too_many_cells(separator)) from None
        row = re.search(r"starting at row (\d+)", str(error))
        raise refuse(f"{name} row {int(row[1]) + 1}" if row else name, "A quotation mark is never closed") from None
    except pandas.errors.EmptyDataError:
        raise refuse(name, "The file is empty") from None
    return table.to_numpy(), widths, separator


def too_many_cells(separator: str) -> str:
    return f"The row has more cells than the header. Put quotation marks around a value that holds {separator!r}"
