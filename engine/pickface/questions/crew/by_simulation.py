"""What a crew costs in the long run under the lookahead, by simulation. Every size meets the same demand."""

from dataclasses import replace

import numpy as np

from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.deciders.lookahead.unseen.decider import UnseenDecider
from pickface.deciders.lookahead.weekly import WeeklyLookahead
from pickface.deciders.protocol import Decider
from pickface.deciders.visits import for_the_site
from pickface.questions.crew.settled import settled_levels
from pickface.questions.crew.tried import Tried
from pickface.runtime.deadline import Deadline
from pickface.runtime.notices import Notice
from pickface.schema.staffing import StaffingRequest
from pickface.simulator.counting import behind, counted
from pickface.simulator.running import FIGURES, Carried, live_through
from pickface.simulator.world import COUNTS, World
from pickface.site.labour import Crew
from pickface.site.situation import Situation
from pickface.tuning import levels as tuning
from pickface.tuning import routes


def _decider_for(now: Situation) -> Decider:
    """Values that are kept for a week cannot judge a restock against the deliveries on their way."""
    daily = UnseenDecider if now.faces.unseen else LookaheadDecider
    decider = daily(None, explaining=False) if now.faces.unseen or now.faces.lead_time.any() else WeeklyLookahead()
    return for_the_site(decider, now, True, routes.STAFFING_ITERATIONS)


class SimulatedCosts:
    """It simulates the same weeks however many days are asked for, and scales their cost."""

    def __init__(self, request: StaffingRequest, now: Situation, seed: int) -> None:
        self.world = World(now, tuning.SETTLING_DAYS + tuning.COUNTED_DAYS, seed)
        self.scale = request.day_count / tuning.COUNTED_DAYS
        periods = min(tuning.MOST_PERIODS, tuning.MOST_FACE_PERIODS // len(request.warehouse.items))
        periods //= tuning.DAILY_PRICES_EFFORT if now.faces.lead_time.any() else 1
        periods //= tuning.ROUTING_EFFORT if now.travel else 1
        self.runs = range(int(np.clip(periods // self.world.days, tuning.FEWEST_RUNS, tuning.MOST_RUNS)))
        # Over the runs, each face starts at evenly spaced points of its cycle. Without counts, runs that start alike
        # get the same plans, which are slow to make; so there they share a few points.
        first, runs = np.random.default_rng(seed).random(len(now.faces)), len(self.runs)
        points = tuning.FEWEST_RUNS if now.faces.unseen else runs
        self.phases = [(first + run * points // runs / points) % 1 for run in self.runs]
        self.decider = _decider_for(now)
        self.notices: list[Notice] = []

    def tried(self, crew: Crew) -> Tried:
        """The runs advance together, so that each week's values are worked out once for all of them."""
        world, rng, totals = self.world, np.random.default_rng(0), np.zeros((len(self.runs), len(FIGURES) - 1))
        carried = [self._start(crew, run) for run in self.runs]
        for periods in zip(*map(world.periods, self.runs), strict=True):
            for run, true in enumerate(periods):
                now = carried[run].into(true.now)
                decision = self.decider.decide(now, Deadline(3_600), rng)
                figures, carried[run] = live_through(now, decision, true.demand, carried[run].hidden, true.luck)
                if now.timeline.day(now.period) >= tuning.SETTLING_DAYS:
                    totals[run] += figures
        return Tried(crew.size, totals * self.scale)

    def _start(self, crew: Crew, run: int) -> Carried:
        first = self.world.first
        stock = counted(first, settled_levels(first, crew, self.phases[run]))
        return Carried(stock, (crew,), behind(replace(first, stock=stock), self.world.stream(run, COUNTS)))
