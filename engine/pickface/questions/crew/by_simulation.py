"""What a crew costs under the lookahead, by simulation. Every size meets the same demand."""

import numpy as np

from pickface.deciders.lookahead.unseen.decider import UnseenDecider
from pickface.deciders.lookahead.weekly import WeeklyLookahead
from pickface.questions.crew.tried import Tried
from pickface.questions.warm_up import warm_up_for
from pickface.runtime.deadline import Deadline
from pickface.schema.deciders import Auto
from pickface.schema.staffing import StaffingRequest
from pickface.simulator.running import FIGURES, Carried, live_through
from pickface.simulator.world import World
from pickface.site.labour import Crew
from pickface.site.situation import Situation
from pickface.tuning import levels as tuning


class SimulatedCosts:
    def __init__(self, request: StaffingRequest, now: Situation, seed: int) -> None:
        warm_up_for([Auto(kind="auto")], request.warehouse)
        self.world = World(now, request.day_count, seed)
        periods = min(tuning.MOST_PERIODS, tuning.MOST_FACE_PERIODS // len(request.warehouse.items))
        self.runs = range(int(np.clip(periods // self.world.days, tuning.FEWEST_RUNS, tuning.MOST_RUNS)))
        self.decider = UnseenDecider(None, explaining=False) if now.faces.unseen else WeeklyLookahead()
        self.warnings: list[str] = []

    def tried(self, crew: Crew) -> Tried:
        """The runs advance together, so that each week's values are worked out once for all of them."""
        world, rng = self.world, np.random.default_rng(0)
        carried, totals = (
            [Carried(stock, (crew,), hidden) for stock, hidden in map(world.first_stock, self.runs)],
            np.zeros((len(self.runs), len(FIGURES) - 1)),
        )
        for periods in zip(*map(world.periods, self.runs), strict=True):
            for run, true in enumerate(periods):
                now = carried[run].into(true.now)
                decision = self.decider.decide(now, Deadline(3_600), rng)
                figures, carried[run] = live_through(now, decision, true.demand, carried[run].hidden, true.luck)
                totals[run] += figures
        return Tried(crew.size, totals)
