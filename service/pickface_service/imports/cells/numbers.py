"""Numbers as they are written in different countries."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Floats
from pickface_service.imports.columns import Column, is_blank
from pickface_service.imports.findings import NEVER, CellError

OTHER_MARK = {".": ",", ",": "."}
# 1,200 and 1.200 are each a thousand and two hundred in one country, and just over one in another.
EITHER = re.compile(r"-?[1-9][0-9]{0,2}([.,])[0-9]{3}")
GROUPED = {
    mark: re.compile(rf"-?[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{2,3}})*[{other} '’][0-9]{{3}}(?:[{mark}][0-9]*)?")
    for mark, other in OTHER_MARK.items()
}
UNGROUPED = {mark: re.compile(rf"-?([0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)([eE][-+]?[0-9]{{1,3}})?") for mark in ".,"}
FULL_WIDTH = 0xFEE0  # How far a full-width character lies from its plain twin.
PLAIN_CHARACTERS = {ord("\N{MINUS SIGN}"): "-"} | {FULL_WIDTH + ord(each): each for each in "0123456789.,+-"}
CURRENCY = re.compile(r"R?\$|[€£]")
FINEST = 10**6  # Parts of a unit.
NEGATIVE = re.compile(r"\((.+)\)|(.+)-")


def _plain(cell: str) -> str:
    text = " ".join(CURRENCY.sub("", cell.strip()[:100]).translate(PLAIN_CHARACTERS).split())
    text = text.removeprefix("'").removeprefix("+")
    return f"-{negative[1] or negative[2]}" if (negative := NEGATIVE.fullmatch(text)) else text


def _as_number(text: str, mark: str) -> float | None:
    if not (UNGROUPED[mark].fullmatch(text) or GROUPED[mark].fullmatch(text)):
        return None
    return float(re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(",", "."))


def _marks_shown(texts: Sequence[str]) -> set[str]:
    """The decimal marks of the numbers that can be read in one way only."""
    fitting = ([mark for mark in ".," if _as_number(text, mark) is not None] for text in texts if not text.isdecimal())
    return {marks[0] for marks in fitting if len(marks) == 1}


def _marks_suggested(texts: Sequence[str], separator: str | None) -> set[str]:
    """Decimals that end in 0 come from a fixed format, which would leave no number in the column plain."""
    has_plain = any(text.isdecimal() and text != "0" for text in texts)
    doubtful = [(found[1], text) for text in texts if (found := EITHER.fullmatch(text))]
    if has_plain:
        return {OTHER_MARK[mark] for mark, text in doubtful if text.endswith("0") or mark == separator}
    return {"." for _, text in doubtful if separator == "," and text.endswith(".000")}


class Numbers:
    """Reads a file's numbers with the decimal mark that they show; else the one given; else the one they suggest."""

    def __init__(self, columns: Sequence[Column], separator: str | None, decimal: str | None) -> None:
        texts = [[_plain(cell) for cell in column.distinct if isinstance(cell, str)] for column in columns]
        shown = set().union(*map(_marks_shown, texts))
        suggested = set().union(*(_marks_suggested(column, separator) for column in texts))
        if decimal and len(shown) != 1:
            self.marks = {"." if decimal == "point" else ","}
        else:
            self.marks = shown | suggested or set(OTHER_MARK)

    def count(self, cell: Any, doubting: bool = True) -> float | None:
        """A number that is not money."""
        if isinstance(cell, str) and CURRENCY.search(cell):
            raise CellError("This is money, and not a quantity. To take another column, set columns")
        return self.number(cell, doubting)

    def number(self, cell: Any, doubting: bool = True) -> float | None:
        """None for an empty cell."""
        if is_blank(cell):
            return None
        if type(cell) in (int, float):
            readings = {float(cell)}
        else:
            text = _plain(cell) if isinstance(cell, str) and len(cell.strip()) < 100 else ""
            readings = {value for mark in self.marks if (value := _as_number(text, mark)) is not None}
        if len(readings) > 1 and doubting:
            raise CellError("Its mark may be for decimals or for thousands. Set decimal to point or comma", NEVER)
        if not readings:
            raise CellError("This is not a number")
        if not math.isfinite(value := min(readings)) or abs(value) > limits.UNITS:
            raise CellError(f"A number may be at most {limits.UNITS:,}")
        return value


def has_fractions(figures: Floats) -> Flags:
    """For each row of the first axis. NaN has none."""
    return np.any(np.abs(figures - np.rint(figures)) > 0.5 / FINEST, axis=tuple(range(1, figures.ndim)))


def fineness_of(totals: Floats) -> Floats:
    """By face, as a column: the parts into which a unit may be split. Whole units stay whole."""
    return np.where(has_fractions(totals), FINEST, 1.0)[:, None]


def tidy(value: float) -> float:
    """Without the noise of arithmetic, and an int if it is whole."""
    return int(value) if (value := round(value, 6)) % 1 == 0 else value
