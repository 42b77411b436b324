"""Each face's grid of levels and its demand on that grid, from which its tables are built."""

import copy
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, Self

import numpy as np

from pickface.deciders.lookahead.chains import Chains
from pickface.deciders.lookahead.draws import DemandLists, draw_tables
from pickface.deciders.lookahead.grid import NEVER_FILLED, Grid
from pickface.deciders.lookahead.picks import pick_tables
from pickface.deciders.lookahead.restocks import restock_tables
from pickface.deciders.lookahead.sensible import sensible_fill
from pickface.demand.distribution import Distribution, Listing
from pickface.mdp.tables import Chain, Tables, width_for
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of, runs_at
from pickface.runtime.cores import on_all_cores
from pickface.site import rules
from pickface.site.situation import Situation
from pickface.timeline import DailyCharges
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
    charges: DailyCharges


def _until_landed(now: Situation, periods: range) -> range:
    """With the periods that the last one's restocks are for."""
    return range(periods.start, int(now.timeline.landing(periods.stop, now.faces.lead_time.max())))


class SiteModel:
    """Good for these periods of this demand model. `effort` caps the multiplications in a period of a pass."""

    def __init__(self, now: Situation, periods: range, effort: float, fills: Fills = Fills.ANY) -> None:
        faces, self.demand, self.all_rows = now.faces, now.demand, np.arange(len(now.faces))
        labour_binds = any(shift.most_work > 0 and shift.staff_work < now.most_work for shift in now.crew.week)
        # A day's flex workers are hired before its later waves' states are known, so these cannot set their prices.
        hires_ahead = now.timeline.in_waves and any(shift.max_flex for shift in now.crew.days)
        self.chains = chains = Chains(now.demand, faces, labour_binds and not hires_ahead)
        self.states = np.diff(chains.first_state)
        self.orders_known, self.share = now.orders_known, now.share
        self.many = self.states.sum() > tuning.MANY_STATES * now.share
        self._tail = tuning.COARSE_TAIL if self.many else tuning.FINE_TAIL
        self.awaiting = now.awaiting
        self._periods = _until_landed(now, periods)
        a_period_of = {self.demand.kind_of(period): period for period in self._periods}
        self.row_of_kind = {kind: row for row, kind in enumerate(a_period_of)}
        emissions = [chains.emissions(period) for period in a_period_of.values()]
        charges = map(now.timeline.charges, a_period_of.values())
        self._usual = list(map(Kind, emissions, self._for_each(self._top_of, emissions), charges))
        self._take_orders(now)
        self._lay_out(now, effort, fills)

    def _top_of(self, demand: Distribution) -> Ints:
        return demand.reach(self._tail)

    def _take_orders(self, now: Situation) -> None:
        """A period with open orders is a kind of its own, after the usual ones."""
        self._orders, self._ordered_period, self._ordered = now.open_orders, now.period, list[Kind]()
        if now.open_orders is not None:
            usual = self._usual[self.row_of_kind[self.demand.kind_of(now.period)]]
            demand = now.with_orders(usual.demand, self.chains.emission_face)
            self._ordered.append(Kind(demand, self._top_of(demand), now.charges))

    def _lay_out(self, now: Situation, effort: float, fills: Fills) -> None:
        self._top = top = np.zeros(len(now.faces), dtype=np.int64)
        kinds = self._usual + self._ordered
        np.maximum.at(top, self.chains.emission_face, np.max([kind.top for kind in kinds], axis=0))
        lead_demand = self._lead_demand(now)
        fill_to = sensible_fill(now, top, lead_demand, self._periods) if fills is Fills.SENSIBLE else now.faces.fill_to
        self.trimmed = bool(np.any(fill_to < now.faces.fill_to))
        partly = now.fills_partly & (fills is not Fills.WHOLE)
        self.grid = grid = self._grid(now, fill_to, top, lead_demand, effort * now.share, partly)
        self._listed, self._settings = self._list(self._usual), (effort, fills)
        self._add_orders()
        terms = np.maximum.reduceat(self.lists.length.max(axis=0), self.chains.first_emission[:-1])
        self.effort = self.states * grid.cells * (terms + CELL_EFFORT + self.states)
        self.effort *= tuning.KNOWN_ORDERS_EFFORT * (1 + 2 * partly) if now.orders_known else 1

    def on_another_grid(self, now: Situation, effort: float, tail: float | None = None) -> Self:
        """The same demand, on a grid that leaves out no level. It may be listed further, until `tail` remains."""
        other = copy.copy(self)
        if tail:
            other._tail = tail
            other._usual = [kind._replace(top=other._top_of(kind.demand)) for kind in self._usual]
        other._lay_out(now, effort, Fills.ANY)
        return other

    def stopping_short_of_a_backlog(self, now: Situation) -> Self:
        """A bound must also let a restock stop short where a later backlog could make it too long for any shift."""
        other, grid, most = copy.copy(self), self.grid, now.packs_in_a_shift
        deepest = (grid.faces.fill_to + grid.below * grid.step) // now.faces.pack_size
        other.grid = grid._replace(partly=grid.partly | (now.faces.backlog & (most >= 1) & (most < deepest)))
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
            other._add_orders()
        return other

    def _for_each(self, work: Callable[[Any], Any], pieces: Sequence[Any]) -> list[Any]:
        return on_all_cores(work, pieces) if len(self.chains.emission_face) > 2_000 else list(map(work, pieces))

    def covers(self, now: Situation, periods: range) -> bool:
        periods = _until_landed(now, periods)
        if now.demand is not self.demand or any(self.demand.kind_of(each) not in self.row_of_kind for each in periods):
            return False
        may_change = now.faces.work_varies and self._settings[1] is not Fills.WHOLE
        return not (may_change and np.any(now.fills_partly > self.grid.partly))

    def kinds(self, periods: range) -> tuple[Ints, Ints, Ints, Ints]:
        """By period: its phase, and its kind in the tables of draws, outcomes and moves."""
        kinds = np.array([self.row_of_kind[self.demand.kind_of(period)] for period in periods])
        if self._ordered and periods.start == self._ordered_period:
            kinds[0] = len(self._usual)
        phases = np.array([self.demand.timeline.phase(period) for period in periods])
        return phases, kinds, self._outcome_kind[kinds], np.zeros_like(kinds)

    def tables_of(self, rows: Ints, optimistic: bool = False) -> tuple[Grid, Tables]:
        """For one of the `pieces`, with its part of the grid. A small site's are kept for its later periods."""
        if optimistic or len(self.all_rows) > tuning.SAMPLED_FACES:
            return self._build_tables(rows, optimistic)
        if (key := rows.tobytes()) not in self._built:
            self._built[key] = self._build_tables(rows, False)
        return self._built[key]

    def _build_tables(self, rows: Ints, optimistic: bool) -> tuple[Grid, Tables]:
        grid, chains = self.grid.take(rows), self.chains
        width, states = width_for(grid.cells), chains.first_state[rows, None] + np.arange(self.states[rows[0]])
        first, emissions = runs_at(chains.first_emission, rows)
        row, own = np.repeat(np.arange(len(rows)), np.diff(first)), chains.emission[states]
        own += (first[:-1] - chains.first_emission[rows])[:, None]
        grouping = tuning.DEMAND_GROUP * (self.orders_known and self.many and not optimistic)
        draws = draw_tables(grid, self.lists, emissions, row, own, grouping, optimistic)
        count_sd = grid.faces.count_sd[:, None] * (self._counts_err and not optimistic)
        return grid, Tables(
            grid.cells,
            grid.step > 1,
            grid.faces.late,
            grid.slots.full,
            optimistic,
            Chain(chains.transitions, chains.first_transition[rows], chains.price_state[states]),
            draws,
            pick_tables(grid.as_columns(), width, draws, self._charges, count_sd, optimistic),
            *restock_tables(grid, width, optimistic),
        )

    def price_chances(self, now: Situation, periods: int) -> Floats:
        return self.chains.price_chances(now.period, now.memory, periods, now.orders_known)

    def _lead_demand(self, now: Situation) -> Ints:
        """The most that is expected from any period's restock until the end of the day on which it lands."""
        faces = now.faces
        if not faces.lead_time.any():
            return faces.lead_time
        first = self.chains.first_emission[:-1]
        means = np.array(
            [np.add.reduceat(kind.demand.mean, first) / np.diff(self.chains.first_emission) for kind in self._usual]
        )
        kinds = [self.row_of_kind[self.demand.kind_of(period)] for period in self._periods]
        so_far = np.cumsum(np.vstack([0 * means[0], means[kinds]]), axis=0)
        ends = np.minimum(
            np.arange(len(so_far))[:, None] + now.timeline.periods_in(1) * (faces.lead_time + 1), len(kinds)
        )
        units = np.max(np.take_along_axis(so_far, ends, axis=0) - so_far, axis=0) * (faces.lead_time > 0)
        return np.ceil(np.minimum(units, tuning.MOST_FILLS_AHEAD * faces.fill_to)).astype(np.int64)

    def most_moved(self, now: Situation) -> Ints:
        """What a restock can move now without leaving the grid. One that may stop short also keeps to the shift."""
        most, grid, faces = now.quantity, self.grid, now.faces
        if self.trimmed:
            on_grid = np.minimum(most, rules.in_whole_packs(grid.faces.fill_to - now.stock.position, faces.pack_size))
            most = np.where(grid.faces.fill_to < faces.fill_to, rules.allowed(on_grid, faces.least), most)
        return now.within_the_shift(most, grid.partly)

    def _grid(self, now: Situation, fill_to: Ints, top: Ints, lead_demand: Ints, effort: float, partly: Flags) -> Grid:
        """A cell for every level, but for the faces that are too wide for that within the effort."""
        faces, level = now.faces, now.stock.level
        # Several faces can take more than fill_to.
        restocked = now.stock.position + now.quantity * (fill_to == faces.fill_to)
        height = np.maximum(np.maximum(fill_to, restocked), 1)
        if not faces.backlog:  # See `lead_times.py`: a stock's equivalent can be more than the face holds.
            height += lead_demand * (fill_to == faces.fill_to)
        level = now.stock.uncertainty.booked.lowest if now.stock.uncertainty else level
        owed = np.minimum((1 if self.many else 3) * top, 4 * height + 100)
        depth = (np.maximum(-level, 0) + owed + lead_demand + faces.least) * faces.backlog
        for most in (2**power for power in range(tuning.MOST_CELLS.bit_length() - 1, 0, -1)):
            step = -(-(height + depth) // most)
            cells = (height + depth) // step
            if (
                most <= min(tuning.FEWEST_CELLS, tuning.ALL_CELLS * now.share // self.states.sum())
                or np.sum(self.states * cells * (np.minimum(top // step, cells) + CELL_EFFORT)) <= effort
            ):
                break
        below = -(-depth // step)
        cells, fill_to = below - (-height // step) + 1, np.where(faces.capacity > 0, fill_to, NEVER_FILLED)
        return Grid(step, below, cells, partly, faces.slots, faces.filling_to(fill_to))

    def _list(self, kinds: Sequence[Kind]) -> DemandLists:
        """The lists lie in the order in which the faces are solved, so that a pass reads its way through memory."""
        order = np.argsort(self._rank()[self.chains.emission_face], kind="stable")
        # Demand past a face's cells empties it, whatever its size. With emergencies its size still matters.
        longest = self.grid.cells * np.where(self.grid.faces.emergency_fill, tuning.LISTED_EMERGENCIES, 1)
        step, cells = (column[self.chains.emission_face[order]] for column in (self.grid.step, longest))
        lengths = np.array([np.minimum(kind.top[order] // step + 1, cells) + 1 for kind in kinds])
        ends, whole = offsets_of(lengths.ravel()), np.ones(len(step))
        first, chances = ends[:-1].reshape(lengths.shape), np.zeros(ends[-1])

        def add(row: int) -> None:
            kinds[row].demand.add_chances(Listing(order, step, first[row], lengths[row], whole), chances)

        self._for_each(add, range(len(kinds)))
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        return DemandLists(
            first.take(place, 1), lengths.take(place, 1), chances, np.array([kind.demand.mean for kind in kinds])
        )

    def _add_orders(self) -> None:
        self.lists, self._built = self._listed, dict[bytes, tuple[Grid, Tables]]()
        if self._ordered:
            more = self._list(self._ordered)
            more = more._replace(first=more.first + len(self._listed.chances))
            self.lists = DemandLists._make(np.concatenate(pair) for pair in zip(self._listed, more, strict=True))
        # With known orders, later periods take the books as right.
        self._counts_err = bool(self.grid.faces.count_sd.any()) and not self.orders_known
        charges = [kind.charges for kind in self._usual + self._ordered]
        distinct = charges if self._counts_err else list(dict.fromkeys(charges))
        self._charges = np.array(distinct, dtype=np.float64)
        self._outcome_kind = (
            np.arange(len(charges)) if self._counts_err else np.array(list(map(distinct.index, charges)))
        )

    def _rank(self) -> Ints:
        """Faces are solved in this order, so that those in one set of tables are about as wide."""
        return (2 * self._shape() + (self.grid.step > 1)) << 32 | self.grid.cells

    def _shape(self) -> Ints:
        """Only faces that are alike in this can share one set of tables."""
        return ((self.grid.faces.lead_time + self.awaiting) << 16) + 2 * self.states + self.grid.partly

    def pieces(self, rows: Ints, periods: int) -> list[Ints]:
        """Places among these rows, of faces that can share one set of tables.

        They follow from the faces alone, so sums are the same on any number of cores.
        """
        shape = self._shape()[rows]
        order = np.argsort(self._rank()[rows], kind="stable")
        effort, cells = (
            np.cumsum(each[rows[order]]) for each in (self.effort * periods, self.states * self.grid.cells)
        )
        count = int(np.clip(effort[-1] // tuning.EFFORT_IN_A_PIECE, 1, max(tuning.MOST_PIECES * self.share, 1)))
        count = max(count, effort[-1] // tuning.MOST_EFFORT_IN_A_PIECE, cells[-1] // tuning.CELLS_IN_A_PIECE)
        count += count % 2 * (count > 1)  # Two cores then get as many.
        piece = (effort - 1) // -(-effort[-1] // count)
        return np.split(order, np.flatnonzero(np.diff(piece) | np.diff(shape[order])) + 1)
