"""The best dispatch at a fixed head, within windows on total water and net power."""

import math
import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from core.exact.layout import ARC, MAX_COUNTS, MODE, NODE, WAITING, WORK, Curves, Records
from core.exact.setup import set_up
from core.exact.tree import Tree, adopt, explore, finish
from core.model.answer import Floats, Ints
from core.physics.arrays import TWIN, PlantArrays
from core.physics.rules import AVAILABLE, CONDENSING, MUST_RUN, Rules
from core.physics.tables import HeadTables
from core.progress import Progress

FREE, OFF, ON = -1, 0, 1
"""A unit's entry in a commitment."""

Window = tuple[float, float]
ANYTHING: Window = (-math.inf, math.inf)

_NODES_BETWEEN_LOOKS = 64
_MOST_TREE_BYTES = 2**28


class Aim(NamedTuple):
    """The weights of total water and net power in what is maximised."""

    water: float
    power: float


MOST_POWER, LEAST_POWER, MOST_WATER, LEAST_WATER = Aim(0.0, 1.0), Aim(0.0, -1.0), Aim(1.0, 0.0), Aim(-1.0, 0.0)


class Accuracy(NamedTuple):
    """A search works towards the fine gap for so many nodes, and then settles for the proof gap."""

    fine_gap: float
    proof_gap: float
    polish_nodes: int


POLISHED = Accuracy(1e-9, 5e-5, 200)


@dataclass
class Effort:
    """The time that some searches may take together, and the nodes that they have opened."""

    seconds: float = 20.0
    progress: Progress | None = None
    nodes: int = 0
    started: float = field(default_factory=time.perf_counter)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def cancelled(self) -> bool:
        return self.progress is not None and self.progress.cancelled

    @property
    def spent(self) -> bool:
        return self.cancelled or self.elapsed >= self.seconds


class Fleet:
    """A plant's units under one period's rules. Make it once for many solves; threads may share it.

    A commitment holds FREE, OFF or ON for each unit. An available unit that is held off still leaks, counts as
    non-spinning reserve and takes its part in the preferred order.
    """

    def __init__(self, plant: PlantArrays, rules: Rules, commitment: Ints | None = None) -> None:
        self.plant, self.rules, self.commitment = plant, rules, commitment
        held = [FREE] * len(rules.states) if commitment is None else commitment.tolist()
        ordered, first_alike = set(rules.order.tolist()), dict[tuple[float, ...], int]()
        columns = (plant.units[:, TWIN], rules.states, rules.leak_shares, rules.draws)
        rows = []
        for unit, (twin, state, leak, draw) in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            must_run = state == MUST_RUN or held[unit] == ON
            may_run = state in (AVAILABLE, MUST_RUN) and held[unit] != OFF
            row = (must_run, may_run, leak, draw, state == CONDENSING and rules.count_condensers, state == AVAILABLE)
            rows.append((unit if unit in ordered else first_alike.setdefault((twin, *row), unit), *row))
        self.roster = np.array(rows, np.float64)


class Ask(NamedTuple):
    aim: Aim
    water: Window
    """Through the units, leakage included."""
    power: Window = ANYTHING
    true_power: Window | None = None
    """Where reserves are owed at another head than the tables': the net power there."""
    power_drift: Window = (0.0, 0.0)
    """How much higher power can be in the tables than at that other head."""


class Found(NamedTuple):
    flows: Floats
    positions: Floats
    water: float
    power: float


class Verdict(NamedTuple):
    best: Found | None
    bound: float
    """On what is maximised; -inf if no dispatch exists."""


