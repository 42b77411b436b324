"""The thesis's heuristic: fill up, and restock wherever that costs less within the day than not restocking."""

import numpy as np

from pickface.runtime.arrays import Flags, Ints
from pickface.site import costs, rules
from pickface.site.faces import Stock
from pickface.site.situation import Situation
from pickface.timeline import DAILY


def heuristic_reorder_below(now: Situation) -> Ints:
    """The lowest level at which a restock costs more than none, within an average open day.

    It is found by bisection: the shortage that a restock prevents only falls as the level rises.
    """
    faces, periods = now.faces, now.demand.along(now.timeline.by_day).typical_periods()

    def pays(level: Ints) -> Flags:
        quantity = rules.restock_quantity(faces, Stock(level))
        saved = sum(
            share * sign * costs.total(rules.expected_pick_costs(faces, after, demand, DAILY))
            for share, demand in periods
            for sign, after in ((1, level), (-1, level + quantity))
        )
        return (quantity > 0) & (saved >= rules.restock_cost(faces, Stock(level), quantity) - 1e-12)

    # Under a backlog, a restock pays once enough is owed.
    owed = np.ceil(
        (faces.rates.restock + (faces.rates.handling + faces.rates.holding) * faces.fill_to)
        / np.maximum(faces.rates.bulk_pick, 1e-6)
    )
    low = -np.minimum(owed + faces.pack_size, 10**9).astype(np.int64) * faces.backlog
    high = np.maximum(faces.fill_to - faces.pack_size + 1, low)
    while np.any(low < high):
        middle = (low + high) // 2
        paying = pays(middle) & (low < high)
        low, high = np.where(paying, middle + 1, low), np.where(paying, high, middle)
    return low
