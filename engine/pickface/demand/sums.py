"""Sums of independent demands, each of which may or may not occur."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pickface.demand.distribution import Distribution, Listing
from pickface.demand.tables import Table
from pickface.runtime.arrays import Floats, Ints, expand, offsets_of, sum_by
from pickface.runtime.compiling import kernel
from pickface.runtime.deadline import checkpoint

MOST_CELLS = 4_096
FEWEST_CELLS = 32
# Bounds the cells of all terms together, and so both memory and time.
CELL_BUDGET = 4_000_000
CELLS_AT_ONCE, MULTIPLICATIONS_AT_ONCE = 30_000, 100_000_000


class Terms(NamedTuple):
    distribution: Distribution
    rows: Ints
    owner: Ints  # The sum that each term belongs to.
    chance: Floats  # That it occurs.


class Sum(Table):
    """Exact, unless a sum is too wide to list. Then it lies on a coarser lattice, with its mean kept."""

    def __init__(self, size: int, groups: Sequence[Terms]) -> None:
        highest = [group.distribution.quantile(group.rows, np.full(len(group.rows), 1 - 1e-12)) for group in groups]
        owner, chance = (np.concatenate([getattr(group, name) for group in groups]) for name in ("owner", "chance"))
        top = np.concatenate(highest) * (chance > 0)
        mean = sum_by(owner, chance * np.concatenate([group.distribution.mean[group.rows] for group in groups]), size)
        hoeffding = mean + np.sqrt(14 * sum_by(owner, top.astype(float) ** 2, size))
        span = np.minimum(sum_by(owner, top, size), hoeffding)
        cells = np.clip(CELL_BUDGET // max(len(owner), 1), FEWEST_CELLS, MOST_CELLS)
        step = (span // cells).astype(np.int64) + 1
        self.exact = bool(np.all(step == 1))
        lengths = [
            np.minimum(-(-each // step[group.owner]) + 1, 2 * cells)
            for group, each in zip(groups, highest, strict=True)
        ]
        chances = [
            on_lattice(group.distribution, group.rows, step[group.owner], each)
            for group, each in zip(groups, lengths, strict=True)
        ]
        length = np.concatenate(lengths)
        room = np.minimum(sum_by(owner, length - 1, size).astype(np.int64) + 1, 2 * cells)
        summed = _convolved(room, owner, chance, length, np.concatenate(chances))
        row, cell = expand(room)
        super().__init__(row, cell * step[row], np.where(summed > 1e-15, summed, 0))


def on_lattice(distribution: Distribution, members: Ints, step: Ints, lengths: Ints) -> Floats:
    """The chances of 0, 1, ... steps, end to end. A demand between two points is shared between them."""
    first, fine = offsets_of(lengths), step == 1
    chances = np.zeros(first[-1])
    distribution.add_chances(Listing(members, step, first[:-1], lengths, np.ones(len(step))).take(fine), chances)
    for coarse in _in_turns(np.flatnonzero(~fine), lengths[~fine], CELLS_AT_ONCE):
        term, cell = expand(lengths[coarse])
        stride = step[coarse][term]
        beyond = -np.diff(distribution.excess(members[coarse][term], cell * stride), append=0) / stride
        beyond[offsets_of(lengths[coarse])[1:] - 1] = 0
        chances[first[coarse][term] + cell] = np.maximum(np.where(cell == 0, 1.0, np.roll(beyond, 1)) - beyond, 0)
    return chances


def _in_turns(terms: Ints, effort: Ints, most: int) -> Iterator[Ints]:
    """Some at a time, so that the work can be cut off in between."""
    for some in np.split(terms, np.flatnonzero(np.diff(np.cumsum(effort) // most)) + 1) if len(terms) else ():
        checkpoint()
        yield some


def _convolved(room: Ints, owner: Ints, chance: Floats, length: Ints, entries: Floats) -> Floats:
    first_cell, first_entry = offsets_of(room), offsets_of(length)
    sums, reach = np.zeros(first_cell[-1]), np.ones(len(room), dtype=np.int64)
    sums[first_cell[:-1]] = 1.0
    for terms in _in_turns(np.arange(len(owner)), length * room[owner], MULTIPLICATIONS_AT_ONCE):
        _add_terms(terms, first_cell, owner, chance, first_entry, entries, sums, reach)
    return sums


@kernel
def _add_terms(
    terms: Ints,
    first_cell: Ints,
    owner: Ints,
    chance: Floats,
    first_entry: Ints,
    entries: Floats,
    sums: Floats,
    reach: Ints,
) -> None:
    """`reach` is how many cells of each sum are in use."""
    for term in terms:
        row, start = owner[term], first_cell[owner[term]]
        room, length = first_cell[row + 1] - start, first_entry[term + 1] - first_entry[term]
        for cell in range(reach[row] - 1, -1, -1):  # From the top down, so that no cell is added to before it is read.
            before, target, added = sums[start + cell], sums[start + cell :], entries[first_entry[term] :]
            target[0], weight = before * (1 - chance[term]), before * chance[term]
            for shift in range(min(length, room - cell) if weight > 1e-100 else 0):
                target[shift] += weight * added[shift]
        reach[row] = min(reach[row] + length - 1, room)
