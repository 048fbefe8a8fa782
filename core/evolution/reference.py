"""Making a dispatch the reference of a merit order. `waterways` has the model and its symbols."""

import numpy as np

from core.evolution.merit_order import MeritMode, MeritOrder, Step, list_steps, sort_steps
from core.evolution.waterways import Waterways, marginal_cost
from core.jit.compiled import inner, kernel
from core.jit.records import Records
from core.model.answer import Floats, Ints
from core.physics.arrays import PlantArrays
from core.physics.equations import shared_loss, unit_power
from core.physics.loss_grid import FLOW_MARGIN
from core.physics.outcome import nearest_band
from core.physics.rules import QUANTITIES, Rules, unit_quantities
from core.physics.tables import (
    CAPABILITY,
    HIGH_FLOW,
    HIGH_POWER,
    HIGHEST,
    LOW_FLOW,
    LOW_POWER,
    HeadTables,
    fill_tables,
    tabulate,
)

# Slopes are forward differences over this share of the head.
_NUDGE = 1e-7
# Unless repair moves a flow out of a rough zone, steps stay this share clear of one.
_CLEARANCE = 2 * FLOW_MARGIN


@kernel
def rank_behind(
    plant: PlantArrays, rules: Rules, head: float, release: float, order: MeritOrder, flows: Floats, to_edge: bool
) -> None:
    """`merit_order.rank_steps`, behind the losses of these flows."""
    ways, nudge, losses = order.waterways[0], _NUDGE * head, np.empty(len(flows))
    for unit in range(len(flows)):
        ways.units[unit].loss = losses[unit] = shared_loss(plant, unit, flows)
    fill_tables(plant, head, losses, order.tables, order.zone_scratch)
    if not to_edge:
        _clear_zones(order.tables.bands, order.tables.first_band)
    list_steps(rules, head, release, order)
    if len(rules.limits):
        for unit in range(len(flows)):
            losses[unit] += nudge
        _write_slopes(rules, order.modes, order.first_mode, tabulate(plant, head, losses), nudge)
    _write_cubics(plant, order.tables.units, ways, flows, head)
    _charge_modes(order.modes, order.first_mode, ways, flows)
    _charge_steps(order.steps, order.step_count[0], ways)
    sort_steps(order.steps, order.step_count[0])


@inner
def _clear_zones(bands: Floats, first_band: Ints) -> None:
    for unit in range(len(first_band) - 1):
        for above in range(first_band[unit] + 1, first_band[unit + 1]):
            below = above - 1
            bands[below, HIGH_FLOW] = max(bands[below, HIGH_FLOW] * (1 - _CLEARANCE), bands[below, LOW_FLOW])
            bands[above, LOW_FLOW] = min(bands[above, LOW_FLOW] * (1 + _CLEARANCE), bands[above, HIGH_FLOW])


@inner
def _write_slopes(rules: Rules, modes: Records[MeritMode], first_mode: Ints, nudged: HeadTables, nudge: float) -> None:
    for row in range(first_mode[-1]):
        mode = modes[row]
        unit, runs = mode.unit, row > first_mode[mode.unit]
        band = nearest_band(nudged, unit, (mode.least_water + mode.most_water) / 2)
        powers = (nudged.bands[band, LOW_POWER], nudged.bands[band, HIGH_POWER]) if band >= 0 else (0.0, 0.0)
        constants = unit_quantities(rules, unit, runs, 0.0, powers, nudged.units[unit, CAPABILITY])
        for quantity in range(QUANTITIES):
            mode.per_loss[quantity] = (constants[quantity] - mode.constant[quantity]) / nudge


@inner
def _write_cubics(plant: PlantArrays, limits: Floats, ways: Waterways, flows: Floats, head: float) -> None:
    """R and g·k. An idle unit counts for a trifle in g, as if near its full flow."""
    for place in range(ways.penstock_count):
        penstock = ways.penstocks[place]
        penstock.reference = penstock.cubic = penstock.turbined = 0.0
    for unit in range(len(flows)):
        flow, share = (flows[unit], 1.0) if flows[unit] > 0 else (0.9 * limits[unit, HIGHEST], 1e-6)
        reaching, nudge, route = head - ways.units[unit].loss, _NUDGE * head, ways.routes[ways.units[unit].route]
        lost = (unit_power(plant, unit, flow, reaching) - unit_power(plant, unit, flow, reaching - nudge)) / nudge
        for depth in range(route.depth):
            penstock = ways.penstocks[route.penstocks[depth]]
            penstock.reference += flows[unit]
            penstock.cubic += share * lost
            penstock.turbined += share * flow
    for place in range(ways.penstock_count):
        penstock = ways.penstocks[place]
        penstock.cubic = max(penstock.cubic, 0.0) / (penstock.turbined + 1e-300) * penstock.head_loss


@inner
def _charge_modes(modes: Records[MeritMode], first_mode: Ints, ways: Waterways, flows: Floats) -> None:
    """Work out μ, and take μ·(q − the reference's q) off each mode's power."""
    for unit in range(len(flows)):
        marginal, route = 0.0, ways.routes[ways.units[unit].route]
        for depth in range(route.depth):
            penstock = ways.penstocks[route.penstocks[depth]]
            marginal += marginal_cost(penstock, penstock.reference)
        ways.units[unit].marginal_loss = marginal
        for row in range(first_mode[unit], first_mode[unit + 1]):
            modes[row].least_power -= marginal * (modes[row].least_water * (row > first_mode[unit]) - flows[unit])


@inner
def _charge_steps(steps: Records[Step], count: int, ways: Waterways) -> None:
    for row in range(count):
        step = steps[row]
        step.rate -= ways.units[step.unit].marginal_loss
        step.power -= ways.units[step.unit].marginal_loss * step.water
