"""The units' bands over the whole range of heads that a load can lead to.

Tabulating the curves for each member's own head would cost far more than all the rest of a search. So the bands are
tabulated on a ladder of heads and read along straight lines between them. Each line is moved to the safe side by
three times its error at mid-rung, so that what it allows, the true curves allow too.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from core.model.answer import Floats, Ints
from core.model.curves import Points, read
from core.model.plant import Plant
from core.physics.arrays import plant_arrays
from core.physics.tables import HIGH_FLOW, LOW_FLOW, tabulate

RUNGS = 256
_SAMPLES = 1025
# For each column of a band, the direction in which it claims less.
_INWARDS = np.array([1.0, -1.0, 1.0, -1.0])


class Ladder(NamedTuple):
    heads: Floats
    """Evenly spaced: one more than there are rungs."""
    first_band: Ints
    lines: Floats
    """By rung, band and column of the band: its value at the foot of the rung, and its rise to the next."""


def head_range(plant: Plant, pool: float, min_release: float) -> tuple[float, float]:
    """The lowest and highest head from the minimum release up to all that the units can take."""
    heads = np.linspace(0, max(pool - read(plant.tailwater, min_release), 0.0), _SAMPLES)
    most = max(sum(float(np.max(read(unit.max_flow, heads))) for unit in plant.units), min_release)
    releases = np.linspace(min_release, most, _SAMPLES)
    if isinstance(plant.tailwater, Points):
        releases = np.append(releases, np.clip([x for x, _ in plant.tailwater.points], min_release, most))
    heads = np.maximum(pool - read(plant.tailwater, releases), 0.0)
    return float(heads.min()), float(heads.max())


@lru_cache(maxsize=16)
def ladder_of(plant: Plant, pool: float, min_release: float) -> Ladder:
    low, high = head_range(plant, pool, min_release)
    # At no head at all no unit has bands, which would spoil the whole of the lowest rung.
    heads = np.linspace(max(low, 1e-9 * high), high, 2 * RUNGS + 1 if high > low else 3)
    sampled = []
    for head in heads.tolist():
        tables = tabulate(plant_arrays(plant), head)
        sampled.append((tables.bands[: tables.first_band[-1]].copy(), tables.first_band))
    bands = np.concatenate([*(rows for rows, _ in sampled), np.zeros((1, 4))])
    counts = np.diff([first for _, first in sampled]).astype(np.int64)
    starts = (counts.cumsum() - counts.ravel()).reshape(counts.shape)
    lines = [_unit_lines(bands, starts[:, unit], counts[:, unit]) for unit in range(len(plant.units))]
    first_band = np.cumsum([0, *(rows.shape[1] for rows in lines)], dtype=np.int64)
    return Ladder(heads[::2].copy(), first_band, np.ascontiguousarray(np.concatenate(lines, axis=1)))


def _unit_lines(bands: Floats, starts: Ints, counts: Ints) -> Floats:
    """One unit's part of `Ladder.lines`. Where it has fewer bands than at other heads, the last is repeated."""
    width = max(counts.max(), 1)
    rows = starts[:, None] + np.minimum(np.arange(width), counts[:, None] - 1)
    table = bands[np.where(counts[:, None] > 0, rows, -1)]
    foot, middle, top = table[:-1:2], table[1::2], table[2::2]
    error = abs(middle - (foot + top) / 2)
    lines = np.stack([foot + 3 * error * _INWARDS * (error > 1e-14 * middle), top - foot], axis=-1)
    # A band of a single flow has no inside to move to.
    narrow = lines[..., LOW_FLOW, :].cumsum(-1) > lines[..., HIGH_FLOW, :].cumsum(-1)
    lines[narrow.any(-1), LOW_FLOW] = lines[narrow.any(-1), HIGH_FLOW]
    for rung in np.flatnonzero((counts[:-1:2] != counts[1::2]) | (counts[1::2] != counts[2::2])):
        common = _common_bands(foot[rung], middle[rung], top[rung])
        lines[rung, :, :, 0], lines[rung, :, :, 1] = common[np.minimum(np.arange(width), len(common) - 1)], 0.0
    return lines


def _common_bands(first: Floats, *others: Floats) -> Floats:
    """For a rung on which a band appears or vanishes: the flows that are allowed at all of its heads."""
    common = list(np.unique(first, axis=0))
    for other in others:
        pairs = product(common, np.unique(other, axis=0))
        overlaps = (np.maximum(one * _INWARDS, two * _INWARDS) * _INWARDS for one, two in pairs)
        common = [band for band in overlaps if band[LOW_FLOW] <= band[HIGH_FLOW]]
    return np.array(common or [np.zeros(4)])
