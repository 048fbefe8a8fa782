"""The units' efficiencies from each one's power and only their total flow.

    Q ≈ Σ q₀ · (1 + common(x, y) + own(x))      over the running units

q₀ is the flow that a unit's power takes on its starting curve, x is q₀ scaled to −1 … 1, and y the head likewise. Both
corrections are polynomials, so this is linear. A ridge penalty keeps each unit's own near 0 unless the records show
otherwise, and what is left of its prior variance says whether they tell the units apart.

Behind penstocks, q₀ and y are at the head that their loss leaves. That loss depends on the flows being fitted, so the
fit is repeated with the losses of the one before, beginning from none.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from core.files.records.records import Mask
from core.model.answer import Floats
from core.model.curves import HillChart, Points, net_head, read, read_efficiency
from core.model.measures import System
from core.model.plant import Unit
from core.model.wording import listing
from core.studies.fit.limits import Seen, avoided_flows, seen_limits
from core.studies.fit.regression import INDEPENDENT_STEPS, robust_fit, split
from core.studies.fit.results import Curves, Scatter, UnitFit
from core.studies.fit.units import FLOW_POINTS, check_efficiency, efficiency_of, flows_for, tabulated, water_power
from core.studies.screening import robust_spread

# Prior standard deviations of the coefficients, as shares of flow: by degree in x, then for y and y².
_COMMON = (1.0, 0.2, 0.1, 0.05, 0.02, 0.02, 0.01)
_OWN = (0.02, 0.02, 0.01, 0.005)
_HEAD_TERMS = 2
_TOLD_APART = 0.005
_LEAST_NOISE = 0.002
_WIDE_HEADS = 0.1
_HEAD_POINTS = 5
_MOST_PASSES = 5
_SETTLED = 1e-4
"""Of the head."""


class _Scales(NamedTuple):
    """What the records cover, beyond which a correction holds its end value."""

    lows: Floats
    tops: Floats
    heads: tuple[float, float]

    def terms(self, unit: int, flows: Floats, heads: Floats) -> Floats:
        """A row for each flow: the common terms, then every unit's own, which are 0 but for this one's."""
        least, (low, high) = float((self.lows / self.tops).min()), self.heads
        shares = np.clip(flows, self.lows[unit], self.tops[unit]) / self.tops[unit]
        x = (2 * shares - least - 1) / max(1 - least, 0.2)
        y = (2 * np.clip(heads, low, high) - low - high) / max(high - low, _WIDE_HEADS * high)
        own = np.zeros((len(flows), len(self.tops), len(_OWN)))
        own[:, unit] = legvander(x, len(_OWN) - 1)
        common = [legvander(x, len(_COMMON) - _HEAD_TERMS - 1), legvander(y, _HEAD_TERMS)[:, 1:]]
        return np.column_stack([*common, own.reshape(len(flows), -1)])


class _Regression(NamedTuple):
    """target ≈ design · β, at some heads. `reaching` and `starting` have a column a unit."""

    reaching: Floats
    starting: Floats
    scales: _Scales
    design: Floats
    target: Floats

    def terms(self, unit: int) -> Floats:
        return self.scales.terms(unit, self.starting[:, unit], self.reaching[:, unit])

    def flows(self, beta: Floats) -> Floats:
        return np.column_stack([own * (1 + self.terms(unit) @ beta) for unit, own in enumerate(self.starting.T)])


def _regression(bases: Sequence[Unit], system: System, powers: Floats, totals: Floats, reaching: Floats) -> _Regression:
    running, starting = powers > 0, np.zeros(powers.shape)
    for unit, (base, runs) in enumerate(zip(bases, running.T, strict=True)):
        starting[runs, unit] = flows_for(base, system, powers[runs, unit], reaching[runs, unit])
    lows = np.array([np.quantile(flows[flows > 0], 0.002) for flows in starting.T])
    scales = _Scales(lows, starting.max(axis=0), (float(reaching[running].min()), float(reaching[running].max())))
    shares = starting / totals[:, None]
    design = sum(
        shares[:, [unit]] * scales.terms(unit, starting[:, unit], reaching[:, unit]) for unit in range(len(bases))
    )
    assert isinstance(design, np.ndarray)
    return _Regression(reaching, starting, scales, design, 1 - shares.sum(axis=1))


def fit_together(
    bases: Sequence[Unit],
    system: System,
    powers: Floats,
    plant: Seen,
    reaching_at: Callable[[Floats], Floats],
    curves: Curves,
    *,
    keep_limits: bool,
) -> None:
    """`powers` has a column a unit, 0 where it is off. `plant` has their total flow.

    `reaching_at` gives the heads that reach the units from their flows, both in those columns.
    """
    running, heads, shares = powers > 0, plant.heads, powers / powers.sum(axis=1, keepdims=True)
    losses = heads[:, None] - reaching_at(shares * plant.flows[:, None])
    plant = plant._replace(reaching=heads - (shares * losses).sum(axis=1))
    typical = float(np.median(plant.powers / water_power(_IDEAL, system, plant.flows, plant.reaching)))
    check_efficiency("the plant", typical, behind_penstocks=plant.loses_head)
    reaching = np.broadcast_to(heads[:, None], powers.shape)
    for _ in range(_MOST_PASSES):
        # A wild reading must still leave a head to fit at. Its step is then an outlier.
        regression = _regression(bases, system, powers, plant.flows, np.maximum(reaching, heads[:, None] / 2))
        beta, covariance = _solved(regression.design, regression.target)
        flows = regression.flows(beta)
        reaching, before = reaching_at(flows), reaching
        if np.allclose(reaching, before, rtol=_SETTLED):
            break
    (reaching, _, scales, design, target), (earlier, later) = regression, split(len(heads))
    curves.errors.append(design[later] @ _solved(design[earlier], target[earlier])[0] - target[later])
    residuals = design @ beta - target
    noise = robust_spread(residuals)
    agreeing: Mask = np.abs(residuals) <= max(4 * noise, 0.02, float(np.median(np.abs(residuals))))

    levels = []
    for unit, (base, runs) in enumerate(zip(bases, running.T, strict=True)):
        seen = Seen(flows[:, unit], heads, reaching[:, unit], powers[:, unit], plant.spilling).at(runs)
        sound = seen.at(agreeing[runs]) if agreeing[runs].any() else seen
        changes = {} if keep_limits else seen_limits(sound, noise)
        efficiency = _efficiency(base, unit, scales, beta, heads, whole_range=keep_limits)
        curves.units[base.name] = fitted = base.replace(efficiency=efficiency, coverage=sound.coverage, **changes)
        figures = {"coverage": sound.coverage, "avoided": avoided_flows(sound.flows)}
        curves.fits.append(UnitFit.parse({"name": base.name, "steps": int(runs.sum()), "error": None} | figures))
        on_curve = efficiency_of(fitted, seen.flows, seen.reaching)
        # Each running unit is drawn with the whole step's error.
        curves.scatter[base.name] = Scatter(seen.flows, on_curve * (1 + residuals[runs]), on_curve, seen.reaching)
        levels.append(regression.terms(unit)[runs].mean(axis=0))
    contrasts = np.array(levels) - np.mean(levels, axis=0)
    doubts = np.sqrt(np.einsum("ij,jk,ik->i", contrasts, covariance, contrasts))
    if alike := [base.name for base, doubt in zip(bases, doubts, strict=True) if doubt > _TOLD_APART]:
        curves.findings.append(
            f"The records cannot tell {listing(alike)} apart from the other units: they ran too much in step, or too "
            "seldom. Their differences are assumed, and a review cannot say which of them is the better."
        )


_IDEAL = Unit(name="Ideal", max_flow=1.0, efficiency=1.0)


def _solved(design: Floats, target: Floats) -> tuple[Floats, Floats]:
    """The coefficients and their covariance."""
    priors = np.array([*_COMMON, *_OWN * ((design.shape[1] - len(_COMMON)) // len(_OWN))])
    noise = max(robust_spread(design @ np.linalg.lstsq(design, target)[0] - target), _LEAST_NOISE)
    noise *= np.sqrt(max(len(target) / INDEPENDENT_STEPS, 1))
    penalty = np.diag(noise / priors)
    return robust_fit(design, target, penalty=penalty), noise**2 * np.linalg.inv(design.T @ design + penalty**2)


def _efficiency(
    base: Unit, unit: int, scales: _Scales, beta: Floats, gross: Floats, *, whole_range: bool
) -> dict[str, Any]:
    """Where the starting curve gives a power from q₀, the new one gives it from q₀ · (1 + correction)."""
    flows, heads = (
        np.linspace(scales.lows[unit], scales.tops[unit], FLOW_POINTS),
        np.linspace(*scales.heads, _HEAD_POINTS),
    )
    loss = base.head_loss * flows.mean() ** 2
    nets = net_head(heads, base.head_loss, flows.mean()) if np.ptp(heads) > 0.01 * heads[-1] else heads[[2]] - loss
    if whole_range:
        tables = base.efficiency.by_head if isinstance(base.efficiency, HillChart) else [base.efficiency]
        listed = [flow for table in tables if isinstance(table, Points) for flow, _ in table.points]
        top = float(read(base.max_flow, np.linspace(gross.min(), gross.max(), _HEAD_POINTS)).max())
        others = (
            np.unique(listed)[:: len(set(listed)) // 100 + 1] if listed else np.linspace(top / 100, top, FLOW_POINTS)
        )
        flows = np.union1d(flows, others)
        if isinstance(base.efficiency, HillChart):
            nets = np.union1d(nets, [row.head for row in base.efficiency.by_head][:: len(tables) // 20 + 1])
    rows = []
    for net in nets:
        factors = 1 + scales.terms(unit, flows, np.full(len(flows), net + loss)) @ beta
        rows.append((net, flows * factors, read_efficiency(base.efficiency, flows, np.full(len(flows), net)) / factors))
    return tabulated(rows)
