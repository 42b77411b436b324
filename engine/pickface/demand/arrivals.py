"""Customers who come back after a random number of days, and order several items at once."""

import copy
from typing import Self

import numpy as np

from pickface.demand.distribution import Distribution
from pickface.demand.tables import Table
from pickface.demand.weekly import Weekly
from pickface.runtime import limits
from pickface.runtime.arrays import Flags, Floats, Ints, expand, offsets_of, sum_by

UNKNOWN_GAP = 0


class Customers:
    """Each customer has a run of states, one for each number of days since the last visit, starting at 1.

    A gap of 0 days is no gap between visits, so the distribution is taken given that the gap is at least 1.
    """

    def __init__(
        self, ids: list[str], days_since: Ints, gaps: Distribution, lines: Ints, line_item: Ints, orders: Weekly
    ) -> None:
        """`lines` counts each customer's order lines, which lie end to end in `line_item` and `orders`."""
        self.ids, self.days_since, self.line_item, self.orders = ids, days_since, line_item, orders
        self.line_customer, _ = expand(lines)
        self.longest = np.clip(gaps.reach(1e-10), 1, limits.GAP_DAYS)
        self.first_state = offsets_of(self.longest)
        self.owner, place = expand(self.longest)
        reached, passed = (np.maximum(1 - gaps.cdf(self.owner, days), 1e-300) for days in (place, place + 1))
        self.hazard = 1 - passed / reached
        self.hazard[self.first_state[1:] - 1] = 1.0
        self.stationary = reached / sum_by(self.owner, reached, len(ids))[self.owner]
        self.rate = self.stationary[self.first_state[:-1]]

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
        return self.first_state[:-1] + np.clip(days_since, 1, self.longest) - 1

    def belief(self, days_since: Ints) -> Floats:
        """The chance of each state."""
        chances = np.where(days_since[self.owner] == UNKNOWN_GAP, self.stationary, 0.0)
        chances[self.state_of(days_since)[days_since != UNKNOWN_GAP]] = 1.0
        return chances

    def tomorrow(self, belief: Floats) -> Floats:
        later = np.roll(belief * (1 - self.hazard), 1)
        later[self.first_state[:-1]] = self.coming(belief)
        return later

    def coming(self, belief: Floats) -> Floats:
        """Each customer's chance of coming today."""
        return sum_by(self.owner, belief * self.hazard, len(self))

    def settle(self, days_since: Ints, shares: Floats) -> Ints:
        """Draw the unknown gaps from the stationary law."""
        if np.all(days_since != UNKNOWN_GAP):
            return days_since
        law = Table(self.owner, expand(self.longest)[1] + 1, self.stationary)
        drawn = law.quantile(np.resize(law.rows, shares.size), shares.ravel()).reshape(shares.shape)
        return np.where(days_since == UNKNOWN_GAP, drawn, days_since)

    def visit(self, days_since: Ints, shares: Floats) -> Flags:
        """Who comes; a high share means a visit. There is a row for each scenario."""
        unknown = days_since == UNKNOWN_GAP
        return shares >= 1 - np.where(unknown, self.rate, self.hazard[self.state_of(days_since)])

    def after(self, days_since: Ints, came: Flags, shares: Floats) -> Ints:
        """Tomorrow's gaps. An unknown one is drawn from the stationary law, given that the customer stayed away."""
        if np.any(unknown := days_since == UNKNOWN_GAP):
            days_since = np.where(
                unknown, self.settle(days_since, self.rate + (1 - self.rate) * shares) - 1, days_since
            )
        return np.where(came, 1, days_since + 1)

    def transitions(self, customer: int) -> Floats:
        """One customer's Markov chain."""
        hazard = self.hazard[self.first_state[customer] : self.first_state[customer + 1]]
        matrix = np.diag(1 - hazard[:-1], 1)
        matrix[:, 0] = hazard
        return matrix
