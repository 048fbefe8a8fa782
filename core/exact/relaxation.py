"""A branch's bound: the linear programme in which each unit may mix points of its true curve.

It is solved by the simplex method with column generation (Dantzig and Wolfe, 1960). The bound is the Lagrangian
value of the prices, worked out afresh from the curves, so it holds however the pivots were rounded.
"""

import math

from core.compiled import inlined, inner
from core.exact.curves import flow_at_slope, flow_of, shape_at
from core.exact.layout import ARTIFICIAL, HIGH, POWER, SLACK, SUMS, WATER, Curves, Record, Records
from core.model.answer import Floats

_INFEASIBLE = 1e-10
"""Rules that are missed by a smaller share than this are met."""
_SMALLEST_PIVOT = 1e-10
_MOST_ROUNDS = 400


@inlined
def _worth(work: Record, flow: float, power: float) -> float:
    """The objective, which counts for nothing until the rows are met."""
    return work.feasible * (work.water_weight * flow + work.power_weight * power)


@inner
def _write_offer(work: Record, group: int, cell: Record, mode: Record) -> None:
    for rule in range(work.rules):
        total = work.rule[rule, WATER] * work.offer_flow[group] + work.rule[rule, POWER] * work.offer_power[group]
        for kind in range(HIGH, SUMS):
            total += work.rule[rule, kind] * mode.sums[kind]
        work.offer_column[group, rule] = total * work.rule_scale[rule]
    for row in range(work.counts):
        work.offer_column[group, work.rules + row] = work.count_sign[row] * (cell.counted >> row & 1)


@inlined
def _make_basic(work: Record, row: int, group: int) -> None:
    work.basic_group[row], work.basic_cell[row] = group, work.offer_cell[group]
    work.basic_flow[row], work.basic_power[row] = work.offer_flow[group], work.offer_power[group]


@inner
def start_basis(work: Record, curves: Curves, cells: Records, positions: Floats) -> None:
    """Put each group as near as it may be to its leader's position, and cover each side row with its own column."""
    groups, sides = work.groups, work.rules + work.counts
    for column in range(groups + sides):
        work.dual[column] = 0.0
        for row in range(groups + sides):
            work.inverse[column, row] = row == column
    for group in range(groups):
        position, at = positions[work.leader[group]], work.first_cell[group]
        while at + 1 < work.first_cell[group + 1]:
            mode = curves.modes[cells[at].mode]
            if mode.level >= int(position) and cells[at].end >= flow_of(mode, position):
                break
            at += 1
        cell, mode = cells[at], curves.modes[cells[at].mode]
        flow = min(max(flow_of(mode, position), cell.start), cell.end)
        work.offer_cell[group], work.offer_flow[group], work.weight[group] = at, flow, work.members[group]
        work.offer_power[group] = shape_at(curves.pieces, cell.piece, flow)[0] if mode.level else cell.end_power
        _write_offer(work, group, cell, mode)
        _make_basic(work, group, group)
    work.feasible = 0
    for side in range(sides):
        row, room = groups + side, work.limit[side]
        for group in range(groups):
            room -= work.members[group] * work.offer_column[group, side]
        sign = 1.0 if room >= 0 else -1.0
        work.basic_group[row], work.weight[row] = SLACK if room >= 0 else ARTIFICIAL, abs(room)
        work.inverse[row, row], work.dual[row] = sign, room < 0
        for group in range(groups):
            work.inverse[group, row] = -sign * work.offer_column[group, side]
            work.dual[group] -= work.dual[row] * work.offer_column[group, side]


@inner
def _price(work: Record, curves: Curves, cells: Records) -> float:
    """Find each group's best point at the side rows' prices, and return the bound that those prices give."""
    bound, first_count = 0.0, work.groups + work.rules
    for kind in range(SUMS):
        work.price[kind] = _worth(work, 1.0 * (kind == WATER), 1.0 * (kind == POWER))
    for side in range(work.rules + work.counts):
        dual = max(work.dual[work.groups + side], 0.0)
        bound += dual * work.limit[side]
        for kind in range(SUMS if side < work.rules else 0):
            work.price[kind] -= dual * work.rule_scale[side] * work.rule[side, kind]
    water, power = work.price[WATER], work.price[POWER]
    for group in range(work.groups):
        best, fixed, mode, counted = -math.inf, 0.0, -1, -1
        for at in range(work.first_cell[group], work.first_cell[group + 1]):
            cell = cells[at]
            if cell.mode != mode or cell.counted != counted:
                mode, counted, fixed = cell.mode, cell.counted, 0.0
                for kind in range(HIGH, SUMS):
                    fixed += work.price[kind] * curves.modes[mode].sums[kind]
                for row in range(work.counts if counted else 0):
                    fixed -= (counted >> row & 1) * work.count_sign[row] * max(work.dual[first_count + row], 0.0)
            flow, output = cell.start, cell.start_power
            if water + power * cell.start_slope > 0 > water + power * cell.end_slope:
                flow, output = flow_at_slope(curves.pieces, cell, -water / power)
            elif water * (cell.end - flow) + power * (cell.end_power - output) > 0:
                flow, output = cell.end, cell.end_power
            if fixed + water * flow + power * output > best:
                best = fixed + water * flow + power * output
                work.offer_cell[group], work.offer_flow[group], work.offer_power[group] = at, flow, output
        bound += work.members[group] * best
        cell = cells[work.offer_cell[group]]
        _write_offer(work, group, cell, curves.modes[cell.mode])
    return bound


