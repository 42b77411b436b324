"""Late restocks and uncertain counts: `python -m benchmarks.uncertainty waste`, `grocery`, `exact` or `speed`.

The grocery has 500 faces and labour for 13%. The waste case has five trucks. Its unlike containers fill by 20 to 250
litres a day and have six, and an emptying costs as much as 100 litres' overflow.

The plan that ignores the uncertainty takes restocks as on time, and each level as the one to expect. Fixed intervals
are each face's best at a price on labour, and a rota fills each day with the faces that are furthest into those. Each
is the best of 8 in hindsight.
"""

import gc
import itertools
import json
import multiprocessing
import sys
from dataclasses import replace

import numpy as np

import pickface
from benchmarks.comparing import relative
from benchmarks.sites import MONDAY, grocery_site, waste_site, without_counts
from benchmarks.speed import in_turns
from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.deciders.rules import DaysOfCoverRule, EmptiestFirstRule, MinMax, in_order
from pickface.min_max.unseen import UnseenLongRun
from pickface.questions.simulate import Simulation
from pickface.questions.warm_up import warm_up
from pickface.reader.deciders import build_decider
from pickface.runtime.cores import use_threads
from pickface.schema.parsing import parse
from pickface.simulator.running import Entrant, carry_out
from pickface.site.allocator import allocate_in_order
from pickface.site.faces import Stock
from tests.exact_doubt import LateFace, interval_costs, planned_interval, poisson
from tests.requests import item

DAYS, RUNS, LATE = 140, 8, 0.3
LOADS = (0.96, 1.0, 1.04, 1.1)  # The shares of the labour that a schedule asks for.
IN_HAND = {}  # What the forks inherit.


class Ignoring:
    """`auto`, told that restocks are on time and that each level is the one to expect."""

    def __init__(self):
        self.decider = LookaheadDecider(None, explaining=False)

    def decide(self, now, deadline, rng):
        faces = replace(now.faces.counted_exactly(), late=0 * now.faces.late)
        plan = self.decider.decide(replace(now, faces=faces, stock=Stock(now.stock.level)), deadline, rng)
        return replace(plan, quantity=now.quantity * (plan.quantity > 0))


class Schedule:
    """A fixed interval for each face: on fixed days that even out the work, or counted from its last restock."""

    def __init__(self, intervals, fixed_days, level):
        self.intervals, self.fixed_days, load = intervals, fixed_days, np.zeros(2 * DAYS)
        self.due = np.full(len(intervals), np.inf)
        for face in np.lexsort((level, intervals)):
            if interval := intervals[face]:
                wanted = level[face] * interval
                self.due[face] = first = min(
                    range(interval), key=lambda day: (load[day::interval].mean(), abs(day - wanted))
                )
                load[first::interval] += 1

    def decide(self, now, deadline, rng):
        rows = np.flatnonzero((self.due <= now.period) & (now.quantity > 0))
        order = allocate_in_order(now.shift, now.work, rows, -now.saving_now(now.quantity)[rows])
        missed = (now.period - self.due[order]) % self.intervals[order]
        self.due[order] = now.period + self.intervals[order] - missed * self.fixed_days
        return in_order("policy", now.quantity, None, order)


class Rota:
    """A fixed sequence that fills the slots: those furthest into their interval, from a share of it on."""

    def __init__(self, intervals, share, level):
        self.intervals, self.share, self.last = (
            np.where(intervals > 0, intervals, np.inf),
            share,
            (level - 1) * intervals,
        )

    def decide(self, now, deadline, rng):
        passed = (now.period - self.last) / self.intervals
        rows = np.flatnonzero((passed >= self.share) & (now.quantity > 0))
        order = allocate_in_order(now.shift, now.work, rows, -passed[rows])
        self.last[order] = now.period
        return in_order("policy", now.quantity, None, order)


def intervals_for(now):
    """For each load, each face's best interval at the least price of a restock at which they ask for no more."""
    long_run, found = UnseenLongRun(now), []
    for load in LOADS:
        low, high = 1e-6, 1e5
        for _ in range(16):
            (levels,) = long_run.best(np.array([price := np.sqrt(low * high)]), 0)
            low, high = (price, high) if levels.slots_per_day.sum() > load * now.shift.most_work else (low, price)
        found.append(np.rint(long_run.days_between(long_run.best(np.array([high]), 0)[0].reorder_below)).astype(int))
    return found


def levels_for(request, share):
    """Those of /policies for this share of the labour. With `cheapest`, a crew gains by having more faces due."""
    site = request.warehouse.model_dump()
    site["labour"] |= {
        "staff": 1,
        "restocks_per_worker": round(share * site["labour"]["staff"] * site["labour"]["restocks_per_worker"]),
    }
    levels = pickface.set_policy(pickface.PolicyRequest(date=request.date, warehouse=site)).values
    return np.array([each.reorder_below for each in levels])


def rivals(simulation):
    """By kind, the deciders of which the best counts."""
    now, request = simulation.world.first, simulation.request
    faces, auto = now.faces, request.deciders[0]
    mins = [levels_for(request, share) for share in (1, 1.1, 1.25)]
    mins += [share * faces.capacity for share in (0.2, 0.3, 0.4, 0.5, 0.7, 1)]
    mins += [days * now.usual_demand for days in (1.5, 2, 3, 4)]
    rules = [MinMax(each, faces.fill_to, "cheapest") for each in mins]
    rules += [EmptiestFirstRule(True), *map(DaysOfCoverRule, (1.5, 2, 3, 5))]
    found = {
        "auto": [lambda run: build_decider(auto, simulation.site)[0]],
        "ignoring it": [lambda run: Ignoring()],
        "the best rule": [lambda run, rule=rule: rule for rule in rules],
    }
    if faces.unseen:
        intervals, level = intervals_for(now), np.clip(now.stock.level / faces.capacity, 0, 1)
        settings = itertools.product(intervals, [True, False])
        found["the best fixed intervals"] = [lambda run, each=each: Schedule(*each, level) for each in settings]
        settings = itertools.product(intervals[1::2], [0.5, 0.8, 0.9, 1])
        found["the best fixed rota"] = [lambda run, each=each: Rota(*each, level) for each in settings]
    return found


