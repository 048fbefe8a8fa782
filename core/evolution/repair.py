"""Repair: make flows off or within limits, and make them add up. It knows limits, and nothing of efficiency.

Each step runs unit by unit over all members at once. Only the rare change of running units goes member by member.
"""

import math

from core.compiled import inlined
from core.evolution.members import clamp
from core.evolution.problem import CEILING, FLOOR, HIGH, LEAK, LOW, TAKEN, WANTED, WATER, Scratch
from core.evolution.vectors import vectorised
from core.model.answer import Floats, Ints
from core.physics.rules import AVAILABLE, MUST_RUN, Rules
from core.physics.tables import HIGH_FLOW, LOW_FLOW

OFF_BELOW = 0.9
"""A unit whose gene is under this share of its lowest flow is off."""

ROUNDING = 1e-12
"""The share by which a sum of flows may miss its mark."""

# Rows of `Scratch.totals`. The ledge is the floor, but with units that are at their highest flow left there.
_RISE, _FALL, _LEDGE = range(WATER + 1, WATER + 4)


@vectorised
def switch_units(rules: Rules, first_band: Ints, scratch: Scratch, points: Floats, count: int) -> None:
    """Read from the genes which units run. A unit is off if one before it in the preferred order is."""
    wanted, bands = scratch.units[WANTED], scratch.bands
    for unit in range(len(wanted)):
        lowest = bands[first_band[unit], LOW_FLOW]
        state = rules.states[unit]
        off_below = OFF_BELOW if state == AVAILABLE else 0.0 if state == MUST_RUN else math.inf
        for member in range(count):
            gene, least = points[unit, member], lowest[member]
            flow = gene if gene > least else least
            wanted[unit, member] = flow if gene >= off_below * least else 0.0
    for place in range(1, len(rules.order)):
        earlier, later = wanted[rules.order[place - 1]], wanted[rules.order[place]]
        for member in range(count):
            later[member] *= earlier[member] > 0


@vectorised
def confine(first_band: Ints, scratch: Scratch, count: int) -> None:
    """Set the range that each unit may move in: its limits, or with `to_edge` the nearest band."""
    units, bands = scratch.units, scratch.bands
    for unit in range(units.shape[1]):
        first, last = first_band[unit], first_band[unit + 1] - 1
        for member in range(count):
            units[LOW, unit, member] = bands[first, LOW_FLOW, member]
            units[HIGH, unit, member] = bands[last, HIGH_FLOW, member]
        for band in range(first, last if scratch.to_edge else first):
            for member in range(count):
                below, above = bands[band, HIGH_FLOW, member], bands[band + 1, LOW_FLOW, member]
                low, high = units[LOW, unit, member], units[HIGH, unit, member]
                gap, past = below < above, 2 * units[WANTED, unit, member] > below + above
                units[LOW, unit, member] = above if gap & past else low
                units[HIGH, unit, member] = below if gap & (not past) & (below < high) else high


@vectorised
def tally(units: Floats, totals: Floats, flows: Floats, count: int) -> None:
    """Set each flow as near as its range allows to what is wanted, and add up TAKEN, FLOOR and CEILING."""
    for member in range(count):
        totals[TAKEN, member] = totals[FLOOR, member] = totals[CEILING, member] = totals[_LEDGE, member] = 0.0
    for unit in range(units.shape[1]):
        for member in range(count):
            wanted, leak = units[WANTED, unit, member], units[LEAK, unit, member]
            low, high = units[LOW, unit, member], units[HIGH, unit, member]
            flow, runs = clamp(wanted, low, high), (wanted > 0) & (high > 0)
            flows[unit, member] = flow if runs else 0.0
            totals[TAKEN, member] += flow if runs else leak
            totals[FLOOR, member] += low if runs else leak
            totals[CEILING, member] += high if runs else leak
            totals[_LEDGE, member] += (high if flow == high else low) if runs else leak


@inlined
def _may_switch(order: Ints, units: Floats, member: int, unit: int, start: bool) -> bool:
    """In the preferred order, only the first idle unit may start and only the last running one may stop."""
    for place in range(1, len(order)):
        earlier, later = order[place - 1], order[place]
        if unit == (later if start else earlier):
            return (units[WANTED, earlier if start else later, member] > 0) == start
    return True


@vectorised
def recommit(
    rules: Rules, scratch: Scratch, points: Floats, member: int, least: float, most: float, leaks: bool
) -> bool:
    """Stop units until those left can take as little as `most`, then start units until they can take `least`.

    Units with the lowest genes for their size stop first, and those with the highest start first. Without `leaks`,
    only the change in turbine flow is counted. Returns whether any unit changed, after which `tally` is due.
    """
    units, changed = scratch.units, False
    floor, ceiling = scratch.totals[FLOOR, member], scratch.totals[CEILING, member]
    while True:
        start = floor <= most
        if start & (ceiling >= least):
            return changed
        chosen, keenest, sign = -1, -math.inf, 1.0 if start else -1.0
        for unit in range(units.shape[1]):
            high, added = units[HIGH, unit, member], units[LOW, unit, member] - leaks * units[LEAK, unit, member]
            keenness = sign * points[unit, member] / (high + 1e-300)
            free = (rules.states[unit] == AVAILABLE) & (high > 0) & ((units[WANTED, unit, member] == 0) == start)
            # A start must fit and a stop must save water, so this loop cannot go round for ever.
            helps = floor + added <= most if start else added > 0
            if free & helps & (keenness > keenest) and _may_switch(rules.order, units, member, unit, start):
                chosen, keenest = unit, keenness
        if chosen < 0:
            return changed
        low, leak = units[LOW, chosen, member], leaks * units[LEAK, chosen, member]
        floor += sign * (low - leak)
        ceiling += sign * (units[HIGH, chosen, member] - leak)
        units[WANTED, chosen, member], changed = low * start, True


@vectorised
def share_out(units: Floats, totals: Floats, flows: Floats, count: int) -> None:
    """Bring TAKEN as near as it can come to WATER. Running units move by the same share of their room.

    Units at their highest flow stay there if the others can give up enough, so that a search can rest on a limit.
    """
    for member in range(count):
        taken, floor, ceiling = totals[TAKEN, member], totals[FLOOR, member], totals[CEILING, member]
        water, ledge = clamp(totals[WATER, member], floor, ceiling), totals[_LEDGE, member]
        rising, holding = water > taken, water >= ledge
        share = (water - taken) / ((ceiling if rising else ledge if holding else floor) - taken - 1e-300)
        totals[_RISE, member] = share if rising else 0.0
        totals[_FALL, member] = 0.0 if rising else share
        totals[TAKEN, member] = water
    for unit in range(units.shape[1]):
        for member in range(count):
            flow, low, high = flows[unit, member], units[LOW, unit, member], units[HIGH, unit, member]
            moved = flow + totals[_RISE, member] * (high - flow) - totals[_FALL, member] * (flow - low)
            stays = (flow == 0) | (flow == high) & (totals[TAKEN, member] >= totals[_LEDGE, member])
            flows[unit, member] = flow if stays else clamp(moved, low, high)
