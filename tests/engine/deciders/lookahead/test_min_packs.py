"""A restock brings at least so many packs, or none."""

import random

import pytest

import pickface
from pickface import InputError
from pickface.schema.parsing import validate
from tests.engine.deciders.lookahead.test_lookahead import (
    assert_exact_bound_and_coarse_floor,
    long_run_costs,
    random_site,
)
from tests.requests import constant, decide, item, request, simulate


def with_min_packs(seed, faces, most_capacity):
    warehouse, rng = random_site(seed, faces, most_capacity=most_capacity), random.Random(seed)
    for face in warehouse["items"]:
        face["min_packs"] = rng.randint(2, 4)
    return warehouse


@pytest.mark.parametrize("seed", range(16))
def test_one_faces_bound_is_its_optimum_and_on_a_coarse_grid_a_floor(seed, monkeypatch):
    assert_exact_bound_and_coarse_floor(with_min_packs(seed, 1, 16), monkeypatch)


@pytest.mark.parametrize("seed", range(6))
def test_the_plans_long_run_cost_is_the_exact_optimum(seed):
    best, *found = long_run_costs(with_min_packs(seed, 2, 7) | {"shortage": "bulk_pick"})
    assert found == pytest.approx([best, best], rel=0.01)


@pytest.mark.parametrize("decider", [{"kind": "auto"}, {"kind": "days_of_cover"}, {"kind": "emptiest_first"}])
@pytest.mark.parametrize(
    ("fields", "quantity", "cause"),
    [({}, 30, None), ({"on_hand": 11}, 0, "pack_does_not_fit"), ({"bulk_stock": 29}, 0, "no_bulk_stock")],
)
def test_too_few_packs_make_no_task_and_the_answer_says_why(decider, fields, quantity, cause):
    face = item(on_hand=5, capacity=40, mean=20, pack_size=10) | fields
    plan = decide(request(face, decider=decider, defaults={"min_packs": 3}))
    assert sum(task["quantity"] for task in plan["restocks"]) == quantity
    assert [each["cause"] for each in plan["unmet"]] == [cause] * (cause is not None)


def test_a_simulated_face_that_is_dear_to_hold_gets_no_less():
    face = item(capacity=50, demand=constant(2), restock_cost=0, bulk_pick_cost=50, holding_cost=1, min_packs=10)
    (plan,) = simulate(request(face) | {"days": 20, "runs": 1, "deciders": [{"kind": "auto"}]})["deciders"]
    assert plan["cost"]["total"] == pytest.approx(4 * (8 + 6 + 4 + 2))


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        (pickface.DecideRequest, request(item(min_packs=2), decider={"kind": "robust"})),
        (pickface.DecideRequest, request(item(min_packs=2), decider={"kind": "stochastic_program"})),
        (pickface.DecideRequest, request(item(min_packs=2), counted="at_restock")),
        (pickface.PolicyRequest, request(item(min_packs=2))),
        (pickface.CapacityRequest, request(item(min_packs=2))),
    ],
)
def test_a_method_that_cannot_honour_it_names_it(kind, body):
    with pytest.raises(InputError, match=r"warehouse\.items\[0\]\.min_packs: .* a single pack"):
        validate(kind, body)
