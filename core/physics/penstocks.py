"""An enclosure of the units across a box of penstock flows, lo ≤ Q ≤ hi, which is close even when the box is wide.

`core.physics.enclosure` tabulates each unit at its least loss. Penstock p takes a further d = k·(Q² − lo²), from 0 up
to D = k·(hi² − lo²), and that costs a unit γ·q·d of its power, where γ = (∂p/∂H)/q. Units' γ differ little. So with
any one *rate* g for each penstock, near its units' γ, the cost is nearly a function of the penstock's own flow:

    Σ true power  =  Σ table power  −  Σ g·Q·d  +  Σ q·Σ (g − γ)·d.

The second sum is kept as it is: a convex cubic in each Q. The third is small. Interval arithmetic bounds it on short
parts of each unit's flows, and the tables are raised by that *allowance*, or lowered by it if least power is sought.
"""

from typing import NamedTuple

import numpy as np

from core.jit.compiled import inlined, inner, kernel
from core.model.answer import Floats
from core.physics.arrays import TWIN, PlantArrays
from core.physics.derating import Derating, derating_of
from core.physics.enclosure import Enclosure, enclose_behind
from core.physics.equations import feed_count, feed_of, penstock_loss
from core.physics.intervals import Interval, head_sensitivity
from core.physics.pieces import COEFFICIENTS, END, START, shift_piece
from core.physics.tables import HIGH_FLOW, LOW_FLOW, HeadTables

_PARTS = 24


class PenstockEnclosure(NamedTuple):
    """Within the box,  Σ true power = Σ table power − Σ cubics·Q·(Q² − lo²) + Σ q·δ,  with each δ within its drift."""

    units: Enclosure
    """Its bands, band powers and capabilities bound the true ones. Its drift is 0 on the side that is sought."""
    cubics: Floats
    """g·k, by penstock."""
    derating: Derating


@inner
def _loss_range(plant: PlantArrays, unit: int, box: Floats) -> Interval:
    least = most = 0.0
    for entry in range(feed_count(plant, unit)):
        penstock, head_loss, _ = feed_of(plant, unit, entry)
        least += penstock_loss(head_loss, box[penstock, 0])
        most += penstock_loss(head_loss, box[penstock, 1])
    return least, most


@inlined
def _flow_span(tables: HeadTables, unit: int) -> Interval:
    """Of a unit that has bands."""
    return tables.bands[tables.first_band[unit], LOW_FLOW], tables.bands[tables.first_band[unit + 1] - 1, HIGH_FLOW]


@inner
def _write_rates(plant: PlantArrays, tables: HeadTables, reach: Floats, likely: Floats, sums: Floats) -> None:
    """Sum q·γ and q by penstock, at the likely flows. An idle unit counts for a trifle, as if near full flow."""
    for unit in range(len(plant.units)):
        if tables.first_band[unit] < tables.first_band[unit + 1]:
            low, high = _flow_span(tables, unit)
            flow = min(max(likely[unit] or 0.9 * high, low), high)
            middle, weight = (reach[unit, 0] + reach[unit, 1]) / 2, likely[unit] or 1e-6 * high
            least, most = head_sensitivity(plant, unit, (flow, flow), (middle, middle), 1)
            for entry in range(feed_count(plant, unit)):
                penstock = feed_of(plant, unit, entry)[0]
                sums[penstock, 0] += weight * (least + most) / 2
                sums[penstock, 1] += weight


@inner
def _remainder(plant: PlantArrays, unit: int, box: Floats, rates: Floats, fall: float, gamma: Interval) -> Interval:
    """Bounds on Σ (g − γ)·d − γ·(H₁ − H), when the gross head may `fall` so far below the table's."""
    down, up = -fall * max(gamma[1], 0.0), fall * max(-gamma[0], 0.0)
    for entry in range(feed_count(plant, unit)):
        penstock, head_loss, _ = feed_of(plant, unit, entry)
        further = penstock_loss(head_loss, box[penstock, 1]) - penstock_loss(head_loss, box[penstock, 0])
        down -= further * max(gamma[1] - rates[penstock], 0.0)
        up += further * max(rates[penstock] - gamma[0], 0.0)
    return down, up


