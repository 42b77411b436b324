"""Reading the values that a pass has kept."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.chains import Layout
from pickface.deciders.lookahead.grid import Grid, smaller_restocks
from pickface.deciders.lookahead.model import SiteModel
from pickface.deciders.lookahead.recursion import best_fill, value_at
from pickface.deciders.lookahead.sweep import Outputs
from pickface.demand.model import Memory
from pickface.demand.trees.tree import Layer
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import inner_kernel, kernel
from pickface.site import costs
from pickface.site.situation import Situation
from pickface.timeline import Dues


class Known(NamedTuple):
    """A period whose orders are known."""

    chances: Floats  # By state, at its start.
    phase: int
    dues: Dues
    backlog: bool
    level: Ints
    orders: Ints
    most: Ints  # That a restock can move.
    price: float


class KeptValues:
    def __init__(self, model: SiteModel, outputs: Outputs) -> None:
        self.model, self.outputs = model, outputs

    def read(self, place: int, chances: Floats, scenario: Ints, faces: Ints, levels: Ints) -> Floats:
        """In the kept period at this place. `chances` has the states' chances, a row for each scenario."""
        grid, layout, kept = self.model.grid, self.model.chains.layout, self.outputs.kept[place]
        return _read_values(grid, layout, self.outputs.first_kept, kept, chances, scenario, faces, levels)

    def savings(self, place: int, now: Situation, most: Ints, price: float) -> tuple[Floats, Ints]:
        """Where the values after the restocks were kept: each best restock's saving before its cost, and its size."""
        grid, chains, kept = self.model.grid, self.model.chains, self.outputs.kept[place]
        chances, level = chains.start(now.period, now.memory), now.stock.level
        return _read_savings(grid, chains.layout, self.outputs.first_kept, kept, chances, level, most, price)

    def savings_knowing(
        self, place: int, now: Situation, orders: Ints, most: Ints, price: float
    ) -> tuple[Floats, Ints]:
        """The same with known orders, where the values at the next period's start were kept."""
        grid, chains, kept = self.model.grid, self.model.chains, self.outputs.kept[place]
        chances, phase = chains.start(now.period, now.memory), now.timeline.phase(now.period)
        period = Known(chances, phase, now.dues, now.faces.backlog, now.stock.level, orders, most, price)
        return _read_savings_knowing(grid, chains.layout, self.outputs.first_kept, kept, period)


class EndValues(KeptValues):
    """The cost still to come from a later period, counted from each face's best level."""

    def __init__(self, model: SiteModel, outputs: Outputs, period: int) -> None:
        super().__init__(model, outputs)
        self.period, self.least = period, np.minimum.reduceat(outputs.kept[0], outputs.first_kept[:-1])

    def at(self, leaves: Layer) -> Callable[[Ints, Ints, Ints], Floats]:
        chains, memory = self.model.chains, leaves.memory
        chances, stateful = np.ones((1, len(chains.state_face))), self.model.states.max() > 1
        if memory is not None and stateful:
            rows = zip(memory.last_demand, memory.days_since, strict=True)
            chances = np.array([chains.start(self.period, Memory(*row)) for row in rows])

        def value(leaf: Ints, face: Ints, level: Ints) -> Floats:
            return np.maximum(self.read(0, chances, leaf * stateful, face, level) - self.least[face], 0)

        return value


@inner_kernel
def _kept_value(grid: Grid, face: int, values: Floats, level: int) -> float:
    """Below the lowest cell, a backlog goes on growing dearer."""
    deeper = max(-grid.below[face] - level / grid.step[face], 0.0)
    return value_at(grid, face, values, level) + deeper * max(values[0] - values[1], 0.0)


@kernel
def _read_values(
    grid: Grid,
    layout: Layout,
    first_kept: Ints,
    kept: Floats,
    chances: Floats,
    scenario: Ints,
    faces: Ints,
    levels: Ints,
) -> Floats:
    values = np.zeros(len(faces))
    for index in range(len(faces)):
        face = faces[index]
        for state in range(layout.first_state[face + 1] - layout.first_state[face]):
            value = _kept_value(grid, face, kept[first_kept[face] + state * grid.cells[face] :], levels[index])
            values[index] += chances[scenario[index], layout.first_state[face] + state] * value
    return values


@kernel
def _read_savings(
    grid: Grid, layout: Layout, first_kept: Ints, kept: Floats, chances: Floats, levels: Ints, most: Ints, price: float
) -> tuple[Floats, Ints]:
    savings, quantities = np.zeros(len(levels)), np.zeros(len(levels), dtype=np.int64)
    expected = np.empty(grid.cells.max())
    for face in range(len(levels)):
        if most[face] == 0:
            continue
        cells, first_state = grid.cells[face], layout.first_state[face]
        expected[:cells] = 0.0
        for state in range(layout.first_state[face + 1] - first_state):
            for cell in range(cells):
                expected[cell] += chances[first_state + state] * kept[first_kept[face] + state * cells + cell]
        quantities[face], restocked = best_fill(grid, face, expected, levels[face], most[face], price)
        savings[face] = _kept_value(grid, face, expected, levels[face]) - restocked
    return savings, quantities


@inner_kernel
def _closing_cost(grid: Grid, face: int, later: Floats, period: Known, level: int) -> float:
    """Of the picks from this level, and of what they leave."""
    orders, rates = period.orders[face], costs.rates_of(grid.rates, face)
    picking = costs.total(costs.picking(rates, level, orders, max(orders - max(level, 0), 0), period.dues))
    return picking + _kept_value(grid, face, later, level - orders if period.backlog else max(level - orders, 0))


@kernel
def _read_savings_knowing(
    grid: Grid, layout: Layout, first_kept: Ints, kept: Floats, period: Known
) -> tuple[Floats, Ints]:
    savings, quantities, later = np.zeros(len(period.most)), period.most.copy(), np.empty(grid.cells.max())
    for face in range(len(savings)):
        if period.most[face] == 0:
            continue
        cells, first = grid.cells[face], layout.first_state[face]
        states, level, most = layout.first_state[face + 1] - first, period.level[face], period.most[face]
        later[:cells] = 0.0
        for state in range(states):
            chance, at = 0.0, layout.first_transition[face] + state
            for before in range(states):
                chance += period.chances[first + before] * layout.transitions[period.phase, at + before * states]
            for cell in range(cells):
                later[cell] += chance * kept[first_kept[face] + state * cells + cell]
        least, rates = _closing_cost(grid, face, later, period, level + most), costs.rates_of(grid.rates, face)
        fewest, stride = smaller_restocks(grid, face, level)
        for quantity in range(fewest, most * grid.partly[face], stride):
            spared = costs.handling(rates, level + most) - costs.handling(rates, level + quantity)
            cost = _closing_cost(grid, face, later, period, level + quantity) - spared
            if cost + period.price * grid.slots.per_unit[face] * (quantity - quantities[face]) < least:
                quantities[face], least = quantity, cost
        savings[face] = _closing_cost(grid, face, later, period, level) - least
    return savings, quantities
