"""One correction to a plant's efficiency, from only its power and release.

    P ≈ P₀ + g · ∂P₀/∂g       g is added to every unit's efficiency, and P₀ is the optimum for each step's flow and head

The records do not say how the units shared the flow, so they are taken to have shared it at best.
"""

import numpy as np

from core.exact.solver import ExactSolver
from core.model.adjustments import Adjustment, adjusted
from core.model.answer import Floats
from core.model.conditions import Operation
from core.model.curves import raised, read
from core.model.errors import InputError
from core.model.plant import Plant
from core.model.progress import Progress
from core.physics.rule_table import rules_of
from core.studies.fit.limits import Seen
from core.studies.fit.regression import LEAST_STEPS, robust_fit, split, thinned
from core.studies.fit.results import Curves, Scatter, UnitFit

_MOST_STEPS = 1_500
_MOST_STEPS_BEHIND_PENSTOCKS = 300
"""Each is solved four times, and takes far longer there."""
_NUDGE = -0.5
"""In points of efficiency: down, since any plant has room for that."""
_MOST_GAIN = 25.0
_PASSES = 2


def fit_correction(plant: Plant, seen: Seen, curves: Curves, progress: Progress) -> None:
    most = _MOST_STEPS_BEHIND_PENSTOCKS if plant.shares_head else _MOST_STEPS
    seen, gain = seen.at(thinned(np.arange(len(seen.flows)), most)), 0.0
    for _ in range(_PASSES):
        (powers, flows), (nudged, _) = (_optima(plant, each, seen, progress) for each in (gain, gain + _NUDGE))
        if progress.cancelled:
            return
        usable = (powers > 0) & (nudged > 0)
        if usable.sum() < LEAST_STEPS:
            raise InputError(f"{plant.name} cannot generate at the records' releases and pools. Is it their plant?")
        slopes = ((nudged - powers) / _NUDGE / seen.powers)[usable, None]
        misses, (earlier, later) = (1 - powers / seen.powers)[usable], split(int(usable.sum()))
        errors = slopes[later] @ robust_fit(slopes[earlier], misses[earlier]) - misses[later]
        change = float(robust_fit(slopes, misses)[0])
        gain = round(gain + change, 2)
        if abs(gain) > _MOST_GAIN:
            raise InputError(
                f"The records' power is {abs(gain):,.0f} points of efficiency from that of {plant.name}. "
                "Check that this is their plant, and their units of measure."
            )
    _with_gain(plant, gain)
    seen, flows = seen.at(usable), flows[usable]
    for base, own in zip(plant.units, flows.T, strict=True):
        coverage = seen._replace(flows=own).at(own > 0).coverage if own.any() else None
        curves.units[base.name] = base.replace(efficiency=raised(base.efficiency, gain / 100), coverage=coverage)
        if coverage:
            curves.fits.append(UnitFit(name=base.name, steps=int((own > 0).sum()), error=None, coverage=coverage))
    curves.errors.append(errors)
    curves.scatter[""] = Scatter(
        seen.flows, seen.powers, seen.powers * (1 - misses + slopes[:, 0] * change), seen.heads
    )
    curves.findings.append(
        f"Every unit's efficiency is changed by {gain:+.2f} points. The records cannot tell the units apart, and are "
        "taken to have been dispatched at best, so whatever the dispatch lost is in that figure."
    )


def _with_gain(plant: Plant, gain: float) -> Plant:
    try:
        return adjusted(plant, (Adjustment(efficiency_gain=gain),))
    except InputError:
        raise InputError(
            f"The records' power would need {gain:+.1f} points of efficiency, which {plant.name} cannot have. "
            "Check that this is their plant, and their units of measure."
        ) from None


def _optima(plant: Plant, gain: float, seen: Seen, progress: Progress) -> tuple[Floats, Floats]:
    """Net MW, 0 without a dispatch, and the units' flows."""
    solver = ExactSolver(_with_gain(plant, gain), rules_of(Operation(plant=plant)), load_mode=False, seconds=1.0)
    powers, flows = np.zeros(len(seen.flows)), np.zeros((len(seen.flows), len(plant.units)))
    # Spill raises the tailwater too, so each pool is the one that gives the recorded head without it.
    for step, (pool, flow) in enumerate(zip(seen.heads + read(plant.tailwater, seen.flows), seen.flows, strict=True)):
        if not progress.cancelled and (optimum := solver.solve(pool, flow)).dispatch is not None:
            powers[step], flows[step] = optimum.net_mw, optimum.dispatch.flows
    return powers, flows
