"""Turn a trial dispatch into a lawful one without changing any unit's mode."""

import math

from core.compiled import inner
from core.exact.curves import power_at
from core.exact.layout import HIGH, LIMIT, POWER, SUMS, WATER, Curves, Record

ROUNDING = 2e-9
"""The share by which a lawful dispatch may miss a rule: well within what the audit allows."""
_OUTLET = -1


@inner
def _window(work: Record, curves: Curves, kind: int) -> tuple[float, float]:
    """What the rules leave to total water or power, once the modes are chosen."""
    low, high = -math.inf, math.inf
    for rule in range(work.rules):
        weight = work.rule[rule, kind]
        if weight == 0 and (kind == WATER or work.rule[rule, WATER] != 0):
            continue
        room = work.rule[rule, LIMIT]
        for other in range(HIGH, SUMS):
            for unit in range(work.units if work.rule[rule, other] else 0):
                room -= work.rule[rule, other] * curves.modes[work.mode[unit]].sums[other]
        if weight > 0:
            high = min(high, room / weight)
        elif weight < 0:
            low = max(low, room / weight)
        elif room * work.rule_scale[rule] < -2e-10:
            return math.inf, -math.inf
    return low, high


@inner
def _exchange(work: Record, curves: Curves, unit: int, partner: int, step: float, wanted: float) -> tuple[float, float]:
    """Move up to `step` of water from a partner to a unit, if that changes power towards `wanted`, and no further.

    Returns the water moved and the power gained.
    """
    mode = curves.modes[work.mode[unit]]
    step = min(max(step, mode.low_flow - work.flow[unit]), mode.high_flow - work.flow[unit])
    near, far, near_gain, far_gain, own, other, gain = 0.0, step, 0.0, 0.0, 0.0, 0.0, 0.0
    if step == 0:
        return 0.0, 0.0
    for attempt in range(100):
        own = power_at(curves, work.mode[unit], work.flow[unit] + step)
        gain = own - work.power[unit]
        if partner != _OUTLET:
            other = power_at(curves, work.mode[partner], work.flow[partner] - step)
            gain += other - work.power[partner]
        if attempt == 0 and not (gain * wanted > 0 and abs(gain) > 1e-14 * abs(own)):
            return 0.0, 0.0
        if abs(gain - wanted) <= 1e-15 * abs(own) or (attempt == 0 and gain / wanted < 1) or attempt == 99:
            break
        if gain / wanted < 1:
            near, near_gain = step, gain
        else:
            far, far_gain = step, gain
        # False position, with a halving now and then so that neither end sticks.
        step = near + (far - near) * (0.5 if attempt % 3 == 2 else (wanted - near_gain) / (far_gain - near_gain))
    work.flow[unit], work.power[unit] = min(max(work.flow[unit] + step, mode.low_flow), mode.high_flow), own
    if partner != _OUTLET:
        work.flow[partner], work.power[partner] = work.flow[partner] - step, other
    return step, gain


@inner
def repair(work: Record, curves: Curves, aim: float, reshuffle: bool) -> float:
    """Meet the rules, with power as near to `aim` as is easy. Returns the objective, or -inf on failure.

    Water is moved from and to the outlet first. With `reshuffle` it is then moved between units, which is how a
    deliberately worse split keeps power down to what a reserve allows.
    """
    units, water, power = work.units, 0.0, 0.0
    for unit in range(units):
        water += work.flow[unit]
        if not work.least_level[unit] <= curves.modes[work.mode[unit]].level <= work.most_level[unit]:
            return -math.inf
    for place in range(1, work.ordered):
        if (
            curves.modes[work.mode[work.order[place]]].level
            and not curves.modes[work.mode[work.order[place - 1]]].level
        ):
            return -math.inf
    least_water, most_water = _window(work, curves, WATER)
    least_power, most_power = _window(work, curves, POWER)
    for turn in range(units):
        unit = (work.loosest + turn) % units
        mode, wanted = curves.modes[work.mode[unit]], min(max(water, least_water), most_water) - water
        if abs(wanted) > 1e-14 * water:
            flow = min(max(work.flow[unit] + wanted, mode.low_flow), mode.high_flow)
            water += flow - work.flow[unit]
            work.flow[unit] = flow
        work.power[unit] = power_at(curves, work.mode[unit], work.flow[unit])
        power += work.power[unit]
    slack = ROUNDING * max(abs(power), 1.0)
    if not least_water - ROUNDING * water <= water <= most_water + ROUNDING * water or least_power > most_power + slack:
        return -math.inf
    target = aim if (aim - power) * work.power_weight > 0 else power
    reshuffle = reshuffle and not least_power + slack < target < most_power - slack
    target = min(max(target, least_power), most_power)
    for partner in range(_OUTLET, units if reshuffle else 0):
        for turn in range(2 * units):
            unit = (work.loosest + (turn >> 1)) % units
            if abs(target - power) <= 1e-5 * slack:
                break
            if partner == _OUTLET:
                step = max(most_water - water, 0.0) if turn & 1 else min(least_water - water, 0.0)
            else:
                mode = curves.modes[work.mode[partner]]
                step = work.flow[partner] - (mode.low_flow if turn & 1 else mode.high_flow)
            if unit != partner:
                moved, gained = _exchange(work, curves, unit, partner, step, target - power)
                water += moved * (partner == _OUTLET)
                power += gained
    slack = ROUNDING * max(abs(power), 1.0)
    if not least_power - slack <= power <= most_power + slack:
        return -math.inf
    return work.water_weight * water + work.power_weight * power


@inner
def keep(work: Record, value: float) -> None:
    work.best = value
    for unit in range(work.units):
        work.best_mode[unit], work.best_flow[unit] = work.mode[unit], work.flow[unit]
