"""The baseline that plans are judged against: the best of many rules, chosen with hindsight on the same demand.

Each rule restocks below a share of capacity or below some days of demand, and takes the due faces in the order of a
`selection` or by least cover. That makes 182; with minutes there are 33 more, and with waves 263 in all. All meet the
first two runs, and the best twelve meet every run. Each crew gets its own best rule. With a
lead time they go by the stock position, and their days are those beyond the lead time.
"""

import functools
import multiprocessing
from dataclasses import dataclass, fields, replace
from typing import NamedTuple, get_args

import numpy as np

import pickface
from pickface.choices import Selection, ShortFirst
from pickface.deciders.rules import DaysOfCoverRule, MinMax, in_order, units_for
from pickface.deciders.wave_demand import WaveDemandRule
from pickface.reader.world import read_world
from pickface.simulator.running import COSTS, Carried, live_through
from pickface.simulator.world import DECIDERS
from pickface.site.allocator import allocate_in_order
from pickface.site.crews import Parts
from pickface.site.landing_day import demand_until
from pickface.site.situation import Situation

COVERS = [0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 5, 6, 8, 11, 14]
SHORT_COVERS = [0.125, 0.25, 0.375]  # With waves or known orders.
SHARES = [0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
SELECTIONS = get_args(Selection)
PER_MINUTE = "most saved today per minute"
SCREENING_RUNS, FINALISTS = 2, 12


@dataclass(frozen=True)
class Told(Situation):
    """A situation whose forecast of the means is given."""

    means: tuple = ()

    def expected(self, periods):
        return list(self.means[:periods])


class Rule(NamedTuple):
    share: float | None
    days: float | None
    selection: str
    forecast: str = "pickface"
    by_orders: bool = False  # Then it is `wave_demand`.

    def __str__(self):
        threshold = f"below {self.share:.1%}" if self.share else f"below {self.days} days by {self.forecast}"
        return f"{'wave_demand, ' * self.by_orders}{threshold}, {self.selection}"

    def decide(self, now, rng):
        periods = now.timeline.periods_in(self.days or 0)
        if self.by_orders:
            return WaveDemandRule(periods, self.selection).decide(now, None, rng)
        if self.selection == "least_cover":
            return DaysOfCoverRule(periods).decide(now, None, rng)
        threshold = self.share * now.faces.capacity if self.share else units_for(periods, now.means)
        threshold = threshold + (0 if self.share else demand_until(now.lead_periods, now.means))
        if self.selection == PER_MINUTE:
            due = np.flatnonzero((now.stock.position < threshold) & (now.quantity > 0))
            chosen = allocate_in_order(now.shift, now.work, due, -(now.saving_now(now.quantity) / now.work)[due])
            return in_order("policy", now.quantity, None, chosen)
        return MinMax(threshold, now.faces.fill_to, self.selection).decide(now, None, rng)


def all_rules(warehouse, forecasts=("pickface",)):
    """With waves, `wave_demand` is among them even where it is told no orders, for the order in which it tops off."""
    timed, finer = any(each.minutes_per_worker for each in warehouse.labours), warehouse.waves or warehouse.orders_known
    selections, covers = [*SELECTIONS, *[PER_MINUTE] * timed], [*SHORT_COVERS, *COVERS] if finer else COVERS
    rules = [Rule(share, None, selection) for share in SHARES for selection in selections]
    rules += [
        Rule(None, days, order, by) for days in covers for order in [*selections, "least_cover"] for by in forecasts
    ]
    by_orders = [
        Rule(None, days, order, by, True) for days in [0, *covers] for order in get_args(ShortFirst) for by in forecasts
    ]
    return rules + by_orders if finer else rules


def daily_costs(request, rules, run=0, forecasts=None):
    """By crew, rule and day. `forecasts` names others, each a function from the period to the coming ones' means."""
    _, world = read_world(request)
    first, rng, parts = world.start(run), world.stream(run, DECIDERS), Parts(world.first)
    carried = [[Carried(part.stock, part.crews)] * len(rules) for part in parts.of(first)]
    costs, timeline = np.zeros((len(carried), len(rules), request.day_count)), first.timeline
    for true in world.periods(run):
        period = true.now.period
        told = {name: forecast(period) for name, forecast in (forecasts or {}).items()}
        told["pickface"] = true.now.expected(timeline.periods_in(COVERS[-1]) + 1 + true.now.lead_periods.max())
        for crew, (part, known) in enumerate(zip(parts, parts.of(true.now), strict=True)):
            means = {name: tuple(mean[part.rows] for mean in each) for name, each in told.items()}
            shared = Told(**{field.name: getattr(known, field.name) for field in fields(known)})
            shared = replace(shared, given_demand=known.period_demand)
            for place, rule in enumerate(rules):
                now = replace(carried[crew][place].into(shared), means=means[rule.forecast])
                figures, carried[crew][place] = live_through(now, rule.decide(now, rng), true.demand[part.rows])
                costs[crew, place, timeline.day(period)] += sum(figures[: len(COSTS)])
    return costs


def _totals(request, rules, runs):
    with multiprocessing.get_context("fork").Pool() as pool:
        return np.array(pool.map(functools.partial(daily_costs, request, rules), range(runs), chunksize=1)).sum(axis=3)


def tuned_rule(**body):
    """Each crew's best rule, and their total in each run. All meet the first runs, and the best few meet every run."""
    request = pickface.SimulationRequest(**body, deciders=[{"kind": "auto"}])
    rules = all_rules(request.warehouse)
    screened = _totals(request, rules, SCREENING_RUNS).sum(axis=0).argsort()[:, :FINALISTS]
    finalists = [rules[place] for place in dict.fromkeys(screened.ravel().tolist())]
    totals = _totals(request, finalists, request.run_count)
    best = totals.mean(axis=0).argmin(axis=1)
    return "; ".join(str(finalists[place]) for place in best), totals[:, np.arange(len(best)), best].sum(axis=1)
