"""Late restocks and uncertain counts in plans, simulations, levels and crews."""

import numpy as np
import pytest
from scipy import stats

import pickface
from pickface import InputError
from pickface.schema.parsing import validate
from pickface_service.examples.sites import grocery_site, waste_site, without_counts
from tests.exact_waves import in_waves
from tests.requests import MONDAY, constant, decide, history, item, request, set_policy, simulate, size_faces

COSTS = {"restock_cost": 6, "bulk_pick_cost": 2}
NOBODY = {"staff": 0, "restocks_per_worker": 1}


def crew(late=0, slots=100):
    return {"staff": 1, "restocks_per_worker": slots, "late_chance": late}


def lived(body, decider, days, **more):
    return simulate(body | {"days": days, "runs": 1, "deciders": [decider], "lower_bound": False} | more)["deciders"][0]


def test_with_no_lateness_and_no_doubt_all_is_as_without_the_fields():
    site = grocery_site(40, flex=True)
    stated = site | {"labour": site["labour"] | {"late_chance": 0}, "counted": "daily"}
    stated["items"] = [each | {"count_sd": 0, "count_age": 0} for each in site["items"]]
    plain, given = ({"date": MONDAY, "warehouse": each} for each in (site, stated))
    plans = [decide(each | {"explain": True}) for each in (plain, given)]
    assert plans[0] | {"decider": plans[0]["decider"]["bound"]} == plans[1] | {"decider": plans[1]["decider"]["bound"]}
    assert set_policy(plain) == set_policy(given)
    assert lived(plain, {"kind": "auto"}, 5)["cost"] == lived(given, {"kind": "auto"}, 5)["cost"]


def test_each_doubt_gives_the_levels_another_id():
    bodies = [
        request(item(), labour=crew(late), **more)
        for late, more in [(0, {}), (0.2, {}), (0, {"counted": "at_restock"}), (0, {"defaults": {"count_sd": 2}})]
    ]
    for method in ("exact", "heuristic"):
        assert len({set_policy(body | {"method": method})["policy_id"] for body in bodies}) == 4


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic"])
def test_a_doubtful_count_is_restocked_earlier(method):
    def threshold(sd):
        if method != "auto":
            return set_policy(request(item(capacity=200, count_sd=sd)) | {"method": method})["values"][0][
                "reorder_below"
            ]
        return len(decide(request(*(item(str(level), level, 200, count_sd=sd) for level in range(60))))["restocks"])

    assert threshold(0) < threshold(8) < threshold(16)


@pytest.mark.parametrize(
    ("shortage", "costs"), [("bulk_pick", [6 + 20, 0, 0, 6 + 20]), ("backlog", [6 + 20, 0, 6 + 20, 0])]
)
def test_a_late_restock_misses_its_days_picks_and_is_there_the_next_day(shortage, costs):
    body = request(item(capacity=20, demand=constant(10), **COSTS), labour=crew(late=1), shortage=shortage)
    rule = {"kind": "policy", "values": [{"sku": "A", "reorder_below": 1}]}
    assert [day["cost"] for day in lived(body, rule, 4)["daily"]] == costs


