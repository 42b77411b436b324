"""Generated requests: no plan breaks the day's rules, and no answer leaves the contract."""

import json
import math
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pickface
from pickface.schema.items import QUANTITIES
from pickface.schema.parsing import validate
from pickface.tuning import levels
from tests import reference
from tests.exact_waves import in_waves
from tests.examples import examples
from tests.requests import MONDAY, constant, decide, item
from tests.running import Service

counts = st.one_of(st.integers(0, 12), st.integers(0, 300), st.sampled_from([10**6, 10**9]))
amounts = st.one_of(counts, st.floats(0, 40), st.sampled_from([1e-9, 0.001, 0.03]))
costs = st.one_of(st.floats(0, 10), st.sampled_from([0, 1e-9, 1e9]))


def kind(name, **fields):
    return st.fixed_dictionaries({"kind": st.just(name), **fields})


plain_demands = st.one_of(
    kind("poisson", mean=amounts),
    st.builds(lambda m, r: {"kind": "negative_binomial", "mean": m, "variance": m * r}, amounts, st.floats(1, 1e4)),
    kind("normal", mean=amounts, sd=amounts),
    kind("gamma", shape=st.floats(0.01, 100), scale=st.floats(0.01, 1e4)),
    st.builds(lambda a, b: {"kind": "uniform", "low": min(a, b), "high": max(a, b)}, counts, counts),
    kind("constant", value=counts),
    kind("discrete", values=st.lists(counts, min_size=2, max_size=2), probabilities=st.just([0.25, 0.75])),
)
dependence = st.fixed_dictionaries(
    {"kind": st.sampled_from(["uniform_noise", "equality_probability"]), "correlation": st.floats(-1, 1)},
    optional={"last_demand": counts},
)
extras = {
    "weekday_factors": st.lists(st.sampled_from([0, 0.5, 1, 3, 100]), min_size=7, max_size=7),
    "dependence": dependence,
}
demands = st.one_of(
    st.builds(lambda demand, more: demand | more, plain_demands, st.fixed_dictionaries({}, optional=extras)),
    kind("history", quantities=st.lists(st.one_of(st.none(), counts), max_size=30)),
)
faces = st.fixed_dictionaries(
    {"on_hand": st.one_of(counts, st.integers(-50, 0)), "capacity": counts, "demand": demands},
    optional={
        "pack_size": counts.map(lambda units: max(units, 1)),
        **dict.fromkeys(["allocated", "incoming", "open_orders", "bulk_stock"], counts),
        **dict.fromkeys(reference.COSTS, costs),
    },
)
WAGES = {"staff_cost": costs, "flex_cost": costs}
labour = st.fixed_dictionaries(
    {"staff": st.integers(0, 2), "restocks_per_worker": st.sampled_from([1, 2, 10**6]), **WAGES},
    optional={"max_flex": st.sampled_from([0, 1, 10**6])},
)
gaps = st.one_of(kind("uniform", low=st.just(1), high=st.integers(1, 5)), kind("poisson", mean=st.floats(1, 50)))
customers = st.fixed_dictionaries(
    {"id": st.just("c"), "interarrival": gaps, "orders": st.fixed_dictionaries({"0": plain_demands})},
    optional={"days_since_last": st.integers(1, 9)},
)
warehouses = st.fixed_dictionaries(
    {
        "items": st.lists(faces, min_size=1, max_size=6).map(
            lambda all: [f | {"sku": str(n)} for n, f in enumerate(all)]
        ),
        "shortage": st.sampled_from(["bulk_pick", "backlog"]),
    },
    optional={
        "labour": labour,
        "customers": st.lists(customers, max_size=1),
        "closed_dates": st.lists(st.sampled_from(["2026-03-01", MONDAY, "2026-03-03"]), max_size=2),
    },
)
minutes = st.one_of(st.floats(0.001, 15), st.sampled_from([0.1, 6, 10**9]))
single_faces = st.fixed_dictionaries(
    {"on_hand": st.integers(-3, 40), "capacity": st.integers(0, 40)},
    optional={name: st.integers(0, 12) for name in ("blocked", "incoming", "allocated")},
)
timed_items = st.builds(
    lambda places, more: more | (places[0] if len(places) == 1 else {"faces": places}),
    st.lists(single_faces, min_size=1, max_size=3),
    st.fixed_dictionaries(
        {"demand": plain_demands, "zone": st.sampled_from("abc")},
        optional={
            **dict.fromkeys(["restock_minutes", "minutes_per_pack"], minutes),
            **dict.fromkeys(reference.COSTS, costs),
            "pack_size": st.integers(1, 12),
            "bulk_stock": counts,
            "max_today": counts,
            "open_orders": counts,
        },
    ),
)
crews = st.builds(
    lambda pace, more: pace | more,
    st.sampled_from([{"restocks_per_worker": 2}, *({"minutes_per_worker": each} for each in (0.3, 12.5, 40, 10**9))]),
    st.fixed_dictionaries(
        {"staff": st.integers(0, 2), **WAGES},
        optional={"max_flex": st.sampled_from([0, 1, 10**6]), "committed": st.integers(0, 30)},
    ),
)
zoned_warehouses = st.builds(
    lambda items, listed, more: (
        more
        | {
            "items": [each | {"sku": str(number)} for number, each in enumerate(items)],
            "crews": [
                crew | {"id": zone} | ({} if zone == "a" else {"zones": [zone]})
                for crew, zone in zip(listed, "abc", strict=False)
            ],
        }
    ),
    st.lists(timed_items, min_size=1, max_size=9),
    st.lists(crews, min_size=1, max_size=3),
    st.fixed_dictionaries(
        {"shortage": st.sampled_from(["bulk_pick", "backlog"])},
        optional={"customers": st.lists(customers, max_size=1), "closed_dates": st.just(["2026-03-03"])},
    ),
)
DECIDERS = [
    {"kind": "auto"},
    {"kind": "lookahead", "horizon": 1},
    {"kind": "stochastic_program", "branching": [2, 2], "sampling": "priority"},
    {"kind": "stochastic_program", "branching": [2, 2], "method": "progressive_hedging"},
    {"kind": "robust", "horizon": 3},
    {"kind": "policy", "values": [{"sku": "0", "reorder_below": 10**9}], "selection": "cheapest"},
    {"kind": "emptiest_first", "predicted": True},
    {"kind": "days_of_cover"},
    {"kind": "wave_demand", "selection": "most_saved"},
]


