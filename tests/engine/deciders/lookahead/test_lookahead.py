import random

import pytest
from scipy import stats

from benchmarks.small_cases import by_prices_alone, plan_of_auto, situation_of
from pickface.tuning import lookahead as tuning
from pickface_service.examples.sites import grocery_site, staff_site, two_customer_site, waste_site
from tests import exact, reference
from tests.requests import MONDAY, constant, decide, item, request, simulate

DAYS = 5


def random_site(seed, faces, customers=False, most_capacity=7):
    rng = random.Random(seed)
    warehouse = reference.random_warehouse(rng, faces, most_capacity)
    for face in warehouse["items"]:
        face["demand"] = {"kind": "discrete", "values": rng.sample(range(6), 2), "probabilities": [0.3, 0.7]}
    if customers:
        orders = {face["sku"]: constant(rng.randint(1, 4)) for face in warehouse["items"]}
        gap = {"kind": "uniform", "low": 1, "high": 3}
        warehouse["customers"] = [
            {"id": "c", "interarrival": gap, "days_since_last": rng.randint(1, 3), "orders": orders}
        ]
    return warehouse


def bound_of(warehouse, days=DAYS):
    return decide({"warehouse": warehouse, "decider": {"kind": "lookahead", "horizon": days}})["decider"]["bound"]


def assert_exact_bound_and_coarse_floor(warehouse, monkeypatch):
    warehouse.pop("labour", None)
    best = exact.optimum(warehouse, DAYS)
    assert bound_of(warehouse) == pytest.approx(best, abs=1e-5)
    monkeypatch.setattr(tuning, "MOST_CELLS", 4)
    assert 0 <= bound_of(warehouse) <= best + 1e-6


