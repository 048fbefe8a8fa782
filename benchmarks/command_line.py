"""A warm `tailrace solve` against a script that calls one cached numba function."""

import json
import os
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

from benchmarks.timing import interleaved, print_table, timed

BARE_SCRIPT = """
import numba
import numpy as np

@numba.njit(cache=True)
def total(values):
    return values.sum()

print(total(np.ones(4)))
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, releases = Path(name), count(7_001)
        (folder / "bare.py").write_text(BARE_SCRIPT)
        env = os.environ | {"DATABASE_URL": f"sqlite:///{folder / 'store.db'}"}

        def run(*words: object) -> float:
            command = [sys.executable, *map(str, words)]
            return timed(lambda: subprocess.run(command, env=env, check=True, stdout=subprocess.DEVNULL))

        def solve(algorithm: str, release: float) -> float:
            scenario = {"plant": "problem-4", "elevation": 2008.19, "release": release}
            (folder / "s.json").write_text(json.dumps(scenario | {"solver": {"algorithm": algorithm}}))
            return run("-m", "tailrace", "solve", folder / "s.json")

        times = interleaved(
            {
                "one cached numba function": lambda: run(folder / "bare.py"),
                "solve, exact": lambda: solve("exact", next(releases)),
                "solve, DE": lambda: solve("de", next(releases)),
                "solve, from the store": lambda: solve("exact", 10_000),
                "--help": lambda: run("-m", "tailrace", "--help"),
            }
        )
    bare = times["one cached numba function"].median
    rows = [(name, sample, f"{sample.median / bare:.2f}") for name, sample in times.items()]
    print_table("Whole commands, warm", ("command", "time", "ratio"), rows)


if __name__ == "__main__":
    main()
