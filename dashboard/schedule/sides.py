"""One side of a study is a sidebar draft. This makes a schedule's scenario of it, and a draft of a saved one."""

from typing import Any

from core.model.builtin import BUILTIN_PLANTS, builtin_name, builtin_plant
from core.model.conditions import Operation, operation_keys
from core.model.measures import System, measures
from core.model.plant import Plant
from core.model.series import NO_LIMIT, PLAN_COLUMNS, Series
from core.physics.ratings import rated_powers
from core.schedule.scenario import ScheduleScenario
from dashboard.baseline.pinned import pinned
from dashboard.schedule.river.rules import river_in, river_of
from dashboard.sidebar.draft import Draft, draft, draft_with
from dashboard.widgets.outages import check_ends, rows_of

START_RULES = ("start_cost", "stop_cost", "min_up", "min_down")
_ASSUMED_COST_PER_MW = 0.3

StartRules = dict[str, dict[str, float]]
"""By unit name."""


def own_rules(plant: Plant) -> StartRules:
    return {unit.name: {key: getattr(unit, key) for key in START_RULES} for unit in plant.units}


def assumed_rules(plant: Plant) -> StartRules | None:
    """The report's plants come without start rules, and without any there is nothing to schedule."""
    if builtin_name(plant) is None or any(any(rules.values()) for rules in own_rules(plant).values()):
        return None
    costs = (round(_ASSUMED_COST_PER_MW * rating / 5) * 5.0 for rating in rated_powers(plant))
    pairs = zip(plant.unit_names, costs, strict=True)
    return {name: dict(zip(START_RULES, (cost, 0.0, 3.0, 2.0), strict=True)) for name, cost in pairs}


def usual_rules(plant: Plant) -> StartRules:
    return assumed_rules(plant) or own_rules(plant)


def start_rules_of(side: Draft) -> StartRules:
    return {name: (side.start_rules or {}).get(name, usual) for name, usual in usual_rules(side.plant).items()}


def with_rules(plant: Plant, rules: StartRules) -> Plant:
    if rules == own_rules(plant):
        return plant
    return plant.replace(units=[dict(unit) | rules[unit.name] for unit in plant.units])


def scenario_of(
    side: Draft, operation: Operation, series: Series, settings: dict[str, Any], *, plans: bool = False
) -> ScheduleScenario:
    """`operation` is the side's own, already checked."""
    check_ends(side.outages)
    keys = operation_keys(operation)
    keys |= {"plant": with_rules(side.plant, start_rules_of(side)), "initial": side.initial, "outages": side.outages}
    if plans:
        return ScheduleScenario.parse(keys | settings | river_of(side, series))
    # A pool that plays no part should not set off another solve when it changes.
    keys |= {} if series.elevation is None else {"elevation": None, "volume": None}
    return ScheduleScenario.parse(keys | settings)


def in_system(series: Series, settings: dict[str, Any], own: System, other: System) -> tuple[Series, dict[str, Any]]:
    """The same series and water value, for a plant that is kept in the `other` system."""
    if own is other:
        return series, settings
    flow, length, _, water = measures(own, other)
    factors = dict.fromkeys(("release", *PLAN_COLUMNS), flow.factor) | {"elevation": length.factor}
    columns = {
        role: [value if value == NO_LIMIT else value * factors.get(role, 1) for value in values]
        for role, values in series.columns.items()
    }
    worth = settings.get("water_value", ScheduleScenario.model_fields["water_value"].default)
    return series.replace(**columns), settings | {"water_value": worth / measures(other).water.stored(water.factor)}


def as_first_known(plant: Plant) -> Plant:
    """A plant in use, or a built-in one, that differs from this one only in start rules; or else this one."""
    known = (*(side.plant for side in (draft(), pinned()) if side), *map(builtin_plant, BUILTIN_PLANTS))
    alike = (other for other in known if other.unit_names == plant.unit_names)
    return next((other for other in alike if with_rules(other, own_rules(plant)) == plant), plant)


def side_of(scenario: ScheduleScenario) -> Draft:
    """A copy of the visitor's draft that has taken a schedule's inputs."""
    side = draft_with(scenario.replace(plant=as_first_known(scenario.plant)))
    side.start_rules = own_rules(scenario.plant)
    side.initial = {name: dict(state) for name, state in scenario.initial.items()}
    side.outages = outage_rows(scenario)
    side.river = side.river if scenario.water is None else river_in(scenario)
    return side


def outage_rows(scenario: ScheduleScenario) -> list[dict[str, Any]]:
    """As a draft keeps them."""
    return rows_of(scenario.outages)
