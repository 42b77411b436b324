"""Carrying out runs, and keeping their tallies."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, SupportsFloat

import numpy as np
from pydantic import BaseModel

from pickface.deciders.protocol import Decider
from pickface.runtime.arrays import Ints
from pickface.runtime.deadline import Deadline
from pickface.simulator.world import DECIDERS, World
from pickface.site import rules
from pickface.site.costs import Spent
from pickface.site.faces import Stock
from pickface.site.labour import Crew
from pickface.site.situation import Situation

Progress = Callable[[float], None]

COSTS = Spent._fields
FIGURES = (*COSTS, "restocks", "bulk_picks", "flex_workers", "false_positives", "false_negatives", "seconds")


class Tallies(BaseModel):
    """What some runs came to. A job stores this for each part, so its fields and the figures' order are a format."""

    daily: list[list[list[float]]] = []  # By decider, period and figure, added over the runs.
    totals: list[list[float]] = []  # By run and decider.
    warnings: list[str] = []
    lower_bound: float | None = None


class Entrant(NamedTuple):
    """A decider in a simulation."""

    build: Callable[[int], Decider]  # A fresh one for this run.
    crews: tuple[Crew, ...]
    seconds: float  # For each decision.


def carry_out(world: World, entrants: Sequence[Entrant], runs: range, progress: Progress) -> Tallies:
    by_period, totals, warnings = np.zeros((len(entrants), world.length, len(FIGURES))), [], dict[str, None]()
    for done, run in enumerate(runs):
        deciders, streams = [each.build(run) for each in entrants], [world.stream(run, DECIDERS) for _ in entrants]
        stocks, total = [world.start(run).stock] * len(entrants), np.zeros(len(entrants))
        for true in world.periods(run):
            for place, entrant in enumerate(entrants):
                now, started = replace(true.now, stock=stocks[place], crews=entrant.crews), time.perf_counter()
                decision = deciders[place].decide(now, Deadline(entrant.seconds), streams[place])
                seconds = time.perf_counter() - started
                figures, stocks[place] = live_through(now, decision.quantity, true.demand)
                by_period[place, now.period] += [*figures, seconds]
                total[place] += sum(figures[: len(COSTS)])
                warnings.update(dict.fromkeys(decision.warnings))
            progress((done + (true.now.period + 1) / world.length) / len(runs))
        totals.append(total.tolist())
    return Tallies(daily=by_period.tolist(), totals=totals, warnings=list(warnings))


def live_through(now: Situation, quantity: Ints, demand: Ints) -> tuple[list[float], Stock]:
    """One period's figures, all but the seconds, and the next period's stock."""
    faces, stock, restocked = now.faces, now.stock, quantity > 0
    duties = rules.checked_duties(faces, stock, now.shifts, quantity)
    level, needed = stock.level + quantity, demand > stock.level
    figures: list[SupportsFloat] = [
        *rules.spent(faces, stock, duties, quantity, rules.pick_costs(faces, level, demand)),
        np.count_nonzero(restocked),
        np.maximum(demand - level, 0).sum(),
        sum(duty.flex_workers for duty in duties),
        np.count_nonzero(restocked & ~needed),
        np.count_nonzero(needed & ~restocked & (now.quantity > 0)),
    ]
    return list(map(float, figures)), Stock(rules.next_level(faces, level, demand))
