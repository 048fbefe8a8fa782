"""What a plan adds to a schedule's tables: its pool, limits and pumping, its reference, and the cost of its rules."""

from typing import Any

import numpy as np
import pandas as pd

from core.model.measures import WATER_PER_FLOW_HOUR, System, measures, per_water
from core.model.money import money_title, price_unit
from core.model.series import NO_LIMIT, Series
from core.schedule.releases.river import River
from core.schedule.result import Schedule

REFERENCE_NAMES = {"flat": "Flat release", "series": "Own releases"}


def has_pumps(schedule: Schedule) -> bool:
    """Whether it is a plan for a plant that can pump."""
    return schedule.chooses_releases and any(unit.pump for unit in schedule.scenario.plant.units)


def with_limits(schedule: Schedule) -> Series:
    """A plan's releases and pools, with its inflow and the limits that hold at each step from whatever source."""
    river = River.of(schedule.scenario, schedule.series)
    high = np.minimum(river.high, NO_LIMIT)
    return schedule.followed.replace(
        inflow=schedule.series.inflow,
        min_release=river.low.tolist() if river.low.any() else None,
        max_release=high.tolist() if (high < NO_LIMIT).any() else None,
    )


def plan_columns(schedule: Schedule, shown: System | None) -> dict[str, Any]:
    plan, plant, columns = schedule.plan, schedule.scenario.plant, dict[str, Any]()
    assert plan is not None
    flow, _, volume, _ = measures(plant.system, shown)
    if plant.storage is not None:
        columns[volume.title("Volume at end")] = volume.shown(plan.column("volume"))
    if schedule.series.release is not None:
        columns[flow.title(REFERENCE_NAMES["series"])] = flow.shown(np.array(schedule.series.release))
    if has_pumps(schedule):
        columns[flow.title("Pumped")] = flow.shown(plan.column("pumped"))
        columns["Units pumping"] = schedule.pumping.sum(axis=1)
    return columns


def pump_orders(schedule: Schedule) -> list[tuple[int, int, str, float]]:
    """The step, the unit, the order and its cost. No unit is pumping before the series."""
    switches, orders = np.diff(schedule.pumping.astype(np.int64), axis=0, prepend=0), []
    for step, unit in np.argwhere(switches).tolist():
        if pump := schedule.scenario.plant.units[unit].pump:
            order, cost = ("Start pumping", pump.start_cost) if switches[step, unit] > 0 else ("Stop pumping", 0.0)
            orders.append((step, unit, order, cost))
    return orders


def water_worth(schedule: Schedule, shown: System | None = None) -> tuple[float, str] | None:
    """What a little more water would add, and how much water that is."""
    if schedule.plan is None or schedule.plan.water_worth is None:
        return None
    measure = per_water(schedule.scenario.plant.system, shown)
    return measure.shown(schedule.plan.water_worth), measure.unit


def plan_figures(schedule: Schedule, shown: System | None = None) -> dict[str, float]:
    """Those that its reference does not have."""
    plan, scenario, series, currency = schedule.plan, schedule.scenario, schedule.series, schedule.currency
    assert plan is not None and scenario.water is not None
    (_, length, volume, water), figures = measures(scenario.plant.system, shown), {}
    per_flow = WATER_PER_FLOW_HOUR[scenario.plant.system] * series.step_hours
    if schedule.verdict.bound is not None:
        figures[money_title("Bound", currency)] = schedule.verdict.bound
    if worth := water_worth(schedule, shown):
        figures[f"Worth of more water ({price_unit(currency, worth[1])})"] = worth[0]
    if scenario.water.value is not None:
        kept = (sum(series.inflow or ()) + plan.column("pumped").sum() - plan.column("release").sum()) * per_flow
        figures[money_title("Worth of the change in storage", currency)] = scenario.water.value * kept
    if has_pumps(schedule):
        drawn = -(plan.powers.values * schedule.pumping).sum(axis=1) * series.step_hours
        figures[water.title("Pumped")] = water.shown(plan.column("pumped").sum() * per_flow)
        figures["Energy for pumping (MWh)"] = drawn.sum()
        figures[money_title("Cost of that energy", currency)] = drawn @ scenario.prices(series)
        figures[money_title("Cost of pump starts", currency)] = sum(cost for *_, cost in pump_orders(schedule))
    if scenario.plant.storage is not None:
        end = plan.column("volume")[-1]
        figures[length.title("Pool at end")] = length.shown(scenario.reservoir.elevation(end))
        figures[volume.title("Volume at end")] = volume.shown(end)
    return {name: float(value) for name, value in figures.items()}


def rule_costs_table(schedule: Schedule) -> pd.DataFrame:
    """Dearest first. The bounds prove that the true cost lies between the least and the most."""
    costs = (schedule.plan.rule_costs if schedule.plan else None) or ()
    money = [money_title(name, schedule.currency) for name in ("Cost", "At least", "At most")]
    rows = [(each.label, each.cost, each.least, each.most, each.energy) for each in costs]
    return pd.DataFrame(rows, columns=["Rule", *money, "Energy forgone (MWh)"]).round(2)


def reference_notes(schedule: Schedule) -> list[str]:
    """What makes the comparison unfair."""
    reference = schedule.plan.reference if schedule.plan else None
    return [f"{REFERENCE_NAMES[reference.releases]}: {note}" for note in reference.notes] if reference else []
