"""Keeping a promise about time when the work, such as a HiGHS solve, may overrun its own limit."""

import contextlib
import multiprocessing
import os
import signal
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from pickface.runtime.orphans import leave_with

Result = TypeVar("Result")
Report = Callable[[Result], None]

# How long past the deadline the work may take to hand in what it has.
GRACE_SECONDS = 0.5


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._at = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return max(self._at - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    def moved(self, seconds: float) -> "Deadline":
        return Deadline(self._at - time.monotonic() + seconds)

    def share(self, part: float) -> "Deadline":
        """For this part of the work that is left. One that has passed stays where it is."""
        return self.moved((part - 1) * self.remaining)


def best_by(deadline: Deadline, work: Callable[[Report[Result]], None]) -> Result | None:
    """Run `work` in a process that is killed at the deadline, and return the last result that it reported."""
    parent, cutoff = os.getpid(), deadline.moved(GRACE_SECONDS)
    if cutoff.passed:
        return None
    receiver, sender = multiprocessing.Pipe(duplex=False)
    if (child := os.fork()) == 0:
        _work_in_child(work, sender, parent)
    sender.close()
    best = None
    try:
        while not cutoff.passed and receiver.poll(cutoff.remaining):
            if (message := _received(receiver)) is None:
                break
            if isinstance(message, Exception):
                raise message
            best = message
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        receiver.close()
    return best


def _received(receiver: Connection) -> Any:
    """None at the end. The process may have been killed, even halfway through a report; the earlier ones stand."""
    try:
        return receiver.recv()
    except (EOFError, OSError):
        return None


def _work_in_child(work: Callable[[Report[Result]], None], sender: Connection, parent: int) -> None:
    try:
        leave_with(parent)
        work(sender.send)
        sender.send(None)
    except Exception as error:
        sender.send(error)
    finally:
        os._exit(0)
