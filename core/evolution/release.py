"""Release mode. The head is fixed, so the curves are tabulated once. The genes are the units' flows and the outlet."""

from dataclasses import replace
from typing import Any

import numpy as np

from core.evolution.members import FITNESS, IMBALANCE, clamp
from core.evolution.penalty import has_rules, penalise
from core.evolution.problem import NO_INSTANCE, Instance, Problem
from core.evolution.repair import (
    OFF_BELOW,
    ROUNDING,
    clamp_and_total,
    confine,
    recommit,
    scale_genes,
    share_out,
    switch_units,
)
from core.evolution.scratch import CEILING, FLOOR, PIECE, POWER, TAKEN, WATER, Scratch
from core.jit.compiled import spliced
from core.jit.linking import linked
from core.jit.vectors import replaced, vectorised
from core.model.answer import Floats, Ints
from core.model.conditions import Conditions
from core.physics.arrays import plant_arrays
from core.physics.equations import flow_limits
from core.physics.outcome import bands_of, head_at
from core.physics.pieces import COEFFICIENTS, END, START
from core.physics.rule_table import rules_of
from core.physics.rules import may_run
from core.physics.tables import HIGH_FLOW, LOW_FLOW, NO_LOSSES, tabulate

# A curve is read in loops of fixed length, which the compiler unrolls. A hill chart with a head loss is of degree 6.
_ENDS_A_PASS, _DEGREES_A_PASS = 8, 6


def release_problem(conditions: Conditions) -> Problem:
    assert conditions.release is not None
    tables = tabulate(plant_arrays(conditions.adjusted_plant), head_at(conditions, conditions.release), NO_LOSSES)
    bands = [bands_of(tables, unit) for unit in range(len(tables.units))]
    bands = [rows if len(rows) else np.zeros((1, 4)) for rows in bands]
    lowest = np.array([rows[0, LOW_FLOW] for rows in bands])
    highest = np.array([rows[-1, HIGH_FLOW] for rows in bands])
    return replace(release_frame(conditions, lowest, highest, score_release), bands=np.concatenate(bands)).given(
        first_band=np.cumsum([0, *map(len, bands)], dtype=np.int64),
        pieces=_padded(tables.pieces, tables.first_piece),
        first_piece=tables.first_piece,
    )


def _padded(pieces: Floats, first_piece: Ints) -> Floats:
    """As `_read_curve` needs them: coefficients of zero make up whole passes, and a unit's last piece has no end."""
    degree, count = pieces.shape[1] - COEFFICIENTS - 1, first_piece[-1]
    padded = np.zeros((count, pieces.shape[1] + -degree % _DEGREES_A_PASS))
    padded[:, : pieces.shape[1]] = pieces[:count]
    padded[first_piece[first_piece > 0] - 1, END] = np.inf
    return padded


def release_frame(conditions: Conditions, lowest: Floats, highest: Floats, scorer: Any) -> Problem:
    """A problem but for its bands and curves, from each unit's lowest and highest allowed flow."""
    assert conditions.release is not None
    plant, rules, release = plant_arrays(conditions.adjusted_plant), rules_of(conditions), conditions.release
    can_run = may_run(rules.states) & (lowest <= release * (1 + ROUNDING))
    # No gene need go past the release, but each must leave its unit as much room to be on as to be off.
    reach = np.minimum(highest, np.maximum(release, 2 * lowest))
    tops = np.append(np.where(can_run, reach, 0.0), min(rules.outlet_max, release))
    instance = NO_INSTANCE._replace(
        plant=plant,
        rules=rules,
        has_rules=has_rules(rules),
        pool=conditions.pool,
        target=release,
        flow_scale=float(highest.max()) or 1.0,
    )
    head = head_at(conditions, release)
    leaks = [share and share * flow_limits(plant, unit, head)[1] for unit, share in enumerate(rules.leak_shares)]
    return Problem(scorer, np.array([np.zeros_like(tops), tops]), instance, leaks=np.array(leaks))


@vectorised
def _read_curve(pieces: Floats, flows: Floats, found: Floats, powers: Floats) -> None:
    """A unit's power at many flows: count the pieces that end below each, then Horner's rule on the next.

    `found` holds those counts as the bits of integers, since AVX2 is slow to convert them.
    """
    last, highest = len(pieces) - 1, pieces.shape[1] - 1
    for first in range(0, last or 1, _ENDS_A_PASS):
        for member in range(len(flows)):
            passed = np.float64(found[member]).view(np.int64) if first else 0
            for piece in range(_ENDS_A_PASS):
                passed += flows[member] > pieces[np.uint64(first + piece if first + piece < last else last), END]
            found[member] = np.int64(passed).view(np.float64)
    for column in range(highest, COEFFICIENTS, -_DEGREES_A_PASS):
        for member in range(len(flows)):
            row = np.uint64(np.float64(found[member]).view(np.int64))
            offset = flows[member] - pieces[row, START]
            power = pieces[row, np.uint64(column)] if column == highest else powers[member]
            for degree in range(_DEGREES_A_PASS):
                power = power * offset + pieces[row, np.uint64(column - 1 - degree)]
            powers[member] = power


