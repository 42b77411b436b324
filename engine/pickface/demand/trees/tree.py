"""A scenario tree as arrays, a layer a period."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pickface.demand.model import Memory
from pickface.demand.tables import Table
from pickface.runtime.arrays import Floats, Ints, expand, offsets_of
from pickface.runtime.caching import cached_property
from pickface.timeline import DAILY, DailyCharges, Timeline


@dataclass(frozen=True)
class Layer:
    """The ways that one period can go. Children of one parent lie together, in their parents' order."""

    parent: Ints  # Its place in the layer before; 0, the root, in the first period.
    probability: Floats  # Of reaching the node from the root.
    demand: Ints  # A row a node, a column a face.
    memory: Memory | None = None  # Of the period after, a row a node.
    charges: DailyCharges = DAILY


@dataclass(frozen=True)
class ScenarioTree:
    """A decision belongs to the root and to every node but the leaves. These are numbered layer by layer."""

    layers: Sequence[Layer]

    @cached_property
    def first_node(self) -> Ints:
        """The number of each period's first decision, and last, how many decisions there are."""
        return offsets_of(np.array([1, *(len(layer.parent) for layer in self.layers[:-1])]))

    @cached_property
    def node_probability(self) -> Floats:
        return np.concatenate([[1.0], *(layer.probability for layer in self.layers[:-1])])

    @cached_property
    def node_period(self) -> Ints:
        return expand(np.diff(self.first_node))[0]

    @cached_property
    def node_parent(self) -> Ints:
        """The root is its own."""
        return np.concatenate(
            [[0], *(first + each.parent for first, each in zip(self.first_node, self.layers[:-1], strict=False))]
        )

    def starting_in(self, period: int, timeline: Timeline) -> "ScenarioTree":
        layers = enumerate(self.layers, start=period)
        return ScenarioTree([replace(layer, charges=timeline.charges(each)) for each, layer in layers])

    def told_first(self, orders: Ints | None) -> "ScenarioTree":
        """This tree where each decision knows its period's demand, so that a node's children share theirs.

        The first period has these orders, or else the demand of the root's first child.
        """
        first = self.layers[0].demand[0] if orders is None else orders
        layers, known = list[Layer](), first[None]
        for layer, later in itertools.pairwise(self.layers):
            parent = later.parent if layers else 0 * later.parent
            layers.append(Layer(parent, later.probability, known[parent], None, layer.charges))
            known = later.demand
        last, nodes = self.layers[-1], np.arange(len(known))
        chance = last.probability if layers else np.ones(1)
        return ScenarioTree(
            [*layers, Layer(nodes, chance, known, last.memory and last.memory.take(nodes), last.charges)]
        )

    def meeting(self, open_orders: Ints | None) -> "ScenarioTree":
        """This tree, with this period's demand at least the orders that are already known."""
        if open_orders is None:
            return self
        first, *later = self.layers
        return ScenarioTree([replace(first, demand=np.maximum(first.demand, open_orders)), *later])

    def of_faces(self, rows: Ints) -> "ScenarioTree":
        """Of a tree that was given, and so has no memory."""
        return ScenarioTree([replace(layer, demand=layer.demand[:, rows]) for layer in self.layers])

    def first_period(self) -> Table:
        """Each face's demand in this period, as the tree has it."""
        nodes, faces = self.layers[0].demand.shape
        owner, node = expand(np.full(faces, nodes))
        return Table(owner, self.layers[0].demand[node, owner], self.layers[0].probability[node])


def path_tree(demand: Ints) -> ScenarioTree:
    """The tree of a future that is known: a row of demands for each period."""
    return ScenarioTree([Layer(np.zeros(1, dtype=np.int64), np.ones(1), period[None, :]) for period in demand])
