"""The units' bands across gross heads and shared losses, as an inner approximation, for a plant with penstocks.

As in `head_grid`, bands are tabulated on a grid, interpolated, and moved to the safe side by three times their error
between the grid's points. In a cell, with x the share of its span of heads and y that of its losses, each figure is

    a + b·x + c·y + d·x·y.

That serves only where the curves are smooth. In a cell where a figure would move by more than a trifle, or where a
band appears or vanishes, a unit is tabulated at the very head and loss that are asked for.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.jit.compiled import allocating, inlined, kernel
from core.model.answer import Floats, Ints
from core.model.curves import read
from core.model.plant import Plant, Unit
from core.physics.arrays import TWIN, PlantArrays, plant_arrays
from core.physics.equations import shared_loss
from core.physics.head_grid import INWARDS
from core.physics.heads import turns_of
from core.physics.tables import HIGH_FLOW, LOW_FLOW, tabulate

FLOW_MARGIN, POWER_MARGIN = 2e-5, 2e-6
"""The most, as a share, by which a band's flows and its powers are moved to the safe side."""
_MOST_MARGINS = np.array([FLOW_MARGIN, FLOW_MARGIN, POWER_MARGIN, POWER_MARGIN])
# A cell spans this share of the highest head each way, unless that would take too many.
_CELL, _MOST_CELLS = 1e-3, 1024


class LossGrid(NamedTuple):
    heads: Floats
    """Evenly spaced: one more than there are intervals."""
    most_losses: Floats
    """By unit. Its losses are evenly spaced from 0 to this."""
    first_band: Ints
    cells: Floats
    """By cell (head, then loss), band and column of the band: a, b, c and d. NaN where it must be tabulated."""
    lowest: Floats
    highest: Floats
    """By unit: its lowest and highest allowed flow anywhere on the grid; 0 if it has none."""


@lru_cache(maxsize=4)
def loss_grid(plant: Plant, low: float, high: float) -> LossGrid:
    """For gross heads from `low` to `high`."""
    arrays, full_flows = plant_arrays(plant), [_full_flow(unit, low, high) for unit in plant.units]
    most_losses = np.array([shared_loss(arrays, unit, full_flows) for unit in range(len(full_flows))], np.float64)
    wanted = np.maximum(np.array([high - low, most_losses.max()]) / (_CELL * high or 1.0), 1.0)
    across_heads = math.ceil(min(wanted[0], math.sqrt(_MOST_CELLS * wanted[0] / wanted[1]), _MOST_CELLS))
    across_losses = min(math.ceil(wanted[1]), _MOST_CELLS // across_heads)
    heads, twins = np.linspace(low, high, 2 * across_heads + 1), arrays.units[:, TWIN].tolist()
    sampled = {
        twin: _sample(arrays, twin, heads, np.linspace(0, most_losses[twin], 2 * across_losses + 1))
        for twin in set(twins)
    }
    cells = {twin: _unit_cells(*sample) for twin, sample in sampled.items()}
    flows = {twin: table[counts > 0][..., [LOW_FLOW, HIGH_FLOW]] for twin, (table, counts) in sampled.items()}
    return LossGrid(
        heads=heads[::2].copy(),
        most_losses=most_losses,
        first_band=np.cumsum([0, *(cells[twin].shape[1] for twin in twins)], dtype=np.int64),
        cells=np.ascontiguousarray(np.concatenate([cells[twin] for twin in twins], axis=1)),
        lowest=np.array([flows[twin].min() if flows[twin].size else 0.0 for twin in twins]),
        highest=np.array([flows[twin].max(initial=0.0) for twin in twins]),
    )


def _full_flow(unit: Unit, low: float, high: float) -> float:
    return max(float(read(unit.max_flow, np.clip([low, high, *turns_of(unit.max_flow)], low, high)).max()), 0.0)


@allocating
def true_bands(plant: PlantArrays, unit: int, head: float, loss: float) -> Floats:
    tables = tabulate(PlantArrays(plant.numbers, plant.units[unit : unit + 1]), head, np.full(1, loss))
    return tables.bands[: tables.first_band[1]]


@inlined
def padded(bands: Floats, band: int, column: int) -> float:
    """A figure of a unit's bands, of which the last is repeated without end. With none, it is 0."""
    return bands[min(band, len(bands) - 1), column] if len(bands) else 0.0


@kernel
def _sample(plant: PlantArrays, unit: int, heads: Floats, losses: Floats) -> tuple[Floats, Ints]:
    """By head and loss: a unit's bands, padded to one length, and how many there are."""
    counts, width = np.empty((len(heads), len(losses)), np.int64), 1
    while True:
        table, most = np.empty((len(heads), len(losses), width, 4)), width
        for point in range(counts.size):
            row, place = divmod(point, len(losses))
            bands = true_bands(plant, unit, heads[row], losses[place])
            counts[row, place], most = len(bands), max(width, len(bands))
            if most > width:
                break
            for band in range(width):
                for column in range(4):
                    table[row, place, band, column] = padded(bands, band, column)
        if most == width:
            return table, counts
        width = most


def _unit_cells(table: Floats, counts: Ints) -> Floats:
    """One unit's part of `LossGrid.cells`, from samples at each cell's corners, middle and the middles of its sides."""
    parts = {0.0: slice(0, -1, 2), 0.5: slice(1, None, 2), 1.0: slice(2, None, 2)}
    at = {(x, y): (rows, places) for x, rows in parts.items() for y, places in parts.items()}
    a = table[at[0, 0]]
    b, c = table[at[1, 0]] - a, table[at[0, 1]] - a
    d = table[at[1, 1]] - a - b - c
    error = np.max([abs(a + b * x + c * y + d * x * y - table[where]) for (x, y), where in at.items()], axis=0)
    margin = 3 * error * (error > 1e-14 * abs(a))
    # A band of a single flow has no inside to move to.
    widths = np.min([table[where][..., HIGH_FLOW] - table[where][..., LOW_FLOW] for where in at.values()], axis=0)
    smooth = (margin <= _MOST_MARGINS * abs(a)).all(-1) & (margin[..., LOW_FLOW] + margin[..., HIGH_FLOW] <= widths)
    steady = np.all([counts[where] == counts[at[0, 0]] for where in at.values()], axis=0)
    cells = np.stack([a + margin * INWARDS, b, c, d], axis=-1)
    cells[~(smooth.all(-1) & steady)] = np.nan
    return cells.reshape(-1, *cells.shape[2:])
