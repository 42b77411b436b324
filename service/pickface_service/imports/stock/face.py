"""What the files say of a face, with the rows that say it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pickface_service.imports.findings import Findings, Place, Tolerance
from pickface_service.imports.tables.table import Table


class Lot(NamedTuple):
    """A row with an expiry and stock."""

    expiry: Any
    units: float  # Those that are not blocked already.
    table: Table
    position: int

    @property
    def place(self) -> Place:
        return self.table.place(self.position, self.table.fields["expiry"])


@dataclass(slots=True)
class Face:
    """What is known of a face so far, and the first row that told of it."""

    values: dict[str, Any]
    table: Table
    position: int
    spoiled: bool = False  # A figure that it needs is odd, and has been listed.
    shares_a_row: bool = False  # One of its quantities came from a row that is also for another location.
    held: bool = False  # The option blocked names its row.
    net_of_blocked: bool = False  # Its stock comes from a column that leaves out what is blocked.
    lots: tuple[Lot, ...] = ()
    sizing: dict[str, float] = field(default_factory=dict)  # Its volume and limits. Rows need not agree on them.
    counted_on: int = 0  # The ordinal of the day on which its stock figure was true, if a file says.
    parts: Sequence["Face"] = ()  # Where this stands for a sku with several faces.

    @property
    def faces(self) -> Sequence["Face"]:
        return self.parts or (self,)

    def place(self, field: str | None = None) -> Place:
        return self.table.place(self.position, self.table.fields.get(field or ""))


def note(
    faces: Sequence[Face],
    field: str | None,
    cause: str,
    outcome: str,
    findings: Findings,
    tolerance: Tolerance | None = None,
    rows: int = 0,
) -> None:
    findings.odd(range(len(faces)), lambda at: faces[at].place(field), cause, outcome, tolerance, rows)
