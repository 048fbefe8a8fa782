"""Halves the wait for a first dispatch. numba compiles on one core, so a second process takes the exact solver."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from core.compile_watch import counted_as_compiling
from core.compiled import awaits_caching
from core.evolution.search import load_kernels, prepare
from core.evolution.settings import SearchSettings
from core.exact.effort import POLISHED, Effort
from core.exact.fleet import Fleet
from core.exact.one_head import MOST_POWER, Ask, solve_at_head
from core.exact.solver import sample_question
from core.exact.tree import explore
from core.model.settings import SolverSettings
from core.physics.rules import rules_of
from core.physics.tables import tabulate
from core.studies.workers import core_count

_one_at_a_time = threading.Lock()


def compile_on_two_cores(settings: SolverSettings) -> None:
    """Does nothing once the exact solver is on disk. If the other process fails, the next solve compiles it."""
    if not isinstance(settings, SearchSettings) or core_count() < 2:
        return
    with _one_at_a_time, suppress(OSError):
        if awaits_caching(explore):
            paths = filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")])
            env = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
            command = [sys.executable, "-P", "-m", __name__]
            with counted_as_compiling(), subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL):
                load_kernels(prepare(sample_question()), settings)


def _compile_exact_solver() -> None:
    """The tables are made in plain Python, since the first process is compiling that code."""
    sample = sample_question()
    fleet = Fleet(sample.plant, rules_of(sample))
    tables = tabulate.py_func(fleet.arrays, fleet.head(sample.pool, 0.0))  # type: ignore[attr-defined]
    solve_at_head(fleet, tables, Ask(MOST_POWER, (0.0, 100.0)), POLISHED, Effort(seconds=3600.0))


if __name__ == "__main__":
    _compile_exact_solver()
