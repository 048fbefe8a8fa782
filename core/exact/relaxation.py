"""A node's bound, by Dantzig–Wolfe decomposition (1960): each group may take a convex combination of its points.

The master problem has a weight λ ≥ 0 for each operating point x of each group g:

    maximise     Σ c(x)·λ
    subject to   Σ λ = members(g)        over the points of g: a convexity row for each group
                 Σ a_i(x)·λ ≤ limit_i    a side row for each constraint, and then for each count row

It is solved by the revised simplex method, in two phases, with column generation. For any duals y ≥ 0 of the side rows,

    L(y) = Σ y_i·limit_i + Σ members(g) · max over x in g of (c(x) − Σ y_i·a_i(x))

is an upper bound: the Lagrangian relaxation. It is L(y) that is returned, worked out afresh from the curves, so it
holds however the pivots were rounded. In phase one c is 0, and L(y) < 0 proves that the rows cannot be met.
"""

import math
from typing import Annotated

from core.exact.curves import flow_at_slope, flow_of, shape_at
from core.exact.layout import CONSTRAINT_ROOM, UNIT_ROOM, WHOLE_PLANT, Curves, Mode, Problem
from core.exact.subproblem import MAX_COUNT_ROWS, Cell, Subproblem
from core.jit.compiled import inlined, inner
from core.jit.records import Record, Records
from core.model.answer import Floats, Ints
from core.physics.rules import QUANTITIES

_SIDE_ROWS = CONSTRAINT_ROOM + MAX_COUNT_ROWS
MAX_ROWS = UNIT_ROOM + _SIDE_ROWS

_SLACK, _ARTIFICIAL = -1, -2
_INFEASIBLE = 1e-10
"""Rows that are missed by less than this are met."""
_SMALLEST_PIVOT = 1e-10
_MOST_ROUNDS = 400


class Column(Record):
    """An operating point of a group."""

    group: int
    """Or, below zero, _SLACK or _ARTIFICIAL for a side row's own variable."""
    cell: int
    flow: float
    power: float


class Master(Record):
    """The simplex method's state. Rows are the groups' convexity rows, and then the side rows."""

    side_rows: int
    phase_two: bool
    limit: Annotated[Floats, _SIDE_ROWS]
    basis: Annotated[Records[Column], MAX_ROWS]
    weight: Annotated[Floats, MAX_ROWS]
    """λ of each basic variable."""
    dual: Annotated[Floats, MAX_ROWS]
    inverse: Annotated[Floats, MAX_ROWS, MAX_ROWS]
    """Of the basis matrix, transposed."""
    candidate: Annotated[Records[Column], UNIT_ROOM]
    """Each group's best point at the present duals."""
    candidate_rows: Annotated[Floats, UNIT_ROOM, _SIDE_ROWS]
    """Its a_i."""
    water_price: Annotated[Floats, WHOLE_PLANT + 1]
    power_price: float
    constant_price: Annotated[Floats, QUANTITIES]
    """What the objective and the duals together pay for flow in each waterway, a MW, and each of a mode's constants."""
    direction: Annotated[Floats, MAX_ROWS]
    """Within a pivot: the entering column in terms of the basis, in the rows that `changed` lists."""
    changed: Annotated[Ints, MAX_ROWS]


@inlined
def _objective(problem: Problem, master: Master, column: Column) -> float:
    water = column.flow if column.group < problem.unit_groups else 0.0
    return master.phase_two * (problem.water_weight * water + problem.power_weight * column.power)


@inner
def _write_candidate_rows(
    problem: Problem, subproblem: Subproblem, master: Master, group: int, cell: Cell, mode: Mode
) -> None:
    candidate, term = master.candidate[group], group - problem.unit_groups
    for row in range(problem.constraint_count):
        constraint = problem.constraints[row]
        flow = candidate.flow if mode.waterways >> constraint.waterway & 1 else 0.0
        total = constraint.per_water * flow + constraint.per_mw * candidate.power
        total += constraint.per_constant * mode.constant[constraint.quantity]
        master.candidate_rows[group, row] = total * constraint.scale
    for row in range(problem.constraint_count if term >= 0 else 0):
        constraint = problem.constraints[row]
        per_flow = constraint.per_constant * problem.per_flow[term, constraint.quantity]
        master.candidate_rows[group, row] += per_flow * candidate.flow * constraint.scale
    for row in range(subproblem.row_count):
        counted = cell.counted >> row & 1
        master.candidate_rows[group, problem.constraint_count + row] = subproblem.count_rows[row].sign * counted


