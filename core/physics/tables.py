"""Everything about the units at one gross head: power curves, bands of allowed flow, and capability.

With penstocks, all of that is at the losses of some one dispatch.
"""

from typing import NamedTuple

import numpy as np

from core.jit.compiled import allocating, inlined, inner, kernel
from core.model.answer import Floats, Ints
from core.physics.arrays import DEGREE, KINKS, MAX_POWER, MIN_POWER, PlantArrays
from core.physics.equations import (
    capped_power,
    curve_at,
    flow_at_net_head,
    flow_limits,
    unit_constants,
    zone_count,
    zone_edge,
    zone_records,
)
from core.physics.pieces import COEFFICIENTS, END, START, piece_flow, piece_power, write_pieces

# Columns of `bands`.
LOW_FLOW, HIGH_FLOW, LOW_POWER, HIGH_POWER = range(4)
# Columns of `units`.
LOWEST, HIGHEST, CAPABILITY, FULL_FLOW = range(4)

# An edge found by root-finding is allowed although rounding may put it this share past its limit.
_ROUNDING = 1e-12
# A unit's `limits` have a row for its power limits, then one for each zone. Columns: low, high, and 1 if of power.
LOW, HIGH, OF_POWER = range(3)

NO_LOSSES = np.zeros(0)
"""In place of each unit's shared loss, where no penstock takes any head."""


class HeadTables(NamedTuple):
    """Unit `u` owns rows `first_piece[u]` up to `first_piece[u + 1]` of `pieces`, and likewise of `bands`.

    Both are in order of flow. A unit that cannot run at this head has no bands.
    """

    pieces: Floats
    first_piece: Ints
    bands: Floats
    """Flow from and to, and the least and most power in between. A band can be a single flow."""
    first_band: Ints
    units: Floats
    """Lowest and highest flow within the flow and power limits, zones aside; capability; and `max_flow`."""


