"""Each face's best levels in the long run, and the cost of given ones."""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.grid import Grid
from pickface.demand.sums import on_lattice
from pickface.min_max import cycles, late
from pickface.min_max.cycles import GIVEN, NEVER, Found, Lattice
from pickface.min_max.picking import counting_picks, picking_by_cell
from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of
from pickface.runtime.cores import on_all_cores
from pickface.site import costs
from pickface.site.faces import Slots
from pickface.site.labour import Crew
from pickface.site.situation import Situation
from pickface.timeline import Timeline
from pickface.tuning import levels as tuning

FACES_IN_A_PIECE, KINDS_AT_ONCE = 25, 4


class MinMaxLevels(NamedTuple):
    reorder_below: Ints
    fill_to: Ints
    cost_per_day: Floats
    slots_per_day: Floats


class LongRun:
    """Periods are taken as independent draws from the average open period. One lasts until the next restocks."""

    def __init__(self, now: Situation, timeline: Timeline | None = None, for_months: bool = False) -> None:
        timeline, demand = timeline or now.timeline.between_restocks, now.demand
        self.faces, self.site_size = now.faces, now.site_size
        if for_months:
            self.periods = demand.periods_of_a_year(timeline)
        else:
            self.periods = [
                (np.full(len(now.faces), share), each) for share, each in demand.along(timeline).typical_periods()
            ]
        self.charges, self.in_a_day = timeline.mean_charges, timeline.periods_in(1)
        self.mean = np.sum([share * demand.mean for share, demand in self.periods], axis=0)
        self.daily_mean = self.mean * self.in_a_day
        self.top = np.max([demand.reach(1e-11) * (share > 0) for share, demand in self.periods], axis=0)
        self.coarse: Flags = np.zeros(len(self.faces), dtype=bool)

    def extent(self, price: Floats) -> tuple[Floats, Floats]:
        """The highest level and the deepest backlog that can be best, with this price on each restock.

        Past a few economic order quantities, none can.
        """
        faces, rates = self.faces, self.faces.rates
        reach = 2 * (costs.restocking(rates, self.top, self.top) + price) * self.daily_mean
        high, low = (np.sqrt(reach / np.maximum(cost, 1e-200)) for cost in (rates.holding, rates.bulk_pick))
        margin = self.top * (self.in_a_day + (faces.late > 0)) + 3 * faces.count_sd
        height = np.where(rates.holding > 0, 2 * high + margin + 2 * faces.pack_size, np.inf)
        depth = np.where(rates.bulk_pick > 0, np.minimum(1.2 * low + self.daily_mean + 2, limits.UNITS), 0)
        return height, depth + faces.pack_size

    def best(self, prices: Floats, method: int) -> list[MinMaxLevels]:
        """The levels at each price of a slot."""
        faces = self.faces
        height, depth = self.extent(prices.max() * faces.slots.fixed)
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

    def days_between(self, reorder_below: Ints, crew: Crew) -> Floats:
        """The open days from one restock to the next, or 0 where that is not fixed."""
        return np.zeros(len(reorder_below))

    def _lattice(self, height: Ints, depth: Ints) -> Lattice:
        faces, many = self.faces, self.site_size > tuning.MANY_FACES
        depth = depth * faces.backlog * (faces.capacity > 0)
        most_cells, most_in_pack = tuning.COARSE_CELLS if many else tuning.FINE_CELLS
        most_cells = min(most_cells, tuning.ALL_CELLS // max(self.site_size, len(faces)))
        step = np.maximum(-(-(height + depth + 1) // most_cells), -(-faces.pack_size // most_in_pack))
        step = np.where(faces.pack_size > height + depth, height + depth + 1, step)
        longest = 2 * most_cells if faces.backlog else (height // step + 1)
        lattice = self.lattice(np.arange(len(faces)), step, height, depth, longest, faces.slots)
        self.coarse = (step > 1) & (lattice.cells > 1)
        return lattice

    def lattice(self, rows: Ints, step: Ints, height: Ints, depth: Ints, longest: Ints | int, slots: Slots) -> Lattice:
        """For these faces, which may repeat. A period's demand counts as at most `longest` steps."""
        faces, below = self.faces, -(-depth // step)
        lengths = np.minimum(-(-self.top[rows] // step), longest) + 1
        owner, chances = np.repeat(rows, lengths), np.zeros(lengths.sum())
        for kinds in (
            self.periods[first : first + KINDS_AT_ONCE] for first in range(0, len(self.periods), KINDS_AT_ONCE)
        ):
            for each in on_all_cores(lambda kind: kind[0][owner] * on_lattice(kind[1], rows, step, lengths), kinds):
                chances += each
        pack = np.maximum(np.rint(faces.pack_size[rows] / step), 1).astype(np.int64)
        own, mean, slots, first = (
            faces.take(rows),
            self.mean[rows],
            Slots(*(each[rows] for each in slots)),
            offsets_of(lengths),
        )
        cells, added = below + height // step + 1, lengths * (own.late > 0) * faces.backlog
        grid = Grid(step, below + added, cells + added, own.fills_partly, slots, own)
        picking = picking_by_cell(grid, first, chances, mean, self.charges)
        picked: Floats = np.zeros(len(picking))
        if own.rates.handling.any() or slots.per_unit.any() or own.late.any():
            picked = picking_by_cell(counting_picks(grid), first, chances, mean, self.charges)
        by_cell = offsets_of(grid.cells), picking, picked
        return Lattice(
            step,
            below,
            cells,
            pack,
            first,
            chances,
            mean,
            own.rates,
            slots,
            own.late,
            *by_cell,
            self.charges,
            faces.backlog,
        )

    def _solve(self, lattice: Lattice, prices: Floats, method: int, reorder: Ints, fill: Ints) -> Found:
        found = Found(reorder, fill, np.zeros(reorder.shape), np.zeros(reorder.shape))
        pieces = np.array_split(np.arange(len(self.faces)), -(-len(self.faces) // FACES_IN_A_PIECE))
        on_all_cores(lambda rows: cycles.solve_faces(rows, lattice, prices, method, found), pieces)
        if lattice.late.any():
            on_all_cores(lambda rows: late.allow_for(rows, lattice, prices, method, found), pieces)
        return found._replace(cost=found.cost * self.in_a_day, slots=found.slots * self.in_a_day)
