"""The real HiGHS, given what it refuses or cannot solve."""

import subprocess
import sys

import numpy as np
import pytest

from pickface.deciders.stochastic_program import highs
from tests.requests import decide, item, request, set_policy, slow_request

CROWDED = request(
    *(item(sku, 5, 30, 6 + n) for n, sku in enumerate("ABCD")), labour={"staff": 1, "restocks_per_worker": 1}
)
TREE = slow_request(20) | {"decider": slow_request(20)["decider"] | {"branching": [3, 2, 2]}}


def with_options(monkeypatch, **more):
    usual = highs.highs_options
    monkeypatch.setattr(highs, "highs_options", lambda *given: usual(*given) | more)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "words"),
    [({"mip_rel_gap": -1.0}, "refused the option mip_rel_gap"), ({"mip_max_nodes": 0, "presolve": "off"}, "failed")],
)
def test_a_tree_tells_of_the_solvers_trouble_and_keeps_its_priced_plan(monkeypatch, options, words):
    with_options(monkeypatch, **options)
    plan = decide(TREE)
    assert f"HiGHS {words}" in plan["warnings"][-1]
    assert plan["restocks"] and plan["decider"]["termination"] == "heuristic"
    assert plan["decider"]["bound"] <= plan["decider"]["objective"]


def test_the_choice_among_plans_tells_of_it_too(monkeypatch):
    with_options(monkeypatch, no_such_option=1)
    assert "no_such_option" in decide(CROWDED | {"decider": {"kind": "robust"}})["warnings"][-1]
    with pytest.raises(highs.SolverError, match="no_such_option"):
        set_policy(CROWDED | {"method": "stochastic_program"})


def test_a_refused_model_shows(monkeypatch):
    usual = highs.model_of
    monkeypatch.setattr(highs, "model_of", lambda costs, matrix, *rest: usual(costs, matrix * np.inf, *rest))
    assert "HiGHS refused the model" in decide(TREE)["warnings"][-1]


@pytest.mark.slow
def test_a_callers_own_solve_with_more_threads_does_not_spoil_ours():
    script = f"""
import highspy, pickface
solver = highspy.Highs()
solver.setOptionValue("output_flag", False)
solver.setOptionValue("threads", 2)
solver.minimize(solver.addVariable(0, 1))
print(pickface.decide(pickface.DecideRequest(**{CROWDED}, decider={{"kind": "robust"}})).decider.termination)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=240) == "optimal\n"


@pytest.mark.slow
def test_sizing_the_faces_does_not_spoil_a_callers_later_solve():
    script = f"""
import highspy, pickface
pickface.size_faces(pickface.CapacityRequest(**{CROWDED}))
solver = highspy.Highs()
solver.setOptionValue("output_flag", False)
solver.setOptionValue("threads", 2)
print(solver.minimize(solver.addVariable(0, 1)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=240) == "HighsStatus.kOk\n"