@pytest.mark.parametrize("seed", range(40))
def test_one_faces_bound_is_its_optimum_by_brute_force(seed):
    warehouse = random_site(seed, 1, customers=seed % 2, most_capacity=14)
    warehouse.pop("labour", None)
    assert bound_of(warehouse) == pytest.approx(exact.optimum(warehouse, DAYS), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_the_bound_lies_below_the_exact_optimum(seed):
    warehouse = random_site(seed, 2, customers=seed % 2)
    best = exact.optimum(warehouse, DAYS)
    assert 0.7 * best <= bound_of(warehouse) <= best + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_a_coarse_grid_rounds_so_that_the_bound_stays_one(seed, monkeypatch):
    warehouse = random_site(seed, 1, customers=seed % 2, most_capacity=30)
    monkeypatch.setattr(tuning, "MOST_CELLS", 4)
    assert 0 <= bound_of(warehouse) <= exact.optimum(warehouse, DAYS) + 1e-6


def long_run_costs(warehouse):
    """Without staff wages: the optimum, that of the method that large sites get, and that with the joint program."""
    process, now = exact.Process(warehouse), situation_of(warehouse)
    with by_prices_alone():
        priced = process.cost_per_day(plan_of_auto(now))
    costs = process.cost_per_day(), priced, process.cost_per_day(plan_of_auto(now))
    return [cost - now.shift.employment() for cost in costs]


@pytest.mark.parametrize("seed", range(12))
def test_the_plans_long_run_cost_is_the_exact_optimum_on_small_warehouses(seed):
    warehouse = random_site(seed, 2, customers=seed % 2, most_capacity=5) | {"shortage": "bulk_pick"}
    best, priced, joint = long_run_costs(warehouse)
    assert best - 1e-6 <= priced <= 1.002 * best
    assert best - 1e-6 <= joint <= 1.002 * best


def test_the_two_customer_case_is_planned_optimally():
    best, priced, joint = long_run_costs(two_customer_site())
    assert [priced, joint] == pytest.approx([best, best])
    assert best > 4 * 0.4  # A restock of at most 2 units costs 4, and 0.8 are picked a day.


@pytest.mark.slow
def test_a_small_staff_case_is_planned_nearly_optimally_by_prices_and_optimally_by_the_joint_program():
    warehouse = staff_site()
    for face in warehouse["items"]:
        face |= {"on_hand": 4, "capacity": 4, "demand": {"kind": "uniform", "low": 0, "high": 1}}
    large = {"interarrival": {"kind": "uniform", "low": 3, "high": 4}, "orders": dict.fromkeys("abc", constant(3))}
    best, priced, joint = long_run_costs(warehouse | {"customers": [large | {"id": "large"}]})
    assert priced == pytest.approx(best, rel=0.02)
    assert joint == pytest.approx(best)


@pytest.mark.slow
def test_a_simulations_bound_lies_below_the_optimum_and_that_below_the_plans_cost():
    warehouse = random_site(3, 2)
    result = simulate({"warehouse": warehouse, "days": 6, "runs": 60, "deciders": [{"kind": "lookahead"}]})
    assert result["lower_bound"] - 1e-6 <= exact.optimum(warehouse, 6) <= result["deciders"][0]["interval"][1]


@by_prices_alone()
def test_prices_follow_the_customer_who_empties_every_face():
    """Whatever is left after a visit cannot meet the next, so none may be left waiting."""
    body = {"warehouse": staff_site(), "days": 60, "runs": 1, "deciders": [{"kind": "days_of_cover"}, {"kind": "auto"}]}
    assert simulate(body)["deciders"][1]["versus_first"]["relative"] < -0.1


@pytest.mark.slow
def test_it_beats_days_of_cover_where_labour_is_tight_and_stays_near_its_bound():
    site = grocery_site(100)
    site["labour"]["staff_cost"] = 0
    deciders = [{"kind": "days_of_cover"}, {"kind": "auto"}]
    result = simulate({"date": MONDAY, "warehouse": site, "days": 42, "runs": 2, "deciders": deciders})
    assert result["deciders"][1]["versus_first"]["relative"] < -0.1
    assert result["deciders"][1]["cost"]["total"] == pytest.approx(result["lower_bound"], rel=0.12)


@pytest.mark.parametrize(("last_demand", "restocks"), [(160, 0), (40, 1)])
def test_it_conditions_on_yesterdays_demand_and_then_has_no_bound(last_demand, restocks):
    dependence = {"kind": "normal_correlation", "correlation": -0.9, "last_demand": last_demand}
    demand = {"kind": "normal", "mean": 100, "sd": 30, "dependence": dependence}
    result = decide(request(item(on_hand=100, capacity=1000, demand=demand)))
    assert (len(result["restocks"]), result["decider"]["bound"]) == (restocks, None)


@pytest.mark.parametrize("shortage", ["bulk_pick", "backlog"])
@pytest.mark.parametrize(("mean", "on_hand", "restocks"), [(5, 0, 1), (5, 400, 0), (1e7, 5e6, 1), (1e7, 9e8, 0)])
def test_a_capacity_of_a_billion(shortage, mean, on_hand, restocks):
    result = decide(request(item(on_hand=on_hand, capacity=10**9, mean=mean), shortage=shortage))
    assert len(result["restocks"]) == restocks


def test_it_restocks_ahead_of_a_peak_that_the_crew_could_not_meet():
    demand = constant(10) | {"weekday_factors": [0, 1, 0, 0, 0, 0, 0]}
    faces = [item(str(n), capacity=10, demand=demand) for n in range(20)]
    result = decide(request(*faces, labour={"staff": 1, "restocks_per_worker": 10}))
    assert len(result["restocks"]) == 10
    assert "tomorrow" in result["restocks"][0]["reason"]


@pytest.mark.parametrize(("flex_cost", "hired"), [(20, 2), (5000, 0)])
def test_flex_workers_are_hired_while_they_pay(flex_cost, hired):
    labour = {"staff": 0, "restocks_per_worker": 5, "flex_cost": flex_cost, "max_flex": 9}
    result = decide(request(*(item(str(n)) for n in range(10)), labour=labour))
    assert (result["flex_workers"], len(result["unmet"])) == (hired, 10 - 5 * hired)


def test_free_restocks_leave_no_truck_idle():
    assert len(decide({"warehouse": waste_site(0, trucks=9)})["restocks"]) == 18


def test_the_end_value_cures_a_short_trees_sight():
    """Two days of shortage cost less than a restock, which is all that a tree of two days can see."""
    face = item(capacity=200, demand=constant(1), restock_cost=10)
    plans = [
        decide(request(face, decider={"kind": "stochastic_program", "branching": [1, 1], "end_value": end_value}))
        for end_value in ("none", "lookahead")
    ]
    assert [len(plan["restocks"]) for plan in plans] == [0, 1]


def test_todays_expected_cost_agrees_with_scipy():
    result = decide(request(item(on_hand=3, capacity=12, holding_cost=0.1, direct_pick_cost=0.5)))
    short = stats.poisson(10).expect(lambda demand: (demand - 12) * (demand > 12))
    expected = {"restock": 6, "bulk_pick": 2 * short, "direct_pick": 0.5 * (10 - short), "holding": 0.1 * (2 + short)}
    assert result["expected_cost"] == pytest.approx(
        expected | {"employment": 0, "travel": 0, "total": sum(expected.values())}
    )


@pytest.mark.parametrize("trucks", [3, 5])
def test_a_first_call_finds_prices_at_which_the_work_fits_the_crew(trucks):
    workload = decide({"warehouse": waste_site(1, trucks)})["workload"]
    assert [day["restocks"] for day in workload[:14]] == pytest.approx([2 * trucks] * 14, rel=0.06)


def test_a_dependence_holds_on_the_later_days_too():
    """Each day repeats the one before, so after a day of 10 this is a constant demand."""
    idle, repeats = stats.norm.cdf(0.35), {"kind": "equality_probability", "correlation": 1, "last_demand": 10}
    demand = {"kind": "discrete", "values": [0, 10], "probabilities": [idle, 1 - idle], "dependence": repeats}
    faces = [item(str(number), on_hand=20, capacity=30, demand=demand) for number in range(6)]
    workload = decide(request(*faces))["workload"]
    assert [day["restocks"] for day in workload[:9]] == pytest.approx([0, 0, 6] * 3, abs=0.01)
