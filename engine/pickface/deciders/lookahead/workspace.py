"""What the plan's dynamic program is given, and the tables that it keeps for one face."""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.end_value import EndValue
from pickface.deciders.lookahead.grid import IMPOSSIBLE, SPARE
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import kernel
from pickface.site import count_error

FULL = -1


class Horizon(NamedTuple):
    kind: Ints  # By period.
    phase: Ints  # By period.
    known: bool  # Whether each period's orders are known before its restocks.
    grouping: float  # Then neighbouring demands are taken as one, until they have this chance together.
    longest: Floats  # By period: the slots of the longest restock that the crew could do.
    price: Floats  # Of a slot, by period and price state.
    noise: float  # A price is taken to vary evenly by this much to either side.
    blocked: float  # The chance that a face gets no slot at any price.
    end: EndValue
    end_price: float  # Of a slot after the last period.


class Workspace(NamedTuple):
    """The tables of one face after another. Past a face's cells they hold what earlier ones left."""

    terms: Ints  # By kind of period and state: how many chances there are.
    chances: Floats  # By kind, state and demand.
    backwards: Floats  # The same, the largest demand first.
    picking: Floats  # By kind, state and cell: the cost of the picks,
    lacking: Floats  # and the units of new demand that are short.
    target: Ints  # By cell: the cell that a full restock leads to,
    past: Floats  # how far past it,
    restocking: Floats  # its cost,
    slots: Floats  # and its labour.
    value: Floats  # By state and cell: at the start of a period.
    ahead: Floats  # By the next period's state and cell: of the level after the restocks.
    filled: Floats  # The same by this period's state.
    later: Floats  # Where restocks may be late: `value` of the next period, padded.
    padded: Floats
    errors: Floats  # The chances of a count's errors.
    shares: Floats  # By period, state and cell: the chance of a restock.
    # These are empty unless some face fills partly.
    stops: Ints  # By period, state and cell: the cell at which a restock stops, or FULL.
    least: Floats  # By cell: the least value of that cell and of those whole packs above it.
    least_at: Ints
    # These are empty unless orders are known. They then stand in for `shares`; see `known_orders.py`.
    closing: Floats  # By period, state, and level less demand.
    charge: Floats  # By cell, as are the others: of a restock, with its labour.
    gain: Floats
    owing: Floats  # What a backlog adds to `closing`,
    owed_too: Floats  # and the two together.


@kernel
def workspace(cells: int, partly: bool, known: bool, kinds: int, states: int, periods: int) -> Workspace:
    """It keeps the choices of this many periods. Given the grid, threads would contend for its reference counts."""
    cells += SPARE
    by_kind, by_state = np.zeros((4, kinds, states, cells)), np.zeros((3, states, cells))
    by_cell, of_choices, of_closings = np.zeros((4, cells * known)), 1 if known else periods, periods * known
    return Workspace(
        terms=np.zeros((kinds, states), dtype=np.int64),
        chances=by_kind[0],
        backwards=by_kind[1],
        picking=by_kind[2],
        lacking=by_kind[3],
        target=np.zeros(cells, dtype=np.int64),
        past=np.zeros(cells),
        restocking=np.full(cells, IMPOSSIBLE),
        slots=np.zeros(cells),
        value=by_state[0],
        ahead=by_state[1],
        filled=by_state[min(states, 2)],
        later=np.zeros((states, 2 * cells)),
        padded=np.zeros(2 * cells),
        errors=np.zeros(count_error.MOST_ERRORS),
        shares=np.zeros((of_choices, states, cells)),
        stops=np.empty((of_choices * partly, states, cells), dtype=np.int64),
        least=np.empty(cells * partly),
        least_at=np.empty(cells * partly, dtype=np.int64),
        closing=np.zeros((of_closings, states, 2 * cells)),
        charge=by_cell[0],
        gain=by_cell[1],
        owing=by_cell[2],
        owed_too=by_cell[3],
    )
