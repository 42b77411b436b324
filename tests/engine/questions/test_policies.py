import csv
import io
import itertools
import math
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from scipy import stats

import pickface
from pickface.questions.levels.fingerprint import policy_id_of
from pickface.schema.parsing import validate
from pickface_service.examples.sites import grocery_site, zoned_site
from tests import reference
from tests.requests import MONDAY, constant, history, item, request, set_policy, simulate


@pytest.mark.parametrize("method", ["exact", "local_search"])
@pytest.mark.parametrize(
    ("mean", "order_at", "fill_to", "cost"),
    [
        (10, 6, 40, 35.022),
        (20, 14, 62, 49.173),
        (22, 16, 68, 51.632),
        (23, 17, 52, 52.757),
        (40, 33, 87, 64.512),
        (60, 52, 129, 77.306),
    ],
)
def test_zheng_and_federgruens_policies(method, mean, order_at, fill_to, cost):
    face = item(capacity=10**6, mean=mean, holding_cost=1, bulk_pick_cost=9, restock_cost=64)
    (found,) = set_policy(request(face, shortage="backlog") | {"method": method})["values"]
    assert found["cost_per_day"] == pytest.approx(cost, abs=0.001 if method == "exact" else 0.01 * cost)
    assert method != "exact" or (found["reorder_below"], found["fill_to"]) == (order_at + 1, fill_to)


@pytest.mark.parametrize("seed", range(30))
def test_exact_equals_exhaustive_search(seed):
    rng = random.Random(seed)
    warehouse = reference.random_warehouse(rng, 1, most_capacity=13)
    (face,), backlog, chances = warehouse["items"], warehouse["shortage"] == "backlog", [rng.random() for _ in range(6)]
    chances = [chance / sum(chances) for chance in chances]
    face["demand"] = {"kind": "discrete", "values": list(range(6)), "probabilities": chances}
    (found,) = set_policy(request(face, shortage=warehouse["shortage"]))["values"]
    pairs = itertools.product(range(-8 * backlog, face["fill_to"] + 1), range(face["fill_to"] + 1))
    best = min(reference.policy_cost(face, *pair, chances, backlog) for pair in pairs)
    assert found["cost_per_day"] == pytest.approx(best, rel=1e-6)
    assert reference.policy_cost(face, found["reorder_below"], found["fill_to"], chances, backlog) == pytest.approx(
        best
    )


def test_the_heuristic_restocks_while_that_pays_today():
    def short(level):
        return stats.poisson(10).expect(lambda demand: (demand - level) * (demand > level))

    (found,) = set_policy(request(item()) | {"method": "heuristic"})["values"]
    assert found["reorder_below"] == next(level for level in range(50) if 6 + 2 * short(50) > 2 * short(level))
    chances = stats.poisson(10).pmf(range(50))
    face = item(restock_cost=6, bulk_pick_cost=2)
    assert found["cost_per_day"] == pytest.approx(
        reference.policy_cost(face, found["reorder_below"], 50, chances, False)
    )


def cost_on_tree(warehouse, node, levels, pairs):
    if not node["children"]:
        return 0
    moved = [
        reference.quantity_for(face | {"fill_to": fill_to}, level) if level < reorder_below else 0
        for face, level, (reorder_below, fill_to) in zip(warehouse["items"], levels, pairs, strict=True)
    ]
    total = reference.wages(warehouse.get("labour"), sum(map(bool, moved)))
    for child in node["children"] if total < math.inf else []:
        cost, after = reference.whole_day(warehouse, levels, moved, list(child["demand"].values()))
        total += child["probability"] * (cost + cost_on_tree(warehouse, child, after, pairs))
    return total


@pytest.mark.parametrize("seed", range(8))
def test_the_programs_policy_equals_brute_force(seed):
    rng = random.Random(seed)
    warehouse = reference.random_warehouse(rng, 2, most_capacity=5)
    warehouse["labour"] = {"staff": 1, "restocks_per_worker": 1, "flex_cost": 2, "max_flex": seed % 2}
    tree, start = reference.random_tree(rng, warehouse, 2), reference.starting_levels(warehouse)
    result = set_policy({"warehouse": warehouse, "method": "stochastic_program", "tree": tree, "gap": 0})
    lowest = -9 * (warehouse["shortage"] == "backlog")
    options = [
        list(itertools.product(range(lowest, f["fill_to"] + 1), range(f["fill_to"] + 1))) for f in warehouse["items"]
    ]
    best = min(cost_on_tree(warehouse, tree, start, pairs) for pairs in itertools.product(*options))
    chosen = [(value["reorder_below"], value["fill_to"]) for value in result["values"]]
    assert (result["objective"], cost_on_tree(warehouse, tree, start, chosen)) == pytest.approx((best, best))


@pytest.mark.slow
def test_scarce_labour_is_allowed_for():
    site = grocery_site(300, slots_per_face=0.1)
    blind = {name: value for name, value in site.items() if name != "labour"}
    policies = [set_policy({"date": MONDAY, "warehouse": each})["values"] for each in (blind, site)]
    deciders = [{"kind": "policy", "values": values} for values in policies]
    result = simulate({"date": MONDAY, "warehouse": site, "days": 91, "deciders": deciders, "lower_bound": False})
    assert result["deciders"][1]["versus_first"]["interval"][1] < 0


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "heuristic", "stochastic_program"])
def test_optimize_staff_hires_for_the_work_there_is(method):
    faces = [item(str(n), capacity=10, demand=constant(10)) for n in range(6)]
    labour = {"staff": 0, "restocks_per_worker": 2, "staff_cost": 5}
    assert set_policy(request(*faces, labour=labour) | {"method": method, "optimize_staff": True})["staff"] == 3


