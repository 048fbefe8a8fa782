"""A schedule as it is stored and shown, and its result. The result's keys are public: never rename one."""

from datetime import datetime
from functools import cached_property
from itertools import compress
from typing import Any, Literal

import numpy as np
from pydantic import Field, FiniteFloat, field_serializer

from core.dispatch.scenario import Scenario
from core.model.answer import PROOF_TOLERANCE, Floats, Status, StoppedBy, gap_to
from core.model.base import Model
from core.model.conditions import RESERVE_KINDS, State
from core.model.measures import WATER_PER_FLOW_HOUR
from core.model.money import money_text
from core.model.result import Count, History, Result, UnitResult
from core.model.series import PLAN_COLUMNS, Series, duration_text, time_text
from core.model.wording import counted
from core.physics.outcome import penstock_results
from core.schedule.grid import Grid
from core.schedule.scenario import ScheduleScenario

PLANT_COLUMNS = ("release", "head", "outlet", "leakage", "bound")
POOL_COLUMNS = ("elevation", "volume", "pumped")
REFERENCES = {"flat": "a flat release", "series": "the series' own releases"}
"""What a plan is compared with, for within a sentence."""


class Totals(Model):
    value: FiniteFloat
    """Release mode: the price of net energy less `switching_cost`. Load mode: the water's worth plus it.

    A plan whose stored water has a value adds that of the change in storage.
    """
    energy: FiniteFloat
    """Net MWh."""
    water: FiniteFloat
    """All that is released: acre-ft, or thousands of m³."""
    starts: Count
    stops: Count
    switching_cost: FiniteFloat
    early_switches: Count
    """Starts and stops made before a minimum time is over. Only step-by-step dispatch has any."""


class Reference(Model):
    """What a plan's gain is measured against: the same plant and water, with releases that it did not choose."""

    releases: Literal["flat", "series"]
    totals: Totals
    notes: tuple[str, ...] = ()
    """What makes the comparison unfair, such as a river rule that these releases break."""


class RuleCost(Model):
    """What a plan would gain without one of the river's rules."""

    rule: str
    """As a scenario or a series names it, such as `daily_range` or `release_limits[1].min`."""
    label: str
    cost: FiniteFloat
    """The best plan found without the rule, less the one with it."""
    least: FiniteFloat
    """The two bounds prove that the true cost is at least this, and at most the next."""
    most: FiniteFloat | None
    energy: FiniteFloat
    """The change in net MWh."""


class SearchRecord(Model):
    """How a search came to its plan, and how that compares with the exact solver's."""

    iterations: Count
    evaluations: Count
    seconds: FiniteFloat
    """Of the search alone."""
    exact_value: FiniteFloat | None = None
    """None if the exact solver found no plan, or was cancelled."""
    gap: FiniteFloat | None = None
    """The share of `exact_value` by which the search's plan is behind it; 0 if it is ahead."""
    history: History
    """In money: the search's own estimates, moved by the one amount that makes its last best the audited value."""


class ScheduleStatus(Model):
    status: Status
    message: str | None = None
    bound: FiniteFloat | None = None
    """The value that no schedule can beat."""
    gap: FiniteFloat | None = None
    warnings: tuple[str, ...] = ()
    stopped_by: StoppedBy | None = None
    windows: Count = 0
    seconds: FiniteFloat | None = None
    failed_step: Count | None = None
    """Counted from 0."""
    step_by_step: Totals | None = None
    """Of giving each step its own best dispatch, heedless of starts and minimum times."""
    search: SearchRecord | None = Field(None, exclude_if=lambda search: search is None)


class PumpingUnit(Model):
    name: str
    state: Literal["pumping"] = "pumping"
    flow: FiniteFloat = 0.0
    power: FiniteFloat
    """Negative."""

    @property
    def activity(self) -> str:
        return "Pumping"


class StepResult(Result):
    """`bound`, `gap` and `status` set the step against the best that it could do on its own."""

    units: tuple[UnitResult | PumpingUnit, ...] | None = None  # type: ignore[assignment]
    time: datetime
    elevation: FiniteFloat | None = None
    volume: FiniteFloat | None = None
    """At the step's end, in a plan whose plant has a storage curve."""
    pumped: FiniteFloat = 0.0

    @field_serializer("time", when_used="json")
    def _as_in_a_series(self, time: datetime) -> str:
        return time_text(time)


