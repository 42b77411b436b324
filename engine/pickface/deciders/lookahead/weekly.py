"""The lookahead with its prices set once a week, for when many runs of many crews must be simulated."""

import numpy as np

from pickface.deciders.lookahead.decider import KIND, LookaheadDecider, share_out
from pickface.deciders.lookahead.joint import JointProgram, is_small
from pickface.deciders.lookahead.outlook import Outlook
from pickface.deciders.lookahead.prices import PriceSearch
from pickface.deciders.lookahead.values import KeptValues
from pickface.deciders.protocol import Decision
from pickface.runtime.arrays import Floats
from pickface.runtime.deadline import Deadline
from pickface.site import rules
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning


class WeeklyLookahead:
    """Any run may ask about any period of the week in hand. The first to ask about a new week sets its prices."""

    def __init__(self) -> None:
        self.lookahead = LookaheadDecider(None, explaining=False)
        self.week: tuple[Outlook, KeptValues | JointProgram] | None = None
        self.price: Floats = np.zeros(0)  # The mean in each of its periods.

    def _plan_week(self, now: Situation, deadline: Deadline) -> tuple[Outlook, KeptValues | JointProgram]:
        week = now.timeline.week
        outlook = self.lookahead.outlook(now, now.timeline.periods_in(tuning.WEEKLY_HORIZON_DAYS))
        if is_small(outlook):
            return outlook, JointProgram(outlook)
        search = PriceSearch(outlook, deadline)
        horizon = search.horizon(self.lookahead.price(search, periods_later=week * (now.period > 0)))
        self.price = (horizon.price * search.supply.chance).sum(axis=1)
        outputs = outlook.sweep(horizon, kept_periods=range(week), keep_filled=True).outputs
        return outlook, KeptValues(outlook.model, outputs)

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        known = self.week and self.week[0].now
        if not (self.week and known and known.crew is now.crew and 0 <= now.period - known.period < now.timeline.week):
            self.week = self._plan_week(now, deadline)
        outlook, values = self.week
        if isinstance(values, JointProgram):
            return Decision(KIND, values.choose(now, outlook.periods)[0])
        most, place = outlook.model.most_moved(now), now.period - outlook.now.period
        saving, quantity = values.savings(place, now, most, self.price[place])
        saving -= rules.restock_cost(now.faces, now.stock, most)
        return Decision(KIND, share_out(quantity, saving, now, outlook)[0])
