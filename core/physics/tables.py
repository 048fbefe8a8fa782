"""Everything about the units at one gross head: power curves, bands of allowed flow, and capability."""

import math
from typing import NamedTuple

import numpy as np

from core.compiled import allocating, inner, kernel
from core.model.answer import Floats, Ints
from core.physics.arrays import DEGREE, KINKS, MAX_POWER, MIN_POWER, ROUGH_ZONES, PlantArrays
from core.physics.equations import curve_at, flow_limits, unit_constants
from core.physics.pieces import COEFFICIENTS, END, START, piece_flow, piece_power, write_pieces

# Columns of `bands`.
LOW_FLOW, HIGH_FLOW, LOW_POWER, HIGH_POWER = range(4)
# Columns of `units`.
LOWEST, HIGHEST, CAPABILITY, FULL_FLOW = range(4)

# An edge found by root-finding is allowed although rounding may put it this share past its limit.
_ROUNDING = 1e-12
# Rows of a unit's rule table: its power limits, then its zones. Columns: low, high, and 1 if they are powers.
_LOW, _HIGH, _OF_POWER = range(3)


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
def _write_rules(plant: PlantArrays, unit: int, head: float, rules: Floats) -> int:
    numbers, zones = plant.numbers, plant.units[unit, ROUGH_ZONES]
    rules[0, _LOW] = max(curve_at(numbers, plant.units[unit, MIN_POWER], head), 0.0)
    rules[0, _HIGH] = curve_at(numbers, plant.units[unit, MAX_POWER], head)
    rules[0, _OF_POWER] = 1.0
    count = int(numbers[zones + 1])
    for zone in range(count):
        at = zones + 2 + 3 * zone
        rules[zone + 1, _OF_POWER] = numbers[at]
        rules[zone + 1, _LOW] = curve_at(numbers, int(numbers[at + 1]), head)
        rules[zone + 1, _HIGH] = curve_at(numbers, int(numbers[at + 2]), head)
    return count + 1


@inner
def _next_edge(pieces: Floats, piece: int, rules: Floats, rule_count: int, flow: float) -> float:
    """The first flow past `flow` at which the piece meets a limit or a zone's edge, or else its end."""
    edge = pieces[piece, END]
    at_start, at_end = pieces[piece, COEFFICIENTS], piece_power(pieces, piece, edge)
    for rule in range(rule_count):
        for side in range(2):
            level = rules[rule, side]
            if rules[rule, _OF_POWER]:
                if not min(at_start, at_end) < level < max(at_start, at_end):
                    continue
                level = piece_flow(pieces, piece, level)
            if flow < level < edge:
                edge = level
    return edge


@inner
def _judge(rules: Floats, rule_count: int, flow: float, power: float) -> tuple[bool, bool]:
    """Whether a point is within the power limits, and whether it is also clear of every zone."""
    if not rules[0, _LOW] * (1 - _ROUNDING) <= power <= rules[0, _HIGH] * (1 + _ROUNDING):
        return False, False
    for rule in range(1, rule_count):
        value = power if rules[rule, _OF_POWER] else flow
        if rules[rule, _LOW] * (1 + _ROUNDING) < value < rules[rule, _HIGH] * (1 - _ROUNDING):
            return True, False
    return True, True


@inner
def _write_bands(tables: HeadTables, unit: int, rules: Floats, rule_count: int) -> int:
    """Walk from edge to edge. Nothing changes in between, so a stretch is judged by its middle."""
    pieces, bands, free = tables.pieces, tables.bands, tables.first_band[unit]
    piece = tables.first_piece[unit]
    flow, joined = pieces[piece, START], False
    while free < len(bands):
        power = piece_power(pieces, piece, flow)
        within_limits, allowed = _judge(rules, rule_count, flow, power)
        if within_limits:
            tables.units[unit, LOWEST] = tables.units[unit, LOWEST] or flow
            tables.units[unit, HIGHEST] = flow
        if allowed:
            if not joined:
                bands[free, LOW_FLOW], bands[free, LOW_POWER], bands[free, HIGH_POWER] = flow, power, power
                free += 1
            bands[free - 1, HIGH_FLOW] = flow
            bands[free - 1, LOW_POWER] = min(bands[free - 1, LOW_POWER], power)
            bands[free - 1, HIGH_POWER] = max(bands[free - 1, HIGH_POWER], power)
            tables.units[unit, CAPABILITY] = max(tables.units[unit, CAPABILITY], power)
        if not flow < pieces[piece, END]:
            piece += 1
            if piece == tables.first_piece[unit + 1]:
                break
        edge = _next_edge(pieces, piece, rules, rule_count, flow)
        middle = (flow + edge) / 2
        joined = allowed and _judge(rules, rule_count, middle, piece_power(pieces, piece, middle))[1]
        flow = edge
    return free


@inner
def fill_tables(plant: PlantArrays, head: float, tables: HeadTables, rules: Floats) -> None:
    """Overwrite tables from `empty_tables` for another head, without allocating."""
    for unit in range(len(plant.units)):
        low, high = flow_limits(plant, unit, head)
        for column in range(FULL_FLOW):
            tables.units[unit, column] = 0.0
        tables.units[unit, FULL_FLOW] = high
        tables.first_piece[unit + 1], tables.first_band[unit + 1] = tables.first_piece[unit], tables.first_band[unit]
        if head > 0:
            # Past this flow the head loss takes all of the head.
            high = min(high, math.sqrt(head / max(unit_constants(plant, unit)[1], 1e-200)))
        if head > 0 and 0 < low <= high:
            row = tables.first_piece[unit]
            tables.first_piece[unit + 1] = write_pieces(plant, unit, head, low, high, tables.pieces, row)
            if tables.first_piece[unit + 1] > row:
                tables.first_band[unit + 1] = _write_bands(tables, unit, rules, _write_rules(plant, unit, head, rules))


@allocating
def empty_tables(plant: PlantArrays) -> tuple[HeadTables, Floats]:
    """Tables with room for any head, and the scratch space that `fill_tables` needs."""
    count, degree, piece_room, band_room, most_zones = len(plant.units), 1, 1, 1, 0
    for unit in range(count):
        zones = int(plant.numbers[plant.units[unit, ROUGH_ZONES] + 1])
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
def tabulate(plant: PlantArrays, head: float) -> HeadTables:
    """The units' tables at a gross head. Rows past the last unit's are unused."""
    tables, rules = empty_tables(plant)
    fill_tables(plant, head, tables, rules)
    return tables
