"""One release as a mixed-integer programme for HiGHS: the exact solver's peer, and its check in the tests.

Twins share integer counts, so HiGHS meets no permutations. Curves are cut into no more chords than the gap needs,
and where more power is always welcome, a whole concave stretch of chords takes a single count.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import highspy
import numpy as np

from core.model.answer import Floats
from core.model.conditions import Conditions
from core.physics.arrays import TWIN, PlantArrays, plant_arrays
from core.physics.equations import unit_power
from core.physics.outcome import bands_of, head_at
from core.physics.pieces import START
from core.physics.rule_table import rules_of
from core.physics.rules import AVAILABLE, CONDENSING, MUST_RUN
from core.physics.tables import CAPABILITY, FULL_FLOW, NO_LOSSES, HeadTables, tabulate


def _chords(arrays: PlantArrays, unit: int, head: float, flows: list[float], error: float) -> Floats:
    """Rows of flow and power, with points added until no chord strays from the curve by more than a share."""
    points = [(flow, unit_power(arrays, unit, flow, head)) for flow in flows]
    at = 0
    while at + 1 < len(points):
        (left, low), (right, high) = points[at : at + 2]
        probes = [(share, left + share * (right - left)) for share in (0.5, 0.2, 0.8)]
        strays = (abs(unit_power(arrays, unit, flow, head) - low - share * (high - low)) for share, flow in probes)
        if max(strays) > error * max(low, high) + 1e-9:
            points.insert(at + 1, (probes[0][1], unit_power(arrays, unit, probes[0][1], head)))
        else:
            at += 1
    return np.array(points)


def _stretches(points: Floats, concave: bool) -> Iterator[Floats]:
    slopes = np.diff(points[:, 1]) / np.diff(points[:, 0])
    bends = np.diff(slopes) / (np.abs(slopes[1:]) + 1e-300)
    cuts = 1 + np.flatnonzero((bends if concave else np.abs(bends)) > 1e-9)
    for start, end in pairwise([0, *cuts, len(points) - 1]):
        yield points[start : end + 1]


def _kinks(tables: HeadTables, unit: int, low: float, high: float) -> list[float]:
    starts = tables.pieces[tables.first_piece[unit] : tables.first_piece[unit + 1], START]
    return sorted({low, high, *starts[(starts > low * (1 + 1e-9)) & (starts < high * (1 - 1e-9))].tolist()})


def release_programme(conditions: Conditions, gap: float, *, least_power: bool = False) -> highspy.Highs:
    """Ready to run. Half of the gap goes to the chords, and half to the search."""
    assert conditions.release is not None
    arrays, rules, head = plant_arrays(conditions.plant), rules_of(conditions), head_at(conditions, conditions.release)
    tables, reserves, model = tabulate(arrays, head, NO_LOSSES), conditions.reserves, highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", gap / 2)):
        model.setOptionValue(option, value)
    concave = not (least_power or reserves.regulation_up or reserves.spinning)
    groups = defaultdict(list)
    for unit, state in enumerate(rules.states):
        groups[arrays.units[unit, TWIN], state, rules.leak_shares[unit], unit in rules.order and unit + 1].append(unit)
    sums: dict[str, list] = defaultdict(list)
    off = {}
    for members in groups.values():
        unit, size = members[0], len(members)
        state, capability = rules.states[unit], tables.units[unit, CAPABILITY]
        off[unit] = model.addIntegral(0, 0 if state == MUST_RUN else size)
        counts = [off[unit]]
        sums["water"].append(rules.leak_shares[unit] * tables.units[unit, FULL_FLOW] * off[unit])
        sums["standby"].append((state == AVAILABLE) * capability * off[unit])
        sums["capability"].append((state == CONDENSING and reserves.count_condensers) * capability * off[unit])
        for low, high, least, most in bands_of(tables, unit).tolist() if state in (AVAILABLE, MUST_RUN) else ():
            for stretch in _stretches(_chords(arrays, unit, head, _kinks(tables, unit, low, high), gap / 2), concave):
                count, weights = model.addIntegral(0, size), [model.addVariable(0, size) for _ in stretch]
                model.addConstr(model.qsum(weights) == count)
                counts.append(count)
                for weight, (flow, power) in zip(weights, stretch.tolist(), strict=True):
                    sums["water"].append(flow * weight)
                    sums["power"].append(round(power, 8) * weight)
                for name, amount in (("high", most), ("low", least), ("capability", capability)):
                    sums[name].append(round(amount, 8) * count)
        model.addConstr(model.qsum(counts) == size)
    total = defaultdict(highspy.highs_linear_expression, {name: model.qsum(terms) for name, terms in sums.items()})
    model.addConstr(max(conditions.release - rules.outlet_max, -1.0) <= total["water"] <= conditions.release)
    for required, held in (
        (reserves.regulation_up, total["high"] - total["power"]),
        (reserves.regulation_down, total["power"] - total["low"]),
        (reserves.spinning, total["capability"] - total["power"] - reserves.regulation_up),
        (reserves.non_spinning, total["standby"]),
    ):
        if required > 0:
            model.addConstr(held >= required)
    for earlier, later in pairwise(rules.order):
        model.addConstr(off[earlier] <= off[later])
    sense = highspy.ObjSense.kMinimize if least_power else highspy.ObjSense.kMaximize
    model.setObjective(total["power"] - float(rules.draws.sum()), sense)
    return model


def optimum_of(model: highspy.Highs, seconds: float = math.inf) -> float | None:
    """Net MW, or None if there is no dispatch."""
    model.setOptionValue("time_limit", seconds)
    model.run()
    if model.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        raise TimeoutError
    return model.getObjectiveValue() if model.getModelStatus() == highspy.HighsModelStatus.kOptimal else None
