"""How far the search has to look: the range of each face's sizes, and of the price of labour."""

import numpy as np

from pickface.face_sizes.grids import Span
from pickface.face_sizes.labour import Labour
from pickface.face_sizes.prices import Prices
from pickface.face_sizes.room import Room
from pickface.min_max.long_run import LongRun
from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Floats, Ints, sum_by
from pickface.runtime.errors import refuse
from pickface.site import costs
from pickface.site.situation import Situation
from pickface.tuning import face_sizes as tuning

CANNOT_KEEP_UP = "A crew cannot move the packs that are picked, so the backlog grows whatever the sizes. Add workers"


class Scope:
    def __init__(self, now: Situation, room: Room) -> None:
        self.room, self.long_run, faces = room, LongRun(now, for_months=True), now.faces
        self.effort = next(effort for most, effort in tuning.EFFORTS.items() if len(faces) <= most)
        mean, rates = self.long_run.daily_mean, faces.rates
        # No restock is longer than a shift.
        self.ceiling = (
            np.clip(now.packs_in_a_shift, 0, limits.UNITS // faces.pack_size + 1).astype(np.int64) * faces.pack_size
        )
        self.ceiling = np.where(self.ceiling > 0, np.where(faces.pack_work > 0, self.ceiling, 2 * limits.UNITS), 0)
        self.highest = np.minimum(room.resized(room.today.face, room.largest).level, self.ceiling)
        short = costs.total(costs.of_units(rates, 0, mean, 0))
        self.floor = np.minimum(
            short, costs.total(costs.of_units(rates, mean, 0, 0)) + costs.handling(rates, mean) * (not faces.backlog)
        )
        stake = np.minimum(short, costs.restocking(rates, mean, mean) + self.floor + short / 100)
        self.scale = float(stake.mean()) / 10 or 1.0  # About a small part of a face's cost. The solver counts in it.
        self.labour = Labour.of(now.crews, 1.0)
        self.depth = self._depth() if faces.backlog else np.zeros(len(faces), dtype=np.int64)
        spared = rates.bulk_pick * (np.maximum(self.highest, room.level) + self.depth + self.long_run.top)
        spared *= 1 + self.depth / np.maximum(mean, 1e-6)
        self.labour = Labour.of(now.crews, 2 * float(np.max(spared / (faces.work + faces.pack_work))) + self.scale)

    def _depth(self) -> Ints:
        """A backlog deep enough for the crew to get round all its faces twice."""
        faces, labour, mean = self.long_run.faces, self.labour, self.long_run.daily_mean
        restocked = (self.ceiling > 0) & (faces.rates.bulk_pick > 0) & (mean > 0)
        moving, rounds = (
            sum_by(faces.crew, work * restocked, len(labour.staff))
            for work in (faces.pack_work / faces.pack_size * mean, faces.work)
        )
        left = np.where(labour.top_price > 0, labour.staff + labour.flex - moving, np.inf)
        if np.any((left <= 0) & (moving > 0)):
            raise refuse("warehouse.labour" if len(left) == 1 else "warehouse.crews", CANNOT_KEEP_UP)
        days = (rounds / np.maximum(left, 1e-100))[faces.crew] * restocked
        hired = np.where(labour.flex > 0, labour.flex_price, 0)[faces.crew] * faces.work
        return np.minimum(self.long_run.extent(hired)[1] + 2 * days * mean, limits.UNITS).astype(np.int64)

    def first_span(self) -> Span:
        """The main grid follows the square-root rule."""
        room, faces, mean = self.room, self.long_run.faces, self.long_run.daily_mean
        weight = np.sqrt(mean * (faces.rates.restock + self.scale) * room.unit_volume)
        share = (room.space / np.maximum(sum_by(room.zone, weight, len(room.space)), 1e-100))[room.zone] * weight
        economic = np.minimum(share / room.unit_volume, self.long_run.extent(0 * mean)[0])
        main = np.minimum(tuning.REACH * economic + 2 * faces.pack_size + room.beside.whole, self.highest)
        smallest = room.resized(room.today.face, room.least).level
        top = np.maximum(np.maximum(self.highest if len(room.bin_volume) else main, room.level), smallest)
        bins = np.where(room.bin_capacity > 0, room.bin_capacity, np.inf).min(axis=1, initial=np.inf)
        lowest = np.minimum(np.minimum(np.where(room.level > 0, room.level, np.inf), bins), main / tuning.COARSER)
        top = np.maximum(np.minimum(np.ceil(top), self.ceiling), 1).astype(np.int64)
        return Span(lowest, np.where(top <= self.effort.cells, top, main), top, self.depth, self.ceiling)

    def least_above(self, span: Span, prices: Prices) -> Floats:
        """By face, a floor under the priced cost of the sizes that its grids do not reach."""
        room, faces = self.room, self.long_run.faces
        useful = np.minimum(self.highest, self.long_run.extent(prices.work * faces.work)[0])
        capacity = np.maximum(span.top - room.beside.whole + 1, 0)
        return np.where(
            span.top < useful, self.floor + prices.space * room.unit_volume * capacity + prices.change, np.inf
        )

    def extended(self, span: Span, faces: Flags) -> Span:
        higher = np.maximum(np.minimum(span.top * tuning.COARSER, self.highest), span.top)
        return span._replace(top=np.where(faces, higher, span.top))
