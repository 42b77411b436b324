"""Compiling loops with numba."""

import contextlib
import functools
import hashlib
import inspect
import os
import stat
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import is_jitted, register_jitable

from pickface.runtime.collector import collector_paused
from pickface.runtime.deadline import CLOCK

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
# Where kernels are kept if numba can write neither beside the source nor in the user's home. The most lasting is first.
SPARE_PLACES = [Path("/var/tmp"), Path(os.environ.get("TMPDIR") or "/tmp")]


class Watch(event.Listener):
    """`depth` is above 0 while a kernel is being compiled, and not just read from the cache.

    The garbage collector rests meanwhile, which saves a tenth of the time.
    """

    def __init__(self) -> None:
        self.depth, self._pause = 0, contextlib.ExitStack()

    def on_start(self, happening: Any) -> None:
        self._pause.enter_context(collector_paused())
        self.depth += 1

    def on_end(self, happening: Any) -> None:
        self.depth -= 1
        if not self.depth:
            self._pause.close()


class StopTheClock(event.Listener):
    def on_start(self, happening: Any) -> None:
        CLOCK.stop()

    def on_end(self, happening: Any) -> None:
        CLOCK.resume()


event.register("numba:compile", WATCH := Watch())
event.register("numba:compiler_lock", StopTheClock())


def kernel(function: Function, **more: Any) -> Function:
    """Compile a function, cached on disk where a folder can be written. It releases the GIL while it runs.

    numba's cache notices a change only to the function's own file. It files code under the function's name, so that
    name gets a digest of the other files whose kernels, formulas or constants could be compiled into it.
    """
    function.__qualname__ += f"_{_digest(function.__module__)}"
    options = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS, **more}
    with contextlib.suppress(RuntimeError):  # numba finds no folder that it can write to.
        return cast(Function, numba.njit(cache=True, **options)(function))
    usual = numba.config.CACHE_DIR
    for folder in filter(None, map(_private_folder, SPARE_PLACES)):
        numba.config.CACHE_DIR = str(folder)
        try:
            with contextlib.suppress(RuntimeError):
                return cast(Function, numba.njit(cache=True, **options)(function))
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Function, numba.njit(**options)(function))


def _private_folder(place: Path) -> Path | None:
    """Cached kernels are run as code, so no other user may be able to write to their folder, or to swap it."""
    folder = place / f"pickface-kernels-{os.getuid()}"
    with contextlib.suppress(OSError):
        place.mkdir(mode=0o700, parents=True, exist_ok=True)
        if (around := place.stat().st_mode) & 0o022 and not around & stat.S_ISVTX:
            return None
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
            return folder
    return None


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates nothing. It is inlined and counts no references.

    In short loops, counting them and passing tuples of many arrays cost more than the arithmetic.
    """
    return kernel(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def outer_kernel(function: Function) -> Function:
    """A kernel for Python to call that allocates nothing, and returns no array. It compiles sooner than others."""
    return kernel(function, _nrt=False)


def kernel_part(function: Function) -> Function:
    """A long step that one kernel takes in one place. It is copied in there, and so is compiled only once."""
    return cast(Function, numba.njit(inline="always")(function))


def formula(function: Function) -> Function:
    """A function that Python calls with arrays and a kernel with numbers. Kernels reach it through its module."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


@functools.cache
def _digest(name: str) -> str:
    """Of the package's modules that this one imports whole or takes a kernel from, and so on down, and of this one."""
    package, found, waiting = name.partition(".")[0], set[str](), [name]
    while waiting:
        for value in list(vars(sys.modules[waiting.pop()]).values()):
            source = value.__name__ if inspect.ismodule(value) else value.__module__ if is_jitted(value) else ""
            if source.startswith(f"{package}.") and source not in {name, *found}:
                found.add(source)
                waiting.append(source)
    texts = (Path(inspect.getfile(sys.modules[source])).read_bytes() for source in sorted({*found, __name__}))
    return hashlib.sha256(b"".join(texts) + bytes(bool(numba.config.BOUNDSCHECK))).hexdigest()[:8]
