"""`auto` beside the exact optimum of the thesis's two small cases: `python -m benchmarks.small_cases`.

Both costs are exact: `auto` is asked afresh for its plan in every state that it comes to, and that policy's Markov
chain is solved. It is asked with and without its joint program, which only sites of a few small faces get.
"""

from dataclasses import replace
from unittest import mock

import numpy as np

from pickface.deciders.by_crew import for_all_crews
from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.demand.model import Memory
from pickface.reader.site import read_site
from pickface.runtime.deadline import Deadline
from pickface.schema.warehouse import Warehouse
from pickface.site.faces import Stock
from pickface.tuning import lookahead as tuning
from pickface_service.examples.sites import staff_site, two_customer_site
from tests.exact import Process


def plan_of_auto(first):
    lookaheads = []

    def build(_):
        lookaheads.append(LookaheadDecider(None, explaining=False))
        return lookaheads[-1]

    decider = for_all_crews(first, build)

    def plan(levels, gaps):
        memory = Memory(first.memory.last_demand, np.array(gaps, dtype=np.int64))
        now = replace(first, stock=Stock(np.array(levels)), memory=memory)
        for each in lookaheads:
            each.prices = None
        return decider.decide(now, Deadline(600), np.random.default_rng(0)).quantity

    return plan


def situation_of(warehouse):
    return read_site(Warehouse.model_validate(warehouse), None).now


def by_prices_alone():
    """Within this, a site of any size gets the method that a large one does."""
    return mock.patch.object(tuning, "MOST_JOINT_FACES", 0)


if __name__ == "__main__":
    for name, site in [("Two customers", two_customer_site()), ("Staff", staff_site())]:
        process, now = Process(site), situation_of(site)
        best, ours = process.cost_per_day(), process.cost_per_day(plan_of_auto(now))
        with by_prices_alone():
            priced = process.cost_per_day(plan_of_auto(now))
        best, ours, priced = (cost - now.shift.employment() for cost in (best, ours, priced))
        print(
            f"{name}, a day without staff wages: optimum {best:.4f}; by prices alone {priced:.4f} "
            f"({priced / best - 1:+.2%}); auto {ours:.4f} ({ours / best - 1:+.2%})"
        )
