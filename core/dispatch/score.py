"""Someone's own setpoints, and the habit of sharing flow equally, scored against the optimum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.dispatch.solve import optimum_of
from core.model.answer import Dispatch, Floats
from core.model.conditions import Conditions
from core.model.measures import POWER, Measure
from core.model.result import Result
from core.physics.arrays import plant_arrays
from core.physics.audit import broken_rules
from core.physics.equations import flow_limits, unit_power
from core.physics.outcome import Outcome, head_at, losses_of, outcome_of
from core.physics.tables import HIGH_FLOW, HIGHEST, LOW_FLOW, LOWEST, tabulate

_SETTLING_ROUNDS = 60
_HALVINGS = 50


@dataclass(frozen=True)
class Score:
    outcome: Outcome
    faults: list[str]
    optimum: Result
    """For the same release; in load mode, for the power that these setpoints really give."""
    loss: float | None
    """MW lost in release mode, flow wasted in load mode. Negative if breaking rules beats the optimum."""


def score_flows(conditions: Conditions, flows: Sequence[float], shown: Measure) -> Score:
    """Flows typed to the digits of `shown`. Rounding to those digits breaks no rule."""
    return _score(conditions, np.array(flows, float), shown, rounding=shown.stored(0.5 * 10.0**-shown.digits))


def _score(conditions: Conditions, flows: Floats, shown: Measure, rounding: float) -> Score:
    """`rounding` is how far each flow may be from what was meant."""
    outcome = _snapped(conditions, flows, rounding)
    # Twice, since power can rise faster than in proportion to flow.
    leeway = 2 * rounding * np.count_nonzero(flows)
    faults = broken_rules(outcome, conditions.load, shown, leeway=leeway)
    if not conditions.load_mode:
        optimum = optimum_of(conditions)
        return Score(outcome, faults, optimum, None if optimum.net_mw is None else optimum.net_mw - outcome.net_mw)
    optimum = optimum_of(conditions.replace(load=max(outcome.net_mw, 0.0)))
    return Score(outcome, faults, optimum, None if optimum.release is None else outcome.release - optimum.release)


def _snapped(conditions: Conditions, flows: Floats, rounding: float) -> Outcome:
    """With each flow that is outside a band by no more than its rounding moved to the band's edge."""
    # Behind a penstock, an edge that is set in MW moves with the neighbours' rounding, and again as they are moved.
    reach = rounding * (2 if conditions.plant.shares_head else 1)
    outcome = _passing(conditions, flows)
    for _ in range(_SETTLING_ROUNDS):
        snapped, losses = flows.copy(), outcome.loading.losses
        for unit in np.flatnonzero(flows).tolist():
            if (band := outcome.nearest_band(unit)) is not None:
                allowed = np.clip(flows[unit], band[LOW_FLOW], band[HIGH_FLOW])
                snapped[unit] = allowed if abs(allowed - flows[unit]) <= reach else flows[unit]
        outcome = _passing(conditions, snapped)
        if _settled(outcome.loading.losses, losses):
            break
    return outcome


def _settled(now: Floats | float, before: Floats | float, share: float = 1e-10) -> bool:
    return bool(np.all(np.abs(now - before) <= share * now))


def score_powers(conditions: Conditions, powers: Sequence[float], shown: Measure) -> Score:
    flows = _flows_for(conditions, powers)
    # The last digit of MW, as flow, is the rounding to forgive.
    flow_per_mw = max((flow / power for flow, power in zip(flows, powers, strict=True) if power > 0), default=0.0)
    return _score(conditions, flows, shown, rounding=flow_per_mw * 10.0**-POWER.digits)


def _flows_for(conditions: Conditions, powers: Sequence[float]) -> Floats:
    """Setpoints in MW, turned into the flows that give them at the head and the losses which result."""
    release, losses = conditions.release or 0.0, np.zeros(len(powers))
    for _ in range(_SETTLING_ROUNDS):
        head = head_at(conditions, release)
        flows = np.array([_flow_for(conditions, unit, power, head, losses[unit]) for unit, power in enumerate(powers)])
        outcome = _passing(conditions, flows)
        if _settled(outcome.release, release) and _settled(outcome.loading.losses, losses):
            break
        release, losses = outcome.release, outcome.loading.losses
    return flows


def own_release(conditions: Conditions, setpoints: Sequence[float], *, in_mw: bool) -> float:
    """What the setpoints and their leakage add up to with the outlet shut."""
    # Under a load, the release follows from the flows.
    free = conditions.replace(release=None, load=0.0, min_release=0.0)
    return _passing(free, _flows_for(free, setpoints) if in_mw else np.array(setpoints, float)).release


def equal_shares(conditions: Conditions, optimum: Result, shown: Measure) -> Score:
    """The optimum's running units, each given the same flow as far as its limits allow."""
    assert optimum.units is not None and optimum.head is not None
    plant, best = plant_arrays(conditions.adjusted_plant), np.array([unit.flow for unit in optimum.units])
    losses = losses_of(plant, best)
    # Limits in MW depend on the penstocks' losses, and those on the shares.
    for _ in range(_SETTLING_ROUNDS):
        flows = _equal_flows(conditions, best, tabulate(plant, optimum.head, losses).units)
        losses, before = losses_of(plant, flows), losses
        if _settled(losses, before, 1e-6):
            break
    return score_flows(conditions, flows.tolist(), shown)


def _equal_flows(conditions: Conditions, best: Floats, limits: Floats) -> Floats:
    """By bisection, the least common flow that passes as much as `best` does, or meets the load."""

    def shared(level: float) -> Floats:
        return np.where(best > 0, np.clip(level, limits[:, LOWEST], limits[:, HIGHEST]), 0.0)

    def enough(level: float) -> bool:
        if conditions.load is None:
            return bool(shared(level).sum() >= best.sum())
        return _passing(conditions, shared(level)).net_mw >= conditions.load

    low, high = 0.0, float(limits[:, HIGHEST].max())
    for _ in range(_HALVINGS):
        low, high = (low, (low + high) / 2) if enough((low + high) / 2) else ((low + high) / 2, high)
    return shared(high)


def _passing(conditions: Conditions, flows: Floats) -> Outcome:
    """Flows with their release: the given one, or in load mode what they and their leakage add up to."""
    if conditions.release is not None:
        return outcome_of(conditions, Dispatch(flows, conditions.release))
    release = float(flows.sum())
    for _ in range(_SETTLING_ROUNDS):
        outcome = outcome_of(conditions, Dispatch(flows, release))
        release = max(float(flows.sum() + outcome.leaks.sum()), conditions.min_release)
        if abs(release - outcome.release) <= 1e-12 * release:
            break
    return outcome


def _flow_for(conditions: Conditions, unit: int, power: float, head: float, loss: float) -> float:
    """The least flow that gives a power, looking past the unit's limits so that the audit can name them."""
    from scipy.optimize import brentq  # Slow to load, and the page opens without it.

    plant = plant_arrays(conditions.adjusted_plant)
    if power <= 0 or head <= 0:
        return 0.0
    samples = np.linspace(0, 2 * flow_limits(plant, unit, head)[1], 33)
    reached = [unit_power(plant, unit, flow, head - loss) >= power for flow in samples]
    if not any(reached):
        return float(samples[-1])
    low, high = samples[reached.index(True) - 1], samples[reached.index(True)]
    return float(brentq(lambda flow: unit_power(plant, unit, flow, head - loss) - power, low, high))
