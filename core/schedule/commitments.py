"""A plant's possible commitments, and a quick upper bound on what each can score in a step.

The bound is the Lagrangian dual of the water balance. At a price s of water, in MW per unit of flow, a unit's profit
is at most the largest `p - s q` over the corners (q, p) of its outline. With P(s) the sum over the running units,

    power <= P(s) + s flow          and so, for s > 0,          flow >= (power - P(s)) / s

for every s. The best of a few dozen prices is taken. `losses.py` adds a further price for each penstock.
"""

import math
from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np

from core.model.answer import Floats, Ints
from core.model.plant import Plant
from core.physics.arrays import TWIN, plant_arrays
from core.physics.enclosure import enclose
from core.physics.equations import gross_head
from core.physics.rules import AVAILABLE, MUST_RUN, Rules, may_run
from core.schedule.losses import feeds_of, priced_losses
from core.schedule.outline import Outline, linear_limits
from core.schedule.periods import Periods
from core.schedule.switching import Commitment

MOST_ENUMERATED = 1024
_MOST_LIKELY = 512
# More than any two units differ in the logarithm of their size.
_APART = 100.0
_QUANTILES = np.linspace(0, 1, 32)


def _unordered_units(rules: Rules) -> list[int]:
    """Those that may start or stop whatever the others do."""
    return [int(unit) for unit in np.flatnonzero(rules.states == AVAILABLE) if unit not in rules.order]


def allowed_by(rules: Rules, commitments: Commitment) -> Commitment:
    """For each, whether the units' states and the order allow it."""
    against_state = np.where(commitments, ~may_run(rules.states), rules.states == MUST_RUN).any(axis=1)
    return ~against_state & (commitments[:, rules.order[:-1]] >= commitments[:, rules.order[1:]]).all(axis=1)


def switchable(periods: Periods) -> list[int]:
    """The units that are available at some step."""
    return np.flatnonzero(np.any([each.rules.states == AVAILABLE for each in periods.services], axis=0)).tolist()


def merged(clusters: list[Ints], sizes: Floats, most: float) -> list[Ints]:
    """Join those nearest in size until there are at most so many ways to count how many of each run."""
    clusters = sorted(clusters, key=lambda members: sizes[members[0]])
    while math.prod(len(members) + 1 for members in clusters) > most and len(clusters) > 1:
        at = int(np.argmin([np.ptp(sizes[np.append(*pair)]) for pair in pairwise(clusters)]))
        clusters[at : at + 2] = [np.append(clusters[at], clusters[at + 1])]
    return clusters


def sizes_of(plant: Plant, head: float) -> Floats:
    """The logarithm of each unit's `max_flow`. Units on different penstocks are set far apart, to be joined last."""
    sizes = np.log(enclose(plant_arrays(plant), *[max(head, 0.0)] * 2).least_full_flow + 1e-9)
    return sizes + _APART * np.unique(feeds_of(plant)[0], axis=1, return_inverse=True)[1].ravel()


def clusters_of(periods: Periods) -> list[Ints]:
    """Of the units that are free at every step, and so few that their counts can be enumerated with the others."""
    free = [set(_unordered_units(service.rules)) for service in periods.services]
    always, ordered = set.intersection(*free), max(len(service.rules.order) for service in periods.services)
    others = (ordered + 1) * 2 ** len(set.union(*free) - always)
    dispatch = periods.best(0).dispatch
    head = gross_head(periods.plant, periods.pools[0], dispatch.release if dispatch else 0.0)
    sizes = sizes_of(periods.scenario.adjusted_plant, head)
    return merged([np.array([unit]) for unit in sorted(always)], sizes, MOST_ENUMERATED / others)


def enumerate_commitments(periods: Periods, clusters: Sequence[Ints] = ()) -> Commitment | None:
    """All that the units' states and the order allow at some step, a row each. None if they are too many.

    Of a cluster, only the first so many units run. They stand for any as many.
    """
    distinct: dict[bytes, Commitment] = {}
    for service in periods.services:
        if (commitments := _commitments_under(service.rules, clusters)) is None:
            return None
        distinct |= {on.tobytes(): on for on in commitments}
    return np.array(list(distinct.values())) if len(distinct) <= MOST_ENUMERATED else None


def _commitments_under(rules: Rules, clusters: Sequence[Ints]) -> list[Commitment] | None:
    clustered = {unit for members in clusters for unit in members.tolist()}
    chains = [rules.order, *clusters, *(np.array([unit]) for unit in _unordered_units(rules) if unit not in clustered)]
    if math.prod(len(chain) + 1 for chain in chains) > MOST_ENUMERATED:
        return None
    commitments = []
    for counts in product(*(range(len(chain) + 1) for chain in chains)):
        on = rules.states == MUST_RUN
        for chain, count in zip(chains, counts, strict=True):
            on[chain[:count]] = True
        commitments.append(on)
    return commitments


