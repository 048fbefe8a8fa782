"""Putting recorded steps on the plant's curves, many in one compiled call.

    release   Q = Σ q + leakage + outlet
    flow      q solves p(q, H − L) = recorded power, for a unit without a recorded flow
    head      H = pool − tailwater(Q)
    loss      L is that of the unit's penstocks, at all their units' flows

Each depends on the others, so Q and L are found by fixed-point iteration, and each q by false position.
"""

import math
from typing import NamedTuple

import numpy as np

from core.jit.compiled import inner, kernel
from core.jit.records import Records
from core.model.answer import Floats, Ints
from core.physics.arrays import PlantArrays
from core.physics.audit import TOLERANCE, Fault, find_faults
from core.physics.equations import feed_count, flow_limits, gross_head, shared_loss, unit_power
from core.physics.outcome import NO_BAND, Loading, loading_of, losses_of, work_out
from core.physics.rules import Rules
from core.physics.tables import HIGH_FLOW, HIGHEST, LOW_FLOW, LOWEST, HeadTables, empty_tables, fill_tables

ALLOWED, ROUGH, JUST_PAST, TOO_LOW, TOO_HIGH = range(5)
"""Where a unit's flow lies. JUST_PAST is past a limit by no more than a meter's error."""
METER_ERROR = 0.05
"""The share by which a reading may pass a limit, or a total release its parts, and mean nothing by it."""

_ON_THE_EDGE = 1e-3
_CELLS = 16
_MOST_ITERATIONS = 200
_CONVERGED = 1e-11


class Steps(NamedTuple):
    """A row a step; `flows` and `powers` have a column a unit."""

    pools: Floats
    releases: Floats
    flows: Floats
    powers: Floats


class Findings(NamedTuple):
    heads: Floats
    places: Ints
    """Where each unit's flow lies."""
    faults: Ints
    """How many rules each step breaks."""

    @classmethod
    def blank(cls, steps: int, units: int) -> "Findings":
        return cls(np.zeros(steps), np.zeros((steps, units), np.int64), np.zeros(steps, np.int64))


@inner
def _flow_for(plant: PlantArrays, unit: int, power: float, head: float, loss: float) -> float:
    """The least flow that gives a power. If none does: the nearest within a meter's error, or else NaN."""
    top = flow_limits(plant, unit, head)[1] * (1 + 2 * METER_ERROR)
    low, short, nearest, least_short = 0.0, power, math.nan, METER_ERROR * power
    for cell in range(1, _CELLS + 1):
        high = top * cell / _CELLS
        over = unit_power(plant, unit, high, head - loss) - power
        if over >= 0:
            flow = high
            for _ in range(_MOST_ITERATIONS):
                flow = low + (high - low) * short / (short + over)
                excess = unit_power(plant, unit, flow, head - loss) - power
                if abs(excess) <= 0.1 * _CONVERGED * power:
                    break
                if excess > 0:
                    high, over = flow, excess
                else:
                    low, short = flow, -excess
            return flow
        low, short = high, -over
        if short < least_short:
            nearest, least_short = high, short
    return nearest


@inner
def _settle_flows(plant: PlantArrays, steps: Steps, step: int, by_power: Ints, head: float) -> bool:
    """Write the flows that give the recorded powers at a gross head. Returns whether they settled.

    They rise from 0 with the losses that they cause, and so reach the least flows that will do.
    """
    flows = steps.flows[step]
    for unit in range(len(by_power)):
        if by_power[unit]:
            flows[unit] = 0.0
    for _ in range(_MOST_ITERATIONS):
        settled = True
        for unit in range(len(by_power)):
            power, before = steps.powers[step, unit], flows[unit]
            if by_power[unit] and power > 0:
                flows[unit] = _flow_for(plant, unit, power, head, shared_loss(plant, unit, flows))
                if feed_count(plant, unit) and abs(flows[unit] - before) > _CONVERGED * before:
                    settled = False
        if settled:
            return True
    return False


@inner
def _through_units(plant: PlantArrays, rules: Rules, steps: Steps, step: int, by_power: Ints, head: float) -> float:
    """Their flows and leakage at a head. Writes the flows that are worked out from power."""
    total = 0.0 if _settle_flows(plant, steps, step, by_power, head) else math.nan
    for unit in range(len(by_power)):
        flow = steps.flows[step, unit]
        total += rules.leak_shares[unit] * flow_limits(plant, unit, head)[1] if flow == 0 else flow
    return total


@kernel
def balance_water(plant: PlantArrays, rules: Rules, steps: Steps, by_power: Ints, outlets: Floats) -> None:
    """Write each step's release, and the flows of the units `by_power`. A release is NaN where there is none.

    Where an outlet is NaN, it is what the units leave of the recorded release, if that is more than a meter's error.
    """
    for step in range(len(outlets)):
        pool, release = steps.pools[step], steps.releases[step]
        if math.isnan(outlets[step]):
            rest = release - _through_units(plant, rules, steps, step, by_power, gross_head(plant, pool, release))
            outlets[step] = rest if rest > METER_ERROR * release else 0.0
        release, steps.releases[step] = outlets[step], math.nan
        for _ in range(_MOST_ITERATIONS):
            head, before = gross_head(plant, pool, release), release
            release = outlets[step] + _through_units(plant, rules, steps, step, by_power, head)
            if not head > 0 or math.isnan(release):
                break
            if abs(release - before) <= _CONVERGED * release:
                steps.releases[step] = release
                break


@inner
def _place(tables: HeadTables, loading: Loading, unit: int) -> int:
    flow, band = loading.flows[unit], loading.bands[unit]
    lowest, highest = tables.units[unit, LOWEST], tables.units[unit, HIGHEST]
    if flow == 0:
        return ALLOWED
    if flow < lowest * (1 - METER_ERROR):
        return TOO_LOW
    if flow > highest * (1 + METER_ERROR):
        return TOO_HIGH
    if band == NO_BAND:
        return ROUGH
    within = min(max(flow, lowest), highest)
    if max(tables.bands[band, LOW_FLOW] - within, within - tables.bands[band, HIGH_FLOW]) > _ON_THE_EDGE * flow:
        return ROUGH
    return JUST_PAST if abs(flow - within) > _ON_THE_EDGE * flow else ALLOWED


@kernel
def work_out_steps(plant: PlantArrays, rules: Rules, steps: Steps, found: Findings, faults: Records[Fault]) -> None:
    """Write each step's powers from its flows and release, and audit it. One without a release is passed over."""
    tables, scratch = empty_tables(plant)
    for step in range(len(steps.pools)):
        release, loading = steps.releases[step], loading_of(steps.flows[step], losses_of(plant, steps.flows[step]))
        if math.isnan(release):
            continue
        head = found.heads[step] = gross_head(plant, steps.pools[step], release)
        fill_tables(plant, head, loading.losses, tables, scratch)
        work_out(plant, rules, tables, head, loading)
        found.faults[step] = find_faults(rules, tables, loading, (head, release, math.nan), TOLERANCE, faults)
        for unit in range(len(rules.states)):
            steps.powers[step, unit], found.places[step, unit] = loading.powers[unit], _place(tables, loading, unit)
