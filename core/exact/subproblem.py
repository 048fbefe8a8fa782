"""What a node of the tree leaves of the problem.

Every branch says "at most n", or else "more than n", of the units in one size class stand above a position. Where that
means none of them or all of them, it narrows their range of positions. Any other becomes a row of the relaxation.
"""

import math
from typing import Annotated

from core.exact.curves import flow_of, shape_at
from core.exact.layout import BAND_SPAN, BETWEEN_LEVELS, UNIT_ROOM, Arc, Curves, Problem
from core.jit.compiled import inlined, inner
from core.jit.records import Record, Records

MAX_COUNT_ROWS = 62
"""Each takes one bit of `Cell.counted`."""
ROOT = 0


class Split(Record):
    """On how many units of `group`'s size class, at this grain, stand above the position `threshold`."""

    grain: int
    group: int
    threshold: float
    count: int


class Node(Record):
    parent: int
    depth: int
    bound: float
    """Its parent's."""
    split: Split
    more: bool
    """Whether this is the side with more than `split.count` units above the threshold."""
    start: int
    """The row of `Tree.starts` from which its relaxation starts."""


class CountRow(Record):
    """sign × (how many units stand above the split's threshold) ≤ limit."""

    split: Split
    sign: float
    limit: float


class Cell(Record):
    """The part of an arc that lies between two thresholds, so that the same count rows count all of it."""

    arc: Arc
    floor: float
    ceiling: float
    """The positions that it stands for."""
    counted: int
    """Bit r is set if count row r counts it."""


class Domain(Record):
    """Where a group's units may be."""

    floor: float
    ceiling: float
    """Positions."""
    first_cell: int
    last_cell: int


class Subproblem(Record):
    domains: Annotated[Records[Domain], UNIT_ROOM]
    """By group."""
    row_count: int
    count_rows: Annotated[Records[CountRow], MAX_COUNT_ROWS]


@inlined
def in_class(problem: Problem, split: Split, group: int) -> bool:
    """Whether a split counts a group's units."""
    return problem.groups[group].size_class[split.grain] == problem.groups[split.group].size_class[split.grain]


@inner
def _is_implied(problem: Problem, subproblem: Subproblem, split: Split, sign: float) -> bool:
    """Whether a count row already taken says as much."""
    for row in range(subproblem.row_count):
        taken = subproblem.count_rows[row].split
        alike = subproblem.count_rows[row].sign == sign and taken.grain == split.grain
        tighter = sign * taken.threshold <= sign * split.threshold and sign * taken.count <= sign * split.count
        if alike and tighter and in_class(problem, split, taken.group):
            return True
    return False


@inner
def gather_branches(problem: Problem, nodes: Records[Node], node: int, subproblem: Subproblem) -> None:
    """Write the domains and count rows of the branches from a node up to the root.

    Rows beyond MAX_COUNT_ROWS are left out, which can only loosen a bound.
    """
    domains, subproblem.row_count = subproblem.domains, 0
    for group in range(problem.group_count):
        unit = problem.units[problem.groups[group].first_unit]
        domains[group].floor = unit.least_level - 1 + BETWEEN_LEVELS
        domains[group].ceiling = unit.most_level + BETWEEN_LEVELS
    while node != ROOT:
        split, more, class_size = nodes[node].split, nodes[node].more, 0
        sign = -1.0 if more else 1.0
        for group in range(problem.group_count):
            class_size += problem.groups[group].members * in_class(problem, split, group)
        if split.count == (class_size - 1 if more else 0):
            for group in range(problem.group_count):
                if in_class(problem, split, group):
                    if more:
                        domains[group].floor = max(domains[group].floor, split.threshold)
                    else:
                        domains[group].ceiling = min(domains[group].ceiling, split.threshold)
        elif subproblem.row_count < MAX_COUNT_ROWS and not _is_implied(problem, subproblem, split, sign):
            row = subproblem.count_rows[subproblem.row_count]
            row.split, row.sign, row.limit = split, sign, sign * (split.count + more)
            subproblem.row_count += 1
        node = nodes[node].parent
    # Along the order, a unit that is off holds off those after it, and one that runs makes those before it run.
    for place in range(1, problem.order_length):
        earlier, later = problem.units[problem.order[place - 1]].group, problem.units[problem.order[place]].group
        if domains[earlier].ceiling < 1:
            domains[later].ceiling = min(domains[later].ceiling, BETWEEN_LEVELS)
    for place in range(problem.order_length - 1, 0, -1):
        earlier, later = problem.units[problem.order[place - 1]].group, problem.units[problem.order[place]].group
        if domains[later].floor > 0:
            domains[earlier].floor = max(domains[earlier].floor, BETWEEN_LEVELS)


@inner
def write_cells(problem: Problem, curves: Curves, subproblem: Subproblem, cells: Records[Cell]) -> bool:
    """Cut each group's arcs to its domain, and at the count rows' thresholds. False if a group is left with none."""
    free = 0
    for group in range(problem.group_count):
        domain, unit = subproblem.domains[group], problem.units[problem.groups[group].first_unit]
        domain.first_cell = free
        for level in range(unit.most_level + 1):
            mode = curves.modes[unit.first_mode + level]
            floor, top = max(domain.floor, float(level)), min(domain.ceiling, level + BAND_SPAN)
            while floor <= top:
                next_threshold, counted = math.inf, 0
                for row in range(subproblem.row_count):
                    split = subproblem.count_rows[row].split
                    if in_class(problem, split, group):
                        if split.threshold <= floor:
                            counted |= 1 << row
                        else:
                            next_threshold = min(next_threshold, split.threshold)
                ceiling = min(next_threshold, top)
                start, end = flow_of(mode, floor), flow_of(mode, ceiling)
                for row in range(mode.first_arc, mode.last_arc + 1):
                    if curves.arcs[row].end < start or curves.arcs[row].start > end:
                        continue
                    cell, free = cells[free], free + 1
                    cell.arc, cell.floor, cell.ceiling, cell.counted = curves.arcs[row], floor, ceiling, counted
                    arc = cell.arc
                    if arc.start < start:
                        arc.start = start
                        arc.start_power, arc.start_slope, _ = shape_at(curves.pieces, arc.piece, start)
                    if arc.end > end:
                        arc.end = end
                        arc.end_power, arc.end_slope, _ = shape_at(curves.pieces, arc.piece, end)
                floor = next_threshold
        domain.last_cell = free - 1
        if free == domain.first_cell:
            return False
    return True
