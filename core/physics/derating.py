"""How the top of each band, and each unit's capability, must fall with the further loss d in a box of penstock flows.

An enclosure gives one figure for each, which holds at the box's least loss and is too high at any other. Where flow
limits a band, a line is closer. With p the table's curve, γ = (∂p/∂H)/q and any flow q′ in the band,

    top(d)  ≤  max p − σ·d,      σ = min(q′ · least γ above q′,  (max p − max p below q′) / most d).
"""

from typing import NamedTuple

import numpy as np

from core.jit.compiled import allocating, inner
from core.model.answer import Floats
from core.physics.arrays import PlantArrays
from core.physics.intervals import FLOW_PARTS, Interval, head_sensitivity
from core.physics.pieces import END, START, piece_power
from core.physics.tables import HIGH_FLOW, HIGH_POWER, LOW_FLOW, HeadTables

# Columns of a line.
AT_LEAST_LOSS, FALL = range(2)


class Derating(NamedTuple):
    """Lines that the true figures never pass: MW at the least loss, and the fall for each unit of further loss."""

    tops: Floats
    """By band."""
    capabilities: Floats
    further: Floats
    """By unit: the most that d can be."""


@inner
def _most_power(tables: HeadTables, unit: int, low: float, high: float) -> float:
    """Each piece only rises or only falls."""
    pieces, most = tables.pieces, -np.inf
    for piece in range(tables.first_piece[unit], tables.first_piece[unit + 1]):
        start, end = max(pieces[piece, START], low), min(pieces[piece, END], high)
        if start <= end:
            most = max(most, piece_power(pieces, piece, start), piece_power(pieces, piece, end))
    return most


@inner
def _top_line(
    plant: PlantArrays, tables: HeadTables, unit: int, band: int, reach: Interval, further: float
) -> tuple[float, float]:
    """That line, or the enclosure's own figure if it is lower half way, as under a power limit."""
    low, high = tables.bands[band, LOW_FLOW], tables.bands[band, HIGH_FLOW]
    level = (tables.bands[band, HIGH_POWER], 0.0)
    most, fall, share = _most_power(tables, unit, low, high), 0.0, further / reach[1]
    if not further > 0 or head_sensitivity(plant, unit, (low, high), reach, FLOW_PARTS)[0] < 0:
        return level
    # Move q′ down until the second term no longer limits σ.
    while True:
        share *= 2
        flow = max(high * (1 - share), low)
        steepest = flow * head_sensitivity(plant, unit, (flow, high), reach, 1)[0]
        room = (most - _most_power(tables, unit, low, flow)) / further if flow > low else np.inf
        fall = max(fall, min(steepest, room))
        if not room < steepest:
            break
    return (most, fall) if most - fall * further / 2 < level[0] else level


@allocating
def derating_of(plant: PlantArrays, tables: HeadTables, reach: Floats, further: Floats) -> Derating:
    """Of an enclosure's tables. `reach` has each unit's least and most head."""
    tops, capabilities = np.empty((tables.first_band[-1], 2)), np.zeros((len(further), 2))
    for unit in range(len(further)):
        first, last = tables.first_band[unit], tables.first_band[unit + 1] - 1
        for band in range(last, first - 1, -1):
            top, fall = _top_line(plant, tables, unit, band, (reach[unit, 0], reach[unit, 1]), further[unit])
            tops[band, AT_LEAST_LOSS], tops[band, FALL] = top, fall
            # Capability falls as the last band does, from a figure that keeps it above every band's line, and zero.
            steepest = capabilities[unit, FALL] = tops[last, FALL]
            above = max(top + max(steepest - fall, 0.0) * further[unit], steepest * further[unit])
            capabilities[unit, AT_LEAST_LOSS] = max(capabilities[unit, AT_LEAST_LOSS], above)
    return Derating(tops, capabilities, further)
