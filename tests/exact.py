"""A small warehouse as a Markov decision process, by listing its states. Nothing here uses the engine."""

import functools
import itertools
import math
from collections import defaultdict

import numpy as np
from scipy import sparse

from tests import reference


def chances_of(demand):
    if demand is None:
        return {0: 1.0}
    match demand["kind"]:
        case "constant":
            return {demand["value"]: 1.0}
        case "uniform":
            return dict.fromkeys(range(demand["low"], demand["high"] + 1), 1 / (demand["high"] - demand["low"] + 1))
    return dict(zip(demand["values"], demand["probabilities"], strict=True))


def outcomes(warehouse, days_since):
    """The chance of each pair of today's demands and tomorrow's gaps. Orders are constant."""
    skus, options, found = [item["sku"] for item in warehouse["items"]], [], defaultdict(float)
    for customer, gap in zip(warehouse.get("customers", []), days_since, strict=True):
        law = chances_of(customer["interarrival"])
        hazard = law.get(gap, 0) / sum(chance for days, chance in law.items() if days >= gap)
        orders = [customer["orders"].get(sku, {"value": 0})["value"] for sku in skus]
        options.append([way for way in [(hazard, 1, orders), (1 - hazard, gap + 1, [0] * len(skus))] if way[0] > 1e-12])
    for visits in itertools.product(*options):
        for own in itertools.product(*(chances_of(item.get("demand")).items() for item in warehouse["items"])):
            demands = tuple(units + sum(way[2][row] for way in visits) for row, (units, _) in enumerate(own))
            found[demands, tuple(way[1] for way in visits)] += math.prod([w[0] for w in visits] + [c for _, c in own])
    return found


def optimum(warehouse, days):
    """The least expected cost of so many days from the warehouse's levels, by recursion. Any shortage mode."""
    ways, backlog = functools.cache(functools.partial(outcomes, warehouse)), warehouse.get("shortage") == "backlog"
    one_day = [functools.cache(functools.partial(reference.one_day, item)) for item in warehouse["items"]]
    plans = functools.cache(lambda levels, today: list(reference.plans(warehouse, levels, True, today)))

    @functools.cache
    def ways_on(levels, moved, gaps):
        """The day's expected cost, and the chance of each state after it."""
        cost, chances = 0, defaultdict(float)
        for (demands, later), chance in ways(gaps).items():
            faces = zip(one_day, levels, moved, demands, strict=True)
            paid, after = zip(*(lived(*face, backlog) for lived, *face in faces), strict=True)
            cost, chances[after, later] = cost + chance * sum(paid), chances[after, later] + chance
        return cost, list(chances.items())

    @functools.cache
    def best(day, levels, gaps):
        costs = []
        for moved, pay in plans(levels, today=day == 0) if day < days else []:
            cost, states = ways_on(levels, moved, gaps)
            costs.append(pay + cost + sum(chance * best(day + 1, *state) for state, chance in states))
        return min(costs, default=0)

    gaps = tuple(customer["days_since_last"] for customer in warehouse.get("customers", []))
    return best(0, reference.starting_levels(warehouse), gaps)


class Process:
    """All states of a `bulk_pick` warehouse, for long-run costs."""

    def __init__(self, warehouse):
        warehouse = warehouse | {"items": [warehouse.get("defaults", {}) | item for item in warehouse["items"]]}
        levels = list(itertools.product(*(range(item["capacity"] + 1) for item in warehouse["items"])))
        gaps = [range(1, max(chances_of(each["interarrival"])) + 1) for each in warehouse.get("customers", [])]
        self.states = list(itertools.product(levels, itertools.product(*gaps)))
        self.number = {state: index for index, state in enumerate(self.states)}
        ways = {gap: outcomes(warehouse, gap) for gap in itertools.product(*gaps)}
        nothing, self.picking, links = (0,) * len(levels[0]), np.zeros(len(self.states)), []
        self.choices = np.zeros((len(self.states), len(levels)), dtype=int)
        self.paid = np.full(self.choices.shape, np.inf)
        for index, (level, gap) in enumerate(self.states):
            for (demands, later), chance in ways[gap].items():
                cost, after = reference.whole_day(warehouse, level, nothing, demands)
                self.picking[index] += chance * cost
                links.append((chance, index, self.number[after, later]))
            for place, (moved, pay) in enumerate(reference.plans(warehouse, level, partly=True)):
                filled = tuple(np.add(level, moved).tolist())
                both, holding = (
                    reference.whole_day(warehouse, *day, nothing)[0] for day in [(level, moved), (filled, nothing)]
                )
                self.choices[index, place], self.paid[index, place] = self.number[filled, gap], pay + both - holding
        chances, rows, columns = zip(*links, strict=True)
        self.moves = sparse.csr_array((chances, (rows, columns)), shape=(len(self.states),) * 2)

    def cost_per_day(self, plan=None):
        """The optimum's, or that of `plan(levels, gaps)`, which gives the units moved. By relative value iteration."""
        states, paid = self._reached_by(plan) if plan else (slice(None), self.paid)
        value, choices = np.zeros(len(self.states)), self.choices[states]
        for _ in range(20_000):
            gain = (paid + (self.picking + self.moves @ value)[choices]).min(axis=1) - value[states]
            if np.ptp(gain) < 1e-7:
                break
            value[states] += gain / 2
        return gain.max()

    def _reached_by(self, plan):
        """The states that it comes to from full faces or from empty ones, and the cost of its choice in each."""
        states, chosen = [len(self.states) - 1, 0], []
        seen = set(states)
        for state in states:
            level, gap = self.states[state]
            chosen.append(self.number[tuple(np.add(level, plan(level, gap)).tolist()), gap])
            later = set(self.moves[[chosen[-1]]].indices.tolist()) - seen
            states += sorted(later)
            seen |= later
        return states, np.where(self.choices[states] == np.array(chosen)[:, None], self.paid[states], np.inf)
