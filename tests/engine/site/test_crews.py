"""Minutes, crews, several faces and blocked stock, as a caller meets them."""

import copy

import numpy as np
import pytest

import pickface
from pickface.questions.levels.fingerprint import policy_id_of
from pickface.reader.site import read_site
from pickface.runtime.deadline import Deadline, best_by
from pickface.runtime.errors import InputError
from pickface.schema.parsing import validate
from pickface.site.crews import Parts
from pickface_service.examples.sites import grocery_site, zoned_site
from tests.requests import MONDAY, constant, decide, history, item, request, set_policy, simulate

TREE = {"kind": "stochastic_program", "branching": [2, 2]}
LEVELS = {"kind": "policy", "values": [{"sku": f"G-{face:05}", "reorder_below": 9} for face in range(60)]}
RULES = [{"kind": "days_of_cover"}, {"kind": "emptiest_first"}, LEVELS]
DECIDERS = [{"kind": "auto"}, *RULES, {"kind": "robust", "horizon": 2}, TREE, TREE | {"method": "progressive_hedging"}]
COLD = {"id": "cold", "zones": ["chilled"], "staff": 1, "minutes_per_worker": 10}
DRY = {"id": "dry", "staff": 1, "restocks_per_worker": 1}


def kind(decider):
    return decider.get("method", decider["kind"])


def tasks(plan, *fields):
    return [tuple(task[field] for field in fields or ("sku", "quantity")) for task in plan["restocks"]]


def spread(sku, *faces, **fields):
    listed = [
        {"location": f"P{place}", "on_hand": held, "capacity": size} for place, (held, size) in enumerate(faces, 1)
    ]
    return {"sku": sku, "faces": listed, "demand": constant(40), **fields}


def refusal(body, model=pickface.DecideRequest):
    with pytest.raises(InputError) as caught:
        validate(model, body)
    return str(caught.value)


def size_crew(body):
    return pickface.size_crew(validate(pickface.StaffingRequest, body)).model_dump()


def alone(site, crew):
    """One crew's faces as a site of their own."""
    labour = {name: value for name, value in crew.items() if name not in ("id", "zones")}
    items = [each for each in site["items"] if each["zone"] in crew["zones"]]
    return {"defaults": site["defaults"], "items": items, "labour": labour}


@pytest.mark.slow
@pytest.mark.parametrize("minutes", [6, 7.3])
@pytest.mark.parametrize("decider", DECIDERS, ids=kind)
def test_equal_minutes_and_one_crew_give_the_plan_by_counts(decider, minutes):
    counted = grocery_site(60, flex=True)
    for each in counted["items"]:
        each["on_hand"] //= 4
    timed = copy.deepcopy(counted)
    crew = timed.pop("labour")
    pace = crew.pop("restocks_per_worker") * minutes
    timed["crews"] = [crew | {"id": "all", "minutes_per_worker": pace}]
    timed["defaults"]["restock_minutes"] = minutes
    old, new = (decide({"date": MONDAY, "warehouse": site, "decider": decider}) for site in (counted, timed))
    assert len(old["restocks"]) >= 10
    assert (tasks(new), new["flex_workers"], new["unmet"]) == (tasks(old), old["flex_workers"], old["unmet"])
    assert new["decider"]["bound"] == pytest.approx(old["decider"]["bound"])
    assert new["crews"][0]["used"] == pytest.approx(len(old["restocks"]) * minutes)
    for name in ("restocks", "wanted", "staff_slots", "flex_slots"):
        assert [day[name] for day in new["workload"]] == pytest.approx(
            [day[name] for day in old["workload"]], abs=0.011
        )


def test_two_short_tasks_beat_one_long_one():
    faces = [item("long", mean=12, restock_minutes=10), item("a", restock_minutes=5), item("b", restock_minutes=5)]
    plan = decide(request(*faces, labour={"staff": 1, "minutes_per_worker": 10}))
    assert sorted(tasks(plan, "sku", "minutes", "crew")) == [("a", 5, None), ("b", 5, None)]
    assert [(crew["id"], crew["used"], crew["available"]) for crew in plan["crews"]] == [(None, 10, 10)]
    assert [(face["sku"], face["cause"]) for face in plan["unmet"]] == [("long", "no_labour")]


