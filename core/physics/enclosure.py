"""An interval enclosure of the units across a range of gross heads [H₀, H₁]: one table that leaves nothing out.

The table holds each unit's true power curve p(q, H₁) at the highest head. By the mean value theorem, at any other

    p(q, H) − p(q, H₁) = −(H₁ − H) · ∂p/∂H  ∈  q · [drift₀, drift₁],

with ∂p/∂H bounded over the whole range by `core.physics.intervals`. Each limit is then moved outwards, and each
zone's edges inwards, by all that the head and that drift can do. So a flow that is allowed at any head in the range
lies in a band of the table, and so does all of its true band, however bands appear, vanish or merge in between.
The table's band powers and capabilities bound the true ones. Every excess shrinks to nothing with H₁ − H₀.
"""

from typing import NamedTuple

import numpy as np

from core.jit.compiled import inner, kernel
from core.model.answer import Floats
from core.physics.arrays import MAX_FLOW, MAX_POWER, MIN_FLOW, MIN_POWER, PlantArrays
from core.physics.equations import DEFAULT_MIN_FLOW_SHARE, capped_power, zone_count, zone_edge, zone_records
from core.physics.intervals import FLOW_PARTS, Interval, curve_range, head_sensitivity
from core.physics.tables import (
    CAPABILITY,
    FULL_FLOW,
    HIGH,
    HIGH_FLOW,
    HIGH_POWER,
    LOW,
    LOW_FLOW,
    LOW_POWER,
    NO_LOSSES,
    OF_POWER,
    HeadTables,
    empty_tables,
    is_inside_zone,
    tabulate,
    write_unit,
)

# A band must start above zero. Less than this share of `max_flow` is lost in the rounding of a sum of flows.
_LEAST_FLOW_SHARE = 1e-14
_NO_REACH = np.zeros((0, 2))


class Enclosure(NamedTuple):
    tables: HeadTables
    """Its `max_flow` is the most in the range."""
    least_full_flow: Floats
    """By unit: the least `max_flow` in the range."""
    drift: Floats
    """By unit: the least and most by which true power is above the table's, in MW for each unit of flow."""


@inner
def _drift(plant: PlantArrays, unit: int, flows: Interval, heads: Interval) -> Interval:
    least, most = head_sensitivity(plant, unit, flows, heads, FLOW_PARTS)
    fall = heads[1] - heads[0]
    return -fall * max(most, 0.0), fall * max(-least, 0.0)


@inner
def widest_flows(plant: PlantArrays, unit: int, heads: Interval) -> tuple[Interval, float]:
    """The least `min_flow` and the most `max_flow`; and the least `max_flow`."""
    least_min, most_min = curve_range(plant.numbers, plant.units[unit, MIN_FLOW], heads)
    least_max, most_max = curve_range(plant.numbers, plant.units[unit, MAX_FLOW], heads)
    least_max, most_max = max(least_max, 0.0), max(most_max, 0.0)
    low = least_min if most_min > 0 else DEFAULT_MIN_FLOW_SHARE * least_max
    return (max(low, _LEAST_FLOW_SHARE * most_max), most_max), least_max


@inner
def _write_loosest_limits(plant: PlantArrays, unit: int, heads: Interval, limits: Floats) -> None:
    """The widest power limits of any head, and the part of each zone that is rough at every head."""
    limits[0, LOW] = max(curve_range(plant.numbers, plant.units[unit, MIN_POWER], heads)[0], 0.0)
    limits[0, HIGH] = capped_power(plant, unit, curve_range(plant.numbers, plant.units[unit, MAX_POWER], heads)[1])
    limits[0, OF_POWER] = 1.0
    for zone in range(zone_count(plant, unit)):
        limits[zone + 1, OF_POWER], low_edge, high_edge = zone_records(plant, unit, zone)
        lows, highs = curve_range(plant.numbers, low_edge, heads), curve_range(plant.numbers, high_edge, heads)
        # A scaled zone's edge rises with its own curve, and may rise or fall with the other.
        low, high = lows[1], highs[0]
        limits[zone + 1, LOW] = max(zone_edge(plant, unit, low, highs[0]), zone_edge(plant, unit, low, highs[1]))
        limits[zone + 1, HIGH] = min(zone_edge(plant, unit, high, lows[0]), zone_edge(plant, unit, high, lows[1]))