@inner
def _write_allowances(remainders: Floats, sign: float, allowances: Floats, drift: Floats) -> None:
    """For each unit of flow at the parts' ends, enough for the part on either side. Then the drift that is left."""
    side = int(sign > 0)
    for end in range(_PARTS + 1):
        before, after = remainders[max(end - 1, 0), side], remainders[min(end, _PARTS - 1), side]
        allowances[end] = sign * max(sign * before, sign * after)
    widest = 0.0
    for part in range(_PARTS):
        for end in range(part, part + 2):
            widest = max(widest, sign * (allowances[end] - remainders[part, 1 - side]))
    drift[side], drift[1 - side] = 0.0, -sign * widest


@inner
def _write_raised(tables: HeadTables, unit: int, allowances: Floats, pieces: Floats, row: int) -> int:
    """Copy a unit's pieces from `row` on, cut at the parts' ends and raised in straight lines. Returns the next row."""
    (low, high), piece = _flow_span(tables, unit), tables.first_piece[unit]
    for part in range(_PARTS if high > low else 1):
        start = flow = low + (high - low) * part / _PARTS
        end = high if part == _PARTS - 1 else low + (high - low) * (part + 1) / _PARTS
        first, last = start * allowances[part], end * allowances[part + 1]
        slope = (last - first) / (end - start) if end > start else 0.0
        while True:
            while piece + 1 < tables.first_piece[unit + 1] and tables.pieces[piece, END] <= flow:
                piece += 1
            shift_piece(tables.pieces, piece, flow, pieces, row)
            pieces[row, COEFFICIENTS] += first + slope * (flow - start)
            pieces[row, COEFFICIENTS + 1] += slope
            is_last = piece + 1 == tables.first_piece[unit + 1]
            pieces[row, START], pieces[row, END] = flow, end if is_last else min(tables.pieces[piece, END], end)
            flow, row = pieces[row, END], row + 1
            if not flow < end:
                break
    return row


@kernel
def enclose_box(plant: PlantArrays, heads: Interval, box: Floats, likely: Floats, sign: float) -> PenstockEnclosure:
    """`box` has a row of lo and hi for each of the plant's penstocks, and `heads` is a range of gross heads.

    The enclosure is closest at the units' `likely` flows. It is from above for a `sign` of 1, and from below for -1.
    """
    count = len(plant.units)
    reach, further, sums = np.empty((count, 2)), np.empty(count), np.zeros((len(box), 2))
    for unit in range(count):
        least, most = _loss_range(plant, unit, box)
        reach[unit, 0], reach[unit, 1], further[unit] = heads[0] - most, heads[1] - least, most - least
    tables, least_full_flow, drift = enclose_behind(plant, heads, reach)
    _write_rates(plant, tables, reach, likely, sums)
    rates, cubics = np.empty(len(box)), np.zeros(len(box))
    for penstock in range(len(box)):
        rates[penstock] = sums[penstock, 0] / sums[penstock, 1] if sums[penstock, 1] else 0.0

    pieces = np.empty((tables.first_piece[count] + count * _PARTS, tables.pieces.shape[1]))
    first_piece, remainders = np.zeros(count + 1, np.int64), np.empty((count, _PARTS, 2))
    allowances = np.empty(_PARTS + 1)
    for unit in range(count):
        first_piece[unit + 1], twin = first_piece[unit], plant.units[unit, TWIN]
        for entry in range(feed_count(plant, unit)):
            penstock, head_loss, _ = feed_of(plant, unit, entry)
            cubics[penstock] = rates[penstock] * head_loss
        if tables.first_band[unit] == tables.first_band[unit + 1]:
            continue
        low, high = _flow_span(tables, unit)
        for part in range(_PARTS if twin == unit else 0):
            flows = (low + (high - low) * part / _PARTS, low + (high - low) * (part + 1) / _PARTS)
            gamma = head_sensitivity(plant, unit, flows, (reach[unit, 0], reach[unit, 1]), 1)
            remainders[unit, part] = _remainder(plant, unit, box, rates, heads[1] - heads[0], gamma)
        _write_allowances(remainders[twin], sign, allowances, drift[unit])
        first_piece[unit + 1] = _write_raised(tables, unit, allowances, pieces, first_piece[unit])
    raised = HeadTables(pieces, first_piece, tables.bands, tables.first_band, tables.units)
    return PenstockEnclosure(
        Enclosure(raised, least_full_flow, drift), cubics, derating_of(plant, tables, reach, further)
    )
