"""Each face's best levels in the long run, and the cost of given ones."""

from typing import NamedTuple

import numpy as np

from pickface.demand.sums import on_lattice
from pickface.min_max import cycles
from pickface.min_max.cycles import GIVEN, NEVER, Found, Lattice
from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of
from pickface.runtime.cores import on_all_cores
from pickface.site import costs
from pickface.site.situation import Situation
from pickface.timeline import Timeline
from pickface.tuning import levels as tuning

FACES_IN_A_PIECE = 25


class MinMaxLevels(NamedTuple):
    reorder_below: Ints
    fill_to: Ints
    cost_per_day: Floats
    slots_per_day: Floats


class LongRun:
    """Periods are taken as independent draws from the average open period. One lasts until the next restocks."""

    def __init__(self, now: Situation, timeline: Timeline | None = None) -> None:
        timeline = timeline or now.timeline.between_restocks
        self.faces, self.site_size, self.periods = (
            now.faces,
            now.site_size,
            now.demand.along(timeline).typical_periods(),
        )
        self.dues, self.in_a_day = timeline.mean_dues, timeline.periods_in(1)
        self.mean = np.sum([share * demand.mean for share, demand in self.periods], axis=0)
        self.daily_mean = self.mean * self.in_a_day
        self.top = np.max([demand.reach(1e-11) for _, demand in self.periods], axis=0)
        self.coarse: Flags = np.zeros(len(self.faces), dtype=bool)

    def best(self, prices: Floats, method: int) -> list[MinMaxLevels]:
        """The levels at each price of a slot. Past a few economic order quantities, no level can be the best."""
        faces = self.faces
        reach = (
            2 * (costs.restocking(faces.rates, self.top, self.top) + prices.max() * faces.slots.fixed) * self.daily_mean
        )
        high, low = (np.sqrt(reach / np.maximum(cost, 1e-200)) for cost in (faces.rates.holding, faces.rates.bulk_pick))
        height = np.where(faces.rates.holding > 0, 2 * high + self.top * self.in_a_day + 2 * faces.pack_size, np.inf)
        depth = (
            np.where(faces.rates.bulk_pick > 0, np.minimum(1.2 * low + self.daily_mean + 2, limits.UNITS), 0)
            + faces.pack_size
        )
        lattice = self._lattice(np.minimum(height, faces.fill_to).astype(np.int64), depth.astype(np.int64))
        found = self._solve(lattice, prices, method, *np.zeros((2, len(prices), len(faces)), dtype=np.int64))
        levels = []
        for reorder, fill, cost, slots in zip(*found, strict=True):
            full = (fill == lattice.cells - 1) & (height >= faces.fill_to) | (reorder == NEVER)
            fill_to = np.where(full, faces.fill_to, (fill - lattice.below) * lattice.step)
            reorder_below = (reorder - lattice.below - 1) * lattice.step + (lattice.step + 1) // 2
            fill_to = np.minimum(np.maximum(fill_to, reorder_below + faces.pack_size - 1), faces.fill_to)
            reorder_below = np.where(
                reorder == NEVER, -limits.UNITS * faces.backlog, np.maximum(reorder_below, -limits.UNITS)
            )
            levels.append(MinMaxLevels(reorder_below, fill_to, cost, slots))
        return levels

    def cost_of(self, reorder_below: Ints, fill_to: Ints) -> MinMaxLevels:
        faces = self.faces
        never = reorder_below <= -limits.UNITS * faces.backlog
        lattice = self._lattice(fill_to, np.maximum(-reorder_below, 0) * ~never + faces.pack_size)
        fill = lattice.cells - 1
        reorder = np.minimum(-(-reorder_below // lattice.step) + lattice.below, fill - lattice.pack + 1)
        found = self._solve(lattice, np.zeros(1), GIVEN, np.where(never, NEVER, reorder)[None], fill[None])
        return MinMaxLevels(reorder_below, fill_to, found.cost[0], found.slots[0])

    def _lattice(self, height: Ints, depth: Ints) -> Lattice:
        faces, many = self.faces, self.site_size > tuning.MANY_FACES
        depth = depth * faces.backlog * (faces.capacity > 0)
        most_cells, most_in_pack = tuning.COARSE_CELLS if many else tuning.FINE_CELLS
        most_cells = min(most_cells, tuning.ALL_CELLS // max(self.site_size, len(faces)))
        step = np.maximum(-(-(height + depth + 1) // most_cells), -(-faces.pack_size // most_in_pack))
        step = np.where(faces.pack_size > height + depth, height + depth + 1, step)
        below = -(-depth // step)
        cells, rows = below + height // step + 1, np.arange(len(faces))
        self.coarse = (step > 1) & (cells > 1)
        lengths = np.minimum(-(-self.top // step), 2 * most_cells if faces.backlog else cells) + 1
        chances = np.sum([share * on_lattice(demand, rows, step, lengths) for share, demand in self.periods], axis=0)
        pack = np.maximum(np.rint(faces.pack_size / step), 1).astype(np.int64)
        by_face = self.mean, faces.rates, faces.slots, self.dues
        return Lattice(step, below, cells, pack, offsets_of(lengths), chances, *by_face, faces.backlog)

    def _solve(self, lattice: Lattice, prices: Floats, method: int, reorder: Ints, fill: Ints) -> Found:
        found = Found(reorder, fill, np.zeros(reorder.shape), np.zeros(reorder.shape))
        pieces = np.array_split(np.arange(len(self.faces)), -(-len(self.faces) // FACES_IN_A_PIECE))
        on_all_cores(lambda rows: cycles.solve_faces(rows, lattice, prices, method, found), pieces)
        return found._replace(cost=found.cost * self.in_a_day, slots=found.slots * self.in_a_day)
