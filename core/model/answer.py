"""What a solver hands back, before it is audited and dressed as a result."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

Status = Literal["optimal", "feasible", "not_found", "infeasible"]
STATUSES: tuple[Status, ...] = ("optimal", "feasible", "not_found", "infeasible")
"""Their places are written into saved sweeps, so they never change."""
StoppedBy = Literal["proof", "converged", "iterations", "time", "cancelled"]

PROOF_TOLERANCE = 1e-4
"""An answer within 0.01 % of the optimum has found it, and within 0.01 % of a bound is proven."""


class Dispatch(NamedTuple):
    """The decision itself. The outlet passes whatever the units and their leakage leave of the release."""

    flows: Floats
    """In plant order, 0 for a unit that does not generate."""
    release: float


class Trace(NamedTuple):
    """A search's progress. Row 0 is the first population, row i the state after iteration i.

    Values are in the objective's own terms: MW in release mode, flow in load mode.
    """

    evaluations: Ints
    best: Floats
    """Best lawful value so far; NaN until there is one."""
    mean: Floats
    spread: Floats
    """Standard deviation over the population."""


@dataclass(frozen=True)
class Answer:
    status: Status
    stopped_by: StoppedBy
    dispatch: Dispatch | None = None
    bound: float | None = None
    message: str | None = None
    iterations: int | None = None
    evaluations: int | None = None
    seconds: float = 0.0
    """The search alone, without compiling."""
    trace: Trace | None = None


def gap_to(optimum: float, objective: float, *, load_mode: bool) -> float:
    """How far an objective is behind the optimum, as a share of it. Never negative."""
    behind = objective - optimum if load_mode else optimum - objective
    return max(behind, 0.0) / max(abs(optimum), 1.0)


def gaps_to(optima: Floats | float, objectives: Floats, *, load_mode: bool) -> Floats:
    """`gap_to` for arrays."""
    return np.maximum(objectives - optima if load_mode else optima - objectives, 0.0) / np.maximum(np.abs(optima), 1.0)
