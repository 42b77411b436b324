"""Items that are weighed or measured, and containers that give their fill level."""

import csv
import io
import json

import numpy as np
import pytest

import pickface
from pickface.schema.parsing import parse
from pickface_service.sheets import sheet_of
from tests.requests import constant, decide, forecast, history, item, request, set_policy, simulate, size_faces

GRAMS = np.random.default_rng(0).integers(40, 310, 60) * 10


def flour(per_kilo):
    """The same item in kilograms (1) or in tens of grams (100), which needs no step."""

    def counted(kilos):
        return round(kilos * per_kilo, 2)

    stock = {"on_hand": 1.75, "capacity": 25.5, "pack_size": 0.5, "allocated": 0.25, "incoming": 0.1, "count_sd": 0.2}
    rates = {"bulk_pick_cost": 4, "holding_cost": 0.02, "unit_volume": 1.5}
    demand = {"kind": "history", "quantities": [counted(grams / 1_000) for grams in GRAMS.tolist()]}
    fields = {name: counted(kilos) for name, kilos in stock.items()}
    fields |= {name: rate / per_kilo for name, rate in rates.items()}
    return request({"sku": "flour", "demand": demand, **fields} | ({"step": 0.01} if per_kilo == 1 else {}))


def test_a_plan_in_kilograms_is_that_in_tens_of_grams():
    kilos, tens = decide(flour(1)), decide(flour(100))
    assert kilos["restocks"][0]["quantity"] == tens["restocks"][0]["quantity"] / 100 > 0
    assert kilos["restocks"][0]["packs"] == tens["restocks"][0]["packs"]
    assert kilos["expected_cost"] == pytest.approx(tens["expected_cost"])
    assert kilos["open_tasks"][0]["reason"].endswith("without these 0.1")


def test_levels_sizes_and_simulations_in_kilograms_are_those_in_tens_of_grams():
    (kilos,), (tens,) = (set_policy(flour(each))["values"] for each in (1, 100))
    for name in ("reorder_below", "fill_to", "min", "max"):
        assert kilos[name] == tens[name] / 100
    runs = [
        simulate(flour(each) | {"deciders": [{"kind": "policy", "values": [levels]}], "replay_days": 21})["deciders"][0]
        for each, levels in ((1, kilos | {"reorder_below": 0.51}), (100, tens | {"reorder_below": 51}))
    ]
    assert runs[0]["cost"] == pytest.approx(runs[1]["cost"])
    assert runs[0]["bulk_picks"] == pytest.approx(runs[1]["bulk_picks"] / 100) != 0
    sizes = [size_faces(flour(each) | {"space": 30})["values"][0]["capacity"] for each in (1, 100)]
    assert sizes[0] == sizes[1] / 100 <= 20


def test_a_task_has_its_unit_and_its_reason_the_real_stock():
    body = request(item(on_hand=1.75, capacity=25, pack_size=0.25, step=0.01, unit="kg", demand=constant(3)))
    plan = pickface.decide(parse(pickface.DecideRequest, json.dumps(body).encode()))
    (task,) = csv.DictReader(io.StringIO(sheet_of("/decide", plan.model_dump_json())))
    assert (task["quantity"], task["packs"], task["unit"]) == ("23.25", "93", "kg")
    assert "1.75 left, about 3 needed" in task["reason"]


def test_whole_quantities_stay_whole_numbers_in_the_answer():
    plan = pickface.decide(pickface.DecideRequest(**request(item("A"), item("B", step=0.5))))
    assert plan.model_dump_json().count('"quantity":50,') == 2


@pytest.mark.parametrize(
    ("demand", "mean", "sd"),
    [
        ({"kind": "poisson", "mean": 40}, 40, 40**0.5),
        ({"kind": "negative_binomial", "mean": 40, "variance": 64}, 40, 8),
        ({"kind": "normal", "mean": 2.5, "sd": 0.25}, 2.5, 0.25),
        ({"kind": "gamma", "shape": 100, "scale": 0.02}, 2, 0.2),
        ({"kind": "discrete", "values": [1, 3], "probabilities": [0.5, 0.5]}, 2, 1),
    ],
)
def test_a_distribution_keeps_its_mean_and_spread(demand, mean, sd):
    body = request(item(step=0.01, demand=demand)) | {"days": 1, "quantiles": [0.1587, 0.8413]}
    (day,) = pickface.forecast(pickface.ForecastRequest(**body)).items[0].days
    assert (day.mean, np.ptp(list(day.quantiles.values())) / 2) == pytest.approx((mean, sd), rel=0.03)


def test_a_new_item_is_not_misled_by_the_steps_of_the_others():
    sold, new = history([5] * 30), history([])
    body = request(item("old", step=0.01, demand=sold), item("new", demand=new)) | {"days": 1}
    found = pickface.forecast(pickface.ForecastRequest(**body)).items[1].days[0].mean
    assert found == pytest.approx(forecast(sold, new)["items"][1]["days"][0]["mean"], rel=0.05)


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"demand": {"kind": "history", "quantities": [1, 0.5]}}, "demand.quantities[1]"),
        ({"bulk_stock": 0.5}, "bulk_stock"),
        ({"step": 0.3}, "step"),
        ({"step": 0.001, "capacity": 10**7}, "step"),
        ({"step": 0.1, "pack_size": 0.01}, "pack_size"),
        ({"pack_size": 0}, "pack_size"),
        ({"fill_level": 10}, "fill_level"),
    ],
)
def test_what_cannot_be_counted_is_refused(fields, path):
    with pytest.raises(pickface.InputError) as refusal:
        parse(pickface.DecideRequest, json.dumps(request(item(**fields), holds="waste")).encode())
    assert [problem.path for problem in refusal.value.problems] == [f"warehouse.items[0].{path}"]


def test_a_fill_level_is_the_capacity_less_the_room():
    def town(name, figures):
        containers = [{"sku": str(each), "capacity": 1_000, "demand": constant(100)} for each in range(3)]
        return [each | {name: figure} for each, figure in zip(containers, figures, strict=True)]

    bodies = [
        request(*town(*each), holds="waste", shortage="backlog")
        for each in (("fill_level", [950, 50, 1_020]), ("on_hand", [50, 950, -20]))
    ]
    filled, roomy = (pickface.decide(parse(pickface.DecideRequest, json.dumps(body).encode())) for body in bodies)
    assert filled.restocks == roomy.restocks and {task.sku for task in filled.restocks} == {"0", "2"}
    with pytest.raises(pickface.InputError, match="holds: A fill_level is that of a waste container"):
        decide(request(*town("fill_level", [1, 2, 3])))
