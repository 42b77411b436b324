import random

import numpy as np
import pytest

from benchmarks.flow_form import baseline_for, request_for
from pickface import DecideRequest, InputError
from pickface.deciders.stochastic_program import decider
from pickface.deciders.stochastic_program.arcs import list_arcs
from pickface.deciders.stochastic_program.flows import Flows
from pickface.deciders.stochastic_program.milp import solve_milp
from pickface.deciders.stochastic_program.program import Program
from pickface.deciders.stochastic_program.size import count_links, may_be_too_large
from pickface.reader.site import read_site
from pickface.reader.trees import given_tree
from pickface.runtime import limits
from pickface.runtime.deadline import Deadline
from tests import reference
from tests.requests import decide, item, request, slow_request


def small_case(seed, **options):
    rng = random.Random(seed)
    warehouse = reference.random_warehouse(rng)
    tree = reference.random_tree(rng, warehouse)
    body = {"warehouse": warehouse, "decider": {"kind": "stochastic_program", "tree": tree, "gap": 0, **options}}
    return body, reference.root_costs(warehouse, tree)


def assert_optimal(result, body, costs):
    best = pytest.approx(min(costs.values()), abs=1e-5)
    assert result["decider"]["termination"] == "optimal"
    assert result["decider"]["objective"] == best
    assert result["decider"]["bound"] == best
    assert costs[reference.moved_by(result, body["warehouse"])] == best


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_equals_brute_force(seed):
    body, costs = small_case(seed)
    assert_optimal(decide(body), body, costs)


@pytest.mark.parametrize("seed", range(100, 106))
def test_the_optimum_equals_brute_force_through_a_worker(service, seed):
    body, costs = small_case(seed)
    assert_optimal(service.http.post("/decide", json=body).json(), body, costs)


@pytest.mark.parametrize("seed", range(15))
def test_the_milp_alone_finds_the_optimum(seed):
    body, costs = small_case(seed)
    parsed = DecideRequest(**body)
    site = read_site(parsed.warehouse, None)
    tree, now = given_tree(parsed.decider.tree, site.skus), site.now
    program = Program(list_arcs(now.faces, now.stock, tree), tree, now.crew.over(0, 3))
    outcomes = []
    solve_milp(Flows(program, program.arcs), np.zeros((program.nodes, 3), dtype=bool), 0, Deadline(60), outcomes.append)
    assert outcomes[-1].proven
    assert program.cost(outcomes[-1].restocks) == pytest.approx(min(costs.values()))
    assert outcomes[-1].bound == pytest.approx(min(costs.values()))


@pytest.mark.parametrize("seed", range(40))
def test_the_links_that_are_counted_ahead_are_those_that_get_listed(seed, monkeypatch):
    warehouse = reference.random_warehouse(random.Random(seed))
    warehouse["items"] = [item(mean=3) | face for face in warehouse["items"]]
    warehouse["items"] += [item("closed", capacity=0), item("packed", capacity=40, pack_size=7, bulk_stock=7 * seed)]
    now = read_site(DecideRequest(warehouse=warehouse).warehouse, None).now
    branching = [[3], [2, 3, 1, 2], [1] * 12][seed % 3]
    tree = now.sample_tree(branching, "random", np.random.default_rng(seed))
    arcs = list_arcs(now.faces, now.stock, tree)
    listed = np.array(branching)[tree.node_period[arcs.node[arcs.state]]].sum()
    assert count_links(now.faces, now.stock, tree, listed) == listed
    assert count_links(now.faces, now.stock, tree, listed - 1) > listed - 1
    monkeypatch.setattr(limits, "TREE_LINKS", listed - 1)
    assert may_be_too_large(now.faces, branching)


def test_a_tree_that_is_drawn_ahead_gives_the_same_plan_or_is_refused(monkeypatch):
    faces = [item(str(number), on_hand=9 * number, pack_size=7) for number in range(3)]
    body = request(*faces, decider={"kind": "stochastic_program", "branching": [2, 2, 1, 1, 1]})
    usual = decide(body)
    monkeypatch.setattr(decider, "may_be_too_large", lambda *_: True)
    ahead = decide(body)
    assert (ahead["restocks"], ahead["decider"]["objective"]) == (usual["restocks"], usual["decider"]["objective"])
    monkeypatch.setattr(limits, "TREE_LINKS", 50)
    with pytest.raises(InputError, match="too many levels"):
        decide(body)


def first_layer(sampling, children, demand):
    parsed = DecideRequest(**request(item("A", demand=demand), item("B", demand=demand)))
    now = read_site(parsed.warehouse, parsed.date).now
    return now.sample_tree([children], sampling, np.random.default_rng(0)).layers[0]


def test_percentile_children_are_the_evenly_spaced_quantiles_paired_at_random():
    layer = first_layer("percentile", 9, {"kind": "uniform", "low": 1, "high": 100})
    assert np.sort(layer.demand, axis=0).T.tolist() == [list(range(10, 100, 10))] * 2
    assert layer.demand[:, 0].tolist() != layer.demand[:, 1].tolist()


@pytest.mark.parametrize(("sampling", "upper_share"), [("random", 0.2), ("priority", 0.5)])
def test_sampled_children_keep_the_mean(sampling, upper_share):
    layer = first_layer(sampling, 4000, {"kind": "uniform", "low": 1, "high": 100})
    assert layer.probability @ layer.demand == pytest.approx([50.5, 50.5], abs=1.5)
    assert np.mean(layer.demand > 80) == pytest.approx(upper_share, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("time_limit", [0.001, 1.5])
def test_a_time_limit_returns_a_feasible_plan_and_a_bound(service, time_limit):
    result = service.http.post("/decide", json=slow_request(time_limit)).json()
    assert result["decider"]["termination"] != "optimal"
    assert len(result["restocks"]) <= 10 * (1 + result["flex_workers"]) <= 20
    assert 0 < result["decider"]["bound"] <= (result["decider"]["objective"] or np.inf)


def test_the_same_request_gets_the_same_plan():
    body = request(*(item(str(n), on_hand=3 * n) for n in range(8)), decider={"kind": "stochastic_program"})
    first, second = decide(body), decide(body)
    assert (first["restocks"], first["decider"]["objective"]) == (second["restocks"], second["decider"]["objective"])


@pytest.mark.parametrize("seed", range(30))
def test_hedgings_bound_and_plan_enclose_the_optimum(seed):
    body, costs = small_case(seed, method="progressive_hedging")
    result, best = decide(body), min(costs.values())
    assert 0.6 * best <= result["decider"]["bound"] <= best + 1e-6
    assert costs[reference.moved_by(result, body["warehouse"])] - 1e-6 <= result["decider"]["objective"] <= 1.1 * best


@pytest.mark.slow
@pytest.mark.parametrize("branching", [[3, 3], [2, 2, 1]])
def test_the_thesiss_big_m_form_has_the_same_optimum(branching):
    body = request_for(0, branching).model_dump()
    body["warehouse"] |= {"items": body["warehouse"]["items"][:25], "labour": {"staff": 1, "restocks_per_worker": 2}}
    theirs = baseline_for(DecideRequest(**body))
    assert theirs.solved
    assert decide(body)["decider"]["objective"] == pytest.approx(theirs.objective, rel=0.002) != 0