@pytest.fixture(autouse=True)
def trials_as_short_as_at_a_large_site(monkeypatch):
    monkeypatch.setattr(levels, "MOST_WEEKS", levels.FEWEST_WEEKS)
    monkeypatch.setattr(levels, "MOST_RUNS", levels.FEWEST_RUNS)


def finite(result):
    """A NaN would leave as null, which a strict dump of the Python values does not let through."""
    return json.dumps(result.model_dump(), allow_nan=False, default=str)


@pytest.mark.parametrize("decider", DECIDERS, ids=lambda decider: decider.get("method", decider["kind"]))
@given(warehouse=warehouses)
def test_every_plan_obeys_the_days_rules(decider, warehouse):
    result = pickface.decide(
        validate(pickface.DecideRequest, {"date": MONDAY, "warehouse": warehouse, "decider": decider})
    )
    assert finite(result)
    for task in result.restocks:
        face = warehouse["items"][int(task.sku)]
        there = max(face["on_hand"], -math.inf if warehouse["shortage"] == "backlog" else 0) + face.get("incoming", 0)
        room = min(face["capacity"] - there, face.get("bulk_stock", math.inf))
        assert 0 < task.quantity == task.packs * face.get("pack_size", 1) <= room
        assert face.get("holding_cost") or room < task.quantity + face.get("pack_size", 1)
    crew = warehouse.get("labour", {"staff": 6, "restocks_per_worker": 1})
    assert result.flex_workers <= crew.get("max_flex", 0)
    assert len(result.restocks) <= crew["restocks_per_worker"] * (crew["staff"] + result.flex_workers)
    assert not (result.restocks and MONDAY in warehouse.get("closed_dates", []))


@given(warehouse=warehouses, decider=st.sampled_from(DECIDERS), step=st.sampled_from([0.5, 0.01]))
def test_items_with_steps_get_whole_packs_that_fit_and_finite_answers(warehouse, decider, step):
    for each in warehouse["items"][::2]:
        each |= {name: each[name] % 10**6 + step for name in set(each) & set(QUANTITIES)} | {"step": step}
    body = {"date": MONDAY, "warehouse": warehouse}
    for task in decide(body | {"decider": decider})["restocks"]:
        face = warehouse["items"][int(task["sku"])]
        assert task["quantity"] == pytest.approx(task["packs"] * face.get("pack_size", 1))
        assert task["quantity"] <= face["capacity"] - face["on_hand"] + 1e-6
    assert finite(
        pickface.simulate(validate(pickface.SimulationRequest, body | {"deciders": [decider], "days": 2, "runs": 1}))
    )


