"""What goes into an equal incremental rate dispatch, and what comes out."""

from typing import NamedTuple

from core.evolution.merit_order import MeritOrder, mode_of
from core.jit.compiled import inlined, spliced
from core.model.answer import Floats, Ints
from core.physics.rules import QUANTITIES, Rules

BROKEN = -1e50
"""Where levels break a rule, their value is this times the violation, and so below that of any lawful ones."""

NO_UNIT = -1


class Goal(NamedTuple):
    rules: Rules
    load_mode: bool
    target: float
    """The release, or the units' generation: the load and what condensers draw."""


class Candidate(NamedTuple):
    """One dispatch being worked on. `levels` goes in, and `flows` comes out."""

    levels: Ints
    flows: Floats
    stepping: Ints
    """Scratch, by unit: the mode whose steps it takes, or -1 if its flow is fixed."""
    sums: Floats
    """Scratch: the sum of each quantity's constants."""
    evaluations: Ints
    """One number: how often water has been allocated."""


class Allocation(NamedTuple):
    is_lawful: bool
    value: float
    """P, or in load mode minus the release."""
    envelope_value: float
    """The value if the marginal unit's curve were as high as its step: the most that fixing a unit could give."""
    water_price: float
    """λ; 0 if no unit is marginal."""
    marginal_unit: int
    step_start: float
    step_end: float
    """The flows between which the marginal unit stopped."""


@inlined
def excess(value: float, limit: float) -> float:
    """How far a value is above a limit, as a share of their sizes; 0 if it is not."""
    return (value - limit) / (abs(value) + abs(limit)) if value - limit > 1e-10 * abs(limit) else 0.0


@spliced
def sum_constants(order: MeritOrder, candidate: Candidate) -> None:
    for quantity in range(QUANTITIES):
        candidate.sums[quantity] = 0.0
    for unit in range(len(candidate.levels)):
        mode = order.modes[mode_of(order, unit, candidate.levels[unit])]
        for quantity in range(QUANTITIES):
            candidate.sums[quantity] += mode.constant[quantity]


@spliced
def conclude(
    goal: Goal, water: float, power: float, violation: float, price: float, margin: tuple[int, float, float, float]
) -> Allocation:
    """`margin` holds the marginal unit, the ends of its step, and how far its curve is below that step."""
    marginal, start, end, below_envelope = margin
    if goal.load_mode:
        violation += excess(power, goal.target) + excess(goal.target, power)
    if violation > 0:
        return Allocation(False, BROKEN * (1e-9 + violation), BROKEN, 0.0, NO_UNIT, 0.0, 0.0)
    if goal.load_mode:
        release = max(water, goal.rules.min_release)
        # Dividing by the price turns power into water.
        value, on_envelope = -release, -release + below_envelope / (price + 1e-300)
    else:
        value, on_envelope = power, power + below_envelope
    return Allocation(True, value, on_envelope, price, marginal, start, end)
