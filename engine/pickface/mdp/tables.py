"""What the passes are given. Each row of the tables is a process of its own.

A process is in a `cell`, which its moves can raise, and in a `state` of a Markov chain that it cannot influence.
A period goes like this:

1. It makes the move that its cell offers, or waits.
2. The chain goes to its next state. That state gives the chances of the `draw`, a whole number of cells.
3. The draw is taken off the cell. What remains is the `position`, which can lie below the lowest cell.
4. The position leads to the next period's cell.

So the equations' next state is drawn before d. Their cost c(y, d) is the sum of the draws' and the outcomes' costs.
Tables are `width_for` their row with the most cells. Periods of one `kind` share their entries.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickface.runtime import lanes
from pickface.runtime.arrays import Flags, Floats, Ints

# Unsigned, which spares the kernels a test for a negative index.
Indices = NDArray[np.uint32]
IMPOSSIBLE = 1e200  # As the cost of a move.


def width_for(cells: Ints) -> int:
    """The passes run a few places past a row's cells. Moves must be impossible there, and all else finite."""
    return int(cells.max()) + lanes.WIDTH


class Chain(NamedTuple):
    transitions: Floats  # By phase. Square matrices lie end to end, each by state and next state.
    first: Ints  # By row: where its matrix begins.
    price_column: Ints  # By row and state: the column of `Periods.price` that holds there.


class Draws(NamedTuple):
    """The chances of drawing 0, 1, 2, ... cells. All but `chances` are by row, kind and next state."""

    chances: Floats  # The lists, end to end.
    first: Ints
    length: Ints
    cost: Floats  # What the period costs whatever the cell.


# Where a position below cell 0 leads. Any other leads to its own cell.
LOWEST = 0  # To cell 0.
DEEPER = 1  # To cell 0 too, but its value goes on rising as it does from cell 1 to cell 0.
LISTED = 2  # To the cell in `leads_to`. No move may then be delayed.


class Outcomes(NamedTuple):
    """What a period costs apart from the move, and where it ends. Tables by position begin `depth` below cell 0."""

    depth: int  # At least the length of the longest list of draws.
    opening_cost: Floats  # By row, kind, state and the cell after the move. One state may stand for all.
    position_cost: Floats  # By row and position.
    closing_cost: Floats  # By row, kind and the next period's cell.
    beneath: int  # One of the three above.
    # By row and position below cell 0: the next cell. An entry past the row's last cell means whichever cell is
    # cheapest, which only a coarse row of optimistic tables may say.
    leads_to: Indices


class Moves(NamedTuple):
    """Each cell's move leads to a `node`: a cell, or one of the nodes after the cells, where there is a choice."""

    target: Indices  # By row and cell.
    past: Floats  # The same. A move that ends between two cells ends this far past its target.
    cost: Floats  # By row, kind and cell.
    use: Floats  # The same: of the resource that has a price.


class Choices(NamedTuple):
    """Arcs from the nodes of choice to other nodes. A node's arcs lie together, after those of the nodes they reach."""

    source: Indices  # By arc.
    first: Ints  # By row: the arcs before this one are not its own.
    target: Indices  # By row and arc, as are the next two.
    cost: Floats
    use: Floats


class Tables(NamedTuple):
    cells: Ints  # By row, as are the next three.
    coarse: Flags  # Whether a cell stands for several real levels.
    delay: Floats  # The chance that a move takes effect only after the draw.
    noise_scale: Floats  # Its multiple of `Periods.noise`.
    # For a lower bound. Where the tables leave the next cell open, the process gets the best one: a coarse row's draw
    # may be one cell larger, a delayed move that is coarse or has a choice may end anywhere, and nothing below the
    # cells is dearer than cell 0.
    optimistic: bool
    chain: Chain
    draws: Draws
    outcomes: Outcomes
    moves: Moves
    choices: Choices


def plain_tables(cells: Ints, draws: Draws, outcomes: Outcomes) -> Tables:
    """For rows with one state and no moves. Use `_replace` to add what they do have."""
    rows, zeros, none = len(cells), np.zeros(len(cells), dtype=np.int64), np.zeros((len(cells), 0))
    chain = Chain(np.ones((1, 1)), zeros, zeros.reshape(rows, 1))
    moves = Moves(none.astype(np.uint32), none, none.reshape(rows, 1, 0), none.reshape(rows, 1, 0))
    return Tables(
        cells, zeros > 0, np.zeros(rows), np.ones(rows), False, chain, draws, outcomes, moves, no_choices(rows)
    )


def no_choices(rows: int) -> Choices:
    none = np.zeros((rows, 0))
    return Choices(np.zeros(0, np.uint32), np.zeros(rows, dtype=np.int64), none.astype(np.uint32), none, none)


class Periods(NamedTuple):
    phase: Ints  # By period, as are the next five: the chain's.
    draw_kind: Ints
    outcome_kind: Ints
    move_kind: Ints
    charged: Flags  # Whether the outcomes' costs count.
    most_use: Floats  # A move that uses more is not possible. Where it is negative, none is.
    first_use: float  # The same for the move of a `Start`.
    price: Floats  # Of a unit of use, by period and column.
    noise: float  # A move's cost varies evenly by this much to either side, and is seen before the choice. Above 0.
    available: float  # The chance that a move can be made at all. In the equations it is 1, and the noise next to 0.
    informed: bool  # Whether the next state and the draw are seen before the move is chosen. Opening costs
    # must then be the same in all states.


_FIRST = np.zeros(1, dtype=np.int64)
# In which no move is made.
ONE_PERIOD = Periods(
    phase=_FIRST,
    draw_kind=_FIRST,
    outcome_kind=_FIRST,
    move_kind=_FIRST,
    charged=np.ones(1, dtype=bool),
    most_use=-np.ones(1),
    first_use=0.0,
    price=np.zeros((1, 1)),
    noise=1.0,
    available=1.0,
    informed=False,
)


_EMPTY, _NO_ROWS = np.zeros(0), np.zeros((0, 0))


class Start(NamedTuple):
    """The first period's move, from a place that may lie between the cells and may not be known for sure.

    It stands in for that period's own moves. Of its options the first is the largest.
    """

    chance: Floats  # By row and state.
    place: Floats  # By row: the one to expect, by which the option is chosen.
    rise: Floats  # By row and option, as are the next two. In cells.
    cost: Floats
    use: Floats
    # The places that each row may be in, end to end. The first option raises each by its own amount, and the others
    # by no more than that.
    first_case: Ints
    case_chance: Floats
    case_place: Floats
    case_rise: Floats
    # By row, or empty: a move in the next period that the tables would not offer. Waiting is worth at least as much.
    later_rise: Floats = _EMPTY
    later_cost: Floats = _EMPTY
    later_use: Floats = _EMPTY


NO_START = Start(_NO_ROWS, _EMPTY, _NO_ROWS, _NO_ROWS, _NO_ROWS, _FIRST, _EMPTY, _EMPTY, _EMPTY)
