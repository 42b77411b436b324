"""The loops that take most of a pass's time. They work on several places at once, and so run a few past `count`."""

import numpy as np

from pickface.runtime import lanes
from pickface.runtime.arrays import Floats
from pickface.runtime.compiling import inner_kernel


@inner_kernel
def add(one: Floats, weight: float, other: Floats, count: int, result: Floats) -> None:
    """result[i] = one[i] + weight * other[i]"""
    for place in range(0, count, lanes.WIDTH):
        lanes.store(result, place, lanes.load(one, place) + weight * lanes.load(other, place))


@inner_kernel
def total(values: Floats, count: int) -> float:
    """The places past `count` must hold 0."""
    sums = lanes.load(values, 0)
    for place in range(lanes.WIDTH, count, lanes.WIDTH):
        sums = sums + lanes.load(values, place)
    return lanes.total(sums)


@inner_kernel
def convolve(
    chances: Floats, source: Floats, first: int, way: int, constant: float, count: int, result: Floats
) -> None:
    """result[i] = constant + the sum over d of chances[d] * source[first + i + way * d]

    `way` is -1 or 1. With 1, the source must hold 0 from `first + count` on. Two lanes and eight chances are taken
    at a time, so that most of what is loaded serves several products.
    """
    for place in range(0, count, 2 * lanes.WIDTH):
        lower, upper = first + place, first + place + lanes.WIDTH
        terms = len(chances) if way < 0 else min(len(chances), count - place)
        low = high = other_low = other_high = lanes.load(source, lower) * 0.0
        for start in range(0, terms - 7, 8):
            for term in range(start, start + 8, 2):
                chance, other = chances[np.uint64(term)], chances[np.uint64(term + 1)]
                low = low + chance * lanes.load(source, lower + way * term)
                high = high + chance * lanes.load(source, upper + way * term)
                other_low = other_low + other * lanes.load(source, lower + way * (term + 1))
                other_high = other_high + other * lanes.load(source, upper + way * (term + 1))
        for term in range(terms - terms % 8, terms):
            low, other_low = other_low, low + chances[np.uint64(term)] * lanes.load(source, lower + way * term)
            high, other_high = other_high, high + chances[np.uint64(term)] * lanes.load(source, upper + way * term)
        lanes.store(result, place, low + other_low + constant)
        lanes.store(result, place + lanes.WIDTH, high + other_high + constant)
