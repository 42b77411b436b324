"""Carrying out runs, and keeping their tallies."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, SupportsFloat

import numpy as np
from pydantic import BaseModel, field_validator

from pickface.deciders.protocol import Decider, Decision
from pickface.runtime.arrays import Ints
from pickface.runtime.deadline import Deadline
from pickface.runtime.notices import NOTICES, WARNINGS, Notice, WithNotices, distinct
from pickface.runtime.progress import Progress
from pickface.simulator.counting import Hidden, Luck, told_next
from pickface.simulator.world import DECIDERS, World
from pickface.site import costs, rules
from pickface.site.costs import Spent
from pickface.site.faces import Stock
from pickface.site.labour import Crew
from pickface.site.situation import Situation

COSTS = Spent._fields
FIGURES = (*COSTS, "restocks", "bulk_picks", "flex_workers", "false_positives", "false_negatives", "seconds")


class Tallies(WithNotices, BaseModel):
    """What some runs came to. A job stores this for each part, so its fields and the figures' order are a format."""

    daily: list[list[list[float]]] = []  # By decider, day and figure, added over the runs.
    totals: list[list[float]] = []  # By run and decider.
    lower_bound: float | None = None
    notices: list[Notice] = NOTICES
    warnings: list[str] = WARNINGS

    @field_validator("daily")
    @classmethod
    def _add_travel(cls, daily: list[list[list[float]]]) -> list[list[list[float]]]:
        """A stored part of format 1 may lack that figure."""
        at = FIGURES.index("travel")
        return [[day if len(day) == len(FIGURES) else [*day[:at], 0.0, *day[at:]] for day in days] for days in daily]


class Entrant(NamedTuple):
    """A decider in a simulation."""

    build: Callable[[int], Decider]  # A fresh one for this run.
    crews: tuple[Crew, ...]
    seconds: float  # For each decision.


class Carried(NamedTuple):
    """What one decider's period leaves to its next."""

    stock: Stock
    crews: tuple[Crew, ...]
    hidden: Hidden | None = None  # Where the stock is not the true one.
    last_restocked: Ints | None = None  # None before the first period.

    def into(self, now: Situation) -> Situation:
        last = now.last_restocked if self.last_restocked is None else self.last_restocked
        return replace(now, stock=self.stock, crews=self.crews, last_restocked=last)


def carry_out(world: World, entrants: Sequence[Entrant], runs: range, progress: Progress) -> Tallies:
    by_day, totals, notices = np.zeros((len(entrants), world.days, len(FIGURES))), [], list[Notice]()
    for done, run in enumerate(runs):
        deciders, streams = [each.build(run) for each in entrants], [world.stream(run, DECIDERS) for _ in entrants]
        (stock, hidden), total = world.first_stock(run), np.zeros(len(entrants))
        carried = [Carried(stock, entrant.crews, hidden) for entrant in entrants]
        for true in world.periods(run):
            for place, entrant in enumerate(entrants):
                now, started = carried[place].into(true.now), time.perf_counter()
                decision = deciders[place].decide(now, Deadline(entrant.seconds), streams[place])
                seconds = time.perf_counter() - started
                figures, carried[place] = live_through(now, decision, true.demand, carried[place].hidden, true.luck)
                by_day[place, now.timeline.day(now.period)] += [*figures, seconds]
                total[place] += sum(figures[: len(COSTS)])
                notices = distinct([*notices, *decision.notices])
            progress((done + (true.now.period + 1) / world.length) / len(runs))
        totals.append(total.tolist())
    return Tallies(daily=by_day.tolist(), totals=totals, notices=notices)


def live_through(
    now: Situation, decision: Decision, demand: Ints, hidden: Hidden | None = None, luck: Luck | None = None
) -> tuple[list[float], Carried]:
    """One period's figures, all but the seconds, and what it leaves to the next."""
    faces, stock, quantity, crews, charges = now.faces, now.stock, decision.quantity, now.crews, now.charges
    duties, restocked = now.checked_duties(quantity, decision.hires, decision.trips), quantity > 0
    if now.timeline.in_waves and now.timeline.wave(now.period) == 0:
        crews = tuple(crew.hiring(now.period, duty.flex) for crew, duty in zip(crews, duties, strict=True))
    if hidden:
        filling = faces if decision.fill_to is None else faces.filling_to(decision.fill_to)
        expected, stock = rules.restock_quantity(filling, stock), replace(stock, level=hidden.level, uncertainty=None)
        quantity = rules.really_moved(filling, stock, quantity, expected)
    later, on_face, needed = quantity * luck.late if luck else 0, stock.position + stock.allocated, demand > stock.level
    level = stock.level + faces.at_once(quantity) - later
    picking = rules.pick_costs(faces, level, demand, charges)
    if luck:
        on_time = rules.pick_costs(faces, level + later, demand, charges)
        picking = costs.late_picking(faces.rates, picking, on_time, later, charges, faces.backlog)
    figures: list[SupportsFloat] = [
        *rules.spent(duties, costs.restocking(faces.rates, on_face, on_face + quantity) * restocked, picking),
        np.count_nonzero(restocked),
        (np.maximum(demand - (level if charges.backlog else np.maximum(level, 0)), 0) / faces.steps).sum(),
        sum(duty.flex_workers for duty in duties),
        np.count_nonzero(restocked & ~needed),
        np.count_nonzero(needed & ~restocked & (now.quantity > 0)),
    ]
    stock, hidden = told_next(now, hidden, restocked, quantity, luck, demand)
    last = None if now.last_restocked is None else np.where(restocked, now.timeline.day(now.period), now.last_restocked)
    return list(map(float, figures)), Carried(stock, crews, hidden, last)
