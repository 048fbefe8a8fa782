"""Release mode. The head is fixed, so the curves are tabulated once. The genes are the units' flows and the outlet."""

import numpy as np

from core.compiled import inner
from core.evolution.linking import linked
from core.evolution.members import FITNESS, IMBALANCE, clamp
from core.evolution.penalty import has_rules, penalise_rules, penalise_zones
from core.evolution.problem import CEILING, FLOOR, NO_SITE, POWER, TAKEN, WATER, Problem, Scratch, Site
from core.evolution.repair import ROUNDING, confine, recommit, share_out, switch_units, tally
from core.model.answer import Floats
from core.model.conditions import Conditions
from core.physics.arrays import plant_arrays
from core.physics.outcome import bands_of, head_at
from core.physics.pieces import COEFFICIENTS, END, START, piece_power
from core.physics.rules import CONDENSING, MAINTENANCE, rules_of
from core.physics.tables import FULL_FLOW, HIGH_FLOW, LOW_FLOW, tabulate

_PIECE = WATER + 1


def release_problem(conditions: Conditions) -> Problem:
    assert conditions.release is not None
    plant, rules, release = plant_arrays(conditions.plant), rules_of(conditions), conditions.release
    tables = tabulate(plant, head_at(conditions, release))
    bands = [bands_of(tables, unit) for unit in range(len(rules.states))]
    bands = [rows if len(rows) else np.zeros((1, 4)) for rows in bands]
    lowest = np.array([rows[0, LOW_FLOW] for rows in bands])
    highest = np.array([rows[-1, HIGH_FLOW] for rows in bands])
    can_run = ~np.isin(rules.states, (CONDENSING, MAINTENANCE)) & (lowest <= release * (1 + ROUNDING))
    # No gene need go past the release, but each must leave its unit as much room to be on as to be off.
    reach = np.minimum(highest, np.maximum(release, 2 * lowest))
    tops = np.append(np.where(can_run, reach, 0.0), min(rules.outlet_max, release))
    site = NO_SITE._replace(
        plant=plant,
        rules=rules,
        has_rules=has_rules(rules),
        pool=conditions.pool,
        target=release,
        flow_scale=float(highest.max()) or 1.0,
        first_band=np.cumsum([0, *map(len, bands)], dtype=np.int64),
        pieces=tables.pieces,
        first_piece=tables.first_piece,
    )
    leaks = rules.leak_shares * tables.units[:, FULL_FLOW]
    return Problem(score_release, np.array([np.zeros_like(tops), tops]), site, np.concatenate(bands), leaks)


@inner
def _generate(site: Site, scratch: Scratch, members: Floats, count: int) -> None:
    """Each unit's power on its true curve, and their sum less what condensers draw."""
    pieces, powers, passed, draw = site.pieces, scratch.units[POWER], scratch.totals[_PIECE], 0.0
    for unit in range(len(powers)):
        draw += site.rules.draws[unit]
    for member in range(count):
        members[FITNESS, member] = -draw
    for unit in range(len(powers)):
        first, last = site.first_piece[unit], site.first_piece[unit + 1] - 1
        if (first == last) & (pieces.shape[1] == COEFFICIENTS + 2):
            start, base, slope = pieces[first, START], pieces[first, COEFFICIENTS], pieces[first, COEFFICIENTS + 1]
            for member in range(count):
                powers[unit, member] = base + slope * (members[unit, member] - start)
        elif first <= last:
            for member in range(count):
                passed[member] = first
            for piece in range(first, last):
                end = pieces[piece, END]
                for member in range(count):
                    passed[member] += members[unit, member] > end
            for member in range(count):
                powers[unit, member] = piece_power(pieces, np.uint64(passed[member]), members[unit, member])
        for member in range(count):
            power = powers[unit, member]
            powers[unit, member] = power = power if members[unit, member] > 0 else 0.0
            members[FITNESS, member] += power


@linked
def score_release(site: Site, scratch: Scratch, points: Floats, members: Floats, count: int, balance: bool) -> None:
    rules, units, totals, release = site.rules, scratch.units, scratch.totals, site.target
    outlet, capacity = len(rules.states), rules.outlet_max
    switch_units(rules, site.first_band, scratch, points, count)
    if scratch.to_edge:
        confine(site.first_band, scratch, count)
    tally(units, totals, members, count)
    if balance:
        least, most, changed = release * (1 - ROUNDING) - capacity, release * (1 + ROUNDING), False
        for member in range(count):
            if (totals[FLOOR, member] > most) | (totals[CEILING, member] < least):
                changed |= recommit(rules, scratch, points, member, least, most)
        if changed:
            tally(units, totals, members, count)
        for member in range(count):
            # Too much water closes the outlet before it lowers the units. Too little raises the units first.
            totals[WATER, member] = release - clamp(release - totals[TAKEN, member], 0.0, points[outlet, member])
        share_out(units, totals, members, count)
    scale = 1 / release if release > 0 else 1.0
    for member in range(count):
        rest = release - totals[TAKEN, member]
        members[outlet, member] = clamp(rest, 0.0, capacity) if balance else points[outlet, member]
        missed = abs(rest - members[outlet, member]) * scale
        members[IMBALANCE, member] = missed if missed > 2 * ROUNDING else 0.0
    _generate(site, scratch, members, count)
    penalise_zones(site.first_band, scratch.bands, site.flow_scale, members, count)
    if site.has_rules:
        penalise_rules(rules, site.first_band, scratch, members, count)
