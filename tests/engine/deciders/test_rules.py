import pytest

from tests.requests import constant, decide, item, request

ONE_SLOT = {"staff": 1, "restocks_per_worker": 1}
FACES = [
    item("least stock", on_hand=2, capacity=10, demand=constant(1)),
    item("least fill", on_hand=9, capacity=900, demand=constant(5)),
    item("least after demand", on_hand=20, capacity=100, demand=constant(40)),
    item("dearest shortage", on_hand=20, capacity=100, demand=constant(30), bulk_pick_cost=50),
    item("least cover", on_hand=3, capacity=12, demand=constant(12)),
]


def policy(reorder_below=50, faces=FACES, **options):
    return {"kind": "policy", "values": [{"sku": f["sku"], "reorder_below": reorder_below} for f in faces], **options}


def skus(result):
    return [task["sku"] for task in result["restocks"]]


@pytest.mark.parametrize(
    ("decider", "chosen"),
    [
        (policy(selection="lowest_stock"), "least stock"),
        (policy(selection="lowest_fill"), "least fill"),
        (policy(selection="lowest_after_demand"), "least after demand"),
        (policy(selection="cheapest"), "dearest shortage"),
        ({"kind": "emptiest_first"}, "least stock"),
        ({"kind": "emptiest_first", "predicted": True}, "least after demand"),
        ({"kind": "days_of_cover"}, "least cover"),
    ],
)
def test_each_rule_picks_its_own_face(decider, chosen):
    assert skus(decide(request(*FACES, labour=ONE_SLOT, decider=decider))) == [chosen]


def test_a_random_selection_follows_the_seed():
    body = request(*FACES, labour=ONE_SLOT, decider=policy(selection="random"))
    assert {skus(decide(body | {"seed": seed}))[0] for seed in range(30)} == {face["sku"] for face in FACES}


@pytest.mark.parametrize(("max_flex", "flex", "unmet"), [(0, 0, 3), (1, 1, 1), (5, 2, 0)])
def test_a_policy_hires_for_all_that_is_due(max_flex, flex, unmet):
    labour = {"staff": 1, "restocks_per_worker": 2, "flex_cost": 1e6, "max_flex": max_flex}
    result = decide(request(*FACES, labour=labour, decider=policy()))
    assert (result["flex_workers"], [face["cause"] for face in result["unmet"]]) == (flex, ["no_labour"] * unmet)


@pytest.mark.parametrize(("on_hand", "restocks"), [(34, 1), (35, 0)])
def test_days_of_cover_follows_the_coming_weekdays(on_hand, restocks):
    demand = {"kind": "poisson", "mean": 10, "weekday_factors": [1, 5, 1, 1, 1, 1, 1]}
    result = decide(request(item(on_hand=on_hand, demand=demand), decider={"kind": "days_of_cover", "days": 1.5}))
    assert len(result["restocks"]) == restocks


def test_a_policy_names_the_items_that_it_lacks_or_no_longer_fits():
    values = [{"sku": "shrunk", "reorder_below": 5, "fill_to": 80}, {"sku": "gone", "reorder_below": 5}]
    result = decide(request(item("shrunk"), item("new"), decider={"kind": "policy", "values": values}))
    assert {task["sku"]: task["quantity"] for task in result["restocks"]} == {"shrunk": 50, "new": 50}
    assert [warning.rpartition(": ")[2] for warning in result["warnings"][1:]] == ["new.", "shrunk.", "gone."]