def with_plain_demand(warehouse):
    """Sizing a crew simulates many times over, and odd demand has its own test."""
    items = [each | {"demand": item(mean=3 * place)["demand"]} for place, each in enumerate(warehouse["items"])]
    return warehouse | {"items": items}


def without_pack_minutes(warehouse):
    return warehouse | {"items": [each | {"minutes_per_pack": 0} for each in warehouse["items"]]}


@pytest.mark.parametrize("decider", DECIDERS, ids=lambda decider: decider.get("method", decider["kind"]))
@examples(35)
@given(warehouse=zoned_warehouses)
def test_no_plan_exceeds_a_crews_minutes_or_a_faces_room(decider, warehouse):
    warehouse = without_pack_minutes(warehouse) if decider["kind"] == "robust" else warehouse
    warehouse = json.loads(json.dumps(warehouse))
    for each in warehouse["items"]:
        for place, face in enumerate(each.get("faces", [each])):
            face["location"] = str(place)
    body = {"date": MONDAY, "warehouse": warehouse, "decider": decider, "explain": True}
    result = pickface.decide(validate(pickface.DecideRequest, body))
    assert finite(result)
    moved, lowest = Counter(), -math.inf if warehouse["shortage"] == "backlog" else 0
    for task in result.restocks:
        each = warehouse["items"][int(task.sku)]
        face = each.get("faces", [each])[int(task.location)]
        taken = max(face["on_hand"], face.get("blocked") or lowest) + face.get("incoming", 0)
        taken += min(face["on_hand"], 0) * (lowest < 0 and bool(face.get("blocked")))
        assert 0 < task.quantity == task.packs * each.get("pack_size", 1) <= face["capacity"] - taken
        assert task.crew == reference.crew_of(warehouse, each)["id"]
        moved[task.sku] += task.quantity
        assert moved[task.sku] <= min(each.get(limit, math.inf) for limit in ("bulk_stock", "max_today"))
    assert len({(task.sku, task.location) for task in result.restocks}) == len(result.restocks)
    for crew, planned in zip(warehouse["crews"], result.crews, strict=True):
        mine = [each for each in warehouse["items"] if reference.crew_of(warehouse, each) is crew]
        used = sum(reference.work_of(crew, each, moved[each["sku"]]) for each in mine)
        day = (crew.get("minutes_per_worker") or crew["restocks_per_worker"]) * (crew["staff"] + planned.flex_workers)
        assert planned.flex_workers <= crew.get("max_flex", 0)
        assert used <= max(day * (1 + 1e-9) - crew.get("committed", 0), 0)
        assert planned.used == pytest.approx(used) and planned.available == pytest.approx(
            max(day - crew.get("committed", 0), 0)
        )
        if planned.unit == "minutes":
            assert sum(task.minutes for task in result.restocks if task.crew == crew["id"]) == pytest.approx(used)
        assert all(day.restocks <= day.staff_slots + day.flex_slots for day in planned.workload)
    assert result.flex_workers == sum(planned.flex_workers for planned in result.crews)


@pytest.mark.slow
@examples(8)
@given(warehouse=zoned_warehouses.map(with_plain_demand), on_a_tree=st.booleans())
def test_every_zoned_warehouse_can_be_simulated_staffed_and_given_levels(warehouse, on_a_tree):
    body, method = {"date": MONDAY, "warehouse": warehouse}, {"method": "stochastic_program"} if on_a_tree else {}
    policy = pickface.set_policy(validate(pickface.PolicyRequest, body | method))
    deciders = [{"kind": "auto"}, {"kind": "policy", "values": policy.model_dump()["values"]}]
    result = pickface.simulate(
        validate(pickface.SimulationRequest, body | {"days": 3, "runs": 2, "deciders": deciders})
    )
    assert finite(policy) and finite(result)
    assert not [warning for warning in result.warnings if "above their capacity" in warning]
    sized = pickface.size_crew(validate(pickface.StaffingRequest, body | method | {"days": 3}))
    assert finite(sized) and sized.staff == sum(crew.staff for crew in sized.crews)


