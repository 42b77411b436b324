"""Orders that are known before the restocks, and the rule `wave_demand`."""

import pytest

import pickface
from pickface.schema.parsing import validate
from pickface_service.examples.sites import grocery_site
from pickface_service.sheets import sheet_of
from tests.exact_waves import in_waves
from tests.requests import MONDAY, constant, decide, item, request, set_policy, simulate


def skus(plan):
    return [task["sku"] for task in plan["restocks"]]


def test_the_open_orders_are_all_the_demand():
    faces = item("quiet", on_hand=2, mean=20), item("covered", 8, open_orders=8), item("short", 8, open_orders=30)
    plan = decide(request(*faces, item("vast", 50, open_orders=70), orders_known=True))
    assert skus(plan) == ["short"] and plan["restocks"][0]["reason"] == "Will run short today: 8 left, 30 ordered"
    assert [(face["sku"], face["shortage_chance"], face["units_short"]) for face in plan["unmet"]] == [("vast", 1, 20)]
    assert plan["expected_cost"]["total"] == 6 + 2 * 20


def test_what_is_allocated_beyond_the_stock_is_ordered_too():
    body = request(item(on_hand=3, capacity=0, allocated=8), orders_known=True)
    assert decide(body)["unmet"][0]["units_short"] == 5
    assert simulate(body | {"days": 1, "deciders": [{"kind": "auto"}]})["deciders"][0]["bulk_picks"] == 5


@pytest.mark.slow
def test_counting_on_later_orders_keeps_less_in_reserve():
    body = {"date": MONDAY, "days": 28, "runs": 2, "deciders": [{"kind": "auto"}]}
    blind, known = (
        simulate(body | {"warehouse": grocery_site(60, 0.4) | {"orders_known": each}}) for each in (False, True)
    )
    assert known["lower_bound"] < blind["lower_bound"]
    for figure in ("restocks", "bulk_picks", "false_positives"):
        assert known["deciders"][0][figure] < blind["deciders"][0][figure]


@pytest.mark.parametrize("kind", ["auto", "wave_demand", "days_of_cover", "stochastic_program", "robust"])
def test_a_simulation_tells_each_decider_the_demand_first(kind):
    """Nothing in the model hints at the order of 30."""
    body = request(item(on_hand=9, mean=0.01), orders_known=True) | {"replay": {"A": [0, 0, 30]}}
    options = {"wave_demand": {"days": 0}, "robust": {"horizon": 2}}.get(kind, {})
    days = simulate(body | {"deciders": [{"kind": kind, **options}]})["deciders"][0]["daily"]
    assert [(day["restocks"], day["bulk_picks"]) for day in days] == [(0, 0), (0, 0), (1, 0)]


@pytest.mark.parametrize(("orders", "first"), [(0, 10), (3, 3)])
def test_a_simulation_starts_from_the_orders_given_and_else_draws_them(orders, first):
    body = request(item(capacity=0, demand=constant(10), open_orders=orders), orders_known=True)
    result = simulate(body | {"days": 2, "runs": 1, "deciders": [{"kind": "auto"}]})
    assert [day["bulk_picks"] for day in result["deciders"][0]["daily"]] == [first, 10]
    assert result["lower_bound"] == pytest.approx(2 * (first + 10))


