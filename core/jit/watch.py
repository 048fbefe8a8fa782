"""Tells whether numba is compiling just now, so that a wait can be explained."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from numba.core import event

_NOTICE = "Compiling for this machine, which takes some seconds. `tailrace warm` does it all ahead of time."


@cache
def say_compiling() -> None:
    """Once, and only to a terminal: a program that reads standard error would take it for a fault."""
    with suppress(OSError, ValueError):
        if sys.stderr and sys.stderr.isatty():
            print(_NOTICE, file=sys.stderr, flush=True)


class _Watcher(event.Listener):
    def __init__(self) -> None:
        self.depth = 0

    # numba holds its compiler lock around both, and sends neither for code that it loads from disk.
    def on_start(self, started: Any) -> None:
        self.depth += 1
        # A program that imports Tailrace may compile code of its own.
        if str(started.data["dispatcher"].py_func.__module__).startswith("core."):
            say_compiling()

    def on_end(self, _: Any) -> None:
        self.depth -= 1


_watcher = _Watcher()
event.register("numba:compile", _watcher)


_elsewhere = threading.Event()


@contextmanager
def counted_as_compiling() -> Iterator[None]:
    """For a wait on another process that compiles."""
    _elsewhere.set()
    try:
        yield
    finally:
        _elsewhere.clear()


def is_compiling() -> bool:
    return _watcher.depth > 0 or _elsewhere.is_set()
