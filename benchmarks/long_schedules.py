"""Long and finely stepped schedules, beside any commit named: python -m benchmarks.long_schedules [COMMIT]

Each runs through the public API in a process of its own, so that any commit can be measured alike.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import duration, print_table
from core.schedule.example import example_series

GLEN_CANYON = {"plant": "glen-canyon-like", "elevation": 3587}
HOOVER = {"plant": "hoover-like", "elevation": 1165}
MOST_STEPS_BESIDE = 1_000

MEASURE = """
import json, resource, sys, time, pandas, tailrace
scenario, series = json.loads(sys.argv[1]), pandas.read_csv(sys.argv[2])
tailrace.schedule(scenario, series[:4])
started = time.perf_counter()
result = tailrace.schedule(scenario, series)
seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([seconds, result.value, result.gap, peak / (2**20 if sys.platform == "darwin" else 2**10)]))
"""


def swinging(role: str, mean: float, steps: int, minutes: int) -> pd.DataFrame:
    """Invented: a daily swing of 35 %, with each step off by up to 2 % so that no two share their work."""
    swing = np.sin(2 * np.pi * (np.arange(steps) * minutes / 60 - 10) / 24)
    values = mean * (1 + 0.35 * swing) * np.random.default_rng(1).uniform(0.98, 1.02, steps)
    series = pd.DataFrame({"time": pd.date_range("2026-07-01", periods=steps, freq=f"{minutes}min"), role: values})
    return series.assign(price=50 + 20 * swing) if role == "release" else series


def five_minute_day() -> pd.DataFrame:
    """The example day, with each hour held for twelve steps."""
    columns = {role: np.repeat(values, 12) for role, values in example_series(24_000).columns.items()}
    return pd.DataFrame({"time": pd.date_range("2026-07-01", periods=288, freq="5min"), **columns})


def measured(tree: Path, scenario: dict[str, object], series: Path) -> tuple[str, ...]:
    command = [sys.executable, "-c", MEASURE, json.dumps(scenario), str(series)]
    seconds, value, gap, peak = json.loads(subprocess.check_output(command, cwd=tree))
    return duration(seconds), f"{value:,.0f}", f"{100 * gap:.4f}", f"{peak:.0f}"


def main(commit: str | None = None) -> None:
    cases = {
        "8 units, 96 hourly loads": (GLEN_CANYON, swinging("load", 550, 96, 60)),
        "8 units, 840 hourly releases": (GLEN_CANYON, swinging("release", 16_000, 840, 60)),
        "8 units, a year of hourly releases": (GLEN_CANYON, swinging("release", 16_000, 8760, 60)),
        "19 units, 96 quarter-hour releases": (HOOVER, swinging("release", 22_000, 96, 15)),
        "19 units, a day in five-minute steps": (HOOVER, five_minute_day()),
    }
    here, rows = Path(__file__).parents[1], []
    with tempfile.TemporaryDirectory() as folder:
        other, file = Path(folder), Path(folder, "series.csv")
        if commit:
            archive = subprocess.check_output(["git", "archive", commit], cwd=here)
            subprocess.run(["tar", "-x"], input=archive, cwd=other, check=True)
        for title, (scenario, series) in cases.items():
            series.to_csv(file, index=False)
            rows.append((title, "this", *measured(here, scenario, file)))
            if commit and len(series) <= MOST_STEPS_BESIDE:
                rows.append(("", commit, *measured(other, scenario, file)))
    columns = ("Case", "Code", "Time", "Value", "Gap (%)", "Peak MB")
    print_table("From a table to every step's result: one run of each, compiling aside", columns, rows)


if __name__ == "__main__":
    main(*sys.argv[1:2])
