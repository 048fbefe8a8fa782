"""Which units run at each point of a sweep."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.model.answer import Ints
from core.studies.sweep.results import Mask, Sweep, stretches

_NUMBERED = re.compile(r"Unit (\d+)")


class Combinations(NamedTuple):
    running: Mask
    """A row for each distinct set of running units, smallest first."""
    at_point: Ints
    """Each point's row, or -1 where it has no dispatch."""


def combinations(sweep: Sweep) -> Combinations:
    running = sweep.points.flows[sweep.solved] > 0
    # Sorted as bytes: by how many run, and then with lower-numbered units first.
    keys = np.column_stack([running.sum(axis=1), ~running]).astype(np.uint8, order="C")
    _, firsts, rows = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_index=True, return_inverse=True)
    at_point = np.full(sweep.design.size, -1)
    at_point[sweep.solved] = rows
    return Combinations(running[firsts], at_point)


def combination_text(names: Sequence[str], running: Mask) -> str:
    """Such as "Units 1–4, 7". Units that are not simply numbered keep their whole names."""
    count = int(running.sum())
    if count == 0:
        return "No unit"
    if count == len(names) > 2:
        return f"All {count} units"
    numbers = [match[1] if (match := _NUMBERED.fullmatch(name)) else "" for name in names]
    if count == 1 or numbers != [str(place + 1) for place in range(len(names))]:
        return ", ".join(name for name, runs in zip(names, running, strict=True) if runs)
    runs = [[numbers[unit] for unit in stretch] for stretch in stretches(running)]
    return "Units " + ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)
