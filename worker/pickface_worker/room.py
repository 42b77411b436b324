"""Whether Redis has room for something, and storing finished work through an outage."""

import contextlib
import errno
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from redis import Redis, RedisError, exceptions

from pickface.runtime.deadline import Deadline
from pickface_worker.refusals import DISK_FULL, FULL, TooLargeError, check_writable

Value = TypeVar("Value")

MIB = 2**20
# The default and the least that Redis allows for its limits on one value.
USUAL_LARGEST, ALWAYS_FITS = 512 * MIB, MIB - 1_024
# New jobs may fill this share of Redis's memory. The rest lets accepted jobs start and end, and workers beat.
NEW_JOBS_SHARE, RESULTS_SHARE = 0.9, 0.97
SMALL = 16 * 1_024  # Hardly more than the record of a failure.
PATIENCE_SECONDS = 60
MOST_REFUSALS = 3
# The embedded server's folder, if this process was started beside one. It leaves without a word when it cannot write.
DATA_FOLDERS: list[Path] = []


def _sized(size: float) -> str:
    return f"{size / MIB:,.1f} MiB"


def check_size(redis: Redis, size: int, what: str) -> None:
    """Redis hangs up on a value that is too large, which would look like an outage."""
    if size <= ALWAYS_FITS:
        return
    limits = {"proto-max-bulk-len": USUAL_LARGEST}
    with contextlib.suppress(exceptions.ResponseError):  # Many hosted servers forbid CONFIG.
        for name in ("proto-max-bulk-len", "client-query-buffer-limit"):
            limits |= {setting: int(value) for setting, value in redis.config_get(name).items()}
    if most := memory(redis)[1]:
        limits["maxmemory"] = int(RESULTS_SHARE * most / 2)  # It is held twice while it is written.
    if size > limits[name := min(limits, key=limits.__getitem__)]:
        raise TooLargeError(
            f"{what} {_sized(size)}, and Redis's {name} allows {_sized(limits[name])}. "
            "Ask for less at a time, or raise that limit"
        )


def memory(redis: Redis) -> tuple[int, int]:
    """The bytes in use, and the most allowed: 0 if there is no limit, or if Redis will not tell."""
    try:
        report = redis.info("memory")
    except exceptions.ResponseError:
        return 0, 0
    return report.get("used_memory", 0) - report.get("mem_not_counted_for_evict", 0), report.get("maxmemory", 0)


def check_memory(redis: Redis, size: int = 0, share: float = NEW_JOBS_SHARE) -> None:
    used, most = memory(redis)
    if most and used + size > share * most:
        raise exceptions.OutOfMemoryError


def disk_is_full(folder: Path, size: int = 0) -> bool:
    """Whether it lacks room for a MiB, or for this size. Only a real write notices a quota."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(os.urandom(MIB))  # Random, so that no file system can compress it.
        return size > MIB and shutil.disk_usage(folder).free < size
    except OSError as error:
        return error.errno in (errno.ENOSPC, errno.EDQUOT)


def patiently(call: Callable[[], Value]) -> Value:
    """Sit out a restart of Redis, so that finished work is not thrown away."""
    give_up = Deadline(PATIENCE_SECONDS)
    while True:
        try:
            return call()
        except RedisError as error:
            if isinstance(error, TooLargeError) or give_up.passed:
                raise
        time.sleep(0.2)


def store_patiently(redis: Redis, size: int, write: Callable[[], Value]) -> Value:
    """Write a result of this size. One that Redis cannot take raises TooLargeError."""
    if size <= SMALL:
        return patiently(write)
    refusals = 0

    def attempt() -> Value:
        nonlocal refusals
        check_size(redis, size, "The result has")
        try:
            check_memory(redis, 2 * size, RESULTS_SHARE)
            if any(disk_is_full(folder, 2 * size) for folder in DATA_FOLDERS):
                raise TooLargeError(f"The result of {_sized(size)} could not be stored. {DISK_FULL}")
            return write()
        except exceptions.OutOfMemoryError:
            raise TooLargeError(f"The result of {_sized(size)} could not be stored. {FULL}") from None
        except TooLargeError:
            raise
        except RedisError:
            check_writable(redis)
            if size <= ALWAYS_FITS or (refusals := refusals + 1) < MOST_REFUSALS:
                raise
        raise TooLargeError(f"Redis takes small writes, but not this result of {_sized(size)}. Ask for less at a time")

    return patiently(attempt)
