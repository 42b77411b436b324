"""The way to the advised sizes, what is refused, and how the advice reaches its users."""

import csv
import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pickface import InputError
from pickface_service.examples.sites import grocery_site, with_volumes
from tests.exact_waves import in_waves
from tests.requests import MONDAY, constant, history, item, request, simulate, size_faces
from tests.running import run_command


def sizes(result):
    return [each["capacity"] for each in result["values"]]


def refusal(body):
    with pytest.raises(InputError) as error:
        size_faces(body)
    return str(error.value.problems[0])


def walk(body, result):
    """Carry the changes out. No step may add to a zone beyond its space, or take a bin that is not there."""
    items, bins = {each["sku"]: each for each in body["warehouse"]["items"]}, {b["id"]: b for b in body.get("bins", [])}
    first = {change["sku"]: change["bin_now"] for change in reversed(result["changes"])}
    state = {
        each["sku"]: (items[each["sku"]]["capacity"], first.get(each["sku"], each["bin"])) for each in result["values"]
    }

    def taken():
        found = Counter()
        for sku, (capacity, kind) in state.items():
            zone = "" if isinstance(body.get("space"), int) else items[sku].get("zone", "")
            found[zone] += bins[kind]["volume"] if kind else capacity * items[sku]["unit_volume"]
        return found

    space = {"": body["space"]} if "space" in body else taken()
    for change in result["changes"]:
        assert state[change["sku"]] == (change["capacity_now"], change["bin_now"])
        before, state[change["sku"]] = taken(), (change["capacity"], change["bin"])
        assert all(used <= max(space[zone], before[zone]) + 1e-9 for zone, used in taken().items())
        in_use = Counter(kind for _, kind in state.values())
        assert all(in_use[name] <= each["count"] for name, each in bins.items())
    assert all(used <= space[zone] + 1e-9 for zone, used in taken().items())
    assert list(state.values()) == [(each["capacity"], each["bin"]) for each in result["values"]]
    for sku, (capacity, kind) in state.items():
        assert items[sku].get("min_capacity", 0) <= capacity <= items[sku].get("max_capacity", capacity)
        assert not kind or capacity * items[sku]["unit_volume"] <= bins[kind]["volume"] + 1e-9
    assert len(result["changes"]) <= body.get("max_changes", 2 * len(items))
    savings, costs = np.cumsum([0, *(each["saving_per_day"] for each in result["changes"])]), result["cost_per_day"]
    assert (
        savings[-1] == pytest.approx(costs["now"] - costs["advised"], abs=1e-6) and costs["bound"] <= costs["advised"]
    )
    assert [savings[point["changes"]] for point in result["curve"]] == pytest.approx(
        [point["saving_per_day"] for point in result["curve"]], abs=1e-6
    )
    assert result["curve"][-1]["changes"] == len(result["changes"])


faces = st.builds(
    lambda mean, more: item(mean=mean) | more,
    st.sampled_from([0, 0.3, 2, 9]),
    st.fixed_dictionaries(
        {"capacity": st.sampled_from([0, 5, 10, 20, 33]), "unit_volume": st.sampled_from([1, 1, 0.1, 2])},
        optional={
            "pack_size": st.integers(1, 6),
            "zone": st.sampled_from("ab"),
            "min_capacity": st.integers(0, 6),
            "max_capacity": st.integers(6, 30),
        },
    ),
)
LIMITS = {"space": st.integers(20, 200), "max_changes": st.integers(1, 9), "change_cost": st.floats(0, 30)}
stocks_of_bins = st.tuples(*[st.integers(0, 6)] * 3).map(
    lambda counts: [{"id": f"of {v}", "volume": v, "count": n} for v, n in zip((5, 10, 20), counts, strict=True)]
)


