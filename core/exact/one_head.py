"""The best dispatch at a fixed head. The compiled search pauses here to mind the time, Cancel and memory."""

import math
from typing import Any, NamedTuple

import numpy as np

from core.exact.effort import FULL_ACCURACY, Accuracy, Effort
from core.exact.fleet import FREE, OFF, ON, Fleet
from core.exact.heap import OpenNode
from core.exact.layout import Arc, Curves, Mode
from core.exact.loss_terms import COLUMNS, LossTerms, add_loss_terms
from core.exact.query import Found, Query
from core.exact.setup import set_up
from core.exact.subproblem import MAX_COUNT_ROWS, Cell, Node
from core.exact.tidy import write_incumbent
from core.exact.tree import Tree, Workspace, explore
from core.exact.warm_start import adopt
from core.jit.records import Records, doubled
from core.physics.tables import HeadTables

_NODES_BETWEEN_PAUSES = 64
NODES_BETWEEN_NEIGHBOURHOODS = 8 * _NODES_BETWEEN_PAUSES
_NODES_PER_NEIGHBOURHOOD = 3 * _NODES_BETWEEN_PAUSES
_UNITS_SET_FREE = 12
_MOST_TREE_BYTES = 2**28

_spare_workspaces: list[Records[Workspace]] = []
"""One takes a megabyte. Freeing it after every solve would have the system take its pages back and clear them anew."""


class HeadResult(NamedTuple):
    best: Found | None
    bound: float
    """On what is maximised; -inf if no dispatch exists."""


def _workspace() -> Records[Workspace]:
    try:
        return _spare_workspaces.pop()
    except IndexError:
        return Workspace.array(1)


def _term_count(terms: LossTerms | None) -> int:
    return 0 if terms is None else len(terms.cubics) + 1


def curves_for(tables: HeadTables, other_modes: int, times: int = 1) -> Curves:
    """With room for so many `times` the tables' bands and pieces."""
    modes = times * int(tables.first_band[-1]) + other_modes
    # A piece has fewer inflections than coefficients.
    arcs = (times * int(tables.first_piece[-1]) + modes) * tables.pieces.shape[1]
    return Curves(Mode.array(modes), Arc.array(arcs), tables.pieces)


def tree_for(curves: Curves, units: int, splits: int) -> Tree:
    # A node's branches cut the arcs into cells. This leaves room for three more to each branch and unit.
    cells = Cell.array(len(curves.arcs) + 3 * MAX_COUNT_ROWS * units)
    return Tree(Node.array(2 * splits), np.empty((splits, units)), OpenNode.array(2 * splits), cells)


def _laid_out(
    fleet: Fleet, tables: HeadTables, query: Query, terms: LossTerms | None = None
) -> tuple[Records[Workspace], Curves]:
    workspaces, curves = _workspace(), curves_for(tables, len(fleet.units) + _term_count(terms))
    if terms is not None:
        pieces = np.zeros((len(tables.pieces) + _term_count(terms), max(tables.pieces.shape[1], COLUMNS)))
        pieces[: len(tables.pieces), : tables.pieces.shape[1]] = tables.pieces
        curves = curves._replace(pieces=pieces)
    set_up(workspaces, curves, tables, fleet.rules, fleet.units, query)
    if terms is not None:
        add_loss_terms(workspaces, curves, tables, fleet.rules, terms)
    return workspaces, curves


def _finish(workspaces: Records[Workspace], curves: Curves, units: int, tidy: bool) -> Found | None:
    """The incumbent. The workspace is then given up."""
    flows, positions = np.empty(units), np.empty(units)
    water, power = write_incumbent(workspaces, curves, tidy, flows, positions)
    _spare_workspaces.append(workspaces)
    return None if math.isnan(water) else Found(flows, positions, water, power)


def _search_neighbourhood(
    fleet: Fleet, tables: HeadTables, query: Query, work: Workspace, curves: Curves, effort: Effort
) -> None:
    """Large neighbourhood search: hold most units as the best or latest dispatch has them, and solve for the rest.

    Tight reserves pose a subset sum, whose good answers this finds long before the tree would.
    """
    modes: Any = curves.modes
    problem_units: Any = work.problem.units
    units, best, rng = len(fleet.units), work.incumbent, np.random.default_rng(int(work.search.opened))
    running = modes["level"][(best.mode if best.value > -math.inf else work.trial.mode)[:units]] > 0
    commitment = np.where(running, ON, OFF)
    for side in (running, ~running):
        commitment[rng.permutation(np.flatnonzero(side & fleet.may_choose))[: _UNITS_SET_FREE // 2]] = FREE
    nearby, share = Fleet(fleet.plant, fleet.rules, commitment), effort.share(_NODES_PER_NEIGHBOURHOOD)
    found = solve_at_head(nearby, tables, query, FULL_ACCURACY, share).best
    if found is None:
        return
    if (value := query.objective.water * found.water + query.objective.power * found.power) > best.value:
        chosen = problem_units["first_mode"][:units] + found.positions.astype(np.int64)
        best.value, best.mode[:units] = value, chosen
        # `found` gives 0 for a unit that is off, where the search wants its leak.
        best.flow[:units] = np.maximum(found.flows, modes["low_flow"][chosen])


def solve_at_head(
    fleet: Fleet, tables: HeadTables, query: Query, accuracy: Accuracy, effort: Effort, terms: LossTerms | None = None
) -> HeadResult:
    """With `terms`, the tables are a penstock enclosure's, and the best is only a relaxation's solution."""
    workspaces, curves = _laid_out(fleet, tables, query, terms)
    tree = tree_for(curves, len(fleet.units) + _term_count(terms), 2 * _NODES_BETWEEN_PAUSES)
    next_neighbourhood = NODES_BETWEEN_NEIGHBOURHOODS if terms is None else math.inf
    # Each penstock adds rows to every node's relaxation.
    between_pauses = _NODES_BETWEEN_PAUSES // (1 + _term_count(terms) // 4)
    while True:
        is_over, opened, bound = explore(workspaces, curves, tree, accuracy, between_pauses)
        effort.count(opened)
        if is_over or effort.spent:
            break
        work = workspaces[0]
        if work.search.opened >= next_neighbourhood and fleet.may_choose.sum() > _UNITS_SET_FREE:
            # Ever more rarely, so that a long search spends its time on the proof.
            next_neighbourhood += NODES_BETWEEN_NEIGHBOURHOODS + next_neighbourhood // 32
            _search_neighbourhood(fleet, tables, query, work, curves, effort)
        if work.search.splits + _NODES_BETWEEN_PAUSES >= len(tree.starts):
            if tree.starts.nbytes + len(tree.nodes) * Node.dtype.itemsize > _MOST_TREE_BYTES / 2:
                break
            tree = Tree(doubled(tree.nodes), doubled(tree.starts), doubled(tree.heap), tree.cells)
    return HeadResult(_finish(workspaces, curves, len(fleet.units), accuracy.tidy), bound)


def carry_over(
    fleet: Fleet, tables: HeadTables, query: Query, found: Found, hoped: float = math.nan, *, tidy: bool = False
) -> Found | None:
    """A dispatch from another head, with each unit in its nearest band, adjusted until it is lawful here."""
    workspaces, curves = _laid_out(fleet, tables, query)
    adopt(workspaces, curves, found.flows, found.positions, hoped)
    return _finish(workspaces, curves, len(found.flows), tidy)
