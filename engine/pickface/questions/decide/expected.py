"""What a plan expects at each item, to be set against what then happens."""

from typing import NamedTuple

import numpy as np

from pickface.reader.site import Site
from pickface.runtime.arrays import Floats, spaced
from pickface.schema.decide import DecideResult
from pickface.site import costs

RANGE = 0.1, 0.9  # The quantiles between which a day's demand is expected.
ITEMS_WITH_A_RANGE = 2_000  # Quantiles are slow, and a sample shows as well how often they hold.


class Expected(NamedTuple):
    """By item, in units. The first three are of the period in hand, and the range is of its whole day."""

    restock_cost: Floats  # With its share of the travel.
    pick_cost: Floats
    units_short: Floats
    low: Floats  # NaN, like the next two, for an item without a range.
    high: Floats
    chance_within: Floats  # Above that between the quantiles, since demand comes in whole units.


def expected_of(site: Site, plan: DecideResult) -> Expected:
    now, steps, row_of = site.now, site.items.steps, {sku: row for row, sku in enumerate(site.skus)}
    quantity, travel = np.zeros(len(steps), dtype=np.int64), np.zeros(len(steps))
    for task in plan.restocks:
        quantity[row_of[task.sku]] += round(task.quantity * steps[row_of[task.sku]])
        travel[row_of[task.sku]] += (task.travel_minutes or 0) * now.travel.cost_per_minute if now.travel else 0
    short = now.projection(quantity).units_short(now.period_demand) / steps
    return Expected(now.restocking(quantity) + travel, costs.total(now.picking(quantity)), short, *_ranges(site))


def _ranges(site: Site) -> Floats:
    """Of the forecast alone, whatever orders are known."""
    model, steps = site.now.demand.along(site.now.timeline.by_day), site.items.steps
    day, rows = model.on(0, model.memory), spaced(0, len(steps) - 1, ITEMS_WITH_A_RANGE)
    rows = rows[day.mean[rows] > 0]
    low, high = (day.quantile(rows, np.full(len(rows), share)) for share in RANGE)
    below = np.where(low > 0, day.cdf(rows, np.maximum(low - 1, 0)), 0)
    found = np.full((3, len(steps)), np.nan)
    found[:, rows] = low / steps[rows], high / steps[rows], day.cdf(rows, high) - below
    return found
