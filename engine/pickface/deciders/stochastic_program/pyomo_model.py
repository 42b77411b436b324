"""The flow form in Pyomo, a function for each of the warehouse's rules."""

import os
import threading
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo
from pyomo.common import dependencies
from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs

from pickface.deciders.stochastic_program import highs
from pickface.deciders.stochastic_program.flows import Flows, OnOutcome, Outcome
from pickface.runtime.arrays import Flags, Ints
from pickface.runtime.deadline import Deadline


def _take_own_lock() -> None:
    """All forks would share Pyomo's lock on the output, and one that is killed with it would block the others."""
    dependencies.capture_output_lock = threading.Lock()


os.register_at_fork(after_in_child=_take_own_lock)


def _grouped(keys: Ints, members: Iterable[int]) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for key, member in zip(keys.tolist(), members, strict=True):
        groups[key].append(int(member))
    return groups


def conserve_flow(model: pyo.ConcreteModel, flows: Flows) -> None:
    """A face leaves a state as often as it arrives there: flow out = flow in, or 1 at the root."""
    arcs = flows.arcs
    leaving, arriving = _grouped(arcs.state, range(len(arcs.cost))), _grouped(arcs.next_state, arcs.link_arc)
    model.conserve_flow = pyo.Constraint(
        range(len(arcs.node)),
        rule=lambda model, state: (
            sum(model.flow[arc] for arc in leaving[state])
            == (1 if arcs.node[state] == 0 else sum(model.flow[arc] for arc in arriving[state]))
        ),
    )


def restock_or_not(model: pyo.ConcreteModel, flows: Flows) -> None:
    """At a node a face is restocked wholly or not at all: the flow on its restocking arcs = its binary."""
    arcs_of = _grouped(flows.choice_of_arc, np.flatnonzero(flows.arcs.restocks))
    model.restock_or_not = pyo.Constraint(
        list(arcs_of),
        rule=lambda model, choice: sum(model.flow[arc] for arc in arcs_of[choice]) == model.restock[choice],
    )


def limit_labour(model: pyo.ConcreteModel, flows: Flows) -> None:
    """At each node: the work of the restocks and of their packs <= the staff's + a worker's * the day's flex."""
    program, choices_at = flows.program, _grouped(flows.choice_node, range(len(flows.choice_node)))
    work, staff_work, hired = (
        each.tolist() for each in (flows.choice_work, program.labour.staff_work, program.useful_work_per_worker)
    )
    hirer = program.labour.hirer.tolist()
    moving = np.flatnonzero(added := flows.arcs.added_work)
    moving_at = _grouped(flows.arcs.node[flows.arcs.state[moving]], moving)
    model.limit_labour = pyo.Constraint(
        list(choices_at),
        rule=lambda model, node: (
            sum(work[choice] * model.restock[choice] for choice in choices_at[node])
            + sum(float(added[arc]) * model.flow[arc] for arc in moving_at[node])
            <= staff_work[node] + hired[node] * model.flex[hirer[node]]
        ),
    )


def minimise_expected_cost(model: pyo.ConcreteModel, flows: Flows) -> None:
    """The arcs' costs, flex workers and wages."""
    program = flows.program
    on_arcs = pyo.quicksum(cost * model.flow[arc] for arc, cost in enumerate((flows.arcs.cost / flows.scale).tolist()))
    on_flex = pyo.quicksum(
        cost * model.flex[node] for node, cost in enumerate((program.flex_cost / flows.scale).tolist())
    )
    model.expected_cost = pyo.Objective(expr=on_arcs + on_flex + program.wages / flows.scale)


def build_model(flows: Flows) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.flow = pyo.Var(range(len(flows.arcs.cost)), bounds=(0, 1))
    model.restock = pyo.Var(range(len(flows.choice_node)), domain=pyo.Binary)
    most_flex = flows.program.shift.max_flex.tolist()
    model.flex = pyo.Var(range(len(most_flex)), domain=pyo.Integers, bounds=lambda _, node: (0, most_flex[node]))
    conserve_flow(model, flows)
    restock_or_not(model, flows)
    limit_labour(model, flows)
    minimise_expected_cost(model, flows)
    return model


def solve_model(flows: Flows, start: Flags, gap: float, deadline: Deadline, on_outcome: OnOutcome) -> None:
    model = build_model(flows)
    for variables, values in zip((model.flow, model.restock, model.flex), flows.values_of(start), strict=True):
        variables.set_values(dict(enumerate(values.tolist())), skip_validation=True)
    solver = Highs()
    solver.config.load_solution, solver.config.warmstart = False, True
    solver.highs_options = highs.highs_options(gap, deadline.remaining)
    highs.solver_with(solver.highs_options)  # Pyomo does not look whether its options are taken.
    results = solver.solve(model)
    restocks, ending = None, results.termination_condition
    if ending not in (TerminationCondition.optimal, TerminationCondition.maxTimeLimit):
        raise highs.SolverError(f"HiGHS failed with the status {ending.name!r}")
    if results.best_feasible_objective is not None:
        results.solution_loader.load_vars()
        restocks = flows.plan_of(np.array([choice.value for choice in model.restock.values()]))
    bound = -np.inf if results.best_objective_bound is None else results.best_objective_bound * flows.scale
    on_outcome(Outcome(restocks, bound, ending == TerminationCondition.optimal))
