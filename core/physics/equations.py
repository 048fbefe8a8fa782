"""Head, efficiency and power at a single point, straight from the plant's curves.

    gross head   H = pool − tailwater(Q)      Q is the whole release
    shared loss  L = Σ k · (Σ q)²             over the penstocks that feed a unit, each with all its units' flows
    net head     h = H − L − head_loss · q²   q is one unit's flow
    unit power   p = C · q · h · η(q, h)      C includes the generator's efficiency

A unit's power takes the head that reaches it, H − L, and never looks at the pool or at other units. Its limits and
zones are curves against H.
"""

import math
from typing import Any

from core.jit.compiled import inlined, inner
from core.model import curves, penstocks
from core.model.answer import Floats
from core.physics.arrays import (
    CONSTANTS,
    EFFICIENCY,
    MAX_FLOW,
    MIN_FLOW,
    PENSTOCKS,
    POLYNOMIAL,
    ROUGH_ZONES,
    TAILWATER_AT,
    TERMS,
    PlantArrays,
)

DEFAULT_MIN_FLOW_SHARE = 0.01

# A plant needs them to check itself, so they are written in the model.
net_head = inlined(curves.net_head)
penstock_loss = inlined(penstocks.penstock_loss)


@inlined
def flow_at_net_head(head: float, head_loss: float, net: float) -> float:
    """The inverse of `net_head`, for a loss above zero."""
    return math.sqrt((head - net) / head_loss)


@inlined
def power_from(scale: float, flow: Any, net: Any, efficiency: Any) -> Any:
    """Of numbers, or of arrays of them."""
    return scale * flow * net * efficiency


@inlined
def pairs_up_to(numbers: Floats, record: int, x: float) -> int:
    """How many of a record's sorted pairs begin with a number that is at most `x`."""
    low, high = 0, int(numbers[record + 1])
    while low < high:
        middle = (low + high) // 2
        if numbers[record + 2 + 2 * middle] <= x:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def next_point(numbers: Floats, record: int, x: float) -> float:
    """Where a POINTS record next lists a point past `x`, or infinity."""
    passed = pairs_up_to(numbers, record, x)
    return numbers[record + 2 + 2 * passed] if passed < numbers[record + 1] else math.inf


@inner
def line_through(numbers: Floats, record: int, x: float) -> tuple[float, float]:
    """The value and slope of a POINTS record at `x`."""
    passed = pairs_up_to(numbers, record, x)
    at = record + 2 * passed
    if passed == 0:
        return numbers[at + 3], 0.0
    if passed == int(numbers[record + 1]):
        return numbers[at + 1], 0.0
    slope = (numbers[at + 3] - numbers[at + 1]) / (numbers[at + 2] - numbers[at])
    return numbers[at + 1] + slope * (x - numbers[at]), slope


@inner
def curve_at(numbers: Floats, record: int, x: float) -> float:
    if numbers[record] != POLYNOMIAL:
        return line_through(numbers, record, x)[0]
    value = 0.0
    for at in range(record + 1 + int(numbers[record + 1]), record + 1, -1):
        value = value * x + numbers[at]
    return value


@inner
def rows_around(numbers: Floats, record: int, net: float) -> tuple[int, int, float, float]:
    """A HILL record's rows below and above a net head, the upper one's weight, and that weight's slope."""
    passed = pairs_up_to(numbers, record, net)
    at = record + 2 * passed
    if passed == 0:
        return int(numbers[at + 3]), int(numbers[at + 3]), 0.0, 0.0
    if passed == int(numbers[record + 1]):
        return int(numbers[at + 1]), int(numbers[at + 1]), 0.0, 0.0
    slope = 1 / (numbers[at + 2] - numbers[at])
    return int(numbers[at + 1]), int(numbers[at + 3]), (net - numbers[at]) * slope, slope


