"""Round the relaxation's solution to a trial dispatch, and choose where to split.

A split counts the units of one size class that stand above a position. Splitting on a single unit would only hand its
fraction to the next unit like it.
"""

import math
from typing import Annotated

from core.exact.curves import position_of, power_at
from core.exact.layout import BETWEEN_LEVELS, FINEST_GRAIN, UNIT_ROOM, Curves, Problem
from core.exact.relaxation import MAX_ROWS, Master
from core.exact.repair import Trial
from core.exact.subproblem import MAX_COUNT_ROWS, Cell, Split, Subproblem, in_class
from core.jit.compiled import inner
from core.jit.records import Record, Records
from core.model.answer import Floats

_WHOLE = 1e-9
"""A count this near to a whole number is one."""
_CLEARLY_FRACTIONAL = 1e-3
"""A size class of several groups is split only if its count is this far from whole."""


class Point(Record):
    """An operating point to which the relaxation gives weight."""

    group: int
    mode: int
    position: float
    flow: float
    power: float
    weight: float
    undealt: float
    """The part of its weight that no unit has been given yet."""


class Fractional(Record):
    """The relaxation's solution, unit by unit. Each unit is a *mixture* of points whose weights add up to 1."""

    point_count: int
    points: Annotated[Records[Point], MAX_ROWS]
    lowest: Annotated[Floats, UNIT_ROOM]
    highest: Annotated[Floats, UNIT_ROOM]
    """By unit: the span of positions in its mixture."""
    power: float
    """Of all the mixtures."""
    error: float
    """The most by which a mixture's power misses the true curve at its flow."""
    worst_unit: int


class Branching(Record):
    split: Split
    more_first: bool
    """Which side to try first: the one that the relaxation is nearer to."""


@inner
def round_solution(
    problem: Problem, curves: Curves, cells: Records[Cell], master: Master, solution: Fractional, trial: Trial
) -> None:
    """Deal each group's points to its units, highest first. The trial gives each unit its mixture's heaviest mode."""
    points, solution.point_count = solution.points, 0
    for row in range(problem.group_count + master.side_rows):
        column = master.basis[row]
        if column.group >= 0 and master.weight[row] > 1e-13:
            point, cell = points[solution.point_count], cells[column.cell]
            point.group, point.mode, point.flow, point.power = column.group, cell.arc.mode, column.flow, column.power
            point.weight = point.undealt = master.weight[row]
            # A point on a threshold belongs to the side on which the relaxation counts it.
            position = position_of(curves.modes[point.mode], point.flow)
            point.position = max(min(position, cell.ceiling - 1e-13), cell.floor + 1e-13)
            solution.point_count += 1
    solution.power, solution.error, solution.worst_unit = 0.0, 0.0, 0
    for unit in range(problem.unit_count):
        wanted, heaviest, flow, power = 1.0, 0.0, 0.0, 0.0
        trial.mode[unit], solution.lowest[unit], solution.highest[unit] = problem.units[unit].first_mode, math.inf, 0.0
        while wanted > 1e-12:
            top = -1
            for at in range(solution.point_count):
                is_left = points[at].group == problem.units[unit].group and points[at].undealt > 0
                if is_left and (top < 0 or points[at].position > points[top].position):
                    top = at
            if top < 0:
                break
            point = points[top]
            share = min(wanted, point.undealt)
            point.undealt -= share
            wanted, flow, power = wanted - share, flow + share * point.flow, power + share * point.power
            if share > heaviest:
                heaviest, trial.mode[unit] = share, point.mode
            if share > _WHOLE:
                solution.lowest[unit] = point.position
                solution.highest[unit] = max(solution.highest[unit], point.position)
        mode = curves.modes[trial.mode[unit]]
        if flow >= mode.high_flow * (1 - 1e-11):
            flow = mode.high_flow
        trial.flow[unit] = mode.low_flow if flow <= mode.low_flow * (1 + 1e-11) else flow
        solution.power += power
        excess = power - power_at(curves, trial.mode[unit], trial.flow[unit])
        # Where the true curve is better than the mixture, a repair comes before a split. Loss terms have no repair.
        error = abs(excess) * (1.0 if problem.penstock_count or excess * master.power_price >= 0 else 1e-3)
        if error > solution.error:
            solution.error, solution.worst_unit = error, unit
    trial.first_to_move = solution.worst_unit


