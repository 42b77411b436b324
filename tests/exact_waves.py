"""Brute force over a small warehouse with waves or known orders. Nothing here uses the engine.

Every wave states both its shares. Demand is a constant, Poisson, or one large order with some chance.
"""

import functools
import itertools
import math
from collections import defaultdict
from fractions import Fraction

from scipy import stats

from tests import exact, reference

CAME_TODAY = 0


def in_waves(warehouse, *shares):
    """With a wave of two hours for each pair of a demand share and a labour share."""
    waves = [
        {
            "start": f"{6 + 2 * place:02}:00",
            "end": f"{8 + 2 * place:02}:00",
            "demand_share": demand,
            "labour_share": labour,
        }
        for place, (demand, labour) in enumerate(shares)
    ]
    return warehouse | {"waves": waves} if waves else warehouse


def shares_before(warehouse, name):
    weights = [wave[name] for wave in warehouse.get("waves", [{name: 1}])]
    return [Fraction(each, sum(weights)) for each in itertools.accumulate(weights, initial=0)]


def wave_chances(demand, begin, end):
    if demand and demand["kind"] == "poisson":
        chances = stats.poisson.pmf(range(30), demand["mean"] * float(end - begin))
        return {units: chance for units, chance in enumerate(chances) if chance > 1e-11}
    law = exact.chances_of(demand)
    if end - begin == 1:
        return law
    if len(law) == 1:
        so_far = [math.floor(max(law) * share + Fraction(1, 2)) for share in (begin, end)]
        return {so_far[1] - so_far[0]: 1.0}
    chance = law[max(law)] * float(end - begin)
    return {0: 1 - chance, max(law): chance}


class Waves:
    """A state is the period, the levels, the flex workers on duty and the customers' gaps."""

    def __init__(self, warehouse):
        self.warehouse, self.items, self.labour = warehouse, warehouse["items"], warehouse.get("labour")
        self.demand, self.work = (shares_before(warehouse, name) for name in ("demand_share", "labour_share"))
        self.count, self.backlog = len(self.demand) - 1, warehouse.get("shortage") == "backlog"
        self.outcomes, self.plans, self._face = map(functools.cache, (self._outcomes, self._plans, self._face))
        self.levels = reference.starting_levels(warehouse)
        self.gaps = tuple(customer["days_since_last"] for customer in warehouse.get("customers", []))

    def _outcomes(self, wave, gaps):
        """The chance of each pair of this wave's demands and the next one's gaps."""
        (begin, end), last, options = self.demand[wave : wave + 2], wave == self.count - 1, []
        for customer, gap in zip(self.warehouse.get("customers", []), gaps, strict=True):
            law = exact.chances_of(customer["interarrival"])
            still_possible = sum(chance for days, chance in law.items() if days >= gap) - law.get(gap, 0) * begin
            comes = law.get(gap, 0) * float(end - begin) / still_possible if gap and end > begin else 0
            orders = [customer["orders"].get(item["sku"], {"value": 0})["value"] for item in self.items]
            ways = [(comes, CAME_TODAY + last, orders), (1 - comes, gap + last, [0] * len(orders))]
            options.append([way for way in ways if way[0] > 1e-12])
        found, laws = defaultdict(float), [wave_chances(item.get("demand"), begin, end) for item in self.items]
        for visits in itertools.product(*options):
            for own in itertools.product(*(law.items() for law in laws)):
                demands = tuple(units + sum(way[2][row] for way in visits) for row, (units, _) in enumerate(own))
                chance = math.prod([way[0] for way in visits] + [chance for _, chance in own])
                found[demands, tuple(way[1] for way in visits)] += chance
        return found

    def _plans(self, wave, levels, on_duty, partly=True):
        """Every feasible choice: the units moved, the flex workers then on duty, and the wages."""
        options = [reference.quantities_for(*face, partly) for face in zip(self.items, levels, strict=True)]
        share, labour, found = self.work[wave + 1] - self.work[wave], self.labour, []
        if not labour:
            return [(moved, 0, 0) for moved in itertools.product(*options) if share or not any(moved)]
        pace = Fraction(labour.get("minutes_per_worker") or labour["restocks_per_worker"])
        for moved in itertools.product(*options):
            work = sum(reference.work_of(labour, *task) for task in zip(self.items, moved, strict=True))
            for flex in [on_duty] if wave else range(labour.get("max_flex", 0) + 1):
                if work <= math.floor(share * pace * (labour["staff"] + flex)):
                    wages = labour["staff"] * labour.get("staff_cost", 0) * float(share)
                    found.append((moved, flex, wages + (0 if wave else flex * labour.get("flex_cost", 0))))
        return found

    def _face(self, row, wave, level, moved, demand):
        first, last = wave == 0, wave == self.count - 1
        return reference.one_day(self.items[row], level, moved, demand, self.backlog, first, last)

    def lived(self, wave, levels, moved, demands):
        faces = enumerate(zip(levels, moved, demands, strict=True))
        paid, after = zip(*(self._face(row, wave, *face) for row, face in faces), strict=True)
        return sum(paid), after

    def optimum(self, periods, first_wave=0, on_duty=0, orders=None):
        """The least expected cost of so many periods. `orders` are the first's demands, if they are given."""
        return min(self.first_costs(periods, first_wave, on_duty, orders).values())

    def first_costs(self, periods, first_wave=0, on_duty=0, orders=None):
        """The same after each first choice of units and flex workers, or under None if those depend on the demand."""

        def by_choice(period, levels, flex, ways):
            wave, costs = period % self.count, {}
            for moved, hired, wages in self.plans(wave, levels, flex):
                costs[moved, hired] = wages
                for (demands, later), chance in ways.items():
                    paid, after = self.lived(wave, levels, moved, demands)
                    costs[moved, hired] += chance * (
                        paid + best(period + 1, after, hired * (wave < self.count - 1), later)
                    )
            return costs

        @functools.cache
        def best(period, levels, flex, gaps):
            if period == first_wave + periods:
                return 0
            ways = self.outcomes(period % self.count, gaps)
            if not self.warehouse.get("orders_known"):
                return min(by_choice(period, levels, flex, ways).values())
            return sum(chance * min(by_choice(period, levels, flex, {way: 1}).values()) for way, chance in ways.items())

        if orders is not None:
            return by_choice(first_wave, self.levels, on_duty, {(orders, self.gaps): 1})
        if self.warehouse.get("orders_known"):
            return {None: best(first_wave, self.levels, on_duty, self.gaps)}
        return by_choice(first_wave, self.levels, on_duty, self.outcomes(first_wave, self.gaps))

    def on_tree(self, tree, first_wave=0, on_duty=0, partly=False):
        """The least expected cost of a tree whose nodes are waves, after each first choice."""
        nodes = {}

        def by_choice(node, period, levels, flex):
            wave, costs = period % self.count, {}
            for moved, hired, wages in self.plans(wave, levels, flex, partly):
                costs[moved, hired] = wages
                for child in node["children"]:
                    paid, after = self.lived(wave, levels, moved, [child["demand"][each["sku"]] for each in self.items])
                    nodes[id(child)] = child
                    costs[moved, hired] += child["probability"] * (paid + best(id(child), period + 1, after, hired))
            return costs

        @functools.cache
        def best(key, period, levels, flex):
            return min(by_choice(nodes[key], period, levels, flex).values()) if nodes[key].get("children") else 0

        return by_choice(tree, first_wave, self.levels, on_duty)
