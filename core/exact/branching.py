"""Read the linear programme's mixtures as a dispatch, and choose where to split.

A split counts the units of one size that stand above a position. Splitting on a single unit would only hand its
part to the next unit like it.
"""

import math

from core.compiled import inner
from core.exact.cells import are_kin
from core.exact.curves import position_of, power_at
from core.exact.layout import BETWEEN_LEVELS, MAX_COUNTS, OWN_GROUP, POWER, Curves, Record, Records

_WHOLE = 1e-9
"""A count this near to a whole number is one."""
_CLEARLY_SPLIT = 1e-3
"""A wider kinship is split only if its count is this far from whole."""


@inner
def share_out(work: Record, curves: Curves, cells: Records) -> None:
    """Deal each group's points to its units, highest first, and round each unit's mixture to one mode."""
    points = 0
    for row in range(work.groups + work.rules + work.counts):
        work.direction[row] = work.weight[row]
        if work.basic_group[row] >= 0 and work.weight[row] > 1e-13:
            cell = cells[work.basic_cell[row]]
            position = position_of(curves.modes[cell.mode], work.basic_flow[row])
            # A point on a threshold belongs to the side on which the programme counts it.
            work.basic_position[row] = max(min(position, cell.ceiling - 1e-13), cell.floor + 1e-13)
            work.touched[points] = row
            points += 1
        else:
            work.basic_position[row] = -1.0
    work.relaxed_power, work.misfit, work.loosest = 0.0, 0.0, 0
    for unit in range(work.units):
        wanted, heaviest, flow, power = 1.0, 0.0, 0.0, 0.0
        work.mode[unit], work.mix_low[unit], work.mix_high[unit] = work.first_mode[unit], math.inf, 0.0
        while wanted > 1e-12:
            top = -1
            for at in range(points):
                row = work.touched[at]
                left = work.basic_group[row] == work.group[unit] and work.direction[row] > 0
                if left and (top < 0 or work.basic_position[row] > work.basic_position[top]):
                    top = row
            if top < 0:
                break
            share = min(wanted, work.direction[top])
            work.direction[top] -= share
            wanted -= share
            flow += share * work.basic_flow[top]
            power += share * work.basic_power[top]
            if share > heaviest:
                heaviest, work.mode[unit] = share, cells[work.basic_cell[top]].mode
            if share > _WHOLE:
                work.mix_low[unit] = work.basic_position[top]
                work.mix_high[unit] = max(work.mix_high[unit], work.basic_position[top])
        mode = curves.modes[work.mode[unit]]
        if flow >= mode.high_flow * (1 - 1e-11):
            flow = mode.high_flow
        work.flow[unit] = mode.low_flow if flow <= mode.low_flow * (1 + 1e-11) else flow
        work.relaxed_power += power
        misfit = power - power_at(curves, work.mode[unit], work.flow[unit])
        # Where the true curve is better than the mixture, splitting is a last resort.
        work.mix_misfit[unit] = abs(misfit) * (1.0 if misfit * work.price[POWER] >= 0 else 1e-3)
        if work.mix_misfit[unit] > work.misfit:
            work.misfit, work.loosest = work.mix_misfit[unit], unit


@inner
def _count_above(work: Record, kinship: int, group: int, threshold: float) -> float:
    count = 0.0
    for row in range(work.groups + work.rules + work.counts):
        if work.basic_position[row] > threshold and are_kin(work, kinship, group, work.basic_group[row]):
            count += work.weight[row]
    return count


@inner
def _consider(work: Record, node: Record, group: int, threshold: float, stake: float, best: float) -> float:
    """Write into `node` the widest split at this threshold if it scores above `best`. Returns the higher score."""
    for kinship in range(0 if work.counts < MAX_COUNTS else OWN_GROUP, OWN_GROUP + 1):
        count = _count_above(work, kinship, group, threshold)
        whole = int(count)
        split = min(count - whole, whole + 1 - count)
        if split > (_CLEARLY_SPLIT if kinship < OWN_GROUP else _WHOLE / 2):
            score = stake * (0.1 + split) * (1 + 1000 * (OWN_GROUP - kinship))
            if score > best:
                node.kinship, node.group, node.threshold, node.count = kinship, group, threshold, whole
                work.next_branch = 2 * work.nodes + (count - whole >= 0.5)
                return score
            break
    return best


@inner
def split_modes(work: Record, curves: Curves, node: Record) -> bool:
    """Split where the preferred order is broken, or else where units mix modes. False if neither is so."""
    first_off, last_on = work.ordered, -1
    for place in range(work.ordered):
        if work.mix_low[work.order[place]] < 1:
            first_off = min(first_off, place)
        if work.mix_high[work.order[place]] >= 1:
            last_on = place
    if first_off < last_on:
        node.kinship, node.group = OWN_GROUP, work.group[work.order[(first_off + last_on + 1) // 2]]
        node.threshold, node.count, work.next_branch = BETWEEN_LEVELS, 0, 2 * work.nodes + 1
        return True
    best = 0.0
    for unit in range(work.units):
        if work.mix_low[unit] < work.mix_high[unit]:
            for level in range(int(work.mix_low[unit]), int(work.mix_high[unit])):
                stake = curves.modes[work.first_mode[unit] + level + 1].high_flow
                best = _consider(work, node, work.group[unit], level + BETWEEN_LEVELS, stake, best)
    return best > 0


@inner
def split_band(work: Record, curves: Curves, nodes: Records) -> bool:
    """Split the band of the unit whose mixture lies farthest from its curve. False if there is nothing to split."""
    unit = work.loosest
    low, high = work.mix_low[unit], work.mix_high[unit]
    if not high - low > 1e-10:
        return False
    margin = (high - low) / 10
    threshold = min(max(position_of(curves.modes[work.mode[unit]], work.flow[unit]), low + margin), high - margin)
    # Next to a threshold already drawn, a new one would only nudge the units that wait on the old.
    for row in range(work.counts):
        drawn = nodes[work.count_branch[row] >> 1]
        if abs(drawn.threshold - threshold) < margin / 2 and are_kin(
            work, drawn.kinship, drawn.group, work.group[unit]
        ):
            threshold = drawn.threshold
            break
    return _consider(work, nodes[work.nodes], work.group[unit], threshold, 1.0, 0.0) > 0
