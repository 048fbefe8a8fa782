"""One trial's working space for repairing and scoring members. Every row of it is named here.

The last axis is always the member, so that a loop over members runs through adjacent memory and vectorises. The rows
share two arrays because compiled code copies seven words for each array that it passes.
"""

from typing import NamedTuple

from core.model.answer import Floats
from core.physics.rules import QUANTITIES


class Scratch(NamedTuple):
    bands: Floats
    """By band, column of `HeadTables.bands`, and member: each member's bands at its own head."""
    units: Floats
    """By plane, unit and member."""
    totals: Floats
    """By row and member."""
    to_edge: bool
    """Whether a flow in a rough zone is moved to its edge."""
    scales: bool
    """Whether a release is met by the rule `scale`, and not by `fill`."""


UNIT_PLANES = 7
(
    WANTED,  # The flow that the genes ask of the unit; 0 if it is off.
    LOW,  # The range of flow that repair may move it in.
    HIGH,
    LEAK,  # What it leaks while it is off.
    POWER,  # What it generates, once repaired.
    LOSS,  # The head that its penstocks take,
    SETTLED_AT,  # and its flow when that was worked out.
) = range(UNIT_PLANES)

(
    # Water through the units, leaks included. Repair works with these.
    TAKEN,  # What they take now.
    WATER,  # What they should take.
    FLOOR,  # The least that they can take without one stopping.
    HELD_FLOOR,  # The same, if those at their highest flow are held there.
    CEILING,  # The most that they can take without one starting.
    RISE,  # The share of its room by which each running unit goes up,
    FALL,  # or down.
    GENE_SUM,  # The rule `scale`: what the genes add up to,
    FACTOR,  # and what each is multiplied by.
    # Release mode, while it reads one unit's power curve.
    PIECE,  # The polynomial piece that holds the flow, as the bits of an integer.
    # Load mode's secant iteration.
    HEAD,  # The gross head at WATER.
    LAST_WATER,  # The guess before this one,
    LAST_NET,  # and its net generation.
    SWITCHES,  # How often units have been started or stopped.
    UNSETTLED,  # 1 until the load is met or given up.
    # With penstocks.
    MOVING,  # 1 until the flows and their losses agree.
    # The penalty.
    SUMS,  # From this row on: the sum of each quantity that rules limit.
) = range(17)
TOTAL_ROWS = SUMS + QUANTITIES
