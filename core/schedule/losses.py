"""Penstocks' losses in an outline, and the straight lines that bound them.

`core.physics.penstocks` encloses the units for every flow Q of a penstock from 0 to its most. Its tables are at no
loss, and each penstock then takes c·Q³ of their power. That is convex, so it is at least its tangent at any Q₀:

    c·Q³ ≥ m·Q − 2·c·Q₀³,      m = 3·c·Q₀²

A tangent is thus a further price m on the water of the penstock's units. Where least power is sought the term is
concave instead, and its chord is added to the corners.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from core.jit.compiled import allocating, inlined, inner, kernel
from core.model.answer import Floats, Ints
from core.model.plant import Plant
from core.physics.arrays import plant_arrays
from core.physics.enclosure import enclose
from core.physics.intervals import Interval
from core.physics.penstocks import enclose_box
from core.physics.tables import FULL_FLOW
from core.schedule.outline import CubicLosses, Outline, hull_corners, outline_of

_ROUNDING = 1e-6
_TANGENTS = 20
_INCREMENTS = 256


class PricedLosses(NamedTuple):
    """Indexed by commitment and line:  sign × power ≤ Σ running units' profits + rebate + price × their flow."""

    prices: Floats
    profits: Floats
    """Then by unit. Minus infinity for one that cannot run."""
    rebates: Floats
    """Σ 2·c·Q₀³"""


class _Hulls(NamedTuple):
    """Each unit's upper hull across all its bands. Unit `u` owns corners `first[u]` up to `first[u + 1]`."""

    flow: Floats
    slope: Floats
    """To the next corner. Minus infinity from a unit's last."""
    first: Ints


def _members(plant: Plant) -> Floats:
    """A row a penstock and a column a unit: 1 where it feeds the unit."""
    return np.reshape(plant.penstock_flows(np.eye(len(plant.units))), (-1, len(plant.units)))


def feeds_of(plant: Plant) -> tuple[Floats, Floats]:
    """Of the penstocks that take any head: which units each feeds, as a row of 0s and 1s, and its k."""
    head_losses = np.array([penstock.head_loss for penstock in plant.penstocks])
    return _members(plant)[head_losses > 0], head_losses[head_losses > 0]


def outline_with_losses(
    plant: Plant, heads: Iterable[Interval], release: float, likely: Floats, sign: float
) -> Outline:
    """For these ranges of gross head, and any release up to this one. It is closest at the units' `likely` flows."""
    arrays, members, ranges = plant_arrays(plant), _members(plant), list(heads)
    full_flows = np.max([enclose(arrays, *some).tables.units[:, FULL_FLOW] for some in ranges], axis=0)
    most = np.minimum(members @ full_flows, release) * (1 + _ROUNDING)
    boxes = [enclose_box(arrays, some, np.column_stack([0 * most, most]), likely, float(sign)) for some in ranges]
    outline = outline_of([box.units for box in boxes], sign)
    cubics = np.min([sign * box.cubics for box in boxes], axis=0)
    chords = (np.maximum(-cubics, 0) * most**2) @ members
    outline = outline._replace(power=outline.power + chords[outline.unit[outline.band]] * outline.flow)
    convex = cubics > 0
    return outline._replace(losses=CubicLosses(members[convex], cubics[convex], most[convex]) if convex.any() else None)


@inlined
def _tangent(cubics: Any, flows: Any) -> tuple[Any, Any]:
    """m and 2·c·Q₀³."""
    return 3 * cubics * flows**2, 2 * cubics * flows**3


def loss_corners(cubic: float, most: float) -> tuple[Floats, Floats]:
    """Flows and losses at which evenly spaced tangents meet. From the origin on, they join up below the cubic."""
    touching = np.linspace(0, 1, _TANGENTS)
    slopes, rebates = _tangent(1.0, touching)
    flows = np.append(np.diff(rebates) / np.diff(slopes), 1.0)
    return most * flows, cubic * most**3 * (slopes * flows - rebates)


@kernel
def _profits(unit: Ints, flow: Floats, power: Floats, prices: Floats) -> Floats:
    """Each unit's largest `p − s·q` over its corners, for rows of a price s for each unit."""
    profits = np.full(prices.shape, -np.inf)
    for row in range(len(prices)):
        for corner, owner in enumerate(unit):
            profits[row, owner] = max(profits[row, owner], power[corner] - prices[row, owner] * flow[corner])
    return profits


