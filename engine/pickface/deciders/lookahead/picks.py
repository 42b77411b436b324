"""The rules for a period's picks, as the table of outcomes: what they cost, and the level that they leave.

The picks' cost c(y, d) of docs/methods.md is split so that no table depends on both the level y and the demand d:

    all demand, as if picked from the face     in the draws' own cost, see `draws.py`
    what is short, at what it costs beyond that     by the position y - d
    what was already owed                      by y
    holding                                    by the next level

The grid's fields are columns here. With `optimistic`, every rounding goes in the face's favour, as a bound needs.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from pickface.deciders.lookahead.grid import Grid
from pickface.mdp.tables import DEEPER, LISTED, LOWEST, Draws, Outcomes
from pickface.runtime.arrays import Floats
from pickface.site import costs, rules

FAR_OFF = 5  # No count is wrong by more sds.


class UnitCosts(NamedTuple):
    picked: Floats
    short: Floats
    left: Floats


def unit_costs(rates: costs.Rates) -> UnitCosts:
    return UnitCosts(*(costs.total(costs.of_units(rates, *unit)) for unit in ((1, 0, 0), (0, 1, 0), (0, 0, 1))))


def pick_tables(grid: Grid, width: int, draws: Draws, charges: Floats, count_sd: Floats, optimistic: bool) -> Outcomes:
    """`charges` is by kind of period: whether it charges what is owed, and whether it charges holding.

    With a count's error the cells are those of the booked level, and the kinds must be those of the draws.
    """
    unit, depth = unit_costs(grid.faces.rates), int(draws.length.max())
    beyond, slack = unit.short - unit.picked, (grid.step - 1) * optimistic
    owing, holding = charges.T[:, :, None]
    # Nothing is short at the higher positions.
    lacking = depth + int(np.max(grid.below + np.minimum(np.ceil(FAR_OFF * count_sd / grid.step), width))) + 1
    position = grid.level_of(np.arange(-depth, min(lacking - depth, width), dtype=np.float64))
    short, position_cost = (
        _shortfall(-slack * (beyond > 0) - position, count_sd),
        np.zeros((len(beyond), depth + width)),
    )
    position_cost[:, :lacking] = beyond * short
    opening, closing = np.zeros((2, len(beyond), len(charges), width))
    if unit.left.any():
        closing += holding * (unit.left * np.maximum(grid.level_of(np.arange(float(width))), 0.0))[:, None]
    if grid.faces.backlog or count_sd.any():  # A position counts what lacks before the demand as new demand.
        opening -= position_cost[:, None, depth:]
    if grid.faces.backlog:
        owed = _shortfall(-slack - position[:, depth:], count_sd)
        opening[:, :, : lacking - depth] += owing * (unit.short * owed)[:, None]
    elif count_sd.any():
        opening[:, :, 0] += beyond * _found_at_zero(draws, short[:, : depth + 1] + position[:, : depth + 1])
    if not grid.faces.emergency_fill.any():
        beneath = DEEPER if grid.faces.backlog else LOWEST
        return Outcomes(depth, opening, position_cost, closing, beneath, np.zeros((len(beyond), 0), dtype=np.uint32))
    refilled, short = grid.faces.emergency_fill > 0, short[:, :depth]
    brought = rules.brought_in_emergencies(grid.faces, short)
    position_cost[:, :depth] = beyond * np.where(refilled, brought, short)
    left = (
        np.where(slack > 0, grid.cells, np.minimum(np.rint((brought - short) / grid.step), grid.cells - 1)) * refilled
    )
    return Outcomes(depth, opening, position_cost, closing, LISTED, left.astype(np.uint32))


def _shortfall(booked: Floats, count_sd: Floats) -> Floats:
    """The units that truly lack, if so many do by the books. A count's error is normal, in whole units."""
    if not count_sd.any():
        return np.maximum(booked, 0.0)
    sd = np.maximum(count_sd, 1e-6)
    lacking, score = np.maximum(booked, 0.0), np.abs(booked / sd)
    near = score < FAR_OFF
    sd, score = np.broadcast_to(sd, near.shape)[near], score[near]
    density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi) * np.maximum(1 - 1 / (24 * sd**2), 0)  # Less, for rounding.
    lacking[near] += sd * np.maximum(density - score * special.ndtr(-score), 0)
    return lacking


def _found_at_zero(draws: Draws, left: Floats) -> Floats:
    """By face and kind: the demand that a count's error would cover at a booked level of zero.

    But books that stay at zero while demand goes on mean an empty face. `left` is the true stock to expect at each
    position up to zero.
    """
    face, found = np.arange(len(left))[:, None, None], left[:, -1, None, None] * np.ones(draws.length.shape)
    for draw in range(min(np.count_nonzero(left.max(axis=0) > 1e-6), left.shape[1] - 1)):
        chance = draws.chances[draws.first + np.minimum(draw, draws.length - 1)] * (draw < draws.length)
        found -= chance * left[face, -1 - draw]
    return found.mean(axis=2)
