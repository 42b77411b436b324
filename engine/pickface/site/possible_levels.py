"""The levels that faces may have, and what to expect of them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pickface.demand.since_count import Steps, span_of
from pickface.runtime.arrays import Array, Floats, Ints, expand, runs_at
from pickface.runtime.caching import cached_property
from pickface.runtime.compiling import kernel


@dataclass(frozen=True)
class PossibleLevels:
    """Each face's levels and their chances, end to end. A level that is known is the only one of its face."""

    first: Ints
    level: Ints
    chance: Floats

    @classmethod
    def surely(cls, level: Ints) -> Self:
        return cls(np.arange(len(level) + 1), level, np.ones(len(level)))

    @cached_property
    def face(self) -> Ints:
        return expand(np.diff(self.first))[0]

    @property
    def lowest(self) -> Ints:
        return np.minimum.reduceat(self.level, self.first[:-1])

    def mean_of(self, figure: Array) -> Floats:
        """By face, from a figure for each level."""
        return np.add.reduceat(self.chance * figure, self.first[:-1]) if len(figure) else np.zeros(0)

    def quantile(self, share: Floats | float) -> Ints:
        """Where the levels are in rising order."""
        running = np.append(0, np.cumsum(self.chance))
        place = np.searchsorted(running, running[self.first[:-1]] + share) - 1
        return self.level[np.clip(place, self.first[:-1], self.first[1:] - 1)]

    def take(self, rows: Ints) -> "PossibleLevels":
        """These faces, which may repeat."""
        first, places = runs_at(self.first, rows)
        return PossibleLevels(first, self.level[places], self.chance[places])

    def plus(self, units: Ints) -> "PossibleLevels":
        return replace(self, level=self.level + units[self.face])

    def packs_under(self, top: Ints, pack_size: Ints) -> Floats:
        """By face, the whole packs that are expected to fit."""
        return _packs_under(self.first, self.level, self.chance, top, pack_size)

    def left_after(self, demand: Steps) -> Floats:
        """By face, the units that are expected to be on it after this demand."""
        return _left_after(self.first, self.level, self.chance, demand)


@kernel
def _packs_under(first: Ints, levels: Ints, chances: Floats, top: Ints, pack_size: Ints) -> Floats:
    packs = np.zeros(len(top))
    for face in range(len(top)):
        for place in range(first[face], first[face + 1]):
            packs[face] += chances[place] * np.floor(max(top[face] - levels[place], 0) / pack_size[face] + 1e-10)
    return packs


@kernel
def _left_after(first: Ints, levels: Ints, chances: Floats, demand: Steps) -> Floats:
    left, cells = np.zeros(len(demand.step)), np.diff(demand.first).max()
    # By cell: the chance of at most that demand, and those demands' part of the mean.
    within, units = np.empty(cells), np.empty(cells)
    for face in range(len(left)):
        step, start, cells = demand.step[face], demand.first[face], demand.first[face + 1] - demand.first[face]
        chance = total = 0.0
        if demand.mean[face] >= cells * step and span_of(demand.chances[start : start + cells])[1] == 0:
            continue
        listed, amount = demand.chances[start : start + cells], 0.0
        for cell in range(cells):
            chance, total, amount = chance + listed[cell], total + listed[cell] * amount, amount + step
            within[cell], units[cell] = chance, total
        own, own_chances, expected = levels[first[face] : first[face + 1]], chances[first[face] :], 0.0
        for place in range(len(own) if chance else 0):
            level = max(own[place], 0)
            at = np.uint64(min(level if step == 1 else level // step, cells - 1))
            expected += own_chances[place] * (level * within[at] - units[at])
        left[face] = expected
    return left