def test_minutes_use_up_labour_and_cost_nothing():
    face = item(pack_size=10, restock_minutes=3, minutes_per_pack=0.5, restock_cost=1)
    plan = decide(request(face, labour={"staff": 1, "minutes_per_worker": 5.5}))
    assert (tasks(plan, "packs", "minutes"), plan["expected_cost"]["restock"]) == ([(5, 5.5)], 1)


def test_a_face_that_takes_longer_than_a_day_to_fill_gets_what_a_day_can_bring():
    face = item(capacity=100, mean=30, restock_minutes=5, minutes_per_pack=1)
    body = request(face, labour={"staff": 1, "minutes_per_worker": 30})
    plan, by_rule = decide(body), decide(body | {"decider": RULES[0]})
    assert (tasks(plan), plan["unmet"][0]["cause"]) == ([("A", 25)], "no_labour")
    assert "no time for more packs" in plan["unmet"][0]["reason"] and "Check their pack_size" in plan["warnings"][-1]
    assert (tasks(by_rule), "longer than the crew's whole day" in by_rule["unmet"][0]["reason"]) == ([], True)
    for method in ("exact", "heuristic"):
        policy = set_policy(body | {"method": method})
        longer = set_policy(request(face, labour={"staff": 1, "minutes_per_worker": 40}) | {"method": method})
        assert [each["values"][0]["fill_to"] for each in (policy, longer)] == [25, 35]
        assert policy["policy_id"] != longer["policy_id"]
    assert "Even one pack" in decide(request(face, labour={"staff": 1, "minutes_per_worker": 5}))["warnings"][-1]


def test_a_face_is_restocked_before_its_task_outgrows_the_day():
    """From empty it would take 10 minutes, and the crew has 6."""
    face = item(on_hand=100, capacity=100, demand=constant(20), pack_size=10, restock_minutes=0, minutes_per_pack=1)
    faces = [face | {"sku": str(number), "on_hand": 100 - 20 * (number % 3)} for number in range(6)]
    crews = [{"id": sku, "zones": [sku], "staff": 1, "minutes_per_worker": 6} for sku in "012345"]
    body = request(*(each | {"zone": each["sku"]} for each in faces), crews=crews)
    assert simulate(body | {"days": 20, "runs": 1, "deciders": [{"kind": "auto"}]})["deciders"][0]["bulk_picks"] == 0


def test_missing_and_unused_minutes_are_told_of():
    def warnings(face, **labour):
        return " ".join(decide(request(face, labour={"staff": 1, **labour}))["warnings"])

    assert "Assumed 6 minutes" in warnings(item(), minutes_per_worker=60)
    assert "restock_minutes" not in warnings(item(restock_minutes=4), minutes_per_worker=60)
    assert "use up no labour" in warnings(item(minutes_per_pack=1), restocks_per_worker=5)
    assert tasks(decide(request(item(), labour={"staff": 1, "restocks_per_worker": 5})), "minutes") == [(None,)]


@pytest.mark.parametrize("decider", DECIDERS[:2], ids=kind)
@pytest.mark.parametrize(("committed", "count", "flex"), [(0, 8, 1), (3, 5, 1), (7, 1, 1), (8, 0, 1), (50, 0, 1)])
def test_what_is_committed_is_not_planned_again(decider, committed, count, flex):
    labour = {"staff": 1, "restocks_per_worker": 4, "max_flex": 1, "flex_cost": 2, "committed": committed}
    plan = decide(request(*(item(str(n)) for n in range(12)), labour=labour, decider=decider))
    assert (len(plan["restocks"]), plan["flex_workers"], plan["expected_cost"]["employment"]) == (count, flex, 2 * flex)
    assert plan["crews"][0]["available"] == count
    assert any("gets no new task" in warning for warning in plan["warnings"]) == (committed > 8)
    assert all("no crew" not in face["reason"] for face in plan["unmet"])
    assert [day["staff_slots"] + day["flex_slots"] for day in plan["workload"][:2]] in ([], [count, 8])


