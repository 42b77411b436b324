"""Finding the prices at which the faces ask for no more restocks than the crew can do.

The prices maximise the Lagrangian dual. A little noise on them makes it smooth, so that L-BFGS needs few steps, and
those steps are taken on a sample of the faces. One pass over all faces, or at a large site over thousands, then
measures the sample's error, which the last steps correct for.
"""

import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pickface.deciders.lookahead.descent import Descent
from pickface.deciders.lookahead.outlook import BaseOutlook, Swept
from pickface.deciders.lookahead.workspace import Horizon
from pickface.deciders.protocol import Workload, Workloads
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.deadline import Deadline
from pickface.site import costs
from pickface.tuning import lookahead as tuning

HIGHEST_PRICE = 1e7  # In multiples of what a restock typically has at stake.


@dataclass(frozen=True)
class Prices:
    price: Floats  # Of a slot, by period and price state.
    level: float  # Their mean, which stands for the periods after the horizon.
    planning: bool = True  # Prices for a bound allow for no congestion, and for nothing after the horizon.
    descent: Descent = field(default_factory=Descent)
    error: Floats | float = 0.0  # The slots that all faces use, less the sample's estimate, if that was measured.

    def later(self, periods: int, week: int) -> "Prices":
        """As a first guess for up to a week later: each new period takes the price of a week before it."""
        again = np.resize(self.price[-week:], (periods, self.price.shape[1]))
        return replace(self, price=np.vstack([self.price, again])[periods:])


def _typical(amounts: Floats, weights: Floats) -> float:
    """A mean that a few very large amounts do not carry away. It is never 0."""
    mean = float(amounts.mean())
    return float(np.expm1(np.average(np.log1p(amounts / (mean or 1)), weights=weights))) * mean or 1.0


