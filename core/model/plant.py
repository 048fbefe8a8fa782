"""A plant and its generating units."""

import hashlib
from collections import Counter
from functools import cached_property
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, StringConstraints, ValidationInfo, field_validator

from core.model.base import Model, Name, NonNegative, Number, Percent, Range
from core.model.curves import (
    Curve,
    Efficiency,
    Points,
    Polynomial,
    Terms,
    listed_values,
    net_head,
    read,
    read_efficiency,
)
from core.model.errors import quote
from core.model.limits import MAX_PENSTOCKS, MAX_UNITS, MAX_ZONES
from core.model.measures import System, measures
from core.model.penstocks import Penstock, check_layout, penstock_loss


def _reversal(low: Curve, high: Curve) -> tuple[float, float] | None:
    """Two values that show `low` above `high` at every head.

    Curves that only cross are lawful: a unit cannot run, or a zone closes, at some heads.
    """
    if isinstance(low, Polynomial) or isinstance(high, Polynomial):
        return None
    heads = [x for curve in (low, high) if isinstance(curve, Points) for x, _ in curve.points] or [0.0]
    lows, highs = read(low, heads), read(high, heads)
    return (lows[0], highs[0]) if np.all(lows > highs) else None


class Zone(Model):
    """A range of flow or power in which a unit runs rough. Its edges are allowed."""

    flow: tuple[Curve, Curve] | None = None
    power: tuple[Curve, Curve] | None = None

    @property
    def edges(self) -> tuple[Curve, Curve]:
        edges = self.flow or self.power
        assert edges is not None
        return edges

    def model_post_init(self, context: Any) -> None:
        if (self.flow is None) == (self.power is None):
            raise ValueError("a rough zone needs either 'flow' or 'power', as [low, high]")
        if values := _reversal(*self.edges):
            raise ValueError("the zone is reversed: its low edge {:,.10g} is above its high {:,.10g}".format(*values))
        if any(value < 0 for edge in self.edges for value in listed_values(edge)):
            raise ValueError("a zone's edges must be 0 or more")


class Pump(Model):
    """A unit run backwards at fixed speed, which only a plan does. Both curves are against gross head."""

    flow: Curve
    power: Curve
    """MW drawn."""
    start_cost: NonNegative = 0.0

    @field_validator("flow", "power")
    @classmethod
    def _positive(cls, curve: Curve) -> Curve:
        values = listed_values(curve)
        if values and min(values) < 0:
            raise ValueError(f"must be 0 or more, not {min(values):,.10g}")
        if values and max(values) == 0:
            raise ValueError("must be above 0")
        return curve


class Coverage(Model):
    """The flows and gross heads, each from least to most, in the records to which a unit's curves were fitted."""

    flow: tuple[NonNegative, NonNegative]
    head: tuple[NonNegative, NonNegative]

    def model_post_init(self, context: Any) -> None:
        for key, (low, high) in self:
            if low > high:
                raise ValueError(f"{key} is reversed: {low:,.10g} is above {high:,.10g}")


class Unit(Model):
    """One turbine and generator. Its limits are curves against gross head."""

    needs_a_band: ClassVar[bool] = True
    """Whether limits that leave it no flow at any head are a fault."""

    name: Name
    min_flow: Curve | None = None
    max_flow: Curve
    min_power: Curve | None = None
    max_power: Curve | None = None
    efficiency: Efficiency
    generator_efficiency: Annotated[float, Range(0, 1, above=True)] = 1.0
    head_loss: NonNegative = 0.0
    rough_zones: tuple[Zone, ...] = Field((), max_length=MAX_ZONES)
    rated_power: NonNegative | None = None
    leakage_percent: Percent | None = None
    start_cost: NonNegative = 0.0
    stop_cost: NonNegative = 0.0
    min_up: NonNegative = 0.0
    min_down: NonNegative = 0.0
    pump: Pump | None = Field(None, exclude_if=lambda pump: pump is None)
    coverage: Coverage | None = Field(None, exclude_if=lambda coverage: coverage is None)

    @field_validator("min_flow", "max_flow", "min_power", "max_power")
    @classmethod
    def _not_negative(cls, limit: Curve | None, info: ValidationInfo) -> Curve | None:
        values = [] if limit is None else listed_values(limit)
        if values and min(values) < 0:
            raise ValueError(f"must be 0 or more, not {min(values):,.10g}")
        if values and info.field_name == "max_flow" and max(values) == 0 and cls.needs_a_band:
            raise ValueError("must be above 0")
        return limit

    @field_validator("efficiency")
    @classmethod
    def _a_fraction(cls, efficiency: Efficiency) -> Efficiency:
        for value in listed_values(efficiency):
            if not 0 <= value <= 1:
                raise ValueError(f"must be a fraction from 0 to 1, not {value:,.10g}")
        return efficiency

    def model_post_init(self, context: Any) -> None:
        limits = {"flow": (self.min_flow, self.max_flow), "power": (self.min_power, self.max_power)}
        for key, (low, high) in limits.items():
            if self.needs_a_band and low is not None and high is not None and (values := _reversal(low, high)):
                raise ValueError(f"min_{key} {values[0]:,.10g} is above max_{key} {values[1]:,.10g}")
        if self.rated_power is None and not any(isinstance(top, float) for top in (self.max_power, self.max_flow)):
            raise ValueError("rated_power is required when neither max_power nor max_flow is a number")


