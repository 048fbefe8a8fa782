"""One unit's efficiency from its own flow and power.

    η = p / (C · q · h) ≈ s(x) + Σ β · x^i · y^j        x and y are flow and net head, each scaled to −1 … 1

s is points joined by lines, with a penalty λ on the squares of their kth differences: a P-spline.
A large λ makes it a polynomial of degree k − 1. Schwarz's criterion (BIC) chooses λ, k and the terms in head.

A flow that reads high makes η read low, which would tilt the curve at its ends. So after the first pass x is halfway
between the metered flow and the one that the power implies (Deming regression, with both meters equally noisy).
"""

from typing import NamedTuple

import numpy as np

from core.files.records.records import Mask
from core.model.answer import Floats
from core.model.curves import net_head
from core.model.measures import System
from core.model.plant import Unit
from core.studies.fit.limits import Seen, avoided_flows, seen_limits
from core.studies.fit.regression import INDEPENDENT_STEPS, LEAST_STEPS, robust_fit, split
from core.studies.fit.results import Curves, Error, Scatter, UnitFit
from core.studies.fit.units import FLOW_POINTS, check_efficiency, efficiency_of, tabulated, water_power
from core.studies.screening import robust_spread

_MOST_ORDER = 4
_PENALTIES = np.logspace(4, -5, 10)
"""λ for each step fitted, stiffest first."""
_RIDGE = 1e-6
_STRAYS, _NEAR = 0.005, 0.05
"""So many of the flows at each end count only if they are this near the rest."""
_FLOW_APART = 0.07
"""Of the highest flow. Flows nearer than this may differ by noise alone, and so support no further term."""
_HEAD_TERMS = (((0, 1), 0.02), ((1, 1), 0.1), ((0, 2), 0.1), ((2, 1), 0.2))
"""Each with the least range of head, as a share of it, that can show it."""
_HEAD_POINTS = 5
_STEPS_A_TERM = 5
_LEAST_OUTLIER = 0.02
_PASSES = 3

Terms = list[tuple[int, int]]


class Surface(NamedTuple):
    flows: tuple[float, float]
    heads: tuple[float, float]
    terms: Terms
    beta: Floats

    def design(self, flows: Floats, heads: Floats) -> Floats:
        x, y = (
            (2 * each - low - high) / (high - low or 1) for each, (low, high) in ((flows, self[0]), (heads, self[1]))
        )
        x, y = np.clip(x, -1, 1), np.clip(y, -1, 1)
        hats = np.maximum(1 - np.abs((x[:, None] + 1) / 2 * (FLOW_POINTS - 1) - np.arange(FLOW_POINTS)), 0)
        return np.column_stack([hats, *(x**i * y**j for i, j in self.terms)])

    def at(self, flows: Floats, heads: Floats) -> Floats:
        return self.design(flows, heads) @ self.beta


def fit_unit(base: Unit, system: System, seen: Seen, curves: Curves) -> None:
    """Add to `curves` this unit with the efficiency and limits that its records show."""
    efficiencies, error = seen.powers / water_power(base, system, seen.flows, seen.reaching), None
    check_efficiency(base.name, float(np.median(efficiencies)), behind_penstocks=seen.loses_head)
    if len(efficiencies) >= LEAST_STEPS:
        earlier, later = split(len(efficiencies))
        trial, _ = _fitted(base, seen.at(earlier), efficiencies[earlier])
        curves.errors.append(efficiency_of(trial, seen.flows[later], seen.reaching[later]) / efficiencies[later] - 1)
        error = Error.of(curves.errors[-1])
    unit, agreeing = _fitted(base, seen, efficiencies)
    assert unit.coverage is not None
    curves.units[unit.name], avoided = unit, avoided_flows(seen.flows[agreeing])
    curves.fits.append(
        UnitFit(name=unit.name, steps=len(efficiencies), error=error, coverage=unit.coverage, avoided=avoided)
    )
    curves.scatter[unit.name] = Scatter(
        seen.flows, efficiencies, efficiency_of(unit, seen.flows, seen.reaching), seen.reaching
    )


def _fitted(base: Unit, seen: Seen, efficiencies: Floats) -> tuple[Unit, Mask]:
    """The unit, and which steps agree with its curve."""
    flows, heads = seen.flows, net_head(seen.reaching, base.head_loss, seen.flows)
    low, high = np.quantile(flows, [_STRAYS, 1 - _STRAYS], method="nearest")
    agreeing = usual = (flows >= low * (1 - _NEAR)) & (flows <= high * (1 + _NEAR))
    for _ in range(_PASSES):
        surface = _surface(flows[agreeing], heads[agreeing], efficiencies[agreeing])
        residuals = efficiencies - surface.at(flows, heads)
        noise = robust_spread(residuals[agreeing])
        agreeing = usual & (np.abs(residuals) <= max(4 * noise, _LEAST_OUTLIER, np.median(np.abs(residuals[usual]))))
        flows = seen.flows * (1 + np.clip(residuals / efficiencies, -3 * noise, 3 * noise) / 2)
    grid = np.linspace(*surface.flows, FLOW_POINTS)
    head_degree = max((j for _, j in surface.terms), default=0)
    rows = np.linspace(*surface.heads, _HEAD_POINTS if head_degree > 1 else head_degree + 1)
    efficiency = tabulated([(head, grid, surface.at(grid, np.full(FLOW_POINTS, head))) for head in rows])
    seen = seen.at(agreeing)
    return base.replace(efficiency=efficiency, coverage=seen.coverage, **seen_limits(seen, noise)), agreeing


def _surface(flows: Floats, heads: Floats, efficiencies: Floats) -> Surface:
    distinct, steps = _distinct_flows(flows), len(flows)
    terms = [term for term, least in _HEAD_TERMS if np.ptp(heads) >= least * heads.max() and term[0] < distinct]
    spans = [(float(each.min()), float(each.max())) for each in (flows, heads)]
    surface = Surface(spans[0], spans[1], terms, np.zeros(0))
    design, count = surface.design(flows, heads), min(steps, INDEPENDENT_STEPS)
    squares, products = design.T @ design, design.T @ efficiencies

    def criterion(penalty: Floats) -> float:
        width = penalty.shape[1]
        inverse = np.linalg.inv(squares[:width, :width] + penalty.T @ penalty + _RIDGE * np.eye(width))
        freedom = np.trace(inverse @ squares[:width, :width])
        if round(freedom) > max(steps // _STEPS_A_TERM, 1):
            return np.inf
        error = np.abs(design[:, :width] @ (inverse @ products[:width]) - efficiencies).mean()
        return float(2 * count * np.log(max(error, 1e-6)) + freedom * np.log(count))

    penalties = (
        np.sqrt(weight * steps) * np.diff(np.eye(FLOW_POINTS, FLOW_POINTS + more), order, axis=0)
        for order in range(1, min(distinct, _MOST_ORDER) + 1)
        for weight in (_PENALTIES if distinct > order + 1 > 2 else _PENALTIES[:1])
        for more in range(len(terms) + 1)
    )
    penalty = min(penalties, key=criterion)
    beta = robust_fit(design[:, : penalty.shape[1]], efficiencies, penalty=penalty)
    return surface._replace(terms=terms[: len(beta) - FLOW_POINTS], beta=beta)


def _distinct_flows(flows: Floats) -> int:
    """How many flows, well apart, the unit ran at."""
    ordered, count, place = np.sort(flows), 0, 0
    while place < len(ordered):
        count, place = count + 1, int(np.searchsorted(ordered, ordered[place] + _FLOW_APART * ordered[-1], "right"))
    return count
