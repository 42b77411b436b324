"""Keeping a promise about time.

A search asks its `Deadline` when to settle for what it has. Work that does not ask is stopped from outside: by a
`CutOff` in this process, or by `best_by` in one that is killed, as a HiGHS solve must be.
"""

import contextlib
import functools
import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from pickface.runtime.orphans import leave_with

Result = TypeVar("Result")
Report = Callable[[Result], None]

# How long past the deadline the work may take to hand in what it has.
GRACE_SECONDS = 0.5


class Clock:
    """It stands still while this process compiles a kernel or loads one, so that no time limit is spent on that."""

    def __init__(self) -> None:
        self._lock, self._stops = threading.Lock(), 0
        self._state = (math.inf, 0.0)  # When it stopped, and the seconds that it has lost before.

    def now(self) -> float:
        stopped_at, lost = self._state
        return min(time.monotonic(), stopped_at) - lost

    def stop(self) -> None:
        """Until it has been resumed as often."""
        with self._lock:
            self._stops += 1
            self._state = min(self._state[0], time.monotonic()), self._state[1]

    def resume(self) -> None:
        with self._lock:
            self._stops -= 1
            if not self._stops:
                self._state = math.inf, self._state[1] + time.monotonic() - self._state[0]


CLOCK = Clock()


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._at = CLOCK.now() + seconds

    @property
    def remaining(self) -> float:
        return max(self._at - CLOCK.now(), 0.0)

    @property
    def passed(self) -> bool:
        return self._at <= CLOCK.now()

    def moved(self, seconds: float) -> "Deadline":
        return Deadline(self._at - CLOCK.now() + seconds)

    def share(self, part: float) -> "Deadline":
        """For this part of the work that is left. One that has passed stays where it is."""
        return self.moved((part - 1) * self.remaining)

    def end(self) -> None:
        self._at = min(self._at, CLOCK.now())


_cutoffs: ContextVar[tuple[Deadline, ...]] = ContextVar("cutoffs", default=())


class _Overdue(BaseException):
    """No handler of ordinary errors may take it for one of its own."""


class CutOff:
    """Leaves its `with` block at the first `checkpoint` after the deadline. What the block left half done is lost.

    The timeline, distributions, sums of arrays and threads have checkpoints. Only a long loop that uses none of
    these needs its own.
    """

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline

    def __enter__(self) -> None:
        self._outer = _cutoffs.set((*_cutoffs.get(), self.deadline))

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        _cutoffs.reset(self._outer)
        return isinstance(error, _Overdue) and error.args[0] is self.deadline


def checkpoint() -> None:
    for deadline in _cutoffs.get():
        if deadline.passed:
            raise _Overdue(deadline)


def with_checkpoint(work: Callable[..., Result]) -> Callable[..., Result]:
    @functools.wraps(work)
    def checked(*arguments: Any) -> Result:
        checkpoint()
        return work(*arguments)

    return checked


def with_cutoffs(work: Callable[..., Result]) -> Callable[..., Result]:
    """For another thread, which is then cut off when this one is."""
    cutoffs = _cutoffs.get()

    def in_thread(*arguments: Any) -> Result:
        outer = _cutoffs.set(cutoffs)
        try:
            checkpoint()
            return work(*arguments)
        finally:
            _cutoffs.reset(outer)

    return in_thread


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
        _cutoffs.set(())
        work(sender.send)
        sender.send(None)
    except Exception as error:
        sender.send(error)
    finally:
        os._exit(0)
