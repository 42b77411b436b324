"""What each level is worth at the leaves of a scenario tree."""

from collections.abc import Callable

import numpy as np

from pickface.deciders.lookahead.model import SiteModel
from pickface.deciders.lookahead.values import Values
from pickface.demand.model import Memory
from pickface.demand.trees.tree import Layer
from pickface.runtime.arrays import Floats, Ints


class EndValues:
    """The cost still to come from a later period, counted from each face's best level."""

    def __init__(self, model: SiteModel, values: Values, period: int) -> None:
        self.model, self.values, self.period = model, values, period
        self.least = np.minimum.reduceat(values.values, values.first)

    def at(self, leaves: Layer) -> Callable[[Ints, Ints, Ints], Floats]:
        chains, grid, memory = self.model.chains, self.model.grid, leaves.memory
        chances, stateful = np.ones((1, len(chains.state_face))), memory is not None and self.model.states.max() > 1
        if memory is not None and stateful:
            rows = zip(memory.last_demand, memory.days_since, strict=True)
            chances = np.array([chains.start(self.period, Memory(*row)) for row in rows])

        def value(leaf: Ints, face: Ints, level: Ints) -> Floats:
            place = np.minimum(level / grid.step[face] + grid.below[face], grid.cells[face] - 1)
            first_chance = leaf * stateful * chances.shape[1] + chains.first_state[face]
            found = self.values.at(face, place[:, None].copy(), chances.ravel(), first_chance)[:, 0]
            return np.maximum(found - self.least[face], 0)

        return value
