"""The demand that has come since a level was last seen, added up period by period.

A large face counts it in steps of about a sixth of its sd. Under a `dependence` each day is stretched about its mean,
so that a full face's life has its true variance.
"""

import copy
from typing import NamedTuple, Self

import numpy as np

from pickface.demand.dependence import UNIFORM_NOISE
from pickface.demand.distribution import Distribution
from pickface.demand.model import DemandModel
from pickface.demand.sums import on_lattice
from pickface.demand.weekly import KEPT_DAYS
from pickface.runtime import lanes
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of, runs_at
from pickface.runtime.compiling import inner_kernel, kernel
from pickface.timeline import Timeline
from pickface.tuning import uncertainty as tuning

NEGLIGIBLE = 1e-14


class Steps(NamedTuple):
    """By face, the chances of a demand of 0, 1, ... steps, end to end. What they lack of 1 is that of any more."""

    step: Ints
    first: Ints
    chances: Floats
    mean: Floats  # In units, and of all of it.

    @classmethod
    def nothing(cls, step: Ints, cells: Ints) -> Self:
        first = offsets_of(cells)
        chances = np.zeros(first[-1])
        chances[first[:-1]] = 1.0
        return cls(step, first, chances, np.zeros(len(step)))

    def plus(self, more: "Steps", faces: Flags | None = None) -> "Steps":
        """With this demand added, at these faces or at all. It keeps its own number of cells."""
        total = self._replace(chances=self.chances.copy(), mean=self.mean.copy())
        total.grow(more, np.ones(len(self.step), dtype=bool) if faces is None else faces)
        return total

    def grow(self, more: "Steps", faces: Flags) -> None:
        """`plus` in place, which costs nothing at the other faces."""
        _add_in_place(self, more, np.flatnonzero(faces))
        self.mean[:] += more.mean * faces

    def times(self, count: Ints) -> "Steps":
        """So many periods of this demand together, by doubling."""
        total, power = Steps.nothing(self.step, np.diff(self.first)), self
        while count.any():
            total.grow(power, count % 2 == 1)
            count = count // 2
            power = power.plus(power, count > 0) if count.any() else power
        return total

    def take(self, rows: Ints) -> "Steps":
        first, places = runs_at(self.first, rows)
        return Steps(self.step[rows], first, self.chances[places], self.mean[rows])

    def unless(self, faces: Flags) -> "Steps":
        """With nothing at these faces."""
        chances = self.chances * np.repeat(~faces, np.diff(self.first))
        chances[self.first[:-1][faces]] = 1.0
        return self._replace(chances=chances, mean=self.mean * ~faces)


