"""The memetic search's first local step: with each unit's choice given, make marginal yields equal."""

import math
from typing import NamedTuple

from core.compiled import inlined, inner
from core.evolution.merit_order import (
    BOTTOM,
    FORBIDDEN,
    LEAST_POWER,
    LEAST_WATER,
    OPTION,
    POWER,
    SPINNING,
    STANDING,
    TOP,
    UNIT,
    WATER,
    YIELD,
    MeritOrder,
    option_of,
)
from core.model.answer import Floats, Ints
from core.physics.rules import Rules
from core.physics.tables import table_power

BROKEN = -1e50
"""A value is this times the violation where choices break a rule, and so below any lawful one."""

# Power stops this share short of a reserve's cap, so that rounding cannot pass it.
_MARGIN = 1e-9
_SECANT_STEPS = 20


class Goal(NamedTuple):
    rules: Rules
    load_mode: bool
    target: float
    """The release, or the units' generation: the load and what condensers draw."""


class Bench(NamedTuple):
    """One dispatch being worked on."""

    choices: Ints
    flows: Floats
    taking: Ints
    """For each unit, the option whose steps it takes; -1 if it is pinned."""
    tally: Ints
    """How often water was shared out."""


class Level(NamedTuple):
    value: float
    """Generation, or minus the release."""
    hope: float
    """What the value would be if the last unit's curve were as straight as its step."""
    worth: float
    """The yield of the last water."""
    slack: float
    """Generation less the worth of the water: options whose profits add up to no more cannot do better."""
    unit: int
    """The unit that stopped within a step, or -1, and that step's ends."""
    low: float
    high: float


@inlined
def _excess(value: float, limit: float) -> float:
    return (value - limit) / (abs(value) + abs(limit)) if value - limit > 1e-10 * abs(limit) else 0.0


@inner
def _flow_giving(order: MeritOrder, unit: int, power: float, low: float, high: float) -> float:
    """The secant method, kept within a step."""
    before, flow = low, high
    excess_before = table_power(order.tables, unit, low) - power
    for _ in range(_SECANT_STEPS):
        excess = table_power(order.tables, unit, flow) - power
        if (abs(excess) <= 1e-12 * power) | (excess == excess_before):
            break
        guess = flow - excess * (flow - before) / (excess - excess_before)
        before, excess_before, flow = flow, excess, min(max(guess, low), high)
    return flow


@inner
def _pour(order: MeritOrder, goal: Goal, bench: Bench, pinned: int, pinned_flow: float) -> Level:
    """Start each unit at its least, then take steps in merit order until the water or the room for power is gone."""
    rules, options, steps, flows = goal.rules, order.options, order.steps, bench.flows
    water = power = top = bottom = spinning = standing = broken = 0.0
    bench.tally[0] += 1
    for unit in range(len(flows)):
        option = option_of(order.tables, unit, bench.choices[unit])
        least, made = options[option, LEAST_WATER], options[option, LEAST_POWER]
        bench.taking[unit] = option
        if unit == pinned:
            bench.taking[unit], least, made = -1, pinned_flow, table_power(order.tables, unit, pinned_flow)
        flows[unit], water, power = least * (bench.choices[unit] > 0), water + least, power + made
        top, bottom = top + options[option, TOP], bottom + options[option, BOTTOM]
        spinning, standing = spinning + options[option, SPINNING], standing + options[option, STANDING]
        broken += options[option, FORBIDDEN]
    for place in range(1, len(rules.order)):
        broken += (bench.choices[rules.order[place - 1]] == 0) & (bench.choices[rules.order[place]] > 0)

    cap = top - rules.regulation_up if rules.regulation_up > 0 else math.inf
    cap = min(cap, spinning - rules.regulation_up - rules.spinning) if rules.spinning > 0 else cap
    most_power, most_water = (goal.target, math.inf) if goal.load_mode else (cap * (1 - _MARGIN), goal.target)
    least_water = (rules.min_release if goal.load_mode else goal.target) - rules.outlet_max
    worth, lost, last, low, high = 0.0, 0.0, -1, 0.0, 0.0
    for step in range(order.used[0] if (water < most_water) & (power < most_power) else 0):
        unit = int(steps[step, UNIT])
        if bench.taking[unit] != steps[step, OPTION]:
            continue
        if (steps[step, YIELD] <= 0) & (water >= least_water):
            break
        width, gain = steps[step, WATER], steps[step, POWER]
        if steps[step, YIELD] <= 0:
            most_water = least_water
        if (water + width <= most_water) & (power + gain <= most_power):
            flows[unit], water, power = flows[unit] + width, water + width, power + gain
            continue
        worth, last, low, high = max(steps[step, YIELD], 0.0), unit, flows[unit], flows[unit] + width
        before = table_power(order.tables, unit, low)
        flow = _flow_giving(order, unit, before + most_power - power, low, high) if power + gain > most_power else high
        flows[unit] = min(flow, low + most_water - water)
        gain = table_power(order.tables, unit, flows[unit]) - before
        lost = steps[step, YIELD] * (flows[unit] - low) - gain
        water, power = water + flows[unit] - low, power + gain
        break

    broken += _excess(water, most_water) + _excess(least_water, water) + _excess(power, cap)
    broken += _excess(bottom + rules.regulation_down, power) + _excess(rules.non_spinning, standing)
    if goal.load_mode:
        broken += _excess(power, goal.target) + _excess(goal.target, power)
    if broken > 0:
        return Level(BROKEN * (1e-9 + broken), BROKEN, 0.0, -math.inf, -1, 0.0, 0.0)
    if goal.load_mode:
        release = max(water, rules.min_release)
        return Level(-release, -release + lost / (worth + 1e-300), worth, power - worth * release, last, low, high)
    return Level(power, power + lost, worth, power - worth * goal.target, last, low, high)


@inner
def level(order: MeritOrder, goal: Goal, bench: Bench, to_beat: float) -> Level:
    """Level the choices on the bench. Its flows are right only if the value is above `to_beat`.

    A unit that stops where its curve sags below its step may be better at either end, so both are tried.
    """
    free = _pour(order, goal, bench, -1, 0.0)
    if free.hope - max(free.value, to_beat) <= 1e-7 * abs(free.value) or free.unit < 0:
        return free
    lower = _pour(order, goal, bench, free.unit, free.low).value
    upper = _pour(order, goal, bench, free.unit, free.high)
    if upper.value > max(lower, free.value):
        return upper
    return _pour(order, goal, bench, free.unit if lower > free.value else -1, free.low)
