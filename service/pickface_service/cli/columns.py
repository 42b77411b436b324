"""Rows as columns in a terminal."""

from collections.abc import Sequence
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pickface_service.cli.text import printable

# Folding cells to the terminal's width takes a millisecond a row.
MOST_FOLDED_ROWS = 500


class Figure(str):
    """A number that is written out. It stands at the right of its column."""


def _written(value: Any) -> str:
    if isinstance(value, int | float):
        return Figure(f"{value:,}" if isinstance(value, int) else f"{value:,.1f}")
    return value if isinstance(value, Figure) else printable(value or "")


def print_table(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    console, cells = Console(), [list(map(_written, row)) for row in rows]
    if not console.is_terminal or len(rows) > MOST_FOLDED_ROWS:
        _print_unfolded(columns, cells)
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for column in columns:
        table.add_column(column, overflow="fold")
    for row in cells:
        table.add_row(*(Text(cell, justify="right" if isinstance(cell, Figure) else None) for cell in row))
    console.print(table)


def _print_unfolded(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    def padded(cell: str, width: int) -> str:
        space = " " * (width - cell_len(cell))
        return space + cell if isinstance(cell, Figure) else cell + space

    widths = [max(map(cell_len, column)) for column in zip(columns, *rows, strict=True)]
    head, *lines = (f" {'   '.join(map(padded, row, widths))} " for row in (columns, *rows))
    print(head.rstrip(), "─" * len(head), *map(str.rstrip, lines), sep="\n")
