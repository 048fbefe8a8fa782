"""The units of one step as straight lines: corners on their true curves at one head, and how all that moves with head.

A unit's response to head is taken at a fixed place within its band, and not at a fixed flow. So a unit at a limit that
depends on head stays at that limit, whether it is one of flow, of power, or the edge of a rough zone.
The curves are drawn behind the penstocks' losses of the trajectory, and respond to each of those as they do to head.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.jit.compiled import kernel
from core.model.answer import Floats, Ints
from core.physics.outcome import NO_BAND, nearest_band
from core.physics.rules import Rules
from core.physics.tables import (
    CAPABILITY,
    FULL_FLOW,
    HIGH_FLOW,
    HIGH_POWER,
    LOW_FLOW,
    LOW_POWER,
    HeadTables,
    table_power,
    tabulate,
)
from core.schedule.outline import Outline, hull_corners, linear_limits, samples_of
from core.schedule.releases.problem import Problem
from core.schedule.releases.trajectory import Loads

# As shares of a unit's capability: how far a chord may lie below its curve, and how far a hull above it.
_THINNING = 2e-4
_HULL_EXCESS = 3e-3
_MOST_SPLITS = 2
# As shares of the head: steps this alike share their corners, and derivatives are differences across the second.
_HEAD_ROUNDING = 2e-4
_HEAD_CHANGE = 1e-6


class Response(NamedTuple):
    """Derivatives by gross head, and then by each penstock's loss."""

    flow: Floats
    """Through the units, running or leaking."""
    power: Floats
    limits: Floats
    """A row for the left side of each of the rules' limits, at a fixed power."""
    penstock_flows: Floats
    """A row for each penstock."""


@kernel
def _points_near(
    tables: HeadTables, moved: HeadTables, units: Ints, flows: Floats, shifts: Floats
) -> tuple[Ints, Floats]:
    """For each unit at a flow in `tables`: its band in `moved`, and the flows and powers at its place there, shifted.

    A place runs from 0 to 1 along a band. The last two of `shifts` are instead the least and the most place.
    """
    bands, points = np.full(len(units), NO_BAND), np.zeros((2, len(units), len(shifts) - 2))
    for row, unit in enumerate(units):
        band, first = nearest_band(tables, unit, flows[row]), tables.first_band
        if band == NO_BAND or first[unit + 1] - first[unit] != moved.first_band[unit + 1] - moved.first_band[unit]:
            continue
        low, high = tables.bands[band, LOW_FLOW], tables.bands[band, HIGH_FLOW]
        place = min(max((flows[row] - low) / (high - low), 0.0), 1.0) if high > low else 0.0
        bands[row] = band = band - first[unit] + moved.first_band[unit]
        low, high = moved.bands[band, LOW_FLOW], moved.bands[band, HIGH_FLOW]
        for at in range(len(shifts) - 2):
            flow = low + (high - low) * min(max(place + shifts[at], shifts[-2]), shifts[-1])
            points[0, row, at], points[1, row, at] = flow, table_power(moved, unit, flow)
    return bands, points


def _outline(tables: HeadTables, flow: Floats, power: Floats, segment: Ints, units: Ints, bands: Ints) -> Outline:
    """Its bands are segments, each a part of one of `bands`. Its powers are the true ones, whatever the price."""
    (low, high), full_flow = tables.bands[bands][:, [LOW_POWER, HIGH_POWER]].T, tables.units[:, FULL_FLOW]
    return Outline(flow, power, segment, units, low, high, tables.units[:, CAPABILITY], full_flow, full_flow)


def _concave_parts(flow: Floats, power: Floats, capability: float, splits: int) -> list[tuple[Floats, Floats]]:
    """The corners of a curve's upper hull. Where that is far above the curve, of each side of the worst point."""
    kept = hull_corners(np.zeros(len(flow), np.int64), flow, power, np.array([_THINNING * capability]))[0]
    excess = np.interp(flow, flow[kept], power[kept]) - power
    if splits == 0 or excess[worst := int(excess.argmax())] <= _HULL_EXCESS * capability:
        return [(flow[kept], power[kept])]
    sides = (slice(worst + 1), slice(worst, None))
    return [part for side in sides for part in _concave_parts(flow[side], power[side], capability, splits - 1)]


