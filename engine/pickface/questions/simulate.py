"""A simulation from request to result, in parts that workers can share."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pickface.deciders.by_crew import for_all_crews
from pickface.deciders.lookahead.bound import bound_over
from pickface.deciders.protocol import Decider
from pickface.notes import Note
from pickface.questions.costs import costs_of
from pickface.questions.warm_up import warm_up
from pickface.reader.deciders import build_decider, crews_for
from pickface.reader.world import read_world
from pickface.runtime.arrays import Floats
from pickface.runtime.deadline import Deadline
from pickface.runtime.notices import Notice, distinct
from pickface.runtime.progress import Progress
from pickface.schema.deciders import AllKnowing, Auto, DeciderBase, Lookahead
from pickface.schema.simulation import Comparison, SimulatedDay, SimulatedDecider, SimulationRequest, SimulationResult
from pickface.simulator.counting import highest_behind
from pickface.simulator.intervals import interval_of_total
from pickface.simulator.running import COSTS, FIGURES, Entrant, Tallies, carry_out
from pickface.timeline import Timeline

MOST_PARTS = 32
QUICK_BOUND = 200_000  # Items times periods.
DATED_BOUND = 1_000_000  # Items times the periods that differ from each other. Each takes a table.
BOUND_SECONDS = 600


def parts_of(request: SimulationRequest) -> list[range]:
    """The runs of each part. They follow from the request alone, so the sums do not depend on the workers."""
    count = min(request.run_count, MOST_PARTS)
    edges = [request.run_count * part // count for part in range(count + 1)]
    return [*itertools.starmap(range, itertools.pairwise(edges)), *[range(0)] * _wants_bound(request)]


def _wants_bound(request: SimulationRequest) -> bool:
    if request.replay is not None or request.lower_bound is not None:
        return request.replay is None and bool(request.lower_bound)
    if request.warehouse.travel:
        return False
    quick = len(request.warehouse.items) * request.period_count <= QUICK_BOUND
    return quick or any(isinstance(spec, Auto | Lookahead) for spec in request.deciders)


class Simulation:
    def __init__(self, request: SimulationRequest) -> None:
        self.request, (self.site, self.world) = request, read_world(request)

    def run_part(self, runs: range, progress: Progress) -> Tallies:
        """The part without runs works out the lower bound."""
        request, world = self.request, self.world
        if any(spec.needs_solver for spec in request.deciders):
            warm_up()
        if not runs:
            if request.warehouse.travel:
                return Tallies(notices=[Note.NO_BOUND_WITH_TRAVEL.notice()])
            kinds = {world.truth.kind_of(period) for period in range(world.length)}
            if len(kinds) > 2 * world.first.timeline.week and len(kinds) * len(world.first.faces) > DATED_BOUND:
                return Tallies(notices=[Note.TOO_DATED_FOR_A_BOUND.notice()])
            first = world.seen_through(0)
            if world.first.stock.uncertainty:
                if first.faces.work_varies:
                    return Tallies(notices=[Note.TOO_UNSURE_FOR_A_BOUND.notice()])
                # The grids have to reach the levels of every run.
                highest, level = highest_behind(world.first), first.stock.level
                first = replace(
                    first, stock=replace(first.stock, level=np.where(highest > first.faces.fill_to, highest, level))
                )
            starts = map(world.seen_through, range(request.run_count if world.starts_differ else 1))
            return Tallies(lower_bound=bound_over(first, world.length, starts, Deadline(BOUND_SECONDS)))
        notices = list(self.site.notices)
        entrants = [
            Entrant(functools.partial(self._build, spec, notices), crews_for(spec, self.site), spec.seconds_allowed)
            for spec in request.deciders
        ]
        tallies = carry_out(world, entrants, runs, progress)
        return Tallies(daily=tallies.daily, totals=tallies.totals, notices=distinct([*notices, *tallies.notices]))

    def _build(self, spec: DeciderBase, notices: list[Notice], run: int) -> Decider:
        if isinstance(spec, AllKnowing):
            from pickface.deciders.all_knowing import AllKnowingDecider

            path = self.world.demands(run)
            return for_all_crews(self.site.now, lambda rows: AllKnowingDecider(path[:, rows]))
        decider, found = build_decider(spec, self.site)
        notices += found
        return decider


def simulate(request: SimulationRequest, *, progress: Progress = lambda share: None) -> SimulationResult:
    """Run the whole simulation in this process. `progress` is told the share that is done."""
    simulation, parts = Simulation(request), parts_of(request)
    tallies: list[Tallies] = []
    for runs in parts:
        tallies.append(simulation.run_part(runs, lambda share: progress((len(tallies) + share) / len(parts))))
    return summarise(request, tallies)


def summarise(request: SimulationRequest, parts: Sequence[Tallies]) -> SimulationResult:
    totals = np.array([run for part in parts for run in part.totals])
    daily = sum((np.array(part.daily) for part in parts if part.daily), np.zeros(1)) / len(totals)
    cost = daily[:, :, : len(COSTS)].sum(axis=2)
    timeline, independent = request.timeline.by_day, len(totals) > 1 and request.replay is None
    deciders, counted = [], np.delete(cost, request.unknown_days, axis=1)
    for place, name in enumerate(request.names):
        figures = dict(zip(FIGURES, daily[place].sum(axis=0).tolist(), strict=True))
        extra, first = totals[:, place] - totals[:, 0], totals[:, 0].mean()
        span = interval_of_total(totals[:, place], counted[place], independent)
        deciders.append(
            SimulatedDecider(
                name=name,
                cost=costs_of(map(figures.pop, COSTS)),
                interval=span and (max(span[0], 0.0), span[1]),
                versus_first=Comparison(
                    difference=extra.mean(),
                    interval=interval_of_total(extra, counted[place] - counted[0], independent),
                    relative=extra.mean() / first if first > 1e-9 else None,
                ),
                flex_worker_days=figures.pop("flex_workers"),
                daily=_days(timeline, cost[place], daily[place]),
                **figures,
            )
        )
    return SimulationResult(
        deciders=deciders,
        lower_bound=parts[-1].lower_bound,
        days=request.day_count,
        runs=len(totals),
        notices=distinct(notice for part in parts for notice in part.notices),
    )


def _days(timeline: Timeline, cost: Floats, figures: Floats) -> list[SimulatedDay]:
    return [
        SimulatedDay(
            day=day,
            date=timeline.date(day),
            cost=cost[day],
            **{name: figures[day, FIGURES.index(name)] for name in ("restocks", "bulk_picks", "flex_workers")},
        )
        for day in range(len(cost))
    ]
