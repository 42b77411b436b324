"""A count's error in a dynamic program, whose levels are then the booked ones."""

import math

from pickface.runtime.arrays import Floats
from pickface.runtime.compiling import inner_kernel

STRIDE = 0.7  # Errors are tried up to so many sds apart.


@inner_kernel
def blur(by_cell: Floats, sd: float, backlog: bool, scratch: Floats) -> None:
    """From a figure at each true level to its mean at each booked one. The error's sd is in cells.

    Without a backlog, books that stay at zero while demand goes on mean an empty face.
    """
    cells, stride = len(by_cell), max(int(min(sd, len(by_cell)) * STRIDE), 1)
    reach = math.ceil(min(3 * sd, 2 * cells) / stride) * stride
    slope, before = by_cell[0] - by_cell[min(1, cells - 1)] if backlog else 0.0, 0.0
    for cell in range(cells):
        scratch[cell] = 0.0
    for shift in range(-reach, reach + 1, stride):
        reached = 1.0 if shift == reach else math.erfc(-(shift + stride / 2) / sd / math.sqrt(2)) / 2
        chance, before = reached - before, reached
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