@pytest.mark.slow
@pytest.mark.parametrize("always", [{}, {"bins": stocks_of_bins}], ids=["free sizes", "bins"])
def test_no_step_exceeds_the_space_or_the_bins(always):
    steps = []

    @given(
        st.lists(faces, min_size=2, max_size=14),
        st.fixed_dictionaries(always, optional=LIMITS),
        st.sampled_from([None, {"staff": 1, "restocks_per_worker": 1}]),
    )
    def check(items, options, labour):
        body = request(*(each | {"sku": str(n)} for n, each in enumerate(items)), labour=labour) | options
        try:
            result = size_faces(body)
        except InputError as error:
            assert error.problems[0].path.endswith(("space", "bins", "max_changes", "min_capacity"))
        else:
            walk(body, result)
            steps.extend(each for each in result["changes"] if each["capacity"])

    check()
    assert len(steps) > 40


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{}, {"max_changes": 25}, {"bins": [{"id": str(v), "volume": v, "count": 130} for v in (20, 50, 150, 400)]}],
)
def test_a_site_is_sized_within_a_percent_of_its_bound(options):
    body = {"date": MONDAY, "warehouse": with_volumes(grocery_site(450, 0.1, flex=True), 0)} | options
    walk(body, result := size_faces(body))
    costs = result["cost_per_day"]
    assert costs["advised"] - costs["bound"] < 0.01 * (costs["now"] - costs["advised"])


def test_a_swap_without_a_spare_bin_takes_three_steps_and_they_count():
    bins = [{"id": "small", "volume": 10, "count": 1}, {"id": "large", "volume": 60, "count": 1}]
    body = request(
        *(item(sku, 0, *face, unit_volume=1, min_capacity=1) for sku, *face in [("fast", 10, 9), ("slow", 60, 1)])
    )
    walk(body := body | {"bins": bins}, result := size_faces(body))
    assert sizes(result) == [60, 10] and [each["capacity"] for each in result["changes"]] == [0, 10, 60]
    assert size_faces(body | {"max_changes": 2})["changes"] == []


def test_an_item_may_lose_its_face_or_gain_one():
    result = size_faces(request(item("dead", demand=constant(0)), item("new", capacity=0, demand=constant(10))))
    assert sizes(result) == [0, 50]
    assert result["cost_per_day"] == pytest.approx({"now": 10 * 2, "advised": 6 / 5, "bound": 6 / 5})


def test_of_several_faces_the_largest_is_resized():
    places = [{"on_hand": 0, "capacity": units, "location": name} for name, units in [("x", 10), ("y", 20)]]
    result = size_faces(request({"sku": "A", "faces": places, "demand": constant(10)}) | {"space": 60})
    assert [(each["location"], each["capacity"]) for each in result["changes"]] == [("y", 50)]
    assert sizes(result) == [60] and result["cost_per_day"]["advised"] == pytest.approx(6 / 6)


def test_the_faces_that_are_not_resized_keep_their_bins():
    places = [{"on_hand": 0, "capacity": 80, "location": name} for name in "xy"]
    bins = [{"id": "small", "volume": 20, "count": 1}, {"id": "large", "volume": 80, "count": 2}]
    body = request(
        {"sku": "slow", "faces": places, "demand": constant(1)}, item("fast", capacity=20, demand=constant(16))
    )
    assert sizes(size_faces(body | {"bins": bins, "space": 1_000})) == [80 + 20, 80]


def test_blocked_stock_keeps_its_room_and_what_is_odd_is_told():
    result = size_faces(request(item("fast", mean=16), item("held", 45, mean=0, blocked=40)))
    assert sizes(result) == [60, 40]
    body = request(item("a", capacity=80), item("b", capacity=80), item("c", max_capacity=0))
    warnings = " ".join(size_faces(body | {"bins": [BIN | {"volume": 80}], "max_changes": 1})["warnings"])
    assert "to be in none: b." in warnings and "even at a loss: c." in warnings


def test_a_space_far_too_small_for_one_unit_leaves_no_face():
    assert sizes(size_faces(request(item("a", unit_volume=1e6), item("b", unit_volume=1e6)) | {"space": 0.001})) == [
        0,
        0,
    ]


