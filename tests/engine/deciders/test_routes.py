"""Trips, against a check that knows only the request, and against brute force."""

import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pickface
from pickface import InputError
from pickface.schema.parsing import validate
from pickface.tuning import routes as tuning
from pickface_service.examples.routed import town, warehouse_with_carts
from tests.engine.questions.test_any_request import DECIDERS, zoned_warehouses
from tests.examples import examples
from tests.requests import MONDAY, constant, decide, notices, request, set_policy, simulate, waves
from tests.routes import check_routes, least_travel, located, travel

RULE = {"kind": "days_of_cover", "days": 1}
ROUTED = [each for each in DECIDERS if each["kind"] not in ("stochastic_program", "robust")] + [
    {"kind": "must_go_may_go"}
]
COSTS = {"restock_cost": 1, "bulk_pick_cost": 100, "restock_minutes": 2}


def routed(*items, decider=None, staff=1, shift=480, labour=None, **given):
    crew = {"staff": staff, "minutes_per_worker": shift} | (labour or {})
    return request(*items, decider=decider, defaults=COSTS, labour=crew, travel=travel(**given))


def trips(plan):
    return sorted("".join(sorted(stop["sku"] for stop in route["stops"])) for route in plan["routes"])


def refusal(body, ask=decide):
    with pytest.raises(InputError) as error:
        ask(body)
    return str(error.value.problems[0])


def with_travel(warehouse, rng):
    warehouse, degrees = json.loads(json.dumps(warehouse)), rng.random() < 0.25

    def somewhere():
        x, y = rng.randrange(4) * 30, rng.uniform(0, 90)
        return {"latitude": 51 + y / 1e5, "longitude": x / 1e5 - 0.0004} if degrees else {"position": [x, y]}

    for item in warehouse["items"]:
        item |= somewhere() | {"unit_volume": rng.choice([1, 1, 0.1, 2.5])}
        for place, face in enumerate(item.get("faces", [item])):
            face |= {"location": str(place)} | (somewhere() if rng.random() < 0.8 else {})
        if "bulk_stock" not in item and rng.random() < 0.5:
            lots = range(rng.randrange(4))
            item["sources"] = [{"location": f"B{n}", "quantity": rng.randrange(30), **somewhere()} for n in lots]
        item |= {"max_interval": 3, "last_restocked": "2026-02-27"} if rng.random() < 0.2 else {}
    start = somewhere()
    given = {"start": start if degrees else start["position"], "metres_per_minute": rng.choice([30, 200, 1e8])}
    given |= {"cost_per_minute": rng.choice([0, 0.5, 1e9])} | rng.choice([{}, {"load": 25}, {"load": 60.5}])
    metrics = [{}, {"metric": "aisles"}, {"metric": "aisles", "cross_aisles": [80, 0, 35]}]
    return warehouse | {"travel": given | ({} if degrees else rng.choice(metrics))}


@pytest.fixture
def quick_search(monkeypatch):
    monkeypatch.setattr(tuning, "PLAN_ITERATIONS", 30)


@pytest.mark.parametrize("decider", ROUTED, ids=lambda decider: decider["kind"])
@examples(40)
@given(warehouse=zoned_warehouses, seed=st.integers(0, 10**6), in_waves=st.booleans())
def test_every_route_keeps_to_its_load_and_its_workers_time(decider, warehouse, seed, in_waves):
    warehouse = with_travel(warehouse, random.Random(seed)) | ({"waves": waves(2)} if in_waves else {})
    plan = decide({"date": MONDAY, "warehouse": warehouse, "decider": decider, "explain": True})
    assert json.dumps(plan, allow_nan=False, default=str)
    check_routes(warehouse, plan, 0.5 if in_waves else 1)


@pytest.mark.slow
@examples(20)
@given(warehouse=zoned_warehouses, seed=st.integers(0, 10**6), in_waves=st.booleans())
def test_every_site_with_travel_can_be_simulated(warehouse, seed, in_waves):
    warehouse = with_travel(warehouse, random.Random(seed)) | ({"waves": waves(2)} if in_waves else {})
    result = simulate({"date": MONDAY, "warehouse": warehouse, "deciders": ROUTED, "days": 3, "runs": 1})
    assert json.dumps(result, allow_nan=False, default=str) and result["lower_bound"] is None


