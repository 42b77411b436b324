"""The thesis's heuristic: fill up, and restock wherever that costs less within the day than not restocking."""

import numpy as np
from scipy import special

from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.site import costs, rules
from pickface.site.faces import Stock
from pickface.site.situation import Situation
from pickface.timeline import DAILY

ERRORS = 15  # The errors of a level that are tried, where it is unsure.


def heuristic_reorder_below(now: Situation, wanted: Flags | bool = True) -> Ints:
    """The lowest level at which a restock costs more than none, within an average open day.

    It is found by bisection: the shortage that a restock prevents only falls as the level rises. Faces that are not
    wanted get any level.
    """
    faces, periods = now.faces, now.demand.along(now.timeline.by_day).typical_periods()

    lasting = faces.count_sd.any() or faces.unseen
    errors = special.ndtri((np.arange(ERRORS) + 0.5) / ERRORS) if lasting else np.zeros(1)

    def gain(rows: Ints, level: Ints) -> Floats:
        some = faces.take(rows)
        quantity = rules.restock_quantity(some, Stock(level))
        saved = sum(
            share * sign * costs.total(rules.expected_pick_costs(some, after, demand, DAILY, rows))
            for share, demand in periods
            for sign, after in ((1, level), (-1, level + quantity))
        )
        return saved * (1 - some.late) - rules.restock_cost(some, Stock(level), quantity)

    def pays(rows: Ints, level: Ints) -> Flags:
        some = faces.take(rows)
        since_count = np.maximum(some.fill_to - level, 0) * (1 + now.demand.own.dispersion[rows]) if faces.unseen else 0
        true = (level + np.rint(errors[:, None] * np.sqrt(some.count_sd**2 + since_count)).astype(np.int64)).ravel()
        gains = gain(np.tile(rows, len(errors)), true if faces.backlog else np.maximum(true, 0))
        return (rules.restock_quantity(some, Stock(level)) > 0) & (gains.reshape(len(errors), -1).sum(axis=0) >= -1e-12)

    # Under a backlog, a restock pays once enough is owed.
    owed = np.ceil(
        (faces.rates.restock + (faces.rates.handling + faces.rates.holding) * faces.fill_to)
        / np.maximum(faces.rates.bulk_pick * (1 - faces.late), 1e-6)
    )
    low = -np.minimum(owed + faces.pack_size, 10**9).astype(np.int64) * faces.backlog
    high = np.maximum(faces.fill_to - faces.pack_size + 1, low)
    while len(rows := np.flatnonzero((low < high) & wanted)):
        middle = (low[rows] + high[rows]) // 2
        paying = pays(rows, middle)
        low[rows[paying]], high[rows[~paying]] = middle[paying] + 1, middle[~paying]
    return low
