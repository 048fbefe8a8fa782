"""The units at one head as a merit order: every step by which a unit can take more water, best rate first.

A unit's *level* is 0 for off, or 1 and up for a range of flow within one of its bands. A unit at a level is a *mode*.
Each mode's power curve is replaced by its concave envelope, in straight *steps*. A step's incremental rate is Δp/Δq,
and falls along the mode.

A band whose curve is concave is one mode. Where the curve bends up, as it does between two humps of efficiency, it
sags below its envelope. A new mode begins wherever that sag would grow too deep for the envelope to stand in for it.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from core.evolution.waterways import Waterways
from core.jit.compiled import inlined, inner, spliced
from core.jit.records import Record, Records
from core.model.answer import Floats, Ints
from core.physics.arrays import PlantArrays
from core.physics.pieces import END, piece_power, piece_slope
from core.physics.rules import MUST_RUN, QUANTITIES, Rules, may_run, unit_quantities
from core.physics.tables import (
    CAPABILITY,
    FULL_FLOW,
    HIGH_FLOW,
    HIGH_POWER,
    HIGHEST,
    LOW_FLOW,
    LOW_POWER,
    NO_LOSSES,
    HeadTables,
    empty_tables,
    fill_tables,
    piece_at,
)

# A step's straight line stays within this share of the unit's capability of a curve that bends down.
_CLOSENESS = 1e-5
# A curve may sag below a step by this share of the plant's power, and always by this share of the unit's capability.
_SAG, _LEAST_SAG = 1e-4, 1e-6
_MOST_STEPS_PER_BAND = 500
_MOST_SPLITS_PER_UNIT = 128
_STEP_ROOM_PER_UNIT = 800
_SHELL_GAPS = (701, 301, 132, 57, 23, 10, 4, 1)


class MeritMode(Record):
    unit: int
    least_water: float
    least_power: float
    """At the bottom of its range. Off, these are its leak and 0."""
    most_water: float
    convex: bool
    """Whether it is one step between two other modes of its band. At most one unit of an optimum is in such a mode."""
    forbidden: bool
    """By the unit's state."""
    constant: Annotated[Floats, QUANTITIES]
    """What it adds to each quantity that rules limit, less the part that goes with its power."""
    per_loss: Annotated[Floats, QUANTITIES]
    """With penstocks: how that changes with its unit's loss."""


class Step(Record):
    rate: float
    water: float
    power: float
    sag: float
    """How far the curve may be below it."""
    mode: int
    unit: int


class MeritOrder(NamedTuple):
    tables: HeadTables
    zone_scratch: Floats
    modes: Records[MeritMode]
    first_mode: Ints
    """Unit `u` owns the modes from `first_mode[u]`, at which it is off, up to `first_mode[u + 1]`."""
    steps: Records[Step]
    """The last row is kept spare for sorting."""
    step_count: Ints
    head: Floats
    """These two hold one number each."""
    waterways: Records[Waterways] = Waterways.array(0)
    """One, if units share head."""
    ranker: int = 0
    allocator: int = 0
    """Where `rank_behind` and `allocate_behind` then are. For any other plant they are never compiled."""


def empty_merit_order(plant: PlantArrays) -> MeritOrder:
    (tables, zone_scratch), units = empty_tables(plant), len(plant.units)
    modes = MeritMode.array(len(tables.bands) + (1 + _MOST_SPLITS_PER_UNIT) * units)
    steps, first_mode = Step.array(_STEP_ROOM_PER_UNIT * units + 1), np.zeros(units + 1, np.int64)
    return MeritOrder(tables, zone_scratch, modes, first_mode, steps, np.zeros(1, np.int64), np.full(1, math.nan))


@inlined
def mode_of(order: MeritOrder, unit: int, level: int) -> int:
    """The row of `MeritOrder.modes`."""
    return order.first_mode[unit] + level


@inlined
def level_count(order: MeritOrder, unit: int) -> int:
    return order.first_mode[unit + 1] - order.first_mode[unit]


@inner
def level_at(order: MeritOrder, unit: int, flow: float) -> int:
    """Off, or the level whose range is nearest to a flow."""
    first, level = order.first_mode[unit], int((flow > 0) & (level_count(order, unit) > 1))
    for mode in range(first + 2, order.first_mode[unit + 1]):
        if 2 * flow <= order.modes[mode - 1].most_water + order.modes[mode].least_water:
            break
        level += 1
    return level


@inner
def rank_steps(plant: PlantArrays, rules: Rules, head: float, release: float, order: MeritOrder) -> None:
    """Work the merit order out anew for a head, on a plant whose units share none of it."""
    fill_tables(plant, head, NO_LOSSES, order.tables, order.zone_scratch)
    list_steps(rules, head, release, order)
    sort_steps(order.steps, order.step_count[0])


