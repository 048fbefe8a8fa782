"""Outages: a unit is in maintenance for every step that overlaps a span of time."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, ConfigDict, Field, PlainSerializer, model_validator

from core.model.base import Model, unknown
from core.model.errors import InputError, quote
from core.model.series import Series, between, time_text

MAX_OUTAGES = 1_000
_KEYS = ("unit", "from", "to")


def _read_time(given: Any) -> datetime:
    try:
        return datetime.fromisoformat(given.isoformat() if isinstance(given, date) else given.strip())
    except (AttributeError, TypeError, ValueError):
        raise ValueError(f"must be a time such as '2026-07-06 08:00' or '2026-07-06', not {quote(given)}") from None


Time = Annotated[datetime, BeforeValidator(_read_time), PlainSerializer(time_text, when_used="json")]


class Outage(Model):
    """A time without a UTC offset is on the series' own clock."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    unit: str
    start: Time = Field(validation_alias="from", serialization_alias="from")
    end: Time = Field(validation_alias="to", serialization_alias="to")
    """The first moment at which the unit is back."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in _KEYS and key not in cls.model_fields:
                raise ValueError(unknown("key", key, _KEYS))
        return data

    def model_post_init(self, context: Any) -> None:
        if (self.start.tzinfo is None) != (self.end.tzinfo is None):
            raise ValueError("give both from and to a UTC offset, or neither")
        if between(self.start, self.end).total_seconds() <= 0:
            raise ValueError(f"from, {time_text(self.start)}, must be before to, {time_text(self.end)}")

    @property
    def text(self) -> str:
        return f"{self.unit} from {time_text(self.start)} to {time_text(self.end)}"

    def steps(self, series: Series) -> range:
        """Those that it overlaps, by however little."""
        if self.start.tzinfo and not series.time[0].tzinfo:
            raise InputError(
                f"outages: {self.text} has UTC offsets, and the series has none. Give it on the series' own clock."
            )
        return series.overlapping(self.start, self.end)


def check_units(outages: Sequence[Outage], unit_names: Sequence[str]) -> None:
    for place, outage in enumerate(outages):
        if outage.unit not in unit_names:
            raise ValueError(f"outages[{place}].unit: {unknown('unit', outage.unit, unit_names)}")


def out_of_service(outages: Sequence[Outage], unit_names: Sequence[str], series: Series) -> NDArray[np.bool_]:
    """A row a step, and a column a unit."""
    out = np.zeros((series.steps, len(unit_names)), np.bool_)
    for outage in outages:
        steps = outage.steps(series)
        out[steps.start : steps.stop, unit_names.index(outage.unit)] = True
    return out


def outage_warnings(outages: Sequence[Outage], series: Series) -> list[str]:
    span = f"{time_text(series.time[0])} to {time_text(series.time[-1] + series.step)}"
    return [
        f"The outage of {outage.text} changes nothing: the series runs from {span}."
        for outage in outages
        if not outage.steps(series)
    ]
