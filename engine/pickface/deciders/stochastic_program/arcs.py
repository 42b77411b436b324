"""Every level that a face can reach at every node, and the ways on from it.

A restock ends at a level that the level before it fixes, so a face reaches a node at only a few levels. Listing them
makes every cost a constant on an arc, with no big-M constraints.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pickface.deciders.stochastic_program.size import check_links, count_links
from pickface.demand.trees.tree import ScenarioTree
from pickface.runtime.arrays import Flags, Floats, Ints, distinct_pairs, expand, offsets_of, sum_by
from pickface.site import costs, rules
from pickface.site.faces import Faces, Stock

# The cost still to come for these leaves, faces and levels.
EndValue = Callable[[Ints, Ints, Ints], Floats]
# Given the period, and each state's face, level and full restock: the smaller restocks worth trying, as their states
# and quantities, and which states need no restock at all.
Options = Callable[[int, Ints, Ints, Ints], tuple[Ints, Ints, Flags]]


class Arcs(NamedTuple):
    """A state is a face at a node with a level. States are sorted by node, then face; the first are the root's.

    An arc leaves a state by waiting, which comes first, or by a restock. It links to one state at each child.
    """

    node: Ints
    face: Ints
    level: Ints
    first_arc: Ints  # By state.
    restocks: Flags  # By arc.
    quantity: Ints  # By arc.
    cost: Floats  # By arc, weighted by probability.
    first_link: Ints  # By arc.
    next_state: Ints  # By link.
    work: Floats  # By face: what any restock takes,
    unit_work: Floats  # and what each unit adds.

    @property
    def state(self) -> Ints:
        """The state that each arc leaves."""
        return np.repeat(np.arange(len(self.node)), np.diff(self.first_arc))

    @property
    def link_arc(self) -> Ints:
        return np.repeat(np.arange(len(self.cost)), np.diff(self.first_link))

    @property
    def added_work(self) -> Floats:
        """What each arc's units add to its work."""
        return self.unit_work[self.face[self.state]] * self.quantity

    def only(self, kept: Flags) -> "Arcs":
        """These arcs and their states. Every state that a kept arc links to must keep an arc."""
        arcs_left = np.bincount(self.state[kept], minlength=len(self.node))
        alive = arcs_left > 0
        renumbered = np.cumsum(alive) - 1
        return Arcs(
            self.node[alive],
            self.face[alive],
            self.level[alive],
            offsets_of(arcs_left[alive]),
            self.restocks[kept],
            self.quantity[kept],
            self.cost[kept],
            offsets_of(np.diff(self.first_link)[kept]),
            renumbered[self.next_state[kept[self.link_arc]]],
            self.work,
            self.unit_work,
        )


def _ways_on(period: int, face: Ints, level: Ints, full: Ints, options: Options | None) -> tuple[Ints, Ints]:
    """Each arc's state and quantity."""
    if options is None:
        state, restocks = expand(1 + (full > 0))
        return state, restocks * full[state]
    (state, quantity, needless), every = options(period, face, level, full), np.arange(len(full))
    states, quantities = [every, every, state], [0 * full, full * ~needless, quantity]
    return distinct_pairs(np.concatenate(states), np.concatenate(quantities))[:2]


def list_arcs(
    faces: Faces, stock: Stock, tree: ScenarioTree, end_value: EndValue | None = None, options: Options | None = None
) -> Arcs:
    """Without `options`, every restock moves as many packs as fit."""
    if options is None:
        check_links(count_links(faces, stock, tree))
    count = len(faces)
    node, face = np.zeros(count, dtype=np.int64), np.arange(count)
    columns = []
    states = links = 0
    for period, layer in enumerate(tree.layers):
        here, first_node = faces.take(face), tree.first_node[period]
        state, quantity = _ways_on(period, face, stock.level, rules.restock_quantity(here, stock), options)
        cost = rules.restock_cost(faces.take(face[state]), stock.take(state), quantity)
        cost *= tree.node_probability[first_node + node[state]]

        children = np.bincount(layer.parent)
        check_links(links := links + children[node[state]].sum())
        arc, sibling = expand(children[node[state]])
        child, link_face = offsets_of(children)[node[state[arc]]] + sibling, face[state[arc]]
        level, demand = (stock.level[state] + quantity)[arc], layer.demand[child, link_face]
        picking = costs.total(rules.pick_costs(faces.take(link_face), level, demand, layer.charges))
        later = rules.next_level(faces, level, demand)

        states += len(node)
        listed = (first_node + node, face, stock.level, np.bincount(state), quantity)
        if period + 1 < len(tree.layers):
            link_counts = children[node[state]]
            place, levels, position = distinct_pairs(child * count + link_face, later)
            (node, face), stock, next_state = np.divmod(place, count), Stock(levels), states + position
        else:
            link_counts, next_state = np.zeros_like(state), state[:0]
            picking += end_value(child, link_face, later) if end_value else 0
        cost += sum_by(arc, layer.probability[child] * picking, len(state))
        columns.append((*listed, cost, link_counts, next_state))

    node, face, level, arcs_of_state, quantity, cost, link_counts, next_state = map(
        np.concatenate, zip(*columns, strict=True)
    )
    first_arc, first_link = offsets_of(arcs_of_state), offsets_of(link_counts)
    return Arcs(
        node,
        face,
        level,
        first_arc,
        quantity > 0,
        quantity,
        cost,
        first_link,
        next_state,
        faces.work,
        faces.pack_work / faces.pack_size,
    )
