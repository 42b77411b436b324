"""The lookahead's decision: rank the faces by what a restock saves against waiting, at the coming days' prices."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pickface.arrays import Floats, Ints
from pickface.deadline import Deadline
from pickface.deciders.lookahead import kernels
from pickface.deciders.lookahead.joint import JointProgram, is_small
from pickface.deciders.lookahead.model import SiteModel
from pickface.deciders.lookahead.outlook import Outlook
from pickface.deciders.lookahead.prices import COLD_STEPS, WARM_STEPS, Prices, PriceSearch
from pickface.deciders.protocol import Decision
from pickface.demand.model import Memory
from pickface.scenarios.tree import Layer
from pickface.schema.decide import Termination
from pickface.site import Morning

KIND = "lookahead"
EFFORT = float(os.environ.get("EF", 4e6))
BOUND_STEPS = (5,)
SMALL_SITE, SHORT_HORIZON, LONG_HORIZON = 300, int(os.environ.get("SH", 14)), int(os.environ.get("LH", 28))


def horizon_for(faces: int) -> int:
    return LONG_HORIZON if faces <= SMALL_SITE else SHORT_HORIZON


class LookaheadDecider:
    """Asked on successive mornings, as in a simulation, it starts from the prices of the day before."""

    def __init__(self, horizon: int | None, explaining: bool) -> None:
        self.horizon, self.explaining = horizon, explaining
        self.model: SiteModel | None = None
        self.joint: JointProgram | None = None
        self.prices: Prices | None = None

    def _outlook(self, morning: Morning, days: int) -> Outlook:
        coming = range(morning.day, morning.day + days)
        if self.model is None or not self.model.covers(morning, coming):
            self.model, self.joint = SiteModel(morning, coming, EFFORT), None
        return Outlook(self.model, morning, days)

    def _price(self, search: PriceSearch) -> Prices:
        shape = search.outlook.chance.shape
        if self.prices is not None and self.prices.price.shape == shape:
            self.prices = search.find(self.prices.next_morning(), WARM_STEPS)
        else:
            self.prices = search.find(Prices(np.zeros(shape), 0.0), COLD_STEPS)
        return self.prices

    def decide(self, morning: Morning, deadline: Deadline, rng: np.random.Generator) -> Decision:
        days = self.horizon or horizon_for(len(morning.faces))
        if self.joint and self.joint.model.covers(morning, range(morning.day, morning.day + days)):
            return Decision(KIND, morning.quantity * self.joint.choose(morning, days), "optimal")
        outlook = self._outlook(morning, days)
        model, search = outlook.model, PriceSearch(outlook, deadline)
        prices = self._price(search)
        termination: Termination = "time_limit" if deadline.passed else "heuristic"
        saving = model.sweep(search.horizon(prices), outlook.start).outputs.saving
        chosen = morning.shift.choose(self._worth(outlook, saving))
        if not outlook.scarce[1:].any() and model.chains.exact and model.grid.step.max() == 1:
            termination = "optimal"
        elif is_small(outlook) and not deadline.passed:
            self.joint = JointProgram(outlook)
            chosen, termination = self.joint.choose(morning, days), "optimal"
        decision = Decision(KIND, morning.quantity * chosen, termination, saving, horizon=days)
        if self.explaining and model.chains.exact:
            price = search.find(replace(prices, planning=False), BOUND_STEPS, corrected=False).price
            decision = replace(decision, bound=outlook.bound_at(price, morning))
        return decision

    def _worth(self, outlook: Outlook, saving: Floats) -> Floats:
        """Where a restock costs nothing and labour is scarce, a slot is never left idle: the least cover gets it."""
        morning, faces = outlook.morning, outlook.morning.faces
        free = (faces.restock_cost + faces.handling_cost + faces.holding_cost == 0) & (morning.quantity > 0)
        free &= (faces.bulk_pick_cost > faces.direct_pick_cost) & (faces.pack_size == 1) & (outlook.daily > 1e-6)
        negligible = 1e-9 * faces.bulk_pick_cost.max()
        urgency = negligible / (1 + np.maximum(morning.stock.level, 0) / outlook.daily)
        return np.where(
            free & outlook.scarce.any() & (saving < negligible), urgency, np.where(saving > negligible, saving, 0)
        )

    def first_plan(self, morning: Morning, depth: int, deadline: Deadline) -> tuple[Decision, "EndValues"]:
        """For a tree of this depth: a plan to start from, and what each level is worth at its leaves."""
        outlook = self._outlook(morning, depth + horizon_for(len(morning.faces)))
        search = PriceSearch(outlook, deadline)
        prices = self._price(search)
        outputs = outlook.model.sweep(search.horizon(prices), outlook.start, kept_day=depth).outputs
        chosen = morning.shift.choose(self._worth(outlook, outputs.saving))
        decision = Decision(KIND, morning.quantity * chosen, saving=outputs.saving)
        return decision, EndValues(outlook.model, outputs, morning.day + depth)


class EndValues:
    """The cost still to come on a later morning, counted from each face's best level."""

    def __init__(self, model: SiteModel, outputs: kernels.Outputs, day: int) -> None:
        self.model, self.outputs, self.day = model, outputs, day
        self.least = np.minimum.reduceat(outputs.kept, outputs.first_kept[:-1])

    def at(self, leaves: Layer) -> Callable[[Ints, Ints, Ints], Floats]:
        chains, memory = self.model.chains, leaves.memory
        chances, stateful = np.ones((1, len(chains.state_face))), self.model.states.max() > 1
        if memory is not None and stateful:
            rows = zip(memory.last_demand, memory.days_since, strict=True)
            chances = np.array([chains.start(self.day, Memory(*row)) for row in rows])

        def value(leaf: Ints, face: Ints, level: Ints) -> Floats:
            found = kernels.read_values(
                self.model.grid, chains.layout, self.outputs, chances, leaf * stateful, face, level
            )
            return np.maximum(found - self.least[face], 0)

        return value