@inner
def start_basis(
    problem: Problem, curves: Curves, subproblem: Subproblem, cells: Records[Cell], positions: Floats, master: Master
) -> None:
    """Put each group as near as it may be to its first unit's position, and give each side row its own variable."""
    groups, constraints = problem.group_count, problem.constraint_count
    master.side_rows, master.phase_two = constraints + subproblem.row_count, False
    for row in range(constraints):
        master.limit[row] = problem.constraints[row].limit * problem.constraints[row].scale
    for row in range(subproblem.row_count):
        master.limit[constraints + row] = subproblem.count_rows[row].limit
    for column in range(groups + master.side_rows):
        master.dual[column] = 0.0
        for row in range(groups + master.side_rows):
            master.inverse[column, row] = row == column
    for group in range(groups):
        position, at = positions[problem.groups[group].first_unit], subproblem.domains[group].first_cell
        while at < subproblem.domains[group].last_cell:
            mode = curves.modes[cells[at].arc.mode]
            if mode.level >= int(position) and cells[at].arc.end >= flow_of(mode, position):
                break
            at += 1
        arc, mode, point = cells[at].arc, curves.modes[cells[at].arc.mode], master.candidate[group]
        point.group, point.cell, point.flow = group, at, min(max(flow_of(mode, position), arc.start), arc.end)
        point.power = shape_at(curves.pieces, arc.piece, point.flow)[0] if mode.level else arc.end_power
        _write_candidate_rows(problem, subproblem, master, group, cells[at], mode)
        master.basis[group], master.weight[group] = point, problem.groups[group].members
    for side in range(master.side_rows):
        row, room = groups + side, master.limit[side]
        for group in range(groups):
            room -= problem.groups[group].members * master.candidate_rows[group, side]
        sign = 1.0 if room >= 0 else -1.0
        master.basis[row].group, master.weight[row] = _SLACK if room >= 0 else _ARTIFICIAL, abs(room)
        master.inverse[row, row], master.dual[row] = sign, room < 0
        for group in range(groups):
            master.inverse[group, row] = -sign * master.candidate_rows[group, side]
            master.dual[group] -= master.dual[row] * master.candidate_rows[group, side]


@inlined
def _water_price(problem: Problem, master: Master, group: int, mode: Mode) -> float:
    if not problem.penstock_count:
        return master.water_price[WHOLE_PLANT]
    price = master.water_price[WHOLE_PLANT] if mode.waterways >> WHOLE_PLANT else 0.0
    for penstock in range(problem.penstock_count):
        price += (mode.waterways >> penstock & 1) * master.water_price[penstock]
    term = group - problem.unit_groups
    if term >= 0:
        for quantity in range(QUANTITIES):
            price += master.constant_price[quantity] * problem.per_flow[term, quantity]
    return price


@inner
def _price(problem: Problem, curves: Curves, subproblem: Subproblem, cells: Records[Cell], master: Master) -> float:
    """Find each group's best point at the side rows' duals, and return L(y)."""
    bound, first_count_row = 0.0, problem.group_count + problem.constraint_count
    master.water_price[WHOLE_PLANT] = master.phase_two * problem.water_weight
    power_price = master.phase_two * problem.power_weight
    for penstock in range(problem.penstock_count):
        master.water_price[penstock] = 0.0
    for quantity in range(QUANTITIES):
        master.constant_price[quantity] = 0.0
    for side in range(master.side_rows):
        dual = max(master.dual[problem.group_count + side], 0.0)
        bound += dual * master.limit[side]
        if side < problem.constraint_count:
            constraint = problem.constraints[side]
            master.water_price[constraint.waterway] -= dual * constraint.scale * constraint.per_water
            power_price -= dual * constraint.scale * constraint.per_mw
            master.constant_price[constraint.quantity] -= dual * constraint.scale * constraint.per_constant
    master.power_price = power_price
    for group in range(problem.group_count):
        best, point = -math.inf, master.candidate[group]
        fixed, water_price, mode, counted = 0.0, 0.0, -1, -1
        for at in range(subproblem.domains[group].first_cell, subproblem.domains[group].last_cell + 1):
            arc = cells[at].arc
            if arc.mode != mode or cells[at].counted != counted:
                # The part of a point's value that does not depend on its flow.
                mode, counted, fixed = arc.mode, cells[at].counted, 0.0
                water_price = _water_price(problem, master, group, curves.modes[mode])
                for quantity in range(QUANTITIES):
                    fixed += master.constant_price[quantity] * curves.modes[mode].constant[quantity]
                for row in range(subproblem.row_count if counted else 0):
                    dual = max(master.dual[first_count_row + row], 0.0)
                    fixed -= (counted >> row & 1) * subproblem.count_rows[row].sign * dual
            # An arc bends one way, so its best point is an end, or where its tangent matches the prices.
            flow, power = arc.start, arc.start_power
            if water_price + power_price * arc.start_slope > 0 > water_price + power_price * arc.end_slope:
                flow, power = flow_at_slope(curves.pieces, arc, -water_price / power_price)
            elif water_price * (arc.end - flow) + power_price * (arc.end_power - power) > 0:
                flow, power = arc.end, arc.end_power
            if fixed + water_price * flow + power_price * power > best:
                best = fixed + water_price * flow + power_price * power
                point.cell, point.flow, point.power = at, flow, power
        bound += problem.groups[group].members * best
        cell = cells[point.cell]
        _write_candidate_rows(problem, subproblem, master, group, cell, curves.modes[cell.arc.mode])
    return bound


