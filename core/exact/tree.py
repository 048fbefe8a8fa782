"""Branch and bound at one head, maximising: best bound first, with depth-first dives in search of an incumbent.

For each node:

1. `subproblem` gathers the branches that lead to it.
2. `relaxation` bounds it. If the bound is no more than the cutoff, incumbent + gap × |incumbent|, it is pruned.
3. `branching` rounds the relaxation's solution to a trial dispatch, which `repair` may make the new incumbent.
4. `branching` chooses a split, which gives two children. With nothing left to split on, the node is closed.

At any moment, no dispatch beats the highest of the incumbent and the bounds of all pruned, closed and open nodes.
All state is in arrays, so a search can pause after any node.
"""

import math
from typing import NamedTuple

from core.exact.branching import Branching, Fractional, round_solution, split_band, split_modes
from core.exact.curves import position_of
from core.exact.effort import Accuracy
from core.exact.heap import OpenNode, pop, push
from core.exact.layout import Curves, Problem
from core.exact.relaxation import Master, relax, start_basis
from core.exact.repair import Incumbent, Trial, accept, repair
from core.exact.subproblem import ROOT, Cell, Node, Subproblem, gather_branches, write_cells
from core.jit.compiled import inner, kernel, spliced
from core.jit.records import Record, Records
from core.model.answer import Floats

_NO_NODE = -1
_FIRST_TOLERANCE = 1e-5
"""A node's relaxation is solved to this share at first, and further only if that gives no split."""
_DIVING_SHARE = 0.25
"""Once there is an incumbent, a dive begins only while less than this share of the nodes were opened in dives."""


class SearchState(Record):
    opened: int
    """Nodes so far. While it is 0, the other fields hold nothing."""
    splits: int
    """Split s, from 1 on, has the children 2s − 1 and 2s."""
    heap_length: int
    closed_bound: float
    """The highest bound of a node that was pruned or closed."""
    next_node: int
    """The node that a dive goes on with, or _NO_NODE to take the best on the heap."""
    diving: bool
    dived: int
    """How many nodes were opened in dives."""


class Workspace(Record):
    """All of a search that is of fixed size."""

    problem: Problem
    search: SearchState
    incumbent: Incumbent
    # The rest are for the node in hand.
    subproblem: Subproblem
    master: Master
    solution: Fractional
    trial: Trial
    branching: Branching


class Tree(NamedTuple):
    """All of a search that grows. The caller leaves room for two nodes and one start for each node to be opened."""

    nodes: Records[Node]
    starts: Floats
    """By split and unit: the position that the parent's relaxation gave. Row 0 is for the root."""
    heap: Records[OpenNode]
    cells: Records[Cell]
    """The stretches of the units' power curves that the node in hand leaves open."""


@inner
def _cutoff(work: Workspace, accuracy: Accuracy) -> float:
    """A node with no higher bound is pruned. The gap goes from fine_gap to proof_gap with the cube of the nodes."""
    share, best = min(work.search.opened / accuracy.polish_nodes, 1.0), work.incumbent.value
    gap = max(accuracy.fine_gap, accuracy.proof_gap * share * share * share)
    return best + gap * max(abs(best), 1.0) if best > -math.inf else best


