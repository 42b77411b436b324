"""Notices, refusals in place of guesses, and the causes and words of an answer."""

import json
import re

import pytest

import pickface
from pickface.notes import Note
from pickface.runtime import limits
from pickface.schema.parsing import parse
from pickface.schema.warehouse import ACCEPTED
from pickface_service.examples.sites import waste_site, without_counts
from tests.requests import constant, decide, item, notices, request, set_policy

FREE_FLEX = {"staff": 1, "restocks_per_worker": 1, "max_flex": 1}


def test_each_warning_is_a_notice_with_its_field_and_all_its_skus():
    result = decide(request(*(item(str(n), on_hand=-1) for n in range(8)), item()))
    assert result["warnings"] == [each["message"] for each in result["notices"]]
    negative = notices(result)["negative_stock"]
    assert (negative["field"], negative["skus"]) == ("warehouse.items.on_hand", list("01234567"))
    assert negative["message"].endswith(": 0, 1, 2, 3, 4 and 3 more.")


def test_no_two_kinds_share_a_code_and_no_finding_names_a_field():
    assert len(Note) == len(Note.__members__)
    assert [note.name for note in Note if re.search(r"(?<!all)_", note.words[0])] == []


def test_a_result_that_was_stored_with_only_warnings_gets_notices():
    stored = {"policy_id": "x", "values": [{"sku": "A", "reorder_below": 5, "fill_to": 9, "cost_per_day": 1}]}
    policy = pickface.PolicyResult(**stored, staff=None, cached=False, warnings=["Old."])
    assert [(each.code, each.message) for each in policy.notices] == [("other", "Old.")]
    assert (policy.values[0].min, policy.values[0].max) == (4, 9)


def waves(*spans, **first):
    listed = [dict(zip(("start", "end"), span.split("-"), strict=True)) for span in spans]
    return {"waves": [listed[0] | first, *listed[1:]]}


@pytest.mark.parametrize(
    ("site", "path"),
    [
        ({"labour": FREE_FLEX}, "warehouse.labour.flex_cost"),
        ({"crews": [FREE_FLEX | {"id": "all"}]}, "warehouse.crews[0].flex_cost"),
        (waves("12:00-08:00"), "warehouse.waves[0].end"),
        (waves("17:00-09:00"), "warehouse.waves[0].end"),
        (waves("08:00-12:00", "12:00-06:00"), "warehouse.waves[1].end"),
        (waves("06:00-12:00", "12:00-18:00", demand_share=0.4), "warehouse.waves[1].demand_share"),
    ],
)
def test_a_guess_is_refused_unless_an_earlier_release_has_queued_it(site, path):
    body = json.dumps(request(item(), **site)).encode()
    with pytest.raises(pickface.InputError) as refusal:
        parse(pickface.DecideRequest, body)
    assert [problem.path for problem in refusal.value.problems] == [path]
    assert pickface.decide(parse(pickface.DecideRequest, body, ACCEPTED)).restocks


@pytest.mark.parametrize(
    "site",
    [
        {"labour": FREE_FLEX | {"flex_cost": 0}},
        waves("22:00-06:00"),
        waves("06:00-02:00"),
        waves("06:00-06:00"),
        waves("06:00-16:00", "16:00-06:00"),
        waves("05:00-06:00", "06:00-18:00", demand_share=0),
    ],
)
def test_what_is_clear_is_planned(site):
    assert decide(request(item(), **site))["waves" if "waves" in site else "restocks"]


@pytest.mark.parametrize(("factor", "told"), [(1.5, False), (5, False), (50, True)])
def test_a_factor_that_looks_like_a_percentage_is_told(factor, told):
    result = decide(request(item(), events=[{"name": "sale", "start": "2026-03-05", "factor": factor}]))
    assert ("factor_or_percent" in notices(result)) == told


@pytest.mark.parametrize(("country", "words"), [("BW", "Botswana (BW), and not of the state DE-BW"), ("DE", None)])
def test_a_country_that_looks_like_a_state_is_told(country, words):
    told = notices(decide(request(item(), holidays={"country": country}))).get("country_or_state")
    assert words in told["message"] if words else told is None


