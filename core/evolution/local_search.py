"""The memetic search's local step: a first-improvement search over the units' levels.

A move gives up to two units a random level, and ends with the one further switch that `screening` finds most promising.
That switch is what takes up the water that the others freed or need. If the move passes the screen, its water is
allocated, and it is kept if it is better.
"""

import math
from typing import NamedTuple

from core.evolution.candidates import NO_UNIT, Candidate, Goal
from core.evolution.incremental_rate import allocate
from core.evolution.merit_order import MeritOrder, level_count, mode_of
from core.evolution.random_numbers import Stream, uniform
from core.evolution.screening import Screen, finish_move, set_bar
from core.jit.compiled import inlined, inner
from core.model.answer import Floats, Ints
from core.physics.rules import breaks_order, order_breaks

_MOST_AT_RANDOM = 2
# The chance that a move begins with the marginal unit, which is the one least likely to be at an efficient flow,
_FROM_MARGIN = 0.3
# and that a unit takes another's level, which is likely to be a good one if the two are alike.
_IMITATION = 0.4


class LocalSearch(NamedTuple):
    goal: Goal
    order: MeritOrder
    screen: Screen
    candidate: Candidate
    best_levels: Ints
    best_flows: Floats


@inlined
def random_below(stream: Stream, count: int) -> int:
    return int(uniform(stream) * count)


@inner
def random_level(stream: Stream, order: MeritOrder, unit: int, present: int) -> int:
    """Another level, if the unit has one. Those where its curve is convex are left to `finish_move`."""
    count = level_count(order, unit)
    while True:
        level = (present + 1 + random_below(stream, count - 1)) % count
        if not order.modes[mode_of(order, unit, level)].convex:
            return level


@inner
def obey_order(stream: Stream, order: MeritOrder, listed: Ints, levels: Ints) -> None:
    """Where listed units run out of turn, either stop them or start those before them, with equal chances."""
    if not order_breaks(listed, levels):
        return
    if uniform(stream) < 0.5:
        for place in range(1, len(listed)):
            levels[listed[place]] *= levels[listed[place - 1]] > 0
    else:
        for place in range(len(listed) - 1, 0, -1):
            if breaks_order(listed, place, levels):
                levels[listed[place - 1]] = random_level(stream, order, listed[place - 1], 0)


@inner
def _begin_move(stream: Stream, order: MeritOrder, levels: Ints, marginal_unit: int, switches: int) -> None:
    for switch in range(switches):
        unit = random_below(stream, len(levels))
        if (switch == 0) & (marginal_unit != NO_UNIT) and uniform(stream) < _FROM_MARGIN:
            unit = marginal_unit
        other = levels[random_below(stream, len(levels))]
        if (other < level_count(order, unit)) & (other != levels[unit]) and uniform(stream) < _IMITATION:
            levels[unit] = other
        else:
            levels[unit] = random_level(stream, order, unit, levels[unit])


@inlined
def _keep(local: LocalSearch) -> None:
    for unit in range(len(local.best_levels)):
        local.best_levels[unit], local.best_flows[unit] = local.candidate.levels[unit], local.candidate.flows[unit]


@inner
def improve(stream: Stream, local: LocalSearch, patience: int) -> float:
    """From the candidate's levels to `best_flows`, whose value is returned. It ends at `patience` failures in a row.

    Until it has levels that break no rule there is no bar to screen by, so all of a move is random.
    """
    goal, order, levels, failures = local.goal, local.order, local.candidate.levels, 0
    best = allocate(order, goal, local.candidate, -math.inf)
    _keep(local)
    while failures < patience:
        if best.is_lawful & (failures == 0):
            set_bar(local.screen, order, goal, levels, best)
        failures += 1
        switches = random_below(stream, _MOST_AT_RANDOM + 1) + (not best.is_lawful)
        _begin_move(stream, order, levels, best.marginal_unit, switches)
        obey_order(stream, order, goal.rules.order, levels)
        if not best.is_lawful or finish_move(local.screen, order, goal.rules, local.best_levels, levels):
            tried = allocate(order, goal, local.candidate, best.value)
            if tried.value > best.value + 1e-12 * abs(tried.value):
                best, failures = tried, 0
                _keep(local)
        for unit in range(len(levels)):
            levels[unit] = local.best_levels[unit]
    return best.value