class PriceSearch:
    def __init__(self, outlook: BaseOutlook, deadline: Deadline) -> None:
        self.outlook, self.supply, self.deadline, faces = outlook, outlook.supply, deadline, outlook.now.faces
        rate = np.minimum(outlook.usual / np.maximum(faces.fill_to, 1), 1) * (faces.fill_to > 0) + 1e-12
        restocking, short = costs.restocking(faces.rates, 0, faces.fill_to), faces.rates.bulk_pick * outlook.usual
        slots = faces.slots.full
        self._use = rate * slots
        self.stake = _typical((restocking + 0.02 * short) / slots, self._use)
        self._restocking, self._short = restocking, short
        # A period's delay changes what a slot saves by about this at most, however high the price is.
        self.widest = 1.5 * _typical((restocking * rate + short) / slots, self._use)
        self.slots = max(
            float(np.mean((self.supply.staff + self.supply.flex)[self.supply.workable].tolist() or 1)), 1.0
        )
        self.rows, self.weights = self._sample(tuning.SAMPLED_FACES * (1 + (outlook.now.site_size > tuning.LARGE_SITE)))
        self.few = outlook.now.site_size <= 2 * tuning.SAMPLED_FACES

    def _sample(self, size: int) -> tuple[Ints, Floats]:
        """Evenly through the faces in order of the labour that they use, with more of those that use most."""
        size = max(round(size * self.outlook.now.share), tuning.FEWEST_SAMPLED)
        if len(use := self._use) <= 1.5 * size:
            return np.arange(len(use)), np.ones(len(use))
        order = self._order
        chance = np.minimum((use + use.mean() / 2)[order] * size / (1.5 * use.sum()), 1)
        taken = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
        return order[taken], 1 / chance[taken]

    @cached_property
    def _order(self) -> Ints:
        return np.lexsort((self.outlook.now.stock.level / self.outlook.usual, np.floor(4 * np.log(self._use))))

    def used_by_sample(self, horizon: Horizon) -> Floats:
        return self.outlook.sweep(horizon, self.rows, self.weights).used

    def horizon(self, prices: Prices) -> Horizon:
        outlook = self.outlook
        if not self.supply.scarce.any():
            return outlook.horizon(prices.price, 0.0, 0.0, 0.0 if prices.planning else None)
        if not prices.planning:
            return outlook.horizon(prices.price, tuning.SMOOTHING * (self.stake + prices.level), 0.0, None)
        share = min(tuning.SMOOTHING + tuning.CONGESTION / np.sqrt(self.slots), tuning.MOST_NOISE)
        noise = tuning.LEAST_SMOOTHING * self.stake + min(prices.level, self.widest) * share
        return outlook.horizon(prices.price, noise, tuning.BLOCKED / self.slots, prices.level)

    def from_scratch(self) -> Prices:
        return self.find(self.one_price(planning=True), tuning.COLD_STEPS_FOR_FEW if self.few else tuning.COLD_STEPS)

    def one_price(self, planning: bool) -> Prices:
        """Roughly the one price for all periods at which the horizon's restocks fit its slots. It sets the noise."""
        scarce = self.supply.scarce

        def flat(level: float) -> Prices:
            return Prices(level * scarce, level, planning)

        def too_cheap(level: float) -> bool:
            horizon = self.horizon(flat(level))
            _, offered = self.outlook.labour_worth(horizon.price, horizon.noise)
            return bool(np.sum((self.used_by_sample(horizon) - offered) * scarce) > 0)

        level, factor = self.stake / 2, 4.0
        if not scarce.any() or self.deadline.passed or not too_cheap(level):
            return flat(level / 2)
        while level < HIGHEST_PRICE * self.stake and not self.deadline.passed and too_cheap(level * factor):
            level *= factor
        for _ in range(3 if self.few else 1):
            factor = np.sqrt(factor)
            level *= factor if not self.deadline.passed and too_cheap(level * factor) else 1
        return flat(level * np.sqrt(factor))

    def from_guess(self, guess: Prices) -> Prices:
        return self.find(guess, tuning.WARM_STEPS)

    def refined(self, horizon: Horizon, prices: Prices, steps: int) -> tuple[float, Prices]:
        """From another crew's prices, at the noise and the end value of its horizon: the dual, and this crew's."""
        prices = replace(prices, price=prices.price * self.supply.scarce)
        if not steps:
            return 0.0, prices
        horizon = horizon._replace(longest=self.supply.longest, price=prices.price)
        dual, price = self._climb(horizon, replace(prices, descent=copy.deepcopy(prices.descent)), steps)
        return dual, replace(prices, price=price)

    def for_bound(self, plan: Prices) -> Floats:
        if self.few:
            return self.find(self.one_price(planning=False), tuning.COLD_STEPS_FOR_FEW).price
        guess = Prices(plan.price, plan.level, planning=False, descent=copy.deepcopy(plan.descent))
        return self._round(guess, tuning.BOUND_STEPS).price

    def workloads(self, prices: Prices) -> Workloads:
        """Prices make the restocks fit the slots only roughly, and no period's can really exceed them."""
        outlook, supply = self.outlook, self.supply
        # Where restocks cost nothing, ample labour would top every face up daily. Only those that save this are wanted.
        lacking = tuning.WANTED_SHORTAGE * self._short * outlook.now.timeline.periods_in(1) - self._restocking
        price = max(float(np.median(lacking / outlook.now.faces.slots.full)), 0.0) * supply.scarce.any()
        ample = outlook.sweep(outlook.with_ample_labour(price), *self._sample(tuning.COUNTED_FACES))
        wanted = self._workload(ample, ample.used.sum(axis=1))
        if supply.workable.all() and not supply.scarce.any():
            return Workloads(wanted, None)
        swept = outlook.sweep(self.horizon(prices), self.rows, self.weights)
        used = np.maximum(swept.used + prices.error, 0).sum(axis=1)
        return Workloads(self._workload(swept, np.minimum(used, (supply.staff + supply.flex)[:, 0])), wanted)

    def _workload(self, swept: Swept, used: Floats) -> Workload:
        """Of so many slots, in restocks as long as that pass's."""
        faces = self.outlook.now.faces
        each = (swept.used.sum(axis=1) + 1e-12) / (swept.restocks.sum(axis=1) + 1e-12)
        restocks = np.clip(used / each, 0, len(faces))
        return Workload(restocks, restocks * each * faces.slot)

    def find(self, prices: Prices, rounds: tuple[int, ...]) -> Prices:
        """Each round takes this many steps. Only the last pays for measuring the sample's error."""
        for steps in rounds[:-1]:
            prices = self._round(prices, steps)
        return self._round(prices, rounds[-1], corrected=len(self.rows) < len(self._use))

    def _round(self, prices: Prices, steps: int, corrected: bool = False) -> Prices:
        """Climb at one noise and end value. The prices that come of it set those of the next round."""
        outlook, supply = self.outlook, self.supply
        prices = replace(prices, error=0.0)
        if not supply.scarce.any():
            return replace(prices, price=np.zeros(supply.chance.shape), level=0.0)
        if self.deadline.passed:
            return prices
        horizon = self.horizon(prices)
        horizon = horizon._replace(price=np.maximum(prices.price, horizon.noise * prices.planning) * supply.scarce)
        prices.descent.forget_unless_near(horizon.noise)
        if corrected:
            everyone = outlook.sweep(horizon, *self._sample(tuning.CHECKED_FACES)).used
            prices = replace(prices, error=everyone - self.used_by_sample(horizon))
        price, settled = self._climb(horizon, prices, steps)[1], supply.chance * supply.workable[:, None]
        settled[max(2 * outlook.periods // 3, 1) :] *= 1e-6
        return replace(prices, price=price, level=float(np.average(price, weights=settled)))

    def _climb(self, horizon: Horizon, prices: Prices, steps: int) -> tuple[float, Floats]:
        outlook, scarce, chance = self.outlook, self.supply.scarce, self.supply.chance

        def negated_dual(price: Floats) -> tuple[float, Floats]:
            price = price * scarce
            swept = outlook.sweep(horizon._replace(price=price), self.rows, self.weights)
            worth, offered = outlook.labour_worth(price, horizon.noise)
            dual = np.sum(swept.outputs.value[self.rows] * self.weights) + np.sum(prices.error * price) - worth
            return -float(dual), (offered - swept.used - prices.error) * scarce

        scale, enough = scarce / np.maximum(chance, 0.01), tuning.CLOSE_ENOUGH * self.slots * chance + 1e-9
        lowest, unit = horizon.noise * prices.planning, self.stake + prices.level
        start = np.maximum(horizon.price, lowest)
        least, price = prices.descent.minimise(negated_dual, start, lowest, scale, unit, enough, steps, self.deadline)
        return -least, price * scarce
