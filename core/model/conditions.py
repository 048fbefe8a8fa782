"""What a plant is asked to do, and the rules that it works under. This is all that a solver sees."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import Field, field_validator

from core.model.adjustments import Adjustment, adjusted
from core.model.base import Choice, Model, NonNegative, Number, Percent, Range, Switch, unknown
from core.model.builtin import builtin_plant
from core.model.curves import invert, read
from core.model.errors import quote
from core.model.limits import MAX_ADJUSTMENTS, MAX_UNITS
from core.model.measures import measures
from core.model.plant import Plant

# A volume quoted to two decimals lands this near the end of the pool that it stands for.
_POOL_ROUNDING = 1e-4

UnitCount = Annotated[int, Range(0, MAX_UNITS)]


class State(Choice):
    AVAILABLE = "available", "Available"
    MUST_RUN = "must_run", "Must run"
    CONDENSING = "condensing", "Condensing"
    MAINTENANCE = "maintenance", "Maintenance"


class Reserves(Model):
    spinning: NonNegative = Field(
        0.0, title="Spinning reserve", description="Spare capability on running units, beyond regulation up."
    )
    non_spinning: NonNegative = Field(
        0.0, title="Non-spinning reserve", description="Capability of available units that stay off."
    )
    regulation_up: NonNegative = Field(
        0.0, title="Regulation up", description="Room for running units to rise without crossing a rough zone."
    )
    regulation_down: NonNegative = Field(
        0.0, title="Regulation down", description="Room for running units to fall without crossing a rough zone."
    )
    count_condensers: Switch = Field(
        False, title="Condensers count as spinning", description="Adds condensing units' capability to spinning."
    )

    @property
    def withheld(self) -> float:
        """The MW of capability that these keep from meeting a load."""
        return self.spinning + self.regulation_up + self.non_spinning


RESERVE_KINDS = ("spinning", "non_spinning", "regulation_up", "regulation_down")


class Operation(Model):
    """A plant and its standing rules: the part that one period and a schedule share."""

    plant: Plant
    elevation: Number | None = Field(None, title="Pool elevation", description="Height of the reservoir's surface.")
    volume: NonNegative | None = Field(None, title="Reservoir volume", description="Water stored behind the dam.")
    states: dict[str, State] = Field({}, title="Unit states", description="Units not listed are available.")
    leakage_percent: Percent = Field(
        1.0, title="Leakage", description="Water that passes a closed unit, as a share of its maximum flow."
    )
    condensing_percent: Percent = Field(
        5.0, title="Condensing energy", description="Power that a condensing unit draws, as a share of its rating."
    )
    idle_leakage: Switch = Field(
        False, title="Idle units leak", description="Available units that are off leak too, not only condensers."
    )
    min_release: NonNegative = Field(
        0.0, title="Minimum release", description="The least water the river must get while a load is met."
    )
    reserves: Reserves = Field(default_factory=Reserves)
    order: tuple[str, ...] = Field(
        (), max_length=MAX_UNITS, title="Preferred order", description="A listed unit runs only if all before it run."
    )
    units_running: tuple[UnitCount, UnitCount] | None = Field(
        None,
        title="Units running",
        description="The least and the most units that may generate at once, as for inertia or voltage support.",
        exclude_if=lambda counts: counts is None,
    )
    adjustments: tuple[Adjustment, ...] = Field(
        (),
        max_length=MAX_ADJUSTMENTS,
        title="Adjustments",
        description="Changes to the plant for this scenario alone, made in order.",
        exclude_if=lambda adjustments: not adjustments,
    )

    @field_validator("plant", mode="before")
    @classmethod
    def _look_up_builtin(cls, plant: Any) -> Any:
        return builtin_plant(plant) if isinstance(plant, str) else plant

    def model_post_init(self, context: Any) -> None:
        for key, names in (("states", self.states), ("order", self.order)):
            for name in names:
                if name not in self.plant.unit_names:
                    raise ValueError(f"{key}: {unknown('unit', name, self.plant.unit_names)}")
        _ = self.adjusted_plant  # Refuses an adjustment that leaves no valid plant.
        if repeated := [name for name in self.order if self.order.count(name) > 1]:
            raise ValueError(f"order: {quote(repeated[0])} is listed twice")
        if self.units_running and self.units_running[0] > self.units_running[1]:
            raise ValueError("units_running: the least, {}, is above the most, {}".format(*self.units_running))
        if self.elevation is not None and self.volume is not None:
            raise ValueError("give elevation or volume, not both")
        if self.volume is not None and self.plant.storage is None:
            raise ValueError("volume: this plant has no storage curve, so give elevation instead")
        if self.elevation is not None or self.volume is not None:
            self._check_pool()

    def _check_pool(self) -> None:
        lowest, highest = self.plant.elevation_range
        slack = 0 if self.volume is None else _POOL_ROUNDING
        if lowest - slack <= self.pool <= highest + slack:
            return
        if self.volume is None or self.plant.storage is None:
            raise ValueError(f"elevation: must be {self._pool_range()}, not {self.pool:,.10g}")
        volume = measures(self.plant.system).volume
        ends = [invert(self.plant.storage, level) for level in (lowest, highest)]
        span = " to ".join("the curve's end" if end is None else volume.text(end, 2) for end in ends)
        raise ValueError(f"volume: must be from {span} (a pool {self._pool_range()}), not {self.volume:,.10g}")

    def _pool_range(self) -> str:
        lowest, highest = self.plant.elevation_range
        return f"from {lowest:,.10g} to {highest:,.10g} {measures(self.plant.system).length.unit}"

    @property
    def adjusted_plant(self) -> Plant:
        """Take curves and limits from this one. `plant` is as the user gave it, and sets the rated powers."""
        return adjusted(self.plant, self.adjustments) if self.adjustments else self.plant

    @property
    def pool(self) -> float:
        """The pool's elevation, however it was given."""
        if self.elevation is not None:
            return self.elevation
        if self.volume is None or self.plant.storage is None:
            raise ValueError(f"elevation: is required, {self._pool_range()}; or give volume")
        return float(read(self.plant.storage, self.volume))

    def state_of(self, unit_name: str) -> State:
        return self.states.get(unit_name, State.AVAILABLE)

    def units_in(self, state: State) -> list[str]:
        return [name for name in self.plant.unit_names if self.state_of(name) is state]

    def operation(self, out: Iterable[str] = ()) -> "Operation":
        """The standing rules, with these units in maintenance."""
        return Operation.parse(operation_keys(self, out))


def operation_keys(operation: Operation, out: Iterable[str] = ()) -> dict[str, Any]:
    """The plant and standing rules of any kind of scenario, with these units in maintenance."""
    keys = {name: getattr(operation, name) for name in Operation.model_fields}
    return keys | {"states": operation.states | dict.fromkeys(out, State.MAINTENANCE)}


class Conditions(Operation):
    """One period's question: pass this release, or meet this load."""

    release: NonNegative | None = Field(
        None, title="Release", description="All water leaving the dam: units, leakage and outlet."
    )
    load: NonNegative | None = Field(None, title="Load", description="Net generation to meet with the least water.")

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        self._check_pool()
        if self.release is not None and self.load is not None:
            raise ValueError("give release or load, not both")
        if self.release is None and self.load is None:
            raise ValueError("release: is required, a number of 0 or more; or give load")

    @property
    def load_mode(self) -> bool:
        return self.load is not None
