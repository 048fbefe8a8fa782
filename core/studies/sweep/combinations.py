"""Which units run at each point of a sweep."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.model.answer import Ints
from core.model.plant import Plant
from core.studies.sweep.results import Mask, Sweep, stretches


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


def fed_units(plant: Plant) -> list[str]:
    """Each penstock's units, in words."""
    places = np.arange(len(plant.units))
    return [combination_text(plant.unit_names, np.isin(places, units)) for units in plant.penstock_units]


def combination_text(names: Sequence[str], running: Mask) -> str:
    """Such as "Units 1–4, 7" or "G1–G4, G7". Units that are not numbered in order are all named."""
    count = int(running.sum())
    if count == 0:
        return "No unit"
    if count == len(names) > 2:
        return f"All {count} units"
    stem = names[0].removesuffix("1")
    if count == 1 or list(names) != [f"{stem}{place + 1}" for place in range(len(names))]:
        return ", ".join(name for name, runs in zip(names, running, strict=True) if runs)
    opening, prefix = ("Units ", "") if stem == "Unit " else ("", stem)
    runs = [[f"{prefix}{unit + 1}" for unit in stretch] for stretch in stretches(running)]
    return opening + ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)
