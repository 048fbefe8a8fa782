"""Reading and writing the largest usual files, in CPU time: `python -m benchmarks.files`."""

import time
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from benchmarks.timing import interleaved, print_table
from core.files.export import csv_bytes, workbook_bytes
from core.files.plants.building import build
from core.files.plants.draft import draft_of
from core.files.plants.export import plant_workbook
from core.files.plants.importing import import_plant
from core.files.series import read_series, series_table
from core.model.builtin import builtin_plant
from core.model.limits import MAX_STEPS
from core.model.measures import System
from core.model.series import Series


def _cpu_time(work: Callable[[], object]) -> float:
    started = time.thread_time()
    work()
    return time.thread_time() - started


def _read(content: bytes) -> Series:
    return read_series(content, System.US).require()


def main() -> None:
    times = [datetime(2024, 1, 1) + timedelta(minutes=15 * step) for step in range(MAX_STEPS)]
    values = [8000 + step % 977 / 4 for step in range(MAX_STEPS)]
    table = series_table(Series.parse({"time": times, "release": values, "price": values}), System.US)
    plant = builtin_plant("grand-coulee-like")
    book = plant_workbook(plant)
    jobs: dict[str, Callable[[], object]] = {
        "Read 168 steps, CSV": partial(_read, csv_bytes(table[:168])),
        f"Read {MAX_STEPS:,} steps, CSV": partial(_read, csv_bytes(table)),
        f"Read {MAX_STEPS:,} steps, Excel": partial(_read, workbook_bytes({"Steps": table})),
        "Import 24 units, Excel": lambda: import_plant(book).require(),
        "Check 24 units after an edit": partial(build, draft_of(plant)),
    }
    samples = interleaved({name: partial(_cpu_time, job) for name, job in jobs.items()}, rounds=3)
    print_table("Files", ["Work", "CPU time"], samples.items())


if __name__ == "__main__":
    main()
