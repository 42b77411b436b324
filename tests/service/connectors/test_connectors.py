"""What all connectors share, where that needs no system."""

import datetime
import json
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pickface import InputError
from pickface_service.cli.settings import settings_of
from pickface_service.connectors import planners
from pickface_service.connectors.planners import Service, in_this_process
from pickface_service.connectors.request import Requests
from pickface_service.connectors.settings import Settings
from pickface_service.connectors.system import ConnectorError, Face, Product, Snapshot, Source
from pickface_service.connectors.units import step_of
from tests.examples import examples
from tests.requests import item, request
from tests.running import Service as Running
from tests.running import free_port

MONDAY = datetime.date(2026, 3, 2)


def face(name="P1", zone=None, **figures):
    return Face(name, name, zone, "Bulk", **{"capacity": None, "target": 40, "minimum": 10} | figures)


def product(sku="A", *faces, rounding=1, in_bulk=500, **figures):
    return Product(
        sku,
        "kg",
        rounding,
        list(faces) or [face()],
        **{"sources": [Source("BULK", in_bulk)], "history": [9, 12, 7]} | figures,
    )


def morning(*products, **given):
    requests = Requests(Snapshot(MONDAY, list(products), []), Settings(**given))
    return requests.morning(), [each.finding for each in requests.notices]


@examples(100)
@given(
    st.sampled_from(["1", "0.5", "0.05", "0.01", "0.001", "5"]), st.lists(st.integers(0, 10**6), min_size=1, max_size=4)
)
def test_every_figure_comes_back_whole_from_its_count(rounding, multiples):
    figures = [float(each * Decimal(rounding)) for each in multiples]
    step = step_of(product(rounding=float(rounding), history=figures), None)
    assert [step.quantity(count) for count in step.counts(figures)] == figures
    assert step.size % Decimal(rounding) == 0


def test_a_product_in_parts_of_its_unit_costs_what_it_does_in_whole_ones():
    """Half a kilogram is to the first what a unit is to the second."""
    halves = product("A", face(target=20, on_hand=1.5), rounding=0.01, history=[4.5, 6, 3.5], in_bulk=15.4)
    units = product("A", face(target=40, on_hand=3), history=[9, 12, 7], in_bulk=30)
    by_the_kilogram = {"bulk_pick_cost": 4, "handling_cost": 0.2, "minutes_per_pack": 1, "count_sd": 1}
    by_the_unit = {"bulk_pick_cost": 2, "handling_cost": 0.1, "minutes_per_pack": 0.5, "count_sd": 2}
    first, second = (
        in_this_process("/decide", morning(each, defaults=rates)[0])
        for each, rates in ((halves, by_the_kilogram), (units, by_the_unit))
    )
    assert (first.restocks, first.expected_cost) == (second.restocks, second.expected_cost)
    assert first.restocks[0].quantity == 30


def test_what_was_brought_today_is_charged_to_its_crew():
    crews = [
        {"id": "cold", "zones": ["chilled"], "staff": 1, "minutes_per_worker": 60, "committed": 1},
        {"id": "dry", "staff": 1, "restocks_per_worker": 5},
    ]
    body, warnings = morning(
        product("A", face(zone="chilled"), face("P2"), brought_today=25, pack=12),
        product("B", brought_today=3),
        product("C"),
        crews=crews,
        items=[{"sku": "A", "restock_minutes": 4, "minutes_per_pack": 2}, {"sku": "Gone"}],
    )
    assert [crew["committed"] for crew in body["warehouse"]["crews"]] == [1 + 4 + 2 * 3, 1]
    assert [each.rpartition(": ")[2] for each in warnings] == ["Gone.", "A."]
    assert {task.crew for task in in_this_process("/decide", body).restocks} == {"cold", "dry"}


def test_a_restock_of_less_than_the_counted_step_has_had_its_labour_too():
    body, _ = morning(product(rounding=0.01, brought_today=0.25), labour={"staff": 1, "restocks_per_worker": 5})
    assert body["warehouse"]["labour"]["committed"] == 1


def test_a_trip_is_spread_over_the_mean_pick_and_a_pack_must_be_measurable():
    assert morning(product(order_lines=7), bulk_trip_cost=8)[0]["warehouse"]["items"][0]["bulk_pick_cost"] == 2
    with pytest.raises(InputError, match=r"pack_size \(sku 'A'\): Give a multiple of 1 kg"):
        morning(product(), items=[{"sku": "A", "pack_size": 2.5}])