@spliced
def _generate(instance: Instance, scratch: Scratch, members: Floats, count: int) -> None:
    """Each unit's power on its true curve, and their sum less what condensers draw."""
    first_piece = instance.first_piece
    for member in range(count):
        members[FITNESS, member] = 0.0
    for unit in range(len(first_piece) - 1):
        pieces, flows = instance.pieces[first_piece[unit] : first_piece[unit + 1]], members[unit]
        is_straight = len(pieces) == 1
        for column in range(COEFFICIENTS + 2, pieces.shape[1] if is_straight else 0):
            is_straight &= pieces[0, column] == 0
        draw, powers = instance.rules.draws[unit], scratch.units[POWER, unit]
        if is_straight:
            start, base, slope = pieces[0, START], pieces[0, COEFFICIENTS], pieces[0, COEFFICIENTS + 1]
            for member in range(count):
                powers[member] = power = base + slope * (flows[member] - start) if flows[member] > 0 else 0.0
                members[FITNESS, member] += power - draw
            continue
        # As a search settles, many a unit is off in all members but a mutant or two.
        first, end = 0, count if len(pieces) else 0
        while first < end and flows[first] == 0:
            first += 1
        while first < end and flows[end - 1] == 0:
            end -= 1
        if first < end:
            _read_curve(pieces, flows[first:end], scratch.totals[PIECE], powers[first:end])
        for member in range(count):
            powers[member] = power = replaced(powers[member], 0.0, flows[member] <= 0)
            members[FITNESS, member] += power - draw


@spliced
def _allot_water(scratch: Scratch, spills: Floats, release: float, capacity: float, count: int) -> None:
    """The outlet takes what the units leave: with `fill` up to its gene, and with `scale` up to its capacity."""
    totals = scratch.totals
    for member in range(count):
        most = capacity if scratch.scales else spills[member]
        totals[WATER, member] = release - clamp(release - totals[TAKEN, member], 0.0, most)


@spliced
def _count_misfits(totals: Floats, least: float, most: float, count: int) -> int:
    misfits = 0
    for member in range(count):
        misfits += (totals[FLOOR, member] > most) | (totals[CEILING, member] < least)
    return misfits


@spliced
def balance_release(
    instance: Instance, scratch: Scratch, points: Floats, members: Floats, count: int, balance: bool, alike: bool
) -> None:
    """Steps 3 to 5 of repair: write the members' flows, outlet and imbalance. `alike` is for `share_out`."""
    rules, units, totals, release = instance.rules, scratch.units, scratch.totals, instance.target
    outlet, capacity = len(rules.states), rules.outlet_max
    clamp_and_total(units, totals, members, count)
    if balance:
        least, most = release * (1 - ROUNDING) - capacity, release * (1 + ROUNDING)
        if _count_misfits(totals, least, most, count):
            for member in range(count):
                recommit(rules, scratch, points, member, least, most, True)
            clamp_and_total(units, totals, members, count)
        _allot_water(scratch, points[outlet], release, capacity, count)
        share_out(units, totals, members, count, alike)
    scale = 1 / release if release > 0 else 1.0
    for member in range(count):
        rest = release - totals[TAKEN, member]
        members[outlet, member] = clamp(rest, 0.0, capacity) if balance else points[outlet, member]
        missed = abs(rest - members[outlet, member]) * scale
        members[IMBALANCE, member] = missed if missed > 2 * ROUNDING else 0.0


@linked
def score_release(
    instance: Instance, scratch: Scratch, points: Floats, members: Floats, count: int, balance: bool
) -> None:
    scales = balance & scratch.scales
    if scales:
        scale_genes(instance.target, scratch, points, members, count)
    switch_units(
        instance.rules, instance.first_band, scratch, members if scales else points, count, 1.0 if scales else OFF_BELOW
    )
    if scratch.to_edge:
        confine(instance.first_band, scratch, count)
    balance_release(instance, scratch, points, members, count, balance, not scratch.to_edge)
    _generate(instance, scratch, members, count)
    penalise(instance, scratch, members, count, True)