@inner
def _write_table_limits(true: Floats, zones: int, drift: Interval, table: Floats) -> None:
    """Turn limits on true power into limits on the table's, from which it may drift by so many MW."""
    table[0, LOW], table[0, HIGH], table[0, OF_POWER] = true[0, LOW] - drift[1], true[0, HIGH] - drift[0], 1.0
    for row in range(1, zones + 1):
        of_power = table[row, OF_POWER] = true[row, OF_POWER]
        table[row, LOW], table[row, HIGH] = true[row, LOW] - of_power * drift[0], true[row, HIGH] - of_power * drift[1]


@inner
def _allowed_powers(powers: Interval, limits: Floats, zones: int) -> Interval:
    """Draw a band's true powers back within the power limits and out of the zones."""
    low, high = max(powers[0], limits[0, LOW]), min(powers[1], limits[0, HIGH])
    # Leaving one zone may mean entering the next.
    for _ in range(zones):
        for row in range(1, zones + 1):
            if limits[row, OF_POWER]:
                low = limits[row, HIGH] if is_inside_zone(limits, row, low) else low
                high = limits[row, LOW] if is_inside_zone(limits, row, high) else high
    return low, high


@kernel
def enclose_behind(plant: PlantArrays, heads: Interval, reach: Floats) -> Enclosure:
    """`reach` has a row for each unit: the least and most head that penstocks leave it. It is empty without them."""
    count = len(plant.units)
    tables, table_limits = empty_tables(plant)
    limits, least_full_flow, drifts = np.empty_like(table_limits), np.empty(count), np.zeros((count, 2))
    for unit in range(count):
        zones, reaching = zone_count(plant, unit), (reach[unit, 0], reach[unit, 1]) if len(reach) else heads
        flows, least_full_flow[unit] = widest_flows(plant, unit, heads)
        down, up = _drift(plant, unit, flows, reaching)
        _write_loosest_limits(plant, unit, heads, limits)
        _write_table_limits(limits, zones, (down * flows[1], up * flows[1]), table_limits)
        write_unit(plant, unit, reaching[1], flows, table_limits, tables)
        bands, capability = tables.bands, 0.0
        for band in range(tables.first_band[unit], tables.first_band[unit + 1]):
            top = bands[band, HIGH_FLOW]
            down, up = _drift(plant, unit, (bands[band, LOW_FLOW], top), reaching)
            drifts[unit, 0], drifts[unit, 1] = min(drifts[unit, 0], down), max(drifts[unit, 1], up)
            powers = (bands[band, LOW_POWER] + down * top, bands[band, HIGH_POWER] + up * top)
            bands[band, LOW_POWER], bands[band, HIGH_POWER] = _allowed_powers(powers, limits, zones)
            capability = max(capability, bands[band, HIGH_POWER])
        tables.units[unit, CAPABILITY] = capability
    return Enclosure(tables, least_full_flow, drifts)


def enclose(plant: PlantArrays, lowest_head: float, highest_head: float) -> Enclosure:
    """With no shared losses. `core.physics.penstocks` encloses those too."""
    return enclose_behind(plant, (float(lowest_head), float(highest_head)), _NO_REACH)


def enclosure_at(plant: PlantArrays, head: float) -> Enclosure:
    """Of a single head: its own tables, with no drift."""
    tables = tabulate(plant, head, NO_LOSSES)
    return Enclosure(tables, tables.units[:, FULL_FLOW], np.zeros((len(plant.units), 2)))