def test_a_crew_does_not_help_out_in_anothers_zone():
    faces = [
        item("c1", zone="chilled"),
        item("c2", zone="chilled", mean=20),
        item("d1", zone="bulky"),
        item("d2", on_hand=50),
    ]
    plan = decide(request(*faces, crews=[COLD, DRY | {"staff": 5}]))
    assert sorted(tasks(plan, "sku", "crew", "minutes")) == [("c2", "cold", 6), ("d1", "dry", None)]
    assert [(c["id"], c["used"], c["available"], c["unit"]) for c in plan["crews"]] == [
        ("cold", 6, 10, "minutes"),
        ("dry", 1, 5, "restocks"),
    ]
    hired = decide(
        request(
            *faces, crews=[COLD | {"max_flex": 3, "flex_cost": 1}, DRY | {"staff": 0, "max_flex": 1, "flex_cost": 0}]
        )
    )
    assert ([crew["flex_workers"] for crew in hired["crews"]], hired["flex_workers"]) == ([1, 1], 2)
    assert [task["priority"] for task in hired["restocks"]] == [1, 2, 3]


@pytest.mark.slow
@pytest.mark.parametrize("decider", [{"kind": "auto"}, *RULES, {"kind": "robust", "horizon": 2}], ids=kind)
def test_each_crews_plan_is_that_of_its_faces_alone(decider):
    site = zoned_site(60, flex=True)
    plan = decide({"date": MONDAY, "warehouse": site, "decider": decider})
    parts = [decide({"date": MONDAY, "warehouse": alone(site, crew), "decider": decider}) for crew in site["crews"]]
    for crew, part in zip(plan["crews"], parts, strict=True):
        assert [task[1:] for task in tasks(plan, "crew", "sku", "quantity") if task[0] == crew["id"]] == tasks(part)
    assert plan["restocks"] and plan["expected_cost"]["total"] == pytest.approx(
        sum(p["expected_cost"]["total"] for p in parts)
    )
    assert (plan["decider"]["bound"] or 0) == pytest.approx(
        sum(part["decider"]["bound"] or 0 for part in parts), rel=1e-3
    )


@pytest.mark.slow
def test_like_crews_meet_different_demand_when_they_are_sized():
    faces = [item(f"{zone} {n}", zone=zone) for zone in ("chilled", "dry") for n in range(8)]
    crews = [COLD | {"staff_cost": 9}, {"id": "dry", "staff": 1, "minutes_per_worker": 10, "staff_cost": 9}]
    one, other = size_crew(request(*faces, crews=crews) | {"days": 7})["crews"]
    assert one["options"][0]["interval"] != other["options"][0]["interval"]


def test_crews_share_the_time_and_nothing_starts_once_it_is_up():
    parts = Parts(read_site(pickface.DecideRequest(date=MONDAY, warehouse=zoned_site(30)).warehouse, None).now)
    assert [len(part.rows) for part in parts] == [7, 10, 13]
    assert [each.remaining for each in parts.deadlines(Deadline(6_000))] == pytest.approx(
        [2_000, 3_000, 6_000], rel=0.1
    )
    assert [best_by(each, lambda report: report(1)) for each in parts.deadlines(Deadline(-60))] == [None] * 3


