"""Relative optimality gaps in bulk: their floor, the grid of targets, and which moments of a history are kept.

    gap = max(f* − f, 0) / max(|f*|, 1)

f is a search's power, and f* the reference from the exact solver. For a load they are releases, and f − f* counts.
"""

import numpy as np

from core.model.answer import Floats, Ints

GAP_FLOOR = 1e-9
"""Smaller gaps are rounding: they rank as equal, and a logarithmic axis draws them here."""

TARGETS = np.array([float(f"{step}e{power}") for power in range(-1, -10, -1) for step in (10, 6.3, 4, 2.5, 1.6)])
"""Gaps from 100 % down to just above the floor, five to a decade. Histories keep the moment of passing each."""


def significant_digits(values: Floats, digits: int) -> Floats:
    """Rounded values, of which those at or below the floor of gaps become 0."""
    usable = np.isfinite(values) & (values > GAP_FLOOR)
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.where(usable, values, 1.0))))
    return np.where(values <= GAP_FLOOR, 0.0, np.round(values * scale) / scale)


def milestones_among(owner: Ints, gaps: Floats, target: float) -> Ints:
    """Of the rows of some trials' falling gaps, those that pass a target, and each trial's first at its last gap."""
    rows = np.flatnonzero(~np.isnan(gaps))
    trial, gap = owner[rows], gaps[rows]
    first = np.diff(trial, prepend=-1) != 0
    passes = np.diff(np.searchsorted(np.union1d(TARGETS, target), gap), prepend=0) != 0
    settles = (np.diff(gap, prepend=0) != 0) & (gap == gap[np.searchsorted(trial, trial, side="right") - 1])
    return rows[first | passes | settles]