@pytest.mark.parametrize("sector", [1_500, 40], ids=["whole", "in sectors"])
@pytest.mark.parametrize(("staff", "minutes", "flex"), [(1, 150, 0), (3, 90, 2), (0, 120, 5), (9, 400, 0)])
@pytest.mark.parametrize("kind", ["town", "carts"])
def test_busy_crews_keep_to_their_time(kind, staff, minutes, flex, sector, monkeypatch, quick_search):
    monkeypatch.setattr(tuning, "SECTOR_STOPS", sector)
    site = town(150, 6, width=9_000) if kind == "town" else warehouse_with_carts(400)
    for item in site["items"]:
        item |= {"fill_level": 950, "unit_volume": 1} if kind == "town" else {"on_hand": 0}
        item |= site["defaults"]
    site["labour"] = {"staff": staff, "minutes_per_worker": minutes, "max_flex": flex, "flex_cost": 50}
    check_routes(site, plan := decide({"date": MONDAY, "warehouse": site}))
    (crew,) = plan["crews"]
    assert crew["used"] > (0.7 if sector > 40 else 0.5) * crew["available"] or staff == 9
    assert crew["flex_workers"] == flex


@pytest.mark.parametrize("seed", range(24))
def test_tiny_cases_equal_brute_force(seed):
    """The even seeds fetch from sources. Every third has little time."""
    rng, fetches = random.Random(seed), seed % 2 == 0
    items = [
        located(sku, rng.uniform(-20, 20), rng.uniform(-20, 20), unit_volume=1)
        for sku in ("ABCD" if fetches else "ABCDEF")
    ]
    for place, item in enumerate(items):
        item["on_hand"] = rng.randrange(5) if place < len(items) - 2 + fetches else rng.randrange(5, 9)
        source = {"location": "B", "quantity": 99, "position": [rng.uniform(-20, 20), rng.uniform(-20, 20)]}
        item |= {"sources": [source]} if fetches else {}
    rule = {"kind": "must_go_may_go", "must_go": 1, "may_go": 3, "detour": 12}
    minutes = 1_000 if seed % 3 else 150 if fetches else 90
    body = routed(*items, decider=rule, staff=2, shift=minutes, load=rng.choice([12, 20, 100]))
    must = {item["sku"] for item in items if item["on_hand"] < 5}
    plan, best = decide(body), least_travel(body["warehouse"], must, prize=12)
    served = {task["sku"] for task in plan["restocks"]}
    assert (served >= must) == (best is not None)
    if best is not None:
        assert plan["expected_cost"]["travel"] - 12 * len(served - must) == pytest.approx(best, abs=0.01)


def test_a_full_truck_goes_back_and_starts_again():
    plan = decide(routed(located("A", 10), located("B", 11), located("C", -10), located("D", -11), load=20))
    assert trips(plan) == ["AB", "CD"] and plan["expected_cost"]["travel"] == 44
    assert [(route["worker"], route["minutes"], route["load"]) for route in plan["routes"]] == [(1, 26, 20)] * 2
    assert plan["crews"][0]["used"] == 52 and plan["decider"]["bound"] is None


def test_trips_are_spread_over_those_who_are_paid():
    plan = decide(routed(located("A", 10), located("C", -10), load=10, staff=3))
    assert [route["worker"] for route in plan["routes"]] == [1, 2]


def test_a_face_that_could_wait_is_taken_along_only_if_it_is_near():
    big = {"capacity": 50, "demand": constant(5)}
    items = located("A", 100, **big), located("B", 101, on_hand=12, **big), located("C", -101, on_hand=12, **big)
    plan = decide(routed(*items))
    assert trips(plan) == ["AB"] and plan["restocks"][1]["reason"].endswith("it could wait, but is on the way")
    assert decide(routed(*items[1:]))["routes"] == []


