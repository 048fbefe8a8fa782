"""A process that solves the cases named on its command line, and says on standard output how it is getting on."""

import gc
import os
import sys
import threading
import time

from core.jit.cache import failed_saves
from core.jit.watch import is_compiling
from core.warming.cases import CASES

COMPILING, FAILED = "compiling", "failed: "
_BEAT_SECONDS = 0.25


def _say(line: str) -> None:
    """Ends this process if nobody reads, so that it never outlives its parent, however that was stopped."""
    try:
        os.write(sys.stdout.fileno(), f"{line}\n".encode())
    except OSError:
        os._exit(1)


def _beat() -> None:
    while True:
        _say(COMPILING if is_compiling() else "")
        time.sleep(_BEAT_SECONDS)


def _work(names: list[str]) -> int:
    threading.Thread(target=_beat, daemon=True).start()
    for name in names:
        try:
            CASES[name]()
        except Exception as error:
            _say(f"{FAILED}compiling stopped at {name!r}: {error!r}")
            return 1
        if failed_saves:
            _say(f"{FAILED}machine code could not be kept: {failed_saves[0]}")
            return 1
        _say(name)
        gc.collect()
    return 0


if __name__ == "__main__":
    # Tearing the compiler down would take seconds.
    os._exit(_work(sys.argv[1:]))