class ScheduleResult(ScheduleStatus):
    """Every key is always there; one that does not apply is None. `Totals` explains the figures."""

    value: FiniteFloat | None = None
    energy: FiniteFloat | None = None
    water: FiniteFloat | None = None
    starts: Count | None = None
    stops: Count | None = None
    switching_cost: FiniteFloat | None = None
    spill: FiniteFloat | None = None
    """The part of `water` that goes through the outlet."""
    currency: str | None = None
    water_worth: FiniteFloat | None = None
    reference: Reference | None = None
    rule_costs: tuple[RuleCost, ...] | None = None
    search: SearchRecord | None = None
    run_id: str | None = None
    steps: tuple[StepResult, ...] | None = None


class Plan(Model):
    """What happens at every step."""

    totals: Totals
    flows: Grid
    powers: Grid
    plant: Grid
    """In the order of `PLANT_COLUMNS`. The bound is the step's own, and on least power at a negative price."""
    reserves: Grid
    """MW held, in the order of `RESERVE_KINDS`."""
    step_warnings: dict[str, tuple[Count, ...]]
    """Each sentence, and the steps that it is about."""
    pool: Grid | None = Field(None, exclude_if=lambda pool: pool is None)
    """Where releases were chosen, in the order of `POOL_COLUMNS`. A fixed pool's volume counts from 0."""
    water_worth: FiniteFloat | None = Field(None, exclude_if=lambda worth: worth is None)
    """What one more acre-ft, or 1000 m³, would add to the value: an estimate."""
    reference: Reference | None = Field(None, exclude_if=lambda reference: reference is None)
    rule_costs: tuple[RuleCost, ...] | None = Field(None, exclude_if=lambda costs: costs is None)
    """Once they have been asked for."""

    def column(self, name: str) -> Floats:
        if self.pool is not None and name in POOL_COLUMNS:
            return self.pool.values[:, POOL_COLUMNS.index(name)]
        return self.plant.values[:, PLANT_COLUMNS.index(name)]

    def held(self, kind: str) -> Floats:
        return self.reserves.values[:, RESERVE_KINDS.index(kind)]

    @property
    def net_mw(self) -> Floats:
        return self.powers.values.sum(axis=1)

    @property
    def running(self) -> np.ndarray:
        return self.flows.values > 0


