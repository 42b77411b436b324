"""A column as its distinct cells and a code for each row. Reading each cell once makes a million rows quick."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
import pyarrow

from pickface.runtime.arrays import Array, Flags, offsets_of

# Text from a CSV file, or a workbook's values.
Cells: TypeAlias = pyarrow.ChunkedArray | Sequence[Any]


def text_of(cell: Any) -> str:
    """A whole number in a workbook comes as a float."""
    if type(cell) is str:
        return cell.strip()
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def is_blank(cell: Any) -> bool:
    return not text_of(cell)


@dataclass(frozen=True)
class Column:
    distinct: list[Any]
    codes: Array

    def __getitem__(self, position: int) -> Any:
        return self.distinct[self.codes[position]]

    def spread(self, values: Sequence[Any] | Array, kind: Any = None) -> Array:
        """By row, from a value for each distinct cell."""
        return np.asarray(values, dtype=kind)[self.codes]

    def where(self, holds: Callable[[Any], object]) -> Flags:
        flags = list(map(holds, self.distinct))
        return self.spread(list(map(bool, flags))) if any(flags) else np.zeros(len(self.codes), dtype=bool)

    def take(self, positions: Array) -> Self:
        """These rows, without the cells that none of them has."""
        codes = self.codes[positions]
        used = np.bincount(codes, minlength=len(self.distinct)) > 0
        distinct = [cell for cell, kept in zip(self.distinct, used.tolist(), strict=True) if kept]
        return type(self)(distinct, (np.cumsum(used, dtype=np.int32) - 1).take(codes))


def column_of(cells: Cells) -> Column:
    if isinstance(cells, pyarrow.ChunkedArray):
        if not (chunks := cells.dictionary_encode().chunks):  # They share one dictionary.
            return Column([], np.zeros(0, dtype=np.int32))
        return Column(chunks[-1].dictionary.to_pylist(), np.concatenate([each.indices.to_numpy() for each in chunks]))
    code_of: dict[Any, int] = {}
    codes = [code_of.setdefault(str(cell) if type(cell) is bool else cell, len(code_of)) for cell in cells]
    return Column(list(code_of), np.array(codes, dtype=np.int32))


def end_to_end(columns: Sequence[Column]) -> Column:
    merged = column_of([cell for column in columns for cell in column.distinct])
    starts = offsets_of(np.array([len(column.distinct) for column in columns]))
    codes = [column.codes + start for column, start in zip(columns, starts, strict=False)]
    return Column(merged.distinct, merged.codes[np.concatenate(codes)])
