import itertools
import math

import numpy as np
import pytest
from scipy import optimize

from pickface.site.allocator import allocate, allocate_in_order
from pickface.site.labour import Shift


def gain_of(shift, work, saving, chosen):
    flex = max(math.ceil(round(work[chosen].sum() / shift.work_per_worker, 9)) - shift.staff, 0)
    return saving[chosen].sum() - flex * shift.flex_cost if flex <= shift.max_flex else -math.inf


@pytest.mark.parametrize("unit", [1, 0.1, "alike"])
def test_the_choice_is_the_best_by_brute_force(unit):
    rng = np.random.default_rng(0)
    subsets = np.array(list(itertools.product([False, True], repeat=8)))
    for _ in range(150):
        work = np.full(8, 6.1) if unit == "alike" else rng.integers(2 / unit, 16 / unit, 8) * float(unit)
        saving = rng.choice([rng.normal(5, 5, 8), work + rng.normal(0, 0.3, 8)])
        terms = float(rng.integers(3, 30)), 0.0, rng.choice([0, rng.uniform(0, 25)]), int(rng.integers(5))
        shift = Shift(int(rng.integers(3)), *terms)
        best = max(gain_of(shift, work, saving, subset) for subset in subsets)
        assert gain_of(shift, work, saving, allocate(shift, work, saving)) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(4))
def test_a_real_number_of_tasks_is_chosen_as_well_as_by_a_milp(seed):
    rng = np.random.default_rng(seed)
    work, saving, shift = rng.uniform(2, 15, 600).round(1), rng.exponential(8, 600), Shift(2, 420.0, 0.0, 250.0, 4)
    found = optimize.milp(
        -np.append(saving, -shift.flex_cost),
        constraints=optimize.LinearConstraint(np.append(work, -420), ub=840),
        integrality=1,
        bounds=optimize.Bounds(0, [1] * 600 + [4]),
        options={"mip_rel_gap": 0},
    )
    assert gain_of(shift, work, saving, allocate(shift, work, saving)) == pytest.approx(-found.fun)


def test_a_search_that_is_cut_short_still_fills_the_room():
    """Every task saves the same for its work and no choice fits exactly, so no branch can be ruled out."""
    work = np.random.default_rng(0).integers(1, 8, 20_000) * 2.0
    assert work[allocate(Shift(1, 5_001.0), work, work)].sum() == 5_000


def test_a_tiny_saving_beside_a_vast_one_still_gets_a_free_worker():
    chosen = allocate(Shift(1, 1.0, max_flex=1), np.ones(3), np.array([1e-9, 1e12, 2e-9]))
    assert chosen.tolist() == [False, True, True]


def test_work_that_just_fits_needs_no_flex_however_it_was_added_up():
    work, shift = np.full(30, 0.1), Shift(1, 3.0, 0.0, 100.0, 1)
    assert sum(work.tolist()) > 3
    assert allocate(shift, work, np.ones(30)).all()
    assert (shift.flex_for(sum(work.tolist())), shift.flex_for(3.001)) == (0, 1)


def test_a_rule_keeps_its_order_and_passes_over_what_does_not_fit():
    work, slack = np.array([4.0, 9, 5, 1, 2]), np.array([0.2, 0.3, 0.1, 0.5, 0.4])
    assert allocate_in_order(Shift(1, 6.0, max_flex=1), work, np.arange(5), slack).tolist() == [2, 0, 4, 3]


def test_a_task_that_takes_many_workers_gets_them_only_if_it_pays():
    shift, work = Shift(0, 1.0, 0.0, 1.0, 10**6), np.array([400_000.5, 2e6, 300_000])
    assert allocate(shift, work, np.array([400_002, 1e12, 299_999])).tolist() == [True, False, False]
