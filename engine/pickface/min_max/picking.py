"""What a period's picks cost at each level. It is one period of the backward pass, on the plan's own tables."""

from dataclasses import replace

import numpy as np

from pickface.deciders.lookahead.grid import Grid
from pickface.deciders.lookahead.picks import pick_tables, unit_costs
from pickface.mdp.passes import solve
from pickface.mdp.tables import ONE_PERIOD, Draws, plain_tables, width_for
from pickface.runtime.arrays import Floats, Ints, expand, offsets_of
from pickface.runtime.cores import on_all_cores
from pickface.site.costs import Rates
from pickface.timeline import DailyCharges
from pickface.tuning import lookahead as tuning


def picking_by_cell(grid: Grid, first_chance: Ints, chances: Floats, mean: Floats, charges: DailyCharges) -> Floats:
    """The faces' cells lie end to end, as their demands' chances do. Demand past the listed ones is all short."""
    lengths, first, unit = np.diff(first_chance), offsets_of(grid.cells), unit_costs(grid.faces.rates)
    unlisted = mean - grid.step * np.add.reduceat(chances * expand(lengths)[1], first_chance[:-1])
    constant, found = unit.picked * mean + (unit.short - unit.picked) * np.maximum(unlisted, 0), np.empty(first[-1])

    def fill_in(rows: Ints) -> None:
        own, width = grid.take(rows).as_columns(), width_for(grid.cells[rows])
        by_row = rows.reshape(-1, 1, 1)
        draws = Draws(chances, first_chance[by_row], lengths[by_row], constant[by_row])
        outcomes = pick_tables(own, width, draws, np.array([charges], dtype=np.float64), own.faces.count_sd, False)
        tables = plain_tables(grid.cells[rows], draws, outcomes)
        value = solve(tables, ONE_PERIOD, np.zeros((len(rows), 1, width))).before_move
        row, cell = expand(grid.cells[rows])
        found[first[rows][row] + cell] = value[row, 0, 0, cell]

    order = np.argsort(grid.cells + lengths, kind="stable")  # Faces in one set of tables are then about as wide.
    piece = np.cumsum((grid.cells + lengths)[order]) // tuning.CELLS_IN_A_PIECE
    on_all_cores(fill_in, np.split(order, np.flatnonzero(np.diff(piece)) + 1))
    return found


def counting_picks(grid: Grid) -> Grid:
    """With costs at which `picking_by_cell` gives the units that are picked from the face."""
    free = Rates(*np.zeros((len(Rates._fields), len(grid.cells))))
    return grid._replace(faces=replace(grid.faces, rates=free._replace(direct_pick=free.direct_pick + 1)))
