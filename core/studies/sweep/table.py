"""A sweep as a loading table for the control room."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.model.answer import PROOF_TOLERANCE, Floats
from core.model.measures import PERCENT, POWER, Measure, Measures
from core.model.penstocks import penstock_loss
from core.studies.sweep.difference import SweepDifference
from core.studies.sweep.results import (
    AT_MAXIMUM,
    AT_MINIMUM,
    INFEASIBLE,
    NOT_FOUND,
    OVER_ZONE,
    UNDER_ZONE,
    Sweep,
)

_UNIT_POWER = Measure(POWER.unit, 1)
SHARE = Measure(PERCENT.unit, 1, 100.0)
GAP = Measure(PERCENT.unit, 3, 100.0)


class LoadingTable(NamedTuple):
    rows: pd.DataFrame
    digits: dict[str, int]
    """The decimals that each column of numbers was rounded to."""


def objective_name(sweep: Sweep) -> str:
    return "Total release" if sweep.load_mode else "Net generation"


def objective_measure(sweep: Sweep, shown: Measures) -> Measure:
    return shown.flow if sweep.load_mode else POWER


def marginal_name(sweep: Sweep) -> str:
    return "More load takes" if sweep.load_mode else "More flow brings"


def marginal_measure(sweep: Sweep, shown: Measures) -> Measure:
    flow = shown.flow
    if sweep.load_mode:
        return Measure(f"{flow.unit} per MW", flow.digits + 2, flow.factor)
    return Measure(f"MW per {flow.unit}", 4 - flow.digits, 1 / flow.factor)


def statuses(sweep: Sweep) -> np.ndarray:
    """How far each point can be trusted, in a few words."""
    points = sweep.points
    cases = {
        "No dispatch exists": points.status == INFEASIBLE,
        "No dispatch found": points.status == NOT_FOUND,
        "Not proven optimal": sweep.unproven,
        "Short of the optimum": points.gap > PROOF_TOLERANCE,
    }
    return np.select(list(cases.values()), list(cases), "Optimum")


def verdicts(against: SweepDifference) -> np.ndarray:
    """What can be said of the difference at each point."""
    cases = {
        "Better": against.better,
        "Worse": against.worse,
        "Within the gaps": against.within_gaps,
        "Only this case has a dispatch": against.only_case,
        "Only the baseline has a dispatch": against.only_baseline,
        "Neither has a dispatch": against.shared,
    }
    return np.select(list(cases.values()), list(cases), "Not in the baseline's sweep")


def loading_table(sweep: Sweep, shown: Measures, against: SweepDifference | None = None) -> LoadingTable:
    design, points = sweep.design, sweep.points
    columns: dict[str, Any] = {}
    digits: dict[str, int] = {}

    def add(quantity: str, values: Floats, measure: Measure, edges: Floats | None = None) -> None:
        title = measure.title(quantity)
        while title in columns:
            title += " "
        rounded = pd.Series(_rounded(measure.shown(values), measure.digits, edges))
        columns[title], digits[title] = rounded if measure.digits else rounded.astype("Int64"), measure.digits

    if design.unit_out:
        outages = [design.outage_in(row) for row in range(design.shape[0])]
        cases = [f"{outage[0]}: {outage[1].label.lower()}" if outage else "As given" for outage in outages]
        columns["Case"] = np.repeat(cases, design.shape[1])
    for axis in design.axes:
        add(axis.input.label, design.values_of(axis.input), axis.measure(shown))
    add(objective_name(sweep), sweep.objective, objective_measure(sweep, shown))
    if against:
        add(f"Baseline's {objective_name(sweep).lower()}", against.before, objective_measure(sweep, shown))
        add("Difference", against.objective.amount, objective_measure(sweep, shown))
        columns["Against the baseline"] = verdicts(against)
    if design.unit_out:
        costs = {"Cost": sweep.outage_costs()} | (
            {"Baseline's cost": against.baseline_outage_costs()} if against else {}
        )
        for quantity, cost in costs.items():
            add(quantity, np.append(np.full(design.shape[1], np.nan), cost), objective_measure(sweep, shown))
    for unit, name in enumerate(design.scenario.plant.unit_names):
        add(f"{name} flow", points.flows[:, unit], shown.flow, points.edges[:, unit])
        add(f"{name} power", points.powers[:, unit], _UNIT_POWER, points.edges[:, unit])
    plant = design.scenario.plant
    for penstock, flows in zip(plant.penstocks, plant.penstock_flows(points.flows), strict=True):
        add(f"{penstock.name} flow", flows, shown.flow)
        add(f"{penstock.name} loss", penstock_loss(penstock.head_loss, flows), shown.length)
    add("Outlet", sweep.outlet, shown.flow)
    add("Leakage", points.leakage, shown.flow)
    add("Head", points.head, shown.length)
    add("Plant efficiency", sweep.efficiency, SHARE)
    if design.is_line:
        add(marginal_name(sweep), points.marginal, marginal_measure(sweep, shown))
        add("Cost of rough zones", points.zone_cost, objective_measure(sweep, shown))
    if not sweep.exact or sweep.unproven.any():
        add("Gap", points.gap, GAP)
    return LoadingTable(pd.DataFrame(columns | {"Status": statuses(sweep)}), digits)


def _rounded(values: Floats, digits: int, edges: Floats | None) -> Floats:
    """A setpoint at the edge of its band is rounded inwards, so that nobody is told to run in a rough zone."""
    scaled = (values * 10**digits).round(4)
    whole = scaled.round()
    if edges is not None:
        whole = np.where(np.isin(edges, (AT_MAXIMUM, UNDER_ZONE)), np.floor(scaled), whole)
        whole = np.where(np.isin(edges, (AT_MINIMUM, OVER_ZONE)), np.ceil(scaled), whole)
    return whole / 10**digits + 0.0
