"""The units at one head as a merit order: every step by which a unit can take more water, best yield first.

A unit's **choice** is 0 for off, or 1 and up for one of its bands. All units' choices are the rows of `options`.
"""

import math
from typing import NamedTuple

import numpy as np

from core.compiled import inlined, inner
from core.model.answer import Floats, Ints
from core.physics.arrays import PlantArrays
from core.physics.pieces import END, piece_curvature_bound, piece_power, piece_slope
from core.physics.rules import AVAILABLE, CONDENSING, MUST_RUN, Rules
from core.physics.tables import (
    CAPABILITY,
    FULL_FLOW,
    HIGH_FLOW,
    HIGH_POWER,
    LOW_FLOW,
    LOW_POWER,
    HeadTables,
    empty_tables,
    fill_tables,
    piece_at,
)

# Columns of `options`: water and power at the least, the band's power range, the capability that counts as spinning
# and as non-spinning, 1 if the unit's state forbids it, and its profit at the present worth of water.
LEAST_WATER, LEAST_POWER, TOP, BOTTOM, SPINNING, STANDING, FORBIDDEN, PROFIT = range(8)
# Columns of `steps`.
YIELD, WATER, POWER, OPTION, UNIT = range(5)

# A step's straight line stays within this share of the unit's capability of a curve that bends down.
_CLOSENESS = 1e-5
_MOST_STEPS_A_PIECE = 32
_STEP_ROOM_A_UNIT = 600
_SHELL_GAPS = (701, 301, 132, 57, 23, 10, 4, 1)


class MeritOrder(NamedTuple):
    tables: HeadTables
    zone_scratch: Floats
    options: Floats
    steps: Floats
    used: Ints
    """How many rows of `steps` are."""
    head: Floats


def empty_merit_order(plant: PlantArrays) -> MeritOrder:
    tables, zone_scratch = empty_tables(plant)
    options = np.empty((len(tables.bands) + len(plant.units), PROFIT + 1))
    steps = np.empty((_STEP_ROOM_A_UNIT * len(plant.units), UNIT + 1))
    return MeritOrder(tables, zone_scratch, options, steps, np.zeros(1, np.int64), np.full(1, math.nan))


@inlined
def option_of(tables: HeadTables, unit: int, choice: int) -> int:
    return tables.first_band[unit] + unit + choice


@inlined
def choice_count(tables: HeadTables, unit: int) -> int:
    return tables.first_band[unit + 1] - tables.first_band[unit] + 1


@inner
def rank_steps(plant: PlantArrays, rules: Rules, head: float, order: MeritOrder) -> None:
    """Work the merit order out anew for a head."""
    tables, options = order.tables, order.options
    fill_tables(plant, head, tables, order.zone_scratch)
    order.head[0], order.used[0] = head, 0
    for unit in range(len(rules.states)):
        state, capability, off = rules.states[unit], tables.units[unit, CAPABILITY], option_of(tables, unit, 0)
        options[off, LEAST_WATER] = rules.leak_shares[unit] * tables.units[unit, FULL_FLOW]
        options[off, LEAST_POWER] = options[off, TOP] = options[off, BOTTOM] = 0.0
        options[off, SPINNING] = capability * ((state == CONDENSING) & rules.count_condensers)
        options[off, STANDING], options[off, FORBIDDEN] = capability * (state == AVAILABLE), state == MUST_RUN
        for choice in range(1, choice_count(tables, unit)):
            option, band = off + choice, tables.first_band[unit] + choice - 1
            options[option, TOP], options[option, BOTTOM] = (
                tables.bands[band, HIGH_POWER],
                tables.bands[band, LOW_POWER],
            )
            options[option, SPINNING], options[option, STANDING] = capability, 0.0
            options[option, FORBIDDEN] = (state != AVAILABLE) & (state != MUST_RUN)
            _climb_band(order, unit, option, tables.bands[band, LOW_FLOW], tables.bands[band, HIGH_FLOW])
    _sort_by_yield(order.steps, order.used[0])


@inner
def _climb_band(order: MeritOrder, unit: int, option: int, flow: float, highest: float) -> None:
    """Add a band's steps. Where its curve bends up they merge, so that each yields less than the one before."""
    pieces, steps, first, used = order.tables.pieces, order.steps, order.used[0], order.used[0]
    piece, allowance = piece_at(order.tables, unit, flow), _CLOSENESS * order.tables.units[unit, CAPABILITY]
    power = piece_power(pieces, piece, flow)
    order.options[option, LEAST_WATER], order.options[option, LEAST_POWER] = flow, power
    while flow < highest:
        start, end, parts = flow, min(pieces[piece, END], highest), 1
        if piece_slope(pieces, piece, end) < piece_slope(pieces, piece, start):
            bend = math.sqrt(piece_curvature_bound(pieces, piece) / (8 * allowance + 1e-300))
            parts += int(min((end - start) * bend, _MOST_STEPS_A_PIECE))
        for part in range(parts - 1 if end > start else -1, -1, -1):
            reached = end - (end - start) * part / parts
            water, gain = reached - flow, piece_power(pieces, piece, reached) - power
            flow, power = reached, power + gain
            while used > first and (steps[used - 1, YIELD] * water <= gain or used == len(steps)):
                used -= 1
                water, gain = water + steps[used, WATER], gain + steps[used, POWER]
            if (water > 0) & (used < len(steps)):
                steps[used, YIELD], steps[used, WATER], steps[used, POWER] = gain / water, water, gain
                steps[used, OPTION], steps[used, UNIT] = option, unit
                used += 1
        piece += 1
    order.used[0] = used


@inner
def _sort_by_yield(steps: Floats, count: int) -> None:
    """Shell's sort, which needs no room of its own."""
    for gap in _SHELL_GAPS:
        for last in range(gap, count):
            row = last
            while row >= gap and steps[row - gap, YIELD] < steps[row, YIELD]:
                for column in range(UNIT + 1):
                    steps[row, column], steps[row - gap, column] = steps[row - gap, column], steps[row, column]
                row -= gap


@inner
def price_options(order: MeritOrder, worth: float) -> None:
    """Set each option's PROFIT: the most that its power can exceed its water by, with water at `worth`."""
    options, steps, units = order.options, order.steps, len(order.tables.units)
    for option in range(option_of(order.tables, units, 0)):
        options[option, PROFIT] = options[option, LEAST_POWER] - worth * options[option, LEAST_WATER]
    for step in range(order.used[0]):
        if steps[step, YIELD] <= worth:
            break
        options[int(steps[step, OPTION]), PROFIT] += steps[step, POWER] - worth * steps[step, WATER]
