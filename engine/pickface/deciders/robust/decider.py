"""The robust decider. Which faces are restocked in which period is fixed in advance; only the quantities adapt."""

import functools
from dataclasses import replace

import numpy as np

from pickface.deciders.protocol import Decision
from pickface.deciders.robust import worst_case
from pickface.deciders.robust.sets import Box, Uncertainty, box_of, enough_stock, face_set, shrunk
from pickface.deciders.rules import cheapest_now
from pickface.deciders.stochastic_program.columns import Columns, pick_one_each
from pickface.deciders.stochastic_program.highs import SolverError
from pickface.deciders.stochastic_program.node_labour import NodeLabour
from pickface.demand.trees.tree import path_tree
from pickface.notes import Note
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.cores import on_all_cores
from pickface.runtime.deadline import Deadline, Report, best_by
from pickface.site import rules
from pickface.site.allocator import allocate
from pickface.site.costs import total as total_of
from pickface.site.faces import Stock
from pickface.site.labour import Shift
from pickface.site.situation import Situation
from pickface.tuning import solvers as tuning

KIND = "robust"


class RobustDecider:
    def __init__(self, uncertainty: Uncertainty, gap: float) -> None:
        self.uncertainty, self.gap, self.periods = uncertainty, gap, np.arange(uncertainty.horizon)
        self.schedules = np.arange(2**uncertainty.horizon)[:, None] >> self.periods & 1 > 0

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        in_hand = replace(cheapest_now(KIND, now), termination="time_limit", horizon=len(self.periods))
        found = best_by(deadline, functools.partial(self._search, now, deadline, in_hand))
        return found or replace(in_hand, notices=[Note.ROBUST_OUT_OF_TIME.notice()])

    def _search(self, now: Situation, deadline: Deadline, in_hand: Decision, report: Report[Decision]) -> None:
        box = box_of(now, self.uncertainty)
        found = on_all_cores(lambda face: self._worst_cases(now, face, box), range(len(now.faces)))
        costs, exact = np.array([each for each, _ in found]), all(each for _, each in found)
        shifts, work = now.crew.over(now.period, len(self.periods)), now.faces.work
        notes = [Note.ROBUST_BOUNDED] * (not exact) + [Note.ROBUST_IN_ADVANCE] * now.orders_known
        in_hand = replace(in_hand, notices=[note.notice() for note in notes])
        labour = NodeLabour(path_tree(box.centre), shifts)

        def decision(chosen: Ints) -> Decision:
            restocks = self.schedules[chosen]
            flex, spare = labour.flex_for(work @ restocks), labour.spare_beside(work @ restocks)
            objective = float(costs[np.arange(len(chosen)), chosen].sum() + labour.shift.employment(flex).sum())
            saving = np.where(now.quantity > 0, self._saving(costs, chosen, spare >= work[:, None]), 0)
            quantity = now.quantity * restocks[:, 0]
            return replace(in_hand, quantity=quantity, saving=saving, objective=objective, hires={0: int(flex[0])})

        report(best := decision(self._period_by_period(costs, shifts, work, labour.wage_shares())))
        kept = [np.flatnonzero(each) for each in self._undominated(costs)]
        kept = [each[np.lexsort((-each, mine[each].round(9)))] for each, mine in zip(kept, costs, strict=True)]
        columns = [Columns(mine[each], self.schedules[each]) for each, mine in zip(kept, costs, strict=True)]
        try:
            picked = pick_one_each(columns, work, path_tree(box.centre), shifts, self.gap, deadline)
        except SolverError as error:
            report(replace(best, termination="heuristic", notices=[*best.notices, error.notice]))
            return
        if picked:
            better = decision(np.array([each[place] for each, place in zip(kept, picked.places, strict=True)]))
            best = min(better, best, key=lambda each: each.objective or 0)
            report(
                replace(best, termination="time_limit" if not picked.proven else "optimal" if exact else "heuristic")
            )

    def _saving(self, costs: Floats, chosen: Ints, spare: Flags) -> Floats:
        """Of a restock now, if later each face may use its own labour in this plan and any that is spare."""
        allowed = chosen | 1 | spare @ 2**self.periods
        possible = np.where(np.arange(len(self.schedules)) & ~allowed[:, None], np.inf, costs)
        return possible[:, ::2].min(axis=1) - possible[:, 1::2].min(axis=1)

    def _worst_cases(self, now: Situation, face: int, box: Box) -> tuple[Floats, bool]:
        """Of each schedule; infinite for those that restock now where that cannot be done."""
        faces, level, quantity = now.faces, int(now.stock.level[face]), int(now.quantity[face])
        low, centre, high = shrunk(Box(*(column[:, face] for column in box)), self.uncertainty.size)
        if np.array_equal(low, high):
            worst, exact = self._on_one_path(now, face, centre), True
        else:
            most = enough_stock(now, face, box)
            fill_to, waiting, restocked = (
                min(int(each), most) for each in (faces.fill_to[face], level, level + quantity)
            )
            effort = tuning.ROBUST_EFFORT / (len(faces) * len(self.schedules))
            problem = face_set(now, face, box, self.uncertainty, max(fill_to, restocked), effort)
            worst, exact = (
                worst_case.of_schedules(problem, worst_case.refill_of(now, face, fill_to), waiting, restocked),
                problem.exact,
            )
        worst[1::2] += now.restock_cost[face] if quantity else np.inf
        return np.where(self.schedules.any(axis=1) & (faces.capacity[face] == 0), np.inf, worst), exact

    def _on_one_path(self, now: Situation, face: int, demands: Ints) -> Floats:
        alone, total = now.faces.take(np.array([face])), np.zeros(len(self.schedules))
        stock = Stock(np.full(len(total), now.stock.level[face]))
        for period, demand in enumerate(demands):
            quantity = self.schedules[:, period] * (
                rules.restock_quantity(alone, stock) if period else now.quantity[face]
            )
            total += bool(period) * rules.restock_cost(alone, stock, quantity)
            total += total_of(
                rules.pick_costs(alone, stock.level + quantity, demand, now.timeline.charges(now.period + period))
            )
            stock = Stock(rules.next_level(alone, stock.level + quantity, demand))
        return total

    def _undominated(self, costs: Floats) -> Flags:
        """A schedule is of no use if one with only some of its restocks is as cheap."""
        least, beaten = costs.copy(), np.full(costs.shape, np.inf)
        for period in self.periods:
            with_it = np.flatnonzero(self.schedules[:, period])
            beaten[:, with_it] = np.minimum(beaten[:, with_it], least[:, with_it - 2**period])
            least = np.minimum(least, beaten)
        return costs < beaten * (1 - 1e-12)

    def _period_by_period(self, costs: Floats, shifts: list[Shift], work: Floats, flex_costs: Floats) -> Ints:
        """A feasible plan: each period's labour goes to the faces that would save most if later labour were free."""
        chosen, faces = np.zeros(len(costs), dtype=np.int64), np.arange(len(costs))[:, None]
        for period, shift in enumerate(shifts):
            later = chosen[:, None] + np.arange(0, len(self.schedules), 2 ** (period + 1))
            saving = costs[faces, later].min(axis=1) - costs[faces, later + 2**period].min(axis=1)
            room = shift._replace(flex_cost=flex_costs[period])
            chosen += 2**period * allocate(room, work, np.where(saving > 1e-9, saving, 0))
        return chosen
