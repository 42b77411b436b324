"""The search for the prices at which the problems' expected work fits the labour.

Those prices maximise the dual, equation (4) of docs/methods.md. Noise on the prices makes it smooth enough that
L-BFGS needs few steps, and those steps are taken on a sample of the problems. One pass over all of them, or over
thousands where there are more, then measures the sample's error, which the last steps correct for.
"""

import copy
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from pickface.lagrangian.descent import Descent
from pickface.lagrangian.supply import Supply
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.deadline import Deadline
from pickface.tuning import prices as tuning

HIGHEST_PRICE = 1e7  # In multiples of what a slot typically has at stake.
NO_NOISE = 1e-12


class Terms(NamedTuple):
    """On which a problem gets labour."""

    price: Floats  # Of a slot, by period and price state.
    noise: float = NO_NOISE  # A price is taken to vary evenly by this much to either side.
    blocked: float = 0.0  # The chance of getting no slot at any price.
    end_price: float | None = None  # Of a slot after the last period. Without one, nothing after that counts.


class Sample(NamedTuple):
    rows: Ints
    weights: Floats  # How many problems each stands for.


class Scale(NamedTuple):
    """Rough sizes, by which the search sets its steps and its noise."""

    stake: float  # What a slot typically saves.
    most_by_waiting: float  # A period's wait changes that by about this at most, however high the price is.
    few: bool  # Whether the problems are so few that steps are cheap.


class Problems(Protocol):
    supply: Supply
    scale: Scale
    sample: Sample

    def larger_sample(self) -> Sample | None:
        """None if `sample` is all of them."""

    def totals(self, terms: Terms, sample: Sample) -> tuple[float, Floats]:
        """Their least costs, with labour at its price; and the slots that they use, by period and price state."""


@dataclass(frozen=True)
class Prices:
    price: Floats  # Of a slot, by period and price state.
    level: float  # Their mean, which stands for the periods after the horizon.
    planning: bool = True  # Prices for a bound allow for no congestion, and for nothing after the horizon.
    descent: Descent = field(default_factory=Descent)
    error: Floats | float = 0.0  # The slots that all problems use, less the sample's estimate, if that was measured.

    def later(self, periods: int, week: int) -> "Prices":
        """As a first guess for up to a week later: each new period takes the price of a week before it."""
        again = np.resize(self.price[-week:], (periods, self.price.shape[1]))
        return replace(self, price=np.vstack([self.price, again])[periods:])


