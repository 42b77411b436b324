import json
import random

import numpy as np
import pytest
from scipy import stats

import pickface
from pickface.reader.world import read_world
from pickface.schema.parsing import validate
from tests import reference
from tests.requests import constant, history, item, request, simulate
from tests.running import run_command

COVER = {"kind": "days_of_cover"}


def min_max(reorder_below, fill_to=None):
    return {"kind": "policy", "values": [{"sku": "A", "reorder_below": reorder_below, "fill_to": fill_to}]}


def without_times(result):
    return [{**each, "seconds": 0} for each in result["deciders"]], result["lower_bound"]


@pytest.mark.slow
@pytest.mark.parametrize("shortage", ["bulk_pick", "backlog"])
def test_a_policys_cost_agrees_with_its_markov_chain(shortage):
    face = item(
        on_hand=20, capacity=30, mean=6, pack_size=4, **dict(zip(reference.COSTS, (9, 3, 0.1, 0.2, 0.05), strict=True))
    )
    body = request(face, shortage=shortage) | {"days": 500, "runs": 20, "deciders": [min_max(7, 27)]}
    low, high = simulate(body)["deciders"][0]["interval"]
    expected = 500 * reference.policy_cost(face, 7, 27, stats.poisson(6).pmf(range(30)), shortage == "backlog")
    assert low - 15 < expected < high + 15  # The start is worth at most a restock.
    assert high - low < 0.02 * expected


def test_a_replay_worked_out_by_hand():
    face = item(on_hand=10, capacity=10, restock_cost=6, bulk_pick_cost=2, holding_cost=0.5)
    body = request(face) | {"replay": {"A": [7, 2, 12, 4]}, "deciders": [min_max(4)]}
    (result,) = simulate(body)["deciders"]
    assert [day["cost"] for day in result["daily"]] == [1.5, 6 + 4, 2 * 4, 6 + 3]
    assert [result[name] for name in ("restocks", "bulk_picks", "false_positives", "false_negatives")] == [2, 4, 1, 1]
    assert result["interval"] == pytest.approx(stats.ttest_1samp([6, 40, 32, 36], 0).confidence_interval())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_all_knowing_equals_brute_force_and_no_decider_beats_it(seed):
    rng = random.Random(seed)
    warehouse = reference.random_warehouse(rng)
    path = [{face["sku"]: rng.randint(0, 7) for face in warehouse["items"]} for _ in range(6)]
    tree = {"children": []}
    for demand in reversed(path):
        tree = {"children": [{"probability": 1, "demand": demand, **tree}]}
    for face in warehouse["items"]:
        face["demand"] = {"kind": "uniform", "low": 0, "high": 7}
    kinds = ["all_knowing", "auto", "emptiest_first", "days_of_cover"]
    replay = {sku: [day[sku] for day in path] for sku in path[0]}
    result = simulate({"warehouse": warehouse, "replay": replay, "deciders": [{"kind": kind} for kind in kinds]})
    floor, *others = (each["cost"]["total"] for each in result["deciders"])
    assert floor == pytest.approx(min(reference.root_costs(warehouse, tree, partly=True).values()))
    assert floor <= min(others) + 1e-9


def test_orders_that_a_replays_first_day_did_not_pick_stay_out_of_it():
    body = request(item(on_hand=50, open_orders=200)) | {"replay": {"A": [7, 2]}, "deciders": [COVER]}
    result = simulate(body)
    assert result["deciders"][0]["cost"]["total"] == 0 and "on order" in result["warnings"][-1]


def test_deciders_meet_the_same_demand_and_the_interval_is_paired():
    body = request(item(direct_pick_cost=1, bulk_pick_cost=1, restock_cost=0)) | {"deciders": [min_max(5), min_max(30)]}
    first, second = simulate(body | {"random_start": True})["deciders"]
    assert second["versus_first"]["interval"] == (0, 0)
    assert first["interval"][0] < first["cost"]["total"] < first["interval"][1]