def test_a_new_products_demand_comes_from_its_own_figures():
    weighed = product("Weighed", face(on_hand=0.5), rounding=0.1, history=[])
    new, stated, dead = (product(sku, history=[0] * days) for sku, days in (("New", 3), ("Stated", 99), ("Dead", 28)))
    body, warnings = morning(weighed, new, stated, dead, items=[{"sku": "Stated", "daily_demand": 7}])
    assert [each["demand"] for each in body["warehouse"]["items"]] == [
        {"kind": "negative_binomial", "mean": 10, "variance": 20},
        {"kind": "poisson", "mean": 5},
        {"kind": "poisson", "mean": 7},
        {"kind": "history", "quantities": [0] * 28},
    ]
    assert [each.rpartition(": ")[2] for each in warnings] == ["Weighed, New."]


def test_a_flag_replaces_only_the_field_that_it_names(tmp_path):
    labour = {"staff_by_weekday": [1, 1, 1, 1, 1, 0, 0], "restocks_per_worker": 9, "committed": 2}
    (path := tmp_path / "site.json").write_text(json.dumps({"labour": labour, "defaults": {"restock_cost": 3}}))
    found = settings_of(path, {"staff": "4", "bulk_pick_cost": "1"}).as_warehouse()
    assert found["labour"] == {"staff": 4, "restocks_per_worker": 9, "committed": 2}
    assert found["defaults"] == {"restock_cost": 3, "bulk_pick_cost": 1}
    assert settings_of(path, {}).as_warehouse()["labour"] == labour
    assert set(settings_of(path, {"crews": "id=a,staff=1,restocks_per_worker=2"}).as_warehouse()) == {
        "crews",
        "defaults",
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"labor": {}}', "site.json: labor: "),
        ('{"items": [{"sku": "A"}, {"sku": "A"}]}', r"items\[1\].sku: This sku is also items\[0\]"),
        ('{"items": [{"sku": "A", "on_hand": 3}]}', r"items\[0\].on_hand"),
        ("{", "site.json: The file is not valid JSON"),
    ],
)
def test_wrong_settings_name_the_file_and_the_field(text, words, tmp_path):
    (path := tmp_path / "site.json").write_text(text)
    with pytest.raises(InputError, match=words):
        settings_of(path, {})


def test_a_service_is_waited_for_and_its_refusals_keep_their_paths(service, monkeypatch):
    monkeypatch.setattr(planners, "WAIT_SECONDS", 0)
    monkeypatch.setattr(planners, "POLL_SECONDS", 0.05)
    body = request(item("Remote")) | {"deciders": [{"kind": "days_of_cover"}], "runs": 2}
    remote, here = (planner("/simulations", body) for planner in (Service(service.url, None), in_this_process))
    assert remote.deciders[0].daily == here.deciders[0].daily
    with pytest.raises(InputError, match=r"warehouse.items\[0\].capacity \(sku 'A'\)"):
        Service(service.url, None)("/decide", request(item(capacity=-1)))
    with pytest.raises(ConnectorError, match="status 404"):
        Service(f"{service.url}/elsewhere", None)("/decide", request(item()))


def test_a_service_that_is_away_is_tried_again_and_then_named(monkeypatch):
    monkeypatch.setattr(planners.time, "sleep", (pauses := []).append)
    with pytest.raises(
        ConnectorError, match=r"pickface at http://127\.0\.0\.1:\d+ cannot be reached: Connection refused"
    ):
        Service(f"http://127.0.0.1:{free_port()}", None)("/decide", request(item()))
    assert pauses[:3] == [0.5, 2, 5]


@pytest.mark.slow
def test_a_service_with_keys_gets_the_key(tmp_path):
    with Running(tmp_path, "--workers", 0, ready=False, PICKFACE_API_KEYS="a-long-enough-key") as keyed:
        assert Service(keyed.url, "a-long-enough-key")("/decide", request(item())).restocks
        with pytest.raises(ConnectorError, match="Set PICKFACE_KEY"):
            Service(keyed.url, "another")("/decide", request(item()))


@pytest.mark.parametrize(
    "url",
    ["127.0.0.1:8000", "ftp://127.0.0.1", "http://127.0.0.1:x", "http://[", "http://a..b", "http://u:s3cret@127.0.0.1"],
)
def test_a_wrong_url_is_refused_and_not_quoted(url):
    with pytest.raises(InputError, match="--service: ") as refusal:
        Service(url, None)
    assert "s3cret" not in str(refusal.value)
