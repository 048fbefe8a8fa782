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
from core.evolution.scratch import CEILING, FLOOR, OFFSET, PIECE, POWER, TAKEN, WATER, Scratch
from core.jit.compiled import spliced
from core.jit.linking import linked
from core.jit.vectors import vectorised
from core.model.answer import Floats
from core.model.conditions import Conditions
from core.physics.arrays import plant_arrays
from core.physics.equations import flow_limits
from core.physics.outcome import bands_of, head_at
from core.physics.pieces import COEFFICIENTS, END, START
from core.physics.rule_table import rules_of
from core.physics.rules import may_run
from core.physics.tables import HIGH_FLOW, LOW_FLOW, NO_LOSSES, tabulate


def release_problem(conditions: Conditions) -> Problem:
    assert conditions.release is not None
    tables = tabulate(plant_arrays(conditions.adjusted_plant), head_at(conditions, conditions.release), NO_LOSSES)
    bands = [bands_of(tables, unit) for unit in range(len(tables.units))]
    bands = [rows if len(rows) else np.zeros((1, 4)) for rows in bands]
    lowest = np.array([rows[0, LOW_FLOW] for rows in bands])
    highest = np.array([rows[-1, HIGH_FLOW] for rows in bands])
    return replace(release_frame(conditions, lowest, highest, score_release), bands=np.concatenate(bands)).given(
        first_band=np.cumsum([0, *map(len, bands)], dtype=np.int64),
        pieces=tables.pieces,
        first_piece=tables.first_piece,
    )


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
def _read_curve(pieces: Floats, flows: Floats, found: Floats, offsets: Floats, powers: Floats) -> None:
    """A unit's power at many flows: find each one's piece, then Horner's rule, a coefficient at a time."""
    for member in range(len(flows)):
        found[member] = powers[member] = 0.0
    for piece in range(len(pieces) - 1):
        for member in range(len(flows)):
            found[member] += 1.0 if flows[member] > pieces[piece, END] else 0.0
    for member in range(len(flows)):
        offsets[member] = flows[member] - pieces[np.uint64(found[member]), START]
    for column in range(pieces.shape[1] - 1, END, -1):
        coefficients = pieces[:, column]
        for member in range(len(flows)):
            powers[member] = powers[member] * offsets[member] + coefficients[np.uint64(found[member])]


@vectorised
def _generate(instance: Instance, units: Floats, totals: Floats, members: Floats, count: int) -> None:
    """Each unit's power on its true curve, and their sum less what condensers draw."""
    for member in range(count):
        members[FITNESS, member] = 0.0
    for unit in range(units.shape[1]):
        pieces, draw = (
            instance.pieces[instance.first_piece[unit] : instance.first_piece[unit + 1]],
            instance.rules.draws[unit],
        )
        flows, powers = members[unit], units[POWER, unit]
        if (len(pieces) == 1) & (pieces.shape[1] == COEFFICIENTS + 2):
            start, base, slope = pieces[0, START], pieces[0, COEFFICIENTS], pieces[0, COEFFICIENTS + 1]
            for member in range(count):
                powers[member] = base + slope * (flows[member] - start)
        elif len(pieces):
            _read_curve(pieces, flows[:count], totals[PIECE], totals[OFFSET], powers)
        for member in range(count):
            power = powers[member]
            powers[member] = power = power if flows[member] > 0 else 0.0
            members[FITNESS, member] += power - draw


@vectorised
def _allot_water(scratch: Scratch, spills: Floats, release: float, capacity: float, count: int) -> None:
    """The outlet takes what the units leave: with `fill` up to its gene, and with `scale` up to its capacity."""
    totals = scratch.totals
    for member in range(count):
        most = capacity if scratch.scales else spills[member]
        totals[WATER, member] = release - clamp(release - totals[TAKEN, member], 0.0, most)


@vectorised
def _count_misfits(totals: Floats, least: float, most: float, count: int) -> int:
    misfits = 0
    for member in range(count):
        misfits += (totals[FLOOR, member] > most) | (totals[CEILING, member] < least)
    return misfits


@spliced
def balance_release(
    instance: Instance, scratch: Scratch, points: Floats, members: Floats, count: int, balance: bool
) -> None:
    """Steps 3 to 5 of repair: write the members' flows, outlet and imbalance."""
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
        share_out(units, totals, members, count)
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
    balance_release(instance, scratch, points, members, count, balance)
    _generate(instance, scratch.units, scratch.totals, members, count)
    penalise(instance, scratch, members, count)