@inner
def _consider(
    problem: Problem,
    subproblem: Subproblem,
    solution: Fractional,
    chosen: Branching,
    group: int,
    threshold: float,
    stake: float,
    best: float,
) -> float:
    """Choose the coarsest fractional count at this threshold if it scores above `best`. Returns the higher score."""
    for grain in range(0 if subproblem.row_count < MAX_COUNT_ROWS else FINEST_GRAIN, FINEST_GRAIN + 1):
        count, size_class = 0.0, problem.groups[group].size_class[grain]
        for at in range(solution.point_count):
            point = solution.points[at]
            if point.position > threshold and problem.groups[point.group].size_class[grain] == size_class:
                count += point.weight
        whole = int(count)
        fraction = min(count - whole, whole + 1 - count)
        if fraction > (_CLEARLY_FRACTIONAL if grain < FINEST_GRAIN else _WHOLE / 2):
            # A coarser class comes first, then the larger stake and the count that is farther from whole.
            score = stake * (0.1 + fraction) * (1 + 1000 * (FINEST_GRAIN - grain))
            if score > best:
                split, chosen.more_first = chosen.split, count - whole >= 0.5
                split.grain, split.group, split.threshold, split.count = grain, group, threshold, whole
                return score
            break
    return best


@inner
def split_modes(
    problem: Problem, curves: Curves, subproblem: Subproblem, solution: Fractional, chosen: Branching
) -> bool:
    """Split where the order is broken, or else where a unit mixes modes. False if neither is so."""
    first_off, last_on = problem.order_length, -1
    for place in range(problem.order_length):
        if solution.lowest[problem.order[place]] < 1:
            first_off = min(first_off, place)
        if solution.highest[problem.order[place]] >= 1:
            last_on = place
    if first_off < last_on:
        split, middle = chosen.split, problem.units[problem.order[(first_off + last_on + 1) // 2]]
        split.grain, split.group, split.threshold, split.count = FINEST_GRAIN, middle.group, BETWEEN_LEVELS, 0
        chosen.more_first = True
        return True
    best = 0.0
    for index in range(problem.unit_count):
        if solution.lowest[index] < solution.highest[index]:
            unit = problem.units[index]
            for level in range(int(solution.lowest[index]), int(solution.highest[index])):
                stake = curves.modes[unit.first_mode + level + 1].high_flow
                best = _consider(problem, subproblem, solution, chosen, unit.group, level + BETWEEN_LEVELS, stake, best)
    return best > 0


@inner
def split_band(
    problem: Problem, subproblem: Subproblem, solution: Fractional, positions: Floats, chosen: Branching
) -> bool:
    """Split the band of the unit whose mixture is farthest from its curve. False if there is nothing to split."""
    unit = solution.worst_unit
    low, high, group = solution.lowest[unit], solution.highest[unit], problem.units[unit].group
    if not high - low > 1e-10:
        return False
    margin = (high - low) / 10
    threshold = min(max(positions[unit], low + margin), high - margin)
    # Next to a threshold already drawn, a new one would only nudge the units that wait on the old.
    for row in range(subproblem.row_count):
        drawn = subproblem.count_rows[row].split
        if abs(drawn.threshold - threshold) < margin / 2 and in_class(problem, drawn, group):
            threshold = drawn.threshold
            break
    return _consider(problem, subproblem, solution, chosen, group, threshold, 1.0, 0.0) > 0
