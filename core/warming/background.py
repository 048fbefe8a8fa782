"""A server's warming. It has a process of its own, so it holds neither the GIL nor numba's lock against a visitor."""

import logging
import os
import threading

from core.dispatch.first_start import compile_ahead
from core.jit.cache import cache_folder, is_warm
from core.jit.machine import memory_limit
from core.warming.running import MEMORY_FOR_TWO, warm

NO_WARM = "TAILRACE_NO_WARM"

_started = threading.Lock()
"""Taken by the first call, and never released."""


def warm_in_background() -> None:
    """Returns at once."""
    if os.environ.get(NO_WARM, "").strip().lower() in ("", "0", "false", "no") and _started.acquire(blocking=False):
        threading.Thread(target=_warm_if_worthwhile, name="tailrace-warming", daemon=True).start()


def _warm_if_worthwhile() -> None:
    if (folder := cache_folder()) is None or is_warm(folder):
        return
    for other in compile_ahead():
        other.wait()
    try:
        if memory_limit() >= MEMORY_FOR_TWO:
            list(warm(in_background=True))
    except OSError as error:
        logging.getLogger(__name__).warning("Solvers will compile at their first use, since %s", error)
