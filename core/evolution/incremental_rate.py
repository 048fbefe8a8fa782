"""Equal incremental rate dispatch: the best flows once each unit's level (off, or a range of flow) is given.

For concave curves p(q), the optimum has dp/dq = λ for every unit that is inside its range, where λ is the price of
water. A true curve need not be concave, so `merit_order` replaces it by its concave envelope, in chords called *steps*.

The optimum is then found greedily: start each unit at the bottom of its range, and take steps, highest Δp/Δq first,
until the water is used up (release mode) or the load is met (load mode). At most one unit, the *marginal* one, stops
inside a step, and that step's rate is λ.

With the levels given, each of the rules' limits is a cap or a floor on total power P, or is simply met or broken. In
release mode a cap stops the steps early, and the rest is spilled. In load mode P is fixed, so a cap is only checked.

Behind penstocks, `penstock_rate` takes the place of the greedy pass.
"""

import math

import numpy as np

from core.evolution.candidates import NO_UNIT, Allocation, Candidate, Goal, conclude, excess, sum_constants
from core.evolution.merit_order import MeritOrder, mode_of
from core.jit.compiled import inlined, inner
from core.jit.linking import call
from core.physics.rules import Rules, left_side, order_breaks, per_mw
from core.physics.tables import table_power

# Power stops this share short of a cap, so that rounding cannot pass it.
_MARGIN = 1e-9
_SECANT_STEPS = 20


@inner
def _flow_giving(order: MeritOrder, unit: int, power: float, low: float, high: float) -> float:
    """The flow between two others at which a unit gives a power, by the secant method."""
    before, flow = low, high
    surplus_before = table_power(order.tables, unit, low) - power
    for _ in range(_SECANT_STEPS):
        surplus = table_power(order.tables, unit, flow) - power
        if (abs(surplus) <= 1e-12 * power) | (surplus == surplus_before):
            break
        guess = flow - surplus * (flow - before) / (surplus - surplus_before)
        before, surplus_before, flow = flow, surplus, min(max(guess, low), high)
    return flow


@inlined
def _power_window(order: MeritOrder, rules: Rules, candidate: Candidate) -> tuple[float, float, float]:
    """The floor and cap that the limits put on P, and the violation of those that do not depend on P."""
    floor, cap, violation = -math.inf, math.inf, 0.0
    if len(rules.limits) == 0:
        return floor, cap, violation
    sum_constants(order, candidate)
    for limit in rules.limits:
        # at_no_power + slope·P ≥ required
        at_no_power, slope = left_side(limit, candidate.sums), per_mw(limit)
        if slope < 0:
            cap = min(cap, (limit.required - at_no_power) / slope)
        elif slope > 0:
            floor = max(floor, (limit.required - at_no_power) / slope)
        else:
            violation += excess(limit.required, at_no_power)
    return floor, cap, violation


@inner
def _allocate(
    order: MeritOrder, goal: Goal, candidate: Candidate, fixed_unit: int, fixed_flow: float, to_beat: float
) -> Allocation:
    """The greedy pass. `fixed_unit`, unless it is NO_UNIT, is held at `fixed_flow`."""
    if order.allocator:
        call(order.allocator, (order, goal, candidate, np.int64(fixed_unit), fixed_flow, to_beat))
        found = order.waterways[0].allocation
        return Allocation(found[0] > 0, found[1], found[2], found[3], int(found[4]), found[5], found[6])
    rules, flows, levels = goal.rules, candidate.flows, candidate.levels
    candidate.evaluations[0] += 1
    water, power, violation = 0.0, 0.0, float(order_breaks(rules.order, levels))
    for unit in range(len(flows)):
        row = candidate.stepping[unit] = mode_of(order, unit, levels[unit])
        own_water, own_power = order.modes[row].least_water, order.modes[row].least_power
        if unit == fixed_unit:
            candidate.stepping[unit], own_water, own_power = -1, fixed_flow, table_power(order.tables, unit, fixed_flow)
        flows[unit], water, power = own_water * (levels[unit] > 0), water + own_water, power + own_power
        violation += order.modes[row].forbidden

    floor, cap, fixed_violation = _power_window(order, rules, candidate)
    most_power, most_total = (goal.target, math.inf) if goal.load_mode else (cap * (1 - _MARGIN), goal.target)
    least_total = (rules.min_release if goal.load_mode else goal.target) - rules.outlet_max
    price, below_envelope, marginal, start, end = 0.0, 0.0, NO_UNIT, 0.0, 0.0
    for row in range(order.step_count[0] if (water < most_total) & (power < most_power) else 0):
        step = order.steps[row]
        unit = step.unit
        if candidate.stepping[unit] != step.mode:
            continue
        if step.rate <= 0:
            # A step that loses power is taken only as far as the outlet cannot pass the water.
            if water >= least_total:
                break
            most_total = least_total
        if (water + step.water <= most_total) & (power + step.power <= most_power):
            flows[unit], water, power = flows[unit] + step.water, water + step.water, power + step.power
            continue
        # Only a part of this step fits. That part is read on the true curve.
        price, marginal, start, end = max(step.rate, 0.0), unit, flows[unit], flows[unit] + step.water
        flow, before = end, table_power(order.tables, unit, start)
        if power + step.power > most_power:
            flow = _flow_giving(order, unit, before + most_power - power, start, end)
        flows[unit] = min(flow, start + most_total - water)
        gain = table_power(order.tables, unit, flows[unit]) - before
        below_envelope = step.rate * (flows[unit] - start) - gain
        water, power = water + flows[unit] - start, power + gain
        break

    violation += excess(water, most_total) + excess(least_total, water) + excess(power, cap)
    violation += excess(floor, power) + fixed_violation
    return conclude(goal, water, power, violation, price, (marginal, start, end, below_envelope))


@inner
def allocate(order: MeritOrder, goal: Goal, candidate: Candidate, to_beat: float) -> Allocation:
    """Find a candidate's flows. If their value cannot be above `to_beat`, they may be only those of the greedy pass.

    Where the true curve sags below the marginal unit's step, that unit may do better at either end of the step, with
    another unit at the margin. So both ends are tried.
    """
    greedy = _allocate(order, goal, candidate, NO_UNIT, 0.0, to_beat)
    unit = greedy.marginal_unit
    if unit == NO_UNIT or greedy.envelope_value - max(greedy.value, to_beat) <= 1e-7 * abs(greedy.value):
        return greedy
    at_start = _allocate(order, goal, candidate, unit, greedy.step_start, to_beat).value
    at_end = _allocate(order, goal, candidate, unit, greedy.step_end, to_beat)
    if at_end.value > max(at_start, greedy.value):
        return at_end
    # The better of the first two is done again, since the third has overwritten its flows.
    return _allocate(order, goal, candidate, unit if at_start > greedy.value else NO_UNIT, greedy.step_start, to_beat)
