"""What a branch leaves of the question: the arcs still open to each group, and its count rows."""

import math

from core.compiled import inlined, inner
from core.exact.curves import flow_of, shape_at
from core.exact.layout import BETWEEN_LEVELS, LIMIT, MAX_COUNTS, ROOT, Curves, Record, Records


@inlined
def are_kin(work: Record, kinship: int, group: int, other: int) -> bool:
    return work.kin[kinship, group] == work.kin[kinship, other]


@inner
def _is_implied(work: Record, nodes: Records, branch: int) -> bool:
    """Whether a count row already taken says as much as this branch."""
    node, sign = nodes[branch >> 1], 1 - 2 * (branch & 1)
    for row in range(work.counts):
        taken = nodes[work.count_branch[row] >> 1]
        alike = work.count_sign[row] == sign and taken.kinship == node.kinship
        tighter = sign * taken.threshold <= sign * node.threshold and sign * taken.count <= sign * node.count
        if alike and tighter and are_kin(work, node.kinship, node.group, taken.group):
            return True
    return False


@inner
def take_branch(work: Record, nodes: Records, branch: int) -> None:
    """Gather the splits that lead to a branch. One that says "none" or "all" needs no row."""
    work.counts = 0
    for rule in range(work.rules):
        work.limit[rule] = work.rule[rule, LIMIT] * work.rule_scale[rule]
    for group in range(work.groups):
        work.floor[group] = work.least_level[work.leader[group]] - 1 + BETWEEN_LEVELS
        work.ceiling[group] = work.most_level[work.leader[group]] + BETWEEN_LEVELS
    while branch != ROOT:
        node, more, kin = nodes[branch >> 1], branch & 1, 0
        for group in range(work.groups):
            kin += work.members[group] * are_kin(work, node.kinship, node.group, group)
        if node.count == more * (kin - 1):
            for group in range(work.groups):
                if are_kin(work, node.kinship, node.group, group):
                    if more:
                        work.floor[group] = max(work.floor[group], node.threshold)
                    else:
                        work.ceiling[group] = min(work.ceiling[group], node.threshold)
        elif work.counts < MAX_COUNTS and not _is_implied(work, nodes, branch):
            work.count_branch[work.counts], work.count_sign[work.counts] = branch, 1 - 2 * more
            work.limit[work.rules + work.counts] = (1 - 2 * more) * (node.count + more)
            work.counts += 1
        branch = node.parent
    for place in range(1, work.ordered):
        later, earlier = work.group[work.order[place]], work.group[work.order[place - 1]]
        if work.ceiling[earlier] < 1:
            work.ceiling[later] = min(work.ceiling[later], BETWEEN_LEVELS)
        later, earlier = work.group[work.order[work.ordered - place]], work.group[work.order[work.ordered - place - 1]]
        if work.floor[later] > 0:
            work.floor[earlier] = max(work.floor[earlier], BETWEEN_LEVELS)


@inner
def write_cells(work: Record, curves: Curves, nodes: Records, cells: Records) -> bool:
    """Cut the arcs at the branch's thresholds. False if some group is left with nowhere to be."""
    free = 0
    for group in range(work.groups):
        work.first_cell[group] = free
        unit = work.leader[group]
        for level in range(work.most_level[unit] + 1):
            mode = curves.modes[work.first_mode[unit] + level]
            low, top = max(work.floor[group], float(level)), min(work.ceiling[group], level + 0.5)
            while low <= top:
                high, counted = math.inf, 0
                for row in range(work.counts):
                    node = nodes[work.count_branch[row] >> 1]
                    if are_kin(work, node.kinship, node.group, group):
                        if node.threshold <= low:
                            counted |= 1 << row
                        else:
                            high = min(high, node.threshold)
                start, end = flow_of(mode, low), flow_of(mode, min(high, top))
                for row in range(mode.first_arc, mode.last_arc + 1):
                    if curves.arcs[row].end < start or curves.arcs[row].start > end:
                        continue
                    cells[free] = curves.arcs[row]
                    cell = cells[free]
                    cell.counted, cell.floor, cell.ceiling = counted, low, min(high, top)
                    if cell.start < start:
                        cell.start = start
                        cell.start_power, cell.start_slope, _ = shape_at(curves.pieces, cell.piece, start)
                    if cell.end > end:
                        cell.end = end
                        cell.end_power, cell.end_slope, _ = shape_at(curves.pieces, cell.piece, end)
                    free += 1
                low = high
        if free == work.first_cell[group]:
            return False
    work.first_cell[work.groups] = free
    return True
