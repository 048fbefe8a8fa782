"""An arm that searches for a plan, and not for one period's dispatch. A scenario with `water` asks for that."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, FiniteFloat, Tag

from core.dispatch.scenario import Scenario, Solver
from core.model.answer import Status
from core.model.base import Model
from core.model.conditions import operation_keys
from core.model.errors import InputError, branch
from core.model.measures import System, measures, per_water
from core.model.result import Result
from core.model.series import Series
from core.model.wording import counted
from core.schedule.scenario import ScheduleScenario


class PlanScenario(ScheduleScenario):
    """With its series, so that it is a whole question."""

    solver: Solver
    series: Series = Field(title="Series")

    @property
    def load_mode(self) -> bool:
        """A plan's value is maximised, as power is."""
        return False

    def as_period(self) -> Scenario:
        """What it shares with one period's scenario: the plant, its standing rules and the solver."""
        return Scenario.parse(operation_keys(self) | {"solver": self.solver, "release": 0})

    def water_text(self, system: System | None = None) -> str:
        """Such as "Total release 7,000 acre-ft"."""
        assert self.water is not None
        shown, key, amount = measures(self.plant.system, system), self.water.key, self.water.amount
        title = type(self.water).model_fields[key].title
        if key == "value":
            return f"{title} {amount:,.10g} per {per_water(self.plant.system).unit}"
        measure = shown.length if key == "end_elevation" else shown.volume
        return f"{title} {measure.shown(amount):,.9g} {measure.unit}"

    @property
    def steps_text(self) -> str:
        return counted(self.series.steps, "step")


class ExactPlan(Model):
    """What a plan's trials are measured against. Its bound is too loose for that, so the plan itself is."""

    status: Status
    value: FiniteFloat
    bound: FiniteFloat | None
    warnings: tuple[str, ...] = ()


def _kind(given: Any) -> str:
    is_plan = bool({"water", "value"} & set(given)) if isinstance(given, dict) else isinstance(given, _OF_PLANS)
    return branch("plan" if is_plan else "period")


_OF_PLANS = (PlanScenario, ExactPlan)
_PERIOD, _PLAN = Tag(branch("period")), Tag(branch("plan"))
ArmScenario = Annotated[Annotated[Scenario, _PERIOD] | Annotated[PlanScenario, _PLAN], Discriminator(_kind)]
Yardstick = Annotated[Annotated[Result, _PERIOD] | Annotated[ExactPlan, _PLAN], Discriminator(_kind)]


def arm_scenario(inputs: dict[str, Any]) -> ArmScenario:
    if inputs.get("water") is None:
        if "series" in inputs:
            raise InputError("series: is for a plan, so the scenario needs `water` too")
        return Scenario.parse(inputs)
    for key in ("release", "load", "time_limit"):
        if key in inputs:
            why = "no trial is cut short by the clock" if key == "time_limit" else "a plan chooses its own releases"
            raise InputError(f"{key}: has no use here, since {why}")
    return PlanScenario.parse(inputs)
