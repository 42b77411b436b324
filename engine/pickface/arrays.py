"""Array types and the few tools that keep ragged data out of Python loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Array = NDArray[Any]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, **more: Any) -> Function:
    """Compile a function, cached on disk where a folder can be written. It releases the GIL while it runs."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}, **more}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # A read-only install and a read-only home: compile at every start.
        return cast(Function, numba.njit(**options)(function))


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates nothing. It is inlined and counts no references.

    In short loops, counting them and passing tuples of many arrays cost more than the arithmetic.
    """
    return kernel(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def offsets_of(counts: Array) -> Ints:
    """Where each run starts when runs of these lengths lie end to end, and last, their total."""
    offsets = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def expand(counts: Array) -> tuple[Ints, Ints]:
    """For each element of runs of these lengths: its run, and its place in that run."""
    runs = np.repeat(np.arange(len(counts)), counts)
    return runs, np.arange(len(runs)) - np.repeat(offsets_of(counts)[:-1], counts)


def sum_by(groups: Ints, values: Array, size: int) -> Floats:
    return np.bincount(groups, weights=values, minlength=size).astype(np.float64, copy=False)


def distinct_pairs(first: Ints, second: Ints) -> tuple[Ints, Ints, Ints]:
    """The distinct (first, second) pairs in sorted order, and the position of each given pair among them."""
    order = np.lexsort((second, first))
    first, second = first[order], second[order]
    new = np.ones(len(order), dtype=bool)
    new[1:] = (first[1:] != first[:-1]) | (second[1:] != second[:-1])
    position = np.empty(len(order), dtype=np.int64)
    position[order] = np.cumsum(new) - 1
    return first[new], second[new], position
