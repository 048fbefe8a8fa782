"""The repair operator: make each flow off or within its limits, and make the flows add up to a total W.

It knows limits, and nothing of efficiency. `release.score_release` and `load.score_load` call these steps, on the rows
of `scratch` that are named in capitals. They make up the rule `fill`:

1. `switch_units`: read from the genes the flow that each unit is asked for, WANTED. It is 0 for a unit that is off.
2. `confine`: give each unit its range, LOW to HIGH.
3. `clamp_and_total`: clamp each flow q to its range. The units then take T = Σ q (TAKEN), and could take from
   Σ LOW (FLOOR) to Σ HIGH (CEILING).
4. `recommit`: if W (WATER) is outside that, start or stop units, and do step 3 again.
5. `share_out`: move running units by the same share of their room, so that they take W:

       q ← q + (HIGH − q) · (W − T) / (CEILING − T)      if W > T
       q ← q − (q − LOW) · (T − W) / (T − HELD_FLOOR)    else if W ≥ HELD_FLOOR, and units at HIGH stay there
       q ← q − (q − LOW) · (T − W) / (T − FLOOR)         otherwise

   HELD_FLOOR is the floor with the units that are at HIGH held there. Holding them lets a search rest on a limit.

`fill` gives the outlet no more than its gene asks for, so it favours an optimum with full units and no spill. The rule
`scale` has no such leaning. For a release Q, it puts `scale_genes` before step 1:

       x ← x · (Q − the leaks of units whose gene is 0) / Σ x,      for every gene x, the outlet's included.

Step 1 then stops any unit that is under its minimum, step 3 cuts each flow to its maximum, and the outlet gets the
rest. Steps 4 and 5 are left with only what the outlet cannot take or give.

Leaks count in every sum. Each step runs unit by unit over all members at once, but for step 4, which is rare.
"""

import math

import numpy as np

from core.evolution.members import clamp
from core.evolution.scratch import (
    CEILING,
    FACTOR,
    FALL,
    FLOOR,
    GENE_SUM,
    HELD_FLOOR,
    HIGH,
    LEAK,
    LOW,
    RISE,
    TAKEN,
    WANTED,
    WATER,
    Scratch,
)
from core.jit.compiled import inlined
from core.jit.vectors import multiply_add, replaced, vectorised
from core.model.answer import Floats, Ints
from core.physics.rules import AVAILABLE, MUST_RUN, Rules
from core.physics.tables import HIGH_FLOW, LOW_FLOW

OFF_BELOW = 0.9
"""With `fill`, a unit whose gene is under this share of its lowest flow is off."""

ROUNDING = 1e-12
"""The share by which a sum of flows may miss its mark."""

# Keeps a divisor from being zero, where a test for that would keep the loop from vectorising.
_TINY = 1e-300


@vectorised
def scale_genes(release: float, scratch: Scratch, points: Floats, scaled: Floats, count: int) -> None:
    """Write the first `count` points to `scaled`, each multiplied so that its genes and leaks add up to the release."""
    totals, leaks, outlet = scratch.totals, scratch.units[LEAK], len(points) - 1
    for member in range(count):
        totals[WATER, member], totals[GENE_SUM, member] = release, points[outlet, member]
    for unit in range(outlet):
        for member in range(count):
            totals[WATER, member] -= 0.0 if points[unit, member] > 0 else leaks[unit, member]
            totals[GENE_SUM, member] += points[unit, member]
    for member in range(count):
        factor = clamp(totals[WATER, member] / (totals[GENE_SUM, member] + _TINY), 0.0, 1 / _TINY)
        # Rounding must not move a point that adds up already: off a minimum, or into a rough zone.
        totals[FACTOR, member] = 1.0 if abs(factor - 1) <= ROUNDING else factor
    for gene in range(len(points)):
        for member in range(count):
            scaled[gene, member] = points[gene, member] * totals[FACTOR, member]


@inlined
def water_left(release: float, scratch: Scratch, points: Floats, member: int) -> float:
    """The outlet's gene with which a point adds up to the release as it stands."""
    for unit in range(len(points) - 1):
        release -= points[unit, member] if points[unit, member] > 0 else scratch.units[LEAK, unit, member]
    return release


@vectorised
def switch_units(rules: Rules, first_band: Ints, scratch: Scratch, points: Floats, count: int, on_from: float) -> None:
    """Set WANTED from the first `count` points.

    A unit is off if its gene is under the share `on_from` of its lowest flow, or if the one before it in the order is.
    """
    wanted, bands = scratch.units[WANTED], scratch.bands
    for unit in range(len(wanted)):
        lowest = bands[first_band[unit], LOW_FLOW]
        state = rules.states[unit]
        off_below = on_from if state == AVAILABLE else 0.0 if state == MUST_RUN else math.inf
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
    """Set LOW and HIGH: each unit's limits, or with `scratch.to_edge` the band that is nearest to WANTED."""
    units, bands = scratch.units, scratch.bands
    for unit in range(units.shape[1]):
        first, last = first_band[unit], first_band[unit + 1] - 1
        for member in range(count):
            units[LOW, unit, member] = bands[first, LOW_FLOW, member]
            units[HIGH, unit, member] = bands[last, HIGH_FLOW, member]
        # Each zone below the wanted flow raises LOW, and the first one above it lowers HIGH.
        for band in range(first, last if scratch.to_edge else first):
            for member in range(count):
                zone_start, zone_end = bands[band, HIGH_FLOW, member], bands[band + 1, LOW_FLOW, member]
                low, high = units[LOW, unit, member], units[HIGH, unit, member]
                # In load mode each member has its own head. Where a zone is absent at that head, a band is repeated.
                is_zone, is_above = zone_start < zone_end, 2 * units[WANTED, unit, member] > zone_start + zone_end
                units[LOW, unit, member] = zone_end if is_zone & is_above else low
                units[HIGH, unit, member] = zone_start if is_zone & (not is_above) & (zone_start < high) else high


