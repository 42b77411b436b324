"""Compiled passes over the arcs. With a price on each node's work, the faces separate and a pass is exact."""

import numpy as np

from pickface.deciders.stochastic_program.arcs import Arcs
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.compiling import inner_kernel, kernel
from pickface.site import allocator
from pickface.site.allocator import Room

NEVER = 1e100
WAIT, RESTOCK, FREE = range(3)


@inner_kernel
def work_of(arcs: Arcs, face: int, arc: int) -> float:
    return arcs.work[face] + arcs.unit_work[face] * arcs.quantity[arc] if arcs.restocks[arc] else 0.0


@kernel
def backward(arcs: Arcs, price: Floats) -> tuple[Floats, Floats]:
    """The least priced cost onward from each state, and from each arc."""
    value, arc_value = np.empty(len(arcs.node)), np.empty(len(arcs.cost))
    for state in range(len(arcs.node) - 1, -1, -1):
        best, charge, face = np.inf, price[arcs.node[state]], arcs.face[state]
        for arc in range(arcs.first_arc[state], arcs.first_arc[state + 1]):
            total = arcs.cost[arc] + charge * work_of(arcs, face, arc)
            for link in range(arcs.first_link[arc], arcs.first_link[arc + 1]):
                total += value[arcs.next_state[link]]
            arc_value[arc] = total
            best = min(best, total)
        value[state] = best
    return value, arc_value


@inner_kernel
def _cheapest(first_arc: int, last_arc: int, arc_value: Floats) -> int:
    best = first_arc
    for arc in range(first_arc + 1, last_arc + 1):
        best = arc if arc_value[arc] < arc_value[best] else best
    return best


@kernel
def backward_within(arcs: Arcs, orders: Array) -> tuple[Ints, Floats]:
    """Each state's best arc and each arc's cost onward, where faces must WAIT, RESTOCK or are FREE, by node and face.

    A state that has no arc of the kind ordered takes another.
    """
    best, arc_value = np.empty(len(arcs.node), dtype=np.int64), np.empty(len(arcs.cost))
    for state in range(len(arcs.node) - 1, -1, -1):
        first, last = arcs.first_arc[state], arcs.first_arc[state + 1] - 1
        for arc in range(first, last + 1):
            arc_value[arc] = arcs.cost[arc]
            for link in range(arcs.first_link[arc], arcs.first_link[arc + 1]):
                arc_value[arc] += arc_value[best[arcs.next_state[link]]]
        order = orders[arcs.node[state], arcs.face[state]]
        if first < last and not arcs.restocks[first]:
            first, last = first + (order == RESTOCK), first if order == WAIT else last
        best[state] = _cheapest(first, last, arc_value)
    return best, arc_value


@kernel
def work_used(arcs: Arcs, arc_value: Floats, nodes: int) -> Floats:
    """At each node, when every face takes its best arcs."""
    reached, used = arcs.node == 0, np.zeros(nodes)
    for state in range(len(arcs.node)):
        if reached[state]:
            arc = _cheapest(arcs.first_arc[state], arcs.first_arc[state + 1] - 1, arc_value)
            used[arcs.node[state]] += work_of(arcs, arcs.face[state], arc)
            for link in range(arcs.first_link[arc], arcs.first_link[arc + 1]):
                reached[arcs.next_state[link]] = True
    return used


@kernel
def regrets(arcs: Arcs, value: Floats, arc_value: Floats) -> Floats:
    """How much more than its best a face pays, at least, if it uses an arc. NEVER for an arc that it cannot reach."""
    to_state, regret = np.where(arcs.node == 0, 0.0, NEVER), np.empty(len(arcs.cost))
    for state in range(len(arcs.node)):
        for arc in range(arcs.first_arc[state], arcs.first_arc[state + 1]):
            regret[arc] = to_state[state] + max(arc_value[arc] - value[state], 0.0)
            for link in range(arcs.first_link[arc], arcs.first_link[arc + 1]):
                to_state[arcs.next_state[link]] = min(to_state[arcs.next_state[link]], regret[arc])
    return regret


@kernel
def follow(arcs: Arcs, restocks: Flags) -> Flags:
    """The arcs that a plan uses, given its restocks by node and face. Of several quantities it takes the best."""
    reached, used = arcs.node == 0, np.zeros(len(arcs.cost), dtype=np.bool_)
    best, _ = backward_within(arcs, restocks.astype(np.int8))
    for state in range(len(arcs.node)):
        if reached[state]:
            arc = best[state]
            used[arc] = True
            for link in range(arcs.first_link[arc], arcs.first_link[arc + 1]):
                reached[arcs.next_state[link]] = True
    return used


@kernel
def allocate_by_node(
    arcs: Arcs, arc_value: Floats, price: Floats, rooms: Room, root: Flags, steps: int
) -> tuple[Flags, float]:
    """A feasible plan and its arcs' cost: node by node, the restocks that save most get the labour.

    A `root` that is not empty fixes the first node. Every state must have its arc for waiting.
    """
    faces = len(arcs.work)
    plan, total = np.zeros((len(price), faces), dtype=np.bool_), 0.0
    at = np.empty((len(price), faces), dtype=np.int64)
    at[0] = np.arange(faces)
    saving, work, restocking = np.empty(faces), np.empty(faces), np.empty(faces, dtype=np.int64)
    for node in range(len(price)):
        for face in range(faces):
            wait, last = arcs.first_arc[at[node, face]], arcs.first_arc[at[node, face] + 1] - 1
            restocking[face] = _cheapest(min(wait + 1, last), last, arc_value)
            work[face] = work_of(arcs, face, restocking[face])
            saving[face] = arc_value[wait] - arc_value[restocking[face]] + price[node] * work[face]
            if node == 0 and len(root):
                saving[face] = NEVER * root[face]
            if last == wait or saving[face] <= 1e-12 * abs(arc_value[wait]):
                saving[face] = 0.0
        room = Room(rooms[0][node], rooms[1][node], rooms[2][node], rooms[3][node], rooms[4][node], rooms[5][node])
        ranked, chosen = allocator.ranking(room, work, saving), np.zeros(len(saving), dtype=np.bool_)
        chosen[ranked] = allocator.choose(room, work[ranked], saving[ranked], steps)
        for face in range(faces):
            plan[node, face] = chosen[face]
            arc = restocking[face] if plan[node, face] else arcs.first_arc[at[node, face]]
            total += arcs.cost[arc]
            for link in range(arcs.first_link[arc], arcs.first_link[arc + 1]):
                at[arcs.node[arcs.next_state[link]], face] = arcs.next_state[link]
    return plan, total
