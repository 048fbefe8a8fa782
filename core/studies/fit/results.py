"""What a fit gives."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from core.files.records.records import Reason
from core.model.answer import Floats
from core.model.base import Choice, Model
from core.model.plant import Coverage, Plant, Unit


class Method(Choice):
    EACH_UNIT = "each_unit", "each unit's flow and power"
    TOGETHER = "together", "each unit's power and the total turbine flow"
    CORRECTION = "correction", "the plant's power and release"


class Error(Model):
    """The size of the error in the steps that were left out of a trial fit."""

    median: float
    p95: float
    """What 95 % of the steps are within."""

    @classmethod
    def of(cls, errors: Floats) -> "Error":
        median, p95 = np.quantile(np.abs(errors), [0.5, 0.95]).tolist()
        return cls(median=median, p95=p95)


class UnitFit(Model):
    name: str
    steps: int
    error: Error | None
    """In its power, as a share. None unless the records have the unit's own flow and power."""
    coverage: Coverage
    avoided: tuple[tuple[float, float], ...] = ()
    """Ranges of flow in which it hardly ever ran. They may be rough zones."""


class Scatter(NamedTuple):
    """The recorded points behind a curve."""

    x: Floats
    """A unit's flow, or the release."""
    y: Floats
    """Its efficiency, the tailwater, or the plant's power."""
    fitted: Floats
    heads: Floats
    """Of a unit, those that reach it through its penstocks."""


@dataclass
class Curves:
    """What one method makes of the records. A unit that it says nothing of is in none of these."""

    units: dict[str, Unit] = field(default_factory=dict)
    fits: list[UnitFit] = field(default_factory=list)
    scatter: dict[str, Scatter] = field(default_factory=dict)
    """By unit; or under "", the plant's power."""
    errors: list[Floats] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)


class FitResult(Model):
    """The public keys: add to them, but never rename or reinterpret one."""

    plant: Plant
    method: Method
    error: Error | None
    """As a share: of unit power, of total turbine flow, or of the plant's power, by the method."""
    tailwater_error: Error | None
    """A length. None unless the tailwater was fitted."""
    units: tuple[UnitFit, ...]
    used: int
    set_aside: dict[Reason, int]
    findings: tuple[str, ...]


class Fit(NamedTuple):
    result: FitResult
    scatter: dict[str, Scatter]
    tailwater: Scatter | None
