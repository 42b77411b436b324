"""Keeping the garbage collector out of the way."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """While modules load, or a request or an answer is built, it would walk objects that are all still needed."""
    if not gc.isenabled():  # Another thread may have paused it, and that one resumes it.
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
