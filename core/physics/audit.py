"""Which rules a dispatch breaks. Every answer passes here before it is shown, and so do typed setpoints."""

from collections.abc import Iterator
from itertools import pairwise

from core.model.conditions import Reserves
from core.model.measures import POWER, Measure, measures
from core.physics.outcome import Outcome
from core.physics.rules import AVAILABLE, MUST_RUN
from core.physics.tables import HIGH_FLOW, HIGHEST, LOW_FLOW, LOWEST

TOLERANCE = 1e-8
"""The share of a flow or power by which rounding may pass a limit."""


def broken_rules(
    outcome: Outcome, load: float | None = None, flow: Measure | None = None, leeway: float = 0.0
) -> list[str]:
    """A sentence for each broken rule, with flows shown in `flow`. Give `load` in load mode.

    `leeway` is how far the flows' sum may be from what was meant, as when they were typed to a few digits.
    """
    flow = flow or measures(outcome.operation.plant.system).flow
    if not outcome.head > 0:
        return ["This release raises the tailwater to the pool and leaves no head."]
    share = TOLERANCE + (leeway / outcome.flows.sum() if leeway else 0.0)
    return [
        *_unit_faults(outcome, flow),
        *_water_faults(outcome, flow, share),
        *(() if load is None else _load_faults(outcome, load, flow, share)),
        *_reserve_faults(outcome, share),
        *_order_faults(outcome),
    ]


def _unit_faults(outcome: Outcome, flow: Measure) -> Iterator[str]:
    for unit, name in enumerate(outcome.operation.plant.unit_names):
        setpoint, state = outcome.flows[unit], outcome.rules.states[unit]
        if setpoint == 0:
            if state == MUST_RUN:
                yield f"{name} must run, but is off."
            continue
        band, slack = outcome.nearest_band(unit), TOLERANCE * abs(setpoint)
        lowest, highest = outcome.tables.units[unit, [LOWEST, HIGHEST]]
        if state not in (AVAILABLE, MUST_RUN):
            yield f"{name} cannot generate: its state is {outcome.operation.state_of(name).label.lower()}."
        elif band is None:
            yield f"{name} cannot run at this head."
        elif not setpoint >= lowest - slack:
            yield f"{name} is below its minimum of {flow.text(lowest)}."
        elif setpoint > highest + slack:
            yield f"{name} is above its maximum of {flow.text(highest)}."
        elif not band[LOW_FLOW] - slack <= setpoint <= band[HIGH_FLOW] + slack:
            edge = min(max(setpoint, band[LOW_FLOW]), band[HIGH_FLOW])
            yield f"{name} is in a rough zone; the nearest allowed flow is {flow.text(edge)}."


def _water_faults(outcome: Outcome, flow: Measure, share: float) -> Iterator[str]:
    slack, most = share * outcome.release, outcome.rules.outlet_max
    if outcome.outlet < -slack:
        yield f"Units and leakage take {flow.text(-outcome.outlet)} more than the release."
    elif outcome.outlet > most + slack:
        yield f"The outlet would pass {flow.text(outcome.outlet)}, above its capacity of {flow.text(most)}."


def _load_faults(outcome: Outcome, load: float, flow: Measure, share: float) -> Iterator[str]:
    slack, least = share * outcome.release, outcome.rules.min_release
    if not abs(outcome.net_mw - load) <= share * max(load, 1):
        side = "above" if outcome.net_mw > load else "below"
        yield f"Net generation is {POWER.text(abs(outcome.net_mw - load))} {side} the load."
    if outcome.release < least - slack:
        yield f"The release is below the minimum of {flow.text(least)}."
    elif outcome.outlet > slack and outcome.release > least + slack:
        yield "The outlet is open although the minimum release is met without it."


def _reserve_faults(outcome: Outcome, share: float) -> Iterator[str]:
    slack = share * max(abs(outcome.net_mw), 1)
    for kind, held in outcome.reserves().items():
        required = getattr(outcome.operation.reserves, kind)
        if required > 0 and held < required - slack:
            title = Reserves.model_fields[kind].title
            yield f"{title} is {POWER.text(max(held, 0))}, short of the required {POWER.text(required)}."


def _order_faults(outcome: Outcome) -> Iterator[str]:
    names = outcome.operation.plant.unit_names
    for earlier, later in pairwise(outcome.rules.order):
        if outcome.flows[later] > 0 and outcome.flows[earlier] == 0:
            yield f"{names[later]} runs while {names[earlier]}, before it in the preferred order, is off."
