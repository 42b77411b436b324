"""How many flex workers a day's first wave hires, who then work in all its waves."""

import math

import numpy as np

from pickface.deciders.lookahead.prices import Prices, PriceSearch
from pickface.runtime.arrays import Floats
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning


def hires_for_the_day(now: Situation) -> bool:
    return now.timeline.in_waves and now.shift.max_flex > 0


def flex_wanted(search: PriceSearch, prices: Prices) -> Floats:
    """By period, the flex workers whom the faces would keep busy on its day at these prices, parts of one included."""
    supply, horizon = search.supply, search.horizon(prices)
    beyond = search.used_by_sample(horizon) + prices.error - supply.staff
    asked, offered = (supply.by_day(prices.price * slots) for slots in (beyond, supply.worker))
    may_pay = supply.flex_margin(prices.price) > -2 * horizon.noise
    return (np.maximum(asked, 0) / np.where(may_pay & (offered > 0), offered, np.inf))[:, 0]


def hire(search: PriceSearch, prices: Prices) -> tuple[int, PriceSearch, Prices]:
    """The number to hire, and the search and the prices that go with it.

    The prices call for a part of a worker. The whole numbers around it each get prices of their own, and are compared
    by their duals.
    """
    outlook, now = search.outlook, search.outlook.now
    wanted, tried = min(flex_wanted(search, prices)[0], now.shift.max_flex), {}
    for flex in sorted({math.floor(wanted), math.ceil(wanted)}):
        other = PriceSearch(outlook.hiring(flex), search.deadline)
        dual, found = other.refined(search.horizon(prices), prices, tuning.HIRING_STEPS * bool(wanted))
        tried[flex] = dual + flex * now.shift.flex_cost, other, found
    best = min(tried, key=lambda flex: tried[flex][0])
    return best, *tried[best][1:]
