"""A plant's units under one period's rules, as the exact solver takes them."""

from copy import copy
from functools import lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from core.jit.records import Record, Records
from core.model.answer import Ints
from core.model.plant import Plant
from core.physics.arrays import TWIN, plant_arrays
from core.physics.equations import gross_head
from core.physics.rules import MUST_RUN, Limit, Rules, may_run

FREE, OFF, ON = -1, 0, 1
"""A unit's entry in a commitment."""


class FleetUnit(Record):
    first_identical: int
    """The first unit that could take its place under every rule: often itself."""
    must_run: bool
    may_run: bool
    waterways: int
    """Bit p is set if penstock p takes head from it."""


@lru_cache(maxsize=64)
def _waterways_of(plant: Plant) -> list[int]:
    lossy = [(1 << place, penstock.units) for place, penstock in enumerate(plant.penstocks) if penstock.head_loss]
    return [sum(bit for bit, units in lossy if name in units) for name in plant.unit_names]


class Fleet:
    """Make it once for many solves; threads may share it.

    A commitment holds FREE, OFF or ON for each unit. A unit that it holds off keeps its state: it still leaks, and
    counts towards the rules, as an available unit that the solver left off.
    """

    def __init__(self, plant: Plant, rules: Rules, commitment: Ints | None = None) -> None:
        self.plant, self.arrays, self.rules = plant, plant_arrays(plant), rules
        held = [FREE] * len(rules.states) if commitment is None else commitment.tolist()
        ordered, first_identical = set(rules.order.tolist()), dict[tuple[float, ...], int]()
        columns = (self.arrays.units[:, TWIN], rules.states, rules.leak_shares, rules.draws)
        rows, waterways = [], _waterways_of(plant)
        for unit, (twin, state, leak, draw) in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            must, may = state == MUST_RUN or held[unit] == ON, may_run(state) and held[unit] != OFF
            first = unit if unit in ordered else first_identical.setdefault((twin, state, leak, draw, must, may), unit)
            rows.append((first, must, may, waterways[unit]))
        self.units: Any = np.array(rows, FleetUnit.dtype)

    def role_of(self, unit: int) -> tuple[float, ...]:
        """All that the rules and the commitment say of a unit."""
        rules, held = self.rules, self.units[unit]
        place = unit if unit in rules.order else FREE
        return rules.states[unit], rules.leak_shares[unit], rules.draws[unit], held.must_run, held.may_run, place

    def under(self, limits: Records[Limit]) -> Self:
        """With other limits, which tell no units apart."""
        other = copy(self)
        other.rules = self.rules._replace(limits=limits)
        return other

    @property
    def may_choose(self) -> NDArray[np.bool_]:
        """For each unit, whether it is left to the solver to run it or not."""
        return self.units["may_run"] & ~self.units["must_run"]

    def head(self, pool: float, release: float) -> float:
        return float(gross_head(self.arrays, pool, release))
