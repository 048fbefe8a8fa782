"""Penalties for what repair leaves: rough zones, the rules' limits and order, and units that should run but cannot."""

from core.evolution.members import PENALTY
from core.evolution.problem import Instance
from core.evolution.scratch import POWER, SUMS, Scratch
from core.jit.compiled import spliced
from core.jit.vectors import vectorised
from core.model.answer import Floats, Ints
from core.physics.rules import MUST_RUN, QUANTITIES, Rules, left_side, order_breaks, unit_quantities
from core.physics.tables import HIGH_FLOW, HIGH_POWER, LOW_FLOW, LOW_POWER


@spliced
def penalise(instance: Instance, scratch: Scratch, members: Floats, count: int, alike: bool) -> None:
    """Set the penalty of members that are repaired, from their bands and powers in `scratch`."""
    penalise_zones(instance.first_band, scratch.bands, instance.flow_scale, members, count, alike)
    if instance.has_rules:
        penalise_rules(instance.rules, instance.first_band, scratch, members, count)


@vectorised
def penalise_zones(
    first_band: Ints, bands: Floats, flow_scale: float, members: Floats, count: int, alike: bool
) -> None:
    """Set the penalty to the triangular one: each flow's distance from the nearer edge of its rough zone.

    If all members' bands are `alike`, only the first one's are read, which is faster.
    """
    weight = 1 / flow_scale
    for member in range(count):
        members[PENALTY, member] = 0.0
    for unit in range(len(first_band) - 1):
        for band in range(first_band[unit], first_band[unit + 1] - 1):
            for member in range(count):
                own = 0 if alike else member
                past = members[unit, member] - bands[band, HIGH_FLOW, own]
                short = bands[band + 1, LOW_FLOW, own] - members[unit, member]
                depth = past if past < short else short
                members[PENALTY, member] += weight * depth if depth > 0 else 0.0


def has_rules(rules: Rules) -> bool:
    """Whether `penalise_rules` can ever add anything."""
    return bool(len(rules.limits) or len(rules.order) > 1 or MUST_RUN in rules.states)


@vectorised
def penalise_rules(rules: Rules, first_band: Ints, scratch: Scratch, members: Floats, count: int) -> None:
    """Add 1 for each unit that is on or off against the rules, and each limit's shortfall as a share of it."""
    bands = scratch.bands
    for member in range(count):
        sums, violation = scratch.totals[SUMS:, member], float(order_breaks(rules.order, members[:, member]))
        for quantity in range(QUANTITIES):
            sums[quantity] = 0.0
        for unit in range(len(rules.states)):
            flow, power = members[unit, member], scratch.units[POWER, unit, member]
            # A flow in a rough zone counts in the band below it.
            bottom = top = capability = 0.0
            for band in range(first_band[unit], first_band[unit + 1]):
                reached = flow >= bands[band, LOW_FLOW, member]
                lowest, highest = bands[band, LOW_POWER, member], bands[band, HIGH_POWER, member]
                bottom, top = lowest if reached else bottom, highest if reached else top
                capability = highest if highest > capability else capability
            quantities = unit_quantities(rules, unit, flow > 0, power, (bottom, top), capability)
            for quantity in range(QUANTITIES):
                sums[quantity] += quantities[quantity]
            violation += (flow == 0) & (rules.states[unit] == MUST_RUN)
        for limit in rules.limits:
            shortfall = limit.required - left_side(limit, sums)
            violation += shortfall / (abs(limit.required) or 1.0) if shortfall > 0 else 0.0
        members[PENALTY, member] += violation