@inner
def piece_at(tables: HeadTables, unit: int, flow: float) -> int:
    """The row of `pieces` that holds a flow, or the unit's nearest."""
    low, high = tables.first_piece[unit], tables.first_piece[unit + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if tables.pieces[middle, END] < flow:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def table_power(tables: HeadTables, unit: int, flow: float) -> float:
    """The true power of a unit that has bands, at a flow within its limits."""
    return piece_power(tables.pieces, piece_at(tables, unit, flow), flow)


@inner
def _write_limits(plant: PlantArrays, unit: int, head: float, limits: Floats) -> None:
    limits[0, LOW] = max(curve_at(plant.numbers, plant.units[unit, MIN_POWER], head), 0.0)
    limits[0, HIGH] = capped_power(plant, unit, curve_at(plant.numbers, plant.units[unit, MAX_POWER], head))
    limits[0, OF_POWER] = 1.0
    for zone in range(zone_count(plant, unit)):
        limits[zone + 1, OF_POWER], low_edge, high_edge = zone_records(plant, unit, zone)
        low, high = curve_at(plant.numbers, low_edge, head), curve_at(plant.numbers, high_edge, head)
        limits[zone + 1, LOW] = zone_edge(plant, unit, low, high)
        limits[zone + 1, HIGH] = zone_edge(plant, unit, high, low)


@inner
def _next_edge(pieces: Floats, piece: int, limits: Floats, limit_count: int, flow: float) -> float:
    """The first flow past `flow` at which the piece meets a limit or a zone's edge, or else its end."""
    edge = pieces[piece, END]
    at_start, at_end = pieces[piece, COEFFICIENTS], piece_power(pieces, piece, edge)
    for row in range(limit_count):
        for side in range(2):
            level = limits[row, side]
            if limits[row, OF_POWER]:
                if not min(at_start, at_end) < level < max(at_start, at_end):
                    continue
                level = piece_flow(pieces, piece, level)
            if flow < level < edge:
                edge = level
    return edge


@inlined
def is_inside_zone(limits: Floats, row: int, value: float) -> bool:
    return limits[row, LOW] * (1 + _ROUNDING) < value < limits[row, HIGH] * (1 - _ROUNDING)


@inner
def _judge(limits: Floats, limit_count: int, flow: float, power: float) -> tuple[bool, bool]:
    """Whether a point is within the power limits, and whether it is also clear of every zone."""
    if not limits[0, LOW] * (1 - _ROUNDING) <= power <= limits[0, HIGH] * (1 + _ROUNDING):
        return False, False
    for row in range(1, limit_count):
        if is_inside_zone(limits, row, power if limits[row, OF_POWER] else flow):
            return True, False
    return True, True


@inner
def _write_bands(tables: HeadTables, unit: int, limits: Floats, limit_count: int) -> int:
    """Walk from edge to edge. Nothing changes in between, so a stretch is judged by its middle.

    The ends of an allowed stretch are allowed, whichever way they were rounded.
    """
    pieces, bands, free = tables.pieces, tables.bands, tables.first_band[unit]
    piece, past_last = tables.first_piece[unit], tables.first_piece[unit + 1]
    flow, behind = pieces[piece, START], (False, False)
    while piece < past_last and free < len(bands):
        power = piece_power(pieces, piece, flow)
        here, ahead, edge = _judge(limits, limit_count, flow, power), (False, False), flow
        if not flow < pieces[piece, END]:
            piece += 1
        if piece < past_last:
            edge = _next_edge(pieces, piece, limits, limit_count, flow)
            middle = (flow + edge) / 2
            ahead = _judge(limits, limit_count, middle, piece_power(pieces, piece, middle))
        if behind[0] or here[0] or ahead[0]:
            tables.units[unit, LOWEST] = tables.units[unit, LOWEST] or flow
            tables.units[unit, HIGHEST] = flow
        if behind[1] or here[1] or ahead[1]:
            if not behind[1]:
                bands[free, LOW_FLOW], bands[free, LOW_POWER], bands[free, HIGH_POWER] = flow, power, power
                free += 1
            bands[free - 1, HIGH_FLOW] = flow
            bands[free - 1, LOW_POWER] = min(bands[free - 1, LOW_POWER], power)
            bands[free - 1, HIGH_POWER] = max(bands[free - 1, HIGH_POWER], power)
            tables.units[unit, CAPABILITY] = max(tables.units[unit, CAPABILITY], power)
        flow, behind = edge, ahead
    return free


@inner
def write_unit(
    plant: PlantArrays, unit: int, head: float, flows: tuple[float, float], limits: Floats, tables: HeadTables
) -> None:
    """Write a unit's curve between two flows, at the head that reaches it, and the bands that `limits` leave."""
    low, high = flows
    for column in range(FULL_FLOW):
        tables.units[unit, column] = 0.0
    tables.units[unit, FULL_FLOW] = high
    tables.first_piece[unit + 1], tables.first_band[unit + 1] = tables.first_piece[unit], tables.first_band[unit]
    if head > 0:
        # Past this flow the head loss takes all of the head.
        high = min(high, flow_at_net_head(head, max(unit_constants(plant, unit)[1], 1e-200), 0.0))
    if head > 0 and 0 < low <= high:
        row = tables.first_piece[unit]
        tables.first_piece[unit + 1] = write_pieces(plant, unit, head, low, high, tables.pieces, row)
        if tables.first_piece[unit + 1] > row:
            tables.first_band[unit + 1] = _write_bands(tables, unit, limits, 1 + zone_count(plant, unit))


@inner
def fill_tables(plant: PlantArrays, head: float, losses: Floats, tables: HeadTables, limits: Floats) -> None:
    """Overwrite tables from `empty_tables`, without allocating. `losses` has each unit's shared loss, or is empty."""
    for unit in range(len(plant.units)):
        _write_limits(plant, unit, head, limits)
        reaching = head - losses[unit] if len(losses) else head
        write_unit(plant, unit, reaching, flow_limits(plant, unit, head), limits, tables)


@allocating
def empty_tables(plant: PlantArrays) -> tuple[HeadTables, Floats]:
    """Tables with room for any head, and the scratch space that `fill_tables` needs."""
    count, degree, piece_room, band_room, most_zones = len(plant.units), 1, 1, 1, 0
    for unit in range(count):
        zones = zone_count(plant, unit)
        # A stretch between kinks turns fewer times than its degree, and each turn can bring every band back.
        rows = (plant.units[unit, KINKS] + 1) * plant.units[unit, DEGREE] + 1
        degree, most_zones = max(degree, plant.units[unit, DEGREE]), max(most_zones, zones)
        piece_room += rows
        band_room += rows * (zones + 1)
    tables = HeadTables(
        np.empty((piece_room, COEFFICIENTS + degree + 1)),
        np.empty(count + 1, np.int64),
        np.empty((band_room, 4)),
        np.empty(count + 1, np.int64),
        np.empty((count, 4)),
    )
    tables.first_piece[0] = tables.first_band[0] = 0
    return tables, np.empty((most_zones + 1, 3))


@kernel
def tabulate(plant: PlantArrays, head: float, losses: Floats) -> HeadTables:
    """The units' tables at a gross head, behind these shared losses. Rows past the last unit's are unused."""
    tables, limits = empty_tables(plant)
    fill_tables(plant, head, losses, tables, limits)
    return tables
