"""Any decider, with trips. What it would restock becomes a prize for each face, to be set against the travel."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pickface.deciders.intervals import falling_due, marked, most_moved
from pickface.deciders.protocol import Decider, Decision
from pickface.deciders.routing.planning import plan_trips, workers_of
from pickface.deciders.routing.shares import shares_of_travel
from pickface.deciders.routing.tasks import Workers, tasks_of
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.deadline import Deadline
from pickface.site.situation import Situation
from pickface.site.travel import Travel, Trip
from pickface.tuning import routes as tuning

# Where travel is free or nearly so, it is priced so that a typical prize is worth this many of the longest trips.
TRIPS_A_PRIZE = 30


class Wish(NamedTuple):
    """What a decider would like, before anything is routed. The first three are as in `Tasks`."""

    prize: Floats
    due: Flags
    leads: Flags
    order: Ints  # The faces with a prize, the most urgent first.
    fee: float  # A flex worker's, in minutes of travel.


class Routed:
    def __init__(self, decider: Decider, weighs_costs: bool, iterations: int) -> None:
        self.decider, self.weighs_costs, self.iterations = decider, weighs_costs, iterations
        self.shares: Floats | None = None

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        travel = now.travel
        assert travel
        shares = self.shares = shares_of_travel(now) if self.shares is None else self.shares
        now = replace(now, stock=replace(now.stock, bulk_stock=np.minimum(now.stock.bulk_stock, now.most_on_a_trip)))
        later = tuning.LATER_SHARE * travel.cost_per_minute * shares
        seen = _with_later_travel(now, later, shares * travel.timed) if self.weighs_costs else now
        decision = self.decider.decide(seen, deadline.share(0.5), rng)
        quantity = most_moved(now, decision)
        need = now.faces.work_of(quantity) + shares * travel.timed
        if decision.saving is None:
            wish = _of_a_rule(decision, quantity, shares)
        else:
            saving, later = (each * (decision.quantity > 0) for each in (decision.saving, later))
            worth = np.maximum(saving + later, _putting_off(now, travel.cost_per_minute * shares))
            wish = _by_savings(now, travel, saving, worth, shares, need)
            pays = wish.due if decision.pays_with_ample_labour is None else wish.due & decision.pays_with_ample_labour
            decision = replace(decision, saving=worth, pays_with_ample_labour=pays)
        is_up = marked(first := falling_due(now, quantity, need, tuning.RELIED_ON), now)
        order = np.r_[first, wish.order[~is_up[wish.order]]]
        order = order[quantity[order] > 0]
        prize, due, leads = np.where(is_up, np.inf, wish.prize), wish.due | is_up, wish.leads | is_up
        tasks, hired = tasks_of(now, quantity, prize, due, leads, need), decision.hires.get(0, 0)
        workers = workers_of(now.shift, hired, wish.fee, len(order), tasks.timed, *now.committed_by_worker)
        trips, flex = _numbered_on(plan_trips(tasks, order, workers, self.iterations, deadline), workers)
        served = marked(np.concatenate([order[:0], *(trip.restocks for trip in trips)]), now)
        return replace(
            decision,
            quantity=quantity * served,
            termination="time_limit" if deadline.passed else decision.termination,
            order=None if decision.order is None else order[served[order]],
            on_the_way=served & ~leads,
            interval_is_up=is_up,
            trips=trips,
            hires={0: hired + flex},
        )


def _numbered_on(trips: list[Trip], workers: Workers) -> tuple[list[Trip], int]:
    """The flex workers who got trips follow on those who are paid, without a gap. Also gives how many they are."""
    unpaid = workers.number[~workers.paid]
    flex = np.intersect1d(unpaid, [trip.worker for trip in trips]).tolist()
    number = dict(zip(flex, unpaid.tolist(), strict=False))
    return [trip._replace(worker=number.get(trip.worker, trip.worker)) for trip in trips], len(flex)


def _with_later_travel(now: Situation, cost: Floats, work: Floats) -> Situation:
    """Each restock is given its usual travel, so that a visit now can be weighed against a later one."""
    faces = now.faces
    rates = faces.rates._replace(restock=faces.rates.restock + cost)
    return replace(now, faces=replace(faces, rates=rates, work=faces.work + work))


def _of_a_rule(decision: Decision, quantity: Ints, shares: Floats) -> Wish:
    assert decision.order is not None
    chosen = decision.quantity > 0
    may_go = np.zeros(len(quantity)) if decision.may_go is None else decision.may_go * ~chosen
    along = np.flatnonzero(may_go)
    order = np.r_[decision.order, along[np.argsort(shares[along], kind="stable")]]
    return Wish(
        np.where(chosen, np.inf, may_go), chosen & (decision.due is not None and decision.due), chosen, order, 0.0
    )


def _putting_off(now: Situation, travel_cost: Floats) -> Floats:
    """What a restock saves by putting off the one that a max_interval will call for. An early one saves little."""
    if now.last_restocked is None:
        return np.full(len(travel_cost), -np.inf)
    interval, age = now.faces.max_interval, now.timeline.day(now.period) - now.last_restocked
    gone = np.clip(age / np.maximum(interval, 1), 0, 1)
    return np.where(interval > 0, gone**2 * (now.restock_cost + travel_cost) - now.restock_cost, -np.inf)


def _by_savings(now: Situation, travel: Travel, saving: Floats, worth: Floats, shares: Floats, need: Floats) -> Wish:
    """`worth` is before any travel, and `saving` after a later visit's. A face is due if even that is positive."""
    due, price = saving > 0, travel.cost_per_minute
    prize = np.where(due, np.maximum(saving + price * shares, worth), worth)
    typical = float(np.median(prize[due])) if due.any() else 0.0
    price = max(price, typical / TRIPS_A_PRIZE / max(float(travel.usual_errands.alone.max()), 1e-9), 1e-100)
    rows = np.flatnonzero(prize > 0)
    order = rows[np.argsort(-(prize / np.where(due, need, shares + 1e-9))[rows], kind="stable")]
    return Wish(prize / price, due, due, order[np.argsort(~due[order], kind="stable")], now.shift.flex_cost / price)
