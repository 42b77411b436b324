"""A site laid out for the kernels: each face's grid of levels, and its demand on that grid."""

import copy
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, Self

import numpy as np

from pickface.deciders.lookahead.chains import Chains
from pickface.deciders.lookahead.grid import Grid, Tables
from pickface.demand.distribution import Distribution, Listing
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of
from pickface.runtime.cores import on_all_cores
from pickface.site import rules
from pickface.site.situation import Situation
from pickface.timeline import Dues
from pickface.tuning import lookahead as tuning

CELL_EFFORT = 24  # The multiplications at a cell, beside one for each demand.


class Fills(Enum):
    """How far a restock may fill a face at which it can stop short."""

    WHOLE = auto()  # As far as packs fit, as on a scenario tree.
    ANY = auto()
    SENSIBLE = auto()  # Not far past what could pay, which keeps the grid of a vast face fine. A bound needs ANY.


class Kind(NamedTuple):
    """A kind of period."""

    demand: Distribution  # By emission.
    top: Ints  # How far it is listed.
    dues: Dues


class SiteModel:
    """Good for these periods of this demand model. `effort` caps the multiplications in a period of a pass."""

    def __init__(self, now: Situation, periods: range, effort: float, fills: Fills = Fills.ANY) -> None:
        faces, self.demand, self.all_rows = now.faces, now.demand, np.arange(len(now.faces))
        labour_binds = any(shift.most_work > 0 and shift.staff_work < now.most_work for shift in now.crew.week)
        # A day's flex workers are hired before its later waves' states are known, so these cannot set their prices.
        hires_ahead = now.timeline.in_waves and any(shift.max_flex for shift in now.crew.days)
        self.chains = chains = Chains(now.demand, faces, labour_binds and not hires_ahead)
        self.states = np.diff(chains.layout.first_state)
        self.many = self.states.sum() > tuning.MANY_STATES * now.share
        a_period_of = {self.demand.kind_of(period): period for period in periods}
        self.row_of_kind = {kind: row for row, kind in enumerate(a_period_of)}
        emissions = [chains.emissions(period) for period in a_period_of.values()]
        dues = map(now.timeline.dues, a_period_of.values())
        self._usual = list(map(Kind, emissions, self._for_each(self._top_of, emissions), dues))
        self._take_orders(now)
        self._lay_out(now, effort, fills)

    def _top_of(self, demand: Distribution) -> Ints:
        return demand.reach(tuning.COARSE_TAIL if self.many else tuning.FINE_TAIL)

    def _take_orders(self, now: Situation) -> None:
        """A period with open orders is a kind of its own, after the usual ones."""
        self._orders, self._ordered_period, self._ordered = now.open_orders, now.period, list[Kind]()
        if now.open_orders is not None:
            usual = self._usual[self.row_of_kind[self.demand.kind_of(now.period)]]
            demand = now.with_orders(usual.demand, self.chains.emission_face)
            self._ordered.append(Kind(demand, self._top_of(demand), now.dues))

    def _lay_out(self, now: Situation, effort: float, fills: Fills) -> None:
        self._top = top = np.zeros(len(now.faces), dtype=np.int64)
        kinds = self._usual + self._ordered
        np.maximum.at(top, self.chains.emission_face, np.max([kind.top for kind in kinds], axis=0))
        fill_to = self._sensible_fill(now, top) if fills is Fills.SENSIBLE else now.faces.fill_to
        self.trimmed = bool(np.any(fill_to < now.faces.fill_to))
        partly = now.fills_partly & (fills is not Fills.WHOLE)
        self.grid = grid = self._grid(now, fill_to, top, effort * now.share, partly)
        self._listed, self._settings = self._list(self._usual), (effort, fills)
        self.tables = self._tables()
        self.effort = self.states * grid.cells * (np.minimum(top // grid.step, grid.cells) + CELL_EFFORT + self.states)

    def on_another_grid(self, now: Situation, effort: float) -> Self:
        """The same demand, on a grid that leaves out no level."""
        other = copy.copy(self)
        other._lay_out(now, effort, Fills.ANY)
        return other

    def for_orders_of(self, now: Situation) -> Self:
        """For a later period that it covers. The grid is kept, unless those orders could lead off it."""
        if now.open_orders is None or (now.open_orders is self._orders and now.period == self._ordered_period):
            return self
        other = copy.copy(self)
        other._take_orders(now)
        if (self.trimmed or now.faces.backlog) and np.any(now.open_orders > self._top):
            other._lay_out(now, *self._settings)
        else:
            other.tables = other._tables()
        return other

    def _for_each(self, work: Callable[[Any], Any], pieces: Sequence[Any]) -> list[Any]:
        return on_all_cores(work, pieces) if len(self.chains.emission_face) > 2_000 else list(map(work, pieces))

    def covers(self, now: Situation, periods: range) -> bool:
        if now.demand is not self.demand or any(self.demand.kind_of(each) not in self.row_of_kind for each in periods):
            return False
        may_change = now.faces.work_varies and self._settings[1] is not Fills.WHOLE
        return not (may_change and np.any(now.fills_partly > self.grid.partly))

    def kinds(self, periods: range) -> Ints:
        rows = np.array([self.row_of_kind[self.demand.kind_of(period)] for period in periods])
        if self._ordered and periods.start == self._ordered_period:
            rows[0] = len(self._usual)
        return rows

    def price_chances(self, now: Situation, periods: int) -> Floats:
        return self.chains.price_chances(now.period, now.memory, periods, now.orders_known)

    def phases(self, periods: range) -> Ints:
        return np.array([self.demand.timeline.phase(period) for period in periods])

    def _sensible_fill(self, now: Situation, top: Ints) -> Ints:
        """Past a few economic order quantities, and past the stock whose last unit costs more to hold than to lack."""
        faces = now.faces
        if not faces.fills_partly.any():
            return faces.fill_to
        holding = faces.rates.holding * now.timeline.mean_dues.held
        periods = np.maximum(now.usual_demand, 1e-9) / np.maximum(holding, 1e-100)
        paying = np.maximum(3 * np.sqrt(2 * faces.rates.restock * periods), faces.rates.bulk_pick * periods)
        sensible = np.maximum(paying + 2 * (top + faces.pack_size), tuning.FEWEST_CELLS)
        return np.where(faces.fills_partly, np.minimum(sensible, faces.fill_to), faces.fill_to).astype(np.int64)

    def most_moved(self, now: Situation) -> Ints:
        """What a restock can move now without leaving the grid. One that may stop short also keeps to the shift."""
        most, grid, faces = now.quantity, self.grid, now.faces
        if self.trimmed:
            on_grid = np.minimum(most, rules.in_whole_packs(grid.fill_to - now.stock.level, grid.pack_size))
            most = np.where(grid.fill_to < faces.fill_to, on_grid, most)
        return now.within_the_shift(most, grid.partly)

    def _grid(self, now: Situation, fill_to: Ints, top: Ints, effort: float, partly: Flags) -> Grid:
        """A cell for every level, but for the faces that are too wide for that within the effort."""
        faces, level = now.faces, now.stock.level
        restocked = level + now.quantity * (fill_to == faces.fill_to)  # Several faces can take more than fill_to.
        height = np.maximum(np.maximum(fill_to, restocked), 1)
        level = now.stock.doubt.booked.lowest if now.stock.doubt else level
        owed = np.minimum((1 if self.many else 3) * top, 4 * height + 100)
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
        return Grid(
            step, below, cells, fill_to, faces.pack_size, faces.rates, faces.slots, partly, faces.late, faces.count_sd
        )

    def _list(self, kinds: Sequence[Kind]) -> Tables:
        step, cells = (column[self.chains.emission_face] for column in (self.grid.step, self.grid.cells))
        lengths = np.array([np.minimum(kind.top // step + 1, cells) + 1 for kind in kinds])
        first = offsets_of(lengths.ravel())[np.arange(len(kinds))[:, None] * len(step) + np.arange(len(step) + 1)]
        chances, whole = np.zeros(first[-1, -1]), np.ones(len(step))

        def add(row: int) -> None:
            demand = kinds[row].demand
            demand.add_chances(Listing(demand.rows, step, first[row, :-1], lengths[row], whole), chances)

        self._for_each(add, range(len(kinds)))
        means, dues = np.array([kind.demand.mean for kind in kinds]), np.array([kind.dues for kind in kinds])
        return Tables(first, chances, means, dues)

    def _tables(self) -> Tables:
        if not self._ordered:
            return self._listed
        more = self._list(self._ordered)
        more = more._replace(first_entry=more.first_entry + len(self._listed.chances))
        return Tables._make(np.concatenate(pair) for pair in zip(self._listed, more, strict=True))

    def pieces(self, rows: Ints, periods: int) -> list[Ints]:
        """Places among these rows. They follow from the effort alone, so sums are the same on any number of cores.

        Faces of one shape come together, since they share their tables and the processor foresees their loops' ends.
        """
        total = (effort := self.effort[rows]).sum()
        count = int(np.clip(total * periods // tuning.EFFORT_IN_A_PIECE, 1, tuning.MOST_PIECES))
        count += count % 2 * (count > 1)  # Two cores then get as many.
        piece = np.minimum(np.cumsum(effort) * count // max(total, 1), count - 1)
        order = np.lexsort((self.grid.cells[rows], self.states[rows], piece))
        return np.split(order, np.flatnonzero(np.diff(piece)) + 1)
