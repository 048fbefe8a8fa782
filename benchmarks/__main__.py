"""Every benchmark, each in a process of its own so that memory figures are its alone."""

import subprocess
import sys

BENCHMARKS = (
    "success",
    "generated",
    "evolution",
    "memetic",
    "exact",
    "experiments",
    "sweep",
    "schedule",
    "long_schedules",
    "plans",
    "outage_timing",
    "records",
    "files",
    "store",
    "command_line",
    "pages",
    "schedule_page",
)

for name in sys.argv[1:] or BENCHMARKS:
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
