"""A run's units and water balance, and its penstocks, as tables."""

import numpy as np
import pandas as pd

from core.dispatch.run import Run
from core.model.measures import POWER, POWER_CONSTANT, Measures
from core.model.result import Result
from core.physics.arrays import plant_arrays
from core.physics.outcome import losses_of
from core.studies.sweep.combinations import fed_units

EFFICIENCY = "Efficiency (%)"
_FLOW_CHANGE, _POWER_CHANGE, _LOSS_CHANGE = "Change in flow", "Change in power", "Change in loss"
_LOSS, _UNIT_LOSS, _LOSS_SHARE = "Loss", "Penstock loss", "Of the head (%)"


def unit_table(run: Run, shown: Measures, baseline: Result | None = None) -> pd.DataFrame:
    """A row a unit, then leakage, outlet and the whole plant: the flows add up to the release."""
    result = run.result
    assert result.units is not None and result.head is not None
    ideal = POWER_CONSTANT[run.scenario.plant.system] * result.head

    def efficiency(flow: float | None, power: float | None) -> float | None:
        return 100 * power / (ideal * flow) if flow and power and power > 0 else None

    rows: list[tuple[str, str, float | None, float | None, float | None]] = [
        (unit.name, unit.activity, unit.flow, unit.power, track.capability)
        for unit, track in zip(result.units, run.tracks, strict=True)
    ]
    rows += [
        ("Leakage", "", result.leakage, None, None),
        ("Outlet", "", result.outlet, None, None),
        ("Whole plant", "", result.release, result.net_mw, None),
    ]
    figures = [shown.flow.title("Flow"), POWER.title("Power"), POWER.title("Capability"), EFFICIENCY]
    table = pd.DataFrame(
        [
            (name, doing, shown.flow.shown(flow), power, capability, efficiency(flow, power))
            for name, doing, flow, power, capability in rows
        ],
        columns=["Unit", "State", *figures],
    ).astype(dict.fromkeys(figures, float))
    if result.penstocks:
        losses = losses_of(plant_arrays(run.scenario.plant), np.array([unit.flow for unit in result.units]))
        table[shown.length.title(_UNIT_LOSS)] = pd.Series(shown.length.shown(losses))
    if baseline is not None:
        before = {unit.name: (unit.flow, unit.power) for unit in baseline.units or ()}
        totals = [(baseline.leakage, None), (baseline.outlet, None), (baseline.release, baseline.net_mw)]
        flows, powers = np.array([*(before.get(unit.name, (0, 0)) for unit in result.units), *totals], float).T
        table[shown.flow.title(_FLOW_CHANGE)] = table[shown.flow.title("Flow")] - shown.flow.shown(flows)
        table[POWER.title(_POWER_CHANGE)] = table[POWER.title("Power")] - powers
    return table


def penstock_table(run: Run, shown: Measures, baseline: Result | None = None) -> pd.DataFrame:
    """A row a penstock, with the loss in it alone. One that the baseline lacks has no change."""
    result = run.result
    assert result.penstocks is not None and result.head is not None
    flows, losses = np.array([(each.flow, each.loss) for each in result.penstocks]).T
    columns = {
        "Penstock": [each.name for each in result.penstocks],
        "Feeds": fed_units(run.scenario.plant),
        shown.flow.title("Flow"): shown.flow.shown(flows),
        shown.length.title(_LOSS): shown.length.shown(losses),
        _LOSS_SHARE: 100 * losses / result.head,
    }
    if baseline is not None and baseline.penstocks:
        before = {each.name: (each.flow, each.loss) for each in baseline.penstocks}
        old_flows, old_losses = np.array([before.get(each.name, (np.nan, np.nan)) for each in result.penstocks]).T
        columns[shown.flow.title(_FLOW_CHANGE)] = shown.flow.shown(flows - old_flows)
        columns[shown.length.title(_LOSS_CHANGE)] = shown.length.shown(losses - old_losses)
    return pd.DataFrame(columns)


def table_digits(table: pd.DataFrame, shown: Measures) -> dict[str, int]:
    """The decimals of each column of numbers, in either table."""
    quantities = {
        shown.flow: ("Flow", _FLOW_CHANGE),
        POWER: ("Power", "Capability", _POWER_CHANGE),
        shown.length: (_LOSS, _UNIT_LOSS, _LOSS_CHANGE),
    }
    digits = {measure.title(name): measure.digits for measure, names in quantities.items() for name in names}
    return {title: count for title, count in (digits | {EFFICIENCY: 1, _LOSS_SHARE: 1}).items() if title in table}