def one_run(run):
    use_threads(1)
    world, kinds = IN_HAND["world"], IN_HAND["kinds"]
    entrants = [Entrant(build, world.first.crews, 600) for builds in kinds.values() for build in builds]
    totals = iter(carry_out(world, entrants, range(run, run + 1), lambda share: None).totals[0])
    return {name: [next(totals) for _ in builds] for name, builds in kinds.items()}


def compare(name, site):
    site = site | {"labour": site["labour"] | {"staff_cost": 0}}
    request = pickface.SimulationRequest(date=MONDAY, warehouse=site, days=DAYS, runs=RUNS, deciders=[{"kind": "auto"}])
    IN_HAND.update(world=(simulation := Simulation(request)).world, kinds=rivals(simulation))
    with multiprocessing.get_context("fork").Pool() as pool:
        runs = pool.map(one_run, range(RUNS), chunksize=1)
    totals = {kind: np.array([run[kind] for run in runs]) for kind in runs[0]}
    ours = totals.pop("auto")[:, 0]
    print(f"{name}: auto costs {ours.mean() / DAYS:,.1f} a day")
    for kind, each in totals.items():
        print(f"  against {kind} (number {(best := each.mean(axis=0).argmin())}): {relative(ours, each[:, best])}")
    if bound := simulation.run_part(range(0), lambda share: None).lower_bound:
        print(f"  above the bound: {relative(ours, np.full(RUNS, bound))}", flush=True)


def with_each_doubt(site, sd_of):
    items = [each | {"count_sd": sd_of(each)} for each in site["items"]]
    return {
        "late restocks": site | {"labour": site["labour"] | {"late_chance": LATE}},
        "wrong counts": site | {"items": items},
        "no counts": without_counts(site),
    }


def grocery():
    for name, site in with_each_doubt(grocery_site(500, 0.13), lambda each: each["capacity"] / 10).items():
        compare(name, site)


def unlike_containers():
    """They fill by 20 to 250 litres a day, some far more evenly than others. An emptying costs 100 litres' overflow."""
    site, rng = waste_site(0, 6), np.random.default_rng(0)
    for each in site["items"]:
        mean = round(np.exp(rng.uniform(np.log(20), np.log(250))), 1)
        each["demand"] = {"kind": "normal", "mean": mean, "sd": mean * rng.uniform(0.1, 0.5)}
    return without_counts(site | {"defaults": site["defaults"] | {"restock_cost": 100}})


def waste():
    for name, site in with_each_doubt(waste_site(0, 5), lambda each: 100).items():
        compare(f"5 trucks, {name}", site)
    compare("unlike containers, no counts", unlike_containers())
    compare("5 trucks, no counts, days correlated by -0.5", without_counts(waste_site(0, 5, -0.5)))


def exact():
    """The worst of each kind, beside the exact long-run optimum."""
    shapes = [(0.2, 10), (1, 20), (3, 20), (3, 60), (9, 30), (9, 60)]
    late, unseen = [], []
    for (mean, capacity), short, backlog in itertools.product(shapes, (2, 10), (False, True)):
        spec = item(capacity=capacity, mean=mean, restock_cost=6, bulk_pick_cost=short)
        for chance in (0.1, 0.3, 0.6, 0.9):
            face = LateFace(spec, poisson(mean), chance, backlog, 30 * backlog)
            late.append(np.array([face.cost_of(face.planned()), face.cost_of(face.planned(late=0))]) / face.optimum())
        costs = interval_costs(spec, poisson(mean), backlog, longest := round(2 * capacity / mean) + 2)
        unseen.append(costs[planned_interval(spec, backlog, longest) - 1] / costs.min())
    ours, ignoring = np.max(late, axis=0) - 1
    print(f"Late restocks, {len(late)} cases: at most {ours:.2%} above the optimum; ignoring it, {ignoring:.0%}")
    print(f"No counts, {len(unseen)} cases: at most {max(unseen) - 1:.2%} above the optimum")


def speed():
    plain = grocery_site(10_000)
    sites = {"none": plain} | with_each_doubt(plain, lambda each: each["capacity"] / 10)
    sites["old counts"] = sites["no counts"] | {"counted": "daily"}
    everything = without_counts(sites["wrong counts"]) | {"labour": sites["late restocks"]["labour"]}
    sites |= {"all, counted daily": everything | {"counted": "daily"}, "all, without counts": everything}
    bodies = [json.dumps({"date": MONDAY, "warehouse": site}).encode() for site in sites.values()]
    calls = [
        lambda body=body: pickface.decide(parse(pickface.DecideRequest, body)).model_dump_json() for body in bodies
    ]
    gc.freeze()
    medians = dict(zip(sites, in_turns(calls, 15)[0], strict=True))
    for name, median in medians.items():
        print(f"{name}: {median:.2f} s, {median / medians['none']:.2f} times as long")


if __name__ == "__main__":
    warm_up()
    {each.__name__: each for each in (grocery, waste, exact, speed)}[sys.argv[1]]()
