"""The plan of someone who sees a whole run's demand: a floor under every other decider."""

import numpy as np

from pickface.arrays import Ints
from pickface.deadline import Deadline, Report, best_by
from pickface.deciders.protocol import Decision
from pickface.deciders.stochastic_program.arcs import list_arcs
from pickface.deciders.stochastic_program.program import Program, Solution
from pickface.deciders.stochastic_program.search import solve
from pickface.errors import refuse
from pickface.scenarios.tree import path_tree
from pickface.site import Morning

KIND = "all_knowing"
UNPROVEN = "all_knowing ran out of time before it had proven its plan the best, so it may not be a floor."


class AllKnowingDecider:
    def __init__(self, path: Ints) -> None:
        self.path = path
        self.solution: Solution | None = None

    def decide(self, morning: Morning, deadline: Deadline, rng: np.random.Generator) -> Decision:
        def search(report: Report[Solution]) -> None:
            tree = path_tree(self.path)
            arcs = list_arcs(morning.faces, morning.stock, tree)
            solve(Program(arcs, tree, morning.crew.over(0, len(self.path))), 0.0, deadline, report)

        self.solution = self.solution or best_by(deadline, search)
        if self.solution is None:
            raise refuse("deciders", "all_knowing found no plan within its time_limit. Raise that, or use fewer days")
        quantity = morning.quantity * self.solution.restocks[morning.day]
        return Decision(KIND, quantity, warnings=[] if self.solution.proven else [UNPROVEN])
