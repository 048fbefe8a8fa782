"""Write the problem of `core.exact.layout` from one head's tables, the rules and a query."""

import math

from core.exact.curves import next_inflection, shape_at
from core.exact.fleet import FleetUnit
from core.exact.layout import FINEST_GRAIN, SIZE_TOLERANCES, WHOLE_PLANT, Curves, Mode, Problem
from core.exact.query import Query
from core.exact.tree import Workspace
from core.jit.compiled import inner, kernel
from core.jit.records import Records
from core.model.answer import Floats
from core.physics.pieces import END
from core.physics.rules import PER_MW, QUANTITIES, Rules, per_mw, unit_quantities
from core.physics.tables import CAPABILITY, FULL_FLOW, HIGH_FLOW, HIGH_POWER, LOW_FLOW, LOW_POWER, HeadTables


@inner
def _write_modes(
    tables: HeadTables, rules: Rules, unit: int, penstocks: int, curves: Curves, first_mode: int, arc: int
) -> int:
    """Write a unit's modes from row `first_mode` on and their arcs from row `arc` on. Returns the first free arc."""
    bands, first_band, draw = tables.bands, tables.first_band[unit], rules.draws[unit]
    for level in range(tables.first_band[unit + 1] - first_band + 1):
        mode, band = curves.modes[first_mode + level], first_band + level - 1
        mode.level, mode.first_arc, mode.waterways = level, arc, 1 << WHOLE_PLANT | (penstocks if level else 0)
        if level:
            mode.low_flow, mode.high_flow = bands[band, LOW_FLOW], bands[band, HIGH_FLOW]
            powers = (bands[band, LOW_POWER], bands[band, HIGH_POWER])
            arc = _write_arcs(tables, unit, curves, first_mode + level)
        else:
            mode.low_flow = mode.high_flow = rules.leak_shares[unit] * tables.units[unit, FULL_FLOW]
            point, powers, arc = curves.arcs[arc], (0.0, 0.0), arc + 1
            point.mode, point.piece = first_mode, 0
            point.start = point.end = mode.low_flow
            point.start_power = point.end_power = -draw
            point.start_slope = point.end_slope = 0.0
        mode.last_arc = arc - 1
        at_no_power = unit_quantities(rules, unit, level > 0, 0.0, powers, tables.units[unit, CAPABILITY])
        for quantity in range(QUANTITIES):
            # P counts a condenser's draw as negative power, which no quantity does. A unit that can run draws none.
            mode.constant[quantity] = at_no_power[quantity] + PER_MW[quantity] * draw
    return arc


@inner
def _write_arcs(tables: HeadTables, unit: int, curves: Curves, band_mode: int) -> int:
    """Cut a band's curve at its kinks and inflections. Returns the first free arc."""
    mode, pieces = curves.modes[band_mode], tables.pieces
    row, piece, flow, cuts = mode.first_arc, tables.first_piece[unit], mode.low_flow, 0
    while row == mode.first_arc or flow < mode.high_flow:
        while piece + 1 < tables.first_piece[unit + 1] and pieces[piece, END] <= flow:
            piece, cuts = piece + 1, 0
        arc = curves.arcs[row]
        arc.mode, arc.piece, arc.start = band_mode, piece, flow
        arc.start_power, arc.start_slope, _ = shape_at(pieces, piece, flow)
        end, cuts = min(pieces[piece, END], mode.high_flow), cuts + 1
        # More inflections than coefficients can only be rounding, and there is no room for them.
        flow = arc.end = next_inflection(pieces, piece, flow, end) if cuts < pieces.shape[1] else end
        arc.end_power, arc.end_slope, _ = shape_at(pieces, piece, flow)
        row += 1
    return row


@inner
def _classify(problem: Problem, modes: Records[Mode], group: int, unit_table: Floats) -> None:
    """At each grain, join the first class whose first group has as many bands and is of about this one's size."""
    size_class, unit = problem.groups[group].size_class, problem.groups[group].first_unit
    own = problem.units[unit]
    top, power = modes[own.first_mode + own.most_level], unit_table[unit, CAPABILITY]
    size_class[FINEST_GRAIN] = group
    for grain in range(FINEST_GRAIN):
        for first in range(group + 1):
            size_class[grain], other = first, problem.groups[first].first_unit
            if problem.groups[first].size_class[grain] != first or problem.units[other].most_level != own.most_level:
                continue
            other_top = modes[problem.units[other].first_mode + own.most_level]
            if grain and other_top.waterways != top.waterways:
                continue
            other_power, share = unit_table[other, CAPABILITY], SIZE_TOLERANCES[grain]
            flow, other_flow = top.high_flow, other_top.high_flow
            if abs(flow - other_flow) <= share * flow and abs(power - other_power) <= share * power:
                break


