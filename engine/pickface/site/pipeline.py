"""The stock that is on its way to the faces."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pickface.runtime.arrays import Flags, Ints, offsets_of, runs_at, sum_by
from pickface.runtime.caching import cached_property


@dataclass(frozen=True)
class Pipeline:
    """A row a delivery, in the order of their faces and then of their periods. Each lands before its period's picks."""

    faces: int
    face: Ints
    period: Ints
    units: Ints

    @classmethod
    def of(cls, faces: int, face: Ints, period: Ints, units: Ints) -> Self:
        order = np.lexsort((period, face))
        order = order[units[order] > 0]
        return cls(faces, face[order], period[order], units[order])

    @classmethod
    def empty(cls, faces: int) -> Self:
        return cls(faces, *np.zeros((3, 0), dtype=np.int64))

    def units_of(self, deliveries: Flags | bool) -> Ints:
        """By face."""
        return sum_by(self.face, self.units * deliveries, self.faces).astype(np.int64)

    @cached_property
    def on_order(self) -> Ints:
        return self.units_of(True)

    @cached_property
    def first(self) -> Ints:
        """By face, where its deliveries begin; and last, their number."""
        return offsets_of(np.bincount(self.face, minlength=self.faces))

    def first_landing(self, otherwise: Ints) -> Ints:
        """By face, the earliest of its deliveries' periods and this one."""
        np.minimum.at(earliest := otherwise.copy(), self.face, self.period)
        return earliest

    def take(self, rows: Ints) -> "Pipeline":
        first, places = runs_at(self.first, rows)
        face = np.repeat(np.arange(len(rows)), np.diff(first))
        return Pipeline(len(rows), face, self.period[places], self.units[places])

    def plus(self, period: Ints, units: Ints) -> "Pipeline":
        """With one more delivery for each face."""
        rows = np.flatnonzero(units)
        columns = (self.face, rows), (self.period, period[rows]), (self.units, units[rows])
        return Pipeline.of(self.faces, *map(np.concatenate, columns))

    def landed_by(self, period: int) -> tuple[Ints, "Pipeline | None"]:
        """By face the units that have landed at the start of this period, and what is then still on its way."""
        later = self.period > period
        rest = Pipeline(self.faces, self.face[later], self.period[later], self.units[later])
        return self.units_of(~later), rest if later.any() else None
