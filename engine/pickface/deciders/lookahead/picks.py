"""The rules for a period's picks, as the table of outcomes: what they cost, and the level that they leave.

The picks' cost c(y, d) of docs/methods.md is split so that no table depends on both the level y and the demand d:

- all demand, as if it were picked from the face, which is in the draws' own cost (see `draws.py`);
- what the units short cost beyond that, by the position y - d;
- what was already owed, by y;
- holding, by the next level.

The grid's fields are columns here. With `optimistic`, every rounding goes in the face's favour, as a bound needs.
"""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.count_errors import FAR_OFF, found_at_zero, true_shortfall
from pickface.deciders.lookahead.grid import Grid
from pickface.mdp.tables import DEEPER, LISTED, LOWEST, Draws, Outcomes
from pickface.runtime.arrays import Floats, Ints
from pickface.site import costs, rules


class UnitCosts(NamedTuple):
    picked: Floats
    short: Floats
    left: Floats


def unit_costs(rates: costs.Rates) -> UnitCosts:
    return UnitCosts(*(costs.total(costs.of_units(rates, *unit)) for unit in ((1, 0, 0), (0, 1, 0), (0, 0, 1))))


def pick_tables(grid: Grid, width: int, draws: Draws, charges: Floats, count_sd: Floats, optimistic: bool) -> Outcomes:
    """`charges` is by kind of period: whether it charges what is owed, and whether it charges holding.

    With a count's error, those kinds must be the draws' kinds.
    """
    faces, unit, depth = grid.faces, unit_costs(grid.faces.rates), int(draws.length.max())
    charges_backlog, charges_holding = charges.T[:, :, None]
    extra = unit.short - unit.picked  # For a unit that is short.
    slack = (grid.step - 1) * optimistic  # A cell's levels lie up to this much above its own.
    position_cost, (opening, closing) = (
        np.zeros((len(extra), depth + width)),
        np.zeros((2, len(extra), len(charges), width)),
    )

    # Only at the positions below `low_cells` can anything be short.
    low_cells = min(int(np.max(grid.below + np.ceil(FAR_OFF * count_sd / grid.step))) + 1, width)
    position = grid.level_of(np.arange(-depth, low_cells, dtype=np.float64))
    short = true_shortfall(-slack * (extra > 0) - position, count_sd)
    position_cost[:, : depth + low_cells] = extra * short

    if faces.backlog or count_sd.any():  # A position takes what already lacked for new demand, so take that off.
        opening -= position_cost[:, None, depth:]
    if faces.backlog:
        owed = true_shortfall(-slack - position[:, depth:], count_sd)
        opening[:, :, :low_cells] += charges_backlog * (unit.short * owed)[:, None]
    elif count_sd.any():
        opening[:, :, 0] += extra * found_at_zero(draws, short[:, : depth + 1] + position[:, : depth + 1])
    if unit.left.any():
        closing += charges_holding * (unit.left * np.maximum(grid.level_of(np.arange(float(width))), 0.0))[:, None]

    beneath = DEEPER if faces.backlog else LOWEST
    leads_to: Floats = np.zeros((len(extra), 0))
    if faces.emergency_fill.any():
        beneath, (charged, leads_to) = LISTED, _after_emergencies(grid, short[:, :depth], slack)
        position_cost[:, :depth] = extra * charged
    return Outcomes(depth, opening[:, :, None], position_cost, closing, beneath, leads_to.astype(np.uint32))


def _after_emergencies(grid: Grid, short: Floats, slack: Ints) -> tuple[Floats, Floats]:
    """The units that are charged as short, and the cell that is left. Where `slack` hides that, it is the best one."""
    refilled, brought = grid.faces.emergency_fill > 0, rules.brought_in_emergencies(grid.faces, short)
    nearest = np.minimum(np.rint((brought - short) / grid.step), grid.cells - 1)
    return np.where(refilled, brought, short), np.where(slack > 0, grid.cells, nearest) * refilled
