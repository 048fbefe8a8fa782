"""A plant's units under one period's rules, as the exact solver takes them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.model.answer import Floats, Ints
from core.model.curves import Curve, HillChart, Points, Polynomial, read
from core.model.plant import Plant
from core.physics.arrays import TWIN, plant_arrays
from core.physics.equations import gross_head
from core.physics.rules import AVAILABLE, CONDENSING, MUST_RUN, Rules

FREE, OFF, ON = -1, 0, 1
"""A unit's entry in a commitment."""

# Columns of a roster, which has a row for each unit. The first names the first unit that could take its place.
FIRST_ALIKE, HAS_TO_RUN, MAY_RUN, LEAK_SHARE, DRAW, SPINS_WHEN_OFF, STANDS_BY = range(7)


class Fleet:
    """Make it once for many solves; threads may share it.

    A commitment holds FREE, OFF or ON for each unit. An available unit that is held off still leaks, counts as
    non-spinning reserve and takes its part in the preferred order.
    """

    def __init__(self, plant: Plant, rules: Rules, commitment: Ints | None = None) -> None:
        self.plant, self.arrays, self.rules = plant, plant_arrays(plant), rules
        held = [FREE] * len(rules.states) if commitment is None else commitment.tolist()
        ordered, first_alike = set(rules.order.tolist()), dict[tuple[float, ...], int]()
        columns = (self.arrays.units[:, TWIN], rules.states, rules.leak_shares, rules.draws)
        rows = []
        for unit, (twin, state, leak, draw) in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            has_to_run = state == MUST_RUN or held[unit] == ON
            may_run = state in (AVAILABLE, MUST_RUN) and held[unit] != OFF
            row = (has_to_run, may_run, leak, draw, state == CONDENSING and rules.count_condensers, state == AVAILABLE)
            rows.append((unit if unit in ordered else first_alike.setdefault((twin, *row), unit), *row))
        self.roster: Floats = np.array(rows, np.float64)

    @property
    def may_choose(self) -> NDArray[np.bool_]:
        """For each unit, whether it is left to the solver to run it or not."""
        return self.roster[:, MAY_RUN] > self.roster[:, HAS_TO_RUN]

    def head(self, pool: float, release: float) -> float:
        return float(gross_head(self.arrays, pool, release))


class Landmarks(NamedTuple):
    """Where a plant's curves change course."""

    releases: list[float]
    """The tailwater only rises or only falls between these."""
    heads: list[float]
    """Limits, zones and hill charts list a point at these."""
    most_flow: float
    """The units together never pass more."""


def _listed_places(curve: Curve | None) -> list[float]:
    return [x for x, _ in curve.points] if isinstance(curve, Points) else []


def _turns(curve: Curve) -> list[float]:
    if not isinstance(curve, Polynomial):
        return _listed_places(curve)
    roots = np.roots(np.polyder(curve.polynomial[::-1]))
    return sorted(float(root.real) for root in roots if root.real > 0 and abs(root.imag) <= 1e-6 * abs(root))


@lru_cache(maxsize=64)
def landmarks_of(plant: Plant) -> Landmarks:
    heads: set[float] = set()
    for unit in plant.units:
        edges = [edge for zone in unit.rough_zones for edge in zone.edges]
        for curve in (unit.min_flow, unit.max_flow, unit.min_power, unit.max_power, *edges):
            heads.update(_listed_places(curve))
        if isinstance(unit.efficiency, HillChart):
            heads.update(row.head for row in unit.efficiency.by_head)
    releases, most_flow = _turns(plant.tailwater), 0.0
    # A tailwater that falls gives more head, which may let more water through: hence a second pass.
    for _ in range(2):
        lowest_tailwater = min(read(plant.tailwater, flow) for flow in (0.0, most_flow, *releases) if flow <= most_flow)
        top = max(plant.elevation_range[1] - lowest_tailwater, 0.0)
        limits = (read(unit.max_flow, np.clip([0.0, top, *_turns(unit.max_flow)], 0, top)) for unit in plant.units)
        most_flow = 1.01 * sum(max(float(limit.max()), 0.0) for limit in limits)
    return Landmarks(releases, sorted(heads), most_flow)
