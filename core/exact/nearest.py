"""The nearest values that work, for conditions that have no dispatch. Each is rounded, then tried."""

import math
from collections.abc import Callable, Iterator

from core.exact.across_heads import HeadSearch
from core.exact.across_losses import search_for
from core.exact.effort import ANY_DISPATCH, FULL_ACCURACY, Effort
from core.exact.fleet import Fleet
from core.exact.incumbent import AtOwnHead, RangeQuery, best_dispatch
from core.exact.optimum import meet_load, pass_release, solve_at_release
from core.exact.query import LEAST_POWER, LEAST_WATER, MOST_POWER, MOST_WATER, Found
from core.model.conditions import Conditions
from core.model.limits import MAX_MAGNITUDE
from core.model.measures import POWER, measures
from core.physics.heads import most_flow
from core.physics.rule_table import rules_of

_NODES_PER_TRY = 2_000
"""A hint is not worth a long proof: what is not found within so many nodes is taken not to work."""
_NODES_PER_SEARCH = 20_000
_RANGES_PER_SEARCH = 400
_POWER_GAP = 2e-6
_MOST_EXTRA_DIGITS = 10


def works(conditions: Conditions, effort: Effort) -> bool:
    fleet, share = Fleet(conditions.adjusted_plant, rules_of(conditions)), effort.share(_NODES_PER_TRY)
    if conditions.load is not None:
        return meet_load(fleet, conditions.pool, conditions.load, share, first_only=True).dispatch is not None
    assert conditions.release is not None
    return pass_release(fleet, conditions.pool, conditions.release, share, accuracy=ANY_DISPATCH).dispatch is not None


def nearest_target(conditions: Conditions, side: int, effort: Effort) -> float | None:
    """The nearest release or load that works, below (side -1) or above (side 1) the one asked for."""
    fleet = Fleet(conditions.adjusted_plant, rules_of(conditions))
    pool, load_mode = conditions.pool, conditions.load_mode
    asked = getattr(conditions, "load" if load_mode else "release")
    edge = (_nearest_load if load_mode else _nearest_release)(fleet, pool, asked, side, effort.share(_NODES_PER_SEARCH))
    if edge is None:
        return None
    digits = (POWER if load_mode else measures(conditions.plant.system).flow).digits
    for value in _roundings(edge.found.power if load_mode else edge.release, digits, side):
        if not 0 <= value <= MAX_MAGNITUDE or (value - asked) * side <= 0:
            continue
        if load_mode and _is_met_near(edge, fleet, pool, value, effort):
            return value
        if not load_mode and works(conditions.replace(release=value), effort):
            return value
    return None


def _roundings(edge: float, digits: int, side: int) -> Iterator[float]:
    """Round numbers at an edge or just on one side of it, shortest first."""
    for places in range(digits, digits + _MOST_EXTRA_DIGITS):
        nearest = round(edge, places) + 0.0
        # The edge is known only so well, and may really be the round number next to it.
        if (nearest - edge) * side >= -2 * _POWER_GAP * max(edge, 1.0):
            yield nearest
        yield round(nearest + side * 10.0**-places, places)


def _found_at(question: RangeQuery, release: float, effort: Effort) -> Found | None:
    return solve_at_release(question, release, FULL_ACCURACY, effort.share(_NODES_PER_TRY)).best


def _is_met_near(edge: AtOwnHead, fleet: Fleet, pool: float, load: float, effort: Effort) -> bool:
    """Whether a load can be met much as the one at the edge is."""
    least, most = fleet.rules.min_release, most_flow(fleet.plant)
    spill = fleet.rules.outlet_max if edge.release == least else 0.0
    question = RangeQuery(fleet, pool, LEAST_WATER, (least, most), (load, load))
    moving = best_dispatch(question, effort)
    moving.settle(edge.found, edge.release)
    if moving.best or _found_at(question._replace(spill=spill), edge.release, effort):
        return True
    return meet_load(fleet, pool, load, effort.share(_NODES_PER_TRY // 4), first_only=True).dispatch is not None


def most_that_works(changed: Callable[[float], Conditions], asked: float, digits: int, effort: Effort) -> float:
    """By bisection, how much of a requirement can be had, given that none of it can."""
    scale = 10**digits
    low, high = 0, math.ceil(asked * scale)
    while high - low > 1 and not effort.spent:
        middle = (low + high) // 2
        low, high = (middle, high) if works(changed(middle / scale), effort) else (low, middle)
    return low / scale


def _best(search: HeadSearch) -> AtOwnHead | None:
    if search.question.releases[0] < search.question.releases[1]:
        search.run(_RANGES_PER_SEARCH)
    return search.incumbent.best


def _nearest_release(fleet: Fleet, pool: float, release: float, side: int, effort: Effort) -> AtOwnHead | None:
    spill, most = fleet.rules.outlet_max, most_flow(fleet.plant)
    objective, low, high = (LEAST_WATER, release, release + most) if side > 0 else (MOST_WATER, 0.0, release)
    return _best(search_for(RangeQuery(fleet, pool, objective, (low, min(high, most + spill)), spill=spill), effort))


def _nearest_load(fleet: Fleet, pool: float, load: float, side: int, effort: Effort) -> AtOwnHead | None:
    objective, power = (LEAST_POWER, (load, math.inf)) if side > 0 else (MOST_POWER, (0.0, load))
    least = fleet.rules.min_release
    question = RangeQuery(fleet, pool, objective, (least, most_flow(fleet.plant)), power)
    search = search_for(question, effort, _POWER_GAP)
    search.incumbent.offer(_found_at(question._replace(spill=fleet.rules.outlet_max), least, effort), least)
    return _best(search)
