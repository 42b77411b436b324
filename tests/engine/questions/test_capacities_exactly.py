"""Advised sizes beside brute force over every size and every pair of min/max levels, and beside a formula."""

import functools
import itertools
import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from pickface import InputError
from pickface.tuning import face_sizes as tuning
from tests import reference
from tests.requests import constant, item, request, size_faces

LARGEST = 7


class SmallSite:
    def __init__(self, seed, backlog=False):
        self.rng, self.backlog = random.Random(seed), backlog
        self.items = [self._item(str(number)) for number in range(3)]
        self.policies = functools.cache(self._policies)

    def _item(self, sku):
        rng = self.rng
        weights = [rng.random() ** 2 for _ in range(rng.randint(2, 5))]
        demand = {"values": list(range(len(weights))), "probabilities": [each / sum(weights) for each in weights]}
        return item(sku, capacity=rng.randint(3 * self.backlog, 5), demand={"kind": "discrete", **demand}) | {
            "pack_size": rng.choice([1, 1, 2, 3]),
            "unit_volume": rng.choice([1, 1, 0.5, 1.5]),
            "min_capacity": 3 if self.backlog else rng.choice([0, 0, 0, 2]),
            "max_capacity": rng.choice([LARGEST, LARGEST, 4]),
            "restock_cost": round(rng.uniform(0.5, 5), 2),
            "bulk_pick_cost": round(rng.uniform(1, 6), 2),
            **{name: rng.choice([0, 0, round(rng.uniform(0, 0.4), 2)]) for name in reference.COSTS[2:]},
        }

    def _policies(self, place, fill_to):
        """The cost and the restocks of a day, for each min."""
        face = self.items[place] | {"capacity": LARGEST}
        counted = face | dict.fromkeys(reference.COSTS, 0) | {"restock_cost": 1}
        return [
            [
                reference.policy_cost(each, low, fill_to, face["demand"]["probabilities"], self.backlog)
                for each in (face, counted)
            ]
            for low in range(-6 * self.backlog, fill_to + 1)
            if not self.backlog or fill_to >= face["pack_size"]
        ]

    def cost(self, sizes, labour=None):
        """With labour, the days may be shared between levels, so that the work fits on the average day."""
        choices = [
            np.array([each for fill_to in range(size + 1) for each in self.policies(place, fill_to)])
            for place, size in enumerate(sizes)
        ]
        if not labour:
            return sum(each[:, 0].min() for each in choices)
        (cost, work), pace = np.concatenate(choices).T, labour["restocks_per_worker"]
        one_each = [[*(own == place for own, each in enumerate(choices) for _ in each), 0] for place in range(3)]
        bounds = [(0, 1)] * len(cost) + [(0, labour["max_flex"])]
        mixed = linprog(
            [*cost, labour["flex_cost"]], [[*work, -pace]], [pace * labour["staff"]], one_each, [1] * 3, bounds
        )
        return mixed.fun + labour["staff"] * labour["staff_cost"]

    def changes(self, sizes):
        return sum(size != each["capacity"] for size, each in zip(sizes, self.items, strict=True))

    def fitting(self, spaces):
        """Every choice of free sizes. `spaces` is by zone."""
        for sizes in itertools.product(*(range(each["min_capacity"], each["max_capacity"] + 1) for each in self.items)):
            used = [
                (each.get("zone"), each["unit_volume"] * size) for each, size in zip(self.items, sizes, strict=True)
            ]
            if all(sum(volume for own, volume in used if own == zone) <= space for zone, space in spaces.items()):
                yield sizes

    def advise(self, labour=None, **options):
        warehouse = {"shortage": "backlog" if self.backlog else "bulk_pick", "labour": labour}
        result = size_faces(request(*self.items, **warehouse) | options)
        return tuple(each["capacity"] for each in result["values"]), result


@pytest.fixture(params=["few faces", "10,000 faces"])
def tolerance(request, monkeypatch):
    """A large site's search is less patient, and stops at a gap. It is tried on the small cases too."""
    if request.param == "few faces":
        return 1e-6
    monkeypatch.setattr(tuning, "EFFORTS", {3: tuning.EFFORTS[20_000]})
    return 2e-3


