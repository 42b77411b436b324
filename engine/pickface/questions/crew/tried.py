"""What a size of crew came to, and the cheapest way for several crews to share a size."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pickface.questions.costs import costs_of
from pickface.runtime.arrays import Floats
from pickface.schema.staffing import CrewOption
from pickface.simulator.intervals import interval_of
from pickface.simulator.running import COSTS, FIGURES


class Tried(NamedTuple):
    staff: int
    figures: Floats  # A row a run. A tree has one, of expectations.

    @property
    def cost(self) -> float:
        return float(self.figures.mean(axis=0)[: len(COSTS)].sum())

    def option(self) -> CrewOption:
        mean, totals = self.figures.mean(axis=0), self.figures[:, : len(COSTS)].sum(axis=1)
        return CrewOption(
            staff=self.staff,
            cost=costs_of(mean[: len(COSTS)]),
            interval=interval_of(totals) if len(totals) > 1 else None,
            flex_worker_days=mean[FIGURES.index("flex_workers")],
        )


def wages_alone(staff: int, wages: float, flex_workers: int) -> Tried:
    figures = np.zeros((1, len(FIGURES) - 1))
    figures[0, [FIGURES.index("employment"), FIGURES.index("flex_workers")]] = wages, flex_workers
    return Tried(staff, figures)


def together(crews: Sequence[Sequence[Tried]]) -> dict[int, Tried]:
    """By total size, the cheapest choice of one size for each crew."""
    cheapest = {each.staff: each for each in crews[0]}
    for sizes in crews[1:]:
        pairs = (
            Tried(one.staff + other.staff, one.figures + other.figures) for one in cheapest.values() for other in sizes
        )
        cheapest = {each.staff: each for each in sorted(pairs, key=lambda each: -each.cost)}
    return cheapest
