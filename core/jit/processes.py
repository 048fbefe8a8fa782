"""Other processes that compile: numba uses one core, and holds the GIL and a lock of its own while it does."""

import os
import sys
from pathlib import Path
from subprocess import Popen
from typing import Any


def start_module(module: str, *arguments: str, **options: Any) -> Popen[bytes]:
    """Run a module of this very copy of `core`, whatever the working folder holds. `options` are Popen's."""
    paths = filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
    env = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    return Popen([sys.executable, "-P", "-m", module, *arguments], env=env, **options)