@spliced
def list_steps(rules: Rules, head: float, release: float, order: MeritOrder) -> None:
    """Write the modes and steps of the order's tables. The release says about how much power is at stake."""
    tables, bands, capability, full_flow = order.tables, order.tables.bands, 0.0, 0.0
    for unit in range(len(rules.states)):
        capability, full_flow = capability + tables.units[unit, CAPABILITY], full_flow + tables.units[unit, HIGHEST]
    most_sag = _SAG * capability * min(release / (full_flow + 1e-300), 1.0)
    order.head[0], order.step_count[0] = head, 0
    for unit in range(len(rules.states)):
        first = order.first_mode[unit]
        order.first_mode[unit + 1] = first
        _add_mode(order, unit, rules.leak_shares[unit] * tables.units[unit, FULL_FLOW], 0.0)
        _describe(order, rules, first, (0.0, 0.0))
        for band in range(tables.first_band[unit], tables.first_band[unit + 1]):
            first = order.first_mode[unit + 1]
            own_sag = max(most_sag, _LEAST_SAG * tables.units[unit, CAPABILITY])
            _add_band(order, unit, bands[band, LOW_FLOW], bands[band, HIGH_FLOW], own_sag)
            for mode in range(first, order.first_mode[unit + 1]):
                _describe(order, rules, mode, (bands[band, LOW_POWER], bands[band, HIGH_POWER]))


@inlined
def _add_mode(order: MeritOrder, unit: int, water: float, power: float) -> int:
    row = order.first_mode[unit + 1]
    mode, order.first_mode[unit + 1] = order.modes[row], row + 1
    mode.unit, mode.least_water, mode.least_power, mode.most_water, mode.convex = unit, water, power, water, False
    return row


@inlined
def _describe(order: MeritOrder, rules: Rules, row: int, band_powers: tuple[float, float]) -> None:
    """Write down what the rules need to know of a mode."""
    mode = order.modes[row]
    unit, runs = mode.unit, row > order.first_mode[mode.unit]
    mode.forbidden = (not may_run(rules.states[unit])) if runs else rules.states[unit] == MUST_RUN
    at_no_power = unit_quantities(rules, unit, runs, 0.0, band_powers, order.tables.units[unit, CAPABILITY])
    for quantity in range(QUANTITIES):
        mode.constant[quantity] = at_no_power[quantity]


@inlined
def _chord_end(pieces: Floats, piece: int, flow: float, end: float, least: float, over: float, under: float) -> float:
    """How far towards `end` a chord can go with its curve no more than `over` above it, or `under` below it.

    A chord of width w and slope s is within about w·(|p'(a) − s| + |p'(b) − s|)/8 of its curve.
    """
    power, slope = piece_power(pieces, piece, flow), piece_slope(pieces, piece, flow)
    while end - flow > least:
        chord = (piece_power(pieces, piece, end) - power) / (end - flow)
        before, after = slope - chord, chord - piece_slope(pieces, piece, end)
        excess = (end - flow) * (abs(before) + abs(after)) / 8 / (under if max(before, after) < 0 else over)
        if not excess > 1:
            break
        end = flow + max((end - flow) / math.ceil(min(math.sqrt(excess), 64.0)), 0.99 * least)
    return end


@inner
def _add_band(order: MeritOrder, unit: int, flow: float, highest: float, most_sag: float) -> None:
    """Add a band's modes and their steps. Steps merge so that each has a lower rate than the one before it."""
    pieces, steps, room = order.tables.pieces, order.steps, len(order.steps) - 1
    piece, closeness = piece_at(order.tables, unit, flow), _CLOSENESS * order.tables.units[unit, CAPABILITY]
    power, narrowest = piece_power(pieces, piece, flow), (highest - flow) / _MOST_STEPS_PER_BAND
    first_mode = mode = _add_mode(order, unit, flow, power)
    first = count = order.step_count[0]
    while flow < highest:
        if flow >= pieces[piece, END]:
            piece += 1
            continue
        reached = _chord_end(pieces, piece, flow, min(pieces[piece, END], highest), narrowest, closeness, most_sag / 4)
        part_water, part_gain = reached - flow, piece_power(pieces, piece, reached) - power
        water, gain, sag, kept = part_water, part_gain, 0.0, count
        while kept > first and (steps[kept - 1].rate * water <= gain or kept == room):
            kept -= 1
            earlier = steps[kept]
            water, gain = water + earlier.water, gain + earlier.power
            sag = max(sag, earlier.sag) + gain / water * earlier.water - earlier.power
        if (sag > most_sag) & (level_count(order, unit) <= _MOST_SPLITS_PER_UNIT) & (count < room):
            order.modes[mode].convex = (mode > first_mode) & (count == first + 1)
            mode, first = _add_mode(order, unit, flow, power), count
            water, gain, sag, kept = part_water, part_gain, 0.0, count
        if kept < room:
            step, count = steps[kept], kept + 1
            step.rate, step.water, step.power = gain / water, water, gain
            step.sag, step.mode, step.unit = sag, mode, unit
        flow, power, order.modes[mode].most_water = reached, power + part_gain, reached
    order.step_count[0] = count


@inner
def sort_steps(steps: Records[Step], count: int) -> None:
    """By rate, with Shell's sort, which allocates nothing."""
    spare = len(steps) - 1
    for gap in _SHELL_GAPS:
        for last in range(gap, count):
            steps[spare], row = steps[last], last
            while row >= gap and steps[row - gap].rate < steps[spare].rate:
                steps[row] = steps[row - gap]
                row -= gap
            steps[row] = steps[spare]
