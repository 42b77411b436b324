"""Handling signals, but for those that the process was started to ignore."""

import signal
from collections.abc import Callable, Iterable
from types import FrameType


def heed(numbers: Iterable[int], handler: Callable[[int, FrameType | None], None] | signal.Handlers) -> None:
    """nohup ignores SIGHUP, and a shell ignores SIGINT for what it runs in the background."""
    for number in numbers:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)
