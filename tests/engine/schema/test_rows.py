"""The quick way to read a morning takes nothing that the models refuse, and reads what they read."""

import copy
import json
import pickle
from typing import Annotated

import pytest
from hypothesis import given
from pydantic import Field, field_validator

import pickface
from pickface import DecideRequest, InputError
from pickface.schema.fields import Model
from pickface.schema.items import DATED, EXAMPLE_DATED, Face, Item, Source
from pickface.schema.parsing import decode_json, parse, validate
from pickface.schema.rows import Row, row_type
from tests.engine.questions.test_any_request import warehouses, zoned_warehouses
from tests.requests import MONDAY, item, request

ODD = [
    None,
    True,
    "",
    "x" * 201,
    "7",
    "1969-12-31",
    "20260304",
    [],
    [1],
    {},
    -1,
    0,
    1,
    2.5,
    12.0,
    101,
    3_661,
    10**9 + 1,
    -(10**9) - 1,
    1e19,
    1e22,
]
DEMANDS = [
    {"kind": "poisson", "mean": 3, "weekday_factors": [1] * 7, "daily_factors": [2]},
    {"kind": "negative_binomial", "mean": 3, "variance": 5},
    {"kind": "normal", "mean": 9, "sd": 2, "dependence": {"kind": "normal_correlation", "correlation": 0.5}},
    {"kind": "gamma", "shape": 3, "scale": 2},
    {"kind": "uniform", "low": 1, "high": 4},
    {"kind": "constant", "value": 2, "dependence": {"kind": "uniform_noise", "correlation": 0, "last_demand": 1}},
    {"kind": "discrete", "values": [0, 4], "probabilities": [0.5, 0.5]},
    {"kind": "history", "quantities": [3, None, 0]},
]


def examples_of(model, but=()):
    return {name: field.examples[0] for name, field in model.model_fields.items() if name not in but}


def fields_of(value):
    if isinstance(value, list):
        return list(map(fields_of, value))
    if isinstance(value, Row | Model):
        names = getattr(value, "__struct_fields__", None) or type(value).model_fields
        return {name: fields_of(getattr(value, name)) for name in {*names, *["kind"] * hasattr(value, "kind")}}
    return value, type(value) is bool


def outcome(read):
    try:
        warehouse = read().warehouse
        return fields_of(list(warehouse.rows)), fields_of(list(warehouse.items))
    except InputError as error:
        return error.problems


def both_ways(text):
    return outcome(lambda: parse(DecideRequest, text)), outcome(lambda: validate(DecideRequest, decode_json(text)))


def spoilt(node):
    """Copies with one value odd, missing or added."""
    for key in range(len(node)) if isinstance(node, list) else node:
        inner = spoilt(node[key]) if isinstance(node[key], list | dict) else ()
        for value in (*ODD, *inner):
            (changed := copy.copy(node))[key] = value
            yield changed
        del (changed := copy.copy(node))[key]
        yield changed
    yield [*node, *node[:1]] if isinstance(node, list) else node | {"unknown": 1}


@pytest.mark.parametrize(
    "given_item",
    [
        examples_of(Item, but=["faces", "step", "fill_level", "lead_time", "position", "sources", *DATED]),
        item(sources=[examples_of(Source, but=["position"])], position=[1, 2]),
        item(lead_time=2) | {name: EXAMPLE_DATED for name in DATED},
        {"sku": "A", "faces": [examples_of(Face, but=["latitude", "longitude"])], "demand": DEMANDS[0]},
        *(item(demand=demand) for demand in DEMANDS),
    ],
    ids=["every field", "sources", "lead times", "faces", *(demand["kind"] for demand in DEMANDS)],
)
def test_any_one_fault_gets_the_models_verdict(given_item):
    body = request(given_item)
    assert isinstance(parse(DecideRequest, json.dumps(body).encode()).warehouse.rows[0], Row)
    for changed in spoilt(body):
        quick, thorough = both_ways(json.dumps(changed).encode())
        assert quick == thorough, changed


@pytest.mark.parametrize(
    "text",
    [
        b'"location": "\\ud800"',
        b'"location": "\xff"',
        b'"location": "\\u00e9\xc3\xa9"',
        b'"on_hand": "first", "on_hand": 7',
        b'"on_hand": 7, "on_hand": 9',
        b'"restock_cost": NaN',
        b'"restock_cost": 1e999',
        b'"on_hand": 1e1',
        b'"on_hand": 007',
        b'"demand": {"mean": 1, "kind": "poisson", "kind": "constant"}',
        b'"demand": {"kind": "poisson", "mean": 1, "dependence": {"kind": "normal_correlation", "correlation": 1}}',
        b'"demand": {"kind": "history", "quantities": [' + b"1," * 3_660 + b"1]}",
        b'"zone": ' + b"[" * 5_000 + b"]" * 5_000,
    ],
    ids=lambda text: text[:40].decode("latin-1"),
)
def test_odd_json_gets_the_models_verdict(text):
    body = json.dumps(request(item(zone="here"))).encode()
    quick, thorough = both_ways(body.replace(b'"zone": "here"', text))
    assert quick == thorough


@given(warehouse=warehouses | zoned_warehouses)
def test_the_answer_is_the_same(warehouse):
    body = {"date": MONDAY, "warehouse": warehouse, "explain": True, "decider": {"kind": "lookahead", "horizon": 2}}
    parsed = parse(DecideRequest, json.dumps(body).encode())
    assert isinstance(parsed.warehouse.rows[0], Row)
    quick, thorough = (
        pickface.decide(each).model_dump(exclude={"decider": {"seconds"}})
        for each in (parsed, validate(DecideRequest, body))
    )
    assert quick == thorough
    assert isinstance(parsed.warehouse.rows[0], Row)  # Deciding has not needed the models.


@given(warehouse=warehouses | zoned_warehouses)
def test_a_parsed_request_is_the_request(warehouse):
    body = {"date": MONDAY, "warehouse": warehouse}
    model = validate(DecideRequest, body)
    for use in (DecideRequest.model_dump_json, DecideRequest.model_dump):
        for through in (lambda same: same, copy.deepcopy, lambda given: pickle.loads(pickle.dumps(given))):
            assert use(through(parse(DecideRequest, json.dumps(body).encode()))) == use(model)


def test_a_parsed_item_can_be_changed():
    parsed = parse(DecideRequest, json.dumps(request(item(on_hand=0, capacity=60))).encode())
    assert [task.quantity for task in pickface.decide(parsed).restocks] == [60]
    parsed.warehouse.items[0].capacity = 40
    assert [task.quantity for task in pickface.decide(parsed).restocks] == [40]


def test_a_model_with_a_check_that_a_row_would_skip_gets_none():
    class Coded(Model):
        code: Annotated[str, Field(pattern="^A")]

    class Checked(Model):
        code: str

        @field_validator("code")
        @classmethod
        def _check(cls, code):
            return code

    for model in (Coded, Checked):
        with pytest.raises(TypeError, match="A row cannot"):
            row_type(model)
