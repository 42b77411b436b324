"""The levels at which a face is solved. Each is a cell; at a wide face, a cell stands for several levels."""

from typing import Any, NamedTuple, Self

import numpy as np

from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.site import rules
from pickface.site.faces import Faces, Slots

NEVER_FILLED = -(2**60)  # As the `fill_to` of a face that can take nothing, even under a backlog.


class Grid(NamedTuple):
    """By face."""

    step: Ints  # From one cell's level to the next.
    below: Ints  # Cells under zero, for a backlog.
    cells: Ints
    partly: Flags  # Whether a restock may move fewer packs than fit.
    slots: Slots
    faces: Faces  # Their `fill_to` is the grid's.

    def take(self, rows: Any) -> Self:
        own = self.step[rows], self.below[rows], self.cells[rows], self.partly[rows]
        return type(self)(*own, Slots(*(each[rows] for each in self.slots)), self.faces.take(rows))

    def as_columns(self) -> Self:
        """With every field a column, to go with a table by face and cell."""
        return self.take(np.s_[:, None])

    def level_of(self, cell: Any) -> Any:
        """The lowest in that cell."""
        kind = np.result_type(cell)  # Mixing whole numbers and floats is slow in a large table.
        return (cell - self.below.astype(kind)) * self.step.astype(kind)

    def cell_of(self, level: Ints) -> Ints:
        return np.clip(level // self.step + self.below, 0, self.cells - 1)

    def place_of(self, level: Ints) -> Floats:
        """Between two cells. A backlog that is deeper than the grid has a negative one."""
        return np.minimum(level / self.step + self.below, self.cells - 1)

    def place_within(self, level: Ints) -> Floats:
        return np.maximum(self.place_of(level), 0.0)

    def fitting(self, level: Any) -> Any:
        """What a restock that fills up moves."""
        return rules.allowed(rules.in_whole_packs(self.faces.fill_to - level, self.faces.pack_size), self.faces.least)

    def slots_of(self, quantity: Ints) -> Floats:
        return self.slots.fixed + self.slots.per_unit * quantity