@inner
def _pivot(problem: Problem, master: Master, least_gain: float) -> bool:
    """Bring in the candidate or slack with the highest reduced cost. False if none is above `least_gain`."""
    groups, sides = problem.group_count, master.side_rows
    entering, gain, rows = -1, least_gain, groups + sides
    for group in range(groups):
        reduced_cost = _objective(problem, master, master.candidate[group]) - master.dual[group]
        for side in range(sides):
            reduced_cost -= master.dual[groups + side] * master.candidate_rows[group, side]
        if reduced_cost > gain:
            entering, gain = group, reduced_cost
    for row in range(groups, rows):
        if -master.dual[row] > gain:
            entering, gain = row, -master.dual[row]
    if entering < 0:
        return False

    leaving, ratio, nonzeros = -1, math.inf, 0
    for row in range(rows):
        change = master.inverse[entering, row]
        for side in range(sides if entering < groups else 0):
            change += master.candidate_rows[entering, side] * master.inverse[groups + side, row]
        if abs(change) > 1e-14:
            master.direction[row], master.changed[nonzeros] = change, row
            nonzeros += 1
            # The ratio test. The small addition breaks ties in favour of large pivots.
            if change > _SMALLEST_PIVOT and master.weight[row] + 1e-14 < ratio * change:
                leaving, ratio = row, (master.weight[row] + 1e-14) / change
    if leaving < 0:
        return False

    step = master.weight[leaving] / master.direction[leaving]
    for at in range(nonzeros):
        row = master.changed[at]
        master.weight[row] = max(master.weight[row] - step * master.direction[row], 0.0)
    master.weight[leaving], master.basis[leaving].group = step, _SLACK
    if entering < groups:
        master.basis[leaving] = master.candidate[entering]
    for column in range(rows):
        factor = master.inverse[column, leaving] / master.direction[leaving]
        for at in range(nonzeros if factor else 0):
            master.inverse[column, master.changed[at]] -= factor * master.direction[master.changed[at]]
        master.inverse[column, leaving] = factor
        master.dual[column] += gain * factor
    return True


@inner
def _begin_phase_two(problem: Problem, master: Master) -> None:
    """Swap each artificial variable for its row's slack, and work out the duals of the true objective."""
    rows, master.phase_two = problem.group_count + master.side_rows, True
    for column in range(rows):
        master.dual[column] = 0.0
    for row in range(rows):
        sign, cost, basic = 1.0, 0.0, master.basis[row]
        if basic.group == _ARTIFICIAL:
            sign, basic.group, master.weight[row] = -1.0, _SLACK, 0.0
        elif basic.group != _SLACK:
            cost = _objective(problem, master, basic)
        for column in range(rows):
            master.inverse[column, row] *= sign
            master.dual[column] += cost * master.inverse[column, row]


@inner
def relax(
    problem: Problem,
    curves: Curves,
    subproblem: Subproblem,
    cells: Records[Cell],
    master: Master,
    bound: float,
    cutoff: float,
    tolerance: float,
) -> float:
    """Lower `bound` until it is within `tolerance` of the master's value or down to `cutoff`; -inf if infeasible."""
    rows, stalled = problem.group_count + master.side_rows, False
    for _ in range(_MOST_ROUNDS):
        infeasibility = value = 0.0
        for row in range(rows):
            if master.basis[row].group == _ARTIFICIAL:
                infeasibility += master.weight[row]
            elif master.basis[row].group != _SLACK:
                value += master.weight[row] * _objective(problem, master, master.basis[row])
        if not master.phase_two and (infeasibility <= _INFEASIBLE or stalled):
            _begin_phase_two(problem, master)
            stalled = False
            continue
        lagrangian, size = _price(problem, curves, subproblem, cells, master), max(abs(value), 1.0)
        if master.phase_two:
            bound = min(bound, lagrangian)
            if stalled or bound <= cutoff or bound - value <= tolerance * size:
                break
        elif lagrangian < -_INFEASIBLE:
            return -math.inf
        pivots = 0
        while pivots < 2 * rows and _pivot(problem, master, 1e-13 * size):
            pivots += 1
        stalled = pivots == 0
    return bound