def symmetry_classes(periods: Periods, rules: Rules, commitments: Commitment) -> Ints:
    """One number for commitments that differ only in which of some identical units run. Their gains are equal."""
    # TWIN is the same for units with the same curves.
    traits = np.column_stack([periods.plant.units[:, TWIN], rules.states, rules.leak_shares])
    kind_of_unit = np.unique(traits, axis=0, return_inverse=True)[1]
    is_of_kind = np.eye(len(kind_of_unit))[kind_of_unit]
    running_of_each_kind = commitments @ is_of_kind
    classes = np.unique(running_of_each_kind, axis=0, return_inverse=True)[1]
    return np.where(allowed_by(rules, commitments), classes, -1)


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


def score_bounds(periods: Periods, step: int, commitments: Commitment, clusters: Sequence[Ints] = ()) -> Floats:
    """A score that each commitment cannot pass, nor any that runs as many of each cluster.

    Minus infinity where it is sure to have no dispatch.
    """
    if periods.load_mode:
        scores = np.full(len(commitments), -np.inf)
        for least, most, outline in reversed(periods.outlines_by_release(step)):
            within = _bounds_on(outline, periods, step, commitments, clusters)
            scores = np.where(-within <= most * (1 + 1e-7), np.minimum(within, -least), scores)
    else:
        scores = _bounds_on(periods.cached_outline(step), periods, step, commitments, clusters)
    allowed = allowed_by(periods.service(step).rules, commitments)
    return np.where(allowed, np.minimum(scores, periods.best(step).bound), -np.inf)


def _bounds_on(outline: Outline, periods: Periods, step: int, on: Commitment, clusters: Sequence[Ints]) -> Floats:
    service, sign, running = periods.service(step), periods.signs[step], on.astype(np.float64)
    rules, corner_unit = service.rules, outline.unit[outline.band]

    def largest(values: Floats, owners: Ints) -> Floats:
        """Each unit's, along the last axis. 0 for one that cannot run."""
        found, firsts = np.zeros((*values.shape[:-1], len(rules.states))), np.flatnonzero(np.diff(owners, prepend=-1))
        found[..., owners[firsts]] = np.maximum.reduceat(values, firsts, axis=-1)
        return found

    def ranked(values: Floats) -> Floats:
        """With each cluster's largest given to its first units."""
        for members in clusters:
            values[..., members] = -np.sort(-values[..., members])
        return values

    def most(if_running: Floats, if_idle: Floats | float = 0.0) -> Floats:
        """For each commitment, the largest sum over the units."""
        return running @ ranked(if_running - if_idle).T + np.sum(if_idle)

    if outline.losses is None:
        prices = water_prices(outline)
        profits = most(largest(outline.power - prices[:, None] * outline.flow, corner_unit))
    else:
        likely = running.copy()
        for members in clusters:
            likely[:, members] = running[:, members].mean(axis=1, keepdims=True)
        prices, by_unit, rebates = priced_losses(outline, likely, len(_QUANTILES) + 1)
        profits = np.einsum("ku,kju->kj", running, ranked(np.nan_to_num(by_unit, neginf=0.0))) + rebates
    leaks = rules.leak_shares * outline.least_full_flow
    least_leakage = -most(0 * leaks, -leaks)
    most_power, least_power = most(outline.capability), -most(largest(-outline.low_power, outline.unit))
    # None of these is negative for a commitment that has a dispatch.
    margins = []
    for limit in linear_limits(rules, outline):
        # With each unit in the band that suits this limit best: margin + per_mw·P ≥ 0.
        margin = most(largest(limit.in_band, outline.unit), limit.when_off) - limit.required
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
        scores = -least_leakage - flows.max(axis=1, initial=0.0)
    else:
        most_flow = periods.targets[step] - least_leakage
        least_flow = np.maximum(periods.targets[step] - most(0 * leaks, leaks) - rules.outlet_max, 0.0)
        margins.append(most_flow + most(largest(-outline.flow, corner_unit)))
        margins.append(most(largest(outline.flow, corner_unit)) - least_flow)
        scores = (profits + np.maximum(most_flow[:, None] * prices, least_flow[:, None] * prices)).min(axis=1)
        scores = np.minimum(scores, most_power if sign > 0 else -least_power) - sign * service.draw
    return np.where(np.min(margins, axis=0) >= -periods.tolerance(step), scores, -np.inf)
