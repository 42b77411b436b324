"""Choosing the prices and the grid at which `proof.py` gives a high floor. Any prices give a valid one."""

from collections.abc import Iterable

import numpy as np

from pickface.deciders.lookahead.model import SiteModel
from pickface.deciders.lookahead.outlook import Outlook
from pickface.deciders.lookahead.prices import Prices, PriceSearch
from pickface.deciders.lookahead.proof import floor_at
from pickface.runtime.deadline import Deadline
from pickface.site.crews import Parts
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning


def bound_beside(outlook: Outlook, search: PriceSearch, plan: Prices) -> float | None:
    """The bound over a plan's own horizon. None where the demand model admits none."""
    model, now = outlook.model, outlook.now
    if not model.chains.exact:
        return None
    finer = search.few and model.grid.step.max() > 1 and not search.deadline.passed
    if finer or model.trimmed:
        model = model.on_another_grid(now, tuning.BOUND_EFFORT if finer else tuning.SEARCH_EFFORT)
    return floor_at(search.for_bound(plan), model, now)


def bound_over(first: Situation, periods: int, starts: Iterable[Situation], deadline: Deadline) -> float | None:
    """The mean bound from these starts, at prices found for the first. None where the demand model admits none."""
    parts, found = Parts(first), []
    for part, share in zip(parts.of(first), parts.deadlines(deadline), strict=True):
        coarse = Outlook(SiteModel(part, range(periods), tuning.SEARCH_EFFORT), part, periods)
        if not coarse.model.chains.exact:
            return None
        search = PriceSearch(coarse, share)
        prices = search.find(search.one_price(planning=False), tuning.RUN_BOUND_STEPS)
        prices = search.find(prices, tuning.RUN_BOUND_STEPS[-1:])
        found.append((prices.price, coarse.model.on_another_grid(part, tuning.RUN_BOUND_EFFORT)))
    floors = [sum(floor_at(*each, part) for each, part in zip(found, parts.of(start), strict=True)) for start in starts]
    return float(np.mean(floors)) + parts.idle_wages(first, periods)
