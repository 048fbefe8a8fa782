"""Interval bounds on the plant's curves: the least and most that each can be over a whole range of its inputs.

Straight lines are bounded exactly, by their ends and corners. A polynomial f is bounded by its centred form
(Moore, Interval Analysis, 1966): over an interval with centre m and radius r,

    f ∈ f(m) ± (|f′(m)|·r + Σ |c| × what each term c·x^i can add beyond its tangent).

An efficiency formula's terms can be large and nearly cancel, so it gets the Taylor form, f(m) ± Σ |f⁽ᵃ⁾(m) / a!|·rᵃ.
"""

import math

import numpy as np

from core.jit.compiled import inlined, inner
from core.model.answer import Floats
from core.model.limits import MAX_EXPONENT
from core.physics.arrays import EFFICIENCY, POLYNOMIAL, TERMS, PlantArrays
from core.physics.equations import line_through, net_head, next_point, unit_constants

Interval = tuple[float, float]

FLOW_PARTS = 8
"""The Taylor form's excess falls with the square of a box's size, so a unit's whole range is taken in parts."""
# Covers the rounding of a polynomial's term, as a share of it.
_ROUNDING = 1e-14
_BINOMIALS = np.array([[math.comb(n, k) for k in range(MAX_EXPONENT + 1)] for n in range(MAX_EXPONENT + 1)], np.float64)


@inlined
def _widened(interval: Interval, value: float) -> Interval:
    return min(interval[0], value), max(interval[1], value)


@inner
def _term(i: int, xs: Interval) -> tuple[float, float, float]:
    """Of x^i on an interval: its value at the centre, its tangent's rise over the radius, and the most that is left."""
    x, radius = (xs[0] + xs[1]) / 2, (xs[1] - xs[0]) / 2
    value, rise = x**i, i * x ** max(i - 1, 0) * radius
    # With x never negative, all of the term's Taylor coefficients are positive: the far end is the worst.
    return value, rise, max(xs[1] ** i - value - rise, 0.0) if i > 1 else 0.0


@inner
def curve_range(numbers: Floats, record: int, xs: Interval) -> Interval:
    """Bounds on a curve for every x in an interval of numbers that are not negative."""
    if numbers[record] == POLYNOMIAL:
        centre = rise = rest = 0.0
        for degree in range(int(numbers[record + 1])):
            coefficient, term = numbers[record + 2 + degree], _term(degree, xs)
            centre += coefficient * term[0]
            rise += coefficient * term[1]
            rest += abs(coefficient) * (term[2] + (_ROUNDING * term[0] if degree else 0.0))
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
def _taylor_range(numbers: Floats, record: int, flows: Interval, net_heads: Interval) -> Interval:
    """Of Σ (j + 1)·c·q^i·h^j. Each Taylor coefficient is summed before its size is taken, so terms may cancel."""
    terms, most_i, most_j = range(record + 2, record + 2 + 3 * int(numbers[record + 1]), 3), 0, 0
    for at in terms:
        most_i, most_j = max(most_i, int(numbers[at + 1])), max(most_j, int(numbers[at + 2]))
    q, h, centre, radius = (flows[0] + flows[1]) / 2, (net_heads[0] + net_heads[1]) / 2, 0.0, 0.0
    for a in range(most_i + 1):
        for b in range(most_j + 1):
            coefficient = size = 0.0
            for at in terms:
                i, j = int(numbers[at + 1]), int(numbers[at + 2])
                if i >= a and j >= b:
                    term = (j + 1) * numbers[at] * _BINOMIALS[i, a] * _BINOMIALS[j, b] * q ** (i - a) * h ** (j - b)
                    coefficient, size = coefficient + term, size + abs(term)
            if a + b == 0:
                centre, coefficient = coefficient, 0.0
            radius += (abs(coefficient) + _ROUNDING * size) * (flows[1] - q) ** a * (net_heads[1] - h) ** b
    return centre - radius, centre + radius


@inner
def _formula_gain(
    numbers: Floats, record: int, flows: Interval, heads: Interval, head_loss: float, parts: int
) -> Interval:
    """For η = Σ c·q^i·h^j, ∂(h·η)/∂h = Σ (j + 1)·c·q^i·h^j."""
    bounds, width = (math.inf, -math.inf), (flows[1] - flows[0]) / parts
    for part in range(parts):
        some_flows = (flows[0] + part * width, flows[0] + (part + 1) * width)
        least, most = _taylor_range(numbers, record, some_flows, _net_heads(some_flows, heads, head_loss))
        bounds = _widened(_widened(bounds, least), most)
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