shares = st.lists(st.tuples(*[st.sampled_from([0, 1, 1, 2, 7, 1000])] * 2), min_size=1, max_size=4)
waved_bodies = st.builds(
    lambda warehouse, weights, known, time: {
        "date": MONDAY,
        "time": time,
        "warehouse": in_waves(warehouse, *weights) | {"orders_known": known},
    },
    st.one_of(warehouses, zoned_warehouses.map(without_pack_minutes)),
    shares.filter(lambda weights: all(map(any, zip(*weights, strict=True)))),
    st.booleans(),
    st.sampled_from([None, "06:30", "08:00", "09:59", "23:00"]),
)


@pytest.mark.slow
@pytest.mark.parametrize("decider", DECIDERS, ids=lambda decider: decider.get("method", decider["kind"]))
@examples(30)
@given(body=waved_bodies)
def test_no_plan_exceeds_its_waves_share_of_the_labour(decider, body):
    warehouse = body["warehouse"]
    result = pickface.decide(validate(pickface.DecideRequest, body | {"decider": decider, "explain": True}))
    assert finite(result)
    weights = [wave["labour_share"] for wave in warehouse["waves"]]
    share = weights[result.wave.number - 1] / sum(weights) * (1 - result.wave.gone)
    assert (share or not result.restocks) and (result.wave.number == 1 or not result.flex_workers)
    for crew, planned in zip(reference.crews_of(warehouse), result.crews, strict=True):
        day = (crew.get("minutes_per_worker") or crew["restocks_per_worker"]) * (crew["staff"] + planned.flex_workers)
        room = day if share == 1 else math.floor(day * share * (1 + 1e-9))
        assert planned.used <= max(room * (1 + 1e-9) - crew.get("committed", 0), 0)
        assert planned.flex_workers <= crew.get("max_flex", 0)
        assert len(planned.waves) == len(weights) - result.wave.number + 1


@pytest.mark.slow
@examples(12)
@given(body=waved_bodies, on_a_tree=st.booleans())
def test_every_warehouse_in_waves_can_be_simulated_staffed_and_given_levels(body, on_a_tree):
    body = body | {"warehouse": with_plain_demand(body["warehouse"])}
    method = {"method": "stochastic_program"} if on_a_tree else {}
    policy = pickface.set_policy(validate(pickface.PolicyRequest, body | method))
    deciders = [{"kind": "all_knowing"}, {"kind": "auto"}, {"kind": "policy", "values": policy.model_dump()["values"]}]
    result = pickface.simulate(
        validate(pickface.SimulationRequest, body | {"days": 2, "runs": 2, "deciders": deciders})
    )
    assert finite(policy) and finite(result) and len(result.deciders[0].daily) == 2
    if not any("may not be a floor" in warning for warning in result.warnings):
        assert result.deciders[0].cost.total <= result.deciders[1].cost.total * (1 + 1e-6) + 1e-6
    assert finite(pickface.forecast(validate(pickface.ForecastRequest, body)))
    if reference.crews_of(body["warehouse"]):
        assert finite(pickface.size_crew(validate(pickface.StaffingRequest, body | method | {"days": 2})))


any_bodies = st.one_of(
    waved_bodies, st.one_of(warehouses, zoned_warehouses).map(lambda each: {"date": MONDAY, "warehouse": each})
)


def with_item_fields(body, fields):
    """The items take turns at these."""
    items = [each | fields[place % len(fields)] for place, each in enumerate(body["warehouse"]["items"])]
    return body | {"warehouse": body["warehouse"] | {"items": items}}


def with_doubts(body, late, counted, counts):
    warehouse = with_item_fields(body, counts)["warehouse"] | {"counted": counted}
    if "crews" in warehouse:
        warehouse["crews"] = [
            each | {"late_chance": late * (place % 2)} for place, each in enumerate(warehouse["crews"], 1)
        ]
    elif "labour" in warehouse:
        warehouse["labour"] = warehouse["labour"] | {"late_chance": late}
    return body | {"warehouse": warehouse}


doubtful_bodies = st.builds(
    with_doubts,
    any_bodies,
    st.sampled_from([0, 0.3, 1]),
    st.sampled_from(["daily", "at_restock"]),
    st.lists(
        st.fixed_dictionaries({}, optional={"count_sd": amounts, "count_age": st.integers(0, 40)}),
        min_size=1,
        max_size=3,
    ),
)
WITH_DOUBTS = [each for each in DECIDERS if each["kind"] not in ("robust", "stochastic_program")]


