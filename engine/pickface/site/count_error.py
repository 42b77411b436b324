"""A count's error in a dynamic program, whose levels are then the booked ones."""

import math

from pickface.runtime.arrays import Floats
from pickface.runtime.compiling import inner_kernel

STRIDE = 0.7  # Errors are tried up to so many sds apart.
MOST_ERRORS = 2 * math.ceil(3 * 2 / STRIDE) + 1  # The stride is 1 until the sd reaches 2 / STRIDE.


@inner_kernel
def _errors_tried(sd: float, cells: int) -> range:
    stride = max(int(min(sd, cells) * STRIDE), 1)
    reach = math.ceil(min(3 * sd, 2 * cells) / stride) * stride
    return range(-reach, reach + 1, stride)


@inner_kernel
def list_errors(sd: float, cells: int, chances: Floats) -> None:
    """The chances of the errors that are tried, of which there are at most MOST_ERRORS. The sd is in cells."""
    errors, before = _errors_tried(sd, cells), 0.0
    for place, shift in enumerate(errors):
        last = shift + errors.step >= errors.stop
        reached = 1.0 if last else math.erfc(-(shift + errors.step / 2) / sd / math.sqrt(2)) / 2
        chances[place], before = reached - before, reached


@inner_kernel
def blur(by_cell: Floats, sd: float, chances: Floats, backlog: bool, scratch: Floats) -> None:
    """From a figure at each true level to its mean at each booked one, given those chances.

    Without a backlog, books that stay at zero while demand goes on mean an empty face.
    """
    cells = len(by_cell)
    slope = by_cell[0] - by_cell[min(1, cells - 1)] if backlog else 0.0
    for cell in range(cells):
        scratch[cell] = 0.0
    for place, shift in enumerate(_errors_tried(sd, cells)):
        chance = chances[place]
        low, high = min(max(-shift, 0), cells), max(min(cells - shift, cells), 0)
        for cell in range(low):
            scratch[cell] += chance * (by_cell[0] - slope * (cell + shift))
        source, target = by_cell[low + shift : high + shift], scratch[low:high]
        for cell in range(high - low):
            target[cell] += chance * source[cell]
        for cell in range(high, cells):
            scratch[cell] += chance * by_cell[cells - 1]
    for cell in range(0 if backlog else 1, cells):
        by_cell[cell] = scratch[cell]
