"""Child processes that are restarted when they die, and that leave when their supervisor does."""

import contextlib
import logging
import os
import signal
import time
from collections.abc import Callable, Sequence

from setproctitle import setproctitle

from pickface.deadline import Deadline
from pickface.orphans import leave_with

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
RESTART_PAUSE_SECONDS = 1.0
log = logging.getLogger(__name__)


class Child:
    """Forked, so that it starts at once with the kernels that the supervisor has loaded."""

    def __init__(self, name: str, run: Callable[[], None]) -> None:
        self.name, self.run, self.pid = name, run, 0
        self.may_start = Deadline(0)

    def start(self) -> None:
        parent, self.may_start = os.getpid(), Deadline(RESTART_PAUSE_SECONDS)
        if pid := os.fork():
            self.pid = pid
            log.info("child started", extra={"fields": {"child": self.name, "child_pid": pid}})
            return
        try:
            os.setpgid(0, 0)  # Ctrl-C then reaches the supervisor alone, which stops its children in order.
            for number in STOP_SIGNALS:
                signal.signal(number, signal.SIG_DFL)
            signal.signal(signal.SIGTTOU, signal.SIG_IGN)
            setproctitle(f"pickface {self.name}")
            leave_with(parent)
            self.run()
        except Exception:
            log.exception("child failed")
        finally:
            os._exit(0)

    def alive(self) -> bool:
        if self.pid and os.waitpid(self.pid, os.WNOHANG)[0]:
            self.pid = 0
        return bool(self.pid)

    def send(self, number: int) -> None:
        if self.pid:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, number)


def keep_alive(children: Sequence[Child]) -> None:
    """Returns when this process is told to stop."""
    stopping: list[int] = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda received, _: stopping.append(received))
    while not stopping:
        for child in children:
            if not child.alive() and child.may_start.passed:
                child.start()
        time.sleep(0.1)


def stop(children: Sequence[Child], patience: Deadline) -> None:
    for child in children:
        child.send(signal.SIGTERM)
    while alive := [child for child in children if child.alive()]:
        for child in alive if patience.passed else ():
            child.send(signal.SIGKILL)
        time.sleep(0.02)