@pytest.mark.slow
@examples(150)
@given(body=doubtful_bodies, decider=st.sampled_from(WITH_DOUBTS))
def test_every_plan_under_doubt_is_of_whole_packs_within_the_labour(body, decider):
    result = pickface.decide(validate(pickface.DecideRequest, body | {"decider": decider, "explain": True}))
    assert finite(result) and all(crew.used <= crew.available * (1 + 1e-9) for crew in result.crews)
    for task in result.restocks:
        each = body["warehouse"]["items"][int(task.sku)]
        assert 0 < task.quantity == task.packs * each.get("pack_size", 1) <= each.get("bulk_stock", math.inf)
    assert {line.sku for line in (*result.restocks, *result.skipped)} == {
        each["sku"] for each in body["warehouse"]["items"]
    }


@pytest.mark.slow
@examples(25)
@given(body=doubtful_bodies, method=st.sampled_from(["exact", "heuristic"]), random_start=st.booleans())
def test_every_warehouse_under_doubt_can_be_simulated_staffed_and_given_levels(body, method, random_start):
    body = body | {"warehouse": with_plain_demand(body["warehouse"])}
    policy = pickface.set_policy(validate(pickface.PolicyRequest, body | {"method": method}))
    deciders = [{"kind": "auto"}, {"kind": "policy", "values": policy.model_dump()["values"]}]
    runs = {"days": 3, "runs": 2, "deciders": deciders, "random_start": random_start}
    assert finite(policy) and finite(pickface.simulate(validate(pickface.SimulationRequest, body | runs)))
    if reference.crews_of(body["warehouse"]):
        assert finite(pickface.size_crew(validate(pickface.StaffingRequest, body | {"days": 2})))


dated = st.lists(
    st.fixed_dictionaries(
        {
            "date": st.sampled_from([MONDAY, "2026-03-03", "2026-03-05", "2200-01-01"]),
            "quantity": counts.map(lambda units: units // 2),
        }
    ),
    max_size=2,
)
distant_bodies = st.builds(
    with_item_fields,
    any_bodies,
    st.lists(
        st.fixed_dictionaries(
            {"lead_time": st.sampled_from([0, 1, 2, 9])},
            optional={"on_order": dated, "future_orders": dated, "min_packs": st.integers(1, 3)},
        ),
        min_size=1,
        max_size=3,
    ),
)


@examples(100)
@given(body=distant_bodies, decider=st.sampled_from(WITH_DOUBTS))
def test_with_lead_times_no_task_overfills_a_face_with_what_is_on_order(body, decider):
    result = pickface.decide(validate(pickface.DecideRequest, body | {"decider": decider, "explain": True}))
    assert finite(result) and all(crew.used <= crew.available * (1 + 1e-9) for crew in result.crews)
    for task in result.restocks:
        each = body["warehouse"]["items"][int(task.sku)]
        room = sum(max(face["capacity"] - face["on_hand"], 0) for face in each.get("faces", [each]))
        assert 0 < task.quantity <= room - sum(line["quantity"] for line in each.get("on_order", []))
    runs = {"days": 3, "runs": 1, "deciders": [decider]}
    assert finite(pickface.simulate(validate(pickface.SimulationRequest, body | runs)))


@pytest.mark.slow
@examples(150)
@given(warehouse=warehouses, dead=st.lists(st.tuples(counts, counts, costs, st.integers(0, 6)), min_size=1, max_size=7))
def test_auto_tells_of_every_risk_never_loses_by_a_task_and_ignores_dead_faces(warehouse, dead):
    plan = decide({"date": MONDAY, "warehouse": warehouse, "explain": True})
    unmet = {face["sku"] for face in plan["unmet"]}
    assert unmet >= {face["sku"] for face in plan["skipped"] if face["shortage_chance"] >= 0.05}
    assert all(face["shortage_chance"] >= 0.05 - 1e-9 for face in plan["unmet"])
    assert all(task["expected_saving"] >= 0 for task in plan["restocks"])
    assert all(
        day["restocks"] <= day["staff_slots"] + day["flex_slots"] for day in plan["workload"] if "labour" in warehouse
    )
    items = list(warehouse["items"])
    for number, (on_hand, capacity, holding, place) in enumerate(dead):
        items.insert(place, item(f"dead {number}", on_hand, capacity, holding_cost=holding, demand=constant(0)))
    assert decide({"date": MONDAY, "warehouse": warehouse | {"items": items}})["restocks"] == plan["restocks"]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "heuristic", "robust"])
