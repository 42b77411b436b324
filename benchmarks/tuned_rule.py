"""The baseline that plans are judged against: the best of many rules, chosen with hindsight on the same demand."""

import functools
import math
import multiprocessing
from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

import numpy as np

import pickface
from pickface.deciders.rules import DaysOfCoverRule, MinMax
from pickface.reader.world import read_world
from pickface.schema.deciders import Selection
from pickface.simulator.running import COSTS, live_through
from pickface.simulator.world import DECIDERS
from pickface.site.allocator import allocate_in_order
from pickface.site.crews import Parts
from pickface.site.situation import Situation

COVERS = [0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 5, 6, 8, 11, 14]
SHARES = [0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
SELECTIONS = get_args(Selection)
PER_MINUTE = "most saved today per minute"
SCREENING_RUNS, FINALISTS = 2, 12


@dataclass(frozen=True)
class Told(Situation):
    """A situation whose forecast of the means is given."""

    means: tuple = ()

    def expected(self, days):
        return list(self.means[:days])


class Rule(NamedTuple):
    share: float | None
    days: float | None
    selection: str
    forecast: str = "pickface"

    def __str__(self):
        threshold = f"below {self.share:.1%}" if self.share else f"below {self.days} days by {self.forecast}"
        return f"{threshold}, {self.selection}"

    def quantity(self, now, rng):
        if self.selection == "least_cover":
            return DaysOfCoverRule(self.days).decide(now, None, rng).quantity
        if self.share:
            threshold = self.share * now.faces.capacity
        else:
            threshold = sum(min(self.days - day, 1) * now.means[day] for day in range(math.ceil(self.days)))
        if self.selection == PER_MINUTE:
            due, quantity = np.flatnonzero((now.stock.level < threshold) & (now.quantity > 0)), 0 * now.quantity
            chosen = allocate_in_order(now.shift, now.work, due, -(now.saving_now(now.quantity) / now.work)[due])
            quantity[chosen] = now.quantity[chosen]
            return quantity
        return MinMax(threshold, now.faces.fill_to, self.selection).decide(now, None, rng).quantity


def all_rules(forecasts=("pickface",), timed=False):
    selections = [*SELECTIONS, *[PER_MINUTE] * timed]
    shares = [Rule(share, None, selection) for share in SHARES for selection in selections]
    orders = [*selections, "least_cover"]
    return shares + [Rule(None, days, order, by) for days in COVERS for order in orders for by in forecasts]


def daily_costs(request, rules, run=0, forecasts=None):
    """By crew, rule and day. `forecasts` names others, each a function from the day to the coming days' means."""
    _, world = read_world(request)
    first, rng, parts = world.start(run), world.stream(run, DECIDERS), Parts(world.first)
    stocks = [[part.stock] * len(rules) for part in parts.of(first)]
    costs = np.zeros((len(stocks), len(rules), request.day_count))
    for today in world.periods(run):
        day = today.now.period
        told = {name: forecast(day) for name, forecast in (forecasts or {}).items()}
        told["pickface"] = today.now.expected(COVERS[-1])
        for crew, (part, known) in enumerate(zip(parts, parts.of(today.now), strict=True)):
            means = {name: tuple(mean[part.rows] for mean in each) for name, each in told.items()}
            shared = Told(
                known.faces, known.crews, known.stock, known.demand, known.memory, day, None, known.period_demand
            )
            for place, rule in enumerate(rules):
                now = replace(shared, stock=stocks[crew][place], means=means[rule.forecast])
                figures, stocks[crew][place] = live_through(now, rule.quantity(now, rng), today.demand[part.rows])
                costs[crew, place, day] = sum(figures[: len(COSTS)])
    return costs


def _totals(request, rules, runs):
    with multiprocessing.get_context("fork").Pool() as pool:
        return np.array(pool.map(functools.partial(daily_costs, request, rules), range(runs), chunksize=1)).sum(axis=3)


def tuned_rule(**body):
    """Each crew's best rule, and their total in each run. All meet the first runs, and the best few meet every run."""
    request = pickface.SimulationRequest(**body, deciders=[{"kind": "auto"}])
    rules = all_rules(timed=any(labour.minutes_per_worker for labour in request.warehouse.labours))
    screened = _totals(request, rules, SCREENING_RUNS).sum(axis=0).argsort()[:, :FINALISTS]
    finalists = [rules[place] for place in dict.fromkeys(screened.ravel().tolist())]
    totals = _totals(request, finalists, request.run_count)
    best = totals.mean(axis=0).argmin(axis=1)
    return "; ".join(str(finalists[place]) for place in best), totals[:, np.arange(len(best)), best].sum(axis=1)
