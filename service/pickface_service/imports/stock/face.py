"""What the files say of a face, with the rows that say it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pickface_service.imports.cells.skus import loosely
from pickface_service.imports.columns import text_of
from pickface_service.imports.findings import Place
from pickface_service.imports.tables.table import Table

SUMMED = ("on_hand", "allocated", "blocked")  # Over a face's lots.
AMOUNTS = ("capacity", "min", "fill_to", "incoming", *SUMMED)
OF_A_FACE = ("location", "zone", "pick_sequence", "position", "latitude", "longitude", *AMOUNTS)
IN_UNITS = (*AMOUNTS, "open_orders", "bulk_stock", "max_today", "on_order", "arrived")
NOT_PLANNED, NOT_USED = "The face is not planned", "Its {} is not used"


class Lot(NamedTuple):
    """A row with stock, in a file that tells lots or their expiry."""

    expiry: Any
    units: float  # Those that are not blocked already.
    place: Place
    name: str | None
    allocated: float


@dataclass(slots=True)
class Face:
    """What is known of a face so far, and the first row that told of it."""

    values: dict[str, Any]
    table: Table
    position: int
    spoiled: bool = False  # A figure that it needs is odd, and has been listed.
    shares_a_row: bool = False  # One of its quantities came from a row that is also for another location.
    held: bool = False  # All of its row's stock is blocked or gone.
    net_of_blocked: bool = False  # Its stock comes from a column that leaves out what is blocked.
    level_in: str | None = None  # Where on_hand is still a container's fill level: in what, or "" if that is not said.
    lots: tuple[Lot, ...] = ()
    sizing: dict[str, float] = field(default_factory=dict)  # Its volume and limits. Rows need not agree on them.
    counted_on: int = 0  # The ordinal of the day on which its stock figure was true, if a file says.
    arrives: int = 0  # The same for the day on which its row's delivery lands.
    deliveries: tuple["Face", ...] = ()  # The rows that have one for its sku.
    bulk: tuple["Face", ...] = ()  # Its sku's locations without a capacity.
    restocked_on: int = 0  # The ordinal of the day of its last restock, if a file says.
    parts: Sequence["Face"] = ()  # Where this stands for a sku with several faces.

    @property
    def faces(self) -> Sequence["Face"]:
        return self.parts or (self,)

    @property
    def path(self) -> str:
        return loosely(self.values["location"]) if "location" in self.values else ""

    def lies_in(self, other: "Face") -> bool:
        """Odoo's locations are paths, and a rule may be for one that holds the stock's."""
        return self.path.startswith(f"{other.path}/")

    def is_a_lot_beside(self, other: "Face") -> bool:
        """Of two rows of one file: whether they name a lot, or differ in their unit, pack, status or pallet."""
        table, rows = self.table, (self.position, other.position)
        named = any(text_of(table[field][row]) for field in ("lot", "expiry") if field in table.fields for row in rows)
        telling = (table[field] for field in table.fields if field in ("unit", "pack_size") or field.startswith("lot "))
        return named or any(column[rows[0]] != column[rows[1]] for column in telling)

    def take_from(self, row: "Face") -> None:
        """What is not known yet."""
        self.level_in = self.level_in if "on_hand" in self.values else row.level_in
        self.values, self.sizing, self.lots = row.values | self.values, row.sizing | self.sizing, self.lots or row.lots
        self.spoiled, self.net_of_blocked = self.spoiled or row.spoiled, self.net_of_blocked or row.net_of_blocked
        self.counted_on, self.restocked_on = (
            max(self.counted_on, row.counted_on),
            max(self.restocked_on, row.restocked_on),
        )

    def add(self, row: "Face") -> None:
        """Its stock, and what is not known yet."""
        sums = {name: self.values.get(name, 0) + row.values[name] for name in SUMMED if name in row.values}
        self.lots, self.held = self.lots + row.lots, self.held and row.held
        self.take_from(row)
        self.values |= sums

    def place(self, field: str | None = None) -> Place:
        return self.table.place(self.position, self.table.fields.get(field or ""))


def note(faces: Sequence[Face], field: str | None, cause: str, outcome: str, *tolerated: Any) -> None:
    """List these faces' rows as odd. `tolerated` is a tolerance and the number of rows, for a fault that can refuse."""
    if faces:
        faces[0].table.findings.odd(range(len(faces)), lambda at: faces[at].place(field), cause, outcome, *tolerated)