@inner
def add_constraint(problem: Problem, water: float, power: float, limit: float) -> None:
    """water·W + power·P ≤ limit, unless there is no limit."""
    if limit < math.inf:
        new = problem.constraints[problem.constraint_count]
        new.per_water, new.per_mw, new.per_constant, new.quantity, new.limit = water, power, 0.0, 0, limit
        new.waterway = WHOLE_PLANT
        problem.constraint_count += 1


@inner
def _write_constraints(problem: Problem, rules: Rules, query: Query) -> None:
    """The query's window on power, and the rules, are about the true power T.

    At one head, P = T. On an enclosure of many heads, the tables' curves are only near the true ones: P = T + e, for an
    unknown e within `query.power_excess`. Each row then takes the e that is most lenient, so as to exclude nothing.
    """
    (least_water, most_water), (least_power, most_power) = query.water, query.power
    least_excess, most_excess = query.power_excess
    problem.constraint_count = 0
    add_constraint(problem, 1.0, 0.0, most_water)
    add_constraint(problem, -1.0, 0.0, -least_water if least_water > 0 else math.inf)
    add_constraint(problem, 0.0, 1.0, most_power + most_excess)
    add_constraint(problem, 0.0, -1.0, -(least_power + least_excess))
    for rule in rules.limits:
        # A rule is  a·T − sign·Σ constant ≤ −required − set_aside,  where set_aside is owed to another rule.
        a = -per_mw(rule)
        if least_power == most_power:
            # T is known, so a·T moves to the right side.
            coefficient, moved = 0.0, -a * least_power
        else:
            # a·T = a·P − a·e, and a·e moves to the right side.
            coefficient, moved = a, max(a * least_excess, a * most_excess)
        limit = moved - rule.required - rule.set_aside
        # The limits are sorted, so two on the same side of one quantity are neighbours. The tighter needs the row.
        row = problem.constraints[max(problem.constraint_count - 1, 0)]
        if problem.constraint_count and row.per_constant == -rule.sign and row.quantity == rule.quantity:
            row.limit = min(row.limit, limit)
        else:
            row = problem.constraints[problem.constraint_count]
            row.per_water, row.per_mw, row.per_constant = 0.0, coefficient, -rule.sign
            row.waterway, row.quantity, row.limit = WHOLE_PLANT, rule.quantity, limit
            problem.constraint_count += 1


@kernel
def set_up(
    workspaces: Records[Workspace],
    curves: Curves,
    tables: HeadTables,
    rules: Rules,
    fleet: Records[FleetUnit],
    query: Query,
) -> None:
    problem = workspaces[0].problem
    problem.water_weight, problem.power_weight = query.objective
    problem.unit_count, problem.group_count, problem.order_length = len(fleet), 0, len(rules.order)
    for place in range(len(rules.order)):
        problem.order[place] = rules.order[place]

    free_mode = free_arc = 0
    plant_flow = plant_power = 0.0
    for index in range(len(fleet)):
        unit, given, bands = problem.units[index], fleet[index], tables.first_band[index + 1] - tables.first_band[index]
        unit.least_level, unit.most_level = given.must_run, given.may_run * bands
        plant_flow += tables.units[index, FULL_FLOW]
        plant_power += tables.units[index, CAPABILITY]
        if given.first_identical < index:
            first = problem.units[given.first_identical]
            unit.group, unit.first_mode = first.group, first.first_mode
            problem.groups[unit.group].members += 1
            continue
        unit.group, unit.first_mode = problem.group_count, free_mode
        problem.groups[unit.group].first_unit, problem.groups[unit.group].members = index, 1
        free_arc = _write_modes(tables, rules, index, given.waterways, curves, free_mode, free_arc)
        free_mode += bands + 1
        _classify(problem, curves.modes, unit.group, tables.units)
        problem.group_count += 1
    problem.unit_groups, problem.penstock_count = problem.group_count, 0

    _write_constraints(problem, rules, query)
    for row in range(problem.constraint_count):
        constraint = problem.constraints[row]
        typical = plant_flow if constraint.per_water else plant_power
        constraint.scale = 1 / max(abs(constraint.limit), 0.01 * typical, 1e-9)
    workspaces[0].incumbent.value, workspaces[0].search.opened = -math.inf, 0