@pytest.mark.parametrize("seed", range(12))
def test_free_sizes_in_zones(seed, tolerance):
    site = SmallSite(seed, backlog=seed % 3 == 2)
    for each, zone in zip(site.items, "aba" if seed % 2 else "aaa", strict=True):
        each["zone"] = zone
    least = {
        zone: sum(each["min_capacity"] * each["unit_volume"] for each in site.items if each["zone"] == zone)
        for zone in "ab"
    }
    spaces = {each["zone"]: least[each["zone"]] + site.rng.randint(2, 8) for each in site.items}
    sizes, result = site.advise(space=spaces)
    best, costs = min(map(site.cost, site.fitting(spaces))), result["cost_per_day"]
    assert sizes in site.fitting(spaces)
    assert [site.cost(sizes), costs["advised"], costs["bound"]] == pytest.approx([best] * 3, rel=tolerance)
    assert costs["now"] == pytest.approx(site.cost([each["capacity"] for each in site.items]), rel=tolerance)


@pytest.mark.parametrize("seed", range(20, 26))
def test_tight_labour(seed, tolerance):
    site = SmallSite(seed)
    for each in site.items:
        each |= {"restock_cost": 0.2, "max_capacity": 4}
    labour = {"staff": seed % 2, "restocks_per_worker": 1, "staff_cost": 3, "flex_cost": 2.5, "max_flex": 1 - seed % 2}
    sizes, result = site.advise(labour, space=7)
    best = min(site.cost(each, labour) for each in site.fitting({None: 7}))
    assert [site.cost(sizes, labour), result["cost_per_day"]["advised"]] == pytest.approx([best] * 2, rel=tolerance)
    assert result["cost_per_day"]["bound"] <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(30, 40))
def test_the_best_few_changes_and_what_each_saves(seed, tolerance):
    site, limit, price = SmallSite(seed), [1, 2, 3][seed % 3], 0.3 * (seed % 2)
    options = {"space": 12, "max_changes": limit, "change_cost": price * 10, "payback_days": 10}
    allowed = [each for each in site.fitting({None: 12}) if site.changes(each) <= limit]
    if not allowed:
        with pytest.raises(InputError, match="max_changes"):
            site.advise(**options)
        return
    sizes, result = site.advise(**options)
    best = min(site.cost(each) + price * site.changes(each) for each in allowed)
    assert sizes in allowed and site.cost(sizes) + price * site.changes(sizes) == pytest.approx(best, rel=tolerance)
    now = [each["capacity"] for each in site.items]
    for change in result["changes"]:
        before, now[int(change["sku"])] = site.cost(now), change["capacity"]
        assert change["saving_per_day"] == pytest.approx(before - site.cost(now), abs=tolerance * before)


@pytest.mark.parametrize("seed", range(40, 48))
def test_standard_bins(seed, tolerance):
    site = SmallSite(seed)
    bins = [{"id": str(volume), "volume": volume, "count": site.rng.randint(1, 2)} for volume in (2, 3, 6)]

    def choices():
        for volumes in itertools.product([0, 2, 3, 6], repeat=3):
            pairs = list(zip(site.items, volumes, strict=True))
            sizes = [min(math.floor(volume / each["unit_volume"]), each["max_capacity"]) for each, volume in pairs]
            stocked = all(volumes.count(each["volume"]) <= each["count"] for each in bins)
            if (
                stocked
                and sum(volumes) <= 12
                and all(size >= each["min_capacity"] for size, each in zip(sizes, site.items, strict=True))
            ):
                yield tuple(sizes)

    sizes, _ = site.advise(bins=bins, space=12)
    assert sizes in choices() and site.cost(sizes) == pytest.approx(min(map(site.cost, choices())), rel=tolerance)


@pytest.mark.parametrize(("faces", "within"), [(10, 0.025), (500, 0.12)])
def test_hackman_and_rosenblatts_square_root_sizes(faces, within):
    """Our faces last whole days. The cost is flat near the best, so the coarser grids of more faces lose little."""
    rng = np.random.default_rng(0)
    flow, volume, cost = rng.integers(1, 6, faces), rng.uniform(0.5, 2, faces), rng.uniform(3, 9, faces)
    shares, space = np.sqrt(flow * volume * cost), 60 * float(flow @ volume)
    sizes = shares / shares.sum() * space / volume
    items = [
        item(
            str(place),
            demand=constant(int(flow[place])),
            unit_volume=volume[place],
            restock_cost=cost[place],
            bulk_pick_cost=100,
        )
        for place in range(faces)
    ]
    result = size_faces(request(*items) | {"space": space})
    assert [each["capacity"] for each in result["values"]] == pytest.approx(sizes, rel=within)
    assert result["cost_per_day"]["advised"] == pytest.approx(shares.sum() ** 2 / space, rel=2e-3)
