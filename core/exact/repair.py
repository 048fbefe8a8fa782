"""The primal heuristic: make a trial dispatch feasible without changing any unit's mode.

With the modes fixed, each constraint of `core.exact.layout` is a bound on total water W or on net power P, or else is
simply met or broken. So there are three steps:

1. Work out the window that the constraints leave for W, and that for P.
2. Move flows, one unit after another, until W is in its window.
3. Move water between units and the outlet until P is in its window, keeping W in its own. If that is not enough, move
   it between pairs of units: sharing water badly on purpose is one way to hold power down for a reserve.
"""

import math
from typing import Annotated

from core.exact.curves import power_at
from core.exact.layout import UNIT_ROOM, Curves, Problem
from core.exact.query import Window
from core.jit.compiled import inner
from core.jit.records import Record
from core.model.answer import Floats, Ints
from core.physics.rules import order_breaks

ROUNDING = 2e-9
"""The share by which a feasible dispatch may miss a constraint: well within what the audit allows."""
_OUTLET = -1
"""Stands in for a unit where water is moved from or to the outlet."""
_MOST_STEPS = 100


class Trial(Record):
    """A dispatch, by unit. Whoever makes one writes `mode`, `flow` and `first_to_move`; `repair` writes the rest."""

    mode: Annotated[Ints, UNIT_ROOM]
    """The row of `Curves.modes`."""
    flow: Annotated[Floats, UNIT_ROOM]
    """For a unit that is off, its leak."""
    first_to_move: int
    """Units take their turns from this one on. It should be one that is not at an edge of its band."""
    level: Annotated[Ints, UNIT_ROOM]
    power: Annotated[Floats, UNIT_ROOM]


class Incumbent(Record):
    """The best feasible dispatch so far."""

    value: float
    """Its objective; -inf until there is one."""
    mode: Annotated[Ints, UNIT_ROOM]
    flow: Annotated[Floats, UNIT_ROOM]


@inner
def _windows(problem: Problem, curves: Curves, trial: Trial) -> tuple[bool, Window, Window]:
    """Whether the trial's modes are allowed, and the windows that they leave for W and for P."""
    allowed, least_water, most_water, least_power, most_power = True, -math.inf, math.inf, -math.inf, math.inf
    for unit in range(problem.unit_count):
        level = trial.level[unit] = curves.modes[trial.mode[unit]].level
        allowed &= problem.units[unit].least_level <= level <= problem.units[unit].most_level
    allowed &= order_breaks(problem.order[: problem.order_length], trial.level) == 0
    for row in range(problem.constraint_count):
        constraint = problem.constraints[row]
        room = constraint.limit
        for unit in range(problem.unit_count if constraint.per_constant else 0):
            room -= constraint.per_constant * curves.modes[trial.mode[unit]].constant[constraint.quantity]
        if constraint.per_water > 0:
            most_water = min(most_water, room / constraint.per_water)
        elif constraint.per_water < 0:
            least_water = max(least_water, room / constraint.per_water)
        elif constraint.per_mw > 0:
            most_power = min(most_power, room / constraint.per_mw)
        elif constraint.per_mw < 0:
            least_power = max(least_power, room / constraint.per_mw)
        else:
            # Stricter than the rest, since the row's size may be larger than the power that the audit judges by.
            allowed &= room * constraint.scale >= -ROUNDING / 10
    return allowed, (least_water, most_water), (least_power, most_power)


@inner
def _meet_water(problem: Problem, curves: Curves, trial: Trial, window: Window) -> tuple[float, float]:
    """Bring W as near to its window as the modes allow. Returns W and P."""
    water = power = 0.0
    for unit in range(problem.unit_count):
        water += trial.flow[unit]
    for turn in range(problem.unit_count):
        unit = (trial.first_to_move + turn) % problem.unit_count
        mode, lacking = curves.modes[trial.mode[unit]], min(max(water, window[0]), window[1]) - water
        if abs(lacking) > 1e-14 * water:
            flow = min(max(trial.flow[unit] + lacking, mode.low_flow), mode.high_flow)
            water += flow - trial.flow[unit]
            trial.flow[unit] = flow
        trial.power[unit] = power_at(curves, trial.mode[unit], trial.flow[unit])
        power += trial.power[unit]
    return water, power