def _rule_rows(rules: Rules, ask: Ask) -> Floats:
    """Weights on water, power and the modes' highest, lowest, spinning and standby power; then a limit."""
    rows = [
        (1, 0, 0, 0, 0, 0, ask.water[1]),
        (-1, 0, 0, 0, 0, 0, -ask.water[0] if ask.water[0] > 0 else math.inf),
        (0, 1, 0, 0, 0, 0, ask.power[1]),
        (0, -1, 0, 0, 0, 0, -ask.power[0]),
    ]
    least, most = ask.true_power or ask.power
    # With the net power known, a reserve is a rule on modes alone.
    weight, under, over = (0, -least, least) if least == most else (1, ask.power_drift[1], -ask.power_drift[0])
    if rules.regulation_up > 0:
        rows.append((0, weight, -1, 0, 0, 0, under - rules.regulation_up))
    if rules.regulation_down > 0:
        rows.append((0, -weight, 0, 1, 0, 0, over - rules.regulation_down))
    if rules.spinning > 0:
        rows.append((0, weight, 0, 0, -1, 0, under - rules.spinning - rules.regulation_up))
    if rules.non_spinning > 0:
        rows.append((0, 0, 0, 0, 0, -1, -rules.non_spinning))
    return np.array([row for row in rows if row[-1] < math.inf], np.float64).reshape(-1, 7)


def _laid_out(fleet: Fleet, tables: HeadTables, ask: Ask, accuracy: Accuracy) -> tuple[Records, Curves]:
    modes = int(tables.first_band[-1]) + len(fleet.roster)
    # A piece has fewer inflections than coefficients.
    arcs = (int(tables.first_piece[-1]) + modes) * tables.pieces.shape[1]
    works, curves = np.empty(1, WORK), Curves(np.empty(modes, MODE), np.empty(arcs, ARC), tables.pieces)
    rules, aims = _rule_rows(fleet.rules, ask), np.array((*ask.aim, *accuracy), np.float64)
    set_up(works, curves, tables, fleet.roster, fleet.rules.order, rules, aims)
    return works, curves


def _best_of(works: Records, curves: Curves, units: int, tidy: bool) -> Found | None:
    if works["best"][0] == -math.inf:
        return None
    flows, positions = np.empty(units), np.empty(units)
    return Found(flows, positions, *finish(works, curves, tidy, flows, positions))


def _doubled(rows: Records) -> Records:
    larger = np.empty((2 * len(rows), *rows.shape[1:]), rows.dtype)
    larger[: len(rows)] = rows
    return larger


def solve_at_head(fleet: Fleet, tables: HeadTables, ask: Ask, accuracy: Accuracy, effort: Effort) -> Verdict:
    works, curves = _laid_out(fleet, tables, ask, accuracy)
    units, room = len(fleet.roster), 2 * _NODES_BETWEEN_LOOKS
    cells = np.empty(len(curves.arcs) + 3 * MAX_COUNTS * units, ARC)
    tree = Tree(np.empty(room, NODE), np.empty((room, units)), np.empty(2 * room, WAITING), cells)
    start = np.zeros(units)
    while not explore(works, curves, tree, start, _NODES_BETWEEN_LOOKS) and not effort.spent:
        if effort.progress is not None:
            effort.progress.report(effort.elapsed / effort.seconds, "Proving the optimum")
        if works["nodes"][0] + _NODES_BETWEEN_LOOKS >= len(tree.nodes):
            if tree.positions.nbytes + tree.nodes.nbytes > _MOST_TREE_BYTES / 2:
                break
            tree = Tree(_doubled(tree.nodes), _doubled(tree.positions), _doubled(tree.waiting), cells)
    effort.nodes += int(works["solved"][0])
    return Verdict(_best_of(works, curves, units, accuracy.polish_nodes > 0), float(works["bound"][0]))


def carry_over(fleet: Fleet, tables: HeadTables, ask: Ask, positions: Floats) -> Found | None:
    """A dispatch from another head, with each unit in the same band, adjusted until it is lawful here."""
    works, curves = _laid_out(fleet, tables, ask, POLISHED)
    adopt(works, curves, positions)
    return _best_of(works, curves, len(positions), False)
