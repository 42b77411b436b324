"""Customers who come back after a random number of days, and order several items at once."""

import copy
from typing import Self

import numpy as np

from pickface.demand.calendar.effects import Effects
from pickface.demand.distribution import Distribution
from pickface.demand.tables import Table
from pickface.demand.weekly import Weekly
from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Floats, Ints, expand, offsets_of, sum_by
from pickface.timeline import Timeline

UNKNOWN_GAP, CAME_TODAY = 0, -1
JUST_CAME, CAME_EARLIER = range(2)
ALL = slice(None)


class Customers:
    """Each customer has a run of states, one for each number of days since the last visit, starting at 1.

    A gap of 0 days is no gap between visits, so the distribution is taken given that the gap is at least 1. A visit
    falls in one wave, by its share of the demand. Where days are split, or someone has come today, two more
    states go before the others: JUST_CAME, in the last period, and CAME_EARLIER on this day. So a visit always leads
    to the first state.
    """

    def __init__(
        self, ids: list[str], days_since: Ints, gaps: Distribution, lines: Ints, line_item: Ints, orders: Weekly
    ) -> None:
        """`lines` counts each customer's order lines, which lie end to end in `line_item` and `orders`."""
        self.ids, self.days_since, self.line_item, self.orders = ids, days_since, line_item, orders
        self.line_customer, _ = expand(lines)
        self.longest, self._gaps = np.clip(gaps.reach(1e-10), 1, limits.GAP_DAYS), gaps
        self._lay_out()

    def _lay_out(self) -> None:
        self.timeline = self.orders.timeline
        self._extra = 2 * bool(self.timeline.splits_days or CAME_TODAY in self.days_since)
        self.states = self.longest + self._extra
        self.first_state = offsets_of(self.states)
        self.owner, self._place = expand(self.states)
        place = np.maximum(self._place - self._extra, 0)
        reached, passed = (np.maximum(1 - self._gaps.cdf(self.owner, days), 1e-300) for days in (place, place + 1))
        self._daily_hazard = np.where(place == self.longest[self.owner] - 1, 1.0, 1 - passed / reached)
        reached *= self._place >= self._extra
        self._stationary = reached / sum_by(self.owner, reached, len(self))[self.owner]
        self.rate = self._stationary[self.first_state[:-1] + self._extra]  # Visits a day.

    def along(self, timeline: Timeline) -> Self:
        other = copy.copy(self)
        other.orders = self.orders.along(timeline)
        other._lay_out()
        return other

    def in_ordinary_weeks(self) -> Self:
        other = copy.copy(self)
        other.orders = self.orders.in_ordinary_weeks()
        other._lay_out()
        return other

    def under(self, effects: Effects | None) -> Self:
        """The calendar bears on what they order, and not on when they come."""
        other = copy.copy(self)
        other.orders = self.orders.under(effects if len(self.line_item) else None)
        return other

    def __len__(self) -> int:
        return len(self.ids)

    def of_items(self, rows: Ints) -> Self:
        """The same customers, with their orders of these items alone. The rows are in rising order."""
        part, lines = copy.copy(self), np.flatnonzero(np.isin(self.line_item, rows))
        part.line_item, part.line_customer = np.searchsorted(rows, self.line_item[lines]), self.line_customer[lines]
        part.orders = self.orders.take(lines)
        return part

    def state_of(self, days_since: Ints) -> Ints:
        """A customer who is overdue is in the last state, and comes today."""
        place = np.clip(days_since, 1, self.longest) - 1 + self._extra
        return self.first_state[:-1] + np.where(days_since == CAME_TODAY, CAME_EARLIER, place)

    def rate_in(self, period: int) -> Floats:
        begin, end = self.timeline.demand_span(period)
        return self.rate * (end - begin)

    def _hazard(self, period: int, states: slice = ALL) -> Floats:
        """By state, the chance of a visit in this period."""
        daily, place = self._daily_hazard[states], self._place[states]
        if not self._extra:
            return daily
        (begin, end), yesterday = self.timeline.demand_span(period), self.timeline.wave(period) == 0
        hazard = daily * ((place > CAME_EARLIER) | (place == JUST_CAME) & yesterday)
        return np.minimum(hazard * (end - begin) / np.maximum(1 - hazard * begin, 1e-300), 1)

    def _unvisited(self, period: int, states: slice = ALL) -> Ints:
        """By state, the next one if there is no visit."""
        place, owner = self._place[states], self.owner[states]
        if self._extra:
            place = np.where(place == JUST_CAME, CAME_EARLIER if self.timeline.wave(period) else self._extra, place)
        return self.first_state[owner] + np.minimum(place + self.timeline.ends_day(period), self.states[owner] - 1)

    def _usual(self, period: int) -> Floats:
        """The chance of each state where nothing is known."""
        if not self._extra:
            return self._stationary
        begin, _ = self.timeline.demand_span(period)
        came = (self._place == CAME_EARLIER) * self.rate[self.owner] * begin
        return self._stationary * (1 - self._daily_hazard * begin) + came

    def belief(self, days_since: Ints, period: int) -> Floats:
        """The chance of each state."""
        chances = np.where(days_since[self.owner] == UNKNOWN_GAP, self._usual(period), 0.0)
        chances[self.state_of(days_since)[days_since != UNKNOWN_GAP]] = 1.0
        return chances

    def next_belief(self, belief: Floats, period: int) -> Floats:
        coming = belief * self._hazard(period)
        later = sum_by(self._unvisited(period), belief - coming, len(belief))
        later[self.first_state[:-1]] += sum_by(self.owner, coming, len(self))
        return later

    def coming(self, belief: Floats, period: int) -> Floats:
        """Each customer's chance of coming in this period."""
        return sum_by(self.owner, belief * self._hazard(period), len(self))

    def settle(self, days_since: Ints, shares: Floats, period: int) -> Ints:
        """Draw the unknown gaps from the stationary law."""
        if np.all(days_since != UNKNOWN_GAP):
            return days_since
        law = Table(self.owner, self._place, self._usual(period))
        drawn = law.quantile(np.resize(law.rows, shares.size), shares.ravel()).reshape(shares.shape) + 1 - self._extra
        return np.where(days_since == UNKNOWN_GAP, np.where(drawn > 0, drawn, CAME_TODAY), days_since)

    def visit(self, days_since: Ints, shares: Floats, period: int) -> Flags:
        """Who comes; a high share means a visit. There is a row for each scenario."""
        unknown = days_since == UNKNOWN_GAP
        return shares >= 1 - np.where(unknown, self.rate_in(period), self._hazard(period)[self.state_of(days_since)])

    def after(self, days_since: Ints, came: Flags, shares: Floats, period: int) -> Ints:
        """The next period's gaps. An unknown one is drawn from the stationary law, given that there was no visit."""
        unknown, ends_day = days_since == UNKNOWN_GAP, self.timeline.ends_day(period)
        later = np.maximum(days_since + 1, 1) if ends_day else days_since
        if unknown.any():  # A visit in this period would give the lowest values of the next one's law.
            rate = self.rate_in(period)
            later = np.where(unknown, self.settle(days_since, rate + (1 - rate) * shares, period + 1), later)
        return np.where(came, 1 if ends_day else CAME_TODAY, later)

    def transitions(self, customer: int, period: int) -> Floats:
        """One customer's Markov chain."""
        first, states = self.first_state[customer], self.states[customer]
        own = slice(first, first + states)
        hazard, matrix = self._hazard(period, own), np.zeros((states, states))
        matrix[np.arange(states), self._unvisited(period, own) - first] = 1 - hazard
        matrix[:, 0] += hazard
        return matrix