@examples(12)
@given(warehouse=warehouses)
def test_every_policy_fits_its_faces(method, warehouse):
    result = pickface.set_policy(
        validate(pickface.PolicyRequest, {"date": MONDAY, "warehouse": warehouse, "method": method})
    )
    assert finite(result)
    assert all(
        0 <= value.fill_to <= face["capacity"] for value, face in zip(result.values, warehouse["items"], strict=True)
    )


@pytest.mark.slow
@examples(12)
@given(warehouse=warehouses, method=st.sampled_from(["auto", "stochastic_program"]))
def test_every_warehouse_can_be_forecast_simulated_and_staffed(warehouse, method):
    body = {
        "date": MONDAY,
        "warehouse": {"labour": {"staff": 1, "restocks_per_worker": 2, "staff_cost": 1}} | warehouse,
        "days": 3,
    }
    deciders = [{"kind": "all_knowing"}, {"kind": "auto"}, {"kind": "days_of_cover"}]
    result = pickface.simulate(validate(pickface.SimulationRequest, body | {"runs": 2, "deciders": deciders}))
    floor, *others = (each.cost.total for each in result.deciders)
    assert finite(result) and floor <= min(others) * (1 + 1e-6) + 1e-6
    assert finite(pickface.forecast(validate(pickface.ForecastRequest, body)))
    assert finite(pickface.size_crew(validate(pickface.StaffingRequest, body | {"method": method})))


@pytest.mark.slow
def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_schema(tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = ["--checks", checks, "--seed", "1", "--max-examples", "12", "--phases", "examples,fuzzing"]
    with Service(tmp_path / "site", "--workers", 0, ready=False) as service:
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/openapi.json", *options]
        more = ["--exclude-path", "/health/ready", "--suppress-health-check", "all"]
        run = subprocess.run([*command, *more], cwd=tmp_path, capture_output=True, text=True, timeout=400)
    assert run.returncode == 0, run.stdout[-6000:]
    assert not [entry for entry in service.log() if entry["level"] == "error"]


events = st.fixed_dictionaries(
    {"name": st.sampled_from("ab"), "start": st.sampled_from(["1970-01-01", "2026-02-20", "2026-02-27"])},
    optional={
        "end": st.sampled_from(["2026-02-28", "2026-03-03", "2200-01-01"]),
        "skus": st.just(["0"]),
        "factor": st.sampled_from([0, 1e-9, 2, 100]),
    },
)
dated_demands = st.one_of(
    st.builds(
        lambda demand, daily: demand | {"daily_factors": daily},
        plain_demands,
        st.lists(st.sampled_from([0, 0.5, 100]), max_size=3),
    ),
    st.builds(
        lambda days, times: {"kind": "history", "quantities": days * times},
        st.lists(st.one_of(st.none(), counts), max_size=20),
        st.sampled_from([1, 40]),
    ),
)


@pytest.mark.slow
@examples(100)
@given(
    demands=st.lists(dated_demands, min_size=1, max_size=4),
    listed=st.lists(events, max_size=4, unique_by=lambda each: (each["name"], "factor" in each, "skus" in each)),
    holidays=st.sampled_from([None, {"country": "KR"}]),  # It has holidays in February, and on MONDAY.
)
def test_any_calendar_gives_a_forecast_and_a_plan_that_fits(demands, listed, holidays):
    items = [item(str(number), 5, 40, demand=demand) for number, demand in enumerate(demands)]
    body = {"date": MONDAY, "warehouse": {"items": items, "events": listed, "holidays": holidays}}
    for each in pickface.forecast(
        validate(pickface.ForecastRequest, body | {"days": 3, "quantiles": [0.1, 0.9]})
    ).items:
        assert all(day.quantiles["0.1"] <= min(day.quantiles["0.9"], 1.12 * day.mean + 1) for day in each.days)
    plan = decide(body | {"decider": {"kind": "lookahead", "horizon": 3}})
    assert all(task["quantity"] == 35 for task in plan["restocks"])
