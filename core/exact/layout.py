"""The dispatch problem at one head, as the compiled branch and bound holds it.

Each unit is in one *mode* m: off, or in one of its bands. It takes a flow q within that mode, and gives the power p(q)
of its true curve. When off, q is its leak, and p is minus what it draws as a condenser. With W = Σ q and P = Σ p:

    maximise     water_weight·W + power_weight·P
    subject to   per_water·W ≤ limit                                          the window on water
                 per_mw·P + per_constant·Σ constant[quantity](m) ≤ limit      the window on power, and each rule
                 running[earlier] ≥ running[later]                            the preferred order of starting

A *quantity* is something that a rule limits the sum of, such as a unit's room to rise within its band, which is the
band's highest power − p. Each is a constant of the mode plus a multiple of p; see `core.physics.rules`.

A unit's modes are numbered by *level*: 0 is off, and 1, 2, ... are its bands from the lowest. Its *position* is its
level plus up to BAND_SPAN for how far up the band it is. So 2.25 is the middle of the second band, whatever the unit's
size, and one threshold on position can split several units at once.

With penstocks, `loss_terms` adds a few more units, and rows on the water of each penstock's units alone.
"""

from typing import Annotated, NamedTuple

from core.jit.records import Record, Records
from core.model.answer import Floats, Ints
from core.model.limits import MAX_PENSTOCKS, MAX_UNITS
from core.physics.rules import QUANTITIES

BAND_SPAN = 0.5
BETWEEN_LEVELS = 0.75
"""Added to a level, a position above all of it and below the next."""

UNIT_ROOM = MAX_UNITS + MAX_PENSTOCKS + 1
CONSTRAINT_ROOM = 2 * (2 + QUANTITIES + MAX_PENSTOCKS)
"""Water, power, each quantity and each penstock's flow can be bounded from above and from below."""
WHOLE_PLANT = MAX_PENSTOCKS
"""The *waterway* whose flow is W. The others are the penstocks, by their places."""

SIZE_TOLERANCES = (0.25, 0.02)
"""Branches count the units of a *size class* together, so that the search does not permute units that are alike.

There are three grains of class. At the first two, flows and powers differ by at most these shares.
At the second, units also hang on the same penstocks."""
FINEST_GRAIN = len(SIZE_TOLERANCES)
"""At the third, each group is a class of its own."""


class Mode(Record):
    level: int
    low_flow: float
    high_flow: float
    waterways: int
    """Bit w is set if its flow counts in waterway w. A leak counts in no penstock."""
    first_arc: int
    last_arc: int
    """Its rows of `Curves.arcs`. Off has one, which is a single point."""
    constant: Annotated[Floats, QUANTITIES]
    """What a unit in this mode adds to each quantity, less the part that goes with its power."""


class Arc(Record):
    """A stretch of a mode's power curve that is either concave or convex."""

    mode: int
    piece: int
    """The row of `Curves.pieces` that holds its polynomial."""
    start: float
    end: float
    start_power: float
    end_power: float
    start_slope: float
    end_slope: float


class Curves(NamedTuple):
    """The units' modes and power curves. They are apart from `Problem` because their number has no small limit."""

    modes: Records[Mode]
    arcs: Records[Arc]
    pieces: Floats
    """As in `HeadTables`."""


class Unit(Record):
    group: int
    first_mode: int
    """The row of its off mode in `Curves.modes`. Its bands follow."""
    least_level: int
    """1 if it must run."""
    most_level: int
    """0 if it may not."""


class Group(Record):
    """Units that are identical, rules included. They share their modes, and the relaxation treats them as one."""

    first_unit: int
    members: int
    size_class: Annotated[Ints, FINEST_GRAIN + 1]
    """At each grain, the first group of its class."""


class Constraint(Record):
    """One of the rows above. None has both W and P in it."""

    waterway: int
    per_water: float
    per_mw: float
    per_constant: float
    quantity: int
    limit: float
    scale: float
    """Brings the row to a size of about 1, so that one tolerance suits all rows."""


class Problem(Record):
    """Each array is used up to its count."""

    water_weight: float
    power_weight: float
    unit_count: int
    units: Annotated[Records[Unit], UNIT_ROOM]
    group_count: int
    groups: Annotated[Records[Group], UNIT_ROOM]
    unit_groups: int
    """The groups after these are `loss_terms`."""
    penstock_count: int
    """0 without `loss_terms`. With them the problem only bounds the true one, and nothing is made feasible in it."""
    per_flow: Annotated[Floats, MAX_PENSTOCKS + 1, QUANTITIES]
    """What each of those terms adds to each quantity, for a unit of its flow."""
    constraint_count: int
    constraints: Annotated[Records[Constraint], CONSTRAINT_ROOM]
    order_length: int
    order: Annotated[Ints, MAX_UNITS]
