"""What stock is worth where it hardly sells, or costs something to hold."""

import random

import pytest

import pickface
from pickface.tuning import lookahead as tuning
from pickface_service.examples.sites import grocery_site, slow_site
from tests import exact, reference
from tests.engine.deciders.lookahead.test_lookahead import bound_of, random_site
from tests.requests import MONDAY, constant, decide, history, item, request, set_policy, simulate

DEAD = [
    constant(0),
    {"kind": "poisson", "mean": 0.001},
    history([0] * 60),
    history([10] * 100 + [0] * 60),
    history([200] * 300 + [0] * 60),
    history([3, 0, 0, 0, 4] * 20 + [0] * 60),
]


def tasks(body):
    return {task["sku"]: task["quantity"] for task in decide(body)["restocks"]}


@pytest.mark.slow
@pytest.mark.parametrize("demand", DEAD)
def test_dead_faces_take_no_labour_from_sellers(demand):
    site, dead = grocery_site(200, 0.05), [item(f"dead {n}", capacity=48, demand=demand) for n in range(5)]
    alone, beside = (
        tasks({"date": MONDAY, "warehouse": site | {"items": more + site["items"]}}) for more in ([], dead)
    )
    assert len(alone) == len(beside) == 10 and all(sku.startswith("G") for sku in beside)
    assert len(set(alone) & set(beside)) >= 9


@pytest.mark.parametrize("shortage", ["bulk_pick", "backlog"])
@pytest.mark.parametrize("decider", [{"kind": "auto"}, {"kind": "stochastic_program"}], ids=["auto", "tree"])
@pytest.mark.parametrize("demand", DEAD)
def test_an_empty_dead_face_gets_no_task(demand, decider, shortage):
    result = decide(request(item(demand=demand), decider=decider, shortage=shortage) | {"explain": True})
    assert result["restocks"] == result["unmet"] == []
    assert "run out" not in result["skipped"][0]["reason"]


@pytest.mark.parametrize(("mean", "restocks"), [(0.01, 0), (0.03, 1)])
def test_a_restock_has_about_half_a_year_to_earn_its_cost(mean, restocks):
    assert len(tasks(request(item(mean=mean)))) == restocks


def test_a_dead_face_is_restocked_for_an_order_and_its_stock_counts_in_the_bound():
    dead = item("dead", on_hand=10, demand=constant(0), holding_cost=0.5)
    assert tasks(request(item(demand=constant(0), open_orders=9), dead)) == {"A": 50}
    alone, beside = (decide(request(item(), *more))["decider"] for more in ([], [dead]))
    assert beside["bound"] - alone["bound"] == pytest.approx(0.5 * 10 * alone["horizon"])


def test_many_dead_faces_change_no_task_of_a_sampled_site():
    site, dead = slow_site(600), [item(f"dead {n}", demand=constant(0)) for n in range(4_000)]
    alone, beside = (decide({"warehouse": site | {"items": more + site["items"]}}) for more in ([], dead))
    assert alone["restocks"] == beside["restocks"] != []


@pytest.mark.slow
@pytest.mark.parametrize("holding", [0.01, 0.05, 0.2])
def test_a_holding_cost_is_met_as_well_as_by_the_best_levels(holding):
    body = request(item(capacity=500, mean=5, holding_cost=holding))
    (levels,) = set_policy(body)["values"]
    assert tasks(body) == {"A": pytest.approx(levels["fill_to"], rel=0.03)}
    deciders = [{"kind": "all_knowing"}, {"kind": "auto"}, {"kind": "policy", "values": [levels]}]
    result = simulate(body | {"days": 28, "deciders": deciders})
    floor, ours, theirs = (each["cost"]["total"] for each in result["deciders"])
    assert floor < ours <= 1.01 * theirs
    assert floor < result["lower_bound"] < result["deciders"][2]["interval"][1]


