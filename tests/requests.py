"""Short ways to write requests and to ask the engine."""

import pickface
from pickface.schema.parsing import validate
from pickface_service.examples.sites import grocery_site

MONDAY = "2026-03-02"


def item(sku="A", on_hand=0, capacity=50, mean=10, **fields):
    return {"sku": sku, "on_hand": on_hand, "capacity": capacity, "demand": {"kind": "poisson", "mean": mean}, **fields}


def constant(value):
    return {"kind": "constant", "value": value}


def history(quantities):
    return {"kind": "history", "quantities": [None if each is None else int(each) for each in quantities]}


def waves(count):
    """A day in so many equal waves."""
    times = [f"{minute // 60 % 24:02}:{minute % 60:02}" for minute in range(0, 1_441, 1_440 // count)]
    return [{"start": times[place], "end": times[place + 1]} for place in range(count)]


def request(*items, decider=None, date=MONDAY, **warehouse):
    body = {"date": date, "warehouse": {"items": list(items), **warehouse}}
    return body | ({"decider": decider} if decider else {})


def decide(body):
    return pickface.decide(validate(pickface.DecideRequest, body)).model_dump()


def simulate(body):
    return pickface.simulate(validate(pickface.SimulationRequest, body)).model_dump()


def set_policy(body):
    return pickface.set_policy(validate(pickface.PolicyRequest, body)).model_dump()


def size_faces(body):
    return pickface.size_faces(validate(pickface.CapacityRequest, body)).model_dump()


def forecast(*demands):
    body = request(*(item(str(n), demand=demand) for n, demand in enumerate(demands))) | {"days": 7}
    return pickface.forecast(validate(pickface.ForecastRequest, body)).model_dump()


def slow_request(time_limit=100):
    """A tree that HiGHS cannot close in minutes."""
    decider = {"kind": "stochastic_program", "branching": [3, 3, 2, 2, 2, 1, 1], "gap": 0, "time_limit": time_limit}
    return {"date": MONDAY, "warehouse": grocery_site(150, 0.07, flex=True), "decider": decider}


def notices(result):
    return {notice["code"]: notice for notice in result["notices"]}