@inner
def _pivot(work: Record, least_gain: float) -> bool:
    """Bring in the offer or slack that gains most. False if none gains."""
    groups, sides = work.groups, work.rules + work.counts
    entering, gain, rows = -1, least_gain, groups + sides
    for group in range(groups):
        reduced = _worth(work, work.offer_flow[group], work.offer_power[group]) - work.dual[group]
        for side in range(sides):
            reduced -= work.dual[groups + side] * work.offer_column[group, side]
        if reduced > gain:
            entering, gain = group, reduced
    for row in range(groups, rows):
        if -work.dual[row] > gain:
            entering, gain = row, -work.dual[row]
    if entering < 0:
        return False
    leaving, ratio, touched = -1, math.inf, 0
    for row in range(rows):
        change = work.inverse[entering, row]
        for side in range(sides if entering < groups else 0):
            change += work.offer_column[entering, side] * work.inverse[groups + side, row]
        if abs(change) > 1e-14:
            work.direction[row], work.touched[touched] = change, row
            touched += 1
            # The small addition breaks ties in favour of large pivots.
            if change > _SMALLEST_PIVOT and work.weight[row] + 1e-14 < ratio * change:
                leaving, ratio = row, (work.weight[row] + 1e-14) / change
    if leaving < 0:
        return False
    step = work.weight[leaving] / work.direction[leaving]
    for at in range(touched):
        row = work.touched[at]
        work.weight[row] = max(work.weight[row] - step * work.direction[row], 0.0)
    work.weight[leaving], work.basic_group[leaving] = step, SLACK
    for column in range(rows):
        factor = work.inverse[column, leaving] / work.direction[leaving]
        for at in range(touched if factor else 0):
            work.inverse[column, work.touched[at]] -= factor * work.direction[work.touched[at]]
        work.inverse[column, leaving] = factor
        work.dual[column] += gain * factor
    if entering < groups:
        _make_basic(work, leaving, entering)
    return True


@inner
def _turn_to_objective(work: Record) -> None:
    rows, work.feasible = work.groups + work.rules + work.counts, 1
    for column in range(rows):
        work.dual[column] = 0.0
    for row in range(rows):
        sign, worth = 1.0, 0.0
        if work.basic_group[row] == ARTIFICIAL:
            sign, work.basic_group[row], work.weight[row] = -1.0, SLACK, 0.0
        elif work.basic_group[row] != SLACK:
            worth = _worth(work, work.basic_flow[row], work.basic_power[row])
        for column in range(rows):
            work.inverse[column, row] *= sign
            work.dual[column] += worth * work.inverse[column, row]


@inner
def relax(work: Record, curves: Curves, cells: Records, bound: float, cutoff: float, gap: float) -> float:
    """Lower `bound` until it is within `gap` of the programme's value or down to `cutoff`; -inf if it has none."""
    rows, stalled = work.groups + work.rules + work.counts, False
    for _ in range(_MOST_ROUNDS):
        missed = value = 0.0
        for row in range(rows):
            if work.basic_group[row] == ARTIFICIAL:
                missed += work.weight[row]
            elif work.basic_group[row] != SLACK:
                value += work.weight[row] * _worth(work, work.basic_flow[row], work.basic_power[row])
        if not work.feasible and (missed <= _INFEASIBLE or stalled):
            _turn_to_objective(work)
            stalled = False
            continue
        priced, size = _price(work, curves, cells), max(abs(value), 1.0)
        if work.feasible:
            bound = min(bound, priced)
            if stalled or bound <= cutoff or bound - value <= gap * size:
                break
        elif priced < -_INFEASIBLE:
            return -math.inf
        pivots = 0
        while pivots < 2 * rows and _pivot(work, 1e-13 * size):
            pivots += 1
        stalled = pivots == 0
    return bound