def test_the_id_follows_from_what_determines_the_levels_and_nothing_else():
    def id_of(*faces, date=MONDAY, **options):
        return policy_id_of(validate(pickface.PolicyRequest, request(*faces, date=date) | options))

    usual = id_of(item("A"), item("B"))
    assert id_of(item("B", on_hand=9, location="x", restock_cost=6), item("A", fill_to=50), date=None, seed=4) == usual
    changes = [{"capacity": 51}, {"mean": 11}, {"pack_size": 2}, {"holding_cost": 1}, {"fill_to": 49}]
    assert len({usual, *(id_of(item("A", **change), item("B")) for change in changes)}) == 6
    assert id_of(item(), method="stochastic_program") != id_of(item(on_hand=9), method="stochastic_program")


def test_the_id_leaves_out_what_a_method_does_not_use():
    def id_of(method="robust", options=None, warehouse=None, **face):
        body = request(item(**face), **(warehouse or {})) | {"method": method, **(options or {})}
        return policy_id_of(validate(pickface.PolicyRequest, body))

    assert id_of(on_hand=9) == id_of(on_hand=9, bulk_stock=3) == id_of(on_hand=6, incoming=5, allocated=2)
    assert id_of(on_hand=9) == id_of(on_hand=9, options={"time_limit": 5}) != id_of(on_hand=8)
    assert id_of(options={"size": 2}) != id_of() != id_of(open_orders=30)
    assert id_of("stochastic_program") != id_of("stochastic_program", bulk_stock=3)
    assert id_of("stochastic_program") != id_of("stochastic_program", max_today=3) and id_of() == id_of(max_today=3)
    assert id_of("exact", demand=history([9] + [3] * 364)) == id_of("exact", demand=history([3] * 364))
    crews = [{"labour": {"staff": 1, "restocks_per_worker": 1, "flex_cost": cost}} for cost in (0, 9)]
    assert id_of("exact", warehouse=crews[0]) == id_of("exact", warehouse=crews[1])


def test_robust_levels_stop_at_the_time_limit_and_are_not_served_for_the_finished_ones(service):
    body = {"date": MONDAY, "warehouse": grocery_site(30, seed=9), "method": "robust"}
    hurried, finished = (service.result("/policies", body | {"time_limit": seconds}) for seconds in (1e-6, 100))
    assert "Time ran out" in hurried["warnings"][0] and finished["warnings"] == []
    assert hurried["values"] == set_policy(body | {"method": "heuristic"})["values"] != finished["values"]
    assert not finished["cached"] and hurried["policy_id"] != finished["policy_id"]
    assert service.http.get(f"/policies/{hurried['policy_id']}").json()["values"] == hurried["values"]


def test_simultaneous_repeats_solve_once_and_the_policy_can_be_used(service):
    body = {"date": MONDAY, "warehouse": grocery_site(40, seed=5)}
    with ThreadPoolExecutor() as threads:
        answers = list(threads.map(lambda _: service.result("/policies", body), range(4)))
    assert sorted(answer["cached"] for answer in answers) == [False, True, True, True]
    policy_id, values = answers[0]["policy_id"], answers[0]["values"]
    sheet = service.http.get(f"/policies/{policy_id}", headers={"Accept": "text/csv"}).text
    assert [int(row["fill_to"]) for row in csv.DictReader(io.StringIO(sheet))] == [value["fill_to"] for value in values]
    for face in body["warehouse"]["items"]:
        face["on_hand"] //= 4
    by_id, by_values = (
        service.result("/decide", body | {"decider": {"kind": "policy", **source}})["restocks"]
        for source in ({"policy_id": policy_id}, {"values": values})
    )
    assert by_id == by_values != []
    assert service.http.delete(f"/policies/{policy_id}").status_code == 204
    response = service.http.post("/decide", json=body | {"decider": {"kind": "policy", "policy_id": policy_id}})
    assert (response.status_code, response.json()["errors"][0]["path"]) == (422, "decider.policy_id")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "local_search", "heuristic"])
def test_a_closed_face_asks_for_no_labour_under_a_backlog(method):
    faces = item("closed", capacity=0, mean=1), item("open", mean=5)
    labour = {"staff": 1, "restocks_per_worker": 1, "staff_cost": 0.01}
    result = set_policy(request(*faces, shortage="backlog", labour=labour) | {"method": method, "optimize_staff": True})
    assert (result["staff"], result["values"][0]["cost_per_day"]) == (1, pytest.approx(2 * 1))


def test_levels_on_a_tree_stay_within_the_limit_under_a_vast_backlog():
    face, method = item(open_orders=10**9, restock_cost=10**9, bulk_pick_cost=0), {"method": "stochastic_program"}
    policy = set_policy(request(face, shortage="backlog") | method)
    assert policy["values"][0]["reorder_below"] == -(10**9)


@pytest.mark.slow
def test_progress_rises_to_the_whole_over_several_crews():
    shares, body = [], {"date": MONDAY, "warehouse": zoned_site(40)}
    pickface.set_policy(pickface.PolicyRequest(**body), progress=shares.append)
    assert len(shares) > 3 and shares == sorted(shares) and 0 < shares[0] < shares[-1] == pytest.approx(1)


def test_a_stored_policy_follows_a_face_that_has_moved(service):
    first, again = (service.result("/policies", request(item("moving", location=where))) for where in ("P1", "P2"))
    assert again["cached"] and again["values"][0]["faces"][0]["location"] == "P2"
    assert '"P2"' in service.http.get(f"/policies/{first['policy_id']}", headers={"Accept": "text/csv"}).text
