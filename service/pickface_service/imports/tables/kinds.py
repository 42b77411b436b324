"""Columns that say what kind of row each is: a movement's type, a source and a destination, a status, a warehouse."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pickface.runtime.arrays import Flags
from pickface.runtime.errors import Choice, InputError, Problem, name_some
from pickface_service.imports.columns import Column, column_of, text_of
from pickface_service.imports.findings import kind_of
from pickface_service.imports.limits import LISTED_KINDS
from pickface_service.imports.notes import Note
from pickface_service.imports.tables.header_rows import HeaderRow
from pickface_service.imports.tables.table import Table
from pickface_service.imports.vocabulary import meaning_of
from pickface_service.site_options import pairs_in, quoted

UNTOLD = "untold"  # The role of a column whose header does not tell it.
FEW = 8  # Such a column may hold kinds if its first rows have at most this many values.
OURS = "are of the site that is planned"
LETTER, NUMBERS = re.compile(r"[^\W\d]"), re.compile(r"[0-9]+(?:[-/.: ][0-9]+)*")


def stem_of(cell: Any) -> str:
    """What documents of one kind share: SO-* for SO-1042. A bare number is a code, and stays."""
    return NUMBERS.sub("*", text) if LETTER.search(text := text_of(cell)) else text


def warehouse_of(location: Any) -> str:
    """A path's first step, as WH/* for WH/Stock. What may be a bin names no warehouse."""
    root, slash, _ = text_of(location).partition("/")
    place = meaning_of("place", root)
    is_bin = place == "bin" or (place != "warehouse" and NUMBERS.search(root) and not slash)
    return "" if is_bin else root + "/*" * bool(slash)


def _may_hold_kinds(cells: Sequence[str]) -> bool:
    words = {cell for cell in cells if LETTER.search(cell) and not re.search("[0-9]:[0-9]", cell)}
    known = [cell for cell in cells if meaning_of("movement", cell)]
    is_sap = len(known) >= 0.9 * len(cells) and not {"601", "261"}.isdisjoint(cells) and len(set(cells)) <= 2 * FEW
    worded = 2 * sum(not cell[0].isdigit() for cell in known) > len(cells)
    return is_sap or worded or 0 < len(words) <= FEW or 1 < len(set(map(stem_of, words))) <= FEW


def roles_in(head: HeaderRow) -> dict[int, str]:
    """By column. Beside those that stand for no field, a place and a flag can tell rows apart."""
    fields = [each for name in ("location", "zone", "lot", "blocked") for each in head.match.columns.get(name, [])]
    told = {column: meaning_of("header", head.title(column)) for column in head.spare_columns() + fields}
    found = (each for each, role in told.items() if role != "detail" and (role or _may_hold_kinds(head.sample(each))))
    roles = {column: told[column] or UNTOLD for column in found}
    if not head.fit:  # Then amounts under a header such as "Movement" may be the column that is missing.
        roles = {at: role for at, role in roles.items() if role != "movement" or _may_hold_kinds(head.sample(at))}
    short = {column for column in roles if max(map(len, head.sample(column)), default=0) <= 4}
    return roles | {at: "warehouse" if at in short else "location" for at in roles if roles[at] == "storage"}


@dataclass
class Kinds:
    """One such column. `counts` says of each kind whether its rows count, and is None where that is not known."""

    table: Table
    index: int
    column: Column
    counts: list[bool | None]

    @classmethod
    def of(cls, table: Table, index: int, kind: Callable[[Any], str] = text_of) -> "Kinds":
        merged = column_of(list(map(kind, table.columns[index].distinct)))
        column = Column(merged.distinct, table.columns[index].spread(merged.codes))
        return cls(table, index, column, [None] * len(merged.distinct))

    def signs_in(self, option: str) -> set[str]:
        """How an option names the column: with != for the kinds that count, and with = for those that do not."""
        pairs = pairs_in(getattr(self.table.options, option))
        return {sign for name, sign, _ in pairs if self.index in self.table.head.columns_named(name)}

    def vary_within_a_sku(self, among: Flags) -> bool:
        """If not, they describe the item, and not the row."""
        skus, codes = self.table["sku"].codes[among], self.column.codes[among]
        some = np.zeros(len(self.table["sku"].distinct), codes.dtype)
        some[skus] = codes
        return bool(np.any(some[skus] != codes))

    def _choices(self, option: str) -> list[Choice]:
        """Those with most rows come first."""
        head, codes = self.table.head, self.column.codes
        rows, units = np.bincount(codes), np.bincount(codes, np.abs(self.table.figures))
        name = quoted(f"{kind_of(head.name)}.{head.title(self.index) or f'#{self.index + 1}'}")
        values = self.column.distinct
        shares = (units / units.sum()).round(4).tolist() if units.any() else [None] * len(units)
        return [
            Choice(values[at], int(rows[at]), shares[at], self.counts[at], option, f"{name}!={quoted(values[at])}")
            for at in np.argsort(-rows, kind="stable")[:LISTED_KINDS].tolist()
        ]

    def tell(self, note: Note) -> None:
        """Of the kinds that do not count."""
        if False in self.counts:
            listed = _in_words([each for each in self._choices("") if each.counts is False])
            self.table.head.warn(note, title=self.table.head.title(self.index), kinds=listed)

    def ask(self, question: str = OURS, option: str = "exclude") -> None:
        """The example shows the form of an answer. It has the kinds that are known to count, and guesses no other."""
        head, choices = self.table.head, self._choices(option)
        form = choices[0].pair if question == OURS else f"{choices[0].pair.partition('!=')[0]}!=Value"
        pairs = ",".join(each.pair for each in choices if each.counts) or form
        advice = f"Name each of those after a !=, or * for all. Set {option}, as in {pairs!r}"
        message = f"It is not known which of these rows {question}: {_in_words(choices)}. {advice}"
        where = f"{head.name}, column {head.title(self.index)!r}"
        head.findings.refuse(InputError([Problem(where, message, choices=tuple(choices))]))


def _in_words(choices: Sequence[Choice]) -> str:
    def named(kind: Choice) -> str:
        share = "" if kind.share is None else f", {kind.share:.0%} of the quantity"
        return f"{kind.value[:60]!r} ({kind.rows:,} row{'s' * (kind.rows > 1)}{share})"

    return name_some(list(map(named, choices)), 30)