class Stepper:
    """A model's demand in whole steps, for faces that hold up to `top` units. Periods are taken as independent.

    Where days depend on each other, each is stretched so that a full face's life gets its true variance.
    """

    def __init__(self, model: DemandModel, top: Ints, site_size: int) -> None:
        self.model, family = model, model.own.family
        self._stretch = _stretch_of(model, np.clip(top / np.maximum(family.mean, 1e-9), 1, 1e6))
        sd = np.sqrt(family.variance / model.timeline.periods_in(1)) * self._stretch
        most = np.clip(tuning.ALL_CELLS // site_size, tuning.FEWEST_CELLS, tuning.MOST_CELLS)
        harmless = np.minimum(sd * tuning.STEP_OF_AN_SD, top / tuning.ENOUGH_CELLS).astype(np.int64)
        self.step = np.maximum(np.maximum(-(-top // most), harmless), 1)
        self.cells = top // self.step + 1
        self._tail = tuning.COARSE_TAIL if site_size > tuning.MANY_FACES else tuning.FINE_TAIL
        self._kept: dict[tuple[Timeline, int], Steps] = {}

    def take(self, rows: Ints, model: DemandModel) -> Self:
        """For these faces alone, whose demand this is."""
        part = copy.copy(self)
        part.step, part.cells, part._stretch = self.step[rows], self.cells[rows], self._stretch[rows]
        part.model, part._kept = model, {kind: steps.take(rows) for kind, steps in self._kept.copy().items()}
        return part

    def nothing(self) -> Steps:
        return Steps.nothing(self.step, self.cells)

    def of(self, demand: Distribution) -> Steps:
        lengths = np.minimum(-(-demand.reach(self._tail) // self.step), self.cells) + 1
        return Steps(self.step, offsets_of(lengths), on_lattice(demand, demand.rows, self.step, lengths), demand.mean)

    def on(self, period: int, model: DemandModel | None = None) -> Steps:
        """Knowing nothing of the periods before it. `model` is the same demand in other waves."""
        model = model or self.model
        if (found := self._kept.get(kind := (model.timeline, model.kind_of(period)))) is None:
            if len(self._kept) >= model.timeline.periods_in(KEPT_DAYS):
                self._kept.clear()
            found = self.of(model.on(period - 1, model.blank_memory(), ahead=1))
            self._kept[kind] = found = self._stretched(found) if model.dependence.present else found
        return found

    def mixed(self, periods: list[int], model: DemandModel | None = None) -> Steps:
        """Of one of these periods, drawn at random, on all the cells."""
        model = model or self.model
        kinds, nothing = list(map(model.kind_of, periods)), self.nothing()
        chances, mean = np.zeros(len(nothing.chances)), np.zeros(len(self.step))
        for kind in sorted(set(kinds)):
            one, share = nothing.plus(self.on(periods[kinds.index(kind)], model)), kinds.count(kind) / len(kinds)
            chances += share * one.chances
            mean += share * one.mean
        return nothing._replace(chances=chances, mean=mean)

    def _stretched(self, steps: Steps) -> Steps:
        lengths = np.minimum(np.ceil(np.diff(steps.first) * np.maximum(self._stretch, 1)) + 1, self.cells + 1)
        first = offsets_of(lengths.astype(np.int64))
        return steps._replace(first=first, chances=_stretch(steps, self._stretch, self.cells, first))


def _stretch_of(model: DemandModel, days: Floats) -> Floats:
    """The sd of a sum of so many days, over what it would be if they were independent."""
    strength = np.clip(model.dependence.correlation, -0.999, 0.999)
    fading = 1 - np.sign(strength) ** np.rint(days) * np.abs(strength) ** np.rint(days)
    variance = (1 + strength) / (1 - strength) - 2 * strength * fading / np.rint(days) / (1 - strength) ** 2
    narrowed = np.where(model.dependence.kind == UNIFORM_NOISE, (1 - np.abs(strength)) / (1 + np.abs(strength)), 1)
    return np.sqrt(np.maximum(variance * narrowed, 0))


@kernel
def _stretch(steps: Steps, factor: Floats, cells: Ints, first: Ints) -> Floats:
    """About the mean, which is kept although nothing goes below zero. Demand past the cells stays there."""
    result = np.zeros(first[-1])
    for face in range(len(factor)):
        chances = steps.chances[steps.first[face] : steps.first[face + 1]][: cells[face]]
        own, counts = result[first[face] : first[face + 1]], np.arange(len(chances))
        mean = np.sum(chances * counts) / max(chances.sum(), NEGLIGIBLE)
        moved = np.maximum(mean + factor[face] * (counts - mean), 0)
        moved *= np.sum(chances * counts) / max(np.sum(chances * moved), NEGLIGIBLE)
        for count in range(len(chances)):
            lower, past = int(moved[count]), moved[count] % 1
            own[min(lower, len(own) - 1)] += chances[count] * (1 - past)
            own[min(lower + 1, len(own) - 1)] += chances[count] * past
    return result


@inner_kernel
def span_of(chances: Floats) -> tuple[int, int]:
    """From the first that matters until after the last."""
    low, high = 0, len(chances)
    while high > 0 and chances[high - 1] < NEGLIGIBLE:
        high -= 1
    while low < high and chances[low] < NEGLIGIBLE:
        low += 1
    return low, high


@inner_kernel
def _convolve(one: Floats, other: Floats, result: Floats, padded: Floats) -> None:
    """Onto as many cells as `one` has. It may write a few places past them."""
    (low, high), (least, most) = span_of(one), span_of(other)
    for cell in range(0, len(one), lanes.WIDTH):
        lanes.store(result, cell, 0.0)
    for cell in range(np.uint64(high - low)):
        padded[cell + np.uint64(lanes.WIDTH)] = one[cell + np.uint64(low)]
    lanes.store(padded, lanes.WIDTH + high - low, 0.0)
    for cell in range(low + least, min(high + most - 1, len(one)) if high and most else 0, lanes.WIDTH):
        at, first, end = lanes.WIDTH + cell - low, max(least, cell - high + 1), min(most, cell + lanes.WIDTH - low)
        even = odd = lanes.load(padded, 0)
        for shift in range(first, end - 1, 2):
            even = even + other[np.uint64(shift)] * lanes.load(padded, at - shift)
            odd = odd + other[np.uint64(shift + 1)] * lanes.load(padded, at - shift - 1)
        if (end - first) % 2:
            even = even + other[end - 1] * lanes.load(padded, at - end + 1)
        lanes.store(result, cell, even + odd)


@kernel
def _add_in_place(steps: Steps, more: Steps, rows: Ints) -> None:
    scratch = np.zeros((2, tuning.MOST_CELLS + 3 * lanes.WIDTH))
    for face in rows:
        own = steps.chances[steps.first[face] : steps.first[face + 1]]
        _convolve(own, more.chances[more.first[face] : more.first[face + 1]], scratch[0], scratch[1])
        for cell in range(len(own)):
            own[cell] = scratch[0, cell]
