"""The deciders at a grocery whose restocks take unequal time."""

from dataclasses import replace

import numpy as np
import pytest

from pickface import DecideRequest
from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.reader.site import read_site
from pickface.simulator.running import Entrant, carry_out
from pickface.simulator.world import World
from pickface_service.examples.sites import MONDAY, grocery_site
from tests import reference
from tests.engine.site.test_crews import DECIDERS, kind
from tests.requests import decide


def in_minutes(warehouse, work, unit=1):
    items = [
        item | {"restock_minutes": unit * each} for item, each in zip(warehouse["items"], work.tolist(), strict=True)
    ]
    labour = dict(warehouse["labour"])
    labour["minutes_per_worker"] = unit * labour.pop("restocks_per_worker")
    return {"date": MONDAY, "warehouse": warehouse | {"items": items, "labour": labour}}


@pytest.mark.slow
@pytest.mark.parametrize("decider", DECIDERS, ids=kind)
def test_a_plan_keeps_to_the_crews_work_in_whatever_unit(decider):
    warehouse, work = grocery_site(40, flex=True), np.random.default_rng(0).integers(1, 5, 40)
    for item in warehouse["items"]:
        item["on_hand"] //= 4
    plans = (decide(in_minutes(warehouse, work, unit) | {"decider": decider}) for unit in (1, 64))
    quantity, scaled = (np.array(reference.moved_by(plan, warehouse)) for plan in plans)
    assert 9 <= work[quantity > 0].sum() <= (10 if decider["kind"] == "emptiest_first" else 20)
    assert scaled.tolist() == quantity.tolist()


@pytest.mark.slow
def test_pricing_the_work_beats_counting_restocks():
    warehouse, work = grocery_site(150), np.random.default_rng(0).uniform(2, 15, 150)
    warehouse["labour"] = {"staff": 1, "restocks_per_worker": 130}
    request = DecideRequest(**in_minutes(warehouse, work))
    now = read_site(request.warehouse, request.date).now

    class ByCount(LookaheadDecider):
        """It takes every restock for an average one, and does its list for as long as the work lasts."""

        def decide(self, now, deadline, rng):
            alike = replace(now, faces=replace(now.faces, work=np.full(150, work.mean())))
            plan, room = super().decide(alike, deadline, rng), 130
            for face in np.argsort(-plan.saving * (plan.quantity > 0)):
                plan.quantity[face] *= work[face] <= room
                room -= work[face] * (plan.quantity[face] > 0)
            return plan

    entrants = [Entrant(lambda _, each=each: each(None, False), now.crews, 60) for each in (LookaheadDecider, ByCount)]
    ((by_work, by_count),) = carry_out(World(now, 28, seed=0), entrants, range(1), lambda _: None).totals
    assert by_work < 0.95 * by_count