def test_a_visit_that_saves_less_than_its_trip_is_not_made():
    def plan(cost):
        return decide(routed(located("A", 100, bulk_pick_cost=cost)))

    assert trips(plan(30)) == ["A"]  # A trip brings 10 units, and costs 201.
    assert plan(10)["routes"] == [] and plan(10)["unmet"][0]["cause"] == "not_worth_it"


@pytest.mark.parametrize(("flex_cost", "hired"), [(50, 1), (5_000, 0)])
def test_a_flex_worker_is_hired_for_a_trip_that_pays_for_them(flex_cost, hired):
    plan = decide(
        routed(located("A", 40), located("B", -40), shift=100, labour={"max_flex": 3, "flex_cost": flex_cost})
    )
    assert plan["flex_workers"] == hired and [route["worker"] for route in plan["routes"]] == [1, 2][: 1 + hired]
    assert [face["cause"] for face in plan["unmet"]] == ["no_labour"] * (not hired)


def test_minutes_are_not_pooled_over_the_workers():
    plan = decide(routed(located("A", 40), located("B", 10), staff=5, shift=60))
    assert trips(plan) == ["B"] and notices(plan)["out_of_reach"]["skus"] == ["A"]
    assert "within a load and a worker's time" in plan["unmet"][0]["reason"]


def test_what_is_committed_has_taken_from_each_workers_day():
    plan = decide(routed(located("A", 40), located("B", 20), staff=2, shift=100, labour={"committed": 100}))
    assert trips(plan) == ["B"] and plan["unmet"][0]["cause"] == "no_labour"
    plan = decide(routed(located("A", 40), staff=3, shift=100, labour={"committed_by_worker": [30, 100]}))
    assert [route["worker"] for route in plan["routes"]] == [3] and plan["crews"][0]["available"] == 170


def test_a_face_that_lies_days_away_is_named():
    assert notices(decide(request(located("A", 1), located("B", 721), travel=travel())))["far_away"]["skus"] == ["B"]


def test_a_restock_is_cut_to_a_load():
    plan = decide(routed(located("A", 5, capacity=100, pack_size=12, unit_volume=2), load=80))
    assert plan["restocks"][0]["quantity"] == 36 and notices(plan)["more_than_a_trip"]["skus"] == ["A"]


def test_a_rule_that_is_short_of_time_goes_to_its_most_urgent_face():
    plan = decide(routed(located("A", 10, on_hand=4), located("B", -40), decider=RULE, shift=90))
    assert trips(plan) == ["B"] and plan["unmet"][0]["cause"] == "no_labour"


@pytest.mark.parametrize("locations", [None, ["depot", "A", "B"]])
def test_a_table_of_minutes_may_have_one_way_streets(locations):
    body = routed(located("A", 0), located("B", 0))
    for item in body["warehouse"]["items"]:
        del item["position"]
    body["warehouse"]["travel"] = {"minutes": [[7, 9, 1], [2, 0, 9], [9, 3, 0]], "locations": locations}
    (route,) = decide(body)["routes"]
    assert [(stop["sku"], stop["minute"]) for stop in route["stops"]] == [("B", 1), ("A", 6)]
    assert route["travel_minutes"] == 6 and route["start"]["location"] == (locations and "depot")


def test_a_degree_of_latitude_is_111_kilometres():
    body = routed(located("A", 0, bulk_pick_cost=1e4), start={"latitude": 50, "longitude": 5}, metres_per_minute=1_000)
    body["warehouse"]["items"][0] |= {"position": None, "latitude": 51, "longitude": 5}
    assert decide(body)["routes"][0]["travel_minutes"] == pytest.approx(2 * 111.2, abs=0.05)


def test_the_same_request_gives_the_same_routes_and_no_time_gives_valid_ones(quick_search):
    site = town(80, 5)
    site["items"] = [item | site["defaults"] | {"unit_volume": 1, "fill_level": 950} for item in site["items"]]
    assert decide({"warehouse": site})["routes"] == decide({"warehouse": site})["routes"] != []
    hurried = decide({"warehouse": site, "decider": {"kind": "auto", "time_limit": 1e-3}})
    check_routes(site, hurried)
    assert hurried["routes"] and hurried["decider"]["termination"] == "time_limit"


