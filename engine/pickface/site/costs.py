"""What a period costs at a face. Every plan, bound and simulation is charged by these formulas and no others.

The methods rely on their form: a restock's cost is a fixed sum and `handling` on the level before and after it, and the
picks' costs are linear in the units. `tests/engine/site/test_costs.py` holds them to that.
"""

from typing import Any, NamedTuple

import numpy as np

from pickface.runtime.compiling import formula
from pickface.timeline import DailyCharges

# An array in Python, and a single number in a kernel.
Amount = Any


class Rates(NamedTuple):
    """A restock's fixed cost, and the costs of a unit."""

    restock: Amount
    bulk_pick: Amount
    handling: Amount
    direct_pick: Amount
    holding: Amount


class PickCosts(NamedTuple):
    direct_pick: Amount
    bulk_pick: Amount
    holding: Amount


class Spent(NamedTuple):
    """A site's costs by kind."""

    employment: float
    restock: float
    direct_pick: float
    bulk_pick: float
    holding: float
    travel: float


@formula
def rates_of(rates: Rates, faces: Amount) -> Rates:
    return Rates(rates[0][faces], rates[1][faces], rates[2][faces], rates[3][faces], rates[4][faces])


@formula
def handling(rates: Rates, level: Amount) -> Amount:
    return rates.handling * np.maximum(level, 0)


@formula
def restocking(rates: Rates, before: Amount, after: Amount) -> Amount:
    """The fixed cost, and handling: the old stock comes out, then it goes back in front of the new."""
    return rates.restock + handling(rates, before) + handling(rates, after)


@formula
def of_units(rates: Rates, picked: Amount, short: Amount, left: Amount) -> PickCosts:
    """For the units picked from the face, short, and left on it. An estimate that falls below zero counts as none."""
    return PickCosts(
        rates.direct_pick * np.maximum(picked, 0),
        rates.bulk_pick * np.maximum(short, 0),
        rates.holding * np.maximum(left, 0),
    )


@formula
def picking(rates: Rates, level: Amount, demand: Amount, shortfall: Amount, charges: DailyCharges) -> PickCosts:
    """At a face that holds `level` after the restocks, and lacks `shortfall` of the new demand.

    All three costs are linear in the demand and the shortfall, so means give mean costs.
    """
    picked = np.maximum(demand - shortfall, 0)
    return of_units(
        rates, picked, shortfall + charges.backlog * np.maximum(0 - level, 0), charges.holding * (level - picked)
    )


def late_picking(
    rates: Rates, without: PickCosts, on_time: PickCosts, moved: Amount, charges: DailyCharges, backlog: bool
) -> PickCosts:
    """Where a restock lands after the picks, from their costs without it and with it. It is there for the night."""
    return without._replace(
        holding=on_time.holding if backlog else without.holding + rates.holding * charges.holding * moved
    )


@formula
def lateness(rates: Rates, short: Amount, owed: Amount, charges: DailyCharges, backlog: bool) -> Amount:
    """What that adds, if it leaves so many more units of new demand short, and so many more of the old owed."""
    kept = rates.holding * charges.holding * (1 - backlog)
    return (rates.bulk_pick - rates.direct_pick + kept) * short + rates.bulk_pick * charges.backlog * owed


@formula
def total(costs: PickCosts) -> Amount:
    return costs.direct_pick + costs.bulk_pick + costs.holding
