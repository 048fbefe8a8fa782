"""Lay out one head's question for the search: groups of twins, their kin, modes and arcs."""

import math

from core.compiled import inner, kernel
from core.exact.curves import next_inflection, shape_at
from core.exact.fleet import DRAW, FIRST_ALIKE, HAS_TO_RUN, LEAK_SHARE, MAY_RUN, SPINS_WHEN_OFF, STANDS_BY
from core.exact.layout import (
    HIGH,
    LIKENESS,
    LOW,
    OWN_GROUP,
    ROOT,
    SPINNING,
    STANDBY,
    SUMS,
    WATER,
    Curves,
    Record,
    Records,
)
from core.model.answer import Floats, Ints
from core.physics.pieces import END
from core.physics.tables import CAPABILITY, FULL_FLOW, HIGH_FLOW, HIGH_POWER, LOW_FLOW, LOW_POWER, HeadTables


@inner
def _write_modes(tables: HeadTables, roster: Floats, unit: int, curves: Curves, mode: int, arc: int) -> int:
    """Write a unit's modes from row `mode` on and their arcs from row `arc` on. Returns the first free arc."""
    capability, draw = tables.units[unit, CAPABILITY], roster[unit, DRAW]
    off, point = curves.modes[mode], curves.arcs[arc]
    off.low_flow = off.high_flow = point.start = point.end = roster[unit, LEAK_SHARE] * tables.units[unit, FULL_FLOW]
    off.sums[HIGH] = off.sums[LOW] = point.start_power = point.end_power = -draw
    off.sums[SPINNING] = roster[unit, SPINS_WHEN_OFF] * capability - draw
    off.sums[STANDBY] = roster[unit, STANDS_BY] * capability
    off.level = point.piece = 0
    point.start_slope = point.end_slope = 0.0
    off.first_arc = off.last_arc = arc
    point.mode = mode
    arc += 1
    piece = tables.first_piece[unit]
    for band in range(tables.first_band[unit], tables.first_band[unit + 1]):
        mode += 1
        running = curves.modes[mode]
        running.level, running.first_arc = band - tables.first_band[unit] + 1, arc
        running.low_flow, running.high_flow = tables.bands[band, LOW_FLOW], tables.bands[band, HIGH_FLOW]
        running.sums[HIGH], running.sums[LOW] = tables.bands[band, HIGH_POWER], tables.bands[band, LOW_POWER]
        running.sums[SPINNING], running.sums[STANDBY] = capability, 0.0
        flow, splits = running.low_flow, 0
        while arc == running.first_arc or flow < running.high_flow:
            while piece + 1 < tables.first_piece[unit + 1] and tables.pieces[piece, END] <= flow:
                piece, splits = piece + 1, 0
            stretch = curves.arcs[arc]
            stretch.mode, stretch.piece, stretch.start = mode, piece, flow
            stretch.start_power, stretch.start_slope, _ = shape_at(tables.pieces, piece, flow)
            end, splits = min(tables.pieces[piece, END], running.high_flow), splits + 1
            # More inflections than coefficients can only be rounding, and there is no room for them.
            flow = next_inflection(tables.pieces, piece, flow, end) if splits < tables.pieces.shape[1] else end
            stretch.end = flow
            stretch.end_power, stretch.end_slope, _ = shape_at(tables.pieces, piece, flow)
            arc += 1
        running.last_arc = arc - 1
    return arc


@inner
def _find_kin(work: Record, modes: Records, group: int, units: Floats) -> None:
    """A group's kin are named after the first group that has as many bands and is of about its size."""
    unit = work.leader[group]
    work.kin[OWN_GROUP, group] = group
    for kinship in range(OWN_GROUP):
        for first in range(group + 1):
            other = work.leader[first]
            work.kin[kinship, group] = first
            if work.kin[kinship, first] != first or work.most_level[other] != work.most_level[unit]:
                continue
            flow = modes[work.first_mode[unit] + work.most_level[unit]].high_flow
            other_flow = modes[work.first_mode[other] + work.most_level[other]].high_flow
            power, other_power, share = units[unit, CAPABILITY], units[other, CAPABILITY], LIKENESS[kinship]
            if abs(flow - other_flow) <= share * flow and abs(power - other_power) <= share * power:
                break


@kernel
def set_up(
    works: Records, curves: Curves, tables: HeadTables, roster: Floats, order: Ints, rules: Floats, aims: Floats
) -> None:
    """`aims` holds the weights of water and power in the objective, the two gaps, and the nodes for polishing."""
    work = works[0]
    work.water_weight, work.power_weight, work.fine_gap, work.proof_gap = aims[0], aims[1], aims[2], aims[3]
    work.polish_nodes = aims[4]
    work.units, work.rules, work.ordered = len(roster), len(rules), len(order)
    work.groups = work.solved = work.diving = work.dived = work.nodes = work.waiting = 0
    work.next_branch, work.bound = ROOT, math.inf
    work.best = work.closed_bound = -math.inf
    mode = arc = 0
    flow_size = power_size = 0.0
    for unit in range(work.units):
        bands, twin = tables.first_band[unit + 1] - tables.first_band[unit], int(roster[unit, FIRST_ALIKE])
        work.least_level[unit], work.most_level[unit] = roster[unit, HAS_TO_RUN], roster[unit, MAY_RUN] * bands
        flow_size += tables.units[unit, FULL_FLOW]
        power_size += tables.units[unit, CAPABILITY]
        if twin < unit:
            work.group[unit], work.first_mode[unit] = work.group[twin], work.first_mode[twin]
            work.members[work.group[unit]] += 1
            continue
        work.group[unit], work.first_mode[unit] = work.groups, mode
        work.leader[work.groups], work.members[work.groups] = unit, 1
        arc = _write_modes(tables, roster, unit, curves, mode, arc)
        mode += bands + 1
        _find_kin(work, curves.modes, work.groups, tables.units)
        work.groups += 1
    for place in range(work.ordered):
        work.order[place] = order[place]
    for rule in range(work.rules):
        for column in range(SUMS + 1):
            work.rule[rule, column] = rules[rule, column]
        size = flow_size if rules[rule, WATER] else power_size
        work.rule_scale[rule] = 1 / max(abs(rules[rule, SUMS]), 0.01 * size, 1e-9)
