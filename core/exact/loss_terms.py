"""Add the terms of a penstock enclosure (`core.physics.penstocks`) to the problem that `setup` wrote.

Each enters as one more unit, which always runs in its one band and takes none of the plant's water:

- For a penstock, the flow y is the room left in its window, so that  Σ q + y = hi  over its running units.
  Its power is minus what the penstock costs:  −cubic·Q·(Q² − lo²)  with  Q = hi − y.
- For what the enclosure leaves unknown, power is free within a window.

P is then the true net power of some point in the box, if any is. So the rules need no further leniency.
The penstocks' terms also carry the reserves that their losses take: see `falling_reserves`.
"""

from typing import NamedTuple

import numpy as np

from core.exact.curves import shape_at
from core.exact.falling_reserves import derate_modes
from core.exact.layout import FINEST_GRAIN, Curves, Mode, Problem
from core.exact.query import Window
from core.exact.setup import add_constraint
from core.exact.tree import Workspace
from core.jit.compiled import inner, kernel
from core.jit.records import Records
from core.model.answer import Floats
from core.physics.derating import Derating
from core.physics.pieces import COEFFICIENTS, END, START
from core.physics.rules import QUANTITIES, Rules
from core.physics.tables import HeadTables

COLUMNS = COEFFICIENTS + 4
"""The least width of `Curves.pieces` that holds a cubic."""


class LossTerms(NamedTuple):
    box: Floats
    head_losses: Floats
    members: Floats
    """A row a unit, with 1 for each penstock that takes head from it."""
    cubics: Floats
    derating: Derating
    likely: Floats
    """The units' flows, and next the penstocks', at which the terms are closest."""
    likely_totals: Floats
    unknown: Window
    """MW by which true power may be above the rest."""


@inner
def _add_term(problem: Problem, curves: Curves, waterways: int, width: float) -> Mode:
    """The next term has the next unused row from the end of the modes, arcs and pieces. Its piece is written."""
    back = problem.group_count - problem.unit_groups + 1
    row, arc_row, piece = len(curves.modes) - back, len(curves.arcs) - back, len(curves.pieces) - back
    mode, arc = curves.modes[row], curves.arcs[arc_row]
    mode.level, mode.low_flow, mode.high_flow, mode.waterways = 1, 0.0, width, waterways
    mode.first_arc = mode.last_arc = arc_row
    for quantity in range(QUANTITIES):
        mode.constant[quantity] = problem.per_flow[back - 1, quantity] = 0.0
    curves.pieces[piece, START], curves.pieces[piece, END] = 0.0, width
    arc.mode, arc.piece, arc.start, arc.end = row, piece, 0.0, width
    arc.start_power, arc.start_slope, _ = shape_at(curves.pieces, piece, 0.0)
    arc.end_power, arc.end_slope, _ = shape_at(curves.pieces, piece, width)
    unit, group = problem.units[problem.unit_count], problem.groups[problem.group_count]
    # It is never off, so the row before its band may be anything.
    unit.group, unit.first_mode, unit.least_level, unit.most_level = problem.group_count, row - 1, 1, 1
    group.first_unit, group.members = problem.unit_count, 1
    for grain in range(FINEST_GRAIN + 1):
        group.size_class[grain] = problem.group_count
    problem.unit_count, problem.group_count = problem.unit_count + 1, problem.group_count + 1
    return mode


@inner
def _add_penstock(problem: Problem, curves: Curves, penstock: int, window: Window, cubic: float) -> Mode:
    low, high = window
    powers_of_y = (-high * (high * high - low * low), 3 * high * high - low * low, -3 * high, 1.0)
    for degree in range(4):
        curves.pieces[-1 - penstock, COEFFICIENTS + degree] = cubic * powers_of_y[degree]
    for side in (1.0, -1.0):
        add_constraint(problem, side, 0.0, side * high)
        row = problem.constraints[problem.constraint_count - 1]
        row.waterway, row.scale = penstock, min(1 / high, 100 * problem.constraints[0].scale)
    return _add_term(problem, curves, 1 << penstock, high - low)


@kernel
def add_loss_terms(
    workspaces: Records[Workspace], curves: Curves, tables: HeadTables, rules: Rules, terms: LossTerms
) -> None:
    """`curves` must end in a spare row of each kind for each term, and its spare pieces must be zeros."""
    problem, likely = workspaces[0].problem, terms.likely
    problem.penstock_count, falls = len(terms.cubics), np.zeros((problem.unit_groups, QUANTITIES))
    derate_modes(problem, curves, rules, tables, terms.derating, likely, falls)
    for penstock in range(len(terms.cubics)):
        low, high, head_loss = terms.box[penstock, 0], terms.box[penstock, 1], terms.head_losses[penstock]
        mode = _add_penstock(problem, curves, penstock, (low, high), terms.cubics[penstock])
        # The tangent of d, as a line in y.
        touch = min(max(terms.likely_totals[penstock], low), high)
        slope = 2 * head_loss * touch
        at_no_room = head_loss * (touch * touch - low * low) + slope * (high - touch)
        for quantity in range(QUANTITIES):
            fall = 0.0
            for unit in range(len(likely)):
                fall += terms.members[unit, penstock] * falls[problem.units[unit].group, quantity]
            mode.constant[quantity], problem.per_flow[penstock, quantity] = -fall * at_no_room, fall * slope
    piece, (least, most) = curves.pieces[-1 - len(terms.cubics)], terms.unknown
    piece[COEFFICIENTS], piece[COEFFICIENTS + 1] = least, most - least
    _add_term(problem, curves, 0, 1.0)
