"""From a count that is wrong or old to the levels that a face may have."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from pickface.demand.model import DemandModel
from pickface.demand.since_count import Stepper, Steps, span_of
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.runtime.cores import on_all_cores
from pickface.site.possible_levels import PossibleLevels
from pickface.tuning import uncertainty as tuning

BOTTOMLESS = -(2**60)
# An error is followed for so many sds to either side, in at most so many values.
ERROR_SDS, MOST_ERRORS = 4.5, 512
MANY_FACES = 2_000  # Fewer are not worth a thread.


class Sighting(NamedTuple):
    """By face: its level when it was last counted, the sd of that count's error, and the demand since."""

    level: Ints
    sd: Floats
    since: Steps
    lowest: Ints  # What no demand takes it below, and
    highest: Ints  # no error above.

    def possible_levels(self, with_error: bool) -> PossibleLevels:
        most = np.clip(tuning.ALL_LEVELS // len(self.level), tuning.FEWEST_LEVELS, tuning.MOST_LEVELS)
        return PossibleLevels(*_levels(self._replace(sd=self.sd * with_error), int(most)))


@dataclass(frozen=True)
class LevelUncertainty:
    unsure: Flags
    possible_levels: PossibleLevels  # The true level.
    booked: PossibleLevels  # What the books would show with all demand in them.
    sighting: Sighting  # What these came from, and
    stepper: Stepper | None  # what adds later periods to it.
    rows: Ints | None = None  # Where this is about some faces: their rows in those two.

    @classmethod
    def after(cls, sighting: Sighting, unsure: Flags, stepper: Stepper | None) -> Self:
        kinds = [False, True] if sighting.sd.any() else [False]
        found = (
            on_all_cores(sighting.possible_levels, kinds)
            if len(unsure) > MANY_FACES
            else list(map(sighting.possible_levels, kinds))
        )
        booked, possible_levels = found[0], found[-1]
        return cls(unsure, possible_levels, booked, sighting, stepper)

    def take(self, rows: Ints) -> Self:
        possible_levels = self.possible_levels.take(rows)
        booked, own = possible_levels if self.booked is self.possible_levels else self.booked.take(rows), self.rows
        return replace(
            self,
            unsure=self.unsure[rows],
            possible_levels=possible_levels,
            booked=booked,
            rows=rows if own is None else own[rows],
        )

    def plus(self, units: Ints) -> Self:
        return replace(self, possible_levels=self.possible_levels.plus(units), booked=self.booked.plus(units))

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
def _gone(since: Steps, face: int, unlikely: float) -> tuple[Floats, Floats]:
    """Values in rising order and their chances. The last stands for all demand past the cells, as its mean."""
    listed, step = since.chances[since.first[face] : since.first[face + 1]], since.step[face]
    low, high = span_of(listed)
    values, chances, rest, units = np.empty(high - low + 1), np.empty(high - low + 1), 1.0, since.mean[face]
    for place in range(high - low):
        values[place], chances[place] = (low + place) * step, listed[low + place]
        rest, units = rest - chances[place], units - values[place] * chances[place]
    values[-1], chances[-1] = max(units / max(rest, unlikely), len(listed) * step), rest
    low, high, beyond = 0, len(values), 0.0
    while beyond + chances[low] < unlikely:
        low, beyond = low + 1, beyond + chances[low]
    chances[low], beyond = chances[low] + beyond, 0.0
    while beyond + chances[high - 1] < unlikely:
        high, beyond = high - 1, beyond + chances[high - 1]
    chances[high - 1] += beyond
    return values[low:high], chances[low:high]


@kernel
def _levels(sighting: Sighting, most: int) -> tuple[Ints, Ints, Floats]:
    """Neighbouring levels are taken as one, at their mean. So are all at which a face has nothing, and no others."""
    faces, unlikely = (
        len(sighting.level),
        tuning.FINE_UNLIKELY if most == tuning.MOST_LEVELS else tuning.COARSE_UNLIKELY,
    )
    first, levels = np.zeros(faces + 1, dtype=np.int64), np.empty(faces * (most + 2), dtype=np.int64)
    chances = np.empty(len(levels))
    mass, units, count = np.empty(most + 1), np.empty(most + 1), 0
    for face in range(faces):
        gone, gone_chances = _gone(sighting.since, face, unlikely)
        errors, error_chances = _errors(sighting.sd[face], min(4 * most, MOST_ERRORS))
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
