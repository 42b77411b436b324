"""Deciding by the time since each face's last restock."""

import math
from dataclasses import replace

import numpy as np

from pickface.choices import Termination
from pickface.deciders.lookahead.decider import KIND, LookaheadDecider, explained, horizon_for, share_out
from pickface.deciders.lookahead.hiring import hire
from pickface.deciders.lookahead.unseen.outlook import UnseenModel, UnseenOutlook
from pickface.deciders.protocol import Decision
from pickface.lagrangian.prices import PriceSearch
from pickface.notes import Note
from pickface.runtime.deadline import Deadline
from pickface.site.situation import Situation
from pickface.tuning import uncertainty as tuning


class UnseenDecider(LookaheadDecider):
    """Several runs may ask about a period before any asks about the next. Those that know the same get one answer."""

    unseen: UnseenModel | None = None
    last: tuple[Situation, Decision] | None = None

    def _decide(self, now: Situation, deadline: Deadline) -> Decision:
        if self.last and _alike(self.last[0], now):
            return self.last[1]
        if self.unseen is None or self.unseen.demand is not now.demand:
            self.unseen = UnseenModel(now)
        later = now.period - self.last[0].period if self.last else -1
        if later < 0 or (self.last and self.last[0].crew.days != now.crew.days):
            self.prices = None
        most = min(tuning.MOST_PERIODS, math.isqrt(tuning.MOST_PAIRS // max(now.site_size, len(now.faces))))
        outlook = UnseenOutlook(self.unseen, now, min(self.horizon or horizon_for(now), most))
        prices = self.price(search := PriceSearch(outlook, deadline), now.timeline.week, later)
        flex, staffed, terms, fitting = hire(outlook, search, prices)
        quantity, saving = share_out(*staffed.first_restocks(terms, np.arange(len(now.faces))), staffed.now, staffed)
        ending: Termination = "time_limit" if deadline.passed else "heuristic"
        decision = Decision(KIND, quantity, ending, saving, horizon=outlook.periods, hires={0: flex})
        if self.explaining:
            decision = replace(explained(decision, staffed, terms, fitting), notices=[Note.NO_BOUND.notice()])
        self.last = now, decision
        return decision


def _alike(one: Situation, other: Situation) -> bool:
    def known(now: Situation) -> tuple[object, ...]:
        possible_levels, orders = now.stock.possible_levels, now.open_orders is not None and now.open_orders.tobytes()
        return (
            now.period,
            now.crews,
            now.demand,
            orders,
            possible_levels.level.tobytes(),
            possible_levels.chance.tobytes(),
        )

    return known(one) == known(other)
