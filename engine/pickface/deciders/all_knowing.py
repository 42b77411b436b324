"""The plan of someone who sees a whole run's demand: a floor under every other decider."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pickface.deciders.protocol import Decision
from pickface.deciders.stochastic_program.arcs import list_arcs
from pickface.deciders.stochastic_program.program import Program, Solution
from pickface.deciders.stochastic_program.search import solve
from pickface.demand.trees.tree import path_tree
from pickface.notes import Note
from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Ints, expand
from pickface.runtime.deadline import Deadline, Report, best_by
from pickface.runtime.errors import refuse
from pickface.runtime.notices import Notice
from pickface.site.labour import Shift
from pickface.site.situation import Situation

KIND = "all_knowing"


class Plan(NamedTuple):
    quantities: Ints  # By period and face.
    flex: Ints  # By period.
    notices: list[Notice]


class AllKnowingDecider:
    def __init__(self, path: Ints) -> None:
        self.path = path
        self.plan: Plan | None = None

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        def search(report: Report[Plan]) -> None:
            tree, shifts = path_tree(self.path).starting_in(0, now.timeline), now.crew.over(0, len(self.path))
            options = _SmallerRestocks(now, self.path, shifts) if now.faces.fills_partly.any() else None
            program = Program(list_arcs(now.faces, now.stock, tree, options=options), tree, shifts)

            def report_plan(found: Solution) -> None:
                notices = [] if found.proven else [*found.notices, Note.FLOOR_UNPROVEN.notice()]
                report(Plan(program.quantities(found.restocks), program.flex(found.restocks), notices))

            solve(program, 0.0, deadline, report_plan)

        self.plan = self.plan or best_by(deadline, search)
        if self.plan is None:
            raise refuse("deciders", "all_knowing found no plan within its time_limit. Raise that, or use fewer days")
        quantities, flex, notices = self.plan
        outsized = (now.outsized & ~now.faces.fills_partly).any()
        notices = [*notices, *[Note.FLOOR_FILLS_UP.notice()] * bool(outsized)]
        return Decision(KIND, quantities[now.period], hires={0: int(flex[now.period])}, notices=notices)


class _SmallerRestocks:
    """The quantities that a best plan may need at faces with a holding cost.

    Moving a pack from one restock to the next changes the cost at a constant rate until some period's closing stock
    passes zero. So some best plan fills up, or brings what lasts to the end of some period, rounded up or down.
    """

    def __init__(self, now: Situation, path: Ints, shifts: Sequence[Shift]) -> None:
        self.faces, self.path, self.day = (faces := now.faces), path, now.timeline.periods_in(1)
        self.ample = [shift.staff_work >= faces.work.sum() and not faces.work_varies for shift in shifts]

    def __call__(self, period: int, face: Ints, level: Ints, full: Ints) -> tuple[Ints, Ints, Flags]:
        faces = self.faces
        # A restock that this period does not need is better done in the next, if it is sure of labour then.
        needless = (
            faces.fills_partly[face] & (level >= self.path[period, face]) & all(self.ample[period + 1 : period + 2])
        )
        needed = np.vstack([0 * self.path[0], np.cumsum(self.path[period:], axis=0)])
        # Without a backlog, a unit is not worth holding for longer than it would cost to lack it.
        useful = np.where(faces.backlog, np.inf, faces.rates.bulk_pick / np.maximum(faces.rates.holding, 1e-100)) + 2
        reachable = np.minimum(
            (needed < faces.fill_to).sum(axis=0) + 1, np.minimum(useful * self.day, len(needed))
        ).astype(int)
        counts = reachable[face] * (faces.fills_partly[face] & (full > 0) & ~needless)
        if counts.sum() > limits.TREE_LINKS:
            raise refuse("deciders", "With these holding costs all_knowing has too many plans to list. Use fewer days")
        state, periods = expand(counts)
        lacking, pack = needed[periods, face[state]] - level[state], faces.pack_size[face[state]]
        rounded = [np.clip(packs * pack, pack, full[state]) for packs in (lacking // pack, -(-lacking // pack))]
        return np.tile(state, 2), np.concatenate(rounded), needless
