"""What a crew costs on a scenario tree: the thesis's way.

With staff as a variable the relaxation hires fractions of a worker and closes slowly, so sizes are solved one by one.
"""

from dataclasses import replace

import numpy as np

from pickface.deciders.protocol import Decision
from pickface.deciders.stochastic_program.arcs import list_arcs
from pickface.deciders.stochastic_program.program import Program, Solution
from pickface.deciders.stochastic_program.search import solve
from pickface.notes import Note
from pickface.questions.crew.tried import Tried
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.deadline import Deadline, Report, best_by
from pickface.schema.staffing import StaffingRequest
from pickface.simulator.running import FIGURES, Carried, live_through
from pickface.site.labour import Crew
from pickface.site.situation import Situation
from pickface.tuning import levels as tuning


class TreeCosts:
    def __init__(self, request: StaffingRequest, now: Situation, seed: int, deadline: Deadline) -> None:
        self.now, self.gap, self.deadline = now, request.gap, deadline
        self.tree = now.sample_tree(request.full_branching, request.sampling, np.random.default_rng(seed))
        self.arcs = list_arcs(now.faces, now.stock, self.tree)
        self.notices = [Note.CREW_FOR_THESE_DAYS.notice()]

    def tried(self, crew: Crew) -> Tried:
        program = Program(self.arcs, self.tree, crew.over(0, len(self.tree.layers)))
        deadline = self.deadline.share(tuning.SHARE_OF_TIME_LEFT)

        def search(report: Report[Solution]) -> None:
            solve(program, self.gap, deadline, report)

        solution = best_by(deadline, search) or solve(program, self.gap, Deadline(0), lambda _: None)
        self.notices += solution.notices
        if not (solution.proven or solution.notices):
            gap = 1 - solution.bound / solution.objective
            self.notices.append(Note.CREW_UNPROVEN.notice(staff=crew.size, gap=gap))
        return Tried(crew.size, self._expected_figures(crew, solution.restocks, program.flex(solution.restocks))[None])

    def _expected_figures(self, crew: Crew, restocks: Flags, flex: Ints) -> Floats:
        carried, total = [Carried(self.now.stock, (crew,))], np.zeros(len(FIGURES) - 1)
        for period, layer in enumerate(self.tree.layers):
            situations, carried = [each.into(replace(self.now, period=period)) for each in carried], []
            for parent, chance, demand in zip(layer.parent, layer.probability, layer.demand, strict=True):
                now, node = situations[parent], self.tree.first_node[period] + parent
                figures, after = live_through(
                    now, Decision("", now.quantity * restocks[node], hires={0: flex[node]}), demand
                )
                total += chance * np.array(figures)
                carried.append(after)
        return total
