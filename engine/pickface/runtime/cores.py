"""Spreading calls over the machine's cores. Kernels and most of numpy release the GIL."""

import functools
import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from pickface.runtime.deadline import with_cutoffs

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_threads: int | None = None


def use_threads(count: int | None) -> None:
    """For this process and its forks. None is one for each core that it may use."""
    global _threads
    _threads = count


def cpu_quota(root: Path = Path("/")) -> float:
    """The cores' worth of time that a container or a systemd unit allows: the least of this cgroup and those above."""
    quotas = [math.inf]
    for line in _words(root / "proc/self/cgroup"):
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)  # Versions 1 and 2.
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            words = [word for name in names for word in _words(root / "sys/fs/cgroup" / controllers / group / name)]
            if len(words) == 2 and all(map(str.isdigit, words)):
                quotas.append(int(words[0]) / int(words[1]))
    return min(quotas)


def _words(file: Path) -> list[str]:
    try:
        return file.read_text().split()
    except OSError:
        return []


def thread_count() -> int:
    return _threads or _usable_cores()


@functools.cache
def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota()))


@functools.cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """A pool for each process, since a fork has none of its parent's threads."""
    return ThreadPoolExecutor(threads)


def on_all_cores(work: Callable[[Piece], Result], pieces: Sequence[Piece]) -> list[Result]:
    work = with_cutoffs(work)
    return list(map(work, pieces) if len(pieces) == 1 else _pool(os.getpid(), thread_count()).map(work, pieces))