@pytest.mark.parametrize(("mean", "order_at", "fill_to"), [(10, 6, 40), (20, 14, 62), (40, 33, 87), (60, 52, 129)])
def test_auto_follows_zheng_and_federgruens_policies_in_a_vast_face(mean, order_at, fill_to):
    def level_after(on_hand):
        face = item(on_hand=on_hand, capacity=10**6, mean=mean, holding_cost=1, bulk_pick_cost=9, restock_cost=64)
        return on_hand + sum(tasks(request(face, shortage="backlog")).values())

    assert [level_after(order_at - 1), level_after(order_at + 2)] == [pytest.approx(fill_to, abs=1), order_at + 2]


@pytest.mark.parametrize("shortage", ["bulk_pick", "backlog"])
def test_steady_demand_gets_the_economic_order_quantity_in_whole_packs(shortage):
    face = item(capacity=10**5, pack_size=50, demand=constant(100), holding_cost=0.01, restock_cost=18)
    assert tasks(request(face, shortage=shortage)) == {"A": (2 * 18 * 100 / 0.01) ** 0.5}


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("cells", [4, 2_048])
def test_the_bound_holds_for_every_quantity(seed, cells, monkeypatch):
    warehouse = random_site(100 + seed, 1, customers=seed % 2, most_capacity=30)
    warehouse["items"][0]["holding_cost"] = 0.3
    warehouse.pop("labour", None)
    monkeypatch.setattr(tuning, "MOST_CELLS", cells)
    best = exact.optimum(warehouse, 5)
    assert (0 if cells == 4 else best - 1e-5) <= bound_of(warehouse) <= best + 1e-5


@pytest.mark.parametrize("seed", range(20))
def test_all_knowing_finds_the_best_quantities(seed):
    rng = random.Random(seed)
    warehouse = reference.random_warehouse(rng, 1 + seed % 2, most_capacity=24 // (1 + seed % 2))
    for face in warehouse["items"]:
        face |= {"holding_cost": rng.choice([0.1, 0.5, 2]), "demand": constant(1)}
    replay = {face["sku"]: [rng.choice([0, 1, 2, 3, 9]) for _ in range(9)] for face in warehouse["items"]}
    tree = {"children": []}
    for day in reversed(range(9)):
        tree = {"children": [{"probability": 1, "demand": {sku: days[day] for sku, days in replay.items()}, **tree}]}
    (result,) = simulate({"warehouse": warehouse, "replay": replay, "deciders": [{"kind": "all_knowing"}]})["deciders"]
    assert result["cost"]["total"] == pytest.approx(min(reference.root_costs(warehouse, tree, partly=True).values()))


@pytest.mark.slow
@pytest.mark.parametrize("most_faces", [0, 5])
def test_staffing_plans_with_the_holding_cost(most_faces, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_JOINT_FACES", most_faces)
    labour = {"staff": 1, "restocks_per_worker": 1, "staff_cost": 1}
    body = request(item(capacity=100, mean=5, holding_cost=0.05), labour=labour)
    with_one = pickface.size_crew(pickface.StaffingRequest(**body, days=140)).options[1]
    assert with_one.cost.total / 140 - 1 == pytest.approx(set_policy(body)["values"][0]["cost_per_day"], rel=0.04)


@pytest.mark.parametrize("kind", ["stochastic_program", "robust"])
def test_deciders_that_always_fill_up_say_so(kind):
    assert "holding cost: A." in decide(request(item(holding_cost=0.1), decider={"kind": kind}))["warnings"][-1]


def test_levels_leave_a_stopped_item_empty_and_warn_of_a_seller_that_is_left_so():
    stopped, tiny = item("stopped", demand=history([40] * 100 + [0] * 120)), item("tiny", capacity=2, mean=20)
    result = set_policy(request(stopped, tiny, item("seller", demand=history([10] * 220))))
    assert [levels["reorder_below"] > 0 for levels in result["values"]] == [False, False, True]
    assert result["warnings"][-1].endswith("the crew is too small: tiny.")
