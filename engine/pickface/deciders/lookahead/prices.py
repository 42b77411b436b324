"""Finding the prices at which the faces ask for no more restocks than the crew can do.

The prices maximise the Lagrangian dual. A little noise on them makes it smooth, so that L-BFGS needs few steps, and
those steps are taken on a sample of the faces. One pass over all faces then measures the sample's error, which the
last steps correct for.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from pickface.arrays import Floats, Ints
from pickface.cores import one_blas_thread
from pickface.deadline import Deadline
from pickface.deciders.lookahead.kernels import Horizon
from pickface.deciders.lookahead.outlook import Outlook

SAMPLED_FACES = 250
# Steps in each round of a search. With few faces, steps are cheap and each day's own price matters more.
COLD_STEPS, COLD_STEPS_FOR_FEW = (5, 6, 8), (5, 8, 14)
WARM_STEPS, WARM_STEPS_FOR_FEW = (4,), (9,)
SMOOTHING = 0.03
# A day's price varies with the number of faces that happen to fall due, and the more so the fewer slots there are.
CONGESTION = 0.4
# Over the slots, the chance that a face gets none at any price. It keeps a margin even where labour is cheap.
BLOCKED = 0.02


@dataclass(frozen=True)
class Prices:
    price: Floats  # By day and price state.
    level: float  # Their mean, which stands for the days after the horizon.
    planning: bool = True  # Prices for a bound allow for no congestion, and for nothing after the horizon.

    def later(self, days: int) -> "Prices":
        """As a first guess for a morning up to a week later: each new day takes the price of a week before it."""
        again = self.price[-7:]
        return replace(self, price=np.vstack([self.price, np.resize(again, (days, again.shape[1]))])[days:])


class PriceSearch:
    def __init__(self, outlook: Outlook, deadline: Deadline) -> None:
        self.outlook, self.deadline, faces = outlook, deadline, outlook.morning.faces
        rate = np.minimum(outlook.daily / np.maximum(faces.fill_to, 1), 1) * (faces.fill_to > 0) + 1e-12
        stake = faces.restock_cost + faces.handling_cost * faces.fill_to + 0.02 * faces.bulk_pick_cost * outlook.daily
        self.stake = (
            float(np.expm1(np.average(np.log1p(stake / (stake.mean() or 1)), weights=rate)) * stake.mean()) or 1.0
        )
        self.slots = max(
            float(np.mean((outlook.staff_slots + outlook.flex_slots)[outlook.workable].tolist() or 1)), 1.0
        )
        self.rows, self.weights = self._sample(rate)
        self.error = np.zeros(outlook.chance.shape)  # All faces' restocks less the sample's estimate, once measured.

    def _sample(self, rate: Floats) -> tuple[Ints, Floats]:
        """Evenly through the faces in order of their turnover, with more of the fast ones, which use the labour."""
        if len(rate) <= 1.5 * SAMPLED_FACES:
            return np.arange(len(rate)), np.ones(len(rate))
        size = SAMPLED_FACES * (1 + (len(rate) > 4_000))
        cover = self.outlook.start.level / self.outlook.daily
        order = np.lexsort((cover, np.floor(4 * np.log(rate))))
        chance = np.minimum((rate + rate.mean() / 2)[order] * size / (1.5 * rate.sum()), 1)
        taken = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
        return order[taken], 1 / chance[taken]

    def horizon(self, prices: Prices) -> Horizon:
        outlook = self.outlook
        if not outlook.scarce.any():
            return outlook.horizon(prices.price, 0.0, 0.0, 0.0 if prices.planning else None)
        if not prices.planning:
            return outlook.horizon(prices.price, SMOOTHING * (self.stake + prices.level), 0.0, None)
        noise = SMOOTHING * self.stake + prices.level * min(SMOOTHING + CONGESTION / np.sqrt(self.slots), 0.7)
        return outlook.horizon(prices.price, noise, BLOCKED / self.slots, prices.level)

    def from_scratch(self) -> Prices:
        few = len(self.outlook.daily) <= SAMPLED_FACES
        return self.find(Prices(np.zeros(self.outlook.chance.shape), 0.0), COLD_STEPS_FOR_FEW if few else COLD_STEPS)

    def from_guess(self, guess: Prices) -> Prices:
        return self.find(guess, WARM_STEPS_FOR_FEW if len(self.outlook.daily) <= SAMPLED_FACES // 2 else WARM_STEPS)

    def workload(self, prices: Prices) -> Floats:
        """The restocks expected on each day at these prices."""
        counts = self.outlook.model.sweep(self.horizon(prices), self.outlook.start, self.rows, self.weights).counts
        return np.maximum(counts + self.error, 0).sum(axis=1)

    def find(self, prices: Prices, rounds: tuple[int, ...], corrected: bool = True) -> Prices:
        """Each round takes this many steps, and then revises the noise and the end value."""
        outlook, error = self.outlook, np.zeros(self.outlook.chance.shape)
        if not outlook.scarce.any():
            return replace(prices, price=0 * error, level=0.0)
        for number, steps in enumerate(rounds, start=1):
            if self.deadline.passed:
                break
            horizon = self.horizon(prices)
            horizon = horizon._replace(price=np.maximum(prices.price, horizon.noise * prices.planning) * outlook.scarce)
            if corrected and number == len(rounds) and len(self.rows) < len(outlook.daily):
                everyone = outlook.model.sweep(horizon, outlook.start, weights=np.ones(len(outlook.daily)))
                self.error = error = (
                    everyone.counts - outlook.model.sweep(horizon, outlook.start, self.rows, self.weights).counts
                )
            price = self._climb(horizon, error, horizon.noise * prices.planning, prices.level, steps)
            settled = outlook.chance * outlook.workable[:, None]
            settled[max(2 * outlook.days // 3, 1) :] *= 1e-6
            prices = replace(prices, price=price, level=float(np.average(price, weights=settled)))
        return prices

    @one_blas_thread()
    def _climb(self, horizon: Horizon, error: Floats, lowest: float, level: float, steps: int) -> Floats:
        outlook, scarce = self.outlook, self.outlook.scarce
        unit = (self.stake + level) / np.sqrt(np.maximum(outlook.chance[scarce], 0.01))
        size = (self.stake + level) * max(self.slots, len(outlook.daily) / 50)

        def priced(scaled: Floats) -> Floats:
            price = np.zeros(scarce.shape)
            price[scarce] = scaled * unit
            return price

        def negated_dual(scaled: Floats) -> tuple[float, Floats]:
            price = priced(scaled)
            swept = outlook.model.sweep(horizon._replace(price=price), outlook.start, self.rows, self.weights)
            worth, offered = outlook.labour_worth(price, horizon.noise)
            dual = swept.outputs.value[self.rows] @ self.weights + np.sum(error * price) - worth
            return -float(dual) / size, (offered - swept.counts - error)[scarce] * unit / size

        def stop_if_late(_: Floats) -> None:
            if self.deadline.passed:
                raise StopIteration

        bounds = np.column_stack([lowest / unit, np.full(len(unit), 1e9)])
        options = {"maxiter": steps, "maxfun": steps + 2, "maxls": 6, "gtol": 2e-3, "ftol": 0}
        found = minimize(
            negated_dual,
            horizon.price[scarce] / unit,
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options=options,
            callback=stop_if_late,
        )
        return priced(found.x)