def _hulls(outline: Outline) -> _Hulls:
    owner, count = outline.unit[outline.band], len(outline.capability)
    order = np.lexsort((-outline.power, outline.flow, owner))
    kept = order[hull_corners(owner[order], outline.flow[order], outline.power[order], np.zeros(count))[0]]
    owner, flow, within = owner[kept], outline.flow[kept], np.diff(owner[kept], append=count) == 0
    rises, widths = np.diff(outline.power[kept], append=0.0), np.diff(flow, append=0.0)
    slope = np.divide(rises, widths, out=np.full(len(flow), -np.inf), where=within)
    return _Hulls(flow, slope, np.searchsorted(owner, np.arange(count + 1)))


@inner
def _best_use(hulls: _Hulls, losses: CubicLosses, running: Floats, corner: Ints, totals: Floats) -> tuple[int, float]:
    """The unit that makes most of more water, net of its penstocks' m, and that slope. -1 once all are full."""
    best, most = -1, -np.inf
    for unit in range(len(running)):
        if running[unit] > 0 and corner[unit] < hulls.first[unit + 1]:
            slope = hulls.slope[corner[unit]]
            for penstock in range(len(totals)):
                slope -= losses.members[penstock, unit] * _tangent(losses.cubics[penstock], totals[penstock])[0]
            if slope > most:
                best, most = unit, slope
    return best, most


@inlined
def _feed(losses: CubicLosses, unit: int, flow: float, totals: Floats) -> None:
    for penstock in range(len(totals)):
        totals[penstock] += flow * losses.members[penstock, unit]


@inner
def _write_line(lines: Floats, line: int, price: float, totals: Floats) -> None:
    lines[line, 0] = price
    for penstock in range(len(totals)):
        lines[line, 1 + penstock] = totals[penstock]


@allocating
def _load(hulls: _Hulls, losses: CubicLosses, running: Floats, lines: Floats) -> None:
    """Write rows of a price and each penstock's flow: at evenly spaced total flows, and last at a price of 0."""
    corner, totals, flows = hulls.first.copy(), np.zeros(len(losses.cubics)), np.zeros(len(running))
    span, given, price, line, last = 0.0, 0.0, 0.0, 0, len(lines) - 1
    for unit in range(len(running)):
        if hulls.first[unit] < hulls.first[unit + 1]:
            flows[unit] = hulls.flow[corner[unit]]
            span += running[unit] * (hulls.flow[hulls.first[unit + 1] - 1] - flows[unit])
            _feed(losses, unit, running[unit] * flows[unit], totals)
    _write_line(lines, last, 0.0, totals)
    unit, slope = _best_use(hulls, losses, running, corner, totals)
    while unit >= 0:
        price = slope
        if line < last and given >= span * line / (last - 1):
            _write_line(lines, line, price, totals)
            line += 1
        room = hulls.flow[corner[unit] + 1] - flows[unit]
        more = min(room, max(span / _INCREMENTS / running[unit], _ROUNDING * flows[unit]))
        flows[unit], given = flows[unit] + more, given + running[unit] * more
        corner[unit] += more == room
        _feed(losses, unit, running[unit] * more, totals)
        if price > 0:
            _write_line(lines, last, 0.0, totals)
        unit, slope = _best_use(hulls, losses, running, corner, totals)
    for rest in range(line, last):
        _write_line(lines, rest, price, totals)


@kernel
def _loadings(hulls: _Hulls, losses: CubicLosses, running: Floats, count: int) -> Floats:
    lines = np.empty((len(running), count, 1 + len(losses.cubics)))
    for row in range(len(running)):
        _load(hulls, losses, running[row], lines[row])
    return lines


def priced_losses(outline: Outline, running: Floats, lines: int) -> PricedLosses:
    """So many lines for each row of `running`. The last has a price of 0.

    Prices and Q₀ come from loading the units by equal incremental rate, a little water at a time. Any would give a true
    bound, so `running` need only say how likely each unit is to run.
    """
    assert outline.losses is not None
    loadings = _loadings(_hulls(outline), outline.losses, np.ascontiguousarray(running), lines)
    prices, (further, rebates) = loadings[..., 0], _tangent(outline.losses.cubics, loadings[..., 1:])
    by_unit = prices[..., None] + further @ outline.losses.members
    profits = _profits(outline.unit[outline.band], outline.flow, outline.power, by_unit.reshape(-1, running.shape[1]))
    return PricedLosses(prices, profits.reshape(by_unit.shape), rebates.sum(axis=-1))


def warm_up(plant: Plant) -> None:
    """Compile what a plant with penstocks needs."""
    on = np.ones((1, len(plant.units)))
    outline = outline_with_losses(plant, [(1.0, 1.0)], 1.0, on[0], 1.0)
    priced_losses(outline._replace(losses=CubicLosses(on, np.ones(1), np.ones(1))), on, 3)
