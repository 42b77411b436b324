"""The levels that faces may have, where a count is wrong or old."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pickface.demand.model import DemandModel
from pickface.demand.unbooked import Stepper, Steps, span_of
from pickface.runtime.arrays import Array, Flags, Floats, Ints, expand, offsets_of
from pickface.runtime.compiling import inner_kernel, kernel
from pickface.tuning import doubt as tuning

BOTTOMLESS = -(2**60)
# An error is followed for so many sds to either side, in at most so many values.
ERROR_SDS, MOST_ERRORS = 4.5, 512
# A less likely level is taken as the nearest that is more likely.
UNLIKELY = 1e-7


@dataclass(frozen=True)
class Likely:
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

    def take(self, rows: Ints) -> "Likely":
        """These faces, which may repeat."""
        counts = np.diff(self.first)[rows]
        row, place = expand(counts)
        return Likely(offsets_of(counts), *(each[self.first[rows][row] + place] for each in (self.level, self.chance)))

    def plus(self, units: Ints) -> "Likely":
        return replace(self, level=self.level + units[self.face])

    def packs_under(self, top: Ints, pack_size: Ints) -> Floats:
        """By face, the whole packs that are expected to fit."""
        return _packs_under(self.first, self.level, self.chance, top, pack_size)

    def left_after(self, demand: Steps) -> Floats:
        """By face, the units that are expected to be on it after this demand."""
        return _left_after(self.first, self.level, self.chance, demand)


class Sighting(NamedTuple):
    """By face: its level when it was last counted, the sd of that count's error, and the unbooked demand since."""

    level: Ints
    sd: Floats
    since: Steps
    lowest: Ints  # What no demand takes it below, and
    highest: Ints  # no error above.

    def likely(self, with_error: bool) -> Likely:
        most = np.clip(tuning.ALL_LEVELS // len(self.level), tuning.FEWEST_LEVELS, tuning.MOST_LEVELS)
        return Likely(*_levels(self._replace(sd=self.sd * with_error), int(most)))


@dataclass(frozen=True)
class Doubt:
    unsure: Flags
    likely: Likely  # The true level.
    booked: Likely  # What the books would show with all demand in them.
    sighting: Sighting  # What these came from, and
    stepper: Stepper | None  # what adds later periods to it.
    rows: Ints | None = None  # Where this is about some faces: their rows in those two.

    @classmethod
    def after(cls, sighting: Sighting, unsure: Flags, stepper: Stepper | None) -> Self:
        booked = sighting.likely(with_error=False)
        likely = sighting.likely(with_error=True) if sighting.sd.any() else booked
        return cls(unsure, likely, booked, sighting, stepper)

    def take(self, rows: Ints) -> Self:
        likely = self.likely.take(rows)
        booked, own = likely if self.booked is self.likely else self.booked.take(rows), self.rows
        return replace(
            self, unsure=self.unsure[rows], likely=likely, booked=booked, rows=rows if own is None else own[rows]
        )

    def plus(self, units: Ints) -> Self:
        return replace(self, likely=self.likely.plus(units), booked=self.booked.plus(units))

    def whole(self, model: DemandModel) -> Self:
        """With a sighting and a stepper for these faces alone, whose demand this is."""
        if (rows := self.rows) is None:
            return self
        level, sd, since, lowest, highest = self.sighting
        sighting = Sighting(level[rows], sd[rows], since.take(rows), lowest[rows], highest[rows])
        return replace(self, sighting=sighting, stepper=self.stepper and self.stepper.take(rows, model), rows=None)


@kernel
def _errors(sd: float, most: int) -> tuple[Ints, Floats]:
    """A rounded normal error's values and their chances."""
    reach = math.ceil(ERROR_SDS * sd)
    stride = 2 * reach // most // 2 * 2 + 1
    values = np.arange(-(reach // stride), reach // stride + 1) * stride
    chances, before = np.empty(len(values)), 0.0
    for place in range(len(values)):
        reached = 1.0 if place == len(values) - 1 else math.erfc(-(values[place] + stride / 2) / sd / math.sqrt(2)) / 2
        chances[place], before = reached - before, reached
    return values, chances


@kernel
def _gone(since: Steps, face: int) -> tuple[Floats, Floats]:
    """Values in rising order and their chances. The last stands for all demand past the cells, as its mean."""
    listed, step = since.chances[since.first[face] : since.first[face + 1]], since.step[face]
    low, high = span_of(listed)
    values, chances, rest, units = np.empty(high - low + 1), np.empty(high - low + 1), 1.0, since.mean[face]
    for place in range(high - low):
        values[place], chances[place] = (low + place) * step, listed[low + place]
        rest, units = rest - chances[place], units - values[place] * chances[place]
    values[-1], chances[-1] = max(units / max(rest, UNLIKELY), len(listed) * step), rest
    low, high, beyond = 0, len(values), 0.0
    while beyond + chances[low] < UNLIKELY:
        low, beyond = low + 1, beyond + chances[low]
    chances[low], beyond = chances[low] + beyond, 0.0
    while beyond + chances[high - 1] < UNLIKELY:
        high, beyond = high - 1, beyond + chances[high - 1]
    chances[high - 1] += beyond
    return values[low:high], chances[low:high]


@kernel
def _levels(sighting: Sighting, most: int) -> tuple[Ints, Ints, Floats]:
    """Neighbouring levels are taken as one, at their mean. So are all at which a face has nothing, and no others."""
    faces = len(sighting.level)
    first, levels, chances = (
        np.zeros(faces + 1, np.int64),
        np.empty(faces * (most + 2), np.int64),
        np.empty(faces * (most + 2)),
    )
    mass, units, count = np.empty(most + 1), np.empty(most + 1), 0
    for face in range(faces):
        (gone, gone_chances), (errors, error_chances) = (
            _gone(sighting.since, face),
            _errors(sighting.sd[face], min(4 * most, MOST_ERRORS)),
        )
        seen, lowest, highest = sighting.level[face], float(sighting.lowest[face]), sighting.highest[face]
        bottom = max(seen + errors[0] - gone[-1] - 1, lowest, 0.0)
        width = max(np.ceil((min(seen + errors[-1], highest) - gone[0] - bottom) / most), 1.0)
        mass[:], units[:] = 0.0, 0.0
        for error in range(len(errors)):
            start = max(min(seen + errors[error], highest), lowest)
            for place in range(len(gone)):
                level, chance = max(start - gone[place], lowest), error_chances[error] * gone_chances[place]
                group = min(max(math.ceil((level - bottom) / width), 0), most)
                mass[group], units[group] = mass[group] + chance, units[group] + chance * level
        mean = units[0] / max(mass[0], 1e-300)
        if mass[0] * (mean % 1) * (1 - mean % 1) > 1e-9:  # A backlog's mean is shared between two whole numbers.
            levels[count], chances[count], count = math.floor(mean), mass[0] * (1 - mean % 1), count + 1
            mass[0] *= mean % 1
            units[0] = mass[0] * math.ceil(mean)
        for group in range(most + 1):
            if mass[group] > 1e-12:
                levels[count], chances[count], count = round(units[group] / mass[group]), mass[group], count + 1
        first[face + 1] = count
    return first, levels[:count].copy(), chances[:count].copy()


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
    within, units = (
        np.empty(cells),
        np.empty(cells),
    )  # By cell: the chance of at most that, and those demands' part of the mean.
    for face in range(len(left)):
        step, start, cells = demand.step[face], demand.first[face], demand.first[face + 1] - demand.first[face]
        chance = total = 0.0
        if demand.mean[face] >= cells * step and span_of(demand.chances[start : start + cells])[1] == 0:
            continue
        for cell in range(cells):
            chance, total = chance + demand.chances[start + cell], total + demand.chances[start + cell] * cell
            within[cell], units[cell] = chance, total * step
        for place in range(first[face], first[face + 1] if chance else 0):
            level = levels[place]
            if level > 0:
                cell = min(level if step == 1 else level // step, cells - 1)
                left[face] += chances[place] * (level * within[cell] - units[cell])
    return left


@inner_kernel
def blur(by_cell: Floats, sd: float, backlog: bool, scratch: Floats) -> None:
    """From a figure at each true level to its mean at each booked one. The error's sd is in cells.

    Without a backlog, books that stay at zero while demand goes on mean an empty face.
    """
    cells, reach = len(by_cell), min(math.ceil(3 * sd), 2 * len(by_cell))
    slope, before = by_cell[0] - by_cell[min(1, cells - 1)] if backlog else 0.0, 0.0
    for cell in range(cells):
        scratch[cell] = 0.0
    for shift in range(-reach, reach + 1):
        reached = 1.0 if shift == reach else math.erfc(-(shift + 0.5) / sd / math.sqrt(2)) / 2
        chance, before = reached - before, reached
        low, high = min(max(-shift, 0), cells), max(min(cells - shift, cells), 0)
        for cell in range(low):
            scratch[cell] += chance * (by_cell[0] - slope * (cell + shift))
        source, target = by_cell[low + shift : high + shift], scratch[low:high]
        for cell in range(high - low):
            target[cell] += chance * source[cell]
        for cell in range(high, cells):
            scratch[cell] += chance * by_cell[cells - 1]
    for cell in range(0 if backlog else 1, cells):
        by_cell[cell] = scratch[cell]