@inner
def efficiency_at(numbers: Floats, record: int, flow: float, net: float) -> float:
    if numbers[record] == TERMS:
        total = 0.0
        for at in range(record + 2, record + 2 + 3 * int(numbers[record + 1]), 3):
            total += numbers[at] * flow ** int(numbers[at + 1]) * net ** int(numbers[at + 2])
        return total
    lower, upper, weight, _ = rows_around(numbers, record, net)
    below = line_through(numbers, lower, flow)[0]
    return below + weight * (line_through(numbers, upper, flow)[0] - below)


@inlined
def gross_head(plant: PlantArrays, pool: float, release: float) -> float:
    return pool - curve_at(plant.numbers, TAILWATER_AT, release)


@inlined
def feed_count(plant: PlantArrays, unit: int) -> int:
    """How many penstocks take head from a unit."""
    return int(plant.numbers[plant.units[unit, PENSTOCKS] + 1])


@inlined
def feed_of(plant: PlantArrays, unit: int, entry: int) -> tuple[int, float, int]:
    """One of those: its place among the plant's penstocks, its k, and where its MEMBERS record starts."""
    at = plant.units[unit, PENSTOCKS] + 2 + 3 * entry
    return int(plant.numbers[at]), plant.numbers[at + 1], int(plant.numbers[at + 2])


@inner
def shared_loss(plant: PlantArrays, unit: int, flows: Any) -> Any:
    """L, whether or not the unit itself runs. From Python, `flows` may hold an array for each unit."""
    loss = 0.0
    for entry in range(feed_count(plant, unit)):
        _, head_loss, members = feed_of(plant, unit, entry)
        total = 0.0
        for at in range(members + 2, members + 2 + int(plant.numbers[members + 1])):
            total += flows[int(plant.numbers[at])]
        loss += penstock_loss(head_loss, total)
    return loss


@inlined
def unit_constants(plant: PlantArrays, unit: int) -> tuple[float, float]:
    """C and the head loss."""
    at = plant.units[unit, CONSTANTS] + 2
    return plant.numbers[at], plant.numbers[at + 1]


@inner
def unit_power(plant: PlantArrays, unit: int, flow: float, head: float) -> float:
    """MW at a flow and at the head that reaches the unit, whether or not the unit may run there."""
    scale, head_loss = unit_constants(plant, unit)
    net = net_head(head, head_loss, flow)
    return power_from(scale, flow, net, efficiency_at(plant.numbers, plant.units[unit, EFFICIENCY], flow, net))


@inner
def flow_limits(plant: PlantArrays, unit: int, head: float) -> tuple[float, float]:
    """`min_flow` and `max_flow` at a gross head. Power limits may narrow them."""
    lowest = curve_at(plant.numbers, plant.units[unit, MIN_FLOW], head)
    highest = max(curve_at(plant.numbers, plant.units[unit, MAX_FLOW], head), 0.0)
    return (lowest if lowest > 0 else DEFAULT_MIN_FLOW_SHARE * highest), highest


@inlined
def capped_power(plant: PlantArrays, unit: int, max_power: float) -> float:
    """The lower of `max_power` and any adjustment's limit."""
    return min(max_power, plant.numbers[plant.units[unit, CONSTANTS] + 4])


@inlined
def zone_edge(plant: PlantArrays, unit: int, edge: float, other_edge: float) -> float:
    """Where an edge lies once any adjustment has scaled the zone about its middle."""
    width = plant.numbers[plant.units[unit, CONSTANTS] + 5]
    return edge + (other_edge - edge) * (1 - width) / 2


@inlined
def zone_count(plant: PlantArrays, unit: int) -> int:
    return int(plant.numbers[plant.units[unit, ROUGH_ZONES] + 1])


@inlined
def zone_records(plant: PlantArrays, unit: int, zone: int) -> tuple[float, int, int]:
    """1 for a zone of power or 0 for one of flow, and the records of its low and its high edge."""
    at = plant.units[unit, ROUGH_ZONES] + 2 + 3 * zone
    return plant.numbers[at], int(plant.numbers[at + 1]), int(plant.numbers[at + 2])
