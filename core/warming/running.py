"""Hands the cases to other processes, and follows them."""

import os
import subprocess
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from core.jit.cache import cache_folder, mark_warm
from core.jit.machine import core_count, memory_limit
from core.jit.processes import start_module
from core.jit.watch import say_compiling
from core.model.errors import InputError
from core.warming import worker
from core.warming.cases import SHARES

MEMORY_FOR_TWO = 1.5 * 2**30
"""Bytes: for two compilers, or for one beside a server."""
_LOWEST_PRIORITY = 19


def folder_to_warm() -> Path:
    if (folder := cache_folder()) is None:
        raise InputError(
            "no machine code can be kept. Set NUMBA_CACHE_DIR to a folder that can be written, "
            "and leave NUMBA_DISABLE_JIT unset."
        )
    return folder


def warm(*, in_background: bool = False) -> Iterator[str]:
    """Compile whatever the cache lacks, and yield each case's name as it is done. Raises `ChildProcessError`."""
    folder = folder_to_warm()
    at_once = 2 if not in_background and core_count() > 1 and memory_limit() >= MEMORY_FOR_TWO else 1
    for first in range(0, len(SHARES), at_once):
        yield from _worked(SHARES[first : first + at_once], in_background)
    mark_warm(folder)


def _worked(shares: Sequence[Collection[str]], in_background: bool) -> Iterator[str]:
    """The processes all write to one pipe, which ends when the last of them has."""
    reading, writing = os.pipe()
    left = {name for names in shares for name in names}
    with ExitStack() as ending, os.fdopen(reading, encoding="utf-8", errors="replace") as lines:
        with os.fdopen(writing, "wb") as pipe:
            for names in shares:
                process = ending.enter_context(_start(names, pipe, in_background))
                ending.callback(process.kill)
        for line in filter(None, map(str.strip, lines)):
            if line in left:
                left.remove(line)
                yield line
            elif line.startswith(worker.FAILED):
                raise ChildProcessError(line.removeprefix(worker.FAILED))
            elif in_background and line == worker.COMPILING:
                say_compiling()
    if left:
        raise ChildProcessError("a compiler was stopped, perhaps for want of memory. What it had finished is kept.")


def _start(names: Collection[str], output: BinaryIO, in_background: bool) -> subprocess.Popen[bytes]:
    options = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": subprocess.DEVNULL}
    if sys.platform == "win32":
        priority = subprocess.IDLE_PRIORITY_CLASS if in_background else 0
        return start_module(worker.__name__, *names, creationflags=priority, **options)
    process = start_module(worker.__name__, *names, **options)
    if in_background:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, _LOWEST_PRIORITY)
    return process
