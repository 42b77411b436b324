"""The faces and their stock as arrays. An item's several faces are one row here; `places.py` has each of them."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.site.costs import Rates, rates_of
from pickface.site.labour import ROUNDING
from pickface.site.pipeline import Pipeline
from pickface.site.possible_levels import PossibleLevels
from pickface.site.uncertainty import LevelUncertainty

UNLIMITED = 2**62


class Slots(NamedTuple):
    """By face, the labour of a restock."""

    full: Floats  # Of filling an empty face.
    fixed: Floats
    per_unit: Floats


@dataclass(frozen=True)
class Faces:
    """What does not change from period to period. Quantities are in units, never in packs."""

    backlog: bool
    capacity: Ints
    fill_to: Ints
    pack_size: Ints
    least: Ints  # The smallest restock.
    # The units that an emergency restock brings, or 0 where there are none. Where there are, `rates.bulk_pick` is a
    # direct pick's cost plus each of those units' share of the emergency's.
    emergency_fill: Ints
    rates: Rates
    steps: Ints  # In a unit. Quantities and rates are those of steps, which matters only where items are added up.
    work: Floats  # What any restock uses of its crew. Where restocks are counted, it is 1.
    pack_work: Floats  # What each pack adds to that.
    crew: Ints  # Its place among the situation's crews.
    lead_time: Ints  # The days until a restock can be picked.
    max_interval: Ints  # The most days from one restock to the next. 0 is no limit.
    late: Floats  # The chance that a restock lands only after its period's picks.
    count_sd: Floats  # Of the error in each period's count.
    unseen: bool  # Whether there are no such counts, and a level is seen only at a restock.

    def __len__(self) -> int:
        return len(self.capacity)

    @property
    def fills_partly(self) -> Flags:
        """Where stock costs something to hold, the best restock may be smaller than the one that fits."""
        return (self.rates.holding > 0) & (self.capacity > 0)

    @property
    def full_restock(self) -> Ints:
        """About what a restock brings to an empty face. Estimates of how often one is needed go by this."""
        return self.fill_to

    @cached_property
    def work_varies(self) -> bool:
        return bool(self.pack_work.any())

    def work_of(self, quantity: Ints) -> Floats:
        """Of a restock of this quantity, and of at least one pack."""
        return self.work + self.pack_work * np.maximum(quantity // self.pack_size, 1) if self.work_varies else self.work

    def packs_within(self, work: Floats | float) -> Floats:
        """The most that one restock can move with this much work, by a margin that the allocator still accepts."""
        return np.floor((work * (1 + ROUNDING / 4) - self.work) / np.maximum(self.pack_work, 1e-100))

    @cached_property
    def full_work(self) -> Floats:
        """Of filling an empty face."""
        return self.work_of(self.full_restock)

    @property
    def slot(self) -> float:
        """The mean of that. Prices are those of a slot, whatever the unit of work."""
        return float(self.full_work.mean())

    @property
    def slots(self) -> Slots:
        slot = self.slot
        return Slots(self.full_work / slot, self.work / slot, self.pack_work / self.pack_size / slot)

    def at_once(self, quantity: Ints) -> Ints:
        """The part of these restocks that is there for their own period's picks."""
        return quantity * (self.lead_time == 0)

    def counted_exactly(self) -> Self:
        return replace(self, count_sd=np.zeros(len(self)), unseen=False)

    def filling_to(self, levels: Ints) -> Self:
        return replace(self, fill_to=levels)

    def take(self, rows: Array) -> Self:
        return replace(self, rates=rates_of(self.rates, rows), **_rows_of(self, rows))


@dataclass(frozen=True)
class Stock:
    """The faces at the start of a period."""

    level: Ints  # Units there for new demand. Negative only as a backlog.
    allocated: Ints | int = 0  # Units that take up room but are promised.
    bulk_stock: Ints | int = UNLIMITED  # Only as much of it as may be brought.
    incoming: Ints | int = 0  # The units of open tasks. They count in `level` and `allocated` as if they had arrived.
    # Where an item has several faces: the units of the whole packs that each has room for, added up, and the
    # `Faces.fill_to` that this room goes with.
    room: Ints | int = UNLIMITED
    room_under: Ints | int = UNLIMITED
    uncertainty: LevelUncertainty | None = None  # Where `level` is only the one to expect.
    pipeline: Pipeline | None = None  # What lands in later periods. It takes up its room already.

    def take(self, rows: Ints) -> Self:
        uncertainty, pipeline = (
            self.uncertainty and self.uncertainty.take(rows),
            self.pipeline and self.pipeline.take(rows),
        )
        return replace(self, uncertainty=uncertainty, pipeline=pipeline, **_rows_of(self, rows))

    @property
    def on_order(self) -> Ints | int:
        return self.pipeline.on_order if self.pipeline else 0

    @property
    def position(self) -> Ints:
        """The level, with what is on order."""
        return self.level + self.on_order

    @property
    def possible_levels(self) -> PossibleLevels:
        return self.uncertainty.possible_levels if self.uncertainty else PossibleLevels.surely(self.level)

    def with_uncertainty(self, uncertainty: LevelUncertainty) -> Self:
        """Where a level is unsure, so is the room in each of its item's faces."""
        level = np.rint(uncertainty.booked.mean_of(uncertainty.booked.level)).astype(np.int64)
        if self.room is UNLIMITED:
            return replace(self, level=level, uncertainty=uncertainty)
        room, room_under = (np.where(uncertainty.unsure, UNLIMITED, each) for each in (self.room, self.room_under))
        return replace(self, level=level, uncertainty=uncertainty, room=room, room_under=room_under)

    def without(self, incoming: Ints) -> Self:
        """If so much of what is incoming does not come."""
        uncertainty = self.uncertainty and self.uncertainty.plus(-incoming)
        return replace(self, level=self.level - incoming, incoming=self.incoming - incoming, uncertainty=uncertainty)


def _rows_of(record: Faces | Stock, rows: Array) -> dict:
    columns = ((name, getattr(record, name)) for name in record.__dataclass_fields__)
    return {name: column[rows] for name, column in columns if isinstance(column, np.ndarray)}