@pytest.mark.parametrize("more", [{"holding_cost": 0.5}, {}])
def test_an_order_far_beyond_the_model_is_met_in_a_later_period_too(more):
    body = request(item(capacity=5_000, mean=1, **more), orders_known=True, shortage="backlog")
    result = simulate(body | {"replay": {"A": [1, 4_000, 1]}, "deciders": [{"kind": "auto"}]})
    assert result["deciders"][0]["daily"][1]["bulk_picks"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("shares", [[], [(1, 1), (2, 1)]])
def test_sizing_a_crew_meets_the_costs_of_the_daily_lookahead(shares):
    """Prices that are set once a week hire a day's flex workers less well, which costs about 5% with waves."""
    site = in_waves(grocery_site(40, 0.25), *shares) | {"orders_known": True}
    site["labour"] |= {"restocks_per_worker": 4, "staff_cost": 12, "flex_cost": 18, "max_flex": 2}
    site["items"][0]["holding_cost"] = 0.2
    body = {"date": MONDAY, "warehouse": site, "days": 14}
    sized = pickface.size_crew(validate(pickface.StaffingRequest, body))
    (option,) = [each for each in sized.options if each.staff == sized.staff]
    decider = {"kind": "lookahead", "horizon": 8, "staff": sized.staff}
    (daily,) = simulate(body | {"days": 42, "runs": 8, "deciders": [decider]})["deciders"]
    assert option.cost.total == pytest.approx(sum(day["cost"] for day in daily["daily"][14:]) / 2, rel=0.08)


def test_a_tree_of_your_own_has_to_start_with_the_orders():
    tree = {"children": [{"probability": 1, "demand": {"A": 5}}]}
    body = request(item(open_orders=4), decider={"kind": "stochastic_program", "tree": tree}, orders_known=True)
    with pytest.raises(pickface.InputError, match=r"decider.tree.children\[0\].demand .*open_orders, 4"):
        decide(body)


NEEDY = [
    item("nearly empty", on_hand=1, open_orders=5),
    item("large order", on_hand=30, capacity=90, open_orders=45),
    item("fast", on_hand=10, capacity=200, mean=40, open_orders=14),
    item("low", on_hand=12, open_orders=8),
    item("lower", on_hand=9, open_orders=8),
    item("stocked", on_hand=35, open_orders=8),
]


@pytest.mark.parametrize(
    ("options", "slots", "expected"),
    [
        ({}, 9, ["nearly empty", "large order", "fast", "lower", "low"]),
        ({}, 4, ["nearly empty", "large order", "fast", "lower"]),
        ({"days": 0}, 9, ["nearly empty", "large order", "fast"]),
        ({"days": 0.3}, 9, ["nearly empty", "large order", "fast", "lower"]),
        ({"days": 3}, 9, ["nearly empty", "large order", "fast", "lower", "low", "stocked"]),
        ({"selection": "cheapest"}, 1, ["large order"]),
        ({"selection": "most_saved"}, 2, ["fast", "large order"]),
    ],
)
def test_wave_demand_serves_the_orders_and_then_tops_off(options, slots, expected):
    labour = {"staff": 1, "restocks_per_worker": slots}
    plan = decide(request(*NEEDY, decider={"kind": "wave_demand", **options}, labour=labour, orders_known=True))
    assert skus(plan) == expected
    assert {face["sku"] for face in plan["unmet"]} == {each["sku"] for each in NEEDY[:3]} - set(expected)


def test_wave_demand_hires_for_the_orders_and_not_to_top_off():
    labour = {"staff": 1, "restocks_per_worker": 2, "max_flex": 5, "flex_cost": 0}
    plan = decide(request(*NEEDY, decider={"kind": "wave_demand"}, labour=labour, orders_known=True))
    assert (plan["flex_workers"], skus(plan)[3:]) == (1, ["lower"])


def test_wave_demand_counts_its_days_of_cover_over_the_waves():
    faces = [item(str(on_hand), on_hand, demand=constant(20), open_orders=5) for on_hand in (24, 25)]
    body = request(*faces, decider={"kind": "wave_demand", "days": 1}, orders_known=True)
    assert skus(decide(body | {"warehouse": in_waves(body["warehouse"], *[(1, 1)] * 4)})) == ["24"]


def test_a_simulation_says_when_wave_demand_gets_no_orders():
    assert "set orders_known" in simulate(request(item()) | {"deciders": [{"kind": "wave_demand"}]})["warnings"][-1]


@pytest.mark.parametrize(("known", "expected"), [(True, ["ordered", "plain"]), (False, ["plain", "quiet"])])
def test_a_reserve_counts_the_orders_where_they_are_known(known, expected):
    faces = item("ordered", 20, open_orders=19), item("plain", 5), item("quiet", 6)
    values = [{"sku": each["sku"], "reorder_below": 10} | {"reserve": 2} for each in faces]
    del values[1]["reserve"]
    assert skus(decide(request(*faces, decider={"kind": "policy", "values": values}, orders_known=known))) == expected


@pytest.mark.slow
@pytest.mark.parametrize("slots", [0.15, 0.5])
def test_levels_for_known_orders_keep_the_plain_min_and_add_a_cheaper_reserve(slots):
    site = grocery_site(60, slots)
    plain, known = (set_policy({"date": MONDAY, "warehouse": site | {"orders_known": each}}) for each in (False, True))
    assert [each | {"reserve": None} for each in known["values"]] == plain["values"]
    assert plain["policy_id"] != known["policy_id"]
    deciders = [{"kind": "policy", "values": each["values"]} for each in (plain, known)]
    body = {"date": MONDAY, "warehouse": site | {"orders_known": True}, "days": 91, "runs": 6, "deciders": deciders}
    assert simulate(body | {"lower_bound": False})["deciders"][1]["versus_first"]["interval"][1] < 0
    headers = [
        sheet_of("/policies", pickface.PolicyResult(**each).model_dump_json()).split()[0] for each in (plain, known)
    ]
    assert headers[1] == headers[0].replace("cost_per_day", "cost_per_day,reserve")
