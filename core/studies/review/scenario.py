"""What a review is asked: a plant under its standing rules, its outages, and what energy is worth."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pydantic import Field, model_validator

from core.dispatch.scenario import Scenario, changed_fields
from core.files.records.records import Mask, Records, seconds_of
from core.model.base import Number
from core.model.builtin import builtin_name
from core.model.conditions import Operation, State, operation_keys
from core.model.errors import InputError
from core.model.money import Currency
from core.schedule.outages import MAX_OUTAGES, Outage, check_units

# One period's scenario serves as it stands: the records give the release, and the yardstick is always the optimum.
_SINGLE_PERIOD_KEYS = ("release", "load", "solver")


class ReviewScenario(Operation):
    price: Number = Field(50.0, title="Price", description="Worth of a MWh, for records without prices of their own.")
    outages: tuple[Outage, ...] = Field(
        (),
        max_length=MAX_OUTAGES,
        title="Outages",
        description="A unit could not have run in any step that overlaps one of its outages.",
    )
    currency: Currency | None = Field(
        None,
        title="Currency",
        description="A label such as $ or NOK; by default the one that the prices name. Nothing is converted.",
    )

    @model_validator(mode="before")
    @classmethod
    def _leave_out_single_period_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            return {key: value for key, value in data.items() if key not in _SINGLE_PERIOD_KEYS}
        return data

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        check_units(self.outages, self.plant.unit_names)

    def period(self, pool: float, release: float, out: Iterable[str] = ()) -> Scenario:
        """One step as a question of its own."""
        return Scenario.parse(operation_keys(self, out) | {"elevation": pool, "volume": None, "release": release})

    def in_state(self, *states: State) -> Mask:
        return np.array([self.state_of(name) in states for name in self.plant.unit_names])

    def out_of_service(self, records: Records) -> Mask:
        """Which units an outage keeps out: a row a step, and a column a unit."""
        out = np.zeros(records.power.shape, np.bool_)
        for outage in self.outages:
            out[:, self.plant.unit_names.index(outage.unit)] |= overlapped(outage, records)
        return out

    def as_input(self) -> dict[str, Any]:
        """As a person would write it in a file: no defaults, and a built-in plant by its name."""
        data = changed_fields(self)
        return data | {"plant": builtin_name(self.plant) or data["plant"]}


def overlapped(outage: Outage, records: Records) -> Mask:
    """The steps that an outage overlaps, by however little."""
    if outage.start.tzinfo and not records.has_offsets:
        raise InputError(f"outages: {outage.text} has UTC offsets, and the records have none. Give it on their clock.")
    starts = records.instants if outage.start.tzinfo else records.clock
    return (starts < seconds_of(outage.end)) & (starts + records.step.total_seconds() > seconds_of(outage.start))