def test_a_zone_finds_its_crew_whatever_its_capitals():
    crews = [{"id": name, "staff": 1, "restocks_per_worker": 5} for name in ("cold", "dry")]
    crews[0]["zones"] = ["chilled"]
    assert decide(request(item(zone=" Chilled"), crews=crews))["restocks"][0]["crew"] == "cold"


def test_zones_that_differ_only_in_capitals_may_have_two_crews():
    crews = [{"id": zone, "zones": [zone], "staff": 1, "restocks_per_worker": 5} for zone in "aA"]
    plan = decide(request(item("1", zone="a"), item("2", zone="A"), crews=crews))
    assert {task["sku"]: task["crew"] for task in plan["restocks"]} == {"1": "a", "2": "A"}


def test_a_queued_replay_of_unknown_days_still_runs():
    body = json.dumps(request(item()) | {"replay": {"A": [None, None]}, "deciders": [{"kind": "auto"}]}).encode()
    assert pickface.simulate(parse(pickface.SimulationRequest, body, ACCEPTED)).deciders[0].bulk_picks == 0


def test_a_queued_question_about_the_crew_is_not_held_to_the_limit_on_its_size(monkeypatch):
    monkeypatch.setattr(limits, "STAFFING_SIZE", 1)
    labour = {"staff": 1, "restocks_per_worker": 5, "staff_cost": 1}
    body = json.dumps(request(item("1"), item("2"), labour=labour)).encode()
    with pytest.raises(pickface.InputError, match="at most 1"):
        parse(pickface.StaffingRequest, body)
    assert pickface.size_crew(parse(pickface.StaffingRequest, body, ACCEPTED)).staff == 1


def test_a_face_that_blocked_stock_cramps_is_to_be_cleared():
    (face,) = decide(request(item(on_hand=58, capacity=60, mean=9, blocked=55)))["unmet"]
    assert face["cause"] == "face_too_small" and "blocked stock takes up the room, so clear it" in face["reason"]


@pytest.mark.parametrize("slots", [1, 2])
def test_labour_is_blamed_only_for_what_ample_labour_would_restock(slots):
    faces = [item(str(n), on_hand=n % 19, capacity=20 + n % 7, mean=6 + n % 5) for n in range(40)]
    ample = {task["sku"] for task in decide(request(*faces))["restocks"]}
    unmet = decide(request(*faces, labour={"staff": 1, "restocks_per_worker": 5 * slots}))["unmet"]
    blamed, needless = (
        {face["sku"] for face in unmet if face["cause"] == cause} for cause in ("no_labour", "not_worth_it")
    )
    assert blamed and blamed <= ample and needless - ample


@pytest.mark.parametrize("seen", [lambda site: site, without_counts])
def test_a_collector_reads_a_collectors_words(seen):
    result = decide({"warehouse": seen(waste_site(0, trucks=2)), "explain": True})
    reasons = " ".join(line["reason"] for name in ("restocks", "unmet", "skipped") for line in result[name])
    assert "overflow" in reasons and not re.findall(r"stock|face|short|pack|bulk|sell|pick|run out", reasons)


@pytest.mark.parametrize(("trucks", "overloaded"), [(4, True), (7, False)])
def test_the_emptyings_wanted_are_about_what_the_waste_takes(trucks, overloaded):
    site = waste_site(0, trucks)
    needed = 7 * sum(face["demand"]["mean"] / face["capacity"] for face in site["items"])
    wanted = sum(day["wanted"] for day in decide({"warehouse": site})["workload"][7:14])
    assert needed <= wanted <= 1.15 * needed and (wanted > 14 * trucks) == overloaded


def test_min_and_max_are_a_wms_trigger_for_each_face():
    faces = [{"location": "P1", "on_hand": 0, "capacity": 60}, {"location": "P2", "on_hand": 0, "capacity": 20}]
    body = request({"sku": "A", "faces": faces, "demand": constant(20)}, item("dead", demand=constant(0)))
    two, dead = set_policy(body)["values"]
    assert (two["reorder_below"] - 1, two["fill_to"]) == (two["min"], two["max"]) and dead["min"] is None
    assert [(face["location"], face["max"]) for face in two["faces"]] == [("P1", 60), ("P2", 20)]
    assert sum(face["min"] for face in two["faces"]) == two["min"]
