"""The stochastic program with every node bound to the same two levels per item.

Given its two levels, a face's cost and its restocks at every node are fixed. So each pair of levels is a column, and
the MILP picks one a face within each node's labour.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pickface.deciders.stochastic_program.arcs import EndValue
from pickface.deciders.stochastic_program.columns import Columns
from pickface.demand.trees.tree import ScenarioTree
from pickface.runtime import limits
from pickface.runtime.arrays import Array, Floats, Ints, spaced
from pickface.site import costs, rules
from pickface.site.faces import Stock
from pickface.site.situation import Situation
from pickface.tuning import levels as tuning

PAIRS_AT_ONCE = 1_000_000


class Candidates(NamedTuple):
    reorder_below: Ints
    fill_to: Ints
    columns: Columns


def _pairs(now: Situation, face: int, tree: ScenarioTree, usual: int, most: int) -> tuple[Ints, Ints]:
    """In order of preference among equals: the highest fill_to, then the reorder level nearest the usual one."""
    top, pack = now.faces.fill_to[face], now.faces.pack_size[face]
    deepest = min(now.stock.level[face], 0) - sum(layer.demand[:, face].max() for layer in tree.layers[:-1])
    lowest = max(deepest, -limits.UNITS) * now.faces.backlog
    side = max(int(np.sqrt(2 * most)), 4)
    reorders, fills = (spaced(low, top, side) for low in (lowest, 0))
    reorder, fill = (each.ravel() for each in np.meshgrid(np.union1d(reorders, [usual]), fills))
    kept = (reorder <= fill - pack + 1) | ((reorder == lowest) & (fill == top))
    order = np.lexsort((np.abs(reorder[kept] - usual), -fill[kept]))
    return reorder[kept][order], fill[kept][order]


def _follow(
    now: Situation, face: int, tree: ScenarioTree, end_value: EndValue | None, reorder: Ints, fill: Ints
) -> tuple[Floats, Array]:
    """Each pair's expected cost and restocks. Arrays have a row for each pair and a column for each node."""
    alone = now.faces.take(np.array([face]))
    bound = alone.filling_to(fill[:, None])
    stock = replace(now.stock.take(np.array([face])), level=np.full((len(fill), 1), now.stock.level[face]))
    cost, restocks, shifts = np.zeros(len(fill)), [], now.crew.over(0, len(tree.layers))
    for period, layer in enumerate(tree.layers):
        quantity = rules.restock_quantity(bound, stock) * (stock.level < reorder[:, None])
        quantity *= shifts[period].most_work > 0
        cost += rules.restock_cost(alone, stock, quantity) @ tree.node_probability[tree.node_period == period]
        level, demand = (stock.level + quantity)[:, layer.parent], layer.demand[:, face]
        cost += costs.total(rules.pick_costs(alone, level, demand, layer.charges)) @ layer.probability
        stock = Stock(rules.next_level(alone, level, demand))
        restocks.append(
            (quantity > 0) * alone.work_of(quantity) / alone.full_work if alone.work_varies else quantity > 0
        )
    if end_value:
        leaves = np.resize(np.arange(stock.level.shape[1]), stock.level.size)
        closing = end_value(leaves, np.full(len(leaves), face), stock.level.ravel())
        cost += closing.reshape(stock.level.shape) @ tree.layers[-1].probability
    return cost, np.hstack(restocks)


def candidates_of(now: Situation, face: int, tree: ScenarioTree, end_value: EndValue | None, usual: int) -> Candidates:
    """The cheapest pair for each pattern of restocks."""
    nodes = sum(len(layer.parent) for layer in tree.layers)
    reorder, fill = _pairs(now, face, tree, usual, tuning.PAIR_BUDGET // (nodes * len(now.faces)))
    batches = np.array_split(np.arange(len(fill)), -(-len(fill) * nodes // PAIRS_AT_ONCE))
    followed = [_follow(now, face, tree, end_value, reorder[batch], fill[batch]) for batch in batches]
    cost, restocks = (np.concatenate(parts) for parts in zip(*followed, strict=True))
    order = np.argsort(cost.round(9), kind="stable")
    patterns = np.packbits(restocks[order], axis=1) if restocks.dtype == bool else restocks[order].view(np.uint8)
    kept = order[np.sort(np.unique(patterns.view(f"V{patterns.shape[1]}"), return_index=True)[1])]
    return Candidates(reorder[kept], fill[kept], Columns(cost[kept], restocks[kept]))
