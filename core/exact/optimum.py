"""The optimum from plain numbers, with no messages: the lean path for sweeps and schedules."""

import math
from typing import Any, NamedTuple

from core.exact.across_heads import FINE_GAP
from core.exact.across_losses import search_for
from core.exact.effort import ANY_DISPATCH, FULL_ACCURACY, Accuracy, Effort
from core.exact.fleet import Fleet
from core.exact.incumbent import RangeQuery
from core.exact.one_head import HeadResult, solve_at_head
from core.exact.query import LEAST_POWER, LEAST_WATER, MOST_POWER, Query
from core.model.answer import PROOF_TOLERANCE, Dispatch, Status
from core.physics.heads import most_flow
from core.physics.tables import NO_LOSSES, tabulate


class Optimum(NamedTuple):
    status: Status
    """`infeasible` only where that is proven."""
    dispatch: Dispatch | None = None
    net_mw: float | None = None
    bound: float | None = None
    """What no dispatch can beat: MW for a release, flow for a load."""


def is_proven(objective: Any, bound: Any) -> Any:
    """Of numbers, or of arrays of them."""
    gap = abs(bound - objective)
    return (gap <= PROOF_TOLERANCE * abs(objective)) | (gap <= PROOF_TOLERANCE)


def _status(objective: float, bound: float) -> Status:
    return "optimal" if is_proven(objective, bound) else "feasible"


def _without_dispatch(bound: float, sign: float) -> Optimum:
    """`bound` is on what was maximised, which is `sign` times the objective."""
    if bound == -math.inf:
        return Optimum("infeasible")
    return Optimum("not_found", bound=sign * bound if bound < math.inf else None)


def solve_at_release(question: RangeQuery, release: float, accuracy: Accuracy, effort: Effort) -> HeadResult:
    """The question with its release fixed. Without penstocks, that is one solve at one head."""
    fleet = question.fleet
    if not (head := fleet.head(question.pool, release)) > 0:
        return HeadResult(None, -math.inf)
    if not fleet.plant.shares_head:
        query = Query(question.objective, (release - question.spill, release), question.power)
        return solve_at_head(fleet, tabulate(fleet.arrays, head, NO_LOSSES), query, accuracy, effort)
    search = search_for(question._replace(releases=(release, release)), effort, first_only=accuracy == ANY_DISPATCH)
    bound, best = search.run(), search.incumbent.best
    return HeadResult(best.found if best else None, bound)


def pass_release(
    fleet: Fleet,
    pool: float,
    release: float,
    effort: Effort | None = None,
    *,
    least_power: bool = False,
    accuracy: Accuracy = FULL_ACCURACY,
) -> Optimum:
    """The dispatch that passes a release with the most net power, or with the least."""
    release = float(release)
    objective = LEAST_POWER if least_power else MOST_POWER
    question = RangeQuery(fleet, pool, objective, (release, release), spill=fleet.rules.outlet_max)
    found, bound = solve_at_release(question, release, accuracy, effort or Effort())
    if found is None:
        return _without_dispatch(bound, objective.power)
    bound = objective.power * max(bound, objective.power * found.power) + 0.0
    return Optimum(_status(found.power, bound), Dispatch(found.flows, release), found.power, bound)


def meet_load(
    fleet: Fleet,
    pool: float,
    load: float,
    effort: Effort | None = None,
    *,
    gap: float = FINE_GAP,
    first_only: bool = False,
) -> Optimum:
    """The dispatch that meets a load with the least release; with `first_only`, the first one found.

    `gap` is how near the bound is brought where that is easy. The dispatch is polished whatever it is.
    """
    effort, least, most = effort or Effort(), fleet.rules.min_release, most_flow(fleet.plant)
    question = RangeQuery(fleet, pool, LEAST_WATER, (least, most), (float(load), float(load)))
    # Only at the minimum release may the outlet be open.
    found, limit = solve_at_release(question._replace(spill=fleet.rules.outlet_max), least, FULL_ACCURACY, effort)
    if found is not None:
        return Optimum("optimal", Dispatch(found.flows, least), found.power, least)
    bound = -math.inf if limit == -math.inf else -least
    search = search_for(question, effort, gap, first_only=first_only)
    if least < most:
        bound = min(max(bound, search.run()), -least)
    if search.incumbent.best is None:
        return _without_dispatch(bound, -1.0)
    found, release = search.incumbent.best
    return Optimum(_status(release, -bound), Dispatch(found.flows, release), found.power, min(-bound, release))
