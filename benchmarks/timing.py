"""How every benchmark measures and reports."""

import platform
import re
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from llvmlite.binding import get_host_cpu_features, get_host_cpu_name
from rich.console import Console
from rich.table import Table


@dataclass(frozen=True)
class Timings:
    """Repeated measurements in seconds."""

    values: Sequence[float]

    @property
    def median(self) -> float:
        return statistics.median(self.values)

    def __str__(self) -> str:
        return f"{duration(self.median)} ({duration(min(self.values))} to {duration(max(self.values))})"


def duration(seconds: float) -> str:
    scale, unit = next(((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")) if seconds >= s), (1e-9, "ns"))
    return f"{seconds / scale:.3g} {unit}" if seconds / scale < 999.5 else f"{seconds / scale:,.0f} {unit}"


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def interleaved(contenders: Mapping[str, Callable[[], float]], rounds: int = 7) -> dict[str, Timings]:
    """Each contender measures itself once a round, so that all meet the same noise. A first round warms up."""
    measured = [{name: measure() for name, measure in contenders.items()} for _ in range(rounds + 1)]
    return {name: Timings([row[name] for row in measured[1:]]) for name in contenders}


def processor() -> str:
    """Its name and its widest vector instructions, on which the compiled code's speed depends."""
    name = platform.processor() or platform.machine()
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            name = model[1]
    features = get_host_cpu_features()
    vectors = "AVX-512" if features.get("avx512f") else "AVX2 but no AVX-512" if features.get("avx2") else "no AVX2"
    return f"{name} ({get_host_cpu_name()}), with {vectors}"


@cache
def _name_the_processor() -> None:
    print(f"Processor: {processor()}", flush=True)


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    _name_the_processor()
    table = Table(*columns, title=title, title_justify="left")
    for row in rows:
        table.add_row(*map(str, row))
    Console(width=150).print(table)
