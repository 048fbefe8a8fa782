"""Load mode. The genes are the units' flows, and the outlet passes only what they leave of the minimum release.

The head depends on the release and the release on the head. So repair looks, member by member, for the water at which
the load is met: a guess fixes the release and so the head, that water is shared out as in release mode, and the true
curves give the generation. The secant method makes the next guess. There is no release to scale genes to, so the rule
is always `fill`.
"""

from typing import Any

import numpy as np

from core.evolution.members import FITNESS, IMBALANCE, clamp
from core.evolution.penalty import has_rules, penalise
from core.evolution.problem import NO_INSTANCE, Instance, Problem
from core.evolution.repair import OFF_BELOW, clamp_and_total, confine, recommit, share_out, switch_units
from core.evolution.scratch import (
    CEILING,
    FLOOR,
    HEAD,
    LAST_NET,
    LAST_WATER,
    LEAK,
    LOSS,
    POWER,
    SWITCHES,
    TAKEN,
    UNSETTLED,
    WATER,
    Scratch,
)
from core.jit.compiled import inner, spliced
from core.jit.linking import linked
from core.model.answer import Floats
from core.model.conditions import Conditions
from core.physics.arrays import plant_arrays
from core.physics.equations import flow_limits, gross_head, unit_constants, unit_power
from core.physics.head_grid import head_grid
from core.physics.rule_table import rules_of
from core.physics.rules import may_run
from core.physics.tables import HIGH_FLOW

PRECISION = 1e-10
"""The share by which a repaired member may miss the load, or the release that its head was worked out for."""
GUESSES = 24

_MOST_SWITCHES = 4


def load_problem(conditions: Conditions) -> Problem:
    grid = head_grid(conditions.adjusted_plant, conditions.pool, conditions.min_release)
    # By interval, unit, and (start, rise): the top of the last band. Its highest is at an end of some interval.
    highest = grid.lines[:, grid.first_band[1:] - 1, HIGH_FLOW].cumsum(-1).max(axis=(0, 2))
    problem = load_frame(conditions, highest, score_load)
    return problem.given(first_band=grid.first_band, band_lines=grid.lines, heads=grid.heads)


def load_frame(conditions: Conditions, highest: Floats, scorer: Any) -> Problem:
    """A problem but for its bands, from each unit's highest allowed flow."""
    assert conditions.load is not None
    rules = rules_of(conditions)
    tops = np.where(may_run(rules.states), highest, 0.0)
    instance = NO_INSTANCE._replace(
        plant=plant_arrays(conditions.adjusted_plant),
        rules=rules,
        has_rules=has_rules(rules),
        pool=conditions.pool,
        target=conditions.load,
        flow_scale=float(highest.max()) or 1.0,
    )
    return Problem(scorer, np.array([np.zeros_like(tops), tops]), instance, load_mode=True)


@spliced
def begin_guessing(totals: Floats, points: Floats, count: int) -> None:
    for member in range(count):
        totals[WATER, member], totals[LAST_NET, member], totals[SWITCHES, member] = 0.0, np.nan, 0.0
        totals[UNSETTLED, member] = 1.0
        for unit in range(len(points)):
            totals[WATER, member] += points[unit, member]


@spliced
def read_head(instance: Instance, totals: Floats, member: int) -> float:
    """Set a member's HEAD from its WATER, and return it."""
    release = clamp(totals[WATER, member], instance.rules.min_release, np.inf)
    totals[HEAD, member] = head = gross_head(instance.plant, instance.pool, release)
    return head


@spliced
def read_leaks(instance: Instance, scratch: Scratch, member: int, head: float) -> None:
    shares = instance.rules.leak_shares
    for unit in range(len(shares)):
        if shares[unit] > 0:
            scratch.units[LEAK, unit, member] = shares[unit] * flow_limits(instance.plant, unit, head)[1]


@inner
def _read_grid(instance: Instance, scratch: Scratch, count: int) -> None:
    """Each unsettled member's head, bands and leaks at its WATER."""
    totals, bands, lines = scratch.totals, scratch.bands, instance.band_lines
    lowest, span, intervals = instance.heads[0], instance.heads[-1] - instance.heads[0], len(lines)
    for member in range(count):
        if totals[UNSETTLED, member]:
            head = read_head(instance, totals, member)
            height = clamp((head - lowest) / span * intervals, 0.0, intervals * (1 - 1e-15))
            interval = np.uint64(height)
            for band in range(len(bands)):
                for column in range(4):
                    line = lines[interval, band, column, 0] + (height - interval) * lines[interval, band, column, 1]
                    bands[band, column, member] = line
            read_leaks(instance, scratch, member, head)


