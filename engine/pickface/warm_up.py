"""Compiling the kernels, or loading them from their cache, before anyone waits for an answer."""

import numpy as np

from pickface.deadline import Deadline
from pickface.deciders.stochastic_program.arcs import list_arcs
from pickface.deciders.stochastic_program.pricing import arcs_in_doubt, find_prices
from pickface.deciders.stochastic_program.program import Program
from pickface.scenarios.sampling import sample_tree
from pickface.schema.warehouse import Warehouse
from pickface.site import read_site


def warm_up() -> None:
    """Call this before forking too: what a child process compiles is lost with it."""
    demands = [{"kind": "poisson", "mean": 3}, {"kind": "uniform", "low": 1, "high": 5}]
    items = [{"sku": str(row), "on_hand": 0, "capacity": 5, "demand": demand} for row, demand in enumerate(demands * 2)]
    warehouse = Warehouse.model_validate({"items": items, "labour": {"staff": 1, "restocks_per_worker": 1}})
    morning = read_site(warehouse, None).morning
    morning.saving_today(morning.quantity)
    tree = sample_tree(morning, [2, 2], "random", np.random.default_rng(0))
    program = Program(list_arcs(morning.faces, morning.stock, tree), tree, morning.crew.over(0, 2))
    priced = find_prices(program, 0.0, Deadline(600))
    arcs_in_doubt(program, priced)
    program.cost(priced.restocks)
