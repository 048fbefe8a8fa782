"""Interval bounds on the plant's curves: the least and most that each can be over a whole range of its inputs.

Straight lines are bounded exactly, by their ends and corners. A polynomial f is bounded by its centred form
(Moore, Interval Analysis, 1966): over a box with centre m and radii r,

    f ∈ f(m) ± (|∇f(m)|·r + Σ |c| × what each term c·x^i·y^j can add beyond its tangent plane).
"""

import math

from core.jit.compiled import inlined, inner
from core.model.answer import Floats
from core.physics.arrays import EFFICIENCY, POLYNOMIAL, TERMS, PlantArrays
from core.physics.equations import line_through, net_head, next_point, unit_constants

Interval = tuple[float, float]

FLOW_PARTS = 8
"""The centred form's excess falls with the square of a box's size, so a unit's whole range is taken in parts."""
# Covers the rounding of a polynomial's term, as a share of it.
_ROUNDING = 1e-14


@inlined
def _widened(interval: Interval, value: float) -> Interval:
    return min(interval[0], value), max(interval[1], value)


@inner
def _term(i: int, j: int, xs: Interval, ys: Interval) -> tuple[float, float, float, float]:
    """Of x^i·y^j on a box: its value at the centre, its tangent's rise over each radius, and the most that is left."""
    x, y, x_radius, y_radius = (xs[0] + xs[1]) / 2, (ys[0] + ys[1]) / 2, (xs[1] - xs[0]) / 2, (ys[1] - ys[0]) / 2
    value = x**i * y**j
    along_x = i * x ** max(i - 1, 0) * y**j * x_radius
    along_y = j * x**i * y ** max(j - 1, 0) * y_radius
    # With x and y never negative, all of the term's Taylor coefficients are positive: the far corner is the worst.
    rest = max(xs[1] ** i * ys[1] ** j - value - along_x - along_y, 0.0) if i + j > 1 else 0.0
    return value, along_x, along_y, rest


@inner
def curve_range(numbers: Floats, record: int, xs: Interval) -> Interval:
    """Bounds on a curve for every x in an interval of numbers that are not negative."""
    if numbers[record] == POLYNOMIAL:
        centre = rise = rest = 0.0
        for degree in range(int(numbers[record + 1])):
            coefficient, term = numbers[record + 2 + degree], _term(degree, 0, xs, (0.0, 0.0))
            centre += coefficient * term[0]
            rise += coefficient * term[1]
            rest += abs(coefficient) * (term[3] + (_ROUNDING * term[0] if degree else 0.0))
        return centre - abs(rise) - rest, centre + abs(rise) + rest
    x, bounds = xs[0], (math.inf, -math.inf)
    while True:
        bounds = _widened(bounds, line_through(numbers, record, x)[0])
        if not x < xs[1]:
            return bounds
        x = min(next_point(numbers, record, x), xs[1])


@inlined
def _net_heads(flows: Interval, heads: Interval, head_loss: float) -> Interval:
    """No unit runs without net head, so none below zero matters."""
    return max(net_head(heads[0], head_loss, flows[1]), 0.0), max(net_head(heads[1], head_loss, flows[0]), 0.0)


@inner
def _formula_gain(
    numbers: Floats, record: int, flows: Interval, heads: Interval, head_loss: float, parts: int
) -> Interval:
    """For η = Σ c·q^i·h^j, ∂(h·η)/∂h = Σ (j + 1)·c·q^i·h^j."""
    bounds, width = (math.inf, -math.inf), (flows[1] - flows[0]) / parts
    for part in range(parts):
        some_flows = (flows[0] + part * width, flows[0] + (part + 1) * width)
        net_heads = _net_heads(some_flows, heads, head_loss)
        centre = along_flow = along_head = rest = 0.0
        for at in range(record + 2, record + 2 + 3 * int(numbers[record + 1]), 3):
            i, j = int(numbers[at + 1]), int(numbers[at + 2])
            coefficient, term = (j + 1) * numbers[at], _term(i, j, some_flows, net_heads)
            centre += coefficient * term[0]
            along_flow += coefficient * term[1]
            along_head += coefficient * term[2]
            rest += abs(coefficient) * term[3]
        radius = abs(along_flow) + abs(along_head) + rest
        bounds = _widened(_widened(bounds, centre - radius), centre + radius)
    return bounds


@inner
def _chart_gain(numbers: Floats, record: int, flows: Interval, heads: Interval, head_loss: float) -> Interval:
    """Between two rows and two listed flows, ∂(h·η)/∂h = η + h·∂η/∂h is bilinear, so its corners bound it."""
    bounds, rows = (math.inf, -math.inf), int(numbers[record + 1])
    # Strip n lies between rows n - 1 and n. The first and last have one row, which holds beyond the chart.
    for strip in range(rows + 1):
        below, above = record + 2 + 2 * max(strip - 1, 0), record + 2 + 2 * min(strip, rows - 1)
        bottom, top = numbers[below] if strip > 0 else -math.inf, numbers[above] if strip < rows else math.inf
        lower, upper = int(numbers[below + 1]), int(numbers[above + 1])
        per_head = 1 / (top - bottom)
        start = flows[0]
        while _net_heads((start, flows[1]), heads, head_loss)[0] <= top:
            end = min(next_point(numbers, lower, start), next_point(numbers, upper, start), flows[1])
            least, most = _net_heads((start, end), heads, head_loss)
            if most < bottom:
                break
            if least <= top:
                for flow in (start, end):
                    efficiency = line_through(numbers, lower, flow)[0]
                    slope = (line_through(numbers, upper, flow)[0] - efficiency) * per_head
                    for head in (max(least, bottom), min(most, top)):
                        bounds = _widened(bounds, efficiency + slope * (2 * head - numbers[below]))
            if not end < flows[1]:
                break
            start = end
    return bounds


@inner
def head_sensitivity(plant: PlantArrays, unit: int, flows: Interval, heads: Interval, parts: int) -> Interval:
    """Bounds on (∂p/∂H)/q = C·∂(h·η)/∂h, for a unit at any of these flows and heads that reach it."""
    numbers, record = plant.numbers, plant.units[unit, EFFICIENCY]
    scale, head_loss = unit_constants(plant, unit)
    if numbers[record] == TERMS:
        least, most = _formula_gain(numbers, record, flows, heads, head_loss, parts)
    else:
        least, most = _chart_gain(numbers, record, flows, heads, head_loss)
    return scale * least, scale * most