class PriceSearch:
    def __init__(self, problems: Problems, deadline: Deadline) -> None:
        self.problems, self.supply, self.scale, self.deadline = problems, problems.supply, problems.scale, deadline
        on_offer = (self.supply.staff + self.supply.flex)[self.supply.workable]
        self.slots = max(float(np.mean(on_offer.tolist() or 1)), 1.0)

    def used_by_sample(self, terms: Terms) -> Floats:
        return self.problems.totals(terms, self.problems.sample)[1]

    def terms(self, prices: Prices) -> Terms:
        if not self.supply.scarce.any():
            return Terms(prices.price, end_price=0.0 if prices.planning else None)
        if not prices.planning:
            return Terms(prices.price, tuning.SMOOTHING * (self.scale.stake + prices.level))
        share = min(tuning.SMOOTHING + tuning.CONGESTION / np.sqrt(self.slots), tuning.MOST_NOISE)
        noise = tuning.LEAST_SMOOTHING * self.scale.stake + min(prices.level, self.scale.most_by_waiting) * share
        return Terms(prices.price, max(noise, NO_NOISE), tuning.BLOCKED / self.slots, prices.level)

    def from_scratch(self) -> Prices:
        steps = tuning.COLD_STEPS_FOR_FEW if self.scale.few else tuning.COLD_STEPS
        return self.find(self.one_price(planning=True), steps)

    def from_guess(self, guess: Prices) -> Prices:
        return self.find(guess, tuning.WARM_STEPS)

    def one_price(self, planning: bool) -> Prices:
        """Roughly the one price for all periods at which the horizon's work fits its slots. It sets the noise."""
        scarce, stake = self.supply.scarce, self.scale.stake

        def flat(level: float) -> Prices:
            return Prices(level * scarce, level, planning)

        def too_cheap(level: float) -> bool:
            terms = self.terms(flat(level))
            _, offered = self.supply.at_noisy_prices(terms.price, terms.noise)
            return bool(np.sum((self.used_by_sample(terms) - offered) * scarce) > 0)

        level, factor = stake / 2, 4.0
        if not scarce.any() or self.deadline.passed or not too_cheap(level):
            return flat(level / 2)
        while level < HIGHEST_PRICE * stake and not self.deadline.passed and too_cheap(level * factor):
            level *= factor
        for _ in range(3 if self.scale.few else 1):
            factor = np.sqrt(factor)
            level *= factor if not self.deadline.passed and too_cheap(level * factor) else 1
        return flat(level * np.sqrt(factor))

    def refined(self, terms: Terms, prices: Prices, steps: int) -> tuple[float, Prices]:
        """From the prices of another supply, at the noise and the end price of its terms: the dual, and new prices."""
        prices = replace(prices, price=prices.price * self.supply.scarce)
        if not steps:
            return 0.0, prices
        start = replace(prices, descent=copy.deepcopy(prices.descent))
        dual, price = self._climb(terms._replace(price=prices.price), start, steps)
        return dual, replace(prices, price=price)

    def for_bound(self, plan: Prices) -> Floats:
        """Any prices give a valid bound. These give a high one."""
        if self.scale.few:
            return self.find(self.one_price(planning=False), tuning.COLD_STEPS_FOR_FEW).price
        guess = Prices(plan.price, plan.level, planning=False, descent=copy.deepcopy(plan.descent))
        return self._round(guess, tuning.BOUND_STEPS).price

    def find(self, prices: Prices, rounds: tuple[int, ...]) -> Prices:
        """Each round takes this many steps. Only the last pays for measuring the sample's error."""
        for steps in rounds[:-1]:
            prices = self._round(prices, steps)
        return self._round(prices, rounds[-1], corrected=True)

    def _round(self, prices: Prices, steps: int, corrected: bool = False) -> Prices:
        """Climb at one noise and end price. The prices that come of it set those of the next round."""
        supply, prices = self.supply, replace(prices, error=0.0)
        if not supply.scarce.any():
            return replace(prices, price=np.zeros(supply.chance.shape), level=0.0)
        if self.deadline.passed:
            return prices
        terms = self.terms(prices)
        terms = terms._replace(price=np.maximum(prices.price, terms.noise * prices.planning) * supply.scarce)
        prices.descent.forget_unless_near(terms.noise)
        if corrected and (larger := self.problems.larger_sample()):
            prices = replace(prices, error=self.problems.totals(terms, larger)[1] - self.used_by_sample(terms))
        price, settled = self._climb(terms, prices, steps)[1], supply.chance * supply.workable[:, None]
        settled[max(2 * len(price) // 3, 1) :] *= 1e-6  # The last prices feel the horizon's end.
        return replace(prices, price=price, level=float(np.average(price, weights=settled)))

    def _climb(self, terms: Terms, prices: Prices, steps: int) -> tuple[float, Floats]:
        scarce, chance = self.supply.scarce, self.supply.chance

        def negated_dual(price: Floats) -> tuple[float, Floats]:
            price = price * scarce
            cost, used = self.problems.totals(terms._replace(price=price), self.problems.sample)
            earned, offered = self.supply.at_noisy_prices(price, terms.noise)
            return -float(cost + np.sum(prices.error * price) - earned), (offered - used - prices.error) * scarce

        scale, enough = scarce / np.maximum(chance, 0.01), tuning.CLOSE_ENOUGH * self.slots * chance + 1e-9
        lowest, unit = terms.noise * prices.planning, self.scale.stake + prices.level
        start = np.maximum(terms.price, lowest)
        least, price = prices.descent.minimise(negated_dual, start, lowest, scale, unit, enough, steps, self.deadline)
        return -least, price * scarce
