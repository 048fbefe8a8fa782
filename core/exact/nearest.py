"""The nearest values that work, for conditions that have no dispatch. Each is rounded, then tried."""

import math
from collections.abc import Callable

from core.exact.across_heads import HeadSearch, Settled
from core.exact.effort import ANY_DISPATCH, POLISHED, Effort
from core.exact.fleet import Fleet, landmarks_of
from core.exact.one_head import LEAST_POWER, LEAST_WATER, MOST_POWER, MOST_WATER, Ask, solve_at_head
from core.exact.optimum import meet_load, pass_release
from core.model.conditions import Conditions
from core.model.measures import POWER, measures
from core.physics.rules import rules_of
from core.physics.tables import tabulate

_NODES_A_TRY = 2_000
"""A hint is not worth a long proof: what is not found within so many nodes is taken not to work."""
_NODES_A_SEARCH = 20_000
_RANGES_A_SEARCH = 400
_POWER_GAP = 2e-6
_MOST_EXTRA_DIGITS = 10


def works(conditions: Conditions, effort: Effort) -> bool:
    fleet, share = Fleet(conditions.plant, rules_of(conditions)), effort.share(_NODES_A_TRY)
    if conditions.load is not None:
        return meet_load(fleet, conditions.pool, conditions.load, share, first_only=True).dispatch is not None
    assert conditions.release is not None
    return pass_release(fleet, conditions.pool, conditions.release, share, accuracy=ANY_DISPATCH).dispatch is not None


def nearest_target(conditions: Conditions, side: int, effort: Effort) -> float | None:
    """The nearest release or load that works, below (side -1) or above (side 1) the one asked for."""
    fleet = Fleet(conditions.plant, rules_of(conditions))
    if conditions.load is not None:
        key, digits = "load", POWER.digits
        edge = _nearest_load(fleet, conditions.pool, conditions.load, side, effort)
    else:
        assert conditions.release is not None
        key, digits = "release", measures(conditions.plant.system).flow.digits
        edge = _nearest_release(fleet, conditions.pool, conditions.release, side, effort)
    if edge is None:
        return None
    for places in range(digits, digits + _MOST_EXTRA_DIGITS):
        nearest = round(max(edge, 0.0), places)
        for value in (nearest, round(nearest + side * 10.0**-places, places)):
            on_its_side = value >= 0 and (value - getattr(conditions, key)) * side > 0
            if on_its_side and works(conditions.replace(**{key: value}), effort):
                return value
    return None


def most_that_works(changed: Callable[[float], Conditions], asked: float, digits: int, effort: Effort) -> float:
    """By bisection, how much of a requirement can be had, given that none of it can."""
    scale = 10**digits
    low, high = 0, math.ceil(asked * scale)
    while high - low > 1 and not effort.spent:
        middle = (low + high) // 2
        low, high = (middle, high) if works(changed(middle / scale), effort) else (low, middle)
    return low / scale


def _best(search: HeadSearch) -> Settled | None:
    search.most_ranges = _RANGES_A_SEARCH
    if search.releases[0] < search.releases[1]:
        search.run()
    return search.best


def _nearest_release(fleet: Fleet, pool: float, release: float, side: int, effort: Effort) -> float | None:
    spill, most_flow = fleet.rules.outlet_max, landmarks_of(fleet.plant).most_flow
    aim, window = (LEAST_WATER, (release, release + most_flow)) if side > 0 else (MOST_WATER, (0.0, release))
    window = (window[0], min(window[1], most_flow + spill))
    best = _best(HeadSearch(fleet, pool, aim, window, effort.share(_NODES_A_SEARCH), spill=spill))
    return best.release if best else None


def _nearest_load(fleet: Fleet, pool: float, load: float, side: int, effort: Effort) -> float | None:
    aim, power = (LEAST_POWER, (load, math.inf)) if side > 0 else (MOST_POWER, (0.0, load))
    least, share = fleet.rules.min_release, effort.share(_NODES_A_SEARCH)
    search = HeadSearch(fleet, pool, aim, (least, landmarks_of(fleet.plant).most_flow), share, power, gap=_POWER_GAP)
    if (head := fleet.head(pool, least)) > 0:
        ask = Ask(aim, (least - fleet.rules.outlet_max, least), power)
        if found := solve_at_head(fleet, tabulate(fleet.arrays, head), ask, POLISHED, share).best:
            search.best = Settled(found, least)
    best = _best(search)
    return best.found.power if best else None
