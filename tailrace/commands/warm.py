"""`tailrace warm`"""

import os
import sys
from pathlib import Path


def warm() -> None:
    """Compile every solver now, so that nothing waits for that later."""
    from rich import progress as bars
    from rich.console import Console

    from core.warming import running
    from core.warming.cases import CASES

    folder, chosen, console = running.folder_to_warm(), os.environ.get("NUMBA_CACHE_DIR"), Console(stderr=True)
    if chosen and folder != Path(chosen):
        print(f"Warning: NUMBA_CACHE_DIR cannot be written, so {folder} is used.", file=sys.stderr)
    print("Compiling for this machine. The first time takes a few minutes.", file=sys.stderr)
    columns = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeElapsedColumn(), "{task.description}")
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as display:
        bar = display.add_task("", total=len(CASES))
        for count, name in enumerate(running.warm(), start=1):
            display.update(bar, completed=count, description=f"{name}: ready")
            if not console.is_terminal:
                print(f"{count}/{len(CASES)} {name}: ready", file=sys.stderr)
    print(f"Every solver is compiled, and kept in {folder}")
