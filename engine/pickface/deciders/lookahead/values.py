"""Reading the values that the backward pass has found, at levels that may lie between the cells."""

from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.grid import Grid
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.compiling import outer_kernel
from pickface.site import costs


class Values(NamedTuple):
    """Of some faces in one period."""

    values: Floats  # End to end: each face's by state and cell.
    first: Ints  # By face, as are the next two.
    width: Ints  # From one state's values to the next.
    states: Ints

    def at(self, faces: Ints, places: Floats, chances: Floats, first_chance: Ints) -> Floats:
        """The mean over each face's states, whose chances begin where given. `places` has a row for each face."""
        found = np.empty(places.shape)
        _read(*self, faces, places, chances, first_chance, found)
        return found


@outer_kernel
def _read(
    values: Floats,
    first: Ints,
    width: Ints,
    states: Ints,
    faces: Ints,
    places: Floats,
    chances: Floats,
    first_chance: Ints,
    found: Floats,
) -> None:
    for row in range(len(faces)):
        face = faces[row]
        for column in range(places.shape[1]):
            cell, mean = max(int(places[row, column]), 0), 0.0
            past = places[row, column] - cell
            for state in range(states[face]):
                at = first[face] + state * width[face] + cell
                slope = values[at + 1] - values[at] if past else 0.0
                # Below the lowest cell, a backlog goes on growing dearer.
                mean += chances[first_chance[row] + state] * (
                    values[at] + past * (min(slope, 0.0) if past < 0 else slope)
                )
            found[row, column] = mean


def quantities(grid: Grid, level: Ints, most: Ints) -> tuple[Ints, Floats]:
    """What this period's restocks could move, a row for each face, and the handling that each spares against the most.

    The most comes first. At a face that fills partly, smaller ones follow, about a cell apart. All three are columns.
    """
    if not grid.partly.any():
        return most, np.zeros(most.shape)
    pack = grid.faces.pack_size
    least, stride = (
        np.maximum((grid.level_of(0) - level) // pack * pack, grid.faces.least),
        np.maximum(grid.step // pack, 1) * pack,
    )
    fewer = least + stride * np.arange(np.max(-((least - most) // stride) * grid.partly, initial=0))
    quantity = np.hstack([most, np.where(grid.partly, np.minimum(fewer, most), most)])
    handling = costs.handling(grid.faces.rates, level + quantity)
    return quantity, handling[:, :1] - handling
