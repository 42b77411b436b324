"""Which tree to solve, and how far."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pickface.choices import Sampling
from pickface.demand.trees.tree import ScenarioTree
from pickface.runtime.arrays import Ints
from pickface.site.situation import Situation


@dataclass(frozen=True)
class TreeSettings:
    branching: Sequence[int]
    sampling: Sampling
    gap: float
    end_values: bool  # Whether the stock at a sampled tree's leaves has the lookahead's value.
    given: ScenarioTree | None = None  # In place of a sampled tree.

    def of_faces(self, rows: Ints) -> "TreeSettings":
        return replace(self, given=self.given and self.given.of_faces(rows))

    def tree_for(self, now: Situation, rng: np.random.Generator) -> ScenarioTree:
        if self.given:
            return now.placed(self.given)
        return now.sample_tree(self.branching, self.sampling, rng)
