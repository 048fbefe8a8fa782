"""The result of a solve. Its keys are public: add to them, but never rename or reinterpret one."""

import math
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, FiniteFloat

from core.model.answer import Status, StoppedBy, Trace
from core.model.base import Model
from core.model.conditions import State

Count = Annotated[int, Field(ge=0, lt=2**63)]
Span = tuple[FiniteFloat, FiniteFloat]


class UnitResult(Model):
    name: str
    state: State
    flow: FiniteFloat
    """0 unless generating."""
    power: FiniteFloat
    """Negative when condensing."""

    @property
    def activity(self) -> str:
        """What the unit is doing, in a word or two."""
        if self.state is State.AVAILABLE:
            return "Running" if self.flow > 0 else "Off"
        return self.state.label


class PenstockResult(Model):
    name: str
    flow: FiniteFloat
    """Of its units together."""
    loss: FiniteFloat
    """Of head, in this penstock alone."""


class Result(Model):
    """Every key is always there; one that does not apply is None."""

    status: Status
    message: str | None = None
    release: FiniteFloat | None = None
    head: FiniteFloat | None = None
    outlet: FiniteFloat | None = None
    leakage: FiniteFloat | None = None
    net_mw: FiniteFloat | None = None
    units: tuple[UnitResult, ...] | None = None
    penstocks: tuple[PenstockResult, ...] | None = None
    bound: FiniteFloat | None = None
    gap: FiniteFloat | None = None
    warnings: tuple[str, ...] = ()
    stopped_by: StoppedBy | None = None
    iterations: Count | None = None
    evaluations: Count | None = None
    seconds: FiniteFloat | None = None
    run_id: str | None = None
    cached: bool = False

    @property
    def has_dispatch(self) -> bool:
        return self.units is not None

    def objective(self, *, load_mode: bool) -> float | None:
        return self.release if load_mode else self.net_mw

    def yardstick(self, *, load_mode: bool) -> float | None:
        """Of an exact result: its objective if that is proven, else its bound."""
        return self.objective(load_mode=load_mode) if self.status == "optimal" else self.bound


class Track(Model):
    """Where a unit could run at the answer's head, kept so that a stored run draws without solving."""

    limits: Span
    """Lowest and highest flow within the flow and power limits."""
    bands: tuple[Span, ...]
    capability: FiniteFloat
    leakage: FiniteFloat

    @property
    def zones(self) -> list[Span]:
        """The flows within the limits that are not allowed."""
        stretches = [(0.0, self.limits[0]), *self.bands, (self.limits[1], 0.0)]
        return [(below[1], above[0]) for below, above in pairwise(stretches) if above[0] > below[1]]


class History(Model):
    """A trace, thinned for storing and drawing. None stands for "no lawful member yet"."""

    iteration: tuple[Count, ...]
    evaluations: tuple[Count, ...]
    best: tuple[FiniteFloat | None, ...]
    mean: tuple[FiniteFloat | None, ...]
    spread: tuple[FiniteFloat | None, ...]

    def model_post_init(self, context: object) -> None:
        if len({len(getattr(self, name)) for name in type(self).model_fields}) != 1:
            raise ValueError("the columns of a history must be of equal length")

    @classmethod
    def thinned(cls, trace: Trace, points: int = 400) -> Self:
        """At most `points` rows: the first, the last, and more of the early ones, where most happens."""
        length = len(trace.evaluations)
        rows = np.arange(length)
        if length > points:
            early, even = np.geomspace(1, length, points // 2) - 1, np.linspace(0, length - 1, points // 2)
            rows = np.unique(np.concatenate([early, even]).round().astype(np.int64))
        best, mean, spread = (
            tuple(value if math.isfinite(value) else None for value in column[rows].tolist()) for column in trace[1:]
        )
        evaluations = tuple(trace.evaluations[rows].tolist())
        return cls(iteration=tuple(rows.tolist()), evaluations=evaluations, best=best, mean=mean, spread=spread)
