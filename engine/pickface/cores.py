"""Spreading calls over the machine's cores. Kernels and most of numpy release the GIL."""

import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """A pool for each process, since a fork has none of its parent's threads."""
    return ThreadPoolExecutor(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count())


def on_all_cores(work: Callable[[Piece], Result], pieces: Sequence[Piece]) -> list[Result]:
    return list(map(work, pieces) if len(pieces) == 1 else _pool(os.getpid()).map(work, pieces))
