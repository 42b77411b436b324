"""Solving a program: prices first, then HiGHS on the arcs that they leave undecided."""

from dataclasses import replace

from pickface.deciders.stochastic_program.flows import Flows, Outcome
from pickface.deciders.stochastic_program.highs import SolverError
from pickface.deciders.stochastic_program.milp import solve_milp
from pickface.deciders.stochastic_program.pricing import find_prices, undecided_arcs, within
from pickface.deciders.stochastic_program.program import Program, Solution
from pickface.runtime.arrays import Flags
from pickface.runtime.deadline import Deadline, Report
from pickface.tuning import solvers as tuning


def solve(
    whole: Program, gap: float, deadline: Deadline, report: Report[Solution], first_root: Flags | None = None
) -> Solution:
    """Report each better plan or bound as it is found, and return the last."""
    program = whole.without_useless_restocks()
    priced = find_prices(program, gap, deadline, first_root)
    proven, bound = within(gap, priced.objective, priced.bound), min(priced.bound, priced.objective)
    best = Solution(priced.restocks, priced.objective, bound, proven)
    report(best)

    def on_outcome(outcome: Outcome) -> None:
        nonlocal best
        if outcome.restocks is not None and (cost := program.cost(outcome.restocks)) < best.objective:
            best = replace(best, restocks=outcome.restocks, objective=cost)
        best = replace(best, bound=min(max(best.bound, outcome.bound), best.objective), proven=outcome.proven)
        if program.shift.rounded_off.any() or program.labour.shared:  # HiGHS's flex work is not rounded down.
            best = replace(best, proven=outcome.proven and within(gap + 1e-6, best.objective, best.bound))
        report(best)

    if not proven and not deadline.passed:
        flows = Flows(program, undecided_arcs(program, priced))
        if len(flows.arcs.cost) <= tuning.MOST_SOLVER_ARCS:
            try:
                solve_milp(flows, best.restocks, gap, deadline, on_outcome)
            except SolverError as error:  # A bound from a solve that failed is not to be trusted.
                report(best := replace(best, bound=min(bound, best.objective), notices=(error.notice,)))
    return best
