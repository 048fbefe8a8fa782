"""What is allowed in a plant, but is more often a slip: a curve that runs the wrong way, or a figure out of scale."""

from collections.abc import Iterator

import numpy as np

from core.model.answer import Floats
from core.model.curves import Curve, Points, Polynomial, invert, listed_values, net_head, read, read_efficiency
from core.model.measures import POWER_CONSTANT, Measure, Measures
from core.model.penstocks import penstock_loss
from core.model.plant import Plant, Unit
from core.model.wording import listing

_SAMPLES = 200
_LEAST_EFFICIENCY = 0.2
_MOST_POWER_LOST = 0.1
"""A real unit's power may ease off near full gate, but not by this share of its peak."""
_USUAL_PENSTOCK_LOSS = (1e-4, 0.2)
"""As shares of the head. A coefficient in the other system is out by a factor of 380."""


def cautions(plant: Plant, shown: Measures) -> list[str]:
    """A sentence each."""
    with np.errstate(all="ignore"):
        head = plant.elevation_range[1] - float(read(plant.tailwater, 0.0))
        return [
            *_tailwater(plant, head, shown),
            *_storage(plant, shown),
            *_units(plant, head),
            *_penstocks(plant, head, shown),
        ]


def _fall(curve: Curve, span: tuple[float, float], along: Measure, length: Measure) -> str:
    """The first stretch over which a level falls, if any. A formula is looked at within `span` alone."""
    xs = np.array([x for x, _ in curve.points]) if isinstance(curve, Points) else np.linspace(*span, _SAMPLES)
    levels = read(curve, xs)
    falling = np.diff(levels) < -1e-12 * np.abs(levels).max()
    if not falling.any():
        return ""
    start = int(falling.argmax())
    end = start + int(np.append(~falling[start:], True).argmax())
    return "from {} to {}".format(*(f"{length.text(levels[at])} at {along.text(xs[at])}" for at in (start, end)))


def _tailwater(plant: Plant, head: float, shown: Measures) -> Iterator[str]:
    most = sum(max(float(read(unit.max_flow, head)), 0.0) for unit in plant.units)
    if fall := _fall(plant.tailwater, (0.0, most), shown.flow, shown.length):
        yield f"The tailwater falls as the release rises, {fall}. A river rises with its flow: check these figures."
    lowest, highest = plant.elevation_range
    if (level := highest - head) >= lowest:
        name, pool = ("highest", highest) if head <= 0 else ("lowest", lowest)
        yield (
            f"The tailwater, {shown.length.text(level)}, is not below the {name} pool, {shown.length.text(pool)}, "
            "so there is no head there. Both must be elevations on one datum."
        )


def _storage(plant: Plant, shown: Measures) -> Iterator[str]:
    if plant.storage is None:
        return
    (lowest, highest), levels = plant.elevation_range, listed_values(plant.storage)
    volumes = [volume for level in (lowest, highest) if (volume := invert(plant.storage, level)) is not None]
    span = (min(volumes) if len(volumes) == 2 else 0.0, max(volumes, default=0.0))
    if fall := _fall(plant.storage, span, shown.volume, shown.length):
        yield f"The pool falls as the storage rises, {fall}. A reservoir rises as it fills: check these figures."
    if not volumes if isinstance(plant.storage, Polynomial) else max(levels) < lowest or min(levels) > highest:
        pool = f"{shown.length.number(lowest)} to {shown.length.text(highest)}"
        yield f"The storage curve never reaches the range of the pool, {pool}. Both must be on one datum."


def _units(plant: Plant, head: float) -> Iterator[str]:
    found: dict[str, list[str]] = {}
    for unit in plant.units if head > 0 else ():
        for template in (*_unit_cautions(unit, head), *_pump_cautions(plant, unit, head)):
            found.setdefault(template, []).append(unit.name)
    return (template.format(listing(names)) for template, names in found.items())


def full_penstock_flows(plant: Plant, head: float) -> list[float]:
    """With every unit at its maximum flow."""
    return plant.penstock_flows(np.array([max(read(unit.max_flow, head), 0.0) for unit in plant.units]))


def _penstocks(plant: Plant, head: float, shown: Measures) -> Iterator[str]:
    if head <= 0:
        return
    (least, most), slight = _USUAL_PENSTOCK_LOSS, []
    for penstock, flow in zip(plant.penstocks, full_penstock_flows(plant, head), strict=True):
        loss = penstock_loss(penstock.head_loss, flow)
        if loss > most * head:
            yield (
                f"{penstock.name} loses {shown.length.text(loss)} at its full flow of {shown.flow.text(flow)}, which "
                f"is {100 * loss / head:.0f} % of the head. Is its loss given for the flow of all its units together?"
            )
        elif loss < least * head:
            slight.append(penstock.name)
    if slight:
        yield f"Next to no head is lost in {listing(slight)}, even at full flow. Check the loss and its unit."


def _pump_cautions(plant: Plant, unit: Unit, head: float) -> Iterator[str]:
    """Over the range of the pool. A pump's efficiency is C · flow · gross head / power."""
    if unit.pump is None:
        return
    lowest, highest = plant.elevation_range
    heads = np.linspace(max(head - highest + lowest, 0.0), head, _SAMPLES)
    lifted, drawn = POWER_CONSTANT[plant.system] * heads * read(unit.pump.flow, heads), read(unit.pump.power, heads)
    if (lifted > np.maximum(drawn, 0) * (1 + 1e-9)).any():
        yield "The pump of {} is over 100 % efficient at some heads: it lifts more water than its power can."
    elif (lifted < _LEAST_EFFICIENCY * drawn).all():
        yield f"The pump of {{}} is under {100 * _LEAST_EFFICIENCY:g} % efficient. Is its power given in kW?"


def _unit_cautions(unit: Unit, head: float) -> Iterator[str]:
    """At a full pool. Each has a place for the units' names."""
    low, high = (float(read(limit or 0.0, head)) for limit in (unit.min_flow, unit.max_flow))
    if not 0 <= low <= high or not high:
        return
    flow = np.linspace(low, high, _SAMPLES)
    net: Floats = net_head(head, unit.head_loss, flow)
    efficiency = read_efficiency(unit.efficiency, flow, net)
    power = flow * net * efficiency
    if unit.generator_efficiency * efficiency.max() < _LEAST_EFFICIENCY:
        yield f"The efficiency of {{}} never reaches {100 * _LEAST_EFFICIENCY:g} %. Is 0.9 given for 90 %?"
    elif (np.maximum.accumulate(power) - power).max() > _MOST_POWER_LOST * power.max():
        yield "The power of {} falls as the flow rises. Check the efficiency and the head loss."
    fixed = [zone.flow for zone in unit.rough_zones if zone.flow and isinstance(unit.max_flow, float)]
    if any(isinstance(start, float) and start >= high for start, _ in fixed):
        yield "A rough zone of {} lies above the maximum flow, so it has no effect."
