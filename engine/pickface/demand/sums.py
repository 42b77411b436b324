"""Sums of independent demands, each of which may or may not occur."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pickface.demand.distribution import Distribution, Listing
from pickface.demand.tables import Table
from pickface.runtime.arrays import Floats, Ints, expand, offsets_of, sum_by
from pickface.runtime.compiling import kernel

MOST_CELLS = 4_096
FEWEST_CELLS = 32
# Bounds the cells of all terms together, and so both memory and time.
CELL_BUDGET = 4_000_000


class Terms(NamedTuple):
    distribution: Distribution
    rows: Ints
    owner: Ints  # The sum that each term belongs to.
    chance: Floats  # That it occurs.


class Sum(Table):
    """Exact, unless a sum is too wide to list. Then it lies on a coarser lattice, with its mean kept."""

    def __init__(self, size: int, groups: Sequence[Terms]) -> None:
        tops = [group.distribution.quantile(group.rows, np.full(len(group.rows), 1 - 1e-12)) for group in groups]
        owner, chance = (np.concatenate([getattr(group, name) for group in groups]) for name in ("owner", "chance"))
        top = np.concatenate(tops) * (chance > 0)
        mean = sum_by(owner, chance * np.concatenate([group.distribution.mean[group.rows] for group in groups]), size)
        hoeffding = mean + np.sqrt(14 * sum_by(owner, top.astype(float) ** 2, size))
        span = np.minimum(sum_by(owner, top, size), hoeffding)
        cells = np.clip(CELL_BUDGET // max(len(owner), 1), FEWEST_CELLS, MOST_CELLS)
        step = (span // cells).astype(np.int64) + 1
        self.exact = bool(np.all(step == 1))
        lengths = [
            np.minimum(-(-each // step[group.owner]) + 1, 2 * cells) for group, each in zip(groups, tops, strict=True)
        ]
        chances = [
            on_lattice(group.distribution, group.rows, step[group.owner], each)
            for group, each in zip(groups, lengths, strict=True)
        ]
        length = np.concatenate(lengths)
        room = np.minimum(sum_by(owner, length - 1, size).astype(np.int64) + 1, 2 * cells)
        summed = _convolve(offsets_of(room), owner, chance, offsets_of(length), np.concatenate(chances))
        row, cell = expand(room)
        super().__init__(row, cell * step[row], np.where(summed > 1e-15, summed, 0))


def on_lattice(distribution: Distribution, members: Ints, step: Ints, lengths: Ints) -> Floats:
    """The chances of 0, 1, ... steps, end to end. A demand between two points is shared between them."""
    first, fine = offsets_of(lengths), step == 1
    chances = np.zeros(first[-1])
    distribution.add_chances(Listing(members, step, first[:-1], lengths, np.ones(len(step))).take(fine), chances)
    if len(coarse := np.flatnonzero(~fine)):
        term, cell = expand(lengths[coarse])
        stride = step[coarse][term]
        beyond = -np.diff(distribution.excess(members[coarse][term], cell * stride), append=0) / stride
        beyond[offsets_of(lengths[coarse])[1:] - 1] = 0
        chances[first[coarse][term] + cell] = np.maximum(np.where(cell == 0, 1.0, np.roll(beyond, 1)) - beyond, 0)
    return chances


@kernel
def _convolve(first_cell: Ints, owner: Ints, chance: Floats, first_entry: Ints, entries: Floats) -> Floats:
    sums, reach = np.zeros(first_cell[-1]), np.ones(len(first_cell) - 1, dtype=np.int64)
    sums[first_cell[:-1]] = 1.0
    for term in range(len(owner)):
        row = owner[term]
        total = sums[first_cell[row] : first_cell[row + 1]]
        added = entries[first_entry[term] : first_entry[term + 1]]
        before = total[: reach[row]].copy()
        total[: reach[row]] *= 1 - chance[term]
        for shift in range(min(len(added), len(total))):
            weight = chance[term] * added[shift]
            if weight > 0:
                target = total[shift : shift + len(before)]
                for cell in range(len(target)):
                    target[cell] += weight * before[cell]
        reach[row] = min(reach[row] + len(added) - 1, len(total))
    return sums
