"""Array types and the few tools that keep ragged data out of Python loops."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pickface.runtime.deadline import checkpoint

Ints = NDArray[np.int64]
Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Array = NDArray[Any]


def offsets_of(counts: Array) -> Ints:
    """Where each run starts when runs of these lengths lie end to end, and last, their total."""
    offsets = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def expand(counts: Array) -> tuple[Ints, Ints]:
    """For each element of runs of these lengths: its run, and its place in that run."""
    checkpoint()
    runs = np.repeat(np.arange(len(counts)), counts)
    return runs, np.arange(len(runs)) - np.repeat(offsets_of(counts)[:-1], counts)


def runs_at(offsets: Ints, runs: Ints) -> tuple[Ints, Ints]:
    """Of these runs, which may repeat: their offsets when they lie end to end, and where their elements were."""
    run, place = expand(counts := np.diff(offsets)[runs])
    return offsets_of(counts), offsets[runs][run] + place


def sum_by(groups: Ints, values: Array, size: int) -> Floats:
    checkpoint()
    return np.bincount(groups, weights=values, minlength=size).astype(np.float64, copy=False)


def distinct_pairs(first: Ints, second: Ints) -> tuple[Ints, Ints, Ints]:
    """The distinct (first, second) pairs in sorted order, and the position of each given pair among them."""
    checkpoint()
    order = np.lexsort((second, first))
    first, second = first[order], second[order]
    new = np.ones(len(order), dtype=bool)
    new[1:] = (first[1:] != first[:-1]) | (second[1:] != second[:-1])
    position = np.empty(len(order), dtype=np.int64)
    position[order] = np.cumsum(new) - 1
    return first[new], second[new], position


def spaced(low: int, high: int, most: int) -> Ints:
    """At most this many whole numbers, evenly from low to high."""
    return np.unique(np.linspace(low, high, most).round().astype(np.int64))
