"""Tests that rule out a change of levels without allocating its water.

At any price of water λ ≥ 0, levels m give from a release Q no more than the Lagrangian bound

    P(m) ≤ λ·Q + Σ profit_u(m_u),    where profit_u = max (p − λ·q) over the range of the unit's level.

To beat an allocation, levels must have that bound above its power at every price. In load mode Q is that allocation's
release: levels that cannot give more power from it cannot meet the load with less. They must also be able to meet the
rules' limits, and to take the water. Each of these tests has the form

    Σ term_u(m_u) > bar,

so a move changes its margin, Σ term − bar, by one term for each unit that it switches.
"""

from typing import NamedTuple

import numpy as np

from core.evolution.candidates import Allocation, Goal
from core.evolution.merit_order import MeritOrder, mode_of
from core.jit.compiled import inlined, inner
from core.model.answer import Floats, Ints
from core.physics.rules import Rules, order_breaks, per_mw

_PRICES = 24
# Columns of `Screen.terms`. First the bound at the allocation's own λ, and at fixed prices that fall to 0.
_OWN_PRICE, _FREE_WATER = 0, _PRICES - 1
# Then the tests that are simply passed or failed, ending with one for each limit.
_LEAST_WATER, _MOST_WATER, _LEAST_POWER, _LIMITS = range(_PRICES, _PRICES + 4)
# Those are weighted so that one that is passed is never the least margin, and are eased by a rounding error.
_WEIGHT, _ROUNDING = 1e12, 1e-9
# A move must promise this share of the power.
_LEAST_GAIN = 1e-7
_SAME_MW = 1e-9


class Screen(NamedTuple):
    terms: Floats
    """By mode and test."""
    prices: Floats
    margins: Floats
    """By test, for the levels to beat."""
    moved: Floats
    """The same after a move."""


def empty_screen(order: MeritOrder, rules: Rules) -> Screen:
    tests = _LIMITS + len(rules.limits)
    return Screen(np.empty((len(order.modes), tests)), np.zeros(_PRICES), *np.zeros((2, tests)))


@inner
def _price_modes(screen: Screen, order: MeritOrder, test: int) -> None:
    """Set each mode's profit at one price. It takes just those steps whose rate is above that."""
    terms, price = screen.terms, screen.prices[test]
    for row in range(order.first_mode[-1]):
        terms[row, test] = order.modes[row].least_power - price * order.modes[row].least_water
    for row in range(order.step_count[0]):
        step = order.steps[row]
        if step.rate <= price:
            break
        terms[step.mode, test] += step.power - price * step.water


@inlined
def _weight_of(goal: Goal, limit: int) -> float:
    """In release mode a cap on power is one more bound, in MW like the others."""
    return 1.0 if (not goal.load_mode) & (per_mw(goal.rules.limits[limit]) < 0) else _WEIGHT


@inner
def tabulate_terms(screen: Screen, order: MeritOrder, goal: Goal) -> None:
    """For a new merit order. The fixed prices part its steps' water into equal shares."""
    terms, limits, all_water, water, test = screen.terms, goal.rules.limits, 0.0, 0.0, 1
    for row in range(order.step_count[0]):
        all_water += order.steps[row].water
    for row in range(order.step_count[0]):
        water += order.steps[row].water
        while (test < _FREE_WATER) & (water * (_FREE_WATER - 2) * (1 + _ROUNDING) >= all_water * (test - 1)):
            screen.prices[test], test = max(order.steps[row].rate, 0.0), test + 1
    for unset in range(test, _PRICES):
        screen.prices[unset] = 0.0
    for test in range(1, _PRICES):
        _price_modes(screen, order, test)
    for row in range(order.first_mode[-1]):
        mode = order.modes[row]
        terms[row, _LEAST_WATER], terms[row, _MOST_WATER] = -_WEIGHT * mode.least_water, _WEIGHT * mode.most_water
        terms[row, _LEAST_POWER] = -_WEIGHT * mode.least_power * goal.load_mode
        for place in range(len(limits)):
            # In release mode a floor on power is held against the most that the mode can give.
            helped = 0.0 if goal.load_mode else max(per_mw(limits[place]), 0.0) * terms[row, _FREE_WATER]
            term = limits[place].sign * mode.constant[limits[place].quantity] + helped
            terms[row, _LIMITS + place] = _weight_of(goal, place) * term