class Schedule(Model):
    """All that is needed to show a schedule again without solving."""

    scenario: ScheduleScenario
    series: Series
    verdict: ScheduleStatus
    plan: Plan | None = None

    def model_post_init(self, context: Any) -> None:
        steps, units = self.series.steps, len(self.scenario.plant.units)
        if (self.verdict.failed_step or 0) >= steps:
            raise ValueError("the step that failed is not in the series")
        if not self.chooses_releases:
            self.scenario.pools(self.series)  # Refuses a pool that is missing, or outside the plant's range.
        self.scenario.out_of_service(self.series)  # Refuses an outage on another clock.
        if (plan := self.plan) is not None:
            widths = (units, units, len(PLANT_COLUMNS), len(RESERVE_KINDS))
            grids = (plan.flows, plan.powers, plan.plant, plan.reserves)
            shapes = [grid.values.shape for grid in grids] + [plan.pool and plan.pool.values.shape]
            pool_shape = (steps, len(POOL_COLUMNS)) if self.chooses_releases else None
            if shapes != [*((steps, width) for width in widths), pool_shape]:
                raise ValueError("the plan does not fit the plant and the series")

    @property
    def chooses_releases(self) -> bool:
        """Whether it is a plan in the user's sense."""
        return self.scenario.water is not None

    @cached_property
    def followed(self) -> Series:
        """The series with a plan's own releases and pools, as an ordinary schedule would take it."""
        if self.plan is None or not self.chooses_releases:
            return self.series
        # The start may lie outside the plant's range by the rounding of a quoted volume.
        pools = self.plan.column("elevation").clip(*self.scenario.plant.elevation_range)
        given = {"release": self.plan.column("release").tolist(), "elevation": pools.tolist()}
        return self.series.replace(**given, **dict.fromkeys(PLAN_COLUMNS))

    @property
    def pumping(self) -> np.ndarray:
        """A row a step, and a column a unit."""
        assert self.plan is not None
        available = [self.scenario.state_of(name) is State.AVAILABLE for name in self.scenario.plant.unit_names]
        return (self.plan.powers.values < 0) & ~self.plan.running & available

    def period(self, step: int) -> Scenario:
        """One step as a question of its own: in a plan, at its release and pool, and without the units that pump."""
        pumping = () if self.plan is None else compress(self.scenario.plant.unit_names, self.pumping[step])
        return self.scenario.period(self.followed, step, pumping)

    @property
    def currency(self) -> str | None:
        return self.scenario.currency or self.series.currency

    @property
    def spill(self) -> float:
        """Water through the outlet over the series, in the unit of `Totals.water`. 0 without a plan."""
        per_flow = WATER_PER_FLOW_HOUR[self.scenario.plant.system] * self.series.step_hours
        return 0.0 if self.plan is None else float(self.plan.column("outlet").sum()) * per_flow

    def result(self, run_id: str | None = None) -> ScheduleResult:
        keys: dict[str, Any] = dict(self.verdict) | {"run_id": run_id, "currency": self.currency}
        if self.plan is not None:
            keys |= self.plan.totals.model_dump(exclude={"early_switches"})
            keys |= {"spill": self.spill, "steps": self._steps(self.plan)}
            keys |= {key: getattr(self.plan, key) for key in ("water_worth", "reference", "rule_costs")}
        return ScheduleResult(**keys)

    def _steps(self, plan: Plan) -> list[StepResult]:
        scenario, load_mode = self.scenario, self.series.load_mode
        names, out = scenario.plant.unit_names, scenario.out_of_service(self.series).tolist()
        warned = {sentence: set(steps) for sentence, steps in plan.step_warnings.items()}
        pools, pumping, results = scenario.pools(self.followed), self.pumping.tolist(), []
        for step, (time, price) in enumerate(zip(self.series.time, scenario.prices(self.series), strict=True)):
            keys: dict[str, Any] = dict(zip(PLANT_COLUMNS, plan.plant.values[step].tolist(), strict=True))
            units = [
                (name, State.MAINTENANCE if is_out else scenario.state_of(name))
                for name, is_out in zip(names, out[step], strict=True)
            ]
            setpoints = zip(units, plan.flows.values[step].tolist(), plan.powers.values[step].tolist(), strict=True)
            keys["units"] = [UnitResult(name=name, state=state, flow=q, power=p) for (name, state), q, p in setpoints]
            keys |= {"elevation": pools[step], "penstocks": penstock_results(scenario.plant, plan.flows.values[step])}
            if plan.pool is not None:
                keys |= dict(zip(POOL_COLUMNS, plan.pool.values[step].tolist(), strict=True))
                keys |= {} if scenario.plant.storage is not None else {"volume": None}
                keys["units"] = [
                    PumpingUnit(name=unit.name, power=unit.power) if pumps else unit
                    for unit, pumps in zip(keys["units"], pumping[step], strict=True)
                ]
            keys["net_mw"] = float(plan.powers.values[step].sum())
            if (price < 0 and not load_mode) or any(pumping[step]):
                keys |= {"status": "feasible", "bound": None}
            else:
                gap = gap_to(keys["bound"], keys["release" if load_mode else "net_mw"], load_mode=load_mode)
                keys |= {"status": "optimal" if gap <= PROOF_TOLERANCE else "feasible", "gap": gap}
            warnings = tuple(sentence for sentence, steps in warned.items() if step in steps)
            results.append(StepResult(time=time, warnings=warnings, **keys))
        return results


def span_text(series: Series) -> str:
    """Such as `24 steps of 1 hour from 2024-07-06 00:00`."""
    steps = counted(series.steps, "invented step" if series.invented else "step")
    return f"{steps} of {duration_text(series.step)} from {time_text(series.time[0])}"


def schedule_summary(schedule: Schedule) -> str:
    answer = "No plan" if schedule.chooses_releases else "No schedule"
    if schedule.plan is not None:
        totals = schedule.plan.totals
        answer = f"{totals.energy:z,.0f} MWh with {counted(totals.starts, 'start')}"
        if schedule.chooses_releases:
            answer = f"A plan worth {money_text(totals.value, schedule.currency)} · {answer}"
    return f"{answer} · {span_text(schedule.series)} · {schedule.scenario.plant.name}"