@inner
def _transfer(curves: Curves, trial: Trial, unit: int, source: int, step: float, wanted: float) -> tuple[float, float]:
    """Move up to `step` of water from `source` to `unit`, so as to change P by `wanted`.

    `step` and `wanted` may be negative. The caller keeps `source` within its band; this keeps `unit` within its own.
    Nothing moves if the whole step would change P the wrong way. If it would overshoot, the step that gives
    just `wanted` is found by false position. Returns the water moved and the change in P.
    """
    mode = curves.modes[trial.mode[unit]]
    step = min(max(step, mode.low_flow - trial.flow[unit]), mode.high_flow - trial.flow[unit])
    if step == 0:
        return 0.0, 0.0
    short, short_gain, long, long_gain = 0.0, 0.0, step, 0.0
    unit_power = source_power = gain = 0.0
    for attempt in range(_MOST_STEPS):
        unit_power = power_at(curves, trial.mode[unit], trial.flow[unit] + step)
        gain = unit_power - trial.power[unit]
        if source != _OUTLET:
            source_power = power_at(curves, trial.mode[source], trial.flow[source] - step)
            gain += source_power - trial.power[source]
        is_whole_step, falls_short = attempt == 0, gain / wanted < 1
        if is_whole_step and not (gain * wanted > 0 and abs(gain) > 1e-14 * abs(unit_power)):
            return 0.0, 0.0
        is_met = abs(gain - wanted) <= 1e-15 * abs(unit_power)
        if is_met or (is_whole_step and falls_short) or attempt == _MOST_STEPS - 1:
            break
        if falls_short:
            short, short_gain = step, gain
        else:
            long, long_gain = step, gain
        # Every third step is a bisection, so that neither end of the bracket sticks.
        step = short + (long - short) * (0.5 if attempt % 3 == 2 else (wanted - short_gain) / (long_gain - short_gain))
    trial.flow[unit], trial.power[unit] = min(max(trial.flow[unit] + step, mode.low_flow), mode.high_flow), unit_power
    if source != _OUTLET:
        trial.flow[source], trial.power[source] = trial.flow[source] - step, source_power
    return step, gain


@inner
def repair(problem: Problem, curves: Curves, trial: Trial, hoped_power: float, between_units: bool) -> float:
    """Make a trial feasible, and return its objective; -inf on failure.

    If the objective would be better at a net power of `hoped_power`, step 3 goes on towards that.
    Moving water between pairs of units is slow. It is tried only with `between_units`, and only if the power aimed at
    is on an edge of P's window.
    """
    allowed, (least_water, most_water), (least_power, most_power) = _windows(problem, curves, trial)
    if not allowed:
        return -math.inf
    water, power = _meet_water(problem, curves, trial, (least_water, most_water))
    slack = ROUNDING * max(abs(power), 1.0)
    if not least_water - ROUNDING * water <= water <= most_water + ROUNDING * water or least_power > most_power + slack:
        return -math.inf

    target = hoped_power if (hoped_power - power) * problem.power_weight > 0 else power
    window_binds = not least_power + slack < target < most_power - slack
    target, units = min(max(target, least_power), most_power), problem.unit_count
    last_source = units - 1 if between_units and window_binds else _OUTLET
    # The outlet first, and then perhaps every unit.
    for source in range(_OUTLET, last_source + 1):
        # A curve may fall as well as rise, so each unit is tried with less water and then with more.
        for turn in range(2 * units):
            unit, with_more = (trial.first_to_move + turn // 2) % units, turn % 2 == 1
            # Far nearer than is needed, so that the objective is not flattered by the slack.
            if abs(target - power) <= 1e-5 * slack:
                break
            if source == _OUTLET:
                step = max(most_water - water, 0.0) if with_more else min(least_water - water, 0.0)
            else:
                mode = curves.modes[trial.mode[source]]
                step = trial.flow[source] - (mode.low_flow if with_more else mode.high_flow)
            if unit != source:
                moved, gained = _transfer(curves, trial, unit, source, step, target - power)
                water += moved if source == _OUTLET else 0.0
                power += gained

    slack = ROUNDING * max(abs(power), 1.0)
    if not least_power - slack <= power <= most_power + slack:
        return -math.inf
    return problem.water_weight * water + problem.power_weight * power


@inner
def accept(problem: Problem, trial: Trial, value: float, incumbent: Incumbent) -> None:
    incumbent.value = value
    for unit in range(problem.unit_count):
        incumbent.mode[unit], incumbent.flow[unit] = trial.mode[unit], trial.flow[unit]
