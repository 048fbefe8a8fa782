"""What a dispatch gives: power, leakage, outlet and reserves, worked out from the flows alone."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.jit.compiled import allocating, inner, kernel
from core.model.answer import Dispatch, Floats, Ints
from core.model.conditions import RESERVE_KINDS, Operation
from core.model.coverage import coverage_warnings
from core.model.curves import Points
from core.model.measures import measures
from core.model.plant import Plant
from core.model.result import PenstockResult, Result, Track, UnitResult
from core.physics.arrays import PlantArrays, plant_arrays
from core.physics.equations import gross_head, penstock_loss, shared_loss, unit_power
from core.physics.rule_table import reserve_inequality, rules_of
from core.physics.rules import QUANTITIES, Rules, left_side, unit_quantities
from core.physics.tables import (
    CAPABILITY,
    FULL_FLOW,
    HIGH_FLOW,
    HIGH_POWER,
    HIGHEST,
    LOW_FLOW,
    LOW_POWER,
    LOWEST,
    HeadTables,
    tabulate,
)

# Sums of flows carry rounding of about this share, which is not water through the outlet.
_BALANCE_ROUNDING = 1e-10

NO_BAND = -1


class Loading(NamedTuple):
    """The units in one dispatch."""

    flows: Floats
    losses: Floats
    """Of head, in the penstocks that feed each unit."""
    powers: Floats
    """Negative for a condensing unit."""
    leaks: Floats
    bands: Ints
    """The row of `HeadTables.bands` that is nearest to each flow. NO_BAND for a unit that is off or has none."""
    sums: Floats
    """Of each quantity that rules limit."""


@kernel
def losses_of(plant: PlantArrays, flows: Floats) -> Floats:
    """Each unit's shared loss."""
    losses = np.empty(len(flows))
    for unit in range(len(flows)):
        losses[unit] = shared_loss(plant, unit, flows)
    return losses


@allocating
def loading_of(flows: Floats, losses: Floats) -> Loading:
    """`work_out` fills in the rest."""
    units = len(flows)
    return Loading(flows, losses, np.empty(units), np.empty(units), np.empty(units, np.int64), np.empty(QUANTITIES))


@inner
def nearest_band(tables: HeadTables, unit: int, flow: float) -> int:
    nearest, least = NO_BAND, math.inf
    for band in range(tables.first_band[unit], tables.first_band[unit + 1]):
        distance = max(tables.bands[band, LOW_FLOW] - flow, flow - tables.bands[band, HIGH_FLOW])
        if nearest == NO_BAND or distance < least:
            nearest, least = band, distance
    return nearest


@inner
def work_out(plant: PlantArrays, rules: Rules, tables: HeadTables, head: float, loading: Loading) -> None:
    """Fill in a loading from its flows, with the tables of its gross head and losses."""
    for quantity in range(QUANTITIES):
        loading.sums[quantity] = 0.0
    for unit in range(len(loading.flows)):
        flow = loading.flows[unit]
        runs, power, band = bool(flow > 0), 0.0, NO_BAND
        if runs:
            power, band = unit_power(plant, unit, flow, head - loading.losses[unit]), nearest_band(tables, unit, flow)
        loading.powers[unit], loading.bands[unit] = power - rules.draws[unit], band
        loading.leaks[unit] = 0.0 if runs else rules.leak_shares[unit] * tables.units[unit, FULL_FLOW]
        powers = (power, power) if band == NO_BAND else (tables.bands[band, LOW_POWER], tables.bands[band, HIGH_POWER])
        quantities = unit_quantities(rules, unit, runs, power, powers, tables.units[unit, CAPABILITY])
        for quantity in range(QUANTITIES):
            loading.sums[quantity] += quantities[quantity]


def head_at(operation: Operation, release: float) -> float:
    return float(gross_head(plant_arrays(operation.adjusted_plant), operation.pool, release))


