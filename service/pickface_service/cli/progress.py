"""Showing a terminal that long work goes on."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

FIRST_SECONDS, EVERY_SECONDS = 0.5, 0.2
COMPILING = "Compiling for this machine, once"


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """The time so far, and the share done once that is told. A timer draws it and no thread, as the solver forks."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    columns = *Progress.get_default_columns()[:-1], TimeElapsedColumn()
    quiet = {"redirect_stdout": False, "redirect_stderr": False}
    bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False, **quiet)  # type: ignore
    task = bar.add_task(label, total=None)
    done: float | None = None

    def draw(*_: object) -> None:
        bar.update(task, description=COMPILING if _is_compiling() else label)
        if done is not None:
            bar.update(task, total=1.001, completed=done)  # At its total, the bar would stop its clock.
        bar.start()
        bar.refresh()
        signal.setitimer(signal.ITIMER_REAL, EVERY_SECONDS)

    def advance(share: float) -> None:
        nonlocal done
        done = max(share, done or 0.0)

    before = signal.signal(signal.SIGALRM, draw)
    signal.setitimer(signal.ITIMER_REAL, FIRST_SECONDS)
    try:
        yield advance
    finally:
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
        if bar.live.is_started:
            bar.stop()


def _is_compiling() -> bool:
    """Importing the engine here could interrupt that very import."""
    watch = getattr(sys.modules.get("pickface.runtime.compiling"), "WATCH", None)
    return bool(watch and watch.depth)