def test_a_simulation_counts_the_driving():
    body = routed(located("A", 30, 40), cost_per_minute=0.5) | {
        "days": 10,
        "runs": 1,
        "deciders": [RULE, {"kind": "auto"}],
    }
    for each in simulate(body)["deciders"]:  # Every second day, 100 minutes.
        assert (each["cost"]["travel"], each["cost"]["total"]) == (250, 255)
    assert "no_bound_with_travel" in notices(simulate(body | {"lower_bound": True}))


def test_the_crew_is_sized_with_its_driving():
    """Each face needs a visit a day, and two of those fill a worker's day."""
    items = [located(sku, x, y, capacity=5) for sku, x, y in zip("ABCD", (50, -50, 0, 0), (0, 0, 50, -50), strict=True)]
    body = routed(*items, shift=210, load=5, labour={"staff_cost": 30}) | {"days": 10}
    sized = pickface.size_crew(validate(pickface.StaffingRequest, body))
    best = next(option for option in sized.options if option.staff == sized.staff)
    assert sized.staff == 2 and best.cost.travel == pytest.approx(4_000)
    del body["warehouse"]["travel"]
    assert pickface.size_crew(validate(pickface.StaffingRequest, body)).staff == 1


@pytest.mark.parametrize(
    ("face", "given", "said"),
    [
        ({"position": None}, {}, "warehouse.items[0].position (sku 'A'): With travel, each face needs its position"),
        ({"position": None, "latitude": 5}, {}, "warehouse.items[0].longitude (sku 'A'): Give both"),
        (
            {"position": None, "latitude": 5, "longitude": 5},
            {},
            "warehouse.travel.start: A pair of numbers is in metres",
        ),
        ({}, {"start": {"latitude": 5, "longitude": 5}}, "warehouse.items[0] (sku 'A'): This has position, and other"),
        (
            {"position": None, "latitude": 51, "longitude": 5},
            {"start": {"latitude": 5, "longitude": 51}},
            "warehouse.travel.start: This lies far from the faces",
        ),
        (
            {"sources": [{"quantity": 1, "latitude": 5, "longitude": 5}]},
            {},
            "warehouse.items[0].sources[0] (sku 'A'): This has latitude",
        ),
        ({}, {"start": None}, "warehouse.travel.start: Say where it is"),
        ({}, {"start": [1]}, "warehouse.travel.start: List should have at least 2 items"),
        ({}, {"start": {"latitude": 95, "longitude": 5}}, "warehouse.travel.start.latitude: Input should be less than"),
        ({}, {"metres_per_minute": None}, "warehouse.travel.metres_per_minute: This field is required"),
        ({}, {"cross_aisles": [0]}, "warehouse.travel.cross_aisles: This belongs to the metric aisles"),
        ({}, {"minutes": [[0, 1], [1]]}, "warehouse.travel.minutes[1]: The table has 2 rows"),
        ({}, {"minutes": [[0]]}, "warehouse.travel.minutes: The table has 1 rows, and the start and the faces need 2"),
        (
            {},
            {"minutes": [[0]], "locations": ["depot"]},
            "warehouse.items[0].location (sku 'A'): travel.locations lacks 'A'",
        ),
    ],
)
def test_what_cannot_be_routed_is_refused_by_name(face, given, said):
    assert refusal(routed(located("A", 1) | face, **given)).startswith(said)


def test_methods_without_routes_refuse_travel_by_name():
    for kind in ("stochastic_program", "robust"):
        assert refusal(routed(located("A", 1), decider={"kind": kind})).startswith("warehouse.travel: ")
    assert refusal(routed(located("A", 1)), set_policy).startswith("warehouse.travel: ")
    assert refusal(request(located("A", 1), decider={"kind": "must_go_may_go"})).startswith("warehouse.travel: ")
    assert "no_travel" in notices(decide(request(located("A", 1))))