@pytest.mark.slow
@pytest.mark.parametrize("waves", [False, True])
def test_the_simulator_agrees_with_the_predicted_costs(waves):
    site = with_volumes(grocery_site(40, 0.3), 0)
    site = in_waves(site, (1, 1), (1, 1)) if waves else site
    result = size_faces({"date": MONDAY, "warehouse": site})
    items = [
        each | {"capacity": size, "on_hand": size // 2} for each, size in zip(site["items"], sizes(result), strict=True)
    ]
    lived = simulate(
        {
            "date": MONDAY,
            "warehouse": site | {"items": items},
            "days": 150,
            "runs": 1,
            "lower_bound": False,
            "deciders": [{"kind": "auto"}],
        }
    )
    assert lived["deciders"][0]["cost"]["total"] / 150 == pytest.approx(result["cost_per_day"]["advised"], rel=0.04)


def test_a_history_keeps_room_for_last_years_peak_and_names_what_has_stopped():
    steady, peaked, stopped = [5] * 364, [5] * 100 + [40] * 60 + [5] * 204, [5] * 200 + [0] * 164
    result = size_faces(
        request(*(item(str(n), demand=history(days)) for n, days in enumerate([steady, peaked, stopped])))
    )
    assert sizes(result)[1] > 1.2 * sizes(result)[0] and sizes(result)[2] < sizes(result)[0] / 4
    kept = size_faces(request(item(demand=history(stopped))) | {"max_changes": 0})
    assert any("stopped selling" in warning for warning in kept["warnings"])


BIN = {"id": "b", "volume": 30, "count": 1}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"space": 45}, "need a space of 60, and there is 45. That is 15 too little"),
        ({"space": {"cold": 12.5}}, "zone 'cold' need a space of 30, and there is 12.5. That is 17.5 too little"),
        ({"space": {"Cold ": 12.5}}, "zone 'Cold ' need a space of 30, and there is 12.5"),
        ({"space": {"cool": 50}}, "No face is in the zone 'cool'"),
        ({"bins": [BIN]}, "need 2 bins with a volume of 30 or more, and there are 1. That is 1 too few"),
        ({"bins": [BIN | {"volume": 25}]}, "holds 16 of these units. It is too small by a volume of 5"),
        ({"bins": [BIN, BIN]}, "Another bin has this id"),
        ({"bins": [BIN, {"id": "c", "volume": 50, "count": 1}], "space": 70}, "more of"),
        ({"space": 60, "max_changes": 1}, "1 more in max_changes"),
        ({"payback_days": 90}, "goes with change_cost"),
    ],
)
def test_limits_that_cannot_be_met_say_by_how_much(options, words):
    items = [item(zone, capacity=40, min_capacity=20, unit_volume=1.5, zone=zone) for zone in ("cold", "dry")]
    assert words in refusal(request(*items) | options)


@pytest.mark.slow
def test_over_http_as_json_and_csv_and_on_the_command_line(service, tmp_path):
    body = request(item("=slow", demand=constant(1)), item("fast", demand=constant(16))) | {"max_changes": 2}
    assert sizes(result := service.result("/capacities", body)) == [20, 80]
    location = service.submit("/capacities", body)
    service.job_with(location, "succeeded")
    sheet = service.http.get(f"{location}/result", headers={"Accept": "text/csv"})
    rows = list(csv.DictReader(sheet.content.decode("utf-8-sig").splitlines()))
    assert [(row["sku"], row["capacity"]) for row in rows] == [("'=slow", "20"), ("fast", "80")]
    refused = service.http.post("/capacities", json=request(item(min_capacity=70)), headers={"Prefer": "wait=60"})
    assert refused.status_code == 422 and "20 too little" in refused.text

    (path := tmp_path / "site.json").write_text(json.dumps(body))
    assert json.loads(run_command("capacities", path, "--format", "json").stdout) == result
    printed = run_command("capacities", path, "--bin", "large=1x80", "--space", "80").stdout
    assert "to bin" in printed and "Space: 100 now, 80 as advised, of 80." in printed
