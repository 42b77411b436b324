"""A face is restocked at least every max_interval days."""

import pytest

from pickface import InputError
from tests.requests import constant, decide, notices, request, simulate
from tests.routes import located, travel
from tests.stored import day

DECIDERS = [
    {"kind": "auto"},
    {"kind": "days_of_cover"},
    {"kind": "policy", "values": [{"sku": "0", "reorder_below": 1}]},
]
WITH_AND_WITHOUT_TRAVEL = pytest.mark.parametrize("more", [{}, {"travel": travel()}], ids=["plain", "routed"])


def slow(sku, last=None, **fields):
    """It would last for years."""
    dated = {} if last is None else {"last_restocked": day(last)}
    return located(sku, 10, on_hand=990, capacity=1_000, demand=constant(1), max_interval=7, **dated) | fields


def skus(plan):
    return sorted(task["sku"] for task in plan["restocks"])


@WITH_AND_WITHOUT_TRAVEL
@pytest.mark.parametrize("decider", DECIDERS, ids=lambda decider: decider["kind"])
def test_it_is_restocked_on_its_last_day_and_no_sooner(decider, more):
    far = {"position": [-500, 0], "restock_cost": 500}
    plan = decide(request(slow("0", -7), slow("1", -6, **far), slow("2", count_age=9), decider=decider, **more))
    assert skus(plan) == ["0", "2"] and plan["restocks"][0]["reason"].endswith("it may not go longer without a restock")


def test_a_last_day_without_a_crew_brings_the_restock_forward():
    body = request(slow("0", -5), slow("1", -4), closed_dates=[day(1), day(2)])
    assert skus(decide(body)) == ["0"]


@WITH_AND_WITHOUT_TRAVEL
def test_faces_that_fall_due_together_are_begun_in_time(more):
    items = [slow(str(number), -3) for number in range(10)]
    body = request(*items, labour={"staff": 1, "restocks_per_worker": 2}, **more)
    for run in simulate(body | {"days": 12, "runs": 1, "deciders": DECIDERS[:2]})["deciders"]:
        by_day = [each["restocks"] for each in run["daily"]]
        assert by_day[:5] == [2] * 5 and sum(by_day[5:]) >= 10


@pytest.mark.parametrize("decider", DECIDERS, ids=lambda decider: decider["kind"])
def test_it_comes_before_a_shortage_and_is_listed_if_it_cannot_be_done(decider):
    items = located("0", 1), slow("1", -9), slow("2", -8)
    plan = decide(request(*items, decider=decider, labour={"staff": 1, "restocks_per_worker": 1}))
    assert skus(plan) == ["1"]
    assert {face["sku"]: face["cause"] for face in plan["unmet"]} == {"0": "no_labour", "2": "no_labour"}
    hiring = {"staff": 1, "restocks_per_worker": 1, "max_flex": 5, "flex_cost": 1}
    assert decide(request(*items, decider=decider, labour=hiring))["flex_workers"] == 2


def test_one_that_bulk_cannot_serve_is_listed_and_a_full_one_is_not():
    plan = decide(request(slow("0", -9, sources=[]), slow("1", -9, on_hand=1_000)))
    assert [(face["sku"], face["cause"]) for face in plan["unmet"]] == [("0", "no_bulk_stock")]


def test_on_the_way_it_is_taken_near_its_last_day_and_not_just_after_a_restock():
    items = located("0", 300, bulk_pick_cost=500), slow("1", -6, position=[300, 1]), slow("2", -1, position=[300, 1])
    assert skus(decide(request(*items, travel=travel(), defaults={"restock_cost": 20}))) == ["0", "1"]


def test_a_day_that_is_not_known_is_told_and_one_ahead_is_refused():
    assert notices(decide(request(slow("0"), slow("1", -1))))["no_last_restock"]["skus"] == ["0"]
    with pytest.raises(InputError, match="last_restocked"):
        decide(request(slow("0", 1)))
    with pytest.raises(InputError, match="max_interval"):
        decide(request(slow("0", -1), decider={"kind": "robust"}))
