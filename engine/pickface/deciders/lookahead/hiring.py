"""How many flex workers a day's first wave hires, who then work in all its waves.

A worker is worth the waves' prices together. These call for a part of a worker, so the whole numbers on either side
each get prices of their own, and the cheaper is hired.
"""

import math

import numpy as np

from pickface.deciders.lookahead.outlook import Outlook
from pickface.lagrangian.prices import Prices, PriceSearch, Terms
from pickface.runtime.arrays import Floats
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning


def hires_for_the_day(now: Situation) -> bool:
    return now.timeline.in_waves and now.shift.max_flex > 0


def flex_wanted(search: PriceSearch, prices: Prices) -> Floats:
    """By period, the flex workers whom the faces would keep busy on its day at these prices, parts of one included."""
    supply, terms = search.supply, search.terms(prices)
    beyond = search.used_by_sample(terms) + prices.error - supply.staff
    asked, offered = (supply.by_day(prices.price * slots) for slots in (beyond, supply.worker))
    may_pay = supply.flex_margin(prices.price) > -2 * terms.noise
    return (np.maximum(asked, 0) / np.where(may_pay & (offered > 0), offered, np.inf))[:, 0]


def hire(outlook: Outlook, search: PriceSearch, prices: Prices) -> tuple[int, Outlook, Terms, Prices]:
    """The number to hire, and the outlook, the terms and the prices that go with it.

    The prices call for a part of a worker. The whole numbers around it each get prices of their own, and are compared
    by their duals.
    """
    if not hires_for_the_day(now := outlook.now):
        return 0, outlook, search.terms(prices), prices
    wanted, tried = min(flex_wanted(search, prices)[0], now.shift.max_flex), {}
    for flex in sorted({math.floor(wanted), math.ceil(wanted)}):
        other = PriceSearch(staffed := outlook.hiring(flex), search.deadline)
        dual, found = other.refined(search.terms(prices), prices, tuning.HIRING_STEPS * bool(wanted))
        tried[flex] = dual + flex * now.shift.flex_cost, staffed, other.terms(found), found
    best = min(tried, key=lambda flex: tried[flex][0])
    return best, *tried[best][1:]
