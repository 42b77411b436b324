"""The lookahead with its prices set once a week, for when many runs of many crews must be simulated."""

from dataclasses import replace

import numpy as np

from pickface.deciders.lookahead.counted import CountedOutlook
from pickface.deciders.lookahead.decider import KIND, LookaheadDecider, share_out
from pickface.deciders.lookahead.hiring import flex_wanted, hires_for_the_day
from pickface.deciders.lookahead.joint import JointProgram, is_small
from pickface.deciders.lookahead.values import Values, quantities
from pickface.deciders.protocol import Decision
from pickface.lagrangian.prices import PriceSearch
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.deadline import Deadline
from pickface.site import costs, rules
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning


class WeeklyLookahead:
    """Any run may ask about any period of the week in hand. The first to ask about a new week sets its prices."""

    def __init__(self) -> None:
        self.lookahead = LookaheadDecider(None, explaining=False)
        self.week: tuple[CountedOutlook, list[Values] | JointProgram] | None = None
        self.price: Floats = np.zeros(0)  # The mean in each of its periods.
        self.flex: Floats = np.zeros(0)  # With waves, the flex workers that those prices call for.

    def _plan_week(self, now: Situation, deadline: Deadline) -> tuple[CountedOutlook, list[Values] | JointProgram]:
        week, known = now.timeline.week, now.orders_known
        now = replace(now, open_orders=None) if known else now  # Each run has its own.
        outlook = self.lookahead.outlook(now, now.timeline.periods_in(tuning.WEEKLY_HORIZON_DAYS))
        if is_small(outlook):
            return outlook, JointProgram(outlook)
        search = PriceSearch(outlook, deadline)
        if now.timeline.in_waves and not now.period:  # Another crew's prices would hire the wrong number.
            self.lookahead.prices = None
        prices = self.lookahead.price(search, week, periods_later=week * (now.period > 0))
        terms = search.terms(prices)
        self.price = (terms.price * search.supply.chance).sum(axis=1)
        if now.timeline.in_waves:
            wanted = flex_wanted(search, prices) * (now.timeline.wave(np.array(outlook.coming)) == 0)
            self.flex = np.diff(np.rint(np.cumsum(wanted)), prepend=0)  # A third of a worker comes every third day.
        return outlook, outlook.values(terms, range(known, week + known), after_restocks=not known)

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        first = self.week and self.week[0].now
        same_crew = first and first.crew.days == now.crew.days
        if not (self.week and first and same_crew and 0 <= now.period - first.period < now.timeline.week):
            self.week = self._plan_week(now, deadline)
        outlook, values = self.week
        if isinstance(values, JointProgram):
            quantity, saving, flex = values.choose(now, outlook.periods)
            return Decision(KIND, quantity, saving=saving, hires={0: flex})
        place, flex = now.period - outlook.now.period, 0
        if hires_for_the_day(now):
            now = now.hiring(flex := int(min(self.flex[place], now.shift.max_flex)))
        most = outlook.model.most_moved(now)
        quantity, saving = _best_restocks(outlook, values[place], now, most, self.price[place])
        saving -= now.restocking(most)
        if (late := now.faces.late).any():  # The values that are kept are those of a restock that is on time.
            on_time = replace(now, faces=replace(now.faces, late=0 * late))
            saving -= now.picking_now(quantity) - on_time.picking_now(quantity)
        quantity, saving = share_out(quantity, saving, now, outlook)
        return Decision(KIND, quantity, saving=saving, hires={0: flex})


def _best_restocks(
    outlook: CountedOutlook, values: Values, now: Situation, most: Ints, price: float
) -> tuple[Ints, Floats]:
    """Each face's quantity, and its saving before the cost of a restock of the most.

    The values are those after the restocks, or with known orders, those of the next period's start.
    """
    model, level, chains = outlook.model, now.stock.level[:, None], outlook.model.chains
    grid, chances = model.grid.as_columns(), chains.start(now.period, now.memory)
    orders = now.open_orders[:, None] if now.orders_known and now.open_orders is not None else None
    chances = chances if orders is None else chains.moved_on(chances, now.period)

    def value_after(quantity: Ints) -> Floats:
        filled, picking = level + quantity, 0.0
        if orders is not None:
            picking = costs.total(rules.pick_costs(grid.faces, filled, orders, now.charges))
            filled = rules.next_level(grid.faces, filled, orders)
        return picking + values.at(model.all_rows, grid.place_of(filled), chances, chains.first_state)

    quantity, spared = quantities(grid, level, most[:, None])
    restocked = value_after(quantity) - spared
    best = model.all_rows, np.argmin(restocked + price * grid.slots.per_unit * quantity, axis=1)
    return quantity[best], value_after(0 * level)[:, 0] - restocked[best]
