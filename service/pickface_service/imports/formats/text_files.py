"""CSV with any common separator, read by Arrow. Polars is no quicker here, and far slower with timestamps."""

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow
from pyarrow import compute, csv

from pickface.runtime.arrays import Array
from pickface.runtime.cores import thread_count
from pickface.runtime.errors import refuse
from pickface_service.imports.columns import Cells
from pickface_service.imports.limits import HEAD_BYTES, HEAD_ROWS, HEADER_ROWS, MOST_COLUMNS, ROW_BYTES, TEXT_CELLS

SEPARATORS = ",;\t|"
FIRST_LINES = re.compile(rb"(?:[^\r\n]*+(?:\r\n?|\n|\Z)){0,%d}" % (2 * HEAD_ROWS))
# Text whose quoted cells of several lines all end as a cell should. {0} is what may stand beside a cell.
WELL_QUOTED = r'(?:[^"]++|(?<=[^{0}])"|"(?:[^"\r\n]++|"")*+"|"(?:[^"]++|"")*+"(?![^{0}]))*+'
NEVER_CLOSED = "A quotation mark is never closed, so the rows after it cannot be told apart. Remove it"


class TextSheet:
    def __init__(self, name: str, data: bytes, rate: Callable[[list[Any]], Any]) -> None:
        """`data` is UTF-8. The separator is the one that gives the best header."""
        self.name, start = name, data[: FIRST_LINES.match(data, 0, HEAD_BYTES).end()]  # type: ignore[union-attr]
        heads = {each: self._first_rows(start, each) for each in SEPARATORS if each.encode() in start or each == ","}
        self.separator = max(heads, key=lambda each: max(map(rate, heads[each][:HEADER_ROWS]), default=rate([])))
        self.data, self.rows = _without_padding(data, self.separator, start), heads[self.separator]

    def _first_rows(self, start: bytes, separator: str) -> list[list[str]]:
        start = _without_padding(start, separator, start)
        if not (start := start[: _well_quoted(start, separator)]).strip():
            return []
        table, lengths = self._with_ragged_rows(start, separator, 1, [], 0, 0)
        rows = zip(*(column[:HEAD_ROWS].to_pylist() for column in table.columns), strict=True)
        return [list(row[:length]) for row, length in zip(rows, lengths.tolist(), strict=False)]

    def body(self, header: int, wanted: Sequence[int]) -> tuple[list[Cells], Array]:
        titled, data, table = len(self.rows[header]), self.data, None
        width = Counter(len(row) for row in self.rows[header:][::-1] if any(row)).most_common(1)[0][0]
        blocks = np.array_split(np.frombuffer(data, np.uint8), len(data) // ROW_BYTES + 1)
        ends = sum(np.count_nonzero(block == ord("\n")) for block in blocks) or data.count(b"\r")
        lines = ends + (data[-1] not in b"\r\n") - header - 1
        if len(self.rows) == header + 1 and lines <= 0:
            return [[] for _ in wanted], np.zeros(0, dtype=int)
        if lines * (len(wanted) + max(width - titled, 0)) > TEXT_CELLS:
            raise refuse(self.name, f"The columns that are read may have at most {TEXT_CELLS:,} cells")
        with contextlib.suppress(pyarrow.ArrowInvalid):  # Arrow uses all cores only if each line is a full row.
            table = _parsed(data, self.separator, width, [*wanted, *range(titled, width)], header + 1)
        if table is None or len(table) != lines or re.search("[\r\n]", "".join(map("".join, self.rows[: header + 1]))):
            if (end := _well_quoted(data, self.separator)) < len(data):
                raise refuse(f"{self.name} row {len(data[: end + 1].splitlines())}", NEVER_CLOSED)
            table, _ = self._with_ragged_rows(data, self.separator, width, wanted, titled, header + 1)
        too_long = np.zeros(len(table), dtype=bool)
        for beyond in table.columns[len(wanted) :]:
            too_long |= compute.not_equal(compute.utf8_trim_whitespace(beyond), "").to_numpy()
        return table.columns[: len(wanted)], np.flatnonzero(too_long)

    def _with_ragged_rows(
        self, data: bytes, separator: str, width: int, wanted: Sequence[int], rest: int, skipped: int
    ) -> tuple[pyarrow.Table, Array]:
        """The wanted columns and all from `rest` on, and each row's length. Arrow sets rows of another width aside."""
        aside: list[Any] = []
        try:
            table = _parsed(data, separator, width, [*wanted, *range(rest, width)], skipped, aside)
        except pyarrow.ArrowInvalid:
            raise refuse(self.name, f"A row may be at most {ROW_BYTES:,} bytes long") from None
        lengths = np.full(len(table) + len(aside), width)
        if not aside:
            return table, lengths
        lengths[[row.number - skipped - 1 for row in aside]] = [row.actual_columns for row in aside]
        if (widest := int(lengths.max())) > MOST_COLUMNS or len(lengths) * (widest - rest) > TEXT_CELLS:
            raise refuse(self.name, f"A file may have at most {MOST_COLUMNS:,} columns and {TEXT_CELLS:,} cells")
        padded = "".join(f"{row.text}{separator * (widest - row.actual_columns)}\n" for row in aside)
        others = _parsed(padded.encode(), separator, widest, [*wanted, *range(rest, max(width, widest))], 0, [])
        both = pyarrow.concat_tables([table, others], promote_options="default")
        return _without_nulls(both.take(np.argsort(np.argsort(lengths != width, kind="stable")))), lengths


def _without_padding(data: bytes, separator: str, start: bytes) -> bytes:
    """Where the file's start has a blank before a quoted cell, which Arrow would not take for quoted."""
    mark = re.escape(separator).encode()
    cell = rb'(?<![^%s\r\n]) *+("(?:[^"]++|"")*+")' % mark  # It is matched whole, so that its own blanks stay.
    return re.sub(cell, rb"\1", data) if re.search(mark + rb' +"', start) else data


def _well_quoted(data: bytes, separator: str) -> int:
    """Where a stray quotation mark starts to swallow rows, or else the end."""
    return re.match(WELL_QUOTED.format(rf"{separator}\r\n").encode(), data).end()  # type: ignore[union-attr]


def _parsed(data: bytes, separator: str, width: int, columns: Sequence[int], skipped: int, aside: Any = None) -> Any:
    """`aside` is a list for the rows of another width. Arrow numbers those only when it reads on one core."""
    names, careful = list(map(str, columns)), aside is not None
    pyarrow.set_cpu_count(thread_count())
    reading = csv.ReadOptions(use_threads=not careful, block_size=ROW_BYTES, skip_rows_after_names=skipped)
    reading.column_names = list(map(str, range(width)))
    parsing = csv.ParseOptions(delimiter=separator, newlines_in_values=careful, ignore_empty_lines=False)
    if careful:
        parsing.invalid_row_handler = lambda row: aside.append(row) or "skip"
    converting = csv.ConvertOptions(column_types=dict.fromkeys(names, pyarrow.string()), check_utf8=False)
    converting.include_columns, converting.include_missing_columns = names, True
    return _without_nulls(csv.read_csv(pyarrow.py_buffer(data), reading, parsing, converting))


def _without_nulls(table: Any) -> Any:
    filled = [column.fill_null("") if column.null_count else column for column in table.columns]
    return pyarrow.table(filled, table.column_names)
