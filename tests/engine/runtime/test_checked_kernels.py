"""The kernels give the same answers with every index checked, and as plain Python."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from pickface.runtime import lanes
from pickface.runtime.compiling import kernel
from tests.requests import MONDAY, decide, history, item, request, set_policy, size_faces, waves

LABOUR = {"staff": 1, "restocks_per_worker": 2}


def faces(**fields):
    """Their cells number on either side of a lane's width."""
    return [
        item(str(row), capacity // 3, capacity, capacity / 4 + 0.1, pack_size=1 + row % 3, **fields)
        for row, capacity in enumerate([0, 1, 7, 8, 15, 16])
    ]


def plans():
    late, short = LABOUR | {"late_chance": 0.2}, {"kind": "lookahead", "horizon": 3}
    sites = [
        request(*faces(), item("wide", 10, 5_000, 9), labour=late),
        request(*faces(holding_cost=0.1), labour=late, shortage="backlog"),
        request(*faces(open_orders=2), labour=late, orders_known=True, waves=waves(2)),
        request(*faces(lead_time=2, holding_cost=0.1), item("wide", 10, 5_000, 9, lead_time=1), labour=LABOUR),
    ]
    return [decide(site | {"decider": short}) for site in sites]


def other_answers():
    recorded = item("recorded", demand=history([3, 0, None, 5, 4, 9, 1] * 9))
    plain = request(*faces(), recorded, labour=LABOUR, events=[{"name": "sale", "start": "2026-02-16", "end": MONDAY}])
    unseen = request(
        *faces(count_age=2), labour=LABOUR, counted="at_restock", decider={"kind": "lookahead", "horizon": 3}
    )
    late = request(*faces(count_sd=1), labour={"staff": 1, "restocks_per_worker": 9, "late_chance": 0.2})
    solvers = {"kind": "stochastic_program", "branching": [2, 2]}, {"kind": "robust", "horizon": 2}
    return [
        decide(unseen),
        set_policy(late),
        size_faces(request(*faces())),
        *(decide(plain | {"decider": decider}) for decider in solvers),
    ]


def figures(found):
    """All its numbers but the time taken."""
    if isinstance(found, dict):
        return figures([value for name, value in found.items() if name != "seconds"])
    if isinstance(found, list):
        return [number for each in found for number in figures(each)]
    return [found] if isinstance(found, int | float) else []


@kernel
def last_lanes(values, first):
    return lanes.total(lanes.load(values, first))


def reading_past_the_end_is_caught():
    with pytest.raises(IndexError):
        last_lanes(np.ones(20)[:10], 3)
    return last_lanes(np.ones(10), 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "asked"), [("NUMBA_BOUNDSCHECK", "plans()"), ("NUMBA_DISABLE_JIT", "plans() + other_answers()")]
)
def test_no_index_is_out_of_bounds(setting, asked):
    script = f"from {__name__} import *; print(json.dumps(figures([reading_past_the_end_is_caught(), {asked}])))"
    checked = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {setting: "1", "NUMBA_OPT": "0"})
    assert json.loads(checked) == pytest.approx(figures([lanes.WIDTH, eval(asked)]), rel=1e-3, abs=1e-6)