class Plant(Model):
    """A dam's reservoir, tailwater, outlet, penstocks and units."""

    name: Name = "Plant"
    notes: Annotated[str, StringConstraints(max_length=10_000)] = ""
    system: System = System.US
    elevation_range: tuple[Number, Number]
    storage: Curve | None = None
    tailwater: Curve
    outlet_max: NonNegative | None = None
    penstocks: tuple[Penstock, ...] = Field((), max_length=MAX_PENSTOCKS, exclude_if=lambda penstocks: not penstocks)
    units: tuple[Unit, ...] = Field(min_length=1, max_length=MAX_UNITS)

    def model_post_init(self, context: Any) -> None:
        lowest, highest = self.elevation_range
        if lowest > highest:
            raise ValueError(f"elevation_range is reversed: {lowest:,.10g} is above {highest:,.10g}")
        for name, count in Counter(self.unit_names).items():
            if count > 1:
                raise ValueError(f"units need distinct names, but {count} are called {quote(name)}")
        for unit in self.units:
            self._check_efficiency_formula(unit)
        check_layout(self.penstocks, self.unit_names)
        if self.shares_head:
            self._check_penstocks_leave_head()

    @property
    def _full_head(self) -> float:
        return float(self.elevation_range[1] - read(self.tailwater, 0.0))

    def _check_penstocks_leave_head(self) -> None:
        """With a full pool and every unit at its `max_flow`. A loss as large as that is a slip of units or zeros."""
        head, shown = self._full_head, measures(self.system)
        flows = self.penstock_flows(np.array([max(read(unit.max_flow, head), 0.0) for unit in self.units]))
        for name in self.unit_names:
            feeding = [(each, flow) for each, flow in zip(self.penstocks, flows, strict=True) if name in each.units]
            losses = [penstock_loss(each.head_loss, flow) for each, flow in feeding]
            if sum(losses) >= head > 0:
                worst, flow = feeding[int(np.argmax(losses))]
                others = ", with the other penstocks on its way," if max(losses) < head else ""
                raise ValueError(
                    f"penstock {quote(worst.name)} leaves no head: at its units' full flow of {shown.flow.text(flow)}, "
                    f"{quote(name)}{others} would lose {shown.length.text(sum(losses))} of the "
                    f"{shown.length.text(head)} that a full pool gives"
                )

    def _check_efficiency_formula(self, unit: Unit) -> None:
        """A formula lists no values to check, so sample it where the unit runs at full pool."""
        if not isinstance(unit.efficiency, Polynomial | Terms):
            return
        head = self._full_head
        with np.errstate(all="ignore"):
            top = read(unit.max_flow, head)
            flow = np.linspace(read(unit.min_flow or 0.0, head) or top / 100, top, 33)
            peak = np.max(read_efficiency(unit.efficiency, flow, net_head(head, unit.head_loss, flow)))
        if not peak <= 1 + 1e-9:
            raise ValueError(f"the efficiency of {quote(unit.name)} reaches {peak:.4g}; it must be a fraction up to 1")

    @cached_property
    def unit_names(self) -> tuple[str, ...]:
        return tuple(unit.name for unit in self.units)

    @cached_property
    def penstock_units(self) -> tuple[tuple[int, ...], ...]:
        """For each penstock, the places of its units, rising."""
        return tuple(tuple(sorted(map(self.unit_names.index, penstock.units))) for penstock in self.penstocks)

    @cached_property
    def shares_head(self) -> bool:
        """Whether a unit's power can depend on its neighbours' flows."""
        return any(penstock.head_loss for penstock in self.penstocks)

    def penstock_flows(self, flows: Any) -> list[Any]:
        """From an array whose last axis is the units."""
        return [flows[..., list(units)].sum(axis=-1) for units in self.penstock_units]

    @cached_property
    def digest(self) -> str:
        """Equal for equal plants, in any process."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)
