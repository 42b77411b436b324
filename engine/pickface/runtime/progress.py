"""Telling a caller how far the work is."""

from collections.abc import Callable

Progress = Callable[[float], None]  # It is told the share done.


def within(progress: Progress, start: float, share: float) -> Progress:
    """For a part of the work that begins at `start` and is this share of the whole."""
    return lambda done: progress(start + share * done)
