"""The crew and the sizes of faces do not hang on today's stock or on the coming weeks."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pickface
from pickface.schema.parsing import validate
from pickface_service.examples.sites import slow_site
from tests.requests import constant, history, item, notices, request, simulate, size_faces

PROMOTION = {"name": "leaflet", "start": "2026-03-09", "end": "2026-03-15", "factor": 5}


def size_crew(body):
    return pickface.size_crew(validate(pickface.StaffingRequest, body)).model_dump()


@pytest.mark.parametrize("days", [1, 28, 365])
@pytest.mark.parametrize("on_hand", [0, 300])
def test_a_full_face_does_not_make_a_crew_needless(on_hand, days):
    """Without a worker all 10 units a day are short. With one, 300 last about 29 days."""
    labour = {"staff": 1, "restocks_per_worker": 1, "staff_cost": 5}
    result = size_crew(request(item(on_hand=on_hand, capacity=300), labour=labour) | {"days": days})
    assert result["staff"] == 1
    assert [each["cost"]["total"] / days for each in result["options"][:2]] == pytest.approx([20, 5 + 6 / 29], rel=0.03)


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from(["bulk_pick", "backlog"]))
def test_the_crew_is_the_same_from_full_and_from_empty_faces(seed, shortage):
    rng = np.random.default_rng(seed)
    sizes = list(zip(rng.integers(10, 200, 8).tolist(), rng.uniform(1, 15, 8).tolist(), strict=True))
    labour = {"staff": 1, "restocks_per_worker": 1, "staff_cost": rng.uniform(2, 60)}
    full = [item(str(n), capacity, capacity, mean) for n, (capacity, mean) in enumerate(sizes)]
    empty = [face | {"on_hand": 5, "blocked": 5, "open_orders": 9, "bulk_stock": 0} for face in full]
    today = {"labour": labour | {"committed": 1}, "events": [PROMOTION], "closed_dates": ["2026-03-04"]}
    one = size_crew(request(*full, labour=labour, shortage=shortage))
    other = size_crew(request(*empty, shortage=shortage, **today))
    assert (one["staff"], one["options"]) == (other["staff"], other["options"])


@pytest.mark.slow
def test_the_costs_of_faces_that_last_for_months_are_those_of_a_second_year():
    site = slow_site(60) | {"labour": {"staff": 1, "restocks_per_worker": 1, "staff_cost": 20}}
    options = {each["staff"]: each["cost"]["total"] for each in size_crew({"warehouse": site, "days": 364})["options"]}
    deciders = [{"kind": "auto", "name": str(staff), "staff": staff} for staff in (1, 2)]
    runs = simulate({"warehouse": site, "days": 728, "runs": 2, "deciders": deciders, "lower_bound": False})
    second_year = [sum(day["cost"] for day in each["daily"][364:]) for each in runs["deciders"]]
    assert [options[1], options[2]] == pytest.approx(second_year, rel=0.15)


def test_a_crew_is_not_sized_without_its_wages():
    body = request(item(), labour={"staff": 1, "restocks_per_worker": 1})
    for model, more in ((pickface.StaffingRequest, {}), (pickface.PolicyRequest, {"optimize_staff": True})):
        with pytest.raises(pickface.InputError, match=r"warehouse\.labour\.staff_cost"):
            validate(model, body | more)


@pytest.mark.parametrize(
    ("face", "site"),
    [
        ({}, {"events": [PROMOTION | {"skus": ["A"]}]}),
        ({"demand": constant(10) | {"daily_factors": [5] * 7}}, {}),
        ({"on_hand": 55, "blocked": 55}, {}),
    ],
)
def test_like_faces_keep_like_sizes(face, site):
    faces = [item(sku, 30, 60, demand=constant(10)) for sku in "AB"]
    result = size_faces(request(faces[0] | face, faces[1], **site))
    assert [each["capacity"] for each in result["values"]] == [60, 60]


@pytest.mark.parametrize("past", [[10] * 100 + [5_000] + [10] * 39, [10] * 110 + [0] * 30])
def test_a_huge_order_or_a_stock_out_does_not_resize_a_face(past):
    faces = item("A", 0, 60, demand=history(past), bulk_stock=500), item("B", 0, 60, demand=history([10] * 140))
    result = size_faces(request(*faces))
    assert [each["capacity"] for each in result["values"]] == pytest.approx([60, 60], abs=3)
    assert "stopped_selling" not in notices(result)


def test_an_item_without_a_volume_gets_the_others():
    faces = [item(sku, 30, 60, demand=constant(10), unit_volume=volume) for sku, volume in (("A", 900), ("B", None))]
    result = size_faces(request(*faces))
    assert [each["capacity"] for each in result["values"]] == [60, 60]
    assert notices(result)["median_volume"]["skus"] == ["B"]