@pytest.mark.slow
def test_a_crew_without_faces_is_paid_and_told_of():
    def answers(*crews):
        body = request(item(zone="dry"), crews=[DRY | {"staff_cost": 1}, *crews])
        run = simulate(body | {"days": 3, "runs": 1, "deciders": [{"kind": "auto"}]})
        return decide(body), run, size_crew(body | {"days": 7})

    (plan, run, _), (paid, paid_run, sized) = answers(), answers(COLD | {"staff_cost": 100})
    assert paid["expected_cost"]["total"] == pytest.approx(plan["expected_cost"]["total"] + 100)
    assert paid["decider"]["bound"] == pytest.approx(plan["decider"]["bound"] + 100 * plan["decider"]["horizon"])
    assert paid_run["lower_bound"] == pytest.approx(run["lower_bound"] + 300)
    assert paid_run["deciders"][0]["cost"]["total"] == pytest.approx(run["deciders"][0]["cost"]["total"] + 300)
    assert [crew["staff"] for crew in sized["crews"]] == [1, 0]
    assert "no face is in them: chilled." in " ".join(paid["warnings"]) and "still paid: cold." in " ".join(
        paid["warnings"]
    )


def test_histories_are_fitted_together_whatever_the_crews():
    rng = np.random.default_rng(0)
    faces = [item(str(n), 12, zone=["chilled", "dry"][n % 2], demand=history(rng.poisson(9, 40))) for n in range(8)]
    ample = [COLD | {"staff": 99}, DRY | {"staff": 99}]
    one, two = (decide(request(*faces, **labour)) for labour in ({}, {"crews": ample}))
    assert tasks(one, "sku", "expected_saving") == tasks(two, "sku", "expected_saving") != []


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "stochastic_program"])
def test_each_crew_gets_its_own_size(method):
    """A face costs 6 a day if it is restocked and 20 if not. A cold worker does two, and a dry one three."""
    faces = [
        item(str(n), capacity=10, demand=constant(10), zone="chilled" if n < 6 else "dry", restock_minutes=5)
        for n in range(9)
    ]
    crews = [COLD | {"staff_cost": 20}, {"id": "dry", "staff": 9, "minutes_per_worker": 15, "staff_cost": 30}]
    result = size_crew(request(*faces, crews=crews) | {"days": 7, "method": method})

    def by_hand(cold, dry):
        return 7 * (20 * cold + 30 * dry + 20 * 9 - 14 * (min(2 * cold, 6) + min(3 * dry, 3)))

    assert ([(crew["id"], crew["staff"]) for crew in result["crews"]], result["staff"]) == (
        [("cold", 3), ("dry", 1)],
        4,
    )
    cold = result["crews"][0]["options"]
    assert [each["cost"]["total"] for each in cold] == pytest.approx([by_hand(n, 0) - 7 * 60 for n in range(1, 6)])
    cheapest = {total: min(by_hand(n, total - n) for n in range(total + 1)) for total in range(2, 7)}
    assert {each["staff"]: each["cost"]["total"] for each in result["options"]} == pytest.approx(cheapest)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "heuristic", "robust"])
def test_each_crews_levels_are_those_of_its_faces_alone(method):
    site, body = zoned_site(30, crews=2), {"date": MONDAY, "method": method, "optimize_staff": True}
    body |= {"horizon": 2} if method == "robust" else {}
    policy = set_policy(body | {"warehouse": site})
    parts = [set_policy(body | {"warehouse": alone(site, crew)}) for crew in site["crews"]]
    assert policy["values"] == [value for part in parts for value in part["values"]]
    assert [crew["staff"] for crew in policy["crews"]] == [part["staff"] for part in parts]
    assert policy["staff"] == sum(part["staff"] for part in parts)


def test_a_policys_id_follows_what_bears_on_it():
    def id_of(*faces, **warehouse):
        return policy_id_of(validate(pickface.PolicyRequest, request(*faces or [item(zone="chilled")], **warehouse)))

    both = {"crews": [COLD, DRY]}
    ids = [
        id_of(),
        id_of(item(blocked=3, on_hand=3)),
        id_of(spread("A", (0, 20), (0, 30))),
        id_of(spread("A", (0, 25), (0, 25))),
        id_of(**both),
        id_of(item(), **both),
        id_of(item(zone="chilled", restock_minutes=7), **both),
        id_of(**both, defaults={"minutes_per_pack": 1}),
        id_of(crews=[COLD | {"minutes_per_worker": 11}, DRY]),
    ]
    assert len(set(ids)) == len(ids)
    assert id_of(crews=[COLD | {"committed": 4}, DRY]) == ids[4]
    assert id_of(spread("A", (7, 20), (1, 30))) == ids[2]


