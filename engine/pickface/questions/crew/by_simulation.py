"""What a crew costs under the lookahead, by simulation. Every size meets the same demand."""

from dataclasses import replace

import numpy as np

from pickface.deciders.lookahead.weekly import WeeklyLookahead
from pickface.questions.crew.tried import Tried
from pickface.questions.warm_up import warm_up_for
from pickface.runtime.deadline import Deadline
from pickface.schema.deciders import Auto
from pickface.schema.staffing import StaffingRequest
from pickface.simulator.running import FIGURES, live_through
from pickface.simulator.world import World
from pickface.site.labour import Crew
from pickface.site.situation import Situation
from pickface.tuning import levels as tuning


class SimulatedCosts:
    def __init__(self, request: StaffingRequest, now: Situation, seed: int) -> None:
        warm_up_for([Auto(kind="auto")])
        self.world = World(now, now.timeline.periods_in(request.day_count), seed)
        periods = min(tuning.MOST_PERIODS, tuning.MOST_FACE_PERIODS // len(request.warehouse.items))
        self.runs = range(int(np.clip(periods // self.world.length, tuning.FEWEST_RUNS, tuning.MOST_RUNS)))
        self.decider = WeeklyLookahead()
        self.warnings: list[str] = []

    def tried(self, crew: Crew) -> Tried:
        """The runs advance together, so that each week's values are worked out once for all of them."""
        world, rng = self.world, np.random.default_rng(0)
        stocks, totals = [world.first.stock for _ in self.runs], np.zeros((len(self.runs), len(FIGURES) - 1))
        for periods in zip(*map(world.periods, self.runs), strict=True):
            for run, true in enumerate(periods):
                now = replace(true.now, crews=(crew,), stock=stocks[run])
                quantity = self.decider.decide(now, Deadline(3_600), rng).quantity
                figures, stocks[run] = live_through(now, quantity, true.demand)
                totals[run] += figures
        return Tried(crew.size, totals)
