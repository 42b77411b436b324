"""The sizes at which a face's cost is worked out. It has a fine grid for small ones, and coarser grids above that."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pickface.face_sizes.curves import cost_sizes
from pickface.face_sizes.room import Options
from pickface.min_max.long_run import LongRun
from pickface.runtime.arrays import Floats, Ints, expand, offsets_of
from pickface.runtime.cores import on_all_cores
from pickface.site.faces import Slots
from pickface.tuning import face_sizes as tuning

PIECES = 16


class Table(NamedTuple):
    """By option, a day's cost and work under the levels that are best at these prices, one for each crew's work."""

    prices: Floats
    cost: Floats
    work: Floats


class Span(NamedTuple):
    """By face, levels."""

    lowest: Floats  # The lowest that needs a fine grid.
    main: Floats  # The top of one of its grids.
    top: Ints
    depth: Ints  # Of a backlog.
    ceiling: Ints  # It is never filled further, whatever its size.


def _dividing(step: Ints, pack_size: Ints) -> Ints:
    """A step near each that a pack is a whole number of, or else the one that comes closest to that."""
    near = np.maximum(np.rint(step[:, None] * np.array([1, 1.2, 1.34, 1.5, 0.8, 0.67, 0.5])), 1)
    cells = pack_size[:, None] / near
    closest = near[np.arange(len(step)), np.abs(np.rint(cells) / cells - 1).argmin(axis=1)]
    return np.where(step < pack_size, closest.astype(np.int64), step)


class Grids:
    def __init__(self, long_run: LongRun, span: Span, effort: tuning.Effort) -> None:
        self.long_run, self.span, self.effort = long_run, span, effort
        faces, main = long_run.faces, np.clip(span.main, 1, np.maximum(span.top, 1))
        finest = np.maximum(np.maximum(tuning.COARSER * span.lowest, effort.cells), span.depth)
        finer, coarser = (
            np.ceil(np.log(np.maximum(ratio, 1)) / np.log(tuning.COARSER) - 1e-9).astype(np.int64)
            for ratio in (main / finest, span.top / main)
        )
        self.face, rank = expand(finer + coarser + 1)
        height = np.minimum(
            np.ceil(main[self.face] * float(tuning.COARSER) ** (rank - finer[self.face])), span.top[self.face]
        )
        self.height, depth, pack_size = height.astype(np.int64), span.depth[self.face], faces.pack_size[self.face]
        step = np.maximum(-(-(self.height + depth + 1) // effort.cells), -(-pack_size // effort.pack_cells))
        step = _dividing(step, pack_size)
        self.floor = np.where(rank > 0, np.roll(self.height, 1), 0)
        work = Slots(faces.full_work, faces.work, faces.pack_work / faces.pack_size)
        longest = 2 * effort.cells if faces.backlog else -(-self.height // step) + 1
        self.lattice = long_run.lattice(self.face, step, self.height + step - 1, depth, longest, work)

    def levels(self) -> tuple[Ints, Ints]:
        """The faces and the levels of all cells, each from the finest grid that reaches it."""
        step = self.lattice.step
        grid, cell = expand(self.height // step - self.floor // step)
        return self.face[grid], (self.floor[grid] // step[grid] + cell + 1) * step[grid]

    def costing(self, options: Options) -> Callable[[Floats], Table]:
        """Between two cells, cost and work are interpolated."""
        lattice, faces, in_a_day = self.lattice, self.long_run.faces, self.long_run.in_a_day
        level = np.minimum(options.level, np.minimum(self.span.top, self.span.ceiling)[options.face])
        grid = np.searchsorted(self.face << 40 | self.height, options.face << 40 | level)
        place = np.maximum(level / lattice.step[grid], lattice.pack[grid] * (not faces.backlog)) + lattice.below[grid]
        useful = level >= (1 if faces.backlog else faces.pack_size[options.face])
        order = np.argsort(grid, kind="stable")
        place = np.where(useful, np.minimum(place, lattice.cells[grid] - 1), -1.0)[order]
        first = offsets_of(np.bincount(grid, minlength=len(self.face)))
        pieces = [np.arange(piece, len(self.face), PIECES) for piece in range(min(PIECES, len(self.face)))]

        def table_at(prices: Floats) -> Table:
            found, price = np.empty((2, len(order))), prices[faces.crew[self.face]]
            on_all_cores(
                lambda grids: cost_sizes(grids, lattice, first, place, price, self.effort.patience, *found), pieces
            )
            cost, work = np.empty((2, len(order)))
            cost[order], work[order] = found * in_a_day
            return Table(prices, cost, work)

        return table_at
