"""A plant's possible commitments, and a quick upper bound on what each can score in a step.

The bound is the Lagrangian dual of the water balance. At a price s of water, in MW per unit of flow, a unit's profit
is at most the largest `p - s q` over the corners (q, p) of its outline. With P(s) the sum over the running units,

    power <= P(s) + s flow          and so, for s > 0,          flow >= (power - P(s)) / s

for every s. The best of a few dozen prices is taken. `losses.py` adds a further price for each penstock.
"""

from itertools import product

import numpy as np

from core.model.answer import Floats, Ints
from core.physics.rules import AVAILABLE, MUST_RUN, Rules, may_run
from core.schedule.losses import priced_losses
from core.schedule.outline import Outline, linear_limits
from core.schedule.periods import Periods
from core.schedule.switching import Commitment

MOST_ENUMERATED = 1024
_MOST_LIKELY = 512
_QUANTILES = np.linspace(0, 1, 32)


def _unordered_units(rules: Rules) -> list[int]:
    """Those that may start or stop whatever the others do."""
    return [int(unit) for unit in np.flatnonzero(rules.states == AVAILABLE) if unit not in rules.order]


def allowed_by(rules: Rules, commitments: Commitment) -> Commitment:
    """For each, whether the units' states and the order allow it."""
    against_state = np.where(commitments, ~may_run(rules.states), rules.states == MUST_RUN).any(axis=1)
    return ~against_state & (commitments[:, rules.order[:-1]] >= commitments[:, rules.order[1:]]).all(axis=1)


def enumerate_commitments(periods: Periods) -> Commitment | None:
    """All that the units' states and the order allow at some step, a row each. None if they are too many."""
    distinct: dict[bytes, Commitment] = {}
    for service in periods.services:
        if (commitments := _commitments_under(service.rules)) is None:
            return None
        distinct |= {on.tobytes(): on for on in commitments}
    return np.array(list(distinct.values())) if len(distinct) <= MOST_ENUMERATED else None


def _commitments_under(rules: Rules) -> list[Commitment] | None:
    unordered = _unordered_units(rules)
    if (len(rules.order) + 1) * 2 ** len(unordered) > MOST_ENUMERATED:
        return None
    commitments = []
    for ordered, *others in product(range(len(rules.order) + 1), *[(False, True)] * len(unordered)):
        on = rules.states == MUST_RUN
        on[rules.order[:ordered]], on[unordered] = True, others
        commitments.append(on)
    return commitments


def likely_commitments(periods: Periods, used: Commitment) -> Commitment:
    """Where there are too many to enumerate: the commonest rows of `used`, then those that differ in fewest units."""
    distinct, counts = np.unique(used, axis=0, return_counts=True)
    likely = list(distinct[np.argsort(-counts, kind="stable")[: _MOST_LIKELY // 2]])
    seen = {on.tobytes() for on in likely}
    unordered = {unit for service in periods.services for unit in _unordered_units(service.rules)}
    flips = np.eye(used.shape[1], dtype=np.bool_)[sorted(unordered)]
    # A breadth-first search: the list grows as it is read.
    for on in likely:
        for neighbour in on ^ flips:
            if len(likely) < _MOST_LIKELY and neighbour.tobytes() not in seen:
                seen.add(neighbour.tobytes())
                likely.append(neighbour)
    return np.array(likely)


def water_prices(outline: Outline) -> Floats:
    """Zero, and a spread of the outline's slopes: the dual is least at one of those."""
    flow, power = outline.flow, outline.power
    edges = (np.diff(outline.unit[outline.band]) == 0) & (np.diff(flow) > 0)
    slopes = np.sort(np.concatenate([np.diff(power)[edges] / np.diff(flow)[edges], power / flow, [0.0]]))
    return np.append(slopes[(_QUANTILES * (len(slopes) - 1)).astype(np.int64)], 0.0)


def score_bounds(periods: Periods, step: int, commitments: Commitment) -> Floats:
    """A score that each commitment cannot pass. Minus infinity where it is sure to have no dispatch."""
    outline, service, sign = periods.cached_outline(step), periods.service(step), periods.signs[step]
    rules = service.rules
    on, corner_unit = commitments.astype(np.float64), outline.unit[outline.band]

    def total(extreme: np.ufunc, values: Floats, units: Ints = corner_unit) -> Floats:
        """For each commitment, the sum over its units of their largest or smallest value."""
        present, firsts = np.unique(units, return_index=True)
        return on[:, present] @ extreme.reduceat(values, firsts)

    prices = water_prices(outline)
    if outline.losses is None:
        profits = total(np.maximum, outline.power[:, None] - outline.flow[:, None] * prices)
    else:
        prices, by_unit, rebates = priced_losses(outline, on, len(prices))
        profits = np.einsum("ku,kju->kj", on, np.nan_to_num(by_unit, neginf=0.0)) + rebates
    leakage = (1 - on) @ (rules.leak_shares * outline.least_full_flow)
    most_power, least_power = on @ outline.capability, total(np.minimum, outline.low_power, outline.unit)
    # None of these is negative for a commitment that has a dispatch.
    margins = []
    for limit in linear_limits(rules, outline):
        # With each unit in the band that suits this limit best: margin + per_mw·P ≥ 0.
        margin = (1 - on) @ limit.when_off + total(np.maximum, limit.in_band, outline.unit) - limit.required
        if limit.per_mw < 0:
            most_power = np.minimum(most_power, -margin / limit.per_mw)
        elif limit.per_mw > 0:
            least_power = np.maximum(least_power, -margin / limit.per_mw)
        else:
            margins.append(margin)
    margins.append(most_power - least_power)
    if periods.load_mode:
        power = periods.targets[step] + service.draw
        margins += [most_power - power, power - least_power]
        flows = np.divide(power - profits, prices, out=np.zeros_like(profits), where=prices > 0)
        scores = -leakage - flows.max(axis=1, initial=0.0)
    else:
        most_flow = periods.targets[step] - leakage
        least_flow = np.maximum(most_flow - rules.outlet_max, 0.0)
        margins += [most_flow - total(np.minimum, outline.flow), total(np.maximum, outline.flow) - least_flow]
        scores = (profits + np.maximum(most_flow[:, None] * prices, least_flow[:, None] * prices)).min(axis=1)
        scores = np.minimum(scores, most_power if sign > 0 else -least_power) - sign * service.draw
    possible = (np.min(margins, axis=0) >= -periods.tolerance(step)) & allowed_by(rules, commitments)
    return np.where(possible, np.minimum(scores, periods.best(step).bound), -np.inf)
