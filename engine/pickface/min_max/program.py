"""The method `stochastic_program` for min/max levels: the tree, the crew and the time limit."""

from dataclasses import replace

import numpy as np

from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.deciders.stochastic_program.columns import pick_one_each
from pickface.deciders.stochastic_program.settings import TreeSettings
from pickface.min_max.heuristic import heuristic_reorder_below
from pickface.min_max.on_tree import candidates_of
from pickface.min_max.outcome import Outcome
from pickface.notes import Note
from pickface.runtime.deadline import Deadline, Report, best_by
from pickface.site.crew_search import cheapest_size
from pickface.site.situation import Situation


def program_levels(
    now: Situation, settings: TreeSettings, optimize_staff: bool, deadline: Deadline, rng: np.random.Generator
) -> Outcome:
    usual, crew, work = heuristic_reorder_below(now), now.crew, now.faces.full_work
    enough, none_late = crew.enough_for(work.sum()), np.zeros(len(usual), dtype=bool)

    def search(report: Report[Outcome]) -> None:
        end_value, staffed = None, replace(now, crews=(crew.sized(enough),)) if optimize_staff else now
        tree = settings.tree_for(now, rng)
        if settings.end_values and not settings.given:
            _, values = LookaheadDecider(None, explaining=False).first_plan(staffed, len(tree.layers), deadline)
            end_value = values.at(tree.layers[-1])
        candidates = [candidates_of(staffed, face, tree, end_value, level) for face, level in enumerate(usual)]
        columns, least = [each.columns for each in candidates], np.inf

        def cost_with(staff: int | None) -> float:
            nonlocal least
            sized = crew.sized(staff)
            share = deadline if staff is None else deadline.share(1 / 3)
            chosen = pick_one_each(columns, work, tree, sized.over(0, len(tree.layers)), settings.gap, share)
            if chosen and chosen.objective < least:
                least, notices = chosen.objective, [] if chosen.proven else [Note.LEVELS_UNPROVEN.notice()]
                picked = zip(candidates, chosen.places, strict=True)
                reorder_below, fill_to = np.array(
                    [(each.reorder_below[at], each.fill_to[at]) for each, at in picked]
                ).T.copy()
                report(Outcome(reorder_below, fill_to, (sized,), none_late, None, least, notices))
            return chosen.objective if chosen else np.inf

        if optimize_staff:
            used = work @ np.array([each.restocks[0] for each in columns]) @ tree.node_probability
            cheapest_size(cost_with, crew.enough_in_all(used / len(tree.layers)), enough)
        else:
            cost_with(None)

    stand_in = Outcome(usual, now.faces.fill_to, (crew,), none_late, notices=[Note.LEVELS_NOT_FOUND.notice()])
    return best_by(deadline, search) or stand_in