class Linearised:
    """Makes outlines for one problem, and keeps those that steps share."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._whole_at = lru_cache(4096)(self._whole)

    def whole(self, head: float, loads: Loads, sign: float) -> tuple[Outline, float]:
        """Every band of each group, and the nearby head at which they are drawn. A `sign` of -1 seeks least power."""
        head = math.exp(round(math.log(max(head, 1e-9)) / _HEAD_ROUNDING) * _HEAD_ROUNDING)
        return self._whole_at(head, loads.losses(self._problem).tobytes(), sign), head

    def _whole(self, head: float, losses: bytes, sign: float) -> Outline:
        tables = tabulate(self._problem.arrays, head, np.frombuffer(losses).copy())
        samples, parts = samples_of(tables, sign), []
        for unit in self._problem.leaders:
            for band in range(*tables.first_band[unit : unit + 2]):
                flow, power = np.ascontiguousarray(samples[samples[:, 0] == band, 1:].T)
                segments = _concave_parts(flow, power, tables.units[unit, CAPABILITY], _MOST_SPLITS)
                parts += [(unit, band, flows, sign * powers) for flows, powers in segments]
        units, bands = (np.array([part[column] for part in parts], np.int64) for column in (0, 1))
        flow, power = (np.concatenate([[], *(part[column] for part in parts)]) for column in (2, 3))
        segment = np.repeat(np.arange(len(parts)), [len(part[2]) for part in parts])
        return _outline(tables, flow, power, segment, units, bands)

    def near(self, head: float, loads: Loads, shifts: Floats, margin: float) -> Outline | None:
        """A segment for each load, with corners shifted from its place, and `margin` clear of its band's ends."""
        tables = tabulate(self._problem.arrays, head, loads.losses(self._problem))
        outline, whole = self._near(tables, tables, loads, np.append(shifts, [margin, 1 - margin]))
        return outline if whole.all() else None

    def _near(self, tables: HeadTables, moved: HeadTables, loads: Loads, shifts: Floats) -> tuple[Outline, np.ndarray]:
        """And which loads have a band."""
        units = self._problem.leaders[loads.group]
        bands, (flow, power) = _points_near(tables, moved, units, loads.flow, shifts)
        segment = np.repeat(np.arange(len(units)), flow.shape[1])
        return _outline(moved, flow.ravel(), power.ravel(), segment, units, np.maximum(bands, 0)), bands != NO_BAND

    def response(self, rules: Rules, head: float, loads: Loads, idle: Floats) -> Response:
        """`idle` counts the units of each group that neither run nor pump."""
        problem, change = self._problem, _HEAD_CHANGE * max(head, 1.0)
        arrays, leaders, losses = problem.arrays, problem.leaders, loads.losses(problem)
        tables, in_place = tabulate(arrays, head, losses), np.array([0.0, 0.0, 1.0])
        here, _ = self._near(tables, tables, loads, in_place)
        feeds = problem.feeds[:, here.unit]

        def totals(outline: Outline, units: Floats, idle: Floats) -> Floats:
            flow = units @ outline.flow + idle @ (rules.leak_shares * outline.least_full_flow)[leaders]
            limits = [units @ limit.in_band + idle @ limit.when_off[leaders] for limit in linear_limits(rules, outline)]
            return np.array([flow, units @ outline.power, *limits, *(feeds @ (units * outline.flow))])

        def slopes(there: Outline, units: Floats, idle: Floats) -> Floats:
            return (totals(there, units, idle) - totals(here, units, idle)) / change

        there, has_band = self._near(tables, tabulate(arrays, head + change, losses), loads, in_place)
        columns = [slopes(there, loads.units * has_band, idle)]
        if len(feeds):
            # A unit feels only its own loss, so one table with every loss raised serves all the penstocks.
            there, has_band = self._near(tables, tabulate(arrays, head, losses + change), loads, in_place)
            columns += [
                slopes(there, loads.units * has_band * fed[here.unit], idle * fed[leaders]) for fed in problem.feeds
            ]
        table = np.transpose(columns)
        return Response(table[0], table[1], table[2 : 2 + len(rules.limits)], table[2 + len(rules.limits) :])