@spliced
def _solve_node(work: Workspace, curves: Curves, tree: Tree, node: int, accuracy: Accuracy) -> tuple[float, bool]:
    """Steps 1 to 4, up to the choice of a split. Returns the node's bound, and whether `work.branching` holds one."""
    problem, subproblem, solution, trial = work.problem, work.subproblem, work.solution, work.trial
    gather_branches(problem, tree.nodes, node, subproblem)
    if not write_cells(problem, curves, subproblem, tree.cells):
        return -math.inf, False
    start_basis(problem, curves, subproblem, tree.cells, tree.starts[tree.nodes[node].start], work.master)
    bound, tolerance, has_split = tree.nodes[node].bound, max(_FIRST_TOLERANCE, accuracy.fine_gap), False
    # Should the node be split, its children's relaxations start from these.
    positions = tree.starts[work.search.splits + 1]
    # Each pass solves the relaxation more finely, until the node is pruned or has a split, or the pass is the last.
    while bound > _cutoff(work, accuracy) and not has_split:
        bound = relax(problem, curves, subproblem, tree.cells, work.master, bound, _cutoff(work, accuracy), tolerance)
        if bound <= _cutoff(work, accuracy):
            break
        round_solution(problem, curves, tree.cells, work.master, solution, trial)
        for unit in range(problem.unit_count):
            positions[unit] = position_of(curves.modes[trial.mode[unit]], trial.flow[unit])
        has_split = mixes_modes = split_modes(problem, curves, subproblem, solution, work.branching)
        is_last_pass = tolerance < accuracy.fine_gap
        # A band is worth splitting once relaxed power misses the true curve by far more than the tolerance.
        is_off_curve, only_bounds = solution.error > 10 * tolerance * abs(solution.power), problem.penstock_count > 0
        if not mixes_modes and (is_off_curve or (is_last_pass and not only_bounds)):
            has_split = split_band(problem, subproblem, solution, positions, work.branching)
        if only_bounds:
            # A solution that needs no split stands for the node's bound, however nearly feasible it is.
            value = bound if is_last_pass and not has_split else -math.inf
        else:
            # Where modes were rounded, the trial is a poor guess, and not worth the slow part of a repair.
            value = repair(problem, curves, trial, solution.power, not mixes_modes)
        if value > work.incumbent.value:
            accept(problem, trial, value, work.incumbent)
        if is_last_pass:
            break
        # The last pass is well within the finest gap, so that a node which holds only the incumbent gets pruned.
        tolerance = max(tolerance / 100, accuracy.fine_gap / 4)
    return bound, has_split


@inner
def _branch(work: Workspace, tree: Tree, parent: int, bound: float) -> None:
    """Give a node its two children. In a dive the likelier one is opened next; otherwise both wait on the heap."""
    search, depth = work.search, tree.nodes[parent].depth
    search.splits += 1
    # The children with at most the split's count of units above its threshold, and with more.
    fewer, more = 2 * search.splits - 1, 2 * search.splits
    for row in range(fewer, more + 1):
        child = tree.nodes[row]
        child.parent, child.depth, child.bound, child.start = parent, depth + 1, bound, search.splits
        child.split, child.more = work.branching.split, row == more
    first, second = (more, fewer) if work.branching.more_first else (fewer, more)
    # Of equal bounds, the deepest comes first.
    priority = bound + 1e-13 * depth * min(abs(bound), 1e300)
    search.heap_length = push(tree.heap, search.heap_length, priority, second)
    if search.diving or work.incumbent.value == -math.inf:
        search.next_node, search.dived = first, search.dived + 1
    else:
        search.heap_length = push(tree.heap, search.heap_length, priority, first)


@kernel
def explore(
    workspaces: Records[Workspace], curves: Curves, tree: Tree, accuracy: Accuracy, budget: int
) -> tuple[bool, int, float]:
    """Open up to `budget` more nodes. Returns whether the search is over, how many it opened, and the bound."""
    work, search = workspaces[0], workspaces[0].search
    opened_before = search.opened
    if opened_before == 0:
        search.splits = search.heap_length = search.dived = 0
        search.closed_bound, search.next_node, search.diving = -math.inf, ROOT, False
        root = tree.nodes[ROOT]
        root.depth, root.bound, root.start = 0, math.inf, 0
        for unit in range(work.problem.unit_count):
            tree.starts[0, unit] = 0.0
    for _ in range(budget):
        node, search.next_node = search.next_node, _NO_NODE
        if node == _NO_NODE:
            if search.heap_length == 0 or tree.heap[0].priority <= _cutoff(work, accuracy):
                break
            node, search.heap_length = pop(tree.heap, search.heap_length)
        search.opened += 1
        bound, has_split = _solve_node(work, curves, tree, node, accuracy)
        if has_split and bound > _cutoff(work, accuracy):
            _branch(work, tree, node, bound)
        else:
            search.closed_bound = max(search.closed_bound, bound)
        if search.next_node == _NO_NODE:
            search.diving = search.dived < _DIVING_SHARE * search.opened
    open_bound = tree.heap[0].priority if search.heap_length else -math.inf
    if search.next_node != _NO_NODE:
        open_bound = max(open_bound, tree.nodes[search.next_node].bound)
    is_over = open_bound <= _cutoff(work, accuracy)
    return is_over, search.opened - opened_before, max(work.incumbent.value, search.closed_bound, open_bound)
