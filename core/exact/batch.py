"""Many releases in one compiled call, which holds no GIL. Each gets the very answer that `one_head` would give it.

Python takes longer over one small solve than the branch and bound does. The few that need a long search, and so a
clock, a neighbourhood search or more room, are left unfinished for the caller to solve singly.
"""

import math
from typing import NamedTuple

import numpy as np

from core.exact.effort import FULL_ACCURACY, Accuracy
from core.exact.fleet import OFF, ON, Fleet, FleetUnit
from core.exact.layout import Curves
from core.exact.one_head import NODES_BETWEEN_NEIGHBOURHOODS, curves_for, tree_for
from core.exact.query import ANYTHING, Objective, Query
from core.exact.setup import set_up
from core.exact.tidy import write_incumbent
from core.exact.tree import Tree, Workspace, explore
from core.jit.compiled import inner, kernel
from core.jit.records import Records
from core.model.answer import Floats, Ints
from core.physics.arrays import PlantArrays
from core.physics.equations import gross_head
from core.physics.rules import Rules
from core.physics.tables import NO_LOSSES, empty_tables, fill_tables, tabulate

_SPARE_ROOM = 2
"""Other heads may have so many times the bands and pieces of the first."""


class Releases(NamedTuple):
    pools: Floats
    releases: Floats
    signs: Floats
    """1 for the most power, or -1 for the least."""
    commitments: Ints


class Answers(NamedTuple):
    flows: Floats
    powers: Floats
    """NaN without a dispatch."""
    bounds: Floats
    """On sign × power. NaN for a question that is unfinished."""


class _Room(NamedTuple):
    workspaces: Records[Workspace]
    curves: Curves
    tree: Tree
    units: Records[FleetUnit]


@inner
def _hold(free: Records[FleetUnit], commitment: Ints, units: Records[FleetUnit]) -> None:
    """Units that were identical stay so if the commitment leaves them alike."""
    for index in range(len(free)):
        unit = units[index]
        unit.must_run = free[index].must_run or commitment[index] == ON
        unit.may_run = free[index].may_run and commitment[index] != OFF
        unit.waterways, unit.first_identical = 0, index
        for other in range(index - 1, free[index].first_identical - 1, -1):
            alike = units[other].must_run == unit.must_run and units[other].may_run == unit.may_run
            if alike and free[other].first_identical == free[index].first_identical:
                unit.first_identical = other


@kernel
def _pass_all(
    plant: PlantArrays,
    rules: Rules,
    free: Records[FleetUnit],
    asked: Releases,
    accuracy: Accuracy,
    room: _Room,
    answers: Answers,
    stop_flag: Ints,
) -> None:
    (tables, limits), positions, tabulated = empty_tables(plant), np.empty(len(free)), math.nan
    curves = Curves(room.curves.modes, room.curves.arcs, tables.pieces)
    for at in range(len(asked.pools)):
        release, head = asked.releases[at], gross_head(plant, asked.pools[at], asked.releases[at])
        if stop_flag[0]:
            return
        if not head > 0:
            answers.bounds[at] = -math.inf
            continue
        if head != tabulated:
            fill_tables(plant, head, np.empty(0), tables, limits)
            tabulated = head
        modes = tables.first_band[-1] + len(free)
        if modes > len(curves.modes) or (tables.first_piece[-1] + modes) * tables.pieces.shape[1] > len(curves.arcs):
            continue
        _hold(free, asked.commitments[at], room.units)
        query = Query(Objective(0.0, asked.signs[at]), (release - rules.outlet_max, release), ANYTHING, (0.0, 0.0))
        set_up(room.workspaces, curves, tables, rules, room.units, query)
        is_over, _, bound = explore(room.workspaces, curves, room.tree, accuracy, len(room.tree.starts) - 2)
        if is_over:
            answers.powers[at] = write_incumbent(room.workspaces, curves, True, answers.flows[at], positions)[1]
            answers.bounds[at] = bound


def pass_releases(fleet: Fleet, asked: Releases, stop_flag: Ints) -> Answers:
    """For a plant whose units share no head."""
    count, units = len(asked.pools), len(fleet.units)
    tables = tabulate(fleet.arrays, max(fleet.head(asked.pools[0], asked.releases[0]), 0.0), NO_LOSSES)
    curves = curves_for(tables, _SPARE_ROOM * units, _SPARE_ROOM)
    tree = tree_for(curves, units, NODES_BETWEEN_NEIGHBOURHOODS + 1)
    room = _Room(Workspace.array(1), curves, tree, FleetUnit.array(units))
    answers = Answers(np.empty((count, units)), np.full(count, math.nan), np.full(count, math.nan))
    _pass_all(fleet.arrays, fleet.rules, fleet.units, asked, FULL_ACCURACY, room, answers, stop_flag)
    return answers