def test_a_simulated_decider_may_have_its_own_crews():
    faces = [item(str(n), capacity=10, demand=constant(10), zone="chilled") for n in range(4)] + [
        item("dry", 50, mean=0)
    ]
    deciders = [{"kind": "auto"}, {"kind": "auto", "staff_by_crew": {"cold": 2}}]
    body = request(*faces, crews=[COLD, DRY]) | {"days": 5, "runs": 1, "deciders": deciders}
    assert [each["restocks"] for each in simulate(body)["deciders"]] == [5, 15]
    assert "give staff_by_crew" in refusal(
        body | {"deciders": [{"kind": "auto", "staff": 2}]}, pickface.SimulationRequest
    )
    wrong = [{"kind": "auto", "staff_by_crew": {"hot": 2}}]
    assert "no crew with the id 'hot'" in refusal(body | {"deciders": wrong}, pickface.SimulationRequest)


def test_a_restock_is_spread_over_the_faces_emptiest_first():
    face = spread("A", (20, 40), (4, 60), (9, 10), pack_size=6, restock_minutes=4, minutes_per_pack=1, restock_cost=1)
    plan = decide(request(face, labour={"staff": 1, "minutes_per_worker": 16}))
    assert tasks(plan, "priority", "location", "packs", "quantity", "minutes") == [
        (1, "P2", 9, 54, 11),
        (2, "P1", 3, 18, 5),
    ]
    assert (plan["crews"][0]["used"], plan["expected_cost"]["restock"]) == (16, 1)
    assert "33 left in 3 faces" in plan["restocks"][0]["reason"] and "for 2 faces" in plan["restocks"][1]["reason"]
    assert tasks(decide(request(face | {"bulk_stock": 62})), "location", "quantity") == [("P2", 54), ("P1", 6)]
    assert tasks(decide(request(face | {"bulk_stock": 30})), "location", "quantity") == [("P2", 30)]
    counted = decide(request(face, labour={"staff": 1, "restocks_per_worker": 1}))
    assert (len(counted["restocks"]), counted["crews"][0]["used"], counted["workload"][0]["restocks"]) == (2, 1, 1)


@pytest.mark.parametrize("decider", DECIDERS[:3], ids=kind)
def test_no_pack_goes_into_room_that_is_split_over_two_faces(decider):
    body = request(spread("A", (0, 10), (0, 10), pack_size=12))
    plan = decide(body | {"decider": decider})
    assert (tasks(plan), plan["unmet"][0]["cause"]) == ([], "pack_does_not_fit")
    assert simulate(body | {"days": 4, "runs": 1, "deciders": [decider]})["deciders"][0]["restocks"] == 0


def test_pickers_use_whichever_face_has_stock():
    two, one = spread("A", (0, 30), (55, 70)), item(on_hand=55, capacity=100, demand=constant(40))
    assert tasks(decide(request(two))) == []
    runs = (simulate(request(each) | {"days": 9, "runs": 1, "deciders": [{"kind": "auto"}]}) for each in (two, one))
    assert len({(run["lower_bound"], run["deciders"][0]["cost"]["total"]) for run in runs}) == 1
    (of_two,), (of_one,) = (set_policy(request(each))["values"] for each in (two, one))
    assert of_two | {"faces": []} == of_one | {"faces": []}


def test_each_faces_open_task_gets_its_own_advice():
    face = spread("A", (0, 60), (0, 60), (8, 10))
    for each in face["faces"]:
        each["incoming"] = 48
    advice = [(task["location"], task["advice"]) for task in decide(request(face))["open_tasks"]]
    assert advice == [("P1", "hurry"), ("P2", "keep"), ("P3", "cancel")]


