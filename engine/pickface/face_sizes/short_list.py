"""From prices to one size for each face. Most take their best at those prices; the solver settles the close calls."""

from typing import NamedTuple

import numpy as np
from highspy import HighsModelStatus
from scipy import sparse

from pickface.deciders.stochastic_program import highs
from pickface.face_sizes.grids import Grids
from pickface.face_sizes.labour import Labour, Ladder
from pickface.face_sizes.prices import SOLVER_SECONDS, Priced, ShortError, priced
from pickface.face_sizes.room import Options, Room
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of, sum_by
from pickface.tuning import face_sizes as tuning

LONGEST_LIST = 100_000
ENDINGS = HighsModelStatus.kInfeasible, HighsModelStatus.kSolutionLimit


class Choice(NamedTuple):
    sizes: Options  # One for each face.
    cost: float  # With the changes'.
    bound: float
    prices: Floats  # Of labour.


def _lowest(regret: Floats, among: Flags, most: int) -> Ints:
    rows = np.flatnonzero(among)
    return rows if len(rows) <= most else rows[np.argpartition(regret[rows], most)[:most]]


def best_sizes(room: Room, options: Options, grids: Grids, labour: Labour, found: Priced, scale: float) -> Choice:
    """An option's regret is how far its priced cost is above its face's best. A plan with it is that far above the
    prices' bound, so the options that are left out of the list leave the solver's bound valid up to their regret.
    """
    value, first = priced(options, found.table, found.prices), offsets_of(np.bincount(options.face))[:-1]
    regret, most = value - np.minimum.reduceat(value, first)[options.face], tuning.SHORT_LIST
    while True:
        left = found.gainful.copy()
        left[found.mixed] = False
        kept = _lowest(regret, left & ~options.changed, most // 4 * room.few_changes)
        rows = np.unique(np.concatenate([found.mixed, _lowest(regret, left, most), kept]))
        left[rows] = False
        if choice := _ShortList(room, options.take(rows), grids, labour, found, scale).best():
            beyond = found.bound + regret[left].min(initial=np.inf)
            return choice._replace(bound=max(found.bound, min(choice.bound, beyond)))
        if not left.any() or most > LONGEST_LIST:
            raise ShortError(np.zeros(len(room.supplies)))
        most *= 4


class _ShortList:
    """A variable for each option of the faces that have several, and one for what each crew's limit adds to the cost.

    That is at least what any table's prices show. Each plan that is found adds the tables that cost it exactly.
    """

    def __init__(self, room: Room, options: Options, grids: Grids, labour: Labour, found: Priced, scale: float) -> None:
        self.room, self.options, self.labour, self.gap, self.scale = room, options, labour, found.gap, scale
        self.crew, self.share = grids.long_run.faces.crew[options.face], grids.effort.gap / 10
        self.ladder = Ladder(grids.costing(options), labour, [found.table.prices])
        has_choice = np.bincount(options.face)[options.face] > 1
        self.open, self.fixed = np.flatnonzero(has_choice), np.flatnonzero(~has_choice)
        self.spare = room.supplies + room.slack / 2 - room.uses(options.take(self.fixed)).sum(axis=1)

    def best(self) -> Choice | None:
        best, bound, options = None, -np.inf, self.options
        for _ in range(tuning.MOST_ROUNDS):
            if (solved := self._solve()) is None:
                break
            chosen, bound, tables = solved[0], max(bound, solved[1]), len(self.ladder.tables)
            if (excess := self.room.excess(sizes := options.take(chosen))).any():  # Within the solver's tolerance.
                self.spare -= 4 * excess
                continue
            cost, prices = self.ladder.cost_of(chosen, self.crew[chosen], self.share)
            cost += self.room.change_cost * sizes.changed.sum()
            best = best if best and best.cost <= cost else Choice(sizes, cost, bound, prices)
            if best.cost - bound <= self.gap or len(self.ladder.tables) == tables:
                break
        return best and best._replace(bound=bound)

    def _priced(self) -> tuple[Floats, Floats]:
        """By table: each open option's priced cost above its face's least, and by crew all the rest of the cost."""
        options, tables, crews = self.options, self.ladder.tables, len(self.labour.staff)
        values = np.array([table.cost + table.prices[self.crew] * table.work for table in tables])
        values += self.room.change_cost * options.changed
        first = offsets_of(np.bincount(options.face))[:-1]
        least = np.minimum.reduceat(values, first, axis=1)
        rest = [
            sum_by(self.crew[first], own, crews) - self.labour.worth(table.prices)
            for own, table in zip(least, tables, strict=True)
        ]
        return (values - least[:, options.face])[:, self.open], np.array(rest)

    def _solve(self) -> tuple[Ints, float] | None:
        """The chosen options, and a bound for the list."""
        room, count, crews, (above, rest) = self.room, len(self.open), len(self.labour.staff), self._priced()
        faces, face = np.unique(self.options.face[self.open], return_inverse=True)
        above, columns = np.minimum(above / self.scale, highs.LARGEST), np.arange(count)
        one_each = sparse.csc_array((np.ones(count), (face, columns)), (len(faces), count))
        uses = sparse.diags_array(1 / room.measures) @ room.uses(self.options.take(self.open))
        cuts = [
            [
                sparse.csc_array((own - above[0], (self.crew[self.open], columns)), (crews, count)),
                -sparse.eye_array(crews),
            ]
            for own in above
        ]
        matrix = sparse.block_array([[one_each, None], [uses, None], *cuts], format="csc")
        most = np.concatenate([np.ones(len(faces)), self.spare / room.measures, (rest[0] - rest).ravel() / self.scale])
        least = np.where(np.arange(len(most)) < len(faces), 1, -np.inf)
        whole = np.arange(count + crews) < count
        model = highs.model_of(
            np.append(above[0], np.ones(crews)), matrix, (least, most), np.where(whole, 1, np.inf), whole
        )
        limits = {
            "mip_abs_gap": self.gap / 2 / self.scale,
            "mip_max_nodes": tuning.NODES,
            "mip_feasibility_tolerance": 1e-8,
        }
        solver = highs.solver_with(highs.highs_options(0, SOLVER_SECONDS) | limits)
        highs.check(solver.passModel(model), "the short list")
        highs.run_apart(solver, *ENDINGS)
        if not (solution := solver.getSolution()).value_valid or solver.getModelStatus() == ENDINGS[0]:
            return None
        chosen = np.sort(np.concatenate([self.fixed, self.open[np.array(solution.col_value[:count]) > 0.5]]))
        proven = solver.getInfo().mip_dual_bound if count else solver.getObjectiveValue()
        return chosen, proven * self.scale + rest[0].sum()
