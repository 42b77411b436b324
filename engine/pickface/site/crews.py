"""A site as one part for each crew. Only labour ties faces together, so the parts can be planned apart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pickface.demand.model import DemandModel
from pickface.runtime.arrays import Array, Ints
from pickface.runtime.deadline import Deadline
from pickface.site.labour import wages_of
from pickface.site.situation import Situation


class Part(NamedTuple):
    crew: int  # Its place among the site's crews.
    rows: Ints


class Parts:
    """Those of the crews that have any faces, smallest first. Each keeps its demand model as long as the site does."""

    def __init__(self, now: Situation) -> None:
        every = (Part(crew, np.flatnonzero(now.faces.crew == crew)) for crew in range(len(now.crews)))
        self.parts = sorted((part for part in every if len(part.rows)), key=lambda part: len(part.rows))
        self.faces = len(now.faces)
        self._whole: DemandModel | None = None
        self._models: list[DemandModel] = []

    def __iter__(self) -> Iterator[Part]:
        return iter(self.parts)

    def of(self, now: Situation) -> list[Situation]:
        if len(now.crews) == 1:
            return [now]
        if self._whole is not now.demand:
            self._whole, self._models = now.demand, [now.demand.take(part.rows) for part in self]
        selling = max(int(now.demand.selling.sum()), 1)
        found = []
        for (crew, rows), model in zip(self, self._models, strict=True):
            part = now.take(rows, model)
            faces = replace(part.faces, crew=np.zeros_like(rows))
            found.append(replace(part, faces=faces, crews=(now.crews[crew],), site_faces=selling))
        return found

    def deadlines(self, deadline: Deadline) -> Iterator[Deadline]:
        """For parts that take turns. Each gets an even share of the time left, so larger ones gain what is not used."""
        return (deadline.share(1 / left) for left in range(len(self.parts), 0, -1))

    def joined(self, columns: Sequence[Array]) -> Array:
        """By face, from a column for each part."""
        whole = np.empty(self.faces, dtype=np.result_type(*columns))
        for part, column in zip(self, columns, strict=True):
            whole[part.rows] = column
        return whole

    def idle_wages(self, now: Situation, periods: int) -> float:
        """Of the crews without any face, over these periods."""
        busy = {part.crew for part in self}
        return sum(
            wages_of(crew.over(now.period, periods)) for place, crew in enumerate(now.crews) if place not in busy
        )