def test_each_crew_has_its_own_chance():
    crews = [{"id": zone, "zones": [zone]} | crew(late) for zone, late in [("a", 0), ("b", 0.6)]]
    plan = decide(request(*(item(zone, zone=zone, demand=constant(10)) for zone in "ab"), crews=crews))
    assert [(each["sku"], each["cause"], each["shortage_chance"]) for each in plan["unmet"]] == [
        ("b", "may_be_late", 0.6)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("shortage", ["bulk_pick", "backlog"])
@pytest.mark.parametrize(
    "doubt",
    [
        {"labour": crew(0.5)},
        {"defaults": {"count_sd": 6}},
        {"counted": "at_restock"},
        {"counted": "at_restock", "labour": crew(0.4)},
    ],
    ids=str,
)
def test_the_simulator_agrees_with_the_levels_costs_and_auto_does_no_worse(doubt, shortage):
    body = request(*(item(str(n), 3 * n, 60, mean=6, **COSTS) for n in range(20)), shortage=shortage, **doubt)
    levels = set_policy(body)["values"]
    deciders = [{"kind": "policy", "values": levels}, {"kind": "auto"}]
    result = simulate(body | {"days": 200, "runs": 2, "deciders": deciders})
    rule, auto = (each["cost"]["total"] for each in result["deciders"])
    assert rule / 200 == pytest.approx(sum(each["cost_per_day"] for each in levels), rel=0.05)
    assert result["lower_bound"] < 1.03 * auto < 1.06 * rule


@pytest.mark.parametrize("decider", [{"kind": "auto"}, {"kind": "days_of_cover", "days": 1}], ids=str)
def test_without_counts_a_decider_never_learns_that_a_container_fills_faster(decider):
    body = request(
        item(on_hand=50, demand=constant(10), restock_cost=6, bulk_pick_cost=9),
        shortage="backlog",
        counted="at_restock",
    )
    believed, faster = lived(body, decider, 20), lived(body, decider, 20, truth={"A": constant(20)})
    assert [day["restocks"] for day in faster["daily"]] == [day["restocks"] for day in believed["daily"]]
    assert (believed["restocks"], believed["bulk_picks"]) == (3, 0)
    assert [day["bulk_picks"] for day in faster["daily"]] == [
        0,
        0,
        10,
        30,
        50,
    ] * 4  # Each restock took all that there was.


def test_a_run_starts_from_a_true_level_that_is_drawn():
    faces = (item(str(n), 30, demand=constant(30), count_sd=5) for n in range(400))
    short = lived(request(*faces, labour=NOBODY), {"kind": "auto"}, 1)["bulk_picks"]
    assert short / 400 == pytest.approx(5 * stats.norm.pdf(0), rel=0.2)


def likely(body):
    return decide(body | {"explain": True})["skipped"][0]


def test_a_history_says_what_has_gone_since_the_count():
    days = [10] * 50 + [3, 25, 2]
    assert (
        "(about 20 left)"
        in likely(request(item(on_hand=50, demand=history(days), count_age=3), labour=NOBODY))["reason"]
    )


def test_weekdays_closed_days_and_the_waves_that_are_over_count():
    demand = {"kind": "poisson", "mean": 10, "weekday_factors": [1, 1, 1, 1, 1, 2, 0]}
    body = request(
        item(on_hand=90, capacity=100, demand=demand, count_age=4), labour=NOBODY, closed_dates=["2026-02-27"]
    )
    assert "(about 60 left)" in likely(body)["reason"]  # Thursday and Saturday.
    waved = in_waves(body["warehouse"], (4, 1), (6, 1))
    assert "(about 56 left)" in likely(body | {"warehouse": waved, "time": waved["waves"][1]["start"]})["reason"]


@pytest.mark.parametrize("correlation", [-0.5, 0.5])
def test_days_that_depend_on_each_other_add_up_to_their_true_spread(correlation):
    demand = {
        "kind": "normal",
        "mean": 100,
        "sd": 20,
        "dependence": {"kind": "normal_correlation", "correlation": correlation},
    }
    body = request(item(on_hand=1_000, capacity=1_000, demand=demand, count_age=8), labour=NOBODY, shortage="backlog")
    sd = 20 * np.sqrt(np.sum(correlation ** np.abs(np.subtract.outer(np.arange(9), np.arange(9)))))
    assert likely(body)["shortage_chance"] == pytest.approx(stats.norm.sf(1_000, 900, sd), abs=0.012)


def test_a_container_is_as_full_as_its_room_is_small():
    body = request(
        item(on_hand=1_000, capacity=1_000, demand={"kind": "normal", "mean": 100, "sd": 25}, count_age=8),
        labour=NOBODY,
    )
    assert "probably 10% to 30% full (about 200 left)" in likely(body)["reason"]
    body["warehouse"]["holds"] = "waste"
    assert "probably 70% to 90% full (room for about 200)" in likely(body)["reason"]
    body["warehouse"]["items"][0]["count_age"] = 0
    assert likely(body)["reason"].startswith("Room for 1,000")


def test_the_packs_to_expect_are_spread_over_several_faces():
    places = [{"on_hand": units, "capacity": 24, "location": name} for name, units in [("x", 24), ("y", 18)]]
    plan = decide(request({"sku": "A", "faces": places, "pack_size": 6, "count_age": 4, "demand": constant(9)}))
    assert [(task["location"], task["quantity"]) for task in plan["restocks"]] == [("y", 24), ("x", 18)]


@pytest.mark.parametrize("doubt", [{"defaults": {"count_sd": 2}}, {"counted": "at_restock"}], ids=str)
def test_a_null_bound_says_why(doubt):
    plan = decide(request(item(on_hand=9), **doubt))
    assert plan["decider"]["bound"] is None and any("no bound" in warning for warning in plan["warnings"])
    timed = request(item(minutes_per_pack=1), labour={"staff": 1, "minutes_per_worker": 99}, **doubt)
    result = simulate(timed | {"days": 2, "runs": 1, "deciders": [{"kind": "auto"}]})
    assert result["lower_bound"] is None and any("no lower bound" in warning for warning in result["warnings"])


@pytest.mark.slow
def test_a_town_needs_more_trucks_without_sensors_and_with_late_ones():
    def trucks(site):
        return pickface.size_crew(validate(pickface.StaffingRequest, {"warehouse": site, "days": 14})).staff

    site = waste_site(0)
    site |= {"items": site["items"][:50], "labour": site["labour"] | {"restocks_per_worker": 1, "staff_cost": 5}}
    assert (usual := trucks(site)) < trucks(without_counts(site))
    assert usual < trucks(site | {"labour": site["labour"] | {"late_chance": 0.9}})


@pytest.mark.parametrize(
    ("doubt", "path"),
    [
        ({"labour": crew(0.1)}, "warehouse.labour.late_chance"),
        ({"defaults": {"count_sd": 1}}, "warehouse.defaults.count_sd"),
        ({"items": [item(count_age=2)]}, "warehouse.items[0].count_age"),
        ({"counted": "at_restock"}, "warehouse.counted"),
    ],
)
def test_a_method_that_cannot_honour_a_field_names_it(doubt, path):
    body, solvers = {"warehouse": {"items": [item()], "labour": crew()} | doubt}, ("stochastic_program", "robust")
    asked = [
        *((pickface.DecideRequest, {"decider": {"kind": kind}}) for kind in solvers),
        *((pickface.PolicyRequest, {"method": kind}) for kind in solvers),
        (pickface.StaffingRequest, {"method": "stochastic_program", "days": 2}),
        (pickface.SimulationRequest, {"deciders": [{"kind": "all_knowing"}]}),
        *[(pickface.CapacityRequest, {})] * ("count_" not in path),
    ]
    for kind, more in asked:
        with pytest.raises(InputError) as error:
            validate(kind, body | more)
        assert [problem.path for problem in error.value.problems] == [path]


def test_the_sizes_allow_for_a_counts_error():
    result = size_faces(request(item("sure"), item("unsure", count_sd=10)))
    assert result["values"][0]["capacity"] < result["values"][1]["capacity"]


@pytest.mark.parametrize("counted", ["daily", "at_restock"])
def test_a_backlog_that_no_shift_can_fill_at_once_is_worked_off(counted):
    face = item(on_hand=-30, capacity=60, restock_minutes=5, minutes_per_pack=1, demand=constant(20))
    body = request(face, labour={"staff": 1, "minutes_per_worker": 66}, shortage="backlog", counted=counted)
    plan = decide(body)
    assert 30 + 20 <= plan["restocks"][0]["quantity"] <= 61 and any(
        "With what they owe" in each for each in plan["warnings"]
    )
    assert lived(body, {"kind": "auto"}, 12)["bulk_picks"] == 0
    body["warehouse"]["items"][0]["on_hand"] = 60
    assert lived(body, {"kind": "auto"}, 12, replay={"A": [20, 150, *[20] * 10]})["restocks"] >= 3


def test_a_pack_that_may_not_fit_is_the_cause_and_an_overflow_is_named():
    (unmet,) = decide(request(item(capacity=48, mean=30, pack_size=24, count_sd=2)))["unmet"]
    assert unmet["cause"] == "pack_does_not_fit" and unmet["reason"].startswith("Restocked to 39")
    full = item(on_hand=100, capacity=100, mean=30, count_age=6)
    assert (
        "probably overflowing (about 80 over)"
        in likely(request(full, labour=NOBODY, shortage="backlog", holds="waste"))["reason"]
    )
