"""What an import has to tell: notices, odd rows, and the point at which odd rows are the file's fault."""

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pickface.runtime.arrays import Flags
from pickface.runtime.errors import InputError, Problem, raise_any
from pickface_service.imports.columns import Column
from pickface_service.imports.limits import LISTED_ROWS, MOST_PROBLEMS
from pickface_service.imports.notes import Note
from pickface_service.imports.results import FileNotice, OddRow
from pickface_service.site_options import quoted

NAMED_ROWS = 5
EMPTY = "The {0} is empty. If it repeats the one above, set fill_down, as in '{0}'; else set exclude, as in '{0}='"


class Tolerance(NamedTuple):
    """A fault is the file's if it is in half of the rows, or in more than both this share and this many."""

    share: float
    few: int

    def bears(self, count: int, rows: int) -> bool:
        return count <= max(self.few, self.share * rows) and 2 * count < rows


UNREADABLE = Tolerance(0.1, 3)
UNUSUAL = Tolerance(0.5, 0)  # Readable, and beyond what pickface plans.
UNSETTLED = Tolerance(0.01, 0)  # An option would settle it.
NEVER = Tolerance(0, 0)  # It casts doubt on the other rows.


class CellError(ValueError):
    """A cell that cannot be read. The message says what would be right."""

    def __init__(self, cause: str, tolerance: Tolerance = UNREADABLE) -> None:
        super().__init__(cause)
        self.cause, self.tolerance = cause, tolerance


@dataclass(frozen=True)
class Place:
    file: str
    row: int
    column: str | None = None
    cell: str | None = None
    sku: str | None = None

    def __str__(self) -> str:
        return f"{self.file} row {self.row}" + (f", column {self.column!r}" if self.column else "")

    def problem(self, cause: str) -> Problem:
        return Problem(str(self), f"{self.cell!r}: {cause}" if self.cell else cause, self.sku)

    def refusal(self, cause: str) -> InputError:
        return InputError([self.problem(cause)])


Locate = Callable[[int], Place]
Reader = Callable[[Any], Any]


def kind_of(file: str) -> str:
    return file.partition(" ")[0]


class Findings:
    def __init__(self) -> None:
        self.odd_rows: list[OddRow] = []
        self.problems: list[Problem] = []
        self._told: dict[tuple[str, str], FileNotice] = {}
        self._counts: Counter[tuple[str, str, str]] = Counter()
        self._named: dict[tuple[str, str, str], list[Place]] = {}

    def refuse(self, error: InputError) -> None:
        """The import will be refused, but reads on, so that one refusal names all that has to be settled."""
        self.problems += [each for each in error.problems if each not in self.problems]

    @contextlib.contextmanager
    def going_on(self) -> Iterator[None]:
        """For a step whose refusal need not stop the later ones."""
        try:
            yield
        except InputError as error:
            self.refuse(error)

    def raise_any(self) -> None:
        raise_any(self.problems[:MOST_PROBLEMS])

    def warn(self, file: str, note: Note, skus: Sequence[str] = (), names: Sequence[str] = (), **figures: Any) -> None:
        """What several files share is said once. The figure `example` is a likely value for the note's option."""
        notice = FileNotice(**vars(note.notice(skus, names, **figures)), file=file or None)
        notice.example = figures.get("example")
        if (earlier := self._told.setdefault((kind_of(file), notice.message), notice)).file != notice.file:
            earlier.file = kind_of(file)

    def list_row(self, place: Place, cause: str, outcome: str) -> None:
        """For a row that a notice of its own already counts."""
        if len(self.odd_rows) < LISTED_ROWS:
            self.odd_rows.append(OddRow(**vars(place), cause=cause, outcome=outcome))

    def odd(
        self, found: Any, locate: Locate, cause: str, outcome: str, tolerance: Tolerance | None = None, rows: int = 0
    ) -> None:
        """List the rows that were found, by their positions, or refuse the file if they are too many of its `rows`."""
        if not len(found):
            return
        if tolerance and not tolerance.bears(len(found), rows):
            first_with: dict[str | None, Place] = {}
            for place in map(locate, map(int, found[:MOST_PROBLEMS])):
                first_with.setdefault(place.cell, place)
            places = list(first_with.values())[:NAMED_ROWS]
            if tolerance == UNREADABLE and (first := places[0]).cell and not re.search(r"\b[Ss]et [a-z]", cause):
                pair = f"{quoted(first.column or '')}={quoted(first.cell)}"
                cause += "" if pair.startswith("#") else f". To leave such rows out, set exclude, as in {pair!r}"
            problems = [place.problem(cause) for place in places]
            if len(found) > len(places):
                problems.append(Problem(places[0].file, f"{len(found):,} rows have this fault"))
            self.refuse(InputError(problems))
            return
        places = [locate(int(each)) for each in found[: max(LISTED_ROWS - len(self.odd_rows), NAMED_ROWS)]]
        for place in places:
            self.list_row(place, cause, outcome)
        key = kind_of(places[0].file), cause, outcome
        self._counts[key] += len(found)
        self._named[key] = (self._named.get(key, []) + places)[:NAMED_ROWS]

    def read(
        self, column: Column, reader: Reader, locate: Locate, outcome: str, among: Any = None, lenient: bool = False
    ) -> tuple[list[Any], Flags]:
        """The value of each distinct cell, None where the reader refused it, and the rows with such a cell.

        Only the rows `among` count as odd. However many there are, a lenient reading goes on.
        """
        values, refused = [], np.zeros(len(column.codes), dtype=bool)
        faults: dict[tuple[str, Tolerance], list[int]] = {}
        for code, cell in enumerate(column.distinct):
            try:
                values.append(reader(cell))
            except CellError as error:
                values.append(None)
                faults.setdefault((error.cause, error.tolerance), []).append(code)
        for (cause, tolerance), codes in faults.items():
            refused |= (faulty := np.isin(column.codes, codes))
            positions = np.flatnonzero(faulty if among is None else faulty & among)
            rows = len(faulty) if among is None else int(among.sum())
            self.odd(positions, locate, cause, outcome, None if lenient and tolerance != NEVER else tolerance, rows)
        return values, refused

    def notices(self) -> list[FileNotice]:
        told = list(self._told.values())
        for (kind, cause, outcome), places in self._named.items():
            more = self._counts[kind, cause, outcome] - len(places)
            rows = ", ".join(
                f"{place.file.removeprefix(kind)} row {place.row}".strip() + (f" ({place.sku})" if place.sku else "")
                for place in places
            )
            odd = Note.ODD_ROWS.notice(cause=cause, outcome=outcome, rows=rows + f" and {more:,} more" * bool(more))
            skus = [row.sku for row in self.odd_rows if row.sku and (row.cause, row.outcome) == (cause, outcome)]
            told.append(FileNotice(**vars(odd) | {"skus": list(dict.fromkeys(skus))}, file=kind))
        return [
            each.model_copy(update={"message": f"{each.file}: {each.message}"}) if each.file else each for each in told
        ]
