"""A pass over many faces, which share their tables."""

import numpy as np
import pytest

from benchmarks.small_cases import situation_of
from pickface.deciders.lookahead.bound import floor_at
from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.deciders.lookahead.model import SiteModel
from pickface.lagrangian.prices import Sample, Terms
from pickface.tuning import lookahead as tuning
from pickface_service.examples.sites import MONDAY, grocery_site
from tests.requests import decide, item


def unlike_faces(shortage, orders_known):
    rng = np.random.default_rng(0)
    items = [
        item(str(row), capacity // 3, capacity, rng.uniform(0.1, capacity / 3 + 1), pack_size=int(rng.choice([1, 5])))
        | ({"holding_cost": 0.05} if row % 3 == 0 else {})
        for row, capacity in enumerate([9_000, 0, 1, 7, 8, 9, 300, 16, 40, 2])
    ]
    labour = {"staff": 1, "restocks_per_worker": 2, "late_chance": 0.2}
    return {"items": items, "shortage": shortage, "orders_known": orders_known, "labour": labour}


@pytest.mark.parametrize("orders_known", [False, True])
@pytest.mark.parametrize("shortage", ["bulk_pick", "backlog"])
def test_a_face_comes_out_as_it_would_alone_whatever_went_before_it(shortage, orders_known, monkeypatch):
    now, price = situation_of(unlike_faces(shortage, orders_known)), np.full((4, 1), 3.0)
    outlook = LookaheadDecider(None, explaining=False).outlook(now, 4)
    terms, rows = Terms(price, 0.5, 0.01, 3.0), np.arange(len(now.faces))
    alone = [
        (*outlook.workings(terms, Sample(rows[[row]], np.ones(1))), *outlook.first_restocks(terms, rows[[row]]))
        for row in rows
    ]
    floors, partly = [], outlook.model.grid.partly
    for pieces in ([rows[partly], rows[~partly]], [rows[partly][::-1], rows[~partly][::-1]], np.split(rows, len(rows))):
        monkeypatch.setattr(SiteModel, "pieces", lambda *_, pieces=pieces: pieces)
        outlook = LookaheadDecider(None, explaining=False).outlook(now, 4)
        together = *outlook.workings(terms, outlook.sample), *outlook.first_restocks(terms, rows)
        for found, parts in zip(together, zip(*alone, strict=True), strict=True):
            assert found == pytest.approx(sum(parts))
        floors.append(floor_at(price, outlook.model, now))
    assert floors == pytest.approx([floors[-1]] * 3, rel=1e-12)


@pytest.mark.slow
def test_a_large_sites_plan_is_nearly_that_of_prices_checked_on_every_face(monkeypatch):
    body = {"date": MONDAY, "warehouse": grocery_site(8_000)}
    sampled = decide(body)
    monkeypatch.setattr(tuning, "CHECKED_FACES", 8_000)
    whole = decide(body)
    tasks = [{task["sku"] for task in plan["restocks"]} for plan in (sampled, whole)]
    assert len(tasks[0] & tasks[1]) >= 0.98 * len(tasks[1])
    assert sampled["decider"]["bound"] == pytest.approx(whole["decider"]["bound"], rel=1e-3)
