"""The flow form of the MILP: its variables, and what a solver hands back."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pickface.deciders.stochastic_program import passes
from pickface.deciders.stochastic_program.arcs import Arcs
from pickface.deciders.stochastic_program.program import Program
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.caching import cached_property


@dataclass(frozen=True)
class Outcome:
    restocks: Flags | None  # None where the solver found no plan.
    bound: float
    proven: bool = False


OnOutcome = Callable[[Outcome], None]


@dataclass(frozen=True)
class Flows:
    """A continuous flow on each arc, a binary for each node and face that may restock, and flex workers by node."""

    program: Program
    arcs: Arcs

    @cached_property
    def _choices(self) -> tuple[Ints, Ints]:
        state = self.arcs.state[self.arcs.restocks]
        return np.unique(self.arcs.node[state] * self.program.faces + self.arcs.face[state], return_inverse=True)

    @property
    def choice_of_arc(self) -> Ints:
        """The binary of each restocking arc."""
        return self._choices[1]

    @property
    def choice_node(self) -> Ints:
        return self._choices[0] // self.program.faces

    @property
    def choice_work(self) -> Floats:
        return self.arcs.work[self._choices[0] % self.program.faces]

    @cached_property
    def scale(self) -> float:
        """Costs are divided by this, since HiGHS's tolerances are absolute and the user's unit is anything."""
        largest = max(np.abs(self.arcs.cost).max(), self.program.flex_cost.max(), 1e-300)
        return float(largest / np.clip(largest, 1e2, 1e6))

    def values_of(self, restocks: Flags) -> tuple[Floats, Floats, Floats]:
        """The flows, binaries and flex workers of a plan."""
        parts: list[Array] = [
            passes.follow(self.arcs, restocks),
            restocks.ravel()[self._choices[0]],
            self.program.flex(restocks),
        ]
        flow, choice, flex = (part.astype(np.float64) for part in parts)
        return flow, choice, flex

    def plan_of(self, choices: Floats) -> Flags:
        restocks = np.zeros(self.program.nodes * self.program.faces, dtype=bool)
        restocks[self._choices[0]] = choices > 0.5
        return restocks.reshape(self.program.nodes, self.program.faces)
