"""Ranges that suit a plant, for a sweep to start from. Nothing here solves, so a page can show them at once."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from core.model.adjustments import Adjustment, adjusted
from core.model.conditions import Conditions
from core.model.curves import read
from core.model.errors import InputError
from core.model.measures import POWER_CONSTANT, Measure, round_above
from core.model.plant import Plant, Unit
from core.model.varied import Input, Units
from core.physics.arrays import plant_arrays
from core.physics.equations import shared_loss
from core.physics.rule_table import reserve_inequality
from core.physics.rules import per_mw
from core.studies.sweep.design import SweepAxis

# A little above what turbines reach, so that a range ends just past what the plant can do.
_GENEROUS_EFFICIENCY = 0.93
_USUAL_PERCENT = 20.0
_USUAL_ADJUSTMENTS = {Input.EFFICIENCY_GAIN: (-3.0, 3.0), Input.MAX_FLOW: (50.0, 120.0), Input.ZONE_WIDTH: (0.0, 200.0)}
_TAILWATER_SHARE = 0.02
"""Of the head at full pool."""


class Span(NamedTuple):
    low: float
    high: float
    step: float


def usual_span(
    varied: Input,
    conditions: Conditions,
    measure: Measure,
    most_steps: int,
    units: Units = None,
    others: Sequence[Conditions] = (),
    **given: float,
) -> Span:
    """In the plant's own units, with a step that is a round number in `measure`. Parts that are given stay.

    It suits `others` at the same dam too, such as a baseline.
    """
    sides, limit = [conditions, *others], varied.limits(conditions.plant)[1]
    lows, highs = zip(*(_usual_ends(varied, side, measure, units) for side in sides), strict=True)
    low, high = min(lows), max(highs) or 1.0

    def step_over(width: float) -> float:
        return measure.stored(round_above(measure.shown(width if width > 0 else 1.0) / most_steps))

    step = step_over(high - low)
    high = min(math.ceil(high / step - 1e-9) * step, limit)
    if varied.is_adjustment and varied is not Input.POWER_LIMIT:
        valid = [_furthest_valid(varied, end, step, sides, units) for end in (low, high)]
        # Where no change at all is valid, the sweep's refusal gives the cause.
        low, high = valid if valid[0] < valid[1] else (low, high)
    low, high = given.get("low", low), given.get("high", high)
    return Span(low, high, given.get("step", step_over(high - low)))


def _usual_ends(varied: Input, conditions: Conditions, measure: Measure, units: Units) -> tuple[float, float]:
    plant = conditions.adjusted_plant
    if varied is Input.ELEVATION:
        return plant.elevation_range
    if varied in _USUAL_ADJUSTMENTS:
        return _USUAL_ADJUSTMENTS[varied]
    if varied is Input.TAILWATER_SHIFT:
        reach = measure.stored(round_above(measure.shown(_TAILWATER_SHARE * _full_head(conditions.plant) or 1.0)))
        return -reach, reach
    if varied is Input.POWER_LIMIT:
        chosen = [unit for unit in plant.units if units is None or unit.name in units]
        return 0.0, max((float(_capability(plant, unit, _full_head(plant))) for unit in chosen), default=0.0)
    return 0.0, max(_usual_top(varied, conditions), varied.value_in(conditions))


def _furthest_valid(varied: Input, end: float, step: float, sides: Sequence[Conditions], units: Units) -> float:
    """From the end of an adjustment's range towards no change, the first value that leaves each side a valid plant."""
    usual = varied.value_in(sides[0])
    for value in np.linspace(end, usual, max(round(abs(end - usual) / step), 1), endpoint=False).tolist():
        with suppress(InputError):
            more = Adjustment.parse({varied.value: float(f"{value:.13g}"), "units": units})
            for side in sides:
                adjusted(side.plant, (*side.adjustments, more))
            return more.changes[varied.value]
    return usual


def outage_pools(conditions: Conditions) -> SweepAxis:
    """The lowest pool, the full one, and between them the present pool or else the middle."""
    low, high = conditions.plant.elevation_range
    clear = 1e-3 * (high - low)
    middle = conditions.pool if low + clear < conditions.pool < high - clear else round((low + high) / 2, 2)
    return SweepAxis(input=Input.ELEVATION, values=tuple(sorted({low, min(max(middle, low), high), high})))


def _usual_top(varied: Input, conditions: Conditions) -> float:
    if varied is Input.RELEASE:
        return _most_flow(conditions.adjusted_plant)
    if varied in (Input.LEAKAGE, Input.CONDENSING):
        return _USUAL_PERCENT
    most = _most_power(conditions.adjusted_plant, conditions.pool)
    if varied.is_reserve and conditions.load is not None:
        grows_with_load = per_mw(reserve_inequality(conditions.reserves, varied.value)) > 0
        room = conditions.load if grows_with_load else most - conditions.load
        return max(1.1 * room, 0.1 * most)
    return most


def _full_head(plant: Plant) -> float:
    return max(plant.elevation_range[1] - float(read(plant.tailwater, 0.0)), 0.0)


def _most_flow(plant: Plant) -> float:
    head = _full_head(plant)
    return sum(max(float(read(unit.max_flow, head)), 0.0) for unit in plant.units)


def _generous_power(plant: Plant, flow: Any, head: Any) -> Any:
    return _GENEROUS_EFFICIENCY * POWER_CONSTANT[plant.system] * head * flow


def _capability(plant: Plant, unit: Unit, head: Any, loss: Any = 0.0) -> Any:
    most = read(unit.max_power, head) if unit.max_power else np.inf
    return np.minimum(_generous_power(plant, read(unit.max_flow, head), head - loss), most)


def _most_power(plant: Plant, pool: float) -> float:
    releases = np.linspace(0, _most_flow(plant), 50)
    heads = np.maximum(pool - read(plant.tailwater, releases), 0.0)
    # The penstocks' losses are those of units that share each release by size.
    tops = np.array([np.maximum(read(unit.max_flow, heads), 0.0) for unit in plant.units])
    flows = tops * np.minimum(releases / np.maximum(tops.sum(axis=0), 1e-9), 1.0)
    losses = [shared_loss(plant_arrays(plant), unit, flows) for unit in range(len(flows))]
    capability = sum(map(partial(_capability, plant), plant.units, repeat(heads), losses))
    in_water = _generous_power(plant, releases, heads) - sum(map(partial(_generous_power, plant), flows, losses))
    return max(float(np.minimum(in_water, capability).max()), 0.0)
