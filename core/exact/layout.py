"""The records that the compiled search works on.

A unit is in one *mode*: off (level 0) or in one of its bands (levels 1, 2, ...). Its *position* is the level
plus up to `BAND_SPAN` for how far up the band it is, which makes units of nearly one size comparable.
"""

from typing import Any, NamedTuple

import numpy as np

from core.model.answer import Floats
from core.model.limits import MAX_UNITS

Record = Any
"""One element of an array of the types below. Compiled code passes it as a single pointer."""
Records = Any

BAND_SPAN = 0.5
BETWEEN_LEVELS = 0.75
"""Added to a level, a position above all of it and below the next."""

# The objective and every rule are linear in these sums over the units. The last four depend on modes alone.
WATER, POWER, HIGH, LOW, SPINNING, STANDBY = range(6)
SUMS = 6
LIMIT = SUMS
"""A rule is a row of weights on the sums, then the limit that their total may not pass."""

MAX_RULES = 8
MAX_COUNTS = 62
"""Branches that a node can hold as rows: each takes one bit."""
_SIDE_ROWS = MAX_RULES + MAX_COUNTS
_ROWS = MAX_UNITS + _SIDE_ROWS

LIKENESS = (0.25, 0.02)
"""Units are kin, in a wide and a narrow sense, if their sizes differ by at most these shares."""
OWN_GROUP = len(LIKENESS)
"""The narrowest kinship: a group of twins, or one unit."""

SLACK, ARTIFICIAL = -1, -2
"""What stands in place of a group in a column that is no operating point."""
ROOT = -1
NO_BRANCH = -2


def _record(floats: str, integers: str, **arrays: tuple[Any, Any]) -> np.dtype:
    scalars = [(name, kind) for names, kind in ((floats, "f8"), (integers, "i8")) for name in names.split()]
    return np.dtype((np.record, scalars + [(name, *form) for name, form in arrays.items()]), align=True)


MODE = _record("low_flow high_flow", "level first_arc last_arc", sums=("f8", SUMS))

ARC = _record("start end start_power end_power start_slope end_slope floor ceiling", "piece mode counted")
"""A stretch of a power curve that bends one way.

Cut at a branch's thresholds it is a *cell*, which stands for the positions from `floor` to `ceiling` and has a bit
in `counted` for each count row that it adds to.
"""

NODE = _record("threshold bound", "parent depth kinship group count")
"""A split on how many kin of `group` stand above `threshold`.

Branch 2n of node n has at most `count` of them, and branch 2n + 1 has more. `parent` is a branch.
"""

WAITING = _record("priority", "branch")

WORK = _record(
    floats=" ".join(
        (
            "water_weight power_weight fine_gap proof_gap",
            # The best dispatch's objective, the highest bound of a closed branch, and the bound on them all.
            "best closed_bound bound",
            # The programme's net power, and the most by which one unit's mixture misses its curve.
            "relaxed_power misfit",
        )
    ),
    integers=" ".join(
        (
            "units groups rules counts ordered polish_nodes",
            # Branches opened, splits made, branches on the heap, and those opened in dives.
            "solved nodes waiting dived next_branch diving",
            # Whether the programme's rows are met yet, and the unit with that misfit.
            "feasible loosest",
        )
    ),
    # The question.
    rule=("f8", (MAX_RULES, SUMS + 1)),
    rule_scale=("f8", MAX_RULES),
    order=("i8", MAX_UNITS),
    # By unit. Twins share their modes.
    group=("i8", MAX_UNITS),
    first_mode=("i8", MAX_UNITS),
    least_level=("i8", MAX_UNITS),
    most_level=("i8", MAX_UNITS),
    # By group.
    leader=("i8", MAX_UNITS),
    members=("i8", MAX_UNITS),
    kin=("i8", (OWN_GROUP + 1, MAX_UNITS)),
    # The branch in hand: the positions left to each group, the nodes that became rows, and the arcs left.
    floor=("f8", MAX_UNITS),
    ceiling=("f8", MAX_UNITS),
    count_branch=("i8", MAX_COUNTS),
    first_cell=("i8", MAX_UNITS + 1),
    # Its linear programme: a row for each group, then the side rows of rules and counts.
    limit=("f8", _SIDE_ROWS),
    count_sign=("f8", MAX_COUNTS),
    dual=("f8", _ROWS),
    price=("f8", SUMS),
    inverse=("f8", (_ROWS, _ROWS)),
    direction=("f8", _ROWS),
    touched=("i8", _ROWS),
    basic_group=("i8", _ROWS),
    basic_cell=("i8", _ROWS),
    basic_flow=("f8", _ROWS),
    basic_power=("f8", _ROWS),
    basic_position=("f8", _ROWS),
    weight=("f8", _ROWS),
    # Each group's best operating point at the present prices.
    offer_cell=("i8", MAX_UNITS),
    offer_flow=("f8", MAX_UNITS),
    offer_power=("f8", MAX_UNITS),
    offer_column=("f8", (MAX_UNITS, _SIDE_ROWS)),
    # By unit: the span of positions that the programme mixes, a trial dispatch, and the best one.
    mix_low=("f8", MAX_UNITS),
    mix_high=("f8", MAX_UNITS),
    mix_misfit=("f8", MAX_UNITS),
    mode=("i8", MAX_UNITS),
    flow=("f8", MAX_UNITS),
    power=("f8", MAX_UNITS),
    best_mode=("i8", MAX_UNITS),
    best_flow=("f8", MAX_UNITS),
)


class Curves(NamedTuple):
    """The units' modes and power curves at one head."""

    modes: Records
    arcs: Records
    pieces: Floats
