"""Child processes that are restarted when they die, and that leave when their supervisor does."""

import contextlib
import logging
import math
import os
import signal
import time
from collections.abc import Callable, Sequence
from types import FrameType
from typing import NoReturn

from setproctitle import setproctitle

from pickface.runtime.deadline import Deadline
from pickface.runtime.orphans import leave_with
from pickface_worker.signals import heed

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
RESTART_PAUSE_SECONDS = 0.5  # It doubles with each failed start in a row, up to LONGEST_PAUSE_SECONDS.
LONGEST_PAUSE_SECONDS = 4
MOST_FAILED_STARTS = 5
STARTING_SECONDS = 10  # A child that fails later than this had started.
log = logging.getLogger(__name__)


class StartError(RuntimeError):
    """The service cannot start, for a reason that the operator can mend."""


class Child:
    """Forked, so that it starts at once with the kernels that the supervisor has loaded."""

    def __init__(self, name: str, run: Callable[[], None], last_words: Callable[[], str] = str) -> None:
        self.name, self.run, self.last_words, self.pid = name, run, last_words, 0
        self.may_start = self.started = Deadline(0)
        self.failed_starts, self.error, self._errors = 0, "", -1
        self.essential = True  # Whether the service ends if this child keeps failing to start.

    def start(self) -> None:
        parent, self.may_start, self.started = os.getpid(), Deadline(RESTART_PAUSE_SECONDS), Deadline(STARTING_SECONDS)
        self._errors, writing = os.pipe()
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)  # Until the child is rid of the supervisor's handlers.
        if (pid := os.fork()) == 0:
            self._become_child(parent, writing)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        self.pid = pid
        os.close(writing)
        os.set_blocking(self._errors, False)
        log.info("child started", extra={"fields": {"child": self.name, "child_pid": pid}})

    def _become_child(self, parent: int, errors: int) -> NoReturn:
        status = 1
        try:
            os.setpgid(0, 0)  # Ctrl-C then reaches the supervisor alone, which stops its children in order.
            heed(STOP_SIGNALS, signal.SIG_DFL)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            signal.signal(signal.SIGTTOU, signal.SIG_IGN)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
            setproctitle(f"pickface {self.name}")
            leave_with(parent)
            self.run()
            status = 0
        except BaseException as error:
            log.exception("child failed")
            os.write(errors, f"{type(error).__name__}: {error}".encode(errors="replace")[:500])
        finally:
            os._exit(status)

    def alive(self) -> bool:
        if self.pid and (ended := os.waitpid(self.pid, os.WNOHANG))[0]:
            self.pid = 0
            self._note_ending(os.waitstatus_to_exitcode(ended[1]))
        return bool(self.pid)

    def _note_ending(self, status: int) -> None:
        """Being stopped or killed from outside is no failure of its own."""
        said = ""
        with contextlib.suppress(BlockingIOError):
            said = os.read(self._errors, 500).decode(errors="replace")
        os.close(self._errors)
        if status == 0 or -status in (*STOP_SIGNALS, signal.SIGKILL) or self.started.passed:
            self.failed_starts = 0
            return
        ending = f"It ended with status {status}" if status > 0 else f"It ended by {signal.strsignal(-status)}"
        self.error = said or f"{ending}. {self.last_words()}".strip()
        log.warning("child ended", extra={"fields": {"child_name": self.name, "cause": self.error}})
        self.may_start = Deadline(min(RESTART_PAUSE_SECONDS * 2**self.failed_starts, LONGEST_PAUSE_SECONDS))
        self.failed_starts = min(self.failed_starts + 1, MOST_FAILED_STARTS)

    def keep_running(self) -> None:
        if self.alive():
            return
        if self.essential and self.failed_starts >= MOST_FAILED_STARTS:
            raise StartError(f"The {self.name} process failed to start {self.failed_starts} times. {self.error}")
        if self.may_start.passed:
            self.start()

    def send(self, number: int) -> None:
        if self.pid:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, number)


class Supervisor:
    def __init__(self) -> None:
        self.running = Deadline(math.inf)  # Until this process is told to stop.
        heed(STOP_SIGNALS, self._on_signal)

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        self.running.end()

    def keep_alive(self, children: Sequence[Child], until: Callable[[], bool] = lambda: False) -> None:
        """Returns early when this process is told to stop."""
        while not (self.running.passed or until()):
            for child in children:
                child.keep_running()
            time.sleep(0.05)


def stop(children: Sequence[Child], patience: Deadline) -> None:
    for child in children:
        child.send(signal.SIGTERM)
    killed: list[str] = []
    while alive := [child for child in children if child.alive()]:
        if patience.passed and not killed:
            log.warning("out of time to stop", extra={"fields": {"killed": (killed := [each.name for each in alive])}})
            for child in alive:
                child.send(signal.SIGKILL)
        time.sleep(0.02)
