"""The units' bands over the whole range of heads that a load can lead to, as an inner approximation.

Tabulating the curves at each member's own head would cost far more than all the rest of a search. So the bands are
tabulated on a grid of heads and interpolated linearly. Each line is moved to the safe side by three times its error
at mid-interval. That is an estimate and no bound, unlike `enclosure`: the audit has the last word on what it allows.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from core.model.answer import Floats, Ints
from core.model.plant import Plant
from core.physics.arrays import plant_arrays
from core.physics.heads import flow_capacity, head_range
from core.physics.tables import HIGH_FLOW, LOW_FLOW, NO_LOSSES, tabulate

INTERVALS = 256
INWARDS = np.array([1.0, -1.0, 1.0, -1.0])
"""For each column of a band, the direction in which it claims less."""


class HeadGrid(NamedTuple):
    heads: Floats
    """Evenly spaced: one more than there are intervals."""
    first_band: Ints
    lines: Floats
    """By interval, band and column of the band: its value at the foot of the interval, and its rise to the next."""


def load_heads(plant: Plant, pool: float, min_release: float) -> tuple[float, float]:
    """The least and the most gross head that a load can lead to."""
    most = flow_capacity(plant, head_range(plant, pool, min_release, min_release)[0])
    return head_range(plant, pool, min_release, max(most, min_release))


@lru_cache(maxsize=16)
def head_grid(plant: Plant, pool: float, min_release: float) -> HeadGrid:
    """For a plant whose units share no head. One whose units do has a `loss_grid`."""
    low, high = load_heads(plant, pool, min_release)
    # At no head at all no unit has bands, which would spoil the whole of the lowest interval.
    heads = np.linspace(max(low, 1e-9 * high), high, 2 * INTERVALS + 1 if high > low else 3)
    sampled = []
    for head in heads.tolist():
        tables = tabulate(plant_arrays(plant), head, NO_LOSSES)
        sampled.append((tables.bands[: tables.first_band[-1]].copy(), tables.first_band))
    bands = np.concatenate([*(rows for rows, _ in sampled), np.zeros((1, 4))])
    counts = np.diff([first for _, first in sampled]).astype(np.int64)
    starts = (counts.cumsum() - counts.ravel()).reshape(counts.shape)
    lines = [_unit_lines(bands, starts[:, unit], counts[:, unit]) for unit in range(len(plant.units))]
    first_band = np.cumsum([0, *(rows.shape[1] for rows in lines)], dtype=np.int64)
    return HeadGrid(heads[::2].copy(), first_band, np.ascontiguousarray(np.concatenate(lines, axis=1)))


def _unit_lines(bands: Floats, starts: Ints, counts: Ints) -> Floats:
    """One unit's part of `HeadGrid.lines`. Where it has fewer bands than at other heads, the last is repeated."""
    width = max(counts.max(), 1)
    rows = starts[:, None] + np.minimum(np.arange(width), counts[:, None] - 1)
    table = bands[np.where(counts[:, None] > 0, rows, -1)]
    foot, middle, top = table[:-1:2], table[1::2], table[2::2]
    error = abs(middle - (foot + top) / 2)
    margins = 3 * error * (error > 1e-14 * middle)
    # A narrow band has only its width to give, and its two ends share that. One of a single flow has none.
    room = np.minimum(*(ends[..., HIGH_FLOW] - ends[..., LOW_FLOW] for ends in (foot, top)))
    asked = margins[..., LOW_FLOW] + margins[..., HIGH_FLOW]
    margins[..., [LOW_FLOW, HIGH_FLOW]] *= (np.minimum(room, asked) / (asked + 1e-300))[..., None]
    lines = np.stack([foot + margins * INWARDS, top - foot], axis=-1)
    for interval in np.flatnonzero((counts[:-1:2] != counts[1::2]) | (counts[1::2] != counts[2::2])):
        common = _common_bands(foot[interval], middle[interval], top[interval])
        lines[interval, :, :, 0], lines[interval, :, :, 1] = common[np.minimum(np.arange(width), len(common) - 1)], 0.0
    return lines


def _common_bands(first: Floats, *others: Floats) -> Floats:
    """For an interval on which a band appears or vanishes: the flows that are allowed at all of its heads."""
    common = list(np.unique(first, axis=0))
    for other in others:
        pairs = product(common, np.unique(other, axis=0))
        overlaps = (np.maximum(one * INWARDS, two * INWARDS) * INWARDS for one, two in pairs)
        common = [band for band in overlaps if band[LOW_FLOW] <= band[HIGH_FLOW]]
    return np.array(common or [np.zeros(4)])
