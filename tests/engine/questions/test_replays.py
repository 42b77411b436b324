"""A replay's saving: unknown days, the site's own rule, the interval, and waves."""

import numpy as np
import pytest
from scipy import stats

import pickface
from tests.requests import constant, decide, history, item, notices, request, simulate

NEVER = {"kind": "policy", "name": "never", "values": [{"sku": sku, "reorder_below": 0} for sku in "AB"]}
WAVES = [{"start": "06:00", "end": "12:00", "demand_share": 1}, {"start": "12:00", "end": "18:00", "demand_share": 3}]


def replayed(replay, *deciders, **warehouse):
    faces = [item(sku, on_hand=0, capacity=30, demand=constant(10)) for sku in replay]
    return simulate(request(*faces, **warehouse) | {"replay": replay, "deciders": list(deciders)})


def test_days_of_which_nothing_is_known_change_no_figure():
    days = np.random.default_rng(0).poisson(10, (2, 12)).tolist()
    rule = {"kind": "policy", "values": [{"sku": sku, "reorder_below": 5} for sku in "AB"]}
    gappy = [[each for units in row for each in (units, None, None)] for row in days]
    labour = {"staff": 1, "restocks_per_worker": 1, "staff_cost": 3}
    whole, left_out = (
        replayed(dict(zip("AB", each, strict=True)), rule, NEVER, labour=labour) for each in (days, gappy)
    )
    for one, other in zip(whole["deciders"], left_out["deciders"], strict=True):
        assert [one[name] for name in ("cost", "interval", "versus_first")] == [
            other[name] for name in ("cost", "interval", "versus_first")
        ]
    assert "24 of the 36 days" in notices(left_out)["replay_days_left_out"]["message"]


def test_one_items_unknown_days_are_drawn_from_its_own_weekdays():
    week = [7, 1, 1, 1, 1, 1, 2]
    result = replayed({"A": [None, *week[1:], *week[:6], None], "B": [3] * 14}, NEVER)
    assert result["deciders"][0]["bulk_picks"] == 2 * sum(week) + 3 * 14
    assert notices(result)["replay_days_drawn"]["skus"] == ["A"]


def test_a_new_item_gets_no_demand_from_before_it_existed():
    faces = item("A", demand=history([4] * 3)), item("B", demand=history([1] * 30))
    result = simulate(request(*faces) | {"replay_days": 10, "deciders": [NEVER]})
    assert result["deciders"][0]["bulk_picks"] == 3 * 4 + 10


def test_a_replay_of_nothing_is_refused():
    with pytest.raises(pickface.InputError, match="Nothing is known of any of the 2 days"):
        replayed({"A": [None, None]}, {"kind": "auto"})


def test_a_rule_may_do_without_flex_workers():
    labour = {"staff": 1, "restocks_per_worker": 1, "max_flex": 1, "flex_cost": 700}
    rule = {"kind": "policy", "values": [{"sku": sku, "reorder_below": 5} for sku in "AB"]}
    result = replayed({"A": [30] * 4, "B": [30] * 4}, rule, rule | {"hire_flex": False}, labour=labour)
    assert [each["flex_worker_days"] for each in result["deciders"]] == [4, 0]
    plan = decide(request(item("A"), item("B"), labour=labour, decider=rule | {"hire_flex": False}))
    assert (len(plan["restocks"]), plan["flex_workers"]) == (1, 0)


@pytest.mark.parametrize(("days", "block"), [(3, 1), (8, 2), (20, 5), (35, 7)])
def test_a_short_replay_has_students_interval_over_its_blocks(days, block):
    picked = np.random.default_rng(days).poisson(10, days)
    (result,) = replayed({"A": picked.tolist(), "B": [0] * days}, NEVER)["deciders"]
    blocks = 2 * days * picked.reshape(-1, block).mean(axis=1)
    assert result["interval"] == pytest.approx(np.maximum(stats.ttest_1samp(blocks, 0).confidence_interval(), 0))


def test_the_end_of_a_daily_history_is_replayed_in_waves():
    """A face of 100 is filled for each wave, so only the second runs short: by a binomial's excess over 100."""
    face = item(capacity=100, demand=history([200] * 60))
    body = request(face, waves=WAVES) | {"replay_days": 28, "deciders": [NEVER, {"kind": "emptiest_first"}]}
    result = simulate(body)
    assert [each["bulk_picks"] for each in result["deciders"]] == [28 * 200, pytest.approx(28 * 50, rel=0.06)]
    assert "replay_waves_drawn" in notices(result) and result["deciders"][1]["versus_first"]["interval"]


def test_a_day_off_on_which_the_replay_has_picks_has_its_crew():
    faces = [item(sku, 0, 10, demand=history([10, 10, 10, 10, 10, 0, 0] * 5)) for sku in "AB"]
    replay = {sku: [10] * 6 + [0] for sku in "AB"}
    (result,) = simulate(request(*faces) | {"replay": replay, "deciders": [{"kind": "emptiest_first"}]})["deciders"]
    assert [day["restocks"] for day in result["daily"]] == [2] * 6 + [0]


def test_an_item_of_which_nothing_is_known_is_named():
    result = replayed({"A": [None] * 3, "B": [3] * 3}, NEVER)
    assert result["deciders"][0]["bulk_picks"] == 9 and notices(result)["replay_items_left_out"]["skus"] == ["A"]