def test_blocked_stock_takes_room_and_serves_nothing():
    face = item(on_hand=40, blocked=40, capacity=60, demand=constant(9))
    plan = decide(request(face))
    assert (tasks(plan), plan["restocks"][0]["reason"][:50]) == (
        [("A", 20)],
        "Will run short today: 40 on hand with 40 blocked, ",
    )
    smaller, run = item(capacity=20, demand=constant(9)), {"days": 9, "runs": 1, "deciders": [{"kind": "auto"}]}
    costs = [simulate(request(each) | run)["deciders"][0]["cost"] for each in (face, smaller)]
    assert costs[0] == costs[1]
    (levels,), (unblocked,) = (set_policy(request(each))["values"] for each in (face, smaller))
    assert levels == unblocked | {"fill_to": 60, "max": 60, "faces": [unblocked["faces"][0] | {"max": 60}]}
    lower = {"kind": "policy", "values": [{"sku": "A", "reorder_below": 5, "fill_to": 50}]}
    assert tasks(decide(request(face, decider=lower))) == [("A", 10)]
    (unmet,) = decide(request(face | {"on_hand": 60, "blocked": 60}))["unmet"]
    assert (unmet["cause"], unmet["reason"].partition("; ")[2]) == (
        "face_too_small",
        "blocked stock takes up the room, so clear it",
    )
    beside = decide(request(face | {"on_hand": 0}))
    assert (tasks(beside), "More is blocked than is on hand" in beside["warnings"][-1]) == ([("A", 20)], True)
    assert ": 0 on hand with 40 blocked" in beside["restocks"][0]["reason"]
    assert "taken to stay" in set_policy(request(face))["warnings"][-1]


SPLIT = spread("A", (0, 9), (0, 9), zone="chilled")
SPLIT["faces"][1]["zone"] = "dry"
TIMED = {"staff": 1, "minutes_per_worker": 60}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (request(item(), crews=[DRY], labour=TIMED), "warehouse.crews: Give either this or labour"),
        (request(item(), crews=[DRY, DRY | {"id": "x"}]), "crews[1].zones: Only one crew may leave this out"),
        (request(item(), crews=[COLD, COLD | {"id": "x"}, DRY]), "crews[1].zones: A zone has one crew"),
        (request(item(), crews=[COLD, DRY | {"id": "cold"}]), "crews[1].id: This id is also crews[0]"),
        (request(item(zone="attic"), crews=[COLD]), "items[0].zone (sku 'A'): No crew has the zone 'attic'"),
        (request(item(), crews=[COLD]), "items[0].zone (sku 'A'): This face has no zone"),
        (request(SPLIT, crews=[COLD, DRY]), "items[0].faces[1].zone (sku 'A'): One restock fills all"),
        (request(item(), labour={"staff": 1}), "labour.restocks_per_worker: This field is required, unless"),
        (request(item(), labour=TIMED | {"restocks_per_worker": 2}), "labour.minutes_per_worker: Give either"),
        (
            request(item(), labour=TIMED | {"minutes_per_worker": 0}),
            "labour.minutes_per_worker: Input should be greater",
        ),
        (request(item(), crews=[DRY | {"committed": 0.5}]), "crews[0].committed: Input should be a whole number"),
        (request(item(restock_minutes=0), labour=TIMED), "items[0].restock_minutes (sku 'A'): A restock takes some"),
        (request(spread("A", (0, 9), on_hand=3)), "items[0].on_hand (sku 'A'): An item with faces has none"),
        (request(spread("A", (0, 9), blocked=3)), "items[0].blocked (sku 'A'): An item with faces has none"),
        (request(spread("A")), "items[0].faces (sku 'A'): List should have at least 1"),
        (request({"sku": "A", "capacity": -1}), "items[0].on_hand (sku 'A'): This field is required"),
        (request(SPLIT | {"faces": SPLIT["faces"][:1] * 2}), "faces[1].location (sku 'A'): This location is also"),
        (request(item(), item()), "give them as that item's faces"),
        (
            request(item(minutes_per_pack=1), labour=TIMED, decider={"kind": "robust"}),
            "warehouse.items[0].minutes_per_pack (sku 'A'): robust sets each day's labour aside",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused_at_its_field(body, expected):
    assert expected in refusal(body)