@inner
def _score_member(instance: Instance, scratch: Scratch, members: Floats, member: int) -> tuple[float, float]:
    """Score a member as it stands. Returns its net generation, and a first guess at the MW of more water."""
    totals, rules = scratch.totals, instance.rules
    head, taken, net, generated, turbined = totals[HEAD, member], totals[TAKEN, member], 0.0, 0.0, 0.0
    for unit in range(len(rules.states)):
        flow, reaching = members[unit, member], head - scratch.units[LOSS, unit, member]
        power = unit_power(instance.plant, unit, flow, reaching) if flow > 0 else 0.0
        scratch.units[POWER, unit, member] = power
        net, generated, turbined = net + power - rules.draws[unit], generated + power, turbined + flow
    release = clamp(taken, rules.min_release, np.inf)
    missed = abs(net - instance.target) / clamp(instance.target, 1.0, np.inf)
    drift = abs(release - clamp(totals[WATER, member], rules.min_release, np.inf)) / (release + 1e-300)
    totals[UNSETTLED, member] = not ((missed <= PRECISION) & (drift <= PRECISION))
    overflow = clamp((release - taken - rules.outlet_max) / (release + 1e-300), 0.0, 1.0) + (not head > 0)
    members[FITNESS, member] = -release
    members[IMBALANCE, member] = overflow + (missed + PRECISION) * totals[UNSETTLED, member]
    # With no unit running, any unit's lossless MW for a unit of flow will do.
    power_scale, _ = unit_constants(instance.plant, 0)
    ideal = power_scale * instance.heads[-1]
    return net, generated / turbined if generated > 0 else ideal


@inner
def _guess_again(instance: Instance, scratch: Scratch, points: Floats, member: int, net: float, slope: float) -> None:
    """Take a secant step. A member that it would take past what its running units can do gets others."""
    totals = scratch.totals
    taken, floor, ceiling = totals[TAKEN, member], totals[FLOOR, member], totals[CEILING, member]
    secant = (net - totals[LAST_NET, member]) / (taken - totals[LAST_WATER, member])
    if 1e-3 * slope < abs(secant) < 1e3 * slope:
        slope = secant
    water = taken + (instance.target - net) / slope
    totals[LAST_WATER, member], totals[LAST_NET, member] = taken, net
    totals[WATER, member] = clamp(water, floor, ceiling)
    if (water > ceiling) & (taken > 0.999 * ceiling) | (water < floor) & (taken < 1.001 * floor):
        totals[SWITCHES, member] += 1
        least, most = (water, np.inf) if water > ceiling else (0.0, water)
        if totals[SWITCHES, member] > _MOST_SWITCHES:
            totals[UNSETTLED, member] = 0.0
        elif recommit(instance.rules, scratch, points, member, least, most, False):
            totals[WATER, member], totals[LAST_NET, member] = clamp(water, 0.0, np.inf), np.nan


@spliced
def judge_guess(instance: Instance, scratch: Scratch, points: Floats, members: Floats, member: int, guess: int) -> None:
    net, slope = _score_member(instance, scratch, members, member)
    if scratch.totals[UNSETTLED, member] and guess + 1 < GUESSES:
        _guess_again(instance, scratch, points, member, net, slope)


@linked
def score_load(
    instance: Instance, scratch: Scratch, points: Floats, members: Floats, count: int, balance: bool
) -> None:
    units, totals = scratch.units, scratch.totals
    begin_guessing(totals, points, count)
    # Round 0 only finds which units run and what they take, for a first guess. Without `balance`, round 1 scores the
    # members at that water, and its next guess goes unused.
    for guess in range(GUESSES if balance else 2):
        _read_grid(instance, scratch, count)
        if guess == 0:
            switch_units(instance.rules, instance.first_band, scratch, points, count, OFF_BELOW)
        confine(instance.first_band, scratch, count)
        clamp_and_total(units, totals, members, count)
        if balance & (guess > 0):
            share_out(units, totals, members, count, False)
        unsettled = 0
        for member in range(count):
            if guess == 0:
                totals[WATER, member] = totals[TAKEN, member]
            elif totals[UNSETTLED, member]:
                judge_guess(instance, scratch, points, members, member, guess)
            unsettled += totals[UNSETTLED, member] > 0
        if not unsettled:
            break
    penalise(instance, scratch, members, count, False)
