"""Halves the wait for a first dispatch. numba compiles on one core, so other processes take shares of the work."""

import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from subprocess import DEVNULL, Popen

from core.evolution.de import DESettings
from core.evolution.search import load_kernels, prepare
from core.evolution.teaching import Landscape, teaching_problem
from core.exact.compiling import compile_tree, sample_question, tree_awaits_caching
from core.jit.machine import core_count, memory_limit
from core.jit.processes import start_module
from core.jit.watch import counted_as_compiling

_MEMORY_FOR_THREE = 2**30
"""Bytes. Three compilers at once take about 700 MB."""

_one_at_a_time = threading.Lock()


def _compile_search() -> None:
    """An algorithm's kernels serve every problem, so the smallest will do."""
    load_kernels(teaching_problem(Landscape.SPHERE), DESettings())


_SHARES = {"exact": compile_tree, "search": _compile_search}


@cache
def compile_ahead() -> list[Popen[bytes]]:
    """Start the other processes, if there is work, a core and memory for them. What they leave, a solve compiles."""
    others = []
    worthwhile = core_count() > 1 and tree_awaits_caching() and memory_limit() >= _MEMORY_FOR_THREE
    with suppress(OSError):
        for share in _SHARES if worthwhile else ():
            others.append(start_module(__name__, share, stdout=DEVNULL, stderr=DEVNULL))
    return others


def finish_compiling_ahead() -> None:
    """Compile this process's own share, which is the plant's tables and their scoring, and wait for the rest."""
    with _one_at_a_time:
        if working := [other for other in compile_ahead() if other.poll() is None]:
            with counted_as_compiling(), _without_garbage_collection():
                _ = prepare(sample_question()).address
                for other in working:
                    other.wait()


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them for cycles takes a tenth of its time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


if __name__ == "__main__":
    gc.disable()
    _SHARES[sys.argv[1]]()
    # Tearing the compiler down takes a second, which the first process would wait for.
    os._exit(0)