def penstock_results(plant: Plant, flows: Floats) -> tuple[PenstockResult, ...] | None:
    if not plant.penstocks:
        return None
    totals = zip(plant.penstocks, map(float, plant.penstock_flows(flows)), strict=True)
    rows = (
        PenstockResult(name=each.name, flow=flow, loss=penstock_loss(each.head_loss, flow)) for each, flow in totals
    )
    return tuple(rows)


def bands_of(tables: HeadTables, unit: int) -> Floats:
    return tables.bands[tables.first_band[unit] : tables.first_band[unit + 1]]


@dataclass(frozen=True)
class Outcome:
    """A dispatch's consequences, lawful or not."""

    operation: Operation
    rules: Rules
    tables: HeadTables
    loading: Loading
    release: float
    head: float

    @property
    def flows(self) -> Floats:
        return self.loading.flows

    @property
    def powers(self) -> Floats:
        return self.loading.powers

    @property
    def leaks(self) -> Floats:
        return self.loading.leaks

    @property
    def net_mw(self) -> float:
        return float(self.powers.sum())

    @property
    def outlet(self) -> float:
        """Negative if the units and their leakage take more than the release."""
        rest = self.release - float(self.flows.sum() + self.leaks.sum())
        return 0.0 if abs(rest) <= _BALANCE_ROUNDING * self.release else rest

    def nearest_band(self, unit: int) -> Floats | None:
        """Of a running unit."""
        band = self.loading.bands[unit]
        return None if band == NO_BAND else self.tables.bands[band]

    def reserves(self) -> dict[str, float]:
        """MW that count towards each requirement of `Reserves`."""
        reserves, sums = self.operation.reserves, self.loading.sums
        return {kind: float(left_side(reserve_inequality(reserves, kind), sums)) for kind in RESERVE_KINDS}

    def tracks(self) -> tuple[Track, ...]:
        return tuple(
            Track(
                limits=(row[LOWEST], row[HIGHEST]),
                bands=tuple((band[LOW_FLOW], band[HIGH_FLOW]) for band in bands_of(self.tables, unit).tolist()),
                capability=row[CAPABILITY],
                leakage=float(self.leaks[unit]),
            )
            for unit, row in enumerate(self.tables.units.tolist())
        )

    def warnings(self) -> tuple[str, ...]:
        plant = self.operation.plant
        uncovered = coverage_warnings(plant, np.array([self.head]), self.flows[None])
        if not isinstance(plant.tailwater, Points) or self.release <= plant.tailwater.points[-1][0]:
            return uncovered
        last = measures(plant.system).flow.text(plant.tailwater.points[-1][0])
        return (
            f"The release is past the tailwater table's last point, {last}, so the head may be too high.",
            *uncovered,
        )

    def result(self, **verdict: object) -> Result:
        """This dispatch as a result, with the solver's `status`, `bound` and the like."""
        plant = self.operation.plant
        units = tuple(
            UnitResult(name=name, state=self.operation.state_of(name), flow=flow, power=power)
            for name, flow, power in zip(plant.unit_names, self.flows.tolist(), self.powers.tolist(), strict=True)
        )
        totals = {"release": self.release, "head": self.head, "outlet": max(self.outlet, 0.0), "net_mw": self.net_mw}
        figures = {"leakage": float(self.leaks.sum()), "units": units, "warnings": self.warnings()}
        return Result.model_validate(totals | figures | {"penstocks": penstock_results(plant, self.flows)} | verdict)


def outcome_of(operation: Operation, dispatch: Dispatch, pool: float | None = None) -> Outcome:
    """At the operation's own pool, unless another is given."""
    arrays, rules = plant_arrays(operation.adjusted_plant), rules_of(operation)
    flows = np.ascontiguousarray(dispatch.flows, np.float64)
    loading = loading_of(flows, losses_of(arrays, flows) if operation.plant.shares_head else np.zeros(len(flows)))
    head = float(gross_head(arrays, operation.pool if pool is None else pool, dispatch.release))
    tables = tabulate(arrays, head, loading.losses)
    work_out(arrays, rules, tables, head, loading)
    return Outcome(operation, rules, tables, loading, float(dispatch.release), head)
