"""The lookahead's decision: rank the faces by what a restock saves against waiting, at the coming periods' prices."""

from dataclasses import replace

import numpy as np

from pickface.choices import Termination
from pickface.deciders.lookahead.bound import bound_beside
from pickface.deciders.lookahead.counted import CountedOutlook
from pickface.deciders.lookahead.hiring import hire, hires_for_the_day
from pickface.deciders.lookahead.joint import JointProgram, is_small
from pickface.deciders.lookahead.leaves import EndValues
from pickface.deciders.lookahead.live import LiveFaces
from pickface.deciders.lookahead.model import Fills, SiteModel
from pickface.deciders.lookahead.outlook import Outlook
from pickface.deciders.lookahead.workload import workloads
from pickface.deciders.protocol import Decision
from pickface.lagrangian.prices import Prices, PriceSearch, Terms
from pickface.notes import Note
from pickface.runtime import limits
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.deadline import GRACE_SECONDS, CutOff, Deadline
from pickface.site.allocator import allocate
from pickface.site.projection import at_risk
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning

KIND = "lookahead"


def horizon_for(now: Situation) -> int:
    small = now.site_size <= tuning.SMALL_SITE
    days = tuning.LONG_HORIZON_DAYS if small else tuning.SHORT_HORIZON_DAYS
    fewer = days / len(now.timeline.waves) ** tuning.SHORTER_WITH_WAVES
    # Where a face is small for its lead time, one restock holds up the next. The horizon has to show that.
    held_up = now.faces.lead_time[2 * now.lead_demand > now.faces.fill_to].max(initial=0)
    longer = min(tuning.LEAD_TIMES_AHEAD * int(held_up), limits.HORIZON_SIZE // now.timeline.periods_in(now.site_size))
    return now.timeline.periods_in(max(round(fewer), tuning.FEWEST_DAYS, longer))


def _affordable_periods(outlook: CountedOutlook, deadline: Deadline) -> int:
    """A pass cannot be interrupted, so the horizon is shortened where even a few would overrun the time limit."""
    multiplications = (deadline.remaining + tuning.SPARE_SECONDS) * tuning.MULTIPLICATIONS_IN_A_SECOND
    # With a lead time, each kind of period takes a pass over that time to build its tables.
    passes = tuning.LEAST_PASSES + outlook.now.lead_periods * min(len(outlook.model.row_of_kind) / outlook.periods, 1)
    return max(int(multiplications * outlook.now.share / (passes @ outlook.model.effort)), 2)


class LookaheadDecider:
    """Asked in successive periods, as in a simulation, it starts from the prices of the period before."""

    def __init__(self, horizon: int | None, explaining: bool) -> None:
        self.horizon, self.explaining = horizon, explaining
        self.model: SiteModel | None = None
        self.joint: JointProgram | None = None
        self.prices: Prices | None = None
        self.live = LiveFaces()

    def outlook(self, now: Situation, periods: int, fills: Fills = Fills.SENSIBLE) -> CountedOutlook:
        coming = range(now.period, now.period + periods)
        if self.model is None or not self.model.covers(now, coming):
            self.model, self.joint = SiteModel(now, coming, tuning.PLAN_EFFORT, fills), None
        return CountedOutlook(self.model.for_orders_of(now), now, periods)

    def price(self, search: PriceSearch, week: int, periods_later: int = 1) -> Prices:
        known = self.prices if self.prices and self.prices.price.shape == search.supply.chance.shape else None
        self.prices = search.from_guess(known.later(periods_later, week)) if known else search.from_scratch()
        return self.prices

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        live = self.live.of(now)
        decision = self._decide(live, deadline)
        return decision if live is now else self.live.widened(decision, now)

    def _decide(self, now: Situation, deadline: Deadline) -> Decision:
        wanted = self.horizon or horizon_for(now)
        if self.joint and self.joint.model.covers(now, range(now.period, now.period + wanted)):
            quantity, saving, flex = self.joint.choose(now, wanted)
            return Decision(KIND, quantity, "optimal", saving, hires={0: flex})
        outlook = self.outlook(now, wanted)
        if (affordable := _affordable_periods(outlook, deadline)) < wanted:
            outlook = self.outlook(now, affordable)
        model, search = outlook.model, PriceSearch(outlook, deadline)
        prices = self.price(search, now.timeline.week)
        hurried = outlook.periods < wanted or deadline.passed
        flex, staffed, terms, fitting = hire(outlook, search, prices)
        quantity, saving = share_out(*staffed.first_restocks(terms, np.flatnonzero(now.quantity)), staffed.now, staffed)
        stops_by_price = outlook.supply.scarce[0].any() and now.faces.pack_work[model.grid.partly].any()
        exact = (
            not outlook.supply.scarce[1:].any()
            and not (stops_by_price or (now.orders_known and model.many))
            and not (hires_for_the_day(now) and outlook.supply.scarce.any())
            and model.chains.exact
            and not (now.uncertain or now.awaiting.any() or now.travel)
            and model.grid.step.max() == 1
        )
        if not (exact or hurried) and is_small(outlook):
            with CutOff(deadline):
                quantity, saving, flex = (joint := JointProgram(outlook)).choose(now, wanted)
                self.joint, exact = joint, True
            hurried = not exact
        termination: Termination = "time_limit" if hurried else "optimal" if exact else "heuristic"
        decision = Decision(KIND, quantity, termination, saving, horizon=outlook.periods, hires={0: flex})
        if not self.explaining:
            return decision
        with CutOff(deadline.moved(GRACE_SECONDS)):  # The plan stands without these.
            decision = explained(decision, staffed, terms, fitting)
            if now.stock.uncertainty and now.stock.uncertainty.unsure.any():
                return replace(decision, notices=[Note.NO_BOUND.notice()])
            if now.awaiting.any() or now.travel:
                return decision
            return replace(decision, bound=bound_beside(outlook, search, prices))
        return replace(decision, termination="time_limit")

    def first_plan(self, now: Situation, depth: int, deadline: Deadline) -> tuple[Decision, EndValues]:
        """For a tree of this depth: a plan to start from, and what each level is worth at its leaves."""
        outlook = self.outlook(now, depth + (self.horizon or horizon_for(now)), Fills.WHOLE)
        search = PriceSearch(outlook, deadline)
        prices = self.price(search, now.timeline.week)
        terms = search.terms(prices)
        quantity, saving = share_out(*outlook.first_restocks(terms, outlook.model.all_rows), now, outlook)
        (values,) = outlook.values(terms, range(depth, depth + 1), after_restocks=False)
        return Decision(KIND, quantity, saving=saving), EndValues(outlook.model, values, now.period + depth)


def explained(decision: Decision, outlook: Outlook, terms: Terms, prices: Prices) -> Decision:
    """With the coming workload, and with what ample labour would make of the faces that are left at risk."""
    assert decision.saving is not None
    pays = np.ones(len(decision.quantity), dtype=bool)
    left = np.flatnonzero((decision.saving > 0) & (decision.quantity == 0))
    risk = outlook.now.projection(decision.quantity, left).shortage_chance(outlook.now.period_demand)
    if len(left := left[at_risk(risk)]):
        pays[left] = outlook.first_restocks(outlook.flat_terms(0.0), left, ample=True)[1][left] > 0
    return replace(decision, workloads={0: workloads(outlook, terms, prices.error)}, pays_with_ample_labour=pays)


def share_out(quantity: Ints, saving: Floats, now: Situation, outlook: Outlook) -> tuple[Ints, Floats]:
    """The restocks that get this period's labour, and each face's saving.

    Where a restock costs nothing and labour is scarce, a slot is never left idle: the least cover gets it.
    With travel, every face keeps its quantity: the routes decide which get the labour.
    """
    faces, quantity = now.faces, outlook.meeting_orders(quantity, now)
    free = (faces.rates.restock + faces.rates.handling + faces.rates.holding == 0) & (now.quantity > 0)
    free &= (faces.rates.bulk_pick > faces.rates.direct_pick) & (faces.pack_size == 1) & (outlook.usual > 1e-6)
    negligible = 1e-9 * faces.rates.bulk_pick.max()
    urgency = negligible / (1 + np.maximum(now.stock.position, 0) / outlook.usual)
    saving = np.where(
        saving > negligible, saving, np.where(free & outlook.supply.scarce.any(), urgency, np.minimum(saving, 0))
    )
    return quantity if now.travel else quantity * allocate(now.shift, faces.work_of(quantity), saving), saving
