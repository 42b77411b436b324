"""The stochastic program: the least expected cost on a scenario tree, of which only the root is carried out."""

from dataclasses import replace

import numpy as np

from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.deciders.protocol import Decision
from pickface.deciders.rules import cheapest_now
from pickface.deciders.stochastic_program.arcs import list_arcs
from pickface.deciders.stochastic_program.hedging import hedge
from pickface.deciders.stochastic_program.program import Program, Solution
from pickface.deciders.stochastic_program.search import solve
from pickface.deciders.stochastic_program.settings import TreeSettings
from pickface.deciders.stochastic_program.size import check_links, count_links, may_be_too_large
from pickface.demand.trees.tree import ScenarioTree
from pickface.notes import Note
from pickface.runtime.deadline import Deadline, Report, best_by
from pickface.site.labour import wages_of
from pickface.site.situation import Situation

KIND = "stochastic_program"


class TreeDecider:
    def __init__(self, settings: TreeSettings, hedging: bool) -> None:
        self.settings, self.hedging = settings, hedging
        self.lookahead = LookaheadDecider(None if settings.end_values else 1, explaining=False)

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        settings, tree_rng, end_values = self.settings, rng.spawn(1)[0], None
        ready = settings.given and settings.tree_for(now, tree_rng)
        periods = len(ready.layers if ready else settings.branching)
        shifts = now.crew.over(now.period, periods)

        def draw(report: Report[ScenarioTree]) -> None:
            tree = settings.tree_for(now, tree_rng)
            check_links(count_links(now.faces, now.stock, tree))
            report(tree)

        if ready:
            now = now.expecting(ready.first_period())
            first = cheapest_now(KIND, now)
        else:
            if may_be_too_large(now.faces, settings.branching):  # Then it is refused before the other work.
                ready = best_by(deadline.share(1 / 3), draw)
            first, end_values = self.lookahead.first_plan(now, periods, deadline.share(1 / 3))
        wages = wages_of(shifts)
        in_hand = replace(
            first, kind=KIND, termination="time_limit", horizon=periods, bound=wages, period_demand=now.period_demand
        )

        def search(report: Report[Decision]) -> None:
            tree = ready or settings.tree_for(now, tree_rng)
            closing = end_values.at(tree.layers[-1]) if end_values and settings.end_values else None
            program = Program(list_arcs(now.faces, now.stock, tree, closing), tree, shifts)

            def report_root(solution: Solution) -> None:
                report(
                    replace(
                        in_hand,
                        quantity=now.quantity * solution.restocks[0],
                        termination="optimal" if solution.proven else "heuristic",
                        saving=program.root_saving(solution.restocks),
                        hires={0: int(program.flex(solution.restocks)[0])},
                        objective=solution.objective,
                        bound=solution.bound,
                        period_demand=None,
                        notices=list(solution.notices),
                    )
                )

            if self.hedging:
                hedge(program, tree, settings.gap, deadline, report_root, first.quantity > 0)
            else:
                solve(program, settings.gap, deadline, report_root, first.quantity > 0)

        found = None if deadline.passed else best_by(deadline, search)
        if found is None:
            return replace(in_hand, notices=[Note.TREE_OUT_OF_TIME.notice()])
        hurried = deadline.passed and found.termination != "optimal"
        return replace(
            found, termination="time_limit" if hurried else found.termination, period_demand=now.period_demand
        )
