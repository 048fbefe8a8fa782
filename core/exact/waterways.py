"""The penstocks as a tree, and what it implies for the flows that they can carry together (bound propagation)."""

from typing import Any

import numpy as np

from core.exact.fleet import Fleet, FleetUnit
from core.jit.compiled import inner, kernel
from core.jit.records import Record, Records
from core.model.answer import Floats, Ints
from core.model.penstocks import parents_of
from core.physics.arrays import PENSTOCKS, PlantArrays
from core.physics.enclosure import widest_flows
from core.physics.intervals import Interval

NONE = -1
_ROUNDING = 1e-12


class Waterway(Record):
    """A penstock. After those comes one more, which is the whole plant and loses nothing."""

    head_loss: float
    parent: int
    twin: int
    """The last earlier one that could change places with it, units and all; or NONE.

    Some optimum has at least as much flow there as here, so no other is looked for."""


class Waterways:
    def __init__(self, fleet: Fleet) -> None:
        penstocks, whole = fleet.plant.penstocks, len(fleet.plant.penstocks)
        lossy = [place for place, penstock in enumerate(penstocks) if penstock.head_loss]
        parents = [whole] * whole + [NONE]
        for place, parent in zip(lossy, parents_of([penstocks[place] for place in lossy]), strict=True):
            parents[place] = whole if parent is None else lossy[parent]
        self.upwards = np.array([*sorted(lossy, key=lambda at: (len(penstocks[at].units), -at)), whole])
        """Each comes before its parent."""
        self.members = (fleet.units["waterways"][:, None] >> np.arange(whole) & 1).astype(np.float64)
        """A row a unit, with 1 for each penstock that takes head from it."""
        upwards = self.upwards[:-1].tolist()
        self.of_unit = np.array([next((at for at in upwards if row[at]), whole) for row in self.members.tolist()])
        """The one that each unit hangs on."""
        self._by_shape: dict[int, list[int]] = {}
        """A penstock's units, in an order that matches its twin's."""
        losses = [*(penstock.head_loss for penstock in penstocks), 0.0]
        twins = self._twins(fleet, losses, parents)
        self.rows: Any = np.array(list(zip(losses, parents, twins, strict=True)), Waterway.dtype)

    def _twins(self, fleet: Fleet, losses: list[float], parents: list[int]) -> list[int]:
        """Two have the same *shape* if their losses agree, and the shapes of all that hangs on them."""
        hanging: list[list[tuple[int, list[int]]]] = [[] for _ in parents]
        numbers: dict[tuple[object, ...], int] = {}

        def numbered(*traits: object) -> int:
            return numbers.setdefault(traits, len(numbers))

        for unit, curves in enumerate(fleet.arrays.units[:, :PENSTOCKS].tolist()):
            hanging[self.of_unit[unit]].append((numbered(*curves, fleet.role_of(unit)), [unit]))
        shapes = {}
        for at in self.upwards[:-1].tolist():
            shapes[at] = numbered(losses[at], *(shape for shape, _ in sorted(hanging[at])))
            self._by_shape[at] = [unit for _, units in sorted(hanging[at]) for unit in units]
            hanging[parents[at]].append((shapes[at], self._by_shape[at]))
        twins, latest = [NONE] * len(parents), dict[tuple[int, int], int]()
        for at in sorted(shapes):
            twins[at], latest[parents[at], shapes[at]] = latest.get((parents[at], shapes[at]), NONE), at
        return twins

    def in_order(self, flows: Floats) -> Ints:
        """Whose flow each unit should take, so that no penstock carries more than its twin."""
        places, twins = np.arange(len(flows)), self.rows["twin"].tolist()
        for at in self.upwards.tolist() * len(twins):
            if twins[at] != NONE:
                own, earlier = self._by_shape[at], self._by_shape[twins[at]]
                if flows[places[own]].sum() > flows[places[earlier]].sum():
                    places[own], places[earlier] = places[earlier], places[own]
        return places


@inner
def _intersect(box: Floats, at: int, low: float, high: float, rounding: float) -> None:
    box[at, 0], box[at, 1] = max(box[at, 0], low - rounding), min(box[at, 1], high + rounding)


@kernel
def propagate(
    plant: PlantArrays,
    units: Records[FleetUnit],
    tree: tuple[Records[Waterway], Ints, Ints],
    heads: Interval,
    box: Floats,
) -> bool:
    """Narrow each waterway's least and most flow in `box` by the others'. False if they cannot all hold.

    A waterway carries the sum of its branches and of its own units. `tree` is `rows`, `upwards` and `of_unit`.
    """
    (rows, upwards, of_unit), sums = tree, np.zeros_like(box)
    for unit in range(len(units)):
        least, most = widest_flows(plant, unit, heads)[0]
        sums[of_unit[unit], 0] += least * units[unit].must_run
        sums[of_unit[unit], 1] += most * units[unit].may_run
    for at in range(len(rows)):
        if rows[at].twin != NONE:
            box[at, 1] = min(box[at, 1], box[rows[at].twin, 1])
    for at in range(len(rows) - 1, -1, -1):
        if rows[at].twin != NONE:
            box[rows[at].twin, 0] = max(box[rows[at].twin, 0], box[at, 0])
    for at in upwards:
        _intersect(box, at, sums[at, 0], sums[at, 1], _ROUNDING * sums[at, 1])
        for side in range(2 * (rows[at].parent != NONE)):
            sums[rows[at].parent, side] += box[at, side]
    for at in upwards[-2::-1]:
        parent = rows[at].parent
        least_beside, most_beside = sums[parent, 0] - box[at, 0], sums[parent, 1] - box[at, 1]
        _intersect(box, at, box[parent, 0] - most_beside, box[parent, 1] - least_beside, _ROUNDING * sums[parent, 1])
    return bool((box[:, 0] <= box[:, 1]).all())