def test_the_truth_happens_while_the_deciders_keep_their_belief():
    body = request(item(on_hand=10, capacity=10, demand=constant(1))) | {"days": 4, "deciders": [COVER]}
    (result,) = simulate(body | {"truth": {"A": constant(6)}})["deciders"]
    assert [day["bulk_picks"] for day in result["daily"]] == [0, 2, 0, 2]


def test_a_replayed_history_grows_by_a_day_and_nothing_later_leaks_in():
    past, future = [5, 7, 4, 6, 5, 8, 3] * 4, [9, 14, None, 20, 25, 31]

    def body(quantities, date):
        return request(item(demand={"kind": "history", "quantities": quantities}), item("B"), date=date)

    replay = body(past, "2026-03-02") | {"replay": {"A": future, "B": [10] * 6}, "deciders": [COVER]}
    for day, today in enumerate(read_world(validate(pickface.SimulationRequest, replay))[1].periods(0)):
        alone = validate(
            pickface.SimulationRequest, body(past + future[:day], f"2026-03-0{2 + day}") | {"deciders": [COVER]}
        )
        assert np.array(today.now.expected(7)) == pytest.approx(np.array(read_world(alone)[0].now.expected(7)))


@pytest.mark.slow
def test_workers_and_the_command_line_give_the_result_of_one_process(service):
    faces = [item(str(n), mean=3 + n) for n in range(5)]
    body = request(*faces) | {"days": 10, "runs": 5, "random_start": True, "deciders": [COVER, {"kind": "auto"}]}
    alone = without_times(json.loads(pickface.simulate(validate(pickface.SimulationRequest, body)).model_dump_json()))
    assert without_times(service.result("/simulations", body)) == alone
    assert f"{alone[0][0]['cost']['total']:,.1f}" in run_command("simulate", "-", text_in=json.dumps(body)).stdout


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"replay": {"A": [1, 2]}, "days": 3}, "replay"),
        ({"replay": {}}, "replay"),
        ({"truth": {"B": constant(1)}}, "truth"),
        ({"days": 3000, "runs": 10_000}, "runs"),
        ({"deciders": [COVER | {"name": "x"}, COVER | {"name": "x"}]}, "deciders[1].name"),
    ],
)
def test_a_wrong_simulation_is_refused_before_it_is_queued(service, change, path):
    response = service.http.post("/simulations", json=request(item()) | {"deciders": [COVER]} | change)
    assert (response.status_code, response.json()["errors"][0]["path"]) == (422, path)


def test_replay_days_equals_the_replay_that_is_cut_by_hand():
    past = {"A": [9, 12, 7, 15, 8, 3, 11, 9, 13, None, 16], "B": [4, 6]}
    today = {"on_hand": 9, "incoming": 30, "blocked": 2, "open_orders": 40, "max_today": 0}
    crew, deciders = {"staff": 1, "restocks_per_worker": 1}, {"deciders": [{"kind": "auto"}]}
    items = [item(sku, demand=history(days), **today) for sku, days in past.items()]
    by_hand = [item("A", 7, demand=history(past["A"][:8])), item("B", 7, demand=history([]))]
    replay = {"A": [13, None, 16], "B": [None, 4, 6]}
    rewound = simulate(request(*items, labour=crew | {"committed": 1}) | deciders | {"replay_days": 3})
    cut = simulate(request(*by_hand, labour=crew, date="2026-02-27") | deciders | {"replay": replay})
    assert rewound["deciders"][0]["daily"] == cut["deciders"][0]["daily"]
    assert (rewound["days"], rewound["deciders"][0]["daily"][0]["restocks"]) == (3, 1)


@pytest.mark.parametrize(
    ("face", "more", "words"),
    [
        ({}, {}, "every item needs a history"),
        ({"demand": history([1, 2, 3])}, {}, "replay_days: The histories cover 3 days"),
        ({"demand": history([1] * 9)}, {"truth": {"A": constant(1)}}, "replay_days: Give either this or a truth"),
    ],
)
def test_replay_days_says_what_it_lacks(face, more, words):
    with pytest.raises(pickface.InputError, match=words):
        simulate(request(item(**face)) | {"deciders": [{"kind": "auto"}], "replay_days": 3} | more)