@vectorised
def clamp_and_total(units: Floats, totals: Floats, flows: Floats, count: int) -> None:
    """Write `flows`, by unit and member, and add up TAKEN, FLOOR, HELD_FLOOR and CEILING."""
    for member in range(count):
        totals[TAKEN, member] = totals[FLOOR, member] = totals[CEILING, member] = totals[HELD_FLOOR, member] = 0.0
    for unit in range(units.shape[1]):
        for member in range(count):
            wanted, low, high = units[WANTED, unit, member], units[LOW, unit, member], units[HIGH, unit, member]
            # A factor and not a branch, which the processor would mispredict.
            runs = 1.0 if clamp(wanted, 0.0, high) > 0 else 0.0
            flow, leak = clamp(wanted, low, high), (1 - runs) * units[LEAK, unit, member]
            flows[unit, member] = runs * flow
            totals[TAKEN, member] += multiply_add(runs, flow, leak)
            totals[FLOOR, member] += multiply_add(runs, low, leak)
            totals[CEILING, member] += multiply_add(runs, high, leak)
            totals[HELD_FLOOR, member] += multiply_add(runs, high if flow == high else low, leak)


@inlined
def _order_allows(order: Ints, units: Floats, member: int, unit: int, starting: bool) -> bool:
    """A unit may start only if the one before it in the order runs, and stop only if the one after it is off."""
    for place in range(1, len(order)):
        earlier, later = order[place - 1], order[place]
        if starting and unit == later:
            return units[WANTED, earlier, member] > 0
        if not starting and unit == earlier:
            return not units[WANTED, later, member] > 0
    return True


@vectorised  # It has no loop over members, but gains from the promise that its arrays do not overlap.
def recommit(
    rules: Rules, scratch: Scratch, points: Floats, member: int, least: float, most: float, with_leaks: bool
) -> bool:
    """Stop units until FLOOR is down to `most`, then start units until CEILING is up to `least`.

    For one member. Units with the lowest gene / HIGH stop first, and those with the highest start first. A load needs
    power, which leaks do not give, so load mode passes `with_leaks` false: leaks then stay in both sums as they were.
    Returns whether WANTED changed.
    """
    units, changed = scratch.units, False
    floor, ceiling = scratch.totals[FLOOR, member], scratch.totals[CEILING, member]
    while True:
        starting = floor <= most
        if starting & (ceiling >= least):
            return changed
        chosen, top_priority, sign = -1, -math.inf, 1.0 if starting else -1.0
        for unit in range(units.shape[1]):
            high, is_off = units[HIGH, unit, member], units[WANTED, unit, member] == 0
            floor_change = units[LOW, unit, member] - with_leaks * units[LEAK, unit, member]
            priority = sign * points[unit, member] / (high + _TINY)
            is_free = (rules.states[unit] == AVAILABLE) & (high > 0) & (is_off == starting)
            # A start must fit and a stop must save water, so this loop cannot go round for ever.
            helps = floor + floor_change <= most if starting else floor_change > 0
            if is_free & helps & (priority > top_priority) and _order_allows(
                rules.order, units, member, unit, starting
            ):
                chosen, top_priority = unit, priority
        if chosen < 0:
            return changed
        low, leak = units[LOW, chosen, member], with_leaks * units[LEAK, chosen, member]
        floor += sign * (low - leak)
        ceiling += sign * (units[HIGH, chosen, member] - leak)
        units[WANTED, chosen, member], changed = low if starting else 0.0, True


@vectorised
def share_out(units: Floats, totals: Floats, flows: Floats, count: int, alike: bool) -> None:
    """Move `flows` so that they take WATER, or as near as their ranges allow. TAKEN is set to what they then take.

    If all members' ranges are `alike`, only the first one's are read, which is faster.
    """
    for member in range(count):
        taken, floor, ceiling = totals[TAKEN, member], totals[FLOOR, member], totals[CEILING, member]
        water, held_floor = clamp(totals[WATER, member], floor, ceiling), totals[HELD_FLOOR, member]
        rising = water > taken
        extreme = ceiling if rising else held_floor if water >= held_floor else floor
        share = (water - taken) / (extreme - taken - _TINY)
        totals[RISE, member] = share if rising else 0.0
        totals[FALL, member] = 0.0 if rising else share
        totals[TAKEN, member] = water
    for unit in range(units.shape[1]):
        for member in range(count):
            own = np.uint64(0 if alike else member)
            flow, low, high = flows[unit, member], units[LOW, unit, own], units[HIGH, unit, own]
            moved = flow + totals[RISE, member] * (high - flow) - totals[FALL, member] * (flow - low)
            is_held = (flow == high) & (totals[TAKEN, member] >= totals[HELD_FLOOR, member])
            flows[unit, member] = replaced(flow, clamp(moved, low, high), (flow != 0) & (not is_held))
