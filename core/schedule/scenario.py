"""What a schedule is asked: a plant under its standing rules, what energy and water are worth, and how units begin.

With `water` it asks for a plan, which chooses its own releases.
"""

from collections.abc import Iterable
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from core.dispatch.scenario import Scenario, Solver, changed_fields
from core.evolution.settings import SearchSettings
from core.model.base import Model, NonNegative, Number, Range, Switch, unknown
from core.model.builtin import builtin_name
from core.model.conditions import Operation, operation_keys
from core.model.errors import InputError
from core.model.measures import measures
from core.model.money import Currency
from core.model.series import Series, time_text
from core.schedule.outages import MAX_OUTAGES, Outage, check_units, out_of_service
from core.schedule.plan_inputs import MAX_RELEASE_LIMITS, ReleaseLimit, Water, optional
from core.schedule.reservoir import Reservoir, reservoir_of

# One period's scenario serves as it stands: the series takes the place of these. Only a plan has a solver.
_SINGLE_PERIOD_KEYS = ("release", "load")
# A full pool that was written in other units comes back a little over the top.
_CONVERSION_ROUNDING = 1e-9
RIVER_KEYS = ("pool_range", "release_limits", "ramp_up", "ramp_down", "initial_release", "daily_range")
UNIT_SETTINGS = ("zones", "repair")
"""The settings of a search that a plan has no use for."""


class Initial(Model):
    """A unit's state just before the first step."""

    running: Switch
    hours: NonNegative | None = None
    """How long it has been so. Without it, long enough to switch at once."""


class ScheduleScenario(Operation):
    price: Number = Field(50.0, title="Price", description="Worth of a MWh, for a series without prices of its own.")
    water_value: NonNegative = Field(20.0, title="Water value", description="Worth of the water used to meet a load.")
    initial: dict[str, Initial] = Field(
        {}, title="Initial states", description="A unit that is not listed begins in either state at no cost."
    )
    time_limit: Annotated[float, Range(0, 3600, above=True)] = Field(
        40.0, title="Time limit (s)", description="For each window of the series; then its best schedule is kept."
    )
    outages: tuple[Outage, ...] = Field(
        (),
        max_length=MAX_OUTAGES,
        title="Outages",
        description="A unit is in maintenance for every step that overlaps one of its outages.",
        exclude_if=lambda outages: not outages,
    )
    currency: Currency | None = Field(
        None,
        title="Currency",
        description="A label such as $ or NOK; by default the one that the prices name. Nothing is converted.",
        exclude_if=lambda currency: currency is None,
    )
    water: Water | None = optional("Water", "How much a plan may release.")
    pool_range: tuple[Number, Number] | None = optional(
        "Pool range", "The lowest and highest elevation at the end of every step; by default the plant's."
    )
    release_limits: tuple[ReleaseLimit, ...] = Field(
        (),
        max_length=MAX_RELEASE_LIMITS,
        title="Release limits",
        description="Every limit that applies at a step's start holds.",
        exclude_if=lambda limits: not limits,
    )
    ramp_up: NonNegative | None = optional("Ramp up", "The most that the release may rise in an hour.")
    ramp_down: NonNegative | None = optional("Ramp down", "The most that the release may fall in an hour.")
    initial_release: NonNegative | None = optional(
        "Initial release", "The release just before the series, if ramps apply to its first step."
    )
    daily_range: NonNegative | None = optional(
        "Daily range", "The most that the highest and lowest release may differ within any 24 hours."
    )
    solver: Solver | None = optional("Solver", "What chooses a plan's releases; by default the exact solver.")

    @model_validator(mode="before")
    @classmethod
    def _leave_out_single_period_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            unused = _SINGLE_PERIOD_KEYS + (("solver",) if data.get("water") is None else ())
            return {key: value for key, value in data.items() if key not in unused}
        return data

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        for name in self.initial:
            if name not in self.plant.unit_names:
                raise ValueError(f"initial: {unknown('unit', name, self.plant.unit_names)}")
        check_units(self.outages, self.plant.unit_names)
        if self.water is not None:
            _ = self.reservoir  # Refuses a pool, range, curve or end level that no plan could use.
        for key in changed_fields(self.search) if self.search else ():
            if key in UNIT_SETTINGS:
                raise ValueError(f"solver.{key}: is about the units' flows, and a plan's genes are its releases")

    @property
    def reservoir(self) -> Reservoir:
        """Of a plan."""
        assert self.water is not None
        return reservoir_of(self, self.water, self.pool_range)

    @property
    def search(self) -> SearchSettings | None:
        """The settings of a plan's solver, if that is a search."""
        return self.solver if isinstance(self.solver, SearchSettings) else None

    @property
    def seconds_a_window(self) -> float:
        """A plan's solver may have a time limit too. Any that is not a default holds."""
        limits = [changed_fields(model).get("time_limit") for model in (self, self.solver) if model is not None]
        return min(filter(None, limits), default=self.time_limit)

    def with_given_releases(self) -> Self:
        """A plan's scenario as an ordinary schedule's."""
        unset = dict.fromkeys(("water", "solver", *RIVER_KEYS))
        return self.replace(**unset | {"release_limits": ()})

    def out_of_service(self, series: Series) -> NDArray[np.bool_]:
        """Which units an outage keeps out: a row a step, and a column a unit."""
        return out_of_service(self.outages, self.plant.unit_names, series)

    def pools(self, series: Series) -> tuple[float, ...]:
        """The pool's elevation at each step."""
        if series.elevation is None:
            try:
                return (self.pool,) * series.steps
            except ValueError as error:
                raise InputError(f"{error}, or a series with an elevation column") from None
        lowest, highest = self.plant.elevation_range
        pools = tuple(map(self._within_range, series.elevation))
        for time, pool in zip(series.time, pools, strict=True):
            if not lowest <= pool <= highest:
                unit = measures(self.plant.system).length.unit
                raise InputError(
                    f"elevation at {time_text(time)}: must be from {lowest:,.10g} to {highest:,.10g} {unit} "
                    f"for this plant, not {pool:,.10g}"
                )
        return pools

    def _within_range(self, pool: float) -> float:
        """As it is, unless only rounding puts it outside the plant's range."""
        lowest, highest = self.plant.elevation_range
        nearest = min(max(pool, lowest), highest)
        return nearest if abs(pool - nearest) <= _CONVERSION_ROUNDING else pool

    def prices(self, series: Series) -> tuple[float, ...]:
        return series.price or (self.price,) * series.steps

    def period(self, series: Series, step: int, out: Iterable[str] = ()) -> Scenario:
        """One step as a question of its own, with these units out too. Prices alone ask for the least release."""
        data = operation_keys(self, [*out, *(outage.unit for outage in self.outages if step in outage.steps(series))])
        data |= {} if series.load_mode else {"release": self.min_release}
        data |= {role: values[step] for role, values in series.columns.items() if role in _SINGLE_PERIOD_KEYS}
        if series.elevation is not None:
            data |= {"elevation": self._within_range(series.elevation[step]), "volume": None}
        return Scenario.parse(data)

    def as_input(self) -> dict[str, Any]:
        """As a person would write it in a file: no defaults, and a built-in plant by its name."""
        data = changed_fields(self)
        if self.search:
            data["solver"] = {"algorithm": self.search.algorithm.value} | changed_fields(self.search)
        return data | {"plant": builtin_name(self.plant) or data["plant"]}
