"""CSV with any common separator. Arrow reads a regular file, and Python's csv module any other."""

import csv
import io
import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow
import pyarrow.compute
import pyarrow.csv

from pickface.runtime.arrays import Array
from pickface.runtime.cores import thread_count
from pickface.runtime.errors import refuse
from pickface_service.imports.cells.columns import Cells
from pickface_service.imports.limits import HEADER_ROWS, TEXT_CELLS

SEPARATORS = ",;\t|"
HEAD_BYTES = 2_000_000
HEAD_ROWS = HEADER_ROWS + 50
BLOCK_BYTES = 2**20
BATCH_CELLS = 100_000
NEVER_CLOSED = "A quotation mark is never closed, so the rows after it cannot be told apart. Remove it"


def _records(lines: Any, separator: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="ignore", newline="")


def _head(data: bytes, separator: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the byte at which each ends."""
    lines = list(itertools.islice(_lines(data[:HEAD_BYTES]), 10 * HEAD_ROWS))
    line_ends = list(itertools.accumulate(len(line.encode()) for line in lines))
    rows, ends, records = [], [], _records(lines, separator)
    try:
        for row in itertools.islice(records, HEAD_ROWS):
            rows.append(row)
            ends.append(line_ends[records.line_num - 1])
    except csv.Error:  # A quote that is never closed; reading the whole file reports it.
        pass
    return rows, ends


def _line_count(body: Array) -> int:
    ends = sum(np.count_nonzero(body[start : start + BLOCK_BYTES] == 10) for start in range(0, len(body), BLOCK_BYTES))
    return int((ends or np.count_nonzero(body == 13)) + (body[-1] not in (10, 13)))


class TextSheet:
    def __init__(self, name: str, data: bytes, rate: Callable[[list[Any]], Any]) -> None:
        """The separator is the one that gives the best header."""
        present = [each for each in SEPARATORS if data.find(each.encode(), 0, HEAD_BYTES) >= 0]
        heads = {each: _head(data, each) for each in present or ","}
        self.name, self.data = name, data
        self.separator = max(heads, key=lambda each: max(map(rate, heads[each][0][:HEADER_ROWS]), default=rate([])))
        self.rows, self._ends = heads[self.separator]

    def body(self, header: int, wanted: Sequence[int]) -> tuple[list[Cells], Array]:
        start = self._ends[header]
        if not len(body := np.frombuffer(self.data, np.uint8)[start:]):
            return [[] for _ in wanted], np.zeros(0, dtype=int)
        if (lines := _line_count(body)) * len(wanted) > TEXT_CELLS:
            raise refuse(self.name, f"The columns that are read may have at most {TEXT_CELLS:,} cells")
        return self._regular(header, wanted, lines) or self._irregular(header, wanted)

    def _regular(self, header: int, wanted: Sequence[int], lines: int) -> tuple[list[Cells], Array] | None:
        """None unless each line is a row, all rows are equally long, and no blank comes before a quoted cell."""
        widths = Counter(len(row) for row in self.rows[header + 1 :] if row).most_common(1)
        if not widths or widths[0][0] <= max(wanted):
            return None
        if b'"' in self.data and f'{self.separator} "'.encode() in self.data:
            return None
        names = list(map(str, range(widths[0][0])))
        read = [names[index] for index in wanted] + names[len(self.rows[header]) :]
        if lines * len(read) > TEXT_CELLS:
            return None
        pyarrow.set_cpu_count(thread_count())
        try:
            table = pyarrow.csv.read_csv(
                pyarrow.py_buffer(self.data).slice(self._ends[header]),
                pyarrow.csv.ReadOptions(column_names=names, block_size=BLOCK_BYTES),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(read, pyarrow.string()), include_columns=read, check_utf8=False
                ),
            )
        except pyarrow.ArrowInvalid:
            return None
        if len(table) != lines:
            return None
        too_long = np.zeros(lines, dtype=bool)
        for beyond in table.columns[len(wanted) :]:
            too_long |= pyarrow.compute.not_equal(pyarrow.compute.utf8_trim_whitespace(beyond), "").to_numpy()
        return table.columns[: len(wanted)], np.flatnonzero(too_long)

    def _irregular(self, header: int, wanted: Sequence[int]) -> tuple[list[Cells], Array]:
        width, too_long = len(self.rows[header]), []
        chunks: list[list[pyarrow.Array]] = [[] for _ in wanted]
        rows = enumerate(self._checked_rows(header))
        while batch := list(itertools.islice(rows, BATCH_CELLS // width + 1)):
            for position, row in batch:
                if len(row) < width:
                    row += [""] * (width - len(row))
                elif len(row) > width and "".join(row[width:]).strip():
                    too_long.append(position)
            for chunk, index in zip(chunks, wanted, strict=True):
                chunk.append(pyarrow.array([row[index] for _, row in batch], pyarrow.string()))
        return [pyarrow.chunked_array(chunk, pyarrow.string()) for chunk in chunks], np.array(too_long, dtype=int)

    def _checked_rows(self, header: int) -> Iterator[list[str]]:
        """A stray quotation mark swallows the rows after it, so a row of several lines must be flawless."""
        lines, copies = itertools.tee(_lines(self.data[self._ends[header] :]))
        records, number, done = _records(lines, self.separator), header + 2, 0
        try:
            for row in records:
                if records.line_num == done + 1:
                    next(copies)
                else:
                    list(_records(itertools.islice(copies, records.line_num - done), self.separator, strict=True))
                yield row
                number, done = number + 1, records.line_num
        except csv.Error:
            raise refuse(f"{self.name} row {number}", NEVER_CLOSED) from None
