"""A site laid out for the kernels: each face's grid of levels, and its demand on that grid."""

import copy
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, Self

import numpy as np

from pickface.deciders.lookahead.chains import Chains
from pickface.deciders.lookahead.grid import Grid, Tables
from pickface.demand.distribution import AtLeast, Distribution
from pickface.runtime.arrays import Array, Flags, Floats, Ints, expand, offsets_of
from pickface.runtime.cores import on_all_cores
from pickface.site import rules
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning

ORDERED = -1  # The kind of a period with open orders.
CELL_EFFORT = 24  # The multiplications at a cell, beside one for each demand.


class Fills(Enum):
    """How far a restock may fill a face at which it can stop short."""

    WHOLE = auto()  # As far as packs fit, as on a scenario tree.
    ANY = auto()
    SENSIBLE = auto()  # Not far past what could pay, which keeps the grid of a vast face fine. A bound needs ANY.


class SiteModel:
    """Good for these periods of this demand model. `effort` caps the multiplications in a period of a pass."""

    def __init__(self, now: Situation, periods: range, effort: float, fills: Fills = Fills.ANY) -> None:
        faces, self.demand, self.all_rows = now.faces, now.demand, np.arange(len(now.faces))
        labour_binds = any(shift.most_work > 0 and shift.staff_work < now.most_work for shift in now.crew.week)
        self.chains = chains = Chains(now.demand, faces, labour_binds)
        self.states = np.diff(chains.layout.first_state)
        a_period_of = {self.demand.kind_of(period): period for period in periods}
        emissions = {kind: chains.emissions(period) for kind, period in a_period_of.items()}
        self.ordered_period = None if now.open_orders is None else now.period
        if now.open_orders is not None:
            usual = emissions[self.demand.kind_of(now.period)]
            emissions[ORDERED] = AtLeast(usual, now.open_orders[chains.emission_face])
        self.row_of_kind = {kind: row for row, kind in enumerate(emissions)}
        self._many = self.states.sum() > tuning.MANY_STATES * now.share
        tail = tuning.COARSE_TAIL if self._many else tuning.FINE_TAIL
        self._emissions = list(emissions.values())
        self._tops = self._for_each(lambda each: each.reach(tail), self._emissions)
        self._lay_out(now, effort, fills)

    def _lay_out(self, now: Situation, effort: float, fills: Fills) -> None:
        top = np.zeros(len(now.faces), dtype=np.int64)
        np.maximum.at(top, self.chains.emission_face, np.max(self._tops, axis=0))
        fill_to = self._sensible_fill(now, top) if fills is Fills.SENSIBLE else now.faces.fill_to
        self.trimmed = bool(np.any(fill_to < now.faces.fill_to))
        partly = now.fills_partly & (fills is not Fills.WHOLE)
        self.grid = grid = self._grid(now, fill_to, top, effort * now.share, partly)
        self.tables = self._tables(self._emissions, self._tops)
        self.effort = self.states * grid.cells * (np.minimum(top // grid.step, grid.cells) + CELL_EFFORT + self.states)

    def on_another_grid(self, now: Situation, effort: float) -> Self:
        """The same demand, on a grid that leaves out no level."""
        other = copy.copy(self)
        other._lay_out(now, effort, Fills.ANY)
        return other

    def _for_each(self, work: Callable[[Any], Array], pieces: Sequence[Any]) -> list[Array]:
        return on_all_cores(work, pieces) if len(self.chains.emission_face) > 2_000 else list(map(work, pieces))

    def covers(self, now: Situation, periods: range) -> bool:
        return now.demand is self.demand and all(self.demand.kind_of(period) in self.row_of_kind for period in periods)

    def kinds(self, periods: range) -> Ints:
        return np.array(
            [
                self.row_of_kind[ORDERED if period == self.ordered_period else self.demand.kind_of(period)]
                for period in periods
            ]
        )

    def _sensible_fill(self, now: Situation, top: Ints) -> Ints:
        """Past a few economic order quantities, and past the stock whose last unit costs more to hold than to lack."""
        faces = now.faces
        if not faces.fills_partly.any():
            return faces.fill_to
        periods = np.maximum(now.usual_demand, 1e-9) / np.maximum(faces.rates.holding, 1e-100)
        paying = np.maximum(3 * np.sqrt(2 * faces.rates.restock * periods), faces.rates.bulk_pick * periods)
        sensible = np.maximum(paying + 2 * (top + faces.pack_size), tuning.FEWEST_CELLS)
        return np.where(faces.fills_partly, np.minimum(sensible, faces.fill_to), faces.fill_to).astype(np.int64)

    def most_moved(self, now: Situation) -> Ints:
        """What a restock can move now without leaving the grid. One that may stop short also keeps to the shift."""
        most, grid, faces = now.quantity, self.grid, now.faces
        if self.trimmed:
            on_grid = np.minimum(most, rules.in_whole_packs(grid.fill_to - now.stock.level, grid.pack_size))
            most = np.where(grid.fill_to < faces.fill_to, on_grid, most)
        if faces.work_varies and (cut := grid.partly & (faces.pack_work > 0)).any():
            packs = np.minimum(most // grid.pack_size, np.maximum(faces.packs_within(now.shift.most_work), 1))
            most = np.where(cut, packs.astype(int) * grid.pack_size, most)
        return most

    def _grid(self, now: Situation, fill_to: Ints, top: Ints, effort: float, partly: Flags) -> Grid:
        """A cell for every level, but for the faces that are too wide for that within the effort."""
        faces, level = now.faces, now.stock.level
        restocked = level + now.quantity * (fill_to == faces.fill_to)  # Several faces can take more than fill_to.
        height = np.maximum(np.maximum(fill_to, restocked), 1)
        owed = np.minimum((1 if self._many else 3) * top, 4 * height + 100)
        depth = (np.maximum(-level, 0) + owed + faces.pack_size) * faces.backlog
        for most in (2**power for power in range(tuning.MOST_CELLS.bit_length() - 1, 0, -1)):
            step = -(-(height + depth) // most)
            cells = (height + depth) // step
            if (
                most <= min(tuning.FEWEST_CELLS, tuning.ALL_CELLS * now.share // self.states.sum())
                or np.sum(self.states * cells * (np.minimum(top // step, cells) + CELL_EFFORT)) <= effort
            ):
                break
        below = -(-depth // step)
        cells, fill_to = below - (-height // step) + 1, np.where(faces.capacity > 0, fill_to, -(2**60))
        return Grid(step, below, cells, fill_to, faces.pack_size, faces.rates, faces.slots, partly)

    def _tables(self, emissions: list[Distribution], tops: list[Ints]) -> Tables:
        step, cells = (column[self.chains.emission_face] for column in (self.grid.step, self.grid.cells))
        lengths = np.array([np.minimum(top // step + 1, cells) + 1 for top in tops])

        def chances_of(kind: int) -> Floats:
            row, count = expand(lengths[kind])
            reached = emissions[kind].cdf(row, (count + 1) * step[row] - 1)
            ends = offsets_of(lengths[kind])
            reached[ends[1:] - 1] = 1.0
            chances = np.diff(reached, prepend=0.0)
            chances[ends[:-1]] = reached[ends[:-1]]
            return np.maximum(chances, 0)

        chances = np.concatenate(self._for_each(chances_of, range(len(emissions))))
        offsets = offsets_of(lengths.ravel())
        first_entry = offsets[np.arange(len(tops))[:, None] * len(step) + np.arange(len(step) + 1)]
        return Tables(first_entry, chances, np.array([each.mean for each in emissions]))

    def pieces(self, rows: Ints, periods: int) -> list[slice]:
        """They follow from the effort alone, so sums come out the same on any number of cores."""
        count = int(np.clip(self.effort[rows].sum() * periods // tuning.EFFORT_IN_A_PIECE, 1, tuning.MOST_PIECES))
        return [slice(first, None, count) for first in range(count)]