@inner
def set_bar(screen: Screen, order: MeritOrder, goal: Goal, levels: Ints, allocation: Allocation) -> None:
    """From now on, moves start from these levels and must beat their allocation, which breaks no rule."""
    margins, rules = screen.margins, goal.rules
    power, release = (goal.target, -allocation.value) if goal.load_mode else (allocation.value, goal.target)
    screen.prices[_OWN_PRICE] = allocation.water_price
    _price_modes(screen, order, _OWN_PRICE)
    for test in range(_PRICES):
        margins[test] = screen.prices[test] * release - power * (1 + _LEAST_GAIN)
    unspillable = max((rules.min_release if goal.load_mode else release) - rules.outlet_max, 0.0)
    margins[_LEAST_WATER] = _WEIGHT * release * (1 + _ROUNDING)
    margins[_MOST_WATER] = _WEIGHT * (release * _ROUNDING - unspillable)
    margins[_LEAST_POWER] = _WEIGHT * (power + _ROUNDING * (power + 1))
    for place in range(len(rules.limits)):
        limit, weight = rules.limits[place], _weight_of(goal, place)
        slope = per_mw(limit) if goal.load_mode else min(per_mw(limit), 0.0)
        easing = _ROUNDING * (power + 1) if weight > 1 else -_LEAST_GAIN * power
        margins[_LIMITS + place] = weight * (slope * power - limit.required - limit.set_aside + easing)
    for unit in range(len(levels)):
        for test in range(len(margins)):
            margins[test] += screen.terms[mode_of(order, unit, levels[unit]), test]


@inner
def finish_move(screen: Screen, order: MeritOrder, rules: Rules, before: Ints, levels: Ints) -> bool:
    """End a move from the levels `before`: switch at most one more unit, so that the least margin is greatest.

    Returns whether every test is then passed.
    """
    terms, margins, moved, tests = screen.terms, screen.margins, screen.moved, len(screen.margins)
    for test in range(tests):
        moved[test] = margins[test]
    for unit in range(len(levels)):
        if levels[unit] != before[unit]:
            old, new = mode_of(order, unit, before[unit]), mode_of(order, unit, levels[unit])
            if order.modes[new].forbidden:
                return False
            for test in range(tests):
                moved[test] += terms[new, test] - terms[old, test]
    chosen, greatest, failed = -1, 0.0, _OWN_PRICE
    for unit in range(len(levels)):
        if levels[unit] != before[unit]:
            continue
        present = mode_of(order, unit, levels[unit])
        for mode in range(order.first_mode[unit], order.first_mode[unit + 1]):
            own = moved[_OWN_PRICE] + terms[mode, _OWN_PRICE] - terms[present, _OWN_PRICE]
            # The test that ruled out one mode is likely to rule out the next.
            if min(own, moved[failed] + terms[mode, failed] - terms[present, failed]) <= greatest:
                continue
            least = own
            for test in range(tests):
                margin = moved[test] + terms[mode, test] - terms[present, test]
                least, failed = (margin, test) if margin < least else (least, failed)
            # Levels that only change places among like units leave every margin as it was.
            most_power = moved[_FREE_WATER] + terms[mode, _FREE_WATER] - terms[present, _FREE_WATER]
            is_new = abs(own - margins[_OWN_PRICE]) + abs(most_power - margins[_FREE_WATER]) > _SAME_MW
            if (least > greatest) & is_new & (not order.modes[mode].forbidden):
                levels[unit] = mode - order.first_mode[unit]
                if not order_breaks(rules.order, levels):
                    chosen, greatest = mode, least
                levels[unit] = before[unit]
    if chosen >= 0:
        unit = order.modes[chosen].unit
        levels[unit] = chosen - order.first_mode[unit]
    return chosen >= 0
