"""What limits the sizes, and the options that it leaves a face. Each item has one face that may be resized."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pickface.runtime import limits
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.site import rules

NO_BIN = -1
# Volumes that differ by this share are equal, so that 3 times 0.1 fits in 0.3.
ROUNDING = 1e-13


class Options(NamedTuple):
    """Sizes that faces could have."""

    face: Ints
    capacity: Ints
    bin: Ints
    volume: Floats
    level: Ints  # What all the item's faces can then be filled to.
    changed: Flags

    def take(self, rows: Array) -> "Options":
        return Options._make(column[rows] for column in self)


def joined(*parts: Options) -> Options:
    return Options(*map(np.concatenate, zip(*parts, strict=True)))


def units_in(volume: Floats, unit_volume: Floats) -> Ints:
    return np.clip(volume * (1 + ROUNDING / 2) / unit_volume, 0, limits.UNITS).astype(np.int64)


def bins_of(fitting: Flags, bin_volume: Floats, bin_count: Ints) -> Ints:
    """By face, the smallest of the bins that it fits just, as long as such bins last."""
    bins = np.full(len(fitting), NO_BIN)
    for place in np.argsort(bin_volume, kind="stable"):
        bins[np.flatnonzero(fitting[:, place] & (bins == NO_BIN))[: bin_count[place]]] = place
    return bins


class Beside(NamedTuple):
    """By item, what bears on its stock beside the size of the face."""

    pack_size: Ints
    whole: Ints  # The whole packs that its other faces hold,
    loose: Ints  # and the most room that one of them has beyond those.


@dataclass(frozen=True)
class Room:
    capacity: Ints  # Today's, and
    level: Ints  # what the item is filled to with it.
    least: Ints
    most: Ints
    unit_volume: Floats
    beside: Beside
    zone: Ints
    space: Floats  # By zone, without what the faces take that are not resized.
    bin_volume: Floats
    bin_count: Ints
    few_changes: bool  # Whether a face may stay in a size that no bin has.
    max_changes: int
    change_cost: float  # A day.

    def __len__(self) -> int:
        return len(self.capacity)

    @cached_property
    def bin_capacity(self) -> Ints:
        """By face and bin, or 0 where it cannot have that bin."""
        fitting_units = np.minimum(units_in(self.bin_volume, self.unit_volume[:, None]), self.most[:, None])
        return fitting_units * (fitting_units >= self.least[:, None])

    @cached_property
    def fits_today(self) -> Flags:
        """By face and bin, whether the bin holds just its capacity."""
        capacity, fitting_units = self.capacity[:, None], units_in(self.bin_volume, self.unit_volume[:, None])
        return ((fitting_units == capacity) | (self.bin_capacity == capacity)) & (capacity > 0)

    @cached_property
    def today(self) -> Options:
        bins = bins_of(self.fits_today, self.bin_volume, self.bin_count)
        volume = np.where(bins == NO_BIN, self.capacity * self.unit_volume, np.append(self.bin_volume, 0)[bins])
        return Options(np.arange(len(self)), self.capacity, bins, volume, self.level, np.zeros(len(self), dtype=bool))

    def allows(self, options: Options) -> Flags:
        """Whether each may be a face's last."""
        standard = (options.bin != NO_BIN) | (options.capacity == 0) | self.few_changes | (not len(self.bin_volume))
        return standard & (self.least[options.face] <= options.capacity) & (options.capacity <= self.most[options.face])

    def resized(self, faces: Ints, capacity: Ints, bins: Ints | None = None) -> Options:
        """A resized face is filled to its capacity. The item's faces add up as in `Places.as_one`."""
        pack_size, whole, loose = (column[faces] for column in self.beside)
        packs = rules.in_whole_packs(capacity, pack_size)
        own, others = (capacity - packs) * ((packs > 0) | (whole == 0)), loose * ((whole > 0) | (packs == 0))
        level = whole + packs + np.maximum(own, others)
        volume = capacity * self.unit_volume[faces] if bins is None else self.bin_volume[bins]
        bins = np.full(len(faces), NO_BIN) if bins is None else bins
        return Options(faces, capacity, bins, volume, level, np.ones(len(faces), dtype=bool))

    @cached_property
    def largest(self) -> Ints:
        """The capacity that a face could have if all its zone's space were its own."""
        if len(self.bin_volume):
            return self.bin_capacity.max(axis=1)
        return np.minimum(self.most, units_in(self.space[self.zone], self.unit_volume))

    def options(self, faces: Ints, levels: Ints, top: Ints) -> Options:
        """All that are allowed, face by face and rising. Free sizes are those for these levels, up to `top`."""
        every = np.arange(len(self))
        if len(self.bin_volume):
            rows, bins = np.nonzero(self.bin_capacity * self.bin_count)
            listed = self.resized(rows, self.bin_capacity[rows, bins], bins)
            found = joined(self.resized(every, 0 * every), listed)
        else:
            shift = -self.beside.whole
            ends = self.least, np.maximum(np.minimum(self.largest, top + shift), self.least)
            between = np.clip(levels + shift[faces], ends[0][faces], ends[1][faces])
            keys = np.sort(np.concatenate([faces, every, every]) << 32 | np.concatenate([between, *ends]))
            keys = keys[np.diff(keys, prepend=-1) > 0]
            found = self.resized(keys >> 32, keys & (2**32 - 1))
        today = self.today
        other = (found.capacity != today.capacity[found.face]) | (found.bin != today.bin[found.face])
        found = joined(today, found.take(other))
        found = found.take(self.allows(found))
        return found.take(np.argsort(found.face, kind="stable"))

    @property
    def supplies(self) -> Floats:
        """What options use up: each zone's space, each kind of bin, and last, the changes."""
        return np.concatenate([self.space, self.bin_count, [self.max_changes]])

    def uses(self, options: Options) -> sparse.csc_array:
        """By supply and option."""
        zones, binned = len(self.space), options.bin != NO_BIN
        rows = np.column_stack(
            [self.zone[options.face], zones + options.bin * binned, 0 * options.bin + len(self.supplies) - 1]
        )
        amounts = np.column_stack([options.volume, binned, options.changed])
        columns = np.repeat(np.arange(len(rows)), 3)
        found = sparse.csc_array((amounts.ravel(), (rows.ravel(), columns)), shape=(len(self.supplies), len(rows)))
        found.eliminate_zeros()
        return found

    def excess(self, options: Options) -> Floats:
        """By supply, how far these options together exceed it."""
        beyond = self.uses(options).sum(axis=1) - self.supplies
        return np.where(beyond > self.slack, beyond, 0.0)

    @property
    def slack(self) -> Floats:
        return self.supplies * ROUNDING * np.sqrt(len(self) + 16) / 4

    @cached_property
    def measures(self) -> Floats:
        """By supply, about what one face uses of it. The solver counts in these."""
        faces = np.maximum(np.bincount(self.zone, minlength=len(self.space)), 1)
        each = np.maximum(self.space / faces, self.unit_volume.min())
        return np.concatenate([each, np.ones(len(self.bin_count) + 1)])
